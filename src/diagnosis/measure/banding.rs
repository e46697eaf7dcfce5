//! Finds banding by its terraces: runs of one 8-bit value, with one step down at one end and one step up at the other.

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::surface::points::Point;
use crate::diagnosis::thresholds::EachTexel;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::support::math::{quantile, subsample};

const POINTS: usize = 500;
const MAX_WIDTH: usize = 512;

#[derive(Clone, Debug)]
pub struct Terraces {
    /// The share of the map's surface that lies on terraces.
    pub share: f32,
    /// The median width of the terraces, in texels.
    pub width: f32,
    pub places: Places,
}

pub fn terraces(asset: &Asset, layout: &UvLayout, limits: &EachTexel) -> Terraces {
    let (map, points, min_width) = (&asset.maps[layout.map], subsample(&layout.points, POINTS), limits.min_terrace);
    let terrace = |point: &Point| {
        let texel = Some(point.texel(asset, map)).filter(|&texel| is_calm(&map.raster, texel, min_width))?;
        let width = |(channel, axis): (usize, usize)| terrace_width(&map.raster, texel, channel, axis, min_width);
        // The shading steps wherever either channel does, so the narrowest terrace is the one that is seen.
        let narrowest = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter_map(width).min()?;
        (narrowest >= min_width).then_some((point.face, narrowest as f32))
    };
    let found: Vec<(usize, f32)> = points.iter().filter_map(terrace).collect();
    Terraces {
        share: found.len() as f32 / points.len().max(1) as f32,
        width: quantile(found.iter().map(|(_, width)| *width), 0.5),
        places: Places::of_faces(asset, found),
    }
}

fn byte(raster: &Raster, texel: usize, channel: usize) -> i32 {
    (raster.get(texel)[channel] * 255.0 + 0.5) as i32
}

/// Whether red and green change by at most one step over `reach` texels, as they do on a terrace but not on grain.
fn is_calm(raster: &Raster, texel: usize, reach: usize) -> bool {
    let near = [reach, reach * raster.width].map(|stride| (texel + stride) % (raster.width * raster.height));
    near.into_iter()
        .all(|other| (0..2).all(|channel| byte(raster, texel, channel).abs_diff(byte(raster, other, channel)) <= 1))
}

fn terrace_width(raster: &Raster, texel: usize, channel: usize, axis: usize, min_width: usize) -> Option<usize> {
    let (value, stride) = (byte(raster, texel, channel), if axis == 0 { 1 } else { raster.width });
    let (at, size) =
        if axis == 0 { (texel % raster.width, raster.width) } else { (texel / raster.width, raster.height) };
    let end = |room: usize, other: &dyn Fn(usize) -> usize| {
        let step_at = |distance: usize| byte(raster, other(distance), channel) - value;
        let distance = (1..=room.min(MAX_WIDTH)).find(|&distance| step_at(distance) != 0)?;
        // A speck of dither ends a run too, but begins no terrace.
        let goes_on = (distance..(distance + min_width).min(room + 1)).all(|next| step_at(next) != 0);
        goes_on.then(|| (distance, step_at(distance)))
    };
    let (back, down) = end(at, &|distance| texel - distance * stride)?;
    let (on, up) = end(size - 1 - at, &|distance| texel + distance * stride)?;
    (down * up == -1).then_some(back + on - 1)
}
