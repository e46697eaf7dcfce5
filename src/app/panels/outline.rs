//! The list of the asset's materials and meshes: which have problems, which is selected, and which are hidden.

use std::collections::BTreeSet;

use egui::{Align, Button, RichText, ScrollArea, TextEdit, Ui, vec2};

use super::textures::accept_dropped_texture;
use super::widgets::{action, section};
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::Severity;
use crate::render::Look;
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use crate::support::words::grouped;

/// A long list keeps this height, in points, even in a short window. The last controls are then reached by scrolling.
const MIN_HEIGHT: f32 = 210.0;
/// The search field appears once a list has this many entries.
const MIN_TO_SEARCH: usize = 8;
/// The largest number of rows that are listed, since rows differ in height and must all be laid out. The search finds
/// the rest.
const MAX_ROWS: usize = 300;

/// Shows the list. `bottom` is the y coordinate down to which it may grow.
pub fn show(ui: &mut Ui, state: &State, asset: &Asset, bottom: f32, look: &mut Look, commands: &mut Vec<Command>) {
    let (materials, objects) =
        (state.subject.document.as_ref().map_or(&[][..], |document| &document.used_materials), &asset.mesh().objects);
    section(ui, &if materials.len() > 1 { format!("Materials ({})", materials.len()) } else { "Materials".into() });
    let wanted = if materials.len().max(objects.len()) >= MIN_TO_SEARCH { search(ui) } else { String::new() };
    let is_wanted = |name: &str| name.to_lowercase().contains(&wanted);
    let has_hidden = look.hidden_objects.len() + look.hidden_materials.len() > 0;
    let room = bottom - ui.cursor().top() - if has_hidden { 26.0 } else { 0.0 };

    ScrollArea::vertical()
        .auto_shrink([false, true])
        .min_scrolled_height(room.max(MIN_HEIGHT))
        .max_height(room.max(MIN_HEIGHT))
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing = vec2(2.0, 1.0);
            let mut found: Vec<usize> =
                materials.iter().copied().filter(|&material| is_wanted(&asset.materials[material].name)).collect();
            found.sort_by_key(|&material| std::cmp::Reverse(severity_of(state, material)));
            rows(ui, &found, |ui, material| material_row(ui, state, asset, material, materials, look, commands));
            if objects.len() > 1 {
                let found: Vec<usize> = (0..objects.len()).filter(|&object| is_wanted(&objects[object].name)).collect();
                let header =
                    egui::CollapsingHeader::new(format!("Meshes ({})", grouped(found.len()))).id_salt("meshes");
                header.show_unindented(ui, |ui| rows(ui, &found, |ui, object| object_row(ui, asset, object, look)));
            }
        });
    if has_hidden {
        commands.extend(action(
            ui,
            Button::new("Show everything"),
            "Show every mesh and material again",
            Command::ShowAll,
        ));
    }
}

/// Shows the search field, and returns its text in lower case.
fn search(ui: &mut Ui) -> String {
    let id = egui::Id::unique("outline search");
    let mut text: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    ui.add(TextEdit::singleline(&mut text).hint_text("Search").desired_width(f32::INFINITY))
        .accessible_name("Search materials");
    ui.data_mut(|data| data.insert_temp(id, text.clone()));
    text.trim().to_lowercase()
}

fn rows(ui: &mut Ui, items: &[usize], mut row: impl FnMut(&mut Ui, usize)) {
    for &item in items.iter().take(MAX_ROWS) {
        ui.push_id(item, |ui| row(ui, item));
    }
    match items.len() {
        0 => drop(ui.weak("None has that in its name.")),
        count if count > MAX_ROWS => drop(ui.weak(format!("Search for the other {}.", grouped(count - MAX_ROWS)))),
        _ => {}
    }
}

fn severity_of(state: &State, material: usize) -> Option<Severity> {
    state.diagnosis()?.severities(state.asset()?).get(material).copied().filter(|&worst| worst > Severity::Info)
}

