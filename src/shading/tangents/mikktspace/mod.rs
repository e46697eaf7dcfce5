//! MikkTSpace (Mikkelsen, *Simulation of Wrinkled Surfaces Revisited*, 2008).
//!
//! The work is arranged by vertex: each vertex's fan of corners is grouped and summed on its own. So the
//! cost is linear, and the result is the same for any number of threads. It differs from the reference
//! implementation in these points:
//!
//! - The C code leaves its last run of edges unsorted, which makes it depend on face order. This follows the corrected
//!   behaviour, as `bevy_mikktspace` does with `corrected-edge-sorting`.
//! - Sums are added in another order. Where one nearly cancels, its direction can differ by more than 0.001°.
//! - The reference leaves out faces that point exactly against a corner. Here that is done only in groups of up to 32
//!   faces, because the test is quadratic.
//! - The reference skips polygons of five or more corners. Here their triangles are used.
//!
//! In both, a triangle without UV area takes the orientation of the first group to reach it.

mod faces;
mod fans;
mod polygons;
mod wedges;
mod wildcards;

use glam::Vec4;
use rayon::prelude::*;

use super::Frames;
use crate::model::mesh::{Mesh, Triangulation};
use crate::model::topology::adjacency::Adjacency;
use crate::model::topology::weld::{GRAIN, through};
use crate::shading::settings::Weights;
use faces::Face;

/// The frame of a corner that no usable face reaches. Its sign is 0 until the end, and then -1 as in the reference.
const UNDEFINED: Vec4 = Vec4::X;

/// Triangles over welded vertices. "Corner" in this module means `3 * triangle + k`.
struct Triangles<'a> {
    mesh: &'a Mesh,
    cut: &'a Triangulation,
    vertices: &'a [u32],
    faces: &'a [Face],
    around: &'a Adjacency,
}

impl Triangles<'_> {
    /// The corners at a vertex, in order, without those of degenerate triangles.
    #[inline]
    fn fan(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.around.of(vertex).iter().map(|&corner| corner as usize).filter(|corner| !self.faces[corner / 3].degenerate)
    }

    /// The vertices after and before a corner in its triangle.
    #[inline]
    fn neighbours(&self, corner: usize) -> (u32, u32) {
        let (triangle, k) = (&self.vertices.as_chunks::<3>().0[corner / 3], corner % 3);
        (triangle[if k == 2 { 0 } else { k + 1 }], triangle[if k == 0 { 2 } else { k - 1 }])
    }
}

pub fn frames(mesh: &Mesh, welded: &[u32], weights: Weights) -> Frames {
    let cut = polygons::triangulate(mesh);
    let vertices = welded_triangles(mesh, welded, &cut);
    let (around, mut faces) =
        rayon::join(|| Adjacency::new(&vertices, welded.len()), || faces::measure(mesh, &vertices));
    polygons::agree_on_orientation(mesh, &cut, &mut faces);
    for (triangle, mirrored) in
        wildcards::orient(&Triangles { mesh, cut: &cut, vertices: &vertices, faces: &faces, around: &around })
    {
        faces[triangle].mirrored = mirrored;
    }
    let triangles = Triangles { mesh, cut: &cut, vertices: &vertices, faces: &faces, around: &around };
    let sums = fans::sum(&triangles, weights);
    let mut frames = if mesh.is_all_triangles() {
        sums.into_frames(vertices)
    } else {
        polygons::merge_corners(&triangles, welded, sums.into_frames(vertices.clone()))
    };
    frames.tangents.iter_mut().filter(|tangent| tangent.w == 0.0).for_each(|tangent| tangent.w = -1.0);
    frames
}

fn welded_triangles(mesh: &Mesh, welded: &[u32], cut: &Triangulation) -> Vec<u32> {
    if mesh.is_all_triangles() {
        return through(&mesh.indices, welded);
    }
    let triangles = (0..mesh.triangle_count()).into_par_iter().with_min_len(GRAIN);
    triangles
        .map(|t| cut.corners(t).map(|corner| welded[mesh.vertex(corner)]))
        .collect::<Vec<[u32; 3]>>()
        .into_flattened()
}
