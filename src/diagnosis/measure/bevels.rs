//! Measures bevels that were baked over hard edges. Each side of such a bevel tilts by half of the edge's bend, which
//! is the angle between its vertex normals.

use rayon::prelude::*;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::SeamEdge;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::segments::{Segment, Selection};
use crate::diagnosis::surface::seam_angle::{CLEAR_INSET, Side, Strip, gap, sample_count};
use crate::diagnosis::thresholds::EachEdge;
use crate::model::normal_map::weakened;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::support::math::{degrees_between, mean, quantile, steps, subsample, weighted_mean};

const MAX_EDGES: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub struct Bevels {
    pub segments: usize,
    pub length: f32,
    /// The mean noise floor of the segments.
    pub floor: f32,
    pub tilt: f32,
    /// The median, over the segments, of the map's slope divided by the slope that would close the edge.
    pub strength: f32,
}

pub fn hard_uv_seams<'a>(segments: &'a [Segment], limits: &EachEdge) -> Selection<'a> {
    Selection::of(segments, |segment| segment.is_evidence() && segment.bend > limits.bevel)
}

pub fn bevels(hard: &Selection) -> Bevels {
    let strength =
        |segment: &&Segment| segment.tilt.min(89.0).to_radians().tan() / (segment.bend / 2.0).to_radians().tan();
    Bevels {
        segments: hard.0.len(),
        length: hard.length(),
        floor: hard.mean(|segment| segment.floor),
        tilt: hard.mean(|segment| segment.tilt),
        strength: quantile(hard.0.iter().map(strength), 0.5),
    }
}

/// The factor on X and Y whose removal best closes the UV seams with hard edges.
#[derive(Clone, Debug)]
pub struct BestStrength {
    pub strength: f32,
    /// The share of those seams' length that closes once the factor is removed.
    pub closing: f32,
    /// The mean seam angles before and after the factor is removed.
    pub before: f32,
    pub after: f32,
    pub places: Places,
}

/// Searches for the best strength within about 25% of `guess`.
pub fn best_strength(
    asset: &Asset,
    surface: &Surface,
    hard: &Selection,
    guess: f32,
    limits: &EachEdge,
) -> BestStrength {
    let angles_at = |strength: f32| hard.angles(asset, surface, |texel| weakened(texel, strength));
    let trials = (-10..=10)
        .map(|step| guess * 1.025_f32.powi(step))
        .map(|strength| (strength, hard.mean_of(angles_at(strength))));
    let (strength, after) = trials.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are strengths to try");
    let [was, is] = [1.0, strength].map(angles_at);
    let is_closed =
        hard.0.iter().zip(&is).map(|(segment, &angle)| f32::from(angle < limits.closed_bevel * segment.bend));
    BestStrength {
        strength,
        closing: hard.mean_of(is_closed),
        places: hard.places(asset, &was, &is),
        before: hard.mean_of(was),
        after,
    }
}

/// The hard edges without a UV seam across which the map jumps, so that filtering smears the jump into a line.
#[derive(Clone, Debug)]
pub struct Smears {
    pub edges: usize,
    pub length: f32,
    /// The smeared edges' share of the length of all of the map's hard edges.
    pub share: f32,
    /// How much larger the angle between the sides is on the edge than a little way into the faces.
    pub degrees: f32,
    pub places: Places,
}

pub fn smears(
    asset: &Asset,
    seams: &[SeamEdge],
    shading: ShadingSettings,
    limits: &EachEdge,
    effort: Effort,
) -> Option<Smears> {
    let all: Vec<Edge> =
        seams.iter().map(|seam| seam.edge).filter(|edge| edge.breaks.normal && !edge.breaks.uv).collect();
    let (sample, surface) = (subsample(&all, effort.of(MAX_EDGES)), Surface::new(&asset.geometry, shading));
    let smeared: Vec<(Edge, f32)> = sample
        .par_iter()
        .with_min_len(64)
        .filter_map(|edge| Some((*edge, smear(asset, &surface, edge, limits)?)))
        .collect();
    let stands_for = all.len() as f32 / sample.len() as f32;
    let length = smeared.iter().map(|(edge, _)| edge.length).sum::<f32>() * stands_for;
    let hard = seams.iter().filter(|seam| seam.edge.breaks.normal).map(|seam| seam.edge.length);
    (!smeared.is_empty()).then(|| Smears {
        edges: (smeared.len() as f32 * stands_for) as usize,
        length,
        share: length / hard.sum::<f32>(),
        degrees: weighted_mean(smeared.iter().map(|(edge, degrees)| (*degrees, edge.length))),
        places: Places::of_edges(asset, smeared),
    })
}

fn smear(asset: &Asset, surface: &Surface, edge: &Edge, limits: &EachEdge) -> Option<f32> {
    let sides = Side::both(surface, edge.sides);
    let (points, strips) = (steps(sample_count(asset, &sides).min(16)), Strip::both(asset, &sides));
    let mean_gap = |inset: f32| mean(points.clone().map(|t| gap(asset, surface, &sides, t, inset)));
    let change = |from: &Strip, to: &Strip, inset: f32| {
        mean(points.clone().map(|t| degrees_between(from.texel(t, CLEAR_INSET), to.texel(t, inset))))
    };
    let jumps = || {
        let beside = mean(strips.iter().map(|strip| change(strip, strip, 3.0 * CLEAR_INSET)));
        change(&strips[0], &strips[1], CLEAR_INSET) > limits.smear_over_beside * beside
    };
    // On an intended hard edge, the sides differ as much a little way into the faces as on the edge itself.
    let on_edge = Some(mean_gap(0.0)).filter(|&gap| gap > limits.min_smear)?;
    let inside = mean_gap(CLEAR_INSET);
    (on_edge - inside > limits.min_smear && inside < limits.closed_inside * on_edge && jumps())
        .then_some(on_edge - inside)
}
