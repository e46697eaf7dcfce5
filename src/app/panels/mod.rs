//! The parts of the window. Each draws the state and emits commands; none changes the state.

mod advanced;
mod bake;
mod bases;
mod canvas;
mod catalogue;
mod close_up;
mod engines;
mod evidence;
mod findings;
mod gizmos;
mod help;
mod lean;
mod menus;
mod outline;
mod pins;
mod preview;
mod probe;
mod save;
mod shipping;
mod sidebar;
mod status;
mod textures;
mod toolbar;
mod uv;
mod viewport;
mod widgets;

use std::sync::Arc;

use egui::{CentralPanel, Panel, ScrollArea, Ui};
use glam::UVec2;

use super::command::Command;
use super::jobs::Kind;
use super::state::{State, Tab};
use crate::diagnosis::probe::Probe;
use crate::render::GpuCache;

/// Narrower than this, the toolbar goes under the menus.
const ONE_ROW_WIDTH: f32 = 1240.0;

/// What the panels show besides the state.
pub struct Status {
    pub job: Option<(Kind, String, f32)>,
    pub failures: Vec<(Kind, String)>,
    pub awaits_the_model: bool,
    pub is_watching: bool,
    /// The material that a dropped image would go on.
    pub drop_target: Option<String>,
}

impl Status {
    fn failure(&self, kind: Kind) -> Option<&str> {
        self.failures.iter().find(|(own, _)| *own == kind).map(|(_, why)| why.as_str())
    }
}

pub struct Panels {
    viewport: viewport::Viewport,
    uv: uv::UvPanel,
    /// The point under the cursor in either view, or the pinned one, as of the last frame.
    probe: Option<Probe>,
}

impl Panels {
    pub fn new(cache: &Arc<GpuCache>, render: &eframe::egui_wgpu::RenderState) -> Self {
        Self { viewport: viewport::Viewport::new(cache, render), uv: uv::UvPanel::new(cache, render), probe: None }
    }

    /// Returns the size of the 3D view, in pixels.
    pub fn show(&mut self, ui: &mut Ui, state: &State, status: &Status, commands: &mut Vec<Command>) -> UVec2 {
        let picker = state
            .shown
            .picker
            .as_deref()
            .zip(state.shown.panes.get(state.active_pane()))
            .filter(|(picker, pane)| picker.serves(pane));
        let probe = self
            .probe
            .take()
            .filter(|probe| picker.is_some_and(|(picker, _)| probe.hit.face < picker.asset.mesh().face_count()));
        Panel::top("menus").show(ui, |ui| {
            let fits = ui.available_width() >= ONE_ROW_WIDTH;
            ui.add_space(2.0);
            ui.horizontal(|ui| {
                menus::show(ui, state, commands);
                if fits {
                    ui.separator();
                    toolbar::show(ui, state, commands);
                }
            });
            if !fits {
                ui.horizontal_wrapped(|ui| toolbar::show(ui, state, commands));
            }
            ui.add_space(2.0);
        });
        Panel::bottom("status").show(ui, |ui| status::bar(ui, state, status, commands));
        if let Some(list) = &state.catalogue {
            Panel::left("catalogue")
                .default_size(210.0)
                .size_range(160.0..=420.0)
                .show(ui, |ui| catalogue::show(ui, state, list, commands));
        }
        Panel::left("sidebar").default_size(240.0).size_range(240.0..=420.0).show(ui, |ui| {
            let height = ui.available_height();
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| sidebar::show(ui, state, height, commands));
        });
        Panel::right("verdict").default_size(330.0).size_range(330.0..=520.0).show(ui, |ui| {
            Panel::bottom("probe")
                .frame(egui::Frame::NONE)
                .resizable(false)
                .show(ui, |ui| probe::show(ui, state, probe.as_ref()));
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                ui.spacing_mut().button_padding.x = 5.0;
                commands.extend(widgets::segments(ui, state.panels.tab, Command::SetTab));
            });
            ui.separator();
            ScrollArea::vertical().id_salt(state.panels.tab).auto_shrink(false).show(ui, |ui| {
                match (state.asset().zip(state.diagnosis()).filter(|_| !status.awaits_the_model), state.panels.tab) {
                    (_, Tab::Textures) => textures::show(ui, state, commands),
                    (None, _) => widgets::waiting(ui, status.failure(Kind::Diagnose), commands),
                    (Some((asset, diagnosis)), Tab::Findings) => findings::show(ui, state, asset, diagnosis, commands),
                    (Some((_, diagnosis)), Tab::Engines) => engines::show(ui, state, diagnosis, commands),
                    (Some((asset, _)), Tab::Shipping) => {
                        shipping::show(ui, state, asset, status.failure(Kind::ShippingTable), commands)
                    }
                    (Some((asset, diagnosis)), Tab::Map) => evidence::show(ui, asset, diagnosis),
                }
            });
        });

        let mut hovered = None;
        if state.panels.uv.is_open {
            let room = ui.available_width();
            let panel = Panel::right("uv")
                .frame(egui::Frame::NONE.fill(ui.visuals().panel_fill))
                .default_size(room * 0.48)
                .size_range(200.0..=(room - 120.0).max(200.0));
            hovered = panel
                .show(ui, |ui| self.uv.show(ui, state, picker.map(|(picker, _)| picker), probe.as_ref(), commands))
                .inner;
        }
        status::banner(ui, state, status.failure(Kind::Panes), commands);
        bases::show(ui, state, commands);
        let shown = CentralPanel::no_frame()
            .show(ui, |ui| self.viewport.show(ui, state, picker.map(|(picker, _)| picker), probe.as_ref(), commands));
        let (size, in_3d) = shown.inner;
        let pinned = state.visit.pinned.map(|hit| (hit, viewport::seam_reach(state, size)));
        let valid = |&(hit, _): &(crate::model::bvh::Hit, f32)| {
            picker.is_some_and(|(picker, _)| hit.face < picker.asset.mesh().face_count())
        };
        self.probe = picker
            .zip(in_3d.or(hovered).or(pinned).filter(valid))
            .map(|((picker, pane), (hit, reach))| picker.probe(pane, hit, reach));
        if self.probe.as_ref().map(|probe| (probe.hit, probe.decoded[0].normal))
            != probe.map(|probe| (probe.hit, probe.decoded[0].normal))
        {
            ui.request_repaint();
        }

        status::drop_hint(ui, state, status);
        if state.panels.shows_help {
            help::show(ui, state, commands);
        }
        if let Some(options) = state.panels.bake {
            bake::show(ui, state, options, commands);
        }
        if let Some(plan) = &state.panels.plan {
            save::show(ui, plan, commands);
        }
        if let Some(dialog) = &state.panels.dialog {
            super::dialogs::show(ui, dialog, commands);
        }
        size
    }
}
