//! The kernel that multiplies a vector by a sparse matrix a fixed number of times. A long step bound compiles to it.

use std::hint::black_box;
use std::sync::Arc;

use fpmc_runtime::format::{Arithmetic, Op, Operands};
use fpmc_runtime::generated::Watch;
use fpmc_runtime::internal::{Extended, Number, Scalar};

use crate::circuit::fingerprint::Fingerprint;
use crate::circuit::{Call, Circuit, Kernel, NodeId, Notation, Operand, Prelude};

/// A count of paths below 2 to this power does not overflow `f32`.
const COUNT_BITS: f64 = 120.0;

/// The inputs are the first vector, and then the weights of the matrix, row by row.
#[derive(Debug)]
pub(crate) struct Iterate {
    steps: u32,
    /// For each row, the column of each entry. No row is empty.
    columns: Vec<Vec<u32>>,
}

/// The entries of one row: each is a weight and a column.
type Row<V> = Vec<(V, u32)>;

impl Iterate {
    /// The matrix `rows` to the power `steps`, times `start`.
    pub fn call<V: Copy>(steps: u32, start: Vec<V>, rows: &[Row<V>]) -> Call<V> {
        let mut inputs = start;
        let mut columns = Vec::new();
        for row in rows {
            inputs.extend(row.iter().map(|&(weight, _)| weight));
            columns.push(row.iter().map(|&(_, column)| column).collect());
        }
        Call { kernel: Arc::new(Self { steps, columns }), inputs }
    }

    /// Reads what [`Kernel::operands`] wrote.
    pub(super) fn decode(mut operands: Operands<'_>) -> Option<Call<u32>> {
        let size = operands.word()?;
        let steps = operands.word()?;
        let start = operands.by_ref().take(size as usize).collect();
        let mut rows = Vec::new();
        for _ in 0..size {
            let mut row = Row::new();
            for _ in 0..operands.next()? {
                let weight = operands.next()?;
                let column = operands.next()?;
                row.push((weight, column));
            }
            rows.push(row);
        }
        Some(Self::call(steps, start, &rows))
    }

    fn run<N: Number>(&self, arithmetic: &mut Scalar<N>, inputs: &[N]) -> Vec<N> {
        let (mut vector, rows) = self.unpack(inputs);
        let mut next = vector.clone();
        for _ in 0..self.steps {
            for (sum, row) in next.iter_mut().zip(&rows) {
                *sum = N::default();
                for &(weight, column) in row {
                    let term = arithmetic.mul(weight, vector[column as usize]);
                    *sum = arithmetic.add(*sum, term);
                }
            }
            std::mem::swap(&mut vector, &mut next);
        }
        vector
    }

    /// The first vector and the matrix, from the flat list of inputs.
    fn unpack<V: Clone>(&self, inputs: &[V]) -> (Vec<V>, Vec<Row<V>>) {
        let (start, mut weights) = inputs.split_at(self.columns.len());
        let mut rows = Vec::new();
        for columns in &self.columns {
            let (own, later) = weights.split_at(columns.len());
            rows.push(own.iter().cloned().zip(columns.iter().copied()).collect());
            weights = later;
        }
        (start.to_vec(), rows)
    }
}

impl Kernel for Iterate {
    fn op(&self) -> Op {
        Op::Iterate
    }

    fn results(&self) -> u32 {
        self.columns.len() as u32
    }

    fn greatest_number(&self) -> u32 {
        self.results()
    }

    fn slots(&self) -> u32 {
        // Each step reads one vector and writes another.
        2 * self.results()
    }

    fn operations(&self) -> u64 {
        // A row takes a product for each entry, and one sum fewer.
        let in_a_step: u64 = self.columns.iter().map(|row| 2 * row.len() as u64 - 1).sum();
        u64::from(self.steps) * in_a_step
    }

    fn print(&self, inputs: &[Fingerprint]) -> Fingerprint {
        let (mut parts, rows) = self.unpack(inputs);
        for row in rows {
            let entries = row.into_iter().map(|(weight, column)| Fingerprint::opaque(column.into(), [weight]));
            parts.push(Fingerprint::opaque(0, entries));
        }
        Fingerprint::opaque((u64::from(self.steps) << u8::BITS) | Op::Iterate as u64, parts)
    }

    fn drift(&self, inputs: &[u16]) -> u16 {
        let weights = &inputs[self.columns.len()..];
        let in_a_step = weights.iter().copied().max().unwrap_or(0);
        in_a_step.saturating_mul(self.steps.try_into().unwrap_or(u16::MAX))
    }

