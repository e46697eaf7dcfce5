//! The map's flat leans to one side, by an offset or by a tone curve.

use glam::{Vec2, Vec3};

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::Remedy;
use crate::analysis::seam_angle::ROUNDING_DEGREES;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Curve, Decoding, Encoding, sample_colors, sample_texels};
use crate::support::math::{degrees_between, mean, quantile, share, subsample};
use crate::support::words::percent;

/// A vector that leans by more, about 6°, may be a slope that was meant, so more than its share must speak for it.
const MAX_PLAIN_LEAN: f32 = 0.1;
/// About 20°.
const MAX_LEAN: f32 = 0.35;
/// One value must fill this much of the used texels, or of the unused ones, to be the map's flat.
const MIN_SHARE: f32 = 0.25;
/// 127 and 128 are equally near to flat, and as near as 8 bits can be.
const MIN_DEGREES: f32 = 0.5;
/// A sound map's median or background may lean by this much.
const MIN_DEGREES_OF_A_GUESS: f32 = 2.0;
/// A guess may be off by this much.
const DOUBT_DEGREES: f32 = 1.0;
/// A curve bends red and green alike, so they differ by less than this.
const SAME_IN_BOTH: f32 = 0.04;
const PARTS_A_SIDE: usize = 4;
const ADVICE: &str = "Keep colour profiles and Levels away from the map (Blender: Color Space set to Non-Color), and fill flat areas with 128, 128, 255.";

pub fn find(case: &Case) -> Option<Finding> {
    let commonest = commonest_near_flat(case.vectors(), case.colors.sampled.len());
    if let Some((flat, area)) = commonest.filter(|(flat, _)| flat.length() < MAX_PLAIN_LEAN) {
        return of_flat_areas(case, flat, area);
    }
    let median = case.colors.median(case.meaning.decoding).truncate();
    let guesses = [commonest.map(|(flat, _)| flat), background(case), Some(median)].into_iter().flatten();
    let mut leaning = guesses.filter(|&flat| degrees_of(flat) > MIN_DEGREES_OF_A_GUESS && flat.length() < MAX_LEAN);
    leaning.find_map(|flat| of_the_whole_map(case, flat, median))
}

fn degrees_of(flat: Vec2) -> f32 {
    degrees_between(flat.extend(1.0), Vec3::Z)
}

fn bytes_of(flat: Vec2) -> [u8; 2] {
    flat.to_array().map(|c| (c * 127.5 + 128.0) as u8)
}

/// With its share of `total` texels.
fn commonest_near_flat(vectors: impl Iterator<Item = Vec3>, total: usize) -> Option<(Vec2, f32)> {
    // For each red and green byte: how many texels hold them, and the first one's lean.
    let mut counts = vec![(0_u32, Vec2::ZERO); 1 << 16];
    for lean in vectors.filter(|v| v.z > 0.0).map(Vec3::truncate).filter(|lean| lean.length() < MAX_LEAN) {
        let (count, first) = &mut counts[usize::from(u16::from_be_bytes(bytes_of(lean)))];
        *first = if *count == 0 { lean } else { *first };
        *count += 1;
    }
    let (count, flat) = counts.into_iter().filter(|(count, _)| *count > 0).max_by_key(|(count, _)| *count)?;
    Some((flat, count as f32 / total as f32)).filter(|(_, area)| *area >= MIN_SHARE)
}

/// Bakers fill what lies outside the islands with flat.
fn background(case: &Case) -> Option<Vec2> {
    let unused = sample_colors(&case.map().raster, 10_000, |texel| !case.chart.coverage.has(texel));
    let vectors = unused.iter().map(|&color| case.meaning.decoding.vector(color));
    commonest_near_flat(vectors, unused.len()).map(|(flat, _)| flat)
}

fn of_flat_areas(case: &Case, flat: Vec2, area: f32) -> Option<Finding> {
    let lean = Some(degrees_of(flat)).filter(|&lean| lean >= MIN_DEGREES)?;
    let [red, green] = bytes_of(flat);
    let message = format!(
        "Flat areas ({} of the map) hold {red}, {green} in red and green, not 128, 128. They lean by {lean:.1}°, and a mirror line doubles that.",
        percent(area)
    );
    // An even lean is seen where it ends: as a step at each cut.
    let effect = Effect::new(lean - ROUNDING_DEGREES, area, case.chart.part).as_step().at_most_a_warning();
    Some(
        Finding::new(Code::NeutralBias, effect, message, ADVICE)
            .seen_in(BestView::Reflection)
            .undone_by(remedy_for(case, flat).0),
    )
}

