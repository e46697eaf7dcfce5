//! Which faces meet, and what breaks where they do.

pub mod adjacency;
mod points;
pub mod smoothing;
mod stage;
pub mod weld;

use glam::Vec3;
use rayon::prelude::*;

pub use stage::Stage;

use crate::math::degrees_between;
use crate::mesh::Mesh;
use adjacency::{Adjacency, NONE, pair_edges};

/// Positions this close, as a share of the asset's radius, are one point. It covers 14-bit quantisation.
const SAME_POINT: f32 = 4e-4;
const SAME_UV: f32 = 1e-5;
const SAME_NORMAL_DEGREES: f32 = 0.25;

/// What changes across an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Breaks {
    pub uv: bool,
    pub normal: bool,
    pub handedness: bool,
}

/// An edge between two faces.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// For each side, its corners at the edge's start and end.
    pub sides: [[u32; 2]; 2],
    pub breaks: Breaks,
    /// In stage space.
    pub length: f32,
    /// Numbers that the edges of one object or several share where they meet.
    pub ends: [u32; 2],
}

impl Edge {
    pub fn faces(&self, mesh: &Mesh) -> [usize; 2] {
        self.sides.map(|[corner, _]| mesh.face_of(corner as usize))
    }
}

impl AsRef<Edge> for Edge {
    fn as_ref(&self) -> &Edge {
        self
    }
}

pub struct Topology {
    /// The edges where UVs, normals or handedness break.
    pub seams: Vec<Edge>,
    /// For each corner, the corner that starts the edge facing its own, or [`NONE`] on an open edge.
    pub across: Vec<u32>,
    /// A corner of each edge that more than two faces share.
    pub non_manifold: Vec<u32>,
    /// The corners that start a side of a seam, sorted.
    seam_corners: Vec<u32>,
}

impl Topology {
    pub fn new(mesh: &Mesh, welded: &[u32], stage: &Stage) -> Self {
        let vertices = weld::through(&mesh.indices, welded);
        let (mut across, handedness) = rayon::join(|| pair_by_vertex(mesh, &vertices), || handedness(mesh));
        let differs = |corner: usize| {
            across[corner] == NONE
                || handedness[mesh.face_of(corner)] * handedness[mesh.face_of(across[corner] as usize)] < 0
        };
        let position = |corner: usize| stage.positions[mesh.vertex(corner)];
        // Only edges that the welded vertices did not join smoothly need the costlier match by position. So do
        // those between two of their ends, because a third face may hang on an edge that looks whole.
        let corners = || (0..across.len()).into_par_iter().with_min_len(weld::GRAIN);
        // A position that merely hashes like an end is matched again too, which does no harm.
        let mut hashed = vec![false; (mesh.positions.len() * 8).next_power_of_two().min(1 << 24)];
        let (mask, broken) = (hashed.len() - 1, corners().filter(|&c| differs(c)).collect::<Vec<usize>>());
        let cell =
            |point: Vec3| weld::hash(&[weld::bits(point.x), weld::bits(point.y), weld::bits(point.z)]) as usize & mask;
        broken.iter().flat_map(|&c| [c, mesh.next(c)]).for_each(|c| hashed[cell(position(c))] = true);
        let is_end: Vec<bool> =
            stage.positions.par_iter().with_min_len(weld::GRAIN).map(|&point| hashed[cell(point)]).collect();
        let is_loose = |&c: &usize| {
            is_end[mesh.vertex(c)] && is_end[mesh.vertex(mesh.next(c))] && position(c) != position(mesh.next(c))
        };
        let loose: Vec<u32> = corners().filter(is_loose).map(|corner| corner as u32).collect();
        let ends: Vec<Vec3> =
            loose.iter().flat_map(|&c| [position(c as usize), position(mesh.next(c as usize))]).collect();
        let points = points::merge(&ends, |end| ends[end].distance(ends[end ^ 1]), SAME_POINT + 4.0 * stage.rounding);

        let key = |i: u32| {
            let (from, to) = (points[2 * i as usize], points[2 * i as usize + 1]);
            (from.min(to), from.max(to))
        };
        let mut order: Vec<u32> = (0..loose.len() as u32).collect();
        order.par_sort_unstable_by_key(|&i| (key(i), i));
        loose.iter().for_each(|&corner| across[corner as usize] = NONE);

        let normal_matrices: Vec<glam::Mat3> = mesh.objects.iter().map(|object| object.world_from_normal()).collect();
        let normal = |corner: u32| {
            normal_matrices[mesh.object_of_vertex(mesh.vertex(corner as usize))] * mesh.normal(corner as usize)
        };
        let side = |i: u32| {
            let corners = [loose[i as usize], mesh.next(loose[i as usize] as usize) as u32];
            if points[2 * i as usize] == key(i).0 { corners } else { [corners[1], corners[0]] }
        };
        let bend = |a: u32, b: u32| {
            (0..2).map(|k| degrees_between(normal(side(a)[k]), normal(side(b)[k]))).fold(0.0, f32::max)
        };
        let runs_forward = |i: u32| {
            let object = &mesh.objects[mesh.object_of_vertex(mesh.vertex(loose[i as usize] as usize))];
            (side(i)[0] == loose[i as usize]) != object.is_mirrored()
        };

        let (mut seams, mut non_manifold, mut seam_corners) = (Vec::new(), Vec::new(), Vec::new());
        for group in order.chunk_by_mut(|&a, &b| key(a) == key(b)) {
            if group.len() > 2 {
                non_manifold.push(loose[group[0] as usize]);
                order_in_pairs(group, |a, b| bend(a, b) + if runs_forward(a) == runs_forward(b) { 360.0 } else { 0.0 });
            }
            for &[a, b] in group.as_chunks::<2>().0 {
                let (sides, corners) = ([side(a), side(b)], [loose[a as usize], loose[b as usize]]);
                (across[corners[0] as usize], across[corners[1] as usize]) = (corners[1], corners[0]);
                let breaks = Breaks {
                    uv: (0..2)
                        .any(|k| !mesh.uv(sides[0][k] as usize).abs_diff_eq(mesh.uv(sides[1][k] as usize), SAME_UV)),
                    normal: bend(a, b) > SAME_NORMAL_DEGREES,
                    handedness: corners.iter().map(|&c| handedness[mesh.face_of(c as usize)]).product::<i8>() < 0,
                };
                if breaks != Breaks::default() {
                    let length = ends[2 * a as usize].distance(ends[2 * a as usize + 1]);
                    seams.push(Edge { sides, breaks, length, ends: key(a).into() });
                    seam_corners.extend(corners);
                }
            }
        }
        seam_corners.par_sort_unstable();
        Self { seams, across, non_manifold, seam_corners }
    }

