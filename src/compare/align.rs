//! Finds the change of units, axes and origin that lays the earlier version on the later one.

use glam::Vec3;
use rayon::prelude::*;

use super::version::{Point, Probe, Version};
use crate::model::alignment::Transform;
use crate::model::topology::Stage;
use crate::support::math::share;

const PROBES: usize = 120;
/// A point lies on the other version if it is within this distance of it, in stage space.
const NEAR: f32 = 0.025;
/// Two meshes are versions of one model if at least this share of either lies on the other.
const RELATED: f32 = 0.65;
/// A point has the same UVs as its counterpart if they are within this distance.
const SAME_UVS: f32 = 0.02;
/// No transform is looked for if the versions fit this well as they are.
const GOOD: f32 = 1.7;
/// A less common transform is preferred only if it fits better by this much.
const LEAD: f32 = 0.2;

/// Returns `None` if no transform makes the two meshes alike.
pub fn best_transform(earlier: &Version, later: &Version) -> Option<Transform> {
    // Another triangulation or a simplifier moves the middles of the triangles, but keeps their corners in place.
    let probes_of = |version: &Version| {
        let at_a_corner = |point: Point| version.probe(point.at_corner(Vec3::AXES[point.weights.max_position()]));
        Vec::from_iter(version.points(PROBES).into_iter().map(at_a_corner))
    };
    let probes = probes_of(later);
    // The shape of a crate or a barrel fits several ways round, and then the UVs tell which is meant.
    let fit_of = |transform: Transform| {
        let placement = earlier.onto(later, transform);
        let found = Vec::from_iter(probes.iter().map(|&probe| {
            earlier.nearest_under(placement, probe, NEAR).map(|point| earlier.uv(point).distance(probe.uv) < SAME_UVS)
        }));
        let on_the_surface = share(found.iter().map(Option::is_some));
        (transform, on_the_surface, on_the_surface + share(found.iter().map(|same_uvs| *same_uvs == Some(true))))
    };
    let mut best = fit_of(Transform::NONE);
    // The later version may have gained parts, in which case the earlier one lies on it.
    let lies_on_the_later = || {
        let placement = earlier.onto(later, Transform::NONE);
        // In other units, it may be so small that all of it is near the later one.
        let reach = NEAR * placement.matrix3.x_axis.length().min(1.0);
        let is_on_it = |probe: &Probe| later.is_near(placement.transform_point3(probe.position), reach);
        share(probes_of(earlier).iter().map(is_on_it)) >= RELATED
    };
    if best.1 < RELATED && lies_on_the_later() {
        return Some(Transform::NONE);
    }
    if best.2 < GOOD {
        // A posed mesh keeps the stage of its bind pose, so the bounds are measured afresh.
        let [from, onto] = [earlier, later].map(|version| Stage::new(version.asset.mesh()));
        let candidates = Transform::candidates((from.world_from_stage(Vec3::ZERO), from.scale()), &onto);
        let fits: Vec<_> = candidates.into_par_iter().map(fit_of).collect();
        best = fits.into_iter().fold(best, |best, next| if next.2 > best.2 + LEAD { next } else { best });
    }
    (best.1 >= RELATED).then_some(best.0)
}
