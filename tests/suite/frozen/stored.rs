//! A folder of `tests/frozen` in, its programs out, each with the buffer lengths that the release asked for.

use fpmc_runtime::Program;

pub struct Stored {
    pub name: String,
    pub bytes: Vec<u8>,
    pub lengths: Lengths,
}

/// What each `Program::*_len` gave in the release.
pub struct Lengths {
    pub workspace: usize,
    pub search: usize,
    pub fast_search: usize,
    pub controller: usize,
    pub gradient: usize,
    pub fast_gradient: usize,
    pub bounds: usize,
    pub fast_bounds: usize,
}

impl Stored {
    /// The programs of the folder's `lengths.txt`.
    pub fn all(folder: &str) -> Vec<Self> {
        let mut programs = Vec::new();
        for row in table(folder, "lengths.txt") {
            let length = |column: usize| row[column].parse().unwrap();
            programs.push(Self {
                name: row[0].clone(),
                bytes: read(folder, &format!("{}.fpmc", row[0])),
                lengths: Lengths {
                    workspace: length(1),
                    search: length(2),
                    fast_search: length(3),
                    controller: length(4),
                    gradient: length(5),
                    fast_gradient: length(6),
                    bounds: length(7),
                    fast_bounds: length(8),
                },
            });
        }
        programs
    }

    /// Whether it takes so long that only a full run has it.
    pub fn is_left_out(&self) -> bool {
        const MOST_WORK: u64 = 20_000;
        !crate::scale::is_a_full_run() && self.program().work() > MOST_WORK
    }

    pub fn program(&self) -> Program<'_> {
        Program::load(&self.bytes).unwrap_or_else(|error| panic!("{}: {error}", self.name))
    }
}

/// The words of each line of a file, but for its header.
pub fn table(folder: &str, file: &str) -> Vec<Vec<String>> {
    let text = String::from_utf8(read(folder, file)).unwrap();
    text.lines().skip(1).map(|line| line.split(' ').map(String::from).collect()).collect()
}

pub fn read(folder: &str, file: &str) -> Vec<u8> {
    let path = format!("{}/frozen/{folder}/{file}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
