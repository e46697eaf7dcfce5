//! Lays panes out, draws them, and composes the picture.

use std::sync::Arc;

use glam::{UVec2, Vec4};
use wgpu::BindingResource::TextureView;
use wgpu::TextureUsages;

use super::layer::{self, Layers};
use super::palette::{self, Legend, Scale};
use super::pipelines::PICTURE_FORMAT;
use super::uniforms::{ComposeUniform, SceneUniform};
use super::{Cell, Compare, GpuCache, Look, Overlay, Pane, PaneKind, PaneLayout, UvLook, View, sheet};
use crate::render::camera::Camera;
use crate::support::choice::Choice;

/// The view that `surface.wgsl` draws as depth alone.
const VIEW_NOTHING: u32 = View::ALL.len() as u32;

pub struct Frame<'a> {
    /// The panes to draw. There must be at least one.
    pub panes: &'a [Pane],
    /// The same mesh with the correct normals, which the difference view measures against.
    pub reference: Option<&'a Pane>,
    pub camera: &'a Camera,
    pub look: &'a Look,
    pub size: UVec2,
}

impl Frame<'_> {
    pub fn layout(&self) -> PaneLayout {
        self.look.layout(self.panes.len(), self.reference.is_some(), self.size)
    }

    pub fn cells(&self) -> Vec<Cell> {
        self.layout().cells(self.camera.shape)
    }

    /// What a pane is measured against in the difference view.
    pub fn compared_with(&self) -> Option<&Pane> {
        self.reference.or(self.panes.get(1)).filter(|_| self.look.compare == Compare::Difference)
    }

    /// Returns the legends of the view and the overlays. Their counts are those of `pane`, or else of the first pane
    /// that has the overlay.
    pub fn legends(&self, pane: usize) -> Vec<Legend> {
        let view = match self.look.view {
            _ if self.compared_with().is_some() => Some(
                Scale::degrees(self.look.difference_degrees, palette::DIFFERENCE)
                    .legend("Angle between the normals".into()),
            ),
            view @ (View::Normal | View::VertexNormal | View::Tangent | View::Bitangent) => {
                Some(palette::direction_legend(view.label()))
            }
            _ => None,
        };
        let of_overlay = |&overlay: &Overlay| {
            let mut legends = self.panes[pane..].iter().chain(self.panes).filter_map(|pane| pane.legend(overlay));
            let mut legend = legends.next()?.clone();
            // If the panes' counts differ, the count is removed from the title, where it would seem to apply to every
            // pane.
            if legends.any(|other| other.title != legend.title) {
                legend.title.truncate(legend.title.find(':').unwrap_or(legend.title.len()));
            }
            Some(legend)
        };
        view.into_iter().chain(self.look.overlays.iter().filter_map(of_overlay)).collect()
    }
}

pub struct Renderer {
    cache: Arc<GpuCache>,
    layers: Option<Layers>,
    picture: Option<wgpu::TextureView>,
}

impl Renderer {
    pub fn new(cache: Arc<GpuCache>) -> Self {
        Self { cache, layers: None, picture: None }
    }

    /// Draws a frame and returns the picture, in sRGB with straight alpha. The next call draws over the same texture.
    pub fn draw(&mut self, frame: &Frame) -> wgpu::TextureView {
        let (cells, look) = (frame.cells(), frame.look);
        let (picture, mut encoder) = self.begin(frame.size, cells[0].size, look);
        let (cache, layers) = (&*self.cache, self.layers.as_ref().expect("`begin` makes them"));
        let draw = |encoder: &mut wgpu::CommandEncoder, layer: usize, pane: &Pane, view: u32, with_overlays: bool| {
            let mut scene = SceneUniform::new(frame.camera, look, pane.surface.shading, layers.size);
            if pane.kind == PaneKind::Traced {
                // The traced reference stays at full strength while the maps under test are weakened or switched off.
                let whole = Look { map_on: true, strength: 1.0, ..look.clone() };
                scene = SceneUniform::new(frame.camera, &whole, pane.surface.shading, layers.size);
            }
            (scene.view, scene.object_space) = (view, (pane.kind == PaneKind::ObjectSpace).into());
            // Until a pane's material textures are loaded, the Material view is drawn as clay.
            let lights = pane.lights.as_deref().filter(|_| view == View::Material as u32);
            let mut pass =
                layers.begin(cache, encoder, layer, &lights.map_or(scene, |lights| scene.under(lights, frame.camera)));
            match lights {
                Some(lights) => layer::draw_painted(&mut pass, cache, pane, lights, look, frame.camera),
                None => layer::draw_surface(&mut pass, cache, pane, look),
            }
            if with_overlays {
                layer::draw_overlays(&mut pass, cache, pane, look.overlays.iter().copied(), |batch| {
                    look.shows(batch.object, batch.material)
                });
            }
        };
        if let Some(other) = frame.compared_with() {
            draw(&mut encoder, 1, other, View::Normal as u32, false);
        }
        for cell in cells.iter().filter(|cell| !cell.columns.is_empty()) {
            let (pane, is_difference) = (&frame.panes[cell.pane], frame.compared_with().is_some());
            let has_marks = is_difference && !look.overlays.is_empty();
            draw(&mut encoder, 0, pane, if is_difference { View::Normal } else { look.view } as u32, !is_difference);
            if has_marks {
                draw(&mut encoder, 2, pane, VIEW_NOTHING, true);
            }
            let light = (frame.camera.stage_from_view() * look.light).extend(0.0);
            let degrees = if is_difference { look.difference_degrees } else { 0.0 };
            self.compose(
                &mut encoder,
                &picture,
                cell,
                ComposeUniform { degrees, has_marks: has_marks.into(), light, ..plain(look, cell) },
            );
        }
        cache.gpu.queue.submit([encoder.finish()]);
        picture
    }

