//! Lists the files that a fix changes, and asks where they go.

use std::sync::Arc;

use egui::{Button, Id, Modal, RichText, ScrollArea, Ui};

use crate::analysis::Severity;
use crate::app::command::Command;
use crate::app::opened::sentence;
use crate::app::question::Purpose;
use crate::app::same::Same;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::document::drop_in::Plan;
use crate::support::words::{counted, file_name};

pub fn show(ui: &Ui, state: &State, plan: &Arc<Plan>, commands: &mut Vec<Command>) {
    let modal = Modal::new(Id::unique("save")).show(ui.ctx(), |ui| {
        ui.set_width(560.0);
        if plan.files.is_empty() {
            ui.heading("No file can take the fix");
        } else {
            ui.heading(format!("{} will change", counted(plan.files.len(), "file")));
            ui.weak(format!("In {}. Each keeps its name and its format.", plan.root.display()));
        }
        ui.add_space(4.0);
        ScrollArea::vertical().max_height(380.0).auto_shrink([false, true]).show(ui, |ui| contents(ui, plan));
        ui.add_space(8.0);
        ui.horizontal(|ui| buttons(ui, state, plan)).inner
    });
    if modal.inner.is_some() || modal.should_close() {
        commands.push(Command::CloseSave);
        commands.extend(modal.inner.filter(|command| *command != Command::CloseSave));
    }
}

fn contents(ui: &mut Ui, plan: &Plan) {
    for file in &plan.files {
        ui.label(RichText::new(plan.relative(&file.path).display().to_string()).strong());
        file.note.iter().for_each(|note| drop(ui.weak(note)));
    }
    for outcome in &plan.outcomes {
        let changes =
            outcome.mended.iter().map(|own| format!("For {}, Seamscope {}.", file_name(&outcome.name), own.changes));
        changes.for_each(|text| drop(ui.weak(text)));
    }
    let warning = signal(ui, Some(Severity::Warning));
    for outcome in plan.outcomes.iter().filter(|own| !own.steps.is_empty() || !own.remarks.is_empty()) {
        ui.add_space(6.0);
        for step in &outcome.steps {
            ui.colored_label(warning, format!("Left to do on {}: {}", file_name(&outcome.name), step.title));
            ui.weak(&step.text);
        }
        outcome.remarks.iter().for_each(|remark| drop(ui.weak(format!("{}: {remark}", file_name(&outcome.name)))));
    }
    plan.failures.iter().for_each(|error| drop(ui.colored_label(warning, sentence(error))));
}

fn buttons(ui: &mut Ui, state: &State, plan: &Arc<Plan>) -> Option<Command> {
    let (has_files, same) = (!plan.files.is_empty(), Same::of(plan));
    let export = state.repair.as_ref().filter(|_| plan.outcomes.len() == 1);
    let choices = [
        Some((
            Button::new("Replace the originals").fill(ui.visuals().selection.bg_fill),
            has_files && !plan.is_of_an_archive(),
            "The old files are kept in a backup folder, and Undo brings them back",
            Command::ReplaceOriginals(same.clone()),
        )),
        Some((
            Button::new("Save a copy…"),
            has_files,
            "The same files in another folder, to copy over the originals",
            Command::Ask(Purpose::SaveCopy(same)),
        )),
        export.map(|repair| {
            let tooltip = "New files under new names: PNG maps, and a GLB if the mesh has changed";
            (Button::new("Export…"), true, tooltip, Command::Ask(Purpose::SaveFix(Same::of(&repair.fixed))))
        }),
        Some((Button::new("Cancel"), true, "Write nothing", Command::CloseSave)),
    ];
    let mut chosen = None;
    for (button, is_enabled, tooltip, command) in choices.into_iter().flatten() {
        chosen = ui.add_enabled(is_enabled, button).on_hover_text(tooltip).clicked().then_some(command).or(chosen);
    }
    chosen
}
