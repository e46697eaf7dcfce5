//! The point under the cursor: how it leans, and behind a click all its figures.

use egui::{RichText, Ui};
use glam::Vec3;

use super::lean;
use crate::app::state::State;
use crate::diagnosis::probe::Probe;
use crate::support::choice::Choice;
use crate::support::math::degrees_between;

/// The lines of a full probe. The room is kept, so that the panels above do not jump.
const LINES: f32 = 13.0;
const SUMMARY_HEIGHT: f32 = 78.0;

pub fn show(ui: &mut Ui, state: &State, probe: Option<&Probe>) {
    let is_pinned = probe.is_some_and(|probe| Some(probe.hit) == state.visit.pinned);
    let is_roomy = ui.ctx().content_rect().height() > 850.0;
    let title = match probe.and_then(|probe| probe.seam) {
        Some(seam) if seam.is_crease => format!("Probe: a crease of {:.0}°, not a seam", seam.degrees),
        Some(seam) => format!("Probe: seam of {:.1}°", seam.degrees),
        None if is_pinned => "Probe: pinned".into(),
        None => "Probe: under the cursor".into(),
    };
    egui::CollapsingHeader::new(title)
        .id_salt(("probe", state.visit.pinned.is_some()))
        .default_open(is_roomy || state.visit.pinned.is_some())
        .show_unindented(ui, |ui| {
            ui.scope(|ui| {
                ui.set_min_height(SUMMARY_HEIGHT);
                match probe {
                    Some(probe) => summary(ui, state, probe),
                    None => drop(ui.weak("Point at the model or the UV view. Click to pin a point.")),
                }
            });
            egui::CollapsingHeader::new(RichText::new("Numbers").weak()).id_salt("numbers").show_unindented(ui, |ui| {
                ui.set_min_height(LINES * ui.text_style_height(&egui::TextStyle::Monospace));
                let text = probe.map(|probe| lines(state, probe)).unwrap_or_default();
                ui.add(egui::Label::new(RichText::new(text).monospace()).extend().selectable(true));
            });
        });
}

fn summary(ui: &mut Ui, state: &State, probe: &Probe) {
    let leans = lean::of(probe, &state.viewport.camera);
    ui.horizontal_top(|ui| {
        lean::dial(ui, &leans);
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for lean in &leans {
                let color = if ui.visuals().dark_mode {
                    lean.color
                } else {
                    lean.color.lerp_to_gamma(egui::Color32::BLACK, 0.4)
                };
                ui.add(egui::Label::new(RichText::new(lean.in_words()).color(color)).truncate());
            }
            ui.weak(match probe.seam {
                Some(seam) if seam.is_crease => "The faces fold here on purpose.".into(),
                Some(seam) => format!("They are {:.1}° apart.", seam.degrees),
                None if probe.texel.is_none() => "There is no normal map here.".into(),
                None => String::from("No seam runs here."),
            });
            let asset = state
                .shown
                .panes
                .get(state.active_pane())
                .map(|pane| &pane.asset)
                .filter(|asset| !asset.is_preview_mesh);
            if let Some(asset) = asset {
                let mirrored = if probe.decoded[0].is_mirrored { "Mirrored UVs on " } else { "On " };
                ui.add(
                    egui::Label::new(
                        RichText::new(format!("{mirrored}{}", asset.material_of(probe.hit.face).name)).small().weak(),
                    )
                    .truncate(),
                );
            }
        });
    });
}

fn lines(state: &State, probe: &Probe) -> String {
    let vector = |label: &str, v: Vec3| format!("{label:<11}{:+.3} {:+.3} {:+.3}", v.x, v.y, v.z);
    let own = probe.decoded[0];
    let mut lines = vec![format!(
        "UV {:.4} {:.4}, {}",
        probe.uv.x,
        probe.uv.y,
        if own.is_mirrored { "mirrored (-1)" } else { "not mirrored" }
    )];
    lines.extend(probe.texel.map(|(at, texel)| vector(&format!("{},{}", at.x, at.y), texel) + " texel"));
    lines.extend(
        [
            ("Tangent", own.frame.x_axis),
            ("Bitangent", own.frame.y_axis),
            ("Normal", own.frame.z_axis),
            ("Shading", own.normal),
        ]
        .map(|(label, v)| vector(label, v)),
    );
    for (surface, decoded) in state.shown.picker.iter().flat_map(|picker| &picker.bases).zip(&probe.decoded[1..]) {
        lines.push(format!(
            "{} {:5.1}°",
            vector(surface.reading.basis.name(), decoded.normal),
            degrees_between(decoded.normal, own.normal)
        ));
    }
    if let Some(seam) = probe.seam {
        lines.extend([
            vector("This side", seam.normals[0]),
            format!("{} {:5.1}°", vector("Other side", seam.normals[1]), seam.degrees),
        ]);
    }
    lines.join("\n")
}
