//! Each pane's heading, which is also its menu of tangent spaces and engines.

use egui::text::LayoutJob;
use egui::{Button, Popup, Rect, Stroke, TextFormat, TextStyle, Ui, UiBuilder};
use lucide_icons::Icon;

use super::menus::Menu;
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::theme::ACCENT;
use crate::render::picture::captions::{self, Heading};
use crate::render::{Frame, PaneKind, picture};
use crate::shading::engines::{ENGINES, EngineProfile};
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;

/// The width that a heading needs besides its text, in points.
const PADDING: f32 = 28.0;

pub fn show(ui: &mut Ui, state: &State, frame: &Frame, area: Rect, commands: &mut Vec<Command>) {
    let (headings, titles) = (picture::headings(frame, &state.shown.titles, &state.figures()), &state.shown.titles);
    let is_a_pair = frame.compared_with().is_some() && frame.reference.is_none();
    for cell in frame.cells().iter().filter(|cell| !cell.columns.is_empty()) {
        let rect = captions::visible_rect(cell, area, frame.look.pixels_per_point);
        let mut ui = ui.new_child(UiBuilder::new().id_salt(("heading", cell.pane)).max_rect(rect.shrink(6.0)));
        ui.set_clip_rect(rect);
        ui.horizontal_top(|ui| {
            if is_a_pair {
                heading(ui, state, 0, &Heading { title: titles[0].clone(), figure: String::new() }, commands);
                heading(
                    ui,
                    state,
                    1,
                    &Heading { title: format!("against {}", titles[1]), ..headings[0].clone() },
                    commands,
                );
            } else {
                heading(ui, state, cell.pane, &headings[cell.pane], commands);
            }
        });
    }
}

fn heading(ui: &mut Ui, state: &State, pane: usize, Heading { title, figure }: &Heading, commands: &mut Vec<Command>) {
    let has_a_menu =
        !state.shows_two_assets() && state.visit.flicker.is_none() && state.shown.panes[pane].kind == PaneKind::Shaded;
    let is_selected = state.shown.panes.len() > 1 && pane == state.active_pane() && state.visit.flicker.is_none();
    let arrow = if has_a_menu { format!(" {}", Icon::ChevronDown.unicode()) } else { String::new() };
    let mut text = LayoutJob::default();
    let font = TextStyle::Button.resolve(ui.style());
    let whole = ui.painter().layout_no_wrap(format!("{title}{arrow}{figure}"), font.clone(), captions::TEXT);
    // In a narrow pane the figure goes on a line of its own, so that neither it nor the title is cut short.
    let gap = if whole.size().x + PADDING > ui.available_width() { "\n" } else { "  " };
    text.append(&format!("{title}{arrow}"), 0.0, TextFormat::simple(font.clone(), captions::TEXT));
    if !figure.is_empty() {
        text.append(&format!("{gap}{figure}"), 0.0, TextFormat::simple(font, captions::DIM));
    }
    let button = Button::new(text)
        .fill(captions::CARD)
        .stroke(if is_selected { Stroke::new(1.5, ACCENT) } else { Stroke::NONE })
        .min_size(egui::vec2(0.0, 24.0));
    let response = ui.add(button.wrap()).accessible_name(format!("{title} {figure}").trim());
    commands.extend(response.clicked().then_some(Command::SelectPane(pane)));
    if has_a_menu {
        Popup::menu(&response).show(|ui| menu(ui, state, &mut Menu(commands)));
        response.on_hover_text(
            "Choose this pane's tangent space or engine. The figure is the mean jump of the shading across all seams. It leaves out seams in the colour and other textures",
        );
    }
}

/// Shows a heading's menu. It acts on the selected pane, since opening a menu selects its pane.
fn menu(ui: &mut Ui, state: &State, menu: &mut Menu) {
    let (profile, has_tangents) = (state.profile(), state.has_tangents());
    ui.weak("Tangent space");
    for tangent_space in TangentSpace::available(has_tangents) {
        let is_current =
            profile.engine.is_none() && profile.shading.resolved(has_tangents).tangent_space == tangent_space;
        menu.add(
            ui,
            true,
            Button::selectable(is_current, tangent_space.label()),
            tangent_space.hint(),
            Command::SetTangentSpace(tangent_space),
        );
    }
    ui.separator();
    ui.menu_button("As an engine shows it", |ui| {
        for engine in &ENGINES {
            let command = Command::SetProfile(EngineProfile::of(engine).with_compression(profile.map_compression));
            menu.add(ui, true, Button::selectable(profile.engine == Some(engine), engine.title()), "", command);
        }
    });
    let other = Button::new(format!("Read green as {}", profile.shading.green.flipped().label()));
    menu.add(ui, true, other, profile.shading.green.flipped().hint(), Command::FlipGreen);
    ui.separator();
    let is_the_target = profile.shading == state.target_profile().shading;
    let tooltip = "Check and fix the asset for this pane's settings";
    menu.add(ui, !is_the_target, Button::new("Make this the target"), tooltip, Command::SetTarget(profile));
    menu.add(ui, state.shown.panes.len() > 2, Button::new("Close this pane"), "", Command::RemovePane);
}
