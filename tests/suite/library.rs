//! Each call of the compiler's public interface, on one small model.

use fpmc_offline::{Compiler, Error, Limit, Source, Summary};
use fpmc_runtime::Program;

/// A link that tries `N = 2` times, each with probability `p = 0.5`.
fn model() -> Source {
    let text = "dtmc
        const double p = 0.5;
        const int N = 2;
        module link
          tries : [0..N]; sent : bool;
          [] !sent & tries<N -> p:(sent'=true) + 1-p:(tries'=tries+1);
        endmodule";
    Source::new("link.pm", text)
}

fn link() -> Compiler {
    Compiler::new(model()).properties(Source::new("link.pctl", "P=? [ F sent ]"))
}

#[test]
fn a_program_loads_and_holds_its_summary() -> Result<(), Error> {
    let compiled = link().compile()?;
    assert!(compiled.bytes().starts_with(b"FPMC"));
    assert_eq!(compiled.summary().states, 5);
    assert_eq!(compiled.summary().transitions, 7);
    let program = Program::load(compiled.bytes()).unwrap();
    assert_eq!(Summary::of(&program).as_ref(), Some(compiled.summary()));
    Ok(())
}

#[test]
fn compiling_twice_gives_the_same_bytes() -> Result<(), Error> {
    let compiler = link();
    assert_eq!(compiler.compile()?.bytes(), compiler.compile()?.bytes());
    Ok(())
}

#[test]
fn a_model_and_a_spec_are_read_from_files() -> Result<(), Error> {
    assert!(Source::read("../examples/fx/fx.pm").is_ok());
    assert_eq!(Compiler::from_spec("../examples/fx/fx.toml")?.compile()?.summary().states, 29);
    Ok(())
}

#[test]
fn a_property_may_name_a_constant() {
    assert!(Compiler::new(model()).properties(Source::new("lost", "P=? [ F tries=N ]")).compile().is_ok());
}

#[test]
fn constants_are_fixed_or_freed() -> Result<(), Error> {
    assert_eq!(link().constant("N", 3).compile()?.summary().states, 7);
    assert!(link().parameter("p").compile()?.summary().operations > 0);
    Ok(())
}

#[test]
fn only_a_model_with_more_parameters_than_beta_is_fragmented() -> Result<(), Error> {
    let fragmented = link().parameter("p").alpha(5);
    assert!(fragmented.clone().beta(0).compile()?.summary().fragments > 0);
    assert_eq!(fragmented.beta(1).compile()?.summary().fragments, 0);
    Ok(())
}

#[test]
fn a_limit_can_be_lowered_and_raised() {
    assert_eq!(Limit::States.default_value(), 10_000_000);
    assert!(link().limit(Limit::States, 4).compile().is_err());
    assert!(link().limit(Limit::States, 50_000_000).compile().is_ok());
}

#[test]
fn an_error_names_its_place_and_the_mend() {
    let misspelt_constant = link().constant("n", 3).compile().unwrap_err();
    assert!(misspelt_constant.to_string().contains("did you mean `N`?"));
    let misspelt_variable = Compiler::new(model()).properties(Source::new("mine", "P=? [ F snt ]")).compile();
    assert!(misspelt_variable.unwrap_err().to_string().contains("mine:1:9"));
}
