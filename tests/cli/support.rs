//! A scratch directory to run the command in, and what came of a run.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const FX_MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fx/fx.pm");
pub const FX_PROPERTIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fx/fx.pctl");
/// The arguments for one property of the FX model, compiled in fragments.
pub const FRAGMENTED_FX: &[&str] = &[FX_MODEL, "-p", r#"P=? [ F "done" ]"#, "--alpha", "5", "--beta", "0"];

/// `P[F "sent"]` is `p / (p + (1-p)(1-q))`, and 0 where that is 0/0.
pub const RETRY: &str = r#"dtmc
const double p;
const double q;
module link
  s : [0..3];
  [] s=0 -> p : (s'=2) + 1-p : (s'=1);
  [] s=1 -> q : (s'=0) + 1-q : (s'=3);
  [] s>=2 -> true;
endmodule
label "sent" = s=2;
rewards "tries"
  s=0 : 1;
endrewards
"#;
pub const SENT: &str = r#"P=? [ F "sent" ]"#;
pub const TRIES: &str = r#"R{"tries"}=? [ F "sent" ]"#;

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The command with `args`, for a test that sets up more before it runs.
pub fn fpmc(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpmc"));
    command.args(args);
    command
}

#[track_caller]
pub fn assert_has(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in:\n{text}");
    }
}

/// A temporary directory, which starts with `retry.pm` in it.
pub struct Scratch {
    directory: TempDir,
}

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self { directory: TempDir::new().unwrap() };
        scratch.write("retry.pm", RETRY);
        scratch
    }

    /// As [`Self::new`], with one more file.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, contents);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.directory.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn fpmc(&self, args: &[&str]) -> Run {
        self.run(&mut fpmc(args))
    }

    /// Runs the command with `args` and then `more`.
    pub fn fpmc_with(&self, args: &[&str], more: &[&str]) -> Run {
        self.run(fpmc(args).args(more))
    }

    /// Runs the command with the words of `line`.
    pub fn fpmc_line(&self, line: &str) -> Run {
        self.run(fpmc(&[]).args(line.split(' ')))
    }

    pub fn run(&self, command: &mut Command) -> Run {
        let output =
            command.current_dir(self.directory.path()).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

#[derive(Debug)]
pub struct Run {
    status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    /// Bad input: status 2, no result, and a message with each of `words`.
    #[track_caller]
    pub fn refuses(self, words: &[&str]) {
        let run = self.exits(2);
        assert_eq!(run.stdout, "", "{run:#?}");
        assert_has(&run.stderr, words);
    }

    /// Standard output, and then standard error.
    pub fn printed(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }

    /// The output, which must be one line of JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        let mut lines = self.json_lines();
        assert_eq!(lines.len(), 1, "{self:#?}");
        lines.remove(0)
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
