//! Whether a map fits its UVs once it is moved, and by how much.

use glam::{IVec2, UVec2};

use super::image::{clears_the_rims, has_own_islands, is_even};
use crate::diagnosis::decide::scores;
use crate::diagnosis::decide::scores::best_order;
use crate::diagnosis::measure::continuity::UvSeamKind;
use crate::diagnosis::measure::islands::Islands;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::{Axes, Flip};
use crate::shading::settings::Green;

/// Returns by how many texels the image must move left and up. An image whose islands already match (`nearly_fits`) may
/// move only a short way.
pub fn classify(map: &MapMeasurements, islands: &Islands, nearly_fits: bool, table: &Thresholds) -> Option<UVec2> {
    let (size, limits) = (map.facts.size.as_ivec2(), &table.shift);
    if map.openness(UvSeamKind::Smooth, IVec2::ZERO) < table.scores.closed_uv_seams / limits.lead_by_uv_seams {
        return None;
    }
    let search = Search { map, islands, table };
    let found = match search.by_kinks() {
        // On a regular pattern, the UV seams of a regular layout close under some shift by chance.
        None if !is_even(islands, table) => search.by_layout(nearly_fits),
        found => found,
    };
    let is_possible = |&by: &IVec2| !nearly_fits || search.in_cells(by) <= limits.max_nudge;
    found.filter(is_possible).map(|by| by.rem_euclid(size).as_uvec2())
}

struct Search<'a> {
    map: &'a MapMeasurements,
    islands: &'a Islands,
    table: &'a Thresholds,
}

impl Search<'_> {
    /// Returns the length of a shift in cells, taking the shorter way around the wrapping map.
    fn in_cells(&self, by: IVec2) -> f32 {
        let size = self.map.facts.size.as_ivec2();
        by.rem_euclid(size).min((-by).rem_euclid(size)).max_element() as f32 / self.islands.cell as f32
    }

    fn is_far(&self, by: IVec2) -> bool {
        self.in_cells(by) >= self.table.shift.min_distance
    }

    /// Finds the shift from the kinks. A kink that is missed by a little looks inverted, and so does a dome of the map
    /// on a dome of the mesh. So only OpenGL and DirectX are tried, and only if the curl allows them, since the curl
    /// tells the green convention however the map is shifted.
    fn by_kinks(&self) -> Option<IVec2> {
        let (map, table, limits) = (self.map, self.table, &self.table.shift);
        let for_green_up = scores::of_curl(&map.curl(), table).for_green_up();
        let needed = limits.sure.max(best_order(map.kinks(Flip::None), table).1);
        let mut best = (needed, None);
        for green in
            [Green::Up, Green::Down].into_iter().filter(|green| for_green_up * green.sign() > -table.scores.hint)
        {
            let axes = Axes::OPENGL.with_y_inverted_if(green == Green::Down);
            let trust = if green == map.interpretation.green { 1.0 } else { limits.trust_in_a_second_fault };
            let score = |by: IVec2| map.kinks_when_shifted(by).strength(axes) * trust;
            let guess = map.shift_by_kinks(axes);
            // A guess is exact to a cell only, which can halve its score.
            if score(guess) > needed / 2.0 {
                let by = map.refined_by_kinks(guess, self.islands.cell, axes);
                best = if score(by) > best.0 { (score(by), Some(by)) } else { best };
            }
        }
        best.1.filter(|&by| self.is_far(by))
    }

    fn by_layout(&self, nearly_fits: bool) -> Option<IVec2> {
        let (map, table, has_rims) = (self.map, self.table, has_own_islands(self.islands, self.table));
        let guess = map.shift_by_islands(has_rims);
        // A short shift can bring a steeper part of a bevel under a UV seam with a hard edge, which closes that seam
        // although the map was correct.
        for kind in [UvSeamKind::Smooth, UvSeamKind::Hard]
            .into_iter()
            .filter(|&kind| kind == UvSeamKind::Smooth || !nearly_fits)
        {
            let by = map.refined_by_uv_seams(kind, guess, self.islands.cell);
            let needed =
                table.scores.closed_uv_seams.min(map.openness(kind, IVec2::ZERO) / table.shift.lead_by_uv_seams);
            if map.openness(kind, by) < needed && self.is_far(by) {
                return Some(by);
            }
        }
        // UV seams and kinks are exact to a texel, and the islands only to a cell or two, so the islands come last.
        (has_rims && self.is_far(guess) && self.is_centred_by(guess)).then_some(guess)
    }

    /// Whether a shift lays the mesh's islands within the map's own, or leaves as much padding on every side.
    fn is_centred_by(&self, by: IVec2) -> bool {
        let (map, limits) = (self.map, &self.table.shift);
        if clears_the_rims(
            map.island_contents(Flip::None, IVec2::ZERO),
            map.island_contents(Flip::None, by),
            self.table,
        ) {
            return true;
        }
        let before = map.padding_unevenness(IVec2::ZERO).unwrap_or(f32::MAX);
        map.padding_unevenness(by).is_some_and(|after| after < limits.even_padding.min(before / limits.lead_by_padding))
    }
}
