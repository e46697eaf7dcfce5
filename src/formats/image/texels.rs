//! Helpers that the image formats share, which allocate texels and put them into a raster's order.

use bytemuck::Pod;
use glam::Vec4;

use crate::model::raster::{Raster, Sample, Samples};
use crate::support::error::Parsed;
use crate::support::{limits, memory};

/// Fails if the size exceeds the limit, or if the file is shorter than `least_bytes`, the least that such an image can
/// take.
pub fn check_size([width, height]: [u32; 2], least_bytes: u64, file: &[u8]) -> Parsed<()> {
    limits::check_image_size(width, height)?;
    if least_bytes > file.len() as u64 {
        return Err(format!(
            "has a header that claims {width}×{height} texels, more than its {} bytes can hold",
            file.len()
        )
        .into());
    }
    Ok(())
}

/// Converts texels of `channels` samples to three or four channels. Grey is copied to red, green and blue, and channels
/// after alpha are dropped.
pub fn as_colors<S: Pod>(stored: Vec<S>, channels: usize) -> Parsed<Vec<S>> {
    let picks: &[usize] = match channels {
        1 => &[0, 0, 0],
        2 => &[0, 0, 0, 1],
        3 | 4 => return Ok(stored),
        _ => &[0, 1, 2, 3],
    };
    let mut colors: Vec<S> = memory::zeroed(stored.len() / channels * picks.len())?;
    for (color, texel) in colors.chunks_exact_mut(picks.len()).zip(stored.chunks_exact(channels)) {
        color.iter_mut().zip(picks).for_each(|(sample, &pick)| *sample = texel[pick]);
    }
    Ok(colors)
}

/// Builds a raster from samples with any number of channels, which are converted by [`as_colors`].
pub fn raster([width, height]: [u32; 2], channels: usize, stored: Samples) -> Parsed<Raster> {
    let samples = match stored {
        Samples::U8(values) => Samples::U8(as_colors(values, channels)?),
        Samples::U16(values) => Samples::U16(as_colors(values, channels)?),
        Samples::F32(values) => Samples::F32(finite(as_colors(values, channels)?)),
    };
    let channels = if matches!(channels, 1 | 3) { 3 } else { 4 };
    Ok(Raster { width: width as usize, height: height as usize, channels, samples })
}

pub fn converted<From: Copy, To>(values: &[From], convert: impl Fn(From) -> To) -> Parsed<Vec<To>> {
    let mut all = Vec::new();
    memory::reserve(&mut all, values.len())?;
    all.extend(values.iter().map(|&value| convert(value)));
    Ok(all)
}

/// Turns NaN and infinity into black, which the analysis reports.
fn finite(mut values: Vec<f32>) -> Vec<f32> {
    values.iter_mut().for_each(|value| *value = if value.is_finite() { value.clamp(-1e6, 1e6) } else { 0.0 });
    values
}

pub fn recolor(raster: &mut Raster, change: impl Fn(Vec4) -> Vec4) {
    for texel in 0..raster.width * raster.height {
        raster.set(texel, change(raster.get(texel)));
    }
}

/// Undoes the blend of each colour, by its alpha, with a grey `matte`: black for premultiplied alpha.
pub fn unblend(raster: &mut Raster, matte: f32) {
    recolor(raster, |color| match color.w {
        alpha if alpha > 0.0 => ((color - matte * (1.0 - alpha)) / alpha).with_w(alpha),
        _ => color,
    });
}

pub fn drop_alpha(raster: &mut Raster) {
    fn squeeze<S: Sample>(samples: &mut Vec<S>) {
        let count = samples.len() / 4;
        (1..count).for_each(|texel| samples.copy_within(4 * texel..4 * texel + 3, 3 * texel));
        samples.truncate(3 * count);
    }
    match &mut raster.samples {
        _ if raster.channels == 3 => {}
        Samples::U8(samples) => squeeze(samples),
        Samples::U16(samples) => squeeze(samples),
        Samples::F32(samples) => squeeze(samples),
    }
    raster.channels = 3;
}

/// Returns whether alpha is zero everywhere. TGA, BMP and DDS files often pad a texel to 32 bits with zeroes that are
/// not meant as alpha.
pub fn has_filler_for_alpha(raster: &Raster) -> bool {
    raster.channels == 4 && (0..raster.width * raster.height).all(|texel| raster.get(texel).w == 0.0)
}

/// How stored rows and columns differ from rows that run from the top left.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Orientation {
    /// Whether the stored rows are the picture's columns.
    pub is_transposed: bool,
    /// Whether the texels within each stored row are reversed, and whether the order of the stored rows is reversed.
    pub is_reversed: [bool; 2],
}

impl Orientation {
    pub fn undo(self, raster: &mut Raster) {
        if self == Self::default() {
            return;
        }
        let size = raster.size();
        let size = if self.is_transposed { glam::UVec2::new(size.y, size.x) } else { size };
        *raster = Raster::from_bands(size, raster.channels, raster.depth(), 1, |y, row| {
            for (x, color) in row.iter_mut().enumerate() {
                let (column, line) = if self.is_transposed { (y, x) } else { (x, y) };
                let column = if self.is_reversed[0] { raster.width - 1 - column } else { column };
                let line = if self.is_reversed[1] { raster.height - 1 - line } else { line };
                *color = raster.get(line * raster.width + column);
            }
        });
    }
}
