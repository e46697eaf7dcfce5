//! Every part of the active pane's reading, one by one.

use egui::{ComboBox, Grid, Ui};

use super::widgets::choice_row;
use crate::app::command::Command;
use crate::app::state::State;
use crate::model::normal_map::Encoding;
use crate::shading::engines::Reader;
use crate::shading::reading::{Basis, Reading};
use crate::support::choice::Choice;

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let (reader, mut reading) = (state.reader(), state.reader().reading);
    let basis = reading.resolved(state.has_tangents()).basis;
    Grid::new("parts").num_columns(2).max_col_width(112.0).show(ui, |ui| {
        encoding(ui, state, commands);
        if reading.with_basis(basis).has_bitangent_rule() {
            choice_row(ui, "Bitangent", &mut reading.bitangent);
        }
        if basis != Basis::Derivative {
            choice_row(ui, "Frame per pixel", &mut reading.pixel_frame);
        }
        choice_row(ui, "Z (blue)", &mut reading.z);
        choice_row(ui, "Colour to vector", &mut reading.unpack);
        choice_row(ui, "Tangent precision", &mut reading.frame_bits);
        if basis == Basis::Mikktspace {
            choice_row(ui, "Face weighting", &mut reading.weights);
        }
        choice_row(ui, "Quad diagonal", &mut reading.diagonal);
        choice_row(ui, "Object scale", &mut reading.nodes.transform);
        choice_row(ui, "Strength rule", &mut reading.strength);
        choice_row(ui, "Back faces", &mut reading.back_face);
    });
    let Reading {
        shared_scale, old_indices, crytek_normals, crytek_orthogonal, crytek_compact, nodes, raw_uvs, ..
    } = &mut reading;
    let switches = [
        (
            basis == Basis::Derivative,
            shared_scale,
            "Scale T and B together",
            "T and B are scaled together, as in three.js and Babylon.js",
        ),
        (
            matches!(basis, Basis::Mikktspace | Basis::Averaged),
            old_indices,
            "Never split vertices",
            "Each of the file's vertices keeps one tangent, even on a mirror line, as in Godot and Bevy",
        ),
        (
            basis == Basis::Crytek,
            crytek_normals,
            "Recompute the normals",
            "Angle-weighted normals in place of the mesh's",
        ),
        (
            basis == Basis::Crytek,
            crytek_orthogonal,
            "Make T and B perpendicular",
            "Re-orthogonalise, which loses the shear",
        ),
        (
            basis == Basis::Crytek,
            crytek_compact,
            "Rebuild the normal from T and B",
            "Compact storage: the normal is not stored",
        ),
        (
            basis != Basis::Derivative && nodes.transform.is_per_vertex(basis),
            &mut nodes.ignores_mirroring,
            "Ignore negative scale",
            "The bitangent keeps its sign on a node with negative scale, which turns green over there",
        ),
        (
            !matches!(basis, Basis::Derivative | Basis::File),
            raw_uvs,
            "Ignore the texture transform",
            "Tangents are generated from the UVs as they are stored, so they do not turn with the map",
        ),
    ];
    for (_, value, label, tooltip) in switches.into_iter().filter(|(applies, ..)| *applies) {
        ui.checkbox(value, label).on_hover_text(tooltip);
    }
    let plain = reader.engine.map_or(
        Reading { prefers_file: reading.prefers_file, ..Reading::of(reading.basis).with_green(reading.green) },
        |engine| engine.reading,
    );
    if ui
        .add_enabled(reading != plain, egui::Button::new("Reset"))
        .on_hover_text("Back to the plain tangent space, or the engine's preset")
        .clicked()
    {
        reading = plain;
    }
    commands.extend((reading != reader.reading).then_some(Command::SetReader(Reader { reading, ..reader })));
}

fn encoding(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let current = state.subject.document.as_ref().and_then(|document| document.request.encoding);
    let (name, mut chosen) = (ui.label("Encoding"), current);
    let combo = ComboBox::from_id_salt("encoding")
        .width(116.0)
        .selected_text(current.map_or("Detected", Choice::label))
        .show_ui(ui, |ui| {
            ui.selectable_value(&mut chosen, None, "Detected");
            for &encoding in Encoding::ALL {
                ui.selectable_value(&mut chosen, Some(encoding), encoding.label()).on_hover_text(encoding.hint());
            }
            if chosen != current {
                ui.close();
            }
        });
    combo.response.labelled_by(name.id).on_hover_text("How the map's colours become vectors");
    ui.end_row();
    commands.extend((chosen != current).then_some(Command::SetEncoding(chosen)));
}
