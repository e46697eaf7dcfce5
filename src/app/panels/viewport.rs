//! The 3D view.

use std::sync::Arc;

use egui::{Color32, PointerButton, Pos2, Rect, Response, Sense, Ui, WidgetInfo, vec2};
use glam::{UVec2, Vec2, Vec3};

use super::canvas::{self, Canvas};
use super::strip::{self, StripPanel};
use super::{Pointed, Status, gizmos, headings, pins, status};
use crate::app::command::Command;
use crate::app::navigation::{Gesture, STEPS};
use crate::app::picker::Picker;
use crate::app::state::State;
use crate::inspect::{Query, Seams};
use crate::render::picture::selection::SeamOutline;

use crate::model::bvh::Hit;
use crate::render::camera::Camera;
use crate::render::picture::{self, captions};
use crate::render::{Cell, Compare, GpuCache, Look};

const RADIANS_PER_POINT: f32 = 0.008;
const ZOOM_PER_POINT: f32 = 0.004;
/// The walking speed, in radii of the asset per second.
const WALKING_SPEED: f32 = 0.3;
/// A click within this many points of a seam selects it.
pub const SEAM_REACH: f32 = 14.0;

pub struct Viewport {
    canvas: Canvas<(u64, Camera, Look, UVec2)>,
    strip: StripPanel,
    /// The outline of the seam that was last under the cursor.
    hovered: Option<(Arc<Seams>, usize, SeamOutline)>,
}

/// A pane's rectangle on screen. It converts between points and the camera's coordinates from -1 to 1.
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

    /// Returns the query for a click on `hit`. Its reach grows with the distance, so that it stays the same on screen.
    fn query(self, camera: &Camera, hit: Hit) -> Query {
        let depth = if camera.orthographic { 1.0 } else { hit.position.distance(camera.eye()) / camera.distance };
        let reach = SEAM_REACH * 2.0 * camera.half_height() * depth / self.rect.height();
        Query { point: hit.position, face: Some(hit.face), reach }
    }
}

impl Viewport {
    pub fn new(cache: &Arc<GpuCache>, render: &eframe::egui_wgpu::RenderState) -> Self {
        Self { canvas: Canvas::new(cache, render), strip: StripPanel::default(), hovered: None }
    }

