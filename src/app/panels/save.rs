//! Lists the files that a fix changes, and asks where they go.

use std::sync::Arc;

use egui::{Button, Id, Modal, RichText, ScrollArea, Ui};

use crate::app::command::Command;
use crate::app::opened::sentence;
use crate::app::question::Purpose;
use crate::app::same::Same;
use crate::diagnosis::Severity;

use crate::app::theme::signal;
use crate::fix::Plan;
use crate::support::words::{counted, file_name};

pub fn show(ui: &Ui, plan: &Arc<Plan>, commands: &mut Vec<Command>) {
    let modal = Modal::new(Id::unique("save")).show(ui.ctx(), |ui| {
        ui.set_width(560.0);
        if plan.files.is_empty() {
            ui.heading(if plan.changes_anything() {
                "This fix can be saved only with Export"
            } else {
                "No file will change"
            });
        } else {
            ui.heading(format!("{} will change", counted(plan.files.len(), "file")));
            ui.weak(format!("In {}. Each keeps its name and its format.", plan.root.display()));
        }
        ui.add_space(4.0);
        ScrollArea::vertical().max_height(380.0).auto_shrink([false, true]).show(ui, |ui| contents(ui, plan));
        ui.add_space(8.0);
        if let Some(obstacle) = plan.obstacle_to_replacing() {
            ui.colored_label(signal(ui, Some(Severity::Warning)), obstacle);
            ui.add_space(4.0);
        }
        ui.horizontal(|ui| buttons(ui, plan)).inner
    });
    if modal.inner.is_some() || modal.should_close() {
        commands.push(Command::CloseSave);
        commands.extend(modal.inner.filter(|command| *command != Command::CloseSave));
    }
}

fn contents(ui: &mut Ui, plan: &Plan) {
    for file in &plan.files {
        ui.label(RichText::new(plan.relative(&file.path).display().to_string()).strong());
        file.notes.iter().for_each(|note| drop(ui.weak(note)));
    }
    let warning = signal(ui, Some(Severity::Warning));
    for outcome in &plan.outcomes {
        let changes = outcome.fixed.iter().flat_map(|fixed| &fixed.changes);
        changes.for_each(|change| drop(ui.weak(format!("{}: {change}", file_name(&outcome.name)))));
        for left in outcome.left.iter().filter(|left| left.severity > Severity::Info) {
            ui.colored_label(warning, format!("Left to do on {}: {}", file_name(&outcome.name), left.heading()));
            ui.weak(left.refusal().as_ref().unwrap_or(&left.advice));
        }
        outcome.remarks.iter().for_each(|remark| drop(ui.weak(format!("{}: {remark}", file_name(&outcome.name)))));
    }
    plan.failures.iter().for_each(|error| drop(ui.colored_label(warning, sentence(error))));
}

fn buttons(ui: &mut Ui, plan: &Arc<Plan>) -> Option<Command> {
    let (has_files, same) = (!plan.files.is_empty(), Same::of(plan));

    let choices = [
        Some((
            Button::new("Replace the originals").fill(ui.visuals().selection.bg_fill),
            has_files && plan.obstacle_to_replacing().is_none(),
            "The old files are kept in a backup folder, and Undo brings them back",
            Command::ReplaceOriginals(same.clone()),
        )),
        Some((
            Button::new("Save a copy…"),
            has_files,
            "Write the fixed files to another folder, and leave the originals unchanged",
            Command::Ask(Purpose::SaveCopy(same.clone())),
        )),
        plan.preview.is_some().then(|| {
            let tooltip = "New files under new names: PNG maps, and the mesh if it has changed";
            (Button::new("Export…"), true, tooltip, Command::Ask(Purpose::Export(same)))
        }),
        Some((Button::new("Cancel"), true, "Write nothing", Command::CloseSave)),
    ];
    let mut chosen = None;
    for (button, is_enabled, tooltip, command) in choices.into_iter().flatten() {
        chosen = ui.add_enabled(is_enabled, button).on_hover_text(tooltip).clicked().then_some(command).or(chosen);
    }
    chosen
}
