//! The bake and the mesh, or the engine, split quads along different diagonals.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::diagonals::Diagonals;
use crate::shading::settings::TangentSpace;

pub const ADVICE: &str = "Triangulate before baking (Blender: a Triangulate modifier), and export those triangles.";

/// Returns the measurement of a sample of the faces, unless the map cannot hold the kinks of a bake.
fn sampled(map: &MapMeasurements, class: &MapClass) -> Option<Diagonals> {
    let is_smooth = map.interpretation.frames.tangent_space != TangentSpace::Derivative;
    (is_smooth && !class.is_tiling && !class.is_flat && !map.mesh.is_preview_mesh).then(|| map.diagonals(false))
}

/// Returns the z-score for some quads having been baked for the other diagonal.
fn for_the_other(&Diagonals { tested, turned, by_chance, .. }: &Diagonals, table: &Thresholds) -> f32 {
    let (turned, by_chance) = (turned as f32, by_chance as f32);
    let are_many =
        turned > table.diagonals.min_turned * tested as f32 && turned > table.diagonals.over_chance * by_chance;
    if are_many { (turned - by_chance) / (turned + by_chance).sqrt() } else { 0.0 }
}

/// Returns whether the map shows which diagonals it was baked for.
pub fn are_known(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> bool {
    sampled(map, class).is_some_and(|found| {
        for_the_other(&found, table) > table.scores.hint
            || found.kept as f32 > table.diagonals.min_kept * found.tested as f32
    })
}

pub fn decide(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    let score = for_the_other(&sampled(map, class)?, table);
    if score <= table.scores.hint {
        return None;
    }
    let (Diagonals { quads, change, places, .. }, has_quads) = (map.diagonals(true), map.mesh.has_quads());
    let effect =
        Effect::of_change(change, map.facts.extent).a_warning_only_if(change.share > table.diagonals.min_visible);
    let message = format!(
        "The map was baked with {} split along the other diagonal than {}. Each of them shows a cross of kinks, and the shading is off by {}.",
        counted(quads.len(), "quad"),
        if has_quads { "they are drawn with" } else { "the mesh has now" },
        effect.in_words()
    );
    // How an engine splits quads is known only roughly, and a fix for the wrong diagonal would spoil a sound map.
    let certainty = Certainty::certain_if(score >= table.diagonals.sure && !has_quads);
    let cause = Cause::new(Code::QuadDiagonal, effect, message, format!("{ADVICE} Or convert the map."));
    Some(
        cause
            .titled("Baked for other triangles")
            .at_most(certainty)
            .at(places)
            .undone_by(Fix::TurnDiagonals(quads.into())),
    )
}
