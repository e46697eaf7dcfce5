//! The edges at which a rig can pull the surface apart.

use std::collections::HashSet;

use glam::Vec3;

use super::{Edge, Stage, Topology, points};
use crate::model::mesh::Mesh;

/// Points are told apart on a grid of this size, in stage space.
const GRID: f32 = 2e-4;

/// Returns the edges whose two sides have different vertices of the rig. Edges with more than two faces are left out,
/// because there it is not known which faces continue one another.
pub fn joins(mesh: &Mesh, stage: &Stage, topology: &Topology) -> Vec<Edge> {
    let position = |corner: usize| stage.positions[mesh.vertex(corner)];
    let cell = |corner: usize| (position(corner).midpoint(position(mesh.next(corner))) / GRID).round().as_ivec3();
    let crowded: HashSet<_> = topology.non_manifold.iter().map(|&corner| cell(corner as usize)).collect();
    let rig_vertex = |corner: usize| mesh.rig_vertex(mesh.vertex(corner));
    let is_a_join = |&corner: &usize| {
        let other = topology.across[corner] as usize;
        other < corner
            && [corner, mesh.next(corner)].map(rig_vertex) != [mesh.next(other), other].map(rig_vertex)
            && !crowded.contains(&cell(corner))
    };
    let corners = (0..mesh.indices.len()).filter(is_a_join);
    let mut edges = Vec::from_iter(corners.filter_map(|corner| topology.edge_at(mesh, stage, corner)));
    let ends: Vec<Vec3> = edges.iter().flat_map(|edge| edge.points(mesh, stage)).collect();
    let numbers = points::merge(&ends, |end| edges[end / 2].length, 2.0 * GRID);
    edges.iter_mut().zip(numbers.as_chunks().0).for_each(|(edge, &ends)| edge.ends = ends);
    edges
}
