//! A calm look with one accent colour, dark or light.

use egui::{Color32, Context, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Ui, Visuals, vec2};

use super::settings::Theme;
use crate::diagnosis::Severity;

pub const ACCENT: Color32 = Color32::from_rgb(74, 144, 226);

pub fn install(context: &Context) {
    let mut fonts = egui::FontDefinitions::default();
    // The text font has no arrows.
    let family = fonts.families.entry(FontFamily::Proportional).or_default();
    family.push("Hack".into());
    // The icons come before the emoji fonts, which use some of the same code points.
    family.insert(1, "icons".into());
    fonts.font_data.insert("icons".into(), egui::FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES).into());
    context.set_fonts(fonts);
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.interact_size.y = 19.0;
        style.spacing.slider_width = 84.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        style.interaction.selectable_labels = false;
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.5));
        style.text_styles.insert(TextStyle::Heading, FontId::proportional(16.0));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(11.0));
    });
    context.set_visuals_of(
        egui::Theme::Dark,
        visuals(Visuals::dark(), [[28, 30, 35], [38, 41, 48], [52, 56, 65], [216, 219, 225], [150, 156, 167]]),
    );
    context.set_visuals_of(
        egui::Theme::Light,
        visuals(Visuals::light(), [[243, 244, 246], [255, 255, 255], [221, 224, 230], [28, 31, 36], [88, 95, 107]]),
    );
}

fn visuals(mut visuals: Visuals, colors: [[u8; 3]; 5]) -> Visuals {
    let [panel, card, control, text, dim] = colors.map(crate::render::palette::color);
    (visuals.panel_fill, visuals.window_fill, visuals.faint_bg_color, visuals.weak_text_color) =
        (panel, panel, card, Some(dim));
    visuals.selection.bg_fill =
        if visuals.dark_mode { Color32::from_rgb(44, 92, 152) } else { Color32::from_rgb(176, 208, 246) };
    visuals.selection.stroke = Stroke::new(1.0, if visuals.dark_mode { Color32::WHITE } else { text });
    visuals.slider_trailing_fill = true;
    let widgets = &mut visuals.widgets;
    (widgets.inactive.bg_fill, widgets.inactive.weak_bg_fill, widgets.noninteractive.bg_stroke.color) =
        (control, control, control);
    (widgets.noninteractive.fg_stroke.color, widgets.inactive.fg_stroke.color) = (text, text);
    for widget in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open] {
        widget.corner_radius = CornerRadius::same(4);
    }
    visuals
}

pub fn choose(context: &Context, theme: Theme) {
    context.set_theme(match theme {
        Theme::Dark => egui::ThemePreference::Dark,
        Theme::Light => egui::ThemePreference::Light,
        Theme::System => egui::ThemePreference::System,
    });
}

/// Returns the colour of a severity, or the colour of a clean result for `None`.
pub fn signal(ui: &Ui, severity: Option<Severity>) -> Color32 {
    let [dark, light] = match severity {
        Some(Severity::Error) => [[255, 130, 104], [184, 50, 28]],
        Some(Severity::Warning) => [[242, 189, 79], [148, 98, 0]],
        Some(Severity::Info) => [[108, 188, 240], [22, 104, 166]],
        None => [[88, 208, 162], [11, 122, 85]],
    };
    crate::render::palette::color(if ui.visuals().dark_mode { dark } else { light })
}
