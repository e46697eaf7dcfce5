//! Applies what a diagnosis found to an asset in memory. No file is read or written here.

mod apply;
mod coats;
mod edits;
mod heal;
mod outcome;
mod preview;
mod rebake;
mod scales;
mod steps;

pub use outcome::{Applied, MapChange, Repaired};
pub use preview::{Preview, Version};
pub use steps::Step;

use super::FixOptions;
use crate::diagnosis::{Diagnosis, Finding};
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// What the files, and the others who use them, allow a repair to do.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub allows: &'a dyn Fn(&Finding) -> bool,
    /// Whether the seams of a map, by its number, may be healed.
    pub may_heal: &'a dyn Fn(usize) -> bool,
    /// For each texel of a map, whether another mesh uses it. It gives `None` for a map that is not shared.
    pub texels_of_others: &'a dyn Fn(usize) -> Result<Option<Vec<bool>>>,
    /// The mesh is to be edited in its own file: its polygons stay, and it gets tangents only if it has some.
    pub keeps_polygons: bool,
}

impl Limits<'_> {
    pub const NONE: Self =
        Self { allows: &|_| true, may_heal: &|_| true, texels_of_others: &|_| Ok(None), keeps_polygons: false };
}

/// Repairs the asset for `target`, the reading that it was diagnosed under.
pub fn repair(
    asset: &Asset,
    diagnosis: &Diagnosis,
    target: ShadingSettings,
    options: FixOptions,
    limits: Limits,
    progress: &Progress,
) -> Result<Repaired> {
    let mut repaired = apply::repair_surface(asset, diagnosis, target, options, limits, progress)?;
    coats::repair(&mut repaired, target, FixOptions { heal: false, ..options }, limits, progress)?;
    Ok(repaired)
}

#[cfg(test)]
mod tests;
