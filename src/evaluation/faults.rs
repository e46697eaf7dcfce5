//! Faults that are injected into a correct map, so that their labels are known by construction.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::diagnosis::Code;
use crate::diagnosis::fix::Fix;
use crate::model::normal_map::{Axes, Curve, Flip, NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::shading::settings::Green;
use crate::support::choice::choice;
use crate::support::math::{direction, scatter, srgb_from_linear};

/// The slope of the injected grain, per unit of its random heights.
const GRAIN: f32 = 0.3;

choice! {
    Fault {
        Green = "green", "Green inverted", "A DirectX map";
        Red = "red", "Red inverted", "Red alone is inverted";
        RedGreen = "red-green", "Red and green inverted", "Every bump is a dent";
        Swap = "swap", "Red and green swapped", "X is in green and Y in red";
        UpsideDown = "upside-down", "Upside down", "The rows are in the opposite order";
        Srgb = "srgb", "sRGB curve", "The data was saved as colour";
        Layered = "layered", "DirectX grain", "Fine detail of the other convention lies over a right bake";
        Foreign = "foreign", "Another asset's map", "The map was baked for another mesh";
        Tiling = "tiling", "A tiling map", "A tiling map lies on an unwrap, which is no fault";
    }
}

impl Fault {
    /// Whether the fault applies only to a baked map, and not to a painted or tiling one.
    pub fn needs_a_bake(self) -> bool {
        !matches!(self, Self::Green | Self::Srgb)
    }

    /// The finding that should report this fault. Returns `None` if none may be raised, because no fix would help.
    pub fn code(self) -> Option<Code> {
        match self {
            Self::Green => Some(Code::GreenFlipped),
            Self::Red | Self::RedGreen | Self::Swap => Some(Code::SwappedChannels),
            Self::UpsideDown | Self::Foreign => Some(Code::MapMisfit),
            Self::Srgb => Some(Code::WrongGamma),
            Self::Layered | Self::Tiling => None,
        }
    }

    pub fn is_undone_by(self, fix: &Fix) -> bool {
        match (self, fix) {
            (Self::Red, Fix::UndoAxes(axes, _)) => *axes == Axes::DIRECTX.opposite(),
            (Self::RedGreen, Fix::UndoAxes(axes, _)) => *axes == Axes::OPENGL.opposite(),
            (Self::Swap, Fix::UndoAxes(axes, _)) => *axes == Axes::SWAPPED,
            (Self::Green, Fix::ReadGreenAs(Green::Down))
            | (Self::UpsideDown, Fix::TurnOver(Flip::Vertical))
            | (Self::Srgb, Fix::UndoCurve(Curve::Brightened)) => true,
            _ => false,
        }
    }

    /// Returns an 8-bit copy of a map with the fault injected. `green` is the map's convention. The copy is converted
    /// to green up before the fault is applied.
    pub fn put_into(self, map: &NormalMap, green: Green) -> NormalMap {
        let Raster { width, height, .. } = *map.raster;
        let raster = Raster::from_bands(map.raster.size(), 3, Depth::Eight, 1, |y, row| {
            let source = if self == Self::UpsideDown { height - 1 - y } else { y };
            for (x, color) in row.iter_mut().enumerate() {
                let sound = map.texel(source * width + x) * Vec3::new(1.0, green.sign(), 1.0);
                *color = color_of(self.of_vector(sound, [x, y]), 1.0);
            }
        });
        NormalMap::in_memory(&map.name, raster)
    }

    fn of_vector(self, sound: Vec3, texel: [usize; 2]) -> Vec3 {
        match self {
            Self::Green => sound.with_y(-sound.y),
            Self::Red => sound.with_x(-sound.x),
            Self::RedGreen => (-sound).with_z(sound.z),
            Self::Swap => sound.yxz(),
            Self::Srgb => (sound * 0.5 + 0.5).map(srgb_from_linear) * 2.0 - 1.0,
            Self::Layered => direction(sound - GRAIN * slope_of_grain(texel).extend(0.0)),
            Self::UpsideDown | Self::Foreign | Self::Tiling => sound,
        }
    }
}

/// The slope, to the right and downward, of a field of random heights that are blended over two texels.
fn slope_of_grain([x, y]: [usize; 2]) -> Vec2 {
    let of_cell = |x: usize, y: usize| scatter((x as u64) << 32 | y as u64);
    let height = |x: usize, y: usize| {
        of_cell(x / 2, y / 2)
            + of_cell(x.div_ceil(2), y / 2)
            + of_cell(x / 2, y.div_ceil(2))
            + of_cell(x.div_ceil(2), y.div_ceil(2))
    };
    Vec2::new(height(x + 2, y + 1) - height(x, y + 1), height(x + 1, y + 2) - height(x + 1, y)) / 4.0
}
