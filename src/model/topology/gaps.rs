//! Open borders that nearly meet.

use glam::Vec3;
use rayon::prelude::*;

use super::adjacency::NONE;
use super::weld::{bits, first_equal};
use super::{Breaks, Edge, Stage, Topology};
use crate::model::mesh::Mesh;
use crate::model::tree::Segments;
use crate::support::math::{direction, flatten};

/// Borders that are further apart than this, in stage space, are unrelated.
const MAX_WIDTH: f32 = 0.012;
/// Borders that are further apart than this share of an edge's length are also unrelated.
const MAX_WIDTH_OF_LENGTH: f32 = 0.3;

/// Finds each pair of open edges that face one another across a narrow gap, and returns it as the two sides of one
/// edge. Only the faces for which `is_solid` holds are looked at.
pub fn gaps(mesh: &Mesh, stage: &Stage, topology: &Topology, is_solid: impl Fn(usize) -> bool) -> Vec<Edge> {
    let is_open = |&corner: &usize| topology.across[corner] == NONE && is_solid(mesh.face_of(corner));
    let open = Vec::from_iter((0..topology.across.len()).filter(is_open));
    let position = |corner: usize| stage.positions[mesh.vertex(corner)];
    // Open edge `n` has the ends `2n` and `2n + 1`.
    let corner_at = |end: usize| if end.is_multiple_of(2) { open[end / 2] } else { mesh.next(open[end / 2]) };
    let segment = |edge: usize| [2 * edge, 2 * edge + 1].map(|end| position(corner_at(end)));
    let into_face = |edge: usize| {
        let [start, end] = segment(edge);
        flatten(position(mesh.next(mesh.next(open[edge]))) - start, direction(end - start))
    };
    let segments = Segments::new(open.len(), segment);
    let partner_of = |edge: usize| -> Option<[usize; 2]> {
        let [start, end] = segment(edge);
        let reach = MAX_WIDTH.min(MAX_WIDTH_OF_LENGTH * start.distance(end));
        let width = |ends: [usize; 2]| {
            position(corner_at(ends[0])).distance(start).max(position(corner_at(ends[1])).distance(end))
        };
        // Two faces that lie one over the other, as the layers of cloth do, leave no gap between them.
        let lies_opposite = |other: &usize| into_face(edge).dot(into_face(*other)) < 0.0;
        let near = segments.near(start.midpoint(end), reach).into_iter().filter(lies_opposite);
        let candidates = near.flat_map(|other| [[2 * other, 2 * other + 1], [2 * other + 1, 2 * other]]);
        candidates.filter(|&ends| width(ends) < reach).min_by(|&a, &b| width(a).total_cmp(&width(b)))
    };
    let partners: Vec<Option<[usize; 2]>> = (0..open.len()).into_par_iter().with_min_len(256).map(partner_of).collect();
    let points = first_equal(2 * open.len(), |end| position(corner_at(end)).to_array().map(bits));
    let as_edge = |(edge, partner): (usize, &Option<[usize; 2]>)| {
        let is_mutual = |ends: &[usize; 2]| partners[ends[0] / 2].is_some_and(|back| back[0] / 2 == edge);
        let other = partner.filter(|ends| edge < ends[0] / 2).filter(is_mutual)?;
        let [start, end]: [Vec3; 2] = segment(edge);
        Some(Edge {
            sides: [[2 * edge, 2 * edge + 1], other].map(|ends| ends.map(|end| corner_at(end) as u32)),
            breaks: Breaks { uv: true, ..Breaks::default() },
            length: start.distance(end),
            ends: [0, 1].map(|end| points[2 * edge + end].min(points[other[end]])),
        })
    };
    partners.iter().enumerate().filter_map(as_edge).collect()
}
