//! Low-poly shapes, each with the high-poly surface that it stands for.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, Vec2, Vec3};

use super::Part;
use crate::model::mesh::Piece;
use crate::model::topology::weld::{bits, compact, first_equal};
use crate::support::math::area_vector;

/// A position, a normal and a UV.
type Corner = (Vec3, Vec3, Vec2);

/// Gathers faces, and shares the vertices that are equal.
#[derive(Default)]
pub struct Faces {
    corners: Vec<Corner>,
    sizes: Vec<u32>,
}

impl Faces {
    /// Adds a face, wound to agree with its normals.
    pub fn face(&mut self, corners: &[Corner]) {
        let snap = |v: Vec3| (v * 1e5).round() / 1e5;
        let mut corners: Vec<Corner> =
            corners.iter().map(|&(p, n, uv)| (snap(p), snap(n.normalize()), (uv * 1e6).round() / 1e6)).collect();
        if area_vector([corners[0].0, corners[1].0, corners[2].0]).dot(corners.iter().map(|corner| corner.1).sum())
            < 0.0
        {
            corners[1..].reverse();
        }
        self.sizes.push(corners.len() as u32);
        self.corners.extend(corners);
    }

    /// Adds a grid over the unit square, of quads or of triangles.
    pub fn grid(&mut self, [columns, rows]: [usize; 2], quads: bool, at: impl Fn(Vec2) -> Corner) {
        for (i, j) in (0..columns).flat_map(|i| (0..rows).map(move |j| (i, j))) {
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(x, y)| at(Vec2::new((i + x) as f32 / columns as f32, (j + y) as f32 / rows as f32)));
            if quads {
                self.face(&[a, b, c, d]);
            } else {
                self.face(&[a, b, c]);
                self.face(&[a, c, d]);
            }
        }
    }

    pub fn part(self, name: &'static str, high: impl Fn(Vec3, Vec3) -> Vec3 + Send + Sync + 'static) -> Part {
        let (kept, indices) = compact(&first_equal(self.corners.len(), |i| {
            let (p, n, uv) = self.corners[i];
            [p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y].map(bits)
        }));
        let vertices = || kept.iter().map(|&i| self.corners[i as usize]);
        let piece = Piece {
            positions: vertices().map(|v| v.0).collect(),
            normals: vertices().map(|v| v.1).collect(),
            uvs: vertices().map(|v| v.2).collect(),
            indices,
            face_sizes: self.sizes.clone(),
            ..Piece::default()
        };
        Part { name, piece, high: Arc::new(high), placement: DAffine3::IDENTITY }
    }
}

/// A cube's faces: the outward axis, the axes along u and v, and the cell in a cross-shaped unwrap.
const CUBE: [(Vec3, Vec3, Vec3, Vec2); 6] = [
    (Vec3::Z, Vec3::X, Vec3::Y, Vec2::new(1.0, 1.0)),
    (Vec3::X, Vec3::NEG_Z, Vec3::Y, Vec2::new(2.0, 1.0)),
    (Vec3::NEG_Z, Vec3::NEG_X, Vec3::Y, Vec2::new(3.0, 1.0)),
    (Vec3::NEG_X, Vec3::Z, Vec3::Y, Vec2::new(0.0, 1.0)),
    (Vec3::Y, Vec3::X, Vec3::NEG_Z, Vec2::new(1.0, 2.0)),
    (Vec3::NEG_Y, Vec3::X, Vec3::Z, Vec2::new(1.0, 0.0)),
];
pub const BOX_HALF: Vec3 = Vec3::new(1.0, 0.62, 0.72);

/// A box with rounded edges, unwrapped as one cross. If its edges are `hard`, the cross lacks the UV seams that they
/// need.
pub fn cross_box(hard: bool) -> Part {
    let mut faces = Faces::default();
    let Vec3 { x, y, z } = BOX_HALF * 2.0;
    let (columns, rows) = ([0.0, z, z + x, 2.0 * z + x, 2.0 * (z + x)], [0.0, z, z + y, 2.0 * z + y]);
    for (out, u, v, cell) in CUBE {
        faces.grid([1, 1], false, |at| {
            let (corner, place) = (out + u * (2.0 * at.x - 1.0) + v * (2.0 * at.y - 1.0), cell + at);
            let uv = Vec2::new(columns[place.x as usize], rows[place.y as usize]) / columns[4] * 0.96 + 0.02;
            (corner * BOX_HALF, if hard { out } else { corner }, uv)
        });
    }
    faces.part("crate", |p, _| (p - p.clamp(0.09 - BOX_HALF, BOX_HALF - 0.09)).normalize())
}

