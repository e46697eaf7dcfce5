//! The 2D view of one texture, or of both sides of the inspected seam. It is linked to the 3D view.

use std::sync::Arc;

use egui::{Button, Color32, Panel, Pos2, Rect, Response, Stroke, Ui, UiBuilder, vec2};
use glam::{UVec2, Vec2};

use super::canvas::{self, Canvas};
use super::viewport::SEAM_REACH;
use super::widgets::choice_menu;
use super::{Pointed, histogram};
use crate::app::command::Command;
use crate::app::picker::Picker;
use crate::app::state::{State, UvView, UvWindow, ZOOMS};
use crate::diagnosis::surface::faces::texel_density;
use crate::diagnosis::surface::hits::patch_at;
use crate::diagnosis::surface::marking::Line;
use crate::inspect::{Inspection, Query};
use crate::model::asset::{Material, Property, Uvs};
use crate::render::palette::{self, Key, Legend, YELLOW};
use crate::render::picture::captions;
use crate::render::picture::selection::{outlined, paint_badge};
use crate::render::{GpuCache, Look, Pane, UvLook};
use crate::shading::asset::Asset;
use crate::support::choice::Choice;

/// At most this many edges of a seam are highlighted.
const MAX_EDGES_DRAWN: usize = 3000;

type UvCanvas = Canvas<(u64, usize, Look, UvLook, UVec2)>;

/// The UV view, with a canvas for each side of a seam. The view of the whole texture uses the first canvas.
pub struct UvPanel([UvCanvas; 2]);

/// One picture on screen.
struct Sheet<'a> {
    asset: &'a Asset,
    area: Rect,
    look: UvLook,
    /// The number of screen points per unit of u and of v.
    scale: Vec2,
}

impl UvPanel {
    pub fn new(cache: &Arc<GpuCache>, render: &eframe::egui_wgpu::RenderState) -> Self {
        Self([Canvas::new(cache, render), Canvas::new(cache, render)])
    }

    /// Shows the UV view. Returns the query that a click at the cursor would make.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        state: &State,
        picker: Option<&Picker>,
        pointed: Pointed,
        commands: &mut Vec<Command>,
    ) -> Option<Query> {
        let pane = state.shown.panes.get(state.active_pane());
        let Some((pane, material)) = pane.and_then(|pane| Some((pane, shown_material(state, &pane.asset)?))) else {
            ui.take_available_space();
            return None;
        };
        let (asset, mut view) = (&pane.asset, state.panels.uv);
        let inspection = state.visit.inspection.as_deref();
        let inspection = inspection.filter(|inspected| {
            inspected.is_on_the_edge && Arc::ptr_eq(&inspected.bands.asset.geometry, &asset.geometry)
        });
        let sides = inspection
            .filter(|_| view.is_split)
            .map(|inspected| inspected.sides.map(|side| asset.mesh().face_materials[side.face] as usize));
        let material = sides.map_or(material, |[first, _]| first);
        let texture = view.texture.filter(|&property| asset.materials[material].texture(property).is_some());
        Panel::top("uv controls").show(ui, |ui| {
            ui.horizontal_wrapped(|ui| controls(ui, state, &asset.materials[material], texture, &mut view));
        });
        if state.settings.advanced || asset.is_preview_mesh {
            let diagnosis = state
                .repair
                .as_ref()
                .map(|repair| &repair.after.diagnosis)
                .or(state.diagnosis())
                .map(|diagnosis| &**diagnosis);
            let panel = Panel::bottom("histogram").exact_size(78.0).resizable(false);
            panel.show(ui, |ui| histogram::show(ui, diagnosis, asset.materials[material].map));
        }

        let (room, count) = (ui.available_rect_before_wrap(), if sides.is_some() { 2 } else { 1 });
        ui.take_available_space();
        let mut query = None;
        for (number, canvas) in self.0.iter_mut().enumerate().take(count) {
            let height = room.height() / count as f32;
            let rect =
                Rect::from_min_size(room.min + vec2(0.0, number as f32 * height), vec2(room.width(), height - 2.0));
            let ui = &mut ui.new_child(UiBuilder::new().id_salt(("sheet", number)).max_rect(rect));
            let window = if sides.is_some() { &mut view.sides[number] } else { &mut view.whole };
            let (response, sheet) =
                Sheet::draw(ui, canvas, state, pane, sides.map_or(material, |sides| sides[number]), *window);
            *window = sheet.navigated(ui, &response, *window);
            sheet.mark(ui, inspection, picker, pointed, response.hovered());
            if sides.is_some() {
                paint_badge(ui.painter(), rect.min + vec2(14.0, 14.0), number);
            }
            let asked = picker
                .zip(response.hover_pos())
                .and_then(|(picker, at)| sheet.query_at(picker, at, &state.viewport.look));
            commands.extend(asked.filter(|_| response.clicked()).map(Command::GoToSeam));
            query = query.or(asked);
        }
        commands.extend((view != state.panels.uv).then_some(Command::SetUv(view)));
        query
    }
}

