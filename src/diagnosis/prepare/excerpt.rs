//! A sample of a map's UV seams, on a small mesh of only the faces around them. Other vertex normals can be tried on it
//! without rebuilding those of the whole asset, and they give the same tangent frames along the UV seams.

use std::collections::HashSet;
use std::sync::Arc;

use super::segments::{Segment, Selection};
use crate::model::topology::adjacency::NONE;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::support::math::subsample;
use crate::support::memo::Memo;

const MAX_SEGMENTS: usize = 300;

pub struct Excerpt {
    /// The asset with the small mesh in place of its own.
    pub asset: Asset,
    /// The sampled segments. Their edges refer to the corners of the small mesh.
    pub segments: Vec<Segment>,
    resmoothed: Memo<Smoothing, Arc<Geometry>>,
}

impl Excerpt {
    pub fn around(asset: &Asset, uv_seams: &Selection) -> Self {
        let mut segments: Vec<Segment> = subsample(&uv_seams.0, MAX_SEGMENTS).into_iter().cloned().collect();
        let faces = faces_around(asset, segments.iter().flat_map(|segment| segment.edge.sides).flatten());
        let (whole, small) = (asset.mesh(), asset.mesh().excerpt(&faces));
        for corner in segments.iter_mut().flat_map(|segment| segment.edge.sides.as_flattened_mut()) {
            let face = whole.face_of(*corner as usize);
            *corner =
                *corner - whole.face_starts[face] + small.face_starts[faces.partition_point(|&other| other < face)];
        }
        Self { asset: asset.with_geometry(Geometry::new(small)), segments, resmoothed: Memo::default() }
    }

    /// Returns the small mesh with its normals rebuilt by `rule`, or with its own normals for `None`.
    pub fn geometry(&self, rule: Option<Smoothing>) -> Arc<Geometry> {
        let original = &self.asset.geometry;
        rule.map_or(original.clone(), |rule| {
            Arc::unwrap_or_clone(self.resmoothed.get(rule, || original.resmoothed(rule)))
        })
    }
}

/// Returns the connected faces around the positions of some corners, sorted.
fn faces_around(asset: &Asset, corners: impl Iterator<Item = u32>) -> Vec<usize> {
    let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
    let mut seen = HashSet::new();
    for start in corners.map(|corner| corner as usize) {
        let mut waiting = vec![mesh.face_of(start)];
        while let Some(face) = waiting.pop() {
            let at_the_point = mesh.corners(face).find(|&corner| mesh.position(corner) == mesh.position(start));
            if at_the_point.is_some_and(|corner| seen.insert(corner)) {
                let across = mesh.corners(face).map(|corner| topology.across[corner]).filter(|&other| other != NONE);
                waiting.extend(across.map(|other| mesh.face_of(other as usize)));
            }
        }
    }
    let mut faces: Vec<usize> = seen.into_iter().map(|corner| mesh.face_of(corner)).collect();
    faces.sort_unstable();
    faces.dedup();
    faces
}
