fn main() {
    fpmc_offline::build("uplink.toml");
}
