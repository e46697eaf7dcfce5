//! Seam segments: short pieces of seam whose texels are sampled once, so that many shading settings can be tried on
//! them.

use rustc_hash::FxHashSet;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::crossings::texel_key;
use super::edges::SeamEdge;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::surface::faces::has_broken_tangents;
use crate::diagnosis::surface::seam_angle::{
    ROUNDING_DEGREES, Side, Strip, bend, busyness_at, is_unwrapped, noise_floor_at, sample_count,
};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::math::{degrees_between, direction, mean, steps, subsample, weighted_mean};

const MAX_EDGES: usize = 3000;
const MAX_SAMPLES: usize = 24_000;
/// The most samples in one segment. Each segment counts as one observation in a z-score.
const SAMPLES_PER_SEGMENT: usize = 12;

/// A short piece of a seam edge, with its sampled texels. Angles are in degrees.
#[derive(Clone)]
pub struct Segment {
    pub edge: Edge,
    pub is_intended: bool,
    /// The length in stage space. It includes the stacked copies and the unsampled edges that this segment represents.
    pub length: f32,
    pub length_in_texels: f32,
    /// The noise floor: the seam angle that a correct bake may have here.
    pub floor: f32,
    /// The mean angle between the texels and the flat normal.
    pub tilt: f32,
    /// The angle between the vertex normals.
    pub bend: f32,
    /// Whether both sides use the same map, or tiles of the same set.
    pub is_own: bool,
    /// Whether an earlier segment lies on the same texels, so that this one is not new evidence.
    pub is_copy: bool,
    /// Whether a face beside the segment has broken stored tangents, which is a cause of its own.
    pub has_broken_tangents: bool,
    pub samples: Vec<SeamSample>,
}

/// Both sides' texels at one point of an edge.
#[derive(Clone)]
pub struct SeamSample {
    pub t: f32,
    pub read: [Vec3; 2],
    /// The texels extrapolated to the edge from inside the islands. Padding repeats the last texel, which stops short
    /// of the edge. On a steep bevel that leaves a correct bake open, and wrong shading settings could win by closing
    /// it.
    pub extrapolated: [Vec3; 2],
}

impl SeamSample {
    fn new(strips: &[Strip; 2], t: f32, inset: f32) -> Self {
        let read = |inset: f32| [strips[0].texel(t, inset), strips[1].texel(t, inset)];
        let depth = inset.max(0.75);
        let (near, far) = (read(depth), read(depth + 1.0));
        Self { t, read: read(inset), extrapolated: [0, 1].map(|k| near[k] + (near[k] - far[k]) * depth) }
    }
}

impl Segment {
    /// Whether this is a hard edge without a UV seam. Its sides read the same texels, so it says nothing about the
    /// bake.
    pub fn shares_hard_texels(&self) -> bool {
        self.edge.breaks.normal && !self.edge.breaks.uv && !self.is_smooth()
    }

    pub fn is_smooth(&self) -> bool {
        self.bend <= self.floor
    }

    /// Whether the segment can be used to judge how the map was baked.
    pub fn is_evidence(&self) -> bool {
        self.is_own && !self.is_copy && !self.shares_hard_texels()
    }

    /// Returns how much the map changes over a few texels beside the segment. A seam is lost among steps of this size.
    pub fn busyness(&self, asset: &Asset, surface: &Surface) -> f32 {
        let strips = Strip::both(asset, &Side::both(surface, self.edge.sides));
        mean(self.samples.iter().step_by(2).map(|sample| busyness_at(&strips, sample.t)))
    }

    /// Returns the mean difference between the two sides' shading normals on a surface. Both sides must have a map.
    pub fn gap(&self, surface: &Surface) -> Vec3 {
        let sides = Side::both(surface, self.edge.sides);
        let normal = |k: usize, sample: &SeamSample| {
            direction(sides[k].world_from_tangent(sample.t) * surface.shading.normal_in_tangent(sample.read[k], 1.0))
        };
        self.samples.iter().map(|sample| normal(0, sample) - normal(1, sample)).sum::<Vec3>()
            / self.samples.len() as f32
    }

    /// Returns the mean seam angle on a surface, from the texels as read or as extrapolated, whichever is smaller.
    fn angle(&self, asset: &Asset, surface: &Surface, undo: impl Fn(Vec3) -> Vec3) -> f32 {
        let sides = Side::both(surface, self.edge.sides);
        let has_map = sides.each_ref().map(|side| asset.material_of(side.patch.face).map.is_some());
        // The bake was made at full strength, whatever the material now asks for.
        let in_tangent = |k: usize, texel: Vec3| {
            if has_map[k] { surface.shading.normal_in_tangent(undo(texel), 1.0) } else { Vec3::Z }
        };
        let mut sums = Vec2::ZERO;
        for sample in &self.samples {
            let frames = sides.each_ref().map(|side| side.world_from_tangent(sample.t));
            let angle = |[a, b]: [Vec3; 2]| degrees_between(frames[0] * in_tangent(0, a), frames[1] * in_tangent(1, b));
            sums += Vec2::new(angle(sample.read), angle(sample.extrapolated));
        }
        sums.min_element() / self.samples.len() as f32
    }
}

