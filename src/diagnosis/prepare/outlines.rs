//! The borders of each material's UV islands.

use crate::diagnosis::surface::faces::has_collapsed_uvs;
use crate::diagnosis::surface::points::Areas;
use crate::model::topology::Edge;
use crate::model::topology::adjacency::NONE;
use crate::shading::asset::Asset;

#[derive(Clone, Default)]
pub struct Outline {
    /// The area of the material's faces, in stage space.
    pub area: f32,
    /// The sides of the material's UV seams, and its open edges, each as two corners.
    pub borders: Vec<[u32; 2]>,
    /// The UV seams with this material on both sides.
    pub uv_seams: Vec<Edge>,
}

impl Outline {
    /// Returns one outline for each material. Faces without usable UVs are left out.
    pub fn all(asset: &Asset, areas: &Areas) -> Vec<Self> {
        let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
        let material = |face: usize| mesh.face_materials[face] as usize;
        let is_usable = |face: usize| mesh.has_uvs(face) && !has_collapsed_uvs(mesh, face);
        let mut outlines = vec![Self::default(); asset.materials.len()];
        for (face, area) in areas.of_faces.iter().enumerate() {
            outlines[material(face)].area += area;
        }
        for side in island_borders(asset, topology.seams.iter(), 0..mesh.face_count()) {
            let face = mesh.face_of(side[0] as usize);
            outlines[material(face)].borders.extend(is_usable(face).then_some(side));
        }
        for edge in topology.seams.iter().filter(|edge| edge.breaks.uv) {
            let [a, b] = edge.faces(mesh);
            let is_inner = material(a) == material(b) && is_usable(a) && is_usable(b);
            outlines[material(a)].uv_seams.extend(is_inner.then_some(*edge));
        }
        outlines
    }
}

/// Returns both sides of the UV seams among `seams`, and then the open edges of `faces`, each as its two corners.
pub fn island_borders<'a>(
    asset: &Asset,
    seams: impl Iterator<Item = &'a Edge>,
    faces: impl Iterator<Item = usize>,
) -> Vec<[u32; 2]> {
    let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
    let seam_sides = seams.filter(|edge| edge.breaks.uv).flat_map(|edge| edge.sides);
    let open = faces.flat_map(|face| mesh.corners(face)).filter(|&corner| topology.across[corner] == NONE);
    seam_sides.chain(open.map(|corner| [corner as u32, mesh.next(corner) as u32])).collect()
}
