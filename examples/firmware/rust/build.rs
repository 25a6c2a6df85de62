//! Compiles the spec into `fx.rs` in `OUT_DIR`, and links with `cortex-m-rt`'s script.

fn main() {
    fpmc_offline::build("../../fx/fx.toml");
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
}
