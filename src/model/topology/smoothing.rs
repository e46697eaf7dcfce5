//! Vertex normals rebuilt by the rules that modelling tools offer.

use std::collections::{HashMap, HashSet};

use glam::Vec3;

use super::adjacency::NONE;
use super::{Edge, Stage, Topology, weld};
use crate::model::mesh::Mesh;
use crate::support::math::{degrees_between, direction};

/// Two normals that are closer than this differ only by rounding.
const SAME_DEGREES: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Smoothing {
    /// Every edge is smooth, and faces are weighted by corner angle, as with Blender's Shade Smooth.
    Smooth,
    /// Every edge is smooth, and faces are weighted by area.
    SmoothByArea,
    /// Edges are hard where faces meet at more than this many degrees.
    Angle(u8),
    /// Edges are hard at every UV seam.
    UvIslands,
    Flat,
    /// The normals that an engine calculates. Edges are hard where faces meet at more than `hard_from` degrees or, if
    /// that is `None`, where the mesh's own normals are split.
    Calculated {
        hard_from: Option<u8>,
        weighting: Weighting,
    },
}

/// How much each face around a vertex counts towards its normal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Weighting {
    Equal,
    Area,
    Angle,
    AreaAndAngle,
}

impl Smoothing {
    pub const ALL: [Self; 6] =
        [Self::Smooth, Self::SmoothByArea, Self::Angle(30), Self::Angle(60), Self::UvIslands, Self::Flat];

    pub fn describe(self) -> String {
        match self {
            Self::Smooth => "every edge smooth".into(),
            Self::SmoothByArea => "every edge smooth and area-weighted normals".into(),
            Self::Angle(degrees) => format!("hard edges where faces meet at more than {degrees}°"),
            Self::UvIslands => "hard edges at the UV seams".into(),
            Self::Flat => "flat shading".into(),
            Self::Calculated { .. } => "the normals that the engine calculates".into(),
        }
    }
}

/// Rebuilds the normals by a rule, and returns one for each corner.
pub fn corner_normals(mesh: &Mesh, topology: &Topology, rule: Smoothing) -> Vec<Vec3> {
    let areas: Vec<Vec3> = (0..mesh.face_count()).map(|face| mesh.area_vector(face)).collect();
    let points = weld::through(&mesh.indices, &weld::weld_across_uv_seams(mesh, false));
    let mut groups: Vec<u32> = (0..mesh.indices.len() as u32).collect();
    for (corner, &other) in topology.across.iter().enumerate().filter(|(_, other)| **other != NONE) {
        let (facing, faces) = (mesh.next(other as usize), [corner, other as usize].map(|c| mesh.face_of(c)));
        let smooth = match rule {
            Smoothing::Smooth | Smoothing::SmoothByArea => true,
            Smoothing::Calculated { hard_from: None, .. } => {
                degrees_between(mesh.normal(corner), mesh.normal(facing)) < SAME_DEGREES
            }
            Smoothing::Angle(limit) | Smoothing::Calculated { hard_from: Some(limit), .. } => {
                degrees_between(direction(areas[faces[0]]), direction(areas[faces[1]])) <= f32::from(limit)
            }
            Smoothing::UvIslands => {
                mesh.uv(corner) == mesh.uv(facing) && mesh.uv(mesh.next(corner)) == mesh.uv(other as usize)
            }
            Smoothing::Flat => false,
        };
        if smooth && points[corner] == points[facing] {
            join(&mut groups, corner, facing);
        }
    }
    let mut sums = vec![Vec3::ZERO; groups.len()];
    for (face, &area) in areas.iter().enumerate() {
        for corner in mesh.corners(face) {
            sums[root(&mut groups, corner)] += match rule {
                Smoothing::SmoothByArea | Smoothing::Calculated { weighting: Weighting::Area, .. } => area,
                Smoothing::Calculated { weighting: Weighting::Equal, .. } => direction(area),
                Smoothing::Calculated { weighting: Weighting::AreaAndAngle, .. } => area * corner_degrees(mesh, corner),
                _ => direction(area) * corner_degrees(mesh, corner),
            };
        }
    }
    let normal = |corner: usize| {
        Some(direction(sums[root(&mut groups, corner)])).filter(|&n| n != Vec3::ZERO).unwrap_or(mesh.normal(corner))
    };
    (0..mesh.indices.len()).map(normal).collect()
}

