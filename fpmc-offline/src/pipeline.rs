//! The stages, in order: parse, resolve, explore, solve, package.

use fpmc_runtime::format::flag;

use crate::chain::explore;
use crate::circuit::Circuit;
use crate::context::Context;
use crate::emit::Variant;
use crate::error::{Problem, Result};
use crate::interface::Interface;
use crate::model::Scope;
use crate::package::package;
use crate::solve::{Fragmentation, solve};
use crate::source::{Lines, Span};
use crate::syntax::Parser;
use crate::syntax::ast::Tree;
use crate::{Compiled, Compiler, Error, Source, Summary, structure};

/// The most fragments that a program's notes list.
const NOTED_FRAGMENTS: usize = 48;

pub(crate) fn compile(compiler: &Compiler) -> std::result::Result<Compiled, Error> {
    let sources: Vec<&Source> = std::iter::once(&compiler.model).chain(&compiler.properties).collect();
    stages(compiler, &sources).map_err(|problem| problem.render(&sources))
}

fn stages(compiler: &Compiler, sources: &[&Source]) -> Result<Compiled> {
    let limits = compiler.limits;
    let texts: Vec<&str> = sources.iter().map(|source| source.text.as_str()).collect();
    let mut tree = Tree::default();
    for (source, text) in (0..).zip(&texts) {
        let end = u32::try_from(text.len()).map_err(|_| Problem::new("a source is longer than 4 GiB"))?;
        let parser = Parser::new(&mut tree, &limits, text, Span { source, start: 0, end })?;
        if source == 0 { parser.model()? } else { parser.properties()? }
    }
    if tree.properties.is_empty() {
        return Err(
            Problem::new("there is no property to compute").help("give a property file, or -p 'P=? [ F \"label\" ]'")
        );
    }
    let interface = Interface::new(&tree, &texts, &compiler.constants, &compiler.parameters, &limits)?;
    let fragmentation = match compiler.alpha {
        Some(0) => return Err(Problem::new("alpha must be at least 1")),
        _ if interface.parameters.len() <= compiler.beta => Fragmentation::Never,
        Some(alpha) => Fragmentation::Alpha(alpha),
        None => Fragmentation::Automatic,
    };
    let (live, conditions, states, transitions) = Default::default();
    let (progress, lines, circuit) = (&*compiler.progress, Lines::new(texts[0]), Circuit::new());
    let mut context = Context { limits, progress, lines, circuit, live, conditions, states, transitions };

    let model = Scope::new(&tree, &interface.bindings, &limits)?.model()?;
    let chain = explore(&model, &mut context)?;
    let (mut summary, mut fragments, mut answers) = (Summary::default(), Vec::new(), Vec::new());
    for (property, (mut answer, systems)) in solve(&model, &chain, fragmentation, &mut context)?.into_iter().enumerate()
    {
        summary.fragments += systems.iter().map(|solved| solved.parts.len() as u64).sum::<u64>();
        fragments.extend(structure::fragments(&model, &chain, property, &systems));
        answer.flags |= if answer.flags & flag::COMPARED != 0 { flag::REQUIRED } else { 0 };
        answers.push(answer);
    }
    drop(chain);
    let variant = Variant { answers, conditions: std::mem::take(&mut context.conditions).finish(&context.circuit) };

    (summary.states, summary.transitions) = (context.states as u64, context.transitions as u64);
    summary.first_fragments = fragments.iter().take(NOTED_FRAGMENTS).map(|view| view.note.clone()).collect();
    let bytes = package(&mut context.circuit, &[variant], &interface, &mut summary);
    Ok(Compiled { bytes, summary, fragments })
}
