//! A converted map, and the texels in it that could not be converted correctly.

use glam::{UVec2, Vec4};

use crate::model::raster::Raster;
use crate::support::words::counted;

/// Why a texel could not be converted correctly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TexelFault {
    /// Overlapping or mirrored UVs need different values in the texel.
    Conflict,
    /// The texel needs a negative Z, but the target engine rebuilds Z from X and Y.
    NegativeZ,
    /// The target's tangent frame has no inverse at the texel.
    Singular,
}

pub struct Converted {
    pub raster: Raster,
    /// The indices of the faulty texels in ascending order, each with its fault.
    pub faults: Vec<(u32, TexelFault)>,
    /// Whether the UVs tile or overlap so often that only a sample of the faces was used.
    pub is_subsampled: bool,
}

impl Converted {
    /// Returns sentences that say what went wrong and where.
    pub fn remarks(&self) -> Vec<String> {
        let kinds = [
            (
                TexelFault::Conflict,
                "Overlapping or mirrored UVs need different values",
                "The first face's value is kept; give each face its own UVs to fix the others.",
            ),
            (
                TexelFault::NegativeZ,
                "The target rebuilds Z, but Z would have to be negative",
                "The nearest normal that it can hold is written.",
            ),
            (TexelFault::Singular, "The target's tangent frame has no inverse", "A flat normal is written there."),
        ];
        let remark = |(kind, what, outcome): (TexelFault, &str, &str)| {
            let width = self.raster.width as u32;
            let texels: Vec<UVec2> = self
                .faults
                .iter()
                .filter(|(_, fault)| *fault == kind)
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
        let on_sampling = self
            .is_subsampled
            .then(|| "The UVs cover the map very many times over, so a sample of the faces was converted.".into());
        kinds.into_iter().filter_map(remark).chain(on_sampling).collect()
    }

    /// Returns a dimmed copy of the map, with conflicts in orange, negative Z in blue and singular frames in white.
    pub fn fault_picture(&self) -> Raster {
        let mut picture =
            Raster::from_bands(self.raster.size(), 3, crate::model::raster::Depth::Eight, 16, |top, band| {
                self.raster.read(top * self.raster.width, band);
                band.iter_mut().for_each(|color| *color *= 0.35);
            });
        for &(texel, fault) in &self.faults {
            let colors = [Vec4::new(1.0, 0.6, 0.0, 1.0), Vec4::new(0.3, 0.7, 1.0, 1.0), Vec4::ONE];
            picture.set(texel as usize, colors[fault as usize]);
        }
        picture
    }
}
