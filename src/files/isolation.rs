//! Runs other crates' decoders so that damaged data cannot take the program down.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::error::{Parsed, Shortage};
use crate::support::memory::{self, Overrun};

/// For what a decoder needs whatever the size of its file.
const SMALLEST_ALLOWANCE: u64 = 256 << 20;

thread_local! {
    /// Set while a panic on this thread would be turned into an error, and so need not be printed.
    pub static IS_CATCHING_PANIC: Cell<bool> = const { Cell::new(false) };
}

fn damaged(what: &str) -> String {
    format!("its {what} data is damaged")
}

/// Turns a panic into an error.
pub fn catch_panic<T>(what: &str, decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    let was_catching = IS_CATCHING_PANIC.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_CATCHING_PANIC.set(was_catching);
    outcome.unwrap_or_else(|_| Err(damaged(what).into()))
}

/// For a decoder that also takes whatever memory a header asks for. `allowance` is more than a sound file needs.
pub fn with_memory_limit<T: Send + 'static>(
    what: &'static str,
    allowance: u64,
    decode: impl FnOnce() -> Parsed<T> + Send + 'static,
) -> Parsed<T> {
    match memory::within(allowance.saturating_add(SMALLEST_ALLOWANCE), move || catch_panic(what, decode)) {
        Ok(outcome) => outcome,
        Err(Overrun::Short { needed, available }) => Err(Shortage { needed, available, is_lower_bound: true }.into()),
        Err(Overrun::PastAllowance) => {
            Err(format!("{}: it claims far more than the file can hold", damaged(what)).into())
        }
        Err(Overrun::NoThread) => Err("cannot be read, since the system has no room for another thread".into()),
    }
}
