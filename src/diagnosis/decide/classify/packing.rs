//! Whether an image holds a normal's X and Y among other data, or in a form that must be undone.

use glam::IVec2;

use super::image::faces_outward;
use crate::diagnosis::decide::scores;
use crate::diagnosis::decide::scores::{best_order, pooled};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::measure::channels::{ChannelStats, PairStats};
use crate::diagnosis::measure::continuity::UvSeamKind;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::{PackingLimits, Thresholds};
use crate::model::normal_map::{ALPHA, Axes, Decoding, Encoding, Flip, Packing};

/// The pairs of channels that may hold X and Y, in that order, the commonest first.
const LANES: [[usize; 2]; 6] = [[0, 1], [ALPHA, 1], [ALPHA, 2], [1, 2], [0, 2], [ALPHA, 0]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packed {
    As(Packing),
    /// The image holds Y, but X was in an alpha channel that the file no longer has.
    WithoutX,
}

pub fn classify(map: &MapMeasurements, table: &Thresholds) -> Option<Packed> {
    if matches!(map.facts.encoding, Encoding::XInAlpha | Encoding::Raw) {
        return None;
    }
    let image = Classifier { map, table, limits: &table.packing, channels: map.channels() };
    let packing = if image.has_lost_x() {
        return Some(Packed::WithoutX);
    } else if image.is_premultiplied() {
        Some(Packing::Premultiplied)
    } else if image.has_signed_bytes() {
        Some(Packing::SignedBytes)
    } else if map.facts.encoding != Encoding::Signed && !image.varies(ALPHA) {
        None
    } else if let Some(lanes) = image.lanes_by_length() {
        Some(Packing::Lanes(lanes))
    } else if let Some(lanes) = image.lanes_by_slopes() {
        Some(Packing::Lanes(lanes))
    } else if image.has_x_in_alpha() {
        Some(Packing::Lanes([ALPHA, 1]))
    } else {
        image.has_light_data_in_blue().then_some(Packing::Lanes([0, 1]))
    };
    packing.map(Packed::As)
}

struct Classifier<'a> {
    map: &'a MapMeasurements,
    table: &'a Thresholds,
    limits: &'a PackingLimits,
    channels: ChannelStats,
}

