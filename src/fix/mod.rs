//! Fixes assets, for both the command line and the window. A [`Plan`] is made and verified in memory, and is then
//! written to one of its destinations. A "user" of a file is one view of a mesh that reads it, such as a level of
//! detail.
//!
//! | Stage | File | What it does |
//! | --- | --- | --- |
//! | Survey | `users`, `neighbours` | Lists every view of every mesh that reads one of the files |
//! | Propose | `propose`, `obstacles`, `repair`, `stage` | Repairs one view after another, and stages the new files |
//! | Prove | `proof` | Checks each user on the staged files, refuses the changes that fail, and proposes the rest again |
//! | Write | `save`, `backup`, `export` | Copies the staged files, replaces the originals, or gives the files new names |

mod backup;
pub mod bake;
mod export;
mod glb;
mod image_file;
mod mesh_file;
mod neighbours;
mod obstacles;
mod outcome;
mod plan;
mod proof;
mod propose;
pub mod repair;
mod save;
mod shading;
mod stage;
mod users;

pub use backup::{roll_back_unfinished, undo};
pub use glb::with_tangents;

pub use outcome::{AssetOutcome, Left};
pub use plan::Plan;
pub use save::NewFile;

use crate::diagnosis::Finding;
use crate::model::raster::Depth;
use crate::open::Document;
use crate::shading::engines::EngineProfile;

/// Where a plan is meant to be written. Each destination allows every change that the earlier ones allow, so a plan can
/// be written to its own destination and to the later ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Destination {
    /// The originals are overwritten. A change that depends on the target engine is made only if the engine is known.
    InPlace,
    /// The files are written to another folder, with the same names and formats as the originals.
    #[default]
    DropIn,
    /// New files are written under new names, in any format. The originals and their other users are not affected, so
    /// they set no limits.
    Export,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FixOptions {
    pub destination: Destination,
    /// Whether to close smooth UV seams by adjusting the texels beside them.
    pub heal: bool,
    /// Whether to fix the causes that are only likely, as well as those that are certain.
    pub likely: bool,
    /// Whether to invert red instead of green, where an inverted red channel cannot be told from an inverted green one.
    pub red: bool,
    /// The bit depth of the new maps. With `None`, each map keeps its depth.
    pub depth: Option<Depth>,
    pub dither: bool,
}

impl FixOptions {
    /// Returns whether a finding has a fix, and is certain enough for these options.
    pub fn asks_for(self, finding: &Finding) -> bool {
        finding.has_a_fix() && (finding.is_certain() || self.likely)
    }
}

/// A function that returns the engine profile that a document is to be fixed for.
pub type ProfileOf<'a> = &'a (dyn Fn(&Document) -> EngineProfile + Sync);

#[cfg(test)]
pub mod tests;
