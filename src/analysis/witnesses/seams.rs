//! The witness of the seams: texels sampled once along them, so that many readings can be tried.

use std::collections::HashSet;

use glam::{FloatExt, Vec2, Vec3};
use rayon::prelude::*;

use super::{Tally, Votes};
use crate::analysis::faces::has_broken_tangents;
use crate::analysis::hinge::Hinge;
use crate::analysis::seam_angle::{
    ROUNDING_DEGREES, Side, Strip, bend, busyness_at, floor_at, is_unwrapped, sample_count,
};
use crate::analysis::survey::SeamEdge;
use crate::analysis::survey::crossings::texel_key;
use crate::model::normal_map::Axes;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::math::{degrees_between, direction, mean, steps, subsample, weighted_mean};

const MAX_EDGES: usize = 3000;
const MAX_SAMPLES: usize = 24_000;
/// Samples in one stretch. Each stretch has one voice.
const STRETCH: usize = 12;
/// An order of the channels must close the seams by this ratio for its evidence to count in full.
const CLEAR_RATIO: f32 = 1.2;
/// An edge may open as far as it folds, but closed is likelier, so that much of the opening counts against an order.
const COST_OF_A_CREASE: f32 = 0.25;
const MIN_CORNER_DEGREES: f32 = 45.0;
/// Added to every cost. Seams that are closed under two orders say nothing, however consistently one is the smaller.
const TRIVIAL_DEGREES: f32 = 1.5;

/// A piece of one edge.
pub struct Stretch {
    pub edge: Edge,
    pub is_crease: bool,
    /// In stage space. It includes the stacked copies and the unsampled edges that this stretch stands for.
    pub length: f32,
    pub length_in_texels: f32,
    /// The angle that a correct bake may show here.
    pub floor: f32,
    /// How much the map changes over a few texels beside it. A seam is lost among steps of this size.
    pub busyness: f32,
    /// How far the texels lean from flat.
    pub tilt: f32,
    /// How much further one side leans than the other.
    pub imbalance: f32,
    /// The angle between the vertex normals.
    pub bend: f32,
    /// Both sides use this map, or tiles of its set.
    pub is_own: bool,
    /// An earlier stretch lies on the same texels, so this one is no new evidence.
    pub is_copy: bool,
    /// Beside it the stored tangents are broken, which is a cause of its own.
    pub has_broken_tangents: bool,
    samples: Vec<Sample>,
}

/// Both sides' texels at one point of an edge.
struct Sample {
    t: f32,
    read: [Vec3; 2],
    /// Carried on from inside the islands. Padding repeats the last texel, which stops short of the edge; on
    /// a steep bevel that leaves a correct bake open, and a wrong reading could win by closing it.
    extrapolated: [Vec3; 2],
}

impl Sample {
    fn new(strips: &[Strip; 2], t: f32, inset: f32) -> Self {
        let read = |inset: f32| [strips[0].texel(t, inset), strips[1].texel(t, inset)];
        let depth = inset.max(0.75);
        let (near, far) = (read(depth), read(depth + 1.0));
        Self { t, read: read(inset), extrapolated: [0, 1].map(|k| near[k] + (near[k] - far[k]) * depth) }
    }

    fn tilts(&self) -> Vec2 {
        self.read.map(|texel| degrees_between(texel, Vec3::Z)).into()
    }
}

impl Stretch {
    /// The sides of a hard edge that is no UV cut read the same texels, which says nothing about the bake.
    pub fn shares_hard_texels(&self) -> bool {
        self.edge.breaks.normal && !self.edge.breaks.uv && !self.is_soft()
    }

    pub fn is_soft(&self) -> bool {
        self.bend <= self.floor
    }

    pub fn can_testify(&self) -> bool {
        self.is_own && !self.is_copy && !self.shares_hard_texels()
    }

    /// Whether the map leans steeply on both sides of a hard corner, as the bevel strips of a trim sheet do.
    pub fn is_bevelled(&self) -> bool {
        let lesser_tilt = |sample: &Sample| {
            sample.extrapolated.map(|texel| degrees_between(texel, Vec3::Z)).into_iter().fold(f32::MAX, f32::min)
        };
        self.bend > MIN_CORNER_DEGREES && self.samples.iter().all(|sample| lesser_tilt(sample) > self.bend / 4.0)
    }

