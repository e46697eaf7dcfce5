//! Standard output and standard error. A closed pipe ends the output, not the program.

use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::analysis::Severity;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::report::text::style;
use crate::words::plain;

/// Prints a result. Colours are dropped for a pipe and under `NO_COLOR`.
pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::file("standard output".as_ref(), error))
        }
        _ => Ok(()),
    }
}

fn tell(severity: Severity, label: &str, text: &str) {
    let color = style(severity);
    // There is nowhere left to report a failure to.
    let _ = writeln!(anstream::stderr(), "{color}{label}:{color:#} {}", plain(text));
}

pub fn error(error: &Error) {
    tell(Severity::Error, "error", &error.to_string());
}

pub fn note(text: &str) {
    tell(Severity::Warning, "note", text);
}

/// A bar on standard error, drawn only on a terminal and cleared at the end.
pub fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:28} {pos}/{len} {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::new(length as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Runs a job, with a bar that follows its progress.
pub fn following<T>(job: impl FnOnce(&Progress) -> T) -> T {
    let (bar, progress, (done, waiting)) = (progress_bar(100), Progress::default(), channel::<()>());
    std::thread::scope(|scope| {
        let watched = progress.clone();
        scope.spawn(move || {
            while waiting.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                let (label, share) = watched.current();
                bar.set_message(plain(&label));
                bar.set_position((100.0 * share) as u64);
            }
        });
        let _ends_the_bar = done;
        job(&progress)
    })
}
