//! The controls for clips and morph targets.

use egui::{Button, ComboBox, ScrollArea, Slider, Ui};
use lucide_icons::Icon;

use super::widgets::{action, icon_button, section};
use crate::app::command::Command;
use crate::app::state::State;
use crate::model::asset::{Note, USD_RIG_AT_REST};
use crate::model::rig::{Morph, Pose, Rig, Stance, TEST_BEND_DEGREES};

/// The list of morph targets scrolls once it is longer than this many rows.
const ROWS: f32 = 4.0;
const ROW: f32 = 20.0;

/// Shows the section, if the asset has a rig.
pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let Some(rig) = state.rig() else {
        if state.asset().is_some_and(|asset| asset.notes.contains(&Note::Remark(USD_RIG_AT_REST.into()))) {
            section(ui, "Pose");
            ui.weak(USD_RIG_AT_REST);
        }
        return;
    };
    section(ui, "Pose");
    let mut pose = state.posing.wanted.clone();
    let controls = ui.add_enabled_ui(state.why_not_posed().is_none(), |ui| {
        clip_menu(ui, rig, &mut pose.stance);
        if !rig.clips().is_empty() {
            ui.horizontal(|ui| scrubber(ui, state, &mut pose.stance, commands));
        }
        targets(ui, rig, &mut pose, commands);
    });
    controls.response.on_disabled_hover_text(state.why_not_posed().unwrap_or_default());
    commands.extend((pose != state.posing.wanted).then_some(Command::SetPose(pose)));
}

fn label_of(stance: &Stance) -> String {
    match stance {
        Stance::Default => "As the file stores it".into(),
        Stance::Bind => "Bind pose".into(),
        Stance::Clip { name, .. } => name.clone(),
        Stance::Bent { bone, .. } => format!("{bone} bent by {TEST_BEND_DEGREES}°"),
    }
}

fn clip_menu(ui: &mut Ui, rig: &Rig, stance: &mut Stance) {
    let menu =
        ComboBox::from_id_salt("clip").width(ui.available_width() - 10.0).truncate().selected_text(label_of(stance));
    let menu = menu.show_ui(ui, |ui| {
        let clips = rig.clips().into_iter().map(|clip| Stance::Clip { name: clip.name.clone(), seconds: 0.0 });
        for choice in [Stance::Default, Stance::Bind].into_iter().chain(clips) {
            if ui.selectable_label(label_of(&choice) == label_of(stance), label_of(&choice)).clicked() {
                *stance = choice;
            }
        }
    });
    menu.response
        .accessible_name("Clip")
        .on_hover_text("The maps are checked in the bind pose, on which they were baked");
}

fn scrubber(ui: &mut Ui, state: &State, stance: &mut Stance, commands: &mut Vec<Command>) {
    let (icon, name) = if state.posing.is_playing { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
    commands.extend(icon_button(ui, icon, name, Command::TogglePlay));
    let (length, mut none) = (state.length_of_the_clip(), 0.0);
    let seconds = if let Stance::Clip { seconds, .. } = stance { seconds } else { &mut none };
    ui.spacing_mut().slider_width = (ui.available_width() - 72.0).max(40.0);
    let slider = Slider::new(seconds, 0.0..=length.unwrap_or(1.0)).clamping(egui::SliderClamping::Edits);
    let slider = slider.custom_formatter(|seconds, _| format!("{seconds:.2}")).suffix(" s");
    ui.add_enabled(length.is_some(), slider).accessible_name("Time");
}

fn targets(ui: &mut Ui, rig: &Rig, pose: &mut Pose, commands: &mut Vec<Command>) {
    let targets = rig.targets();
    if targets.is_empty() {
        return;
    }
    let height = (ROW + ui.spacing().item_spacing.y) * ROWS.min(targets.len() as f32);
    let list = ScrollArea::vertical()
        .id_salt("targets")
        .min_scrolled_height(height)
        .max_height(height)
        .auto_shrink([false, true]);
    list.show_rows(ui, ROW, targets.len(), |ui, rows| {
        targets[rows]
            .iter()
            .for_each(|morph| drop(ui.push_id(&morph.name, |ui| ui.horizontal(|ui| target(ui, morph, pose)))));
    });
    ui.add_enabled_ui(!pose.targets.is_empty(), |ui| {
        let reset = Command::SetPose(pose.stance.clone().into());
        commands.extend(action(
            ui,
            Button::new("Reset the targets").small(),
            "Use the weights of the file or the clip",
            reset,
        ));
    });
}

fn target(ui: &mut Ui, morph: &Morph, pose: &mut Pose) {
    let stored = if pose.stance == Stance::Bind { 0.0 } else { morph.weight };
    let mut weight = pose.targets.get(&morph.name).copied().unwrap_or(stored);
    ui.spacing_mut().slider_width = 56.0;
    let slider = Slider::new(&mut weight, 0.0..=1.0)
        .clamping(egui::SliderClamping::Never)
        .custom_formatter(|weight, _| format!("{weight:.2}"));
    let slider = ui.add(slider);
    let name = ui.add(egui::Label::new(&morph.name).truncate());
    if slider.labelled_by(name.id).changed() && weight.is_finite() {
        pose.targets.insert(morph.name.clone(), weight.clamp(-100.0, 100.0));
    }
}
