//! The colours on the model, and the legends that explain them.
//!
//! Categories use Okabe and Ito's palette, and amounts use a ramp of rising lightness, so that colour-blind users can
//! read both.

use glam::{Vec3, Vec4};

pub type Rgb = [u8; 3];

pub fn color([r, g, b]: Rgb) -> egui::Color32 {
    egui::Color32::from_rgb(r, g, b)
}

pub const SKY: Rgb = [86, 180, 233];
pub const BLUE: Rgb = [0, 114, 178];
pub const ORANGE: Rgb = [230, 159, 0];
pub const VERMILION: Rgb = [213, 94, 0];
pub const PURPLE: Rgb = [204, 121, 167];
pub const GREEN: Rgb = [0, 158, 115];
pub const YELLOW: Rgb = [240, 228, 66];

/// The colour for features that are marked but are not faults.
pub const SLATE: Rgb = [96, 116, 140];

/// The colours of side A and side B of the seam that is inspected.
pub const SIDES: [Rgb; 2] = [SKY, ORANGE];

/// Five colours of rising lightness. Every scale has a ramp of its own.
pub type Ramp = [Rgb; 5];

pub const SEAM_ANGLE: Ramp = [[44, 52, 124], [122, 58, 172], [208, 72, 122], [250, 142, 52], [250, 242, 96]];
pub const DIFFERENCE: Ramp = [[38, 42, 72], [44, 96, 138], [30, 152, 138], [118, 208, 86], [246, 240, 120]];
pub const SPLITS: Ramp = [[20, 60, 110], [10, 104, 170], [0, 152, 214], [30, 204, 240], [150, 246, 255]];
pub const DENSITY: Ramp = [[16, 72, 40], [22, 120, 52], [44, 170, 60], [104, 214, 76], [184, 250, 120]];
pub const SHEAR: Ramp = [[78, 26, 76], [132, 30, 122], [188, 40, 166], [236, 84, 208], [255, 164, 240]];
pub const STRETCH: Ramp = [[72, 66, 16], [120, 110, 12], [170, 156, 8], [216, 202, 16], [252, 244, 92]];
pub const DIAGONALS: Ramp = [[86, 22, 20], [144, 28, 24], [204, 44, 34], [246, 96, 76], [255, 170, 150]];
pub const STORED_TANGENTS: Ramp = [[40, 30, 104], [68, 50, 166], [104, 84, 222], [152, 134, 250], [206, 196, 255]];

pub const DARK_BACKGROUND: [Vec4; 2] = [Vec4::new(0.16, 0.17, 0.195, 1.0), Vec4::new(0.085, 0.09, 0.105, 1.0)];
/// The background for an asset that would be hard to see against the dark background.
pub const GREY_BACKGROUND: [Vec4; 2] = [Vec4::new(0.6, 0.615, 0.64, 1.0), Vec4::new(0.47, 0.48, 0.505, 1.0)];
pub const LIGHT_BACKGROUND: [Vec4; 2] = [Vec4::new(0.9, 0.91, 0.93, 1.0), Vec4::new(0.76, 0.775, 0.8, 1.0)];

/// Returns the colour of an asset's problem, by its position in the list. None of these colours is among the [`SIDES`].
pub fn of_problem(number: usize) -> Rgb {
    let colors = [PURPLE, GREEN, YELLOW, VERMILION, BLUE];
    colors[number % colors.len()]
}

pub fn as_floats(color: Rgb) -> Vec3 {
    Vec3::from(color.map(f32::from)) / 255.0
}

#[derive(Clone, Debug, PartialEq)]
pub enum Key {
    Swatches(Vec<(Rgb, String)>),
    /// The ramp, with labels for its start, middle and end.
    Ramp(Ramp, [String; 3]),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Legend {
    pub title: String,
    pub key: Key,
}

/// A linear scale on the ramp.
#[derive(Clone, Copy)]
pub struct Scale {
    pub low: f32,
    pub high: f32,
    pub unit: &'static str,
    pub ramp: Ramp,
}

impl Scale {
    pub fn degrees(high: f32, ramp: Ramp) -> Self {
        Self { low: 0.0, high, unit: "°", ramp }
    }

    pub fn color(self, value: f32) -> Rgb {
        let at = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0) * 4.0;
        let stop = (at as usize).min(3);
        let color = as_floats(self.ramp[stop]).lerp(as_floats(self.ramp[stop + 1]), at - stop as f32);
        (color * 255.0).to_array().map(|channel| channel.round() as u8)
    }

    pub fn legend(self, title: String) -> Legend {
        let Self { low, high, unit, ramp } = self;
        Legend {
            title,
            key: Key::Ramp(
                ramp,
                [format!("{low}{unit}"), format!("{}{unit}", (low + high) / 2.0), format!("{high}{unit}+")],
            ),
        }
    }
}

/// Returns the legend for a view that displays a direction as a colour.
pub fn direction_legend(title: &str) -> Legend {
    let swatches = [([255, 128, 128], "+X"), ([128, 255, 128], "+Y"), ([128, 128, 255], "+Z")];
    Legend {
        title: format!("{title}, world space"),
        key: Key::Swatches(swatches.map(|(color, label)| (color, label.into())).into()),
    }
}
