//! Measures how a map repeats: whether the UVs run across its borders, and whether the image is continuous there.

use glam::Vec2;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::thresholds::EachFace;
use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::support::math::{mean, scatter, steps, weighted_mean};

const MAX_FACES: usize = 20_000;
const POSITIONS: usize = 600;
/// The number of even divisions at which inner steps are measured. Bricks and planks have steps of their own, at even
/// fractions of the map.
const INNER_LINES: usize = 64;

/// How a map tiles. The difference between two texels is the distance between their vectors. Each array has the value
/// for the rows and then the value for the columns.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    /// The share of the UV area whose faces run across the map's borders. Islands moved by whole tiles do not.
    pub straddling: f32,
    /// The differences at the borders, or `None` if the image has fewer than eight texels in that direction.
    pub borders: [Option<BorderDifferences>; 2],
    pub stripes: [Stripes; 2],
}

/// Mean differences between two lines of texels.
#[derive(Clone, Copy, Debug)]
pub struct BorderDifferences {
    /// The difference between neighbouring lines, all over the image.
    pub typical: f32,
    /// The difference between neighbouring lines, at the image's borders.
    pub outermost: f32,
    /// The difference between lines that are three apart, beside the borders.
    pub beside: f32,
    /// The difference between lines that are three apart, across the borders.
    pub across: f32,
}

/// Mean squared steps from one line of texels to the next, in which a uniform tilt or a gradient counts for little.
#[derive(Clone, Copy, Debug)]
pub struct Stripes {
    pub of_line_means: f32,
    pub of_texels: f32,
}

pub fn tiling(asset: &Asset, layout: &UvLayout, limits: &EachFace) -> Tiling {
    let (mesh, map) = (asset.mesh(), &asset.maps[layout.map]);
    let straddles = |face: usize| {
        let uvs = || mesh.corners(face).map(|corner| mesh.uv(corner));
        let (low, high) = (uvs().fold(Vec2::MAX, Vec2::min), uvs().fold(Vec2::MIN, Vec2::max));
        (low + limits.overhang).floor().cmplt((high - limits.overhang).floor()).any()
    };
    let sample = layout.faces.iter().step_by(layout.faces.len() / MAX_FACES + 1);

    let (width, height) = (map.raster.width, map.raster.height);
    let between = |texels: [usize; 2]| map.texel(texels[0]).distance(map.texel(texels[1]));
    let between_rows = |a: usize, b: usize| mean((0..width).map(|x| between([a * width + x, b * width + x])));
    let between_columns = |a: usize, b: usize| mean((0..height).map(|y| between([y * width + a, y * width + b])));
    let at = |x: f32, y: f32| map.texel((y * height as f32) as usize * width + (x * width as f32) as usize).truncate();
    Tiling {
        straddling: weighted_mean(sample.map(|&face| (f32::from(straddles(face)), mesh.uv_determinant(face).abs()))),
        borders: [border_differences(height, between_rows), border_differences(width, between_columns)],
        stripes: [stripes(at), stripes(|along, across| at(across, along))],
    }
}

fn border_differences(lines: usize, between: impl Fn(usize, usize) -> f32) -> Option<BorderDifferences> {
    (lines >= 8).then(|| BorderDifferences {
        typical: mean(steps(16).map(|t| (t * (lines - 1) as f32) as usize).map(|line| between(line, line + 1))),
        outermost: (between(0, 1) + between(lines - 2, lines - 1)) / 2.0,
        beside: (between(0, 3) + between(lines - 4, lines - 1)) / 2.0,
        // Resizing an image spoils its outermost line, so this starts one line in.
        across: between(lines - 2, 1),
    })
}

fn stripes(tilt: impl Fn(f32, f32) -> Vec2) -> Stripes {
    let lines: Vec<Vec<Vec2>> = steps(256).map(|across| steps(32).map(|along| tilt(along, across)).collect()).collect();
    let means: Vec<Vec2> = lines.iter().map(|line| line.iter().sum::<Vec2>() / line.len() as f32).collect();
    let texel_pairs = lines.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]));
    Stripes {
        of_line_means: mean(means.windows(2).map(|pair| pair[0].distance_squared(pair[1]))),
        of_texels: mean(texel_pairs.map(|(a, b)| a.distance_squared(*b))),
    }
}

/// The step where u (`axis` 0) or v passes from one tile to the next on the mesh.
#[derive(Clone, Debug)]
pub struct BorderStep {
    pub degrees: f32,
    pub length: f32,
    pub places: Places,
}

/// Measures the step along `lines`, where the UVs pass from one tile to the next. The preview mesh has no such lines,
/// so there the whole border is measured.
pub fn border_step(asset: &Asset, map: &NormalMap, lines: &[Line], axis: usize) -> BorderStep {
    BorderStep {
        degrees: ragged_step(map, axis, &positions_on(asset, lines, axis), 0.0),
        length: lines.iter().map(Line::length).sum(),
        places: Places::of_lines(asset, lines.iter().copied()),
    }
}

/// Returns the largest step that the pattern has away from its border, measured in the same way as [`border_step`].
pub fn inner_step(asset: &Asset, map: &NormalMap, lines: &[Line], axis: usize) -> f32 {
    let (size, positions) = (map.raster.size()[axis] as f32, positions_on(asset, lines, axis));
    let step_at = |line: f32| ragged_step(map, axis, &positions, line);
    let inner = (1..INNER_LINES).map(|k| (size * k as f32 / INNER_LINES as f32).round().min(size - 2.0).max(2.0));
    // A groove along the border is uneven on both sides of it.
    inner.map(step_at).fold(step_at(2.0) + step_at(size - 2.0), f32::max)
}

/// Returns positions along the border, as v for `axis` 0 and as u for `axis` 1, spread evenly over the lines' length.
fn positions_on(asset: &Asset, lines: &[Line], axis: usize) -> Vec<f32> {
    if asset.is_preview_mesh {
        return steps(POSITIONS).collect();
    }
    let spacing = lines.iter().map(Line::length).sum::<f32>() / POSITIONS as f32;
    let (mut positions, mut passed) = (Vec::new(), 0.0);
    for line in lines {
        passed += line.length();
        while positions.len() < POSITIONS && (positions.len() as f32 + 0.5) * spacing < passed {
            positions.push(line.uvs[0].lerp(line.uvs[1], scatter(positions.len() as u64))[1 - axis]);
        }
    }
    positions
}

/// Returns how far the tilt jumps just before the texel column or row `line`, beyond its trend. A jump across the line
/// that is the same all along it is a groove or a ridge, and is left out.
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
