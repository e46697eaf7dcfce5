//! Measures the seam segments in MikkTSpace: which channel order closes them, and whether their sides match at all.

use glam::{FloatExt, Vec2, Vec3};
use rayon::prelude::*;

use super::z_score::{OrderScores, SignedSum};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::segments::{Segment, Selection};
use crate::diagnosis::surface::fold::Fold;
use crate::diagnosis::surface::seam_angle::Side;
use crate::diagnosis::thresholds::EachEdge;
use crate::model::normal_map::Axes;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{degrees_between, direction, weighted_mean};

/// An edge may open as far as it folds, but closed is likelier, so this share of the opening counts against an order.
const COST_OF_AN_INTENDED_EDGE: f32 = 0.25;
/// This is added to every cost. A seam that is closed under two channel orders is no evidence for either, however
/// consistently one of them gives the smaller angle.
const TRIVIAL_DEGREES: f32 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct SeamOrders {
    pub scores: OrderScores,
    /// For each order, the mean logarithm of the angle that it leaves unexplained.
    pub costs: [f32; 8],
}

impl SeamOrders {
    /// By how much the first order closes the seams better, as the logarithm of a ratio.
    pub fn saving(&self, first: Axes, second: Axes) -> f32 {
        self.costs[second.number()] - self.costs[first.number()]
    }
}

/// Scores the channel orders by how well they close the seams. Intended hard edges count too: they may open as far as
/// they fold, but not further, backwards or sideways. With `bevels_only`, only the corners that tilt steeply on both
/// sides count, as the bevel strips of a trim sheet do.
pub fn seam_orders(asset: &Asset, segments: &[Segment], bevels_only: bool, limits: &EachEdge) -> SeamOrders {
    let is_bevelled = |segment: &Segment| {
        let tilts = |texel: &Vec3| degrees_between(*texel, Vec3::Z) > limits.bevel_tilt * segment.bend;
        segment.bend > limits.corner && segment.samples.iter().flat_map(|sample| &sample.extrapolated).all(tilts)
    };
    let counts = |segment: &Segment| {
        if bevels_only { segment.is_own && !segment.is_copy && is_bevelled(segment) } else { segment.is_evidence() }
    };
    let (Selection(selected), surface) = (Selection::of(segments, counts), Surface::standard(&asset.geometry));
    let costs: Vec<(&Segment, [f32; 8])> =
        selected.par_iter().with_min_len(64).map(|&segment| (segment, costs_of(asset, &surface, segment))).collect();
    let weight = |segment: &Segment| segment.samples.len() as f32;
    let scores = OrderScores::from_fn(|a, b| {
        // A tilt that has another cause opens a whole edge in one direction. So when two opposite orders are compared,
        // which turn bumps into dents, each edge counts only once.
        let groups = costs.chunk_by(|first, second| a == b.opposite() && first.0.edge.sides == second.0.edge.sides);
        let saving =
            |(segment, costs): &(&Segment, [f32; 8])| (costs[b.number()] - costs[a.number()]) * weight(segment);
        groups.map(|group| group.iter().map(saving).sum()).collect::<SignedSum>().t_score()
    });
    let mean_cost = |order: usize| weighted_mean(costs.iter().map(|(segment, costs)| (costs[order], weight(segment))));
    SeamOrders { scores, costs: std::array::from_fn(mean_cost) }
}

/// Returns, for each channel order, how badly it fits a segment, as a logarithm.
fn costs_of(asset: &Asset, surface: &Surface, segment: &Segment) -> [f32; 8] {
    let (sides, fold) = (Side::both(surface, segment.edge.sides), Fold::of(asset, &segment.edge));
    // Any tilt opens a mirror line as a ridge or a groove would, so a fold excuses no opening there.
    let cost_of_an_intended_edge =
        if segment.edge.breaks.handedness && segment.is_smooth() { 1.0 } else { COST_OF_AN_INTENDED_EDGE };
    let mut sums = [Vec2::ZERO; 8];
    for sample in &segment.samples {
        let frames = sides.each_ref().map(|side| side.world_from_tangent(sample.t));
        for axes in Axes::ALL {
            let cost = |texels: [Vec3; 2]| {
                let [a, b] = [0, 1].map(|k| direction(frames[k] * axes.undo(texels[k])));
                fold.unexplained([a, b]).lerp(degrees_between(a, b), cost_of_an_intended_edge)
            };
            sums[axes.number()] += Vec2::new(cost(sample.read), cost(sample.extrapolated));
        }
    }
    // The smaller of the angles as read and as extrapolated counts, because a neighbouring island that bleeds in often
    // tilts the other way, as an inverted map would.
    sums.map(|sum| (sum.min_element() / segment.samples.len() as f32 + segment.floor + TRIVIAL_DEGREES).ln())
}

