//! The shortcut sheet.

use egui::{Grid, Modal, Ui};

use super::widgets::section;
use crate::app::command::{Command, bindings};
use crate::app::state::State;
use crate::support::choice::Choice;

fn table<'a>(ui: &mut Ui, title: &str, rows: impl Iterator<Item = (&'a str, String)>) {
    ui.vertical(|ui| {
        section(ui, title);
        Grid::new(title).spacing([14.0, 0.0]).show(ui, |ui| {
            for (what, how) in rows {
                ui.label(what);
                ui.weak(how);
                ui.end_row();
            }
        });
    });
    ui.add_space(16.0);
}

pub fn show(ui: &Ui, state: &State, commands: &mut Vec<Command>) {
    let response = Modal::new(egui::Id::unique("help")).show(ui.ctx(), |ui| {
        ui.set_max_width(820.0);
        ui.heading("Shortcuts");
        ui.horizontal_top(|ui| {
            for (title, group) in bindings() {
                let context = ui.ctx().clone();
                table(
                    ui,
                    title,
                    group.iter().map(|binding| {
                        (binding.label.trim_end_matches('…'), context.format_shortcut(&binding.shortcut))
                    }),
                );
            }
        });
        ui.horizontal_top(|ui| {
            let (navigation, is_mac) = (state.settings.navigation, ui.ctx().os().is_mac());
            table(ui, &format!("Mouse ({})", navigation.label()), navigation.sheet(is_mac).into_iter());
            let keys = [
                ("Reach any control", "Tab"),
                ("Orbit, or pan the UV view", "Arrows"),
                ("Pan", "Shift + arrows"),
                ("Zoom", "Page Up, Page Down"),
                ("Move the light or the wipe", "Arrows on its handle"),
            ];
            table(ui, "Without a mouse", keys.into_iter().map(|(what, how)| (what, how.into())));
        });
        ui.add_space(8.0);
        ui.button("Close").clicked()
    });
    commands.extend((response.inner || response.should_close()).then_some(Command::ToggleHelp));
}
