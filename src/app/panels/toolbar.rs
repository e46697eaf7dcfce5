//! The active pane's basis and engine, and how panes are compared.

use egui::{Button, ComboBox, Ui};

use super::widgets::{action, hint, segments};
use crate::app::command::Command;
use crate::app::state::State;
use crate::render::{Compare, MAX_PANES};
use crate::shading::engines::{ENGINES, Reader};
use crate::shading::reading::Basis;
use crate::support::choice::Choice;

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let reader = state.reader();
    let current = reader.reading.resolved(state.has_tangents()).basis;
    ui.spacing_mut().item_spacing.x = 2.0;
    for &basis in Basis::ALL {
        let label = if basis == Basis::File { "From file" } else { basis.label() };
        let button =
            ui.add_enabled(basis != Basis::File || state.has_tangents(), Button::selectable(basis == current, label));
        let command = Command::SetBasis(basis);
        commands.extend(
            hint(button, basis.hint(), Some(&command))
                .on_disabled_hover_text("This asset stores no tangents")
                .clicked()
                .then_some(command),
        );
    }
    ui.add_space(6.0);
    let engines = ComboBox::from_id_salt("engine")
        .width(150.0)
        .height(400.0)
        .selected_text(reader.engine.map_or("Any engine", |engine| engine.label))
        .show_ui(ui, |ui| {
            let plain = Button::selectable(reader.engine.is_none(), "Any engine");
            commands.extend(action(
                ui,
                plain,
                "The asset's own tangents, or else MikkTSpace, with green up",
                Command::SetReader(Reader::default().shipped(reader.shipping)),
            ));
            for engine in &ENGINES {
                let button = Button::selectable(reader.engine == Some(engine), engine.title());
                let reading = engine.reading.resolved(state.has_tangents());
                let summary = format!(
                    "On this asset: {}; {} green; Z {}",
                    reading.describe(),
                    reading.green.label(),
                    reading.z.label().to_lowercase()
                );
                commands.extend(action(
                    ui,
                    button,
                    &summary,
                    Command::SetReader(Reader::of(engine).shipped(reader.shipping)),
                ));
            }
            if matches!(commands.last(), Some(Command::SetReader(_))) {
                ui.close();
            }
        });
    engines
        .response
        .accessible_name("Engine")
        .on_hover_text("Show the selected pane as an engine will. The findings are relative to it");
    ui.add(egui::Separator::default().spacing(14.0));
    commands.extend(segments(ui, state.viewport.look.compare, Command::SetCompare));
    let is_row = state.repair.is_none()
        && (state.viewport.look.compare == Compare::Side
            || (state.viewport.look.compare == Compare::Difference && state.has_truth()));
    for (label, name, enabled, command) in [
        ("+", "Add a pane", state.readers.count() < MAX_PANES, Command::AddPane),
        ("−", "Close the selected pane", state.readers.count() > 2, Command::RemovePane),
    ] {
        let button = ui.add_enabled(is_row && enabled, Button::new(label).min_size(egui::vec2(22.0, 0.0)));
        commands.extend(button.accessible_name(name).on_hover_text(name).clicked().then_some(command));
    }
    ui.add(egui::Separator::default().spacing(14.0));
    if state.has_high_poly() {
        let button = Button::selectable(state.shows_high_poly(), "High-poly");
        let tooltip = "Show the high-poly beside the selected pane. Difference colours each pane by its error";
        commands.extend(action(ui, button, tooltip, Command::ToggleHighPoly));
    }
    commands.extend(action(
        ui,
        Button::selectable(state.panels.uv.is_open, "UV view"),
        "The map in 2D, linked to the 3D view",
        Command::ToggleUv,
    ));
}
