//! Shares one budget of samples among an asset's maps.
//!
//! An asset with a few maps measures each of them in full. A scene with dozens first screens each map with a part of the
//! samples, and measures it again in full only if that raises a doubt.

/// The budget of one asset, as the number of maps that it can measure in full.
const MAPS_IN_FULL: f32 = 8.0;
const MAX_THINNING: usize = 8;

/// How thoroughly a map is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// One sample is taken in place of this many.
    thinning: usize,
}

impl Effort {
    pub const FULL: Self = Self { thinning: 1 };

    /// Returns the effort for one of an asset's `maps`, which covers `part` of the surface. Half of the budget is shared
    /// by area and half evenly, so that a small part with a map of its own is not overlooked.
    pub fn for_map(part: f32, maps: usize) -> Self {
        let allowance = MAPS_IN_FULL * (part + 1.0 / maps as f32) / 2.0;
        Self { thinning: (allowance.recip() as usize).clamp(1, MAX_THINNING) }
    }

    /// Returns the number of samples to take where a full measurement takes `samples`.
    pub fn of(self, samples: usize) -> usize {
        samples / self.thinning
    }

    /// Returns whether a picture of the map is read at half of the usual resolution, and so with a quarter of the cells.
    pub fn halves_the_resolution(self) -> bool {
        self.thinning >= 4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_smaller_maps_of_a_scene_are_thinned() {
        assert!((1..8).all(|maps| Effort::for_map(0.0, maps) == Effort::FULL));
        assert_eq!([0.3, 1.0 / 32.0, 0.0].map(|part| Effort::for_map(part, 32).of(800)), [800, 200, 100]);
    }
}
