//! The first stage of a diagnosis: what all checks share, computed once.

mod chart;
pub mod creases;
pub mod crossings;
pub mod orientation;
pub mod overlaps;
pub mod tile_borders;
mod tiling;

use std::sync::Arc;

pub use chart::Chart;
pub use creases::{EdgeKind, SeamEdge};

use super::seam_angle::{SeamFigures, measure, touches};
use super::shading::Areas;
use crate::model::mesh::Mesh;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::reading::Reading;
use crate::support::memo::Memo;

pub struct Survey<'a> {
    pub asset: &'a Asset,
    /// The mesh under the chosen reading.
    pub surface: Surface,
    pub spread: Areas,
    /// The seam edges with a map on either side, or all of them if the asset has no map.
    pub seams: Vec<SeamEdge>,
    /// Each seam edge's mean angle under the chosen reading.
    pub angles: Vec<f32>,
    /// One for each map.
    pub charts: Vec<Chart>,
    resmoothed: Memo<Smoothing, Arc<Geometry>>,
    on_uv_sets: Memo<usize, Arc<Geometry>>,
}

impl<'a> Survey<'a> {
    pub fn of(asset: &'a Asset, reading: Reading) -> Self {
        let (surface, spread) = (Surface::new(&asset.geometry, reading), Areas::over(asset));
        let seams = creases::seams_of(asset, None);
        let angles = measure(asset, &surface, &seams);
        let charts = Chart::all(asset, &spread, &seams);
        Self { asset, surface, spread, seams, angles, charts, resmoothed: Memo::default(), on_uv_sets: Memo::default() }
    }

    /// The figures of the seams that have `map` on either side; with `None`, of all.
    pub fn figures(&self, map: Option<usize>) -> SeamFigures {
        SeamFigures::of(self.seams.iter().zip(&self.angles).filter(|(seam, _)| touches(self.asset, &seam.edge, map)))
    }

    /// The mesh with its normals rebuilt by a rule. Every map that asks gets the same one.
    pub fn resmoothed(&self, rule: Smoothing) -> Arc<Geometry> {
        Arc::unwrap_or_clone(self.resmoothed.get(rule, || self.asset.geometry.resmoothed(rule)))
    }

    /// The mesh with every face on another of the file's UV sets.
    pub fn on_uv_set(&self, set: usize) -> Arc<Geometry> {
        let mesh = self.asset.mesh();
        let moved = || Geometry::new(Mesh { uvs: mesh.uv_sets[set].clone(), ..mesh.clone() });
        Arc::unwrap_or_clone(self.on_uv_sets.get(set, moved))
    }
}