    /// The mean angle under a reading: as read or as extrapolated, whichever is kinder to it.
    fn angle(&self, asset: &Asset, surface: &Surface, undo: impl Fn(Vec3) -> Vec3) -> f32 {
        let sides = Side::both(surface, self.edge.sides);
        let has_map = sides.each_ref().map(|side| asset.material_of(side.patch.face).map.is_some());
        // The bake was made at full strength, whatever the material now asks for.
        let in_tangent = |k: usize, texel: Vec3| {
            if has_map[k] { surface.reading.normal_in_tangent(undo(texel), 1.0) } else { Vec3::Z }
        };
        let mut sums = Vec2::ZERO;
        for sample in &self.samples {
            let frames = sides.each_ref().map(|side| side.world_from_tangent(sample.t));
            let angle = |[a, b]: [Vec3; 2]| degrees_between(frames[0] * in_tangent(0, a), frames[1] * in_tangent(1, b));
            sums += Vec2::new(angle(sample.read), angle(sample.extrapolated));
        }
        sums.min_element() / self.samples.len() as f32
    }

    /// For each order of the channels, how badly it fits this stretch, as a logarithm.
    fn costs(&self, asset: &Asset, surface: &Surface) -> [f32; 8] {
        let (sides, hinge) = (Side::both(surface, self.edge.sides), Hinge::of(asset, &self.edge));
        // Any lean opens a mirror line as a ridge or a groove would, so there a fold excuses nothing.
        let cost_of_a_crease = if self.edge.breaks.handedness && self.is_soft() { 1.0 } else { COST_OF_A_CREASE };
        let mut sums = [Vec2::ZERO; 8];
        for sample in &self.samples {
            let frames = sides.each_ref().map(|side| side.world_from_tangent(sample.t));
            for axes in Axes::ALL {
                let cost = |texels: [Vec3; 2]| {
                    let [a, b] = [0, 1].map(|k| direction(frames[k] * axes.undo(texels[k])));
                    hinge.unexplained([a, b]).lerp(degrees_between(a, b), cost_of_a_crease)
                };
                sums[axes.number()] += Vec2::new(cost(sample.read), cost(sample.extrapolated));
            }
        }
        // The kinder of the two counts: a neighbour that bleeds in often leans the other way, as an inverted map would.
        sums.map(|sum| (sum.min_element() / self.samples.len() as f32 + self.floor + TRIVIAL_DEGREES).ln())
    }

    /// A logarithm, so that a few seams that are broken for other reasons cannot outvote the rest.
    fn damped(&self, angle: f32) -> f32 {
        (angle + 0.25 * self.floor).ln()
    }
}

/// What one stretch says about the order of the channels.
struct Voice {
    /// A corner that stands for its edge.
    edge: u32,
    weight: f32,
    costs: [f32; 8],
}

pub struct Stretches(pub Vec<Stretch>);

impl Stretches {
    /// `inset` moves the samples away from borders that cannot be trusted.
    pub fn gather(asset: &Asset, surface: &Surface, seams: &[SeamEdge], inset: f32) -> Self {
        let mut sampled = subsample(seams, MAX_EDGES);
        let stands_for = seams.len() as f32 / sampled.len() as f32;
        sampled.retain(|seam| is_unwrapped(asset, &seam.edge));
        let per_edge = (MAX_SAMPLES / sampled.len().max(1)).max(2);
        let stored = asset.mesh().has_tangents().then(|| Surface::new(&asset.geometry, Reading::of(Basis::File)));
        let of_edge = |seam: &SeamEdge| cut_up(asset, surface, seam, per_edge, inset);
        let mut by_edge: Vec<Vec<Stretch>> = sampled.par_iter().with_min_len(16).map(of_edge).collect();

        let mut seen = HashSet::new();
        for (seam, stretches) in sampled.iter().zip(&mut by_edge) {
            let mut key = seam.edge.sides.map(|side| texel_key(side.map(|corner| asset.mesh().uv(corner as usize))));
            key.sort_unstable();
            let is_copy = !seen.insert(key);
            let is_broken = |stored: &Surface| {
                seam.edge.faces(asset.mesh()).into_iter().any(|face| has_broken_tangents(stored, face))
            };
            for stretch in stretches {
                stretch.has_broken_tangents = stored.as_ref().is_some_and(is_broken);
                (stretch.is_copy, stretch.length) = (is_copy, stretch.length * stands_for);
            }
        }
        Self(by_edge.into_iter().flatten().collect())
    }

    /// Each stretch's mean angle under a reading, with the channels put in order first.
    pub fn angles(&self, asset: &Asset, surface: &Surface, axes: Axes) -> Vec<f32> {
        self.angles_after(asset, surface, |texel| axes.undo(texel))
    }

    /// The same, with any change to the texels.
    pub fn angles_after(&self, asset: &Asset, surface: &Surface, undo: impl Fn(Vec3) -> Vec3 + Sync) -> Vec<f32> {
        self.0.par_iter().with_min_len(64).map(|stretch| stretch.angle(asset, surface, &undo)).collect()
    }

