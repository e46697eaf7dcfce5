//! Faces whose UVs or stored tangents are unusable, whatever the map holds.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::improvement::{Change, shading_change};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::mesh::{FaceSet, PreparedMesh};
use crate::diagnosis::surface::faces::{
    has_broken_tangents, has_collapsed_uvs, has_inverted_sign, has_unusable_tangent,
};
use crate::diagnosis::surface::points::{Difference, Point, shading_normals};
use crate::diagnosis::thresholds::{EachFace, EachTexel};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::math::{degrees_between, share, subsample};

const MAX_FACES: usize = 2000;

/// Returns the faces that `is_wanted` accepts. Faces without a map count only if the asset has no map at all.
fn mapped_where(prepared: &PreparedMesh, is_wanted: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
    let faces = (0..prepared.asset.mesh().face_count()).into_par_iter().with_min_len(1024);
    faces.filter(|&face| is_wanted(face) && is_mapped(&prepared.asset, face)).collect()
}

fn is_mapped(asset: &Asset, face: usize) -> bool {
    asset.maps.is_empty() || asset.material_of(face).map.is_some()
}

/// Returns all faces without UVs. The share counts only those whose material has a map, which they cannot show.
pub fn without_uvs(prepared: &PreparedMesh) -> FaceSet {
    let faces = prepared.asset.mesh().unmapped.iter().cloned().flatten();
    let with_map = faces.clone().filter(|&face| prepared.asset.material_of(face).map.is_some());
    FaceSet { share: prepared.areas.share(with_map), ..prepared.face_set(faces) }
}

pub fn collapsed_uvs(prepared: &PreparedMesh, limits: &EachFace) -> FaceSet {
    let (mesh, areas) = (prepared.asset.mesh(), &prepared.areas);
    let min_area = limits.min_area * areas.total / mesh.face_count() as f32;
    prepared.face_set(mapped_where(prepared, |face| areas.of_faces[face] > min_area && has_collapsed_uvs(mesh, face)))
}

/// Measures how far the maps tilt on some faces. Where a map is flat, a wrong tangent changes nothing.
pub fn tilt_on(prepared: &PreparedMesh, faces: &Places, limits: &EachTexel) -> Change {
    let (asset, mesh) = (&prepared.asset, prepared.asset.mesh());
    let tilts = |face: usize| {
        let middle = mesh.corners(face).map(|corner| mesh.uv(corner)).sum::<Vec2>() / mesh.corners(face).len() as f32;
        let normals = mesh.corners(face).map(move |corner| {
            asset.normal_in_tangent(face, middle.midpoint(mesh.uv(corner)), prepared.surface.shading)
        });
        normals.map(|normal| degrees_between(normal, Vec3::Z))
    };
    Change::of(&Difference(subsample(&faces.region.faces(), MAX_FACES).into_iter().flat_map(tilts).collect()), limits)
}

/// Takes faces that each have an angle. Returns them as a set that is weighted by the angles, and the largest angle.
pub fn angled_faces(prepared: &PreparedMesh, mut faces: Vec<(usize, f32)>) -> (FaceSet, f32) {
    faces.retain(|(face, _)| is_mapped(&prepared.asset, *face));
    let share = prepared.areas.share(faces.iter().map(|(face, _)| *face));
    let worst = faces.iter().map(|(_, degrees)| *degrees).fold(0.0, f32::max);
    (FaceSet { share, places: Places::of_faces(&prepared.asset, faces) }, worst)
}

/// Returns one face for each edge that more than two faces share.
pub fn non_manifold(prepared: &PreparedMesh) -> FaceSet {
    let (mesh, topology) = (prepared.asset.mesh(), prepared.asset.geometry.topology());
    prepared.face_set(topology.non_manifold.iter().map(|&corner| mesh.face_of(corner as usize)))
}

#[derive(Clone, Debug)]
pub struct BrokenTangents {
    /// The faces with a tangent that is zero, not finite, or parallel to the normal.
    pub unusable: FaceSet,
    pub mixed_signs: FaceSet,
    /// The faces with an unusable tangent that have no area, either in space or in the UVs.
    pub undrawn: FaceSet,
}

pub fn broken_tangents(prepared: &PreparedMesh) -> BrokenTangents {
    let (mesh, stored) =
        (prepared.asset.mesh(), Surface::new(&prepared.asset.geometry, ShadingSettings::of(TangentSpace::File)));
    let broken = mapped_where(prepared, |face| has_broken_tangents(&stored, face) && mesh.has_uvs(face));
    let set = |is_drawn: bool, is_unusable: bool| {
        let is_wanted = |&face: &usize| {
            (prepared.areas.of_faces[face] > 0.0 && !has_collapsed_uvs(mesh, face)) == is_drawn
                && has_unusable_tangent(&stored, face) == is_unusable
        };
        prepared.face_set(broken.iter().copied().filter(is_wanted))
    };
    BrokenTangents { unusable: set(true, true), mixed_signs: set(true, false), undrawn: set(false, true) }
}

/// The share of some points at which the stored tangents' sign is inverted.
pub fn inverted_share(asset: &Asset, points: &[Point]) -> f32 {
    let stored = Surface::new(&asset.geometry, ShadingSettings::of(TangentSpace::File));
    share(points.iter().filter_map(|point| has_inverted_sign(&stored, point.face)))
}

/// How the stored tangents differ from MikkTSpace's, on the faces where they are not broken.
#[derive(Clone, Debug)]
pub struct StoredTangents {
    pub change: Change,
    /// The share of the surface on which their sign is inverted.
    pub inverted: f32,
    pub places: Places,
}

pub fn stored_tangents(asset: &Asset, points: &[Point], green: Green, limits: &EachTexel) -> StoredTangents {
    let [stored, fresh] = [TangentSpace::File, TangentSpace::Mikktspace]
        .map(|tangent_space| Surface::new(&asset.geometry, ShadingSettings::of(tangent_space).with_green(green)));
    let is_sound =
        |point: &Point| !has_broken_tangents(&stored, point.face) && !has_collapsed_uvs(asset.mesh(), point.face);
    let points: Vec<Point> = points.iter().copied().filter(is_sound).collect();
    let [before, after] = [stored, fresh].map(|surface| shading_normals(asset, &surface, &points));
    let (change, places) = shading_change(asset, &points, [&before, &after], limits);
    StoredTangents { change, inverted: inverted_share(asset, &points), places }
}
