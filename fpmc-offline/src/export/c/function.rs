//! Writes one variant's steps as two C functions: the full one, and the shortcut.

use fpmc_runtime::format::{Check, Op};

use super::Style;
use super::shortcut::{Line, Requirement, Shortcut};
use crate::circuit::Notation;
use crate::export::names::check_function;
use crate::export::program::{Failure, Outcome};
use crate::export::steps::{Definition, Step, Steps, Test, Value, must_be_hidden};
use crate::export::template::truth;

/// What the shortcut returns at a point that needs the full function.
const NOT_ORDINARY: usize = 1;

pub(super) fn functions(style: &Style, variant: u32, steps: &Steps) -> String {
    let full = Writer { style, definitions: &steps.definitions }.full(steps);
    let shortcut = match Shortcut::of(steps) {
        Some(shortcut) => Writer { style, definitions: &shortcut.definitions }.shortcut(&shortcut),
        None => vec!["(void)values;".to_owned(), format!("return {NOT_ORDINARY};")],
    };
    let full = function(style, &format!("variant{variant}"), &full);
    let shortcut = function(style, &format!("variant{variant}_shortcut"), &shortcut);
    // The full function stays out of line, so that the shortcut does not pay for its stack frame.
    format!("#if {}_SHORTCUT\n{shortcut}\n__attribute__((noinline))\n#endif\n{full}\n", style.upper)
}

fn function(style: &Style, suffix: &str, statements: &[String]) -> String {
    let name = &style.name;
    let mut text =
        format!("static int {name}_{suffix}(const {name}_real *restrict point, const {name}_real *settings,\n");
    text += &format!("        {name}_real *restrict values, signed char *restrict verdicts, int *e) {{\n");
    text += "    (void)point, (void)settings, (void)verdicts, (void)e;\n";
    for statement in statements {
        text += &format!("    {statement}\n");
    }
    text + "    return 0;\n}\n"
}

/// Writes the statements of one function.
struct Writer<'w> {
    style: &'w Style,
    definitions: &'w [Definition],
}

