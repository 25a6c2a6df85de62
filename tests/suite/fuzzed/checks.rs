//! Any bytes in, as a model, a property file or a spec; a panic out, if the compiler or its program
//! does wrong by them. The fuzz targets include this file. Each check says whether its input compiled.

use fpmc_offline::internal::{decode_source, parse_spec};
use fpmc_offline::{Compiler, Error, Limit, Source};
use fpmc_runtime::{Program, Property};

const HOST: &str = include_str!("../../../fuzz/seeds/host.pm");
/// In a model's input, what follows this is its properties.
const PROPERTIES: &[u8] = b"//properties";

/// Low enough that any case is quick.
const LIMITS: [(Limit, u64); 7] = [
    (Limit::Nesting, 64),
    (Limit::States, 200),
    (Limit::Transitions, 1000),
    (Limit::Steps, 300),
    (Limit::Variants, 8),
    (Limit::Circuit, 10_000),
    (Limit::Work, 200_000),
];
/// A search may take longer only by having more configurations.
const MOST_CONFIGURATIONS: u32 = 64;

pub fn model(bytes: &[u8]) -> bool {
    let (model, properties) = match bytes.windows(PROPERTIES.len()).position(|it| it == PROPERTIES) {
        Some(place) => bytes.split_at(place),
        None => (bytes, &b"P=? [ F \"deadlock\" ]; S=? [ \"init\" ]"[..]),
    };
    let sources = decode_source("m.pm".into(), model).and_then(|model| with_properties(model, properties));
    compile(sources, bytes)
}

pub fn property(bytes: &[u8]) -> bool {
    compile(with_properties(Source::new("host.pm", HOST), bytes).map(|it| it.parameter("q")), bytes)
}

pub fn spec(bytes: &[u8]) -> bool {
    let spec = decode_source("s.toml".into(), bytes);
    compile(spec.and_then(|spec| parse_spec(spec, |_| Ok(Source::new("host.pm", HOST)))), bytes)
}

fn with_properties(model: Source, properties: &[u8]) -> Result<Compiler, Error> {
    Ok(Compiler::new(model).properties(decode_source("m.pctl".into(), properties)?))
}

fn compile(compiler: Result<Compiler, Error>, bytes: &[u8]) -> bool {
    let compiled = compiler.and_then(|compiler| {
        let compiler = LIMITS.into_iter().fold(compiler, |compiler, (limit, value)| compiler.limit(limit, value));
        // Small models are fragmented only on request, so the input's length makes one.
        match bytes.len() % 4 {
            0 => compiler.beta(0).alpha(3).compile(),
            _ => compiler.compile(),
        }
    });
    match &compiled {
        Ok(compiled) => run(&Program::load(compiled.bytes()).expect("a compiled program loads")),
        Err(error) => assert!(error.to_string().len() > "error: ".len(), "an error with no cause"),
    }
    compiled.is_ok()
}

fn run(program: &Program<'_>) {
    for values in [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0], [0.5, 0.25], [-2.0, 3.0]] {
        let point: Vec<f64> = values.into_iter().cycle().take(program.parameter_count()).collect();
        evaluate(program, &point);
        if program.configurations() <= MOST_CONFIGURATIONS {
            plan(program, &point);
        }
    }
}

fn evaluate(program: &Program<'_>, point: &[f64]) {
    match program.evaluate(point, &mut vec![f64::NAN; program.workspace_len()]) {
        Ok(evaluation) => {
            for (property, outcome) in program.properties().zip(evaluation.outcomes()) {
                let (text, value) = (property.text(), outcome.value());
                let is_in_range = (0.0..=1.0 + 1e-9).contains(&value);
                assert!(is_in_range || !is_probability(&property), "{text} is {value} at {point:?}");
            }
        }
        Err(error @ fpmc_runtime::Error::InvalidPoint(_)) => assert!(!program.explain(error).to_string().is_empty()),
        Err(error) => panic!("{error} at {point:?}"),
    }
}

/// Whether it is one `P` or `S` operator, with no filter and no arithmetic around it.
fn is_probability(property: &Property<'_>) -> bool {
    let text = property.text();
    ["P=?", "S=?"].iter().any(|start| text.starts_with(start))
        && text.find(']') == Some(text.len() - 1)
        && !text.contains('{')
}

/// The plan is the same with lanes and without, and an evaluation bears it out.
fn plan(program: &Program<'_>, point: &[f64]) {
    let search = |length| program.plan(program.start_configuration(), point, &mut vec![f64::NAN; length]);
    let plan = search(program.search_len());
    assert_eq!(plan, search(program.fast_search_len()), "at {point:?}");
    if let Ok(plan) = plan {
        let mut workspace = vec![f64::NAN; program.workspace_len()];
        let evaluation = program.evaluate_in(plan.configuration, point, &mut workspace);
        assert_eq!(evaluation.map(|it| it.is_satisfied()), Ok(plan.is_feasible), "at {point:?}");
    }
}