impl Classifier<'_> {
    fn varies(&self, lane: usize) -> bool {
        self.channels.varying[lane] > self.limits.min_varying
    }

    fn is_centred(&self, lane: usize) -> bool {
        (self.channels.median[lane] - 0.5).abs() < self.limits.centred
    }

    fn may_be_x_and_y(&self, lanes: [usize; 2]) -> bool {
        let fits = |pair: PairStats| {
            pair.correlation.abs() < self.limits.max_correlation && pair.in_circle > self.limits.min_in_circle
        };
        lanes.iter().all(|&lane| self.is_centred(lane)) && fits(self.map.channel_pair(lanes))
    }

    /// Whether the image looks like one of Unity's two-channel textures that was saved without its alpha.
    fn has_lost_x(&self) -> bool {
        let red_is_filler = !self.varies(0) && (self.channels.median.x - 0.5).abs() > self.limits.filler;
        let blue_repeats_green = self.channels.blue_is_green > self.limits.min_blue_is_green;
        red_is_filler && blue_repeats_green && self.is_centred(1) && self.varies(1) && !self.varies(ALPHA)
    }

    fn is_premultiplied(&self) -> bool {
        if self.channels.translucent < self.limits.min_translucent {
            return false;
        }
        let divided = self.map.translucent_texels(Decoding { packing: Packing::Premultiplied, ..Decoding::default() });
        let needed = self.map.translucent_texels(Decoding::default()).valid + self.limits.min_gain_by_dividing;
        divided.valid > needed.max(self.table.texels.mostly_valid) && faces_outward(&divided, self.table)
    }

    /// Whether signed bytes were saved as unsigned ones. Small tilts then lie at both ends of the range, and almost
    /// none in its middle.
    fn has_signed_bytes(&self) -> bool {
        let ChannelStats { low, middle, high, .. } = self.channels;
        let is_at_both_ends = low.min(high).cmpgt(self.limits.min_at_each_end * (low + high)).all()
            && middle.cmplt(self.limits.max_in_middle * (low + high)).all();
        is_at_both_ends
            && self.map.texels(self.map.interpretation.decoding).grey <= self.table.texels.mostly_grey
            && self.score_for(Packing::SignedBytes) >= self.table.scores.sure
    }

    /// Returns the channels of X and Y if alpha and two of the colours make unit vectors, and the three colours do not.
    fn lanes_by_length(&self) -> Option<[usize; 2]> {
        for [x, y] in LANES.into_iter().filter(|lanes| lanes[0] == ALPHA) {
            for z in (0..ALPHA).filter(|&z| z != y) {
                if self.may_be_x_and_y([x, y])
                    && self.map.unit_share([x, y, z]) >= self.limits.mostly_unit.max(self.map.unit_share([0, 1, 2]))
                {
                    return Some([x, y]);
                }
            }
        }
        None
    }

    /// Returns the two channels that behave as the slopes of a surface do, for an image with no Z to check them
    /// against.
    fn lanes_by_slopes(&self) -> Option<[usize; 2]> {
        let (stored, limits) = (self.map.texels(self.map.interpretation.decoding), self.limits);
        let is_readable = stored.valid
            >= if faces_outward(&stored, self.table) { limits.mostly_unit } else { self.table.texels.valid };
        // A black and white mask in blue can pass for Z and for inward Z. Unlike Z, it stays black where X and Y tilt.
        let blue_is_a_mask =
            self.channels.dark_blue >= limits.min_mask_texels && self.channels.black_blue > limits.min_black_in_mask;
        if !blue_is_a_mask && (is_readable || self.map.unit_share([0, 1, 2]) > limits.mostly_unit) {
            return None;
        }
        // Where X and Y are nearly flat, Z would be 1. Short vectors leave blue low there too, but evenly so.
        let [lowest, low, median, highest] = self.map.blue_when_flat();
        let blue_is_data =
            (median < limits.min_median_blue || low < limits.min_low_blue) && highest - lowest > limits.min_blue_range;
        if !blue_is_data && self.may_be_x_and_y([0, 1]) {
            return None;
        }
        let mut best = (None, 0.0);
        for lanes in LANES {
            let score = if self.may_be_x_and_y(lanes) { self.score_for(Packing::Lanes(lanes)) } else { 0.0 };
            best = if score >= self.table.scores.sure && score > best.1 { (Some(lanes), score) } else { best };
        }
        best.0
    }

    /// Whether blue holds light data such as occlusion, which is mostly near 1, as Z is. Unlike Z, it darkens where X
    /// and Y are flat and even, and it ignores their tilt.
    fn has_light_data_in_blue(&self) -> bool {
        let (stored, limits) = (self.map.texels(self.map.interpretation.decoding), self.limits);
        if !faces_outward(&stored, self.table) {
            return false;
        }
        let blue = self.map.calm_blue();
        blue.high > limits.min_open_blue
            && blue.high - blue.low > limits.min_calm_blue_range
            && blue.exact < limits.max_exact
            && self.score_for(Packing::Lanes([0, 1])) >= self.table.scores.sure
    }

    /// Whether X is in alpha although red looks plausible. Other data in red passes for X if it stays near the middle,
    /// and on a nearly flat map it leaves the lengths valid.
    fn has_x_in_alpha(&self) -> bool {
        if !self.varies(ALPHA) || !self.may_be_x_and_y([ALPHA, 1]) {
            return false;
        }
        let (in_alpha, levels) = (self.score_for(Packing::Lanes([ALPHA, 1])), &self.table.scores);
        in_alpha >= levels.sure && self.score_for(Packing::Lanes([0, 1])) < levels.hint
    }

    /// Returns the z-score for the unpacked image being a normal map, whichever way its axes run.
    fn score_for(&self, packing: Packing) -> f32 {
        let (unpacked, table, limits) = (self.map.after(&Fix::Unpack(packing, Axes::OPENGL)), self.table, self.limits);
        let curl = scores::of_curl(&unpacked.curl(), table);
        let by_curl = curl.for_green_up().abs().max(curl.favours(Axes::SWAPPED, Axes::ALL[5]).abs());
        let kinks = unpacked.kinks(Flip::None);
        let of_weaker_axis = kinks.weaker_axis(best_order(kinks, table).0);
        let uv_seams_meet = unpacked.openness(UvSeamKind::Smooth, IVec2::ZERO) < table.scores.closed_uv_seams;
        let by_mesh = of_weaker_axis.max(if uv_seams_meet { table.scores.sure } else { 0.0 });
        // Other data hardly ever has exactly the middle value in two channels at once over much of an image.
        let has_flat_areas = unpacked.exactly_flat_share() >= limits.min_flat;
        pooled([by_curl, by_mesh, if has_flat_areas { limits.from_flat_areas } else { 0.0 }])
    }
}
