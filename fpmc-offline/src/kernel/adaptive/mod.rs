//! The two adaptive kernels, `Transient` and `Solve`. Both take a chain, columns, and the states whose results are
//! wanted, as [`fpmc_runtime::format::matrix`] describes.

mod notation;

use std::any::Any;
use std::sync::Arc;

use fpmc_runtime::format::matrix::{Edge, Header, Matrix, Status};
use fpmc_runtime::format::{Op, Operands, Run};
use fpmc_runtime::internal::{Effort, Extended, Number, run_adaptive};
use hashbrown::HashMap;

use crate::circuit::fingerprint::{Fingerprint, scramble};
use crate::circuit::{Call, Circuit, Kernel, NodeId, Notation, Operand, Prelude};

/// The results are the value of each column at each wanted state, and then the [`Status`]es.
#[derive(Clone, Debug)]
pub(crate) struct Adaptive {
    pub op: Op,
    /// Its cap is 0 until [`super::assign_caps`] sets it.
    pub header: Header,
    pub wanted: Vec<u32>,
    /// In the order of their sources, and then of their targets.
    pub edges: Vec<Edge>,
    /// For each column and state, an index into the inputs.
    pub columns: Vec<u32>,
}

/// A call that is being put together. Each distinct node becomes one input.
#[derive(Default)]
pub(crate) struct Draft {
    inputs: Vec<NodeId>,
    positions: HashMap<NodeId, u32>,
    edges: Vec<Edge>,
    columns: Vec<u32>,
}

impl Draft {
    fn input(&mut self, node: NodeId) -> u32 {
        *self.positions.entry(node).or_insert_with(|| {
            self.inputs.push(node);
            self.inputs.len() as u32 - 1
        })
    }

    /// Adds the edges of `source`, each a target and a weight. The sources must come in rising order.
    pub fn add_row(&mut self, source: u32, edges: impl Iterator<Item = (u32, NodeId)>) {
        let start = self.edges.len();
        for (target, weight) in edges {
            let weight = self.input(weight);
            self.edges.push(Edge { source, target, weight });
        }
        self.edges[start..].sort_unstable_by_key(|edge| edge.target);
    }

    /// Adds a column, with an element for each state.
    pub fn add_column(&mut self, elements: impl Iterator<Item = NodeId>) {
        for element in elements {
            let input = self.input(element);
            self.columns.push(input);
        }
    }

    /// The call of `op`. Of `header`, only the states, the question and the tolerance are read.
    pub fn finish(self, op: Op, header: Header, wanted: Vec<u32>) -> Call<NodeId> {
        let header = Header {
            edges: self.edges.len() as u32,
            inputs: self.inputs.len() as u32,
            wanted: wanted.len() as u32,
            columns: self.columns.len() as u32 / header.states,
            passes: 0,
            ..header
        };
        let kernel = Adaptive { op, header, wanted, edges: self.edges, columns: self.columns };
        Call { kernel: Arc::new(kernel), inputs: self.inputs }
    }
}

impl Adaptive {
    /// `kernel`, if it is adaptive.
    pub fn of(kernel: &dyn Kernel) -> Option<&Self> {
        (kernel as &dyn Any).downcast_ref()
    }

    /// Reads what [`Kernel::operands`] wrote.
    pub(super) fn decode(op: Op, operands: Operands<'_>) -> Option<Call<u32>> {
        let matrix = Matrix::read(operands)?;
        let kernel = Self {
            op,
            header: matrix.header,
            wanted: matrix.wanted.collect(),
            edges: matrix.edges().collect(),
            columns: matrix.columns.collect(),
        };
        Some(Call { kernel: Arc::new(kernel), inputs: matrix.inputs.collect() })
    }

    /// The position of `status` among the results.
    pub fn position_of(&self, status: Status) -> u32 {
        self.header.values() as u32 + status as u32
    }

    /// The edges of each state.
    pub fn rows(&self) -> impl Iterator<Item = &[Edge]> {
        let mut rest = self.edges.as_slice();
        (0..self.header.states).map(move |state| {
            let (row, later) = rest.split_at(rest.iter().take_while(|edge| edge.source == state).count());
            rest = later;
            row
        })
    }

    /// Each column, as indices into the inputs.
    pub fn each_column(&self) -> impl Iterator<Item = &[u32]> {
        self.columns.chunks(self.header.states as usize)
    }

    /// The call with only the columns that `are_kept`, and the inputs that it then needs.
    pub(super) fn with_columns(&self, inputs: &[NodeId], are_kept: &[bool]) -> Call<NodeId> {
        let mut draft = Draft::default();
        for (state, row) in (0..).zip(self.rows()) {
            draft.add_row(state, row.iter().map(|edge| (edge.target, inputs[edge.weight as usize])));
        }
        for (column, _) in self.each_column().zip(are_kept).filter(|&(_, &is_kept)| is_kept) {
            draft.add_column(column.iter().map(|&index| inputs[index as usize]));
        }
        let mut header = self.header;
        if self.op == Op::Transient {
            header.question = are_kept[..header.question as usize].iter().filter(|&&is_kept| is_kept).count() as u32;
        }
        draft.finish(self.op, header, self.wanted.clone())
    }

