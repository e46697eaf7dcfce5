//! The fix that is being previewed: what it mended, what it declined, and what is still there.

use egui::{Button, RichText, Ui};

use super::widgets::{action, card, materials, primary, section};
use crate::analysis::{Code, Diagnosis, Finding, Severity};
use crate::app::command::Command;
use crate::app::state::Repair;
use crate::app::theme::signal;
use crate::repair::{FixOptions, Step};

pub fn show(ui: &mut Ui, before: &Diagnosis, Repair { fixed, after, .. }: &Repair, commands: &mut Vec<Command>) {
    ui.heading("Previewing the fix");
    ui.weak("Nothing is written until you save.");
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
                primary(ui, "Save…"),
                "List the files that change, to replace the originals or to save a copy",
                Command::SaveFix,
            ));
            commands.extend(action(ui, Button::new("Undo"), "Go back to the original", Command::UndoFix));
        });
        if before.problems().any(|finding| finding.if_red.is_some() && Step::of(finding, fixed.options).is_some()) {
            commands.extend(other_channel_button(ui, fixed.options));
        }
    });
    for declined in &fixed.declined {
        ui.colored_label(signal(ui, Some(Severity::Warning)), declined.in_words(&fixed.asset));
    }
    for remark in &fixed.remarks {
        ui.weak(format!("{remark} An export includes a picture of them."));
    }
    if after.problems().next().is_some() {
        section(ui, "Still there");
    }
    for (number, findings) in after.causes().iter().filter(|findings| findings[0].shows()).enumerate() {
        let finding = findings[0];
        ui.push_id(number, |ui| {
            card(ui, signal(ui, Some(finding.severity)), |ui| {
                ui.colored_label(signal(ui, Some(finding.severity)), finding.heading());
                materials(ui, &fixed.asset, findings);
                ui.label(&finding.message);
                if finding.is_mendable() && !finding.is_certain() && !fixed.options.likely
                    || finding.code == Code::VisibleSeam && !fixed.options.heal
                {
                    commands.extend(fix_button(ui, finding, fixed.options));
                } else {
                    ui.weak(&finding.fix);
                }
            });
        });
    }
}

/// The button that mends a finding as well as what `options` mend already, if anything can mend it.
pub fn fix_button(ui: &mut Ui, finding: &Finding, options: FixOptions) -> Option<Command> {
    if finding.setting.is_some() && finding.remedy.is_none() {
        let command = Command::SaveSetting(FixOptions { likely: !finding.is_certain(), ..options });
        return action(
            ui,
            primary(ui, "Change the setting…"),
            "List the files that change, before any is written",
            command,
        );
    }
    let (label, tooltip, options) = if finding.code == Code::VisibleSeam {
        (
            "Heal",
            "Preview a copy in which the texels beside soft seams are also adjusted to meet",
            FixOptions { heal: true, ..options },
        )
    } else if !finding.is_mendable() {
        return None;
    } else if finding.is_certain() {
        ("Fix", "Preview a copy with every certain cause put right", options)
    } else {
        ("Try fix", "Preview a copy with the likely causes put right too", FixOptions { likely: true, ..options })
    };
    action(ui, primary(ui, label), tooltip, Command::Fix(options))
}

/// Inverted red and inverted green can look alike, and then only the artist can tell bumps from dents.
fn other_channel_button(ui: &mut Ui, options: FixOptions) -> Option<Command> {
    ui.weak("Do bumps now look like dents?");
    let label = if options.red { "Invert green instead" } else { "Invert red instead" };
    let tooltip = "The measurements cannot tell inverted red from inverted green on this asset";
    action(ui, Button::new(label), tooltip, Command::Fix(FixOptions { red: !options.red, ..options }))
}
