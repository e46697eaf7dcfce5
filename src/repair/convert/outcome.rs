//! A converted map, and the texels in it that cannot be right.

use glam::{UVec2, Vec4};

use super::BAND;
use crate::model::raster::Raster;
use crate::support::words::counted;

/// Why a texel cannot be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// Overlapping or mirrored UVs need different values in it.
    Conflict,
    /// It needs a negative Z, and the target rebuilds Z.
    NegativeZ,
    /// The target's frame has no inverse there.
    Singular,
}

pub struct Converted {
    pub raster: Raster,
    /// Texel numbers, in order.
    pub troubles: Vec<(u32, Trouble)>,
    /// The UVs tile or stack so often that a sample of the faces was used.
    pub is_thinned: bool,
}

impl Converted {
    /// What went wrong and where, in sentences.
    pub fn remarks(&self) -> Vec<String> {
        let kinds = [
            (
                Trouble::Conflict,
                "Overlapping or mirrored UVs need different values",
                "The first face's value is kept; give each face its own UVs to mend the rest.",
            ),
            (
                Trouble::NegativeZ,
                "The target rebuilds Z, but Z would have to be negative",
                "The nearest normal that it can hold is written.",
            ),
            (Trouble::Singular, "The target's frame has no inverse", "Flat is written."),
        ];
        let remark = |(kind, what, outcome): (Trouble, &str, &str)| {
            let width = self.raster.width as u32;
            let texels: Vec<UVec2> = self
                .troubles
                .iter()
                .filter(|(_, own)| *own == kind)
                .map(|(t, _)| UVec2::new(t % width, t / width))
                .collect();
            let (low, high) = (texels.iter().copied().reduce(UVec2::min)?, texels.iter().copied().reduce(UVec2::max)?);
            Some(format!(
                "{what} in {}, within columns {} to {} and rows {} to {}. {outcome}",
                counted(texels.len(), "texel"),
                low.x,
                high.x,
                low.y,
                high.y
            ))
        };
        let thinned = self
            .is_thinned
            .then(|| "The UVs cover the map very many times over, so a sample of the faces was converted.".into());
        kinds.into_iter().filter_map(remark).chain(thinned).collect()
    }

    /// The map, dimmed, with conflicts in orange, negative Z in blue and singular frames in white.
    pub fn trouble_picture(&self) -> Raster {
        let mut picture =
            Raster::from_bands(self.raster.size(), 3, crate::model::raster::Depth::Eight, BAND, |top, band| {
                self.raster.read(top * self.raster.width, band);
                band.iter_mut().for_each(|color| *color *= 0.35);
            });
        for &(texel, trouble) in &self.troubles {
            let colors = [Vec4::new(1.0, 0.6, 0.0, 1.0), Vec4::new(0.3, 0.7, 1.0, 1.0), Vec4::ONE];
            picture.set(texel as usize, colors[trouble as usize]);
        }
        picture
    }
}
