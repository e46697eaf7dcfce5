//! The controls for each of the selected pane's shading settings.

use egui::{ComboBox, Grid, Ui};

use super::widgets::choice_row;
use crate::app::command::Command;
use crate::app::state::State;
use crate::model::normal_map::Encoding;
use crate::shading::engines::EngineProfile;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::choice::Choice;

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let (profile, mut shading) = (state.profile(), state.profile().shading);
    let tangent_space = shading.resolved(state.has_tangents()).tangent_space;
    Grid::new("parts").num_columns(2).max_col_width(112.0).show(ui, |ui| {
        encoding(ui, state, commands);
        if shading.with_tangent_space(tangent_space).has_bitangent_rule() {
            choice_row(ui, "Bitangent", &mut shading.bitangent);
        }
        if tangent_space != TangentSpace::Derivative {
            choice_row(ui, "Frame per pixel", &mut shading.pixel_frame);
        }
        choice_row(ui, "Z (blue)", &mut shading.z);
        choice_row(ui, "Colour to vector", &mut shading.unpack);
        choice_row(ui, "Tangent precision", &mut shading.frame_bits);
        if tangent_space == TangentSpace::Mikktspace {
            choice_row(ui, "Face weighting", &mut shading.weights);
        }
        choice_row(ui, "Quad diagonal", &mut shading.diagonal);
        choice_row(ui, "Object scale", &mut shading.nodes.transform);
        choice_row(ui, "Strength rule", &mut shading.strength);
        choice_row(ui, "Back faces", &mut shading.back_face);
    });
    let ShadingSettings {
        shared_scale,
        old_indices,
        crytek_normals,
        crytek_orthogonal,
        crytek_compact,
        nodes,
        raw_uvs,
        ..
    } = &mut shading;
    let switches = [
        (
            tangent_space == TangentSpace::Derivative,
            shared_scale,
            "Scale T and B together",
            "T and B are scaled together, as in three.js and Babylon.js",
        ),
        (
            matches!(tangent_space, TangentSpace::Mikktspace | TangentSpace::Averaged),
            old_indices,
            "Never split vertices",
            "Each of the file's vertices keeps one tangent, even on a mirror line, as in Godot and Bevy",
        ),
        (
            tangent_space == TangentSpace::Crytek,
            crytek_normals,
            "Recompute the normals",
            "Use angle-weighted normals in place of the mesh's own normals",
        ),
        (
            tangent_space == TangentSpace::Crytek,
            crytek_orthogonal,
            "Make T and B perpendicular",
            "Re-orthogonalise the tangent frame, which removes its shear",
        ),
        (
            tangent_space == TangentSpace::Crytek,
            crytek_compact,
            "Rebuild the normal from T and B",
            "Compact storage: the normal is not stored",
        ),
        (
            tangent_space != TangentSpace::Derivative && nodes.transform.is_per_vertex(tangent_space),
            &mut nodes.ignores_mirroring,
            "Ignore negative scale",
            "The bitangent keeps its sign on a node with negative scale, which inverts the green channel on that node",
        ),
        (
            !matches!(tangent_space, TangentSpace::Derivative | TangentSpace::File),
            raw_uvs,
            "Ignore the texture transform",
            "Tangents are generated from the UVs as they are stored, so they do not turn with the map",
        ),
    ];
    for (_, value, label, tooltip) in switches.into_iter().filter(|(applies, ..)| *applies) {
        ui.checkbox(value, label).on_hover_text(tooltip);
    }
    let defaults = profile.engine.map_or(
        ShadingSettings {
            prefers_file: shading.prefers_file,
            ..ShadingSettings::of(shading.tangent_space).with_green(shading.green)
        },
        |engine| engine.shading,
    );
    if ui
        .add_enabled(shading != defaults, egui::Button::new("Reset"))
        .on_hover_text("Go back to the default settings of the tangent space, or to the engine's preset")
        .clicked()
    {
        shading = defaults;
    }
    commands.extend((shading != profile.shading).then_some(Command::SetProfile(EngineProfile { shading, ..profile })));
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