    /// Whether the edge that starts at a corner is a seam.
    pub fn is_seam(&self, corner: usize) -> bool {
        self.seam_corners.binary_search(&(corner as u32)).is_ok()
    }
}

/// Moves each item's best partner, among the next few, to its side.
fn order_in_pairs(items: &mut [u32], cost: impl Fn(u32, u32) -> f32) {
    for first in (0..items.len() - 1).step_by(2) {
        let others = (first + 1..items.len()).take(8).map(|other| (other, cost(items[first], items[other])));
        if let Some((best, _)) = others.min_by(|a, b| a.1.total_cmp(&b.1)) {
            items.swap(first + 1, best);
        }
    }
}

/// Per face: 1, -1 where the UVs are mirrored as seen in the world, 0 where they have no area.
pub fn handedness(mesh: &Mesh) -> Vec<i8> {
    let sign = |face: usize| {
        let area = mesh.uv_determinant(face);
        i8::from(area > 0.0) - i8::from(area < 0.0)
    };
    let mut signs: Vec<i8> = (0..mesh.face_count()).into_par_iter().with_min_len(weld::GRAIN).map(sign).collect();
    for object in mesh.objects.iter().filter(|object| object.is_mirrored()) {
        signs[object.faces.clone()].iter_mut().for_each(|sign| *sign = -*sign);
    }
    signs
}

/// [`Topology::across`] for the edges whose two faces use the same welded vertices.
fn pair_by_vertex(mesh: &Mesh, vertices: &[u32]) -> Vec<u32> {
    let around = Adjacency::new(vertices, mesh.positions.len());
    let mut previous = vec![0_u32; vertices.len()];
    for face in 0..mesh.face_count() {
        let corners = mesh.corners(face);
        corners.clone().for_each(|corner| previous[corner] = (corner as u32).wrapping_sub(1));
        previous[corners.start] = corners.end as u32 - 1;
    }
    let mut across = vec![NONE; vertices.len()];
    let (mut leaving, mut entering, mut partner) = (Vec::new(), Vec::new(), Vec::new());
    for vertex in 0..mesh.positions.len() {
        let fan = around.of(vertex);
        leaving.clear();
        leaving.extend(fan.iter().map(|&corner| vertices[mesh.next(corner as usize)]));
        entering.clear();
        entering.extend(fan.iter().map(|&corner| vertices[previous[corner as usize] as usize]));
        partner.resize(fan.len(), NONE);
        pair_edges(&leaving, &entering, &mut partner);
        for (&corner, &other) in fan.iter().zip(&partner).filter(|(_, other)| **other != NONE) {
            across[corner as usize] = previous[fan[other as usize] as usize];
        }
    }
    across
}
