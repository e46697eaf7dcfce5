//! Controls that several panels use.

use egui::{Button, Color32, ComboBox, Frame, Response, RichText, Ui};

use crate::app::command::{Command, binding};
use crate::app::question::Purpose;
use crate::app::sharing::Topic;
use crate::app::theme::signal;
use crate::diagnosis::{Finding, Severity};
use crate::report::wording::materials_in_words;
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use lucide_icons::Icon;

/// Adds a tooltip, with the command's key if it has one.
pub fn hint(response: Response, text: &str, command: Option<&Command>) -> Response {
    response.on_hover_ui(|ui| {
        ui.label(text);
        if let Some(binding) = command.and_then(binding) {
            ui.weak(format!("Key: {}", ui.ctx().format_shortcut(&binding.shortcut)));
        }
    })
}

/// A button that emits a command.
pub fn action(ui: &mut Ui, button: Button, tooltip: &str, command: Command) -> Option<Command> {
    hint(ui.add(button), tooltip, Some(&command)).clicked().then_some(command)
}

/// A button that shows only an icon. Its name is its tooltip.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, command: Command) -> Option<Command> {
    let response = ui.add(Button::selectable(false, icon.unicode().to_string())).accessible_name(name);
    hint(response, name, Some(&command)).clicked().then_some(command)
}

pub fn labelled_button(ui: &mut Ui, icon: Icon, label: &str, tooltip: &str, command: Command) -> Option<Command> {
    let response = ui.button(format!("{} {label}", icon.unicode())).accessible_name(label);
    hint(response, tooltip, Some(&command)).clicked().then_some(command)
}

/// Shows the menu of ways to share a finding or a seam.
pub fn share_menu(ui: &mut Ui, topic: Topic, commands: &mut Vec<Command>) {
    let response = ui.add(Button::selectable(false, Icon::Share2.unicode().to_string())).accessible_name("Share");
    egui::Popup::menu(&response).show(|ui| {
        let items = [
            ("Copy as text", "Copy a description, with a command that opens this view", Command::CopyText(topic)),
            ("Copy picture", "The 3D view, with a caption", Command::CopyPicture(Some(topic))),
            (
                "Save the HTML report…",
                "All of this asset's findings, and the line that is inspected",
                Command::Ask(Purpose::Report),
            ),
        ];
        for (label, tooltip, command) in items {
            super::menus::Menu(commands).add(ui, true, Button::new(label), tooltip, command);
        }
    });
    response.on_hover_text("Copy or save it for someone else");
}

/// The button for the step that the user most likely wants.
pub fn primary(ui: &Ui, label: &str) -> Button<'static> {
    Button::new(RichText::new(label).color(ui.visuals().selection.stroke.color)).fill(ui.visuals().selection.bg_fill)
}

/// One button for each value of a choice.
pub fn segments<C: Choice>(ui: &mut Ui, current: C, command: impl Fn(C) -> Command) -> Option<Command> {
    let spacing = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 2.0);
    let chosen = C::ALL
        .iter()
        .filter_map(|&choice| {
            action(ui, Button::selectable(choice == current, choice.label()), choice.hint(), command(choice))
        })
        .last();
    ui.spacing_mut().item_spacing.x = spacing;
    chosen
}

/// A labelled drop-down, as one row of a grid.
pub fn choice_row<C: Choice>(ui: &mut Ui, label: &str, value: &mut C) {
    let name = ui.label(label);
    choice_menu(ui, label, 116.0, value).labelled_by(name.id);
    ui.end_row();
}

pub fn choice_menu<C: Choice>(ui: &mut Ui, id: &str, width: f32, value: &mut C) -> Response {
    let combo = ComboBox::from_id_salt(id).width(width).truncate().selected_text(value.label()).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for &choice in C::ALL {
            if ui.selectable_value(value, choice, choice.label()).on_hover_text(choice.hint()).clicked() {
                ui.close();
            }
        }
    });
    combo.response.on_hover_text(value.hint())
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(7.0);
    ui.label(RichText::new(title.to_uppercase()).size(10.5).extra_letter_spacing(0.8).weak());
}

