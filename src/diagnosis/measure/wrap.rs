//! The UVs that lie beyond the map's borders, or right on them.

use std::sync::Arc;

use glam::Vec2;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::SeamEdge;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::marking::Stencil;
use crate::diagnosis::surface::points::Point;
use crate::diagnosis::thresholds::EachFace;
use crate::model::normal_map::Wrap;
use crate::shading::asset::Asset;

/// The part of a map's surface that lies outside 0 to 1, along an axis on which the sampler does not repeat.
#[derive(Clone, Debug)]
pub struct OutsideUvs {
    pub share: f32,
    /// Whether the UVs lie outside that range in u, and whether they do in v.
    pub axes: [bool; 2],
    pub places: Places,
}

pub fn outside_uvs(prepared: &PreparedMesh, layout: &UvLayout, wrap: [Wrap; 2], limits: &EachFace) -> OutsideUvs {
    let overhang = limits.overhang;
    let is_outside = move |coordinate: f32| !(-overhang..=1.0 + overhang).contains(&coordinate);
    let is_cut_off = move |uv: Vec2, axis: usize| wrap[axis] != Wrap::Repeat && is_outside(uv[axis]);
    let is_lost = move |uv: Vec2| is_cut_off(uv, 0) || is_cut_off(uv, 1);
    let outside: Vec<&Point> = layout.points.iter().filter(|point| is_lost(point.uv)).collect();
    let reaches_outside =
        |&face: &usize| prepared.asset.mesh().corners(face).any(|corner| is_lost(prepared.asset.mesh().uv(corner)));
    OutsideUvs {
        share: outside.len() as f32 / layout.points.len().max(1) as f32,
        axes: [0, 1].map(|axis| outside.iter().any(|point| is_cut_off(point.uv, axis))),
        places: prepared
            .face_set(layout.faces.iter().copied().filter(reaches_outside))
            .places
            .within(Stencil(Arc::new(move |uv, _| is_lost(uv)))),
    }
}

/// Whether a seam lies on the map's border in u (`axis` 0) or v, while no UV goes past it.
pub fn ends_on_border(asset: &Asset, layout: &UvLayout, seams: &[SeamEdge], axis: usize) -> bool {
    let (mesh, texel) = (asset.mesh(), (asset.maps[layout.map].raster.size()[axis] as f32).recip());
    let past_border = |corner: usize| (mesh.uv(corner)[axis] - 0.5).abs() - 0.5;
    let is_on_border = |side: [u32; 2]| side.iter().all(|&corner| past_border(corner as usize) > -texel / 2.0);
    let mut corners = layout.faces.iter().flat_map(|&face| mesh.corners(face));
    seams.iter().flat_map(|seam| seam.edge.sides).any(is_on_border)
        && corners.all(|corner| past_border(corner) <= texel)
}
