//! The picture on a problem's card.

use egui::{Align2, Color32, FontId, Rect, Sense, Ui, WidgetInfo, accesskit::Role, pos2, vec2};

use crate::app::command::Command;
use crate::app::state::State;
use crate::diagnosis::Finding;
use crate::render::picture::close_up::SIZE;
use crate::render::picture::pointer;

const LABEL_HEIGHT: f32 = 16.0;

/// Shows a finding's close-up, unless the picture would not make the problem clear.
pub fn show(ui: &mut Ui, state: &State, finding: &Finding, commands: &mut Vec<Command>) {
    let mut drawn = state.close_ups().into_iter().flatten();
    let Some(close_up) = drawn.find(|close_up| close_up.code == finding.code && close_up.is_telling) else { return };
    let size = vec2(1.0, SIZE.y as f32 / SIZE.x as f32) * ui.available_width();
    let (whole, response) = ui.allocate_exact_size(size + vec2(0.0, LABEL_HEIGHT), Sense::click());
    let (rect, painter, weak) = (Rect::from_min_size(whole.min, size), ui.painter(), ui.visuals().weak_text_color());
    painter.image(close_up.texture, rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
    for (number, label) in close_up.labels.iter().enumerate() {
        let width = rect.width() / close_up.labels.len() as f32;
        let half = Rect::from_min_size(rect.min + vec2(number as f32 * width, 0.0), vec2(width, rect.height()));
        painter.text(
            half.center_bottom() + vec2(0.0, 2.0),
            Align2::CENTER_TOP,
            label,
            FontId::proportional(11.5),
            weak,
        );
        if number > 0 {
            painter.vline(half.left(), half.y_range(), (2.0, ui.visuals().faint_bg_color));
        }
        if !close_up.setup.focus.arrows.is_empty() {
            pointer::paint(&painter.with_clip_rect(half), half, &close_up.setup.camera, &close_up.setup.focus);
        }
    }
    response
        .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Close-up: {}", close_up.labels.join("; "))));
    let response = response.on_hover_text("Click to go there").on_hover_cursor(egui::CursorIcon::PointingHand);
    commands.extend(response.clicked().then(|| close_up.go_there()));
}
