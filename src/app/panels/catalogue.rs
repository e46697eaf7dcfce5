//! The list of a folder's assets, grouped by cause, worst first.

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui, vec2};

use super::widgets::{action, two_lines};
use crate::app::catalogue::{Catalogue, Entry, Filter, Outcome};
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::{ACCENT, signal};
use crate::model::asset::Source;
use crate::support::words::counted;

const ROW: f32 = 37.0;

pub fn show(ui: &mut Ui, state: &State, catalogue: &Catalogue, commands: &mut Vec<Command>) {
    let (entries, open) = (catalogue.entries(), state.subject.document.as_ref().map(|document| &document.request));
    let is_open = |file: &Source| {
        open.is_some_and(|open| open.subject().into_iter().chain(open.meshes()).any(|open| open == file))
    };
    heading(ui, catalogue, catalogue.worst_first().len(), commands);
    several(ui, catalogue, commands);
    filter(ui, &catalogue.filter, commands);
    ui.spacing_mut().item_spacing.y = 1.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW, entries.len(), |ui, rows| {
        for &entry in &entries[rows] {
            let number = match entry {
                Entry::Asset(number) => number,
                Entry::Cause(title, count) => {
                    let label = egui::Label::new(RichText::new(format!("{title} ({count})")).strong()).truncate();
                    ui.allocate_ui_with_layout(
                        vec2(ui.available_width(), ROW),
                        Layout::left_to_right(Align::Max),
                        |ui| {
                            ui.set_min_height(ROW);
                            ui.add(label)
                        },
                    );
                    continue;
                }
            };
            let (listed, verdict) = (&catalogue.assets[number], catalogue.verdicts[number].as_ref());
            let text = verdict.map_or("Waiting…", |verdict| &verdict.text);
            let color = match verdict.map(|verdict| verdict.outcome) {
                Some(Outcome::Problem(severity)) => signal(ui, Some(severity)),
                Some(Outcome::Sound) => signal(ui, None),
                Some(Outcome::NotChecked) | None => ui.visuals().weak_text_color(),
            };
            let is_marked = match catalogue.selected.is_empty() {
                true => listed.request.subject().is_some_and(is_open),
                false => catalogue.selected.contains(&number),
            };
            let button = Button::selectable(is_marked, "").min_size(vec2(ui.available_width(), ROW));
            let row = ui.push_id(number, |ui| ui.add(button)).inner;
            two_lines(ui, row.rect, RichText::new(&listed.name), RichText::new(text).small().color(color));
            let row = row
                .accessible_name(format!("{}: {text}", listed.name))
                .on_hover_text(format!("{}\n{text}", listed.path.display()));
            let selects = ui.input(|input| input.modifiers.command || input.modifiers.shift);
            commands.extend(row.clicked().then_some(if selects {
                Command::SelectListed(number)
            } else {
                Command::OpenListed(number)
            }));
        }
    });
}

fn heading(ui: &mut Ui, catalogue: &Catalogue, total: usize, commands: &mut Vec<Command>) {
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            commands.extend(action(
                ui,
                Button::new("Close").small(),
                "Close the list, and keep the open asset",
                Command::CloseCatalogue,
            ));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(RichText::new(&catalogue.title).heading()).truncate())
            });
        });
    });
    let known = catalogue.verdicts.iter().flatten();
    let (done, troubled) =
        (known.clone().count(), known.clone().filter(|verdict| verdict.outcome > Outcome::Sound).count());
    let unchecked = known.filter(|verdict| verdict.outcome == Outcome::NotChecked).count();
    if done < total {
        ui.weak(format!("Checked {done} of {total}"));
        ui.add(egui::ProgressBar::new(done as f32 / total as f32).desired_height(3.0).fill(ACCENT));
    } else {
        let rest = if unchecked > 0 { format!(", {unchecked} not checked") } else { String::new() };
        ui.add(
            egui::Label::new(
                RichText::new(format!("{}, {troubled} with problems{rest}", counted(total, "asset"))).weak(),
            )
            .truncate(),
        );
        ui.add(egui::ProgressBar::new(0.0).desired_height(3.0).fill(egui::Color32::TRANSPARENT));
    }
    ui.add_enabled_ui(done >= total && troubled > 0, |ui| {
        let tooltip =
            "Fix every problem whose cause is certain, in all listed assets. You see the files before any is written";
        commands.extend(action(ui, Button::new("Fix all…"), tooltip, Command::SaveAllFixes));
    });
}

/// Shows the buttons that take several meshes at once.
fn several(ui: &mut Ui, catalogue: &Catalogue, commands: &mut Vec<Command>) {
    let (chosen, how) = (catalogue.chosen_meshes(), "Ctrl-click or Shift-click meshes in the list to select them");
    ui.horizontal(|ui| {
        let together = ui.add_enabled(chosen.len() > 1, Button::new("Open together")).on_disabled_hover_text(how);
        let tooltip =
            format!("Open {} as one asset, to see the seams between them. {how}", counted(chosen.len(), "file"));
        commands.extend(together.on_hover_text(tooltip).clicked().then(|| Command::OpenTogether(chosen.clone())));
        let pair = <[usize; 2]>::try_from(chosen).ok();
        let compare = ui
            .add_enabled(pair.is_some(), Button::new("Compare"))
            .on_disabled_hover_text(format!("This takes two meshes. {how}"));
        let compare = compare.on_hover_text("Show what changed from one version to the other");
        commands.extend(pair.filter(|_| compare.clicked()).map(Command::CompareListed));
    });
}

fn filter(ui: &mut Ui, current: &Filter, commands: &mut Vec<Command>) {
    let mut filter = current.clone();
    let search = egui::TextEdit::singleline(&mut filter.search).hint_text("Search by name or problem");
    ui.add(search.desired_width(f32::INFINITY)).accessible_name("Search");
    ui.checkbox(&mut filter.only_problems, "Only those with problems");
    commands.extend((filter != *current).then_some(Command::SetFilter(filter)));
    ui.separator();
}
