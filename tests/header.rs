//! The committed C header is the one that `build.rs` generates.

use std::path::Path;
use std::{env, fs};

#[test]
fn the_committed_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let generated = fs::read_to_string(env!("FPMC_GENERATED_HEADER")).unwrap();
    let committed = root.join("include/fpmc.h");
    if env::var_os("FPMC_UPDATE_HEADER").is_some() {
        fs::write(&committed, &generated).unwrap();
    }
    assert!(
        fs::read_to_string(committed).unwrap().lines().eq(generated.lines()),
        "include/fpmc.h is out of date. Regenerate it with: FPMC_UPDATE_HEADER=1 cargo test --test header"
    );
}
