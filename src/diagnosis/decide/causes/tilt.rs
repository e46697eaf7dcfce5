//! The map's flat value tilts to one side, because of an offset or a tone curve.

use glam::{Vec2, Vec3};

use crate::diagnosis::decide::cause::seams_in_words;
use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::tilt::bytes_of;
use crate::diagnosis::surface::seam_angle::ROUNDING_DEGREES;
use crate::model::normal_map::{Curve, Decoding, Encoding};
use crate::support::math::{degrees_between, share};

const ADVICE: &str = "Keep colour profiles and Levels away from the map (Blender: Color Space set to Non-Color), and fill flat areas with 128, 128, 255.";

pub fn decide(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    let limits = &table.tilt;
    let is_common = |(_, share): &(Vec2, f32)| *share >= limits.min_flat_share;
    let commonest = map.commonest_tilt().filter(is_common);
    if let Some((flat, share)) = commonest.filter(|(flat, _)| flat.length() < limits.max_plain) {
        return of_flat_areas(map, flat, share, table);
    }
    let median = map.texels(map.interpretation.decoding).median.truncate();
    let guesses = [commonest, map.background_tilt().filter(is_common)].into_iter().flatten().map(|(flat, _)| flat);
    for flat in guesses.chain([median]) {
        if degrees_of(flat) > limits.min_guess
            && let Some(cause) = of_the_whole_map(map, class, flat, median, table)
        {
            return Some(cause);
        }
    }
    None
}

fn degrees_of(flat: Vec2) -> f32 {
    degrees_between(flat.extend(1.0), Vec3::Z)
}

fn of_flat_areas(map: &MapMeasurements, flat: Vec2, share: f32, table: &Thresholds) -> Option<Cause> {
    let (tilt, [red, green]) = (degrees_of(flat), bytes_of(flat));
    if tilt < table.tilt.min {
        return None;
    }
    let message = format!(
        "Flat areas ({} of the map) hold {red}, {green} in red and green, not 128, 128. They tilt by {tilt:.1}°, and a mirror line doubles that.",
        percent(share)
    );
    // An even tilt is visible where it ends, as a step at each UV seam. Lossy formats leave a slight tilt in many
    // correct maps.
    let effect = Effect::new(tilt - ROUNDING_DEGREES, share, map.facts.extent.part).as_step();
    let effect = effect.a_warning_only_if(tilt > table.tilt.min_guess);
    let (fix, _) = fix_for(map, flat, table);
    let certainty = if share >= table.tilt.certain_flat_share { Certainty::Certain } else { Certainty::Possible };
    let cause = Cause::new(Code::NeutralBias, effect, message, ADVICE).at_most(certainty);
    Some(cause.seen_in(BestView::Reflection).undone_by(fix))
}

/// Tests an estimated tilt of the whole map. A busy map has no flat areas to read, so the estimate counts only if
/// undoing it restores the vectors' length or closes the seams, or if the median or all parts of the map agree with it.
fn of_the_whole_map(
    map: &MapMeasurements,
    class: &MapClass,
    flat: Vec2,
    median: Vec2,
    table: &Thresholds,
) -> Option<Cause> {
    let (limits, (fix, restores_lengths)) = (&table.tilt, fix_for(map, flat, table));
    let seams = map.seam_change_by(&fix, None);
    let closes_seams = seams.after < limits.seams_left * seams.before && seams.before - seams.after > limits.min_guess;
    let at_seams = if closes_seams { Effect::of_closed_seams(&seams, map.facts.extent, table) } else { Effect::NONE };
    let is_near_median = flat != median && flat.distance(median) < limits.near_median * flat.length();
    let narrows_seams = !class.is_tiling && seams.after < limits.seams_narrowed * seams.before;
    let is_far_off = flat.length() > table.each_texel.max_tilt;
    let effect = if restores_lengths {
        Effect::of_fix(map, &fix)
    } else if is_near_median
        || ((is_alike_in_both(flat, table) || narrows_seams || is_far_off) && tilts_all_over(map, flat, table))
    {
        Effect::new(degrees_of(flat) - limits.doubt, 1.0, map.facts.extent.part).or_if_larger(at_seams, table)
    } else if closes_seams || (class.repetition.wraps && flat == median) {
        // Shingles and scales tilt on average by design, so without seams to close the tilt is only a note.
        at_seams
    } else {
        return None;
    };
    let (tilt, [red, green]) = (degrees_of(flat), bytes_of(flat));
    let what = match fix {
        Fix::UndoCurve(Curve::Power { flat }) => {
            format!(
                "A tone curve has moved flat from 128 to {flat}, so every normal tilts the same way, by about {tilt:.1}°."
            )
        }
        _ => format!(
            "The whole map tilts by {tilt:.1}°: it centres on {red}, {green} in red and green, not 128, 128. A mirrored piece tilts the other way."
        ),
    };
    // A weave or a grain may tilt a little on average. Only the lengths or the seams tell that from a fault.
    let effect = effect.a_warning_only_if(restores_lengths || closes_seams || is_far_off);
    let cause = Cause::new(Code::NeutralBias, effect, what + &seams_in_words(&seams, table), ADVICE);
    let cause = Cause { title: is_far_off.then_some("Normal map with wrong levels"), ..cause };
    let cause = cause.at_most(Certainty::certain_if(restores_lengths || closes_seams));
    Some(cause.at(seams.places).seen_in(BestView::Reflection).undone_by(fix))
}

/// Whether red and green are offset by about the same amount, as they are by a tone curve.
fn is_alike_in_both(flat: Vec2, table: &Thresholds) -> bool {
    (flat.x - flat.y).abs() < table.tilt.alike.min(table.tilt.alike_share * flat.length())
}

/// Whether most parts of the map have the same tilt. The slopes of a real shape point other ways in other parts.
fn tilts_all_over(map: &MapMeasurements, flat: Vec2, table: &Thresholds) -> bool {
    let (parts, limits) = (map.tilt_by_part(), &table.tilt);
    let agreeing = share(parts.iter().map(|part| part.distance(flat) < limits.near_in_part * flat.length()));
    parts.len() >= limits.min_parts && agreeing > limits.min_agreeing_parts
}

/// Returns the offset or the curve whose removal leaves the vectors nearest to unit length, and whether it clearly
/// restores their length.
fn fix_for(map: &MapMeasurements, flat: Vec2, table: &Thresholds) -> (Fix, bool) {
    let decoding = map.interpretation.decoding;
    let may_be_a_curve =
        is_alike_in_both(flat, table) && decoding.curve == Curve::None && decoding.encoding == Encoding::Signed;
    let [middle, _] = bytes_of(Vec2::splat(flat.element_sum() / 2.0));
    let mut best = (Fix::UndoTilt(flat), map.length_error(Decoding { tilt: flat, ..decoding }));
    for curve in (middle.saturating_sub(1)..=middle.saturating_add(1))
        .filter(|_| may_be_a_curve)
        .map(|flat| Curve::Power { flat })
    {
        let error = map.length_error(Decoding { curve, ..decoding });
        best = if error < best.1 { (Fix::UndoCurve(curve), error) } else { best };
    }
    (best.0, best.1 < table.tilt.length_error_left * map.length_error(decoding))
}
