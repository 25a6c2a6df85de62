//! A scratch directory to run the command in, and what came of a run.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const FX_MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fx/fx.pm");
pub const FX_PROPERTIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fx/fx.pctl");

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

/// Starts with `retry.pm` in it.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.write("retry.pm", RETRY);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn fpmc(&self, args: &[&str]) -> Run {
        self.run(Command::new(env!("CARGO_BIN_EXE_fpmc")).args(args))
    }

    pub fn run(&self, command: &mut Command) -> Run {
        let output = command.current_dir(self.0.path()).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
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
        assert!(run.stdout.is_empty() && words.iter().all(|word| run.stderr.contains(word)), "{words:?} in {run:#?}");
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
