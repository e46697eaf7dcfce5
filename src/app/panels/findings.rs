//! The verdict: findings by severity, and the seams that show.

use egui::{Button, RichText, Ui};

use super::preview::{fix_button, heal_button};
use super::widgets::{action, card, figure_row, hint, materials, primary, section};
use crate::app::command::Command;
use crate::app::fixing::Offer;
use crate::app::state::{State, Tab};
use crate::app::theme::signal;
use crate::diagnosis::surface::marking::BestView;
use crate::diagnosis::{Code, Diagnosis, EngineRow, Finding, Severity, VisibleSeam};
use crate::fix::{Destination, FixOptions};
use crate::model::asset::Note;
use crate::report::wording::reassurance;
use crate::shading::asset::Asset;
use crate::shading::engines::Reader;
use crate::support::choice::Choice;
use crate::support::words::{counted, file_name, listed};

pub fn show(ui: &mut Ui, state: &State, asset: &Asset, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    if let Some(repair) = &state.repair {
        return super::preview::show(ui, diagnosis, repair, commands);
    }
    headline(ui, state, asset, diagnosis, commands);
    super::shipping::verdict(ui, state, commands);
    if let Some(path) =
        asset.notes.iter().find_map(|note| if let Note::LikelyMap(path) = note { Some(path) } else { None })
    {
        let offer = primary(ui, &format!("Use {}", file_name(path))).truncate();
        commands.extend(action(
            ui,
            offer,
            "This image lies nearby, and is named like a normal map",
            Command::open(vec![path.clone()]),
        ));
        ui.add_space(4.0);
    }
    for (number, findings) in diagnosis.causes().iter().enumerate() {
        ui.push_id((number, findings[0].code), |ui| {
            if findings[0].shows() {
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
    if !diagnosis.visible_seams.is_empty() {
        visible_seams(ui, state, asset, diagnosis, commands);
    }
}

fn visible_seams(ui: &mut Ui, state: &State, asset: &Asset, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    section(ui, "Seams that show");
    ui.spacing_mut().item_spacing.y = 1.0;
    for (number, VisibleSeam { seam, cause }) in diagnosis.visible_seams.iter().enumerate() {
        let figure = (format!("{:.0}°", seam.stats.mean), ui.visuals().text_color());
        let row =
            figure_row(ui, state.visit.seam == Some(number), &format!("{}: {cause}", seam.kind.label()), &[figure]);
        let object = &asset.mesh().objects[asset.mesh().object_of_face(seam.place.face)].name;
        let tooltip = format!(
            "Go to its worst edge, of {:.0}°, on {object}. It has {}.",
            seam.stats.worst,
            counted(seam.stats.edges, "edge")
        );
        commands.extend(hint(row, &tooltip, Some(&Command::NextSeam)).clicked().then_some(Command::Visit(seam.spot())));
    }
}

/// The engines that shade a sound asset plainly otherwise. Where there is a problem, that is the reason, and an engine
/// that only expects the other green differs on every asset.
fn engines_that_differ(state: &State, diagnosis: &Diagnosis) -> Vec<&'static str> {
    let least = diagnosis.engines.iter().map(|row| row.from_best).fold(f32::MAX, f32::min);
    let differs = |row: &&EngineRow| {
        row.from_best - least > super::engines::WRONG_DEGREES
            && row.engine.reading.green == state.reader().reading.green
    };
    let is_sound = diagnosis.problems().next().is_none();
    diagnosis.engines.iter().filter(|_| is_sound).filter(differs).map(|row| row.engine.label).collect()
}

fn headline(ui: &mut Ui, state: &State, asset: &Asset, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    let (worst, seams) = (diagnosis.problems().next().map(|finding| finding.severity), diagnosis.seams.open);
    let count = diagnosis.causes().iter().filter(|findings| findings[0].shows()).count();
    let (text, color) = match count {
        0 if asset.maps.is_empty() => ("No normal map yet".into(), ui.visuals().text_color()),
        0 if state.shipped().is_some_and(|shipped| shipped.damage.is_some()) => {
            ("A problem as shipped".into(), signal(ui, Some(Severity::Warning)))
        }
        0 => ("No problems found".into(), signal(ui, None)),
        _ => (counted(count, "problem"), signal(ui, worst)),
    };
    ui.heading(RichText::new(text).color(color));
    let title = state.reader().title(state.has_tangents());
    let has_creases = diagnosis.seams.all.edges > seams.edges;
    let beyond = diagnosis
        .step_beyond_the_figures()
        .map(|(degrees, place)| format!("{title}: a step of {degrees:.1}° {place}."));
    ui.weak(beyond.unwrap_or_else(|| match seams.edges {
        _ if asset.maps.is_empty() => "Drop a normal map on the window.".into(),
        _ if asset.is_preview_mesh => "The map alone. Drop its mesh to check the seams.".into(),
        0 if has_creases => format!("{title}: only creases, and no seams."),
        0 => format!("{title}: the mesh has no seams."),
        _ if has_creases => format!("{title}: seams {:.1}°, creases left out.", seams.mean),
        _ => format!("{title}: seams {:.1}°.", seams.mean),
    }));
    if let Some(sentence) = reassurance(diagnosis).filter(|_| !asset.maps.is_empty()) {
        ui.weak(sentence);
    }
    if let Some((_, before)) =
        state.subject.before_reload.filter(|(reading, _)| *reading == state.reader().reading && seams.edges > 0)
    {
        let color = if seams.mean > before + 0.05 { signal(ui, Some(Severity::Warning)) } else { signal(ui, None) };
        ui.colored_label(color, format!("Since the last change: seams {before:.1}° → {:.1}°", seams.mean));
    }
    let off = engines_that_differ(state, diagnosis);
    if !off.is_empty() {
        let link =
            ui.link(format!("Looks different in {}", listed(&off, 2))).on_hover_text("Open the table of engines");
        commands.extend(link.clicked().then_some(Command::SetTab(Tab::Engines)));
    }
    if let Some(summary) = super::textures::summary(state) {
        commands.extend(
            ui.link(summary)
                .on_hover_text("Open the list of textures")
                .clicked()
                .then_some(Command::SetTab(Tab::Textures)),
        );
    }
    // With many cards, the list of seams is far down.
    if count > 1 && !diagnosis.visible_seams.is_empty() {
        commands.extend(
            hint(ui.link("Go to the worst seam"), "Again for the next one", Some(&Command::NextSeam))
                .clicked()
                .then_some(Command::NextSeam),
        );
    }
    ui.add_space(4.0);
}

/// One cause. Its first finding has the largest effect.
fn problem(ui: &mut Ui, state: &State, asset: &Asset, findings: &[&Finding], commands: &mut Vec<Command>) {
    let finding = findings[0];
    let title = RichText::new(finding.heading()).size(14.0).color(signal(ui, Some(finding.severity)));
    let title = match finding.places.first() {
        Some(&place) if !asset.is_preview_mesh => {
            let response = ui.add(Button::new(title).frame(false).wrap());
            commands.extend(response.clicked().then_some(Command::Visit(finding.spot(place))));
            response
        }
        _ => ui.label(title),
    };
    title.on_hover_text(format!(
        "{}: {}. {}.",
        finding.severity.label(),
        finding.code.name(),
        finding.certainty.hint()
    ));
    materials(ui, asset, findings);
    ui.label(without_title(finding));
    super::close_up::show(ui, state, finding, commands);
    why_not_fixed(ui, state, finding);
    ui.horizontal_wrapped(|ui| buttons(ui, state, finding, commands));
    egui::CollapsingHeader::new(RichText::new("What to do").weak())
        .default_open(!finding.has_a_fix())
        .show_unindented(ui, |ui| ui.weak(&finding.fix));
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
        ui.weak(&findings[0].fix);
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

/// The title has said the first sentence already.
fn without_title(finding: &Finding) -> &str {
    finding.message.strip_prefix(&format!("The {}. ", finding.code.label().to_lowercase())).unwrap_or(&finding.message)
}

/// Says why a finding gets no fix, or none in the asset's own files.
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

fn buttons(ui: &mut Ui, state: &State, finding: &Finding, commands: &mut Vec<Command>) {
    commands.extend(match state.offer_for(finding) {
        _ if finding.code == Code::VisibleSeam => heal_button(ui, FixOptions::default()),
        Some(Offer::Pending) => {
            ui.add_enabled(false, Button::new("Testing the fix…"))
                .on_disabled_hover_text("It is first tried on all that uses these files");
            None
        }
        Some(Offer::Fix(options)) => fix_button(ui, options, state.why_only_in_a_copy(finding).is_some()),
        Some(Offer::Declined(_)) | None => None,
    });
    if let Some(reading) = finding.preview {
        commands.extend(action(
            ui,
            Button::new("Preview"),
            "Show the suggested setting beside the current one",
            Command::ShowBeside(Reader::from(reading)),
        ));
    }
    if !finding.marking.is_empty() || finding.view != BestView::Shading {
        let is_shown = state.visit.spotlight.as_ref().is_some_and(|spotlight| spotlight.code == finding.code);
        commands.extend(action(
            ui,
            Button::new("Show").selected(is_shown),
            "Mark it on the model, in the view that shows it best; again to go back",
            Command::Spotlight((!is_shown).then_some(finding.code)),
        ));
    }
    // Each click goes on to the next place.
    let visited =
        finding.places.iter().position(|place| state.visit.pinned.is_some_and(|pin| pin.position == place.position));
    if let Some(&place) = finding.places.get(visited.map_or(0, |last| (last + 1) % finding.places.len())) {
        commands.extend(action(
            ui,
            Button::new(if visited.is_some() { "Next place" } else { "Go there" }),
            "Fly to where it is worst",
            Command::Visit(finding.spot(place)),
        ));
    }
}
