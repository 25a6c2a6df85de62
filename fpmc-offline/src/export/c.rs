//! A program as C99. It needs no library, unless the model itself calls `pow`, `log` or `floor`.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Check, Constant, MAX_F32_STEPS, Op, REMAINDER_EPSILONS, SUM_TOLERANCE};
use fpmc_runtime::internal::ProgramParts;

use super::Precision;
use super::names::{c_string, comment, identifier};
use super::rescue::rescue;
use super::shortcut::{Line, shortcut};
use super::steps::{Definition, Step, Steps, UNDEFINED, Value, dials, failures, kernels, must_be_hidden, variants};
use crate::circuit::Notation;

/// The source of `NAME_evaluate` and its companions.
///
/// # Errors
/// If the program cannot run in `precision`.
pub fn c(program: &Program<'_>, name: &str, precision: Precision) -> Result<String, fpmc_runtime::Error> {
    if precision == Precision::Single && program.code().steps() > MAX_F32_STEPS {
        return Err(fpmc_runtime::Error::Precision);
    }
    let writer = Writer { name: identifier(name).to_lowercase(), is_single: precision == Precision::Single };
    let parameters =
        program.parameters().map(|it| format!(" *   point[{}]: {}\n", it.id().index(), comment(it.name())));
    let properties =
        program.properties().map(|it| format!(" *   values[{}]: {}\n", it.id().index(), comment(it.text())));
    let messages = failures(program).into_iter().map(|message| format!("        {},\n", c_string(&message)));
    let bodies = (0..variants(program)).map(|variant| writer.variant(variant, &Steps::new(program, variant)));
    let doubts = writer.pick(program.has_far_constants(), false);
    let mut fields = vec![
        ("doubts", u8::from(doubts).to_string()),
        ("single", u8::from(writer.is_single).to_string()),
        ("f", writer.pick("f", "").into()),
        ("digits", writer.pick(f32::MANTISSA_DIGITS, f64::MANTISSA_DIGITS).to_string()),
        ("bias", writer.pick(f32::MAX_EXP - 1, f64::MAX_EXP - 1).to_string()),
        ("legend", parameters.chain(properties).collect()),
        ("messages", messages.collect()),
        ("variants", bodies.collect()),
        ("dispatch", writer.dispatch(program)),
        ("parameters", program.parameter_count().to_string()),
        ("properties", program.property_count().to_string()),
        ("configurations", program.configurations().to_string()),
        ("start", program.start_configuration().index().to_string()),
        ("name", writer.name.clone()),
        ("NAME", writer.name.to_uppercase()),
        ("real", writer.pick("float", "double").into()),
        ("bits", writer.pick("uint32_t", "uint64_t").into()),
        ("one", writer.pick("0x3f800000u", "0x3ff0000000000000u").into()),
        ("largest", writer.pick("0x7f7fffffu", "0x7fefffffffffffffu").into()),
        ("sign", writer.pick("0x80000000u", "0x8000000000000000u").into()),
        ("noise", writer.number(REMAINDER_EPSILONS * writer.pick(f32::EPSILON.into(), f64::EPSILON))),
        ("tolerance", writer.number(SUM_TOLERANCE)),
    ];
    fields.extend(rescue(program, &writer.name, precision, |value| writer.number(value)));
    let template = [include_str!("template.c"), include_str!("template_rescue.c")].join("\n");
    let preludes = kernels(program).into_values().map(|prelude| prelude.c_rescue);
    Ok(super::fill(&super::with_preludes(&template, preludes), &fields))
}

struct Writer {
    name: String,
    is_single: bool,
}

impl Writer {
    fn pick<T>(&self, single: T, double: T) -> T {
        if self.is_single { single } else { double }
    }

    fn number(&self, value: f64) -> String {
        self.constant(Constant::new(value))
    }

    fn constant(&self, constant: Constant) -> String {
        let text = self.pick(format!("{:?}", constant.narrow()), format!("{:?}", constant.wide()));
        match text.as_str() {
            "inf" => "INFINITY".into(),
            "-inf" => "(-INFINITY)".into(),
            "NaN" => "NAN".into(),
            _ if text.starts_with('-') => format!("({text}{})", self.pick("f", "")),
            _ => text + self.pick("f", ""),
        }
    }

