//! Compression blocks, which leave larger steps between them than inside them, even after saving in a lossless format.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::storage::BlockSteps;
use crate::model::normal_map::Lossy;

const ADVICE: &str = "Keep the source as PNG, TGA or EXR, and let the engine compress it as BC5 or BC7.";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let (lossy, limits) = (map.facts.container.lossy, &table.storage);
    let BlockSteps { between, within } = map.block_steps(lossy.unwrap_or(Lossy::JPEG).block);
    let is_blocky = map.facts.size.x as f32 >= limits.min_blocky_width
        && between > limits.block_ratio * within
        && between - within > limits.min_block_step;
    let steps = format!("normals step by {between:.2}° between blocks and {within:.2}° inside them");
    let (effect, message) = match lossy.map(|lossy| lossy.codec.label()) {
        Some(name) if is_blocky => (
            Effect::new(between - within, 1.0, map.facts.extent.part)
                .as_step()
                .a_warning_only_if(between > limits.plain_block_ratio * within),
            format!("{name} compression has left blocks: {steps}."),
        ),
        // Pixel art and enlarged maps have the same blocks on purpose.
        None if is_blocky => {
            (Effect::NONE, format!("The map has 8×8 blocks, as if it had been a JPEG or had been enlarged: {steps}."))
        }
        _ => return None,
    };
    Some(Cause::new(Code::CompressionDamage, effect, message, ADVICE))
}
