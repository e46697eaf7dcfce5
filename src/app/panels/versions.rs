//! What changed between the earlier version and the open asset.

use egui::{Button, RichText, Ui};
use lucide_icons::Icon;

use super::widgets::{action, card, labelled_button, section};
use crate::app::command::Command;
use crate::app::theme::signal;
use crate::app::versions::Versions;
use crate::diagnosis::Severity;
use crate::report::comparison::NOTHING_CHANGED;
use crate::support::choice::Choice;

pub fn show(ui: &mut Ui, Versions { comparison, .. }: &Versions, commands: &mut Vec<Command>) {
    let color = signal(ui, (!comparison.changes.is_empty()).then_some(Severity::Warning));
    ui.heading(RichText::new(format!("The versions differ by {:.1}°", comparison.mean_degrees)).color(color));
    ui.label(comparison.verdict());
    comparison.remark_on_alignment().into_iter().for_each(|remark| drop(ui.weak(remark)));
    commands.extend(action(
        ui,
        Button::new("Stop comparing"),
        "Show the open asset alone, with its problems",
        Command::StopComparing,
    ));
    section(ui, "What changed");
    if comparison.changes.is_empty() {
        ui.label(NOTHING_CHANGED);
    }
    for change in &comparison.changes {
        ui.push_id(change.layer.name(), |ui| {
            card(ui, color, |ui| {
                ui.label(RichText::new(change.layer.label()).size(14.0).color(color))
                    .on_hover_text(change.layer.hint());
                ui.label(&change.message);
                let tooltip = "Fly to where it matters most. Esc brings the camera back";
                commands.extend(labelled_button(ui, Icon::Eye, "Show", tooltip, Command::ShowChange(change.place)));
            })
        });
    }
}
