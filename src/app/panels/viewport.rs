//! The 3D view.

use std::sync::Arc;

use egui::{Color32, PointerButton, Pos2, Rect, Response, Sense, Ui, WidgetInfo, accesskit::Role, vec2};
use glam::{UVec2, Vec2, Vec3};

use super::canvas::{self, Canvas};
use super::{gizmos, pins};
use crate::app::command::Command;
use crate::app::navigation::{Gesture, STEPS};
use crate::app::picker::Picker;
use crate::app::state::State;
use crate::app::theme::ACCENT;
use crate::diagnosis::probe::Probe;
use crate::model::bvh::Hit;
use crate::render::camera::Camera;
use crate::render::picture::{self, captions};
use crate::render::{Cell, Compare, Frame, GpuCache, Look};

const RADIANS_PER_POINT: f32 = 0.008;
const ZOOM_PER_POINT: f32 = 0.004;
/// In radii of the asset a second.
const WALKING_SPEED: f32 = 0.3;
/// How near a seam must be for the probe to measure it, in points.
const SEAM_REACH: f32 = 8.0;

pub struct Viewport(Canvas<(u64, Camera, Look, UVec2)>);

/// [`SEAM_REACH`] in stage space.
pub fn seam_reach(state: &State, size: UVec2) -> f32 {
    2.0 * SEAM_REACH * state.viewport.look.pixels_per_point * state.viewport.camera.half_height() / size.y as f32
}

/// A pane's place on screen, between points and the camera's -1 to 1.
#[derive(Clone, Copy)]
struct Screen {
    rect: Rect,
    visible: Rect,
}

impl Screen {
    fn of(cell: &Cell, area: Rect, scale: f32) -> Self {
        Self { rect: captions::whole_rect(cell, area, scale), visible: captions::visible_rect(cell, area, scale) }
    }

    fn offset(self, delta: egui::Vec2) -> Vec2 {
        Vec2::new(delta.x / self.rect.width(), -delta.y / self.rect.height()) * 2.0
    }

    fn point(self, at: Pos2) -> Vec2 {
        self.offset(at - self.rect.center())
    }

    fn project(self, camera: &Camera, point: Vec3) -> Option<Pos2> {
        picture::pointer::on_screen(self.rect, camera, point)
    }
}

impl Viewport {
    pub fn new(cache: &Arc<GpuCache>, render: &eframe::egui_wgpu::RenderState) -> Self {
        Self(Canvas::new(cache, render))
    }

