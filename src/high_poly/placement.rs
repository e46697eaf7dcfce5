//! Tests whether a high-poly is aligned with its low-poly and, if it is not, finds the transform that would align it.

use super::probes;
use crate::model::alignment::Transform;
use crate::model::asset::Misplacement;
use crate::model::high_poly::{Crossing, HighPoly};
use crate::model::tree::Ray;
use crate::shading::geometry::Geometry;
use crate::support::math::{mean, share};

const PROBES: usize = 400;
/// The gap that is counted for a ray that hits nothing within this distance. All gaps are in stage space.
const MAX_GAP: f32 = 0.25;
/// A pair whose mean gap is at most this is aligned.
const CLOSE: f32 = 0.01;
/// A pair whose mean gap is larger than this is misplaced, even if no transform fits.
const APART: f32 = 0.17;
/// A transform fits only if it leaves less than this share of the original gap.
const FITTING_SHARE: f32 = 0.45;
/// A transform fits only if the gap that it leaves is smaller than this.
const FITTING_GAP: f32 = 0.1;
/// A less common transform is preferred only if it leaves less than this share of a more common one's gap.
const LEAD: f32 = 0.8;
/// The high-poly may be inside out if more than this share of the rays hit a back face.
const NEARLY_ALL: f32 = 0.8;

struct Pair<'a> {
    geometry: &'a Geometry,
    high: &'a HighPoly,
    rays: Vec<(usize, Ray)>,
}

/// Returns how the high-poly is misplaced, or `None` if it is aligned with the low-poly.
pub fn misplacement(geometry: &Geometry, high: &HighPoly) -> Option<Misplacement> {
    let pair = Pair { geometry, high, rays: probes::spread_over(geometry, PROBES) };
    let current_gap = pair.gap(Transform::NONE);
    if current_gap > CLOSE {
        let mut best = (Transform::NONE, current_gap);
        for transform in Transform::candidates((high.centre, high.scale()), &geometry.stage()) {
            best = Some((transform, pair.gap(transform))).filter(|(_, gap)| *gap < LEAD * best.1).unwrap_or(best);
        }
        if best.1 < FITTING_GAP.min(FITTING_SHARE * current_gap) {
            return Some(Misplacement::Transformed(best.0));
        }
        if current_gap > APART {
            return Some(Misplacement::Elsewhere);
        }
    }
    let inward = share(pair.nearest(Transform::NONE).flatten().map(|crossing| !crossing.is_outward));
    (inward > NEARLY_ALL && high.volume() < 0.0).then_some(Misplacement::InsideOut)
}

impl Pair<'_> {
    /// Returns each ray's nearest crossing with the transformed high-poly.
    fn nearest(&self, transform: Transform) -> impl Iterator<Item = Option<Crossing>> {
        let (stage, back) = (self.geometry.stage(), transform.rotation().transpose());
        let scale = (stage.scale() / transform.scale / self.high.scale()) as f32;
        self.rays.iter().map(move |(_, ray)| {
            let in_world = back * (stage.world_from_stage(ray.origin) - transform.offset) / transform.scale;
            let origin = ((in_world - self.high.centre) / self.high.scale()).as_vec3();
            let mut nearest: Option<Crossing> = None;
            self.high.cross(Ray { origin, direction: back.as_mat3() * ray.direction }, MAX_GAP * scale, |crossing| {
                let crossing = Crossing { distance: crossing.distance.abs() / scale, ..crossing };
                nearest = nearest.filter(|known| known.distance < crossing.distance).or(Some(crossing));
            });
            nearest
        })
    }

    fn gap(&self, transform: Transform) -> f32 {
        mean(self.nearest(transform).map(|crossing| crossing.map_or(MAX_GAP, |crossing| crossing.distance)))
    }
}
