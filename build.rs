//! Generates the C header from the runtime's `capi` module, into `OUT_DIR` only.
//!
//! `tests/header.rs` compares it with the committed `include/fpmc.h`.

use std::env;
use std::error::Error;
use std::path::Path;

const SOURCES: &str = "fpmc-runtime/src/capi";
const CONFIG: &str = "fpmc-runtime/cbindgen.toml";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed={SOURCES}");
    println!("cargo::rerun-if-changed={CONFIG}");

    let mut config = cbindgen::Config::from_file(CONFIG)?;
    let macros = config.after_includes.get_or_insert_default();
    macros.push_str("\n/** The version of this header. `fpmc_version` gives the library's. */\n");
    macros.push_str(&format!("#define FPMC_VERSION \"{}\"", env::var("CARGO_PKG_VERSION")?));
    for part in ["MAJOR", "MINOR", "PATCH"] {
        macros.push_str(&format!("\n#define FPMC_VERSION_{part} {}", env::var(format!("CARGO_PKG_VERSION_{part}"))?));
    }

    let header = Path::new(&env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?).join("fpmc.h");
    let builder = cbindgen::Builder::new().with_config(config).with_src(Path::new(SOURCES).join("mod.rs"));
    builder.generate()?.write_to_file(&header);
    println!("cargo::rustc-env=FPMC_GENERATED_HEADER={}", header.display());
    Ok(())
}
