//! X and Y are packed among other data, or are stored in a way that an engine does not undo.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::classify::packing::Packed;
use crate::diagnosis::decide::classify::{channels, fit, packing};
use crate::diagnosis::decide::prelude::*;
use crate::model::normal_map::{Axes, Decoding, Encoding, Packing};
use crate::shading::settings::Green;

const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];
const ADVICE: &str = "Export a plain normal map (Substance Painter: an output template with Normal in RGB), or unpack it in the shader (Blender: Separate Color and Combine XYZ; Unreal: DeriveNormalZ).";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let mut axes = Axes::OPENGL;
    let (packing, title, what, advice) = match packing::classify(map, table) {
        None | Some(Packed::As(Packing::Plain)) => return None,
        Some(Packed::WithoutX) => return Some(lost_x(map)),
        Some(Packed::As(packing @ Packing::Lanes([0, 1]))) => (
            packing,
            "Blue holds other data",
            "Red and green hold X and Y, but blue holds other data, such as roughness. Z must be rebuilt from X and Y.".into(),
            ADVICE,
        ),
        Some(Packed::As(packing @ Packing::Lanes(lanes))) => {
            axes = axes_once_unpacked(map, packing, table);
            (packing, "X and Y are in other channels", lanes_in_words(lanes, axes), ADVICE)
        }
        Some(Packed::As(Packing::SignedBytes)) => (
            Packing::SignedBytes,
            "Signed bytes read as unsigned",
            "Red and green are signed bytes that were saved as unsigned ones: flat is 0, and the least tilt the other way is 255.".into(),
            "Convert the source texture as SNORM (BC5S), or add 128 to red and green so that they wrap round.",
        ),
        Some(Packed::As(Packing::Premultiplied)) => (
            Packing::Premultiplied,
            "Alpha is premultiplied",
            "The colours were multiplied by alpha, so the normals tilt further the lower alpha is.".into(),
            "Save it with straight alpha (Blender: the image's Alpha set to Channel Packed), or keep what alpha holds in another texture.",
        ),
    };
    let fix = Fix::Unpack(packing, axes);
    let effect = Effect::of_fix(map, &fix);
    let message = format!("{what} Read as plain colours, the shading is off by {}.", effect.in_words());
    Some(Cause::new(Code::PackedChannels, effect, message, advice).titled(title).seen_in(BestView::Map).undone_by(fix))
}

/// Returns the channel order after unpacking. A packing that moves X and Y has its own order and signs too, and they
/// are reported as part of the same cause.
fn axes_once_unpacked(map: &MapMeasurements, packing: Packing, table: &Thresholds) -> Axes {
    let unpacked = map.after(&Fix::Unpack(packing, Axes::OPENGL));
    let class = MapClass::of(&unpacked, fit::classify(&unpacked, table).0, table);
    let axes = channels::classify(&unpacked, &class, table).axes;
    axes.map(|axes| axes.with_y_inverted_if(map.interpretation.green == Green::Down)).unwrap_or_default()
}

fn lanes_in_words(lanes: [usize; 2], axes: Axes) -> String {
    let [x, y] = if axes.is_swapped { [lanes[1], lanes[0]] } else { lanes }.map(|lane| CHANNELS[lane]);
    let [x_sign, y_sign] = [axes.x_is_inverted, axes.y_is_inverted].map(|is| if is { ", inverted," } else { "" });
    format!("This map is packed for one game's shader: X{x_sign} is in {x}, and Y{y_sign} is in {y}.")
}

fn lost_x(map: &MapMeasurements) -> Cause {
    let message = "Red is filler and blue repeats green, as in a Unity texture that keeps X in alpha. This file has no alpha, so X is lost.";
    let advice = "Export the texture again with its alpha channel, as PNG or 32-bit TGA. X cannot be rebuilt from Y.";
    let cause = Cause::new(Code::PackedChannels, Effect::of_fix(map, &Fix::Discard), message, advice);
    cause.titled("X was lost with the alpha").seen_in(BestView::Map).undone_by(Fix::Discard)
}

/// Reports a map with X in alpha. Seamscope reads it correctly, so it has an effect only if the target engine takes the
/// normal from red, green and blue.
pub fn decide_x_in_alpha(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    if map.interpretation.decoding.encoding != Encoding::XInAlpha {
        return None;
    }
    let as_rgb = Effect::of_change(map.change_by_decoding(Decoding::default(), map.mesh.shading), map.facts.extent);
    let (effect, profile) = if map.mesh.shading.takes_rgb {
        (as_rgb, "This engine takes red, green and blue, and")
    } else {
        (Effect::NONE, "Blender, or any engine that takes red, green and blue,")
    };
    let message = format!(
        "X is in alpha, as in DXT5nm, and Seamscope reads it from there. {}",
        as_rgb.for_profile(profile, table)
    );
    let advice = "Move alpha to red and rebuild blue. In Blender: a Combine Color node with Alpha in Red, before the Normal Map node.";
    Some(Cause::new(Code::PackedChannels, effect, message, advice).titled("X is in alpha").undone_by(Fix::Rewrite))
}
