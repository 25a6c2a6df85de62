//! Compiles the spec into `fx.rs` in `OUT_DIR`.

fn main() {
    fpmc_offline::build("../fx/fx.toml");
}
