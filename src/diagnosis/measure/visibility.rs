//! How much of a place can be seen: whether it lies in the open, or buried inside the asset.

use glam::{Vec2, Vec3};

use crate::diagnosis::places::Places;
use crate::diagnosis::surface::place::Place;
use crate::model::bvh::Ray;
use crate::shading::geometry::Geometry;
use crate::support::math::{share, steps, subsample, weighted_mean};

const MAX_PLACES: usize = 200;
const RAYS: usize = 8;
/// Rays start this far above the surface, in stage space, so that they do not hit it.
const LIFT: f32 = 1e-3;
/// With this much free room in front of it, a place can be looked at, even inside a building.
const ROOM: f32 = 0.1;

/// The weighted mean of `of_place` over a sample of the places.
pub fn mean_over(places: &[Places], of_place: fn(&Geometry, &Place) -> f32) -> f32 {
    let regions = places.iter().map(|places| &places.region);
    let parts = Vec::from_iter(regions.flat_map(|region| (0..region.weights.len()).map(move |part| (region, part))));
    let sample = subsample(&parts, MAX_PLACES).into_iter();
    weighted_mean(sample.map(|(region, part)| (of_place(&region.geometry, &region.place(part)), region.weights[part])))
}

/// Returns the [`openness`] of a place, or 0 on the underside that the asset stands on. An asset that is nearly flat
/// has no such underside.
pub fn visibility(geometry: &Geometry, place: &Place) -> f32 {
    let bottom = -geometry.stage().half_extent.y;
    let is_underside = place.normal.y < -0.95 && place.position.y < bottom + 10.0 * LIFT && bottom < -ROOM;
    if is_underside { 0.0 } else { openness(geometry, place) }
}

/// Returns a value from 0 for a buried place to 1 for one in the open, by casting rays at 45° from its normal.
pub fn openness(geometry: &Geometry, place: &Place) -> f32 {
    // A place in a corner is open in only half of all directions and is still seen well, so half counts as fully open.
    (2.0 * share(rays_from(place).map(|ray| is_free(geometry, place.face, ray)))).min(1.0)
}

/// Returns 1 if some ray from the place leaves the asset upward, and 0 otherwise.
pub fn view_of_the_sky(geometry: &Geometry, place: &Place) -> f32 {
    let leaves = |ray: Ray| {
        ray.direction.y > 0.0 && geometry.bvh().cast(&geometry.mesh, ray, |face| face != place.face).is_none()
    };
    rays_from(place).any(leaves).into()
}

fn rays_from(place: &Place) -> impl Iterator<Item = Ray> {
    let (right, up) = place.normal.any_orthonormal_pair();
    steps(RAYS).map(move |turn| {
        let aside = Vec2::from_angle(turn * std::f32::consts::TAU);
        let direction = (place.normal + right * aside.x + up * aside.y).normalize();
        Ray { origin: place.position + place.normal * LIFT, direction }
    })
}

/// Whether a ray has free room in front of it. A ray that meets the back of a face started inside a solid. The middle
/// of a bent quad may lie under its own surface, so the face that the ray starts `from` is ignored.
fn is_free(geometry: &Geometry, from: usize, ray: Ray) -> bool {
    let mesh = &geometry.mesh;
    geometry.bvh().cast(mesh, ray, |face| face != from).is_none_or(|hit| {
        let normal: Vec3 =
            mesh.objects[mesh.object_of_face(hit.face)].world_from_normal() * mesh.normal(mesh.corners(hit.face).start);
        hit.position.distance(ray.origin) > ROOM && normal.dot(ray.direction) < 0.0
    })
}
