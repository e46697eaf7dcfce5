//! The tab for compression and mips: the selected pane's import settings, their effect, and a table of the usual
//! choices.

use egui::{Button, ComboBox, Grid, Ui};

use super::widgets::{action, card, choice_row, figure_row, figure_titles, remark, section};
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::Severity;
use crate::diagnosis::compression_loss::{CompressionLoss, sentence};
use crate::render::Compare;
use crate::shading::asset::Asset;
use crate::shading::map_compression::MapCompression;
use crate::support::words::capitalized;

const SMALLEST_SIZE: u32 = 32;
const MIPS: u32 = 6;

pub fn show(ui: &mut Ui, state: &State, asset: &Asset, failure: Option<&str>, commands: &mut Vec<Command>) {
    if asset.maps.is_empty() {
        ui.weak("Compression and mips are tried once there is a normal map.");
        return;
    }
    ui.weak("Many seams appear only after import. Click a row to wipe between the source and the imported maps.");
    ui.add_space(6.0);
    match state.results().and_then(|results| results.import_table.as_deref()) {
        Some(rows) => table(ui, state, rows, commands),
        None => super::widgets::waiting(ui, failure, commands),
    }
    section(ui, "The selected pane");
    settings(ui, state, asset, commands);
    ui.add_space(4.0);
    verdict(ui, state, commands);
}

fn table(ui: &mut Ui, state: &State, rows: &[CompressionLoss], commands: &mut Vec<Command>) {
    let spacing = std::mem::replace(&mut ui.spacing_mut().item_spacing.y, 1.0);
    figure_titles(ui, &["seam", "error"]);
    for row in rows {
        let is_harmed = row.severity() > Severity::Info;
        let color = if is_harmed { signal(ui, Some(row.severity())) } else { ui.visuals().text_color() };
        let error = Some(row.error).filter(|_| !row.map_compression.is_source());
        let figures = [row.seams, error]
            .map(|degrees| (degrees.map(|degrees| format!("{degrees:.1}°")).unwrap_or_default(), color));
        let (name, command) = if row.map_compression.is_source() {
            ("Source".into(), Command::SetProfile(state.profile().with_compression(row.map_compression)))
        } else {
            (row.map_compression.title(), Command::WipeCompressed(row.map_compression))
        };
        let response = figure_row(ui, state.profile().map_compression == row.map_compression, &name, &figures).on_hover_text(
            "The mean seam angle without intended hard edges, and how far the shading is from the source's on average",
        );
        commands.extend(response.clicked().then_some(command));
        if is_harmed {
            remark(ui, &(capitalized(&row.verdict) + "."));
        }
    }
    ui.spacing_mut().item_spacing.y = spacing;
}

fn settings(ui: &mut Ui, state: &State, asset: &Asset, commands: &mut Vec<Command>) {
    let (profile, mut map_compression) = (state.profile(), state.profile().map_compression);
    let largest = asset.maps.iter().map(|map| map.raster.size().max_element()).max().unwrap_or(1);
    let sizes = (SMALLEST_SIZE.ilog2()..largest.next_power_of_two().ilog2()).rev().map(|power| Some(1 << power));
    Grid::new("shipping").num_columns(2).show(ui, |ui| {
        choice_row(ui, "Compression", &mut map_compression.compression);
        let size_label = |size: Option<u32>| size.map_or("Full".into(), |size| format!("{size} px"));
        list_row(ui, "Maximum size", &mut map_compression.max_size, std::iter::once(None).chain(sizes), size_label);
        let mip_label = |mip: u32| if mip == 0 { "Not forced".into() } else { format!("Level {mip}") };
        list_row(ui, "Mip level", &mut map_compression.mip, 0..=MIPS, mip_label);
        choice_row(ui, "UV format", &mut map_compression.uvs);
    });
    commands.extend(
        (map_compression != profile.map_compression)
            .then_some(Command::SetProfile(profile.with_compression(map_compression))),
    );
}

fn list_row<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: impl Iterator<Item = T>,
    name: impl Fn(T) -> String,
) {
    let title = ui.label(label);
    let combo = ComboBox::from_id_salt(label).width(116.0).selected_text(name(*value)).show_ui(ui, |ui| {
        for choice in choices {
            if ui.selectable_value(value, choice, name(choice)).clicked() {
                ui.close();
            }
        }
    });
    combo.response.labelled_by(title.id);
    ui.end_row();
}

/// Shows a card on the effect of the selected pane's compression and mips, once that has been measured.
pub fn verdict(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let Some(compressed) = state.compressed() else { return };
    card(ui, signal(ui, compressed.damage.as_ref().map(|damage| damage.severity)), |ui| {
        ui.label(sentence(&compressed.maps));
        if let Some(damage) = &compressed.damage {
            ui.weak(&damage.advice);
        }
        let is_wiping = state.viewport.look.compare == Compare::Wipe
            && state.profiles.get(0) == compressed.profile.with_compression(MapCompression::default());
        let spot = compressed.damage.as_ref().and_then(|damage| Some(damage.spot(*damage.places.first()?)));
        if is_wiping && spot.is_none() {
            return;
        }
        ui.horizontal(|ui| {
            if !is_wiping {
                let wipe = Command::WipeCompressed(compressed.profile.map_compression);
                commands.extend(action(
                    ui,
                    Button::new("Wipe against the source"),
                    "The source on the left, and the imported maps on the right",
                    wipe,
                ));
            }
            if let Some(spot) = spot {
                commands.extend(action(
                    ui,
                    Button::new("Go there"),
                    "Fly to the seam that compression and mips worsen most",
                    Command::Visit(spot),
                ));
            }
        });
    });
}
