//! The values that the shaders read, laid out as they declare them.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::lights::Lights;
use super::vertex::stream_of;
use super::{Look, UvLook};
use crate::model::asset::{Layer, Material, Property, Sides, Uvs};
use crate::model::mesh::Node;
use crate::render::camera::Camera;
use crate::shading::settings::{Bitangent, ShadingSettings, TangentSpace, Unpack, ZRule};
use crate::support::choice::Choice;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct SceneUniform {
    clip_from_view: Mat4,
    view_from_stage: Mat4,
    sky_from_view: Mat4,
    light: Vec3,
    strength: f32,
    focus: Vec3,
    near: f32,
    key_light: Vec3,
    exposure: f32,
    clearing_centre: Vec3,
    clearing_radius: f32,
    uv_texture: u32,
    uv_stream: u32,
    split_threshold: f32,
    padding: u32,
    size: Vec2,
    uv_centre: Vec2,
    uv_scale: Vec2,
    pixels_per_point: f32,
    threshold: f32,
    pub view: u32,
    uv_channel: u32,
    show_invalid: u32,
    orthographic: u32,
    tangent_space: u32,
    bitangent_per_vertex: u32,
    pixel_frame: u32,
    shared_scale: u32,
    rebuild_z: u32,
    byte128: u32,
    compact: u32,
    transform: u32,
    green: f32,
    frame_steps: f32,
    pub object_space: u32,
    map_on: u32,
    is_per_vertex: u32,
    ignores_mirroring: u32,
    strength_rule: u32,
    back_face: u32,
}

impl SceneUniform {
    /// Collects the values for one pass. The tangent space of `shading` must already be resolved.
    pub fn new(camera: &Camera, look: &Look, shading: ShadingSettings, size: UVec2) -> Self {
        Self {
            clip_from_view: camera.clip_from_view(size.x as f32 / size.y as f32),
            view_from_stage: camera.view_from_stage(),
            light: look.light,
            strength: look.strength,
            focus: camera.target,
            near: camera.near(),
            exposure: look.exposure.exp2(),
            clearing_centre: look.focus.as_ref().map_or(Vec3::ZERO, |focus| focus.centre),
            clearing_radius: look.focus.as_ref().map_or(0.0, |focus| focus.radius),
            size: size.as_vec2(),
            pixels_per_point: look.pixels_per_point,
            threshold: look.threshold,
            split_threshold: look.split_threshold,
            view: look.view as u32,
            orthographic: camera.orthographic.into(),
            tangent_space: shading.tangent_space as u32,
            bitangent_per_vertex: (shading.bitangent == Bitangent::Vertex).into(),
            pixel_frame: shading.pixel_frame as u32,
            shared_scale: shading.shared_scale.into(),
            rebuild_z: (shading.z == ZRule::Rebuilt).into(),
            byte128: (shading.unpack == Unpack::Byte128).into(),
            compact: (shading.tangent_space == TangentSpace::Crytek && shading.crytek_compact).into(),
            transform: shading.nodes.transform as u32,
            is_per_vertex: shading.nodes.transform.is_per_vertex(shading.tangent_space).into(),
            ignores_mirroring: shading.nodes.ignores_mirroring.into(),
            strength_rule: shading.strength as u32,
            back_face: shading.back_face as u32,
            green: shading.green.sign(),
            frame_steps: shading.frame_bits.steps(),
            map_on: look.map_on.into(),
            ..Self::zeroed()
        }
    }

    pub fn under(self, lights: &Lights, camera: &Camera) -> Self {
        Self { sky_from_view: lights.sky_from_view(camera, self.light), key_light: lights.key_light, ..self }
    }

    pub fn in_uv_space(self, uv: &UvLook, uvs: Uvs) -> Self {
        Self {
            uv_centre: uv.centre,
            uv_scale: 2.0 * uv.zoom / self.size,
            uv_texture: uv.texture.map_or(0, |property| property as u32 + 1),
            uv_stream: stream_of(uvs) as u32,
            uv_channel: uv.channel as u32,
            show_invalid: uv.show_invalid.into(),
            clearing_radius: 0.0,
            ..self
        }
    }
}

/// One object's transforms, padded to the alignment that dynamic offsets need.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ObjectUniform {
    world_from_direction: [Vec4; 3],
    world_from_normal: [Vec4; 3],
    is_mirrored: u32,
    is_plain: u32,
    padding: [UVec2; 19],
}

impl ObjectUniform {
    pub fn new(node: &Node) -> Self {
        let columns = |matrix: Mat3| [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.extend(0.0));
        Self {
            world_from_direction: columns(node.world_from_direction),
            world_from_normal: columns(node.world_from_normal),
            is_mirrored: node.is_mirrored.into(),
            is_plain: node.is_plain().into(),
            ..Self::zeroed()
        }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LayerUniform {
    weights: Vec4,
    transform: [f32; 6],
    bias: f32,
    stream: u32,
}

impl LayerUniform {
    fn new<Image>(layer: &Layer<Image>) -> Self {
        Self {
            weights: Vec4::AXES[layer.channel] * if layer.is_inverted { -1.0 } else { 1.0 }
                + Vec4::W * f32::from(layer.is_times_alpha),
            transform: layer.mapping.transform.to_cols_array(),
            bias: layer.is_inverted.into(),
            stream: stream_of(layer.mapping.uvs) as u32,
        }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct MaterialUniform {
    color: Vec4,
    emission: Vec3,
    transmission: f32,
    strength: f32,
    has_map: u32,
    double_sided: u32,
    alpha_cutoff: f32,
    roughness: f32,
    metalness: f32,
    occlusion_strength: f32,
    is_blended: u32,
    layers: [LayerUniform; Property::ALL.len()],
}

impl MaterialUniform {
    pub fn new(material: &Material) -> Self {
        let layer = |property: Property| match material.texture(property) {
            Some(layer) => LayerUniform::new(&layer),
            None => LayerUniform::new(&Layer::new(property, (), 0)),
        };
        Self {
            color: material.color,
            emission: material.emission,
            transmission: material.transmission,
            strength: material.strength,
            has_map: material.map.is_some().into(),
            double_sided: (material.sides != Sides::Front).into(),
            alpha_cutoff: material.alpha_cutoff.unwrap_or(0.0),
            roughness: material.roughness,
            metalness: material.metalness,
            occlusion_strength: material.occlusion_strength,
            is_blended: material.is_blended.into(),
            layers: std::array::from_fn(|number| layer(Property::ALL[number])),
        }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ComposeUniform {
    pub background: [Vec4; 2],
    pub ramp: [Vec4; 5],
    pub origin: Vec2,
    pub degrees: f32,
    pub has_marks: u32,
    /// The direction towards the light, in stage space.
    pub light: Vec4,
}
