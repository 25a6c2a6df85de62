//! `fpmc eval`, which gives values, or gradients with `--gradient`, or bounds if `--at` has a range.

mod blocks;
mod bounds;
mod gradients;
mod values;

use std::io::Write;

use anyhow::{Result, bail};

use crate::input::Loaded;
use crate::number::Number;
use crate::{Status, args};

pub fn run(args: &args::Eval, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    if args.f32 { run_in::<f32>(args, &loaded, out) } else { run_in::<f64>(args, &loaded, out) }
}

fn run_in<T: Number>(args: &args::Eval, loaded: &Loaded, out: &mut dyn Write) -> Result<Status> {
    let program = loaded.program()?;
    if bounds::has_range(&args.points) {
        if args.gradient {
            bail!("a gradient is taken at a point, so --gradient takes no ranges");
        }
        bounds::run::<T>(args, &program, out)
    } else if args.gradient {
        gradients::run::<T>(args, loaded, &program, out)
    } else {
        values::run::<T>(args, loaded, &program, out)
    }
}