impl Writer<'_> {
    fn full(&self, steps: &Steps) -> Vec<String> {
        let mut statements = Vec::new();
        for &step in &steps.steps {
            statements.push(match step {
                Step::Define(value) => self.define(value),
                Step::Finite(value, failure) => self.fail_unless("is_finite", value, failure),
                Step::Test(Test { check, value, failure }) => self.fail_unless(check_function(check), value, failure),
            });
        }
        statements.extend(self.results(&steps.results, Failure::UNDEFINED.status()));
        statements
    }

    fn fail_unless(&self, function: &str, value: Value, failure: Failure) -> String {
        format!("if (!{}_{function}({})) return {};", self.style.name, self.spell(value), failure.status())
    }

    /// Statements that return [`NOT_ORDINARY`], with nothing written, unless the point is ordinary.
    fn shortcut(&self, shortcut: &Shortcut) -> Vec<String> {
        let mut tests_of_parameters = Vec::new();
        let mut body = Vec::new();
        for &line in &shortcut.lines {
            match line {
                Line::Define(value) => body.push(self.define(value)),
                Line::Require(requirement, value) => {
                    let holds = self.requirement(requirement, value);
                    let statement = format!("if (__builtin_expect(!({holds}), 0)) return {NOT_ORDINARY};");
                    if self.is_parameter(value) {
                        tests_of_parameters.push(statement);
                    } else {
                        body.push(statement);
                    }
                }
            }
        }
        // This hides from the C compiler that `point` is unchanged, so it loads each parameter again. That
        // costs less than keeping the parameter from its test until its use.
        let forget_the_point = vec![r#"__asm__ volatile("" : "+r"(point));"#.to_owned()];
        [tests_of_parameters, forget_the_point, body, self.results(&shortcut.results, NOT_ORDINARY)].concat()
    }

    /// An expression that is true if `value` meets `requirement`. As unsigned integers, the bits of the floats
    /// from +0 up are in order, and those with a sign lie above them all. So one comparison tests both ends of
    /// a range, and refuses -0.
    fn requirement(&self, requirement: Requirement, value: Value) -> String {
        let name = &self.style.name;
        let number = self.spell(value);
        let bits = if self.is_parameter(value) {
            format!("{name}_bits_at(&{number})")
        } else {
            format!("{name}_bits({number})")
        };
        match requirement {
            Requirement::Check(Check::Unit) => format!("{bits} <= {name}_bits(1)"),
            Requirement::Check(Check::NonNegative) => format!("{bits} < {name}_bits(INFINITY)"),
            Requirement::Check(Check::One) => format!("{name}_is_one({number})"),
            Requirement::Finite => format!("{name}_is_finite({number})"),
            Requirement::Positive => format!("{number} > 0"),
        }
    }

    /// Statements that write the results. They return `status` instead if one that must have a value
    /// has none, or if anything overflowed or underflowed.
    fn results(&self, results: &[Outcome], status: usize) -> Vec<String> {
        let upper = &self.style.upper;
        let mut statements = Vec::new();
        for result in results {
            for value in result.values() {
                if result.is_decisive() && Some(value) != result.excess {
                    statements.push(format!("if (isnan({})) return {status};", self.spell(value)));
                }
                // The macro makes the C compiler compute the value before the FPU's flags are read below.
                if !matches!(self.definitions[value], Definition::Constant(_)) {
                    statements.push(format!("{upper}_COMPUTED({});", self.spell(value)));
                }
            }
        }
        statements.push(format!("if ({upper}_HAS_ESCAPED(e)) return {status};"));
        for (index, &result) in results.iter().enumerate() {
            statements.push(format!("values[{index}] = {};", self.spell(result.value)));
            statements.push(format!("if (verdicts) verdicts[{index}] = {};", self.verdict(result)));
        }
        statements
    }

    /// An expression that is 1 or 0, or -1 where there is no verdict.
    fn verdict(&self, result: Outcome) -> String {
        let Some(comparison) = result.comparison() else { return "-1".to_owned() };
        let (left, right) = result.sides(|value| self.spell(value));
        // Compilers warn of a value that is compared with itself.
        let holds =
            if left == right { truth(comparison.ends_with('=')) } else { format!("{left} {comparison} {right}") };
        if result.is_decisive() {
            holds
        } else {
            format!("isnan({}) || isnan({}) ? -1 : {holds}", self.spell(result.value), self.spell(result.bound))
        }
    }

    fn is_parameter(&self, value: Value) -> bool {
        matches!(self.definitions[value], Definition::Parameter(_))
    }

    fn spell(&self, value: Value) -> String {
        let Style { name, precision, .. } = self.style;
        match self.definitions[value] {
            Definition::Parameter(index) => format!("point[{index}]"),
            Definition::Setting(index) => format!("settings[{index}]"),
            Definition::Constant(constant) if must_be_hidden(constant) => {
                format!("{name}_hidden({})", precision.constant(constant))
            }
            Definition::Constant(constant) => precision.constant(constant),
            _ => format!("v{value}"),
        }
    }

    fn define(&self, value: Value) -> String {
        let name = &self.style.name;
        let expression = match &self.definitions[value] {
            Definition::Apply(op, operands) => self.apply(*op, operands),
            Definition::Element(vector, index) => format!("v{vector}[{index}]"),
            Definition::Call(call) => {
                let inputs = call.map(|input| self.spell(input)).inputs;
                return call.kernel.spell(Notation::C { prefix: name, vector: &self.spell(value) }, &inputs);
            }
            _ => self.spell(value),
        };
        format!("const {name}_real v{value} = {expression};")
    }

    /// The C expression of a primitive. One that can overflow or underflow is a macro of the template, or a
    /// function that is passed `e`, a flag to set if that happens.
    fn apply(&self, op: Op, operands: &[Value]) -> String {
        let Style { name, upper, precision } = self.style;
        let operands: Vec<String> = operands.iter().map(|&operand| self.spell(operand)).collect();
        let arguments = operands.join(", ");
        let function = format!("{op:?}").to_lowercase();
        match op {
            Op::Complement => format!("1 - {arguments}"),
            Op::Add => format!("{upper}_FINITE({})", operands.join(" + ")),
            Op::Sub => format!("{upper}_FINITE({})", operands.join(" - ")),
            Op::Mul => format!("{upper}_MUL({arguments})"),
            Op::Div => format!("{upper}_DIV({arguments})"),
            Op::Log | Op::Floor => format!("{function}{}({arguments})", precision.suffix()),
            Op::DivOrZero | Op::DivOrOne | Op::Remainder | Op::Pow | Op::PowNear | Op::PowComplement | Op::LogNear => {
                format!("{name}_{function}(e, {arguments})")
            }
            _ => format!("{name}_{function}({arguments})"),
        }
    }
}
