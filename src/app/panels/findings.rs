//! The Problems tab: one card for each cause, and the notes below them.

use egui::{Button, RichText, Ui};
use lucide_icons::Icon;

use super::headline;
use super::widgets::{action, card, labelled_button, materials, primary, share_menu};
use crate::app::command::Command;
use crate::app::fixing::Offer;
use crate::app::sharing::Topic;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::surface::marking::BestView;
use crate::diagnosis::{Diagnosis, Finding};
use crate::fix::Destination;
use crate::model::asset::Note;
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use crate::support::words::file_name;

pub fn show(ui: &mut Ui, state: &State, asset: &Asset, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    if let Some(repair) = &state.repair {
        return super::preview::show(ui, diagnosis, repair, commands);
    }
    if let Some(versions) = &state.subject.versions {
        return super::versions::show(ui, versions, commands);
    }
    headline::show(ui, state, asset, diagnosis);
    if state.should_ask_for_the_target() {
        headline::ask_for_the_target(ui, commands);
    }
    super::map_compression::verdict(ui, state, commands);
    if let Some(path) =
        asset.notes.iter().find_map(|note| if let Note::LikelyMap(path) = note { Some(path) } else { None })
    {
        let offer = primary(ui, &format!("Use {}", file_name(path))).truncate();
        commands.extend(action(
            ui,
            offer,
            "This image was found near the mesh, and is named like a normal map",
            Command::open(vec![path.clone()]),
        ));
        ui.add_space(4.0);
    }
    for (number, findings) in diagnosis.causes().iter().enumerate() {
        ui.push_id((number, findings[0].code), |ui| {
            if findings[0].is_a_problem() {
                card(ui, signal(ui, Some(findings[0].severity)), |ui| problem(ui, state, asset, findings, commands));
            } else {
                note(ui, state, asset, findings, commands);
            }
        });
    }
    if asset.is_preview_mesh {
        ui.add_space(6.0);
        super::evidence::show(ui, asset, diagnosis);
    }
    headline::remarks(ui, state, asset, diagnosis, commands);
}

/// Shows the card for one cause. The first of its findings has the largest effect.
fn problem(ui: &mut Ui, state: &State, asset: &Asset, findings: &[&Finding], commands: &mut Vec<Command>) {
    let finding = findings[0];
    let title = RichText::new(finding.heading()).size(14.0).color(signal(ui, Some(finding.severity)));
    let title = ui.label(title);
    title.on_hover_text(format!(
        "{}: {}. {}.",
        finding.severity.label(),
        finding.code.name(),
        finding.certainty.hint()
    ));
    materials(ui, asset, findings);
    ui.label(without_title(finding));
    ui.horizontal(|ui| buttons(ui, state, finding, commands));
    why_not_fixed(ui, state, finding);
    super::close_up::show(ui, state, finding, commands);
    egui::CollapsingHeader::new(RichText::new("What to do").weak())
        .default_open(!finding.has_a_fix())
        .show_unindented(ui, |ui| ui.weak(&finding.advice));
    if findings.len() > 1 {
        egui::CollapsingHeader::new(RichText::new("Each material").weak())
            .show_unindented(ui, |ui| each_material(ui, asset, findings, commands));
    }
}

fn note(ui: &mut Ui, state: &State, asset: &Asset, findings: &[&Finding], commands: &mut Vec<Command>) {
    ui.collapsing(RichText::new(format!("Note: {}", findings[0].heading())).weak(), |ui| {
        if asset.maps.len() > 1 || findings.len() > 1 {
            each_material(ui, asset, findings, commands);
        } else {
            ui.label(&findings[0].message);
            why_not_fixed(ui, state, findings[0]);
            ui.horizontal(|ui| buttons(ui, state, findings[0], commands));
        }
        ui.weak(&findings[0].advice);
    });
}

fn each_material(ui: &mut Ui, asset: &Asset, findings: &[&Finding], commands: &mut Vec<Command>) {
    for finding in findings {
        match (finding.map.map(|map| asset.label_of(map)).or(finding.coat.clone()), finding.places.first()) {
            (Some(label), Some(&place)) => {
                commands.extend(
                    ui.link(label)
                        .on_hover_text("Fly to where it is worst")
                        .clicked()
                        .then_some(Command::Visit(finding.spot(place))),
                );
            }
            (Some(label), None) => drop(ui.strong(label)),
            (None, _) => {}
        }
        ui.label(without_title(finding));
    }
}

/// Returns a finding's message without its first sentence, if that only repeats the title.
fn without_title(finding: &Finding) -> &str {
    finding.message.strip_prefix(&format!("The {}. ", finding.code.label().to_lowercase())).unwrap_or(&finding.message)
}

/// Says why a finding cannot be fixed, or cannot be fixed in the asset's own files.
fn why_not_fixed(ui: &mut Ui, state: &State, finding: &Finding) {
    let reason = match state.offer_for(finding) {
        Some(Offer::Declined(reason)) => Some(format!("It cannot be fixed here, because {reason}.")),
        Some(Offer::Fix(options)) if options.destination == Destination::Export => {
            state.why_only_in_a_copy(finding).map(|reason| format!("Only a copy can be fixed, because {reason}."))
        }
        _ => None,
    };
    reason.into_iter().for_each(|reason| drop(ui.label(RichText::new(reason).italics())));
}

/// Shows a finding's Fix button. It is greyed out while the fix is being verified, and if the fix was declined.
pub fn fix_button(ui: &mut Ui, state: &State, finding: &Finding, commands: &mut Vec<Command>) {
    let why_not = match state.offer_for(finding) {
        Some(Offer::Fix(options)) => return commands.extend(super::preview::fix_button(ui, options)),
        Some(Offer::Pending) => "The fix is being tested on every asset that uses these files".into(),
        Some(Offer::Declined(reason)) => format!("It cannot be fixed here, because {reason}"),
        None => return,
    };
    ui.add_enabled(false, Button::new(super::preview::fix_label())).on_disabled_hover_text(why_not);
}

fn buttons(ui: &mut Ui, state: &State, finding: &Finding, commands: &mut Vec<Command>) {
    fix_button(ui, state, finding, commands);
    let is_somewhere = !finding.places.is_empty() || !finding.marking.is_empty() || finding.view != BestView::Shading;
    if is_somewhere || crate::render::picture::close_up::has_one(finding) {
        let tooltip =
            "Fly to it, in the view where it is most visible. Click again for the next place, and press Esc to go back";
        commands.extend(labelled_button(ui, Icon::Eye, "Show", tooltip, Command::Show(finding.code)));
    }
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        share_menu(ui, Topic::Finding(finding.code), commands)
    });
}