/// A faceted ball in six islands, each turned and warped in its own way.
pub fn ball(cells: usize, quads: bool, seed: u64) -> Part {
    let (mut faces, mut random) = (Faces::default(), fastrand::Rng::with_seed(seed));
    for (island, (out, u, v, _)) in CUBE.into_iter().enumerate() {
        let (turn, warp) = (Vec2::from_angle(random.f32() * TAU), (random.f32() - 0.5) * 0.3);
        let centre = Vec2::new((island % 3) as f32 + 0.5, (island / 3) as f32 * 1.4 + 0.8) / 3.0;
        faces.grid([cells; 2], quads, |at| {
            let s = at * 2.0 - 1.0;
            let p = (out + u * s.x + v * s.y).normalize();
            (p, p, centre + turn.rotate(s * (1.0 + warp * Vec2::new(s.y, -s.x))) * 0.095)
        });
    }
    faces.part("ball", |p, _| p.normalize())
}

/// A cylinder whose caps are separate UV islands with hard edges. The high-poly's rims are bevelled if `bevelled` is
/// set, and otherwise as sharp as the mesh's.
pub fn drum(sides: usize, bevelled: bool) -> Part {
    let (mut faces, half) = (Faces::default(), 0.6);
    let around = |t: f32| Vec3::new((t * TAU).sin(), 0.0, (t * TAU).cos());
    faces.grid([sides, 1], true, |at| {
        (
            around(at.x) + Vec3::Y * half * (2.0 * at.y - 1.0),
            around(at.x),
            Vec2::new(0.04 + 0.9 * at.x - 0.02 * at.y, 0.05 + 0.2 * at.y + 0.12 * at.x),
        )
    });
    for (up, centre, turn) in [(1.0, Vec2::new(0.26, 0.68), 0.4), (-1.0, Vec2::new(0.74, 0.7), 2.0)] {
        let corner = |p: Vec3| {
            (
                p + Vec3::Y * half * up,
                Vec3::Y * up,
                centre + Vec2::from_angle(turn).rotate(Vec2::new(p.x, -p.z * up)) * 0.2,
            )
        };
        (0..sides).for_each(|i| {
            faces
                .face(&[Vec3::ZERO, around(i as f32 / sides as f32), around((i + 1) as f32 / sides as f32)].map(corner))
        });
    }
    faces.part("drum", move |p, low| {
        // The radius is measured relative to the low-poly mesh, so it is 1 all along the flat sides.
        let (outward, step) = (p.with_y(0.0).normalize_or(Vec3::X), TAU / sides as f32);
        let radius = p.with_y(0.0).length() * (p.x.atan2(p.z).rem_euclid(step) - step / 2.0).cos() / (step / 2.0).cos();
        if bevelled {
            (outward * (radius - 0.85).max(0.0) + Vec3::Y * (p.y - p.y.clamp(0.15 - half, half - 0.15)))
                .normalize_or(low)
        } else {
            low
        }
    })
}

/// A domed shield whose two halves are mirrored and have overlapping UVs.
pub fn shield(quads: bool) -> Part {
    let mut faces = Faces::default();
    let normal = |p: Vec3| Vec3::new(0.7 * p.x, 0.3 * p.y, 1.0).normalize();
    for side in [1.0, -1.0] {
        faces.grid([3, 6], quads, |at| {
            let flat = Vec2::new(at.x * (0.25 + 0.6 * (at.y * 1.9).sin()), 2.0 * at.y - 1.0);
            let p = Vec3::new(flat.x * side, flat.y, -0.35 * flat.x * flat.x - 0.15 * flat.y * flat.y);
            (p, normal(p), Vec2::new(0.42, 0.36) + Vec2::from_angle(0.7).rotate(flat) * 0.36)
        });
    }
    faces.part("shield", move |p, _| normal(p))
}

