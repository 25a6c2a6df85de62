//! Describes a call for people: in the listing, where states count from 0, and in the text, where they count from 1.

use fpmc_runtime::format::Op;
use fpmc_runtime::format::matrix::{End, Measure};

use super::Spelling;

pub(super) const TRANSIENT: &str = "\
// transient(...) is a vector of expected values in a continuous-time chain, for each column and each state in `from`.
//   A column is read at the end of one unit of time, or on average until then. Three statuses follow the values, of
//   which the first is 1 unless the work passed its cap.
";

pub(super) const SOLVE: &str = "\
// solve(...) is a vector of values in a chain, for each column of rewards and each state in `from`. Weights are rates,
//   and a trap is a set of states that a path never leaves. Three statuses follow the values: 1 unless the work passed
//   its cap, 1 unless rounding kept the tolerance from being proved, and a bound on the relative error.
";

/// What `Solve` finds, in words.
struct Aim {
    /// A name for the text export.
    name: &'static str,
    /// A phrase for the listing.
    phrase: &'static str,
    /// Whether the columns matter.
    has_rewards: bool,
}

impl Aim {
    fn of(measure: Measure) -> Self {
        let (name, phrase) = match measure {
            Measure::Reaching => ("probability_of_goal", "the probability of the goal"),
            Measure::ReachingOrTrapped => ("probability_of_goal_or_trap", "the probability of the goal or a trap"),
            Measure::RewardUntilLost => ("reward_until_end", "the reward until the end"),
            Measure::TotalReward => ("total_reward", "the total reward"),
            Measure::LongRunReward => ("long_run_reward", "the long-run reward"),
        };
        Self { name, phrase, has_rewards: !matches!(measure, Measure::Reaching | Measure::ReachingOrTrapped) }
    }
}

impl Spelling<'_> {
    pub(super) fn in_a_listing(&self, results: &str) -> String {
        let header = &self.kernel.header;
        let state = |state| format!("x{state}");
        let asked = self.aim().map_or("each column", |aim| aim.phrase);
        let mut text = format!("{results} <- {asked} from {}, then the statuses", self.wanted(" ", state));
        text += &format!("\n  {} states, {} edges, a cap of {} passes", header.states, header.edges, header.passes);
        if let Some(tolerance) = self.tolerance() {
            text += &format!(", a tolerance of {tolerance}");
        }
        for row in self.rows(state) {
            text += &format!("\n  {row}");
        }
        for (role, column) in self.columns_by_role(" ") {
            text += &format!("\n  {}: {column}", role.replace('_', " "));
        }
        text
    }

    pub(super) fn in_text(&self) -> String {
        let header = &self.kernel.header;
        let state = |state: u32| (state + 1).to_string();
        let (mut text, edges) = match self.aim() {
            Some(aim) => (format!("solve(find: {}, ", aim.name), "weights"),
            None => ("transient(".to_owned(), "rates"),
        };
        text += &format!("states: {}, from: [{}]", header.states, self.wanted(", ", state));
        // The formulae of a source are written before the caps are assigned.
        if header.passes > 0 {
            text += &format!(", passes: {}", header.passes);
        }
        if let Some(tolerance) = self.tolerance() {
            text += &format!(", tolerance: {tolerance}");
        }
        text += &format!(", {edges}: [\n    {}]", self.rows(state).join(",\n    "));
        for (role, column) in self.columns_by_role(", ") {
            text += &format!(",\n    {role}: [{column}]");
        }
        text + ")"
    }

    /// `None` for `Transient`.
    fn aim(&self) -> Option<Aim> {
        if self.kernel.op != Op::Solve {
            return None;
        }
        Measure::from_number(self.kernel.header.question).map(Aim::of)
    }

    /// `None` for the default. A tolerance is rounded down when it is stored, which these few digits undo.
    fn tolerance(&self) -> Option<String> {
        let bits = self.kernel.header.tolerance;
        (bits != 0).then(|| format!("{:.2e}", f32::from_bits(bits)))
    }

    /// The edges of each state that has any.
    fn rows(&self, state: impl Fn(u32) -> String) -> Vec<String> {
        let target = |target: u32| match target.checked_sub(self.kernel.header.states) {
            None => state(target),
            Some(end) if end == End::Goal as u32 => "goal".to_owned(),
            Some(_) => "end".to_owned(),
        };
        let mut rows = Vec::new();
        for row in self.kernel.rows().filter(|row| !row.is_empty()) {
            let mut edges = Vec::new();
            for edge in row {
                edges.push(format!("{} -> {}: {}", state(edge.source), target(edge.target), self.input(edge.weight)));
            }
            rows.push(edges.join(", "));
        }
        rows
    }

    /// Each column that matters, with a word for how it is read.
    fn columns_by_role(&self, separator: &str) -> Vec<(&'static str, String)> {
        let mut columns = Vec::new();
        for (number, column) in (0..).zip(self.columns(separator)) {
            match self.aim() {
                Some(aim) if aim.has_rewards => columns.push(("rewards", column)),
                Some(_) => {}
                None if number < self.kernel.header.question => columns.push(("at_end", column)),
                None => columns.push(("on_average", column)),
            }
        }
        columns
    }
}
