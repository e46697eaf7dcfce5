//! What an engine's import does to a map: a smaller size, a lower mip level, block compression, and rounded UVs.

use std::sync::atomic::{AtomicUsize, Ordering};

use dds::{ColorFormat, CompressionQuality, DecodeOptions, EncodeOptions, Format, ImageView, ImageViewMut, Size};
use glam::{UVec2, Vec3, Vec4};
use rayon::prelude::*;

use super::asset::Asset;
use super::uv_format::UvFormat;
use crate::model::normal_map::{Encoding, NormalMap, color_of};
use crate::model::raster::{Raster, Sample, Samples};
use crate::support::choice::{Choice, choice};
use crate::support::error::Result;
use crate::support::progress::Progress;

/// The side of a block, in texels.
const BLOCK: usize = 4;
pub const LOWEST_MIP: u32 = 14;

choice! {
    Compression {
        None = "none", "None", "The texels are not compressed";
        Bc5 = "bc5", "BC5", "X and Y are compressed separately. This is the usual format for normal maps on desktops and consoles";
        Bc7 = "bc7", "BC7", "The best format for colour, at the same size as BC5";
        Dxt5nm = "dxt5nm", "DXT5nm", "BC3 with X in alpha and Y in green, as Unity has long stored normal maps";
        Bc1 = "bc1", "BC1", "DXT1 is half the size of BC5. A normal map often gets it when it is imported as a colour texture";
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MapCompression {
    pub compression: Compression,
    /// The size limit in texels. A map is halved until its longer side fits.
    pub max_size: Option<u32>,
    /// The mip level to use, counted from the first level that fits `max_size`.
    pub mip: u32,
    pub uvs: UvFormat,
}

impl MapCompression {
    /// Returns whether the import leaves the map unchanged.
    pub fn is_source(self) -> bool {
        self == Self::default()
    }

    /// Returns a separate import for each setting that is not at its default, with only that setting applied.
    pub fn parts(self) -> Vec<Self> {
        let (Self { compression, max_size, mip, uvs }, source) = (self, Self::default());
        let parts = [
            Self { compression, ..source },
            Self { max_size, ..source },
            Self { mip, ..source },
            Self { uvs, ..source },
        ];
        parts.into_iter().filter(|part| !part.is_source()).collect()
    }

    /// Returns a short description, such as "BC5, 512 px, mip 1".
    pub fn title(self) -> String {
        let format = (self.compression != Compression::None).then(|| self.compression.label().to_owned());
        let size = self.max_size.map(|size| format!("{size} px"));
        let mip = (self.mip > 0).then(|| format!("mip {}", self.mip));
        let uvs = (self.uvs != UvFormat::Float).then(|| format!("UVs in {}", self.uvs.label().to_lowercase()));
        [format, size, mip, uvs].into_iter().flatten().collect::<Vec<String>>().join(", ")
    }

    /// Returns the number of times that a map of the given size is halved.
    pub fn halvings(self, size: UVec2) -> u32 {
        let (longer, most) = (size.max_element(), self.max_size.unwrap_or(u32::MAX).max(1));
        let to_fit = (0..u32::BITS).take_while(|level| longer >> level > most).count() as u32;
        (to_fit + self.mip).min(longer.ilog2())
    }

    pub fn reduced(self, map: &NormalMap) -> NormalMap {
        (0..self.halvings(map.raster.size())).fold(map.clone(), |level, _| level.halved())
    }

    /// Returns the asset as it is after the import.
    pub fn applied_to(self, asset: &Asset, progress: &Progress) -> Result<Asset> {
        let maps = &asset.maps;
        let compress = |(number, map): (usize, &NormalMap)| {
            let label = format!("Encoding {} as {}", map.name, self.title());
            let report = |done: f32| progress.stage(&label, (number as f32 + done) / maps.len() as f32);
            report(0.0)?;
            self.compression.round_trip(&self.reduced(map), None, report)
        };
        let maps = maps.iter().enumerate().map(compress).collect::<Result<_>>()?;
        Ok(asset.with_geometry(self.uvs.applied_to(&asset.geometry)).with_maps(maps))
    }
}

/// A selection of a map's compression blocks.
pub struct Blocks {
    width: usize,
    is_wanted: Vec<bool>,
}

impl Blocks {
    pub fn none_of(map: &NormalMap) -> Self {
        let Raster { width, height, .. } = *map.raster;
        Self { width, is_wanted: vec![false; width.div_ceil(BLOCK) * height.div_ceil(BLOCK)] }
    }

    /// Selects the block that contains the texel with this index.
    pub fn add_that_of(&mut self, texel: usize) {
        self.is_wanted[texel / self.width / BLOCK * self.width.div_ceil(BLOCK) + texel % self.width / BLOCK] = true;
    }
}

impl Compression {
    /// Returns the map as a GPU decodes it after compression. If `only` is given, all other blocks are left black.
    /// `report` receives the fraction that is done, and may cancel the work by returning an error.
    pub fn round_trip(
        self,
        map: &NormalMap,
        only: Option<&Blocks>,
        report: impl Fn(f32) -> Result<()> + Sync,
    ) -> Result<NormalMap> {
        let (format, encoding) = match self {
            Self::None => return Ok(map.clone()),
            Self::Bc5 => (Format::BC5_UNORM, Encoding::Xy),
            Self::Bc7 => (Format::BC7_UNORM, Encoding::Signed),
            Self::Dxt5nm => (Format::BC3_UNORM, Encoding::XInAlpha),
            Self::Bc1 => (Format::BC1_UNORM, Encoding::Signed),
        };
        let Raster { width, height, .. } = *map.raster;
        let (columns, rows_done) = (width.div_ceil(BLOCK), AtomicUsize::new(0));
        let mut texels = vec![[0_u8; 4]; width * height];
        texels.par_chunks_mut(BLOCK * width).enumerate().try_for_each(|(row, out)| {
            let is_wanted = |column: &usize| only.is_none_or(|only| only.is_wanted[row * columns + column]);
            let wanted = Vec::from_iter((0..columns).filter(is_wanted));
            let mut blocks =
                Vec::from_iter(wanted.iter().map(|column| self.block_of(map, column * BLOCK, row * BLOCK)));
            encode_and_decode(format, &mut blocks);
            for (column, decoded) in wanted.into_iter().zip(blocks) {
                for (line, block_row) in out.chunks_exact_mut(width).zip(decoded.chunks_exact(BLOCK)) {
                    line[column * BLOCK..].iter_mut().zip(block_row).for_each(|(texel, color)| *texel = *color);
                }
            }
            report((rows_done.fetch_add(1, Ordering::Relaxed) * BLOCK) as f32 / height as f32)
        })?;
        let raster = Raster { width, height, channels: 4, samples: Samples::U8(texels.into_flattened()) };
        Ok(NormalMap { decoding: encoding.into(), ..NormalMap::in_memory(&map.name, raster) })
    }

    /// Returns the texels of one block as the encoder receives them. Past the map's border, the last texel is repeated.
    fn block_of(self, map: &NormalMap, left: usize, top: usize) -> Block {
        let Raster { width, height, .. } = *map.raster;
        std::array::from_fn(|i| {
            let (x, y) = ((left + i % BLOCK).min(width - 1), (top + i / BLOCK).min(height - 1));
            self.color(map.texel(y * width + x)).to_array().map(u8::nearest)
        })
    }

    fn color(self, vector: Vec3) -> Vec4 {
        let color = color_of(vector, 1.0);
        // DXT5nm keeps red and blue constant, so that the colour end points are fitted to green alone.
        if self == Self::Dxt5nm { Vec4::new(1.0, color.y, 0.0, color.x) } else { color }
    }
}

type Block = [[u8; 4]; BLOCK * BLOCK];

/// Compresses the blocks and decodes them again in place. They are encoded as an image that is one block wide.
fn encode_and_decode(format: Format, blocks: &mut [Block]) {
    let (size, bytes) = (Size::new(BLOCK as u32, (BLOCK * blocks.len()) as u32), bytemuck::cast_slice_mut(blocks));
    let mut options = EncodeOptions::default();
    (options.quality, options.parallel) = (CompressionQuality::Fast, false);
    let mut encoded = Vec::new();
    let image = ImageView::new(bytes, size, ColorFormat::RGBA_U8).expect("the size is that of the blocks");
    dds::encode(&mut encoded, image, format, None, &options).expect("each of the formats has an encoder");
    let image = ImageViewMut::new(bytes, size, ColorFormat::RGBA_U8).expect("the size is that of the blocks");
    dds::decode(&mut &encoded[..], image, format, &DecodeOptions::default()).expect("the data has just been encoded");
}