    /// Returns its size, and the point under the cursor with how near a seam must be to it.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        state: &State,
        picker: Option<&Picker>,
        probe: Option<&Probe>,
        commands: &mut Vec<Command>,
    ) -> (UVec2, Option<(Hit, f32)>) {
        let (response, size) = canvas::allocate(ui, "3D view");
        let (area, painter) = (response.rect, ui.painter_at(response.rect));
        let Some(frame) = state.frame(size) else {
            painter.rect_filled(area, 0.0, ui.visuals().panel_fill);
            return (size, None);
        };
        self.0.paint(
            &painter,
            area,
            (state.shown.revision, state.viewport.camera, state.look().clone(), size),
            |renderer| renderer.draw(&frame),
        );
        let screens: Vec<Screen> =
            frame.cells().iter().map(|cell| Screen::of(cell, area, state.viewport.look.pixels_per_point)).collect();
        // The place that was flown to has its own pointers, and a face's outline would lie on the very seam.
        let is_pointed_at =
            |probe: &Probe| state.viewport.look.focus.as_ref().is_some_and(|focus| focus.point == probe.hit.position);
        if let Some((probe, picker)) = probe.filter(|probe| !is_pointed_at(probe)).zip(picker) {
            let (mesh, stage) = (picker.asset.mesh(), picker.asset.geometry.stage());
            for screen in &screens {
                let outline = mesh
                    .corners(probe.hit.face)
                    .take(if probe.seam.is_some() { 0 } else { 64 })
                    .map(|corner| screen.project(&state.viewport.camera, stage.positions[mesh.vertex(corner)]));
                let point = screen.project(&state.viewport.camera, probe.hit.position);
                canvas::mark(
                    &painter.with_clip_rect(screen.visible),
                    outline.collect::<Option<_>>().unwrap_or_default(),
                    point.into_iter(),
                );
            }
        }
        headings(ui, state, &frame, area, commands);
        let active = screens.get(state.active_pane()).unwrap_or(&screens[0]);
        pins::show(ui, state, picker, active.rect, active.visible, commands);
        if state.viewport.look.compare == Compare::Wipe && screens.len() > 1 && state.visit.flicker.is_none() {
            wipe(ui, &state.viewport.look, area, commands);
        }
        gizmos::show(ui, state, area, commands);
        mode(ui, state, area, commands);

        let pointer = response.hover_pos().or(response.interact_pointer_pos());
        let pane = pointer.and_then(|at| screens.iter().position(|screen| screen.visible.contains(at)));
        let screen = screens[pane.unwrap_or(0)];
        let cursor = pointer.map_or(Vec2::ZERO, |at| screen.point(at));
        let hit = picker.filter(|_| pointer.is_some() && !response.dragged()).and_then(|picker| {
            picker.along(state.viewport.camera.ray(cursor, screen.rect.aspect_ratio()), &state.viewport.look)
        });
        navigate(ui, state, &response, screen, cursor, hit, commands);
        if let Some(hit) = hit.filter(|_| response.double_clicked()) {
            commands.push(Command::Fly(Camera { target: hit.position, ..state.viewport.camera }));
        } else if response.clicked() {
            commands.push(Command::Pin(hit));
            commands.extend(pane.filter(|_| screens.len() > 1).map(Command::SelectPane));
            let has_several = state.subject.document.as_ref().is_some_and(|document| document.used_materials.len() > 1);
            let owner = picker.zip(hit).map(|(picker, hit)| picker.asset.mesh().face_materials[hit.face] as usize);
            commands.extend(has_several.then_some(Command::SelectMaterial(owner)));
        }
        (size, hit.map(|hit| (hit, seam_reach(state, size))))
    }
}

/// Paints the captions, and makes each heading a button that selects its pane.
fn headings(ui: &Ui, state: &State, frame: &Frame, area: Rect, commands: &mut Vec<Command>) {
    let (headings, cells) = (picture::headings(frame, &state.shown.titles, &state.figures()), frame.cells());
    let is_choice = state.repair.is_none() && state.visit.flicker.is_none();
    let outlined = is_choice.then(|| (state.active_pane(), ACCENT));
    for (number, (rect, text)) in
        captions::paint(&ui.painter_at(area), area, frame, &headings, outlined).into_iter().enumerate()
    {
        let is_heading = number < cells.len() && state.visit.flicker.is_none();
        let response = ui.interact(
            rect,
            ui.scope_id().with(("caption", number)),
            if is_heading { Sense::click() } else { Sense::hover() },
        );
        response.widget_info(|| WidgetInfo::labeled(if is_heading { Role::Button } else { Role::Label }, true, &text));
        if response.has_focus() {
            ui.painter().rect_stroke(rect, 5.0, (1.5, Color32::WHITE), egui::StrokeKind::Outside);
        }
        if is_heading
            && response
                .on_hover_text("Select this pane. The toolbar and the findings follow the selected one")
                .clicked()
        {
            commands.push(Command::SelectPane(number));
        }
    }
}

/// Says so while the view flickers, or the camera walks or cuts something away, and offers the way out.
fn mode(ui: &mut Ui, state: &State, area: Rect, commands: &mut Vec<Command>) {
    let text = match state.viewport.camera {
        _ if state.visit.flicker.is_some() => "Two bases in turn. Esc stops",
        Camera { is_walking: true, .. } => "Walking: W A S D, Q and E; drag to look. Esc stops",
        Camera { clearance: Some(_), .. } => "What was in the way is cut off. Esc puts it back",
        _ => return,
    };
    let place = Rect::from_center_size(area.center_bottom() - vec2(0.0, 22.0), vec2(330.0_f32.min(area.width()), 22.0));
    commands.extend(ui.place(place, egui::Button::new(text).truncate()).clicked().then_some(Command::Leave));
}

