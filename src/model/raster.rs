//! An image's numbers exactly as its file holds them: linear, straight alpha, top row first.

use glam::{UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use wide::{f32x4, i32x4};

use crate::support::choice::choice;

choice! {
    Depth {
        Eight = "8", "8-bit", "8 bits per channel";
        Sixteen = "16", "16-bit", "16 bits per channel";
        Float = "32", "float", "32-bit floats, in an EXR file";
    }
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
}

/// One stored channel value.
pub trait Sample: Copy + Send + Sync {
    fn value(self) -> f32;
    fn nearest(value: f32) -> Self;

    #[inline(always)]
    fn nearest_four(color: Vec4) -> [Self; 4] {
        color.to_array().map(Self::nearest)
    }
}

impl Sample for u8 {
    #[inline]
    fn value(self) -> f32 {
        f32::from(self) * (1.0 / 255.0)
    }
    #[inline]
    fn nearest(value: f32) -> Self {
        (value * 255.0 + 0.5) as Self
    }
    #[inline(always)]
    fn nearest_four(color: Vec4) -> [Self; 4] {
        let scaled = f32x4::from_array(color.to_array()) * 255.0 + 0.5;
        let [r, g, b, a] = scaled.max(f32x4::ZERO).fast_min(f32x4::splat(255.0)).fast_trunc_int().to_array();
        [r as u8, g as u8, b as u8, a as u8]
    }
}

impl Sample for u16 {
    #[inline]
    fn value(self) -> f32 {
        f32::from(self) * (1.0 / 65535.0)
    }
    #[inline]
    fn nearest(value: f32) -> Self {
        (value * 65535.0 + 0.5) as Self
    }
}

impl Sample for f32 {
    #[inline]
    fn value(self) -> f32 {
        self
    }
    #[inline]
    fn nearest(value: f32) -> Self {
        value
    }
}

/// Runs `$body` with `$data` bound to whichever sample vector is present.
macro_rules! with_samples {
    ($samples:expr, $data:ident => $body:expr) => {
        match $samples {
            Samples::U8($data) => $body,
            Samples::U16($data) => $body,
            Samples::F32($data) => $body,
        }
    };
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Raster {
    pub width: usize,
    pub height: usize,
    /// The number of channels: 3, or 4 with alpha.
    pub channels: usize,
    pub samples: Samples,
}

#[inline]
fn load<S: Sample>(texel: &[S]) -> Vec4 {
    Vec4::new(texel[0].value(), texel[1].value(), texel[2].value(), texel.get(3).map_or(1.0, |alpha| alpha.value()))
}

/// Masks red, green and blue into one lane each, without shifting them down. Multiplying by [`BYTE_SCALES`] then gives
/// their values from 0 to 1.
#[inline(always)]
fn masked_bytes(word: [u8; 4]) -> f32x4 {
    (i32x4::splat(i32::from_le_bytes(word)) & i32x4::from_array([0xff, 0xff << 8, 0xff << 16, 0])).round_float()
}

const BYTE_SCALES: f32x4 = f32x4::from_array([1.0 / 255.0, 1.0 / 255.0 / 256.0, 1.0 / 255.0 / 65536.0, 0.0]);

/// Writes as many texels as there are colours.
#[inline]
fn store<S: Sample>(texels: &mut [S], channels: usize, colors: &[Vec4]) {
    if channels == 3 {
        for (texel, &color) in texels.as_chunks_mut::<3>().0.iter_mut().zip(colors) {
            let [red, green, blue, _] = S::nearest_four(color);
            *texel = [red, green, blue];
        }
    } else {
        texels
            .as_chunks_mut::<4>()
            .0
            .iter_mut()
            .zip(colors)
            .for_each(|(texel, &color)| *texel = S::nearest_four(color));
    }
}

impl Raster {
    /// Builds an image in parallel. `paint` gets a band's first row and the band's texels, `rows` rows at a time.
    pub fn from_bands(
        size: UVec2,
        channels: usize,
        depth: Depth,
        rows: usize,
        paint: impl Fn(usize, &mut [Vec4]) + Sync,
    ) -> Self {
        let (width, height) = (size.x as usize, size.y as usize);
        let count = width * height * channels;
        let mut samples = match depth {
            Depth::Eight => Samples::U8(vec![0; count]),
            Depth::Sixteen => Samples::U16(vec![0; count]),
            Depth::Float => Samples::F32(vec![0.0; count]),
        };
        with_samples!(&mut samples, data => {
            data.par_chunks_mut(rows * width * channels).enumerate().for_each_init(Vec::new, |colors, (band, out)| {
                colors.resize(out.len() / channels, Vec4::W);
                paint(band * rows, colors);
                store(out, channels, colors);
            });
        });
        Self { width, height, channels, samples }
    }

    pub fn size(&self) -> UVec2 {
        UVec2::new(self.width as u32, self.height as u32)
    }

    pub fn depth(&self) -> Depth {
        match self.samples {
            Samples::U8(_) => Depth::Eight,
            Samples::U16(_) => Depth::Sixteen,
            Samples::F32(_) => Depth::Float,
        }
    }

    pub fn color_type(&self) -> image::ExtendedColorType {
        use image::ExtendedColorType as Color;
        match (self.depth(), self.channels) {
            (Depth::Eight, 3) => Color::Rgb8,
            (Depth::Eight, _) => Color::Rgba8,
            (Depth::Sixteen, 3) => Color::Rgb16,
            (Depth::Sixteen, _) => Color::Rgba16,
            (Depth::Float, 3) => Color::Rgb32F,
            (Depth::Float, _) => Color::Rgba32F,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        with_samples!(&self.samples, data => bytemuck::cast_slice(data))
    }

    /// Converts a UV to a point in texels, measured from the top left corner.
    #[inline]
    pub fn texels_from_uv(&self, uv: Vec2) -> Vec2 {
        Vec2::new(uv.x * self.width as f32, (1.0 - uv.y) * self.height as f32)
    }

    /// The texel numbered `y * width + x`.
    #[inline(always)]
    pub fn get(&self, texel: usize) -> Vec4 {
        with_samples!(&self.samples, data => load(&data[texel * self.channels..][..self.channels]))
    }

    /// Filters bilinearly at a point given in texels. This fast path returns `None` unless the image has 8 bits per
    /// channel and the point is away from its borders.
    #[inline(always)]
    pub fn filtered_inside(&self, at: Vec2) -> Option<Vec3> {
        let (Samples::U8(data), corner) = (&self.samples, at - 0.5) else { return None };
        let (column, row) = (corner.x as u32 as usize, corner.y as u32 as usize);
        if !(corner.cmpge(Vec2::ZERO).all() && column + 1 < self.width && row + 1 < self.height) {
            return None;
        }
        let color = |texel: usize| Some(masked_bytes(*data.get(texel * self.channels..)?.first_chunk()?));
        let between = |a: f32x4, b: f32x4, share: f32| a + (b - a) * share;
        let (first, right, down) = (row * self.width + column, corner.x - column as f32, corner.y - row as f32);
        let upper = between(color(first)?, color(first + 1)?, right);
        let lower = between(color(first + self.width)?, color(first + self.width + 1)?, right);
        Some(Vec3::from_slice(&(between(upper, lower, down) * BYTE_SCALES).to_array()))
    }

    #[inline]
    pub fn set(&mut self, texel: usize, color: Vec4) {
        with_samples!(&mut self.samples, data => store(&mut data[texel * self.channels..], self.channels, &[color]));
    }

    /// Reads `out.len()` texels, starting at the one numbered `first`.
    pub fn read(&self, first: usize, out: &mut [Vec4]) {
        // Three bytes are read as a word of four, so one more must follow them.
        if let (Samples::U8(data), 3) = (&self.samples, self.channels)
            && let Some(bytes) = data.get(first * 3..(first + out.len()) * 3 + 1)
        {
            for (color, word) in out.iter_mut().zip(bytes.array_windows().step_by(3)) {
                *color = Vec4::from_array((masked_bytes(*word) * BYTE_SCALES).to_array()) + Vec4::W;
            }
            return;
        }
        with_samples!(&self.samples, data => {
            let data = &data[first * self.channels..];
            if self.channels == 3 {
                out.iter_mut().zip(data.as_chunks::<3>().0).for_each(|(color, texel)| *color = load(texel));
            } else {
                out.iter_mut().zip(data.as_chunks::<4>().0).for_each(|(color, texel)| *color = load(texel));
            }
        });
    }

    /// Returns the image moved left and up by `by` texels. What leaves at one border comes back at the other.
    pub fn rolled(&self, by: UVec2) -> Self {
        Self::from_bands(self.size(), self.channels, self.depth(), 1, |y, row| {
            self.read((y + by.y as usize) % self.height * self.width, row);
            row.rotate_left(by.x as usize % self.width);
        })
    }

    /// Builds the next mip level. Each texel is `finish` applied to the mean of four texels, which `read` supplies as
    /// [`Self::read`] does.
    pub fn halved(&self, read: impl Fn(usize, &mut [Vec4]) + Sync, finish: impl Fn(Vec4) -> Vec4 + Sync) -> Self {
        let size = (self.size() / 2).max(UVec2::ONE);
        let width = size.x as usize;
        // With an odd size, the pairs drift so that the level still spans the whole image.
        let pair = |at: usize, small: usize, large: usize| {
            let first =
                if large == 2 * small { 2 * at } else { (((2 * at + 1) * large) / (2 * small)).saturating_sub(1) };
            [first, (first + 1).min(large - 1)]
        };
        Self::from_bands(size, self.channels, self.depth(), 8, |top, band| {
            let (mut upper, mut lower) = (vec![Vec4::ZERO; self.width], vec![Vec4::ZERO; self.width]);
            for (y, row) in band.chunks_exact_mut(width).enumerate() {
                let [above, below] = pair(top + y, size.y as usize, self.height);
                read(above * self.width, &mut upper);
                read(below * self.width, &mut lower);
                for (x, out) in row.iter_mut().enumerate() {
                    let [left, right] = pair(x, width, self.width);
                    *out = finish((upper[left] + upper[right] + lower[left] + lower[right]) * 0.25);
                }
            }
        })
    }
}
