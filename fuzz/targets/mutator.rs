//! Changes to single bytes seldom get past a parser, so half of all changes are to whole words and lines.

#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/suite/fuzzed/mutate.rs"]
mod mutate;

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    if rng.bool() {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let mutant = mutate::mutant(&mut rng, &[data[..size].to_vec()]);
    let size = mutant.len().min(max_size);
    data[..size].copy_from_slice(&mutant[..size]);
    size
});
