//! The top of the Problems tab: the verdict in a line, and what else is worth a look.

use egui::{Button, RichText, Ui};
use lucide_icons::Icon;

use super::widgets::{action, card, labelled_button};
use crate::app::command::Command;
use crate::app::state::{State, Tab};
use crate::app::target::{label_of, plain_targets};
use crate::app::theme::{ACCENT, signal};
use crate::diagnosis::tangent_spaces::Importance;
use crate::diagnosis::{Diagnosis, EngineRow, Severity};
use crate::render::View;
use crate::shading::asset::Asset;
use crate::shading::engines::{Engine, EngineProfile};
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::words::{counted, listed, percent};

pub fn show(ui: &mut Ui, state: &State, asset: &Asset, diagnosis: &Diagnosis) {
    let worst = diagnosis.problems().next().map(|finding| finding.severity);
    let (text, color) = match diagnosis.causes().iter().filter(|findings| findings[0].is_a_problem()).count() {
        0 if asset.maps.is_empty() => ("No normal map yet".into(), ui.visuals().text_color()),
        0 if state.compressed().is_some_and(|compressed| compressed.damage.is_some()) => {
            ("A problem after compression".into(), signal(ui, Some(Severity::Warning)))
        }
        0 => ("No problems found".into(), signal(ui, None)),
        count => (counted(count, "problem"), signal(ui, worst)),
    };
    ui.heading(RichText::new(text).color(color));
    let target = state.target_profile();
    ui.weak(match target == EngineProfile::default() {
        _ if asset.maps.is_empty() => "Drop a normal map on the window.".into(),
        _ if asset.is_preview_mesh => "This is the map alone. Drop its mesh to check the seams.".into(),
        true => "No target engine is set, so OpenGL green is assumed.".into(),
        false => format!("The target is {}.", label_of(target, state.has_tangents())),
    });
    if state.profile().shading != target.shading && state.viewport.look.compare == crate::render::Compare::Single {
        let shown = state.profile().title(state.has_tangents());
        ui.colored_label(
            signal(ui, Some(Severity::Info)),
            format!("The model is drawn as {shown}, but the problems are those of the target."),
        );
    }
    let seams = diagnosis.seams.open;
    if let Some((_, before)) =
        state.subject.before_reload.filter(|(shading, _)| *shading == target.shading && seams.edges > 0)
    {
        let color = if seams.mean > before + 0.05 { signal(ui, Some(Severity::Warning)) } else { signal(ui, None) };
        ui.colored_label(color, format!("Since the last change: seams {before:.1}° → {:.1}°", seams.mean));
    }
    ui.add_space(4.0);
}

/// Shows the card that asks for the target engine. It does not block the window, and any answer is remembered.
pub fn ask_for_the_target(ui: &mut Ui, commands: &mut Vec<Command>) {
    card(ui, ACCENT, |ui| {
        ui.label(RichText::new("Which engine is this for?").size(14.0));
        ui.weak("A normal map can be right in one engine and wrong in another. The toolbar has more engines.");
        ui.horizontal_wrapped(|ui| {
            let common = [
                ("Unity", "unity"),
                ("Unreal", "unreal"),
                ("Godot", "godot"),
                ("Blender", "blender"),
                ("three.js", "threejs"),
            ];
            let engines =
                common.into_iter().filter_map(|(label, name)| Some((label, EngineProfile::of(Engine::named(name)?))));
            for (label, target) in engines.chain([("Not sure", plain_targets()[0])]) {
                commands.extend(action(
                    ui,
                    Button::new(label),
                    "Your choice is remembered, and you can change it in the toolbar",
                    Command::SetTarget(target),
                ));
            }
        });
    });
}

/// Shows the remarks on other engines, textures, seams and tangent spaces. They arrive late, so they go below the
/// problem cards, where they shift nothing.
pub fn remarks(ui: &mut Ui, state: &State, asset: &Asset, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    ui.add_space(6.0);
    let mut link =
        |ui: &mut Ui, text: String, tab: Tab| commands.extend(ui.link(text).clicked().then_some(Command::SetTab(tab)));
    let differing = engines_that_differ(state, diagnosis);
    if !differing.is_empty() {
        link(ui, format!("It looks different in {}", listed(&differing, 2)), Tab::Engines);
    }
    super::textures::summary(state).into_iter().for_each(|summary| link(ui, summary, Tab::Textures));
    if !asset.is_preview_mesh {
        card(ui, ACCENT, |ui| {
            ui.label("Do you see a line? Click it on the model to learn why it is visible.");
            if let Some(list) = state.shown.seam_list.as_ref().filter(|list| list.visible > 0) {
                let verb = if list.visible == 1 { "is" } else { "are" };
                ui.weak(format!("{} {verb} visible, whether by intent or not.", counted(list.visible, "seam")));
                let tooltip = "Fly to the most visible seam";
                commands.extend(labelled_button(
                    ui,
                    Icon::Search,
                    "Inspect the seams",
                    tooltip,
                    Command::GoToSeam(list.rows[0].query),
                ));
            }
        });
    }
    if let Some(sentence) = on_tangent_spaces(state) {
        card(ui, signal(ui, Some(Severity::Info)), |ui| {
            ui.label(sentence);
            let tooltip = "Fly to where they differ most, and show the two in turn";
            commands.extend(labelled_button(ui, Icon::Eye, "Flicker between them", tooltip, Command::ToggleFlicker));
        });
    }
}

/// Returns the engines that shade an asset without problems clearly differently. An asset with a problem gets none,
/// because the problem explains the difference. Engines that expect the other green direction are left out, because
/// they differ on every asset.
fn engines_that_differ(state: &State, diagnosis: &Diagnosis) -> Vec<&'static str> {
    let least = diagnosis.engines.iter().map(|row| row.from_best).fold(f32::MAX, f32::min);
    let differs = |row: &&EngineRow| {
        row.from_best - least > super::engines::WRONG_DEGREES
            && row.engine.shading.green == state.target_profile().shading.green
    };
    let is_sound = diagnosis.problems().next().is_none();
    diagnosis.engines.iter().filter(|_| is_sound).filter(differs).map(|row| row.engine.label).collect()
}

/// Returns a sentence on how much the tangent space matters for this asset, or `None` if it does not matter.
fn on_tangent_spaces(state: &State) -> Option<String> {
    let (row, view) = state.subject.difference_of_tangent_spaces()?;
    let opening = match (view, row.importance) {
        (View::Chrome, _) => "The tangent space matters only in sharp reflections",
        (_, Importance::Plain) => "The tangent space matters here",
        _ => "The tangent space matters in a few places",
    };
    let other = if row.tangent_space == TangentSpace::File {
        "the file's tangents are".into()
    } else {
        format!("{} is", row.tangent_space.label())
    };
    Some(format!("{opening}: {other} {:.0}° from MikkTSpace on {} of the surface.", row.degrees, percent(row.share)))
}
