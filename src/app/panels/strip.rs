//! The strip over the bottom of the 3D view. It shows both sides of the inspected seam unrolled next to each other,
//! with a graph of the jump between them.

use std::sync::Arc;

use egui::{
    Align2, Color32, ColorImage, ComboBox, FontId, Rect, Sense, Shape, Stroke, TextureHandle, TextureOptions, Ui,
    UiBuilder, pos2, vec2,
};
use glam::Vec3;

use crate::app::theme::signal;
use crate::diagnosis::Severity;
use crate::inspect::{Inspection, Layer, Strip};
use crate::model::asset::Property;
use crate::model::bvh::Hit;
use crate::render::View;
use crate::render::picture::selection::paint_badge;

/// The size of one of the strip's pixels. This and the next three sizes are in points.
const PIXEL: f32 = 2.0;
const CONTROLS: f32 = 24.0;
const GUTTER: f32 = 38.0;
const MARGIN: f32 = 6.0;
const LAST_MIP: u32 = 5;
/// The smallest range of the graph for normals, in degrees. Smaller jumps are not magnified to fill the graph.
const MIN_SCALE_OF_NORMALS: f32 = 10.0;
/// The smallest range of the graph for other textures, as a share of the texture's range of values.
const MIN_SCALE_OF_TEXTURES: f32 = 0.2;

/// The layer, the mip level and the size in pixels.
type StripKey = (Layer, u32, [usize; 2]);

#[derive(Default)]
pub struct StripPanel {
    /// The inspection and the view that the layer and the mip level were last chosen for. Another line resets both, and
    /// another view resets the layer.
    chosen_for: Option<(Arc<Inspection>, View)>,
    layer: Option<Layer>,
    mip: u32,
    drawn: Option<(StripKey, Strip, TextureHandle)>,
}

pub fn color_of(srgb: Vec3) -> Color32 {
    crate::render::palette::color((srgb * 255.0).round().to_array().map(|channel| channel as u8))
}

/// Returns the strip's rectangle within the 3D view's `area`. A small view gets a shorter strip.
pub fn place_in(area: Rect) -> Rect {
    area.with_min_y(area.bottom() - (0.26 * area.height()).clamp(96.0, 170.0)).shrink(MARGIN)
}

fn layer_of(view: View) -> Layer {
    match view {
        View::Material | View::Color => Layer::Texture(Property::Color),
        View::VertexNormal => Layer::VertexNormal,
        View::Map => Layer::NormalMap,
        _ => Layer::Shading,
    }
}

