//! Running out of memory is an error with a figure, never the end of the program: large work is estimated first.

pub mod needs;
mod system;

use std::cell::Cell;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

pub use system::{give_back, resident};

use crate::support::error::{Error, Fault, Parsed, Result, Shortage};

/// Asking the system costs more than a request below this is worth.
const SMALL: u64 = 8 << 20;

/// Kept for all the small allocations that nobody estimates.
const HEADROOM: u64 = 64 << 20;

/// What work that is under way has yet to take, at most.
static CLAIMED: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// This thread's part of that. What it takes meanwhile is covered by its claim.
    static OWN: Cell<u64> = const { Cell::new(0) };
}

/// Keeps other threads from counting on some memory, until it is dropped.
#[must_use]
pub struct Claim {
    bytes: u64,
    stays_on_its_thread: std::marker::PhantomData<*const ()>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.fetch_sub(self.bytes, Ordering::Relaxed);
        OWN.set(OWN.get() - self.bytes);
    }
}

/// In bytes.
pub fn available() -> u64 {
    system::free_bytes()
        .saturating_sub(HEADROOM)
        .saturating_sub(CLAIMED.load(Ordering::Relaxed).saturating_sub(OWN.get()))
}

/// Fails if so many bytes are not to be had.
pub fn ensure(bytes: u64) -> Parsed<()> {
    match (bytes >= SMALL).then(available) {
        Some(available) if bytes > available => Err(shortage(bytes, available)),
        _ => Ok(()),
    }
}

/// As [`ensure`], for what is mapped but hardly touched.
pub fn ensure_address_space(bytes: u64) -> Parsed<()> {
    system::address_space().filter(|&left| left < bytes).map_or(Ok(()), |left| Err(shortage(bytes, left)))
}

/// As [`ensure`], before a job on a whole asset. `job` is such as "checking".
pub fn ensure_for(job: &str, asset: &Path, bytes: u64) -> Result<()> {
    ensure(bytes).map_err(|shortage| Error::file(asset, format!("{job} it {shortage}")))
}

/// As [`ensure`], for work that runs beside other work of its kind.
pub fn claim(bytes: u64) -> Parsed<Claim> {
    ensure(bytes)?;
    CLAIMED.fetch_add(bytes, Ordering::Relaxed);
    OWN.set(OWN.get() + bytes);
    Ok(Claim { bytes, stays_on_its_thread: std::marker::PhantomData })
}

fn shortage(needed: u64, available: u64) -> Fault {
    Shortage { needed, available, is_lower_bound: false }.into()
}

/// For an allocation that failed, whatever the system says is free.
pub fn refusal(bytes: u64) -> Fault {
    shortage(bytes, available().min(bytes.saturating_sub(1)))
}

/// Makes room for `more` items, or says that memory has run out where `Vec` would abort.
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

/// `count` zeroes, or an error if memory has run out.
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
