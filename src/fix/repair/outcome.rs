//! What a repair changed, and what it declined to change.

use std::sync::Arc;

use super::steps::RepairStep;
use crate::diagnosis::Code;
use crate::diagnosis::fix::Fix;
use crate::model::asset::CoatMap;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;

/// A step that was not applied.
#[derive(Clone, Debug)]
pub struct Declined {
    pub code: Code,
    pub map: Option<usize>,
    /// Why the step was not applied, worded to follow "because".
    pub reason: String,
}

impl Declined {
    pub(super) fn step(step: &RepairStep, reason: &str) -> Self {
        Self { code: step.code, map: step.map, reason: reason.into() }
    }
}

/// A step that was applied.
#[derive(Clone, Debug)]
pub struct Applied {
    pub code: Code,
    pub title: &'static str,
    pub map: Option<usize>,
    /// The name of the clearcoat's normal map, if that is what changed.
    pub coat: Option<String>,
    /// What was changed, as words in the past tense.
    pub words: String,
    /// The fix that was applied, or `None` for healing and for changes to import settings.
    pub fix: Option<Fix>,
}

impl Applied {
    pub(super) fn step(&RepairStep { code, title, map, fix, .. }: &RepairStep) -> Self {
        Self { code, title, map, coat: None, words: fix.describe(), fix: Some(fix.clone()) }
    }

    /// Returns whether the step changes the mesh file, apart from any image embedded in it.
    pub fn edits_mesh(&self) -> bool {
        self.fix.as_ref().is_some_and(|fix| fix.changes_mesh() || matches!(fix, Fix::Edit(_) | Fix::ApplyScale(_)))
    }
}

/// How far-reaching a change to a map is, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MapChange {
    /// The change may affect only the order and the signs of X and Y.
    Order,
    /// The vectors change, but they can be stored in the old encoding.
    Vectors,
    /// The encoding itself was at fault.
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
    /// The repaired mesh before any node's scale was applied to it.
    pub unscaled: Arc<Geometry>,
    /// For each map, whether it was rewritten.
    pub changed_maps: Vec<bool>,
    /// For each map, how far-reaching its change is.
    pub changes: Vec<MapChange>,
    /// Whether the mesh has changed, or the way in which a material reads its map.
    pub changed_mesh: bool,
    /// Whether a map was converted for the tangent space that the engine generates. The mesh must then be saved without
    /// tangents, because the engine would use those instead.
    pub needs_no_tangents: bool,
    pub applied: Vec<Applied>,
    pub declined: Vec<Declined>,

    /// Sentences about the texels that could not be converted correctly.
    pub remarks: Vec<String>,
    /// For each map with texels that could not be converted correctly, its index and a picture that marks them.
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
