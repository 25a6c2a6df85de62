//! Compiles the spec into `pumps.rs` in `OUT_DIR`, and links for the other examples' board.

use fpmc_offline::{Compiler, Error, Method};

fn main() -> Result<(), Error> {
    // A chain this small would get a formula. It is left to the solver to show that kernel at work.
    Compiler::from_spec("../../pumps/pumps.toml")?.method(Method::Iterative).build("pumps");
    println!("cargo::rerun-if-changed=../rust/memory.x");
    println!("cargo::rustc-link-search={}/../rust", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
