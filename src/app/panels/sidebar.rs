//! The left panel: what is shown, and how.

use egui::{Button, Grid, Slider, Ui, vec2};

use super::widgets::{hint, section};
use super::{advanced, outline};
use crate::app::command::Command;
use crate::app::state::State;
use crate::choice::Choice;
use crate::reading::Green;
use crate::render::{Compare, Look, Overlay, View};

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

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let mut look = state.look.clone();
    if let Some(asset) = state.asset().filter(|asset| !asset.is_stand_in) {
        outline::show(ui, state, asset, &mut look, commands);
    }
    views(ui, &mut look);
    overlays(ui, &mut look);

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
    commands.extend((look != state.look).then(|| Command::SetLook(look.into())));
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
    let mut checkbox = |ui: &mut Ui, overlay: Overlay| {
        let mut is_on = look.overlays.contains(&overlay);
        hint(ui.checkbox(&mut is_on, overlay.label()), overlay.hint(), Some(&Command::ToggleOverlay(overlay)));
        if is_on {
            look.overlays.insert(overlay)
        } else {
            look.overlays.remove(&overlay)
        };
        if is_on && overlay == Overlay::Angles {
            let threshold = Slider::new(&mut look.threshold, 0.0..=30.0)
                .logarithmic(true)
                .smallest_positive(0.2)
                .fixed_decimals(1)
                .suffix("°");
            Grid::new("threshold")
                .min_col_width(52.0)
                .show(ui, |ui| slider(ui, "Above", threshold, "Edges with a smaller seam angle are not drawn"));
        }
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        EVERYDAY.into_iter().for_each(|overlay| checkbox(ui, overlay));
        ui.collapsing("More overlays", |ui| {
            Overlay::ALL.iter().filter(|overlay| !EVERYDAY.contains(overlay)).for_each(|&overlay| checkbox(ui, overlay))
        });
    });
}
