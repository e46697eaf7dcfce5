//! The ways in which games and exporters put a normal's X and Y among other data.

use glam::{Vec2, Vec4};

use super::{color_of, rebuilt_z};

/// The index of the alpha channel.
pub const ALPHA: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Packing {
    #[default]
    Plain,
    /// The channels that hold X and Y. Z is rebuilt, whatever the others hold.
    Lanes([usize; 2]),
    /// Red and green are two's complement bytes, so flat is 0 and the smallest negative value is 255. Z is rebuilt.
    SignedBytes,
    /// The colour was multiplied by alpha.
    Premultiplied,
}

impl Packing {
    /// Returns the `signed` colour that a stored colour stands for.
    #[inline]
    pub fn undo(self, stored: Vec4) -> Vec4 {
        let with_z = |xy: Vec2| color_of(xy.extend(rebuilt_z(xy.x, xy.y)), stored.w);
        let signed = |value: f32| (value * 255.0 - if value > 0.5 { 256.0 } else { 0.0 }) / 127.0;
        match self {
            Self::Plain => stored,
            Self::Lanes(lanes) => with_z(Vec2::from(lanes.map(|lane| stored[lane])) * 2.0 - 1.0),
            Self::SignedBytes => with_z(Vec2::new(signed(stored.x), signed(stored.y))),
            // Where alpha is zero, the normal is gone.
            Self::Premultiplied if stored.w <= 0.0 => with_z(Vec2::ZERO),
            Self::Premultiplied => (stored.truncate() / stored.w).extend(stored.w),
        }
    }
}
