//! The File, View, Examples and Help menus.

use egui::{Button, Ui};

use crate::app::command::{Command, binding};
use crate::app::examples::{LESSONS, REFERENCE_MAPS};
use crate::app::question::Purpose;
use crate::app::state::State;
use crate::convert::BakeOptions;
use crate::formats::Parts;
use crate::model::asset::Note;
use crate::open::HighChoice;
use crate::render::camera::Viewpoint;
use crate::support::choice::Choice;
use crate::support::words::{file_name, listed};

pub struct Menu<'a>(pub &'a mut Vec<Command>);

impl Menu<'_> {
    pub fn add(&mut self, ui: &mut Ui, enabled: bool, button: Button, tooltip: &str, command: Command) {
        let shortcut = binding(&command).map(|binding| ui.ctx().format_shortcut(&binding.shortcut));
        let response = ui.add_enabled(enabled, button.shortcut_text(shortcut.unwrap_or_default()));
        if if tooltip.is_empty() { response } else { response.on_hover_text(tooltip) }.clicked() {
            self.0.push(command);
            ui.close();
        }
    }

    /// Adds an item whose label comes from the table of key bindings.
    fn bound(&mut self, ui: &mut Ui, enabled: bool, command: Command) {
        self.add(ui, enabled, Button::new(binding(&command).map_or("", |binding| binding.label)), "", command);
    }

    pub fn choices<C: Choice>(&mut self, ui: &mut Ui, title: &str, current: C, command: fn(C) -> Command) {
        ui.menu_button(title, |ui| {
            C::ALL.iter().for_each(|&choice| {
                self.add(
                    ui,
                    true,
                    Button::selectable(choice == current, choice.label()),
                    choice.hint(),
                    command(choice),
                )
            });
        });
    }
}

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let mut menu = Menu(commands);
    ui.scope(|ui| {
        ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.menu_button("File", |ui| file(ui, state, &mut menu));
        ui.menu_button("View", |ui| view(ui, state, &mut menu));
        ui.menu_button("Examples", |ui| examples(ui, state, &mut menu));
        ui.menu_button("Help", |ui| {
            menu.bound(ui, true, Command::ToggleHelp);
            ui.separator();
            ui.weak(concat!("Seamscope ", env!("CARGO_PKG_VERSION")));
        });
    });
}

fn high_poly(ui: &mut Ui, state: &State, menu: &mut Menu) {
    let document = state.subject.document.as_ref().filter(|document| document.request.mesh.is_some());
    let purpose = "Open the mesh that the map was baked from. The map is then checked against it, and faulty texels can be baked again";
    menu.add(ui, document.is_some(), Button::new("Open high-poly…"), purpose, Command::Ask(Purpose::HighPoly));
    let is_open = document.is_some_and(|document| document.high.is_some());
    menu.add(ui, is_open, Button::new("Close high-poly"), "", Command::SetHighPoly(HighChoice::None));
    let bake = Command::SetBake(Some(BakeOptions::default()));
    menu.add(ui, state.has_high_poly(), Button::new("Bake…"), "Bake a new normal map from the high-poly", bake);
}

fn file(ui: &mut Ui, state: &State, menu: &mut Menu) {
    let request = state.subject.document.as_ref().map(|document| &document.request);
    menu.bound(ui, true, Command::Ask(Purpose::Open));
    menu.bound(ui, true, Command::Ask(Purpose::OpenFolder));
    ui.add_enabled_ui(!state.settings.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for files in &state.settings.recent {
                let names: Vec<String> = files.iter().map(|file| file_name(file)).collect();
                menu.add(
                    ui,
                    true,
                    Button::new(listed(&names, 2)),
                    &files[0].display().to_string(),
                    Command::open(files.clone()),
                );
            }
            ui.separator();
            menu.add(ui, true, Button::new("Clear the list"), "", Command::ClearRecent);
        });
    });
    menu.bound(ui, request.is_some(), Command::Reload);
    let has_choices = request.is_some_and(|request| {
        request.mesh.as_ref().is_some_and(|mesh| mesh.file().is_some())
            && request.maps.len() + request.images.len() + request.placements.len() > 0
    });
    menu.add(
        ui,
        has_choices,
        Button::new("Use the asset's own maps"),
        "Forget the images that were dropped on it",
        Command::UseOwnMaps,
    );
    ui.separator();
    let purpose = "See what an export, an optimiser or a level of detail has changed";
    let has_a_mesh = request.is_some_and(|request| request.mesh.is_some());
    menu.add(
        ui,
        has_a_mesh,
        Button::new("Compare with an earlier version…"),
        purpose,
        Command::Ask(Purpose::EarlierVersion),
    );
    high_poly(ui, state, menu);
    ui.separator();
    let purpose = "Open an object-space bake to use as the ground truth. The difference view then shows each pane's error over the whole surface";
    menu.add(ui, has_a_mesh, Button::new("Open reference map…"), purpose, Command::Ask(Purpose::Reference));
    menu.add(ui, state.subject.reference.is_some(), Button::new("Close reference map"), "", Command::DropReference);
    ui.separator();
    menu.bound(ui, state.diagnosis().is_some(), Command::FixTheWorst);
    menu.bound(ui, state.repair.is_some(), Command::SaveFix);
    menu.bound(ui, state.repair.is_some() || state.panels.replaced.is_some(), Command::Undo);
    ui.separator();
    menu.bound(ui, request.is_some(), Command::Ask(Purpose::Screenshot));
    menu.bound(ui, request.is_some(), Command::CopyPicture(None));
    menu.add(ui, state.diagnosis().is_some(), Button::new("Save the HTML report…"), "", Command::Ask(Purpose::Report));
    ui.separator();
    menu.bound(ui, true, Command::Quit);
}

