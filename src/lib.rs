//! Measures the seams of normal-mapped assets and names their causes.
//!
//! The library offers what the `seamscope` program does in two functions: [`check`] diagnoses an asset,
//! and [`mikktspace`] computes tangents.
//!
//! ```no_run
//! let report = seamscope::check(&["crate.obj", "crate_normal.png"], Some("unreal"))?;
//! for finding in &report.findings {
//!     println!("{}: {}", finding.code, finding.message);
//! }
//! # Ok::<(), seamscope::Error>(())
//! ```

#![warn(missing_docs)]

// Each group imports only from the groups above it. `docs/architecture.md` says what they do.
mod choice;
mod error;
mod limits;
mod math;
mod memo;
mod memory;
mod progress;
mod words;

mod engines;
mod mesh;
mod normal_map;
mod raster;
mod reading;
mod shipping;

mod asset;
mod bvh;
mod camera;
mod decode;
mod geometry;
mod tangents;
mod topology;
mod uv_index;
mod uv_raster;

mod import;

mod analysis;
mod repair;

mod document;

mod export;

mod picture;
mod render;
mod report;

mod app;
mod cli;

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;

#[cfg(test)]
mod testing;
#[cfg(test)]
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

pub use analysis::Severity;
pub use api::{check, mikktspace};
pub use error::Error;
#[doc(hidden)]
pub use memory::Allocator;
pub use report::{BakedWith, Finding, MapReport, ReadAs, Report, Seams};

/// Runs the `seamscope` program with this process's arguments.
pub fn run() -> std::process::ExitCode {
    cli::run(app::run)
}
