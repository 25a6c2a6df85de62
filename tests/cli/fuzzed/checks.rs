//! Any bytes in, as a CSV; a panic out, if the reader does wrong by them. The fuzz target includes this
//! file. The reader is the command's own source, and the crate's root must import `command::*` for it.

#[allow(dead_code, reason = "the command uses more of it")]
#[path = "../../../src/points/mod.rs"]
mod points;

use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;

use fpmc_offline::internal::parse_spec;
use fpmc_offline::{Compiled, Source};
use fpmc_runtime::Program;
use tempfile::NamedTempFile;

use points::{Point, Points, Reading};

/// Stand-ins for what the reader needs of the rest of the command.
pub mod command {
    pub mod args {
        pub struct Points {
            pub at: Vec<(String, String)>,
            pub points: Option<std::path::PathBuf>,
        }
    }

    pub mod input {
        pub fn summary(program: &fpmc_runtime::Program<'_>) -> fpmc_offline::Summary {
            fpmc_offline::Summary::of(program).unwrap()
        }
    }

    pub mod output {
        pub fn tell(message: impl std::fmt::Display) {
            assert!(!message.to_string().is_empty());
        }
    }
}

/// The program that the points are for. It has names that differ only in case, one that is unused, and both kinds of knob.
static PROGRAM: LazyLock<Compiled> = LazyLock::new(|| {
    let model = "dtmc const double p; const double q; const double ab; const double AB; const double a;
        const double delay; const double send_time; const double retry;
        module m s:[0..1]; [] s=0 -> p*retry*a : (s'=1) + 1-p*retry*a : true; endmodule
        rewards true : delay + send_time + ab*AB; endrewards";
    let spec =
        "model = ''\nproperties.time = 'R=? [ F s=1 ]'\nparameters = { delay = 1, send_time = 2, ab = 3, AB = 4 }
        knobs.retry = [0, 0.5, 0.9]
        knobs.radio = [{ name = 'slow', set = { a = 1 } }, { name = 'fast', set = { a = 0.5 } }]";
    let compiler = parse_spec(Source::new("s.toml", spec), |_| Ok(Source::new("m.pm", model)));
    compiler.unwrap().compile().unwrap()
});

/// The parameter `p` has no starting value, so every point must give it.
const INDEX_OF_P: usize = 0;

/// A row's point as text, or an error.
type Entry = Result<String, String>;

/// Checks that `bytes` are read without a panic, and give the same rows however else their text is saved.
/// Says whether any row gave a point.
///
/// The length of the input picks the way of reading and of saving, so that a fuzzer reaches them all.
pub fn csv(bytes: &[u8]) -> bool {
    let reading = if bytes.len().is_multiple_of(2) { Reading::Points } else { Reading::Trace };
    let entries = read(bytes, reading);
    if let Ok(text) = str::from_utf8(bytes)
        && is_plain(text)
    {
        assert_eq!(entries, read(&saved_otherwise(text), reading));
    }
    entries.iter().any(Result::is_ok)
}

/// Whether `text` has no control characters, which could pass for the signature of another encoding.
fn is_plain(text: &str) -> bool {
    text.chars().all(|c| !c.is_control() || matches!(c, '\n' | '\t'))
}

fn saved_otherwise(text: &str) -> Vec<u8> {
    match text.len() / 2 % 3 {
        0 => format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        1 => text.replace('\n', "\r").into(),
        _ => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

/// An entry for each row, and then one for the error that ended the file, if one did.
fn read(bytes: &[u8], reading: Reading) -> Vec<Entry> {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut entries = Vec::new();
    if let Err(error) = read_rows(file.path(), reading, &mut entries) {
        let message = format!("{error:#}").replace(file.path().to_str().unwrap(), "the file");
        entries.push(Err(message));
    }
    entries
}

fn read_rows(path: &Path, reading: Reading, entries: &mut Vec<Entry>) -> anyhow::Result<()> {
    let program = Program::load(PROGRAM.bytes()).unwrap();
    let args = command::args::Points { at: Vec::new(), points: Some(path.into()) };
    let mut points = Points::open(&args, &program, reading)?;
    let mut last_line = None;
    while let Some(row) = points.next_row()? {
        assert!(last_line < row.line, "rows out of order");
        last_line = row.line;
        match row.point {
            Ok(Point { values, configuration, given }) => {
                assert!(configuration.index() < program.configurations());
                assert!(reading == Reading::Trace || given.contains(&INDEX_OF_P), "a point with no `p`");
                entries.push(Ok(format!("{:?} {values:?} {configuration:?} {given:?}", row.line)));
            }
            Err(error) => entries.push(Err(error)),
        }
    }
    Ok(())
}
