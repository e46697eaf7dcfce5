//! A normal map: an image, and the rule that turns its colours into vectors.

mod axes;
mod detect;
mod encoding;
mod flip;
mod heights;
mod lossy;
mod packing;

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

pub use axes::Axes;
pub use detect::{detect_encoding, sample_colors, sample_texels};
pub use encoding::{Channels, Curve, Decoding, Encoding, color_of, is_blank, is_valid, rebuilt_z, weakened};
pub use flip::Flip;
pub use lossy::{Codec, Lossy};
pub use packing::{ALPHA, Packing};

use crate::model::raster::{Depth, Raster};
use crate::support::math::floor;

/// The most mip levels that are read from a file. Any further levels are not checked.
pub const MAX_STORED_MIPS: u32 = 4;

/// What a sampler does with UVs outside the range 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

impl Wrap {
    /// Returns the number that stands for this mode in OpenGL and glTF.
    pub fn gl_enum(self) -> u64 {
        match self {
            Self::Repeat => 10497,
            Self::Clamp => 33071,
            Self::Mirror => 33648,
        }
    }

    /// Describes the modes of both axes, such as "Repeat" or "Clamp in u and Repeat in v".
    pub fn in_words([u, v]: [Self; 2]) -> String {
        if u == v { format!("{u:?}") } else { format!("{u:?} in u and {v:?} in v") }
    }

    #[inline]
    pub fn apply(self, at: i64, size: usize) -> usize {
        let size = size as i64;
        (match self {
            _ if (0..size).contains(&at) => at,
            Self::Repeat => at.rem_euclid(size),
            Self::Clamp => at.clamp(0, size - 1),
            Self::Mirror => {
                let turn = at.rem_euclid(2 * size);
                turn.min(2 * size - 1 - turn)
            }
        }) as usize
    }
}

/// What the image's file format says about its contents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Container {
    /// Whether the format has only red and green, like BC5.
    pub two_channel: bool,
    pub lossy: Option<Lossy>,
    /// Whether a GPU decodes this format's texels from sRGB. The loaded map has already been decoded in that way.
    #[serde(default)]
    pub is_srgb: bool,
    /// Whether the normals are a named layer of an EXR file whose main channels hold another image.
    #[serde(default)]
    pub is_a_layer: bool,
}

#[derive(Clone, Debug)]
pub struct NormalMap {
    pub name: String,
    pub raster: Arc<Raster>,
    pub container: Container,
    pub decoding: Decoding,
    /// The mip levels stored in the map's file, from level 1 on. Seamscope draws with mips that it makes itself.
    pub stored_mips: Arc<[Raster]>,
    /// Whether the map's green has been inverted relative to its file.
    pub is_green_inverted: bool,
}

impl NormalMap {
    /// A map in the usual `signed` encoding that exists only in memory.
    pub fn in_memory(name: &str, raster: Raster) -> Self {
        let (container, decoding, stored_mips) = Default::default();
        Self { name: name.into(), raster: Arc::new(raster), container, decoding, stored_mips, is_green_inverted: false }
    }

    /// The vector in the texel numbered `y * width + x`, not normalised.
    #[inline(always)]
    pub fn texel(&self, texel: usize) -> Vec3 {
        self.decoding.vector(self.raster.get(texel))
    }

    /// Reads a run of texels as vectors, with alpha in `w`.
    pub fn read(&self, first: usize, out: &mut [Vec4]) {
        self.raster.read(first, out);
        if self.decoding == Decoding::default() {
            out.iter_mut().for_each(|c| *c = *c * Vec4::new(2.0, 2.0, 2.0, 1.0) - Vec4::new(1.0, 1.0, 1.0, 0.0));
        } else {
            let keeps_alpha = self.has_alpha();
            out.iter_mut().for_each(|c| *c = self.decoding.vector(*c).extend(if keeps_alpha { c.w } else { 1.0 }));
        }
    }

    /// Whether the image has an alpha channel that is not part of the normal.
    pub fn has_alpha(&self) -> bool {
        self.raster.channels == 4 && !self.decoding.reads_alpha()
    }