/// The representative of an item in a union-find forest.
pub fn root(parents: &mut [u32], mut item: usize) -> usize {
    while parents[item] as usize != item {
        parents[item] = parents[parents[item] as usize];
        item = parents[item] as usize;
    }
    item
}

/// Returns one normal for each corner, with the given hard edges made smooth, even between objects. Each side's normal
/// is weighted as its faces would have been, so custom normals keep their tilt. All other corners are unchanged.
pub fn joined_normals(mesh: &Mesh, topology: &Topology, stage: &Stage, edges: &[Edge]) -> Vec<Vec3> {
    let mut groups = smooth_groups(mesh, topology, stage);
    for [a, b] in edges.iter().flat_map(|edge| [0, 1].map(|end| edge.sides.map(|side| side[end] as usize))) {
        join(&mut groups, a, b);
    }
    let ends = edges.iter().flat_map(|edge| edge.sides[0]);
    let mut sums: HashMap<usize, Vec3> = ends.map(|end| (root(&mut groups, end as usize), Vec3::ZERO)).collect();
    let world_from_normal =
        |corner: usize| mesh.objects[mesh.object_of_vertex(mesh.vertex(corner))].world_from_normal();
    for corner in 0..groups.len() {
        if let Some(sum) = sums.get_mut(&root(&mut groups, corner)) {
            let (face, normal) = (mesh.face_of(corner), mesh.normal(corner));
            let weight = corner_degrees(mesh, corner) * direction(mesh.area_vector(face)).dot(normal).abs();
            *sum += direction(world_from_normal(corner) * normal) * weight;
        }
    }
    let normal = |corner: usize| {
        let joined = sums.get(&root(&mut groups, corner)).map(|&sum| world_from_normal(corner).inverse() * sum);
        joined.and_then(Vec3::try_normalize).unwrap_or(mesh.normal(corner))
    };
    (0..mesh.indices.len()).map(normal).collect()
}

/// A union-find forest of the corners that meet across soft edges.
fn smooth_groups(mesh: &Mesh, topology: &Topology, stage: &Stage) -> Vec<u32> {
    let hard_sides = topology.seams.iter().filter(|edge| edge.breaks.normal).flat_map(|edge| edge.sides);
    let hard: HashSet<[u32; 2]> = hard_sides.flat_map(|[start, end]| [[start, end], [end, start]]).collect();
    let position = |corner: usize| stage.positions[mesh.vertex(corner)];
    let mut groups: Vec<u32> = (0..mesh.indices.len() as u32).collect();
    for (corner, &other) in topology.across.iter().enumerate().filter(|(_, other)| **other != NONE) {
        if !hard.contains(&[corner as u32, mesh.next(corner) as u32]) {
            let ends = [other as usize, mesh.next(other as usize)];
            let [near, far] = ends.map(|end| position(end).distance_squared(position(corner)));
            join(&mut groups, corner, ends[usize::from(far < near)]);
        }
    }
    groups
}

fn corner_degrees(mesh: &Mesh, corner: usize) -> f32 {
    let corners = mesh.corners(mesh.face_of(corner));
    let previous = if corner == corners.start { corners.end - 1 } else { corner - 1 };
    let [back, on] = [previous, mesh.next(corner)].map(|c| direction(mesh.position(c) - mesh.position(corner)));
    degrees_between(back, on)
}

/// Puts two items of a union-find forest in one group.
pub fn join(parents: &mut [u32], a: usize, b: usize) {
    let (a, b) = (root(parents, a), root(parents, b));
    parents[a.max(b)] = a.min(b) as u32;
}
