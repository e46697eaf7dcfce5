//! The map's opposite borders differ, and the mesh lays them side by side.

use glam::Vec2;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::Line;
use crate::analysis::survey::tile_borders;
use crate::analysis::verdicts::fit::is_evenly_busy;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::NormalMap;
use crate::support::math::{mean, scatter, steps, weighted_mean};

const SAMPLES: usize = 600;
/// Bricks and planks have steps of their own, at even fractions of the map. The border is compared with these lines.
const INNER_LINES: usize = 64;
const STEP_OVER_INNER: f32 = 1.5;
const MIN_STEP_DEGREES: f32 = 2.0;
const MIN_SIDE: usize = 16;
const BORDERS: [&str; 2] = ["left and right", "top and bottom"];

pub fn find(case: &Case) -> Option<Finding> {
    if case.map().raster.size().min_element() < MIN_SIDE as u32 {
        return None;
    }
    let (mut lines, mut steps_found, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (axis, name) in BORDERS.into_iter().enumerate() {
        let own = if case.asset.is_preview_mesh {
            Vec::new()
        } else {
            tile_borders::across(&case.asset, &case.chart.faces, axis)
        };
        let positions = if case.asset.is_preview_mesh { steps(SAMPLES).collect() } else { positions_on(&own, axis) };
        if let Some(degrees) = step_at_border(case.map(), axis, &positions) {
            steps_found.push((degrees, own.iter().map(Line::length).sum::<f32>().max(f32::MIN_POSITIVE)));
            names.push(name);
            lines.extend(own);
        }
    }
    // Alone, only an image that is drawn as a pattern is taken to be meant for tiling.
    if names.is_empty() || (case.asset.is_preview_mesh && !is_evenly_busy(case)) {
        return None;
    }
    let degrees = weighted_mean(steps_found.iter().copied());
    let (effect, outcome) = if case.asset.is_preview_mesh {
        (Effect::NONE, "If the map is meant to tile, that draws a line at every repeat.")
    } else {
        let effect = case.effect_of_seam(degrees, lines.iter().map(Line::length).sum());
        (
            effect.at_most_a_warning(),
            "The mesh lays them side by side, which draws a line at every repeat. Filtering mixes both sides there, so the seam angle does not count it.",
        )
    };
    let borders = if let [name] = names[..] { name } else { "opposite" };
    let message = format!("The map's {borders} borders differ by {degrees:.1}°. {outcome}");
    let fix = "Make the height or the sculpt tile, and make the map from it with wrapping on (Substance: the Make It Tile filter; Photoshop: Filter > Other > Offset shows the line).";
    Some(Finding::new(Code::DoesNotTile, effect, message, fix).along_lines(&case.asset, lines))
}

/// Places along the border, as v for `axis` 0 and as u for 1, spread evenly over the lines' length.
fn positions_on(lines: &[Line], axis: usize) -> Vec<f32> {
    let spacing = lines.iter().map(Line::length).sum::<f32>() / SAMPLES as f32;
    let (mut positions, mut passed) = (Vec::new(), 0.0);
    for line in lines {
        passed += line.length();
        while positions.len() < SAMPLES && (positions.len() as f32 + 0.5) * spacing < passed {
            positions.push(line.uvs[0].lerp(line.uvs[1], scatter(positions.len() as u64))[1 - axis]);
        }
    }
    positions
}

/// The step in degrees, if it stands out from those that the pattern has anyway.
fn step_at_border(map: &NormalMap, axis: usize, positions: &[f32]) -> Option<f32> {
    let size = map.raster.size()[axis] as f32;
    let step_at = |line: f32| ragged_step(map, axis, positions, line);
    let inner =
        (1..INNER_LINES).map(|k| step_at((size * k as f32 / INNER_LINES as f32).round().clamp(2.0, size - 2.0)));
    // A groove along the border is uneven beside it too.
    let in_groove = 2.0 * mean([2.0, size - 2.0].map(step_at));
    let step = step_at(0.0);
    (step > MIN_STEP_DEGREES && step > STEP_OVER_INNER * inner.fold(in_groove, f32::max)).then_some(step)
}

/// How far the lean jumps before the texel column or row `line`, beyond its trend. A jump across the line that is the
/// same all along it is a groove or a ridge, and is left out.
fn ragged_step(map: &NormalMap, axis: usize, positions: &[f32], line: f32) -> f32 {
    let jump = |&position: &f32| {
        let mut at = map.raster.texels_from_uv(Vec2::splat(position));
        let [a, b, c, d] = [-1.5, -0.5, 0.5, 1.5].map(|offset| {
            at[axis] = line + offset;
            map.texel(map.texel_under(at, Default::default())).truncate()
        });
        c - b - (d - c + b - a) / 2.0
    };
    let jumps: Vec<Vec2> = positions.iter().map(jump).collect();
    let groove = Vec2::AXES[axis] * mean(jumps.iter().map(|jump| jump[axis]));
    mean(jumps.iter().map(|jump| jump.distance(groove).min(jump.length()))).to_degrees()
}