    fn variant(&self, variant: u32, steps: &Steps) -> String {
        let (name, spell) = (&self.name, |value: Value| self.spell(steps, value));
        let mut lines = Vec::new();
        for &step in &steps.steps {
            lines.push(match step {
                Step::Define(value) => self.define(steps, value),
                Step::Finite(value, failure) => {
                    format!("if (!{name}_is_finite({})) return {};", spell(value), failure + 1)
                }
                Step::Check(check, value, failure) => {
                    let test = match check {
                        Check::NonNegative => "is_non_negative",
                        Check::Unit => "is_unit",
                        Check::One => "is_one",
                    };
                    format!("if (!{name}_{test}({})) return {};", spell(value), failure + 1)
                }
            });
        }
        lines.extend(self.results(steps, UNDEFINED + 1));
        let function = |suffix: &str, lines: &[String]| {
            format!(
                "static int {name}_variant{variant}{suffix}(const {name}_real *restrict point, const {name}_real *settings,\n        \
                 {name}_real *restrict values, signed char *restrict verdicts, int *e) {{\n    \
                 (void)point, (void)settings, (void)verdicts, (void)e;\n    {}\n    return 0;\n}}\n",
                lines.join("\n    ")
            )
        };
        let (full, upper) = (function("", &lines), name.to_uppercase());
        // The full steps stay out of line, so that the shortcut does not pay for their stack frame.
        let shortcut = shortcut(steps)
            .map_or(vec!["(void)values;\n    return 1;".to_owned()], |(steps, lines)| self.shortcut(&steps, &lines));
        format!(
            "#if {upper}_SHORTCUT\n{}\n__attribute__((noinline))\n#endif\n{full}\n",
            function("_shortcut", &shortcut)
        )
    }

