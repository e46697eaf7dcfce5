//! Finds the triangle that holds a point, which is given on the surface or in the UVs.

use glam::{Vec2, Vec3};

use crate::model::bvh::Hit;
use crate::shading::decode::{Patch, Surface};
use crate::support::math::{area_vector, blend, direction};

fn stage_corners(surface: &Surface, triangle: usize) -> [Vec3; 3] {
    surface.geometry.stage().triangle(surface.mesh(), surface.cut.corners(triangle))
}

pub fn patch_at(surface: &Surface, hit: Hit) -> (Patch, Vec3) {
    let (triangle, weights) = locate(surface, hit);
    (surface.patch(triangle), weights)
}

/// Moves a point that is only near its face onto it.
pub fn on_its_face(surface: &Surface, hit: Hit) -> Hit {
    let (triangle, weights) = locate(surface, hit);
    Hit { position: blend(stage_corners(surface, triangle), weights), ..hit }
}

fn locate(surface: &Surface, hit: Hit) -> (usize, Vec3) {
    let weights = |triangle: usize| {
        let [a, b, c] = stage_corners(surface, triangle);
        let (p, normal) = (hit.position, direction(area_vector([a, b, c])));
        let areas = Vec3::from([[p, b, c], [a, p, c], [a, b, p]].map(|part| area_vector(part).dot(normal)));
        (triangle, Some(areas / areas.element_sum()).filter(|weights| weights.is_finite()).unwrap_or(Vec3::splat(-1.0)))
    };
    let best = surface
        .mesh()
        .triangles_of(hit.face)
        .map(weights)
        .max_by(|a, b| a.1.min_element().total_cmp(&b.1.min_element()));
    let (triangle, weights) = best.expect("every face has a triangle");
    let inside = weights.max(Vec3::splat(1e-6));
    (triangle, inside / inside.element_sum())
}

/// Returns the point on one of `faces` that has this UV, or a UV that is a whole number of tiles from it.
pub fn hit_at_uv(surface: &Surface, uv: Vec2, mut faces: impl Iterator<Item = usize>) -> Option<Hit> {
    let mesh = surface.mesh();
    faces.find_map(|face| {
        let (triangle, weights) = surface.locate(face, uv + (mesh.uv_centre(face) - uv).round());
        let position = blend(stage_corners(surface, triangle), weights);
        (weights.min_element() >= 0.0 && mesh.uv_determinant(face) != 0.0).then_some(Hit { face, position })
    })
}
