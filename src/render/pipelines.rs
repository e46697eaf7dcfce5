//! Shaders, layouts and pipelines: everything on the GPU that does not depend on an asset.

use std::sync::OnceLock;

use wgpu::PrimitiveTopology::{LineList, TriangleList, TriangleStrip};
use wgpu::{BindGroupLayout, BindingType, RenderPipeline, TextureFormat, VertexBufferLayout, VertexStepMode};

use super::Gpu;
use super::marks::Mark;
use super::vertex::Vertex;
use crate::model::asset::Property;
use crate::support::choice::Choice;

/// Layers hold floats, so that the difference of two normals is not lost to rounding.
pub const LAYER_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub const SAMPLES: u32 = 4;

macro_rules! shader {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),+)
    };
}

const VERTICES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x2, 2 => Float32x2, 3 => Float32x3, 4 => Float32x4, 5 => Float32x3, 6 => Float32x2],
};
const MARKS: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Mark>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Float32x2, 4 => Float32x2, 5 => Float32x2, 6 => Unorm8x4, 7 => Float32x2],
};

pub struct Pipelines {
    pub scene_layout: BindGroupLayout,
    pub material_layout: BindGroupLayout,
    pub object_layout: BindGroupLayout,
    pub lights_layout: BindGroupLayout,
    pub compose_layout: BindGroupLayout,
    pub surface: RenderPipeline,
    pub strokes: RenderPipeline,
    pub tints: RenderPipeline,
    pub wires: RenderPipeline,
    pub sheet: RenderPipeline,
    pub compose: RenderPipeline,
    painted: OnceLock<Painted>,
}

/// The pipelines of the Material view.
pub struct Painted {
    pub solid: RenderPipeline,
    /// The pipelines for transparent surfaces: the first draws back faces, and the second front faces.
    pub see_through: [RenderPipeline; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Output {
    /// The pipeline draws opaquely into a layer.
    Solid,
    /// The pipeline blends into a layer, and opaque surfaces in front hide what it draws.
    Over,
    Picture,
}

#[derive(Clone, Copy)]
struct Recipe<'a> {
    module: &'a wgpu::ShaderModule,
    groups: &'a [&'a BindGroupLayout],
    buffer: Option<&'a VertexBufferLayout<'a>>,
    topology: wgpu::PrimitiveTopology,
    culled: Option<wgpu::Face>,
    output: Output,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        let (flat, sampler) =
            (texture(wgpu::TextureViewDimension::D2), BindingType::Sampler(wgpu::SamplerBindingType::Filtering));
        let (scene, object) = (layout(gpu, &[uniform(false)]), layout(gpu, &[uniform(true)]));
        let material = layout(gpu, &[vec![uniform(false)], [flat, sampler].repeat(1 + Property::ALL.len())].concat());
        let compose = layout(gpu, &[uniform(false), flat, flat, flat]);

        let model = Recipe {
            module: &module(gpu, shader!("scene", "material", "decode", "lighting", "surface")),
            groups: &[&scene, &material, &object],
            buffer: Some(&VERTICES),
            topology: TriangleList,
            culled: None,
            output: Output::Solid,
        };
        let marks = Recipe {
            module: &module(gpu, shader!("scene", "marks")),
            groups: &[&scene],
            buffer: Some(&MARKS),
            output: Output::Over,
            ..model
        };
        let sheet = Recipe {
            module: &module(gpu, shader!("scene", "material", "map")),
            groups: &[&scene, &material],
            buffer: None,
            topology: TriangleStrip,
            ..model
        };
        let cover =
            Recipe { module: &module(gpu, shader!("compose")), groups: &[&compose], output: Output::Picture, ..sheet };
        Self {
            surface: model.build(gpu, "vertex", "fragment"),
            strokes: Recipe { topology: TriangleStrip, ..marks }.build(gpu, "stroke", "stroke_color"),
            tints: marks.build(gpu, "tint", "flat_color"),
            wires: Recipe { buffer: Some(&VERTICES), topology: LineList, ..marks }.build(gpu, "wire", "flat_color"),
            sheet: sheet.build(gpu, "sheet", "sheet_color"),
            compose: cover.build(gpu, "cover", "color"),
            painted: OnceLock::new(),
            lights_layout: layout(gpu, &[texture(wgpu::TextureViewDimension::D3), flat, sampler]),
            scene_layout: scene,
            material_layout: material,
            object_layout: object,
            compose_layout: compose,
        }
    }

    /// Returns the Material view's pipelines. They are the slowest to compile, so they are compiled on first use.
    pub fn painted(&self, gpu: &Gpu) -> &Painted {
        self.painted.get_or_init(|| {
            let solid = Recipe {
                module: &module(gpu, shader!("scene", "material", "decode", "lighting", "surface", "painted")),
                groups: &[&self.scene_layout, &self.material_layout, &self.object_layout, &self.lights_layout],
                buffer: Some(&VERTICES),
                topology: TriangleList,
                culled: None,
                output: Output::Solid,
            };
            let see_through = |culled: wgpu::Face| {
                Recipe { culled: Some(culled), output: Output::Over, ..solid }.build(gpu, "vertex", "see_through_paint")
            };
            Painted {
                solid: solid.build(gpu, "vertex", "solid_paint"),
                see_through: [wgpu::Face::Front, wgpu::Face::Back].map(see_through),
            }
        })
    }
}

fn uniform(has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty: wgpu::BufferBindingType::Uniform, has_dynamic_offset, min_binding_size: None }
}

fn texture(view_dimension: wgpu::TextureViewDimension) -> BindingType {
    BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension,
        multisampled: false,
    }
}

fn layout(gpu: &Gpu, types: &[BindingType]) -> BindGroupLayout {
    let entry = |(&ty, binding): (&BindingType, u32)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty,
        count: None,
    };
    let entries: Vec<wgpu::BindGroupLayoutEntry> = types.iter().zip(0..).map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

fn module(gpu: &Gpu, source: &'static str) -> wgpu::ShaderModule {
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    })
}

impl Recipe<'_> {
    fn build(self, gpu: &Gpu, vertex: &str, fragment: &str) -> RenderPipeline {
        let Self { module, groups, buffer, topology, culled, output } = self;
        let groups: Vec<Option<&BindGroupLayout>> = groups.iter().copied().map(Some).collect();
        let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups,
            immediate_size: 0,
        });
        let buffers: Vec<Option<VertexBufferLayout>> = buffer.into_iter().cloned().map(Some).collect();
        let is_layer = output != Output::Picture;
        let target = wgpu::ColorTargetState {
            format: if is_layer { LAYER_FORMAT } else { PICTURE_FORMAT },
            blend: (output == Output::Over).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            write_mask: wgpu::ColorWrites::ALL,
        };
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(vertex),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: Default::default(),
                targets: &[Some(target)],
            }),
            primitive: wgpu::PrimitiveState { topology, cull_mode: culled, ..Default::default() },
            depth_stencil: is_layer.then(|| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(output == Output::Solid),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: if is_layer { SAMPLES } else { 1 }, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}
