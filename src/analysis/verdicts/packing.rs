//! Whether an image holds a normal's X and Y among other data, or in a form that must be undone.

use glam::{Vec2, Vec3, Vec4};

use crate::analysis::case::Case;
use crate::analysis::witnesses::curl::Curl;
use crate::analysis::witnesses::lengths::Colors;
use crate::analysis::witnesses::relief::Relief;
use crate::analysis::witnesses::stitches::{CLOSED, Stitches};
use crate::analysis::witnesses::{HINT, SURE, pooled};
use crate::model::normal_map::{ALPHA, Axes, Decoding, Encoding, Flip, NormalMap, Packing, sample_colors};
use crate::support::math::{mean, quantile, share};

const SAMPLES: usize = 8000;
/// The median of X or Y lies this near to the middle of its channel.
const CENTRED: f32 = 0.08;
/// A channel that strays less than this from its median holds no data.
const ROUNDING: f32 = 1.5 / 255.0;
/// A vector that was rounded to 8 bits is this near to unit length.
const EXACT_LENGTH: f32 = 0.012;
/// The channels of a photograph follow one another more closely than this, and X and Y do not.
const MAX_CORRELATION: f32 = 0.7;
/// A filtered map's blue dips too, but on texels that are all but flat it stays above this.
const MIN_BLUE: f32 = 0.8;
/// The pairs of channels that may hold X and Y, in that order, the commonest first.
const LANES: [[usize; 2]; 6] = [[0, 1], [ALPHA, 1], [ALPHA, 2], [1, 2], [0, 2], [ALPHA, 0]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Packed(Packing),
    /// Y is there, and X was in an alpha channel that the file no longer has.
    XIsLost,
}

/// A sample of the texels that the mesh uses, black and white ones too.
struct Sample(Vec<Vec4>);

pub fn hear(case: &Case) -> Option<Verdict> {
    let map = case.map();
    if matches!(map.decoding.encoding, Encoding::XInAlpha | Encoding::Raw) {
        return None;
    }
    let sample = Sample(sample_colors(&map.raster, SAMPLES, |texel| case.chart.coverage.has(texel)));
    if sample.0.is_empty() {
        return None;
    }
    if sample.has_lost_x() {
        return Some(Verdict::XIsLost);
    }
    let packing = if sample.is_premultiplied() {
        Some(Packing::Premultiplied)
    } else if sample.has_signed_bytes() && evidence_for(case, Packing::SignedBytes) >= SURE {
        Some(Packing::SignedBytes)
    } else if map.decoding.encoding == Encoding::Signed || sample.varies(ALPHA) {
        sample
            .lanes_by_length()
            .map(Packing::Lanes)
            .or_else(|| lanes_by_relief(case, &sample))
            .or_else(|| alpha_in_place_of_red(case, &sample))
    } else {
        None
    };
    packing.map(Verdict::Packed)
}

/// Without a Z to check them against, two channels must behave as the slopes of a surface do.
fn lanes_by_relief(case: &Case, sample: &Sample) -> Option<Packing> {
    let decoding = case.meaning.decoding;
    let is_unreadable = case.colors.valid(decoding) < 0.9 || !case.colors.face_outward(decoding);
    let is_plain_mix_up = sample.exact_share([0, 1, 2]) > 0.9;
    let has_mask_in_blue = sample.blue_is_a_mask();
    if (!is_unreadable || is_plain_mix_up) && !has_mask_in_blue {
        return None;
    }
    let is_candidate = |&lanes: &[usize; 2]| sample.may_be_x_and_y(lanes) && (lanes != [0, 1] || sample.blue_is_data());
    let keeps_z = sample.may_be_x_and_y([0, 1]) && !sample.blue_is_data();
    let tried = LANES.into_iter().filter(|_| !keeps_z).filter(is_candidate).map(Packing::Lanes);
    let heard = tried.map(|packing| (packing, evidence_for(case, packing))).filter(|(_, evidence)| *evidence >= SURE);
    heard.reduce(|best, next| if next.1 > 1.2 * best.1 { next } else { best }).map(|(packing, _)| packing)
}

/// Data in red that stays near the middle passes for X, and on a calm map it spoils no length.
fn alpha_in_place_of_red(case: &Case, sample: &Sample) -> Option<Packing> {
    let lanes = Some([ALPHA, 1]).filter(|&lanes| sample.varies(ALPHA) && sample.may_be_x_and_y(lanes))?;
    let [in_alpha, in_red] = [lanes, [0, 1]].map(|lanes| evidence_for(case, Packing::Lanes(lanes)));
    (in_alpha >= SURE && in_red < HINT.max(in_alpha / 3.0)).then_some(Packing::Lanes(lanes))
}

/// How surely the unpacked image is a normal map, whichever way its axes run.
fn evidence_for(case: &Case, packing: Packing) -> f32 {
    let map = NormalMap { decoding: Decoding { packing, ..Decoding::default() }, ..case.map().clone() };
    let curl = Curl::measure(&Relief::of(&map, &case.chart.coverage)).votes();
    let swapped = [Axes::ALL[4], Axes::ALL[5]];
    let by_curl = curl.for_green_up().abs().max(curl.favours(swapped[0], swapped[1]).abs());
    let cuts_meet = Stitches::on_soft_cuts(case).openness(&map, Vec2::ZERO) < CLOSED;
    let by_mesh = case.kinks().alignment(&map, Flip::None).of_the_weaker_axis().max(if cuts_meet { SURE } else { 0.0 });
    // Other data is hardly ever at its very middle in two channels at once, over much of an image.
    let is_flat = |color: Vec4| map.decoding.vector(color).truncate().abs().max_element() < 2.0 * ROUNDING;
    let flat = share(sample_colors(&map.raster, SAMPLES, |_| true).into_iter().map(is_flat));
    pooled([by_curl, by_mesh, if (0.1..0.98).contains(&flat) { SURE - 1.0 } else { 0.0 }])
}