/// A busy map has no flat areas to read, so a guess is believed only if undoing it restores the vectors' length or
/// closes the seams, or if the background or all parts of the map agree on it.
fn of_the_whole_map(case: &Case, flat: Vec2, median: Vec2) -> Option<Finding> {
    let (remedy, restores_lengths) = remedy_for(case, flat);
    let gain = case.seam_gain_of(&remedy);
    let closes_seams = gain.after < 0.6 * gain.before && gain.before - gain.after > MIN_DEGREES_OF_A_GUESS;
    let is_seconded = flat != median && flat.distance(median) < 0.35 * flat.length();
    let opens_seams = !case.is_tiling() && gain.after < 0.97 * gain.before;
    let effect = match () {
        () if restores_lengths => case.effect_of(&remedy),
        () if is_seconded || (leans_all_over(case, flat) && (is_alike_in_both(flat) || opens_seams)) => {
            Effect::new(degrees_of(flat) - DOUBT_DEGREES, 1.0, case.chart.part).or_if_larger(if closes_seams {
                case.effect_of_gain(&gain)
            } else {
                Effect::NONE
            })
        }
        () if closes_seams => case.effect_of_gain(&gain),
        // Shingles and scales lean on average, and are meant to.
        () if case.chart.wraps && flat == median => Effect::NONE,
        () => return None,
    };
    let message = if let Remedy::UndoCurve(Curve::Power { flat: byte }) = remedy {
        format!(
            "A tone curve has moved flat from 128 to {byte}, so every normal leans the same way, by about {:.1}°.",
            degrees_of(flat)
        )
    } else {
        let [red, green] = bytes_of(flat);
        format!(
            "The whole map leans by {:.1}°: it centres on {red}, {green} in red and green, not 128, 128. A mirrored piece leans the other way.",
            degrees_of(flat)
        )
    };
    let finding = Finding::new(Code::NeutralBias, effect.at_most_a_warning(), message + &gain.in_words(), ADVICE);
    Some(finding.at_edges(&case.asset, gain.edges).seen_in(BestView::Reflection).undone_by(remedy))
}

fn is_alike_in_both(flat: Vec2) -> bool {
    (flat.x - flat.y).abs() < SAME_IN_BOTH.min(0.4 * flat.length())
}

/// Whether nearly every part of the map centres on this lean. The slopes of a shape point other ways in other parts.
fn leans_all_over(case: &Case, flat: Vec2) -> bool {
    let (map, mut parts) = (case.map(), vec![Vec::new(); PARTS_A_SIDE * PARTS_A_SIDE]);
    let (width, height) = (map.raster.width, map.raster.height);
    for texel in sample_texels(&map.raster, 20_000).filter(|&texel| case.chart.coverage.has(texel)) {
        let (column, row) = (texel % width * PARTS_A_SIDE / width, texel / width * PARTS_A_SIDE / height);
        parts[row * PARTS_A_SIDE + column].push(map.texel(texel).truncate());
    }
    parts.retain(|part| part.len() > 100);
    let median = |part: &Vec<Vec2>| Vec2::from([0, 1].map(|axis| quantile(part.iter().map(|lean| lean[axis]), 0.5)));
    parts.len() >= PARTS_A_SIDE
        && share(parts.iter().map(|part| median(part).distance(flat) < 0.6 * flat.length())) > 0.7
}

/// The offset or the curve that leaves the vectors nearest to unit length, and whether it clearly restores that.
fn remedy_for(case: &Case, flat: Vec2) -> (Remedy, bool) {
    let (decoding, colors) = (case.meaning.decoding, subsample(&case.colors.sampled, 3000));
    let error = |decoding: Decoding| mean(colors.iter().map(|&color| (decoding.vector(color).length() - 1.0).abs()));
    let may_be_a_curve =
        is_alike_in_both(flat) && decoding.curve == Curve::None && decoding.encoding == Encoding::Signed;
    let middle = bytes_of(Vec2::splat(flat.element_sum() / 2.0))[0];
    let curves =
        (middle - 1..=middle + 1).filter(|_| may_be_a_curve).map(|flat| Remedy::UndoCurve(Curve::Power { flat }));
    let trials = [Remedy::UndoLean(flat)]
        .into_iter()
        .chain(curves)
        .map(|remedy| (error(case.meaning.after(&remedy).decoding), remedy));
    let (after, remedy) = trials.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the offset is always tried");
    (remedy, after < 0.4 * error(decoding))
}
