//! The fix that is being previewed: what it fixed, what it declined, and what is still there.

use egui::{Button, RichText, Ui};

use super::widgets::{action, card, hint, primary, section};
use crate::app::command::Command;
use crate::app::state::Repair;
use crate::app::theme::signal;
use crate::diagnosis::{Code, Diagnosis, Severity};
use crate::fix::FixOptions;
use crate::fix::repair::RepairStep;

pub fn show(ui: &mut Ui, before: &Diagnosis, Repair { plan, .. }: &Repair, commands: &mut Vec<Command>) {
    let (outcome, options) = (&plan.outcomes[0], plan.options);
    ui.heading("Previewing the fix");
    ui.weak("Nothing is written until you save.");
    ui.add_space(4.0);
    card(ui, signal(ui, None), |ui| {
        if let Some([seams_before, seams_after]) = outcome.seams {
            ui.label(
                RichText::new(format!("Seams {seams_before:.1}° → {seams_after:.1}°"))
                    .size(14.0)
                    .color(signal(ui, None)),
            );
        }
        for fixed in &outcome.fixed {
            ui.label(format!("Fixed: {}", fixed.title));
            fixed.changes.iter().for_each(|change| drop(ui.weak(change)));
        }
        if plan.assumes_a_target {
            ui.weak(format!("No engine is chosen, so this is made for {}.", outcome.target));
        }
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            commands.extend(action(
                ui,
                primary(ui, "Save…"),
                "List the files that change, to replace the originals or to save a copy",
                Command::SaveFix,
            ));
            commands.extend(action(ui, Button::new("Undo"), "Go back to the original", Command::Undo));
        });
        if before.problems().any(|finding| finding.if_red.is_some() && RepairStep::of(finding, options).is_some()) {
            commands.extend(other_channel_button(ui, options));
        }
    });
    outcome.remarks.iter().for_each(|remark| drop(ui.weak(remark)));
    let problems = Vec::from_iter(outcome.left.iter().filter(|left| left.severity > Severity::Info));
    if !problems.is_empty() {
        section(ui, "Still there");
    }
    for (number, left) in problems.into_iter().enumerate() {
        let color = signal(ui, Some(left.severity));
        ui.push_id(number, |ui| {
            card(ui, color, |ui| {
                ui.colored_label(color, left.heading());
                ui.label(&left.message);
                left.refusal().into_iter().for_each(|reason| drop(ui.label(RichText::new(reason).italics())));
                if left.is_on_request {
                    commands.extend(fix_button(ui, FixOptions { likely: true, ..options }));
                } else if left.code == Code::VisibleSeam && !options.heal {
                    commands.extend(fix_button(ui, FixOptions { heal: true, ..options }));
                } else {
                    ui.weak(&left.advice);
                }
            });
        });
    }
}

pub fn fix_label() -> String {
    format!("{} Fix", lucide_icons::Icon::Wrench.unicode())
}

pub fn fix_button(ui: &mut Ui, options: FixOptions) -> Option<Command> {
    let what = match options {
        FixOptions { heal: true, .. } => "the texels beside smooth UV seams adjusted to meet",
        FixOptions { likely: true, .. } => "the likely causes fixed too. Look at the result before you save it",
        _ => "all fixes applied that Seamscope is sure of",
    };
    let response = ui.add(primary(ui, &fix_label())).accessible_name("Fix");
    hint(response, &format!("Preview the asset with {what}"), Some(&Command::FixTheWorst))
        .clicked()
        .then_some(Command::Fix(options))
}

/// Shows the button that inverts the other channel. Inverted red and inverted green can look alike, and then only the
/// artist can tell bumps from dents.
fn other_channel_button(ui: &mut Ui, options: FixOptions) -> Option<Command> {
    ui.weak("Do bumps now look like dents?");
    let label = if options.red { "Invert green instead" } else { "Invert red instead" };
    let tooltip = "The measurements cannot tell inverted red from inverted green on this asset";
    action(ui, Button::new(label), tooltip, Command::Fix(FixOptions { red: !options.red, ..options }))
}
