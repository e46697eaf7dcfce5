//! The demo: a supply crate of painted steel, as a game would have it.
//!
//! The crate's body is smooth-shaded over square corners, so the map must undo steep gradients, and any other tangent
//! space bends the panels. The crate is mirrored through the dial on its front, where averaged tangents cancel.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DQuat, DVec3, IVec3, Vec2, Vec3};

use super::Model;
use super::maps::smoothstep;
use super::solid::{Solid, Unwrap};
use crate::support::math::scatter;

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Body,
    Lid,
    Post,
    Latch,
    Handle,
}

/// An sRGB colour, and then occlusion, roughness and metalness.
type Finish = [Vec3; 2];

const PAINT: Finish = [Vec3::new(0.4, 0.6, 0.55), Vec3::new(1.0, 0.17, 0.85)];
const DARK_PAINT: Finish = [Vec3::new(0.3, 0.31, 0.33), Vec3::new(1.0, 0.32, 0.5)];
const STEEL: Finish = [Vec3::new(0.74, 0.75, 0.77), Vec3::new(1.0, 0.22, 1.0)];
const YELLOW: Finish = [Vec3::new(0.92, 0.68, 0.1), Vec3::new(1.0, 0.4, 0.0)];
const STENCIL: Finish = [Vec3::new(0.85, 0.85, 0.8), Vec3::new(1.0, 0.5, 0.0)];
const DIRT: Finish = [Vec3::new(0.17, 0.14, 0.1), Vec3::new(0.6, 0.75, 0.0)];

const DIAL: Vec2 = Vec2::new(0.0, 0.04);

pub struct Demo {
    pub model: Model,
    /// The kind and the shape of each of the model's parts.
    pieces: Vec<(Piece, Solid)>,
}

impl Demo {
    pub fn new() -> Self {
        let at = |x: f64, y: f64, z: f64| DAffine3::from_translation(DVec3::new(x, y, z));
        let turned = |quarters: f64| DAffine3::from_quat(DQuat::from_rotation_y(quarters * FRAC_PI_2));
        let mut placed = vec![(Piece::Body, "body", at(0.0, 0.0, 0.0)), (Piece::Lid, "lid", at(0.0, 0.43, 0.0))];
        for side in [1.0, -1.0] {
            placed.extend([0.53, -0.53].map(|z| (Piece::Post, "post", at(0.92 * side, 0.0, z))));
            placed.push((Piece::Latch, "latch", at(0.56 * side, 0.42, 0.625)));
            placed.push((Piece::Handle, "handle", at(1.0 * side, 0.2, 0.0) * turned(side)));
        }
        let part = |&(piece, name, placement): &(Piece, &'static str, DAffine3)| {
            let part = piece.solid().part(name, &piece.unwrap(), piece == Piece::Post);
            part.embossed(move |point| piece.height(point.with_x(point.x.abs()))).placed(placement)
        };
        Self {
            model: Model(placed.iter().map(part).collect()),
            pieces: placed.iter().map(|(piece, ..)| (*piece, piece.solid())).collect(),
        }
    }

    /// Returns the finish at a point of a part. The point is in the part's own space.
    pub fn finish(&self, part: usize, point: Vec3) -> Finish {
        let ((piece, solid), point) = (&self.pieces[part], point.with_x(point.x.abs()));
        let (grain, blotches) = (noise(point * 55.0), 0.6 * noise(point * 7.0) + 0.4 * noise(point * 19.0));
        let wear = 0.034 * (blotches - 0.3) + 0.012 * (grain - 0.5) - solid.distance_to_an_edge(point);
        let worn = over(piece.paint(point), STEEL, wear);
        let around = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|way| piece.height(point + way * 0.014));
        let cavity = ((around.sum::<f32>() / 6.0 - piece.height(point)) * 260.0).clamp(0.0, 1.0);
        let splashes = if *piece == Piece::Body { smoothstep(-0.15, -0.5, point.y) * blotches } else { 0.0 };
        blend(worn, DIRT, (0.75 * cavity + 0.55 * splashes + 0.16 * smoothstep(0.5, 0.8, blotches)).min(1.0))
    }
}

