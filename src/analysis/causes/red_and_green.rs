//! Red and green do not hold X and Y as the reader expects them.

use crate::analysis::case::Case;
use crate::analysis::remedy::Remedy;
use crate::analysis::{Code, Finding};
use crate::files::sniff::extension;
use crate::model::normal_map::Axes;
use crate::shading::reading::Green;
use crate::support::choice::Choice;

pub const CHANNEL_ORDER_ADVICE: &str = "Export with X in red, Y in green and Z in blue. In Blender's Bake panel, set Swizzle to +X, +Y, +Z; in Substance Painter, check the output template's channels.";

/// Red is inverted, or red and green have changed places.
const UNREAL_FLIPS_GLTF: &str =
    " If the texture goes into Unreal inside this glTF file, leave it as it is: that importer flips green itself.";

pub fn find_mix_up(case: &Case) -> Option<Finding> {
    let against_opengl = case.axes.axes.filter(|axes| !axes.is_convention())?;
    let axes = against_opengl.with_y_inverted_if(case.meaning.green == Green::Down);
    let what = match axes {
        Axes { is_swapped: false, y_is_inverted: false, .. } => {
            "The red channel is inverted, so light from the left seems to come from the right. Green is right."
        }
        Axes { is_swapped: false, .. } => "Red and green are both inverted, so every bump looks like a dent.",
        Axes { x_is_inverted: false, y_is_inverted: false, .. } => {
            "Red and green are swapped, so detail is lit from the wrong side."
        }
        _ => "Red and green are swapped, and one or both are inverted, so detail is lit from the wrong side.",
    };
    let remedy = Remedy::UndoAxes(axes, case.meaning.green);
    let gain = case.seam_gain_of(&remedy);
    let doubt = if case.axes.is_sign_known {
        ""
    } else {
        " The evidence cannot tell this from the same with bumps and dents exchanged."
    };
    let message = format!("{what}{}{doubt}", gain.in_words());
    let finding = Finding::new(Code::SwappedChannels, case.effect_of(&remedy), message, CHANNEL_ORDER_ADVICE);
    let title = match axes {
        Axes { is_swapped: true, .. } => "Red and green are swapped",
        Axes { y_is_inverted: true, .. } => "Red and green are inverted",
        _ => "Red channel is inverted",
    };
    Some(finding.at_edges(&case.asset, gain.edges).titled(title).undone_by(remedy))
}

pub fn find_flipped_green(case: &Case) -> Option<Finding> {
    let (baked, chosen) = (case.axes.green()?, case.chosen());
    // If the map has the reader's own convention and is still read wrongly, the stored tangents are the cause.
    if !case.axes.axes?.is_convention() || baked == case.meaning.green || baked == chosen.green {
        return None;
    }
    let remedy = Remedy::ReadGreenAs(baked);
    let gain = case.seam_gain_of(&remedy);
    let sight = Some(gain.in_words()).filter(|words| !words.is_empty());
    let doubt = if case.axes.is_sign_known {
        ""
    } else {
        " On this asset inverted red would look the same; it is far rarer, but if bumps become dents after the fix, it was red."
    };
    let (styles, advice) = if case.map().is_green_inverted {
        let styles = format!("The map is {} style already, and the USD inverts it.", chosen.green.label());
        (
            styles,
            "On the UsdUVTexture, set inputs:scale to (2, 2, 2, 1) and inputs:bias to (-1, -1, -1, 0). Or invert the map's green.",
        )
    } else {
        (
            format!("The map is {} style, and is being read as {}.", baked.label(), chosen.green.label()),
            advice_for(chosen.green),
        )
    };
    let sight = sight.as_deref().unwrap_or(" Bumps look like dents when lit from above or below.");
    let message = format!("The green channel is inverted.{sight} {styles}{doubt}");
    let is_gltf = matches!(extension(&case.asset.path).as_str(), "gltf" | "glb");
    let caveat = if is_gltf && chosen.green == Green::Down { UNREAL_FLIPS_GLTF } else { "" };
    let finding = Finding::new(Code::GreenFlipped, case.effect_of(&remedy), message + caveat, advice);
    Some(finding.at_edges(&case.asset, gain.edges).previewing(chosen.with_green(baked)).undone_by(remedy))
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
