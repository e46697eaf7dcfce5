//! Texels that are described by a bit mask for each channel: the older DDS formats that the `dds` crate lacks.

use dds::header::{MaskPixelFormat, PixelFormatFlags};
use glam::{Vec4, Vec4Swizzles};

use super::{Decoded, texels};
use crate::model::normal_map::sample_colors;
use crate::model::raster::{Raster, Sample, Samples};
use crate::support::error::Parsed;
use crate::support::math::mean;
use crate::support::memory;

#[derive(Clone, Copy)]
pub struct Masks {
    pub texel_bytes: usize,
    pub colors: [u32; 3],
    pub alpha: u32,
    /// Whether the colour channels are signed, and run from -1 to 1.
    pub is_signed: bool,
}

impl Masks {
    pub fn of(format: &MaskPixelFormat) -> Option<Self> {
        let has = |flags: PixelFormatFlags| format.flags.intersects(flags);
        let [red, green, blue] = [format.r_bit_mask, format.g_bit_mask, format.b_bit_mask];
        let colors = match () {
            () if has(PixelFormatFlags::YUV | PixelFormatFlags::PAL8) || red == 0 => return None,
            () if has(PixelFormatFlags::LUMINANCE) => [red; 3],
            // The third channel is a brightness, not Z.
            () if has(PixelFormatFlags::BUMP_LUMINANCE) => [red, green, 0],
            () => [red, green, blue],
        };
        Some(Self {
            texel_bytes: format.rgb_bit_count as usize / 8,
            colors,
            alpha: if has(PixelFormatFlags::ALPHAPIXELS) { format.a_bit_mask } else { 0 },
            is_signed: has(PixelFormatFlags::BUMP_DUDV | PixelFormatFlags::BUMP_LUMINANCE),
        })
    }

    pub fn has_two_channels(self) -> bool {
        self.colors[2] == 0
    }

    pub fn bytes(self, [width, height]: [u32; 2]) -> u64 {
        (u64::from(width) * u64::from(height)).saturating_mul(self.texel_bytes as u64)
    }

    pub fn decode(self, data: &[u8], size: [u32; 2]) -> Parsed<Raster> {
        let data = data.get(..self.bytes(size) as usize).ok_or("has texel data that is cut short")?;
        let is_deep = self.colors.iter().any(|mask| mask.count_ones() > 8);
        let samples = if is_deep { Samples::U16(self.samples(data)?) } else { Samples::U8(self.samples(data)?) };
        texels::raster(size, self.channels(), samples)
    }

    fn channels(self) -> usize {
        if self.alpha == 0 { 3 } else { 4 }
    }

    fn samples<S: Sample>(self, data: &[u8]) -> Parsed<Vec<S>> {
        let mut samples = Vec::new();
        memory::reserve(&mut samples, data.len() / self.texel_bytes * self.channels())?;
        for texel in data.chunks_exact(self.texel_bytes) {
            let bits = texel.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
            samples.extend(self.colors.map(|mask| S::nearest(field(bits, mask, self.is_signed))));
            samples.extend((self.alpha != 0).then(|| S::nearest(field(bits, self.alpha, false))));
        }
        Ok(samples)
    }

    /// Swaps red and blue in a 10-bit normal map if they are stored the wrong way round. Microsoft's own writer
    /// exchanged the masks of these two channels, and other writers do not. In a normal map, blue is the brighter of
    /// the two.
    pub fn settle_red_and_blue(self, decoded: &mut Decoded) {
        let colors = sample_colors(&decoded.raster, 20_000, |_| true);
        if self.colors[2].count_ones() == 10 && mean(colors.iter().map(|color| color.x - color.z)) > 0.0 {
            decoded.change_each_level(|level| texels::recolor(level, Vec4::zyxw));
        }
    }
}

/// One channel's value, from 0 to 1.
fn field(bits: u32, mask: u32, is_signed: bool) -> f32 {
    let Some(largest) = mask.checked_shr(mask.trailing_zeros()).map(f64::from) else { return 0.0 };
    let value = f64::from((bits & mask) >> mask.trailing_zeros());
    if !is_signed {
        return (value / largest) as f32;
    }
    let most_positive = (largest / 2.0).floor();
    let value = if value > most_positive { value - largest - 1.0 } else { value };
    ((value / most_positive).max(-1.0) * 0.5 + 0.5) as f32
}
