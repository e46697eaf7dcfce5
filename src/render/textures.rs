//! Images on the GPU, with their mipmaps. One that is too large for the adapter or its memory starts at the first level that fits.

use glam::{UVec2, Vec3, Vec4};
use wgpu::{Features, TextureFormat};

use super::Gpu;
use crate::model::normal_map::{Decoding, NormalMap, Wrap, color_of};
use crate::model::raster::{Depth, Raster, Samples};
use crate::support::math::srgb_from_linear;

/// Uploads a normal map in the `signed` encoding, at its own precision, with renormalised mips.
pub fn normal_map(gpu: &Gpu, map: &NormalMap) -> wgpu::TextureView {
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
        try_upload(gpu, format, top.raster.size(), map.raster.size(), || {
            levels_from(top).map(|level| level.rewritten(4, depth, |_, vector| vector))
        })
    };
    levels_from(map.clone()).find_map(from_level).unwrap_or_else(|| plain(gpu, color_of(Vec3::Z, 1.0)))
}

/// Any other texture, in 8 bits. A colour is read through the sRGB curve, and data is not.
pub fn painted(gpu: &Gpu, image: Raster, is_color: bool) -> wgpu::TextureView {
    let in_eight_bits = |level: &Raster| {
        Raster::from_bands(level.size(), 4, Depth::Eight, 8, |top, band| {
            level.read(top * level.width, band);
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
        match try_upload(gpu, format, level.size(), full_size, || {
            std::iter::successors(Some(in_eight_bits(&level)), halved)
        }) {
            Some(view) => return view,
            None => top = halved(&level),
        }
    }
    plain(gpu, Vec4::ONE)
}

/// `None` if a texture whose top level has this size does not fit.
fn try_upload<Levels: Iterator<Item = Raster>>(
    gpu: &Gpu,
    format: TextureFormat,
    size: UVec2,
    full_size: UVec2,
    levels: impl FnOnce() -> Levels,
) -> Option<wgpu::TextureView> {
    if size.max_element() > gpu.largest_texture() {
        return None;
    }
    let top_bytes = u64::from(size.element_product()) * u64::from(format.block_copy_size(None)?);
    let view = gpu.if_it_fits(top_bytes * 4 / 3, || upload(gpu, format, levels())).ok()?;
    if size != full_size {
        gpu.note_reduced(size.max_element());
    }
    Some(view)
}

/// One texel, for a material that lacks a texture.
pub fn plain(gpu: &Gpu, color: Vec4) -> wgpu::TextureView {
    upload(
        gpu,
        TextureFormat::Rgba8Unorm,
        std::iter::once(Raster::from_bands(UVec2::ONE, 4, Depth::Eight, 1, |_, texel| texel.fill(color))),
    )
}

fn upload(gpu: &Gpu, format: TextureFormat, levels: impl Iterator<Item = Raster>) -> wgpu::TextureView {
    let mut texture = None;
    for (level, mip_level) in levels.zip(0..) {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = &*texture
            .get_or_insert_with(|| gpu.texture(level.size(), format, usage, level.size().max_element().ilog2() + 1, 1));
        let halves: Vec<half::f16> = match &level.samples {
            Samples::F32(values) if format == TextureFormat::Rgba16Float => {
                values.iter().copied().map(half::f16::from_f32).collect()
            }
            _ => Vec::new(),
        };
        let bytes = if halves.is_empty() { level.bytes() } else { bytemuck::cast_slice(&halves) };
        let row = bytes.len() / level.height;
        // In slices, because each write is staged in one buffer, and buffers have a size limit.
        let rows_at_once = ((16 << 20) / row).max(1);
        for (slice, top) in bytes.chunks(rows_at_once * row).zip((0..).step_by(rows_at_once)) {
            gpu.queue.write_texture(
                wgpu::TexelCopyTextureInfo {
                    texture,
                    mip_level,
                    origin: wgpu::Origin3d { x: 0, y: top, z: 0 },
                    aspect: wgpu::TextureAspect::All,
                },
                slice,
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row as u32), rows_per_image: None },
                wgpu::Extent3d {
                    width: level.width as u32,
                    height: (slice.len() / row) as u32,
                    depth_or_array_layers: 1,
                },
            );
            if slice.len() >= 1 << 20 {
                gpu.finish_uploads();
            }
        }
    }
    texture.expect("every image has a level that fits").create_view(&Default::default())
}

pub fn sampler(gpu: &Gpu, wrap: [Wrap; 2], filter: wgpu::FilterMode) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter,
        min_filter: filter,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        ..Default::default()
    })
}
