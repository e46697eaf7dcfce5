//! The line under the model that says whether the choice of basis matters.

use egui::{Align, Button, Layout, Panel, RichText, Ui};

use super::widgets::action;
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::Severity;
use crate::diagnosis::bases::{Bases, Importance};
use crate::render::View;
use crate::shading::reading::{Basis, Green};
use crate::support::choice::Choice;
use crate::support::words::percent;

/// Its room is kept, so that the model does not move when the answer comes.
const HEIGHT: f32 = 44.0;

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    if state.asset().is_some_and(|asset| asset.maps.is_empty() || asset.is_preview_mesh) {
        return;
    }
    let frame = egui::Frame::NONE.fill(ui.visuals().faint_bg_color).inner_margin(egui::Margin::symmetric(10, 4));
    Panel::bottom("bases").frame(frame).exact_size(HEIGHT).resizable(false).show(ui, |ui| {
        let (Some(bases), Some(_)) = (&state.subject.bases, &state.subject.contrast_of_bases) else { return };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let button = Button::new("Flicker (D)").selected(state.visit.flicker.is_some());
            let tooltip = "Fly to where the bases differ most, and show the two in turn";
            commands.extend(action(ui, button, tooltip, Command::ToggleFlicker));
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                let matters = state.subject.difference_of_bases().is_some();
                let color = if matters { signal(ui, Some(Severity::Info)) } else { ui.visuals().text_color() };
                ui.add(egui::Label::new(RichText::new(answer(state)).color(color)).truncate());
                ui.add(egui::Label::new(RichText::new(on_green(bases)).weak()).truncate());
            });
        });
    });
}

fn answer(state: &State) -> String {
    let Some((row, view)) = state.subject.difference_of_bases() else {
        return "The basis does not matter here: MikkTSpace, Derivative and Averaged look the same.".into();
    };
    let opening = match (view, row.importance) {
        (View::Chrome, _) => "The basis shows only in sharp reflections",
        (_, Importance::Plain) => "The basis matters here",
        _ => "The basis matters in a few places",
    };
    let other =
        if row.basis == Basis::File { "the file's tangents are".into() } else { format!("{} is", row.basis.label()) };
    let place = material_of_the_contrast(state).map_or("at pin D".into(), |name| format!("at pin D, on {name}"));
    format!(
        "{opening}: {other} {:.0}° from MikkTSpace on {} of the surface, most {place}.",
        row.degrees,
        percent(row.share)
    )
}

/// Its name, if the asset has others.
fn material_of_the_contrast(state: &State) -> Option<&str> {
    let (document, contrast) = state.subject.document.as_ref().zip(state.subject.contrast_of_bases.as_ref())?;
    (document.used_materials.len() > 1).then(|| document.asset.material_of(contrast.face).name.as_str())
}

fn on_green(bases: &Bases) -> String {
    let style = bases.green.label();
    match (bases.is_green_known, bases.green) {
        (true, _) => format!("Each basis is judged with the map's true green, {style}."),
        (false, Green::Up) => "The map's green cannot be told, so each basis is judged with OpenGL's.".into(),
        (false, Green::Down) => {
            format!("Each basis is judged with {style} green, which keeps the bumps as they are read.")
        }
    }
}
