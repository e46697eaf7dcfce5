//! Which way the rays point.
//!
//! Averaged rays close hard edges, but lean on flat faces. Rays along the faces' own normals do not lean, but leave a
//! gap at each hard edge. So a ray is averaged at such an edge, and turns to its own face within a narrow band.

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

/// Rays that differ by less across an edge leave no gap to speak of.
const MIN_GAP_DEGREES: f32 = 2.0;

pub struct Aims {
    /// Per corner, in object space.
    averaged: Vec<Vec3>,
    /// Per face: the high-poly is a plane there, so the rays stand square, however the vertex normals bend.
    is_flat: Vec<bool>,
    /// Per vertex, the first that is in the same place.
    points: Vec<u32>,
    /// By point, the edges from it across which the faces' own rays part.
    gaps: FxHashMap<u32, Vec<[Vec3; 2]>>,
    /// Rays from the middle of those edges, each with one of its faces.
    pub at_gaps: Vec<(usize, Ray)>,
    pub band: f32,
}

/// One triangle of the low-poly, ready to be asked about many points.
pub struct Facet {
    /// The pair of named parts that it is in.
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
    /// Those of no faces at all.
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
            let own = |corner: usize| {
                let face = mesh.face_of(corner);
                if aims.is_flat[face] { face_normal(mesh, face) } else { in_world(mesh, face, mesh.normal(corner)) }
            };
            if ends.iter().all(|&[here, there]| degrees_between(own(here), own(there)) < MIN_GAP_DEGREES) {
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

    pub fn facet(&self, geometry: &Geometry, cut: &Triangulation, triangle: usize, pair: Option<usize>) -> Facet {
        let (mesh, corners, face) = (geometry.mesh(), cut.corners(triangle), cut.face(triangle));
        // The whole face's corners, so that the two halves of a quad agree along their diagonal.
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

    /// 1 on an edge where the faces' own rays would part, and 0 beyond the band.
    #[inline]
    pub(super) fn nearness_to_a_gap(&self, origin: Vec3) -> f32 {
        let distance = self.gaps.iter().map(|&edge| distance_to_segment(origin, edge)).fold(self.band, f32::min);
        1.0 - distance / self.band
    }

    #[inline]
    pub(super) fn ray(&self, weights: Vec3) -> Ray {
        let origin = self.position(weights);
        let own = if self.is_flat { self.face_normal } else { direction(blend(self.normals, weights)) };
        if self.gaps.is_empty() {
            return Ray { origin, direction: own };
        }
        let averaged = direction(blend(self.averaged, weights));
        Ray { origin, direction: direction(own.lerp(averaged, self.nearness_to_a_gap(origin))) }
    }

    /// The rays that other bakers cast: square to the face, along the vertex normals, and averaged. With each, whether
    /// it leans where [`Self::ray`] does not.
    pub(super) fn rays_of_bakers(&self, weights: Vec3) -> [(Ray, bool); 3] {
        let along = |aim: Vec3| Ray { origin: self.position(weights), direction: direction(aim) };
        let is_square = self.is_flat || self.normals.iter().all(|&own| degrees_between(own, self.face_normal) < 1.0);
        [
            (along(self.face_normal), false),
            (along(blend(self.normals, weights)), self.is_flat),
            (along(blend(self.averaged, weights)), is_square),
        ]
    }
}
