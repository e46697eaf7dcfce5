//! The Vulkan formats that a KTX2 file can name, and the decoder for each.

use dds::Format as Dds;
use ktx2::Format as Vk;

use super::dds_masks::Masks;
use super::{gpu_formats, texels};
use crate::model::normal_map::{Codec, Container};
use crate::model::raster::{Raster, Samples};
use crate::support::error::Parsed;
use crate::support::memory;

type EtcDecoder = fn(&[u8], usize, usize, &mut [u32]) -> Result<(), &'static str>;

#[derive(Clone, Copy)]
pub enum TexelLayout {
    /// A format that DDS has too, and that the `dds` crate decodes.
    Shared(Dds),
    Masked(Masks),
    /// Three 16-bit channels, which are padded and then read as this four-channel format.
    LackingAlpha(Dds),
    Etc2 {
        decoder: EtcDecoder,
        block_bytes: u64,
        has_alpha: bool,
    },
    /// Two channels of EAC.
    Eac {
        is_signed: bool,
    },
}

/// The ASTC formats in Vulkan's order. Vulkan gives each of them two numbers, one linear and one sRGB.
const ASTC: [Dds; 14] = [
    Dds::ASTC_4X4_UNORM,
    Dds::ASTC_5X4_UNORM,
    Dds::ASTC_5X5_UNORM,
    Dds::ASTC_6X5_UNORM,
    Dds::ASTC_6X6_UNORM,
    Dds::ASTC_8X5_UNORM,
    Dds::ASTC_8X6_UNORM,
    Dds::ASTC_8X8_UNORM,
    Dds::ASTC_10X5_UNORM,
    Dds::ASTC_10X6_UNORM,
    Dds::ASTC_10X8_UNORM,
    Dds::ASTC_10X10_UNORM,
    Dds::ASTC_12X10_UNORM,
    Dds::ASTC_12X12_UNORM,
];

fn shared(format: Vk) -> Option<Dds> {
    Some(match format {
        Vk::R8_UNORM | Vk::R8_SRGB => Dds::R8_UNORM,
        Vk::R8G8_UNORM | Vk::R8G8_SRGB => Dds::R8G8_UNORM,
        Vk::R8G8_SNORM => Dds::R8G8_SNORM,
        Vk::R8G8B8_UNORM | Vk::R8G8B8_SRGB => Dds::R8G8B8_UNORM,
        Vk::B8G8R8_UNORM | Vk::B8G8R8_SRGB => Dds::B8G8R8_UNORM,
        Vk::R8G8B8A8_UNORM | Vk::R8G8B8A8_SRGB | Vk::A8B8G8R8_UNORM_PACK32 | Vk::A8B8G8R8_SRGB_PACK32 => {
            Dds::R8G8B8A8_UNORM
        }
        Vk::R8G8B8A8_SNORM => Dds::R8G8B8A8_SNORM,
        Vk::B8G8R8A8_UNORM | Vk::B8G8R8A8_SRGB => Dds::B8G8R8A8_UNORM,
        Vk::R5G6B5_UNORM_PACK16 => Dds::B5G6R5_UNORM,
        Vk::A2B10G10R10_UNORM_PACK32 => Dds::R10G10B10A2_UNORM,
        Vk::R16_UNORM => Dds::R16_UNORM,
        Vk::R16_SFLOAT => Dds::R16_FLOAT,
        Vk::R16G16_UNORM => Dds::R16G16_UNORM,
        Vk::R16G16_SNORM => Dds::R16G16_SNORM,
        Vk::R16G16_SFLOAT => Dds::R16G16_FLOAT,
        Vk::R16G16B16A16_UNORM => Dds::R16G16B16A16_UNORM,
        Vk::R16G16B16A16_SNORM => Dds::R16G16B16A16_SNORM,
        Vk::R16G16B16A16_SFLOAT => Dds::R16G16B16A16_FLOAT,
        Vk::R32_SFLOAT => Dds::R32_FLOAT,
        Vk::R32G32_SFLOAT => Dds::R32G32_FLOAT,
        Vk::R32G32B32_SFLOAT => Dds::R32G32B32_FLOAT,
        Vk::R32G32B32A32_SFLOAT => Dds::R32G32B32A32_FLOAT,
        Vk::B10G11R11_UFLOAT_PACK32 => Dds::R11G11B10_FLOAT,
        Vk::E5B9G9R9_UFLOAT_PACK32 => Dds::R9G9B9E5_SHAREDEXP,
        Vk::BC1_RGB_UNORM_BLOCK | Vk::BC1_RGB_SRGB_BLOCK | Vk::BC1_RGBA_UNORM_BLOCK | Vk::BC1_RGBA_SRGB_BLOCK => {
            Dds::BC1_UNORM
        }
        Vk::BC2_UNORM_BLOCK | Vk::BC2_SRGB_BLOCK => Dds::BC2_UNORM,
        Vk::BC3_UNORM_BLOCK | Vk::BC3_SRGB_BLOCK => Dds::BC3_UNORM,
        Vk::BC4_UNORM_BLOCK => Dds::BC4_UNORM,
        Vk::BC5_UNORM_BLOCK => Dds::BC5_UNORM,
        Vk::BC5_SNORM_BLOCK => Dds::BC5_SNORM,
        Vk::BC6H_UFLOAT_BLOCK => Dds::BC6H_UF16,
        Vk::BC6H_SFLOAT_BLOCK => Dds::BC6H_SF16,
        Vk::BC7_UNORM_BLOCK | Vk::BC7_SRGB_BLOCK => Dds::BC7_UNORM,
        other => *ASTC.get(other.value().checked_sub(Vk::ASTC_4x4_UNORM_BLOCK.value())? as usize / 2)?,
    })
}

