//! A high-poly mesh: triangles with normals, in named parts, ready for rays. It has no UVs, materials or topology.

mod names;
mod soup;

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

pub use names::{Level, level_of};
pub use soup::{Soup, Welder};

use super::tree::{Ray, Tree};
use crate::support::error::Parsed;
use crate::support::math::{area_vector, blend, direction};

const LEAF_SIZE: usize = 4;

pub struct Part {
    pub name: String,
    pub triangles: Range<usize>,
}

/// Its own space is world space, moved and scaled so that it fits the unit sphere.
pub struct HighPoly {
    pub positions: Vec<Vec3>,
    /// Per vertex, in world space.
    pub normals: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub parts: Vec<Part>,
    /// Of its bounding box, in world space.
    pub centre: DVec3,
    pub half_size: DVec3,
    tree: Tree,
}

/// Where a line passes through the high-poly.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// Along the line's direction.
    pub distance: f32,
    pub normal: Vec3,
    /// The surface faces the way that the line points.
    pub is_outward: bool,
    pub triangle: usize,
}

/// One object of a file.
pub struct PlacedSoup {
    pub name: String,
    pub world_from_object: DAffine3,
    pub soup: Soup,
}

impl std::fmt::Debug for HighPoly {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("HighPoly").field("triangles", &self.triangles.len()).finish_non_exhaustive()
    }
}

impl HighPoly {
    pub fn new(mut objects: Vec<PlacedSoup>) -> Parsed<Self> {
        objects.iter_mut().try_for_each(|object| object.soup.validate())?;
        objects.retain(|object| !object.soup.triangles.is_empty());
        let (low, high) = objects.iter().map(PlacedSoup::bounds).fold((DVec3::MAX, DVec3::MIN), union);
        let (centre, half_size) = ((low + high) / 2.0, (high - low) / 2.0);
        if objects.is_empty() || !half_size.length().is_normal() {
            return Err("holds no triangles or polygons; export the high-poly's surface, not only points".into());
        }
        let own_from_world =
            DAffine3::from_scale(DVec3::splat(half_size.length().recip())) * DAffine3::from_translation(-centre);
        let (mut all, mut parts) = (Soup::default(), Vec::new());
        for PlacedSoup { name, world_from_object, mut soup } in objects {
            soup.transform(own_from_world * world_from_object);
            let first = all.triangles.len();
            all.append(tracing::info_span!("high-poly normals").in_scope(|| soup.with_normals()));
            parts.push(Part { name, triangles: first..all.triangles.len() });
        }
        let _stage = tracing::info_span!("high-poly tree").entered();
        let tree = Tree::new(all.triangles.len(), LEAF_SIZE, |triangle| all.corners(triangle));
        let Soup { positions, normals, triangles, .. } = all;
        Ok(Self { positions, normals, triangles, parts, centre, half_size, tree })
    }

    /// World units in one of its own.
    pub fn scale(&self) -> f64 {
        self.half_size.length()
    }

    pub fn part_of(&self, triangle: usize) -> usize {
        self.parts.partition_point(|part| part.triangles.end <= triangle)
    }

    #[inline]
    fn corners(&self, triangle: usize) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[triangle];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    /// Negative if a closed surface is inside out.
    pub fn volume(&self) -> f32 {
        let of_triangle = |[a, b, c]: [Vec3; 3]| f64::from(a.dot(b.cross(c))) / 6.0;
        (0..self.triangles.len()).map(|triangle| of_triangle(self.corners(triangle))).sum::<f64>() as f32
    }

    /// Calls `found` for each crossing within `reach` of a ray's origin, before or behind it, in no order.
    #[inline]
    pub fn cross(&self, ray: Ray, reach: f32, mut found: impl FnMut(Crossing)) {
        self.tree.along(Ray { origin: ray.at(-reach), ..ray }, 2.0 * reach, |triangle| {
            let corners = self.corners(triangle);
            let (distance, weights) = ray.intersect(corners).filter(|(distance, _)| distance.abs() <= reach)?;
            let face = area_vector(corners);
            let smooth = blend(self.triangles[triangle].map(|vertex| self.normals[vertex as usize]), weights);
            let normal = direction(if smooth == Vec3::ZERO { face } else { smooth });
            found(Crossing { distance, normal, is_outward: face.dot(ray.direction) > 0.0, triangle });
            None
        });
    }
}

impl PlacedSoup {
    /// Of the vertices that triangles use, in world space.
    fn bounds(&self) -> (DVec3, DVec3) {
        let mut is_used = vec![false; self.soup.positions.len()];
        self.soup.triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
        let used = self.soup.positions.par_iter().zip(&is_used).filter(|(_, is_used)| **is_used);
        used.map(|(position, _)| self.world_from_object.transform_point3(position.as_dvec3()))
            .map(|point| (point, point))
            .reduce(|| (DVec3::MAX, DVec3::MIN), union)
    }
}

fn union(a: (DVec3, DVec3), b: (DVec3, DVec3)) -> (DVec3, DVec3) {
    (a.0.min(b.0), a.1.max(b.1))
}
