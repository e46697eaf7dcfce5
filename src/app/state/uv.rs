//! What the UV view shows.

use glam::Vec2;

use crate::inspect::{Inspection, Layer};
use crate::model::asset::Property;
use crate::render::UvChannel;

/// The share of its window that an inspected edge fills.
const FILLED_BY_THE_EDGE: f32 = 0.6;
pub const ZOOMS: std::ops::RangeInclusive<f32> = 0.1..=2000.0;

/// The part of a texture that one picture shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvWindow {
    pub centre: Vec2,
    /// The magnification. At 1 the whole texture fits.
    pub zoom: f32,
}

impl UvWindow {
    pub const WHOLE: Self = Self { centre: Vec2::splat(0.5), zoom: 1.0 };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvView {
    pub is_open: bool,
    pub whole: UvWindow,
    /// Whether the view shows the two `sides` of the inspected seam in place of the whole texture.
    pub is_split: bool,
    pub sides: [UvWindow; 2],
    /// The texture that is shown, or `None` for the normal map.
    pub texture: Option<Property>,
    pub channel: UvChannel,
    pub show_invalid: bool,
    pub show_islands: bool,
}

impl Default for UvView {
    fn default() -> Self {
        Self {
            is_open: false,
            whole: UvWindow::WHOLE,
            is_split: false,
            sides: [UvWindow::WHOLE; 2],
            texture: None,
            channel: UvChannel::All,
            show_invalid: false,
            show_islands: true,
        }
    }
}

impl UvView {
    /// Frames both sides of the inspected seam, and switches to the texture that makes the line visible.
    pub fn frame_both_sides(&mut self, inspection: &Inspection) {
        self.is_split = inspection.is_on_the_edge;
        self.sides = [0, 1].map(|side| {
            let lines = inspection.stretch.lines(&inspection.bands.asset, side);
            let uvs = lines.iter().flat_map(|line| line.uvs);
            let (low, high) = uvs.fold((Vec2::MAX, Vec2::MIN), |(low, high), uv| (low.min(uv), high.max(uv)));
            let zoom = FILLED_BY_THE_EDGE / (high - low).max_element();
            UvWindow { centre: low.midpoint(high).fract_gl(), zoom: zoom.clamp(1.0, *ZOOMS.end()) }
        });
        match inspection.layer_of_the_cause() {
            Some(Layer::Texture(property)) => self.texture = Some(property),
            Some(_) => self.texture = None,
            None => {}
        }
    }
}
