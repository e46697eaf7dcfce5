//! A witness for the channels that needs no mesh: the slopes of a height field have no curl.
//!
//! It cannot tell a bump from a dent, and so not inverted red from inverted green. Layers of a map can disagree, so
//! it is asked at every scale.

use glam::Mat2;

use super::relief::{Level, Relief};
use super::{SURE, Tally, Votes};
use crate::model::normal_map::Axes;
use crate::support::math::{quantile, weighted_mean};

const SAMPLES: usize = 30_000;
const MIN_SAMPLES: usize = 100;
const AMPLE_SAMPLES: f32 = 2000.0;
/// The change of slope that rounding to 8 bits can fake.
const NOISE: f32 = 0.012;
/// With thousands of samples chance is no limit, but stretched UVs and padding are. This correlation counts as sure.
const SURE_CORRELATION: f32 = 0.25;
/// Straight grooves alone can favour a swap, so that needs more.
const SURE_CORRELATION_FOR_SWAPS: f32 = 0.55;
/// It sees detail, which may have been added later, so it never outweighs a firm word from the mesh.
const MAX_EVIDENCE: f32 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The map's width in cells.
    pub cells: usize,
    /// Of d(x/z)/dv with d(y/z)/du: near 1 with green up, near -1 with green down.
    pub correlation: f32,
    votes: Votes,
    /// From 0 to 1, by how much of the map has detail at this scale.
    weight: f32,
}

/// The scales that have detail, the finest first.
#[derive(Clone, Debug, Default)]
pub struct Curl(pub Vec<Scale>);

impl Curl {
    pub fn measure(relief: &Relief) -> Self {
        Self(relief.0.iter().filter_map(measure_level).collect())
    }

    /// The mean over the scales, so that grain alone decides nothing under shapes that are silent. Where two scales
    /// are sure of opposite answers, there is none.
    pub fn votes(&self) -> Votes {
        Votes::from_fn(|a, b| {
            let all = || self.0.iter().map(|scale| (scale.votes.favours(a, b), scale.weight));
            let is_split = all().any(|(evidence, _)| evidence >= SURE) && all().any(|(evidence, _)| evidence <= -SURE);
            if is_split { 0.0 } else { weighted_mean(all()) }
        })
    }

    /// The finest scale's evidence for green up, if it is sure.
    pub fn of_fine_detail(&self) -> Option<f32> {
        self.0.first().map(|scale| scale.votes.for_green_up()).filter(|evidence| evidence.abs() >= SURE)
    }

    /// Whether some scale is sure of the opposite to `evidence` for green up.
    pub fn contradicts(&self, evidence: f32) -> bool {
        self.0.iter().any(|scale| scale.votes.for_green_up() * evidence.signum() <= -SURE)
    }
}

fn measure_level(level: &Level) -> Option<Scale> {
    let size = |change: &Mat2| change.x_axis.length().hypot(change.y_axis.length());
    let inside = level.slopes.sample(SAMPLES).filter(|&[x, y]| level.is_inside(x, y));
    let changes: Vec<Mat2> = inside.map(|[x, y]| level.change_at(x, y)).filter(|change| size(change) > NOISE).collect();
    if changes.len() < MIN_SAMPLES {
        return None;
    }
    // Large changes are scaled down, so that a few sharp lines do not decide alone.
    let cap = quantile(changes.iter().map(size), 0.9);
    let curls: Vec<[f32; 4]> =
        changes.iter().map(|change| squared_curls(*change * (cap / size(change)).min(1.0))).collect();
    let compare = |a: Axes, b: Axes| Comparison::of(&curls, family(a), family(b));
    let families: Vec<Vec<f32>> =
        FAMILIES.iter().map(|&a| FAMILIES.iter().map(|&b| compare(a, b).evidence(a, b)).collect()).collect();
    Some(Scale {
        cells: level.slopes.width,
        weight: (changes.len() as f32 / AMPLE_SAMPLES).min(1.0),
        correlation: compare(Axes::OPENGL, Axes::DIRECTX).contrast,
        votes: Votes::from_fn(|a, b| families[family(a)][family(b)]),
    })
}

/// One order of the channels from each pair of opposites, which have the same curl.
const FAMILIES: [Axes; 4] = [Axes::ALL[0], Axes::ALL[1], Axes::ALL[4], Axes::ALL[5]];

fn family(axes: Axes) -> usize {
    2 * usize::from(axes.is_swapped) + usize::from(axes.x_is_inverted != axes.y_is_inverted)
}

fn squared_curls(change: Mat2) -> [f32; 4] {
    FAMILIES.map(|axes| {
        let [along_u, along_v] = [change.x_axis, change.y_axis].map(|slopes| axes.undo(slopes.extend(0.0)));
        (along_v.x - along_u.y).powi(2)
    })
}

/// How much less curl one family leaves than another.
struct Comparison {
    /// From -1 to 1.
    contrast: f32,
    against_chance: f32,
}

impl Comparison {
    fn of(curls: &[[f32; 4]], a: usize, b: usize) -> Self {
        let gains = || curls.iter().map(|curl| curl[b] - curl[a]);
        let total: f32 = curls.iter().map(|curl| curl[a] + curl[b]).sum();
        Self {
            contrast: gains().sum::<f32>() / total.max(f32::MIN_POSITIVE),
            // Neighbouring cells share their samples, so about four of them make one voice.
            against_chance: gains().collect::<Tally>().evidence() / 2.0,
        }
    }

    fn evidence(&self, a: Axes, b: Axes) -> f32 {
        let favoured = if self.contrast > 0.0 { a } else { b };
        let is_for_swap = a.is_swapped != b.is_swapped && favoured.is_swapped;
        let sure = if is_for_swap { SURE_CORRELATION_FOR_SWAPS } else { SURE_CORRELATION };
        (SURE * self.contrast.abs() / sure).min(self.against_chance.abs()).min(MAX_EVIDENCE).copysign(self.contrast)
    }
}
