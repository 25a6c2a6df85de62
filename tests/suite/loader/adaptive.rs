//! The operands of the two adaptive kernels: valid ones, and those with one fault each.

use fastrand::Rng;
use fpmc_runtime::format::matrix::{End, Header, Measure, Status};
use fpmc_runtime::format::{FORMAT_1, Op};
use fpmc_runtime::{Error, Program};

use super::aimed::{COUNT_BYTE, assert_malformed, check_alignment, result};
use super::draft::{Assembler, Draft, seal};
use crate::support::{is_close, one_in, pick};

/// The first slot after those of the two parameters.
const TARGET: u32 = 2;

/// One instruction, in parts.
#[derive(Clone)]
pub struct Call {
    op: Op,
    header: Header,
    inputs: Vec<u32>,
    wanted: Vec<u32>,
    /// For each state a count, and then a weight and a target for each edge.
    rows: Vec<u32>,
    columns: Vec<u32>,
}

impl Call {
    /// A drawn call reads this many slots.
    pub const DRAWN_INPUTS: u32 = 6;

    /// Three states. The first leads to both others, and each of those to one more target. Every weight and every
    /// element of the column is a parameter.
    fn of_three_states(op: Op) -> Self {
        let (question, last_target) = if op == Op::Solve { (Measure::TotalReward as u32, 3) } else { (1, 0) };
        Self {
            op,
            header: Header {
                states: 3,
                edges: 4,
                inputs: 2,
                wanted: 1,
                columns: 1,
                passes: 500,
                question,
                tolerance: 0,
            },
            inputs: vec![0, 1],
            wanted: vec![0],
            rows: vec![2, 0, 1, 1, 2, 1, 0, 0, 1, 1, last_target],
            columns: vec![0, 1, 0],
        }
    }

    /// Any valid call of a few states.
    pub fn drawn(rng: &mut Rng) -> Self {
        let op = pick(rng, &[Op::Transient, Op::Solve]);
        let states = rng.u32(1..=6);
        let targets = if op == Op::Solve { states + End::COUNT } else { states };
        let mut rows = Vec::new();
        let mut edges = 0;
        for state in 0..states {
            let own: Vec<u32> = (0..targets).filter(|&target| target != state && one_in(rng, 3)).collect();
            edges += own.len() as u32;
            rows.push(own.len() as u32);
            for target in own {
                rows.extend([rng.u32(..Self::DRAWN_INPUTS), target]);
            }
        }
        let columns = rng.u32(1..=3);
        let first_wanted = rng.u32(..states);
        let wanted: Vec<u32> = (first_wanted..states).filter(|&state| state == first_wanted || rng.bool()).collect();
        let tolerance = pick(rng, &[0.0, 0.0, 1e-45, 1e-12, 0.5, 0.99999994f32]);
        let header = Header {
            states,
            edges,
            inputs: Self::DRAWN_INPUTS,
            wanted: wanted.len() as u32,
            columns,
            passes: pick(rng, &[0, 1, 20, 250, 250]),
            question: rng.u32(..=if op == Op::Solve { Measure::LongRunReward as u32 } else { columns }),
            tolerance: if op == Op::Solve { tolerance.to_bits() } else { 0 },
        };
        let columns = (0..states * columns).map(|_| rng.u32(..Self::DRAWN_INPUTS)).collect();
        Self { op, header, inputs: (0..Self::DRAWN_INPUTS).collect(), wanted, rows, columns }
    }

    fn operands(&self) -> Vec<u32> {
        [&self.inputs[..], &self.wanted, &self.rows, &self.columns].concat()
    }

    pub fn code(&self, assembler: Assembler, target: u32) -> Vec<u8> {
        assembler.adaptive(self.op, target, self.header, &self.operands())
    }

    fn draft(&self, assembler: Assembler) -> Draft {
        assembler.draft(&self.code(assembler, TARGET), TARGET)
    }
}

/// A valid call of each kernel, with each width of operand.
fn valid_calls() -> impl Iterator<Item = (Call, Assembler)> {
    let calls = [Op::Transient, Op::Solve].map(Call::of_three_states);
    calls.into_iter().flat_map(|call| Assembler::BOTH.map(|assembler| (call.clone(), assembler)))
}

