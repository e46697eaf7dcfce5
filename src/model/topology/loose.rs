//! Loose edges: the edges that welded vertices did not join smoothly. Only these need the slower match by position.

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::adjacency::NONE;
use super::weld::{GRAIN, bits, hash};
use super::{Breaks, Edge, Stage, points};
use crate::model::mesh::Mesh;
use crate::support::math::degrees_between;

/// Positions this close, as a share of the asset's radius, are one point. It covers 14-bit quantisation.
const SAME_POINT: f32 = 4e-4;
const SAME_UV: f32 = 1e-5;
const SAME_NORMAL_DEGREES: f32 = 0.25;
/// The most candidates that an edge tries as its partner, where many faces share the edge.
const PARTNERS_TRIED: usize = 8;

/// The loose edges of a mesh. An edge is identified by its index in `corners`.
pub struct LooseEdges<'a> {
    mesh: &'a Mesh,
    /// The corner at which each edge starts.
    pub corners: Vec<u32>,
    /// The start and the end of each edge, so two entries per edge.
    positions: Vec<Vec3>,
    /// The number of the merged point at each of those positions.
    points: Vec<u32>,
    /// The matrix that takes normals to world space, for each object.
    world_from_normal: Vec<Mat3>,
}

impl<'a> LooseEdges<'a> {
    /// Finds the loose edges. It takes every edge whose two ends both lie on broken edges, because a third face may be
    /// attached to an edge that looks whole.
    pub fn find(mesh: &'a Mesh, stage: &Stage, across: &[u32], handedness: &[i8]) -> Self {
        let position = |corner: usize| stage.positions[mesh.vertex(corner)];
        let is_end = ends_of_broken_edges(mesh, stage, across, handedness);
        let is_loose = |&corner: &usize| {
            let next = mesh.next(corner);
            is_end[mesh.vertex(corner)] && is_end[mesh.vertex(next)] && position(corner) != position(next)
        };
        let corners: Vec<u32> = (0..across.len())
            .into_par_iter()
            .with_min_len(GRAIN)
            .filter(is_loose)
            .map(|corner| corner as u32)
            .collect();
        let positions: Vec<Vec3> =
            corners.iter().flat_map(|&c| [position(c as usize), position(mesh.next(c as usize))]).collect();
        let points = points::merge(
            &positions,
            |end| positions[end].distance(positions[end ^ 1]),
            SAME_POINT + 4.0 * stage.rounding,
        );
        let world_from_normal = mesh.objects.iter().map(|object| object.world_from_normal()).collect();
        Self { mesh, corners, positions, points, world_from_normal }
    }

    /// Returns the numbers of the points at an edge's ends, with the lower number first.
    pub fn ends(&self, edge: usize) -> [u32; 2] {
        let (from, to) = (self.points[2 * edge], self.points[2 * edge + 1]);
        [from.min(to), from.max(to)]
    }

    /// Returns all edges, sorted so that coincident edges are next to one another.
    pub fn by_place(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.corners.len()).collect();
        order.par_sort_unstable_by_key(|&edge| (self.ends(edge), edge));
        order
    }

    /// Reorders coincident edges so that each is followed by its best partner: the edge that runs the other way and has
    /// the closest normals.
    pub fn order_in_pairs(&self, edges: &mut [usize]) {
        let cost = |a: usize, b: usize| {
            self.bend([a, b]) + if self.runs_forward(a) == self.runs_forward(b) { 360.0 } else { 0.0 }
        };
        for first in (0..edges.len() - 1).step_by(2) {
            let others =
                (first + 1..edges.len()).take(PARTNERS_TRIED).map(|other| (other, cost(edges[first], edges[other])));
            if let Some((best, _)) = others.min_by(|a, b| a.1.total_cmp(&b.1)) {
                edges.swap(first + 1, best);
            }
        }
    }

    /// Joins two coincident loose edges as the two sides of one edge.
    pub fn joined(&self, pair: [usize; 2], handedness: &[i8]) -> Edge {
        let (mesh, sides) = (self.mesh, pair.map(|edge| self.side(edge)));
        let [first, second] = pair.map(|edge| handedness[mesh.face_of(self.corners[edge] as usize)]);
        let breaks = Breaks {
            uv: (0..2)
                .any(|end| !mesh.uv(sides[0][end] as usize).abs_diff_eq(mesh.uv(sides[1][end] as usize), SAME_UV)),
            normal: self.bend(pair) > SAME_NORMAL_DEGREES,
            handedness: first * second < 0,
        };
        Edge {
            sides,
            breaks,
            length: self.positions[2 * pair[0]].distance(self.positions[2 * pair[0] + 1]),
            ends: self.ends(pair[0]),
        }
    }

    /// Returns an edge's two corners, in the order of [`Self::ends`].
    fn side(&self, edge: usize) -> [u32; 2] {
        let (start, end) = (self.corners[edge], self.mesh.next(self.corners[edge] as usize) as u32);
        if self.points[2 * edge] == self.ends(edge)[0] { [start, end] } else { [end, start] }
    }

    fn object_at(&self, corner: u32) -> usize {
        self.mesh.object_of_vertex(self.mesh.vertex(corner as usize))
    }

    /// Returns the angle in degrees between the two sides' normals, at the end where it is larger.
    fn bend(&self, pair: [usize; 2]) -> f32 {
        let normal = |corner: u32| self.world_from_normal[self.object_at(corner)] * self.mesh.normal(corner as usize);
        let [first, second] = pair.map(|edge| self.side(edge));
        (0..2).map(|end| degrees_between(normal(first[end]), normal(second[end]))).fold(0.0, f32::max)
    }

    /// Whether an edge runs from its lower point to its higher one, allowing for the reversed winding of a mirrored
    /// object.
    fn runs_forward(&self, edge: usize) -> bool {
        (self.side(edge)[0] == self.corners[edge])
            != self.mesh.objects[self.object_at(self.corners[edge])].is_mirrored()
    }
}

/// Returns, for each vertex, whether it lies at an end of an open edge or of a mirror line. A vertex whose position
/// only has the same hash as such a place is marked too, which does no harm.
fn ends_of_broken_edges(mesh: &Mesh, stage: &Stage, across: &[u32], handedness: &[i8]) -> Vec<bool> {
    let is_broken = |&corner: &usize| {
        across[corner] == NONE
            || handedness[mesh.face_of(corner)] * handedness[mesh.face_of(across[corner] as usize)] < 0
    };
    let broken: Vec<usize> = (0..across.len()).into_par_iter().with_min_len(GRAIN).filter(is_broken).collect();
    let cell_count = (mesh.positions.len() * 8).next_power_of_two().min(1 << 24);
    let cell_of = |point: Vec3| hash(&point.to_array().map(bits)) as usize & (cell_count - 1);
    let mut is_marked = vec![false; cell_count];
    for corner in broken.into_iter().flat_map(|corner| [corner, mesh.next(corner)]) {
        is_marked[cell_of(stage.positions[mesh.vertex(corner)])] = true;
    }
    stage.positions.par_iter().with_min_len(GRAIN).map(|&point| is_marked[cell_of(point)]).collect()
}
