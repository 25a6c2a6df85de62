//! A client of version 0.1.0. It names the type of every result, so that a changed signature fails to build.

use std::convert::Infallible;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};
use fpmc_offline::{Compiled, Compiler, Limit, Source, Summary};
use fpmc_runtime::{
    Blame, Bounds, Configuration, Controller, Error, Evaluation, Events, Explanation, Fault, Knob, KnobId,
    Observations, Outcome, Parameter, ParameterId, Plan, Program, Property, PropertyId, Real, Rule, Search, Status,
    Supervisor, Verdict,
};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/frozen/format-1");
const STORED: &[u8] = include_bytes!("../format-1/link.fpmc");

/// The link as it was stored, and as it compiles today.
fn links() -> [Vec<u8>; 2] {
    let compiler: Compiler = Compiler::from_spec(format!("{FOLDER}/link.toml")).unwrap();
    [STORED.to_vec(), compiler.compile().unwrap().bytes().to_vec()]
}

struct Ids {
    p: ParameterId,
    sent: PropertyId,
    retry: KnobId,
}

fn ids(program: &Program<'_>) -> Ids {
    Ids {
        p: program.parameters().next().unwrap().id(),
        sent: program.properties().next().unwrap().id(),
        retry: program.knobs().next().unwrap().id(),
    }
}

