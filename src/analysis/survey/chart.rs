//! One map's part of the mesh: its faces, its seams, and the texels that they use.

use super::{SeamEdge, tiling};
use crate::analysis::shading::{Areas, Point};
use crate::model::mesh::Diagonal;
use crate::shading::asset::Asset;
use crate::shading::tangents::FrameInputs;
use crate::shading::uv_raster::{Coverage, Layout};
use crate::support::in_parallel;

/// Enough to measure an effect on a hundredth of the map's surface to within a sixth.
const POINTS: usize = 4000;

pub struct Chart {
    /// Those that have UVs.
    pub faces: Vec<usize>,
    /// In stage space.
    pub area: f32,
    /// Its share of the asset's surface.
    pub part: f32,
    /// Areas evenly over its faces.
    pub points: Vec<Point>,
    /// The seam edges with this map on either side.
    pub seams: Vec<SeamEdge>,
    pub coverage: Coverage,
    /// The UVs fill the map or run on across its borders, as those of a tiling map or a trim sheet do.
    pub is_repeated: bool,
    /// The image goes on seamlessly at its opposite borders.
    pub wraps: bool,
    /// The image is strips that run from border to border, as a trim sheet is.
    pub is_striped: bool,
}

impl Chart {
    pub fn all(asset: &Asset, spread: &Areas, seams: &[SeamEdge]) -> Vec<Self> {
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
        let numbered = members.into_iter().enumerate().collect();
        in_parallel::each(numbered, usize::MAX, |(map, (faces, seams))| Self::new(asset, spread, map, faces, seams))
    }

    fn new(asset: &Asset, spread: &Areas, map: usize, faces: Vec<usize>, seams: Vec<SeamEdge>) -> Self {
        let cut = asset.geometry.triangulation(Diagonal::default());
        let coverage = Coverage::of_layout(&Layout::of_faces(asset, &cut, map, &faces));
        let part = spread.share(faces.iter().copied());
        let is_repeated = !asset.is_preview_mesh && tiling::is_repeated(asset, map, &faces, &coverage);
        Self {
            area: part * spread.total_area,
            part,
            points: spread.points_on(asset, &faces, POINTS),
            is_repeated,
            wraps: tiling::wraps_seamlessly(&asset.maps[map]),
            is_striped: tiling::is_striped(&asset.maps[map]),
            faces,
            seams,
            coverage,
        }
    }
}
