//! Explains why a texel differs from the high-poly. If a wrong texel holds the normal of a wrong hit, that hit proves
//! the cause.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::aim::Facet;
use super::tracer::{FULL_REACH, SAME_PLACE, Tracer};
use crate::model::high_poly::Crossing;
use crate::support::math::degrees_between;

/// Rounding and filtering move a correct texel by less than this angle.
const RIGHT_DEGREES: f32 = 1.5;
/// A texel that is this far from every correct normal cannot be explained by the rays' directions.
const WRONG_DEGREES: f32 = 10.0;
/// A texel matches a hit's normal if it is within this angle of it.
const MATCH_DEGREES: f32 = 5.0;
/// A texel also matches a hit's normal if the angle between them is within this share of the texel's error.
const MATCH_OF_ERROR: f32 = 0.2;
/// Painted detail never turns a normal this far.
const OPPOSITE_DEGREES: f32 = 100.0;
/// A texel is flat if its X and Y are below this. That allows one 8-bit step beyond the two values nearest to zero.
const FLAT: f32 = 1.5 / 255.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RayFault {
    /// The ray hit nothing.
    Blank,
    /// The ray started inside the high-poly.
    FarSide,
    /// The ray hit another part first.
    Neighbour,
    /// The ray was tilted on a flat face.
    Tilted,
    /// The ray hit a flat-shaded triangle. This cannot be detected from a single texel.
    Faceted,
}

#[derive(Clone, Copy)]
pub struct Texel {
    pub stored: Vec3,
    /// The texel's normal in world space, decoded as its baker intended.
    pub normal: Vec3,
}

#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    /// The angle between the texel's normal and the high-poly's.
    pub degrees: f32,
    /// Whether the texel holds the normal of the surface under a floater instead of the floater's.
    pub lacks_floater: bool,
    pub fault: Option<RayFault>,
    /// Whether no other fault fits the texel nearly as well. For a tilted ray, this means that the texel is clear of
    /// the hard edges, where all rays tilt.
    pub is_proved: bool,
    /// The height of the correct surface above the low-poly, in stage space.
    pub height: f32,
    /// The height of the wrongly hit surface above the low-poly, in stage space.
    pub wrong_height: f32,
}

/// Whether a texel holds what bakers write where they find nothing: flat, or black.
pub fn is_flat(stored: Vec3) -> bool {
    (stored.z > 0.0 && stored.truncate().abs().max_element() < FLAT) || stored.max_element() < -0.98
}

/// The smallest angle between a texel and the hits of each kind, over all the rays that bakers cast. For a wrong hit,
/// the second value is its distance along the ray.
struct Matches {
    right: f32,
    tilted: f32,
    far_side: (f32, f32),
    neighbour: (f32, f32),
}

impl Tracer {
    /// Compares a texel with the high-poly. Returns `None` where the high-poly has no surface. If the texel is within
    /// `tolerance` degrees of the high-poly, the only fault that is looked for is a blank texel.
    pub fn judge(
        &self,
        facet: &Facet,
        weights: Vec3,
        texel: Texel,
        tolerance: f32,
        crossings: &mut Vec<Crossing>,
    ) -> Option<Judgement> {
        let sight = self.sight(facet, weights, crossings)?;
        let (degrees, is_blank) = (sight.degrees_from(texel.normal), is_flat(texel.stored));
        let lacks_floater = degrees_between(sight.top.normal, texel.normal) > degrees + MATCH_DEGREES;
        let sound = Judgement {
            degrees,
            lacks_floater,
            fault: None,
            is_proved: false,
            height: sight.top.distance,
            wrong_height: 0.0,
        };
        if degrees < RIGHT_DEGREES || (degrees < tolerance && !is_blank) {
            return Some(sound);
        }
        let Matches { right, tilted, far_side, neighbour } = self.matches(facet, weights, texel.normal, crossings);
        let right = right.min(degrees);
        let faulty = |fault: RayFault, is_proved: bool| Judgement { fault: Some(fault), is_proved, ..sound };
        if tilted < MATCH_DEGREES.min(right / 2.0) {
            return Some(faulty(RayFault::Tilted, facet.nearness_to_a_gap(facet.position(weights)) == 0.0));
        }
        let error = right.min(tilted);
        if is_blank && error >= RIGHT_DEGREES {
            // With different vertex normals, a flat texel would be correct where the high-poly is parallel to the face.
            return Some(faulty(RayFault::Blank, sight.degrees_from(facet.face_normal) > MATCH_DEGREES));
        }
        let mut wrong = [(RayFault::FarSide, far_side), (RayFault::Neighbour, neighbour)];
        wrong.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let [(fault, (best, wrong_height)), (_, (second, _))] = wrong;
        if error < WRONG_DEGREES || (best > MATCH_DEGREES.max(MATCH_OF_ERROR * error) && error < OPPOSITE_DEGREES) {
            return Some(sound);
        }
        let is_proved = best < MATCH_DEGREES && second > 2.0 * best + RIGHT_DEGREES;
        Some(Judgement { wrong_height, ..faulty(fault, is_proved) })
    }

    fn matches(&self, facet: &Facet, weights: Vec3, normal: Vec3, crossings: &mut Vec<Crossing>) -> Matches {
        let mut found = Matches { right: 180.0, tilted: 180.0, far_side: (180.0, 0.0), neighbour: (180.0, 0.0) };
        // Some bakers reverse the normal of a back face.
        let keep_closest = |closest: &mut (f32, f32), hit: &Crossing| {
            let degrees = degrees_between(hit.normal, normal);
            let degrees =
                if hit.is_outward || degrees < 90.0 { degrees } else { 180.0 - degrees + MATCH_DEGREES / 2.0 };
            *closest = if degrees < closest.0 { (degrees, hit.distance) } else { *closest };
        };
        for (ray, tilts) in facet.rays_of_bakers(weights) {
            self.cross(ray, FULL_REACH, crossings);
            crossings.sort_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()));
            let within_reach = crossings.partition_point(|hit| hit.distance.abs() <= self.reach_along(facet, ray));
            let Some(sight) = self.choose(facet, ray, &crossings[..within_reach]) else { continue };
            let closest = if tilts { &mut found.tilted } else { &mut found.right };
            *closest = closest.min(sight.degrees_from(normal));
            for above in crossings.iter().filter(|hit| hit.distance > sight.top.distance + SAME_PLACE) {
                keep_closest(&mut found.neighbour, above);
            }
            // A ray can start inside the high-poly only where that rises above the low-poly.
            let below = crossings.iter().filter(|hit| hit.distance < sight.base.distance - SAME_PLACE);
            let first = below.max_by(|a, b| a.distance.total_cmp(&b.distance)).filter(|_| sight.base.distance > 0.0);
            first.into_iter().for_each(|hit| keep_closest(&mut found.far_side, hit));
        }
        found
    }
}
