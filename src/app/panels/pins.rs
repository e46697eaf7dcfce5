//! Pins on the model, one for each problem.

use egui::{Align2, Color32, FontId, Rect, Sense, Stroke, Ui, WidgetInfo, accesskit::Role, vec2};
use glam::Vec3;

use crate::app::command::Command;
use crate::app::picker::Picker;
use crate::app::state::State;
use crate::diagnosis::by_cause;
use crate::model::bvh::Ray;
use crate::render::palette;
use crate::render::picture::pointer::on_screen;

const RADIUS: f32 = 10.0;
/// The height that a pane's heading takes.
const HEADING: f32 = 38.0;
/// A pin's occlusion ray starts this far from its place, in stage space. Anything nearer is the place's own surface.
const LIFT: f32 = 5e-3;

struct Pin {
    position: Vec3,

    name: String,
    color: Color32,
    command: Command,
}

/// Returns the pins to draw. There are none while a place is being looked at, since it has its own pointers, and none
/// during an inspection, a fix preview or a flicker.
fn all(state: &State) -> Vec<Pin> {
    if state.viewport.look.focus.is_some()
        || state.visit.query.is_some()
        || state.shows_two_assets()
        || state.posing.is_moving
        || state.visit.flicker.is_some()
    {
        return Vec::new();
    }
    let (marked, mut pins) = (state.marked().unwrap_or_default(), Vec::new());
    for (number, cause) in by_cause(&marked, |marked| marked.code).iter().enumerate() {
        let close_up = state.close_ups().into_iter().flatten().find(|close_up| close_up.code == cause[0].code);
        pins.extend(close_up.map(|close_up| Pin {
            position: in_the_pose(state, close_up.setup.focus.point),
            name: format!("Go to: {}", cause[0].title),
            color: palette::color(palette::of_problem(number)),
            command: close_up.go_there(),
        }));
    }
    pins
}

/// Returns where a point of the bind pose lies in the pose that is shown.
fn in_the_pose(state: &State, point: Vec3) -> Vec3 {
    let Some(posed) = state.shown.panes.first().map(|pane| &pane.asset.geometry).filter(|shown| shown.is_posed())
    else {
        return point;
    };
    posed.carried(posed.unposed().bvh().nearest(&posed.unposed().mesh, point), point)
}

/// Draws each pin beside its place. A pin is hollow if its place is on the far side of the model.
pub fn show(ui: &Ui, state: &State, picker: Option<&Picker>, pane: Rect, visible: Rect, commands: &mut Vec<Command>) {
    let (camera, painter) = (&state.viewport.camera, ui.painter_at(visible));
    for (number, pin) in all(state).into_iter().enumerate() {
        let Some(at) = on_screen(pane, camera, pin.position).filter(|&at| visible.contains(at)) else { continue };
        let direction = (camera.eye() - pin.position).normalize_or(Vec3::Z);
        let ray = Ray { origin: pin.position + direction * LIFT, direction };
        let is_hidden = picker.is_some_and(|picker| picker.along(ray, &state.viewport.look).is_some());
        let head = at + vec2(if number % 2 == 0 { 20.0 } else { -20.0 }, -24.0 - 12.0 * (number / 2) as f32);
        let head = head.max(visible.min + vec2(RADIUS, RADIUS + HEADING)).min(visible.max - vec2(RADIUS, RADIUS));

        let response = ui.interact(
            Rect::from_center_size(head, egui::Vec2::splat(2.0 * RADIUS)),
            ui.scope_id().with(("pin", number)),
            Sense::click(),
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &pin.name));
        let (dark, stroke) = (Color32::from_black_alpha(210), Stroke::new(1.5, pin.color));
        if is_hidden {
            painter.extend(egui::Shape::dashed_line(&[at, head], stroke, 3.0, 3.0));
        } else {
            painter.line_segment([at, head], Stroke::new(3.5, dark));
            painter.line_segment([at, head], stroke);
            painter.circle(at, 3.0, pin.color, Stroke::new(1.0, dark));
        }
        let (fill, ink) = if is_hidden { (dark, pin.color) } else { (pin.color, Color32::BLACK) };
        painter.circle(
            head,
            RADIUS,
            fill,
            Stroke::new(1.5, if response.hovered() || response.has_focus() { Color32::WHITE } else { ink }),
        );
        painter.text(head, Align2::CENTER_CENTER, "!", FontId::monospace(13.0), ink);
        let tooltip = if is_hidden { format!("{}. It is on the far side", pin.name) } else { pin.name };
        commands.extend(response.on_hover_text(tooltip).clicked().then_some(pin.command));
    }
}
