//! The parts of the window. Each draws the state and emits commands; none changes the state.

mod advanced;
mod bake;
mod canvas;
mod catalogue;
mod close_up;
mod engines;
mod evidence;
mod findings;
mod gizmos;
mod headings;
mod headline;
mod help;
mod histogram;
mod map_compression;
mod menus;
mod outline;
mod pins;
mod pose;
mod preview;
mod save;
mod seam;
mod sidebar;
mod status;
mod strip;
mod textures;
mod toolbar;
mod uv;
mod versions;
mod viewport;
mod widgets;

use std::sync::Arc;

use egui::{CentralPanel, Panel, ScrollArea, Ui};
use glam::UVec2;

use super::command::Command;
use super::jobs::Kind;
use super::picker::Picker;
use super::state::{State, Tab};
use crate::inspect::Query;
use crate::model::bvh::Hit;
use crate::render::GpuCache;
use crate::support::choice::Choice;

/// The largest share of the window's width that the right panel starts with.
const USUAL_SHARE: f32 = 0.4;
/// The largest share of the window's width that any panel can be dragged to.
const LARGEST_SHARE: f32 = 0.45;

/// What the panels show besides the state.
pub struct Status {
    /// The job to show in the status bar: its kind, its stage and the share done.
    pub job: Option<(Kind, String, f32)>,
    pub failures: Vec<(Kind, String)>,
    pub awaits_the_model: bool,
    pub is_watching: bool,
    /// The material that a dropped image would go on.
    pub drop_target: Option<String>,
}

impl Status {
    fn failure(&self, kind: Kind) -> Option<&str> {
        self.failures.iter().find(|(failed_kind, _)| *failed_kind == kind).map(|(_, why)| why.as_str())
    }
}

pub struct Panels {
    viewport: viewport::Viewport,
    uv: uv::UvPanel,
    /// The point under the cursor in either view or on the strip, as of the last frame.
    pointed: Pointed,
}

/// What the cursor is over.
#[derive(Clone, Copy, Default, PartialEq)]
struct Pointed {
    hit: Option<Hit>,
    /// The seam that a click would select.
    seam: Option<usize>,
}

impl Pointed {
    fn at(query: Option<Query>, picker: Option<&Picker>, state: &State) -> Self {
        let hit = query.and_then(|query| Some(Hit { face: query.face?, position: query.point }));
        Self { hit, seam: query.zip(picker).and_then(|(query, picker)| picker.seam_at(query, &state.viewport.look)) }
    }
}

impl Panels {
    pub fn new(cache: &Arc<GpuCache>, render: &eframe::egui_wgpu::RenderState) -> Self {
        Self {
            viewport: viewport::Viewport::new(cache, render),
            uv: uv::UvPanel::new(cache, render),
            pointed: Pointed::default(),
        }
    }

