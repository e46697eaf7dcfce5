//! An environment on the GPU.

use glam::{Mat4, Quat, UVec2, Vec3};
use half::f16;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::util::{DeviceExt, TextureDataOrder};

use super::environment::{Panorama, by_roughness, reflectance};
use super::pipelines::Pipelines;
use super::{Gpu, textures};
use crate::model::normal_map::Wrap;
use crate::render::camera::Camera;

const TABLE_SIDE: u32 = 32;

pub struct Lights {
    pub group: wgpu::BindGroup,
    pub key_light: Vec3,
    azimuth_of_the_sun: f32,
}

impl Lights {
    pub fn new(gpu: &Gpu, pipelines: &Pipelines, panorama: &Panorama, key_light: Vec3) -> Self {
        let levels = by_roughness(panorama);
        let size = UVec2::new(2, 1) * panorama.rows as u32;
        let blurs = upload(gpu, size, levels.len() as u32, levels.iter().flat_map(|level| level.light.iter().copied()));
        let share = |texel: u32| texel as f32 / (TABLE_SIDE - 1) as f32;
        let table = (0..TABLE_SIDE.pow(2))
            .map(|texel| reflectance::of(share(texel % TABLE_SIDE), share(texel / TABLE_SIDE)).extend(0.0));
        let (table, sampler) = (
            upload(gpu, UVec2::splat(TABLE_SIDE), 1, table),
            textures::sampler(gpu, [Wrap::Repeat, Wrap::Clamp], wgpu::FilterMode::Linear),
        );
        let group = gpu.bind(&pipelines.lights_layout, [TextureView(&blurs), TextureView(&table), Sampler(&sampler)]);
        Self { group, key_light, azimuth_of_the_sun: panorama.azimuth_of_the_sun() }
    }

    /// Returns the rotation from view space to the environment's space. The environment stays upright, and turns so
    /// that its strongest light has the same azimuth as the key light.
    pub fn sky_from_view(&self, camera: &Camera, light_in_view: Vec3) -> Mat4 {
        let table_from_view = camera.stage_from_table().inverse() * camera.stage_from_view();
        let light = table_from_view * light_in_view;
        Mat4::from_quat(Quat::from_rotation_y(self.azimuth_of_the_sun - light.x.atan2(light.z)) * table_from_view)
    }
}

fn upload(gpu: &Gpu, size: UVec2, depth: u32, colors: impl Iterator<Item = Vec3>) -> wgpu::TextureView {
    let halves: Vec<f16> = colors.flat_map(|color| color.extend(1.0).to_array().map(f16::from_f32)).collect();
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: depth },
        mip_level_count: 1,
        sample_count: 1,
        dimension: if depth > 1 { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 },
        format: wgpu::TextureFormat::Rgba16Float,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let (order, bytes) = (TextureDataOrder::default(), bytemuck::cast_slice(&halves));
    let texture = gpu.in_the_driver(|| gpu.device.create_texture_with_data(&gpu.queue, &descriptor, order, bytes));
    texture.create_view(&Default::default())
}