/// The step that the held keys ask for in this frame, in stage space.
fn stride(ui: &Ui) -> Vec3 {
    if ui.ctx().text_edit_focused() {
        return Vec3::ZERO;
    }
    ui.input(|input| {
        let way: Vec3 =
            STEPS.iter().filter(|(key, _)| input.key_down(*key) && !input.modifiers.command).map(|(_, way)| way).sum();
        way * WALKING_SPEED * input.stable_dt.min(0.1) * if input.modifiers.shift { 3.0 } else { 1.0 }
    })
}

fn wipe(ui: &Ui, look: &Look, area: Rect, commands: &mut Vec<Command>) {
    let centre = egui::pos2(egui::lerp(area.x_range(), look.wipe), area.center().y);
    let response = ui.interact(
        Rect::from_center_size(centre, vec2(20.0, area.height())),
        ui.scope_id().with("wipe"),
        Sense::drag(),
    );
    response.widget_info(|| WidgetInfo::slider(true, look.wipe.into(), "Wipe divider"));
    ui.painter().circle(centre, 11.0, Color32::from_black_alpha(220), (1.5, Color32::WHITE));
    ui.painter().text(centre, egui::Align2::CENTER_CENTER, "↔", egui::FontId::monospace(15.0), Color32::WHITE);
    let moved = response.drag_delta().x / area.width() + 0.02 * canvas::keys(ui, &response).0.x;
    response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
    commands.extend(
        (moved != 0.0)
            .then(|| Command::SetLook(Look { wipe: (look.wipe + moved).clamp(0.02, 0.98), ..look.clone() }.into())),
    );
}

fn navigate(
    ui: &Ui,
    state: &State,
    response: &Response,
    screen: Screen,
    cursor: Vec2,
    hit: Option<Hit>,
    commands: &mut Vec<Command>,
) {
    let (navigation, aspect, mut camera) =
        (state.settings.navigation, screen.rect.aspect_ratio(), state.viewport.camera);
    let (modifiers, scroll, pinch) = ui.input(|input| (input.modifiers, input.smooth_scroll_delta, input.zoom_delta()));
    let (arrows, pages) = canvas::keys(ui, response);
    let button = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary]
        .into_iter()
        .find(|&button| response.dragged_by(button));
    let anchor = hit.map_or_else(|| camera.beside_target(cursor, aspect), |hit| hit.position);
    let drag = response.drag_delta();
    let gestures = [
        button.map(|button| navigation.drag(button, modifiers)).map(|gesture| {
            (gesture, if gesture == Gesture::Zoom { vec2(0.0, drag.x - drag.y) } else { drag }, camera.target)
        }),
        response.hovered().then(|| (navigation.scroll(modifiers), scroll, anchor)),
        response.hovered().then(|| (Gesture::Zoom, vec2(0.0, pinch.ln() / ZOOM_PER_POINT), anchor)),
        Some((if modifiers.shift { Gesture::Pan } else { Gesture::Orbit }, arrows * 20.0, anchor)),
        Some((Gesture::Zoom, vec2(0.0, pages * 50.0), camera.target)),
    ];
    for (gesture, delta, anchor) in gestures.into_iter().flatten().filter(|(_, delta, _)| *delta != egui::Vec2::ZERO) {
        match gesture {
            Gesture::Orbit if camera.is_walking => {
                camera.look_round(Vec2::new(delta.x, -delta.y) * RADIANS_PER_POINT / 2.0)
            }
            Gesture::Zoom if camera.is_walking => camera.walk(Vec3::Z * delta.y * ZOOM_PER_POINT * WALKING_SPEED),
            Gesture::Orbit => camera.orbit(Vec2::new(delta.x, -delta.y) * RADIANS_PER_POINT),
            Gesture::Pan => camera.pan(screen.offset(delta), aspect),
            Gesture::Zoom => camera.zoom((delta.y * ZOOM_PER_POINT).exp(), anchor),
            Gesture::Light => commands.push(gizmos::turn_light(&state.viewport.look, delta * RADIANS_PER_POINT)),
        }
    }
    if camera.is_walking {
        camera.walk(stride(ui));
    }
    commands.extend((camera != state.viewport.camera).then_some(Command::SetCamera(camera)));
}