/// A panel of its own colour, with a stripe down its left side.
pub fn card<R>(ui: &mut Ui, stripe: Color32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::NONE.fill(ui.visuals().faint_bg_color).corner_radius(5).inner_margin(egui::Margin {
        left: 12,
        right: 8,
        top: 7,
        bottom: 8,
    });
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    });
    let rect = shown.response.rect;
    ui.painter().rect_filled(
        rect.with_max_x(rect.left() + 3.0),
        egui::CornerRadius { nw: 5, sw: 5, ne: 0, se: 0 },
        stripe,
    );
    ui.add_space(2.0);
    shown.inner
}

/// A full-width button with a name on the left and figures, in columns, on the right.
pub fn figure_row(ui: &mut Ui, selected: bool, name: &str, figures: &[(String, Color32)]) -> Response {
    let room = egui::Atom::custom(egui::IdSalt::new("figures"), egui::vec2(COLUMN * figures.len() as f32, 1.0));
    let response = ui.add(
        Button::selectable(selected, name).right_text(room).truncate().min_size(egui::vec2(ui.available_width(), 0.0)),
    );
    paint_figures(ui, response.rect, figures);
    let spoken: Vec<&str> = figures.iter().map(|(text, _)| text.as_str()).collect();
    response.accessible_name(format!("{name}: {}", spoken.join(", ")))
}

/// Small print under a [`figure_row`].
pub fn remark(ui: &mut Ui, text: &str) {
    let margin = egui::Margin { left: 16, right: 6, top: 0, bottom: 4 };
    Frame::NONE.inner_margin(margin).show(ui, |ui| ui.label(RichText::new(text).size(11.5).weak()));
}

/// Paints two lines of text over a row, each truncated to the row's width.
pub fn two_lines(ui: &Ui, row: egui::Rect, first: RichText, second: RichText) {
    let inner = row.shrink2(egui::vec2(6.0, 3.0));
    for (text, down) in [(first, 0.0), (second, 16.0)] {
        let galley = egui::WidgetText::from(text).into_galley(
            ui,
            Some(egui::TextWrapMode::Truncate),
            inner.width(),
            egui::TextStyle::Body,
        );
        ui.painter().galley(inner.min + egui::vec2(0.0, down), galley, ui.visuals().text_color());
    }
}

const COLUMN: f32 = 46.0;

/// The titles over [`figure_row`]s.
pub fn figure_titles(ui: &mut Ui, titles: &[&str]) {
    let (rect, _) = ui.allocate_exact_size(egui::vec2(ui.available_width(), 15.0), egui::Sense::hover());
    paint_figures(
        ui,
        rect,
        &titles.iter().map(|&title| (title.into(), ui.visuals().weak_text_color())).collect::<Vec<_>>(),
    );
}

fn paint_figures(ui: &Ui, row: egui::Rect, figures: &[(String, Color32)]) {
    for (column, (text, color)) in figures.iter().rev().enumerate() {
        let at = row.right_center() - egui::vec2(7.0 + COLUMN * column as f32, 0.0);
        ui.painter().text(at, egui::Align2::RIGHT_CENTER, text, egui::FontId::proportional(12.5), *color);
    }
}

/// Shows a placeholder for a result that is not ready yet, or the reason why it failed.
pub fn waiting(ui: &mut Ui, failure: Option<&str>, commands: &mut Vec<Command>) {
    ui.add_space(8.0);
    let Some(why) = failure else { return drop(ui.weak("Measuring…")) };
    ui.colored_label(signal(ui, Some(Severity::Error)), format!("This could not be measured. {why}"));
    commands.extend(ui.button("Try again").clicked().then_some(Command::TryAgain));
}

/// Shows a cause's severity. If the asset has several maps, also names the materials on which it is a warning or an
/// error.
pub fn materials(ui: &mut Ui, asset: &Asset, findings: &[&Finding]) {
    let labels: Vec<String> =
        findings.iter().filter(|finding| finding.is_a_problem()).filter_map(|finding| finding.label(asset)).collect();
    let on = if labels.is_empty() { String::new() } else { format!(" on {}", materials_in_words(&labels)) };
    ui.label(RichText::new(format!("{}{on}", findings[0].severity.label())).small().weak());
}
