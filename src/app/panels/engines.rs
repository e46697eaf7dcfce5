//! The Engines tab, and the number of vertices that each tangent space needs.

use egui::{Button, Ui};

use super::widgets::{action, card, section};
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::{Diagnosis, EngineRow, Severity, by_cause};
use crate::shading::engines::EngineProfile;
use crate::support::choice::Choice;
use crate::support::words::grouped;

/// Shading is clearly wrong if it differs from that of the best shading settings by this many degrees on average.
pub const WRONG_DEGREES: f32 = 3.0;

pub fn show(ui: &mut Ui, state: &State, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    if diagnosis.engines.is_empty() {
        ui.weak("Engines are compared once there is a mesh with a normal map.");
    } else {
        ui.weak("Engines that are right, or wrong for the same reason, share a card. Click one to see it beside the target.");
        ui.add_space(6.0);
    }
    for group in groups(diagnosis, state.target_profile()) {
        let row = group[0];
        let (meaning, severity) = meaning_of(row);
        let degrees = group.iter().map(|row| row.from_best).fold(0.0, f32::max);
        let name = |row: &&EngineRow| {
            let is_the_target = state.target_profile().engine == Some(row.engine);
            format!(
                "{}{}{}",
                row.engine.label,
                if row.engine.approximate { " *" } else { "" },
                if is_the_target { " (target)" } else { "" }
            )
        };
        card(ui, signal(ui, severity), |ui| {
            ui.colored_label(signal(ui, severity), format!("{meaning}: up to {degrees:.1}° off on average"));
            ui.horizontal_wrapped(|ui| {
                for row in &group {
                    let tooltip = format!("Open {} beside the target", row.engine.title());
                    commands.extend(action(
                        ui,
                        Button::new(name(row)).small(),
                        &tooltip,
                        Command::ShowBeside(EngineProfile::of(row.engine)),
                    ));
                }
            });
            row.reasons.iter().for_each(|reason| drop(ui.weak(*reason)));
            if state.settings.advanced {
                ui.weak(format!(
                    "In {}, the seams average {:.1}°, and the worst edge has {:.1}°.",
                    row.engine.label, row.seams.open.mean, row.seams.open.worst
                ));
            }
        });
    }
    if !diagnosis.engines.is_empty() {
        ui.small("* This preset is approximate.");
    }
    if let Some(spaces) = &diagnosis.stored_tangents {
        ui.weak(crate::diagnosis::surface::frames::matches_in_words(spaces));
    }
    if state.settings.advanced && !diagnosis.vertex_counts.is_empty() {
        section(ui, "Vertices that each tangent space needs");
        egui::Grid::new("vertices").min_col_width(90.0).spacing([6.0, 0.0]).show(ui, |ui| {
            for (tangent_space, count) in &diagnosis.vertex_counts {
                ui.label(tangent_space.label());
                ui.label(grouped(count));
                ui.end_row();
            }
        });
    }
}

fn meaning_of(row: &EngineRow) -> (&'static str, Option<Severity>) {
    match row.from_best {
        WRONG_DEGREES.. => ("Plainly wrong", Some(Severity::Error)),
        1.0.. => ("Slightly wrong", Some(Severity::Warning)),
        _ => ("Correct", None),
    }
}

/// Groups the engines that have the same rating for the same reasons. The target's group comes first, and then the
/// others from best to worst.
fn groups(diagnosis: &Diagnosis, target: EngineProfile) -> Vec<Vec<&EngineRow>> {
    let mut rows = Vec::from_iter(&diagnosis.engines);
    rows.sort_by_key(|row| (Some(row.engine) != target.engine, (10.0 * row.from_best).round() as i32));
    let groups = by_cause(&rows, |row| (meaning_of(row), row.reasons.clone()));
    groups.into_iter().map(|group| group.into_iter().copied().collect()).collect()
}
