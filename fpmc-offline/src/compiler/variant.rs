//! Runs the stages from `model` to `solve` once for each variant. A variant is one combination of the choices of
//! the structural knobs, which are those that cannot be inputs of the circuit.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op, flag};

use super::input::Input;
use crate::base::error::{Problem, Result};
use crate::base::limits::{Limit, Limits};
use crate::chain::{Chain, Context, explore};
use crate::circuit::{Condition, Conditions, NodeId};
use crate::emit::Variant;
use crate::interface::{Interface, Parameter};
use crate::model::{Model, Scope, Separation};
use crate::solve::{Answer, Apart, Options, Solver, require_certainty};
use crate::syntax::ast::{Role, Tree, Type};
use crate::view::Views;

/// Makes structural each tunable knob that sets a constant whose value is needed at compile time, as in a guard.
///
/// Such a knob shows when resolving a variant fails on one of its inputs. Other problems are left for
/// [`solve_variants`] to report.
pub(super) fn find_structural_knobs<'a>(tree: &Tree<'a>, interface: &mut Interface<'a>, limits: &Limits) -> Result<()> {
    let mut variant = 0;
    while variant < interface.variants() && interface.knob_inputs().next().is_some() {
        limits.check(Limit::Variants, interface.variants(), "variants")?;
        let bindings = interface.bindings(variant);
        let mut scope = Scope::new(tree, &bindings, limits)?;
        if scope.model().is_err()
            && let Some(input) = scope.structural_input
            && interface.make_structural(input)
        {
            // One more structural knob renumbers the variants, so the search starts again.
            variant = 0;
        } else {
            variant += 1;
        }
    }
    limits.check(Limit::Variants, interface.variants(), "variants")
}

/// Solves every variant. One whose constants break a rule of Markov chains is kept as a variant that is invalid at
/// every point, and a plan skips it. That is an error only if every variant breaks a rule.
pub(super) fn solve_variants(
    input: &Input<'_>,
    options: Options,
    context: &mut Context<'_>,
    views: &mut Views,
) -> Result<Vec<Variant>> {
    let interface = &input.interface;
    let mut live = Vec::new();
    let mut variants = Vec::new();
    let mut first_problem = None;
    for number in 0..interface.variants() {
        views.begin_variant(|| title(interface, number), context.circuit.len());
        match solve_variant(input, number, options, context, &mut live, views) {
            Ok(variant) => variants.push(variant),
            Err(problem) => {
                let problem = with_choices(problem, interface, number);
                let Some((rule, span)) = problem.broken_rule() else { return Err(problem) };
                variants.push(never_valid(rule, context.lines.of(span)));
                first_problem.get_or_insert(problem);
            }
        }
    }
    match first_problem {
        Some(problem) if variants.iter().all(|variant| variant.answers.is_empty()) => Err(problem),
        _ => Ok(with_blank_answers(variants)),
    }
}

/// `live` marks the nodes that earlier properties need, in any variant. See [`Solver::new`].
fn solve_variant(
    input: &Input<'_>,
    number: usize,
    options: Options,
    context: &mut Context<'_>,
    live: &mut Vec<bool>,
    views: &mut Views,
) -> Result<Variant> {
    let Input { tree, interface, .. } = input;
    let bindings = interface.bindings(number);
    let mut model = Scope::new(tree, &bindings, &context.limits)?.model()?;
    check_roles(tree, &model)?;

    // An earlier variant that failed may have left its conditions behind.
    context.conditions = Conditions::default();
    for (index, parameter) in (0..).zip(&interface.parameters) {
        require_range(index, parameter, context);
    }
    let calls_before = context.circuit.calls.len();
    let (chain, apart) = explore_whole_or_parts(&mut model, options, context, live)?;
    if context.circuit.calls.len() > calls_before {
        views.note_parts();
    }
    views.end_chain(context.circuit.len());

    let mut solver = Solver::new(&model, &chain, options, &apart, context, live);
    let mut answers = Vec::new();
    for (index, &property) in model.properties.iter().enumerate() {
        let (mut answer, systems) = solver.solve(property)?;
        views.add_property(&model, &chain, index, answer, &systems);
        answer.flags |= role_flag(tree.properties[index].role, answer);
        answers.push(answer);
    }
    let results: Vec<NodeId> = answers.iter().flat_map(|answer| answer.nodes()).collect();
    // The conditions that a point reaches no state in which it would divide by zero.
    let mut unreached = solver.unreached(&results);
    unreached.extend(apart.unreached, &mut context.circuit);
    require_certainty(&mut context.circuit, &answers, &mut context.conditions);
    views.end_variant();

    let mut conditions = std::mem::take(&mut context.conditions).finish(&context.circuit);
    conditions.extend(unreached.conditions);
    Ok(Variant { answers, conditions, trigger: unreached.trigger })
}

