//! Fits the thresholds to labelled assets, and measures how far the verdicts hold on others. See `docs/tuning.md`.

mod faults;
pub mod figures;
mod fit;
mod judge;
mod labels;
mod samples;

pub use fit::{fit, write_steps};
pub use samples::Samples;

#[cfg(test)]
mod tests;