    /// Returns the index of the texel under a point that is given in texels.
    #[inline]
    pub fn texel_under(&self, at: Vec2, wrap: [Wrap; 2]) -> usize {
        let Raster { width, height, .. } = *self.raster;
        wrap[1].apply(floor(at.y), height) * width + wrap[0].apply(floor(at.x), width)
    }

    /// The four texels that bilinear filtering reads at a point given in texels, and their weights.
    #[inline]
    pub fn footprint(&self, at: Vec2, wrap: [Wrap; 2]) -> [(usize, f32); 4] {
        let Raster { width, height, .. } = *self.raster;
        let (column, row) = (floor(at.x - 0.5), floor(at.y - 0.5));
        let (right, down) = (at.x - 0.5 - column as f32, at.y - 0.5 - row as f32);
        let (x0, x1) = (wrap[0].apply(column, width), wrap[0].apply(column + 1, width));
        let (y0, y1) = (wrap[1].apply(row, height) * width, wrap[1].apply(row + 1, height) * width);
        let (left, up) = (1.0 - right, 1.0 - down);
        [(y0 + x0, left * up), (y0 + x1, right * up), (y1 + x0, left * down), (y1 + x1, right * down)]
    }

    /// Filters bilinearly at a point given in texels.
    #[inline]
    pub fn filter(&self, at: Vec2, wrap: [Wrap; 2]) -> Vec3 {
        let size = Vec2::new(self.raster.width as f32, self.raster.height as f32);
        let in_first_tile = if at.cmpge(Vec2::ZERO).all() && at.cmplt(size).all() || wrap != [Wrap::Repeat; 2] {
            at
        } else {
            at - size * Vec2::new(floor(at.x / size.x) as f32, floor(at.y / size.y) as f32)
        };
        let quick =
            (self.decoding == Decoding::default()).then(|| self.raster.filtered_inside(in_first_tile)).flatten();
        quick.map_or_else(|| self.filter_anywhere(at, wrap), |color| color * 2.0 - 1.0)
    }

    #[inline(never)]
    fn filter_anywhere(&self, at: Vec2, wrap: [Wrap; 2]) -> Vec3 {
        let [a, b, c, d] = self.footprint(at, wrap);
        self.texel(a.0) * a.1 + self.texel(b.0) * b.1 + self.texel(c.0) * c.1 + self.texel(d.0) * d.1
    }

    #[inline]
    pub fn sample(&self, uv: Vec2, wrap: [Wrap; 2]) -> Vec3 {
        self.filter(self.raster.texels_from_uv(uv), wrap)
    }

    #[inline]
    pub fn nearest(&self, uv: Vec2, wrap: [Wrap; 2]) -> Vec3 {
        self.texel(self.texel_under(self.raster.texels_from_uv(uv), wrap))
    }

    /// Returns the map as a material that inverts green reads it. Doing so twice gives the file's own texels back.
    pub fn with_green_inverted(&self) -> Self {
        let top = if self.decoding.encoding == Encoding::Raw { 0.0 } else { 1.0 };
        let inverted = |raster: &Raster| {
            Raster::from_bands(raster.size(), raster.channels, raster.depth(), 8, |first_row, band| {
                raster.read(first_row * raster.width, band);
                band.iter_mut().for_each(|color| color.y = top - color.y);
            })
        };
        let (raster, stored_mips) = (inverted(&self.raster).into(), self.stored_mips.iter().map(inverted).collect());
        Self { raster, stored_mips, is_green_inverted: !self.is_green_inverted, ..self.clone() }
    }

    /// The next mip level, renormalised.
    pub fn halved(&self) -> Self {
        let finish = |mean: Vec4| color_of(mean.truncate().normalize_or(Vec3::Z), mean.w);
        Self::in_memory(&self.name, self.raster.halved(|first, out| self.read(first, out), finish))
    }

    /// Builds a `signed` image by calling `change` with each texel's index and vector. Alpha is kept.
    pub fn rewritten(&self, channels: usize, depth: Depth, change: impl Fn(usize, Vec3) -> Vec3 + Sync) -> Raster {
        Raster::from_bands(self.raster.size(), channels, depth, 8, |top, band| {
            let first = top * self.raster.width;
            self.read(first, band);
            for (i, texel) in band.iter_mut().enumerate() {
                *texel = color_of(change(first + i, texel.truncate()), texel.w);
            }
        })
    }
}
