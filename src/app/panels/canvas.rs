//! What the 3D and UV views share: a picture that is drawn again only when something changed, and input helpers.

use std::sync::Arc;

use eframe::egui_wgpu::RenderState;
use egui::{Color32, EventFilter, Key, Painter, Pos2, Rect, Response, Stroke, TextureId, Ui, Vec2, pos2};
use glam::UVec2;

use crate::render::{GpuCache, Renderer};

/// A rendered picture that is drawn again only when its key changes. The key `K` holds all that the picture depends on.
pub struct Canvas<K> {
    renderer: Renderer,
    state: RenderState,
    drawn: Option<(K, wgpu::TextureView, TextureId)>,
}

impl<K: PartialEq> Canvas<K> {
    pub fn new(cache: &Arc<GpuCache>, state: &RenderState) -> Self {
        Self { renderer: Renderer::new(cache.clone()), state: state.clone(), drawn: None }
    }

    pub fn paint(
        &mut self,
        painter: &Painter,
        rect: Rect,
        key: K,
        draw: impl FnOnce(&mut Renderer) -> wgpu::TextureView,
    ) {
        if self.drawn.as_ref().is_none_or(|(known, ..)| *known != key) {
            let (view, device, filter) = (draw(&mut self.renderer), &self.state.device, wgpu::FilterMode::Nearest);
            let id = match &self.drawn {
                Some((_, known, id)) if *known == view => *id,
                Some((.., id)) => {
                    self.state.renderer.write().update_egui_texture_from_wgpu_texture(device, &view, filter, *id);
                    *id
                }
                None => self.state.renderer.write().register_native_texture(device, &view, filter),
            };
            self.drawn = Some((key, view, id));
        }
        if let Some((.., id)) = &self.drawn {
            painter.image(*id, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        }
    }
}

/// Allocates all the remaining space, snapped to whole pixels. Returns the response and the size in pixels.
pub fn allocate(ui: &mut Ui, label: &str) -> (Response, UVec2) {
    let scale = ui.pixels_per_point();
    let rect = egui::emath::GuiRounding::round_to_pixels(ui.available_rect_before_wrap(), scale);
    let response = ui.allocate_rect(rect, egui::Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Image, true, label));
    let size = (rect.size() * scale).round();
    (response, UVec2::new(size.x as u32, size.y as u32).clamp(UVec2::ONE, UVec2::splat(8192)))
}

/// Returns the steps of the arrow keys (y points down) and of Page Up and Page Down. Both are zero unless the control
/// has the focus.
pub fn keys(ui: &Ui, response: &Response) -> (Vec2, f32) {
    if !response.has_focus() {
        return (Vec2::ZERO, 0.0);
    }
    ui.memory_mut(|memory| {
        memory.set_focus_lock_filter(
            response.id,
            EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() },
        )
    });
    ui.painter().rect_stroke(response.rect, 2.0, (1.5, crate::app::theme::ACCENT), egui::StrokeKind::Inside);
    ui.input(|input| {
        let axis = |less: Key, more: Key| input.num_presses(more) as f32 - input.num_presses(less) as f32;
        (
            Vec2::new(axis(Key::ArrowLeft, Key::ArrowRight), axis(Key::ArrowUp, Key::ArrowDown)),
            axis(Key::PageDown, Key::PageUp),
        )
    })
}

/// Marks the point that the cursor is over in another view, with a ring that is visible on any colour.
pub fn mark(painter: &Painter, point: Option<Pos2>) {
    if let Some(point) = point {
        painter.circle_stroke(point, 5.0, Stroke::new(3.5, Color32::from_black_alpha(200)));
        painter.circle_stroke(point, 5.0, Stroke::new(1.5, Color32::WHITE));
    }
}

/// Exposes legends to screen readers, which cannot see painted text.
pub fn name_legends(ui: &Ui, legends: Vec<(Rect, String)>) {
    for (number, (rect, text)) in legends.into_iter().enumerate() {
        let response = ui.interact(rect, ui.scope_id().with(("legend", number)), egui::Sense::hover());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, &text));
    }
}
