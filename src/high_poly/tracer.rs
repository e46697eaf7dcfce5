//! Finds the high-poly's surface for a point of the low-poly, without a cage.

use std::sync::Arc;

use glam::Vec3;

use super::aim::{Aims, Facet};
use super::pairing::{Pairing, see_each_other};
use super::planes::flat_faces;
use super::probes;
use crate::model::high_poly::{BUNDLE, Crossing, HighPoly};
use crate::model::mesh::{Diagonal, Triangulation};
use crate::model::tree::Ray;
use crate::shading::geometry::Geometry;
use crate::shading::tangents::FrameInputs;
use crate::support::math::{degrees_between, quantile, subsample};

const PROBES: usize = 1000;
/// A ray length that passes through the whole asset.
pub(super) const FULL_REACH: f32 = 2.5;
/// Rays search at least this far for floaters.
const MIN_REACH: f32 = 0.2;
/// Rays reach at least this multiple of the distance within which nearly all of the high-poly surface lies.
const REACH_OF_DEPTHS: f32 = 2.5;
/// The width of the band in which rays turn, as a multiple of the distance to the high-poly at hard edges. That
/// distance is 0.4 of a bevel's radius.
const BAND_OF_DEPTHS: f32 = 6.0;
const MIN_BAND: f32 = 0.005;
/// A crossing belongs to another part of the low-poly if its distance to that part is less than this share of its
/// distance to the ray's origin.
const NEARER: f32 = 0.5;
/// Crossings that are closer together than this count as one, since a line through an edge crosses both of its
/// triangles.
pub(super) const SAME_PLACE: f32 = 1e-4;

pub struct Tracer {
    geometry: Arc<Geometry>,
    triangulation: Arc<Triangulation>,
    high: Arc<HighPoly>,
    /// The scale that, with `offset`, converts from stage space to the high-poly's own space.
    scale: f32,
    offset: Vec3,
    pairing: Pairing,
    aims: Aims,
    reach: f32,
}

/// The high-poly surfaces that a ray should hit.
#[derive(Clone, Copy)]
pub struct Sight {
    /// The surface that is nearest to the low-poly.
    pub base: Crossing,
    /// The outermost floater above `base`, or `base` itself if there is no floater.
    pub top: Crossing,
}

impl Sight {
    /// The angle from `normal` to the closer of the two surfaces' normals, since a bake may leave floaters out.
    pub fn degrees_from(&self, normal: Vec3) -> f32 {
        degrees_between(self.top.normal, normal).min(degrees_between(self.base.normal, normal))
    }
}

impl Tracer {
    /// Creates a tracer whose triangle numbers refer to the triangulation along `diagonal`.
    pub fn new(geometry: &Arc<Geometry>, diagonal: Diagonal, high: &Arc<HighPoly>) -> Self {
        let stage = geometry.stage();
        let mut tracer = Self {
            geometry: geometry.clone(),
            triangulation: geometry.triangulation(diagonal),
            high: high.clone(),
            scale: (stage.scale() / high.scale()) as f32,
            offset: ((stage.world_from_stage(Vec3::ZERO) - high.centre) / high.scale()).as_vec3(),
            pairing: Pairing::new(&geometry.mesh, high),
            aims: Aims::none(),
            reach: 1.0,
        };
        tracer.reach = MIN_REACH.max(REACH_OF_DEPTHS * tracer.depth(&probes::spread_over(geometry, PROBES), 0.95));
        let is_flat = flat_faces(geometry, |face, ray| Some(tracer.nearest(face, ray)?.normal));
        tracer.aims = Aims::new(geometry, is_flat);
        tracer.aims.band = MIN_BAND.max(BAND_OF_DEPTHS * tracer.depth(&subsample(&tracer.aims.at_gaps, PROBES), 0.8));
        tracer
    }

    fn pair_of(&self, face: usize) -> Option<usize> {
        self.pairing.of_objects[self.geometry.mesh.object_of_face(face)]
    }

    fn nearest(&self, face: usize, ray: Ray) -> Option<Crossing> {
        let mut crossings = Vec::new();
        self.cross(ray, self.reach, &mut crossings);
        self.base(self.pair_of(face), &crossings)
    }

    /// Returns the quantile `share` of the distances at which the rays hit the high-poly.
    fn depth(&self, rays: &[(usize, Ray)], share: f32) -> f32 {
        quantile(rays.iter().filter_map(|&(face, ray)| Some(self.nearest(face, ray)?.distance.abs())), share)
    }

    pub fn facet(&self, triangle: usize) -> Facet {
        self.aims.facet(&self.geometry, &self.triangulation, triangle, self.pair_of(self.triangulation.face(triangle)))
    }

