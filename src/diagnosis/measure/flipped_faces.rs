//! Finds faces that are wound backwards, and vertex normals that point inward or were not rotated with their mesh.

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::orientation::{Shell, shells, wrongly_wound};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::mesh::{FaceSet, PreparedMesh};
use crate::diagnosis::surface::faces::has_collapsed_uvs;
use crate::diagnosis::thresholds::EachShell;
use crate::model::asset::Sides;
use crate::model::topology::weld::{GRAIN, weld_across_uv_seams};
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::support::math::{degrees_between, direction, weighted_mean};

const MAX_FACES_PER_OBJECT: usize = 4000;

#[derive(Clone, Debug)]
pub struct FlippedFaces {
    /// The numbers of faces that are wound backwards and have inward normals, that are only wound backwards, that only
    /// have inward normals, and that have rotated normals.
    pub counts: [usize; 4],
    pub all: FaceSet,
    /// The share of the surface that is inside out, in a format that lets the engine decide whether back faces are
    /// drawn.
    pub if_backs_are_culled: f32,
    /// The share of the surface that is inside out under a two-sided material with a map.
    pub with_map_turned_over: f32,
    /// The share of the surface that is wrong in every engine profile.
    pub for_all_profiles: f32,
    pub faults: Arc<FaceFaults>,
}

/// What is wrong with each face, and the corrected normals.
#[derive(Debug)]
pub struct FaceFaults {
    is_backwards: Vec<bool>,
    is_inward: Vec<bool>,
    is_rotated: Vec<bool>,
    /// The corrected normal of each corner, or `None` as long as the mesh's own normals need no change.
    normals: Option<Vec<Vec3>>,
}

pub fn flipped_faces(prepared: &PreparedMesh, limits: &EachShell) -> Option<FlippedFaces> {
    let asset = &prepared.asset;
    let mut faults = FaceFaults { is_backwards: wrongly_wound(asset, limits), ..FaceFaults::none(asset) };
    // Among textured faces, those without UV area are nearly always a shadow caster or a hull, and are never drawn.
    for (face, is_backwards) in faults.is_backwards.iter_mut().enumerate().filter(|(_, is_backwards)| **is_backwards) {
        *is_backwards = asset.maps.is_empty() || !has_collapsed_uvs(asset.mesh(), face);
    }
    asset.mesh().objects.iter().for_each(|object| faults.undo_rotation(asset, object.faces.clone(), limits));
    faults.turn_inward_normals(asset, limits);
    faults.summary(prepared)
}

/// Returns the shells that use one of `maps` and show their concave side, treating them as inside out.
pub fn hollow_shells(prepared: &PreparedMesh, maps: &[usize], limits: &EachShell) -> Option<FlippedFaces> {
    let (asset, mut faults) = (&prepared.asset, FaceFaults::none(&prepared.asset));
    let has_the_map = |shell: &Shell| asset.material_of(shell.faces[0].0).map.is_some_and(|map| maps.contains(&map));
    let hollow = shells(asset, limits).into_iter().filter(|shell| shell.is_hollow && has_the_map(shell));
    for (face, _) in hollow.flat_map(|shell| shell.faces) {
        (faults.is_backwards[face], faults.is_inward[face]) = (true, true);
        faults.normals_to_change(asset)[asset.mesh().corners(face)].iter_mut().for_each(|normal| *normal = -*normal);
    }
    faults.summary(prepared)
}

/// Returns the corrected mesh and the places of its changed faces, which are seen from the side that should be drawn.
pub fn turned(prepared: &PreparedMesh, faults: &FaceFaults) -> (Arc<Geometry>, Places) {
    let (asset, mesh) = (&prepared.asset, prepared.asset.mesh());
    let is_changed: Vec<bool> = (0..mesh.face_count()).map(|face| faults.has(face)).collect();
    let normals = faults.normals.clone().unwrap_or_else(|| mesh.corner_normals());
    let geometry = asset.geometry.edited(mesh.with_faces_turned(normals, &faults.is_backwards), &is_changed);
    let faces = faults.with_area(prepared).into_iter().map(|face| (face, prepared.areas.of_faces[face]));
    (geometry.clone(), Places::of_faces(&asset.with_geometry(geometry), faces))
}

impl FaceFaults {
    fn none(asset: &Asset) -> Self {
        let none = vec![false; asset.mesh().face_count()];
        Self { is_backwards: none.clone(), is_inward: none.clone(), is_rotated: none, normals: None }
    }

    fn has(&self, face: usize) -> bool {
        self.is_backwards[face] || self.is_inward[face] || self.is_rotated[face]
    }

    fn with_area(&self, prepared: &PreparedMesh) -> Vec<usize> {
        (0..self.is_inward.len()).filter(|&face| self.has(face) && prepared.areas.of_faces[face] > 0.0).collect()
    }

    fn summary(self, prepared: &PreparedMesh) -> Option<FlippedFaces> {
        let faces = Some(self.with_area(prepared)).filter(|faces| !faces.is_empty())?;
        let (mut counts, mut culled, mut turned_over, mut for_all) = ([0; 4], Vec::new(), Vec::new(), Vec::new());
        for face in (0..self.is_inward.len()).filter(|&face| self.has(face)) {
            let (is_backwards, is_inward) = (self.is_backwards[face], self.is_inward[face]);
            let kinds = [
                is_backwards && is_inward,
                is_backwards && !is_inward,
                !is_backwards && is_inward,
                self.is_rotated[face],
            ];
            counts.iter_mut().zip(kinds).for_each(|(count, is_of_kind)| *count += usize::from(is_of_kind));
            // A face's normals are negated when it is drawn from behind. So if both its winding and its normals are
            // flipped, only its map comes out inverted.
            let material = prepared.asset.material_of(face);
            match material.sides {
                Sides::Both if kinds[0] => turned_over.extend(material.map.map(|_| face)),
                Sides::Unstated if kinds[0] => culled.push(face),
                _ => for_all.push(face),
            }
        }
        Some(FlippedFaces {
            counts,
            if_backs_are_culled: prepared.areas.share(culled),
            with_map_turned_over: prepared.areas.share(turned_over),
            for_all_profiles: prepared.areas.share(for_all),
            faults: Arc::new(self),
            all: prepared.face_set(faces),
        })
    }

