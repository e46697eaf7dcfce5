//! How much more memory this process can have, and how much it holds.

use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// Returns the free memory in bytes: the least that the machine, a container and a limit on the address space allow.
pub fn free_bytes() -> u64 {
    let Ok(mut system) = System::new() else { return u64::MAX };
    system.refresh_memory();
    if system.total_memory() == 0 {
        return u64::MAX;
    }
    // macOS and Windows make more swap as it is needed, and can push any other program into it.
    let in_ram = if cfg!(target_os = "linux") { system.available_memory() } else { system.total_memory() };
    // A container's file cache is reported as used, although it is released when memory is needed.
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

/// The bytes that this process holds in RAM; 0 if the system does not tell.
pub fn resident() -> u64 {
    let (Ok(mut system), Ok(process_id)) = (System::new(), sysinfo::get_current_pid()) else { return 0 };
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[process_id]),
        false,
        ProcessRefreshKind::nothing().with_memory(),
    );
    system.process(process_id).map_or(0, Process::memory)
}

/// Returns the bytes of address space that are left under `ulimit -v`. It is `None` if there is no limit, or on a
/// system other than Linux.
pub fn address_space() -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let limit = number_after("/proc/self/limits", "Max address space")?;
    Some(limit.saturating_sub(1024 * number_after("/proc/self/status", "VmSize:")?))
}
