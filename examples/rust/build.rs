//! Compiles the spec into `fx.rs` in `OUT_DIR`, and for the tests some programs as native code.

use fpmc_offline::{Compiler, Error, Method, Source};

fn main() -> Result<(), Error> {
    fpmc_offline::build("../fx/fx.toml");

    Compiler::from_spec("../fx/fx.toml")?.build_native("fx_native");
    Compiler::from_spec("tests/variants.toml")?.build_native("variants");
    Compiler::from_spec("../pumps/pumps.toml")?.method(Method::Iterative).build_native("pumps");
    Compiler::from_spec("../../tests/frozen/format-1/keys.toml")?.build_native("keys");
    Compiler::new(Source::read("../../tests/cli/models/functions.pm")?)
        .properties(Source::read("../../tests/cli/models/functions.pctl")?)
        .build_native("functions");
    Ok(())
}
