//! Each call of the compiler's public interface, on one small model.

use fpmc_offline::{Compiler, Error, Limit, Source, Summary};
use fpmc_runtime::Program;
use fpmc_runtime::format::checksum;
use fpmc_runtime::internal::ProgramParts;

use crate::support::spec_compiler;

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

/// The bytes are put together by hand, as `docs/format.md` specifies them.
#[test]
fn the_hash_of_the_interface_and_the_notes_are_as_specified() -> Result<(), Error> {
    let model = "dtmc const double p; const double q; const double idle;
        module m s : [0..2]; [] s=0 -> p*q:(s'=1) + 1-p*q:(s'=2); endmodule";
    let spec = "[knobs]\nq = [0.5, 1]\n[properties]\nsent = 'P=? [ F s=1 ]'";
    let compiled = spec_compiler(model, spec)?.properties(Source::new("more", "P=? [ F s=2 ]")).compile()?;
    let program = Program::load(compiled.bytes()).unwrap();

    let parameters = b"\x01p";
    let properties = b"\x01\x04sent\x01\x0dP=? [ F s=2 ]";
    let knobs = b"\x01q\x08\x030.5\x031.0\x00";
    let hash = u64::from(checksum(&[&parameters[..], properties, knobs].concat()));
    assert_eq!(program.properties().last().unwrap().id().to_bits(), hash << 32 | 2 << 28 | 1);

    let states_transitions_fragments = [3, 4, 0];
    let operations = [compiled.summary().operations as u8];
    let unused_parameters = b"\x01\x04idle";
    let first_fragments = [0];
    let notes = [&states_transitions_fragments[..], &operations, unused_parameters, &first_fragments].concat();
    assert_eq!(program.body().notes, notes);
    Ok(())
}
