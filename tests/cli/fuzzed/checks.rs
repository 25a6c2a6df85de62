//! Any bytes in, as a CSV; a panic out, if the reader does wrong by them. The fuzz target includes this
//! file. The reader is the command's own source, and the crate's root must import `command::*` for it.

#[allow(dead_code, reason = "the command uses more of it")]
#[path = "../../../src/points/mod.rs"]
mod points;

use std::io::Write;
use std::sync::LazyLock;

use fpmc_offline::internal::parse_spec;
use fpmc_offline::{Compiled, Source};
use fpmc_runtime::Program;
use tempfile::NamedTempFile;

use points::{Points, Reading};

/// What the reader needs of the rest of the command.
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

/// It has names that differ only in case, one that is unused, and both kinds of knob.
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

/// Says whether any row gave a point.
pub fn csv(bytes: &[u8]) -> bool {
    let reading = [Reading::Points, Reading::Trace][bytes.len() % 2];
    let rows = read(bytes, reading);
    // However else the same text is saved, it gives the same rows. Control characters could pass for a signature.
    let is_plain = |text: &&str| !text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t'));
    if let Some(text) = str::from_utf8(bytes).ok().filter(is_plain) {
        let saved: Vec<u8> = match bytes.len() / 2 % 3 {
            0 => format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
            1 => text.replace('\n', "\r").into(),
            _ => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        };
        assert_eq!(rows, read(&saved, reading));
    }
    rows.iter().any(Result::is_ok)
}

/// Each row's point or error as text, and then the error that ended the file, if one did.
fn read(bytes: &[u8], reading: Reading) -> Vec<Result<String, String>> {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let program = Program::load(PROGRAM.bytes()).unwrap();
    let args = command::args::Points { at: Vec::new(), points: Some(file.path().into()) };
    let (mut rows, mut last_line) = (Vec::new(), None);
    let end = Points::open(&args, &program, reading).and_then(|points| {
        points.for_each(|row| {
            assert!(std::mem::replace(&mut last_line, row.line) < row.line, "rows out of order");
            rows.push(row.point.map(|point| {
                assert!(point.configuration.index() < program.configurations());
                assert!(reading == Reading::Trace || point.given.contains(&0), "a point with no `p`");
                format!("{:?} {:?} {:?} {:?}", row.line, point.values, point.configuration, point.given)
            }));
            Ok(())
        })
    });
    rows.extend(end.err().map(|error| Err(format!("{error:#}").replace(file.path().to_str().unwrap(), "the file"))));
    rows
}
