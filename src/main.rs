//! The `seamscope` program.

// On Windows the window opens without a console; the verbs print to the one that started them.
#![cfg_attr(windows, windows_subsystem = "windows")]

#[path = "support/memory/huge_pages.rs"]
mod huge_pages;

fn main() -> std::process::ExitCode {
    #[cfg(windows)]
    // SAFETY: the call takes no pointers, and fails harmlessly if there is no parent console.
    unsafe {
        use windows_sys::Win32::System::Console::{ATTACH_PARENT_PROCESS, AttachConsole};
        AttachConsole(ATTACH_PARENT_PROCESS);
    }
    seamscope::run()
}
