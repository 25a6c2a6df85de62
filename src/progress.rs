//! A line on the terminal for a compilation that has taken over a second.

use std::io::IsTerminal;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use fpmc_offline::internal::CompilerOptions;
use fpmc_offline::{Compiled, Compiler, Error};
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget};

/// How long a compilation runs before the line appears.
const DELAY: Duration = Duration::from_secs(1);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Compiles, and shows the progress if standard error is a terminal.
pub fn compile(compiler: &Compiler) -> Result<Compiled, Error> {
    if !std::io::stderr().is_terminal() {
        return compiler.compile();
    }
    let line = ProgressBar::new_spinner().with_message("compiling");
    line.set_draw_target(ProgressDrawTarget::hidden());
    let compiler = compiler.clone().progress({
        let line = line.clone();
        move |what, count| line.set_message(format!("compiling: {} {what}", HumanCount(count as u64)))
    });
    std::thread::scope(|scope| {
        // Nothing is sent. The sender is dropped when the compilation ends, even by a panic.
        let (_sender, receiver) = channel();
        scope.spawn(move || show_until_disconnected(&line, &receiver));
        compiler.compile()
    })
}

fn show_until_disconnected(line: &ProgressBar, receiver: &Receiver<()>) {
    let is_compiling_after = |wait| receiver.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !is_compiling_after(DELAY) {
        return;
    }
    line.set_draw_target(ProgressDrawTarget::stderr());
    while is_compiling_after(REDRAW_INTERVAL) {
        line.tick();
    }
    line.finish_and_clear();
}
