//! Damaged programs are refused, and a program that loads keeps to the memory that it is given.

mod adaptive;
mod aimed;
mod draft;
mod mutated;

use fpmc_offline::{Limit, Method};
use fpmc_runtime::format::{MAGIC, VERSION};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Configuration, Error, KnobId, Program, PropertyId};

use crate::generator::{Case, Shape};
use crate::support::{bytes_of, compiler, outcomes_at, spec_compiler};
use draft::{Assembler, Draft, seal};

/// Compiled programs, and assembled ones for each width of operand.
fn programs() -> Vec<Vec<u8>> {
    let mut programs = Vec::new();
    for shape in [Shape::Tiny, Shape::Cyclic, Shape::Pipeline] {
        programs.push(Case::new(shape, 1).compile());
    }
    programs.push(program_of_a_full_spec());
    for assembler in Assembler::BOTH {
        programs.push(assembler.with_knobs().sealed());
    }
    programs.push(program_of_both_kernels());
    programs
}

/// A program with a time bound, and a solver whose error bound decides a verdict. Its cap on work is low.
fn program_of_both_kernels() -> Vec<u8> {
    let model = "ctmc const double p; const double t;
        module m s:[0..2]; [] s<2 -> p:(s'=s+1); [] s>0 -> 2:(s'=s-1) + 1:(s'=0); endmodule";
    let spec = "[parameters]\np = 0.5\n[knobs]\nt = [0.5, 9.0]\n\
        [requirements]\nr = 'S<0.1 [ s=2 ]'\n[objective]\nminimize = 'P=? [ F<=t s=2 ]'";
    bytes_of(spec_compiler(model, spec).unwrap().method(Method::Iterative).limit(Limit::Work, 16_000))
}

/// A program with shares, both kinds of knob, a policy, a requirement and an objective.
fn program_of_a_full_spec() -> Vec<u8> {
    let model = "dtmc const double p; const double q; const double a; const int N;
        module m s:[0..N+2]; [] s<N -> p*a:(s'=s+1) + q:true + 1-p*a-q:(s'=N+2); endmodule";
    let spec = "[parameters]\np = { start = 0.5, min = 0, max = 1 }\nq = 0.25\n\
        [shares]\ng = { of = ['p', 'q'], other = true, window = 3 }\n\
        [knobs]\na = { min = 0, max = 1, steps = 9 }\nN = [1, 2]\n\
        [adapt]\ndebounce = 2\n\
        [requirements]\nr = 'P>=0.2 [ F<=300 s=N ]'\n\
        [objective]\nminimize = 'P=? [ F s=N ]'";
    bytes_of(spec_compiler(model, spec).unwrap())
}

/// A program whose one property is the value of its one parameter, which has this name.
fn coin(parameter: &str) -> Vec<u8> {
    let model = "dtmc const double #; module m s:[0..2]; [] s=0 -> #:(s'=1) + 1-#:(s'=2); endmodule";
    bytes_of(compiler(&model.replace('#', parameter), "P=? [ F s=1 ]"))
}

#[test]
fn every_truncation_and_extension_is_refused() {
    for bytes in programs() {
        for length in 0..bytes.len() {
            let expected = if length < MAGIC.len() { Error::NotAProgram } else { Error::Checksum };
            assert_eq!(Program::load(&bytes[..length]).err(), Some(expected), "{length} bytes");
        }
        assert_eq!(Program::load(&[&bytes[..], &[0]].concat()).err(), Some(Error::Checksum));
    }
}

#[test]
fn every_flipped_bit_is_refused() {
    for mut bytes in programs() {
        for bit in 0..bytes.len() * 8 {
            let place = bit / 8;
            let mask = 1 << (bit % 8);
            let expected = if place < MAGIC.len() { Error::NotAProgram } else { Error::Checksum };
            bytes[place] ^= mask;
            assert_eq!(Program::load(&bytes).err(), Some(expected), "bit {bit}");
            bytes[place] ^= mask;
        }
    }
}

#[test]
fn a_resealed_body_of_another_length_or_version_is_refused() {
    for bytes in programs() {
        let body = Draft::of(&bytes).body();
        assert_eq!(seal(Program::load(&bytes).unwrap().format(), &body), bytes);
        for length in 0..body.len() {
            assert_eq!(Program::load(&seal(VERSION, &body[..length])).err(), Some(Error::Malformed));
        }
        assert_eq!(Program::load(&seal(VERSION, &[&body[..], &[0]].concat())).err(), Some(Error::Malformed));
        for version in [0, VERSION + 1] {
            assert_eq!(Program::load(&seal(version, &body)).err(), Some(Error::Version));
        }
    }
}

#[test]
fn an_unknown_table_is_skipped_if_its_tag_is_odd() {
    let body = Draft::of(&coin("p")).body();
    // Each further table is its tag, its length, and then its bytes.
    let load = |version, tables: &[u8]| Program::load(&seal(version, &[&body, tables].concat())).err();
    assert_eq!(load(2, &[7, 2, 0xab, 0xcd, 9, 0]), None);
    assert_eq!(load(2, &[7, 0, 8, 1, 0xab]), Some(Error::Version));
    assert_eq!(load(2, &[7, 3, 0xab]), Some(Error::Malformed));
    assert_eq!(load(1, &[7, 0]), Some(Error::Malformed));
}

#[test]
fn format_1_has_neither_the_instructions_nor_the_flags_of_format_2() {
    let model = "dtmc const double p; module m s:[0..2]; [] s=0 -> W:(s'=1) + 1-W:(s'=2); endmodule";
    for (weight, property) in [("pow(1-p, 5000)", "P=? [ F s=1 ]"), ("p", "P>=0.99999 [ F s=1 ]")] {
        let bytes = bytes_of(compiler(&model.replace('W', weight), property));
        assert_eq!(Program::load(&bytes).unwrap().format(), 2);
        assert_eq!(Program::load(&seal(1, &Draft::of(&bytes).body())).err(), Some(Error::Malformed));
    }
}

#[test]
fn a_program_runs_at_any_alignment() {
    for offset in 0..16 {
        for assembler in Assembler::BOTH {
            let shifted = [vec![0; offset], assembler.with_knobs().sealed()].concat();
            let program = Program::load(&shifted[offset..]).unwrap();
            let mut workspace = vec![0.0; program.workspace_len()];
            for (index, expected) in (0..).zip([0.25, 0.375, 2.25, 3.25]) {
                let evaluation = program.evaluate_in(Configuration::from_index(index), &[0.5, 0.0], &mut workspace);
                assert_eq!(evaluation.unwrap().outcomes().next().unwrap().value(), expected);
            }
        }
        let shifted = [vec![0; offset], coin("p")].concat();
        assert_eq!(outcomes_at::<f32>(&shifted[offset..], 0.75)[0].value(), 0.75);
    }
}

#[test]
fn slices_of_the_wrong_length_are_refused() {
    let bytes = coin("p");
    let program = Program::load(&bytes).unwrap();
    let mut workspace = vec![7.0; program.workspace_len() + 1];
    assert_eq!(program.evaluate(&[], &mut workspace).err(), Some(Error::Length));
    assert_eq!(program.evaluate(&[0.5, 0.5], &mut workspace).err(), Some(Error::Length));
    for length in 0..program.workspace_len() {
        assert_eq!(program.evaluate(&[0.5], &mut workspace[..length]).err(), Some(Error::Workspace));
    }
    assert!(program.evaluate(&[0.5], &mut workspace).is_ok());
    assert_eq!(workspace.last(), Some(&7.0));
}

#[test]
fn ids_of_another_program_or_kind_are_refused() {
    let bytes = coin("p");
    let other_bytes = coin("q");
    let program = Program::load(&bytes).unwrap();
    let other = Program::load(&other_bytes).unwrap();
    let mut workspace = vec![0.0; program.workspace_len()];
    let beyond = Configuration::from_index(program.configurations());
    assert_eq!(program.evaluate_in(beyond, &[0.5], &mut workspace).err(), Some(Error::ForeignId));

    let evaluation = program.evaluate(&[0.5], &mut workspace).unwrap();
    let own = program.properties().next().unwrap().id();
    assert_eq!(evaluation.outcome(own).unwrap().value(), 0.5);
    let parameter = program.parameters().next().unwrap().id();
    let foreign = other.properties().next().unwrap().id();
    for bits in [foreign.to_bits(), parameter.to_bits(), own.to_bits() + 1, 0] {
        assert_eq!(evaluation.outcome(PropertyId::from_bits(bits)), Err(Error::ForeignId));
        assert_eq!(program.choice(program.start_configuration(), KnobId::from_bits(bits)), Err(Error::ForeignId));
    }
}
