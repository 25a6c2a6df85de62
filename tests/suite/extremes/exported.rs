//! Programs and points in, the results of the exported C out. One run of `cc` builds all the programs of a batch.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use fpmc_offline::internal::{Precision, c};
use fpmc_runtime::Program;

use super::case::{Name, Point};
use super::trial::{Found, Results};

/// Programs and points that wait to be built and run together.
#[derive(Default)]
pub struct Batch {
    /// The C of all the programs.
    code: String,
    /// The body of the macro `PROGRAMS` of `driver.c`.
    list: String,
    /// What the driver reads.
    requests: String,
}

impl Batch {
    /// `names` are the program's parameters.
    pub fn add(&mut self, seed: u64, program: &Program<'_>, precision: Precision, names: &[Name], points: &[Point]) {
        self.code += &c(program, &format!("case{seed}"), precision).unwrap();
        self.list += &format!(" APPLY(case{seed}, CASE{seed})");
        for point in points {
            self.requests += &format!("case{seed} {}", point.choice);
            for &name in names {
                self.requests += &format!(" {:x}", point.value(name).to_bits());
            }
            self.requests += "\n";
        }
    }

    /// The results at each point, in the order in which they were added.
    pub fn run(self) -> Vec<Results> {
        let folder = new_folder();
        fs::write(folder.join("programs.h"), format!("{}\n#define PROGRAMS(APPLY){}\n", self.code, self.list)).unwrap();
        fs::write(folder.join("driver.c"), include_str!("driver.c")).unwrap();
        fs::write(folder.join("requests"), &self.requests).unwrap();

        let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
        output(cc.current_dir(&folder).args(["-std=c99", "-O1", "driver.c", "-lm", "-o", "driver"]));
        let requests = File::open(folder.join("requests")).unwrap();
        let lines = output(Command::new(folder.join("driver")).stdin(requests));
        fs::remove_dir_all(&folder).unwrap();
        assert_eq!(lines.lines().count(), self.requests.lines().count());
        lines.lines().map(parse).collect()
    }
}

/// An empty folder that no other batch uses.
fn new_folder() -> PathBuf {
    static BATCHES: AtomicUsize = AtomicUsize::new(0);
    let name = format!("extremes-{}-{}", std::process::id(), BATCHES.fetch_add(1, Ordering::Relaxed));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// What a command prints, which must succeed.
fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Reads a line of the driver: `!` and an error, or for each property the bits of its value and then its verdict.
fn parse(line: &str) -> Results {
    if let Some(cause) = line.strip_prefix('!') {
        return Err(cause.into());
    }
    let mut results = Vec::new();
    let mut words = line.split_whitespace();
    while let Some(bits) = words.next() {
        let value = f64::from_bits(u64::from_str_radix(bits, 16).unwrap());
        let verdict = match words.next().unwrap() {
            "-1" => None,
            word => Some(word == "1"),
        };
        results.push(Found { value, verdict });
    }
    Ok(results)
}

/// Whether both are errors, or both have the same verdicts and bits. One NaN is as good as another.
pub fn are_identical(one: &Results, other: &Results) -> bool {
    let is_same = |(a, b): (&Found, &Found)| {
        let are_both_nan = a.value.is_nan() && b.value.is_nan();
        a.verdict == b.verdict && (a.value.to_bits() == b.value.to_bits() || are_both_nan)
    };
    match (one, other) {
        (Ok(one), Ok(other)) => one.len() == other.len() && one.iter().zip(other).all(is_same),
        _ => one.is_err() && other.is_err(),
    }
}
