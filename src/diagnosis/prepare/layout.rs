//! One map's UV layout: its faces, its seams, and the texels that they use.

use super::edges::SeamEdge;
use crate::diagnosis::surface::points::{Areas, Extent, Point};
use crate::model::mesh::Diagonal;
use crate::shading::asset::Asset;
use crate::shading::tangents::FrameInputs;
use crate::shading::uv_raster::{Coverage, Layout};
use crate::support::in_parallel;

/// This many points are enough to measure an effect that covers 1% of the map's surface, to within a sixth of its size.
const POINTS: usize = 4000;

pub struct UvLayout {
    pub map: usize,
    /// The faces that use this map and have UVs.
    pub faces: Vec<usize>,
    pub extent: Extent,
    /// Sample points, spread evenly over the faces.
    pub points: Vec<Point>,
    /// The seam edges with this map on either side.
    pub seams: Vec<SeamEdge>,
    pub coverage: Coverage,
}

impl UvLayout {
    pub fn all(asset: &Asset, areas: &Areas, seams: &[SeamEdge]) -> Vec<Self> {
        let mesh = asset.mesh();
        let mut members: Vec<(Vec<usize>, Vec<SeamEdge>)> = vec![Default::default(); asset.maps.len()];
        for face in (0..mesh.face_count()).filter(|&face| mesh.has_uvs(face)) {
            if let Some(map) = asset.material_of(face).map {
                members[map].0.push(face);
            }
        }
        for seam in seams {
            let [first, second] = seam.edge.faces(mesh).map(|face| asset.material_of(face).map);
            for map in first.into_iter().chain(second.filter(|_| second != first)) {
                members[map].1.push(*seam);
            }
        }
        let triangulation = asset.geometry.triangulation(Diagonal::default());
        in_parallel::each(members.into_iter().enumerate().collect(), usize::MAX, |(map, (faces, seams))| Self {
            map,
            extent: areas.extent(&faces),
            points: areas.points_on(asset, &faces, POINTS),
            coverage: Coverage::of_layout(&Layout::of_faces(asset, &triangulation, map, &faces)),
            faces,
            seams,
        })
    }
}