impl<'a> Sheet<'a> {
    fn draw(
        ui: &mut Ui,
        canvas: &mut UvCanvas,
        state: &State,
        pane: &'a Pane,
        material: usize,
        window: UvWindow,
    ) -> (Response, Self) {
        let (asset, view) = (&*pane.asset, state.panels.uv);
        let (response, size) = canvas::allocate(ui, "UV picture");
        let (area, painter) = (response.rect, ui.painter_at(response.rect));
        let shape = asset.materials[material].map.map_or(Vec2::ONE, |map| asset.maps[map].raster.size().as_vec2());
        let scale =
            shape * (Vec2::new(area.width(), area.height()) / shape).min_element().max(1e-6) * 0.94 * window.zoom;
        let look = UvLook {
            material,
            texture: view.texture.filter(|&property| asset.materials[material].texture(property).is_some()),
            centre: window.centre,
            zoom: scale * ui.pixels_per_point(),
            channel: view.channel,
            show_invalid: view.show_invalid,
            show_islands: view.show_islands,
        };
        let key = (state.shown.revision, state.active_pane(), state.viewport.look.clone(), look, size);
        canvas.paint(&painter, area, key, |renderer| renderer.draw_uv(pane, &state.viewport.look, &look, size));
        if view.show_invalid && look.texture.is_none() {
            let key = Key::Swatches(vec![(YELLOW, "Length not 0.95 to 1.05".into())]);
            captions::legends(&painter, area, &[Legend { title: "Invalid texels".into(), key }]);
        }
        (response, Self { asset, area, look, scale })
    }

    fn on_screen(&self, uv: Vec2) -> Pos2 {
        let offset = (uv - self.look.centre) * self.scale;
        self.area.center() + vec2(offset.x, -offset.y)
    }

    fn uv_at(&self, at: Pos2) -> Vec2 {
        self.look.centre + Vec2::new(at.x - self.area.center().x, self.area.center().y - at.y) / self.scale
    }

    fn has(&self, face: usize) -> bool {
        self.look.mapping(self.asset).uvs == Uvs::Main
            && self.look.shows(self.asset, self.asset.mesh().face_materials[face] as usize)
    }

    /// Returns the lines' ends on screen. Each line is placed in the repeat of the texture that is nearest to the
    /// middle of the picture, and moved `offset` points into its face.
    fn lines(&self, lines: impl Iterator<Item = Line>, offset: f32) -> Vec<[Pos2; 2]> {
        let ends = |line: Line| {
            let tile = (line.uvs[0].midpoint(line.uvs[1]) - self.look.centre).round();
            let [start, end, inside] =
                [line.uvs[0], line.uvs[1], self.asset.mesh().uv_centre(line.face)].map(|uv| self.on_screen(uv - tile));
            let across = (end - start).normalized().rot90();
            [start, end].map(|at| at + across * offset * across.dot(inside - start).signum())
        };
        lines.filter(|line| self.has(line.face)).map(ends).collect()
    }

    fn mark(
        &self,
        ui: &Ui,
        inspection: Option<&Inspection>,
        picker: Option<&Picker>,
        pointed: Pointed,
        is_hovered: bool,
    ) {
        let (painter, asset) = (ui.painter_at(self.area), self.asset);
        if let Some((picker, seam)) =
            picker.zip(pointed.seam.filter(|&seam| Some(seam) != inspection.and_then(|inspected| inspected.seam)))
        {
            let sides = picker.seams.all[seam].edges.iter().take(MAX_EDGES_DRAWN).flat_map(|edge| edge.sides);
            outlined(
                &painter,
                &self.lines(sides.map(|side| Line::of_side(&asset.geometry, side)), 0.0),
                Stroke::new(2.0, Color32::WHITE),
            );
        }
        for (inspection, side) in inspection.into_iter().flat_map(|inspection| [(inspection, 0), (inspection, 1)]) {
            // As on the model, the lines are offset so that they leave the texels at the border uncovered.
            let lines = self.lines(inspection.stretch.lines(asset, side).into_iter(), 8.0);
            outlined(&painter, &lines, Stroke::new(2.5, palette::color(palette::SIDES[side])));
        }
        if let Some((picker, hit)) = picker.zip(pointed.hit.filter(|hit| !is_hovered && self.has(hit.face))) {
            let (patch, weights) = patch_at(&picker.surface, hit);
            canvas::mark(&painter, Some(self.on_screen(patch.uv(weights).fract_gl())));
        }
    }