#[test]
fn compiles() -> Result<(), fpmc_offline::Error> {
    let model = "dtmc const double p = 0.5; const double spare; const int N;
        module link tries : [0..N]; sent : bool;
        [] !sent & tries<N -> p:(sent'=true) + 1-p:(tries'=tries+1); endmodule";
    let compiler: Compiler = Compiler::new(Source::new("link.pm", model))
        .properties(Source::new(String::from("link.pctl"), String::from("P=? [ F sent ]")))
        .constant("N", 2)
        .parameter("p")
        .alpha(5usize)
        .beta(20usize);
    let compiled: Compiled = compiler.compile()?;
    let summary: &Summary = compiled.summary();
    let counts: [u64; 3] = [summary.states, summary.transitions, summary.fragments];
    assert_eq!(counts, [5, 7, 0]);
    assert!(summary.operations > 0u64);
    assert_eq!(summary.unused_parameters, vec![String::from("spare")]);
    let bytes: &[u8] = compiled.bytes();
    let noted: Option<Summary> = Summary::of(&Program::load(bytes).unwrap());
    assert_eq!(noted.unwrap().states, 5);

    let refusal: fpmc_offline::Error = compiler.clone().limit(Limit::States, 4u64).compile().unwrap_err();
    assert!(!refusal.to_string().is_empty());
    let limits = [
        Limit::FileSize,
        Limit::Nesting,
        Limit::States,
        Limit::Transitions,
        Limit::Steps,
        Limit::Variants,
        Limit::Circuit,
        Limit::Work,
    ];
    for limit in limits {
        let value: u64 = limit.default_value();
        assert!(compiler.clone().limit(limit, value).compile().is_ok());
    }

    let _: Source = Source::read(format!("{FOLDER}/link.pm"))?;
    assert!(Source::read(format!("{FOLDER}/missing.pm")).is_err());
    // These need a build script: `module.rs` uses what they write.
    let _: fn(&'static str) = fpmc_offline::build;
    let _: fn(&Compiler, &str) = Compiler::build;
    let _: fn(&Compiler, &str) = Compiler::build_native;
    Ok(())
}

#[test]
fn reads_the_tables() -> Result<(), Error> {
    for bytes in links() {
        let program: Program<'_> = Program::load(&bytes)?;
        let counts: [usize; 2] = [program.parameter_count(), program.property_count()];
        assert_eq!(counts, [1, 2]);
        assert_eq!(program.configurations(), 3u32);
        assert!(program.work() > 0u64);

        let p: Parameter<'_> = program.parameters().clone().next().unwrap();
        assert_eq!((p.name(), p.start(), p.id().index()), ("p", Some(0.75f64), 0usize));
        let properties: Vec<Property<'_>> = program.properties().clone().collect();
        let sent = properties[0];
        assert_eq!((sent.name(), sent.text()), (Some("sent"), r#"P>=0.625 [ F "sent" ]"#));
        assert!(sent.has_verdict() && sent.is_requirement() && !sent.is_boolean() && !sent.is_objective());
        assert!(properties[1].is_objective());
        let retry: Knob<'_> = program.knobs().clone().next().unwrap();
        assert_eq!((retry.name(), retry.is_named()), ("retry", false));
        assert_eq!(retry.choices().clone().collect::<Vec<&str>>()[1..], ["0.5", "0.75"]);

        // Firmware has these numbers compiled in, so they must name the same things after an update.
        const P: ParameterId = ParameterId::from_bits(0x913ac43510000000);
        const SENT: PropertyId = PropertyId::from_bits(0x913ac43520000000);
        const RETRY: KnobId = KnobId::from_bits(0x913ac43530000000);
        const BITS: [u64; 3] = [P.to_bits(), SENT.to_bits(), RETRY.to_bits()];
        const INDICES: [usize; 3] = [P.index(), SENT.index(), RETRY.index()];
        assert_eq!([p.id().to_bits(), sent.id().to_bits(), retry.id().to_bits()], BITS);
        assert_eq!(INDICES, [0; 3]);

        const PATIENT: Configuration = Configuration::from_index(2u32);
        const INDEX: u32 = PATIENT.index();
        assert_eq!(program.start_configuration(), Configuration::default());
        assert_eq!(program.with_choice(program.start_configuration(), RETRY, 2usize)?.index(), INDEX);
        assert_eq!(program.choice(PATIENT, RETRY)?, 2usize);
    }
    Ok(())
}

fn evaluates_in<T: Real + Into<f64>>(program: &Program<'_>, real: fn(f32) -> T) -> Result<(), Error> {
    let Ids { sent, .. } = ids(program);
    let mut workspace = vec![real(0.0); program.workspace_len()];
    let evaluation: Evaluation<'_, T> = program.evaluate(&[real(0.75)], &mut workspace)?;
    let outcome: Outcome<T> = evaluation.outcome(sent)?;
    assert_eq!(outcome.value().into(), 0.75);
    assert_eq!(outcome.threshold().map(Into::into), Some(0.625));
    assert_eq!(outcome.margin().map(Into::into), Some(0.125));
    assert_eq!(outcome.verdict(), Some(true));
    assert_eq!(evaluation.outcomes().clone().len(), 2);
    assert!(evaluation.is_satisfied());
    assert!(program.evaluate_in(Configuration::from_index(2), &[real(0.5)], &mut workspace)?.is_satisfied());

    let mut verdicts = Vec::new();
    let mut workspace = vec![real(0.0); program.batch_len()];
    let points = [0.75, 0.5, 7.0].map(real);
    let each = |result: Result<Evaluation<'_, T>, Error>| verdicts.push(result.ok().map(|it| it.is_satisfied()));
    program.evaluate_batch(program.start_configuration(), &points, 3usize, &mut workspace, each)?;
    assert_eq!(verdicts, [Some(true), Some(false), None]);
    Ok(())
}

#[test]
fn evaluates() -> Result<(), Error> {
    for bytes in links() {
        evaluates_in(&Program::load(&bytes)?, f32::from)?;
        evaluates_in(&Program::load(&bytes)?, f64::from)?;
    }
    Ok(())
}

#[test]
fn tells_errors_apart() -> Result<(), Error> {
    assert_eq!(Program::load(b"something else").err(), Some(Error::NotAProgram));
    assert_eq!(Program::load(&STORED[..40]).err(), Some(Error::Checksum));
    for error in [Error::Version, Error::Malformed, Error::TooLarge, Error::Precision] {
        assert!(!error.to_string().is_empty());
    }
    let rules = [
        Rule::Finite,
        Rule::Range,
        Rule::Probability,
        Rule::Sum,
        Rule::Rate,
        Rule::Reward,
        Rule::Underflow,
        Rule::Defined,
    ];
    assert_eq!(rules.map(|rule| rule as u32), [0, 1, 2, 3, 4, 5, 6, 7]);
    for bytes in links() {
        let program = Program::load(&bytes)?;
        let mut workspace = vec![0f64; program.workspace_len()];
        assert_eq!(program.evaluate(&[], &mut workspace).err(), Some(Error::Length));
        assert_eq!(program.evaluate(&[0.5], &mut []).err(), Some(Error::Workspace));
        let foreign = Configuration::from_index(3);
        assert_eq!(program.evaluate_in(foreign, &[0.5], &mut workspace).err(), Some(Error::ForeignId));

        let error = program.evaluate(&[1.5], &mut workspace).unwrap_err();
        let Error::InvalidPoint(fault) = error else { panic!("{error}") };
        let fault: Fault = fault;
        assert_eq!((fault.rule(), fault.line()), (Rule::Probability, Some(7u32)));
        assert_eq!(fault.parameters().collect::<Vec<ParameterId>>(), [ids(&program).p]);
        let explanation: Explanation<'_> = program.explain(error);
        assert!(explanation.to_string().contains("line 7"));
    }
    Ok(())
}

#[test]
fn plans() -> Result<(), Error> {
    for bytes in links() {
        let program = Program::load(&bytes)?;
        let start = program.start_configuration();
        for length in [program.search_len(), program.fast_search_len()] {
            let mut memory = vec![0f64; length];
            let plan: Plan<f64> = program.plan(start, &[0.5], &mut memory)?;
            let Plan { configuration, is_feasible, objective, .. } = plan;
            assert_eq!((configuration.index(), is_feasible), (1, true));
            assert!((objective.unwrap() - 4.0 / 3.0).abs() < 1e-12);

            let mut search: Search<'_, f64> = program.search(start, &[0.5], &mut memory)?;
            assert_eq!(search.best(), None);
            assert!(search.advance(u32::MAX));
            assert_eq!((search.best(), search.tried()), (Some(plan), 3u32));
        }
    }
    Ok(())
}

#[test]
fn analyses() -> Result<(), Error> {
    for bytes in links() {
        let program = Program::load(&bytes)?;
        let Ids { p, sent, .. } = ids(&program);
        let start = program.start_configuration();
        for length in [program.gradient_len(), program.fast_gradient_len()] {
            let mut gradients = [0f64; 2];
            program.gradients(start, &[0.75], &mut vec![0.0; length], &mut gradients)?;
            assert!((gradients[sent.index()] - 1.0).abs() < 1e-12);
        }
        for length in [program.bounds_len(), program.fast_bounds_len()] {
            let bounds: Bounds<f64> = program.bounds(start, &[[0.7, 0.8]], sent, &mut vec![0.0; length])?;
            let Bounds { low, high, verdict, .. } = bounds;
            assert!(low <= 0.7 && 0.8 <= high && high - low < 0.101);
            match verdict.unwrap() {
                Verdict::Satisfied => {}
                Verdict::Violated | Verdict::Unknown => panic!("{bounds:?}"),
            }
        }
        let mut ranking: [Option<Blame<f64>>; 2] = [None; 2];
        program.blame(start, [&[0.75], &[0.5]], sent, &mut [0.0; 512], &mut ranking)?;
        let Blame { parameter, amount, .. } = ranking[0].unwrap();
        assert_eq!((parameter, amount, ranking[1]), (p, 0.25, None));
    }
    Ok(())
}

#[test]
fn controls() -> Result<(), Error> {
    for bytes in links() {
        let program = Program::load(&bytes)?;
        let Ids { p, sent, retry } = ids(&program);
        let mut memory = vec![0f32; program.controller_len() + 64];
        let mut controller: Controller<'_, f32> = Controller::new(program, &mut memory)?;
        assert_eq!(controller.program().parameter_count(), 1);
        assert_eq!(controller.status(sent)?, None);
        assert_eq!(controller.step(u32::MAX), Events::default());
        assert_eq!(controller.observe(p, 2.0), Err(Error::Observation));
        controller.observe(p, 0.0)?;
        assert_eq!(controller.point(), [0.5625f32]);
        controller.set(p, 0.5)?;
        assert_eq!(controller.value(p)?, 0.5);

        controller.report_lost(2u32);
        let Events { violated, reconfigured, infeasible, recovered, invalid, searching, lost, refused, .. } =
            controller.step(u32::MAX);
        assert_eq!([violated, reconfigured, infeasible, recovered, searching], [true, true, false, false, false]);
        assert_eq!((invalid, lost), (None::<Error>, 2u32));
        let _: u32 = refused;
        let status: Status<f32> = controller.status(sent)?.unwrap();
        let Status { outcome, is_violated, has_changed, .. } = status;
        assert_eq!((outcome.value(), is_violated, has_changed), (0.5, true, true));
        assert!(controller.is_alarmed());
        let plan: Option<Plan<f32>> = controller.plan();
        assert_eq!(plan.unwrap().configuration, controller.configuration());
        assert_eq!(controller.choice(retry)?, 1usize);

        controller.set_configuration(program.start_configuration())?;
        let mut ranking: [Option<Blame<f32>>; 1] = [None];
        controller.blame(sent, &mut ranking)?;
        assert_eq!(ranking[0].unwrap().parameter, p);

        let mut ranges = [[0f32; 2]];
        assert_eq!(controller.ranges(2.0, &mut ranges), Err(Error::Confidence));
        controller.ranges(0.95, &mut ranges)?;
        assert!(ranges[0][0] < 0.5 && 0.5 < ranges[0][1]);
        let mut scratch = vec![0f32; program.bounds_len()];
        let bounds: Bounds<f32> = controller.bounds(sent, 0.95, &mut scratch)?;
        assert_eq!(bounds.verdict, Some(Verdict::Unknown));
        let events: Events = controller.step_with_confidence(u32::MAX, 0.95, &mut scratch)?;
        assert!(!events.violated);

        controller.replace(STORED)?;
        assert_eq!(controller.value(p)?, 0.5);
    }
    Ok(())
}

struct Pin(bool);

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0 = false;
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0 = true;
        Ok(())
    }
}

struct Clock(u32);

impl DelayNs for Clock {
    fn delay_ns(&mut self, ns: u32) {
        self.0 += ns;
    }
}

#[test]
fn supervises() -> Result<(), Error> {
    static QUEUE: Observations<f32, 4> = Observations::new();
    let _: Observations<f64, 1> = Observations::default();
    let program = Program::load(STORED)?;
    // A firmware's memory is fixed: this is the `controller_len` of the release.
    let mut memory = [0f32; 44];
    let mut controller = Controller::new(program, &mut memory)?;
    let taken: [bool; 5] = std::array::from_fn(|_| QUEUE.record(ids(&program).p, 0.0));
    assert_eq!(taken, [true, true, true, true, false]);

    let mut supervisor: Supervisor<Pin, Clock> = Supervisor::new(Pin(false), Clock(0), 10u32);
    let (events, signalled): (Events, Result<(), Infallible>) =
        supervisor.cycle(&mut controller, 100u32, |controller| controller.drain(&QUEUE));
    assert!(events.violated && events.lost == 1 && signalled.is_ok());
    let (pin, clock): (Pin, Clock) = supervisor.release();
    assert_eq!((pin.0, clock.0), (true, 10_000));
    Ok(())
}

/// The traits that a client may rely on. This only has to build.
#[allow(dead_code)]
fn traits() {
    fn shared<T: Clone + Send + Sync>() {}
    fn shown<T: Debug + Send + Sync>() {}
    fn copied<T: Copy + Debug + Send + Sync>() {}
    fn compared<T: Copy + Debug + PartialEq + Send + Sync>() {}
    fn equal<T: Clone + Debug + Eq + Send + Sync>() {}
    fn key<T: Copy + Debug + Eq + Hash + Send + Sync>() {}
    fn ordered<T: Ord>() {}
    fn default<T: Default>() {}
    fn displayed<T: Display>() {}
    fn error<T: std::error::Error + Clone + Send + Sync + 'static>() {}

    shared::<(Compiler, Compiled, Source)>();
    shown::<(Compiled, Source, Controller<'_, f32>, Search<'_, f64>, Supervisor<u8, u8>)>();
    copied::<(Program<'_>, Evaluation<'_, f32>, Explanation<'_>, Parameter<'_>, Property<'_>, Knob<'_>)>();
    compared::<(Outcome<f32>, Status<f32>, Plan<f32>, Bounds<f32>, Blame<f32>, Events, Error, Fault, Verdict, Limit)>();
    equal::<(Events, Error, Fault, Verdict, Limit, Summary)>();
    key::<(ParameterId, PropertyId, KnobId, Configuration, Rule)>();
    ordered::<Rule>();
    default::<(Summary, Events, Configuration)>();
    displayed::<Explanation<'_>>();
    error::<Error>();
    error::<fpmc_offline::Error>();
}
