//! `fpmc run`: one step of the runtime's controller for each row of a trace.

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_runtime::{Blame, Configuration, Controller, Error, Events, Outcome, ParameterId, Program, Property, Verdict};
use serde_json::{Value, json};

use super::analysis::json_verdict;
use super::eval::describe;
use crate::input::Loaded;
use crate::output::{Number, json_knobs, json_number, json_outcome, moves, title};
use crate::picture::{Outlasting, Timeline};
use crate::points::{Point, Points, Reading};
use crate::table::Table;
use crate::{Status, args};

/// The most parameters blamed for one violation.
const BLAMED: usize = 3;

/// What became of one row.
struct Moment<'m, T> {
    /// In the configuration that the step began in.
    outcomes: Vec<Outcome<T>>,
    /// The requirements that count as violated.
    violated: Vec<&'m str>,
    /// For each that has only now come to, the parameters most to blame.
    blamed: Vec<(&'m str, Vec<(&'m str, T)>)>,
    /// With --confidence, the verdict of each property that has one.
    certainty: Vec<Option<Verdict>>,
    events: Events,
    before: Configuration,
    after: Configuration,
}

struct Replay<'r, T> {
    args: &'r args::Run,
    loaded: &'r Loaded,
    program: Program<'r>,
    controller: Controller<'r, T>,
    parameters: Vec<ParameterId>,
    properties: Vec<Property<'r>>,
    /// What drift is measured from: the starting values, or else the first that the trace gives.
    baseline: Vec<T>,
    scratch: Vec<T>,
}

pub fn run(args: &args::Run, out: &mut dyn Write) -> Result<Status> {
    if args.points.points.is_none() {
        bail!("give the trace to replay, with --points TRACE.csv");
    }
    if args.confidence.is_some_and(|level| !(level > 0.0 && (level as f32) < 1.0)) {
        bail!(Error::Confidence);
    }
    let loaded = Loaded::new(&args.input)?;
    let out = &mut Outlasting { out, has_picture: args.plot.is_some() };
    if args.f32 { replay::<f32>(args, &loaded, out) } else { replay::<f64>(args, &loaded, out) }
}

fn replay<T: Number>(args: &args::Run, loaded: &Loaded, out: &mut dyn Write) -> Result<Status> {
    let program = loaded.program()?;
    let mut plot = Timeline::new(program, args)?;
    let points = Points::open(&args.points, &program, Reading::Trace)?;
    let mut memory = super::memory::<T>(program.controller_len(), program.fast_search_len());
    let mut replay = Replay {
        args,
        loaded,
        program,
        controller: Controller::new(program, &mut memory)?,
        parameters: program.parameters().map(|parameter| parameter.id()).collect(),
        properties: program.properties().collect(),
        baseline: points.start.values.iter().map(|&value| T::of(value)).collect(),
        scratch: vec![T::zero(); program.bounds_len().max(super::if_modest(program.fast_bounds_len()))],
    };
    replay.controller.set_configuration(points.start.configuration)?;
    replay.feed(&points.start, false).map_err(anyhow::Error::msg)?;
    let mut table = Table::new(["line"].into_iter().chain(replay.properties.iter().map(title)).chain(["events"]));
    let (mut worst, mut last) = (Status::Fine, Status::Fine);
    points.for_each(|row| {
        let is_waiting = row.is_waiting;
        let line = row.line.unwrap_or_default();
        match row.point.and_then(|point| replay.step(point)) {
            Ok(moment) => {
                plot.iter_mut()
                    .for_each(|it| it.step(line, &moment.outcomes, moment.events, [moment.before, moment.after]));
                last =
                    Status::of(moment.violated.is_empty() || moment.events.reconfigured && !moment.events.infeasible);
                match args.json {
                    true => writeln!(out, "{}", replay.json(line, &moment))?,
                    false => table.row(out, [line.to_string()].into_iter().chain(replay.cells(&moment)))?,
                }
            }
            Err(error) => {
                plot.iter_mut().for_each(|it| it.invalid(line));
                worst = Status::BadInput;
                let knobs = json_knobs(&program, replay.controller.configuration());
                match args.json {
                    true => writeln!(
                        out,
                        "{}",
                        json!({ "line": line, "error": error, "events": ["invalid"], "knobs": knobs })
                    )?,
                    false => table.row(out, [line.to_string(), format!("invalid input: {error}")])?,
                }
            }
        }
        Ok(table.keep_up(out, is_waiting, args.json)?)
    })?;
    if !args.json {
        table.flush(out)?;
    }
    plot.map_or(Ok(()), |it| it.write(loaded))?;
    Ok(worst.max(last))
}

impl<'r, T: Number> Replay<'r, T> {
    /// An observation that is refused does not keep the row's others from counting.
    fn feed(&mut self, point: &Point, are_observations: bool) -> Result<(), String> {
        let mut result = Ok(());
        for &index in &point.given {
            let (id, value) = (self.parameters[index], T::of(point.values[index]));
            let fed =
                if are_observations { self.controller.observe(id, value) } else { self.controller.set(id, value) };
            let name = || self.program.parameters().nth(index).map_or("", |parameter| parameter.name());
            result = result.and(fed.map_err(|error| format!("{error}: check {}", name())));
        }
        result
    }

