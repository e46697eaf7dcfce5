//! Measurements of single faces, shared by the checks and the overlays.

use glam::Vec3;
use rayon::prelude::*;

use crate::model::mesh::{Diagonal, Mesh};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::math::{area_vector, uv_determinant};
use crate::support::math::{blend, degrees_between, direction, flatten, uv_axes};

/// Returns the faces for which `size` gives a value, each with that value.
pub fn sized(mesh: &Mesh, size: impl Fn(usize) -> Option<f32> + Sync) -> Vec<(usize, f32)> {
    (0..mesh.face_count()).into_par_iter().with_min_len(1024).filter_map(|face| Some((face, size(face)?))).collect()
}

/// The faces whose material has a normal map.
pub fn mapped_faces(asset: &Asset) -> Vec<usize> {
    (0..asset.mesh().face_count()).filter(|&face| asset.material_of(face).map.is_some()).collect()
}

/// Whether a face has UVs, but almost no UV area compared with how far apart its UVs lie.
pub fn has_collapsed_uvs(mesh: &Mesh, face: usize) -> bool {
    let corners = mesh.corners(face);
    let spread =
        corners.clone().map(|corner| mesh.uv(corner).distance_squared(mesh.uv(corners.start))).fold(0.0, f32::max);
    mesh.uv_determinant(face).abs() <= 1e-5 * spread && mesh.has_uvs(face)
}

/// Returns dP/du and dP/dv of a face's first three corners, both multiplied by the same positive factor.
pub fn uv_directions(mesh: &Mesh, face: usize) -> Option<(Vec3, Vec3)> {
    let start = mesh.corners(face).start;
    let (positions, uvs) = mesh.triangle([start, start + 1, start + 2]);
    let ((u, v), area) = (uv_axes(positions, uvs), crate::support::math::uv_determinant(uvs));
    (area != 0.0 && u != Vec3::ZERO && v != Vec3::ZERO).then(|| (u * area.signum(), v * area.signum()))
}

/// Returns the faces on which u and v are more than `least` degrees from perpendicular, each with that angle.
pub fn sheared(mesh: &Mesh, least: f32) -> Vec<(usize, f32)> {
    let sine = least.to_radians().sin();
    sized(mesh, |face| {
        let cosine = uv_directions(mesh, face).map(|(u, v)| direction(u).dot(direction(v)).abs())?;
        (cosine > sine).then(|| cosine.min(1.0).asin().to_degrees())
    })
}

/// Returns the faces on which a texel is more than `least` times as long as it is wide, each with that ratio.
pub fn stretched(asset: &Asset, least: f32) -> Vec<(usize, f32)> {
    sized(asset.mesh(), |face| {
        let (u, v) = uv_directions(asset.mesh(), face)?;
        let aspect = asset
            .material_of(face)
            .map
            .map_or(1.0, |map| asset.maps[map].raster.width as f32 / asset.maps[map].raster.height as f32);
        let ratio = u.length() / v.length() / aspect;
        Some(ratio.max(ratio.recip())).filter(|&ratio| ratio > least)
    })
}

/// Returns the quads whose shading at the middle depends on the diagonal by more than `least` degrees, each with that
/// angle.
pub fn diagonal_matters(asset: &Asset, shading: ShadingSettings, least: f32) -> Vec<(usize, f32)> {
    let mesh = asset.mesh();
    if mesh.is_all_triangles() {
        return Vec::new();
    }
    let surfaces = [Diagonal::First, Diagonal::Other]
        .map(|diagonal| Surface::new(&asset.geometry, ShadingSettings { diagonal, ..shading }));
    sized(mesh, |face| {
        let corners = Some(mesh.corners(face)).filter(|corners| corners.len() == 4)?;
        let middle = corners.map(|corner| mesh.uv(corner)).sum::<glam::Vec2>() / 4.0;
        let [a, b] = [&surfaces[0], &surfaces[1]].map(|surface| {
            let (triangle, weights) = surface.locate(face, middle);
            asset.shade(&surface.patch(triangle), weights, shading)
        });
        Some(degrees_between(a, b)).filter(|&angle| angle > least && !has_collapsed_uvs(mesh, face))
    })
}

/// Returns the faces whose stored tangent or bitangent is more than `least` degrees from MikkTSpace's, each with that
/// angle.
pub fn stored_tangents_differ(asset: &Asset, least: f32) -> Vec<(usize, f32)> {
    if !asset.mesh().has_tangents() {
        return Vec::new();
    }
    let [stored, fresh] = [TangentSpace::File, TangentSpace::Mikktspace]
        .map(|tangent_space| Surface::new(&asset.geometry, ShadingSettings::of(tangent_space)));
    sized(asset.mesh(), |face| {
        let turn = |corner: usize| {
            let (a, b) = (stored.vertex_frame(corner), fresh.vertex_frame(corner));
            if a.tangent == Vec3::ZERO || a.handedness != b.handedness {
                180.0
            } else {
                degrees_between(a.tangent, b.tangent)
            }
        };
        Some(asset.mesh().corners(face).map(turn).fold(0.0, f32::max)).filter(|&angle| angle > least)
    })
}

/// Whether a face's corners disagree on handedness.
pub fn has_mixed_signs(surface: &Surface, face: usize) -> bool {
    let corners = surface.mesh().corners(face);
    corners.clone().any(|corner| surface.frames.tangent(corner).w != surface.frames.tangent(corners.start).w)
}

/// Whether a stored tangent of a face is zero or lies along the normal.
pub fn has_unusable_tangent(surface: &Surface, face: usize) -> bool {
    let mesh = surface.mesh();
    mesh.corners(face)
        .any(|corner| flatten(surface.frames.tangent(corner).truncate(), mesh.normal(corner)).length_squared() < 0.01)
}

pub fn has_broken_tangents(stored: &Surface, face: usize) -> bool {
    has_unusable_tangent(stored, face) || has_mixed_signs(stored, face)
}

/// Whether a face's stored bitangent points against +v. Returns `None` if its UVs give no direction.
pub fn has_inverted_sign(surface: &Surface, face: usize) -> Option<bool> {
    let (_, v) = uv_directions(surface.mesh(), face)?;
    let frames = [0, 1, 2].map(|k| surface.vertex_frame(surface.mesh().corners(face).start + k).bitangent);
    Some(blend(frames, Vec3::ONE).dot(v) < 0.0)
}

/// Returns how many texels of an image of this size lie along one unit of stage space, or `None` if the face has no
/// area.
pub fn texel_density(geometry: &Geometry, face: usize, size: glam::UVec2) -> Option<f32> {
    let (mesh, stage) = (&geometry.mesh, geometry.stage());
    let first = mesh.corners(face).start;
    let fan = (first + 1..mesh.corners(face).end - 1).map(|corner| [first, corner, corner + 1]);
    let area = fan.clone().map(|corners| area_vector(stage.triangle(mesh, corners))).sum::<glam::Vec3>().length();
    let uv_area: f32 = fan.map(|corners| uv_determinant(corners.map(|corner| mesh.uv(corner)))).sum();
    Some((uv_area.abs() * size.as_vec2().element_product() / area).sqrt()).filter(|density| density.is_normal())
}
