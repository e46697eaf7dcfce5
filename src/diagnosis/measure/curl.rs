//! Measures the curl of the map's slopes. The slopes of a height field have no curl, so this tells the direction of
//! green relative to red without a mesh.
//!
//! Curl cannot tell a bump from a dent, so it cannot tell inverted red from inverted green. The layers of a map can
//! disagree, so it is measured at every scale.

use glam::{Mat2, Vec4};

use super::z_score::SignedSum;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::pyramid::{Level, Pyramid};
use crate::model::normal_map::Axes;
use crate::support::math::quantile;

const SAMPLES: usize = 30_000;
const MIN_SAMPLES: usize = 100;
/// The change of slope that rounding to 8 bits can fake.
const NOISE: f32 = 0.012;
/// One channel order from each family. A family is a pair of opposite orders, which have the same curl.
pub const FAMILIES: [Axes; 4] = [Axes::ALL[0], Axes::ALL[1], Axes::SWAPPED, Axes::ALL[5]];

/// The curl at one scale.
#[derive(Clone, Copy, Debug)]
pub struct Curl {
    /// The number of sampled cells that have detail at this scale.
    pub samples: usize,
    /// The sum of the squared curls, for each of the families.
    sums: [f32; 4],
    /// For each pair of families, the z-score that the first leaves less curl.
    scores: [[f32; 4]; 4],
}

impl Curl {
    /// Returns how much less curl the order `a` leaves than the order `b`, from -1 to 1.
    pub fn contrast(&self, a: Axes, b: Axes) -> f32 {
        let [a, b] = [a, b].map(|axes| self.sums[family(axes)]);
        (b - a) / (a + b).max(f32::MIN_POSITIVE)
    }

    pub fn z_score(&self, a: Axes, b: Axes) -> f32 {
        self.scores[family(a)][family(b)]
    }
}

/// Returns the curl at each scale that has detail, the finest first.
pub fn curl(pyramid: &Pyramid) -> Vec<Curl> {
    pyramid.levels.iter().filter_map(|level| of_level(level, pyramid.effort)).collect()
}

fn of_level(level: &Level, effort: Effort) -> Option<Curl> {
    let size = |change: Mat2| Vec4::from(change.to_cols_array()).length();
    let inside = level.slopes.sample(effort.of(SAMPLES)).filter(|&[x, y]| level.is_inside(x, y));
    let changes: Vec<Mat2> =
        inside.map(|[x, y]| level.change_at(x, y)).filter(|&change| size(change) > NOISE).collect();
    if changes.len() < MIN_SAMPLES {
        return None;
    }
    // Large changes are scaled down, so that a few sharp lines do not decide alone.
    let cap = quantile(changes.iter().copied().map(size), 0.9);
    let curls: Vec<[f32; 4]> =
        changes.iter().map(|&change| squared_curls(change * (cap / size(change)).min(1.0))).collect();
    let mut scores = [[0.0; 4]; 4];
    for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
        // Neighbouring cells share their samples, so about four of them make one observation.
        scores[a][b] = curls.iter().map(|curl| curl[b] - curl[a]).collect::<SignedSum>().z_score() / 2.0;
        scores[b][a] = -scores[a][b];
    }
    let sums = curls.iter().map(|&curl| Vec4::from(curl)).sum::<Vec4>().into();
    Some(Curl { samples: changes.len(), sums, scores })
}

fn family(axes: Axes) -> usize {
    2 * usize::from(axes.is_swapped) + usize::from(axes.x_is_inverted != axes.y_is_inverted)
}

/// Returns the curl, given the change of the slopes along u and v, after the channel order `axes` is undone.
#[inline]
pub fn curl_of(change: Mat2, axes: Axes) -> f32 {
    let [along_u, along_v] = [change.x_axis, change.y_axis].map(|slopes| axes.undo(slopes.extend(0.0)));
    along_v.x - along_u.y
}

fn squared_curls(change: Mat2) -> [f32; 4] {
    FAMILIES.map(|axes| curl_of(change, axes).powi(2))
}
