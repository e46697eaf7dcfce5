//! The tangents that the asset carries are not those that engines recompute.

use crate::diagnosis::decide::classify::channels::ChannelOrder;
use crate::diagnosis::decide::classify::tangent_space::BakedFrames;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::mesh_faults::StoredTangents;
use crate::shading::settings::{Green, TangentSpace};
use crate::support::choice::Choice;

const ADVICE: &str = "Triangulate before baking and export that mesh's MikkTSpace tangents, or have the engine import tangents. Or convert the map and write new tangents.";
const ADVICE_ON_SIGNS: &str = "Export the tangents again, or leave them out so that the engine calculates them, and save the map with the green convention that the engine expects. An exporter that flips V must flip the tangents' sign too.";

pub fn decide(map: &MapMeasurements, order: &ChannelOrder, frames: &BakedFrames, table: &Thresholds) -> Option<Cause> {
    let (chosen, now, green) =
        (map.mesh.shading, &map.interpretation, order.convention().filter(|_| is_sure_enough(map, order)));
    if !map.mesh.has_tangents || map.stored_tangents(chosen.green).change.share < table.mesh.min_differing_tangents {
        return None;
    }
    let StoredTangents { change, inverted, places } = map.stored_tangents(chosen.green);
    let inverted = Some(inverted).filter(|&share| share > table.mesh.min_inverted_signs);
    let wants_the_others = frames.mismatch.is_some()
        && frames.shading.is_standard()
        && chosen.is_standard()
        && frames.shading.tangent_space != chosen.tangent_space;
    let is_seen_here = green.is_some_and(|green| green != now.green) || wants_the_others;
    let effect = Effect::of_change(change, map.facts.extent).elsewhere_unless(is_seen_here);
    let message = in_words(effect, inverted, green.filter(|_| now.has_inverted_signs), chosen.green);
    let cause = match inverted {
        Some(_) => {
            Cause::new(Code::TangentsDiffer, effect, message, ADVICE_ON_SIGNS).titled("Tangent signs are inverted")
        }
        None => Cause::new(Code::TangentsDiffer, effect, message, ADVICE),
    };
    let other = chosen.with_tangent_space(if chosen.tangent_space == TangentSpace::File {
        TangentSpace::Mikktspace
    } else {
        TangentSpace::File
    });
    let fix = fix(map, frames, inverted.is_some(), green.unwrap_or(now.green));
    Some(cause.near(places).previewing(other).undone_by(fix))
}

/// Whether the fix may rely on the detected green. The fix keeps the asset's current look unless its green is certainly
/// wrong.
fn is_sure_enough(map: &MapMeasurements, order: &ChannelOrder) -> bool {
    order.certainty == Certainty::Certain || order.convention() == Some(map.interpretation.green)
}

/// Notes inverted tangent signs on an asset without a map. No shading can be measured, but they will invert the green
/// of any map.
pub fn decide_without_a_map(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let inverted = if mesh.facts.map_names.is_empty() && mesh.facts.has_tangents { mesh.inverted_share() } else { 0.0 };
    let message = format!(
        "The stored tangents' sign is inverted on {} of the surface. Any normal map will have its green inverted there, unless the engine recomputes tangents.",
        percent(inverted)
    );
    (inverted > table.mesh.min_inverted_signs)
        .then(|| Cause::new(Code::TangentsDiffer, Effect::NONE, message, ADVICE_ON_SIGNS))
}

/// Chooses the fix. The map is taken to be baked for stored or recomputed tangents, whichever the seams prefer. Where
/// they cannot tell, the current tangents count as correct, unless their signs are inverted: such tangents come from an
/// exporter, and the baker never saw them.
fn fix(map: &MapMeasurements, frames: &BakedFrames, is_inverted: bool, green: Green) -> Fix {
    let read = map.interpretation.frames;
    let (recomputed, reads_inverted) =
        (read.with_tangent_space(TangentSpace::Mikktspace), read.tangent_space == TangentSpace::File && is_inverted);
    let better_of_the_two =
        frames.tangent_spaces.iter().find(|space| matches!(space, TangentSpace::Mikktspace | TangentSpace::File));
    let baked = if reads_inverted && better_of_the_two == Some(&TangentSpace::Mikktspace) {
        recomputed
    } else if reads_inverted && map.facts.has_inverted_signs {
        // Inverting the signs and the green is exact, while a conversion blurs the map where triangles are as small as
        // texels.
        return Fix::TurnSigns(green);
    } else if frames.mismatch.is_some() && frames.shading.is_standard() && read.is_standard() {
        read.with_tangent_space(frames.shading.tangent_space)
    } else {
        read
    };
    Fix::ReplaceTangents(Some((baked, green)))
}

/// Returns the message. `green` is the map's convention, if that is known and most signs are inverted.
fn in_words(effect: Effect, inverted: Option<f32>, green: Option<Green>, wanted: Green) -> String {
    let size = effect.in_words();
    match (green, inverted) {
        (Some(green), _) if green == wanted => format!(
            "The stored tangents have their sign inverted, and the map is a correct {} one. Wherever tangents are imported (glTF viewers, three.js, Godot), bumps look like dents, and the shading is off by {size}. The shading is correct where they are recomputed (Blender, Unity).",
            green.label()
        ),
        (Some(green), _) => format!(
            "The map is {} style, and the stored tangents have their sign inverted. The two cancel, so the asset looks right where tangents are imported. Where they are recomputed (Blender, Unity), bumps look like dents, and the shading is off by {size}.",
            green.label()
        ),
        (None, Some(share)) => format!(
            "The stored tangents' sign is inverted on {} of the surface, which inverts the map's green there. Engines that import tangents and those that recompute them (Blender, Unity) differ by {size}.",
            percent(share)
        ),
        (None, None) => format!(
            "Engines that import these tangents and those that recompute them (Blender, Unity) shade the asset differently, by {size}."
        ),
    }
}
