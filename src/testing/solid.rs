//! Convex low-poly solids, modelled as artists model props: one half, mirrored with its UVs, over a bevelled high-poly.

use glam::{Vec2, Vec3};

use super::Part;
use super::shapes::Faces;
use crate::support::math::area_vector;

/// A horizontal section: a rectangle about the Y axis.
#[derive(Clone, Copy)]
pub struct Section {
    pub y: f32,
    /// Half the rectangle's size, along X and Z.
    pub half: Vec2,
}

/// Where the islands lie on the map.
pub struct Unwrap {
    pub walls: Vec2,
    pub bottom: Vec2,
    /// The corner of the top's island, or `None` if the top is hidden and so has no faces.
    pub top: Option<Vec2>,
    /// UV units for each unit of length, on the walls and the top. The bottom gets half as many.
    pub density: f32,
    /// How far the wall's strip is bent and sheared, as a relaxed unwrap leaves it.
    pub bend: f32,
}

#[derive(Clone)]
pub struct Solid {
    sections: Vec<Section>,
    /// The share of the half-width at which an edge loop runs beside the mirror line.
    loop_at: f32,
    bevel: f32,
    /// The planes that bound the half with positive X, each as its outward normal and its distance from the origin.
    planes: Vec<(Vec3, f32)>,
}

impl Solid {
    /// Builds a solid from its sections, which are listed from the bottom up.
    pub fn new(sections: &[(f32, [f32; 2])], loop_at: f32, bevel: f32) -> Self {
        let sections = Vec::from_iter(sections.iter().map(|&(y, half)| Section { y, half: half.into() }));
        let mut solid = Self { sections, loop_at, bevel, planes: Vec::new() };
        let (bottom, top) = (solid.sections[0].y, solid.sections[solid.sections.len() - 1].y);
        solid.planes = vec![(Vec3::NEG_Y, -bottom), (Vec3::Y, top)];
        for pair in solid.sections.clone().windows(2) {
            let (lower, upper) = (solid.outline(pair[0]), solid.outline(pair[1]));
            for k in 1..4 {
                let normal = area_vector([lower[k], lower[k + 1], upper[k]]).normalize();
                solid.planes.push((normal, normal.dot(lower[k])));
            }
        }
        solid
    }

    /// Returns a section's outline, from the mirror line at the front, around the side, to the mirror line at the back.
    fn outline(&self, Section { y, half }: Section) -> [Vec3; 6] {
        let beside = self.loop_at * self.sections[0].half.x;
        [(0.0, 1.0), (beside, 1.0), (half.x, 1.0), (half.x, -1.0), (beside, -1.0), (0.0, -1.0)]
            .map(|(x, z)| Vec3::new(x, y, z * half.y))
    }

    /// Returns each plane's normal, and how far inside that plane a point lies.
    fn depths(&self, point: Vec3) -> impl Iterator<Item = (Vec3, f32)> {
        let point = point.with_x(point.x.abs());
        self.planes.iter().map(move |&(normal, offset)| (normal, offset - normal.dot(point)))
    }

    /// The surface's normal once its edges are rounded over a `width`.
    fn rounded_normal(&self, point: Vec3, width: f32) -> Vec3 {
        let sum: Vec3 = self.depths(point).map(|(normal, depth)| normal * (width - depth).max(0.0)).sum();
        (sum * Vec3::new(point.x.signum(), 1.0, 1.0)).normalize()
    }

    /// Returns the distance from a point of the surface to the nearest edge.
    pub fn distance_to_an_edge(&self, point: Vec3) -> f32 {
        let mut depths = Vec::from_iter(self.depths(point).map(|(_, depth)| depth));
        depths.sort_by(f32::total_cmp);
        depths[1]
    }

    /// Builds the low-poly part. All its edges are soft, except those of the top and the bottom if `has_hard_caps` is
    /// set.
    pub fn part(&self, name: &'static str, unwrap: &Unwrap, has_hard_caps: bool) -> Part {
        let mut faces = Faces::default();
        let mut add = |corners: [(Vec3, Vec2); 4], cap: Option<Vec3>| {
            let normal_at = |point: Vec3| match cap {
                Some(normal) if has_hard_caps => normal,
                None if has_hard_caps => self.rounded_normal(point, 1e-3).with_y(0.0),
                _ => self.rounded_normal(point, 1e-3),
            };
            for mirror in [Vec3::ONE, Vec3::new(-1.0, 1.0, 1.0)] {
                let [a, b, c, d] =
                    corners.map(|(point, uv)| (point * mirror + 0.0, normal_at(point) * mirror + 0.0, uv));
                faces.face(&[a, b, c]);
                faces.face(&[a, c, d]);
            }
        };
        let rows = self.unwrapped_walls(unwrap);
        for (pair, k) in rows.windows(2).flat_map(|pair| (0..5).map(move |k| (pair, k))) {
            add([pair[0][k], pair[0][k + 1], pair[1][k + 1], pair[1][k]], None);
        }
        let top = unwrap.top.map(|corner| (&rows[rows.len() - 1], 1.0, corner));
        for (row, up, corner) in top.into_iter().chain([(&rows[0], -1.0, unwrap.bottom)]) {
            let density = unwrap.density * if up > 0.0 { 1.0 } else { 0.5 };
            let flat = |k: usize| (row[k].0, corner + Vec2::new(row[k].0.x, row[0].0.z - up * row[k].0.z) * density);
            [[0, 1, 4, 5], [1, 2, 3, 4]].into_iter().for_each(|quad| add(quad.map(flat), Some(Vec3::Y * up)));
        }
        let solid = self.clone();
        faces.part(name, move |point, _| solid.rounded_normal(point, solid.bevel))
    }

    /// Each section's outline, with its UVs in one strip.
    fn unwrapped_walls(&self, unwrap: &Unwrap) -> Vec<[(Vec3, Vec2); 6]> {
        let first = self.outline(self.sections[0]);
        let along = |k: usize| (0..k).map(|i| first[i].distance(first[i + 1])).sum::<f32>();
        let (mut rows, mut height, mut below) = (Vec::new(), 0.0, first);
        for outline in self.sections.iter().map(|&section| self.outline(section)) {
            height += outline[0].distance(std::mem::replace(&mut below, outline)[0]);
            rows.push(std::array::from_fn(|k| {
                let sway =
                    Vec2::new([2.0, 2.0, 4.0, 0.0, 2.0, 2.0][k] * height, [1.0, 0.8, 0.0, 0.0, 0.8, 1.0][k] * 0.5);
                (outline[k], unwrap.walls + (Vec2::new(along(k), height) + sway * unwrap.bend) * unwrap.density)
            }));
        }
        rows
    }
}
