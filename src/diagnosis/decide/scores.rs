//! Puts the measurements of the channel order on one scale, as z-scores. A score of 0 means that they cannot tell.

use glam::{Mat2, Vec4};

use crate::diagnosis::measure::cavities::Cavities;
use crate::diagnosis::measure::curl::Curl;
use crate::diagnosis::measure::seams::SeamOrders;
use crate::diagnosis::measure::z_score::{Alignment, OrderScores};
use crate::diagnosis::thresholds::Thresholds;
use crate::model::asset::Property;
use crate::model::normal_map::Axes;
use crate::support::math::weighted_mean;

/// Combines several z-scores into one. Their signed squares add, as log-likelihoods do, so a score of 0 changes
/// nothing.
pub fn pooled(scores: impl IntoIterator<Item = f32>) -> f32 {
    let sum: f32 = scores.into_iter().map(|score| score * score.abs()).sum();
    sum.abs().sqrt().copysign(sum)
}

pub fn pooled_orders(all: &[OrderScores]) -> OrderScores {
    OrderScores::from_fn(|a, b| pooled(all.iter().map(|scores| scores.favours(a, b))))
}

/// The order of the channels that an alignment favours, and its score.
pub fn best_order(alignment: Alignment, table: &Thresholds) -> (Axes, f32) {
    let merit =
        |axes: Axes| alignment.strength(axes) * if axes.is_swapped { table.channels.swap_discount } else { 1.0 };
    let best = Axes::ALL.into_iter().rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or_default();
    (best, alignment.strength(best))
}

pub fn of_alignment(alignment: Alignment) -> OrderScores {
    OrderScores::from_fn(|a, b| alignment.along(a.undo_matrix() - b.undo_matrix()))
}

/// Returns the seams' scores for the channel orders. A score counts in full only if the order clearly closes the seams.
pub fn of_seams(seams: &SeamOrders, table: &Thresholds) -> OrderScores {
    OrderScores::from_fn(|a, b| {
        seams.scores.favours(a, b) * (seams.saving(a, b).abs() / table.channels.clear_seam_ratio.ln()).min(1.0)
    })
}

/// Returns the curl's score for order `a` against `b` at one scale. With thousands of samples, it is stretched UVs and
/// padding that limit the evidence, and not chance.
pub fn of_curl_at(curl: &Curl, a: Axes, b: Axes, table: &Thresholds) -> f32 {
    let (contrast, limits) = (curl.contrast(a, b), &table.channels);
    let is_for_swap = a.is_swapped != b.is_swapped && (if contrast > 0.0 { a } else { b }).is_swapped;
    let sure = if is_for_swap { limits.sure_curl_for_swaps } else { limits.sure_curl };
    (table.scores.sure * contrast.abs() / sure)
        .min(curl.z_score(a, b).abs())
        .min(limits.max_from_detail)
        .copysign(contrast)
}

/// Returns the curl's scores as a mean over the scales, so that fine grain alone decides nothing when the larger shapes
/// favour neither order. A score is 0 where two scales give strong evidence for opposite answers.
pub fn of_curl(scales: &[Curl], table: &Thresholds) -> OrderScores {
    let weight = |curl: &Curl| (curl.samples as f32 / table.channels.ample_curl_samples as f32).min(1.0);
    OrderScores::from_fn(|a, b| {
        let all = || scales.iter().map(|curl| (of_curl_at(curl, a, b, table), weight(curl)));
        let is_split = [1.0, -1.0].into_iter().all(|sign| all().any(|(score, _)| score * sign >= table.scores.sure));
        if is_split { 0.0 } else { weighted_mean(all()) }
    })
}

/// Returns how the map aligns with a texture's cavities, at the scale where they match best. Painted light and dirt
/// limit this evidence more than chance does.
pub fn cavity_alignment(scales: &[Cavities], table: &Thresholds) -> Alignment {
    let of_scale = |scale: &Cavities| {
        let by_size =
            Vec4::from(scale.correlations.to_cols_array()) * (table.scores.sure / table.channels.sure_cavities);
        let by_chance = Vec4::from(scale.scores.0.to_cols_array());
        Alignment(Mat2::from_cols_array(&by_size.abs().min(by_chance.abs()).copysign(by_size).to_array()))
    };
    let score = |alignment: &Alignment| best_order(*alignment, table).1;
    scales.iter().map(of_scale).max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(Alignment::NONE)
}

/// Returns the cavities' scores for the channel orders. Mortar and dust are lighter than the grooves that they lie in,
/// so colour is only weak evidence for telling a dent from a bump.
pub fn of_cavities(texture: Property, alignment: Alignment, table: &Thresholds) -> OrderScores {
    let (signed, limits) = (of_alignment(alignment), &table.channels);
    OrderScores::from_fn(|a, b| {
        let score = match texture {
            Property::Occlusion => signed.favours(a, b),
            _ if a == b.opposite() => {
                alignment.strength(a).clamp(-limits.max_sign_from_color, limits.max_sign_from_color)
            }
            _ => (alignment.strength(a).abs() - alignment.strength(b).abs()) * std::f32::consts::FRAC_1_SQRT_2,
        };
        score.clamp(-limits.max_from_detail, limits.max_from_detail)
    })
}

/// Says how strong the evidence of a z-score is, whatever its sign.
pub fn evidence_in_words(score: f32, table: &Thresholds) -> String {
    let strength = match score.abs() {
        size if size >= table.scores.sure => "strong",
        size if size >= table.scores.hint => "weak",
        _ => "no",
    };
    format!("{strength} evidence, z-score {:.1}", score.abs())
}

/// Completes a sentence that names what a z-score favours: the first `answer` if it is positive, and otherwise the second.
pub fn finding_in_words(subject: &str, score: f32, answers: [&str; 2], table: &Thresholds) -> String {
    let answer = if score.abs() < table.scores.hint { "do not tell" } else { answers[usize::from(score < 0.0)] };
    format!("{subject} {answer} ({}).", evidence_in_words(score, table))
}
