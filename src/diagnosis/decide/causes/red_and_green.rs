//! Red and green do not hold X and Y as the target engine expects them.

use crate::diagnosis::decide::cause::seams_in_words;
use crate::diagnosis::decide::classify::channels::ChannelOrder;
use crate::diagnosis::decide::prelude::*;
use crate::model::normal_map::Axes;
use crate::shading::engines::Engine;
use crate::shading::settings::Green;
use crate::support::choice::Choice;

pub const CHANNEL_ORDER_ADVICE: &str = "Export with X in red, Y in green and Z in blue. In Blender's Bake panel, set Swizzle to +X, +Y, +Z; in Substance Painter, check the output template's channels.";
pub const OPPOSITE_RELIEF: &str =
    "A correct map of the opposite relief would measure the same, so look at it before you fix it.";
const UNREAL_FLIPS_GLTF: &str = " Fix it only if you import the texture into Unreal separately. If you import this glTF file, Unreal inverts green itself, and the map is correct as it is.";

/// Reports a map whose red is inverted, or whose red and green are swapped.
pub fn decide_mix_up(map: &MapMeasurements, order: &ChannelOrder, table: &Thresholds) -> Option<Cause> {
    let against_opengl = order.axes.filter(|axes| !axes.is_convention())?;
    let axes = against_opengl.with_y_inverted_if(map.interpretation.green == Green::Down);
    let is_opposite = axes.opposite() == Axes::OPENGL;
    if is_opposite && map.facts.strengths.iter().all(|&strength| strength < 0.0) {
        // The materials invert both channels again.
        return None;
    }
    let (title, what) = match axes {
        Axes { is_swapped: false, y_is_inverted: false, .. } => (
            "Red channel is inverted",
            "The red channel is inverted, so light from the left seems to come from the right. Green is correct.",
        ),
        Axes { is_swapped: false, .. } => {
            ("Red and green are inverted", "Red and green are both inverted, so every bump looks like a dent.")
        }
        Axes { x_is_inverted: false, y_is_inverted: false, .. } => {
            ("Red and green are swapped", "Red and green are swapped, so detail is lit from the wrong side.")
        }
        _ => (
            "Red and green are swapped",
            "Red and green are swapped, and one or both are inverted, so detail is lit from the wrong side.",
        ),
    };
    let fix = Fix::UndoAxes(axes, map.interpretation.green);
    let (seams, effect) = (map.seam_change_by(&fix, None), Effect::of_fix(map, &fix));
    let doubt =
        " The evidence cannot tell this channel order from its opposite, in which bumps and dents are exchanged.";
    let message = format!("{what}{}{}", seams_in_words(&seams, table), if order.is_sign_known { "" } else { doubt });
    let cause = Cause::new(Code::SwappedChannels, effect, message, CHANNEL_ORDER_ADVICE).at(seams.places).titled(title);
    let cause = cause.at_most(order.certainty).undone_by(fix);
    Some(if is_opposite { cause.unless_meant(OPPOSITE_RELIEF, &map.mesh) } else { cause })
}

pub fn decide_flipped_green(map: &MapMeasurements, order: &ChannelOrder, table: &Thresholds) -> Option<Cause> {
    let chosen = map.mesh.shading;
    // If the map has the target engine's convention and is still shaded wrongly, the stored tangents are the cause.
    let is_flipped = |&baked: &Green| baked != map.interpretation.green && baked != chosen.green;
    let baked = order.convention().filter(is_flipped)?;
    let fix = Fix::ReadGreenAs(baked);
    let (seams, effect) = (map.seam_change_by(&fix, None), Effect::of_fix(map, &fix));
    let (styles, advice) = if map.facts.is_green_inverted {
        (
            format!("The map is {} style already, and the USD inverts it.", chosen.green.label()),
            "On the UsdUVTexture, set inputs:scale to (2, 2, 2, 1) and inputs:bias to (-1, -1, -1, 0). Or invert the map's green.",
        )
    } else {
        (
            format!("The map is {} style, and is being read as {}.", baked.label(), chosen.green.label()),
            advice_for(chosen.green),
        )
    };
    let outcome = Some(seams_in_words(&seams, table)).filter(|words| !words.is_empty());
    let outcome = outcome.as_deref().unwrap_or(" Bumps look like dents when lit from above or below.");
    let mut message = format!("The green channel is inverted.{outcome} {styles}");
    if order.odd_detail.is_some_and(|fine| fine != baked) {
        message += " The finest detail says the opposite, so look at the result before you keep it.";
    }
    let red = Fix::UndoAxes(Axes::DIRECTX.opposite(), map.interpretation.green);
    let if_red = (!order.is_sign_known).then_some(red);
    if if_red.is_some() {
        message += " Inverted red would look the same here, but is far rarer. If bumps become dents after the fix, invert red instead (fix --likely --red).";
    }
    let may_be_imported = map.mesh.is_gltf && Engine::named("unreal").is_some_and(|unreal| unreal.shading == chosen);
    message += if may_be_imported { UNREAL_FLIPS_GLTF } else { "" };
    let certainty = order.certainty.min(Certainty::certain_if(!may_be_imported));
    let cause = Cause { if_red, ..Cause::new(Code::GreenFlipped, effect, message, advice) };
    Some(cause.at_most(certainty).at(seams.places).previewing(chosen.with_green(baked)).undone_by(fix))
}

/// Reports fine detail of one convention over larger shapes of the other. The layers cannot be taken apart, so there is
/// no fix whose effect could be measured.
pub fn decide_mixed_layers(order: &ChannelOrder) -> Option<Cause> {
    let [fine, coarse] = [order.odd_detail?, order.odd_detail?.flipped()].map(Choice::label);
    let message = format!(
        "The finest detail is {fine} style, and the larger shapes are {coarse} style, so one of the two is lit wrongly whichever green is used."
    );
    let advice = "Find the layer of pores, grain or scratches that was added to the bake, and invert its green alone (Substance Painter: set that image's colour space to Normal DirectX or OpenGL).";
    Some(Cause::new(Code::MixedLayers, Effect::NONE, message, advice))
}

fn advice_for(wanted: Green) -> &'static str {
    match wanted {
        Green::Up => {
            "Invert green, or export for OpenGL: Normal OpenGL in Substance Painter's output template, or Swizzle G set to +Y in Blender's Bake panel."
        }
        Green::Down => {
            "Invert green, or tick Flip Green Channel on the texture in Unreal, or export Normal DirectX from Substance Painter, or set Swizzle G to -Y in Blender's Bake panel."
        }
    }
}