impl Piece {
    fn solid(self) -> Solid {
        match self {
            Self::Body => Solid::new(&[(-0.44, [0.96, 0.58]), (0.43, [0.96, 0.58])], 0.42, 0.05),
            Self::Lid => Solid::new(&[(0.0, [1.03, 0.64]), (0.15, [1.03, 0.64]), (0.27, [0.9, 0.51])], 0.42, 0.022),
            Self::Post => Solid::new(&[(-0.52, [0.095, 0.095]), (0.42, [0.095, 0.095])], 0.5, 0.03),
            Self::Latch => Solid::new(&[(-0.15, [0.075, 0.045]), (0.12, [0.075, 0.045])], 0.5, 0.018),
            Self::Handle => Solid::new(&[(-0.035, [0.26, 0.07]), (0.035, [0.26, 0.07])], 0.5, 0.025),
        }
    }

    fn unwrap(self) -> Unwrap {
        let (corners, density, bend) = match self {
            Self::Body => ([[0.03, 0.02], [0.03, 0.6], [0.0, 0.0]], 0.262, 0.3),
            Self::Lid => ([[0.015, 0.36], [0.22, 0.6], [0.4, 0.54]], 0.265, 0.36),
            Self::Post => ([[0.72, 0.56], [0.88, 0.56], [0.88, 0.63]], 0.3, 0.0),
            Self::Latch => ([[0.03, 0.83], [0.15, 0.83], [0.15, 0.89]], 0.36, 0.0),
            Self::Handle => ([[0.24, 0.9], [0.5, 0.9], [0.58, 0.9]], 0.32, 0.0),
        };
        // The lid hides the body's top.
        let top = if self == Self::Body { None } else { Some(corners[2].into()) };
        Unwrap { walls: corners[0].into(), bottom: corners[1].into(), top, density, bend }
    }

    /// Returns the height of the detail that is embossed on the half with positive X.
    fn height(self, point: Vec3) -> f32 {
        let (front, side, top) = views_of(point);
        match self {
            Self::Body if point.z.abs() > 0.5 => {
                let radius = front.distance(DIAL);
                let dial = 0.022 * raised(radius - 0.24, 0.02) - 0.012 * raised(radius - 0.19, 0.012)
                    + 0.07 * dome(radius, 0.16);
                dial - 0.022 * raised(front_panel(front), 0.022) + 0.012 * dome(to_a_bolt(front), 0.024)
                    - 0.007 * groove(point.y + 0.27)
            }
            Self::Body => {
                -0.022 * raised(side_panel(side), 0.022)
                    - 0.014 * raised(vents(side), 0.012)
                    - 0.007 * groove(point.y + 0.27)
            }
            Self::Lid if point.y > 0.25 => 0.02 * raised(ribs(top), 0.022) - 0.016 * raised(lid_panel(top), 0.02),
            Self::Lid => {
                0.01 * dome(
                    Vec2::new((point.x - 0.85).abs().min((point.x - 0.22).abs()), point.y - 0.07).length(),
                    0.022,
                )
            }
            Self::Post => -0.009 * (groove(point.y.abs() - 0.3) + groove(point.y.abs() - 0.24)),
            Self::Latch => {
                -0.012 * raised(rectangle(front, [0.0, -0.06], [0.04, 0.055]), 0.01) - 0.008 * groove(point.y - 0.05)
            }
            Self::Handle => {
                -0.005 * groove((point.x + 0.025).min(0.175) % 0.05 - 0.025 - 0.02 * f32::from(point.x > 0.15))
            }
        }
    }

