//! Generated Rust against the interpreter: the same outcomes bit for bit, and the same errors.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fpmc_runtime::{Configuration, Error, Outcome, Program, Real};

const ROUNDS: u32 = 2000;

/// One of the `size` coordinates of a round's point. Most are below 1/2, some are exactly 0 or 1, and a few are invalid.
fn coordinate(round: u32, index: usize, size: usize) -> f64 {
    const ODD_VALUES: [f64; 6] = [0.0, 1.0, 0.0, 1.0, -0.5, f64::NAN];
    let random = BuildHasherDefault::<DefaultHasher>::default().hash_one((round, index));
    match ODD_VALUES.get(random as usize % (8 * size)) {
        Some(&odd) => odd,
        // With 24 bits, the value is exact in `f32`.
        None => (random >> 40) as f64 / 2f64.powi(25),
    }
}

/// Each of the `count` configurations for eight rounds, then for one round an index that is past them.
fn configuration(round: u32, count: u32) -> Configuration {
    Configuration::from_index(round % (count * 8 + 1) / 8)
}

/// The `evaluate_in` of a generated module.
type Native<T, const PARAMETERS: usize, const PROPERTIES: usize> =
    fn(Configuration, &[T; PARAMETERS]) -> Result<[Outcome<T>; PROPERTIES], Error>;

/// Compares `native` with the program in `bytes` in each round, and gives the number of points that were valid.
fn compare<T: Real, const PARAMETERS: usize, const PROPERTIES: usize>(
    bytes: &[u8],
    native: Native<T, PARAMETERS, PROPERTIES>,
    narrow: fn(f64) -> T,
) -> u32 {
    let program = Program::load(bytes).unwrap();
    let mut valid = 0;
    for round in 0..ROUNDS {
        let configuration = configuration(round, program.configurations());
        let point = std::array::from_fn(|index| narrow(coordinate(round, index, PARAMETERS)));
        let mut workspace = vec![narrow(0.0); program.workspace_len()];
        let evaluation = program.evaluate_in(configuration, &point, &mut workspace);
        let expected = evaluation.map(|evaluation| evaluation.outcomes().collect());
        let found = native(configuration, &point);
        assert_eq!(found.map(Vec::from), expected, "{point:?}");
        if found.is_ok() {
            valid += 1;
        }
    }
    valid
}

/// Includes the generated module of this name, and defines its test.
macro_rules! agrees {
    ($name:ident) => {
        mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }

        #[test]
        fn $name() {
            let program = Program::load(&$name::BYTES).unwrap();
            assert_eq!($name::CONFIGURATIONS, program.configurations());
            assert!($name::WORKSPACE_LEN >= program.workspace_len());
            let valid_in_f64 = compare(&$name::BYTES, $name::evaluate_in, |value| value);
            let valid_in_f32 = compare(&$name::BYTES, $name::evaluate_in, |value| value as f32);
            assert!(valid_in_f64 + valid_in_f32 > ROUNDS / 5, "{valid_in_f64} and {valid_in_f32}");
        }
    };
}

agrees!(fx_native);
agrees!(variants);
agrees!(functions);
