//! What a repair changed, and what it declined to change.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::steps::{FixOptions, Step};
use crate::analysis::remedy::Remedy;
use crate::analysis::surface::seam_angle::SeamStats;
use crate::analysis::{Code, by_cause};
use crate::model::raster::Raster;
use crate::shading::asset::{Asset, CoatMap};

/// A step that was not taken.
#[derive(Clone, Debug)]
pub struct Declined {
    pub code: Code,
    pub(super) title: &'static str,
    pub map: Option<usize>,
    /// Words that follow "because".
    pub reason: String,
}

impl Declined {
    pub(super) fn step(step: &Step, reason: &str) -> Self {
        Self { code: step.code, title: step.title, map: step.map, reason: reason.into() }
    }

    pub(super) fn of_coat(self) -> Self {
        Self { map: None, reason: format!("in the clearcoat's normal map, {}", self.reason), ..self }
    }

    pub fn in_words(&self, asset: &Asset) -> String {
        let on = self.map.filter(|_| asset.maps.len() > 1).map(|map| format!(" on {}", asset.label_of(map)));
        format!("“{}”{}: nothing was changed, because {}.", self.title, on.unwrap_or_default(), self.reason)
    }
}

/// A cause whose remedy was applied.
#[derive(Clone, Debug)]
pub struct Mended {
    pub code: Code,
    pub title: &'static str,
    /// What was changed, as words in the past tense.
    pub changes: String,
}

impl Mended {
    pub(super) fn list(steps: &[Step]) -> Vec<Self> {
        let of_cause = |own: &Vec<&Step>| {
            let changes: BTreeSet<String> = own.iter().map(|step| step.remedy.describe()).collect();
            Self { code: own[0].code, title: own[0].title, changes: Vec::from_iter(changes).join("; ") }
        };
        by_cause(steps, |step| step.code).iter().map(of_cause).collect()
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
    pub(super) fn by(remedy: &Remedy) -> Self {
        match remedy {
            Remedy::UndoAxes(..) | Remedy::ReadGreenAs(_) => Self::Order,
            _ if remedy.changes_mesh() => Self::Order,
            Remedy::Rewrite
            | Remedy::Unpack(..)
            | Remedy::UndoCurve(_)
            | Remedy::UndoChannels(_)
            | Remedy::FromObjectSpace(_) => Self::Encoding,
            _ => Self::Vectors,
        }
    }
}

pub struct Fixed {
    pub asset: Arc<Asset>,
    pub options: FixOptions,
    /// For each map, whether it was rewritten.
    pub changed_maps: Vec<bool>,
    pub changes: Vec<MapChange>,
    /// The mesh, or how a material reads its map.
    pub changed_mesh: bool,
    /// A map was converted for the frames that the engine makes up. Given tangents, it would use those instead.
    pub needs_no_tangents: bool,
    pub mended: Vec<Mended>,
    pub declined: Vec<Declined>,
    /// The soft seams before and after healing.
    pub healed: Option<[SeamStats; 2]>,
    /// Texels that cannot be right, in sentences.
    pub remarks: Vec<String>,
    /// For each map that has such texels, a picture of them.
    pub fault_pictures: Vec<(usize, Raster)>,
}

impl Fixed {
    pub fn changes_anything(&self) -> bool {
        self.changed_mesh || self.changed_maps.contains(&true) || self.changed_coats().next().is_some()
    }

    pub fn changed_coats(&self) -> impl Iterator<Item = &CoatMap> {
        self.asset.coat_maps().into_iter().filter(|coat| coat.is_changed)
    }
}