/// The name of a fault, and the change that gives it to a call.
type Change = (&'static str, fn(&mut Call));

fn assert_each_is_malformed(valid: &Call, assembler: Assembler, changes: &[Change]) {
    for (fault, change) in changes {
        let mut call = valid.clone();
        change(&mut call);
        assert_malformed(&call.draft(assembler), &format!("{fault} in {:?}", call.op));
    }
}

#[test]
fn an_assembled_kernel_gives_its_value_and_its_statuses() {
    for (call, assembler) in valid_calls() {
        // Each element of the column is 3. In `Solve` the states have 1/2, 1 and 1 as the reward of a visit, and are
        // visited twice, once and once.
        let value = result(&call.draft(assembler));
        assert!(is_close::<f32>(value, 3.0), "{value} from {:?}", call.op);

        let slot_of = |status: u32| assembler.draft(&call.code(assembler, TARGET), TARGET + 1 + status);
        assert_eq!(result(&slot_of(Status::IsWithinCap as u32)), 1.0);
        assert_eq!(result(&slot_of(Status::IsAccurate as u32)), 1.0);
        assert!((0.0..=1e-6).contains(&result(&slot_of(Status::Error as u32))));
        assert_malformed(&slot_of(Status::COUNT), "a result past the statuses");
    }
}

#[test]
fn a_faulty_matrix_is_refused() {
    let changes: &[Change] = &[
        ("an unwritten input", |c| c.inputs[1] = TARGET),
        ("the highest input", |c| c.inputs[0] = u32::MAX),
        ("a wanted state past the states", |c| c.wanted[0] = 3),
        ("a weight past the inputs", |c| c.rows[1] = 2),
        ("an element past the inputs", |c| c.columns[2] = 2),
        ("an edge to its own state", |c| c.rows[2] = 0),
        ("a target twice", |c| c.rows[4] = 1),
        ("targets that fall", |c| c.rows.swap(2, 4)),
        ("a target past the ends", |c| c.rows[10] = 3 + End::COUNT),
        ("the highest target", |c| c.rows[10] = u32::MAX),
        ("a row past the edges", |c| c.rows[8] = 2),
        ("a row that leaves edges over", |c| c.rows[8] = 0),
        ("the longest row", |c| c.rows[0] = u32::MAX),
        ("an operand too many", |c| c.columns.push(0)),
        ("an operand too few", |c| c.columns.truncate(2)),
        ("a state that is wanted twice", |c| {
            c.header.wanted = 2;
            c.wanted = vec![0, 0];
        }),
        ("no wanted state", |c| {
            c.header.wanted = 0;
            c.wanted.clear();
        }),
        ("no column", |c| {
            c.header.columns = 0;
            c.header.question = 0;
            c.columns.clear();
        }),
        ("no state", |c| {
            c.header = Header { states: 0, edges: 0, ..c.header };
            c.rows.clear();
            c.columns.clear();
        }),
        ("no input", |c| {
            c.header.inputs = 0;
            c.inputs.clear();
        }),
    ];
    for (call, assembler) in valid_calls() {
        assert_each_is_malformed(&call, assembler, changes);
    }
}

#[test]
fn a_size_that_is_not_that_of_the_operands_is_refused() {
    let sizes: [fn(&mut Header) -> &mut u32; 5] =
        [|h| &mut h.states, |h| &mut h.edges, |h| &mut h.inputs, |h| &mut h.wanted, |h| &mut h.columns];
    for (valid, assembler) in valid_calls() {
        for size in sizes {
            let right = *size(&mut valid.clone().header);
            // The high bits would be lost if a length in bytes wrapped round.
            for wrong in [right - 1, right + 1, right + (1 << 29), right + (1 << 30), right + (1 << 31), u32::MAX] {
                let mut call = valid.clone();
                *size(&mut call.header) = wrong;
                assert_malformed(&call.draft(assembler), &format!("{:?}", call.header));
            }
        }
    }
}

#[test]
fn a_question_that_the_kernel_does_not_know_is_refused() {
    let of_transient: &[Change] = &[
        ("more final columns than columns", |c| c.header.question = 2),
        ("a tolerance", |c| c.header.tolerance = 0.5f32.to_bits()),
        ("an edge to an end", |c| c.rows[10] = 3),
    ];
    let of_solve: &[Change] = &[
        ("an unknown measure", |c| c.header.question = Measure::LongRunReward as u32 + 1),
        ("a tolerance of 1", |c| c.header.tolerance = 1f32.to_bits()),
        ("a negative tolerance", |c| c.header.tolerance = (-0.5f32).to_bits()),
        ("a tolerance that is not a number", |c| c.header.tolerance = f32::NAN.to_bits()),
    ];
    for (call, assembler) in valid_calls() {
        assert_each_is_malformed(&call, assembler, if call.op == Op::Solve { of_solve } else { of_transient });
    }
}

#[test]
fn a_kernel_that_does_not_decode_is_refused() {
    for (call, assembler) in valid_calls() {
        let code = call.code(assembler, TARGET);
        for length in 1..code.len() {
            assert_malformed(&assembler.draft(&code[..length], 0), "a kernel cut short");
        }
        assert_malformed(&assembler.draft(&call.code(assembler, TARGET + 1), 0), "a gap before the target");
        check_alignment(assembler, &code, call.operands().len());
        let mut twice = code;
        twice[COUNT_BYTE] = 2;
        assert_malformed(&assembler.draft(&twice, 0), "a count of 2");
        let in_format_1 = seal(FORMAT_1, &call.draft(assembler).body());
        assert_eq!(Program::load(&in_format_1).err(), Some(Error::Malformed));
    }
}

#[test]
fn the_work_of_a_kernel_is_known_before_it_runs() {
    for (mut call, assembler) in valid_calls() {
        let mut work_of = |passes| {
            call.header.passes = passes;
            Program::load(&call.draft(assembler).sealed()).unwrap().work()
        };
        assert!(work_of(0) > 0, "reading the matrix is work too");
        assert_eq!(work_of(u32::MAX), work_of(1000) / 1000 * u64::from(u32::MAX));
    }
}

#[test]
fn a_kernel_with_no_passes_says_that_it_reached_its_cap() {
    for (mut call, assembler) in valid_calls() {
        call.header.passes = 0;
        let status = TARGET + 1 + Status::IsWithinCap as u32;
        assert_eq!(result(&assembler.draft(&call.code(assembler, TARGET), status)), 0.0, "{:?}", call.op);
    }
}
