//! A wrong strength, in the material or in the texels. A bake closes the mesh's edges only at the strength that it was
//! made with.

use crate::diagnosis::decide::cause::seams_in_words;
use crate::diagnosis::decide::classify::channels::ChannelOrder;
use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::bevels::BestStrength;
use crate::diagnosis::measure::texels::TexelKind;

pub fn decide_in_material(
    map: &MapMeasurements,
    class: &MapClass,
    order: &ChannelOrder,
    table: &Thresholds,
) -> Option<Cause> {
    let limits = &table.strength;
    let &strength = map.facts.strengths.iter().find(|&strength| (strength - 1.0).abs() > limits.rounding)?;
    let is_turned_over = strength < 0.0;
    let undoes_an_inverted_map = is_turned_over && order.axes.is_some_and(|axes| axes.opposite().is_convention());
    if class.is_flat || undoes_an_inverted_map || (class.is_tiling && !is_turned_over) {
        return None;
    }
    let fix = Fix::Edit(Edit::FullStrength);
    // A weaker map opens no smooth UV seam, and a stronger one only widens those that were open already. So only hard
    // edges are measured.
    let seams = map.seam_change_by(&fix, Some(table.each_edge.bevel));
    let off_otherwise = map.off_the_faces(Some(0.0)).min(map.off_the_faces(None));
    let (effect, outcome) = if is_turned_over {
        // Where nothing tells a bump from a dent, the artist may have chosen the one that looks right.
        let effect = Effect::of_fix(map, &fix).a_warning_only_if(order.is_sign_known);
        (effect, "That inverts the relief: every bump becomes a dent, and every dent a bump.")
    } else if map.off_the_faces(Some(1.0)) < limits.flatter * off_otherwise {
        let outcome = "The bake makes up for the mesh's smoothing only at 1, so flat faces look bent.";
        (Effect::of_fix(map, &fix).at_most_a_warning(), outcome)
    } else if seams.after < limits.seams_left * seams.before && seams.closed_length > 0.0 {
        let effect = Effect::of_closed_seams(&seams, map.facts.extent, table).at_most_a_warning();
        (effect, "The bake's bevels close the hard edges only at 1.")
    } else {
        (Effect::NONE, "That does no harm to painted detail, but a bake matches its high-poly mesh only at 1.")
    };
    let message =
        format!("The material's normal strength is {strength:.2}. {outcome}{}", seams_in_words(&seams, table));
    let advice = "Set it to 1: Strength in Blender's Normal Map node, Bump Depth in Maya, or the Normal Map slider in Unity. For stronger or weaker detail, scale that layer alone in Substance Painter.";
    let cause = Cause::new(Code::WrongStrength, effect, message, advice).seen_in(BestView::Reflection).undone_by(fix);
    let cause =
        if is_turned_over { cause.unless_meant("The strength may be negative on purpose.", &map.mesh) } else { cause };
    Some(if seams.places.count > 0 { cause.at(seams.places) } else { cause.near(map.faces_on(TexelKind::Any)) })
}

/// Finds a map whose texels were scaled after the bake. Only bevels on hard edges tell how strong a map should be.
pub fn decide_in_texels(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    if class.is_tiling {
        return None;
    }
    let (bevels, limits) = (map.bevels(), &table.strength);
    let is_off = |strength: f32| (limits.min_ratio..limits.max_ratio).contains(&strength.max(strength.recip()));
    // A bevel that is narrower than a few texels falls short at its rim, whatever its strength.
    let is_resolved = bevels.strength > 1.0 || bevels.tilt > limits.resolved_floors * bevels.floor;
    if bevels.segments < limits.min_segments || !is_off(bevels.strength) || !is_resolved {
        return None;
    }
    let BestStrength { strength, closing, before, after, places } = map.best_strength(bevels.strength);
    if closing < limits.min_closing || !is_off(strength) {
        return None;
    }
    let message = format!(
        "X and Y in the image are {strength:.2} times what was baked, so its bevels no longer meet. With that undone, the hard edges close from {before:.1}° to {after:.1}°."
    );
    let advice = "Export the bake as it is: take off any Levels, opacity or second copy of it in Substance Painter or the image editor, and scale only the detail layers.";
    let effect = Effect::of_seam(before - after, bevels.length, map.facts.extent, table).at_most_a_warning();
    let cause = Cause::new(Code::WrongStrength, effect, message, advice).at(places).seen_in(BestView::Reflection);
    Some(
        cause
            .titled(if strength > 1.0 { "Map is too strong" } else { "Map is too weak" })
            .undone_by(Fix::UndoStrength(strength)),
    )
}
