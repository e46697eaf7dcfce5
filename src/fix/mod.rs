//! The one fix. A [`Plan`] is made and proved in memory, and is then written to one of its destinations.
//!
//! | Stage | File | What it does |
//! | --- | --- | --- |
//! | Survey | `users`, `neighbours` | Lists every view of every mesh that reads one of the files |
//! | Propose | `propose`, `obstacles`, `repair`, `stage` | Repairs one view after another, and stages the new files |
//! | Prove | `proof` | Opens each user from the staged files. A change that fails is refused, and the rest is proposed again |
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

pub use outcome::{Left, Outcome};
pub use plan::Plan;
pub use save::NewFile;

use crate::diagnosis::Finding;
use crate::model::raster::Depth;
use crate::open::Document;
use crate::shading::engines::EngineProfile;

/// Where a plan is meant to be written. Each allows all that those before it do, so a plan can be written to its own
/// destination and to the later ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Destination {
    /// Over the originals. A change that depends on the target engine is made only if that is known.
    InPlace,
    /// The same files in another folder.
    #[default]
    DropIn,
    /// New files under new names. The originals and their other users are no concern, and any format will do.
    Export,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FixOptions {
    pub destination: Destination,
    pub heal: bool,
    /// Also fix the causes that are only likely.
    pub likely: bool,
    /// Invert red where it cannot be told from inverted green.
    pub red: bool,
    /// By default, each map's own.
    pub depth: Option<Depth>,
    pub dither: bool,
}

impl FixOptions {
    /// Whether a finding has a fix, and is sure enough for these options.
    pub fn asks_for(self, finding: &Finding) -> bool {
        finding.has_a_fix() && (finding.is_certain() || self.likely)
    }
}

/// Gives the reader that each document is to be fixed for.
pub type ProfileOf<'a> = &'a (dyn Fn(&Document) -> EngineProfile + Sync);

#[cfg(test)]
pub mod tests;
