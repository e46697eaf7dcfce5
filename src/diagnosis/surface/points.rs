//! Points spread over the whole surface, for comparing shading everywhere and not only at seams.

use glam::{Mat3, Vec2, Vec3};
use rayon::prelude::*;

use crate::model::mesh::Diagonal;
use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::tangents::FrameInputs;
use crate::support::math::{area_vector, blend, degrees_between, mean, scatter};

const POINTS: usize = 12_000;

/// A point on a triangle of the default triangulation.
#[derive(Clone, Copy)]
pub struct Point {
    pub face: usize,
    pub triangle: usize,
    pub weights: Vec3,
    pub uv: Vec2,
}

impl Point {
    /// Returns the index of the texel that the point lies on.
    pub fn texel(&self, asset: &Asset, map: &NormalMap) -> usize {
        map.texel_under(map.raster.texels_from_uv(self.uv), asset.material_of(self.face).wrap)
    }

    /// Returns the point's position in stage space.
    pub fn position(&self, asset: &Asset) -> Vec3 {
        let corners = asset.geometry.triangulation(Diagonal::default()).corners(self.triangle);
        blend(asset.geometry.stage().triangle(asset.mesh(), corners), self.weights)
    }

    /// Returns the point's patch and weights on a surface, whose quads may be triangulated along the other diagonal.
    pub fn on(&self, surface: &Surface) -> (Patch, Vec3) {
        let mesh = surface.mesh();
        if surface.shading.diagonal == Diagonal::default() || mesh.corners(self.face).len() != 4 {
            return (surface.patch(self.triangle), self.weights);
        }
        let (triangle, weights) = surface.locate(self.face, self.uv);
        (surface.patch(triangle), weights)
    }
}

/// The size of some faces: their area in stage space, and their share of the asset's surface.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub area: f32,
    pub part: f32,
}

/// Each face's area, in stage space.
pub struct Areas {
    pub of_faces: Vec<f32>,
    pub total: f32,
}

impl Areas {
    pub fn over(asset: &Asset) -> Self {
        let area_of_triangle = triangle_areas(asset);
        let area = |face: usize| asset.mesh().triangles_of(face).map(&area_of_triangle).sum();
        let areas: Vec<f32> = (0..asset.mesh().face_count()).into_par_iter().with_min_len(4096).map(area).collect();
        Self { total: areas.iter().map(|&area| f64::from(area)).sum::<f64>() as f32, of_faces: areas }
    }

    /// Returns points spread evenly over the whole surface.
    pub fn points(&self, asset: &Asset) -> Vec<Point> {
        self.points_on(asset, &(0..self.of_faces.len()).collect::<Vec<usize>>(), POINTS)
    }

    /// Returns about `count` points, spread evenly over some faces.
    pub fn points_on(&self, asset: &Asset, faces: &[usize], count: usize) -> Vec<Point> {
        let area_of_triangle = triangle_areas(asset);
        let triangulation = asset.geometry.triangulation(Diagonal::default());
        let spacing = faces.iter().map(|&face| f64::from(self.of_faces[face])).sum::<f64>() / count as f64;
        let (mut points, mut passed) = (Vec::new(), 0.0);
        for &face in faces {
            passed += f64::from(self.of_faces[face]);
            while (points.len() as f64 + 0.5) * spacing < passed {
                let [a, b, c] = [0, 1, 2].map(|k| scatter(3 * points.len() as u64 + k));
                let (mut rest, triangles) = (c * self.of_faces[face], asset.mesh().triangles_of(face));
                let triangle = triangles.clone().find(|&triangle| {
                    rest -= area_of_triangle(triangle);
                    rest <= 0.0
                });
                let weights = Vec3::new(1.0 - a.sqrt(), a.sqrt() * (1.0 - b), a.sqrt() * b);
                let triangle = triangle.unwrap_or(triangles.start);
                let uv = blend(triangulation.corners(triangle).map(|corner| asset.mesh().uv(corner)), weights);
                points.push(Point { face, triangle, weights, uv });
            }
        }
        points
    }

    pub fn extent(&self, faces: &[usize]) -> Extent {
        let part = self.share(faces.iter().copied());
        Extent { area: part * self.total, part }
    }

    /// The share of the surface that some faces make up.
    pub fn share(&self, faces: impl IntoIterator<Item = usize>) -> f32 {
        faces.into_iter().map(|face| self.of_faces[face]).sum::<f32>() / self.total.max(f32::MIN_POSITIVE)
    }
}

fn triangle_areas(asset: &Asset) -> impl Fn(usize) -> f32 + Sync {
    let (stage, triangulation) = (asset.geometry.stage(), asset.geometry.triangulation(Diagonal::default()));
    move |triangle: usize| area_vector(stage.triangle(asset.mesh(), triangulation.corners(triangle))).length() / 2.0
}

/// The world-space shading normal at each point.
pub fn shading_normals(asset: &Asset, surface: &Surface, points: &[Point]) -> Vec<Vec3> {
    let shade = |point: &Point| {
        let (patch, weights) = point.on(surface);
        asset.shade(&patch, weights, surface.shading)
    };
    points.par_iter().with_min_len(256).map(shade).collect()
}

/// Returns the world-space shading normal at each point, for maps that hold object-space normals.
pub fn object_space_normals(asset: &Asset, surface: &Surface, points: &[Point], object_from_map: Mat3) -> Vec<Vec3> {
    let shade = |point: &Point| {
        let ((patch, weights), material) = (point.on(surface), asset.material_of(point.face));
        patch.node.world_from_normal
            * object_from_map
            * material.map.map_or(Vec3::Z, |map| asset.maps[map].sample(patch.uv(weights), material.wrap))
    };
    points.iter().map(shade).collect()
}

/// The angles between the corresponding normals of two lists, in degrees.
pub struct Difference(pub Vec<f32>);

impl Difference {
    pub fn between(a: &[Vec3], b: &[Vec3]) -> Self {
        Self(a.iter().zip(b).map(|(&a, &b)| degrees_between(a, b)).collect())
    }

    pub fn mean(&self) -> f32 {
        mean(self.0.iter().copied())
    }
}
