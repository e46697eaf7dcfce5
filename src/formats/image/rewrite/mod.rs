//! Writes new texels into a copy of an image file, in that file's own format.

mod blocks;
mod common;
mod exr;
mod gpu;
mod tiff;

use std::path::Path;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::{Purpose, decode};
use crate::formats::catch_panic;
use crate::formats::sniff::{self, ImageKind, Kind};
use crate::model::normal_map::{ALPHA, Axes, Decoding, Encoding, NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::support::error::Parsed;
use crate::support::math::degrees_between;

/// The largest mean angle by which a rewritten file may differ from the intended map. A larger difference is not
/// compression loss: it means that the file's format was misunderstood.
const MAX_DEGREES: f32 = 8.0;
/// A smaller mean angle than this is only the rounding of floats, so the rewrite counts as exact.
const EXACT_DEGREES: f32 = 0.005;

pub enum Change<'a> {
    /// Undoes this inversion or swap of X and Y in every mip level, and changes nothing else.
    Reorder(Axes),
    /// Stores these vectors in this encoding. The mip levels are generated again.
    Replace(&'a NormalMap, Encoding),
}

pub struct Rewritten {
    pub bytes: Vec<u8>,
    /// The mean error that encoding the image again has caused, or `None` if the result is exact.
    pub degrees: Option<f32>,
    /// A sentence that says which property of the file's format could not be kept.
    pub remark: Option<&'static str>,
}

/// A change to make, together with the file's current top level.
struct Job<'a> {
    change: Change<'a>,
    old: &'a Raster,
    encoding: Encoding,
}

/// Applies a change to an image file, and returns the new file. `encoding` is the encoding that the file is read in.
/// Fails if the format cannot be written back completely; the error's text is worded to follow the file's name.
pub fn rewrite(bytes: &[u8], path: &Path, encoding: Encoding, change: Change) -> Parsed<Rewritten> {
    let (old, Kind::Image(kind)) = (decode(bytes, path, Purpose::NormalMap)?, sniff::kind_of(bytes, path)?) else {
        return Err("is not an image".into());
    };
    if matches!(change, Change::Reorder(Axes::OPENGL)) {
        return Ok(Rewritten { bytes: bytes.into(), degrees: None, remark: None });
    } else if old.container.two_channel && old.raster.depth() == Depth::Float {
        return Err("has two float channels, whose range Seamscope can only guess".into());
    }
    let job = Job { change, old: &old.raster, encoding };
    let meant = job.top_level();
    let (bytes, remark) = catch_panic("image", || match kind {
        ImageKind::Common(format) => common::write(bytes, format, &meant),
        ImageKind::Tiff => tiff::write(bytes, &meant),
        ImageKind::Exr => exr::write(bytes, &meant).map(|bytes| (bytes, None)),
        ImageKind::Dds => gpu::write_dds(bytes, &job).map(|bytes| (bytes, None)),
        ImageKind::Ktx2 => gpu::write_ktx2(bytes, &job).map(|bytes| (bytes, None)),
        ImageKind::Psd => Err("is a Photoshop file, whose layers cannot be rewritten".into()),
    })?;
    let new = decode(&bytes, path, Purpose::NormalMap)?;
    let is_alike = new.raster.size() == meant.size()
        && new.mips.len() == old.mips.len()
        && new.container.two_channel == old.container.two_channel;
    let decoding = Decoding::from(if new.container.two_channel { Encoding::Xy } else { job.new_encoding() });
    match is_alike.then(|| mean_degrees(&new.raster, &meant, decoding)).filter(|&degrees| degrees < MAX_DEGREES) {
        Some(degrees) => Ok(Rewritten { bytes, degrees: (degrees > EXACT_DEGREES).then_some(degrees), remark }),
        None => Err("is stored in a way that cannot be written back".into()),
    }
}

fn mean_degrees(a: &Raster, b: &Raster, decoding: Decoding) -> f32 {
    let degrees =
        |texel: usize| f64::from(degrees_between(decoding.vector(a.get(texel)), decoding.vector(b.get(texel))));
    ((0..a.width * a.height).into_par_iter().map(degrees).sum::<f64>() / (a.width * a.height) as f64) as f32
}

fn recolored(like: &Raster, channels: usize, color: impl Fn(usize) -> Vec4 + Sync) -> Raster {
    Raster::from_bands(like.size(), channels, like.depth(), 8, |top, band| {
        band.iter_mut().zip(top * like.width..).for_each(|(out, texel)| *out = color(texel));
    })
}

impl Job<'_> {
    fn new_encoding(&self) -> Encoding {
        if let Change::Replace(_, encoding) = self.change { encoding } else { self.encoding }
    }

    fn lane_of_x(&self) -> usize {
        if self.encoding == Encoding::XInAlpha { ALPHA } else { 0 }
    }

    fn top_level(&self) -> Raster {
        match self.change {
            Change::Reorder(axes) => self.reordered(self.old, axes),
            Change::Replace(map, _) => self.replaced(self.old, map),
        }
    }

    fn reordered(&self, level: &Raster, axes: Axes) -> Raster {
        let (lane, middle) = (self.lane_of_x(), if self.encoding == Encoding::Raw { 0.0 } else { 0.5 });
        recolored(level, level.channels, |texel| {
            let mut color = level.get(texel);
            let meant = axes.undo(Vec3::new(color[lane], color.y, 0.0) - middle) + middle;
            (color[lane], color.y) = (meant.x, meant.y);
            color
        })
    }

    /// Returns a mip level with the vectors of `map`, which has the same size. Channels that the encoding does not use
    /// are kept.
    fn replaced(&self, level: &Raster, map: &NormalMap) -> Raster {
        let frees_alpha = self.encoding == Encoding::XInAlpha;
        recolored(level, level.channels, |texel| {
            let (old, vector) = (level.get(texel), map.texel(texel));
            let signed = color_of(vector, old.w);
            match self.new_encoding() {
                Encoding::Signed if frees_alpha => signed.with_w(1.0),
                Encoding::Signed => signed,
                Encoding::UnsignedZ => signed.with_z(vector.z),
                Encoding::Xy => signed.with_z(old.z),
                Encoding::XInAlpha => old.with_y(signed.y).with_w(signed.x),
                Encoding::Raw => vector.extend(old.w),
            }
        })
    }
}

#[cfg(test)]
mod tests;