/// Splits a sample of the seams into segments. `inset` moves the samples that many texels away from borders that cannot
/// be trusted.
pub fn segments_of(asset: &Asset, seams: &[SeamEdge], inset: f32, effort: Effort) -> Vec<Segment> {
    let (mesh, surface, mut sampled) =
        (asset.mesh(), Surface::standard(&asset.geometry), subsample(seams, effort.of(MAX_EDGES)));
    let stands_for = seams.len() as f32 / sampled.len() as f32;
    sampled.retain(|seam| is_unwrapped(asset, &seam.edge));
    let per_edge = (effort.of(MAX_SAMPLES) / sampled.len().max(1)).max(2);
    let of_edge = |seam: &SeamEdge| cut_up(asset, &surface, seam, per_edge, inset);
    let mut by_edge: Vec<Vec<Segment>> = sampled.par_iter().with_min_len(16).map(of_edge).collect();

    let stored = mesh.has_tangents().then(|| Surface::new(&asset.geometry, ShadingSettings::of(TangentSpace::File)));
    let mut seen = FxHashSet::default();
    for (SeamEdge { edge, .. }, segments) in sampled.iter().zip(&mut by_edge) {
        let mut key = edge.sides.map(|side| texel_key(side.map(|corner| mesh.uv(corner as usize))));
        key.sort_unstable();
        let is_copy = !seen.insert(key);
        let is_broken = |stored: &Surface| edge.faces(mesh).into_iter().any(|face| has_broken_tangents(stored, face));
        for segment in segments {
            segment.has_broken_tangents = stored.as_ref().is_some_and(is_broken);
            (segment.is_copy, segment.length) = (is_copy, segment.length * stands_for);
        }
    }
    by_edge.into_iter().flatten().collect()
}

fn cut_up(asset: &Asset, surface: &Surface, seam: &SeamEdge, max_samples: usize, inset: f32) -> Vec<Segment> {
    let (edge, sides) = (seam.edge, Side::both(surface, seam.edge.sides));
    let (texels, strips) = (sample_count(asset, &sides), Strip::both(asset, &sides));
    let points: Vec<f32> = steps(texels.min(max_samples)).collect();
    let [a, b] = sides.each_ref().map(|side| asset.material_of(side.patch.face));
    let segment = |positions: &[f32]| {
        let samples: Vec<SeamSample> = positions.iter().map(|&t| SeamSample::new(&strips, t, inset)).collect();
        let tilts = samples.iter().flat_map(|sample| sample.read).map(|texel| degrees_between(texel, Vec3::Z));
        let (part, floor) =
            (positions.len() as f32 / points.len() as f32, mean(positions.iter().map(|&t| noise_floor_at(&strips, t))));
        Segment {
            edge,
            is_intended: seam.is_intended(),
            length: edge.length * part,
            length_in_texels: texels as f32 * part,
            // With an inset, the two sides are read further apart, so the map may change more between them.
            floor: floor + 2.0 * inset * (floor - ROUNDING_DEGREES),
            tilt: mean(tilts),
            bend: if edge.breaks.normal { bend(asset, &edge) } else { 0.0 },
            is_own: a.map == b.map || (a.tile_of.is_some() && a.tile_of == b.tile_of),
            is_copy: false,
            has_broken_tangents: false,
            samples,
        }
    };
    points.chunks(SAMPLES_PER_SEGMENT).map(segment).collect()
}

/// The segments that count for one measurement.
pub struct Selection<'a>(pub Vec<&'a Segment>);

impl<'a> Selection<'a> {
    pub fn of(segments: &'a [Segment], counts: impl Fn(&Segment) -> bool) -> Self {
        Self(segments.iter().filter(|segment| counts(segment)).collect())
    }

    /// Returns each segment's mean seam angle on a surface, with `undo` applied to the texels first.
    pub fn angles(&self, asset: &Asset, surface: &Surface, undo: impl Fn(Vec3) -> Vec3 + Sync) -> Vec<f32> {
        self.0.par_iter().with_min_len(64).map(|segment| segment.angle(asset, surface, &undo)).collect()
    }

    /// Returns the mean of `value` over the segments, weighted by their length.
    pub fn mean(&self, value: impl Fn(&Segment) -> f32) -> f32 {
        self.mean_of(self.0.iter().map(|segment| value(segment)))
    }

    /// Returns the mean of `values`, which has one value for each segment, weighted by the segments' length.
    pub fn mean_of(&self, values: impl IntoIterator<Item = f32>) -> f32 {
        weighted_mean(values.into_iter().zip(self.0.iter().map(|segment| segment.length)))
    }

    pub fn length(&self) -> f32 {
        self.0.iter().map(|segment| segment.length).sum()
    }

    /// Returns the segments' edges, each weighted by how far its seam angle falls from `before` to `after`.
    pub fn places(&self, asset: &Asset, before: &[f32], after: &[f32]) -> Places {
        Places::of_edges(asset, self.0.iter().enumerate().map(|(i, segment)| (segment.edge, before[i] - after[i])))
    }
}
