//! The child process: it decodes one request at a time, and watches its own memory meanwhile.

use std::io::{self, stdin, stdout};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::{Isolated, damaged, decode_on_a_large_stack, messages};
use crate::support::error::{Fault, Parsed, Shortage};
use crate::support::memory;

/// For the program itself, and what a decoder needs whatever the size of its file.
const MIN_ALLOWANCE: u64 = 256 << 20;
const LOOK_EVERY: Duration = Duration::from_millis(10);

static ALLOWANCE: AtomicU64 = AtomicU64::new(0);

/// For a decoder that finds it has more files to read.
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

/// Returns when the parent has gone, or a decoder has had to be left behind. The process must then end.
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
    loop {
        match receiver.recv_timeout(LOOK_EVERY) {
            Ok(outcome) => return messages::send(&mut stdout().lock(), &outcome),
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::Other.into()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let allowance = ALLOWANCE.load(Ordering::Relaxed);
        if let Some(fault) = overrun(I::FORMAT, memory::resident(), allowance, memory::available()) {
            messages::send(&mut stdout().lock(), &Parsed::<()>::Err(fault))?;
            return Err(io::ErrorKind::OutOfMemory.into());
        }
    }
}

/// Why a decoder that has `taken` so many bytes must stop, if it must.
fn overrun(format: &str, taken: u64, allowance: u64, still_free: u64) -> Option<Fault> {
    if taken > allowance {
        return Some(format!("{}: it claims far more than the file can hold", damaged(format)).into());
    }
    (still_free == 0).then(|| Shortage { needed: taken + 1, available: taken, is_lower_bound: true }.into())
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
}
