//! Uploads images to the GPU, with their mipmaps. An image that exceeds the adapter's size limit, its memory or the
//! image's share of the texture budget is uploaded from the first mip level that fits.

use glam::{UVec2, Vec3, Vec4};
use wgpu::{Features, TextureFormat};

use super::Gpu;
use crate::model::normal_map::{Decoding, NormalMap, Wrap, color_of};
use crate::model::raster::{Depth, Raster, Samples};
use crate::support::math::srgb_from_linear;

/// The number of texels in one write. Each write is staged in one buffer, and buffers have a size limit. The value is
/// small in tests, so that their small maps also take several writes.
const TEXELS_PER_SLICE: u32 = if cfg!(test) { 1 << 10 } else { 1 << 20 };

/// Uploads a normal map as n × 0.5 + 0.5, at its own precision, with renormalised mips.
pub fn normal_map(gpu: &Gpu, map: &NormalMap, max_bytes: u64) -> wgpu::TextureView {
    let has = |feature: Features| gpu.device.features().contains(feature);
    let (format, depth) = match map.raster.depth() {
        Depth::Eight if map.decoding == Decoding::default() => (TextureFormat::Rgba8Unorm, Depth::Eight),
        Depth::Float if has(Features::FLOAT32_FILTERABLE) => (TextureFormat::Rgba32Float, Depth::Float),
        _ if has(Features::TEXTURE_FORMAT_16BIT_NORM) => (TextureFormat::Rgba16Unorm, Depth::Sixteen),
        _ if has(Features::FLOAT32_FILTERABLE) => (TextureFormat::Rgba32Float, Depth::Float),
        _ => (TextureFormat::Rgba16Float, Depth::Float),
    };
    let levels_from = |top: NormalMap| {
        std::iter::successors(Some(top), |level| (level.raster.size() != UVec2::ONE).then(|| level.halved()))
    };
    let from_level = |top: NormalMap| {
        try_upload(gpu, format, top.raster.size(), map.raster.size(), max_bytes, |target| {
            for (level, number) in levels_from(top).zip(0..) {
                target.write(number, level.raster.size(), depth, |first, texels| {
                    level.read(first, texels);
                    texels.iter_mut().for_each(|texel| *texel = color_of(texel.truncate(), texel.w));
                });
            }
        })
    };
    levels_from(map.clone()).find_map(from_level).unwrap_or_else(|| plain(gpu, color_of(Vec3::Z, 1.0)))
}

/// Uploads a texture other than a normal map, in 8 bits. Colour textures are sampled through the sRGB curve, and data
/// textures are not.
pub fn painted(gpu: &Gpu, image: Raster, is_color: bool, max_bytes: u64) -> wgpu::TextureView {
    let in_eight_bits = |level: &Raster| {
        Raster::from_bands(level.size(), 4, Depth::Eight, 8, |top, band| {
            level.read(top * level.width, band);
            // Float colours are linear, so they get the sRGB curve that the sampler will undo.
            if is_color && level.depth() == Depth::Float {
                band.iter_mut().for_each(|color| *color = color.truncate().map(srgb_from_linear).extend(color.w));
            }
        })
    };
    let halved = |level: &Raster| {
        (level.size() != UVec2::ONE).then(|| level.halved(|first, out| level.read(first, out), |mean| mean))
    };
    let (format, full_size) =
        (if is_color { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm }, image.size());
    let mut top = Some(image);
    while let Some(level) = top {
        let fill = |target: &Target| {
            for (level, number) in std::iter::successors(Some(in_eight_bits(&level)), halved).zip(0..) {
                target.write(number, level.size(), Depth::Eight, |first, texels| level.read(first, texels));
            }
        };
        match try_upload(gpu, format, level.size(), full_size, max_bytes, fill) {
            Some(view) => return view,
            None => top = halved(&level),
        }
    }
    plain(gpu, Vec4::ONE)
}

/// Uploads a texture whose top level has the given size. Returns `None` if it does not fit.
fn try_upload(
    gpu: &Gpu,
    format: TextureFormat,
    size: UVec2,
    full_size: UVec2,
    max_bytes: u64,
    fill: impl FnOnce(&Target),
) -> Option<wgpu::TextureView> {
    let bytes = u64::from(size.element_product()) * u64::from(format.block_copy_size(None)?) * 4 / 3;
    if size.max_element() > gpu.largest_texture() || bytes > max_bytes {
        return None;
    }
    let view = gpu.if_it_fits(bytes, || upload(gpu, format, size, fill)).ok()?;
    if size != full_size {
        gpu.note_reduced(size.max_element());
    }
    Some(view)
}

/// Uploads a texture of one texel, for a material that lacks a texture.
pub fn plain(gpu: &Gpu, color: Vec4) -> wgpu::TextureView {
    let fill = |target: &Target| target.write(0, UVec2::ONE, Depth::Eight, |_, texel| texel.fill(color));
    upload(gpu, TextureFormat::Rgba8Unorm, UVec2::ONE, fill)
}

/// Creates a texture with all of its mip levels, which `fill` must write.
fn upload(gpu: &Gpu, format: TextureFormat, size: UVec2, fill: impl FnOnce(&Target)) -> wgpu::TextureView {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
    let target = Target { gpu, texture: gpu.texture(size, format, usage, size.max_element().ilog2() + 1, 1) };
    fill(&target);
    target.texture.create_view(&Default::default())
}

/// A texture that is being filled.
struct Target<'a> {
    gpu: &'a Gpu,
    texture: wgpu::Texture,
}

impl Target<'_> {
    /// Writes one mip level a slice at a time, so that no whole copy of it is made. `read` works like [`Raster::read`].
    fn write(&self, mip_level: u32, size: UVec2, depth: Depth, read: impl Fn(usize, &mut [Vec4]) + Sync) {
        let rows_at_once = (TEXELS_PER_SLICE / size.x).max(1);
        for top in (0..size.y).step_by(rows_at_once as usize) {
            let slice = Raster::from_bands(size.with_y(rows_at_once.min(size.y - top)), 4, depth, 8, |row, band| {
                read((top as usize + row) * size.x as usize, band)
            });
            self.write_slice(mip_level, top, &slice);
        }
    }

    fn write_slice(&self, mip_level: u32, top: u32, slice: &Raster) {
        let halves: Vec<half::f16> = match &slice.samples {
            Samples::F32(values) if self.texture.format() == TextureFormat::Rgba16Float => {
                values.iter().copied().map(half::f16::from_f32).collect()
            }
            _ => Vec::new(),
        };
        let bytes = if halves.is_empty() { slice.bytes() } else { bytemuck::cast_slice(&halves) };
        let bytes_per_row = Some((bytes.len() / slice.height) as u32);
        let target = wgpu::TexelCopyTextureInfo {
            texture: &self.texture,
            mip_level,
            origin: wgpu::Origin3d { x: 0, y: top, z: 0 },
            aspect: wgpu::TextureAspect::All,
        };
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
        let size = wgpu::Extent3d { width: slice.width as u32, height: slice.height as u32, depth_or_array_layers: 1 };
        self.gpu.upload(bytes.len(), |queue| queue.write_texture(target, bytes, layout, size));
    }
}

pub fn sampler(gpu: &Gpu, wrap: [Wrap; 2], filter: wgpu::FilterMode) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    let descriptor = wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter,
        min_filter: filter,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        ..Default::default()
    };
    gpu.in_the_driver(|| gpu.device.create_sampler(&descriptor))
}