    /// Shows the 3D view. Returns its size in pixels, and the query that a click at the cursor would make.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        state: &State,
        status: &Status,
        picker: Option<&Picker>,
        pointed: Pointed,
        commands: &mut Vec<Command>,
    ) -> (UVec2, Option<Query>) {
        let (response, size) = canvas::allocate(ui, "3D view");
        let (area, painter, camera) = (response.rect, ui.painter_at(response.rect), &state.viewport.camera);
        let Some(frame) = state.frame(size) else {
            painter.rect_filled(area, 0.0, ui.visuals().panel_fill);
            status::notice(ui, area, state, status, commands);
            return (size, None);
        };
        // The selection is painted over the picture, which need not be drawn again for it.
        let key = (state.shown.revision, *camera, Look { selection: None, ..state.look().clone() }, size);
        self.canvas.paint(&painter, area, key, |renderer| renderer.draw(&frame));
        let screens: Vec<Screen> =
            frame.cells().iter().map(|cell| Screen::of(cell, area, state.viewport.look.pixels_per_point)).collect();
        let selected = state.visit.inspection.as_ref().and_then(|inspection| inspection.seam);
        let outline = picker
            .zip(pointed.seam.filter(|&seam| Some(seam) != selected))
            .map(|(picker, seam)| self.outline_of(picker, seam));
        for screen in &screens {
            let painter = painter.with_clip_rect(screen.visible);
            if let Some(outline) = outline {
                outline.paint(&painter, screen.rect, camera, state.look(), egui::Stroke::new(2.5, Color32::WHITE));
            }
            canvas::mark(
                &painter,
                pointed.hit.filter(|_| !response.hovered()).and_then(|hit| screen.project(camera, hit.position)),
            );
        }
        canvas::name_legends(ui, captions::paint(&painter, area, &frame, &[], state.active_pane()));
        headings::show(ui, state, &frame, area, commands);
        let active = screens.get(state.active_pane()).unwrap_or(&screens[0]);
        pins::show(ui, state, picker, active.rect, active.visible, commands);
        if state.viewport.look.compare == Compare::Wipe && screens.len() > 1 && state.visit.flicker.is_none() {
            wipe(ui, &state.viewport.look, area, commands);
        }
        let on_strip = self.float_over_the_bottom(ui, area, state, status, commands);

        let pointer = response.hover_pos().or(response.interact_pointer_pos());
        let pane = pointer.and_then(|at| screens.iter().position(|screen| screen.visible.contains(at)));
        let screen = screens[pane.unwrap_or(0)];
        let cursor = pointer.map_or(Vec2::ZERO, |at| screen.point(at));
        let ray = camera.ray(cursor, screen.rect.aspect_ratio());
        let hit = picker
            .filter(|_| pointer.is_some() && !response.dragged())
            .and_then(|picker| picker.along(ray, &state.viewport.look));
        let query = hit.map(|hit| screen.query(camera, hit));
        navigate(ui, state, &response, screen, cursor, hit, commands);
        if response.hovered() && pointed.seam.is_some() {
            ui.ctx().set_cursor_icon(egui::CursorIcon::PointingHand);
        }
        if let Some(hit) = hit.filter(|_| response.double_clicked()) {
            commands.push(Command::Fly(Camera { target: hit.position, ..*camera }));
        } else if response.clicked() {
            commands.extend(pane.filter(|_| screens.len() > 1).map(Command::SelectPane));
            commands.push(Command::Inspect(query));
            let has_several = state.subject.document.as_ref().is_some_and(|document| document.used_materials.len() > 1);
            let owner = picker.zip(hit).map(|(picker, hit)| picker.asset.mesh().face_materials[hit.face] as usize);
            commands.extend(has_several.then_some(Command::SelectMaterial(owner)));
        }
        (size, query.or(on_strip.map(|hit| Query { point: hit.position, face: Some(hit.face), reach: 0.0 })))
    }

    fn outline_of(&mut self, picker: &Picker, seam: usize) -> &SeamOutline {
        self.hovered.take_if(|(seams, known, _)| !Arc::ptr_eq(seams, &picker.seams) || *known != seam);
        let outline = || (picker.seams.clone(), seam, SeamOutline::along(&picker.asset, &picker.seams.all[seam].edges));
        &self.hovered.get_or_insert_with(outline).2
    }

    /// Shows the gizmos, the notice and the seam strip. They float over the picture, so that the model does not move
    /// when they come and go. Returns the place that is pointed at on the strip.
    fn float_over_the_bottom(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        state: &State,
        status: &Status,
        commands: &mut Vec<Command>,
    ) -> Option<Hit> {
        let inspection = state.visit.inspection.as_ref().filter(|inspection| inspection.is_on_the_edge);
        let above = if inspection.is_some() { area.with_max_y(strip::place_in(area).top()) } else { area };
        gizmos::show(ui, state, above, commands);
        if !mode(ui, state, above, commands) {
            status::notice(ui, above, state, status, commands);
        }
        self.strip.show(ui, strip::place_in(area), inspection?, state.viewport.look.view)
    }
}

/// Shows a banner while the view flickers, the camera walks or geometry is clipped away. A click on it leaves that
/// mode. Returns whether the banner is shown.
fn mode(ui: &mut Ui, state: &State, area: Rect, commands: &mut Vec<Command>) -> bool {
    let text = match state.viewport.camera {
        _ if state.panels.notice.is_some() => return false,
        _ if state.visit.flicker.is_some() => "Two tangent spaces in turn. Esc stops",
        Camera { is_walking: true, .. } => "Walking: W A S D, Q and E; drag to look. Esc stops",
        Camera { clearance: Some(_), .. } => "What was in the way is cut off. Esc puts it back",
        _ => return false,
    };
    let place = Rect::from_center_size(area.center_bottom() - vec2(0.0, 22.0), vec2(330.0_f32.min(area.width()), 22.0));
    commands.extend(ui.place(place, egui::Button::new(text).truncate()).clicked().then_some(Command::Leave));
    true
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