    /// With weights of 0 and 1 the same iteration counts paths, and a result is above 0 where its count is. The steps
    /// are taken in stretches. After each stretch the counts above 0 are reset to 1, so that none overflows.
    fn support(&self, circuit: &mut Circuit, inputs: &[NodeId]) -> Option<Vec<NodeId>> {
        let (mut vector, rows) = self.unpack(inputs);
        let mut steps_left = self.steps;
        // The solver's last element is no state, but the constant 1 that carries the `b` of `x = P x + b`.
        // If the states all start at 0, the set of those above 0 can only grow, and if all at 1, only
        // shrink. Either way it has settled after one step for each element.
        let states = &vector[..vector.len() - 1];
        let all_start_at = |value: NodeId| states.iter().all(|&state| state == value);
        if all_start_at(NodeId::ZERO) || all_start_at(NodeId::ONE) {
            steps_left = steps_left.min(self.results());
        }
        let widest_row = rows.iter().map(Vec::len).max().unwrap_or(1);
        // A step multiplies the greatest count by at most `widest_row`. If that is 1, the cast gives `u32::MAX`.
        let longest_stretch = (COUNT_BITS / libm::log2(widest_row as f64)) as u32;
        while steps_left > 0 {
            let stretch = steps_left.min(longest_stretch);
            let counts = circuit.call(Self::call(stretch, vector, &rows));
            vector = counts.into_iter().map(|count| circuit.indicator(count)).collect();
            steps_left -= stretch;
        }
        Some(vector)
    }

    fn fold(&self, inputs: &[Extended<f64>], work: u64) -> Option<Vec<Extended<f64>>> {
        if self.operations() > work {
            return None;
        }
        if inputs.iter().all(|input| input.is_in_range()) {
            let mut scalar = Scalar::<f64>::new();
            let watch = Watch::<f64>::start();
            let plain: Vec<f64> = inputs.iter().map(|input| input.rounded()).collect();
            let results = black_box(self.run(&mut scalar, black_box(&plain)));
            if !watch.finish() && !scalar.has_escaped() {
                return Some(results.into_iter().map(f64::extended).collect());
            }
        }
        Some(self.run(&mut Scalar::new(), inputs))
    }

    fn operands(&self, input_slots: &[u32]) -> Vec<Operand> {
        let (start, rows) = self.unpack(input_slots);
        let mut operands = vec![Operand::Word(self.results()), Operand::Word(self.steps)];
        operands.extend(start.into_iter().map(Operand::Number));
        for row in rows {
            operands.push(Operand::Number(row.len() as u32));
            for (weight, column) in row {
                operands.extend([Operand::Number(weight), Operand::Number(column)]);
            }
        }
        operands
    }

    fn spell(&self, language: Notation<'_>, inputs: &[String]) -> String {
        let (start, rows) = self.unpack(inputs);
        let call = Spelling { steps: self.steps, start, rows };
        match language {
            Notation::C { prefix, vector } => call.in_c(prefix, vector),
            Notation::Rust { vector } => call.in_rust(vector),
            Notation::Listing { results } => call.in_a_listing(results),
            Notation::Python => call.in_python(),
            Notation::Matlab => call.in_matlab(),
            Notation::Text => call.in_text(),
        }
    }

    fn prelude(&self) -> Prelude {
        Prelude { c_rescue: C_RESCUE, python: PYTHON, matlab: MATLAB, text: TEXT }
    }
}

/// A call whose inputs are source text.
struct Spelling {
    steps: u32,
    start: Vec<String>,
    rows: Vec<Row<String>>,
}

/// Each entry of `row` as `spell` writes its weight and column, with `separator` between them.
fn joined(row: &Row<String>, separator: &str, spell: impl Fn(&str, u32) -> String) -> String {
    let entries: Vec<String> = row.iter().map(|(weight, column)| spell(weight, *column)).collect();
    entries.join(separator)
}

impl Spelling {
    fn in_c(&self, prefix: &str, vector: &str) -> String {
        let upper = prefix.to_uppercase();
        let mut text = format!("{prefix}_real {vector}[] = {{{}}};\n", self.start.join(", "));
        text += &format!("    for (uint32_t step = 0; step < {}u; step++) {{\n", self.steps);
        text += &format!("        const {prefix}_real next[] = {{\n");
        for row in &self.rows {
            let sum = joined(row, " + ", |weight, column| format!("{upper}_MUL({weight}, {vector}[{column}])"));
            text += &format!("            {upper}_FINITE({sum}),\n");
        }
        text += "        };\n";
        text += &format!("        for (uint32_t i = 0; i < {}u; i++) {vector}[i] = next[i];\n", self.start.len());
        text + "    }"
    }

