//! How much more memory this process can have, and how it takes and gives back pages.

use sysinfo::System;

/// The least that the machine, a container and a limit on the address space leave.
pub fn free_bytes() -> u64 {
    let Ok(mut system) = System::new() else { return u64::MAX };
    system.refresh_memory();
    if system.total_memory() == 0 {
        return u64::MAX;
    }
    // macOS and Windows make more swap as it is needed, and can push any other program into it.
    let in_ram = if cfg!(target_os = "linux") { system.available_memory() } else { system.total_memory() };
    // A container's file cache counts as used, though it gives way.
    let in_container =
        system.cgroup_limits().map(|limits| limits.total_memory.saturating_sub(limits.rss) + limits.free_swap);
    [in_container, address_space()].into_iter().flatten().fold(in_ram + system.free_swap(), u64::min)
}

/// Returns freed memory to the system. glibc otherwise keeps it for the thread that freed it.
pub fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointers, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Asks Linux for huge pages under a large new block. Faulting in small ones takes a sixth of a large mesh's check.
#[inline]
pub fn on_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const HUGE_PAGE: usize = 2 << 20;
    if size >= HUGE_PAGE && !block.is_null() {
        // The advice covers whole small pages, so that a block with a mapping of its own stays one mapping.
        #[cfg(target_os = "linux")]
        // SAFETY: every page in the range holds a part of the block, and the advice changes no contents.
        unsafe {
            let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
        }
    }
    block
}

/// What `ulimit -v` leaves, on Linux.
pub fn address_space() -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let limit = number_after("/proc/self/limits", "Max address space")?;
    Some(limit.saturating_sub(1024 * number_after("/proc/self/status", "VmSize:")?))
}
