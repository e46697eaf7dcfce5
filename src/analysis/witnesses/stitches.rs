//! The witness that the two sides of the cuts were made to meet, wherever on the image the layout is laid.

use glam::{Mat3, Vec2, Vec3};

use crate::analysis::case::Case;
use crate::analysis::seam_angle::{Side, bend, is_unwrapped};
use crate::model::normal_map::{NormalMap, Wrap};
use crate::model::topology::Edge;
use crate::support::math::{degrees_between, mean, steps, subsample};

/// Cuts whose [`Stitches::openness`] is below this were made to meet.
pub const CLOSED: f32 = 0.35;
const POINTS: usize = 400;
/// Read this far inside, in texels, a map without padding meets as well as any other.
const INSET: f32 = 0.75;
/// A map that closes a lesser bend may do so by chance.
const MIN_BEND_DEGREES: f32 = 30.0;

pub struct Stitches {
    /// For each side of a point on a cut: where it lies on the map in texels, and its frame.
    points: Vec<[(Vec2, Mat3); 2]>,
    are_hard: bool,
}

impl Stitches {
    pub fn on_soft_cuts(case: &Case) -> Self {
        Self { points: points(case, |edge| !edge.breaks.normal), are_hard: false }
    }

    /// These close only where bevels were baked.
    pub fn on_hard_cuts(case: &Case) -> Self {
        Self { points: points(case, |edge| bend(&case.asset, edge) > MIN_BEND_DEGREES), are_hard: true }
    }

    /// Near 0 where the sides meet, and near 1 where they are unrelated or flat. The layout is moved right and down
    /// by `shift` texels, and read with the better of the two greens.
    pub fn openness(&self, map: &NormalMap, shift: Vec2) -> f32 {
        let read = |(at, _): (Vec2, Mat3)| map.filter(at + shift, [Wrap::Repeat; 2]);
        let texels: Vec<[Vec3; 2]> = self.points.iter().map(|sides| sides.map(read)).collect();
        let gap = |scale: Vec3, stranger: usize| {
            mean(self.points.iter().enumerate().map(|(i, [(_, a), (_, b)])| {
                degrees_between(*a * (texels[i][0] * scale), *b * (texels[(i + stranger) % texels.len()][1] * scale))
            }))
        };
        let by_chance = if self.are_hard { gap(Vec3::Z, 0) } else { gap(Vec3::ONE, texels.len() / 3) };
        (gap(Vec3::ONE, 0).min(gap(Vec3::new(1.0, -1.0, 1.0), 0)) + 1.0) / (by_chance + 1.0)
    }
}

fn points(case: &Case, counts: impl Fn(&Edge) -> bool) -> Vec<[(Vec2, Mat3); 2]> {
    let (asset, surface) = (&case.asset, case.standard_surface());
    let edges = case.seams().iter().map(|seam| seam.edge);
    let cuts: Vec<Edge> = edges
        .filter(|edge| edge.breaks.uv && case.has_both_sides_of(edge) && is_unwrapped(asset, edge) && counts(edge))
        .collect();
    let (cuts, mut points) = (subsample(&cuts, POINTS), Vec::new());
    for sides in cuts.iter().map(|edge| Side::both(&surface, edge.sides)) {
        let [Some(a), Some(b)] = sides.each_ref().map(|side| side.in_texels(asset)) else { continue };
        let point = |t: f32| {
            [(a.at(t, INSET), sides[0].world_from_tangent(t)), (b.at(t, INSET), sides[1].world_from_tangent(t))]
        };
        points.extend(steps((POINTS / cuts.len()).max(1)).map(point));
    }
    points
}
