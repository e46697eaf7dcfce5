//! Vectors that are not of unit length. An engine that trusts blue normalises them, so they show only against one
//! that rebuilds Z.

use glam::Vec2;

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::texels::TexelKind;
use crate::shading::settings::ZRule;

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let (now, limits) = (&map.interpretation, &table.texels);
    let sample = map.texels(now.decoding);
    // A background, a lean and a curve fail the rule too, but they are no fault of the lengths.
    let is_as_stored = now.decoding == map.facts.encoding.into() && !now.is_moved();
    let valid = if is_as_stored { map.lengths().valid_fraction } else { sample.valid };
    if valid >= limits.valid || now.decoding.tilt != Vec2::ZERO || sample.valid >= limits.valid {
        return None;
    }
    let effect = Effect::of_change(map.change_by_rebuilding_z(TexelKind::Invalid), map.facts.extent);
    let is_scaled = valid < limits.max_valid_if_scaled;
    // A reader that rebuilds Z shows it here and now.
    let effect = effect.a_warning_only_if(is_scaled || map.mesh.shading.z == ZRule::Rebuilt);
    let message = format!(
        "{} of the texels have a length between 0.95 and 1.05, where {:.0}% should; the rest are typically {:.2} long. {}",
        percent(valid),
        100.0 * limits.valid,
        sample.invalid_length,
        effect.for_profile("An engine that rebuilds Z (Unity, Unreal, Godot)", table)
    );
    // A map that is short all over is worth knowing of, even if it hardly shows.
    let effect = if is_scaled && effect.is_negligible(table) { Effect::NONE } else { effect };
    let advice = "Normalise the map after painting, blending or resizing it.";
    Some(Cause::new(Code::NotUnitLength, effect, message, advice).undone_by(Fix::Rewrite))
}
