//! DDS, plain or block-compressed. Only the first layer is read.

use image_dds::ddsfile::{Dds, DxgiFormat as Dxgi, PixelFormatFlags};
use image_dds::{ImageFormat as F, Surface};

use super::image::finite;
use crate::error::Parsed;
use crate::limits;
use crate::normal_map::Container;
use crate::raster::{Raster, Samples};

/// Further levels than these are too small to be judged.
const MOST_MIPS: u32 = 6;

pub fn read(bytes: &[u8]) -> Parsed<(Raster, Container)> {
    let (dds, format) = open(bytes)?;
    Ok((level(&dds, format, 0)?, container(format)))
}

/// The levels below the top one, as far as they can be read. What is no DDS file has none.
pub fn read_mips(bytes: &[u8]) -> Parsed<Vec<Raster>> {
    let (dds, format) = open(bytes)?;
    Ok((1..dds.get_num_mipmap_levels().min(MOST_MIPS + 1)).map_while(|mip| level(&dds, format, mip).ok()).collect())
}

fn open(bytes: &[u8]) -> Parsed<(Dds, F)> {
    let mut dds = Dds::read(bytes).map_err(|error| format!("cannot be read as DDS: {error}"))?;
    if let Some(header) = &mut dds.header10 {
        // A typeless format leaves the meaning to its reader; for a normal map that is unsigned normalised.
        header.dxgi_format = match header.dxgi_format {
            Dxgi::BC1_Typeless => Dxgi::BC1_UNorm,
            Dxgi::BC2_Typeless => Dxgi::BC2_UNorm,
            Dxgi::BC3_Typeless => Dxgi::BC3_UNorm,
            Dxgi::BC5_Typeless => Dxgi::BC5_UNorm,
            Dxgi::BC7_Typeless => Dxgi::BC7_UNorm,
            Dxgi::R8G8B8A8_Typeless => Dxgi::R8G8B8A8_UNorm,
            Dxgi::B8G8R8A8_Typeless | Dxgi::B8G8R8X8_Typeless | Dxgi::B8G8R8X8_UNorm => Dxgi::B8G8R8A8_UNorm,
            other => other,
        };
    }
    // A legacy 32-bit file without alpha has the layout of one with it.
    let layout = &mut dds.header.spf;
    let lacks_alpha = layout.rgb_bit_count == Some(32)
        && layout.b_bit_mask.is_some_and(|mask| mask != 0)
        && !layout.flags.contains(PixelFormatFlags::ALPHA_PIXELS);
    if lacks_alpha {
        layout.flags |= PixelFormatFlags::ALPHA_PIXELS;
        layout.a_bit_mask = Some(0xff00_0000);
        dds.data.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = u8::MAX);
    }
    let (width, height) = (dds.get_width(), dds.get_height());
    limits::check_image_size(width, height)?;
    let format = image_dds::dds_image_format(&dds)
        .map_err(|_| "uses a DDS pixel format that Seamscope does not read; save it as BC1, BC3, BC5, BC7 or RGBA")?;
    // No format takes less than four bits a texel.
    if u64::from(width) * u64::from(height) / 2 > dds.data.len() as u64 {
        return Err(format!("its header claims {width}×{height} texels, more than its {} bytes can hold", bytes.len()));
    }
    Ok((dds, format))
}

fn level(dds: &Dds, format: F, mip: u32) -> Parsed<Raster> {
    let (width, height) = (dds.get_width(), dds.get_height());
    let is_deep = matches!(
        format,
        F::Rgba16Float
            | F::Rgba32Float
            | F::Rgb32Float
            | F::Rg16Float
            | F::Rg32Float
            | F::Rgba16Unorm
            | F::Rg16Unorm
            | F::BC6hRgbUfloat
            | F::BC6hRgbSfloat
    );
    // The decoder cannot report a lack of memory, so the room is tried first.
    limits::reserve(&mut Vec::<u8>::new(), width as usize * height as usize * if is_deep { 32 } else { 8 })?;
    let surface =
        Surface { width, height, depth: 1, layers: 1, mipmaps: mip + 1, image_format: format, data: &dds.data[..] };
    let samples = if is_deep {
        surface.decode_layers_mipmaps_rgbaf32(0..1, mip..mip + 1).map(|surface| Samples::F32(finite(surface.data)))
    } else {
        surface.decode_layers_mipmaps_rgba8(0..1, mip..mip + 1).map(|surface| Samples::U8(surface.data))
    };
    let samples = samples.map_err(|error| format!("the DDS file is cut short or damaged: {error}"))?;
    let [width, height] = [width, height].map(|side| (side >> mip).max(1) as usize);
    Ok(Raster { width, height, channels: 4, samples })
}

fn container(format: F) -> Container {
    Container {
        two_channel: matches!(
            format,
            F::BC5RgUnorm
                | F::BC5RgSnorm
                | F::Rg8Unorm
                | F::Rg8Snorm
                | F::Rg16Unorm
                | F::Rg16Snorm
                | F::Rg16Float
                | F::Rg32Float
        ),
        lossy: match format {
            F::BC1RgbaUnorm | F::BC1RgbaUnormSrgb => Some(("BC1", 4)),
            F::BC2RgbaUnorm | F::BC2RgbaUnormSrgb => Some(("BC2", 4)),
            F::BC3RgbaUnorm | F::BC3RgbaUnormSrgb => Some(("BC3", 4)),
            F::BC5RgUnorm | F::BC5RgSnorm => Some(("BC5", 4)),
            F::BC7RgbaUnorm | F::BC7RgbaUnormSrgb => Some(("BC7", 4)),
            _ => None,
        },
    }
}
