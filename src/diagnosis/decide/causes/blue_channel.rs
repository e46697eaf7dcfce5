//! Blue does not hold what an engine expects there: a positive Z, encoded from -1 to 1.

use super::red_and_green::CHANNEL_ORDER_ADVICE;
use crate::diagnosis::decide::classify::image::faces_outward;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::texels::TexelKind;
use crate::model::asset::NormalInputs;
use crate::model::normal_map::{Channels, Decoding, Encoding};
use crate::shading::settings::{ShadingSettings, ZRule};

const MIX_UPS: [(Channels, &str); 3] = [
    (Channels::RedBlueSwapped, "Red and blue are swapped, as when BGR data is read as RGB."),
    (Channels::GreenBlueSwapped, "Green and blue are swapped, so flat is green, not blue."),
    (Channels::BlueInverted, "The blue channel is inverted, so the normals point into the surface."),
];

pub fn decide_mix_up(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let stored = map.texels(map.interpretation.decoding);
    if faces_outward(&stored, table) || stored.valid <= table.texels.mostly_valid {
        return None;
    }
    for (channels, message) in MIX_UPS {
        if faces_outward(&map.texels(Decoding { channels, ..map.interpretation.decoding }), table) {
            let fix = Fix::UndoChannels(channels);
            let effect = Effect::of_fix(map, &fix);
            return Some(Cause::new(Code::SwappedChannels, effect, message, CHANNEL_ORDER_ADVICE).undone_by(fix));
        }
    }
    None
}

/// Finds encodings that Seamscope reads correctly, but that an engine would take for `signed`.
pub fn decide_other_encoding(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let decoding = map.interpretation.decoding;
    let (code, what, profile, advice) = match decoding.encoding {
        Encoding::Xy if !map.facts.container.two_channel => (
            Code::MissingZ,
            "Blue carries no Z, so Z was rebuilt from red and green.",
            "An engine that trusts blue",
            "Write Z to blue, or save the map as BC5 so that engines know to rebuild it.",
        ),
        Encoding::UnsignedZ if !map.facts.usd_inputs.iter().any(NormalInputs::has_unsigned_z) => (
            Code::UnsignedZ,
            "Blue holds Z from 0 to 1, not from -1 to 1.",
            "An engine that expects the usual range",
            "Export with Z from -1 to 1, so that a normal along the surface has blue 128.",
        ),
        _ => return None,
    };
    let change =
        map.change_by_decoding(Decoding { encoding: Encoding::Signed, ..decoding }, ShadingSettings::default());
    // A blue at its maximum only weakens steep detail, and many maps that were made from a height map have one.
    let is_unusual = code == Code::UnsignedZ || change.degrees > table.texels.min_turn_by_blue;
    let effect = Effect::of_change(change, map.facts.extent)
        .a_warning_only_if(is_unusual)
        .elsewhere_unless(map.mesh.shading.z == ZRule::Stored);
    let message = format!("{what} {}", effect.for_profile(profile, table));
    Some(Cause::new(code, effect, message, advice).undone_by(Fix::Rewrite))
}

pub fn decide_negative_z(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let inward = map.texels(map.interpretation.decoding).inward;
    if inward <= table.texels.min_inward {
        return None;
    }
    let effect = Effect::of_change(map.change_by_rebuilding_z(TexelKind::Inward), map.facts.extent);
    let (effect, outcome) = match map.mesh.shading.z {
        ZRule::Rebuilt => (effect, "This engine rebuilds Z, so it makes them point outward."),
        ZRule::Stored => (
            effect.a_warning_only_if(inward > table.texels.many_inward),
            "Engines that rebuild Z will make them point outward.",
        ),
    };
    let message = format!("{} of the texels point into the surface. {outcome}", percent(inward));
    let advice = "Rays hit the back of the high-poly mesh, or the low-poly normals bend too far. Add hard edges or bevels there, or tighten the cage, and bake again.";
    let faces = map.faces_on(TexelKind::Inward);
    Some(Cause::new(Code::NegativeZ, effect, message, advice).at(faces.clone()).undone_by(Fix::SetAside(faces)))
}