impl TexelLayout {
    pub fn of(format: Vk) -> Option<Self> {
        let masked = |texel_bytes: usize, colors: [u32; 3], alpha: u32, is_signed: bool| {
            Self::Masked(Masks { texel_bytes, colors, alpha, is_signed })
        };
        let etc2 =
            |decoder: EtcDecoder, block_bytes: u64, has_alpha: bool| Self::Etc2 { decoder, block_bytes, has_alpha };
        Some(match format {
            Vk::R8G8B8_SNORM => masked(3, [0xff, 0xff << 8, 0xff << 16], 0, true),
            Vk::A2R10G10B10_UNORM_PACK32 => masked(4, [0x3ff << 20, 0x3ff << 10, 0x3ff], 3 << 30, false),
            Vk::A2B10G10R10_SNORM_PACK32 => masked(4, [0x3ff, 0x3ff << 10, 0x3ff << 20], 0, true),
            Vk::R16G16B16_UNORM => Self::LackingAlpha(Dds::R16G16B16A16_UNORM),
            Vk::R16G16B16_SNORM => Self::LackingAlpha(Dds::R16G16B16A16_SNORM),
            Vk::R16G16B16_SFLOAT => Self::LackingAlpha(Dds::R16G16B16A16_FLOAT),
            Vk::ETC2_R8G8B8_UNORM_BLOCK | Vk::ETC2_R8G8B8_SRGB_BLOCK => {
                etc2(texture2ddecoder::decode_etc2_rgb, 8, false)
            }
            Vk::ETC2_R8G8B8A1_UNORM_BLOCK | Vk::ETC2_R8G8B8A1_SRGB_BLOCK => {
                etc2(texture2ddecoder::decode_etc2_rgba1, 8, true)
            }
            Vk::ETC2_R8G8B8A8_UNORM_BLOCK | Vk::ETC2_R8G8B8A8_SRGB_BLOCK => {
                etc2(texture2ddecoder::decode_etc2_rgba8, 16, true)
            }
            Vk::EAC_R11G11_UNORM_BLOCK => Self::Eac { is_signed: false },
            Vk::EAC_R11G11_SNORM_BLOCK => Self::Eac { is_signed: true },
            other => Self::Shared(shared(other)?),
        })
    }

