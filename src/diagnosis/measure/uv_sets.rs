//! Measures how the map fits the file's other UV sets.

use glam::Vec2;

use super::islands::Detail;
use super::kinks::Kinks;
use super::z_score::Alignment;
use crate::diagnosis::prepare::crossings::crossings_of;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::pyramid::Pyramid;
use crate::diagnosis::thresholds::EachCell;
use crate::model::mesh::Mesh;
use crate::model::normal_map::Flip;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::uv_raster::Coverage;

/// Returns the UV sets that cover all of these faces, and differ from the one in use.
pub fn candidates(mesh: &Mesh, faces: &[usize]) -> Vec<usize> {
    let is_candidate = |set: &Vec<Vec2>| {
        let uv = |corner: usize| set[mesh.vertex(corner)];
        faces.iter().all(|&face| mesh.corners(face).any(|corner| uv(corner) != Vec2::ZERO))
            && faces.iter().flat_map(|&face| mesh.corners(face)).any(|corner| uv(corner) != mesh.uv(corner))
    };
    (0..mesh.uv_sets.len()).filter(|&set| is_candidate(&mesh.uv_sets[set])).collect()
}

/// Returns how well a map follows the kinks of `asset`, and the z-score that it was made for the asset's islands.
pub fn fit(asset: &Asset, layout: &UvLayout, limits: &EachCell) -> (Alignment, f32) {
    let (map, surface) = (&asset.maps[layout.map], Surface::standard(&asset.geometry));
    let kinks = Kinks::new(asset, &surface, &crossings_of(asset, &surface, &layout.faces, Effort::FULL));
    let detail =
        Detail::of(map, &Pyramid::of(map, &Coverage::of(asset, &surface.cut, layout.map), Effort::FULL), limits);
    (kinks.alignment(map, Flip::None), detail.map_or(0.0, |detail| detail.fit()[0]))
}
