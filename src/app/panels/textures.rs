//! The Textures tab, which shows the role and the material of each image. An image's menu changes them, and the image
//! can also be dragged to a material.

use egui::{Align, Button, Popup, Response, RichText, Sense, Ui, vec2};

use super::widgets::{card, section};
use crate::app::command::Command;
use crate::app::state::{State, UvView};
use crate::app::theme::{ACCENT, signal};
use crate::diagnosis::Severity;
use crate::model::asset::{Role, Source};
use crate::open::{Document, Placement, Reason, Texture};
use crate::render::Pane;
use crate::support::choice::Choice;
use crate::support::error::Error;
use crate::support::words::counted;

/// A texture that is being dragged, by its number in the document.
struct Dragged(usize);

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let Some(document) = state.subject.document.as_deref().filter(|document| !document.asset.is_preview_mesh) else {
        ui.weak("Drop a mesh with its images to see them here.");
        return;
    };
    ui.weak("Click an image to change its role or its material, or drag it to another.");
    let numbered = || document.textures.iter().enumerate();
    let left_over: Vec<(usize, &Texture)> = numbered().filter(|(_, texture)| texture.materials.is_empty()).collect();
    if !left_over.is_empty() {
        section(ui, "On no material");
        group(ui, state, document, None, &left_over, commands);
    }
    for material in materials(document) {
        let mut textures: Vec<(usize, &Texture)> =
            numbered().filter(|(_, texture)| texture.materials.contains(&material)).collect();
        textures.sort_by_key(|(_, texture)| texture.role);
        group(ui, state, document, Some(material), &textures, commands);
    }
    if let Some(Dragged(number)) = egui::DragAndDrop::payload::<Dragged>(ui.ctx()).as_deref() {
        let name = document.textures.get(*number).map(|texture| texture.image.name()).unwrap_or_default();
        egui::Tooltip::always_open(
            ui.ctx().clone(),
            ui.layer_id(),
            egui::Id::unique("dragged texture"),
            egui::PopupAnchor::Pointer,
        )
        .gap(14.0)
        .show(|ui| ui.label(name));
    }
}

fn unreadable(state: &State) -> &[(Source, Error)] {
    state.shown.panes.first().map_or(&[], Pane::unreadable_textures)
}

/// Returns a line for the Problems tab if any image cannot be read, or was assigned automatically, with neither a link
/// in the file nor a choice by the user.
pub fn summary(state: &State) -> Option<String> {
    let document = state.subject.document.as_deref()?;
    if let damaged @ [_, ..] = unreadable(state) {
        return Some(format!("{} cannot be read", counted(damaged.len(), "image")));
    }
    let sorted = || {
        document.textures.iter().filter(|texture| {
            texture.image.file().is_some() && !matches!(texture.reason, Reason::Link | Reason::Chosen)
        })
    };
    let left_over = sorted().filter(|texture| texture.materials.is_empty() && texture.role != Role::Unused).count();
    match (sorted().filter(|texture| !texture.materials.is_empty()).count(), left_over) {
        (0, 0) => None,
        (placed, 0) => Some(format!("See where {} went", counted(placed, "image"))),
        (_, left_over) => Some(format!("{} found no place", counted(left_over, "image"))),
    }
}

/// Returns the materials that faces use in the file, before any is split into UDIM tiles.
fn materials(document: &Document) -> Vec<usize> {
    let whole = |&material: &usize| document.asset.materials[material].tile_of.unwrap_or(material);
    Vec::from_iter(document.used_materials.iter().map(whole).collect::<std::collections::BTreeSet<usize>>())
}

fn group(
    ui: &mut Ui,
    state: &State,
    document: &Document,
    material: Option<usize>,
    textures: &[(usize, &Texture)],
    commands: &mut Vec<Command>,
) {
    let stripe = if material.is_some() && material == state.subject.material {
        ACCENT
    } else {
        ui.visuals().widgets.inactive.bg_fill
    };
    let whole = ui.push_id(material, |ui| {
        card(ui, stripe, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            material.into_iter().for_each(|material| drop(ui.strong(&document.asset.materials[material].name)));
            textures.iter().for_each(|&(number, texture)| row(ui, state, document, number, texture, commands));
            if textures.is_empty() {
                ui.weak("No textures");
            }
        })
    });
    commands.extend(accept_dropped_texture(ui, state, &whole.response, material));
}

