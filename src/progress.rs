//! A line on the terminal for a compilation that has taken over a second.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use fpmc_offline::internal::CompilerOptions;
use fpmc_offline::{Compiled, Compiler, Error};
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget};

pub fn compile(compiler: &Compiler) -> Result<Compiled, Error> {
    if !std::io::stderr().is_terminal() {
        return compiler.compile();
    }
    let line = ProgressBar::new_spinner().with_message("compiling");
    line.set_draw_target(ProgressDrawTarget::hidden());
    let (shown, told, (done, waiting)) = (line.clone(), line.clone(), channel::<()>());
    let compiler = compiler
        .clone()
        .progress(move |what, count| told.set_message(format!("compiling: {} {what}", HumanCount(count as u64))));
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if waiting.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while waiting.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                    shown.tick();
                }
                shown.finish_and_clear();
            }
        });
        let _done = done;
        compiler.compile()
    })
}