    /// Returns the query for a click at a screen position. A point just outside a UV island counts too, since that is
    /// where half of the clicks on its border fall.
    fn query_at(&self, picker: &Picker, at: Pos2, look: &Look) -> Option<Query> {
        let around =
            (0..8).map(|step| egui::Vec2::angled(step as f32 * std::f32::consts::FRAC_PI_4) * 0.6 * SEAM_REACH);
        let mut tried = std::iter::once(egui::Vec2::ZERO).chain(around).map(|offset| self.uv_at(at + offset));
        let hit = tried.find_map(|uv| picker.at_uv(uv, look, |face| self.has(face)))?;
        let points_per_unit = texel_density(&self.asset.geometry, hit.face, UVec2::ONE)? * self.scale.max_element();
        Some(Query { point: hit.position, face: Some(hit.face), reach: SEAM_REACH / points_per_unit })
    }

    fn navigated(&self, ui: &Ui, response: &Response, window: UvWindow) -> UvWindow {
        let (arrows, pages) = canvas::keys(ui, response);
        let (scroll, pinch) = if response.hovered() {
            ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()))
        } else {
            (0.0, 1.0)
        };
        let drag = response.drag_delta() - arrows * 30.0;
        let zoom = (window.zoom * pinch * (0.004 * scroll + 0.2 * pages).exp()).clamp(*ZOOMS.start(), *ZOOMS.end());
        if zoom == window.zoom && drag == egui::Vec2::ZERO {
            return window;
        }
        let anchor = response.hover_pos().map_or(window.centre, |at| self.uv_at(at));
        UvWindow {
            centre: anchor + (window.centre - anchor) * (window.zoom / zoom) - Vec2::new(drag.x, -drag.y) / self.scale,
            zoom,
        }
    }
}

/// Returns the material to show: the selected one, or else the first that has a normal map, or else the first of all.
fn shown_material(state: &State, asset: &Asset) -> Option<usize> {
    let used = || {
        state
            .subject
            .document
            .iter()
            .flat_map(|document| &document.used_materials)
            .copied()
            .filter(|&material| material < asset.materials.len())
    };
    let selected = state.subject.material.filter(|&material| material < asset.materials.len());
    selected.or(used().find(|&material| asset.materials[material].map.is_some())).or(used().next())
}

/// Shows the controls above the picture. `texture` is the texture on display, or `None` for the normal map.
fn controls(ui: &mut Ui, state: &State, material: &Material, texture: Option<Property>, view: &mut UvView) {
    let label = |texture: Option<Property>| texture.map_or("Normal map", Property::label);
    if material.is_painted() {
        let menu =
            egui::ComboBox::from_id_salt("uv texture").width(104.0).selected_text(label(texture)).show_ui(ui, |ui| {
                for offered in std::iter::once(None).chain(material.textures().map(|layer| Some(layer.property))) {
                    if ui.selectable_label(offered == texture, label(offered)).clicked() {
                        view.texture = offered;
                        ui.close();
                    }
                }
            });
        menu.response.accessible_name("Texture").on_hover_text(format!("The textures of {}", material.name));
    }
    if ui.add(Button::new("Fit")).on_hover_text("Show the whole texture").clicked() {
        (view.whole, view.is_split) = (UvWindow::WHOLE, false);
    }
    ui.checkbox(&mut view.show_islands, "Islands").on_hover_text("The mesh's UV layout");
    if state.settings.advanced || state.asset().is_some_and(|asset| asset.is_preview_mesh) {
        ui.add_enabled_ui(texture.is_none(), |ui| {
            choice_menu(ui, "Channel", 50.0, &mut view.channel).accessible_name("Channel")
        });
        let invalid = egui::Checkbox::new(&mut view.show_invalid, "Invalid");
        ui.add_enabled(texture.is_none(), invalid).on_hover_text("Texels whose length is not within 0.95 to 1.05");
    }
}
