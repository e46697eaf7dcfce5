//! The fix that is being previewed: what it mended, what it declined, and what is still there.

use egui::{Button, RichText, Ui};

use super::widgets::{action, card, materials, primary, section};
use crate::analysis::{Code, Diagnosis, Severity};
use crate::app::command::Command;
use crate::app::question::Purpose;
use crate::app::state::Repair;
use crate::app::theme::signal;

pub fn show(ui: &mut Ui, before: &Diagnosis, Repair { fixed, after, .. }: &Repair, commands: &mut Vec<Command>) {
    ui.heading("Previewing the fix");
    ui.weak("Nothing is written until you save, and the source files never change.");
    ui.add_space(4.0);
    card(ui, signal(ui, None), |ui| {
        let [was, is] = [before.seams.open, after.seams.open];
        // Green can be wrong on a mesh whose seams do not care. The figure is then no news.
        if is.mean < was.mean - 0.1 {
            ui.label(
                RichText::new(format!("Seams {:.1}° → {:.1}°", was.mean, is.mean)).size(14.0).color(signal(ui, None)),
            );
        }
        for mended in fixed.mended.iter().filter(|mended| after.problems().all(|left| left.code != mended.code)) {
            ui.label(format!("Mended: {}", mended.title));
            ui.weak(format!("Seamscope {}.", mended.changes));
        }
        if let Some([open, closed]) = fixed.healed {
            ui.label(format!("Healed the soft seams: {:.1}° → {:.1}°", open.mean, closed.mean));
        }
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            commands.extend(action(
                ui,
                primary(ui, "Save fixed copy…"),
                "Choose a folder for the new files",
                Command::Ask(Purpose::SaveFix),
            ));
            commands.extend(action(ui, Button::new("Undo"), "Go back to the original", Command::UndoFix));
        });
    });
    for declined in &fixed.declined {
        ui.colored_label(signal(ui, Some(Severity::Warning)), declined.in_words(&fixed.asset));
    }
    for remark in &fixed.remarks {
        ui.weak(format!("{remark} A picture of them is saved with the copy."));
    }
    if after.problems().next().is_some() {
        section(ui, "Still there");
    }
    for (number, findings) in after.causes().iter().filter(|findings| findings[0].shows()).enumerate() {
        let finding = findings[0];
        ui.push_id(number, |ui| {
            card(ui, signal(ui, Some(finding.severity)), |ui| {
                ui.colored_label(signal(ui, Some(finding.severity)), finding.title);
                materials(ui, &fixed.asset, findings);
                ui.label(&finding.message);
                if finding.code == Code::VisibleSeam && fixed.healed.is_none() {
                    commands.extend(action(
                        ui,
                        Button::new("Heal"),
                        "Also adjust the texels beside soft seams",
                        Command::Fix { heal: true },
                    ));
                } else {
                    ui.weak(&finding.fix);
                }
            });
        });
    }
}
