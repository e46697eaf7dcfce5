//! A cap on what one thread may allocate.
//!
//! Rust ends the program when an allocation fails, and an allocator may not unwind. So a thread that goes past its
//! allowance is put to sleep for good, and whoever waits for it is told. What it held until then is not given back.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::system::on_huge_pages;

/// Parsers recurse as deep as their files nest.
const STACK: usize = 64 << 20;
const LOOK_EVERY: Duration = Duration::from_millis(10);

/// The system's allocator, which also keeps the threads of [`within`] to their allowances.
pub struct Allocator;

#[derive(Clone, Copy)]
struct Account {
    allowance: u64,
    /// What the system had free at the start.
    available: u64,
    taken: u64,
    /// Where to say so, if it asks for too much.
    overrun: *const OnceLock<Overrun>,
}

thread_local! {
    static ACCOUNT: Cell<Option<Account>> = const { Cell::new(None) };
}

#[inline]
fn book(more: usize, less: usize) {
    let Some(account) = ACCOUNT.get() else { return };
    let taken = account.taken.saturating_sub(less as u64).saturating_add(more as u64);
    if taken > account.allowance.min(account.available) {
        let overrun = if taken > account.allowance {
            Overrun::PastAllowance
        } else {
            Overrun::Short { needed: taken, available: account.available }
        };
        // SAFETY: the thread holds the `Arc` for as long as it has an account.
        unsafe { &*account.overrun }.get_or_init(|| overrun);
        loop {
            std::thread::sleep(Duration::from_secs(3600));
        }
    }
    ACCOUNT.set(Some(Account { taken, ..account }));
}

// SAFETY: each call goes to the system's allocator unchanged. `book` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        book(layout.size(), 0);
        on_huge_pages(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        book(layout.size(), 0);
        on_huge_pages(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        book(size, layout.size());
        on_huge_pages(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        book(0, layout.size());
        unsafe { System.dealloc(block, layout) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overrun {
    PastAllowance,
    Short { needed: u64, available: u64 },
    NoThread,
}

/// Runs `work` on a thread of its own. The allowance binds only where [`Allocator`] is the global allocator.
pub fn within<T: Send + 'static>(allowance: u64, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Overrun> {
    let (overrun, (sender, receiver)) = (Arc::new(OnceLock::new()), channel());
    let shared = overrun.clone();
    let run = move || {
        ACCOUNT.set(Some(Account {
            allowance,
            available: super::available(),
            taken: 0,
            overrun: Arc::as_ptr(&shared),
        }));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        ACCOUNT.set(None);
        drop(sender.send(outcome));
    };
    std::thread::Builder::new().stack_size(STACK).spawn(run).map_err(|_| Overrun::NoThread)?;
    loop {
        match (receiver.recv_timeout(LOOK_EVERY), overrun.get()) {
            (Ok(outcome), _) => return Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            (Err(RecvTimeoutError::Timeout), None) => {}
            (Err(_), overrun) => return Err(overrun.copied().unwrap_or(Overrun::NoThread)),
        }
    }
}

/// For work under [`within`] that finds it has more files to read.
pub fn allow_more(bytes: u64) {
    ACCOUNT.set(ACCOUNT.get().map(|account| Account { allowance: account.allowance.saturating_add(bytes), ..account }));
}
