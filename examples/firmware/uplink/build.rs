//! Compiles the spec into `uplink.rs` in `OUT_DIR`, and links for the other example's board.

fn main() {
    fpmc_offline::build("../../uplink/uplink.toml");
    println!("cargo::rerun-if-changed=../rust/memory.x");
    println!("cargo::rustc-link-search={}/../rust", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
}
