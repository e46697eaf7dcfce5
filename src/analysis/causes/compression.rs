//! Blocks show as larger steps between them than inside them, even after saving in a lossless format.

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::{Code, Finding};
use crate::support::math::{degrees_between, mean, scatter};

/// Steps are capped, so that a few sharp edges that happen to lie between blocks are not taken for damage.
const LARGEST_STEP: f32 = 8.0;
const SAMPLES: u64 = 20_000;
/// JPEG's, which is also looked for in lossless files.
const USUAL_BLOCK: usize = 8;

pub fn find(case: &Case) -> Option<Finding> {
    let lossy = case.map().container.lossy;
    let block = lossy.map_or(USUAL_BLOCK, |(_, block)| block);
    let between = mean_step(case, block, block - 1);
    let within = mean([0, block / 2, block - 2].map(|offset| mean_step(case, block, offset)));
    let is_blocky = case.map().raster.width >= 64 && between > 1.6 * within && between - within > 0.25;
    let steps = format!("normals step by {between:.2}° between blocks and {within:.2}° inside them");
    let (effect, message) = match lossy {
        Some((name, _)) if is_blocky => (
            Effect::new(between - within, 1.0, case.chart.part).as_step().at_most_a_warning(),
            format!("{name} compression has left blocks: {steps}."),
        ),
        Some((name, _)) => {
            (Effect::NONE, format!("The map is saved as {name}, which is lossy, though no blocks stand out."))
        }
        // Pixel art and enlarged maps look the same, and are meant.
        None if is_blocky => {
            (Effect::NONE, format!("The map has 8×8 blocks, as if it had been a JPEG or had been enlarged: {steps}."))
        }
        None => return None,
    };
    let fix = "Keep the source as PNG, TGA or EXR, and let the engine compress it as BC5 or BC7.";
    Some(Finding::new(Code::CompressionDamage, effect, message, fix))
}

/// From the column at `offset` in each block to the next one.
fn mean_step(case: &Case, block: usize, offset: usize) -> f32 {
    let (map, coverage) = (case.map(), &case.chart.coverage);
    let (width, height) = (map.raster.width, map.raster.height);
    mean((0..SAMPLES).filter_map(|i| {
        let column = (scatter(2 * i) * (width / block) as f32) as usize * block + offset;
        let texel = (scatter(2 * i + 1) * height as f32) as usize * width + column;
        (column + 1 < width && coverage.has(texel) && coverage.has(texel + 1))
            .then(|| degrees_between(map.texel(texel), map.texel(texel + 1)).min(LARGEST_STEP))
    }))
}