    /// The passes that `work` pays for.
    pub(super) fn passes_within(&self, work: u64) -> u32 {
        let one_pass = Header { passes: 1, ..self.header }.work(self.op);
        (work / one_pass).try_into().unwrap_or(u32::MAX)
    }

    /// Its results for constant `inputs`, with a cap of `work`. `None` if they are out of every range.
    pub fn run(&self, inputs: &[Extended<f64>], effort: Effort, work: u64) -> Option<Vec<Extended<f64>>> {
        const WIDTH: usize = size_of::<u32>();
        let header = Header { passes: self.passes_within(work), ..self.header };
        let mut code = Vec::new();
        for operand in self.operands_with(header, &Vec::from_iter(0..header.inputs)) {
            operand.encode(WIDTH, &mut code);
        }
        let run = Run { op: self.op, count: 1, target: header.inputs, operands: Operands::new(&code, WIDTH) };
        let mut slots = inputs.to_vec();
        slots.resize(inputs.len() + self.results() as usize, Extended::default());
        let mut room = Vec::new();
        run_adaptive(run, effort, &mut slots, |length| {
            room = vec![0.0; length];
            &mut room
        })?;
        Some(slots.split_off(inputs.len()))
    }

    /// Whether the `results` of [`Self::run`] have values.
    pub fn has_succeeded(&self, results: &[Extended<f64>]) -> bool {
        let is_set = |status| results[self.position_of(status) as usize].rounded() == 1.0;
        is_set(Status::IsWithinCap) && is_set(Status::IsAccurate)
    }

    fn operands_with(&self, header: Header, input_slots: &[u32]) -> Vec<Operand> {
        let mut operands = Vec::with_capacity(2 * self.edges.len() + 2 * self.columns.len());
        operands.extend(header.words().map(Operand::Word));
        operands.extend(input_slots.iter().chain(&self.wanted).copied().map(Operand::Number));
        for row in self.rows() {
            operands.push(Operand::Number(row.len() as u32));
            for edge in row {
                operands.extend([Operand::Number(edge.weight), Operand::Number(edge.target)]);
            }
        }
        operands.extend(self.columns.iter().copied().map(Operand::Number));
        operands
    }
}

impl Kernel for Adaptive {
    fn op(&self) -> Op {
        self.op
    }

    fn results(&self) -> u32 {
        self.header.values() as u32 + Status::COUNT
    }

    fn greatest_number(&self) -> u32 {
        // The ends follow the states.
        self.header.inputs.max(self.header.states + 2)
    }

    fn slots(&self) -> u32 {
        self.results()
    }

    fn operations(&self) -> u64 {
        self.header.pass_work(self.op)
    }

    fn print(&self, inputs: &[Fingerprint]) -> Fingerprint {
        // Two hashes of the layout, from different seeds, make a collision as unlikely as between fingerprints.
        let mut hashes = [0, u64::MAX];
        let mut mix = |high: u32, low: u32| {
            hashes = hashes.map(|hash| scramble(hash ^ ((u64::from(high) << u32::BITS) | u64::from(low))));
        };
        for number in self.header.words().into_iter().chain(self.wanted.iter().chain(&self.columns).copied()) {
            mix(0, number);
        }
        for row in self.rows() {
            mix(0, row.len() as u32);
            for edge in row {
                mix(edge.weight, edge.target);
            }
        }
        Fingerprint::opaque(self.op as u64, hashes.map(Fingerprint::integer).into_iter().chain(inputs.iter().copied()))
    }

    /// The kernels keep the rows' sums exact, so the errors of their inputs do not pile up.
    fn drift(&self, _: &[u16]) -> u16 {
        1
    }

    /// A result is 0 only if its exact value is, and one that is out of range makes the runtime run again.
    fn support(&self, _: &mut Circuit, _: &[NodeId]) -> Option<Vec<NodeId>> {
        None
    }

    /// The solver goes as far as rounding allows, or if that reaches the cap, as far as its tolerance.
    fn fold(&self, inputs: &[Extended<f64>], work: u64) -> Option<Vec<Extended<f64>>> {
        let results = self.run(inputs, Effort::Utmost, work)?;
        if self.op == Op::Solve && results[self.position_of(Status::IsWithinCap) as usize].equals_zero() {
            return self.run(inputs, Effort::Tolerance, work);
        }
        Some(results)
    }

    fn operands(&self, input_slots: &[u32]) -> Vec<Operand> {
        self.operands_with(self.header, input_slots)
    }

    fn spell(&self, language: Notation<'_>, inputs: &[String]) -> String {
        notation::spell(self, language, inputs)
    }

    fn prelude(&self) -> Prelude {
        notation::prelude(self.op)
    }
}