    fn in_rust(&self, vector: &str) -> String {
        let mut sums = Vec::new();
        for row in &self.rows {
            let mut block = String::new();
            for (index, (weight, column)) in row.iter().enumerate() {
                block += &format!("let term = m.mul({weight}, {vector}[{column}]); ");
                block += if index == 0 { "let sum = term; " } else { "let sum = m.add(sum, term); " };
            }
            sums.push(format!("{{ {block}sum }}"));
        }
        let start = self.start.join(", ");
        let next = sums.join(", ");
        format!("let mut {vector} = [{start}]; for _ in 0..{}u32 {{ {vector} = [{next}]; }}", self.steps)
    }

    fn in_a_listing(&self, results: &str) -> String {
        let mut text = format!("{results} <- x after {} steps from {}", self.steps, self.start.join(" "));
        for (index, row) in self.rows.iter().enumerate() {
            let sum = joined(row, " + ", |weight, column| format!("{weight} * x{column}"));
            text += &format!("\n  x{index} <- {sum}");
        }
        text
    }

    fn in_python(&self) -> String {
        let mut text = format!("_iterate({}, [{}], [\n", self.steps, self.start.join(", "));
        for row in &self.rows {
            let entries = joined(row, ", ", |weight, column| format!("({weight}, {column})"));
            text += &format!("        [{entries}],\n");
        }
        text + "    ])"
    }

    /// The call lists the matrix's entries one to a line: the row and the column, counted from 1, and the weight.
    fn in_matlab(&self) -> String {
        let mut text = format!("fpmc_iterate({}, {{{}}}, {{\n", self.steps, self.start.join("; "));
        for (index, row) in self.rows.iter().enumerate() {
            text += &joined(row, "", |weight, column| format!("    {}, {}, {weight}\n", index + 1, column + 1));
        }
        text + "})"
    }

    fn in_text(&self) -> String {
        let mut sums = Vec::new();
        for row in &self.rows {
            let sum = joined(row, " + ", |weight, column| format!("{weight} * last[{}]", column + 1));
            sums.push(format!("\n    {sum}"));
        }
        format!("iterate({}, [{}], [{}])", self.steps, self.start.join(", "), sums.join(","))
    }
}

const TEXT: &str = "// iterate(n, first, next) is the vector after n steps. In next, last is the one before\n";

const PYTHON: &str = "

def _iterate(steps, vector, rows):
    for _ in range(steps):
        last, vector = vector, []
        for row in rows:
            total = _Number(-0.0)
            for weight, column in row:
                total += _mul(weight, last[column])
            vector.append(total)
    return vector
";

const MATLAB: &str = "
function vector = fpmc_iterate(steps, start, entries)
to = vertcat(entries{:, 1});
from = vertcat(entries{:, 2});
weights = fpmc_rows(entries(:, 3));
vector = fpmc_rows(start);
for step = 1:steps
    terms = fpmc_scaled(weights(:, 1) .* vector(from, 1), weights(:, 2) + vector(from, 2));
    top = accumarray(to, terms(:, 2), [], @@max);
    vector = fpmc_scaled(accumarray(to, terms(:, 1) .* 2 .^ max(-900, terms(:, 2) - top(to))), top);
end
end
";

const C_RESCUE: &str = "\
/* The first vector's slots and the matrix follow the size and the steps. Gives what follows them. */
static const @word@ *@name@_iterate(@name@_number *slots, const @word@ *entry) {
    const uint32_t size = entry[2];
    const @word@ *const start = entry + 4, *next = start;
    /* The halves take turns, so start in the one that makes the last step end in the first. */
    @name@_number *const halves[] = {slots + entry[1], slots + entry[1] + size};
    for (uint32_t i = 0; i < size; i++) halves[entry[3] % 2][i] = slots[start[i]];
    for (uint32_t left = entry[3]; left > 0; left--) {
        next = start + size;
        for (uint32_t i = 0; i < size; i++) {
            @name@_number sum = @name@_scaled(0, 0);
            for (uint32_t terms = *next++; terms > 0; terms--, next += 2) {
                sum = @name@_sum(sum, @name@_product(slots[next[0]], halves[left % 2][next[1]]));
            }
            halves[(left - 1) % 2][i] = sum;
        }
    }
    return next;
}

";
