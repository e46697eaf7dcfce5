//! The target engine, the selected pane's tangent space, how panes are compared, and which panels are shown.

use egui::{Align, Button, ComboBox, Layout, Ui};
use lucide_icons::Icon;

use super::widgets::{action, icon_button, segments};
use crate::app::command::Command;
use crate::app::state::State;
use crate::app::target::{label_of, plain_targets};
use crate::render::{Compare, MAX_PANES};
use crate::shading::engines::{ENGINES, EngineProfile};
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;

/// In a window narrower than this, in points, tangent spaces are chosen only in the panes' own menus.
const WIDTH_FOR_TANGENT_SPACES: f32 = 1240.0;
/// In a window narrower than this, in points, the comparison buttons become a menu.
const WIDTH_FOR_COMPARISONS: f32 = 940.0;

pub fn show(ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
    let width = ui.ctx().content_rect().width();
    if width >= WIDTH_FOR_COMPARISONS {
        ui.label("Target");
    }
    target_menu(ui, state, if width >= WIDTH_FOR_COMPARISONS { 180.0 } else { 110.0 }, commands);
    ui.spacing_mut().item_spacing.x = 2.0;
    if width >= WIDTH_FOR_TANGENT_SPACES {
        divide(ui);
        let current = state.profile().shading.resolved(state.has_tangents()).tangent_space;
        for tangent_space in [TangentSpace::Mikktspace, TangentSpace::Derivative, TangentSpace::Averaged] {
            commands.extend(action(
                ui,
                Button::selectable(tangent_space == current, tangent_space.label()),
                tangent_space.hint(),
                Command::SetTangentSpace(tangent_space),
            ));
        }
    }
    divide(ui);
    comparisons(ui, state, width >= WIDTH_FOR_COMPARISONS, commands);
    divide(ui);
    let uv = Button::selectable(state.panels.uv.is_open, "UV");
    commands.extend(action(ui, uv, "The texture in 2D, linked to the 3D view", Command::ToggleUv));
    if state.has_high_poly() && width >= WIDTH_FOR_COMPARISONS {
        let button = Button::selectable(state.shows_high_poly(), "High-poly");
        let tooltip = "Show the high-poly beside the selected pane. Difference colours each pane by its error";
        commands.extend(action(ui, button, tooltip, Command::ToggleHighPoly));
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        commands.extend(icon_button(ui, Icon::PanelRight, "Show or hide the right panel", Command::ToggleRightPanel));
        commands.extend(icon_button(ui, Icon::PanelLeft, "Show or hide the left panel", Command::ToggleLeftPanel));
    });
}

fn divide(ui: &mut Ui) {
    ui.add(egui::Separator::default().spacing(10.0));
}

fn target_menu(ui: &mut Ui, state: &State, width: f32, commands: &mut Vec<Command>) {
    let (current, has_tangents) = (state.target_profile(), state.has_tangents());
    let menu = ComboBox::from_id_salt("target")
        .width(width)
        .height(420.0)
        .truncate()
        .selected_text(label_of(current, has_tangents));
    let shown = ui.allocate_ui(egui::vec2(width, 20.0), |ui| {
        menu.show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for target in ENGINES.iter().map(EngineProfile::of).chain(plain_targets().into_iter().rev()) {
                let is_current =
                    (target.engine, target.shading, target.stated) == (current.engine, current.shading, current.stated);
                let shading = target.shading.resolved(has_tangents);
                let tooltip = format!("On this asset: {}, with {} green", shading.describe(), shading.green.label());
                if let Some(command) = action(
                    ui,
                    Button::selectable(is_current, label_of(target, has_tangents)),
                    &tooltip,
                    Command::SetTarget(target),
                ) {
                    commands.push(command);
                    ui.close();
                }
            }
        })
    });
    shown
        .inner
        .response
        .accessible_name("Target engine")
        .on_hover_text("The engine that the problems and the fixes are for");
}

fn comparisons(ui: &mut Ui, state: &State, has_room: bool, commands: &mut Vec<Command>) {
    let compare = state.viewport.look.compare;
    if has_room {
        commands.extend(segments(ui, compare, Command::SetCompare));
    } else {
        super::menus::Menu(commands).choices(ui, "Compare", compare, Command::SetCompare);
    }
    let is_a_row =
        state.repair.is_none() && (compare == Compare::Side || (compare == Compare::Difference && state.has_truth()));
    ui.add_enabled_ui(is_a_row && state.profiles.count() < MAX_PANES, |ui| {
        commands.extend(icon_button(ui, Icon::Plus, "Add a pane", Command::AddPane));
    });
}
