//! Draws one pane, with multisampling, into a layer.

use std::ops::Range;

use glam::{UVec2, Vec3};
use wgpu::{IndexFormat, RenderPass, TextureUsages, TextureView};

use super::buffers::{Batch, Batched, Chunk};
use super::lights::Lights;
use super::pipelines::{DEPTH_FORMAT, LAYER_FORMAT, SAMPLES};
use super::uniforms::{ObjectUniform, SceneUniform};
use super::{Gpu, GpuCache, Look, Overlay, Pane, PaneKind};
use crate::model::asset::Material;
use crate::render::camera::Camera;

/// The render targets that panes are drawn into, all of the same size.
pub struct Layers {
    pub size: UVec2,
    color: TextureView,
    depth: TextureView,
    /// The resolved layers for two panes and for the overlay marks, which is the most that one cell of the picture
    /// needs.
    pub resolved: [TextureView; 3],
}

impl Layers {
    pub fn new(gpu: &Gpu, size: UVec2) -> Self {
        let view = |format: wgpu::TextureFormat, usage: TextureUsages, samples: u32| {
            gpu.texture(size, format, usage | TextureUsages::RENDER_ATTACHMENT, 1, samples)
                .create_view(&Default::default())
        };
        Self {
            size,
            color: view(LAYER_FORMAT, TextureUsages::empty(), SAMPLES),
            depth: view(DEPTH_FORMAT, TextureUsages::empty(), SAMPLES),
            resolved: [(); 3].map(|()| view(LAYER_FORMAT, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC, 1)),
        }
    }

    /// Starts a render pass that resolves into `resolved[layer]`.
    pub fn begin<'a>(
        &self,
        cache: &GpuCache,
        encoder: &'a mut wgpu::CommandEncoder,
        layer: usize,
        scene: &SceneUniform,
    ) -> RenderPass<'a> {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                depth_slice: None,
                resolve_target: Some(&self.resolved[layer]),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
                    store: wgpu::StoreOp::Discard,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        set_scene(&mut pass, cache, scene);
        pass
    }
}

pub fn set_scene(pass: &mut RenderPass, cache: &GpuCache, scene: &SceneUniform) {
    let uniform = cache.gpu.buffer(wgpu::BufferUsages::UNIFORM, bytemuck::bytes_of(scene));
    pass.set_bind_group(0, &cache.gpu.bind(&cache.pipelines.scene_layout, [uniform.as_entire_binding()]), &[]);
}

pub fn draw_surface(pass: &mut RenderPass, cache: &GpuCache, pane: &Pane, look: &Look) {
    pass.set_pipeline(&cache.pipelines.surface);
    draw_batches(pass, pane, shown_batches(pane, look));
}

/// Draws the Material view: first everything opaque, and then the transparent batches from back to front.
pub fn draw_painted(
    pass: &mut RenderPass,
    cache: &GpuCache,
    pane: &Pane,
    lights: &Lights,
    look: &Look,
    camera: &Camera,
) {
    let pipelines = cache.pipelines.painted(&cache.gpu);
    pass.set_bind_group(3, &lights.group, &[]);
    pass.set_pipeline(&pipelines.solid);
    draw_batches(pass, pane, shown_batches(pane, look));

    let is_see_through = |material: &Material| material.is_blended || material.transmission > 0.0;
    let mut batches: Vec<(&Chunk, &Batch)> =
        shown_batches(pane, look).filter(|(_, batch)| is_see_through(&pane.asset.materials[batch.material])).collect();
    let towards_eye = camera.stage_from_view() * Vec3::Z;
    batches.sort_by(|a, b| a.1.centre.dot(towards_eye).total_cmp(&b.1.centre.dot(towards_eye)));
    for batch in batches {
        for pipeline in &pipelines.see_through {
            pass.set_pipeline(pipeline);
            draw_batches(pass, pane, std::iter::once(batch));
        }
    }
}

pub fn shown_batches<'a>(pane: &'a Pane, look: &'a Look) -> impl Iterator<Item = (&'a Chunk, &'a Batch)> {
    let all = pane.mesh.chunks.iter().flat_map(|chunk| chunk.triangles.batches.iter().map(move |batch| (chunk, batch)));
    all.filter(|(_, batch)| pane.kind == PaneKind::HighPoly || look.shows(batch.object, batch.material))
}

/// Batches that follow one another and have the same material and node are drawn in one call.
fn draw_batches<'a>(pass: &mut RenderPass, pane: &Pane, batches: impl Iterator<Item = (&'a Chunk, &'a Batch)>) {
    let (batches, nodes) = (Vec::from_iter(batches), pane.surface.geometry.nodes());
    for of_chunk in batches.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
        let chunk = of_chunk[0].0;
        pass.set_vertex_buffer(0, chunk.vertices.slice(..));
        pass.set_index_buffer(chunk.triangles.buffer.slice(..), IndexFormat::Uint32);
        let are_alike = |a: &Batch, b: &Batch| a.material == b.material && nodes[a.object] == nodes[b.object];
        for (first, indices) in runs(of_chunk.iter().map(|(_, batch)| *batch), are_alike) {
            pass.set_bind_group(1, &pane.materials.groups[first.material], &[]);
            pass.set_bind_group(2, &pane.mesh.objects, &[(first.object * size_of::<ObjectUniform>()) as u32]);
            pass.draw_indexed(indices, 0, 0..1);
        }
    }
}

/// Joins batches that follow one another and are alike. Returns the first batch of each run, with the run's items.
fn runs<'a>(
    batches: impl Iterator<Item = &'a Batch>,
    are_alike: impl Fn(&Batch, &Batch) -> bool,
) -> Vec<(&'a Batch, Range<u32>)> {
    let mut runs: Vec<(&Batch, Range<u32>)> = Vec::new();
    for batch in batches {
        match runs.last_mut() {
            Some((first, items)) if items.end == batch.items.start && are_alike(first, batch) => {
                items.end = batch.items.end
            }
            _ => runs.push((batch, batch.items.clone())),
        }
    }
    runs
}

pub fn draw_overlays(
    pass: &mut RenderPass,
    cache: &GpuCache,
    pane: &Pane,
    overlays: impl Iterator<Item = Overlay>,
    shows: impl Fn(&&Batch) -> bool,
) {
    let pipelines = &cache.pipelines;
    for overlay in overlays {
        if overlay == Overlay::Wireframe {
            pass.set_pipeline(&pipelines.wires);
            for chunk in &pane.mesh.chunks {
                pass.set_vertex_buffer(0, chunk.vertices.slice(..));
                pass.set_index_buffer(chunk.wires.buffer.slice(..), IndexFormat::Uint32);
                for (_, indices) in runs(chunk.wires.batches.iter().filter(&shows), |_, _| true) {
                    pass.draw_indexed(indices, 0, 0..1);
                }
            }
        } else if let Some(marks) = pane.marks.get(&overlay) {
            for (Batched { buffer, batches }, pipeline, corners) in
                [(&marks.tints, &pipelines.tints, 3), (&marks.strokes, &pipelines.strokes, 4)]
            {
                pass.set_pipeline(pipeline);
                pass.set_vertex_buffer(0, buffer.slice(..));
                for (_, instances) in runs(batches.iter().filter(&shows), |_, _| true) {
                    pass.draw(0..corners, instances);
                }
            }
        }
    }
}
