//! The child process: it decodes one request at a time, and watches its own memory and time meanwhile.

use std::io::{self, stdin, stdout};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::{Isolated, damaged, decode_on_a_large_stack, messages};
use crate::support::error::{Fault, Parsed, Shortage};
use crate::support::memory;

/// The bytes that every decoder is allowed, for the program itself and for what a decoder needs whatever the size of
/// its file.
const MIN_ALLOWANCE: u64 = 256 << 20;
const CHECK_INTERVAL: Duration = Duration::from_millis(10);
/// A decoder gets one second for each this many bytes of its memory allowance, which is over a minute for the smallest
/// file.
const BYTES_PER_SECOND: u64 = 4 << 20;

static ALLOWANCE: AtomicU64 = AtomicU64::new(0);

/// Raises the running decoder's memory allowance. A decoder calls this when it finds that it has more to read.
pub fn allow_more(bytes: u64) {
    ALLOWANCE.update(Ordering::Relaxed, Ordering::Relaxed, |allowance| allowance.saturating_add(bytes));
}

/// Answers the requests of one format.
pub struct Service {
    format: &'static str,
    answer: fn(Vec<u8>) -> io::Result<()>,
}

impl Service {
    pub fn of<I: Isolated + 'static>() -> Self {
        Self { format: I::FORMAT, answer: answer::<I> }
    }
}

/// Answers requests until the parent has gone, or until a decoder that cannot be stopped exceeds its limits. The
/// process must then end.
pub fn serve(services: &[Service]) -> io::Result<()> {
    loop {
        let format: String = messages::parse(&messages::receive(&mut stdin())?)?;
        let service = services.iter().find(|service| service.format == format).ok_or(io::ErrorKind::Unsupported)?;
        (service.answer)(messages::receive(&mut stdin())?)?;
    }
}

fn answer<I: Isolated + 'static>(request: Vec<u8>) -> io::Result<()> {
    let input: I = messages::parse(&request)?;
    drop(request);
    ALLOWANCE.store(input.allowance().saturating_add(MIN_ALLOWANCE), Ordering::Relaxed);
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(decode_on_a_large_stack(input))))?;
    // The time is counted in intervals instead of read from a clock, so that time in which the computer sleeps is not
    // included.
    let mut waited = Duration::ZERO;
    loop {
        match receiver.recv_timeout(CHECK_INTERVAL) {
            Ok(outcome) => return messages::send(&mut stdout().lock(), &outcome),
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::Other.into()),
            Err(RecvTimeoutError::Timeout) => waited += CHECK_INTERVAL,
        }
        let allowance = ALLOWANCE.load(Ordering::Relaxed);
        let overrun = overrun(I::FORMAT, memory::resident(), allowance, memory::available());
        if let Some(fault) = overrun.or_else(|| overdue(I::FORMAT, waited, allowance)) {
            messages::send(&mut stdout().lock(), &Parsed::<()>::Err(fault))?;
            return Err(io::ErrorKind::OutOfMemory.into());
        }
    }
}

/// Returns the reason why a decoder that is using `taken` bytes must stop, or `None` if it may go on.
fn overrun(format: &str, taken: u64, allowance: u64, still_free: u64) -> Option<Fault> {
    if taken > allowance {
        return Some(format!("{}: it claims far more than the file can hold", damaged(format)).into());
    }
    (still_free == 0).then(|| Shortage { needed: taken + 1, available: taken, is_lower_bound: true }.into())
}

fn overdue(format: &str, waited: Duration, allowance: u64) -> Option<Fault> {
    let seconds = waited.as_secs();
    (seconds > allowance / BYTES_PER_SECOND)
        .then(|| format!("{}, or was still being read after {seconds} seconds", damaged(format)).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decoder_stops_past_its_allowance_or_when_memory_runs_out() {
        assert_eq!(overrun("USD", 5 << 20, 6 << 20, 1), None);
        assert!(overrun("USD", 7 << 20, 6 << 20, 1).unwrap().to_string().contains("claims far more"));
        assert!(overrun("USD", 5 << 20, 6 << 20, 0).unwrap().to_string().starts_with("needs at least 6 MB"));
    }

    #[test]
    fn a_decoder_that_never_ends_is_stopped_and_a_larger_file_has_longer() {
        assert!(overdue("USD", Duration::from_secs(70), MIN_ALLOWANCE).is_some());
        assert_eq!(overdue("USD", Duration::from_secs(70), 2 * MIN_ALLOWANCE), None);
    }
}
