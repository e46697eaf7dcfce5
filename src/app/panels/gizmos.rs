//! The axis gizmo and the light's ball, in the corner of the 3D view.

use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, WidgetInfo, accesskit::Role, vec2};
use glam::{Quat, Vec3};

use super::canvas;
use crate::app::command::Command;
use crate::app::state::State;
use crate::render::camera::{UpAxis, Viewpoint};
use crate::render::palette::color;
use crate::render::{Look, palette};
use crate::support::choice::Choice;

const ARM: f32 = 24.0;
const BALL: f32 = 16.0;

pub fn show(ui: &Ui, state: &State, area: Rect, commands: &mut Vec<Command>) {
    // This corner keeps the gizmos clear of the headings and the legends.
    let corner = area.right_bottom() - vec2(ARM + 18.0, ARM + 18.0);
    axes(ui, state, corner, commands);
    light(ui, &state.viewport.look, corner - vec2(0.0, ARM + BALL + 18.0), commands);
}

fn axes(ui: &Ui, state: &State, centre: Pos2, commands: &mut Vec<Command>) {
    use Viewpoint::*;
    let viewpoints = if state.viewport.camera.up == UpAxis::Y {
        [[Right, Left], [Top, Bottom], [Front, Back]]
    } else {
        [[Right, Left], [Back, Front], [Top, Bottom]]
    };
    let view_from_stage = state.viewport.camera.stage_from_view().inverse();
    let mut tips: Vec<(Vec3, usize, usize)> = (0..3)
        .flat_map(|axis| {
            [(1.0, 0), (-1.0, 1)].map(|(sign, end)| (view_from_stage * Vec3::AXES[axis] * sign, axis, end))
        })
        .collect();
    tips.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
    let painter = ui.painter();
    painter.circle_filled(centre, ARM + 10.0, Color32::from_black_alpha(50));
    for (tip, axis, end) in tips {
        let (at, tint, viewpoint) = (
            centre + vec2(tip.x, -tip.y) * ARM,
            color([palette::VERMILION, palette::GREEN, palette::SKY][axis]),
            viewpoints[axis][end],
        );
        let response = ui.interact(
            Rect::from_center_size(at, vec2(16.0, 16.0)),
            ui.scope_id().with(("axis", axis, end)),
            Sense::click(),
        );
        let name = format!("Look from the {}", viewpoint.label().to_lowercase());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        let ring = Stroke::new(1.5, if response.hovered() || response.has_focus() { Color32::WHITE } else { tint });
        if end == 0 {
            painter.line_segment([centre, at], Stroke::new(2.0, tint));
            painter.circle(at, 7.0, tint, ring);
            painter.text(at, Align2::CENTER_CENTER, ["X", "Y", "Z"][axis], FontId::monospace(10.5), Color32::BLACK);
        } else {
            painter.circle(at, 5.0, tint.gamma_multiply(0.25), ring);
        }
        let command = Command::LookFrom(viewpoint);
        commands.extend(super::widgets::hint(response, &name, Some(&command)).clicked().then_some(command));
    }
}

fn light(ui: &Ui, look: &Look, centre: Pos2, commands: &mut Vec<Command>) {
    let response = ui.interact(
        Rect::from_center_size(centre, egui::Vec2::splat(2.0 * BALL + 6.0)),
        ui.scope_id().with("light"),
        Sense::drag(),
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Light direction"));
    let (painter, sun) = (ui.painter(), centre + vec2(look.light.x, -look.light.y) * (BALL - 4.0));
    painter.circle(
        centre,
        BALL,
        Color32::from_black_alpha(110),
        (1.0, Color32::from_gray(if response.hovered() { 230 } else { 130 })),
    );
    let glow = Color32::from_rgb(255, 226, 140).gamma_multiply(if look.light.z < 0.0 { 0.45 } else { 1.0 });
    painter.circle_filled(sun, 7.0, glow.gamma_multiply(0.3));
    painter.circle_filled(sun, 4.0, glow);
    let turn = response.drag_delta() * 0.025 + canvas::keys(ui, &response).0 * 0.15;
    response
        .on_hover_text("Drag to move the light, or Shift + right drag anywhere")
        .on_hover_cursor(egui::CursorIcon::Grab);
    commands.extend((turn != egui::Vec2::ZERO).then(|| turn_light(look, turn)));
}

/// Rotates the light like a trackball. `turn` is in radians, to the right and down.
pub fn turn_light(look: &Look, turn: egui::Vec2) -> Command {
    let light = (Quat::from_scaled_axis(Vec3::new(turn.y, turn.x, 0.0)) * look.light).normalize();
    Command::SetLook(Look { light, ..look.clone() }.into())
}