    /// Returns the size of the 3D view, in pixels.
    pub fn show(&mut self, ui: &mut Ui, state: &State, status: &Status, commands: &mut Vec<Command>) -> UVec2 {
        let pane = state.shown.panes.get(state.active_pane());
        let picker = state.shown.picker.as_deref().filter(|picker| pane.is_some_and(|pane| picker.serves(pane)));
        // The asset may have changed since the last frame.
        let pointed = Pointed {
            hit: self
                .pointed
                .hit
                .filter(|hit| picker.is_some_and(|picker| hit.face < picker.asset.mesh().face_count())),
            seam: self.pointed.seam.filter(|&seam| picker.is_some_and(|picker| seam < picker.seams.all.len())),
        };
        let width = ui.available_width();
        Panel::top("menus").show(ui, |ui| {
            ui.add_space(2.0);
            ui.horizontal(|ui| {
                menus::show(ui, state, commands);
                ui.separator();
                toolbar::show(ui, state, commands);
            });
            ui.add_space(2.0);
        });
        Panel::bottom("status").show(ui, |ui| status::bar(ui, state, status, commands));
        if state.panels.is_left_shown(width) {
            Panel::left("left")
                .default_size(226.0)
                .size_range(226.0..=LARGEST_SHARE * width)
                .show(ui, |ui| left(ui, state, commands));
        }
        if !state.panels.hides_right {
            let panel = Panel::right("right").default_size(330.0_f32.min(USUAL_SHARE * width));
            panel.size_range(240.0..=LARGEST_SHARE * width).show(ui, |ui| right(ui, state, status, commands));
        }
        let mut in_uv = None;
        if state.panels.uv.is_open {
            let room = ui.available_width();
            let panel = Panel::right("uv").frame(egui::Frame::NONE.fill(ui.visuals().panel_fill));
            let panel = panel.default_size(room * 0.31).size_range(120.0..=(room * 0.7).max(120.0));
            in_uv = panel.show(ui, |ui| self.uv.show(ui, state, picker, pointed, commands)).inner;
        }
        let shown =
            CentralPanel::no_frame().show(ui, |ui| self.viewport.show(ui, state, status, picker, pointed, commands));
        let (size, in_3d) = shown.inner;
        self.pointed = Pointed::at(in_3d.or(in_uv), picker, state);
        if self.pointed != pointed {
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

fn left(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    if state.catalogue.is_some() {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            for (label, is_list) in [("Assets", true), ("View", false)] {
                let clicked = ui.selectable_label(state.panels.shows_catalogue == is_list, label).clicked();
                commands.extend(clicked.then_some(Command::ShowCatalogue(is_list)));
            }
        });
        ui.separator();
    }
    match state.catalogue.as_ref().filter(|_| state.panels.shows_catalogue) {
        Some(list) => catalogue::show(ui, state, list, commands),
        None => {
            let height = ui.available_height();
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| sidebar::show(ui, state, height, commands));
        }
    }
}

fn right(ui: &mut Ui, state: &State, status: &Status, commands: &mut Vec<Command>) {
    let current = state.panels.tab;
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let (first, more) = Tab::ALL.split_at(2);
        let button = |tab: Tab| egui::Button::selectable(tab == current, tab.label());
        commands
            .extend(first.iter().filter_map(|&tab| widgets::action(ui, button(tab), tab.hint(), Command::SetTab(tab))));
        let label = if more.contains(&current) { current.label() } else { "More" };
        let text = format!("{label} {}", lucide_icons::Icon::ChevronDown.unicode());
        let response =
            ui.add(egui::Button::selectable(more.contains(&current), text).truncate()).accessible_name("More");
        egui::Popup::menu(&response).show(|ui| {
            for &tab in more.iter().filter(|&&tab| tab != Tab::Map || state.settings.advanced) {
                menus::Menu(commands).add(ui, true, button(tab), tab.hint(), Command::SetTab(tab));
            }
        });
    });
    ui.separator();
    if current == Tab::Seams {
        return seam::show(ui, state, commands);
    }
    ScrollArea::vertical().id_salt(current).auto_shrink(false).show(ui, |ui| {
        match (state.asset().zip(state.diagnosis()).filter(|_| !status.awaits_the_model), current) {
            (_, Tab::Textures) => textures::show(ui, state, commands),
            (None, _) => widgets::waiting(ui, status.failure(Kind::Diagnose), commands),
            (Some((_, diagnosis)), Tab::Engines) => engines::show(ui, state, diagnosis, commands),
            (Some((asset, _)), Tab::MapCompression) => {
                map_compression::show(ui, state, asset, status.failure(Kind::CompressionTable), commands)
            }
            (Some((asset, diagnosis)), Tab::Map) => evidence::show(ui, asset, diagnosis),
            (Some((asset, diagnosis)), Tab::Findings | Tab::Seams) => {
                findings::show(ui, state, asset, diagnosis, commands)
            }
        }
    });
}
