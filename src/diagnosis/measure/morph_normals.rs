//! Morph targets whose normal offsets open a smooth seam, or turn the normals of faces that the target does not move.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::skin_weights::{groups_of, pairs_of};
use crate::diagnosis::places::Places;
use crate::diagnosis::surface::points::Areas;
use crate::diagnosis::thresholds::EachJoin;
use crate::model::mesh::Mesh;
use crate::model::rig::{Morph, Offset, Rig};
use crate::model::topology::Edge;
use crate::model::topology::weld::{bits, first_equal};
use crate::shading::asset::Asset;
use crate::support::math::{degrees_between, direction, weighted_mean};

/// The normals of a flat-shaded face agree to within this many degrees.
const SAME_FACET: f32 = 0.1;

/// What is wrong with the normals of one morph target at its full weight.
#[derive(Clone, Debug)]
pub struct TargetFaults {
    pub name: String,
    /// The smooth seams that the target opens, with their mean angle and their length in stage space.
    pub seams: (Places, f32, f32),
    /// The faces that turn without moving, with their mean angle and their share of the surface.
    pub still_faces: (Places, f32, f32),
}

/// The bind pose of a mesh, listed by the vertices of its rig.
struct AtRest<'a> {
    asset: &'a Asset,
    rig: &'a Rig,
    limits: &'a EachJoin,
    /// The mesh's vertex for each vertex of the rig.
    vertices: Vec<usize>,
    /// For each vertex of the mesh, the first one in the same place.
    points: Vec<u32>,
    /// For each object, the matrices that take its offsets to stage space and its normals to world space.
    transforms: Vec<[Mat3; 2]>,
    smooth_joins: Vec<Edge>,
}

impl<'a> AtRest<'a> {
    /// Returns `None` unless some morph target has normal offsets.
    fn of(asset: &'a Asset, limits: &'a EachJoin) -> Option<Self> {
        let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
        let rig = mesh.rig.as_deref().filter(|rig| rig.morphs.iter().any(has_normals))?;
        let mut vertices = vec![0; rig.file_vertices.len()];
        (0..mesh.positions.len()).for_each(|vertex| vertices[mesh.rig_vertex(vertex)] = vertex);
        let points =
            first_equal(mesh.positions.len(), |vertex| (stage.positions[vertex] * 1e4).round().to_array().map(bits));
        let transforms = mesh
            .objects
            .iter()
            .map(|object| [(object.world_from_object.matrix3 / stage.scale()).as_mat3(), object.world_from_normal()]);
        let mut at_rest =
            Self { asset, rig, limits, vertices, points, transforms: transforms.collect(), smooth_joins: Vec::new() };
        let is_smooth =
            |edge: &Edge| pairs_of(mesh, edge).into_iter().all(|pair| at_rest.angle(pair, &[]) < limits.same_normals);
        at_rest.smooth_joins = asset.geometry.joins().iter().copied().filter(is_smooth).collect();
        Some(at_rest)
    }

    fn mesh(&self) -> &Mesh {
        self.asset.mesh()
    }

    fn object_of(&self, vertex: usize) -> usize {
        self.mesh().object_of_vertex(self.vertices[vertex])
    }

    /// Returns a rig vertex's unit normal in world space, after adding its offset if there are any `offsets`.
    fn normal(&self, vertex: usize, offsets: &[Offset]) -> Vec3 {
        let normal =
            self.mesh().normals[self.vertices[vertex]] + offsets.get(vertex).map_or(Vec3::ZERO, |offset| offset.normal);
        direction(self.transforms[self.object_of(vertex)][1] * normal)
    }

    fn angle(&self, [a, b]: [usize; 2], offsets: &[Offset]) -> f32 {
        degrees_between(self.normal(a, offsets), self.normal(b, offsets))
    }

