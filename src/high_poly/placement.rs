//! Tests whether a high-poly is aligned with its low-poly and, if it is not, finds the transform that would align it.

use glam::{DMat3, DVec3, Vec3};

use super::probes;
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
/// The lengths in metres of a metre, a centimetre, a millimetre, an inch, a decimetre and a foot.
const UNITS: [f64; 6] = [1.0, 0.01, 0.001, 0.0254, 0.1, 0.3048];
/// The bounding boxes of a pair in the same units differ by up to this ratio.
const SAME_SIZE: f64 = 1.2;
/// The high-poly may be inside out if more than this share of the rays hit a back face.
const NEARLY_ALL: f32 = 0.8;

/// A transform from the high-poly to the low-poly. It scales and rotates about the world's origin, and then translates.
#[derive(Clone, Copy)]
struct Transform {
    scale: f64,
    quarter_turns: [i32; 3],
    offset: DVec3,
}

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
        for transform in pair.transforms() {
            best = Some((transform, pair.gap(transform))).filter(|(_, gap)| *gap < LEAD * best.1).unwrap_or(best);
        }
        if best.1 < FITTING_GAP.min(FITTING_SHARE * current_gap) {
            let Transform { scale, quarter_turns, offset } = best.0;
            return Some(Misplacement::Transformed { scale, degrees: quarter_turns.map(|turns| 90 * turns), offset });
        }
        if current_gap > APART {
            return Some(Misplacement::Elsewhere);
        }
    }
    let inward = share(pair.nearest(Transform::NONE).flatten().map(|crossing| !crossing.is_outward));
    (inward > NEARLY_ALL && high.volume() < 0.0).then_some(Misplacement::InsideOut)
}

impl Transform {
    const NONE: Self = Self { scale: 1.0, quarter_turns: [0; 3], offset: DVec3::ZERO };

    /// The rotation about X, then Y, then Z.
    fn rotation(self) -> DMat3 {
        let [x, y, z] = self.quarter_turns.map(|turns| f64::from(turns) * std::f64::consts::FRAC_PI_2);
        let matrix = DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
        DMat3::from_cols_array(&matrix.to_cols_array().map(f64::round))
    }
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

    /// Returns the transforms that could align the two bounding boxes, the most common first.
    fn transforms(&self) -> Vec<Transform> {
        let stage = self.geometry.stage();
        let ratio = stage.scale() / self.high.scale();
        let mut of_units = UNITS.into_iter().flat_map(|unit| [unit, unit.recip()]).chain([2.54, 1.0 / 2.54]);
        let usual = of_units.find(|scale| (scale / ratio).ln().abs() < SAME_SIZE.ln());
        let scales = usual.into_iter().chain((usual != Some(1.0)).then_some(ratio));
        let mut all = Vec::new();
        for (scale, quarter_turns) in scales.flat_map(|scale| rotations().into_iter().map(move |turns| (scale, turns)))
        {
            let turned = Transform { scale, quarter_turns, offset: DVec3::ZERO };
            let offset = stage.world_from_stage(Vec3::ZERO) - turned.rotation() * self.high.centre * scale;
            all.extend([turned, Transform { offset, ..turned }]);
        }
        all
    }
}

/// Returns the 24 axis-aligned rotations as quarter turns, those with the fewest turns first.
fn rotations() -> Vec<[i32; 3]> {
    const TURNS: [i32; 4] = [0, -1, 1, 2];
    let mut all: Vec<[i32; 3]> = (0..64).map(|number| [1, 4, 16].map(|digit| TURNS[number / digit % 4])).collect();
    all.sort_by_key(|turns| turns.iter().filter(|&&turn| turn != 0).count());
    let matrix = |quarter_turns: [i32; 3]| Transform { quarter_turns, ..Transform::NONE }.rotation();
    let is_first = |&at: &usize| all[..at].iter().all(|&earlier| matrix(earlier) != matrix(all[at]));
    (0..all.len()).filter(is_first).map(|at| all[at]).collect()
}
