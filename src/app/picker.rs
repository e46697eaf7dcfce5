//! Answers "what is under the cursor?" at once, from indices that a worker has built.

use std::sync::Arc;

use glam::Vec2;

use crate::diagnosis::probe::Creases;
use crate::diagnosis::probe::{Probe, hit_at_uv, probe};
use crate::model::bvh::{Bvh, Hit, Ray};
use crate::model::uv_index::UvIndex;
use crate::render::{Look, Pane};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};

pub struct Picker {
    pub asset: Arc<Asset>,
    bvh: Arc<Bvh>,
    uvs: UvIndex,
    creases: Creases,
    /// The plain form of each basis that the asset has.
    pub bases: Vec<Surface>,
}

impl Picker {
    pub fn new(asset: Arc<Asset>) -> Self {
        let bases = Basis::available(asset.mesh().has_tangents())
            .map(|basis| Surface::new(&asset.geometry, Reading::of(basis)))
            .collect();
        Self { bvh: asset.geometry.bvh(), uvs: UvIndex::new(asset.mesh()), creases: Creases::of(&asset), bases, asset }
    }

    /// Whether its faces are those of a pane.
    pub fn serves(&self, pane: &Pane) -> bool {
        Arc::ptr_eq(&self.asset.geometry, &pane.asset.geometry)
    }

    fn is_shown(&self, look: &Look, face: usize) -> bool {
        look.shows(self.asset.mesh().object_of_face(face), self.asset.mesh().face_materials[face] as usize)
    }

    pub fn along(&self, ray: Ray, look: &Look) -> Option<Hit> {
        self.bvh.cast(self.asset.mesh(), ray, |face| self.is_shown(look, face))
    }

    pub fn at_uv(&self, uv: Vec2, look: &Look, is_on_sheet: impl Fn(usize) -> bool) -> Option<Hit> {
        hit_at_uv(&self.bases[0], uv, self.uvs.near(uv).filter(|&face| is_on_sheet(face) && self.is_shown(look, face)))
    }

    /// The pane's own reading first, then each basis with the pane's green.
    pub fn probe(&self, pane: &Pane, hit: Hit, reach: f32) -> Probe {
        let with_green = |surface: &Surface| surface.with_green(pane.surface.reading.green);
        let others: Vec<Surface> = self.bases.iter().map(with_green).collect();
        probe(
            &pane.asset,
            &std::iter::once(&pane.surface).chain(&others).collect::<Vec<&Surface>>(),
            &self.creases,
            hit,
            reach,
        )
    }
}
