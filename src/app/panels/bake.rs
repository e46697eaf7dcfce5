//! The dialog for the settings of a bake, which comes before the choice of its file.

use egui::{Button, ComboBox, Grid, Id, Modal, Ui};

use crate::app::command::Command;
use crate::app::question::Purpose;
use crate::app::state::State;
use crate::convert::{BakeOptions, Storage};
use crate::model::raster::Depth;
use crate::shading::engines::titles;

const SIZES: [u32; 6] = [256, 512, 1024, 2048, 4096, 8192];
const SAMPLES: [u32; 4] = [1, 4, 16, 64];
const STORAGES: [Storage; 3] = [
    Storage { depth: Depth::Eight, dither: false },
    Storage { depth: Depth::Eight, dither: true },
    Storage { depth: Depth::Sixteen, dither: false },
];

pub fn show(ui: &Ui, state: &State, before: BakeOptions, commands: &mut Vec<Command>) {
    let Some(asset) = state.asset().filter(|asset| asset.high.is_some()) else {
        return commands.push(Command::SetBake(None));
    };
    let mut options = before;
    let modal = Modal::new(Id::unique("bake")).show(ui.ctx(), |ui| {
        ui.set_width(380.0);
        ui.heading("Bake from the high-poly");
        let (profile, green) = (state.target_profile(), state.target_profile().shading.green);
        let title = titles(&[profile], state.has_tangents()).remove(0);
        let green = crate::support::choice::Choice::label(green);
        ui.label(format!(
            "For the target: {title}, with {green} green. It needs no cage. Each material and UDIM tile gets a map."
        ));
        ui.add_space(6.0);
        Grid::new("bake settings").show(ui, |ui| {
            row(ui, "Size", &mut options.size, &SIZES, |size| format!("{size}×{size}"));
            row(ui, "Samples per texel", &mut options.samples, &SAMPLES, |samples| samples.to_string());
            row(ui, "Bits", &mut options.storage, &STORAGES, |storage| match storage {
                Storage { depth: Depth::Eight, dither: false } => "8".into(),
                Storage { depth: Depth::Eight, .. } => "8, with dither".into(),
                _ => "16".into(),
            });
        });
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            [ui.add(Button::new("Bake and save…").fill(ui.visuals().selection.bg_fill)), ui.button("Cancel")]
                .map(|button| button.clicked())
        })
        .inner
    });
    let [is_agreed, is_cancelled] = modal.inner;
    if is_agreed || is_cancelled || modal.should_close() {
        commands.push(Command::SetBake(None));
        commands.extend(is_agreed.then(|| Command::Ask(Purpose::Bake(asset.path.clone(), options))));
    } else if options != before {
        commands.push(Command::SetBake(Some(options)));
    }
}

fn row<T: Copy + PartialEq>(ui: &mut Ui, label: &str, value: &mut T, choices: &[T], words: impl Fn(T) -> String) {
    ui.label(label);
    let menu = ComboBox::from_id_salt(label).selected_text(words(*value)).show_ui(ui, |ui| {
        for &choice in choices {
            ui.selectable_value(value, choice, words(choice));
        }
    });
    menu.response.accessible_name(label);
    ui.end_row();
}