    /// Draws one texture in 2D, with the UV islands and overlays of the faces that use it.
    pub fn draw_uv(&mut self, pane: &Pane, look: &Look, uv: &UvLook, size: UVec2) -> wgpu::TextureView {
        let (picture, mut encoder) = self.begin(size, size, look);
        let (cache, layers) = (&*self.cache, self.layers.as_ref().expect("`begin` makes them"));
        let mut pass = layers.begin(cache, &mut encoder, 0, &sheet::scene(pane, look, uv, size));
        sheet::draw(&mut pass, cache, pane, look, uv, size);
        drop(pass);
        let cell = Cell { pane: 0, origin: UVec2::ZERO, size, columns: 0..size.x };
        self.compose(&mut encoder, &picture, &cell, plain(look, &cell));
        cache.gpu.queue.submit([encoder.finish()]);
        picture
    }

    /// Returns the last pane that was drawn, as floats with premultiplied alpha.
    #[cfg(test)]
    pub fn read_layer(&self) -> Vec<Vec4> {
        let gpu = &self.cache.gpu;
        let bytes = gpu.finish_reading(gpu.start_reading(self.layers.as_ref().unwrap().resolved[0].texture())).unwrap();
        let floats: Vec<f32> =
            bytes.as_chunks::<2>().0.iter().map(|&bytes| half::f16::from_le_bytes(bytes).to_f32()).collect();
        floats.chunks(4).map(Vec4::from_slice).collect()
    }

    /// Creates the render targets if they are missing or have another size, and clears the picture, which the cells may
    /// not quite fill.
    fn begin(&mut self, size: UVec2, layer_size: UVec2, look: &Look) -> (wgpu::TextureView, wgpu::CommandEncoder) {
        let gpu = &self.cache.gpu;
        self.layers.take_if(|layers| layers.size != layer_size);
        self.layers.get_or_insert_with(|| Layers::new(gpu, layer_size));
        self.picture.take_if(|picture| UVec2::new(picture.texture().width(), picture.texture().height()) != size);
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        let picture = self
            .picture
            .get_or_insert_with(|| gpu.texture(size, PICTURE_FORMAT, usage, 1, 1).create_view(&Default::default()));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let [r, g, b, a] = look.background[1].to_array().map(f64::from);
        picture_pass(&mut encoder, picture, wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }));
        (picture.clone(), encoder)
    }

    fn compose(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        picture: &wgpu::TextureView,
        cell: &Cell,
        uniform: ComposeUniform,
    ) {
        let (GpuCache { gpu, pipelines, .. }, [first, second, marks]) =
            (&*self.cache, &self.layers.as_ref().expect("`begin` makes them").resolved);
        let uniform = gpu.buffer(wgpu::BufferUsages::UNIFORM, bytemuck::bytes_of(&uniform));
        let group = gpu.bind(
            &pipelines.compose_layout,
            [uniform.as_entire_binding(), TextureView(first), TextureView(second), TextureView(marks)],
        );
        let mut pass = picture_pass(encoder, picture, wgpu::LoadOp::Load);
        pass.set_pipeline(&pipelines.compose);
        pass.set_bind_group(0, &group, &[]);
        pass.set_scissor_rect(cell.columns.start, cell.origin.y, cell.columns.len() as u32, cell.size.y);
        pass.draw(0..4, 0..1);
    }
}

/// Returns the uniform that displays the first layer unchanged.
fn plain(look: &Look, cell: &Cell) -> ComposeUniform {
    let ramp = palette::DIFFERENCE.map(|color| palette::as_floats(color).extend(1.0));
    ComposeUniform {
        background: look.background,
        ramp,
        origin: cell.origin.as_vec2(),
        degrees: 0.0,
        has_marks: 0,
        light: Vec4::ZERO,
    }
}

pub fn picture_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> wgpu::RenderPass<'a> {
    let attachment = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
    };
    encoder
        .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(attachment)], ..Default::default() })
}
