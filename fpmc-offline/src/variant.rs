//! One choice of the structural knobs in, its answers and conditions out: resolve, explore, solve.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Op, flag};
use fpmc_runtime::machine::Check;

use crate::chain::explore;
use crate::circuit::{Condition, NodeId};
use crate::context::Context;
use crate::emit::Variant;
use crate::error::{Problem, Result};
use crate::interface::{Interface, Parameter};
use crate::limits::Limit;
use crate::model::{Model, Scope};
use crate::solve::{Answer, Fragmentation, solve};
use crate::structure::{self, FragmentView, SystemView};
use crate::syntax::ast::{Tree, Type};

#[derive(Default)]
pub(crate) struct Variants {
    pub variants: Vec<Variant>,
    /// Those of the first variant that is a Markov chain.
    pub fragments: Vec<FragmentView>,
    pub systems: Vec<SystemView>,
    pub fragment_count: u64,
}

/// Makes variants of each knob that turns out to shape the chain, though it sets only doubles.
pub(crate) fn find_structural_knobs<'a>(
    tree: &Tree<'a>,
    interface: &mut Interface<'a>,
    context: &Context<'_>,
) -> Result<()> {
    let mut variant = 0;
    while variant < interface.variants() && interface.knob_inputs().next().is_some() {
        context.limits.check(Limit::Variants, interface.variants(), "variants")?;
        let bindings = interface.bindings(variant);
        let mut scope = Scope::new(tree, &bindings, &context.limits)?;
        let input = scope.model().err().and(scope.structural_input);
        variant = if input.is_some_and(|input| interface.make_structural(input)) { 0 } else { variant + 1 };
    }
    context.limits.check(Limit::Variants, interface.variants(), "variants")
}

/// A variant whose constants make it no Markov chain is kept as one that is invalid at every
/// point, which a plan skips. It is an error only if they all are.
pub(crate) fn solve_all<'a>(
    tree: &Tree<'a>,
    interface: &Interface<'a>,
    fragmentation: Fragmentation,
    context: &mut Context<'_>,
) -> Result<Variants> {
    let (mut all, mut invalid) = (Variants::default(), Vec::new());
    for variant in 0..interface.variants() {
        context.conditions = Default::default();
        if let Some(outline) = &mut context.outline {
            let choices = interface.choices(variant).filter(|(knob, _)| knob.labels.len() > 1);
            let choices = choices.map(|(knob, choice)| format!("{}={}", knob.name.text, knob.labels[choice]));
            let mut choices: Vec<String> = choices.collect();
            choices.reverse();
            outline.begin_variant(&choices.join(", "), context.circuit.len());
        }
        let bindings = interface.bindings(variant);
        let model = Scope::new(tree, &bindings, &context.limits).and_then(|mut scope| scope.model());
        let Err(mut problem) =
            model.and_then(|model| all.add(tree, &model, &interface.parameters, fragmentation, context))
        else {
            continue;
        };
        for (knob, choice) in interface.choices(variant) {
            problem = problem.note(format!("with the knob {} at {}", knob.name.text, knob.labels[choice]));
        }
        let Some((rule, span)) = problem.broken_rule() else { return Err(problem) };
        let condition =
            Condition { node: NodeId::ZERO, check: Check::One, rule, line: context.lines.of(span), is_deferred: false };
        all.variants.push(Variant { answers: Vec::new(), conditions: vec![condition], trigger: None });
        invalid.push((variant, problem));
    }
    let Some(valid) = all.variants.iter().find(|variant| !variant.answers.is_empty()) else {
        return Err(invalid.swap_remove(0).1);
    };
    let blank: Vec<Answer> = valid
        .answers
        .iter()
        .map(|&it| Answer { value: NodeId::ZERO, bound: NodeId::ZERO, excess: None, ..it })
        .collect();
    invalid.into_iter().for_each(|(variant, _)| all.variants[variant].answers.clone_from(&blank));
    Ok(all)
}

impl Variants {
    fn add(
        &mut self,
        tree: &Tree<'_>,
        model: &Model<'_>,
        parameters: &[Parameter<'_>],
        fragmentation: Fragmentation,
        context: &mut Context<'_>,
    ) -> Result<()> {
        for (property, &term) in tree.properties.iter().zip(&model.properties) {
            let (span, is_bool) = (tree.exprs.span(property.expr), model.terms[term].ty == Type::Bool);
            match property.role {
                Some(flag::REQUIRED) if !is_bool => {
                    return Err(Problem::at(span, "a requirement is true or false, but this is a number")
                        .help("give it a threshold, as in P>=0.99, or move it to [properties]"));
                }
                Some(flag::MINIMIZE | flag::MAXIMIZE) if is_bool => {
                    return Err(
                        Problem::at(span, "an objective is a number, but this is true or false").help("ask with `=?`")
                    );
                }
                _ => {}
            }
        }
        (0..).zip(parameters).for_each(|(input, parameter)| require_range(input, parameter, context));
        let chain = explore(model, context)?;
        context.outline.iter_mut().for_each(|outline| outline.end_chain(context.circuit.len()));
        let (mut answers, is_first) = (Vec::new(), self.variants.iter().all(|variant| variant.answers.is_empty()));
        let solutions = solve(model, &chain, fragmentation, context)?;
        for (index, (mut answer, systems)) in solutions.answers.into_iter().enumerate() {
            self.fragment_count += systems.iter().map(|solved| solved.parts.len() as u64).sum::<u64>();
            if is_first {
                self.fragments.extend(structure::fragments(model, &chain, index, &systems));
                self.systems.extend(systems.iter().filter_map(|it| structure::system(model, &chain, index, it)));
            }
            context.outline.iter_mut().for_each(|it| it.add_property(model, &chain, index, answer, &systems));
            let implied = if answer.flags & flag::COMPARED != 0 { flag::REQUIRED } else { 0 };
            answer.flags |= tree.properties[index].role.unwrap_or(implied);
            answers.push(answer);
        }
        let mut conditions = std::mem::take(&mut context.conditions).finish(&context.circuit);
        conditions.extend(solutions.unreached.conditions);
        self.variants.push(Variant { answers, conditions, trigger: solutions.unreached.trigger });
        Ok(())
    }
}

fn require_range(input: u32, parameter: &Parameter<'_>, Context { circuit, conditions, .. }: &mut Context<'_>) {
    if (parameter.min, parameter.max) == (Some(0.0), Some(1.0)) {
        return conditions.require(circuit.input(input), Check::Unit, Rule::Range, 0);
    }
    for (end, is_lower) in [(parameter.min, true), (parameter.max, false)] {
        let Some(end) = end else { continue };
        let (value, end) = (circuit.input(input), circuit.constant(end));
        let room = circuit.apply(Op::Sub, &if is_lower { [value, end] } else { [end, value] });
        conditions.require(room, Check::NonNegative, Rule::Range, 0);
    }
}
