//! The Seams tab: the line that is inspected, and under it the list of all seams.

use egui::{Align, Button, Color32, Grid, Layout, Panel, RichText, ScrollArea, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::widgets::{action, card, icon_button, labelled_button, section, share_menu};
use crate::app::command::Command;
use crate::app::inspecting::SeamList;
use crate::app::sharing::Topic;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::Severity;
use crate::inspect::{Cause, Cell, Inspection, ListedSeam, Visibility, on_object};
use crate::render::picture::selection::paint_badge;
use crate::support::choice::Choice;
use crate::support::words::counted;

const ROW: f32 = 20.0;

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let height = ui.available_height();
    let list = Panel::bottom("seam list").frame(egui::Frame::NONE).resizable(true);
    list.default_size(0.27 * height).size_range(28.0..=(height - 60.0).max(28.0)).show(ui, |ui| {
        match &state.shown.seam_list {
            Some(list) => all_seams(ui, state, list, commands),
            None => {
                ui.weak("Measuring the seams…");
                ui.take_available_space();
            }
        }
    });
    ScrollArea::vertical().id_salt("inspection").auto_shrink(false).show(ui, |ui| match &state.visit.inspection {
        Some(inspection) => inspected(ui, state, inspection, commands),
        None => {
            ui.heading("Why is this line visible?");
            ui.label("Click any line on the model or in the UV view, or a seam in the list below. J and K step through the list.");
        }
    });
}

fn color_of(ui: &Ui, visibility: Visibility) -> Color32 {
    match visibility {
        Visibility::Visible => signal(ui, Some(Severity::Warning)),
        Visibility::Faint => signal(ui, Some(Severity::Info)),
        Visibility::None => ui.visuals().weak_text_color(),
    }
}

fn inspected(ui: &mut Ui, state: &State, inspection: &Inspection, commands: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        let tooltip = "Fly to it, under a light that makes it visible. Esc brings the camera back";
        commands.extend(labelled_button(ui, Icon::Eye, "Show", tooltip, Command::ShowSeam));
        let uv = Button::selectable(state.panels.uv.is_open, "Show in UVs");
        commands.extend(action(ui, uv, "Show both sides of the seam in the UV view, magnified", Command::ToggleUv));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            commands.extend(icon_button(ui, Icon::X, "Stop inspecting", Command::Leave));
            share_menu(ui, Topic::Seam, commands);
        });
    });
    let is_a_fault = inspection.is_on_the_edge && inspection.verdict.cause != Cause::HardEdge;
    let stripe = color_of(ui, if is_a_fault { inspection.verdict.visibility } else { Visibility::None });
    card(ui, stripe, |ui| {
        let pane = state.shown.titles.get(state.active_pane()).filter(|_| state.shown.titles.len() > 1);
        let pane = pane.map(|title| format!(", in the pane “{title}”")).unwrap_or_default();
        ui.label(RichText::new(format!("{}{pane}", inspection.title)).small().weak());
        ui.label(RichText::new(&inspection.sentence).size(14.0));
        match state.finding_of_the_seam() {
            Some(finding) => {
                ui.horizontal_wrapped(|ui| {
                    super::findings::fix_button(ui, state, finding, commands);
                    let link = ui.link(finding.heading()).on_hover_text(&finding.message);
                    commands.extend(link.clicked().then_some(Command::SetTab(crate::app::state::Tab::Findings)));
                });
            }
            None => inspection.advice().into_iter().for_each(|advice| drop(ui.weak(advice))),
        }
    });
    if inspection.is_on_the_edge {
        table(ui, inspection);
        tangent_spaces(ui, inspection);
        ui.add_space(4.0);
        ui.label(
            RichText::new("On the model, t, b and n are each side's tangent, bitangent and normal.").small().weak(),
        );
    }
    if state.settings.advanced {
        frames(ui, inspection);
    }
}

fn table(ui: &mut Ui, inspection: &Inspection) {
    Grid::new("layers").num_columns(4).spacing(vec2(8.0, 0.0)).min_col_width(30.0).striped(true).show(ui, |ui| {
        ui.label("");
        for (side, facts) in inspection.sides.iter().enumerate() {
            let (rect, response) = ui.allocate_exact_size(vec2(18.0, 19.0), Sense::hover());
            paint_badge(ui.painter(), rect.center(), side);
            response.on_hover_text(format!("Material: {}", inspection.bands.asset.material_of(facts.face).name));
        }
        ui.weak("Jump");
        ui.end_row();
        for row in inspection.rows() {
            ui.label(row.label);
            row.sides.into_iter().for_each(|side| cell(ui, side));
            ui.add(egui::Label::new(RichText::new(row.jump).color(color_of(ui, row.visibility))).truncate());
            ui.end_row();
        }
    });
}

