//! Runs other crates' decoders so that damaged data cannot take the program down.
//!
//! Most decoders can at worst panic. Some also allocate whatever memory a header asks for, and a thread that does so
//! cannot be stopped. The program runs those in a child process, which ends itself once it exceeds its memory
//! allowance.

mod child;
mod messages;
mod parent;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use child::{Service, allow_more, serve};
pub use parent::{CHILD_ARGUMENT, use_child_processes};

use crate::support::error::Parsed;

/// The stack size of a decoder's thread, in bytes. It is large because parsers recurse as deeply as their files nest.
const STACK: usize = 64 << 20;

thread_local! {
    /// Whether a panic on this thread would be turned into an error, and so need not be printed.
    pub static IS_CATCHING_PANIC: Cell<bool> = const { Cell::new(false) };
}

/// The input of a decoder that takes whatever memory a header asks for.
pub trait Isolated: Serialize + DeserializeOwned + Send {
    /// The format's name, as it appears in messages.
    const FORMAT: &'static str;
    type Output: Serialize + DeserializeOwned + Send;

    /// Returns the memory that decoding may use, in bytes. It must be more than any valid file needs.
    fn allowance(&self) -> u64;

    fn decode(self) -> Parsed<Self::Output>;

    /// Decodes the input. The program does so in a child process. The library does so in its own process, without a
    /// memory limit.
    fn run(self) -> Parsed<Self::Output> {
        match parent::Child::idle_or_new() {
            Some(child) => child.decode(self),
            None => decode_on_a_large_stack(self),
        }
    }
}

fn damaged(format: &str) -> String {
    format!("has damaged {format} data")
}

/// Runs a decoder, and turns a panic into an error that calls the data damaged.
pub fn catch_panic<T>(format: &str, decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    let was_catching = IS_CATCHING_PANIC.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_CATCHING_PANIC.set(was_catching);
    outcome.unwrap_or_else(|_| Err(damaged(format).into()))
}

fn decode_on_a_large_stack<I: Isolated>(input: I) -> Parsed<I::Output> {
    std::thread::scope(|scope| {
        let decode = || catch_panic(I::FORMAT, || input.decode());
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, decode);
        let thread = thread.map_err(|_| "cannot be read, because the system could not start another thread")?;
        thread.join().unwrap_or_else(|_| Err(damaged(I::FORMAT).into()))
    })
}
