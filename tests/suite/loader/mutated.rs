//! Programs changed at random and resealed. One that still loads must be safe to use in every way.

use fastrand::Rng;
use fpmc_runtime::format::{Op, VERSION};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Configuration, Controller, Error, Program};

use super::adaptive::Call;
use super::draft::{Assembler, Draft, Field, seal};
use super::programs;
use crate::scale::seeds;
use crate::support::{Precision, buffer, narrowed, one_in, pick};

/// The value that fills the memory on each side of a workspace.
const CANARY: f64 = -12345.0;
/// The number of canaries on each side, which is more than one run can write.
const GUARD: usize = 1024;
/// A program that does more work than this is loaded, but not run.
const MOST_WORK: u64 = 100_000;
/// The longest memory that a search or a controller is given.
const MOST_MEMORY: usize = 1 << 14;
const MUTANTS_PER_SEED: usize = 3000;

/// Makes one small change to `table`.
fn mutate(rng: &mut Rng, table: &mut Vec<u8>) {
    if table.is_empty() {
        table.push(rng.u8(..));
        return;
    }
    let place = rng.usize(..table.len());
    match rng.u8(..10) {
        0 => {
            table.remove(place);
        }
        1 => table.insert(place, rng.u8(..4)),
        2 | 3 => table[place] ^= 1 << rng.u8(..8),
        4 | 5 => table[place] = table[place].wrapping_add_signed(rng.i8(-2..=2)),
        6 => table[place] = pick(rng, table),
        7 => {
            let end_of_word = (place + 4).min(table.len());
            table[place..end_of_word].fill(0xff);
        }
        _ => table[place] = rng.u8(..Op::ALL.len() as u8),
    }
}

/// The sealed bytes of `draft` after one to three changes.
fn mutant(rng: &mut Rng, mut draft: Draft) -> Vec<u8> {
    for _ in 0..rng.usize(1..=3) {
        match rng.u8(..8) {
            0 => {
                let number = rng.choice(draft.numbers()).unwrap();
                let replacements = [number.wrapping_add(1), number.wrapping_sub(1), rng.u32(..5), u32::MAX];
                *number = pick(rng, &replacements);
            }
            1 => {
                let mut body = draft.body();
                mutate(rng, &mut body);
                return seal(VERSION, &body);
            }
            2..=4 => {
                let table = rng.choice(draft.tables()).unwrap();
                mutate(rng, table);
            }
            _ => mutate(rng, &mut draft.code),
        }
    }
    draft.sealed()
}

/// The results as text, from a workspace that held `stale` and lies between canaries.
fn guarded<T: Precision>(program: &Program, configuration: u32, point: &[f64], stale: f64) -> Result<String, Error> {
    let point = narrowed::<T>(point);
    let mut memory = vec![T::narrow(CANARY); program.workspace_len() + 2 * GUARD];
    let workspace = &mut memory[GUARD..][..program.workspace_len()];
    workspace.fill(T::narrow(stale));
    let results = program
        .evaluate_in(Configuration::from_index(configuration), &point, workspace)
        .map(|evaluation| format!("{:?} {}", evaluation.outcomes().collect::<Vec<_>>(), evaluation.is_satisfied()));
    let mut guards = memory[..GUARD].iter().chain(&memory[GUARD + program.workspace_len()..]);
    assert!(guards.all(|&value| value == T::narrow(CANARY)), "a write outside the workspace");
    results
}

/// Plans in lanes and runs the loop. What comes of it means nothing, but it must end with no panic.
fn adapt(program: &Program, point: &[f64]) {
    let mut memory = vec![f64::NAN; (program.controller_len() + program.fast_search_len()).min(MOST_MEMORY)];
    if let Ok(mut search) = program.search(program.start_configuration(), point, &mut memory) {
        search.advance(40);
    }
    memory.truncate(program.controller_len());
    if let Ok(mut controller) = Controller::new(*program, &mut memory) {
        for parameter in program.parameters().take(3) {
            let _ = controller.observe(parameter.id(), 1.0);
            controller.step(5);
        }
    }
}

/// Asks for gradients and bounds, in which an adaptive kernel runs other code than for values.
fn analyse<T: Precision>(program: &Program, point: &[f64]) {
    let start = program.start_configuration();
    let mut memory = buffer::<T>(program.bounds_len().min(MOST_MEMORY));
    let mut slopes = buffer(point.len() * program.property_count());
    let _ = program.gradients(start, &narrowed::<T>(point), &mut memory, &mut slopes);
    let ranges: Vec<[T; 2]> = point.iter().map(|&value| [value / 2.0, value].map(T::narrow)).collect();
    if let Some(property) = program.properties().last() {
        let _ = program.bounds(start, &ranges, property.id(), &mut memory);
    }
}

