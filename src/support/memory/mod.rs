//! Estimates the memory for large jobs before they start, so that running out is an error that gives the amount needed,
//! and never aborts the program.

pub mod needs;
mod system;

use std::cell::Cell;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

pub use system::{give_back, resident};

use crate::support::error::{Error, Fault, Parsed, Result, Shortage};

/// Requests for fewer bytes than this are not checked, because asking the system would cost more than it is worth.
const SMALL: u64 = 8 << 20;

/// The bytes that are kept free for all the small allocations that are not estimated.
const HEADROOM: u64 = 64 << 20;

/// The most bytes that running jobs may still allocate.
static CLAIMED: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// This thread's part of `CLAIMED`. It is not counted against this thread, whose allocations its claim already
    /// covers.
    static CLAIMED_BY_THIS_THREAD: Cell<u64> = const { Cell::new(0) };
}

/// A reservation that keeps other threads from counting on some memory, until it is dropped.
#[must_use]
pub struct Claim {
    bytes: u64,
    stays_on_its_thread: std::marker::PhantomData<*const ()>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.fetch_sub(self.bytes, Ordering::Relaxed);
        CLAIMED_BY_THIS_THREAD.set(CLAIMED_BY_THIS_THREAD.get() - self.bytes);
    }
}

/// Returns the number of bytes that this thread may still allocate.
pub fn available() -> u64 {
    system::free_bytes()
        .saturating_sub(HEADROOM)
        .saturating_sub(CLAIMED.load(Ordering::Relaxed).saturating_sub(CLAIMED_BY_THIS_THREAD.get()))
}

/// Fails if this many bytes are not available.
pub fn ensure(bytes: u64) -> Parsed<()> {
    match (bytes >= SMALL).then(available) {
        Some(available) if bytes > available => Err(shortage(bytes, available)),
        _ => Ok(()),
    }
}

/// Fails if this much address space is not available. It is meant for memory that is mapped but hardly touched.
pub fn ensure_address_space(bytes: u64) -> Parsed<()> {
    system::address_space().filter(|&left| left < bytes).map_or(Ok(()), |left| Err(shortage(bytes, left)))
}

/// Does what [`ensure`] does before a job on a whole asset, and names both in the error. `job` is a word such as
/// "checking".
pub fn ensure_for(job: &str, asset: &Path, bytes: u64) -> Result<()> {
    ensure(bytes).map_err(|shortage| Error::file(asset, format!("{job} it {shortage}")))
}

/// Does what [`ensure`] does and also reserves the bytes, for a job that runs at the same time as others like it.
pub fn claim(bytes: u64) -> Parsed<Claim> {
    ensure(bytes)?;
    CLAIMED.fetch_add(bytes, Ordering::Relaxed);
    CLAIMED_BY_THIS_THREAD.set(CLAIMED_BY_THIS_THREAD.get() + bytes);
    Ok(Claim { bytes, stays_on_its_thread: std::marker::PhantomData })
}

fn shortage(needed: u64, available: u64) -> Fault {
    Shortage { needed, available, is_lower_bound: false }.into()
}

/// Returns the error for an allocation that failed, even if the system says that enough memory is free.
pub fn refusal(bytes: u64) -> Fault {
    shortage(bytes, available().min(bytes.saturating_sub(1)))
}

/// Makes room for `more` items. Returns an error if memory has run out, where `Vec` would abort.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Parsed<()> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    // A vector that grows may be copied whole.
    let bytes = items.len().saturating_add(more).saturating_mul(size_of::<T>()) as u64;
    ensure(bytes)?;
    items.try_reserve(more).or_else(|_| items.try_reserve_exact(more)).map_err(|_| refusal(bytes))
}

pub fn copy_of(bytes: &[u8]) -> Parsed<Vec<u8>> {
    let mut copy = Vec::new();
    reserve(&mut copy, bytes.len())?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

/// Allocates `count` zeroes, or returns an error if memory has run out.
pub fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Parsed<Vec<T>> {
    let bytes = count.saturating_mul(size_of::<T>()) as u64;
    ensure(bytes)?;
    bytemuck::try_zeroed_vec(count).map_err(|()| refusal(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortage_gives_the_whole_need() {
        let mut items = vec![0_u8; 3 << 20];
        let message = reserve(&mut items, 1 << 50).unwrap_err().to_string();
        assert!(message.starts_with("needs about 1,073,741,827 MB of memory, and "), "{message}");
        assert!(shortage(10, 9).to_string().starts_with("needs about 1 MB of memory, and 0 MB are free"));
        assert!(ensure(64 << 20).is_ok() && zeroed::<u32>(1 << 50).is_err());
    }
}