    /// Returns how far a rig vertex moves, in stage space.
    fn step(&self, vertex: usize, offsets: &[Offset]) -> Vec3 {
        self.transforms[self.object_of(vertex)][0] * offsets[vertex].position
    }

    fn offsets_of(&self, name: &str) -> Vec<Offset> {
        self.rig.offsets(&Vec::from_iter(self.rig.morphs.iter().map(|morph| f32::from(morph.name == name))))
    }

    /// Returns the smooth joins whose sides stay together. Those that part, as lips do, need not keep one normal, and nor
    /// do those between flat-shaded faces.
    fn closed_joins(&self, offsets: &[Offset]) -> impl Iterator<Item = &Edge> {
        let stays_closed =
            |[a, b]: [usize; 2]| self.step(a, offsets).distance(self.step(b, offsets)) < self.limits.max_parting;
        let (mesh, vertex) = (self.mesh(), |corner: usize| self.mesh().rig_vertex(self.mesh().vertex(corner)));
        let is_a_facet = move |face: usize| {
            mesh.corners(face).all(|corner| self.angle([corner, mesh.next(corner)].map(vertex), offsets) < SAME_FACET)
        };
        self.smooth_joins.iter().filter(move |edge| {
            pairs_of(mesh, edge).into_iter().all(stays_closed) && !edge.faces(mesh).into_iter().all(is_a_facet)
        })
    }

    /// Returns, for each rig vertex, by how many degrees its normal turns although no face around its point moves. A
    /// target that moves nothing at all is meant to change the normals alone.
    fn needless_turns(&self, offsets: &[Offset]) -> Vec<f32> {
        let mesh = self.mesh();
        let moves = Vec::from_iter((0..offsets.len()).map(|vertex| {
            offsets[vertex].position != Vec3::ZERO && self.step(vertex, offsets).length() > self.limits.still
        }));
        let mut is_touched = vec![!moves.contains(&true); mesh.positions.len()];
        for corners in (0..mesh.face_count()).map(|face| mesh.corners(face)) {
            if corners.clone().any(|corner| moves[mesh.rig_vertex(mesh.vertex(corner))]) {
                corners.for_each(|corner| is_touched[self.points[mesh.vertex(corner)] as usize] = true);
            }
        }
        let turn = |vertex: usize| match offsets[vertex].normal == Vec3::ZERO
            || is_touched[self.points[self.vertices[vertex]] as usize]
        {
            true => 0.0,
            false => degrees_between(self.normal(vertex, &[]), self.normal(vertex, offsets)),
        };
        (0..offsets.len()).map(turn).collect()
    }

    fn faults(&self, name: &str, areas: &Areas) -> Option<TargetFaults> {
        let (mesh, offsets) = (self.mesh(), Some(self.offsets_of(name)).filter(|offsets| !offsets.is_empty())?);
        let opening =
            |edge: &Edge| pairs_of(mesh, edge).map(|pair| self.angle(pair, &offsets)).iter().sum::<f32>() / 2.0;
        let mut seams = Vec::from_iter(self.closed_joins(&offsets).map(|edge| (*edge, opening(edge))));
        seams.retain(|(_, degrees)| *degrees > self.limits.same_normals);
        let turns = self.needless_turns(&offsets);
        let turn = |face: usize| {
            mesh.corners(face).map(|corner| turns[mesh.rig_vertex(mesh.vertex(corner))]).sum::<f32>()
                / mesh.corners(face).len() as f32
        };
        let has_turns = turns.iter().any(|&degrees| degrees > self.limits.same_normals);
        let mut faces =
            Vec::from_iter((0..if has_turns { mesh.face_count() } else { 0 }).map(|face| (face, turn(face))));
        faces.retain(|(_, degrees)| *degrees > self.limits.same_normals);
        (!seams.is_empty() || !faces.is_empty()).then(|| TargetFaults {
            name: name.into(),
            seams: (
                Places::of_edges(self.asset, seams.iter().map(|(edge, degrees)| (*edge, degrees * edge.length))),
                weighted_mean(seams.iter().map(|(edge, degrees)| (*degrees, edge.length))),
                seams.iter().map(|(edge, _)| edge.length).sum(),
            ),
            still_faces: (
                Places::of_faces(
                    self.asset,
                    faces.iter().map(|&(face, degrees)| (face, degrees * areas.of_faces[face])),
                ),
                weighted_mean(faces.iter().map(|&(face, degrees)| (degrees, areas.of_faces[face]))),
                areas.share(faces.iter().map(|(face, _)| *face)),
            ),
        })
    }