    /// Creases testify too: they may open as far as they fold, but not further, backwards or sideways.
    pub fn votes(&self, asset: &Asset, standard: &Surface, counts: impl Fn(&Stretch) -> bool + Sync) -> Votes {
        let voice = |stretch: &Stretch| Voice {
            edge: stretch.edge.sides[0][0],
            weight: stretch.samples.len() as f32,
            costs: stretch.costs(asset, standard),
        };
        let voices: Vec<Voice> =
            self.0.par_iter().with_min_len(64).filter(|stretch| counts(stretch)).map(voice).collect();
        Votes::from_fn(|a, b| {
            let gain = |voice: &Voice| voice.costs[b.number()] - voice.costs[a.number()];
            // A lean that has another cause opens a whole edge one way, so on bump or dent each edge has one voice.
            let together = |first: &Voice, second: &Voice| a == b.opposite() && first.edge == second.edge;
            let tally: Tally =
                voices.chunk_by(together).map(|own| own.iter().map(|voice| gain(voice) * voice.weight).sum()).collect();
            let mean_gain = weighted_mean(voices.iter().map(|voice| (gain(voice), voice.weight)));
            tally.evidence_from_few() * (mean_gain.abs() / CLEAR_RATIO.ln()).min(1.0)
        })
    }

    pub fn jury(&self, counts: impl Fn(&Stretch) -> bool) -> Jury<'_> {
        Jury(self.0.iter().enumerate().filter(|(_, stretch)| counts(stretch)).collect())
    }
}

fn cut_up(asset: &Asset, surface: &Surface, seam: &SeamEdge, most_samples: usize, inset: f32) -> Vec<Stretch> {
    let edge = seam.edge;
    let sides = Side::both(surface, edge.sides);
    let (texels, strips) = (sample_count(asset, &sides), sides.each_ref().map(|side| Strip::along(asset, side)));
    let points: Vec<f32> = steps(texels.min(most_samples)).collect();
    let [a, b] = sides.each_ref().map(|side| asset.material_of(side.patch.face));
    let stretch = |own: &[f32]| {
        let samples: Vec<Sample> = own.iter().map(|&t| Sample::new(&strips, t, inset)).collect();
        let tilts = || samples.iter().map(Sample::tilts);
        let (part, floor) =
            (own.len() as f32 / points.len() as f32, mean(own.iter().map(|&t| floor_at(asset, &sides, t))));
        Stretch {
            edge,
            is_crease: seam.is_crease(),
            length: edge.length * part,
            length_in_texels: texels as f32 * part,
            // The sides are read that much further apart.
            floor: floor + 2.0 * inset * (floor - ROUNDING_DEGREES),
            busyness: mean(own.iter().step_by(2).map(|&t| busyness_at(asset, &sides, t))),
            tilt: mean(tilts().map(|tilts| tilts.element_sum() / 2.0)),
            imbalance: mean(tilts().map(|tilts| (tilts.x - tilts.y).abs())),
            bend: if edge.breaks.normal { bend(asset, &edge) } else { 0.0 },
            is_own: a.map == b.map || (a.tile_of.is_some() && a.tile_of == b.tile_of),
            is_copy: false,
            has_broken_tangents: false,
            samples,
        }
    };
    points.chunks(STRETCH).map(stretch).collect()
}

/// The stretches that count for one question, each with its number.
pub struct Jury<'a>(pub Vec<(usize, &'a Stretch)>);

impl Jury<'_> {
    /// Weighted by length.
    pub fn mean(&self, value: impl Fn(usize, &Stretch) -> f32) -> f32 {
        weighted_mean(self.0.iter().map(|&(i, stretch)| (value(i, stretch), stretch.length)))
    }

    pub fn mean_angle(&self, angles: &[f32]) -> f32 {
        self.mean(|i, _| angles[i])
    }

    pub fn floor(&self) -> f32 {
        self.mean(|_, stretch| stretch.floor)
    }

    pub fn length(&self) -> f32 {
        self.0.iter().map(|(_, stretch)| stretch.length).sum()
    }

    /// Lower is better.
    pub fn score(&self, angles: &[f32]) -> f32 {
        self.mean(|i, stretch| stretch.damped(angles[i]))
    }

    /// Whether `better` closes the seams by at least `ratio`, and too consistently for chance.
    pub fn prefers(&self, better: &[f32], worse: &[f32], ratio: f32) -> bool {
        let gain = |i: usize, stretch: &Stretch| stretch.damped(worse[i]) - stretch.damped(better[i]);
        let mean_gain = self.mean(gain);
        let spread = self.mean(|i, stretch| (gain(i, stretch) - mean_gain).powi(2)).sqrt();
        let voices = self.length().powi(2) / self.0.iter().map(|(_, stretch)| stretch.length.powi(2)).sum::<f32>();
        let (low, high) = (self.mean_angle(better), self.mean_angle(worse));
        let is_large = mean_gain > ratio.ln() || high > 1.1 * ratio * low;
        is_large && high - low > 0.08 + 0.03 * self.floor() && voices >= 2.0 && mean_gain * voices.sqrt() > 2.5 * spread
    }
}
