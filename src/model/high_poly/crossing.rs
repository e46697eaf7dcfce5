//! Finds where lines pass through a high-poly.
//!
//! The rays of neighbouring texels meet the same few triangles, so a bundle of rays searches the tree only once, as one
//! wide beam.

use std::ops::ControlFlow;

use glam::{Mat3A, Vec3, Vec3A, Vec4};

use super::HighPoly;
use crate::model::tree::{Beam, FourRays, Ray};
use crate::support::lanes::LANES;
use crate::support::math::{area_vector, blend, direction};

/// The most rays in a bundle.
pub const BUNDLE: usize = 64;
/// A bundle is halved if its beam extends further than this many mean edge lengths to any side.
const MAX_WIDTH: f32 = 10.0;
/// A bundle is halved if its beam holds this many triangles.
const MAX_TRIANGLES: usize = 400;
/// The margin that allows for rounding when a triangle's bounds are tested.
const MARGIN: f32 = 1e-6;

/// Where a line passes through the high-poly.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// The signed distance from the ray's origin, along its direction.
    pub distance: f32,
    pub normal: Vec3,
    /// Whether the surface faces the same way as the line points.
    pub is_outward: bool,
    pub triangle: usize,
}

/// A bundle seen along its axis, where rectangles bound its rays and triangles tightly. A triangle's rectangle is
/// stored as its low corner and its negated high corner. A rectangle of rays is stored the other way round, so that one
/// comparison tests whether the two overlap.
struct Section {
    origin: Vec3A,
    /// The rotation into a space in which the bundle's axis is Z.
    rotation: Mat3A,
    /// The rectangle of each group of four rays, in the plane where Z is 0.
    groups: [Vec4; BUNDLE / LANES],
    /// The rectangle of all the rays, in the same plane.
    whole: Vec4,
    /// How fast a ray's X or Y can change with Z.
    slope: f32,
}

fn side_by_side(first: Vec3A, second: Vec3A) -> Vec4 {
    Vec4::new(first.x, first.y, second.x, second.y)
}

impl Section {
    fn of(rays: &[Ray], axis: Ray) -> Self {
        let along = axis.direction.to_vec3a().normalize_or(Vec3A::Z);
        // X runs along the first two rays, so that a row of texels makes a thin rectangle.
        let across = (rays[1].origin - rays[0].origin).to_vec3a().cross(along);
        let up = across
            .try_normalize()
            .filter(|up| up.dot(along).abs() < 1e-4)
            .unwrap_or_else(|| along.any_orthonormal_vector());
        let (origin, rotation) = (axis.origin.to_vec3a(), Mat3A::from_cols(up.cross(along), up, along).transpose());
        let (mut groups, mut steepest) = ([Vec4::MIN; BUNDLE / LANES], Vec3A::ZERO);
        for (number, ray) in rays.iter().enumerate() {
            let (start, way) = (rotation * (ray.origin.to_vec3a() - origin), rotation * ray.direction.to_vec3a());
            let slope = way / way.z.max(f32::EPSILON);
            let level = start - slope * start.z;
            groups[number / LANES] = groups[number / LANES].max(side_by_side(level, -level) + MARGIN);
            steepest = steepest.max(slope.abs());
        }
        Self {
            origin,
            rotation,
            groups,
            whole: groups.into_iter().fold(Vec4::MIN, Vec4::max),
            slope: steepest.x.max(steepest.y),
        }
    }

    #[inline(always)]
    fn rectangle(&self, [a, b, c]: [Vec3A; 3]) -> Vec4 {
        let turned = |corner: Vec3A| self.rotation * (corner - self.origin);
        let (a, b, c) = (turned(a), turned(b), turned(c));
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        side_by_side(low, -high) - self.slope * high.z.max(-low.z)
    }
}

struct Candidate {
    triangle: usize,
    rectangle: Vec4,
    /// One corner of the triangle, and the two edges that leave it.
    sides: [Vec3A; 3],
}

