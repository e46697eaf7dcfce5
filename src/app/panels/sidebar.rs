//! The left panel: what is shown, and how.

use egui::{Button, ComboBox, Grid, Slider, Ui, vec2};

use super::widgets::{hint, section};
use super::{advanced, outline};
use crate::app::command::Command;
use crate::app::state::State;
use crate::render::{Compare, Environment, Look, Overlay, Sky, View};
use crate::shading::settings::Green;
use crate::support::choice::Choice;

const EVERYDAY: [Overlay; 5] =
    [Overlay::Problems, Overlay::Wireframe, Overlay::Splits, Overlay::Handedness, Overlay::Axes];
const RARE: [Overlay; 4] = [Overlay::Shear, Overlay::Stretch, Overlay::Diagonals, Overlay::Stored];
const HEIGHT_OF_CONTROLS: f32 = 530.0;
pub const ADVANCED: &str = "Show statistics, rare overlays, and every shading setting of the selected pane";

/// Shows the panel, whose height is `height`. The list of materials takes the space that the controls leave.
pub fn show(ui: &mut Ui, state: &State, height: f32, commands: &mut Vec<Command>) {
    let (mut look, top) = (state.viewport.look.clone(), ui.cursor().top());
    super::pose::show(ui, state, commands);
    // The list's height depends only on the panel's, so the controls below it stay where they are.
    if let Some(asset) = state.asset().filter(|asset| !asset.is_preview_mesh) {
        outline::show(ui, state, asset, top + height - HEIGHT_OF_CONTROLS, &mut look, commands);
    }
    views(ui, &mut look);
    overlays(ui, &mut look);
    normal_map(ui, state, &mut look, commands);
    ui.add_space(6.0);
    let mut is_advanced = state.settings.advanced;
    commands.extend(
        ui.checkbox(&mut is_advanced, "Advanced").on_hover_text(ADVANCED).changed().then_some(Command::ToggleAdvanced),
    );
    if is_advanced {
        section(ui, "More overlays");
        checkboxes(ui, &mut look, &RARE);
        section(ui, "The selected pane");
        advanced::show(ui, state, commands);
    }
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
            "Multiplies the map's X and Y in the picture only. The measurements do not change",
        );
        ui.label("Green");
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for &green in Green::ALL {
                let is_current = green == state.profile().shading.green;
                let clicked =
                    hint(ui.selectable_label(is_current, green.label()), green.hint(), Some(&Command::FlipGreen))
                        .clicked();
                commands.extend((clicked && !is_current).then_some(Command::FlipGreen));
            }
        });
    });
}

fn lighting(ui: &mut Ui, look: &mut Look) {
    Grid::new("lighting").num_columns(2).min_col_width(52.0).show(ui, |ui| {
        let name = ui.label("Light");
        let skies = ComboBox::from_id_salt("environment")
            .width(120.0)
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
        slider(
            ui,
            "Exposure",
            Slider::new(&mut look.exposure, -4.0..=4.0).fixed_decimals(1),
            "The brightness of the picture, in stops",
        );
    });
}

/// Shows a labelled slider as one row of a grid.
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
    // The difference scale and the lighting controls share one space, since only one of them applies at a time.
    ui.scope(|ui| {
        ui.set_min_height(46.0);
        if look.compare == Compare::Difference {
            let range =
                Slider::new(&mut look.difference_degrees, 1.0..=90.0).logarithmic(true).fixed_decimals(0).suffix("°");
            Grid::new("range")
                .min_col_width(52.0)
                .show(ui, |ui| slider(ui, "Scale", range, "The difference that gets the brightest colour"));
        } else {
            ui.add_enabled_ui(look.view == View::Material, |ui| lighting(ui, look));
        }
    });
}

fn overlays(ui: &mut Ui, look: &mut Look) {
    section(ui, "Overlays");
    seams(ui, look);
    checkboxes(ui, look, &EVERYDAY);
    Grid::new("thresholds").min_col_width(52.0).show(ui, |ui| {
        let thresholds = [
            ("Seams over", Overlay::Angles, &mut look.threshold, 30.0, "Seams with a smaller angle are not drawn"),
            (
                "Splits over",
                Overlay::Splits,
                &mut look.split_threshold,
                180.0,
                "Tangent splits of a smaller angle are not drawn",
            ),
        ];
        for (label, overlay, value, most, tooltip) in thresholds {
            let (is_on, control) = (look.overlays.contains(&overlay), Slider::new(value, 0.0..=most).logarithmic(true));
            let name = ui.add_enabled(is_on, egui::Label::new(label));
            let control = control.smallest_positive(0.5).fixed_decimals(0).suffix("°");
            ui.add_enabled(is_on, control).labelled_by(name.id).on_hover_text(tooltip);
            ui.end_row();
        }
    });
}

fn seams(ui: &mut Ui, look: &mut Look) {
    let current = Overlay::OF_SEAMS.into_iter().find(|overlay| look.overlays.contains(overlay));
    let shown = current.unwrap_or(Overlay::Seams);
    ui.horizontal(|ui| {
        let tooltip = "UV seams, mirror lines and hard edges";
        let checkbox = ui.checkbox(&mut current.is_some(), "Seams").accessible_name("Show seams");
        if hint(checkbox, tooltip, Some(&Command::ToggleOverlay(shown))).changed() {
            look.toggle(shown);
        }
        let label = |overlay: Overlay| format!("by {}", overlay.label().to_lowercase());
        let menu =
            ComboBox::from_id_salt("colour of seams").width(126.0).selected_text(label(shown)).show_ui(ui, |ui| {
                for overlay in Overlay::OF_SEAMS {
                    let is_current = current == Some(overlay);
                    if ui.selectable_label(is_current, label(overlay)).on_hover_text(overlay.hint()).clicked()
                        && !is_current
                    {
                        look.toggle(overlay);
                    }
                }
            });
        menu.response.accessible_name("Colour seams by");
    });
}

/// Shows a checkbox for each overlay, in two columns.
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
                if checkbox.changed() {
                    look.toggle(overlay);
                }
            }
            ui.end_row();
        }
    });
}
