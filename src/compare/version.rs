//! One of the two versions, ready to be searched for the point that corresponds to one of the other.

use std::sync::Arc;

use glam::{Affine3A, DAffine3, Mat3A, Vec2, Vec3};

use crate::diagnosis::Place;
use crate::diagnosis::surface::points::Areas;
use crate::model::alignment::Transform;
use crate::model::topology::Stage;
use crate::model::tree::Tree;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::support::math::{area_vector, blend, direction, nearest_weights};

const LEAF_SIZE: usize = 8;
/// The first search has this reach, in stage space. Each further one has four times that of the last.
const FIRST_REACH: f32 = 2.5e-4;
/// A surface that faces the other way counts as this much further away, so that the two sides of a thin part are not
/// confused.
const COST_OF_FACING_AWAY: f32 = 0.012;
/// Among surfaces that coincide, the one with the same UVs is meant. Other UVs count as at most this much further away.
const COST_OF_OTHER_UVS: f32 = 1e-4;
/// A corner is moved this far towards the middle of its triangle, so that its counterpart is on the same side of a seam.
const JUST_INSIDE: f32 = 0.02;

/// A point of a version's surface.
#[derive(Clone, Copy)]
pub struct Point {
    pub triangle: usize,
    pub weights: Vec3,
}

impl Point {
    /// Returns the point just inside the corner of the same triangle that has the given weights.
    pub fn at_corner(self, corner: Vec3) -> Self {
        Self { weights: corner.lerp(Vec3::splat(1.0 / 3.0), JUST_INSIDE), ..self }
    }
}

/// What is looked for on the other version, in the shared space.
#[derive(Clone, Copy)]
pub struct Probe {
    pub position: Vec3,
    pub facing: Vec3,
    pub uv: Vec2,
}

pub struct Version {
    pub asset: Arc<Asset>,
    pub surface: Surface,
    stage: Arc<Stage>,
    tree: Tree,
    /// The space that the two versions share is the later one's stage space.
    shared_from_stage: Affine3A,
    /// Turns this version's world-space directions to those of the later version.
    pub rotation: Mat3A,
}

impl Version {
    pub fn new(asset: Arc<Asset>, shading: ShadingSettings) -> Self {
        let (surface, stage) = (Surface::new(&asset.geometry, shading), asset.geometry.stage());
        let corners = |triangle: usize| stage.triangle(asset.mesh(), surface.cut.corners(triangle));
        let tree = Tree::new(asset.mesh().triangle_count(), LEAF_SIZE, corners);
        Self { asset, surface, stage, tree, shared_from_stage: Affine3A::IDENTITY, rotation: Mat3A::IDENTITY }
    }

    /// Returns the matrix that takes this version's stage space to the later version's, under a transform.
    pub fn onto(&self, later: &Self, transform: Transform) -> Affine3A {
        let world_from = |stage: &Stage| {
            DAffine3::from_translation(stage.world_from_stage(Vec3::ZERO))
                * DAffine3::from_scale(glam::DVec3::splat(stage.scale()))
        };
        (world_from(&later.stage).inverse() * transform.matrix() * world_from(&self.stage)).as_affine3a()
    }

    pub fn place_on(&mut self, later: &Self, transform: Transform) {
        (self.shared_from_stage, self.rotation) = (self.onto(later, transform), transform.rotation().as_mat3().into());
    }

    /// Returns about `count` points, spread evenly over the surface.
    pub fn points(&self, count: usize) -> Vec<Point> {
        let faces = Vec::from_iter(0..self.asset.mesh().face_count());
        let points = Areas::over(&self.asset).points_on(&self.asset, &faces, count);
        points.into_iter().map(|point| Point { triangle: point.triangle, weights: point.weights }).collect()
    }

    fn in_stage(&self, triangle: usize) -> [Vec3; 3] {
        self.stage.triangle(self.asset.mesh(), self.surface.cut.corners(triangle))
    }

    /// Returns a triangle's corners in the shared space.
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.in_stage(triangle).map(|corner| self.shared_from_stage.transform_point3(corner))
    }

    pub fn uvs(&self, triangle: usize) -> [Vec2; 3] {
        self.surface.cut.corners(triangle).map(|corner| self.asset.mesh().uv(corner))
    }

    pub fn position(&self, point: Point) -> Vec3 {
        blend(self.corners(point.triangle), point.weights)
    }

    pub fn uv(&self, point: Point) -> Vec2 {
        blend(self.uvs(point.triangle), point.weights)
    }

    pub fn face(&self, point: Point) -> usize {
        self.surface.cut.face(point.triangle)
    }

    pub fn place(&self, point: Point) -> Place {
        Place { position: self.position(point), ..Place::of_face(&self.asset.geometry, self.face(point)) }
    }

    /// Returns a vector that points out of a triangle's front, in this version's own stage space.
    fn front(&self, triangle: usize, corners: [Vec3; 3]) -> Vec3 {
        let mesh = self.asset.mesh();
        let is_mirrored = mesh.objects[mesh.object_of_face(self.surface.cut.face(triangle))].is_mirrored();
        area_vector(corners) * if is_mirrored { -1.0 } else { 1.0 }
    }

    pub fn probe(&self, point: Point) -> Probe {
        let facing = self.rotation * direction(self.front(point.triangle, self.in_stage(point.triangle)));
        Probe { position: self.position(point), facing, uv: self.uv(point) }
    }

    /// Returns whether the surface comes within `reach` of a position. This version must be the later one.
    pub fn is_near(&self, position: Vec3, reach: f32) -> bool {
        self.nearest(Probe { position, facing: Vec3::ZERO, uv: Vec2::ZERO }, reach).is_some()
    }

    /// Returns the point that corresponds to a probe, if the surface comes within `reach` of it.
    pub fn nearest(&self, probe: Probe, reach: f32) -> Option<Point> {
        self.nearest_under(self.shared_from_stage, probe, reach)
    }

    /// Does what [`Self::nearest`] does, as if this version were placed by `shared_from_stage`.
    pub fn nearest_under(&self, shared_from_stage: Affine3A, probe: Probe, reach: f32) -> Option<Point> {
        let (stage_from_shared, scale) = (shared_from_stage.inverse(), shared_from_stage.matrix3.x_axis.length());
        let (position, facing) =
            (stage_from_shared.transform_point3(probe.position), stage_from_shared.transform_vector3(probe.facing));
        let (mut best, mut searched): (Option<(f32, Point)>, f32) = (None, 0.0);
        while searched < reach && best.is_none_or(|(cost, _)| cost > searched) {
            searched = best.map_or(4.0 * searched, |(cost, _)| cost).max(FIRST_REACH).min(reach);
            for triangle in self.tree.near(position, searched / scale) {
                let corners = self.in_stage(triangle);
                let point = Point { triangle, weights: nearest_weights(position, corners) };
                let distance = blend(corners, point.weights).distance(position) * scale;
                if distance <= reach && best.is_none_or(|(least, _)| distance < least) {
                    let faces_away = self.front(triangle, corners).dot(facing) < 0.0;
                    let of_uvs = (20.0 * self.uv(point).distance(probe.uv)).min(1.0) * COST_OF_OTHER_UVS;
                    let cost = distance + of_uvs + f32::from(faces_away) * COST_OF_FACING_AWAY;
                    best = best.filter(|(least, _)| *least <= cost).or(Some((cost, point)));
                }
            }
        }
        best.map(|(_, point)| point)
    }
}
