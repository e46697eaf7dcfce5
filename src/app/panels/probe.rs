//! The figures of the point under the cursor.

use egui::{RichText, Ui};
use glam::Vec3;

use crate::analysis::probe::Probe;
use crate::app::state::State;
use crate::choice::Choice;
use crate::math::degrees_between;

/// The lines of a full probe. The room is kept, so that the panels above do not jump.
const LINES: f32 = 13.0;

pub fn show(ui: &mut Ui, state: &State, probe: Option<&Probe>) {
    let is_pinned = probe.is_some_and(|probe| Some(probe.hit) == state.pinned);
    let is_roomy = ui.ctx().content_rect().height() > 850.0;
    let title = match probe.and_then(|probe| probe.seam) {
        Some(seam) if seam.is_crease => format!("Probe: a crease of {:.0}°, not a seam", seam.degrees),
        Some(seam) => format!("Probe: seam of {:.1}°", seam.degrees),
        None if is_pinned => "Probe: pinned".into(),
        None => "Probe: under the cursor".into(),
    };
    egui::CollapsingHeader::new(title)
        .id_salt(("probe", state.pinned.is_some()))
        .default_open(is_roomy || state.pinned.is_some())
        .show_unindented(ui, |ui| {
            ui.set_min_height(LINES * ui.text_style_height(&egui::TextStyle::Monospace));
            match probe {
                Some(probe) => {
                    ui.add(egui::Label::new(RichText::new(lines(state, probe)).monospace()).extend().selectable(true))
                }
                None => ui.weak("Point at the model or the UV view. Click to pin a point."),
            }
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
    for (surface, decoded) in state.picker.iter().flat_map(|picker| &picker.bases).zip(&probe.decoded[1..]) {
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
