//! Whether a map is a bake on this mesh, a tiling map, or flat.

use super::fit::Fit;
use super::image::{Repetition, is_flat, repetition};
use crate::diagnosis::decide::scores::best_order;
use crate::diagnosis::measure::z_score::Alignment;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::Flip;

#[derive(Clone, Debug)]
pub struct MapClass {
    pub fit: Fit,
    pub repetition: Repetition,
    /// How the map follows the mesh's kinks. It is [`Alignment::NONE`] if the map only repeats the mesh's shape.
    pub kinks: Alignment,
    /// Whether the map holds the mesh's kinks, as only a bake on this mesh does.
    pub has_kinks: bool,
    /// Whether the map is a tiling map or a trim sheet, which is made for no particular mesh or tangent space.
    pub is_tiling: bool,
    pub is_flat: bool,
}

impl MapClass {
    /// Returns the class that is used until the image is known to hold normals.
    pub fn unknown() -> Self {
        let (fit, repetition, has_kinks, is_tiling, is_flat) = Default::default();
        Self { fit, repetition, kinks: Alignment::NONE, has_kinks, is_tiling, is_flat }
    }

    pub fn of(map: &MapMeasurements, fit: Fit, table: &Thresholds) -> Self {
        let (repetition, mut kinks) = (repetition(map, table), map.kinks(Flip::None));
        let (order, _) = best_order(kinks, table);
        // A map that fills the square has no islands, so it is no bake whose channels could have been mixed up. A
        // terrain's map often holds the slopes that its mesh already has, and follows the kinks with both signs inverted.
        if !order.is_convention()
            && (repetition.is_repeated
                || map.shape_correlation(order.opposite()) > table.channels.max_shape_correlation)
        {
            kinks = Alignment::NONE;
        }
        // A regular pattern can line up with a regular mesh by chance, but hardly along both axes.
        if repetition.is_repeated && kinks.weaker_axis(order) < table.scores.sure {
            kinks = Alignment::NONE;
        }
        let has_kinks = best_order(kinks, table).1 >= table.scores.sure;
        let is_tiling = !has_kinks && (repetition.is_repeated || repetition.is_striped || fit == Fit::Pattern);
        Self { fit, repetition, kinks, has_kinks, is_tiling, is_flat: is_flat(map, table) }
    }
}
