//! A high-poly mesh: triangles with normals, in named parts, ready for rays. It has no UVs, materials or topology.

mod crossing;
mod names;
mod soup;

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

pub use crossing::{BUNDLE, Crossing};
pub use names::{Level, level_of};
pub use soup::{Soup, Welder};

use super::tree::Tree;
use crate::support::error::Parsed;
use crate::support::math::{mean, spread_over};

const LEAF_SIZE: usize = 8;

pub struct Part {
    pub name: String,
    pub triangles: Range<usize>,
}

/// A high-poly mesh. Its positions are in its own space: world space, moved and scaled so that it fits the unit sphere.
pub struct HighPoly {
    pub positions: Vec<Vec3>,
    /// The normal of each vertex, in world space.
    pub normals: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub parts: Vec<Part>,
    /// The centre of the bounding box, in world space.
    pub centre: DVec3,
    pub half_size: DVec3,
    tree: Tree,
    /// The mean length of an edge.
    grain: f32,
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
        let high_poly_from_world =
            DAffine3::from_scale(DVec3::splat(half_size.length().recip())) * DAffine3::from_translation(-centre);
        let (mut all, mut parts) = (Soup::default(), Vec::new());
        for PlacedSoup { name, world_from_object, mut soup } in objects {
            soup.transform(high_poly_from_world * world_from_object);
            let first = all.triangles.len();
            all.append(tracing::info_span!("high-poly normals").in_scope(|| soup.with_normals()));
            parts.push(Part { name, triangles: first..all.triangles.len() });
        }
        let _stage = tracing::info_span!("high-poly tree").entered();
        let tree = Tree::new(all.triangles.len(), LEAF_SIZE, |triangle| all.corners(triangle));
        let edge = |triangle: usize| all.corners(triangle)[0].distance(all.corners(triangle)[1]);
        let grain = mean(spread_over(all.triangles.len(), 1000).map(edge));
        let Soup { positions, normals, triangles, .. } = all;
        Ok(Self { positions, normals, triangles, parts, centre, half_size, tree, grain })
    }

    /// Returns the number of world units in one unit of the high-poly's own space.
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

    /// Returns the signed volume, which is negative if a closed surface is inside out.
    pub fn volume(&self) -> f32 {
        let of_triangle = |[a, b, c]: [Vec3; 3]| f64::from(a.dot(b.cross(c))) / 6.0;
        (0..self.triangles.len()).map(|triangle| of_triangle(self.corners(triangle))).sum::<f64>() as f32
    }
}

impl PlacedSoup {
    /// Returns the bounding box of the vertices that triangles use, in world space.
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