impl Sample {
    fn median(&self, lane: usize) -> f32 {
        quantile(self.0.iter().map(|color| color[lane]), 0.5)
    }

    fn varies(&self, lane: usize) -> bool {
        let median = self.median(lane);
        share(self.0.iter().map(|color| (color[lane] - median).abs() > ROUNDING)) > 0.02
    }

    fn is_centred(&self, lane: usize) -> bool {
        (self.median(lane) - 0.5).abs() < CENTRED
    }

    fn may_be_x_and_y(&self, lanes: [usize; 2]) -> bool {
        let middle = Vec2::from(lanes.map(|lane| mean(self.0.iter().map(|color| color[lane]))));
        let points = || self.0.iter().map(|color| Vec2::from(lanes.map(|lane| color[lane])));
        let moments: Vec3 = points().map(|p| p - middle).map(|d| Vec3::new(d.x * d.y, d.x * d.x, d.y * d.y)).sum();
        lanes.iter().all(|&lane| self.is_centred(lane))
            && moments.x.abs() < MAX_CORRELATION * (moments.y * moments.z).sqrt()
            && share(points().map(|p| (p * 2.0 - 1.0).length() < 1.05)) > 0.97
    }

    /// The share of texels on which three channels make a unit vector, to within rounding.
    fn exact_share(&self, lanes: [usize; 3]) -> f32 {
        let length = |color: &Vec4| (Vec3::from(lanes.map(|lane| color[lane])) * 2.0 - 1.0).length();
        share(self.0.iter().map(|color| (length(color) - 1.0).abs() < EXACT_LENGTH))
    }

    /// Where alpha and two of the colours make unit vectors, and the three colours do not.
    fn lanes_by_length(&self) -> Option<[usize; 2]> {
        let least = (self.exact_share([0, 1, 2]) + 0.15).max(0.9);
        let has_z = |&[x, y]: &[usize; 2]| (0..ALPHA).any(|z| z != y && self.exact_share([x, y, z]) >= least);
        LANES.into_iter().filter(|lanes| lanes[0] == ALPHA && self.may_be_x_and_y(*lanes)).find(has_z)
    }

    /// Where X and Y are all but flat, Z would be 1. Short vectors leave it low too, but evenly so.
    fn blue_is_data(&self) -> bool {
        let is_flat = |color: &&Vec4| (Vec2::new(color.x, color.y) - 0.5).length() < 0.1;
        let blue = |share: f32| quantile(self.0.iter().filter(is_flat).map(|color| color.z), share);
        (blue(0.5) < MIN_BLUE || blue(0.1) < 0.55) && blue(0.95) - blue(0.05) > 0.05
    }

    /// Black and white in blue passes for Z, and for Z turned inward. But it stays black where X and Y lean.
    fn blue_is_a_mask(&self) -> bool {
        let is_steep = |color: &&Vec4| (Vec2::new(color.x, color.y) - 0.5).length() > 0.06;
        let inward: Vec<bool> =
            self.0.iter().filter(is_steep).filter(|color| color.z < 0.5).map(|color| color.z == 0.0).collect();
        inward.len() >= 10 && share(inward) > 0.9
    }

    /// As the two-channel textures of Unity are, once they are saved without alpha.
    fn has_lost_x(&self) -> bool {
        let red_is_filler = !self.varies(0) && (self.median(0) - 0.5).abs() > 0.45;
        let blue_repeats_green = share(self.0.iter().map(|color| (color.y - color.z).abs() < 0.04)) > 0.95;
        red_is_filler && blue_repeats_green && self.is_centred(1) && self.varies(1) && !self.varies(ALPHA)
    }

    fn is_premultiplied(&self) -> bool {
        let seen: Vec<Vec4> = self.0.iter().copied().filter(|color| (0.15..0.97).contains(&color.w)).collect();
        if seen.len() * 20 < self.0.len() {
            return false;
        }
        let (colors, divided) =
            (Colors { sampled: seen, blank: 0.0 }, Decoding { packing: Packing::Premultiplied, ..Decoding::default() });
        colors.valid(divided) > (colors.valid(Decoding::default()) + 0.3).max(0.7) && colors.face_outward(divided)
    }

    /// Small leans then lie at both ends of the range, and next to none in its middle.
    fn has_signed_bytes(&self) -> bool {
        let is_at_both_ends = |lane: usize| {
            let between = |low: f32, high: f32| share(self.0.iter().map(|color| (low..=high).contains(&color[lane])));
            let (right, left) = (between(0.001, 0.25), between(0.75, 1.0));
            right.min(left) > 0.1 * (right + left) && between(0.375, 0.625) < 0.15 * (right + left)
        };
        let is_grey = share(self.0.iter().map(|color| color.x == color.y && color.y == color.z)) > 0.9;
        is_at_both_ends(0) && is_at_both_ends(1) && !is_grey
    }
}
