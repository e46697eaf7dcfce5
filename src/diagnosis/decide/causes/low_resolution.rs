//! The map has so few texels that each is a blotch on the model, and the two sides of a UV seam cannot meet.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::facts::MapFacts;
use crate::diagnosis::measure::storage::Resolution;
use crate::support::words::grouped;

const ADVICE: &str = "Use a larger map. If the bake is larger, look for what shrinks it: Max Size in Unity, Maximum Texture Size or LOD Bias in Unreal, or Size in Substance Painter's export.";

pub fn decide(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    let (MapFacts { size, used_texels, extent, is_filtered, .. }, limits) = (&map.facts, &table.storage);
    let is_small = *used_texels <= limits.few_texels && size.element_product() as usize <= limits.small_map;
    let is_unwrap = !map.mesh.is_preview_mesh && !class.repetition.is_repeated;
    if !(is_small && is_unwrap && *is_filtered) || class.is_flat || map.resolution().coarse < limits.min_coarse {
        return None;
    }
    let Resolution { coarse, step, places } = map.resolution();
    let message = format!(
        "The map is {}×{}, which gives this material only {} texels. The normal turns by {step:.1}° from one to the next, so detail is a blur and the two sides of a UV seam cannot meet.",
        size.x,
        size.y,
        grouped(used_texels)
    );
    let cause = Cause::new(
        Code::LowResolution,
        Effect::new(step, coarse, extent.part).as_step().at_most_a_warning(),
        message,
        ADVICE,
    );
    Some(cause.seen_in(BestView::Map).near(places).undone_by(Fix::SetAside(map.all_faces())))
}