fn material_row(
    ui: &mut Ui,
    state: &State,
    asset: &Asset,
    number: usize,
    all: &[usize],
    look: &mut Look,
    commands: &mut Vec<Command>,
) {
    let (material, is_selected) = (&asset.materials[number], state.subject.material == Some(number));
    let mut text = egui::text::LayoutJob::default();
    let remark = match severity_of(state, number) {
        Some(worst) => RichText::new(format!("  {}", worst.label())).color(signal(ui, Some(worst))),
        None if material.map.is_none() && !asset.maps.is_empty() => RichText::new("  no\u{a0}map").weak(),
        None => RichText::default(),
    };
    for part in [RichText::new(&material.name).color(ui.visuals().text_color()), remark.small()] {
        part.append_to(&mut text, ui.style(), Default::default(), Align::Center);
    }
    let row = ui.horizontal_top(|ui| {
        visibility(ui, &mut look.hidden_materials, number, &material.name);
        ui.add(Button::selectable(is_selected, text).wrap().right_text("").min_size(vec2(ui.available_width(), 0.0)))
    });
    let map = material.map.map_or("It has no normal map", |map| &asset.maps[map].name);
    let spoken = severity_of(state, number)
        .map_or(material.name.clone(), |worst| format!("{}: {}", material.name, worst.label()));
    let row = row
        .inner
        .accessible_name(spoken)
        .on_hover_text(format!("{map}\nA dropped image goes on the selected material. Double-click to frame it"));
    if row.double_clicked() {
        commands.extend([Command::SelectMaterial(Some(number)), Command::FrameSelection]);
    } else if row.clicked() {
        commands.push(Command::SelectMaterial((!is_selected).then_some(number)));
    }
    commands.extend(accept_dropped_texture(ui, state, &row, Some(material.tile_of.unwrap_or(number))));
    if !is_selected || all.len() == 1 {
        return;
    }
    // A click on the model may select a material whose row is scrolled out of sight.
    let id = egui::Id::unique("last selected material");
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, usize::MAX), number)) != number {
        ui.scroll_to_rect(row.rect.expand2(vec2(0.0, 24.0)), None);
    }
    ui.horizontal(|ui| {
        ui.add_space(22.0);
        commands.extend(action(
            ui,
            Button::new("Frame").small(),
            "Fit this material in the view",
            Command::FrameSelection,
        ));
        isolation(ui, &mut look.hidden_materials, number, all.iter().copied(), &material.name);
    });
}

fn object_row(ui: &mut Ui, asset: &Asset, number: usize, look: &mut Look) {
    let objects = &asset.mesh().objects;
    ui.horizontal_top(|ui| {
        visibility(ui, &mut look.hidden_objects, number, &objects[number].name);
        isolation(ui, &mut look.hidden_objects, number, 0..objects.len(), &objects[number].name);
        ui.add(egui::Label::new(&objects[number].name).wrap());
    });
}

fn visibility(ui: &mut Ui, hidden: &mut BTreeSet<usize>, item: usize, name: &str) {
    let mut is_shown = !hidden.contains(&item);
    if ui.checkbox(&mut is_shown, "").accessible_name(format!("Show {name}")).on_hover_text("Show or hide").changed()
        && !hidden.remove(&item)
    {
        hidden.insert(item);
    }
}

/// A button that hides all other items, or shows them again.
fn isolation(
    ui: &mut Ui,
    hidden: &mut BTreeSet<usize>,
    item: usize,
    all: impl ExactSizeIterator<Item = usize>,
    name: &str,
) {
    let is_alone = !hidden.contains(&item) && hidden.len() + 1 == all.len();
    let button = ui.add(Button::new("Only").small().selected(is_alone));
    if button.accessible_name(format!("Isolate {name}")).on_hover_text("Show only this one").clicked() {
        *hidden = all.filter(|&other| !is_alone && other != item).collect();
    }
}