impl StripPanel {
    /// Returns the place on the model that is pointed at.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, inspection: &Arc<Inspection>, view: View) -> Option<Hit> {
        self.follow(inspection, view);
        let layers = inspection.bands.layers();
        let mut layer = self.layer.filter(|layer| layers.contains(layer)).unwrap_or(Layer::Shading);
        // The strip captures the pointer, so that a drag on it does not turn the model.
        let response = ui.interact(rect, ui.scope_id().with("strip"), Sense::click_and_drag());
        response
            .widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Image, true, "Both sides of the seam"));
        ui.painter().rect_filled(rect, 5.0, ui.visuals().panel_fill);
        let inner = rect.shrink(MARGIN);
        let mut controls = ui.new_child(UiBuilder::new().max_rect(inner.with_max_y(inner.top() + CONTROLS)));
        controls.horizontal(|ui| self.controls(ui, &layers, &mut layer));
        self.layer = Some(layer);

        let body = inner.with_min_y(inner.top() + CONTROLS).with_min_x(inner.left() + GUTTER);
        let size = [(body.width() / PIXEL).max(1.0) as usize, 2 * (0.33 * body.height() / PIXEL).max(1.0) as usize];
        let key = (layer, self.mip, size);
        self.drawn.take_if(|(known, ..)| *known != key);
        let (_, strip, texture) = self.drawn.get_or_insert_with(|| {
            let strip = inspection.strip(layer, key.1, size);
            let image = ColorImage::new(size, strip.colors.iter().copied().map(color_of).collect());
            (key, strip, ui.ctx().load_texture("strip", image, TextureOptions::NEAREST))
        });
        let (picture, painter) = (body.with_max_y(body.top() + size[1] as f32 * PIXEL), ui.painter());
        painter.image(texture.id(), picture, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
        for side in 0..2 {
            let height = egui::lerp(picture.y_range(), 0.25 + 0.5 * side as f32);
            paint_badge(painter, pos2(inner.left() + 12.0, height), side);
        }
        painter.hline(
            picture.left() - 8.0..=picture.left() - 1.0,
            picture.center().y,
            Stroke::new(1.5, ui.visuals().text_color()),
        );
        graph(ui, body.with_min_y(picture.bottom() + 4.0), strip);

        let share = response.hover_pos().filter(|&at| body.contains(at)).map(|at| (at.x - body.left()) / body.width());
        let remark = match share.and_then(|share| strip.jumps.get((share * size[0] as f32) as usize)) {
            Some(&jump) => format!("Jump here: {}", strip.unit_of.format(jump)),
            None if strip.texels == [0.0; 2] => String::new(),
            None => format!("Length: {:.0} texels on A, {:.0} on B", strip.texels[0], strip.texels[1]),
        };
        if inner.width() > 440.0 {
            let at = pos2(inner.right(), inner.top() + 3.0);
            painter.text(at, Align2::RIGHT_TOP, remark, FontId::proportional(12.0), ui.visuals().weak_text_color());
        }
        painter.vline(egui::lerp(body.x_range(), share?), body.y_range(), Stroke::new(1.0, Color32::WHITE));
        Some(inspection.stretch.hit(&inspection.bands.asset, share?))
    }

    /// Chooses the layer and the mip level. A new line gets those that make it visible, and a new view gets the layer
    /// that matches the view.
    fn follow(&mut self, inspection: &Arc<Inspection>, view: View) {
        match self.chosen_for.replace((inspection.clone(), view)) {
            Some((last, last_view)) if Arc::ptr_eq(&last, inspection) && last_view == view => {}
            Some((last, _)) if Arc::ptr_eq(&last, inspection) => self.layer = Some(layer_of(view)),
            _ => {
                self.layer = inspection.layer_of_the_cause().or(Some(layer_of(view)));
                (self.mip, self.drawn) = (inspection.verdict.mip, None);
            }
        }
    }

    fn controls(&mut self, ui: &mut Ui, layers: &[Layer], layer: &mut Layer) {
        let menu =
            ComboBox::from_id_salt("layer of the strip").width(130.0).selected_text(layer.label()).show_ui(ui, |ui| {
                layers.iter().for_each(|&offered| drop(ui.selectable_value(layer, offered, offered.label())));
            });
        menu.response.accessible_name("Layer").on_hover_text("What the two strips show");
        let label = |mip: u32| if mip == 0 { "Full size".into() } else { format!("Mip {mip}") };
        let menu =
            ComboBox::from_id_salt("mip of the strip").width(84.0).selected_text(label(self.mip)).show_ui(ui, |ui| {
                (0..=LAST_MIP).for_each(|mip| drop(ui.selectable_value(&mut self.mip, mip, label(mip))));
            });
        menu.response.accessible_name("Mip").on_hover_text("An engine reads a smaller mip as the asset moves away");
    }
}

fn graph(ui: &Ui, plot: Rect, strip: &Strip) {
    let least = if matches!(strip.unit_of, Layer::Texture(_)) { MIN_SCALE_OF_TEXTURES } else { MIN_SCALE_OF_NORMALS };
    let top = strip.jumps.iter().copied().map(|jump| 1.15 * jump).fold(least, f32::max);
    let point = |(column, jump): (usize, &f32)| {
        pos2(
            egui::lerp(plot.x_range(), (column as f32 + 0.5) / strip.jumps.len() as f32),
            plot.bottom() - plot.height() * jump / top,
        )
    };
    let (painter, weak) = (ui.painter(), ui.visuals().weak_text_color());
    painter.rect_filled(plot, 0.0, ui.visuals().faint_bg_color);
    painter.add(Shape::line(
        strip.jumps.iter().enumerate().map(point).collect(),
        Stroke::new(1.2, signal(ui, Some(Severity::Warning))),
    ));
    painter.text(
        plot.left_top() - vec2(3.0, 2.0),
        Align2::RIGHT_TOP,
        strip.unit_of.format(top),
        FontId::proportional(10.5),
        weak,
    );
    if plot.height() > 24.0 {
        painter.text(
            plot.left_bottom() + vec2(-3.0, 2.0),
            Align2::RIGHT_BOTTOM,
            "jump",
            FontId::proportional(10.5),
            weak,
        );
    }
}
