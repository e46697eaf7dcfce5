//! Faults of the baker's rays that the high-poly proves.

use crate::diagnosis::code::Severity;
use crate::diagnosis::decide::classify::baker::Baker;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::agreement::Steps;
use crate::diagnosis::measure::ray_faults::{RayFaults, Spoilt};
use crate::high_poly::RayFault;
use crate::support::words::significant;

/// The advised cage distance is this many times the distance that the high-poly reaches.
const CLEARANCE: f32 = 1.15;
/// The distances in texels over which facets are looked for.
const FACET_STEPS: [usize; 4] = [1, 2, 4, 8];

pub const BY_NAME: &str = "bake each part from its own high-poly (Substance Painter: Match By Mesh Name; Marmoset: bake groups; Blender: one pair at a time), or move the parts apart for the bake";

fn measured(map: &MapMeasurements, baker: &Baker) -> RayFaults {
    map.ray_faults(baker.axes[0], baker.frames[0])
}

/// Formats a length in the mesh's units.
fn length(faults: &RayFaults, in_stage_space: f32) -> String {
    significant(f64::from(in_stage_space) * faults.scale)
}

/// Returns the share of the surface that is attributed to one kind of wrong hit. Texels that only point the wrong way
/// are divided between the two kinds, in proportion to the texels that prove each.
fn share_of_wrong_hits(fault: &Spoilt, faults: &RayFaults, table: &Thresholds) -> f32 {
    let part = fault.proved / (faults.far_side.proved + faults.neighbour.proved).max(f32::MIN_POSITIVE);
    let is_proved = part >= table.high_poly.min_part && fault.proved >= table.high_poly.min_proved * fault.share;
    if is_proved { part * (faults.far_side.share + faults.neighbour.share) } else { 0.0 }
}

fn rebaking(cause: Cause, faults: &[RayFault]) -> Cause {
    let fix = Fix::Rebake(faults.to_vec(), cause.places.clone());
    cause.undone_by(fix)
}

pub fn decide_misses(map: &MapMeasurements, baker: &Baker, table: &Thresholds) -> Option<Cause> {
    let faults = measured(map, baker);
    let effect = |fault: &Spoilt, share: f32| Effect::new(fault.degrees, share, map.facts.extent.part).as_step();
    let inside = effect(&faults.far_side, share_of_wrong_hits(&faults.far_side, &faults, table));
    let is_blank = faults.blank.proved > 0.0 && faults.blank.proved >= table.high_poly.min_proved * faults.blank.share;
    let blank = effect(&faults.blank, if is_blank { faults.blank.share } else { 0.0 });
    let (mut sentences, mut kinds, mut places) = (Vec::new(), Vec::new(), Vec::new());
    if !inside.is_negligible(table) {
        sentences.push(format!(
            "On {} of the material the rays started inside the high-poly, and baked its far side.",
            percent(inside.share)
        ));
        kinds.extend([RayFault::FarSide, RayFault::Neighbour]);
        places.push(faults.far_side.places.clone());
    }
    if !blank.is_negligible(table) {
        sentences.push(if map.exactly_flat_share() > table.high_poly.all_blank {
            "The map is blank, though the high-poly has detail: it was not selected for the bake, or no ray reached it."
                .into()
        } else {
            format!(
                "On {} of the material the rays never reached the high-poly, and the map is blank.",
                percent(blank.share)
            )
        });
        kinds.push(RayFault::Blank);
        places.push(faults.blank.places.clone());
    }
    if kinds.is_empty() {
        return None;
    }
    let (front, rear) = (CLEARANCE * faults.rise, CLEARANCE * faults.depth);
    let advice = format!(
        "This pair needs a cage distance of {0}, and rays that go on for {1} under the surface. In Blender, set Extrusion to {0} and Max Ray Distance to {2}. In Substance Painter, set Max Frontal Distance to {3} and Max Rear Distance to {4}, relative to the bounding box.",
        length(&faults, front),
        length(&faults, rear),
        length(&faults, front + rear),
        significant(f64::from(front) / 2.0),
        significant(f64::from(rear) / 2.0),
    );
    let cause = Cause::new(Code::RayMiss, inside.or_if_larger(blank, table), sentences.join(" "), advice);
    Some(rebaking(cause.at_all(places), &kinds))
}

