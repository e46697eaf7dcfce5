//! What a repair changed, and what it declined to change.

use std::sync::Arc;

use super::steps::Step;
use crate::diagnosis::Code;
use crate::diagnosis::fix::Fix;
use crate::model::asset::CoatMap;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;

/// A step that was not taken.
#[derive(Clone, Debug)]
pub struct Declined {
    pub code: Code,
    pub map: Option<usize>,
    /// Words that follow "because".
    pub reason: String,
}

impl Declined {
    pub(super) fn step(step: &Step, reason: &str) -> Self {
        Self { code: step.code, map: step.map, reason: reason.into() }
    }
}

/// A step that was taken.
#[derive(Clone, Debug)]
pub struct Applied {
    pub code: Code,
    pub title: &'static str,
    pub map: Option<usize>,
    /// The name of the clearcoat's normal map, if that is what changed.
    pub coat: Option<String>,
    /// What was changed, as words in the past tense.
    pub words: String,
    /// `None` for healing and for import settings.
    pub fix: Option<Fix>,
}

impl Applied {
    pub(super) fn step(&Step { code, title, map, fix, .. }: &Step) -> Self {
        Self { code, title, map, coat: None, words: fix.describe(), fix: Some(fix.clone()) }
    }

    /// Whether it changes the mesh file, apart from any image in it.
    pub fn edits_mesh(&self) -> bool {
        self.fix.as_ref().is_some_and(|fix| fix.changes_mesh() || matches!(fix, Fix::Edit(_) | Fix::ApplyScale(_)))
    }
}

/// How deep a change to a map goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MapChange {
    /// Perhaps no more than the order and the signs of X and Y.
    Order,
    /// Its vectors, which could be stored as the old ones were.
    Vectors,
    /// The way that they were stored was itself at fault.
    Encoding,
}

impl MapChange {
    pub(super) fn by(fix: &Fix) -> Self {
        match fix {
            Fix::UndoAxes(..) | Fix::ReadGreenAs(_) => Self::Order,
            _ if fix.changes_mesh() => Self::Order,
            Fix::Rewrite | Fix::Unpack(..) | Fix::UndoCurve(_) | Fix::UndoChannels(_) | Fix::FromObjectSpace(_) => {
                Self::Encoding
            }
            _ => Self::Vectors,
        }
    }
}

pub struct Repaired {
    pub asset: Arc<Asset>,
    /// Its mesh before any node's scale was applied to it.
    pub unscaled: Arc<Geometry>,
    /// For each map, whether it was rewritten.
    pub changed_maps: Vec<bool>,
    pub changes: Vec<MapChange>,
    /// The mesh, or how a material reads its map.
    pub changed_mesh: bool,
    /// A map was converted for the frames that the engine makes up. Given tangents, it would use those instead.
    pub needs_no_tangents: bool,
    pub applied: Vec<Applied>,
    pub declined: Vec<Declined>,

    /// Texels that cannot be right, in sentences.
    pub remarks: Vec<String>,
    /// For each map that has such texels, a picture of them.
    pub fault_pictures: Vec<(usize, Raster)>,
}

impl Repaired {
    #[cfg(test)]
    pub fn changes_anything(&self) -> bool {
        self.changed_mesh || self.changed_maps.contains(&true) || self.changed_coats().next().is_some()
    }

    pub fn changed_coats(&self) -> impl Iterator<Item = &CoatMap> {
        self.asset.coat_maps().into_iter().filter(|coat| coat.is_changed)
    }
}