fn cell(ui: &mut Ui, cell: Cell) {
    match cell {
        Cell::Empty => drop(ui.label("")),
        Cell::Text(text) => drop(ui.label(text)),
        Cell::Swatch(color, numbers) => {
            let (rect, response) = ui.allocate_exact_size(vec2(24.0, 12.0), Sense::hover());
            ui.painter().rect(
                rect,
                2.0,
                super::strip::color_of(color),
                (0.5, ui.visuals().weak_text_color()),
                egui::StrokeKind::Inside,
            );
            response.on_hover_text(numbers);
        }
    }
}

fn tangent_spaces(ui: &mut Ui, inspection: &Inspection) {
    if inspection.tangent_spaces.is_empty() {
        return;
    }
    section(ui, "Jump in each tangent space");
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(12.0, 0.0);
        for (tangent_space, degrees) in &inspection.tangent_spaces {
            let text = RichText::new(format!("{} {degrees:.1}°", tangent_space.label()));
            let is_current = *tangent_space == inspection.bands.surface.shading.tangent_space;
            ui.add(egui::Label::new(if is_current { text.strong() } else { text.weak() }).extend());
        }
    });
}

fn frames(ui: &mut Ui, inspection: &Inspection) {
    section(ui, "Tangent frames in world space");
    let mut lines = Vec::new();
    for (side, facts) in ["A", "B"].into_iter().zip(&inspection.sides) {
        for (name, [x, y, z]) in ["tangent", "bitangent", "normal"].into_iter().zip(facts.frame.to_cols_array_2d()) {
            lines.push(format!("{side} {name:<10}{x:+.3} {y:+.3} {z:+.3}"));
        }
    }
    ui.add(egui::Label::new(RichText::new(lines.join("\n")).monospace()).extend().selectable(true));
}

fn all_seams(ui: &mut Ui, state: &State, list: &SeamList, commands: &mut Vec<Command>) {
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        ui.label(format!("{}, {} visible", counted(list.rows.len(), "seam"), list.visible)).on_hover_text(
            "The most visible come first. A small jump on a plain surface can be more visible than a large one amid detail",
        );
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            commands.extend(icon_button(ui, Icon::ChevronDown, "Next seam", Command::StepSeam(1)));
            commands.extend(icon_button(ui, Icon::ChevronUp, "Previous seam", Command::StepSeam(-1)));
        });
    });
    ui.spacing_mut().item_spacing.y = 1.0;
    let (selected, id) = (state.selected_row(), egui::Id::unique("selected seam"));
    let mut area = ScrollArea::vertical().id_salt("seams").auto_shrink(false).min_scrolled_height(0.0);
    // A row that was clicked is in view already, and must stay under the cursor.
    let has_changed = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), selected)) != selected;
    if let Some(row) = selected.filter(|_| has_changed && !ui.rect_contains_pointer(ui.available_rect_before_wrap())) {
        area = area.vertical_scroll_offset((row as f32 - 1.0).max(0.0) * (ROW + 1.0));
    }
    area.show_rows(ui, ROW, list.rows.len(), |ui, numbers| {
        for number in numbers {
            let response = ui.push_id(number, |ui| row(ui, list, &list.rows[number], selected == Some(number))).inner;
            commands.extend(response.clicked().then_some(Command::GoToSeam(list.rows[number].query)));
        }
    });
}

fn row(ui: &mut Ui, list: &SeamList, seam: &ListedSeam, is_selected: bool) -> egui::Response {
    let (name, meaning, visibility) = match seam.verdict {
        None => (seam.kind.label().into(), "", Visibility::None),
        Some(verdict) if seam.is_covered => (verdict.summary(), "covered", Visibility::None),
        Some(verdict) if verdict.cause == Cause::None => {
            (seam.kind.label().into(), Visibility::None.label(), Visibility::None)
        }
        Some(verdict) => (verdict.summary(), verdict.visibility.label(), verdict.visibility),
    };
    let object = seam.query.face.map(|face| on_object(&list.asset, face)).unwrap_or_default();
    let button = Button::selectable(is_selected, format!("{name}{object}"));
    let button = button.right_text(RichText::new(meaning).color(color_of(ui, visibility)));
    let tooltip = format!("{}{object}. The figure is the mean over the seam's most visible part.", seam.kind.label());
    ui.add(button.truncate().min_size(vec2(ui.available_width(), ROW))).on_hover_text(tooltip)
}
