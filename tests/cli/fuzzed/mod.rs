//! Seeded mutants stand in for the fuzz target of CSVs.

mod checks;
#[path = "../../suite/fuzzed/mutate.rs"]
mod mutate;

use crate::scale::seeds;
use crate::support::in_repository;
pub use checks::command;

#[test]
fn a_mutated_csv_gives_the_same_rows_however_it_is_saved() {
    mutate::survives(&in_repository("fuzz/seeds/csv"), seeds(4000), checks::csv);
}
