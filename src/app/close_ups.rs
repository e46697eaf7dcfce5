//! Close-ups as the window keeps them: drawn once, into textures of their own.
//!
//! Workers prepare them, but only the UI thread draws. If another thread submits work to the device while the window's
//! surface is being resized, wgpu fails.

use std::sync::Arc;

use eframe::egui_wgpu::RenderState;

use crate::analysis::Code;
use crate::picture::close_up::CloseUp;
use crate::render::camera::Camera;
use crate::render::{Focus, GpuCache, Renderer};

pub struct ShownCloseUp {
    pub code: Code,
    pub labels: Vec<&'static str>,
    pub camera: Camera,
    pub focus: Option<Focus>,
    pub texture: egui::TextureId,
    render: RenderState,
}

impl ShownCloseUp {
    pub fn draw(close_up: CloseUp, cache: &Arc<GpuCache>, render: &RenderState) -> Self {
        let picture = Renderer::new(cache.clone()).draw(&close_up.frame());
        let texture =
            render.renderer.write().register_native_texture(&render.device, &picture, wgpu::FilterMode::Linear);
        let CloseUp { code, labels, camera, look, .. } = close_up;
        Self { code, labels, camera, focus: look.focus, texture, render: render.clone() }
    }
}

impl Drop for ShownCloseUp {
    fn drop(&mut self) {
        self.render.renderer.write().free_texture(&self.texture);
    }
}
