//! The Engines table, and the vertices that each basis needs.

use egui::Ui;

use super::widgets::{figure_row, figure_titles, remark, section};
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::signal;
use crate::diagnosis::{Diagnosis, Severity};
use crate::shading::engines::Reader;
use crate::support::choice::Choice;
use crate::support::words::grouped;

/// Shading that is this far from the best reading, on average, is plainly wrong.
pub const WRONG_DEGREES: f32 = 3.0;

pub fn show(ui: &mut Ui, state: &State, diagnosis: &Diagnosis, commands: &mut Vec<Command>) {
    ui.spacing_mut().item_spacing.y = 1.0;
    if diagnosis.engines.is_empty() {
        ui.weak("Engines are compared once there is a mesh with a normal map.");
    } else {
        ui.weak("The mean and worst seam in each engine, without creases, and how far off its shading is from the best reading. Click one to see it beside this view.");
        ui.add_space(6.0);
        figure_titles(ui, &["seam", "worst", "off by"]);
    }
    for row in &diagnosis.engines {
        let verdict = [(WRONG_DEGREES, Severity::Error), (1.0, Severity::Warning)]
            .into_iter()
            .find(|(least, _)| row.from_best > *least)
            .map(|(_, severity)| severity);
        let (text, is_open) = (
            ui.visuals().text_color(),
            state.visible_readers().into_iter().any(|reader| state.readers.get(reader).engine == Some(row.engine)),
        );
        let figures = [(row.seams.open.mean, text), (row.seams.open.worst, text), (row.from_best, signal(ui, verdict))]
            .map(|(degrees, color)| (format!("{degrees:.1}°"), color));
        let name = format!("{}{}", row.engine.label, if row.engine.approximate { " *" } else { "" });
        let clicked = figure_row(ui, is_open, &name, &figures)
            .on_hover_text(format!("Open {} beside this view", row.engine.title()))
            .clicked();
        commands.extend(clicked.then_some(Command::ShowBeside(Reader::of(row.engine))));
        if !row.reasons.is_empty() {
            remark(ui, &row.reasons.join(" "));
        }
    }
    if !diagnosis.engines.is_empty() {
        ui.small("* approximate");
    }
    if !diagnosis.vertex_counts.is_empty() {
        section(ui, "Vertices after welding");
        egui::Grid::new("vertices").min_col_width(90.0).spacing([6.0, 0.0]).show(ui, |ui| {
            for (basis, count) in &diagnosis.vertex_counts {
                ui.label(basis.label());
                ui.label(grouped(count));
                ui.end_row();
            }
        });
    }
}
