//! Any bytes in, as a model, a property file or a spec; a panic out, if the compiler or its program
//! does wrong by them. The fuzz targets include this file. Each check says whether its input compiled.

use fpmc_offline::internal::{decode_source, parse_spec};
use fpmc_offline::{Compiler, Error, Limit, Method, Source};
use fpmc_runtime::{Program, Property};

const HOST: &str = include_str!("../../../fuzz/seeds/host.pm");
/// In a model's input, what follows this is its properties.
const PROPERTIES: &[u8] = b"//properties";
/// The properties of a model whose input has none. Every model has these labels.
const DEFAULT_PROPERTIES: &[u8] = b"P=? [ F \"deadlock\" ]; S=? [ \"init\" ]";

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
/// A program with more configurations is not searched. Within those limits, nothing else can make a search slow.
const MOST_CONFIGURATIONS: u32 = 64;

pub fn model(bytes: &[u8]) -> bool {
    let (model, properties) = match bytes.windows(PROPERTIES.len()).position(|window| window == PROPERTIES) {
        Some(place) => bytes.split_at(place),
        None => (bytes, DEFAULT_PROPERTIES),
    };
    let compiler = decode_source("m.pm".into(), model).and_then(|model| with_properties(model, properties));
    check(compiler, bytes)
}

pub fn property(bytes: &[u8]) -> bool {
    let compiler = with_properties(host(), bytes).map(|compiler| compiler.parameter("q"));
    check(compiler, bytes)
}

pub fn spec(bytes: &[u8]) -> bool {
    let compiler = decode_source("s.toml".into(), bytes).and_then(|spec| parse_spec(spec, |_| Ok(host())));
    check(compiler, bytes)
}

/// The model that property files and specs are about.
fn host() -> Source {
    Source::new("host.pm", HOST)
}

fn with_properties(model: Source, properties: &[u8]) -> Result<Compiler, Error> {
    Ok(Compiler::new(model).properties(decode_source("m.pctl".into(), properties)?))
}

/// Runs the program that was made of `input`, or else checks the error. Says whether there was a program.
fn check(compiler: Result<Compiler, Error>, input: &[u8]) -> bool {
    let compiled = compiler.and_then(|compiler| with_options(compiler, input).compile());
    match &compiled {
        Ok(compiled) => run(&Program::load(compiled.bytes()).expect("a compiled program loads")),
        Err(error) => assert!(error.to_string().len() > "error: ".len(), "an error with no cause"),
    }
    compiled.is_ok()
}

fn with_options(mut compiler: Compiler, input: &[u8]) -> Compiler {
    for (limit, value) in LIMITS {
        compiler = compiler.limit(limit, value);
    }
    // Small models are fragmented or iterated only on request. One input in four, by its length, makes each request.
    match input.len() % 4 {
        0 => compiler.beta(0).alpha(3),
        1 => compiler.method(Method::Iterative),
        _ => compiler,
    }
}

/// Evaluates and plans at a few points, in each of which the parameters alternate between two values.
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
                if is_probability(&property) {
                    let value = outcome.value();
                    assert!((0.0..=1.0 + 1e-9).contains(&value), "{} is {value} at {point:?}", property.text());
                }
            }
        }
        Err(error @ fpmc_runtime::Error::InvalidPoint(_)) => assert!(!program.explain(error).to_string().is_empty()),
        Err(error) => panic!("{error} at {point:?}"),
    }
}

/// Whether it is one `P` or `S` operator, with no filter and no arithmetic around it.
fn is_probability(property: &Property<'_>) -> bool {
    let text = property.text();
    let starts_with_operator = text.starts_with("P=?") || text.starts_with("S=?");
    let has_filter = text.contains('{');
    starts_with_operator && !has_filter && text.find(']') == Some(text.len() - 1)
}

/// The plan is the same with lanes and without, and an evaluation bears it out.
fn plan(program: &Program<'_>, point: &[f64]) {
    let search = |length| program.plan(program.start_configuration(), point, &mut vec![f64::NAN; length]);
    let plan = search(program.search_len());
    assert_eq!(plan, search(program.fast_search_len()), "at {point:?}");
    if let Ok(plan) = plan {
        let mut workspace = vec![f64::NAN; program.workspace_len()];
        let evaluation = program.evaluate_in(plan.configuration, point, &mut workspace);
        assert_eq!(evaluation.map(|evaluation| evaluation.is_satisfied()), Ok(plan.is_feasible), "at {point:?}");
    }
}