    /// Returns the new normal offset of each vertex that one target must change.
    fn corrections(&self, name: &str) -> BTreeMap<usize, Vec3> {
        let mut offsets = self.offsets_of(name);
        let turns = self.needless_turns(&offsets);
        let mut changes = BTreeMap::from_iter(
            (0..turns.len()).filter(|&vertex| turns[vertex] > 0.0).map(|vertex| (vertex, Vec3::ZERO)),
        );
        changes.keys().for_each(|&vertex| offsets[vertex].normal = Vec3::ZERO);
        let owners = BTreeSet::from_iter(
            self.rig.morphs.iter().filter(|morph| morph.name == name && has_normals(morph)).map(|morph| morph.object),
        );
        let pairs = Vec::from_iter(self.closed_joins(&offsets).flat_map(|edge| pairs_of(self.mesh(), edge)));
        for group in groups_of(self.rig, &pairs) {
            // An object that does not have the target keeps its normals, so the other side must take those.
            let (free, kept): (Vec<usize>, Vec<usize>) =
                group.iter().partition(|&&vertex| owners.contains(&self.object_of(vertex)));
            let sum: Vec3 =
                if kept.is_empty() { &free } else { &kept }.iter().map(|&vertex| self.normal(vertex, &offsets)).sum();
            if group
                .iter()
                .any(|&vertex| degrees_between(self.normal(vertex, &offsets), sum) > self.limits.same_normals / 4.0)
            {
                let in_object = |vertex: usize| direction(self.transforms[self.object_of(vertex)][1].inverse() * sum);
                changes.extend(
                    free.into_iter()
                        .map(|vertex| (vertex, in_object(vertex) - self.mesh().normals[self.vertices[vertex]])),
                );
            }
        }
        changes
    }
}

fn has_normals(morph: &Morph) -> bool {
    morph.shapes.iter().flat_map(|shape| &shape.offsets).any(|(_, offset)| offset.normal != Vec3::ZERO)
}

pub fn target_faults(asset: &Asset, areas: &Areas, limits: &EachJoin) -> Vec<TargetFaults> {
    let Some(at_rest) = AtRest::of(asset, limits) else { return Vec::new() };
    at_rest.rig.targets().par_iter().filter_map(|morph| at_rest.faults(&morph.name, areas)).collect()
}

/// Returns the morphs with the normals of the named targets joined along the seams, and at rest where nothing moves.
/// Of a blend shape with in-betweens, the full shape is corrected.
pub fn corrected(asset: &Asset, names: &[&String], limits: &EachJoin) -> Option<Arc<[Morph]>> {
    let at_rest = AtRest::of(asset, limits)?;
    let mut morphs = at_rest.rig.morphs.to_vec();
    for &name in names {
        let changes = at_rest.corrections(name);
        for morph in morphs.iter_mut().filter(|morph| morph.name == *name) {
            let Some(shape) = morph.shapes.last_mut() else { continue };
            let mut offsets = BTreeMap::from_iter(shape.offsets.iter().copied());
            for (&vertex, &normal) in changes.iter().filter(|(vertex, _)| at_rest.object_of(**vertex) == morph.object) {
                offsets.entry(vertex as u32).or_default().normal = normal * shape.full_at;
            }
            shape.offsets = offsets.into_iter().collect();
        }
    }
    Some(morphs.into())
}
