//! Compares readings over the whole surface, not only at seams.

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use crate::model::mesh::Diagonal;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::tangents::FrameInputs;
use crate::support::math::{degrees_between, mean, scatter};

const POINTS: usize = 12_000;

/// A point on a triangle of the default cut.
#[derive(Clone, Copy)]
pub struct Point {
    pub face: usize,
    triangle: usize,
    weights: Vec3,
}

impl Point {
    /// The same point on a surface whose quads may be cut the other way.
    pub fn on(&self, surface: &Surface) -> (Patch, Vec3) {
        let mesh = surface.mesh();
        if surface.reading.diagonal == Diagonal::default() || mesh.corners(self.face).len() != 4 {
            return (surface.patch(self.triangle), self.weights);
        }
        let corners = surface.geometry.triangulation(Diagonal::default()).corners(self.triangle);
        let (triangle, weights) =
            surface.locate(self.face, crate::support::math::blend(corners.map(|corner| mesh.uv(corner)), self.weights));
        (surface.patch(triangle), weights)
    }
}

/// Each face's area, in stage space.
pub struct Areas {
    pub areas: Vec<f32>,
    pub total_area: f32,
}

impl Areas {
    pub fn over(asset: &Asset) -> Self {
        let area_of_triangle = triangle_areas(asset);
        let area = |face: usize| asset.mesh().triangles_of(face).map(&area_of_triangle).sum();
        let areas: Vec<f32> = (0..asset.mesh().face_count()).into_par_iter().with_min_len(4096).map(area).collect();
        Self { total_area: areas.iter().map(|&area| f64::from(area)).sum::<f64>() as f32, areas }
    }

    /// Points spread evenly over the whole surface.
    pub fn points(&self, asset: &Asset) -> Vec<Point> {
        self.points_on(asset, &(0..self.areas.len()).collect::<Vec<usize>>(), POINTS)
    }

    /// About `count` points, spread evenly over some faces.
    pub fn points_on(&self, asset: &Asset, faces: &[usize], count: usize) -> Vec<Point> {
        let area_of_triangle = triangle_areas(asset);
        let spacing = faces.iter().map(|&face| f64::from(self.areas[face])).sum::<f64>() / count as f64;
        let (mut points, mut passed) = (Vec::new(), 0.0);
        for &face in faces {
            passed += f64::from(self.areas[face]);
            while (points.len() as f64 + 0.5) * spacing < passed {
                let [a, b, c] = [0, 1, 2].map(|k| scatter(3 * points.len() as u64 + k));
                let (mut rest, triangles) = (c * self.areas[face], asset.mesh().triangles_of(face));
                let triangle = triangles.clone().find(|&triangle| {
                    rest -= area_of_triangle(triangle);
                    rest <= 0.0
                });
                let weights = Vec3::new(1.0 - a.sqrt(), a.sqrt() * (1.0 - b), a.sqrt() * b);
                points.push(Point { face, triangle: triangle.unwrap_or(triangles.start), weights });
            }
        }
        points
    }

    /// The share of the surface that some faces make up.
    pub fn share(&self, faces: impl IntoIterator<Item = usize>) -> f32 {
        faces.into_iter().map(|face| self.areas[face]).sum::<f32>() / self.total_area.max(f32::MIN_POSITIVE)
    }
}

fn triangle_areas(asset: &Asset) -> impl Fn(usize) -> f32 + Sync {
    let (stage, cut) = (asset.geometry.stage(), asset.geometry.triangulation(Diagonal::default()));
    move |triangle: usize| {
        crate::support::math::area_vector(stage.triangle(asset.mesh(), cut.corners(triangle))).length() / 2.0
    }
}

/// The world-space shading normal at each point.
pub fn normals(asset: &Asset, surface: &Surface, points: &[Point]) -> Vec<Vec3> {
    let shade = |point: &Point| {
        let (patch, weights) = point.on(surface);
        asset.shade(&patch, weights, surface.reading)
    };
    points.par_iter().with_min_len(256).map(shade).collect()
}

/// The same where the maps hold object-space normals.
pub fn object_space_normals(asset: &Asset, surface: &Surface, points: &[Point], object_from_map: Mat3) -> Vec<Vec3> {
    let shade = |point: &Point| {
        let ((patch, weights), material) = (point.on(surface), asset.material_of(point.face));
        patch.node.world_from_normal
            * object_from_map
            * material.map.map_or(Vec3::Z, |map| asset.maps[map].sample(patch.uv(weights), material.wrap))
    };
    points.iter().map(shade).collect()
}

/// The angles between two lists of normals.
pub struct Difference(pub Vec<f32>);

impl Difference {
    pub fn between(a: &[Vec3], b: &[Vec3]) -> Self {
        Self(a.iter().zip(b).map(|(&a, &b)| degrees_between(a, b)).collect())
    }

    pub fn mean(&self) -> f32 {
        mean(self.0.iter().copied())
    }
}