/// Outlines a target while a texture is dragged over it, and moves the texture there when it is let go.
pub fn accept_dropped_texture(ui: &Ui, state: &State, target: &Response, material: Option<usize>) -> Option<Command> {
    if target.dnd_hover_payload::<Dragged>().is_some() {
        ui.painter().rect_stroke(target.rect, 5.0, (1.5, ACCENT), egui::StrokeKind::Inside);
    }
    let document = state.subject.document.as_deref()?;
    let texture = document.textures.get(target.dnd_release_payload::<Dragged>()?.0)?;
    Some(place(document, texture, texture.role, material.as_slice()))
        .filter(|_| material.is_none_or(|material| !texture.materials.contains(&material)))
}

fn place(document: &Document, texture: &Texture, role: Role, materials: &[usize]) -> Command {
    let materials = materials.iter().map(|&material| document.asset.materials[material].name.clone()).collect();
    Command::Place(Placement { image: texture.image.clone(), role, materials })
}

fn row(ui: &mut Ui, state: &State, document: &Document, number: usize, texture: &Texture, commands: &mut Vec<Command>) {
    let trouble = match unreadable(state).iter().find(|(image, _)| *image == texture.image) {
        Some((_, Error::File { cause, .. })) => format!("\nNot drawn: {cause}"),
        _ => String::new(),
    };
    let mut text = egui::text::LayoutJob::default();
    for part in [
        RichText::new(texture.role.label()).color(ui.visuals().text_color()),
        RichText::new(format!("  {}\n", texture.reason.label())).small().weak().italics(),
        RichText::new(texture.name_among(&document.textures)).small().weak(),
        RichText::new(trouble).small().color(signal(ui, Some(Severity::Warning))),
    ] {
        part.append_to(&mut text, ui.style(), Default::default(), Align::Center);
    }
    let button = Button::selectable(false, text)
        .wrap()
        .right_text("▾")
        .sense(Sense::click_and_drag())
        .min_size(vec2(ui.available_width(), 0.0));
    let response = ui.add(button).accessible_name(format!("{}: {}", texture.role.label(), texture.image.name()));
    response.dnd_set_drag_payload(Dragged(number));
    Popup::menu(&response).show(|ui| menu(ui, state, document, texture, commands));
    response.on_hover_text(format!("{}. {}", texture.role.hint(), texture.reason.hint()));
}

fn menu(ui: &mut Ui, state: &State, document: &Document, texture: &Texture, commands: &mut Vec<Command>) {
    let mut offer = |ui: &mut Ui, button: Button, asked: &dyn Fn() -> Vec<Command>| {
        if ui.add(button).clicked() {
            commands.extend(asked());
            ui.close();
        }
    };
    ui.menu_button("Use as", |ui| {
        for &role in Role::ALL {
            offer(ui, Button::selectable(role == texture.role, role.label()), &|| {
                vec![place(document, texture, role, &texture.materials)]
            });
        }
    });
    ui.menu_button("Put on", |ui| {
        egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
            offer(ui, Button::new("Every material"), &|| {
                vec![place(document, texture, texture.role, &materials(document))]
            });
            for material in materials(document) {
                let button =
                    Button::selectable(texture.materials.contains(&material), &document.asset.materials[material].name);
                offer(ui, button, &|| vec![place(document, texture, texture.role, &[material])]);
            }
        });
    });
    if let Some(&material) = texture.materials.first() {
        let view = UvView {
            is_open: true,
            texture: texture.role.layers(()).next().map(|layer| layer.property),
            ..state.panels.uv
        };
        offer(ui, Button::new("Show in the UV view"), &|| {
            vec![Command::SelectMaterial(Some(material)), Command::SetUv(view)]
        });
        offer(ui, Button::new("Take off"), &|| vec![place(document, texture, texture.role, &[])]);
    }
}
