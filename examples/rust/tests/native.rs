//! Generated Rust against the interpreter: the same outcomes bit for bit, and the same errors.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fpmc_runtime::{Configuration, Program};

/// Mostly valid probabilities, some exactly 0 or 1, and now and then one that is invalid.
fn coordinate(round: u32, index: usize, size: usize) -> f64 {
    let random = BuildHasherDefault::<DefaultHasher>::default().hash_one((round, index));
    let odd = [0.0, 1.0, 0.0, 1.0, -0.5, f64::NAN];
    odd.get(random as usize % (8 * size)).copied().unwrap_or((random >> 40) as f64 / 2f64.powi(25))
}

macro_rules! agrees {
    ($name:ident) => {
        mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }

        #[test]
        fn $name() {
            let (program, mut valid) = (Program::load(&$name::BYTES).unwrap(), 0);
            for round in 0..2000 {
                let configuration = Configuration::from_index(round % ($name::CONFIGURATIONS * 8 + 1) / 8);
                let wide: [f64; $name::PARAMETERS] = std::array::from_fn(|index| coordinate(round, index, $name::PARAMETERS));
                valid += agrees!(@at $name, program, configuration, wide);
                valid += agrees!(@at $name, program, configuration, wide.map(|value| value as f32));
            }
            assert!(valid > 400, "{valid}");
        }
    };
    (@at $name:ident, $program:ident, $configuration:ident, $point:expr) => {{
        let (point, mut workspace) = ($point, [0.0; $name::WORKSPACE_LEN]);
        let expected = $program.evaluate_in($configuration, &point, &mut workspace);
        let native = $name::evaluate_in($configuration, &point);
        assert_eq!(native.map(Vec::from), expected.map(|it| it.outcomes().collect()), "{point:?}");
        usize::from(native.is_ok())
    }};
}

agrees!(fx_native);
agrees!(variants);
agrees!(functions);
