//! The window's passing messages: the status bar, the notice over the model, and the hint while files are dragged in.

use std::time::Duration;

use egui::{Align, Align2, Color32, FontId, Layout, Rect, RichText, Ui};

use super::Status;
use crate::app::command::Command;
use crate::app::jobs::Kind;
use crate::app::state::State;
use crate::app::theme::{ACCENT, signal};
use crate::diagnosis::Severity;
use crate::support::choice::Choice;
use crate::support::words::{counted, file_name};

pub fn bar(ui: &mut Ui, state: &State, status: &Status, commands: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // A reload that keeps failing is not announced each time.
            let is_news = |job: &&(Kind, String, f32)| job.0 != Kind::Reload || state.subject.reload_trouble.is_none();
            if let Some((kind, label, done)) = status.job.as_ref().filter(is_news) {
                if kind.has_a_cancel_button() && ui.small_button("Cancel").clicked() {
                    commands.push(Command::Cancel(*kind));
                }
                ui.add(egui::ProgressBar::new(*done).desired_width(120.0).desired_height(6.0).fill(ACCENT))
                    .accessible_name(label);
                ui.label(label);
                ui.ctx().request_repaint_after(Duration::from_millis(150));
            } else if let Some(trouble) = &state.subject.reload_trouble {
                ui.colored_label(signal(ui, Some(Severity::Warning)), "Showing the last good version")
                    .on_hover_text(format!("{trouble} Loading is tried again every few seconds."));
            } else if status.is_watching {
                ui.weak("Watching for changes")
                    .on_hover_text("The mesh and its maps are loaded again whenever they are saved");
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(RichText::new(summary(state)).weak()).truncate())
            });
        });
    });
}

fn summary(state: &State) -> String {
    let Some(asset) = state.asset() else { return String::new() };
    let mut parts = Vec::new();
    if !asset.is_preview_mesh {
        let others = state.subject.document.as_ref().map_or(0, |document| document.each_file().count() - 1);
        let name = file_name(&asset.path) + &if others > 0 { format!(" and {others} more") } else { String::new() };
        parts.push(format!("{name}: {}", counted(asset.mesh().triangle_count(), "triangle")));
    }
    let selected = state.subject.material.and_then(|material| asset.materials.get(material)?.map);
    parts.extend(match selected.or((asset.maps.len() == 1).then_some(0)).map(|map| &asset.maps[map]) {
        Some(map) => {
            Some(format!("{} {}×{} {}", map.name, map.raster.width, map.raster.height, map.raster.depth().label()))
        }
        None => (asset.maps.len() > 1).then(|| counted(asset.maps.len(), "normal map")),
    });
    parts.join("   |   ")
}

/// Shows one message, floating at the bottom of `area`: a notice that stays until it is dismissed, or else the reason
/// why the model is not drawn, or else the open example's advice.
pub fn notice(ui: &mut Ui, area: Rect, state: &State, status: &Status, commands: &mut Vec<Command>) {
    let not_drawn = status.failure(Kind::Panes);
    let (color, text) = match (&state.panels.notice, not_drawn, state.subject.lesson) {
        (Some(notice), ..) => (signal(ui, notice.severity), notice.text.clone()),
        (None, Some(why), _) => (signal(ui, Some(Severity::Error)), format!("The model cannot be drawn. {why}")),
        (None, None, Some(lesson)) if state.visit.query.is_none() => (ui.visuals().text_color(), lesson.advice.into()),
        _ => return,
    };
    let buttons = [
        (state.panels.notice.as_ref().is_some_and(|notice| notice.offers_undo), "Undo", Command::Undo),
        (not_drawn.is_some(), "Draw again", Command::TryAgain),
        (state.panels.notice.is_some(), "Dismiss", Command::Dismiss),
    ];
    let floating = egui::Area::new(egui::Id::unique("notice")).order(egui::Order::Middle).pivot(Align2::LEFT_BOTTOM);
    floating.fixed_pos(area.left_bottom() + egui::vec2(8.0, -8.0)).show(ui.ctx(), |ui| {
        egui::Frame::NONE.fill(ui.visuals().faint_bg_color).corner_radius(5).inner_margin(8).show(ui, |ui| {
            ui.set_max_width((area.width() - 116.0).clamp(120.0, 620.0));
            ui.add(egui::Label::new(RichText::new(text).color(color)).wrap().selectable(true));
            let offered = Vec::from_iter(buttons.into_iter().filter(|(is_offered, ..)| *is_offered));
            if !offered.is_empty() {
                ui.horizontal(|ui| {
                    commands.extend(
                        offered
                            .into_iter()
                            .filter_map(|(_, label, command)| ui.small_button(label).clicked().then_some(command)),
                    );
                });
            }
        });
    });
}

pub fn drop_hint(ui: &Ui, state: &State, status: &Status) {
    let names: Vec<String> = ui.input(|input| {
        input.raw.hovered_files.iter().map(|file| file.path.as_deref().map(file_name).unwrap_or_default()).collect()
    });
    if names.is_empty() {
        return;
    }
    let has_mesh =
        state.subject.document.as_ref().and_then(|document| document.request.mesh.as_ref()?.file()).is_some();
    let target = match &status.drop_target {
        _ if !has_mesh => "A mesh with its images, a folder or a zip file; or a panorama for the light.".into(),
        Some(material) => format!("A mesh replaces this one. One image goes on the material “{material}”."),
        None => "A mesh replaces this one. Images go where their names and their fit say.".to_owned(),
    };
    let (painter, area) = (
        ui.ctx().layer_painter(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop"))),
        ui.ctx().content_rect(),
    );
    painter.rect_filled(area, 0.0, Color32::from_black_alpha(190));
    painter.rect_stroke(area.shrink(14.0), 10.0, (2.0, ACCENT), egui::StrokeKind::Inside);
    let what = if names.len() > 2 { counted(names.len(), "file") } else { names.join(" and ") };
    painter.text(
        area.center(),
        Align2::CENTER_BOTTOM,
        format!("Drop to open {what}"),
        FontId::proportional(24.0),
        Color32::WHITE,
    );
    painter.text(
        area.center() + egui::vec2(0.0, 10.0),
        Align2::CENTER_TOP,
        target,
        FontId::proportional(15.0),
        Color32::from_gray(200),
    );
}