fn check_descriptions(program: &Program) {
    assert_eq!(program.parameters().count(), program.parameter_count());
    assert_eq!(program.properties().count(), program.property_count());
    for knob in program.knobs() {
        let last = knob.choices().count() - 1;
        let moved = program.with_choice(program.start_configuration(), knob.id(), last).unwrap();
        assert_eq!(program.choice(moved, knob.id()), Ok(last));
    }
}

/// A point whose coordinates are all the same, but for a rare odd one.
fn random_point(rng: &mut Rng, size: usize) -> Vec<f64> {
    let usual = pick(rng, &[0.0, 0.25, 0.5, 0.5]);
    (0..size).map(|_| if one_in(rng, 50) { pick(rng, &[-1.0, 1.0, 1e30]) } else { usual }).collect()
}

fn assert_no_stale_memory_shows<T: Precision>(program: &Program, configuration: u32, point: &[f64]) {
    let from_zeros = guarded::<T>(program, configuration, point, 0.0);
    for stale in [f64::NAN, 0.375] {
        assert_eq!(guarded::<T>(program, configuration, point, stale), from_zeros, "stale memory shows in {program:?}");
    }
}

/// Uses all of `program`, and says whether an evaluation ran to its end.
fn exercise(rng: &mut Rng, program: &Program) -> bool {
    check_descriptions(program);
    if program.work() > MOST_WORK {
        return false;
    }
    let configuration = rng.u32(..program.configurations());
    let point = random_point(rng, program.parameter_count());
    adapt(program, &point);
    if program.code().has_adaptive_kernels() {
        let analyse = if rng.bool() { analyse::<f64> } else { analyse::<f32> };
        analyse(program, &point);
    }
    assert_no_stale_memory_shows::<f64>(program, configuration, &point);
    assert_no_stale_memory_shows::<f32>(program, configuration, &point);

    let results = guarded::<f64>(program, configuration, &point, 0.0);
    if let Err(error) = results {
        assert!(!program.explain(error).to_string().is_empty());
    }
    results.is_ok()
}

#[test]
fn a_mutant_that_loads_keeps_to_its_workspace() {
    let drafts: Vec<Draft> = programs().iter().map(|bytes| Draft::of(bytes)).collect();
    let mut mutants = 0;
    let mut refused = 0;
    let mut evaluated = 0;
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        for draft in drafts.iter().cycle().take(MUTANTS_PER_SEED) {
            let bytes = mutant(&mut rng, draft.clone());
            mutants += 1;
            match Program::load(&bytes) {
                Ok(program) => {
                    let has_run_to_its_end = exercise(&mut rng, &program);
                    if has_run_to_its_end {
                        evaluated += 1;
                    }
                }
                Err(Error::Malformed) => refused += 1,
                Err(_) => {}
            }
        }
    }
    assert!(refused > mutants / 30, "{refused} of {mutants} refused");
    assert!(evaluated > mutants / 300, "{evaluated} of {mutants} evaluated");
}

/// Few changes to bytes leave a matrix valid, so here the matrix is drawn valid, and means nothing. No check guards
/// its inputs, which may be negative, huge, tiny or not numbers.
#[test]
fn a_kernel_with_any_valid_operands_keeps_to_its_workspace() {
    for seed in seeds(2000) {
        let mut rng = Rng::with_seed(seed);
        let assembler = pick(&mut rng, &Assembler::BOTH);
        let mut code = Vec::new();
        for slot in 2..Call::DRAWN_INPUTS {
            let usual = pick(&mut rng, &[0.0, 1e-7, 0.3, 1.0, 40.0]);
            let odd = pick(&mut rng, &[-1.0, 5e-324, 1e-300, 1e-35, 1e12, 1e37, f64::MAX, f64::INFINITY, f64::NAN]);
            code.extend(assembler.constant(slot, if one_in(&mut rng, 4) { odd } else { usual }));
        }
        code.extend(Call::drawn(&mut rng).code(assembler, Call::DRAWN_INPUTS));
        let bytes = assembler.draft(&code, Call::DRAWN_INPUTS).sealed();
        let program = Program::load(&bytes).unwrap_or_else(|error| panic!("FPMC_SEED={seed}: {error}"));
        assert!(program.work() <= MOST_WORK);
        exercise(&mut rng, &program);
    }
}

/// Validation cannot tell which slots a variant writes without memory, so evaluation must cope.
#[test]
fn a_slot_that_only_another_variant_writes_shows_no_stale_memory() {
    let mut draft = Assembler::NARROW.with_knobs();
    // The first variant reports slot 7, which holds the result of the second.
    Field::OUTPUT_VALUE.set(&mut draft.outputs, 0, 7);
    let bytes = draft.sealed();
    let program = Program::load(&bytes).unwrap();
    assert_eq!(guarded::<f64>(&program, 0, &[0.5, 0.5], 1.0), guarded::<f64>(&program, 0, &[0.5, 0.5], 2.0));
}