    /// Returns a vector in object space whose length is twice the face's area, and which points to the side that should
    /// be drawn.
    fn front(&self, asset: &Asset, face: usize) -> Vec3 {
        asset.mesh().area_vector(face) * if self.is_backwards[face] { -1.0 } else { 1.0 }
    }

    fn mean_normal(&self, asset: &Asset, face: usize) -> Vec3 {
        let normal = |corner: usize| {
            self.normals.as_ref().map_or_else(|| asset.mesh().normal(corner), |normals| normals[corner])
        };
        direction(asset.mesh().corners(face).map(normal).sum::<Vec3>())
    }

    fn normals_to_change(&mut self, asset: &Asset) -> &mut [Vec3] {
        self.normals.get_or_insert_with(|| asset.mesh().corner_normals())
    }

    /// Rotates an object's normals back if one rotation brings them close to their faces. Leaves and hair have their
    /// normals bent on purpose, so materials with holes are left out.
    fn undo_rotation(&mut self, asset: &Asset, faces: Range<usize>, limits: &EachShell) {
        let sample = faces.clone().step_by(faces.len() / MAX_FACES_PER_OBJECT + 1);
        let solid = sample.filter(|&face| !asset.material_of(face).has_holes());
        let pairs: Vec<[Vec3; 2]> =
            solid.map(|face| [self.front(asset, face), self.mean_normal(asset, face)]).collect();
        let off_by = |turn: Mat3| {
            weighted_mean(
                pairs.iter().map(|&[front, normal]| (degrees_between(direction(front), turn * normal), front.length())),
            )
        };
        let now = off_by(Mat3::IDENTITY);
        if pairs.len() < limits.min_faces || now < limits.min_rotation || now > limits.max_rotation {
            return;
        }
        let turn = best_rotation(&pairs);
        if turn.is_finite() && off_by(turn) < limits.left_after_rotation * now {
            let corners = asset.mesh().corners(faces.start).start..asset.mesh().corners(faces.end - 1).end;
            self.normals_to_change(asset)[corners].iter_mut().for_each(|normal| *normal = direction(turn * *normal));
            self.is_rotated[faces].fill(true);
        }
    }

    /// Negates the normals that point inward. A normal is compared with all the faces that share it, since on a thin
    /// part it may well oppose one of them.
    fn turn_inward_normals(&mut self, asset: &Asset, limits: &EachShell) {
        let (mesh, inward_cosine) = (asset.mesh(), limits.inward.to_radians().cos());
        let is_suspect = |&face: &usize| {
            let front = self.front(asset, face);
            let may_oppose =
                self.normals.is_some() || mesh.corners(face).any(|corner| front.dot(mesh.normal(corner)) < 0.0);
            let opposes = may_oppose && direction(front).dot(self.mean_normal(asset, face)) < inward_cosine;
            self.is_backwards[face] || (opposes && !asset.material_of(face).has_holes())
        };
        let suspects: Vec<usize> =
            (0..mesh.face_count()).into_par_iter().with_min_len(GRAIN).filter(is_suspect).collect();
        if suspects.is_empty() {
            return;
        }
        let welded = weld_across_uv_seams(mesh, true);
        let vertex = |corner: usize| welded[mesh.vertex(corner)] as usize;
        let mut around = vec![(Vec3::ZERO, 0.0, false); mesh.positions.len()];
        for face in 0..mesh.face_count() {
            let front = self.front(asset, face);
            for corner in mesh.corners(face) {
                let (sum, area, _) = &mut around[vertex(corner)];
                (*sum, *area) = (*sum + front, *area + front.length());
            }
        }
        suspects.iter().flat_map(|&face| mesh.corners(face)).for_each(|corner| around[vertex(corner)].2 = true);
        for (corner, normal) in self.normals.get_or_insert_with(|| mesh.corner_normals()).iter_mut().enumerate() {
            let (sum, area, is_suspect) = around[vertex(corner)];
            if is_suspect && sum.dot(*normal) < -limits.min_agreement * area {
                (*normal, self.is_inward[mesh.face_of(corner)]) = (-*normal, true);
            }
        }
    }
}

/// The rotation or reflection that takes the normals nearest to their faces: the polar factor of their covariance.
fn best_rotation(pairs: &[[Vec3; 2]]) -> Mat3 {
    let area: f32 = pairs.iter().map(|[front, _]| front.length()).sum();
    let outer = |&[front, normal]: &[Vec3; 2]| Mat3::from_cols(front * normal.x, front * normal.y, front * normal.z);
    // On a flat object, the rotation about its normal is undetermined. Adding a little of the identity picks the
    // smallest one.
    let covariance = pairs.iter().map(outer).sum::<Mat3>() / area + Mat3::IDENTITY * 1e-4;
    let turn = (0..40).fold(covariance, |turn, _| (turn + turn.inverse().transpose()) / 2.0);
    // The rotation is nearly always a mix-up of axes, which can be undone exactly.
    let whole = Mat3::from_cols_array(&turn.to_cols_array().map(f32::round));
    if turn.abs_diff_eq(whole, 0.15) { whole } else { turn }
}