    pub fn bytes(self, size: [u32; 2]) -> u64 {
        let blocks = u64::from(size[0].div_ceil(4)) * u64::from(size[1].div_ceil(4));
        match self {
            Self::Shared(format) => gpu_formats::level_bytes(format, size),
            Self::Masked(masks) => masks.bytes(size),
            Self::LackingAlpha(format) => gpu_formats::level_bytes(format, size) / 4 * 3,
            Self::Etc2 { block_bytes, .. } => blocks * block_bytes,
            Self::Eac { .. } => blocks * 16,
        }
    }

    pub fn container(self) -> Container {
        match self {
            Self::Shared(format) => gpu_formats::container(format),
            Self::Masked(_) | Self::LackingAlpha(_) => Container::default(),
            Self::Etc2 { .. } => {
                Container { two_channel: false, lossy: Some(Codec::Etc2.in_blocks_of(4)), ..Container::default() }
            }
            Self::Eac { .. } => {
                Container { two_channel: true, lossy: Some(Codec::Eac.in_blocks_of(4)), ..Container::default() }
            }
        }
    }

    /// Decodes one mip level. `data` must have the length that [`Self::bytes`] gives.
    pub fn decode(self, data: &[u8], size: [u32; 2]) -> Parsed<Raster> {
        let (mut raster, has_alpha) = match self {
            Self::Shared(format) => return gpu_formats::decode(data, format, size),
            Self::Masked(masks) => return masks.decode(data, size),
            Self::Eac { is_signed } => return decode_eac(data, size, is_signed),
            Self::LackingAlpha(format) => {
                let padded = texels::converted(data.as_chunks::<6>().0, |[a, b, c, d, e, f]| [a, b, c, d, e, f, 0, 0])?;
                (gpu_formats::decode(padded.as_flattened(), format, size)?, false)
            }
            Self::Etc2 { decoder, has_alpha, .. } => (decode_etc2(data, size, decoder)?, has_alpha),
        };
        if !has_alpha {
            texels::drop_alpha(&mut raster);
        }
        Ok(raster)
    }
}

fn decode_etc2(data: &[u8], size: [u32; 2], decoder: EtcDecoder) -> Parsed<Raster> {
    let [width, height] = size.map(|side| side as usize);
    let mut words: Vec<u32> = memory::zeroed(width * height)?;
    decoder(data, width, height, &mut words)?;
    let colors = texels::converted(&words, |word| {
        let [blue, green, red, alpha] = word.to_le_bytes();
        [red, green, blue, alpha]
    })?;
    texels::raster(size, 4, Samples::U8(colors.into_flattened()))
}

/// Decodes two channels of EAC. `texture2ddecoder`'s EAC decoder takes the indices in the wrong byte order. To eight
/// bits of precision, each channel is the same as a block of ETC2's alpha, which the crate reads correctly.
fn decode_eac(data: &[u8], size: [u32; 2], is_signed: bool) -> Parsed<Raster> {
    let [width, height] = size.map(|side| side as usize);
    let (mut samples, across): (Vec<u8>, usize) = (memory::zeroed(3 * width * height)?, width.div_ceil(4));
    for (number, mut half) in data.as_chunks::<8>().0.iter().copied().enumerate() {
        let (block, channel, mut words) = (number / 2, number % 2, [0; 16]);
        half[0] ^= if is_signed { 0x80 } else { 0 };
        texture2ddecoder::decode_etc2_a8_block(&half, &mut words);
        for (place, word) in words.into_iter().enumerate() {
            let (x, y) = (block % across * 4 + place % 4, block / across * 4 + place / 4);
            if x < width && y < height {
                samples[3 * (y * width + x) + channel] = (word >> 24) as u8;
            }
        }
    }
    texels::raster(size, 3, Samples::U8(samples))
}
