//! Answers "what is under the cursor?" at once, from indices that a worker has built.

use std::sync::Arc;

use glam::Vec2;

use crate::diagnosis::surface::hits::hit_at_uv;
use crate::inspect::{Query, Seams};
use crate::model::bvh::{Bvh, Hit, Ray};
use crate::model::uv_index::UvIndex;
use crate::render::{Look, Pane};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};

pub struct Picker {
    pub asset: Arc<Asset>,
    pub seams: Arc<Seams>,
    pub surface: Surface,
    bvh: Arc<Bvh>,
    uvs: UvIndex,
}

impl Picker {
    pub fn new(asset: Arc<Asset>) -> Self {
        // A click compares all tangent spaces, so their tangent frames are built now and the click need not wait.
        for tangent_space in TangentSpace::available(asset.mesh().has_tangents()) {
            asset.geometry.frames_for(ShadingSettings::of(tangent_space));
        }
        let (seams, surface) = (Seams::of(&asset).into(), Surface::standard(&asset.geometry));
        Self { bvh: asset.geometry.bvh(), uvs: UvIndex::new(asset.mesh()), seams, surface, asset }
    }

    /// Whether this picker was built for the pane's geometry.
    pub fn serves(&self, pane: &Pane) -> bool {
        Arc::ptr_eq(&self.asset.geometry, &pane.asset.geometry)
    }

    pub fn along(&self, ray: Ray, look: &Look) -> Option<Hit> {
        self.bvh.cast(self.asset.mesh(), ray, |face| look.shows_face(&self.asset, face))
    }

    pub fn at_uv(&self, uv: Vec2, look: &Look, is_on_sheet: impl Fn(usize) -> bool) -> Option<Hit> {
        hit_at_uv(
            &self.surface,
            uv,
            self.uvs.near(uv).filter(|&face| is_on_sheet(face) && look.shows_face(&self.asset, face)),
        )
    }

    /// Returns the index of the seam that a click would select.
    pub fn seam_at(&self, query: Query, look: &Look) -> Option<usize> {
        let hit = Hit { face: query.face?, position: query.point };
        self.seams
            .nearest(&self.asset, hit, query.reach, |face| look.shows_face(&self.asset, face))
            .map(|(seam, _)| seam)
    }
}