impl HighPoly {
    #[inline(always)]
    fn crossing(&self, triangle: usize, ray: Ray, distance: f32, weights: Vec3) -> Crossing {
        let ([a, b, c], face) = (self.triangles[triangle], area_vector(self.corners(triangle)));
        let smooth = blend([self.normals[a as usize], self.normals[b as usize], self.normals[c as usize]], weights);
        let normal = direction(if smooth == Vec3::ZERO { face } else { smooth });
        Crossing { distance, normal, is_outward: face.dot(ray.direction) > 0.0, triangle }
    }

    /// Calls `found`, in no particular order, for each crossing within `reach` of a ray's origin, in front of it or
    /// behind it.
    pub fn cross(&self, ray: Ray, reach: f32, mut found: impl FnMut(Crossing)) {
        let _ = self.tree.visit(Beam::new(ray, [-reach, reach], Vec3::ZERO), |triangle, _| {
            if let Some((distance, weights)) = ray.intersect(self.corners(triangle))
                && distance.abs() <= reach
            {
                found(self.crossing(triangle, ray, distance, weights));
            }
            ControlFlow::Continue(())
        });
    }

    /// Does what [`Self::cross`] does for up to [`BUNDLE`] rays at once. Each ray's crossings are added to its own
    /// list.
    pub fn cross_bundle(&self, rays: &[Ray], reach: f32, lists: &mut [Vec<Crossing>]) {
        if let [ray] = rays {
            return self.cross(*ray, reach, |crossing| lists[0].push(crossing));
        }
        let Some((section, candidates)) = self.gather(rays, reach) else {
            let half = rays.len().next_power_of_two() / 2;
            self.cross_bundle(&rays[..half], reach, lists);
            return self.cross_bundle(&rays[half..], reach, &mut lists[half..]);
        };
        for ((rays, lists), bounds) in rays.chunks(LANES).zip(lists.chunks_mut(LANES)).zip(section.groups) {
            let four = FourRays::of(rays);
            for Candidate { triangle, sides, .. } in
                candidates.iter().filter(|candidate| candidate.rectangle.cmple(bounds).all())
            {
                four.intersect(sides, |lane, distance, weights| {
                    if lane < rays.len() && distance.abs() <= reach {
                        lists[lane].push(self.crossing(*triangle, rays[lane], distance, weights));
                    }
                });
            }
        }
    }

    #[inline(always)]
    fn wide_corners(&self, triangle: usize) -> [Vec3A; 3] {
        let [a, b, c] = self.corners(triangle);
        [a.into(), b.into(), c.into()]
    }

    /// Gathers the triangles in a beam that holds all the rays. Returns `None` if the beam is too wide or holds too
    /// many triangles.
    fn gather(&self, rays: &[Ray], reach: f32) -> Option<(Section, Vec<Candidate>)> {
        let middle = |of: fn(&Ray) -> Vec3| {
            let (low, high) = rays
                .iter()
                .map(of)
                .fold((Vec3::MAX, Vec3::MIN), |(low, high), vector| (low.min(vector), high.max(vector)));
            low.midpoint(high)
        };
        let axis = Ray { origin: middle(|ray| ray.origin), direction: middle(|ray| ray.direction) };
        let apart = |ray: &Ray| (ray.origin - axis.origin).abs() + (ray.direction - axis.direction).abs() * reach;
        let radius = rays.iter().map(apart).fold(Vec3::ZERO, Vec3::max) + MARGIN;
        if radius.max_element() > MAX_WIDTH * self.grain {
            return None;
        }
        let (section, mut candidates) = (Section::of(rays, axis), Vec::with_capacity(MAX_TRIANGLES));
        let search = self.tree.visit(Beam::new(axis, [-reach, reach], radius), |triangle, _| {
            let corners @ [a, b, c] = self.wide_corners(triangle);
            let rectangle = section.rectangle(corners);
            if rectangle.cmple(section.whole).all() {
                candidates.push(Candidate { triangle, rectangle, sides: [a, b - a, c - a] });
            }
            if candidates.len() == MAX_TRIANGLES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        search.is_continue().then_some((section, candidates))
    }
}
