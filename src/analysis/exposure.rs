//! How much of a place can be seen: whether it lies in the open, or buried inside the asset.

use glam::{Vec2, Vec3};

use super::effect::Effect;
use super::{Place, Severity};
use crate::model::bvh::Ray;
use crate::shading::asset::Asset;
use crate::support::math::{share, steps, subsample, weighted_mean};

pub const MAX_LOOKED_AT: usize = 200;
const RAYS: usize = 8;
/// How far the rays fan out from the normal: 45°.
const FAN: f32 = 1.0;
/// Rays start this far above the surface, in stage space, so that they do not hit it.
const LIFT: f32 = 1e-3;
/// With this much free room in front of it, a place can be looked at, even inside a building.
const ROOM: f32 = 0.1;

/// The share of some weighted items that can be seen. Rays are cast for at most `most` of them.
pub fn share_in_the_open<T: Copy>(asset: &Asset, items: &[(T, f32)], most: usize, place: impl Fn(T) -> Place) -> f32 {
    weighted_mean(subsample(items, most).into_iter().map(|(item, weight)| (exposure(asset, &place(item)), weight)))
}

/// An effect on some faces, given with their areas, less the part of it that nobody sees.
pub fn as_seen(effect: Effect, asset: &Asset, faces: &[(usize, f32)]) -> Effect {
    // Casting rays needs an index of the whole mesh, which is not built for what is too small to show anyway.
    if effect.severity() == Severity::Info {
        return effect;
    }
    let seen = share_in_the_open(asset, faces, MAX_LOOKED_AT, |face| Place::of_face(asset, face));
    Effect { share: effect.share * seen, ..effect }
}

/// The share of some faces, given with their areas, that are not buried. A hole matters on the underside too.
pub fn share_unburied(asset: &Asset, faces: &[(usize, f32)]) -> f32 {
    let sample = subsample(faces, MAX_LOOKED_AT).into_iter();
    weighted_mean(sample.map(|(face, area)| (openness(asset, &Place::of_face(asset, face)), area)))
}

/// From 0 for a buried place to 1 for one in the open.
pub fn exposure(asset: &Asset, place: &Place) -> f32 {
    // An asset stands on its underside, unless that is all there is of it.
    let bottom = -asset.geometry.stage().half_extent.y;
    if place.normal.y < -0.95 && place.position.y < bottom + 10.0 * LIFT && bottom < -ROOM {
        return 0.0;
    }
    openness(asset, place)
}

fn openness(asset: &Asset, place: &Place) -> f32 {
    let (right, up) = place.normal.any_orthonormal_pair();
    let is_free = |turn: f32| {
        let aside = Vec2::from_angle(turn * std::f32::consts::TAU) * FAN;
        let direction = (place.normal + right * aside.x + up * aside.y).normalize();
        is_free(asset, Ray { origin: place.position + place.normal * LIFT, direction })
    };
    // Half of all directions is as much as a place in a corner has, and that is seen well enough.
    (2.0 * share(steps(RAYS).map(is_free))).min(1.0)
}

/// A ray that meets the back of a face started inside a solid.
fn is_free(asset: &Asset, ray: Ray) -> bool {
    let mesh = asset.mesh();
    asset.geometry.bvh().cast(mesh, ray, |_| true).is_none_or(|hit| {
        let normal: Vec3 =
            mesh.objects[mesh.object_of_face(hit.face)].world_from_normal() * mesh.normal(mesh.corners(hit.face).start);
        hit.position.distance(ray.origin) > ROOM && normal.dot(ray.direction) < 0.0
    })
}