    /// Statements that return 1, with nothing written, unless the point is ordinary.
    fn shortcut(&self, steps: &Steps, lines: &[Line]) -> Vec<String> {
        let (name, spell) = (&self.name, |value: Value| self.spell(steps, value));
        let (mut first, mut rest) = (Vec::new(), Vec::new());
        for &line in lines {
            let (value, check) = match line {
                Line::Define(value) => {
                    rest.push(self.define(steps, value));
                    continue;
                }
                Line::Check(check, value) => (value, Some(check)),
                Line::Finite(value) | Line::Positive(value) => (value, None),
            };
            let is_parameter = matches!(steps.definitions[value], Definition::Parameter(_));
            let bits = if is_parameter {
                format!("{name}_bits_at(&{})", spell(value))
            } else {
                format!("{name}_bits({})", spell(value))
            };
            let test = match check {
                Some(Check::Unit) => format!("{bits} <= {name}_bits(1)"),
                Some(Check::NonNegative) => format!("{bits} < {name}_bits(INFINITY)"),
                Some(Check::One) => format!("{name}_is_one({})", spell(value)),
                None if matches!(line, Line::Finite(_)) => format!("{name}_is_finite({})", spell(value)),
                None => format!("{} > 0", spell(value)),
            };
            if is_parameter { &mut first } else { &mut rest }
                .push(format!("if (__builtin_expect(!({test}), 0)) return 1;"));
        }
        // To load a parameter again costs less than to keep it from its test until its use.
        first.push(r#"__asm__ volatile("" : "+r"(point));"#.to_owned());
        [first, rest, self.results(steps, 1)].concat()
    }

    /// Statements that write the results. They return `failure` instead if one that must have a value
    /// has none, or if anything overflowed or underflowed.
    fn results(&self, steps: &Steps, failure: usize) -> Vec<String> {
        let upper = self.name.to_uppercase();
        let spell = |value: Value| self.spell(steps, value);
        let mut lines = Vec::new();
        for result in &steps.results {
            for value in result.values() {
                let is_constant = matches!(steps.definitions[value], Definition::Constant(_));
                if result.is_decisive() && Some(value) != result.excess {
                    lines.push(format!("if (isnan({})) return {failure};", spell(value)));
                }
                if !is_constant {
                    lines.push(format!("{upper}_COMPUTED({});", spell(value)));
                }
            }
        }
        lines.push(format!("if ({upper}_HAS_ESCAPED(e)) return {failure};"));
        for (index, result) in steps.results.iter().enumerate() {
            let [left, right] = result.sides(spell);
            let mut verdict = match result.comparison() {
                Some(comparison) if left == right => u8::from(comparison.ends_with('=')).to_string(),
                Some(comparison) => format!("{left} {comparison} {right}"),
                None => "-1".to_owned(),
            };
            if result.comparison().is_some() && !result.is_decisive() {
                let [value, bound] = [result.value, result.bound].map(spell);
                verdict = format!("isnan({value}) || isnan({bound}) ? -1 : {verdict}");
            }
            lines.push(format!("values[{index}] = {};", spell(result.value)));
            lines.push(format!("if (verdicts) verdicts[{index}] = {verdict};"));
        }
        lines
    }

    fn spell(&self, steps: &Steps, value: Value) -> String {
        match steps.definitions[value] {
            Definition::Parameter(index) => format!("point[{index}]"),
            Definition::Setting(index) => format!("settings[{index}]"),
            Definition::Constant(constant) if must_be_hidden(constant) => {
                format!("{}_hidden({})", self.name, self.constant(constant))
            }
            Definition::Constant(constant) => self.constant(constant),
            _ => format!("v{value}"),
        }
    }

    fn define(&self, steps: &Steps, value: Value) -> String {
        let (name, spell) = (&self.name, |value: Value| self.spell(steps, value));
        let expression = match &steps.definitions[value] {
            Definition::Apply(op, operands) => {
                self.apply(*op, &operands.iter().copied().map(spell).collect::<Vec<_>>())
            }
            Definition::Element(vector, index) => format!("v{vector}[{index}]"),
            Definition::Call(call) => {
                let vector = format!("v{value}");
                return call.kernel.spell(Notation::C { prefix: name, vector: &vector }, &call.map(spell).inputs);
            }
            _ => spell(value),
        };
        format!("const {name}_real v{value} = {expression};")
    }

    fn apply(&self, op: Op, operands: &[String]) -> String {
        let (all, suffix) = (operands.join(", "), self.pick("f", ""));
        let upper = self.name.to_uppercase();
        let function = format!("{op:?}").to_lowercase();
        match op {
            Op::Complement => format!("1 - {all}"),
            Op::Add => format!("{upper}_FINITE({})", operands.join(" + ")),
            Op::Sub => format!("{upper}_FINITE({})", operands.join(" - ")),
            Op::Mul => format!("{upper}_MUL({all})"),
            Op::Div => format!("{upper}_DIV({all})"),
            Op::Log | Op::Floor => format!("{function}{suffix}({all})"),
            Op::DivOrZero | Op::DivOrOne | Op::Remainder | Op::Pow | Op::PowNear | Op::PowComplement | Op::LogNear => {
                format!("{}_{function}(e, {all})", self.name)
            }
            _ => format!("{}_{function}({all})", self.name),
        }
    }

    /// Finds a configuration's settings, and calls its variant.
    fn dispatch(&self, program: &Program<'_>) -> String {
        let (name, mut lines, mut settings) = (&self.name, Vec::new(), Vec::new());
        for (knob, dial) in dials(program).into_iter().enumerate().filter(|(_, dial)| dial.slots > 0) {
            let values =
                (0..dial.choices).flat_map(|choice| program.knob_settings(dial, choice)).map(|it| self.constant(it));
            lines.push(format!(
                "static const {name}_real knob{knob}[] = {{{}}};",
                values.collect::<Vec<_>>().join(", ")
            ));
            let choice = format!("configuration / {}u % {}u * {}u", dial.stride, dial.choices, dial.slots);
            settings.extend((0..dial.slots).map(|slot| format!("knob{knob}[{choice} + {slot}u]")));
        }
        if !settings.is_empty() {
            lines.push(format!("const {name}_real settings[] = {{\n        {}}};", settings.join(",\n        ")));
        }
        let settings = if settings.is_empty() { "0" } else { "settings" };
        lines.push(format!("switch (configuration / {}u) {{", program.body().variant_size));
        let upper = name.to_uppercase();
        let call = |variant| {
            format!(
                "case {variant}: return {upper}_RUN({name}_variant{variant}, point, {settings}, values, verdicts, e);"
            )
        };
        lines.extend((0..variants(program)).map(call));
        lines.push("default: return -1;\n    }".to_owned());
        lines.join("\n    ")
    }
}
