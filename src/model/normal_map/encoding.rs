//! Converts a stored colour to a vector, and back.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::{ALPHA, Axes, Packing};
use crate::support::choice::choice;
use crate::support::math::{direction, linear_from_srgb, srgb_from_linear};

choice! {
    Encoding {
        Signed = "signed", "Signed XYZ", "Red, green and blue each run from -1 to 1 (2c - 1), as in glTF and most tools";
        UnsignedZ = "unsigned-z", "Blue is Z", "Blue holds Z itself, from 0 to 1";
        Xy = "xy", "X and Y only", "Z is rebuilt from red and green, as with BC5";
        XInAlpha = "x-in-alpha", "X in alpha", "X is in alpha and Y is in green, as with DXT5nm";
        Raw = "raw", "Raw floats", "Floats that already run from -1 to 1";
    }
}

/// A colour curve that was wrongly applied to the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Curve {
    #[default]
    None,
    /// Linear data was encoded as sRGB: 128 became 188.
    Brightened,
    /// The data was decoded as if it were sRGB: 128 became 55.
    Darkened,
    /// The data was [`Self::Brightened`] and then normalised, as some optimisers do: flat became 178, 178, 233.
    BrightenedAndNormalized,
    /// A levels adjustment or a colour profile raised the data to a power, which moved a flat normal's 128 to the byte
    /// `flat`.
    Power { flat: u8 },
}

/// A mix-up of channels that involves blue. Applying any of them twice restores the original.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Channels {
    #[default]
    InOrder,
    RedBlueSwapped,
    GreenBlueSwapped,
    BlueInverted,
}

impl Channels {
    #[inline]
    pub fn undo(self, v: Vec3) -> Vec3 {
        match self {
            Self::InOrder => v,
            Self::RedBlueSwapped => v.zyx(),
            Self::GreenBlueSwapped => v.xzy(),
            Self::BlueInverted => v.with_z(-v.z),
        }
    }
}

/// A map's encoding, and the damage to undo when decoding it. Only a diagnosis sets the damage; a map is displayed
/// without such corrections.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decoding {
    pub encoding: Encoding,
    pub packing: Packing,
    pub curve: Curve,
    pub channels: Channels,
    /// The X and Y that flat areas wrongly hold, which are subtracted from every vector.
    pub tilt: Vec2,
    pub axes: Axes,
    /// The factor by which X and Y were multiplied, if they were.
    pub strength: Option<f32>,
}

impl From<Encoding> for Decoding {
    fn from(encoding: Encoding) -> Self {
        Self { encoding, ..Self::default() }
    }
}

impl Decoding {
    #[inline(always)]
    pub fn vector(self, color: Vec4) -> Vec3 {
        if self == Self::default() { color.truncate() * 2.0 - 1.0 } else { self.unusual_vector(color) }
    }

    /// Whether alpha is part of the normal.
    pub fn reads_alpha(self) -> bool {
        self.encoding == Encoding::XInAlpha || matches!(self.packing, Packing::Lanes(lanes) if lanes.contains(&ALPHA))
    }

    fn unusual_vector(self, color: Vec4) -> Vec3 {
        let color = self.packing.undo(color);
        let c = match self.curve {
            Curve::None => color.truncate(),
            Curve::Brightened => color.truncate().map(linear_from_srgb),
            Curve::BrightenedAndNormalized => undo_brightening_at_unit_length(color.truncate()),
            Curve::Darkened => color.truncate().map(srgb_from_linear),
            Curve::Power { flat } => color.truncate().max(Vec3::ZERO).powf(0.5_f32.log(f32::from(flat) / 255.0)),
        };
        let v = c * 2.0 - 1.0;
        let from_xy = |x: f32| Vec3::new(x, v.y, rebuilt_z(x, v.y));
        let ordered = self.channels.undo(match self.encoding {
            Encoding::Signed => v,
            Encoding::UnsignedZ => v.with_z(c.z),
            Encoding::Xy => from_xy(v.x),
            Encoding::XInAlpha => from_xy(color.w * 2.0 - 1.0),
            Encoding::Raw => c,
        });
        let level = self.axes.undo(ordered - self.tilt.extend(0.0));
        self.strength.map_or(level, |strength| weakened(level, strength))
    }
}

/// Undoes an sRGB curve on a vector that was normalised afterwards. The length that the vector had before normalising
/// is lost, but it is the length at which undoing the curve gives a unit vector. The secant method finds it, starting
/// from the longest vector that the channels can hold.
fn undo_brightening_at_unit_length(color: Vec3) -> Vec3 {
    let vector = color * 2.0 - 1.0;
    let undone = |scale: f32| (vector * scale * 0.5 + 0.5).map(linear_from_srgb);
    let trial = |scale: f32| (scale, (undone(scale) * 2.0 - 1.0).length() - 1.0);
    let longest = vector.abs().max_element().max(0.5).recip();
    let (mut earlier, mut last) = (trial(longest), trial(0.95 * longest));
    for _ in 0..4 {
        let step = last.1 * (last.0 - earlier.0) / (last.1 - earlier.1);
        if step.is_finite() {
            (earlier, last) = (last, trial((last.0 - step).clamp(0.5 * longest, longest)));
        }
    }
    undone(last.0)
}

/// Divides a vector's X and Y by `strength`, and then restores its length.
pub fn weakened(vector: Vec3, strength: f32) -> Vec3 {
    direction(vector.with_z(vector.z * strength)) * vector.length()
}

/// The `signed` colour of a vector.
#[inline]
pub fn color_of(vector: Vec3, alpha: f32) -> Vec4 {
    (vector * 0.5 + 0.5).extend(alpha)
}

#[inline]
pub fn rebuilt_z(x: f32, y: f32) -> f32 {
    (1.0 - x * x - y * y).max(0.0).sqrt()
}

/// Whether a vector passes the length rule: its length must be from 0.95 to 1.05.
#[inline]
pub fn is_valid(vector: Vec3) -> bool {
    (0.95 * 0.95..=1.05 * 1.05).contains(&vector.length_squared())
}

/// Whether a colour is pure black or pure white, which is always background and never a normal.
#[inline]
pub fn is_blank(color: Vec4) -> bool {
    let c = color.truncate();
    c.abs().max_element() < 0.01 || c.min_element() > 0.99
}
