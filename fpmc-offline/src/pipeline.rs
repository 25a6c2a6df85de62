//! The stages, in order: parse, bind the interface, select the properties, solve each variant, package.

use fpmc_runtime::format::{FORMAT_1, FORMAT_2};

use crate::context::Context;
use crate::emit::Variant;
use crate::error::{self, Problem, Result};
use crate::export::Expressions;
use crate::interface::Interface;
use crate::model::Scope;
use crate::package::{Contents, package};
use crate::solve::Fragmentation;
use crate::source::Span;
use crate::syntax::ast::{Name, Property, Tree};
use crate::syntax::{Parser, on_one_line};
use crate::{Compiled, Compiler, Error, Limit, Source, Summary, spec, variant};

/// The most fragments that a program's notes list.
const NOTED_FRAGMENTS: usize = 48;

/// The sources, read and bound.
pub(crate) struct Input<'a> {
    /// With only the properties that are to be computed.
    pub tree: Tree<'a>,
    pub interface: Interface<'a>,
    /// Of each source, the model's first.
    pub texts: &'a [&'a str],
    warnings: Vec<String>,
}

pub(crate) fn compile(compiler: &Compiler) -> std::result::Result<Compiled, Error> {
    with_input(compiler, |input| stages(compiler, input))
}

/// Reads the sources for `work`, and shows any problem over them.
pub(crate) fn with_input<T>(
    compiler: &Compiler,
    work: impl FnOnce(Input<'_>) -> Result<T>,
) -> std::result::Result<T, Error> {
    let formulas: Vec<Option<Source>> =
        compiler.spec.properties.iter().map(|it| unescaped(&compiler.spec_source, it)).collect();
    let files = [&compiler.model, &compiler.spec_source].into_iter().chain(&compiler.properties);
    let sources: Vec<&Source> = files.chain(formulas.iter().flatten()).collect();
    let texts: Vec<&str> = sources.iter().map(|source| source.text.as_str()).collect();
    read(compiler, &sources, &texts).and_then(work).map_err(|problem| problem.render(&sources))
}

fn read<'a>(compiler: &'a Compiler, sources: &[&Source], texts: &'a [&'a str]) -> Result<Input<'a>> {
    let mut tree = parse(compiler, texts)?;
    let interface = Interface::new(&tree, compiler)?;
    let bindings = interface.bindings_at(|knob| interface.knobs[knob].start);
    let mut scope = Scope::new(&tree, &bindings, &compiler.limits)?;
    scope.declare_modules()?;
    let selected = compiler.selection.select(&tree.properties, &mut scope)?;
    let unknown_names = scope.unknown_names();
    selected.apply(&mut tree);
    let warnings = error::warnings([selected.warnings, unknown_names].concat(), sources);
    Ok(Input { tree, interface, texts, warnings })
}

/// Where in the spec's text a property's formula stands, unless it was written with escapes.
fn verbatim(text: &str, property: &spec::Property) -> Option<Span> {
    let spec::Key { text: formula, span } = &property.formula;
    let start = span.start + text[span.range()].find(formula.as_str())? as u32;
    Some(Span { start, end: start + formula.len() as u32, ..*span })
}

/// A source of its own for a formula with escapes, which keeps it on its line.
fn unescaped(spec: &Source, property: &spec::Property) -> Option<Source> {
    verbatim(&spec.text, property).is_none().then(|| {
        let blank = spec.text[..property.formula.span.start as usize].matches('\n').count();
        Source::new(&spec.name, "\n".repeat(blank) + &property.formula.text)
    })
}

fn parse<'a>(compiler: &'a Compiler, texts: &[&'a str]) -> Result<Tree<'a>> {
    texts.iter().try_for_each(|text| compiler.limits.check(Limit::FileSize, text.len(), "bytes in a source"))?;
    let whole = |source: usize| Span { source: source as u32, start: 0, end: texts[source].len() as u32 };
    let (mut tree, limits, files) = (Tree::default(), &compiler.limits, 2..2 + compiler.properties.len());
    Parser::new(&mut tree, limits, texts[0], whole(0))?.model()?;
    let mut unescaped = files.end - 1;
    for property in &compiler.spec.properties {
        let span = verbatim(texts[spec::SOURCE as usize], property).unwrap_or_else(|| {
            unescaped += 1;
            whole(unescaped)
        });
        let expr = Parser::new(&mut tree, limits, texts[span.source as usize], span)?.formula()?;
        let name = Some(Name { text: &property.name.text, span: property.name.span });
        tree.properties.push(Property { name, expr, role: Some(property.role) });
    }
    files
        .into_iter()
        .try_for_each(|source| Parser::new(&mut tree, limits, texts[source], whole(source))?.properties())?;
    if tree.properties.is_empty() {
        return Err(Problem::new("there is no property to compute")
            .help("give a property file, or -p 'P=? [ F \"label\" ]', or [requirements] in a spec"));
    }
    Ok(tree)
}

fn stages(compiler: &Compiler, input: Input<'_>) -> Result<Compiled> {
    let Input { ref tree, mut interface, texts, warnings } = input;
    let mut context = Context::new(compiler, texts[0]);
    variant::find_structural_knobs(tree, &mut interface, &context)?;
    for input in interface.complemented_inputs() {
        context.circuit.complement_is_next(input);
    }
    let fragmentation = match compiler.alpha {
        Some(0) => return Err(Problem::new("alpha must be at least 1")),
        _ if interface.parameters.len() + interface.knob_inputs().count() <= compiler.beta => Fragmentation::Never,
        Some(alpha) => Fragmentation::Alpha(alpha),
        None => Fragmentation::Automatic,
    };
    let variant::Variants { mut variants, fragments, fragment_count, systems } =
        variant::solve_all(tree, &interface, fragmentation, &mut context)?;
    let expressions =
        context.outline.take().map(|it| Expressions::of_circuit(&context.circuit, &variants, &interface, it));
    context.circuit = context.circuit.polished(variants.iter_mut().flat_map(Variant::roots).collect());
    let mut summary = Summary {
        states: context.states as u64,
        transitions: context.transitions as u64,
        fragments: fragment_count,
        first_fragments: fragments.iter().take(NOTED_FRAGMENTS).map(|view| view.note.clone()).collect(),
        ..Summary::default()
    };
    let mut properties = Vec::new();
    for property in &tree.properties {
        let span = tree.exprs.span(property.expr);
        properties.push((property.name.map_or("", |name| name.text), on_one_line(texts[span.source as usize], span)?));
    }
    let least_format = if context.needs_full_range { FORMAT_2 } else { FORMAT_1 };
    let contents =
        Contents { variants: &variants, interface: &interface, properties, spec: &compiler.spec, least_format };
    let bytes = package(&mut context.circuit, &contents, &mut summary);
    compiler.limits.check(
        Limit::Work,
        summary.operations.try_into().unwrap_or(usize::MAX),
        "operations in one evaluation",
    )?;
    Ok(Compiled { bytes, expressions: expressions.map(Box::new), summary, fragments, systems, warnings })
}
