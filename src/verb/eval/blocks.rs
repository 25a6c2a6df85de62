//! Prints a block of text for each point, as gradients and bounds take more than a row of a table.

use std::io::Write;

use anyhow::{Result, bail};
use serde_json::json;

use crate::points::{Point, Points};
use crate::{Status, args};

/// Has `answer` write the block of each point, and prints it. A point at which `answer` fails gets the
/// error in place of its block.
pub fn print_each(
    args: &args::Eval,
    mut points: Points<'_>,
    out: &mut dyn Write,
    mut answer: impl FnMut(&Point, &mut dyn Write) -> Result<Status>,
) -> Result<Status> {
    let mut worst = Status::Fine;
    while let Some(row) = points.next_row()? {
        let mut block = Vec::new();
        let answered = match row.point {
            Ok(point) => answer(point, &mut block).map_err(|error| error.to_string()),
            Err(error) => Err(error),
        };
        match answered {
            Ok(status) => {
                worst = worst.max(status);
                print_block(args, row.line, &block, out)?;
            }
            Err(error) => {
                worst = Status::BadInput;
                print_error(args, row.line, error, out)?;
            }
        }
        if row.is_waiting {
            out.flush()?;
        }
    }
    Ok(worst)
}

fn print_block(args: &args::Eval, line: Option<u64>, block: &[u8], out: &mut dyn Write) -> std::io::Result<()> {
    match line {
        Some(line) if !args.json => writeln!(out, "line {line}\n{}", String::from_utf8_lossy(block)),
        _ => out.write_all(block),
    }
}

fn print_error(args: &args::Eval, line: Option<u64>, error: String, out: &mut dyn Write) -> Result<()> {
    if args.json {
        writeln!(out, "{}", json!({ "error": error }))?;
    } else if let Some(line) = line {
        writeln!(out, "line {line}\nerror: {error}\n")?;
    } else {
        bail!(error);
    }
    Ok(())
}
