//! The 2D view of one texture, linked to the 3D view through the probe.

use std::sync::Arc;

use egui::{Align2, Button, FontId, Panel, Pos2, Rect, Ui, vec2};
use glam::{UVec2, Vec2};

use super::canvas::{self, Canvas};
use super::widgets::segments;
use crate::app::command::Command;
use crate::app::picker::Picker;
use crate::app::state::{State, UvView};
use crate::app::theme::signal;
use crate::diagnosis::probe::Probe;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::{Diagnosis, HISTOGRAM_BINS, HISTOGRAM_TOP, Place, Severity};
use crate::model::asset::{Material, Property, Uvs};
use crate::model::bvh::Hit;
use crate::render::palette::{Key, Legend, YELLOW};
use crate::render::picture::captions;
use crate::render::{GpuCache, Look, UvLook};
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use crate::support::words::percent;

pub struct UvPanel(Canvas<(u64, usize, Look, UvLook, UVec2)>);

impl UvPanel {
    pub fn new(cache: &Arc<GpuCache>, render: &eframe::egui_wgpu::RenderState) -> Self {
        Self(Canvas::new(cache, render))
    }

    /// Returns the point of the model under the cursor, with how near a seam must be to it.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        state: &State,
        picker: Option<&Picker>,
        probe: Option<&Probe>,
        commands: &mut Vec<Command>,
    ) -> Option<(Hit, f32)> {
        let Some(pane) = state.shown.panes.get(state.active_pane()) else {
            ui.take_available_space();
            return None;
        };
        let (asset, mut view) = (&pane.asset, state.panels.uv);
        let Some(material) = shown_material(state, asset) else {
            ui.take_available_space();
            return None;
        };
        let texture = view.texture.filter(|&property| asset.materials[material].texture(property).is_some());
        let map = asset.materials[material].map;
        Panel::top("uv controls").show(ui, |ui| {
            ui.horizontal_wrapped(|ui| controls(ui, &asset.materials[material], texture, &mut view, commands));
        });
        if texture.is_none() {
            let diagnosis =
                state.repair.as_ref().map(|repair| &repair.after.diagnosis).or(state.diagnosis()).map(|found| &**found);
            Panel::bottom("histogram").exact_size(78.0).resizable(false).show(ui, |ui| histogram(ui, diagnosis, map));
        }

        let (response, size) = canvas::allocate(ui, "UV picture");
        let (area, painter) = (response.rect, ui.painter_at(response.rect));
        let shape = map.map_or(Vec2::ONE, |map| asset.maps[map].raster.size().as_vec2());
        // Points per unit of u and of v.
        let scale = shape * (Vec2::new(area.width(), area.height()) / shape).min_element().max(1e-6) * 0.94 * view.zoom;
        let centre = view.centre;
        let on_screen = |uv: Vec2| area.center() + vec2((uv.x - centre.x) * scale.x, (centre.y - uv.y) * scale.y);
        let uv_at = |at: Pos2| centre + Vec2::new(at.x - area.center().x, area.center().y - at.y) / scale;
        let look = UvLook {
            material,
            texture,
            centre,
            zoom: scale * ui.pixels_per_point(),
            channel: view.channel,
            show_invalid: view.show_invalid,
            show_islands: view.show_islands,
        };
        self.0.paint(
            &painter,
            area,
            (state.shown.revision, state.active_pane(), state.viewport.look.clone(), look, size),
            |renderer| renderer.draw_uv(pane, &state.viewport.look, &look, size),
        );
        if view.show_invalid && texture.is_none() {
            captions::legends(
                &painter,
                area,
                &[Legend {
                    title: "Invalid texels".into(),
                    key: Key::Swatches(vec![(YELLOW, "Length not 0.95 to 1.05".into())]),
                }],
            );
        }
        let is_on_sheet = |face: usize| {
            look.mapping(asset).uvs == Uvs::Main && look.shows(asset, asset.mesh().face_materials[face] as usize)
        };
        if let Some(probe) = probe.filter(|probe| is_on_sheet(probe.hit.face)) {
            let tile = probe.uv.floor();
            let outline = asset
                .mesh()
                .corners(probe.hit.face)
                .take(64)
                .map(|corner| on_screen(asset.mesh().uv(corner) - tile))
                .collect();
            let points = std::iter::once(probe.uv).chain(probe.seam.map(|seam| seam.uvs[1]));
            canvas::mark(&painter, outline, points.map(|uv| on_screen(uv - uv.floor())));
        }

        let (arrows, pages) = canvas::keys(ui, &response);
        let (scroll, pinch) = if response.hovered() {
            ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()))
        } else {
            (0.0, 1.0)
        };
        let drag = response.drag_delta() - arrows * 30.0;
        let zoom = (view.zoom * pinch * (0.004 * scroll + 0.2 * pages).exp()).clamp(0.1, 2000.0);
        if zoom != view.zoom || drag != egui::Vec2::ZERO {
            let anchor = response.hover_pos().map_or(centre, uv_at);
            (view.centre, view.zoom) =
                (anchor + (centre - anchor) * (view.zoom / zoom) - Vec2::new(drag.x, -drag.y) / scale, zoom);
        }
        commands.extend((view != state.panels.uv).then_some(Command::SetUv(view)));

        let hit = picker
            .zip(response.hover_pos())
            .and_then(|(picker, at)| picker.at_uv(uv_at(at), &state.viewport.look, is_on_sheet));
        commands.extend(response.clicked().then_some(Command::Pin(hit)));
        commands.extend(hit.filter(|_| response.double_clicked()).map(|hit| {
            let place = Place { position: hit.position, ..Place::of_face(&asset.geometry, hit.face) };
            Command::Visit(Spot { place, marking: Arc::default() })
        }));
        hit.map(|hit| (hit, 20.0 / scale.max_element()))
    }
}

