//! Programs changed at random and resealed. One that still loads must be safe to use in every way.

use fastrand::Rng;
use fpmc_runtime::format::{Op, VERSION};
use fpmc_runtime::{Configuration, Controller, Error, Program};

use super::draft::{Assembler, Draft, seal, set_word};
use super::programs;
use crate::support::{Precision, seeds};

const CANARY: f64 = -12345.0;
/// More than one run can write.
const GUARD: usize = 1024;

fn mutate(rng: &mut Rng, table: &mut Vec<u8>) {
    let Some(place) = rng.choice(0..table.len()) else { return table.push(rng.u8(..)) };
    match rng.u8(..10) {
        0 => drop(table.remove(place)),
        1 => table.insert(place, rng.u8(..4)),
        2 | 3 => table[place] ^= 1 << rng.u8(..8),
        4 | 5 => table[place] = table[place].wrapping_add_signed(rng.i8(-2..=2)),
        6 => table[place] = table[rng.usize(..table.len())],
        7 => table[place..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
        _ => table[place] = rng.u8(..Op::ALL.len() as u8),
    }
}

fn mutant(rng: &mut Rng, mut draft: Draft) -> Vec<u8> {
    for _ in 0..rng.usize(1..=3) {
        match rng.u8(..8) {
            0 => {
                let number = rng.choice(draft.numbers()).unwrap();
                *number = [number.wrapping_add(1), number.wrapping_sub(1), rng.u32(..5), u32::MAX][rng.usize(..4)];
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
    let point: Vec<T> = point.iter().map(|&value| T::narrow(value)).collect();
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
    let mut memory = vec![f64::NAN; (program.controller_len() + program.fast_search_len()).min(1 << 14)];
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

/// Uses all of `program`, and says whether an evaluation ran to its end.
fn exercise(rng: &mut Rng, program: &Program) -> bool {
    assert_eq!(program.parameters().count(), program.parameter_count());
    assert_eq!(program.properties().count(), program.property_count());
    for knob in program.knobs() {
        let last = knob.choices().count() - 1;
        let moved = program.with_choice(program.start_configuration(), knob.id(), last).unwrap();
        assert_eq!(program.choice(moved, knob.id()), Ok(last));
    }
    if program.work() > 100_000 {
        return false;
    }
    let configuration = rng.u32(..program.configurations());
    let usual = [0.0, 0.25, 0.5, 0.5][rng.usize(..4)];
    let mut coordinate = |_| if rng.u8(..50) == 0 { [-1.0, 1.0, 1e30][rng.usize(..3)] } else { usual };
    let point: Vec<f64> = program.parameters().map(&mut coordinate).collect();
    adapt(program, &point);
    let wide = |stale| guarded::<f64>(program, configuration, &point, stale);
    let narrow = |stale| guarded::<f32>(program, configuration, &point, stale);
    for stale in [f64::NAN, 0.375] {
        assert_eq!((wide(stale), narrow(stale)), (wide(0.0), narrow(0.0)), "stale memory shows in {program:?}");
    }
    wide(0.0).inspect_err(|&error| assert!(!program.explain(error).to_string().is_empty())).is_ok()
}

#[test]
fn a_mutant_that_loads_keeps_to_its_workspace() {
    let drafts: Vec<Draft> = programs().iter().map(|bytes| Draft::of(bytes)).collect();
    let (mut refused, mut evaluated) = (0, 0);
    for mut rng in seeds(10).map(Rng::with_seed) {
        for draft in drafts.iter().cycle().take(3000) {
            match Program::load(&mutant(&mut rng, draft.clone())) {
                Ok(program) => evaluated += usize::from(exercise(&mut rng, &program)),
                Err(error) => refused += usize::from(error == Error::Malformed),
            }
        }
    }
    assert!(refused > 1000 && evaluated > 100, "{refused} refused, {evaluated} evaluated");
}

/// Validation cannot tell which slots a variant writes without memory, so evaluation must cope.
#[test]
fn a_slot_that_only_another_variant_writes_shows_no_stale_memory() {
    let mut draft = Assembler(2).with_knobs();
    set_word(&mut draft.outputs, 0, 7);
    let bytes = draft.sealed();
    let program = Program::load(&bytes).unwrap();
    assert_eq!(guarded::<f64>(&program, 0, &[0.5, 0.5], 1.0), guarded::<f64>(&program, 0, &[0.5, 0.5], 2.0));
}
