//! Chooses the directions of the rays.
//!
//! Rays along averaged normals close hard edges, but tilt on flat faces. Rays along each face's own normals do not
//! tilt, but leave a gap at each hard edge. So a ray is averaged at a hard edge, and turns to its face's normal within
//! a narrow band.

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::probes::{face_normal, in_world};
use crate::model::mesh::Triangulation;
use crate::model::topology::adjacency::NONE;
use crate::model::topology::smoothing::{Smoothing, corner_normals};
use crate::model::topology::weld::weld_across_uv_seams;
use crate::model::tree::Ray;
use crate::shading::geometry::Geometry;
use crate::shading::tangents::FrameInputs;
use crate::support::math::{blend, degrees_between, direction, distance_to_segment};

/// Rays that differ by less than this across an edge leave no noticeable gap.
const MIN_GAP_DEGREES: f32 = 2.0;

/// The data from which the ray direction at any point of the low-poly is computed.
pub struct Aims {
    /// The averaged normal of each corner, in object space.
    averaged: Vec<Vec3>,
    /// For each face, whether the high-poly is a plane there. If so, the rays are perpendicular to the face, however
    /// the vertex normals bend.
    is_flat: Vec<bool>,
    /// For each vertex, the first vertex that has the same position.
    points: Vec<u32>,
    /// For each welded point, the edges that meet there and across which unaveraged rays would diverge.
    gaps: FxHashMap<u32, Vec<[Vec3; 2]>>,
    /// An averaged ray from the middle of each edge in `gaps`, with one of that edge's faces.
    pub at_gaps: Vec<(usize, Ray)>,
    /// The distance from a hard edge, in stage space, over which a ray turns from averaged to its face's normal.
    pub band: f32,
}

/// One triangle of the low-poly, prepared for casting rays from many points.
pub struct Facet {
    /// The number of the pair of matching named parts that the triangle belongs to.
    pub(super) pair: Option<usize>,
    pub(super) face_normal: Vec3,
    corners: [Vec3; 3],
    normals: [Vec3; 3],
    averaged: [Vec3; 3],
    is_flat: bool,
    gaps: Vec<[Vec3; 2]>,
    band: f32,
}

impl Aims {
    /// Returns the aims of a mesh without faces.
    pub fn none() -> Self {
        let (averaged, is_flat, points, gaps, at_gaps) = Default::default();
        Self { averaged, is_flat, points, gaps, at_gaps, band: 0.0 }
    }

    pub fn new(geometry: &Geometry, is_flat: Vec<bool>) -> Self {
        let (mesh, topology, stage) = (&geometry.mesh, geometry.topology(), geometry.stage());
        let (averaged, points) =
            (corner_normals(mesh, &topology, Smoothing::Smooth), weld_across_uv_seams(mesh, false));
        let mut aims = Self { averaged, is_flat, points, ..Self::none() };
        for (start, &facing) in topology.across.iter().enumerate() {
            if facing == NONE || (facing as usize) < start {
                continue;
            }
            let ends = [[start, mesh.next(facing as usize)], [mesh.next(start), facing as usize]];
            let unaveraged = |corner: usize| {
                let face = mesh.face_of(corner);
                if aims.is_flat[face] { face_normal(mesh, face) } else { in_world(mesh, face, mesh.normal(corner)) }
            };
            if ends.iter().all(|&[here, there]| degrees_between(unaveraged(here), unaveraged(there)) < MIN_GAP_DEGREES)
            {
                continue;
            }
            let (edge, face) = (ends.map(|[corner, _]| stage.positions[mesh.vertex(corner)]), mesh.face_of(start));
            let averaged = in_world(mesh, face, aims.averaged[start] + aims.averaged[mesh.next(start)]);
            aims.at_gaps.push((face, Ray { origin: edge[0].midpoint(edge[1]), direction: averaged }));
            for [corner, _] in ends {
                aims.gaps.entry(aims.points[mesh.vertex(corner)]).or_default().push(edge);
            }
        }
        aims
    }

    pub fn facet(
        &self,
        geometry: &Geometry,
        triangulation: &Triangulation,
        triangle: usize,
        pair: Option<usize>,
    ) -> Facet {
        let (mesh, corners, face) = (geometry.mesh(), triangulation.corners(triangle), triangulation.face(triangle));
        // A quad uses all four of its corners, so that its two halves agree along their diagonal.
        let around = if mesh.corners(face).len() == 4 { Vec::from_iter(mesh.corners(face)) } else { corners.to_vec() };
        let mut gaps: Vec<[Vec3; 2]> = Vec::new();
        for edge in around.iter().filter_map(|&corner| self.gaps.get(&self.points[mesh.vertex(corner)])).flatten() {
            gaps.extend((!gaps.contains(edge)).then_some(edge));
        }
        Facet {
            pair,
            face_normal: face_normal(mesh, face),
            corners: geometry.stage().triangle(mesh, corners),
            normals: corners.map(|corner| in_world(mesh, face, mesh.normal(corner))),
            averaged: corners.map(|corner| in_world(mesh, face, self.averaged[corner])),
            is_flat: self.is_flat[face],
            gaps,
            band: self.band,
        }
    }
}

impl Facet {
    #[inline]
    pub fn position(&self, weights: Vec3) -> Vec3 {
        blend(self.corners, weights)
    }

    /// Returns 1 on an edge where unaveraged rays would diverge, falling to 0 at the end of the band.
    #[inline]
    pub(super) fn nearness_to_a_gap(&self, origin: Vec3) -> f32 {
        let distance = self.gaps.iter().map(|&edge| distance_to_segment(origin, edge)).fold(self.band, f32::min);
        1.0 - distance / self.band
    }

    #[inline]
    pub(super) fn ray(&self, weights: Vec3) -> Ray {
        let origin = self.position(weights);
        let unaveraged = if self.is_flat { self.face_normal } else { direction(blend(self.normals, weights)) };
        if self.gaps.is_empty() {
            return Ray { origin, direction: unaveraged };
        }
        let averaged = direction(blend(self.averaged, weights));
        Ray { origin, direction: direction(unaveraged.lerp(averaged, self.nearness_to_a_gap(origin))) }
    }

    /// Returns the rays that other bakers cast: perpendicular to the face, along the vertex normals, and averaged. Each
    /// comes with a flag that says whether it is tilted where [`Self::ray`] is not.
    pub(super) fn rays_of_bakers(&self, weights: Vec3) -> [(Ray, bool); 3] {
        let along = |aim: Vec3| Ray { origin: self.position(weights), direction: direction(aim) };
        let is_square =
            self.is_flat || self.normals.iter().all(|&normal| degrees_between(normal, self.face_normal) < 1.0);
        [
            (along(self.face_normal), false),
            (along(blend(self.normals, weights)), self.is_flat),
            (along(blend(self.averaged, weights)), is_square),
        ]
    }
}