fn view(ui: &mut Ui, state: &State, menu: &mut Menu) {
    menu.bound(ui, true, Command::FrameAll);
    menu.bound(ui, state.subject.material.is_some(), Command::FrameSelection);
    menu.add(
        ui,
        true,
        Button::selectable(state.viewport.camera.is_walking, "Walk inside"),
        "Move through a building with W, A, S and D",
        Command::ToggleWalk,
    );
    menu.bound(ui, state.shown.seam_list.is_some(), Command::StepSeam(1));
    menu.bound(ui, state.has_high_poly(), Command::ToggleHighPoly);
    ui.menu_button("Look from", |ui| {
        Viewpoint::ALL.iter().for_each(|&viewpoint| {
            menu.add(ui, true, Button::new(viewpoint.label()), "", Command::LookFrom(viewpoint))
        });
    });
    menu.add(
        ui,
        true,
        Button::selectable(state.viewport.camera.orthographic, "Orthographic"),
        "",
        Command::ToggleOrthographic,
    );
    menu.bound(ui, true, Command::ShowAll);
    hidden_parts(ui, state, menu);
    versions(ui, state, menu);
    ui.separator();
    menu.bound(ui, true, Command::ToggleLeftPanel);
    menu.bound(ui, true, Command::ToggleRightPanel);
    menu.add(
        ui,
        true,
        Button::selectable(state.settings.advanced, "Advanced"),
        super::sidebar::ADVANCED,
        Command::ToggleAdvanced,
    );
    ui.separator();
    menu.choices(ui, "Up axis", state.viewport.camera.up, Command::SetUp);
    menu.choices(ui, "Navigation", state.settings.navigation, Command::SetNavigation);
    menu.choices(ui, "Theme", state.settings.theme, Command::SetTheme);
}

fn hidden_parts(ui: &mut Ui, state: &State, menu: &mut Menu) {
    let Some(document) = &state.subject.document else { return };
    let are_shown = document.request.parts == Parts::All;
    let has_any = are_shown || document.asset.notes.iter().any(|note| matches!(note, Note::LeftOut(_)));
    let (button, hint) = (
        Button::selectable(are_shown, "Hidden objects and hulls"),
        "Draw and check what the file hides, and its collision hulls",
    );
    menu.add(ui, has_any, button, hint, Command::SetParts(if are_shown { Parts::Drawn } else { Parts::All }));
}

fn versions(ui: &mut Ui, state: &State, menu: &mut Menu) {
    let Some(document) = &state.subject.document else { return };
    let (levels, (shown_level, shown_set)) = (document.imported.levels_of_detail(), document.version());
    if shown_level.is_some() {
        ui.menu_button("Level of detail", |ui| {
            for &level in levels {
                let button = Button::selectable(shown_level == Some(level), format!("LOD{level}"));
                menu.add(ui, true, button, "", Command::SetParts(Parts::Level(level)));
            }
        });
    }
    if shown_set.is_some() {
        ui.menu_button("Materials", |ui| {
            for set in 0..document.material_sets() {
                let button = Button::selectable(shown_set == Some(set + 1), format!("Set {}", set + 1));
                menu.add(
                    ui,
                    true,
                    button,
                    "The project gives this mesh several sets of normal maps",
                    Command::SetMaterialSet(set),
                );
            }
        });
    }
}

fn examples(ui: &mut Ui, state: &State, menu: &mut Menu) {
    for lesson in &LESSONS {
        menu.add(ui, true, Button::new(lesson.title), lesson.advice, Command::OpenLesson(lesson));
    }
    ui.separator();
    ui.weak("On the current mesh");
    for (number, (title, _, advice)) in REFERENCE_MAPS.into_iter().enumerate() {
        menu.add(ui, state.subject.document.is_some(), Button::new(title), advice, Command::UseReferenceMap(number));
    }
}