    fn step(&mut self, point: &Point) -> Result<Moment<'r, T>, String> {
        self.feed(point, self.args.observations)?;
        let before = self.controller.configuration();
        let (budget, mut certainty) = (self.args.budget.map_or(u32::MAX, u32::from), Vec::new());
        let events = match self.args.confidence.map(T::of) {
            None => self.controller.step(budget),
            Some(level) => {
                let verdict = |it: &Property<'_>| {
                    it.has_verdict()
                        .then(|| self.controller.bounds(it.id(), level, &mut self.scratch).ok()?.verdict)
                        .flatten()
                };
                certainty = self.properties.iter().map(verdict).collect();
                self.controller
                    .step_with_confidence(budget, level, &mut self.scratch)
                    .map_err(|error| error.to_string())?
            }
        };
        if let Some(error) = events.invalid {
            return Err(self.loaded.explain(&self.program, error, before, self.controller.point()));
        }
        let unknown = self.baseline.iter_mut().zip(self.controller.point()).filter(|(start, _)| start.is_nan());
        unknown.for_each(|(start, &value)| *start = value);
        let blamed = if events.violated { self.blame(before) } else { Vec::new() };
        let statuses =
            self.properties.iter().filter_map(|it| Some((title(it), self.controller.status(it.id()).ok()??)));
        Ok(Moment {
            outcomes: statuses.clone().map(|(_, status)| status.outcome).collect(),
            violated: statuses.filter(|(_, it)| it.is_violated).map(|(name, _)| name).collect(),
            blamed,
            certainty,
            events,
            before,
            after: self.controller.configuration(),
        })
    }

    fn blame(&mut self, configuration: Configuration) -> Vec<(&'r str, Vec<(&'r str, T)>)> {
        let Self { program, controller, properties, baseline, scratch, .. } = self;
        let is_new = |it: &&Property<'_>| {
            controller.status(it.id()).is_ok_and(|it| it.is_some_and(|it| it.is_violated && it.has_changed))
        };
        let ranked = properties.iter().filter(is_new).map(|property| {
            let mut ranking = [None; BLAMED];
            // The step has just evaluated this point, so it cannot fail.
            let _ = program.blame(configuration, [baseline, controller.point()], property.id(), scratch, &mut ranking);
            let named = |it: Blame<T>| Some((program.parameters().nth(it.parameter.index())?.name(), it.amount));
            (title(property), ranking.into_iter().flatten().filter_map(named).collect())
        });
        ranked.collect()
    }

    fn json(&self, line: u64, moment: &Moment<'_, T>) -> Value {
        let Events { violated, reconfigured, infeasible, recovered, searching, .. } = moment.events;
        let events = [
            (violated, "violated"),
            (reconfigured, "reconfigured"),
            (infeasible, "infeasible"),
            (recovered, "recovered"),
            (searching, "searching"),
        ];
        let ranking = |ranking: &[(&str, T)]| -> Value {
            ranking.iter().map(|&(name, amount)| json!({ "parameter": name, "amount": json_number(amount) })).collect()
        };
        let mut object = json!({ "line": line, "values": moment.outcomes.iter().copied().map(json_outcome).collect::<Value>(),
            "violated": moment.violated,
            "events": events.into_iter().filter_map(|(happened, name)| happened.then_some(name)).collect::<Value>(),
            "knobs": json_knobs(&self.program, moment.after),
        });
        if !moment.blamed.is_empty() {
            object["blame"] = moment.blamed.iter().map(|(name, blamed)| (*name, ranking(blamed))).collect();
        }
        if !moment.certainty.is_empty() {
            object["verdicts"] = moment.certainty.iter().map(|verdict| verdict.map(json_verdict)).collect();
        }
        object
    }

    /// A cell for each property, with a mark where it fails, and then one for the events.
    fn cells(&self, moment: &Moment<'_, T>) -> Vec<String> {
        let mut cells = vec![String::new(); self.properties.len()];
        for ((cell, property), &outcome) in cells.iter_mut().zip(&self.properties).zip(&moment.outcomes) {
            let [value, _] = describe(property, outcome);
            *cell = if outcome.verdict() == Some(false) { value + " !" } else { value };
        }
        let doubtful =
            cells.iter_mut().zip(&moment.certainty).filter(|(_, verdict)| **verdict == Some(Verdict::Unknown));
        doubtful.for_each(|(cell, _)| *cell += " ?");
        let newly = moment.blamed.iter().map(|(name, ranking)| {
            match ranking.iter().map(|&(name, _)| name).collect::<Vec<_>>() {
                causes if causes.is_empty() => (*name).to_owned(),
                causes => format!("{name} (blame {})", causes.join(", ")),
            }
        });
        let newly: Vec<String> = newly.collect();
        let events = [
            moment.events.violated.then(|| format!("VIOLATED {}", newly.join(", "))),
            moment.events.recovered.then(|| "recovered".to_owned()),
            moment
                .events
                .reconfigured
                .then(|| format!("reconfigured: {}", moves(&self.program, [moment.before, moment.after]))),
            moment.events.infeasible.then(|| "no feasible configuration".to_owned()),
            moment.events.searching.then(|| "searching".to_owned()),
        ];
        cells.push(events.into_iter().flatten().collect::<Vec<_>>().join("; "));
        cells
    }
}
