//! Searches for the shift that makes a map match its UVs. Shifts move the layout right and down, in texels.

use glam::IVec2;
use rayon::prelude::*;

use super::continuity::UvSeamPoints;
use super::islands::Detail;
use super::kinks::Kinks;
use super::registration::{Emphasis, Spectrum};
use crate::diagnosis::prepare::pyramid::Pyramid;
use crate::model::normal_map::{Axes, NormalMap};

/// The search by the UV seams reaches this many strides to each side of a guess. A stride is two cells.
const REACH: i32 = 5;

/// Returns the shift at which the kinks agree most with the map's slopes, to within a cell. The channel order `axes` is
/// undone first.
pub fn guess_by_kinks(kinks: &Kinks, pyramid: &Pyramid, detail: &Detail, axes: Axes) -> IVec2 {
    let slopes = &pyramid.within(detail.size())[0].slopes;
    let found = slopes.map(|slope| axes.undo(slope.extend(1.0)).truncate());
    let expected = Spectrum::of(&kinks.as_picture(slopes.size()));
    detail.in_texels(expected.best_shift_onto(&Spectrum::of(&found), Emphasis::Edges))
}

/// The shift near a guess at which the map follows the kinks best.
pub fn refine_by_kinks(kinks: &Kinks, map: &NormalMap, guess: IVec2, cell: i32, axes: Axes) -> IVec2 {
    cheapest_near(&[guess], cell, 1, |shift| -kinks.alignment_when_shifted(map, shift).strength(axes))
}

/// Returns the shift near a guess, or near zero, at which the UV seams close best.
pub fn refine_by_uv_seams(seam_points: &UvSeamPoints, map: &NormalMap, guess: IVec2, cell: i32) -> IVec2 {
    cheapest_near(&[IVec2::ZERO, guess], 2 * cell, REACH, |shift| seam_points.openness(map, shift))
}

/// Returns the shift with the lowest cost. It searches a grid around each guess, and then refines the best result with
/// ever shorter strides.
fn cheapest_near(guesses: &[IVec2], mut stride: i32, reach: i32, cost: impl Fn(IVec2) -> f32 + Sync) -> IVec2 {
    let best_around = |centres: &[IVec2], stride: i32, reach: i32| {
        let offsets = || (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| IVec2::new(x, y) * stride));
        let shifts: Vec<IVec2> =
            centres.iter().flat_map(|&centre| offsets().map(move |offset| centre + offset)).collect();
        let costs: Vec<f32> = shifts.par_iter().map(|&shift| cost(shift)).collect();
        shifts.into_iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(IVec2::ZERO, |(shift, _)| shift)
    };
    let mut best = best_around(guesses, stride, reach);
    while stride > 1 {
        stride = (stride + 1) / 2;
        best = best_around(&[best], stride, 1);
    }
    best
}