    /// Fills `crossings` with all the crossings of the ray's line within `reach`, in no particular order.
    #[inline]
    pub(super) fn cross(&self, ray: Ray, reach: f32, crossings: &mut Vec<Crossing>) {
        crossings.clear();
        self.high.cross(Ray { origin: ray.origin * self.scale + self.offset, ..ray }, reach * self.scale, |crossing| {
            crossings.push(Crossing { distance: crossing.distance / self.scale, ..crossing });
        });
    }

    #[inline]
    fn may_be_seen(&self, pair: Option<usize>, crossing: &Crossing) -> bool {
        let is_paired = || see_each_other(pair, self.pairing.of_parts[self.high.part_of(crossing.triangle)]);
        crossing.is_outward && (pair.is_none() || is_paired())
    }

    #[inline]
    fn base(&self, pair: Option<usize>, crossings: &[Crossing]) -> Option<Crossing> {
        let seen = crossings.iter().filter(|crossing| self.may_be_seen(pair, crossing));
        seen.min_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs())).copied()
    }

    /// How far a ray that may be tilted must travel to rise as high as one that is perpendicular to the face.
    pub(super) fn reach_along(&self, facet: &Facet, ray: Ray) -> f32 {
        self.reach / ray.direction.dot(facet.face_normal).max(0.5)
    }

    /// Chooses the base surface and the outermost floater. `crossings` must be those of a ray from this facet that are
    /// within its reach.
    #[inline]
    pub(super) fn choose(&self, facet: &Facet, ray: Ray, crossings: &[Crossing]) -> Option<Sight> {
        let base = self.base(facet.pair, crossings)?;
        let is_floater = |crossing: &&Crossing| {
            crossing.distance > base.distance + SAME_PLACE
                && self.may_be_seen(facet.pair, crossing)
                && !self.belongs_elsewhere(facet, ray, crossing.distance)
        };
        let top = crossings.iter().filter(is_floater).max_by(|a, b| a.distance.total_cmp(&b.distance));
        Some(Sight { base, top: top.copied().unwrap_or(base) })
    }

    fn belongs_elsewhere(&self, facet: &Facet, ray: Ray, distance: f32) -> bool {
        let is_rival = |face: usize| see_each_other(facet.pair, self.pair_of(face));
        self.geometry.bvh().is_near(&self.geometry.mesh, ray.at(distance), NEARER * distance, is_rival)
    }

    /// Traces one point. Returns `None` where the high-poly has no surface for it. `crossings` is scratch space.
    #[inline]
    pub fn sight(&self, facet: &Facet, weights: Vec3, crossings: &mut Vec<Crossing>) -> Option<Sight> {
        self.sight_along(facet, facet.ray(weights), self.reach, crossings)
    }

    #[inline]
    fn sight_along(&self, facet: &Facet, ray: Ray, reach: f32, crossings: &mut Vec<Crossing>) -> Option<Sight> {
        self.cross(ray, reach, crossings);
        self.choose(facet, ray, crossings)
    }

    /// Does what [`Self::sight`] does for many points. It is fastest if consecutive points are close together.
    pub fn trace(&self, facet: &Facet, points: impl Iterator<Item = Vec3>) -> Vec<Option<Sight>> {
        let rays: Vec<Ray> = points.map(|weights| facet.ray(weights)).collect();
        let (mut sights, mut lists) = (Vec::with_capacity(rays.len()), [const { Vec::new() }; BUNDLE]);
        let mut moved = Vec::with_capacity(BUNDLE);
        for bundle in rays.chunks(BUNDLE) {
            moved.clear();
            moved.extend(bundle.iter().map(|&ray| Ray { origin: ray.origin * self.scale + self.offset, ..ray }));
            self.high.cross_bundle(&moved, self.reach * self.scale, &mut lists);
            for (&ray, crossings) in bundle.iter().zip(&mut lists) {
                crossings.iter_mut().for_each(|crossing| crossing.distance /= self.scale);
                sights.push(self.choose(facet, ray, crossings));
                crossings.clear();
            }
        }
        sights
    }

    /// Returns what [`Self::sight`] finds, and then what the rays of other bakers find. A correct bake may hold the
    /// normal of any of them.
    pub fn sights(&self, facet: &Facet, weights: Vec3, crossings: &mut Vec<Crossing>) -> Vec<Sight> {
        let Some(first) = self.sight(facet, weights, crossings) else { return Vec::new() };
        let others = facet.rays_of_bakers(weights).into_iter();
        std::iter::once(first)
            .chain(others.filter_map(|(ray, _)| self.sight_along(facet, ray, self.reach_along(facet, ray), crossings)))
            .collect()
    }
}