/// Solves what can be solved in independent parts of `model`, and builds the chain that is needed for the rest. If there
/// is no rest, the model loses its commands, and the chain is its initial state alone.
fn explore_whole_or_parts(
    model: &mut Model<'_>,
    options: Options,
    context: &mut Context<'_>,
    live: &mut Vec<bool>,
) -> Result<(Chain, Apart)> {
    let Ok(Some(separation)) = Separation::of(model) else { return Ok((explore(model, context)?, Apart::default())) };
    let conditions = context.conditions.clone();
    let size_before = context.size;
    let Ok(apart) = Apart::solve(&separation, options, context, live) else {
        // The whole model may be right where a part is not, as when one reward item makes up for a negative one. If it
        // is wrong too, its own problem names a state of all the modules.
        context.conditions = conditions;
        context.size = size_before;
        return Ok((explore(model, context)?, Apart::default()));
    };
    if !separation.is_complete {
        context.size = size_before;
        return Ok((explore(model, context)?, apart));
    }
    model.commands.clear();
    model.rewards.clear();
    let size_of_parts = std::mem::take(&mut context.size);
    let chain = explore(model, context)?;
    context.size = size_of_parts;
    Ok((chain, apart))
}

/// Refuses a property whose type does not suit the table of the spec that it stands in.
fn check_roles(tree: &Tree<'_>, model: &Model<'_>) -> Result<()> {
    for (property, &term) in tree.properties.iter().zip(&model.properties) {
        let span = tree.exprs.span(property.expr);
        let is_bool = model.terms[term].ty == Type::Bool;
        match property.role {
            Some(Role::Required) if !is_bool => {
                let problem = Problem::at(span, "a requirement is true or false, but this is a number");
                return Err(problem.help("give it a threshold, as in P>=0.99, or move it to [properties]"));
            }
            Some(Role::Minimize | Role::Maximize) if is_bool => {
                let problem = Problem::at(span, "an objective is a number, but this is true or false");
                return Err(problem.help("ask with `=?`"));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Outside a spec a property has no role of its own, and is a requirement if it has a threshold.
fn role_flag(role: Option<Role>, answer: Answer) -> u32 {
    match role {
        Some(Role::Required) => flag::REQUIRED,
        Some(Role::Minimize) => flag::MINIMIZE,
        Some(Role::Maximize) => flag::MAXIMIZE,
        None if answer.flags & flag::COMPARED != 0 => flag::REQUIRED,
        Some(Role::Reported) | None => 0,
    }
}

/// Makes a point invalid where the parameter, which is `input` of the circuit, is outside its range.
fn require_range(input: u32, parameter: &Parameter<'_>, context: &mut Context<'_>) {
    // A range comes from the spec, and not from a line of the model, so each condition has the line 0.
    let Context { circuit, conditions, .. } = context;
    if parameter.min == Some(0.0) && parameter.max == Some(1.0) {
        conditions.require(circuit.input(input), Check::Unit, Rule::Range, 0);
        return;
    }
    if let Some(min) = parameter.min {
        let value = circuit.input(input);
        let min = circuit.constant(min);
        conditions.require(circuit.apply(Op::Sub, &[value, min]), Check::NonNegative, Rule::Range, 0);
    }
    if let Some(max) = parameter.max {
        let value = circuit.input(input);
        let max = circuit.constant(max);
        conditions.require(circuit.apply(Op::Sub, &[max, value]), Check::NonNegative, Rule::Range, 0);
    }
}

/// A variant that is invalid at every point: its one condition is that 0 equals 1. It has no answers until
/// [`with_blank_answers`] adds them.
pub(super) fn never_valid(rule: Rule, line: u32) -> Variant {
    let condition = Condition { node: NodeId::ZERO, check: Check::One, rule, line, is_deferred: false };
    Variant { answers: Vec::new(), conditions: vec![condition], trigger: None }
}

/// Gives each variant that is never valid answers of 0, since all variants have the same outputs.
pub(super) fn with_blank_answers(mut variants: Vec<Variant>) -> Vec<Variant> {
    let Some(valid) = variants.iter().find(|variant| !variant.answers.is_empty()) else { return variants };
    let blank = |&answer: &Answer| Answer { value: NodeId::ZERO, bound: NodeId::ZERO, excess: None, ..answer };
    let blanks: Vec<Answer> = valid.answers.iter().map(blank).collect();
    for variant in &mut variants {
        if variant.answers.is_empty() {
            variant.answers.clone_from(&blanks);
        }
    }
    variants
}

/// The choices that tell a variant from the others, as in `a=1, b=fast`.
fn title(interface: &Interface<'_>, variant: usize) -> String {
    let mut choices = Vec::new();
    for (knob, choice) in interface.choices(variant) {
        if knob.labels.len() > 1 {
            choices.push(format!("{}={}", knob.name.text, knob.labels[choice]));
        }
    }
    choices.reverse();
    choices.join(", ")
}

/// `problem`, with a note of each choice that makes the variant.
fn with_choices(mut problem: Problem, interface: &Interface<'_>, variant: usize) -> Problem {
    for (knob, choice) in interface.choices(variant) {
        problem = problem.note(format!("with the knob {} at {}", knob.name.text, knob.labels[choice]));
    }
    problem
}
