//! Measures seam continuity: whether the two sides of the UV seams match, with the UV layout at any position on the
//! image.

use glam::{IVec2, Mat3, Vec2, Vec3};

use crate::diagnosis::prepare::edges::SeamEdge;
use crate::diagnosis::surface::seam_angle::{Side, bend, is_unwrapped, shared_map};
use crate::diagnosis::thresholds::EachEdge;
use crate::model::normal_map::{NormalMap, Wrap};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{degrees_between, mean, steps, subsample};

const POINTS: usize = 400;
/// Texels are read this many texels inside an island. There, a map without padding matches as well as any other.
const INSET: f32 = 0.75;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UvSeamKind {
    Smooth,
    /// UV seams with a hard edge, which close only where bevels were baked.
    Hard,
}

pub struct UvSeamPoints {
    /// For each side of each point on a UV seam: its position on the map in texels, and its tangent frame.
    points: Vec<[(Vec2, Mat3); 2]>,
    kind: UvSeamKind,
}

impl UvSeamPoints {
    pub fn of(asset: &Asset, map: usize, seams: &[SeamEdge], kind: UvSeamKind, limits: &EachEdge) -> Self {
        let is_of_kind = |edge: &Edge| match kind {
            UvSeamKind::Smooth => !edge.breaks.normal,
            UvSeamKind::Hard => bend(asset, edge) > limits.real_fold,
        };
        let is_uv_seam_of_the_map =
            |edge: &Edge| edge.breaks.uv && shared_map(asset, edge) == Some(map) && is_unwrapped(asset, edge);
        let uv_seams: Vec<Edge> =
            seams.iter().map(|seam| seam.edge).filter(is_uv_seam_of_the_map).filter(is_of_kind).collect();
        let (uv_seams, surface, mut points) =
            (subsample(&uv_seams, POINTS), Surface::standard(&asset.geometry), Vec::new());
        for sides in uv_seams.iter().map(|edge| Side::both(&surface, edge.sides)) {
            let [Some(a), Some(b)] = sides.each_ref().map(|side| side.in_texels(asset)) else { continue };
            let point = |t: f32| {
                [(a.at(t, INSET), sides[0].world_from_tangent(t)), (b.at(t, INSET), sides[1].world_from_tangent(t))]
            };
            points.extend(steps((POINTS / uv_seams.len()).max(1)).map(point));
        }
        Self { points, kind }
    }

    /// Returns a value near 0 if the sides match, and near 1 if they are unrelated or flat. The layout is moved right
    /// and down by `shift` texels, and the map is read with the better of the two green conventions.
    pub fn openness(&self, map: &NormalMap, shift: IVec2) -> f32 {
        let read = |(at, _): (Vec2, Mat3)| map.filter(at + shift.as_vec2(), [Wrap::Repeat; 2]);
        let texels: Vec<[Vec3; 2]> = self.points.iter().map(|sides| sides.map(read)).collect();
        let mean_gap = |scale: Vec3, offset: usize| {
            mean(self.points.iter().enumerate().map(|(i, [(_, a), (_, b)])| {
                degrees_between(*a * (texels[i][0] * scale), *b * (texels[(i + offset) % texels.len()][1] * scale))
            }))
        };
        let by_chance =
            if self.kind == UvSeamKind::Hard { mean_gap(Vec3::Z, 0) } else { mean_gap(Vec3::ONE, texels.len() / 3) };
        (mean_gap(Vec3::ONE, 0).min(mean_gap(Vec3::new(1.0, -1.0, 1.0), 0)) + 1.0) / (by_chance + 1.0)
    }
}