/// The selected one, or else the first that has a map, or the first of all.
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

/// `texture` is the one that is shown.
fn controls(
    ui: &mut Ui,
    material: &Material,
    texture: Option<Property>,
    view: &mut UvView,
    commands: &mut Vec<Command>,
) {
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
    if texture.is_none() {
        let current = *view;
        commands.extend(segments(ui, view.channel, |channel| Command::SetUv(UvView { channel, ..current })));
        ui.checkbox(&mut view.show_invalid, "Invalid").on_hover_text("Texels whose length is not within 0.95 to 1.05");
    }
    ui.checkbox(&mut view.show_islands, "Islands").on_hover_text("The mesh's UV layout");
    if ui.add(Button::new("Fit")).on_hover_text("Show the whole map").clicked() {
        (view.centre, view.zoom) = (Vec2::splat(0.5), 1.0);
    }
}

fn histogram(ui: &mut Ui, diagnosis: Option<&Diagnosis>, map: Option<usize>) {
    let Some(lengths) = diagnosis.zip(map).and_then(|(found, map)| Some(&found.maps.get(map)?.lengths)) else { return };
    ui.small(format!("Texel lengths: {} valid", percent(lengths.valid_fraction)));
    let (rect, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
    let (plot, painter) = (rect.with_max_y(rect.bottom() - 14.0), ui.painter());
    let x = |length: f32| egui::lerp(plot.x_range(), length / HISTOGRAM_TOP);
    painter.rect_filled(
        Rect::from_x_y_ranges(x(0.95)..=x(1.05), plot.y_range()),
        0.0,
        signal(ui, None).gamma_multiply(0.15),
    );
    painter.hline(plot.x_range(), plot.bottom(), ui.visuals().widgets.noninteractive.bg_stroke);
    let (tallest, width) =
        (lengths.histogram.iter().copied().fold(1e-9, f32::max), HISTOGRAM_TOP / HISTOGRAM_BINS as f32);
    for (bin, share) in lengths.histogram.iter().copied().enumerate().filter(|(_, share)| *share > 0.0) {
        // A square root keeps the rare lengths visible.
        let (start, height) = (bin as f32 * width, ((share / tallest).sqrt() * plot.height()).max(1.0));
        let color = signal(ui, (!(0.95..1.05).contains(&(start + width / 2.0))).then_some(Severity::Warning));
        painter.rect_filled(
            Rect::from_x_y_ranges(x(start)..=x(start + width) - 1.0, plot.bottom() - height..=plot.bottom()),
            0.0,
            color,
        );
    }
    for (length, anchor) in [
        (0.0, Align2::LEFT_TOP),
        (0.5, Align2::CENTER_TOP),
        (1.0, Align2::CENTER_TOP),
        (HISTOGRAM_TOP, Align2::RIGHT_TOP),
    ] {
        painter.text(
            egui::pos2(x(length), plot.bottom() + 1.0),
            anchor,
            length.to_string(),
            FontId::proportional(11.0),
            ui.visuals().weak_text_color(),
        );
    }
}
