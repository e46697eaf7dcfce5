//! Finds which faces share an edge, and whether UVs, normals or handedness are discontinuous across it.

pub mod adjacency;
pub mod gaps;
pub mod joins;
mod loose;
mod points;
pub mod smoothing;
mod stage;
pub mod weld;

use rayon::prelude::*;

pub use stage::Stage;

use crate::model::mesh::Mesh;
use adjacency::{Adjacency, NONE, pair_edges};
use loose::LooseEdges;

/// The attributes that are discontinuous across an edge.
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
    /// The edge's length, in stage space.
    pub length: f32,
    /// The numbers of the points at the edge's two ends. Edges that meet share a number, even across objects.
    pub ends: [u32; 2],
}

impl Edge {
    /// Returns the start and the end of the edge's first side, in stage space.
    pub fn points(&self, mesh: &Mesh, stage: &Stage) -> [glam::Vec3; 2] {
        self.sides[0].map(|corner| stage.positions[mesh.vertex(corner as usize)])
    }

    /// Returns how far apart the two sides are at the end where they are further apart, in stage space.
    pub fn width(&self, mesh: &Mesh, stage: &Stage) -> f32 {
        let [first, second] = self.sides.map(|side| side.map(|corner| stage.positions[mesh.vertex(corner as usize)]));
        first[0].distance(second[0]).max(first[1].distance(second[1]))
    }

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
    /// For each corner, the corner that starts the same edge in the neighbouring face, or [`NONE`] on an open edge.
    pub across: Vec<u32>,
    /// A corner of each edge that more than two faces share.
    pub non_manifold: Vec<u32>,
    /// For each corner, whether it starts a side of a seam.
    starts_seam: Vec<bool>,
}

impl Topology {
    pub fn new(mesh: &Mesh, welded: &[u32], stage: &Stage) -> Self {
        let vertices = weld::through(&mesh.indices, welded);
        let (mut across, handedness) = rayon::join(|| pair_by_vertex(mesh, &vertices), || handedness(mesh));
        let loose = LooseEdges::find(mesh, stage, &across, &handedness);
        loose.corners.iter().for_each(|&corner| across[corner as usize] = NONE);

        let (mut seams, mut non_manifold, mut starts_seam) = (Vec::new(), Vec::new(), vec![false; across.len()]);
        for group in loose.by_place().chunk_by_mut(|&a, &b| loose.ends(a) == loose.ends(b)) {
            if group.len() > 2 {
                non_manifold.push(loose.corners[group[0]]);
                loose.order_in_pairs(group);
            }
            for &pair in group.as_chunks::<2>().0 {
                let [first, second] = pair.map(|edge| loose.corners[edge]);
                (across[first as usize], across[second as usize]) = (second, first);
                let edge = loose.joined(pair, &handedness);
                if edge.breaks != Breaks::default() {
                    seams.push(edge);
                    (starts_seam[first as usize], starts_seam[second as usize]) = (true, true);
                }
            }
        }
        Self { seams, across, non_manifold, starts_seam }
    }

    /// Returns the edge that starts at a corner, with that corner's face first, or `None` on an open border.
    pub fn edge_at(&self, mesh: &Mesh, stage: &Stage, corner: usize) -> Option<Edge> {
        let other = Some(self.across[corner]).filter(|&other| other != NONE)? as usize;
        let position = |corner: usize| stage.positions[mesh.vertex(corner)];
        let (start, end) = (position(corner), position(mesh.next(corner)));
        let mut far = [mesh.next(other) as u32, other as u32];
        if position(other).distance(start) < position(other).distance(end) {
            far.reverse();
        }
        let sides = [[corner as u32, mesh.next(corner) as u32], far];
        Some(Edge { sides, breaks: Breaks::default(), length: start.distance(end), ends: [0, 1] })
    }

    /// Whether the edge that starts at a corner is a seam.
    pub fn is_seam(&self, corner: usize) -> bool {
        self.starts_seam[corner]
    }
}

/// Returns the handedness of each face's UVs: 1 normally, -1 where they are mirrored as seen in world space, and 0
/// where they have no area.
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

/// Computes [`Topology::across`] for the edges whose two faces use the same welded vertices.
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
