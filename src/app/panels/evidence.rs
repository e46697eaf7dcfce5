//! What each map was baked for, and the measurements behind that.

use egui::Ui;

use crate::diagnosis::Diagnosis;
use crate::report::MapReport;
use crate::shading::asset::Asset;

pub fn show(ui: &mut Ui, asset: &Asset, diagnosis: &Diagnosis) {
    if asset.maps.is_empty() {
        ui.weak("The asset has no normal map.");
    }
    for (number, (map, map_diagnosis)) in asset.maps.iter().zip(&diagnosis.maps).enumerate() {
        ui.add(egui::Label::new(egui::RichText::new(asset.label_of(number)).size(14.0).strong()).truncate())
            .on_hover_text(&map.name);
        egui::Grid::new(number).num_columns(2).show(ui, |ui| {
            for (label, value) in MapReport::new(asset, number, map_diagnosis).facts() {
                ui.weak(label);
                ui.add(egui::Label::new(value).wrap());
                ui.end_row();
            }
        });
        for sentence in &map_diagnosis.baked_with.evidence {
            ui.weak(sentence);
        }
        ui.add_space(10.0);
    }
}
