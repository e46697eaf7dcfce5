//! The left panel: what is shown, and how.

use egui::{Button, ComboBox, Grid, Slider, Ui, vec2};

use super::widgets::{hint, section};
use super::{advanced, outline};
use crate::app::command::Command;
use crate::app::state::State;
use crate::render::{Compare, Environment, Look, Overlay, Sky, View};
use crate::shading::reading::Green;
use crate::support::choice::Choice;

const EVERYDAY: [Overlay; 8] = [
    Overlay::Problems,
    Overlay::Angles,
    Overlay::Seams,
    Overlay::Creases,
    Overlay::Splits,
    Overlay::Handedness,
    Overlay::Axes,
    Overlay::Wireframe,
];

/// `height` is the panel's. The list of materials takes what the controls leave of it.
pub fn show(ui: &mut Ui, state: &State, height: f32, commands: &mut Vec<Command>) {
    let (mut look, id) = (state.viewport.look.clone(), egui::Id::unique("height of the controls"));
    if let Some(asset) = state.asset().filter(|asset| !asset.is_preview_mesh) {
        let controls: f32 = ui.data(|data| data.get_temp(id)).unwrap_or(height);
        outline::show(ui, state, asset, ui.cursor().top() + height - controls, &mut look, commands);
    }
    let top = ui.cursor().top();
    views(ui, &mut look);
    if look.view == View::Material && look.compare != Compare::Difference {
        lighting(ui, &mut look);
    }
    overlays(ui, &mut look);
    normal_map(ui, state, &mut look, commands);
    let controls = ui.cursor().top() - top + 4.0;
    ui.data_mut(|data| data.insert_temp(id, controls));
    commands.extend((look != state.viewport.look).then(|| Command::SetLook(look.into())));
}

fn normal_map(ui: &mut Ui, state: &State, look: &mut Look, commands: &mut Vec<Command>) {
    section(ui, "Normal map");
    hint(
        ui.checkbox(&mut look.map_on, "Apply the map"),
        "Untick to see the mesh's own normals",
        Some(&Command::ToggleMap),
    );
    Grid::new("map").num_columns(2).min_col_width(52.0).show(ui, |ui| {
        slider(
            ui,
            "Strength",
            Slider::new(&mut look.strength, 0.0..=2.0).fixed_decimals(2),
            "Multiplies X and Y in the picture. The figures stay those of the asset",
        );
        ui.label("Green");
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for &green in Green::ALL {
                let is_current = green == state.reader().reading.green;
                let clicked =
                    hint(ui.selectable_label(is_current, green.label()), green.hint(), Some(&Command::FlipGreen))
                        .clicked();
                commands.extend((clicked && !is_current).then_some(Command::FlipGreen));
            }
        });
    });
    ui.add_space(4.0);
    ui.collapsing("Advanced", |ui| advanced::show(ui, state, commands));
}

fn lighting(ui: &mut Ui, look: &mut Look) {
    Grid::new("lighting").num_columns(2).min_col_width(52.0).show(ui, |ui| {
        let name = ui.label("Light");
        let skies = ComboBox::from_id_salt("environment")
            .width(140.0)
            .truncate()
            .selected_text(look.environment.label().to_owned());
        let skies = skies.show_ui(ui, |ui| {
            for &sky in Sky::ALL {
                if ui
                    .selectable_value(&mut look.environment, Environment::BuiltIn(sky), sky.label())
                    .on_hover_text(sky.hint())
                    .clicked()
                {
                    ui.close();
                }
            }
            ui.weak("Or drop an HDR or EXR panorama");
        });
        skies.response.labelled_by(name.id).on_hover_text("What lights the model. The ball in the view turns it");
        ui.end_row();
        slider(ui, "Exposure", Slider::new(&mut look.exposure, -4.0..=4.0).fixed_decimals(1), "In stops");
    });
}

/// One row of a grid.
fn slider(ui: &mut Ui, label: &str, slider: Slider, tooltip: &str) {
    let name = ui.label(label);
    ui.add(slider).labelled_by(name.id).on_hover_text(tooltip);
    ui.end_row();
}

fn views(ui: &mut Ui, look: &mut Look) {
    section(ui, "View");
    let width = (ui.available_width() - 8.0) / 2.0;
    Grid::new("views").spacing(vec2(2.0, 1.0)).show(ui, |ui| {
        for pair in View::ALL.chunks(2) {
            for &view in pair {
                let button = Button::selectable(look.view == view && look.compare != Compare::Difference, view.label())
                    .right_text("")
                    .min_size(vec2(width, 0.0));
                if hint(
                    ui.add_enabled(look.compare != Compare::Difference, button),
                    view.hint(),
                    Some(&Command::NextView),
                )
                .clicked()
                {
                    look.view = view;
                }
            }
            ui.end_row();
        }
    });
    if look.compare == Compare::Difference {
        let range =
            Slider::new(&mut look.difference_degrees, 1.0..=90.0).logarithmic(true).fixed_decimals(0).suffix("°");
        Grid::new("range")
            .min_col_width(52.0)
            .show(ui, |ui| slider(ui, "Scale", range, "The difference that gets the brightest colour"));
    }
}

fn overlays(ui: &mut Ui, look: &mut Look) {
    section(ui, "Overlays");
    checkboxes(ui, look, &EVERYDAY);
    if look.overlays.contains(&Overlay::Angles) {
        let threshold = Slider::new(&mut look.threshold, 0.0..=30.0)
            .logarithmic(true)
            .smallest_positive(0.2)
            .fixed_decimals(1)
            .suffix("°");
        Grid::new("threshold")
            .min_col_width(52.0)
            .show(ui, |ui| slider(ui, "Above", threshold, "Edges with a smaller seam angle are not drawn"));
    }
    let others: Vec<Overlay> = Overlay::ALL.iter().copied().filter(|overlay| !EVERYDAY.contains(overlay)).collect();
    egui::CollapsingHeader::new("More overlays").show_unindented(ui, |ui| checkboxes(ui, look, &others));
}

/// In two columns.
fn checkboxes(ui: &mut Ui, look: &mut Look, overlays: &[Overlay]) {
    Grid::new(overlays[0]).spacing(vec2(2.0, 1.0)).min_col_width((ui.available_width() - 8.0) / 2.0).show(ui, |ui| {
        for pair in overlays.chunks(2) {
            for &overlay in pair {
                let mut is_on = look.overlays.contains(&overlay);
                let checkbox = hint(
                    ui.checkbox(&mut is_on, overlay.label()),
                    overlay.hint(),
                    Some(&Command::ToggleOverlay(overlay)),
                );
                if checkbox.changed() && !look.overlays.remove(&overlay) {
                    look.overlays.insert(overlay);
                }
            }
            ui.end_row();
        }
    });
}