/// Mean values over some smooth UV seams.
#[derive(Clone, Copy, Debug)]
pub struct SmoothUvSeams {
    /// The mean noise floor.
    pub floor: f32,
    pub tilt: f32,
    /// The angle between the sides, with green up and with green down.
    pub gaps: Vec2,
}

pub fn smooth_uv_seams_of_the_map(segments: &[Segment]) -> Selection<'_> {
    Selection::of(segments, |segment| segment.is_evidence() && segment.is_smooth() && segment.edge.breaks.uv)
}

pub fn smooth_uv_seams(asset: &Asset, uv_seams: &Selection) -> SmoothUvSeams {
    let surface = Surface::standard(&asset.geometry);
    let gaps = [Axes::OPENGL, Axes::DIRECTX]
        .map(|axes| uv_seams.mean_of(uv_seams.angles(asset, &surface, |texel| axes.undo(texel))));
    SmoothUvSeams {
        floor: uv_seams.mean(|segment| segment.floor),
        tilt: uv_seams.mean(|segment| segment.tilt),
        gaps: gaps.into(),
    }
}

/// The smooth seams that stand out from the map's own detail, at full strength.
#[derive(Clone, Debug)]
pub struct OpenSeams {
    pub length: f32,
    pub length_in_texels: f32,
    /// The open seams' share of the length of all smooth seams.
    pub share: f32,
    /// The mean seam angle.
    pub degrees: f32,
    /// The part of the mean seam angle that the map's detail explains.
    pub explained: f32,
    /// The share of the smooth seams between this map and another material that is open.
    pub of_joins: f32,
    pub places: Places,
}

/// Selects the smooth seams that lie within one map, or between it and one of its `neighbours`.
pub fn smooth_seams<'a>(asset: &Asset, segments: &'a [Segment], neighbours: &[Option<usize>]) -> Selection<'a> {
    Selection::of(segments, |segment| {
        let [a, b] = segment.edge.faces(asset.mesh()).map(|face| asset.material_of(face).map);
        let is_counted = a == b || neighbours.contains(&a) || neighbours.contains(&b);
        is_counted && segment.is_smooth() && !segment.is_intended && !segment.has_broken_tangents
    })
}

/// Finds the `soft` segments that are open. `angles` has the seam angle of each of them.
pub fn open_seams(asset: &Asset, soft: &Selection, angles: &[f32], limits: &EachEdge) -> OpenSeams {
    let (surface, mut open) = (Surface::standard(&asset.geometry), Selection(Vec::new()));
    let (mut degrees, mut explained) = (Vec::new(), Vec::new());
    for (&segment, &angle) in soft.0.iter().zip(angles) {
        if angle > limits.open_floors * segment.floor + limits.open_margin {
            let by_detail = segment.floor + segment.busyness(asset, &surface);
            if angle > by_detail + limits.open_margin {
                open.0.push(segment);
                degrees.push(angle);
                explained.push(by_detail);
            }
        }
    }
    let joins = |selection: &Selection| {
        selection.0.iter().filter(|segment| !segment.is_own).map(|segment| segment.length).sum::<f32>()
    };
    let weighted =
        open.0.iter().enumerate().map(|(i, segment)| (segment.edge, (degrees[i] - explained[i]) * segment.length));
    OpenSeams {
        places: Places::of_edges(asset, weighted),
        length: open.length(),
        length_in_texels: open.0.iter().map(|segment| segment.length_in_texels).sum(),
        share: open.length() / soft.length().max(f32::MIN_POSITIVE),
        degrees: open.mean_of(degrees),
        explained: open.mean_of(explained),
        of_joins: joins(&open) / joins(soft).max(f32::MIN_POSITIVE),
    }
}