    fn paint(self, point: Vec3) -> Finish {
        let (front, side, top) = views_of(point);
        match self {
            Self::Body => {
                let is_front = point.z.abs() > 0.5;
                let stripe = (((if is_front { front.x } else { side.x }) + point.y + 1.0) % 0.2 - 0.1).abs() - 0.05;
                let banded = over(PAINT, over(DARK_PAINT, YELLOW, stripe), -0.275 - point.y);
                if !is_front {
                    return over(banded, DARK_PAINT, -vents(side));
                }
                let ringed = over(banded, DARK_PAINT, 0.235 - front.distance(DIAL));
                over(ringed, STEEL, (0.165 - front.distance(DIAL)).max(0.022 - to_a_bolt(front)))
            }
            Self::Lid if point.y > 0.25 => over(over(PAINT, DARK_PAINT, -ribs(top)), STENCIL, -chevrons(point)),
            Self::Lid => over(PAINT, DARK_PAINT, 0.14 - point.y),
            Self::Post | Self::Handle => DARK_PAINT,
            Self::Latch => over(STEEL, YELLOW, -rectangle(front, [0.0, -0.06], [0.03, 0.045])),
        }
    }
}

/// Returns a point as it is seen from the front, from the side and from above, with each view mirrored about its
/// middle.
fn views_of(point: Vec3) -> (Vec2, Vec2, Vec2) {
    (Vec2::new(point.x.abs(), point.y), Vec2::new(point.z.abs(), point.y), Vec2::new(point.x.abs(), point.z.abs()))
}

// Each of the following shapes returns a signed distance, which is negative inside the shape.

fn rectangle(point: Vec2, centre: [f32; 2], half: [f32; 2]) -> f32 {
    let radius = 0.3 * half[0].min(half[1]);
    let outside = (point - Vec2::from(centre)).abs() - Vec2::from(half) + radius;
    outside.max(Vec2::ZERO).length() + outside.max_element().min(0.0) - radius
}

fn front_panel(front: Vec2) -> f32 {
    rectangle(front, [0.55, 0.01], [0.21, 0.2])
}

fn to_a_bolt(front: Vec2) -> f32 {
    (front - Vec2::new(0.55, 0.01)).abs().distance(Vec2::new(0.14, 0.13))
}

fn side_panel(side: Vec2) -> f32 {
    rectangle(side, [0.0, 0.06], [0.36, 0.26])
}

fn vents(side: Vec2) -> f32 {
    [-0.12, -0.05, 0.02].into_iter().map(|y| rectangle(side, [0.0, y], [0.24, 0.017])).fold(1.0, f32::min)
}

fn ribs(top: Vec2) -> f32 {
    rectangle(top, [0.56, 0.0], [0.075, 0.43])
}

fn lid_panel(top: Vec2) -> f32 {
    rectangle(top, [0.0, 0.0], [0.39, 0.39])
}

fn chevrons(point: Vec3) -> f32 {
    let along = point.z - 0.8 * point.x;
    [-0.24, -0.09, 0.06].into_iter().map(|at| (along - at).abs() - 0.04).fold(1.0, f32::min).max(point.x - 0.22)
}

// Each of the following height profiles runs from 0 outside to 1 inside.

fn raised(distance: f32, slope_width: f32) -> f32 {
    smoothstep(slope_width, -slope_width, distance)
}

fn dome(distance: f32, radius: f32) -> f32 {
    (1.0 - (distance / radius).powi(2)).max(0.0).powf(1.3)
}

fn groove(distance: f32) -> f32 {
    smoothstep(0.016, 0.0, distance.abs())
}

fn blend(under: Finish, top: Finish, share: f32) -> Finish {
    [0, 1].map(|k| under[k].lerp(top[k], share))
}

/// Paints `top` over `under` wherever `inside` is positive.
fn over(under: Finish, top: Finish, inside: f32) -> Finish {
    blend(under, top, smoothstep(-0.002, 0.002, inside))
}

/// Returns smooth value noise from 0 to 1, with features one unit apart.
fn noise(point: Vec3) -> f32 {
    let (cell, within) = (point.floor().as_ivec3(), point.fract_gl().map(|t| smoothstep(0.0, 1.0, t)));
    let from_corner = |number: i32| {
        let corner = IVec3::new(number & 1, number >> 1 & 1, number >> 2);
        let weight = (Vec3::ONE - (within - corner.as_vec3()).abs()).element_product();
        weight * scatter((cell + corner + 200).dot(IVec3::new(1, 401, 160_801)) as u64)
    };
    (0..8).map(from_corner).sum()
}
