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
pub use steps::RepairStep;

use super::FixOptions;
use crate::diagnosis::{Diagnosis, Finding};
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// The limits that the files and their other users set on a repair.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// Returns whether a finding may be fixed.
    pub allows: &'a dyn Fn(&Finding) -> bool,
    /// Returns whether the seams of the map with this index may be healed.
    pub may_heal: &'a dyn Fn(usize) -> bool,
    /// Returns, for each texel of a map, whether another mesh uses it. Returns `None` for a map that is not shared.
    pub texels_of_others: &'a dyn Fn(usize) -> Result<Option<Vec<bool>>>,
    /// Whether the mesh is to be edited in its own file. If so, it is not triangulated, and it gets new tangents only
    /// if it already stores tangents.
    pub keeps_polygons: bool,
}

impl Limits<'_> {
    pub const NONE: Self =
        Self { allows: &|_| true, may_heal: &|_| true, texels_of_others: &|_| Ok(None), keeps_polygons: false };
}

/// Repairs the asset for `target`, the shading settings that it was diagnosed with.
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
