//! Triangles as a file gives them, and the normals that a bake should take from them.

use std::collections::BTreeMap;

use glam::{DAffine3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::model::topology::weld::bits;
use crate::support::error::Parsed;
use crate::support::math::{area_vector, degrees_between, direction, share, spread_over};
use crate::support::words::counted;

/// On a mesh with fewer triangles than this, flat shading is assumed to be intended.
const MIN_TRIANGLES_TO_SMOOTH: usize = 1000;
const FLAT_COSINE: f32 = 0.9999;
const NEARLY_ALL: f32 = 0.98;

#[derive(Default)]
pub struct Soup {
    pub positions: Vec<Vec3>,
    /// The normal of each vertex, or empty if the file has none.
    pub normals: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Whether the triangles are separate facets, as in a format that cannot say which edges are smooth.
    pub is_faceted: bool,
}

/// Joins loose triangles where their corners are in one place.
#[derive(Default)]
pub struct Welder {
    soup: Soup,
    known: FxHashMap<[u32; 3], u32>,
}

impl Welder {
    pub fn add(&mut self, corners: [Vec3; 3]) {
        let Self { soup: Soup { positions, triangles, .. }, known } = self;
        triangles.push(corners.map(|corner| {
            *known.entry(corner.to_array().map(bits)).or_insert_with(|| {
                positions.push(corner);
                positions.len() as u32 - 1
            })
        }));
    }

    pub fn finish(self) -> Soup {
        Soup { is_faceted: true, ..self.soup }
    }
}

impl Soup {
    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[triangle];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    /// Checks the indices, and removes the triangles that have a position that is not finite.
    pub(super) fn validate(&mut self) -> Parsed<()> {
        let Self { positions, triangles, .. } = self;
        if let Some(index) = triangles.as_flattened().iter().max().filter(|&&index| index as usize >= positions.len()) {
            let count = counted(positions.len(), "vertex");
            return Err(format!("index {index} is out of range: its mesh has {count}").into());
        }
        if !positions.iter().all(|position| position.is_finite()) {
            triangles.retain(|triangle| triangle.iter().all(|&vertex| positions[vertex as usize].is_finite()));
        }
        Ok(())
    }

    pub(super) fn transform(&mut self, matrix: DAffine3) {
        let for_normals = matrix.matrix3.inverse().transpose();
        self.positions.par_iter_mut().for_each(|point| *point = matrix.transform_point3(point.as_dvec3()).as_vec3());
        self.normals
            .par_iter_mut()
            .for_each(|normal| *normal = (for_normals * normal.as_dvec3()).normalize_or_zero().as_vec3());
        if matrix.matrix3.determinant() < 0.0 {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
    }

    pub(super) fn append(&mut self, other: Self) {
        if self.positions.is_empty() {
            return *self = other;
        }
        let first = self.positions.len() as u32;
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + first)));
        self.positions.extend(other.positions);
        self.normals.extend(other.normals);
    }

    /// Keeps the file's normals, unless there are none or they are those of flat shading. In those cases, smooth
    /// normals are computed.
    pub(super) fn with_normals(mut self) -> Self {
        if !self.normals.is_empty() {
            if !self.is_flat_shaded() {
                return self;
            }
            let mut welder = Welder::default();
            (0..self.triangles.len()).for_each(|triangle| welder.add(self.corners(triangle)));
            self = welder.finish();
        }
        self.smooth();
        self
    }

    fn is_flat_shaded(&self) -> bool {
        let is_flat = |triangle: usize| {
            let [a, b, c] = self.triangles[triangle].map(|vertex| self.normals[vertex as usize]);
            a == b && b == c
        };
        let (count, first) = (self.triangles.len(), self.normals[self.triangles[0][0] as usize]);
        count >= MIN_TRIANGLES_TO_SMOOTH
            && share(spread_over(count, 2000).map(is_flat)) > NEARLY_ALL
            && self.normals.iter().any(|normal| normal.dot(first) < FLAT_COSINE)
    }

    /// Computes smooth normals. A sculpt's faces are weighted by corner angle, as in Blender. A faceted mesh is as
    /// likely to come from CAD, where large planes must stay flat beside their bevels. Its faces are therefore weighted
    /// by area, and its edges stay sharp from a smaller angle.
    fn smooth(&mut self) {
        let max_fold: f32 = if self.is_faceted { 30.0 } else { 70.0 };
        self.normals = vec![Vec3::ZERO; self.positions.len()];
        for triangle in 0..self.triangles.len() {
            for (vertex, weighted) in self.triangles[triangle].into_iter().zip(self.weighted_normals(triangle)) {
                self.normals[vertex as usize] += weighted;
            }
        }
        self.normals.par_iter_mut().for_each(|normal| *normal = direction(*normal));
        for fan in self.fans_at_folds(max_fold / 2.0).into_values() {
            self.split(&fan, max_fold);
        }
    }

    #[inline]
    fn weighted_normals(&self, triangle: usize) -> [Vec3; 3] {
        let corners @ [a, b, c] = self.corners(triangle);
        let area = area_vector(corners);
        if self.is_faceted {
            return [area; 3];
        }
        let (at_a, at_b) = (degrees_between(b - a, c - a), degrees_between(c - b, a - b));
        [at_a, at_b, 180.0 - at_a - at_b].map(|degrees| direction(area) * degrees)
    }

    /// Returns the corners around each vertex whose normal differs by more than `degrees` from that of one of its
    /// faces.
    fn fans_at_folds(&self, degrees: f32) -> BTreeMap<u32, Vec<usize>> {
        let cosine = degrees.to_radians().cos();
        let folded = |triangle: usize| {
            let face = direction(area_vector(self.corners(triangle)));
            let is_folded = move |&vertex: &u32| face != Vec3::ZERO && face.dot(self.normals[vertex as usize]) < cosine;
            self.triangles[triangle].into_iter().filter(is_folded)
        };
        let vertices: Vec<u32> = (0..self.triangles.len()).into_par_iter().flat_map_iter(folded).collect();
        let (mut is_folded, mut fans) = (vec![false; self.positions.len()], BTreeMap::<u32, Vec<usize>>::new());
        vertices.iter().for_each(|&vertex| is_folded[vertex as usize] = true);
        for (corner, &vertex) in self.triangles.as_flattened().iter().enumerate() {
            if is_folded[vertex as usize] {
                fans.entry(vertex).or_default().push(corner);
            }
        }
        fans
    }

    /// Gives each corner of a fan its own vertex, smoothed only with the faces within `max_fold` degrees of the
    /// corner's face.
    fn split(&mut self, fan: &[usize], max_fold: f32) {
        /// The most faces that are averaged. The tip of a cone can have thousands, and a sample of them is enough.
        const MAX_FACES: usize = 64;
        let weighted: Vec<Vec3> = fan.iter().map(|corner| self.weighted_normals(corner / 3)[corner % 3]).collect();
        for (&corner, &corner_normal) in fan.iter().zip(&weighted) {
            let others = weighted.iter().step_by(fan.len().div_ceil(MAX_FACES));
            let sum: Vec3 = others.filter(|&&other| degrees_between(corner_normal, other) <= max_fold).sum();
            let vertex = &mut self.triangles[corner / 3][corner % 3];
            self.positions.push(self.positions[*vertex as usize]);
            self.normals.push(direction(sum));
            *vertex = self.positions.len() as u32 - 1;
        }
    }
}
