//! X and Y lie among other data, or are stored in a way that a reader does not undo.

use glam::Vec3;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::Difference;
use crate::analysis::verdicts::packing::{self, Verdict};
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Axes, Decoding, Encoding, Packing};
use crate::shading::reading::Green;

const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];
const ADVICE: &str = "Export a plain normal map (Substance Painter: an output template with Normal in RGB), or unpack it in the shader (Blender: Separate Color and Combine XYZ; Unreal: DeriveNormalZ).";

pub fn find(case: &Case) -> Option<Finding> {
    let Verdict::Packed(packing) = packing::hear(case)? else { return Some(lost_x(case)) };
    let axes = axes_once_unpacked(case, packing);
    let (title, what, fix) = match packing {
        Packing::Plain => return None,
        Packing::Lanes([0, 1]) => (
            "Blue holds other data",
            "Red and green hold X and Y, but blue holds other data, such as roughness. Z must be rebuilt from X and Y.".into(),
            ADVICE,
        ),
        Packing::Lanes(lanes) => ("X and Y are in other channels", lanes_in_words(lanes, axes), ADVICE),
        Packing::SignedBytes => (
            "Signed bytes read as unsigned",
            "Red and green are signed bytes that were saved as unsigned ones: flat is 0, and the least lean the other way is 255.".into(),
            "Convert the source texture as SNORM (BC5S), or add 128 to red and green so that they wrap round.",
        ),
        Packing::Premultiplied => (
            "Alpha is premultiplied",
            "The colours were multiplied by alpha, so the normals lean further the lower alpha is.".into(),
            "Save it with straight alpha (Blender: the image's Alpha set to Channel Packed), or keep what alpha holds in another texture.",
        ),
    };
    let remedy = Remedy::Unpack(packing, axes);
    let effect = case.effect_of(&remedy);
    let message = format!("{what} As it is read, the shading is off by {}.", effect.in_words());
    Some(
        Finding::new(Code::PackedChannels, effect, message, fix).titled(title).seen_in(BestView::Map).undone_by(remedy),
    )
}

/// A packing that moves X and Y has its own order and signs too, which are part of the one cause.
fn axes_once_unpacked(case: &Case, packing: Packing) -> Axes {
    if !matches!(packing, Packing::Lanes(lanes) if lanes != [0, 1]) {
        return Axes::OPENGL;
    }
    let mut trial = case.trial_of(&Remedy::Unpack(packing, Axes::OPENGL));
    trial.hear_on_channels();
    trial.axes.axes.map(|axes| axes.with_y_inverted_if(case.meaning.green == Green::Down)).unwrap_or_default()
}

fn lanes_in_words(lanes: [usize; 2], axes: Axes) -> String {
    let [x, y] = if axes.is_swapped { [lanes[1], lanes[0]] } else { lanes }.map(|lane| CHANNELS[lane]);
    let [x_sign, y_sign] = [axes.x_is_inverted, axes.y_is_inverted].map(|is| if is { ", inverted," } else { "" });
    format!("This map is packed for one game's shader: X{x_sign} is in {x}, and Y{y_sign} is in {y}.")
}

fn lost_x(case: &Case) -> Finding {
    let message = "Red is filler and blue repeats green, as in a Unity texture that keeps X in alpha. This file has no alpha, so X is lost.";
    let fix = "Export the texture again with its alpha channel, as PNG or 32-bit TGA. X cannot be made up from Y.";
    let finding = Finding::new(Code::PackedChannels, case.effect_of(&Remedy::Discard), message, fix);
    finding.titled("X was lost with the alpha").seen_in(BestView::Map).undone_by(Remedy::Discard)
}

/// It is read rightly here, so the effect is that of the chosen engine, if that takes red, green and blue.
pub fn find_x_in_alpha(case: &Case) -> Option<Finding> {
    if case.meaning.decoding.encoding != Encoding::XInAlpha {
        return None;
    }
    let reading = case.chosen();
    let as_read = |decoding: Decoding| -> Vec<Vec3> {
        case.colors.vectors(decoding).map(|vector| reading.normal_in_tangent(vector, 1.0)).collect()
    };
    let difference = Difference::between(&as_read(case.meaning.decoding), &as_read(Decoding::default()));
    let off = Effect::of_difference(&difference, case.chart.part);
    let (effect, reader) = if reading.takes_rgb {
        (off, "This engine takes red, green and blue, and")
    } else {
        (Effect::NONE, "Blender, or any reader that takes red, green and blue,")
    };
    let message = format!("X is in alpha, as in DXT5nm, and Seamscope draws it so. {}", off.verdict_on(reader));
    let fix = "Move alpha to red and rebuild blue. In Blender: a Combine Color node with Alpha in Red, before the Normal Map node.";
    Some(Finding::new(Code::PackedChannels, effect, message, fix).titled("X is in alpha").undone_by(Remedy::Rewrite))
}
