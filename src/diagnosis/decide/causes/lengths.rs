//! Vectors that are not of unit length. An engine that reads Z from blue normalises them, so the fault is visible only
//! in comparison with an engine that rebuilds Z.

use glam::Vec2;

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::texels::TexelKind;
use crate::shading::settings::ZRule;

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let (now, limits) = (&map.interpretation, &table.texels);
    let sample = map.texels(now.decoding);
    // A background, a tilt and a tone curve give wrong lengths too, but those are causes of their own.
    let is_as_stored = now.decoding == map.facts.encoding.into() && !now.is_moved();
    let valid = if is_as_stored { map.lengths().valid_fraction } else { sample.valid };
    if valid >= limits.valid || now.decoding.tilt != Vec2::ZERO || sample.valid >= limits.valid {
        return None;
    }
    let effect = Effect::of_change(map.change_by_rebuilding_z(TexelKind::Invalid), map.facts.extent);
    let is_scaled = valid < limits.max_valid_if_scaled;
    // If the target engine rebuilds Z, the fault is visible with the current settings.
    let effect = effect.a_warning_only_if(is_scaled || map.mesh.shading.z == ZRule::Rebuilt);
    let message = format!(
        "{} of the texels have a length between 0.95 and 1.05, where {:.0}% should; the rest are typically {:.2} long. {}",
        percent(valid),
        100.0 * limits.valid,
        sample.invalid_length,
        effect.for_profile("An engine that rebuilds Z (Unity, Unreal, Godot)", table)
    );
    // A map whose vectors are short all over is worth a note, even if that is hardly visible.
    let effect = if is_scaled && effect.is_negligible(table) { Effect::NONE } else { effect };
    let advice = "Normalise the map after painting, blending or resizing it.";
    Some(Cause::new(Code::NotUnitLength, effect, message, advice).undone_by(Fix::Rewrite))
}
