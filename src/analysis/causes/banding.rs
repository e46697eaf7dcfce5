//! A gentle curve in 8 bits without dither: wide terraces, one step apart.

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::{Code, Finding};
use crate::model::raster::{Depth, Raster};
use crate::support::math::{quantile, subsample};
use crate::support::words::percent;

const POINTS: usize = 500;
/// Narrower terraces run together into a curve.
const MIN_WIDTH: usize = 6;
const MAX_WIDTH: usize = 512;
const MIN_SHARE: f32 = 0.25;
/// One step of 8 bits turns a normal by this much.
const STEP_DEGREES: f32 = 0.45;

pub fn find(case: &Case) -> Option<Finding> {
    let map = Some(case.map()).filter(|map| map.raster.depth() == Depth::Eight)?;
    let points = subsample(&case.uvs().collect::<Vec<_>>(), POINTS);
    let terrace = |&(face, uv): &(usize, glam::Vec2)| {
        let texel = map.texel_under(map.raster.texels_from_uv(uv), case.asset.material_of(face).wrap);
        let widths =
            [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(channel, axis)| terrace_width(&map.raster, texel, channel, axis));
        // The shading steps wherever either channel does, so the narrowest terrace is the one that is seen.
        let narrowest = widths.into_iter().flatten().min()?;
        (narrowest >= MIN_WIDTH && is_calm(&map.raster, texel)).then_some((face, narrowest as f32))
    };
    let banded: Vec<(usize, f32)> = points.iter().filter_map(terrace).collect();
    let part = Some(banded.len() as f32 / points.len() as f32).filter(|&part| part > MIN_SHARE)?;
    let message = format!(
        "On {} of the map a gentle curve is stored as terraces, about {:.0} texels wide. Each is a step of {STEP_DEGREES}°, which shows as a band on a polished surface.",
        percent(part),
        quantile(banded.iter().map(|(_, width)| *width), 0.5)
    );
    let fix = "Bake at 16 bits (Blender: tick 32-bit Float on the new image), and export at 16 bits, or as 8 bits + dithering in Substance Painter.";
    let effect = Effect::new(STEP_DEGREES, part, case.chart.part).as_step();
    Some(
        Finding::new(Code::Banding, effect, message, fix).near_faces(&case.asset, banded).seen_in(BestView::Reflection),
    )
}

fn byte(raster: &Raster, texel: usize, channel: usize) -> i32 {
    (raster.get(texel)[channel] * 255.0).round() as i32
}

/// Whether red and green change by at most a step or two nearby, as they do on a terrace and not under grain.
fn is_calm(raster: &Raster, texel: usize) -> bool {
    let total = raster.width * raster.height;
    let near = [MIN_WIDTH, MIN_WIDTH * raster.width].map(|stride| (texel + stride) % total);
    near.into_iter()
        .all(|other| (0..2).all(|channel| byte(raster, texel, channel).abs_diff(byte(raster, other, channel)) <= 1))
}

/// The length of the run of equal values through a texel, if one step down lies at one end and one step up at the other.
fn terrace_width(raster: &Raster, texel: usize, channel: usize, axis: usize) -> Option<usize> {
    let (value, stride) = (byte(raster, texel, channel), if axis == 0 { 1 } else { raster.width });
    let (at, size) =
        if axis == 0 { (texel % raster.width, raster.width) } else { (texel / raster.width, raster.height) };
    let end = |room: usize, other: &dyn Fn(usize) -> usize| {
        let step_at = |distance: usize| byte(raster, other(distance), channel) - value;
        let distance = (1..=room.min(MAX_WIDTH)).find(|&distance| step_at(distance) != 0)?;
        // A speck of dither ends a run too, but begins no terrace.
        let goes_on = (distance..(distance + MIN_WIDTH).min(room + 1)).all(|next| step_at(next) != 0);
        goes_on.then(|| (distance, step_at(distance)))
    };
    let (back, down) = end(at, &|distance| texel - distance * stride)?;
    let (on, up) = end(size - 1 - at, &|distance| texel + distance * stride)?;
    (down * up == -1).then_some(back + on - 1)
}
