//! The window's close-ups of problems. Each is drawn once, into a texture of its own.
//!
//! Workers prepare them, but only the UI thread draws. If another thread submits work to the device while the window's
//! surface is being resized, wgpu fails.

use std::sync::Arc;

use eframe::egui_wgpu::RenderState;

use super::command::Command;
use crate::diagnosis::Code;
use crate::render::picture::camera_setup::CameraSetup;
use crate::render::picture::close_up::CloseUp;
use crate::render::{GpuCache, Renderer, View};

pub struct ShownCloseUp {
    pub code: Code,
    pub labels: Vec<&'static str>,
    pub setup: CameraSetup,
    /// Whether the picture makes the problem clear. Otherwise the close-up only serves as a place to fly to.
    pub is_telling: bool,
    view: View,
    pub texture: egui::TextureId,
    render: RenderState,
}

impl ShownCloseUp {
    pub fn draw(close_up: CloseUp, cache: &Arc<GpuCache>, render: &RenderState) -> Self {
        let picture = Renderer::new(cache.clone()).draw(&close_up.frame());
        let texture =
            render.renderer.write().register_native_texture(&render.device, &picture, wgpu::FilterMode::Linear);
        let CloseUp { code, labels, setup, look, is_telling, .. } = close_up;
        Self { code, labels, setup, is_telling, view: look.view, texture, render: render.clone() }
    }

    /// Returns the command that shows the close-up's place in the viewport, with a little more of its surroundings.
    pub fn go_there(&self) -> Command {
        Command::GoTo(self.setup.zoomed(1.4).into(), self.view)
    }
}

impl Drop for ShownCloseUp {
    fn drop(&mut self) {
        self.render.renderer.write().free_texture(&self.texture);
    }
}