/// An L-shaped solid with smooth normals and UVs projected along its diagonal. With `fine`, its front has more,
/// and uneven, triangles over the same outline.
pub fn l_shape(fine: bool) -> Part {
    let outline =
        [(0.0, 0.0), (2.0, 0.0), (2.0, 0.8), (0.8, 0.8), (0.8, 2.0), (0.0, 2.0)].map(|(x, y)| Vec2::new(x, y));
    let outward =
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (1.0, 1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| Vec2::new(x, y));
    let corner = |p: Vec3, n: Vec3| (p, n, Vec2::new(p.x - 0.45 * p.z, p.y - 0.3 * p.z) * 0.36 + 0.2);
    let at = |k: usize, side: f32| corner(outline[k % 6].extend(0.4 * side), outward[k % 6].extend(side));
    let mut faces = Faces::default();
    let mut triangle = |corners: [Corner; 3]| {
        faces.sizes.push(3);
        faces.corners.extend(corners.map(|(p, n, uv)| (p, n.normalize(), uv)));
    };
    for k in 0..6 {
        triangle([at(k, -1.0), at(k + 1, -1.0), at(k + 1, 1.0)]);
        triangle([at(k, -1.0), at(k + 1, 1.0), at(k, 1.0)]);
    }
    for k in 1..5 {
        let [a, b, c] = [at(0, 1.0), at(k, 1.0), at(k + 1, 1.0)];
        triangle([at(0, -1.0), at(k + 1, -1.0), at(k, -1.0)]);
        let middle = corner(a.0 * 0.2 + b.0 * 0.5 + c.0 * 0.3, Vec3::Z);
        if fine {
            [[a, b, middle], [b, c, middle], [c, a, middle]].into_iter().for_each(&mut triangle)
        } else {
            triangle([a, b, c])
        }
    }
    faces.part("L", |_, low| low)
}

/// A saddle of four warped quads whose corner normals tilt far apart, over a nearly flat high-poly surface.
pub fn saddle() -> Part {
    let mut faces = Faces::default();
    faces.grid([2, 2], true, |at| {
        let s = at * 2.0 - 1.0;
        let tilt = if s == Vec2::ZERO { Vec2::ZERO } else { s * (0.25 + 0.75 * (s.x * s.y).abs()) };
        (Vec3::new(s.x * (1.0 + 0.25 * s.y), s.y + 0.2 * s.x, 0.15 * s.x * s.y), tilt.extend(1.0), at * 0.9 + 0.05)
    });
    faces.part("saddle", |p, _| Vec3::new(0.12 * p.x - 0.15 * p.y, 0.12 * p.y - 0.15 * p.x, 1.0).normalize())
}

/// A ball whose vertex normals wander, as those of a decimated sculpt do. A bake on it has a kink at every edge.
pub fn pebble(cells: usize, seed: u64) -> Part {
    let mut part = ball(cells, false, seed);
    for (normal, position) in part.piece.normals.iter_mut().zip(&part.piece.positions) {
        let wander = (Vec3::new(
            position.dot(Vec3::new(17.0, 31.0, 5.0)),
            position.dot(Vec3::new(29.0, -7.0, 19.0)),
            position.dot(Vec3::new(-11.0, 13.0, 37.0)),
        ))
        .map(f32::sin);
        *normal = (*normal + 0.12 * wander).normalize();
    }
    Part { name: "pebble", ..part }
}

/// A square of `cells` by `cells` over the whole map, raised by `height`, which the high-poly surface follows.
pub fn ground(cells: usize, height: fn(Vec2) -> f32) -> Part {
    let mut faces = Faces::default();
    let normal = move |at: Vec2| {
        let slope = Vec2::AXES.map(|axis| (height(at + axis * 1e-3) - height(at - axis * 1e-3)) / 2e-3);
        Vec3::new(-slope[0], 1.0, slope[1]).normalize()
    };
    faces.grid([cells; 2], false, |at| (Vec3::new(at.x, height(at), -at.y), normal(at), at));
    faces.part("ground", move |p, _| normal(Vec2::new(p.x, -p.z)))
}
