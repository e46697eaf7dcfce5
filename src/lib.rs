//! Measures the seams of normal-mapped assets and names their causes.
//!
//! The library has three functions for what the `seamscope` program does: [`check()`] diagnoses one asset,
//! [`check_all`] diagnoses many, and [`mikktspace`] computes tangents.
//!
//! ```no_run
//! let report = seamscope::check(&["crate.obj", "crate_normal.png"], Some("unreal"))?;
//! for finding in &report.findings {
//!     println!("{}: {}", finding.code, finding.message);
//! }
//! # Ok::<(), seamscope::Error>(())
//! ```

#![warn(missing_docs)]
// Some code in the lower layers is used only by the window. The default build still warns about unused code.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

// Each module imports only from the modules listed above it. `docs/architecture.md` says what they do.
mod support;

mod model;

mod shading;

mod formats;

mod high_poly;

mod convert;

mod diagnosis;

mod inspect;

mod open;

mod compare;

mod check;

mod fix;

mod report;

#[cfg(feature = "render")]
mod render;

#[cfg(feature = "window")]
mod app;
mod cli;

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod evaluation;

#[cfg(test)]
mod testing;

pub use api::{check, check_all, mikktspace};
pub use diagnosis::{Certainty, Severity};
pub use report::{BakedWith, Finding, MapReport, ReadAs, Report, Seams};
pub use support::error::Error;

/// Runs the `seamscope` program with this process's arguments.
///
/// Some formats are decoded in a second process of the same program, so `main` must call this before it reads them.
pub fn run() -> std::process::ExitCode {
    #[cfg(feature = "window")]
    let window = cli::Window { open: app::run, alert: app::alert };
    #[cfg(not(feature = "window"))]
    let window = cli::Window {
        open: |_| Err(Error::Usage("this build has no window; give a command, such as `seamscope check FILE`".into())),
        alert: |_| {},
    };
    cli::run(&window)
}