pub fn decide_neighbours(map: &MapMeasurements, baker: &Baker, table: &Thresholds) -> Option<Cause> {
    let faults = measured(map, baker);
    let share = share_of_wrong_hits(&faults.neighbour, &faults, table);
    let effect = Effect::new(faults.neighbour.degrees, share, map.facts.extent.part).as_step();
    if effect.is_negligible(table) {
        return None;
    }
    // Where parts pass through each other, most of the projected detail becomes visible only once they move.
    let at_rest = Effect { share: share * faults.in_the_open, ..effect };
    let effect = effect.at_most(at_rest.severity(table).max(Severity::Warning));
    let message = format!(
        "On {} of the material the rays met another part first, and projected it onto this one.",
        percent(share)
    );
    let (needed, gap) = (length(&faults, CLEARANCE * faults.rise), length(&faults, faults.gap));
    let advice = if faults.gap > CLEARANCE * CLEARANCE * faults.rise {
        format!(
            "This pair needs a cage distance of {needed}, and less than {gap}, where the next part begins (Blender: Extrusion). Or {BY_NAME}."
        )
    } else {
        format!("This pair needs a cage distance of {needed}, but the parts come as close as {gap}. So {BY_NAME}.")
    };
    let cause = Cause::new(Code::CrossProjection, effect, message, advice).at(faults.neighbour.places);
    Some(rebaking(cause, &[RayFault::FarSide, RayFault::Neighbour]))
}

pub fn decide_skew(map: &MapMeasurements, baker: &Baker, table: &Thresholds) -> Option<Cause> {
    let faults = measured(map, baker);
    let Spoilt { proved, degrees, ref places, .. } = faults.tilted;
    let effect = Effect::new(degrees, proved, map.facts.extent.part).as_step().at_most_a_warning();
    if effect.is_negligible(table) || degrees < table.high_poly.min_skew {
        return None;
    }
    let message = format!(
        "The rays were tilted on flat faces, so detail there is seen from the side, and is off by {}.",
        effect.in_words()
    );
    let advice = format!(
        "Keep the cage distance of {} that this pair needs, and make the rays perpendicular to those faces: bake from a copy of the low-poly with loops close to its edges, or paint skew in Marmoset.",
        length(&faults, CLEARANCE * faults.rise)
    );
    Some(rebaking(Cause::new(Code::SkewedDetail, effect, message, advice).at(places.clone()), &[RayFault::Tilted]))
}

/// Finds a bake of a flat-shaded high-poly. Its shading stays constant over most steps and jumps over the rest, where
/// the high-poly turns evenly.
pub fn decide_facets(map: &MapMeasurements, baker: &Baker, table: &Thresholds) -> Option<Cause> {
    let limits = &table.high_poly;
    let is_mosaic = |steps: &Steps| {
        steps.count >= limits.min_samples
            && steps.stalled >= limits.min_stalled
            && steps.ratio >= limits.min_turn_of_facets
    };
    let steps = FACET_STEPS.map(|texels| map.steps(baker.axes[0], baker.frames[0], texels));
    if !steps.iter().any(is_mosaic) {
        return None;
    }
    let (share, degrees) = measured(map, baker).off;
    let effect = Effect::new(degrees, share, map.facts.extent.part).as_step().at_most_a_warning();
    let message = format!(
        "The high-poly was flat-shaded, so the map is a mosaic of its triangles, off by {}.",
        effect.in_words()
    );
    let advice = "Shade the high-poly smooth and bake again (Blender: Shade Smooth, or Smooth by Angle at 30° for hard surfaces; ZBrush: Smooth Normals on export).";
    let cause =
        Cause::new(Code::FacetedBake, effect, message, advice).near(map.all_faces()).seen_in(BestView::Reflection);
    Some(rebaking(cause, &[RayFault::Faceted]))
}
