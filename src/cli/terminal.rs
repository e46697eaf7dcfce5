//! Writes to standard output and standard error. If a pipe is closed, the output stops and the program carries on.

use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnosis::Severity;
use crate::report::text::style;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::words::plain;

/// Prints a result. Colours are dropped for a pipe and under `NO_COLOR`.
pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if !is_closed_pipe(&error) => Err(Error::file("standard output".as_ref(), error)),
        _ => Ok(()),
    }
}

/// Formats a path for printing, with any terminal control characters replaced.
pub fn shown(path: &Path) -> String {
    plain(&path.display().to_string())
}

fn is_closed_pipe(error: &std::io::Error) -> bool {
    /// The error code that Windows returns when the reading end was closed before the first write.
    const PIPE_NOT_CONNECTED: i32 = 233;
    error.kind() == std::io::ErrorKind::BrokenPipe
        || (cfg!(windows) && error.raw_os_error() == Some(PIPE_NOT_CONNECTED))
}

/// Whether the user can see standard error. A program that was started from an icon has none.
#[cfg(windows)]
pub fn is_heard() -> bool {
    !std::os::windows::io::AsRawHandle::as_raw_handle(&std::io::stderr()).is_null()
}

/// Whether the user can see standard error. In a program that was started from an icon, it leads to the system log's
/// socket or to nothing.
#[cfg(not(windows))]
pub fn is_heard() -> bool {
    use std::os::unix::fs::FileTypeExt;
    let is_redirected =
        std::fs::metadata("/dev/stderr").is_ok_and(|metadata| metadata.is_file() || metadata.file_type().is_fifo());
    is_redirected || std::io::IsTerminal::is_terminal(&std::io::stderr())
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

/// Creates a progress bar on standard error, which is drawn only on a terminal and is cleared at the end.
pub fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:28} {pos}/{len} {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::new(length as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Runs a job while a progress bar shows how far it has come.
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
