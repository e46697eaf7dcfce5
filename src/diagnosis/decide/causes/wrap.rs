//! The sampler clamps where the UVs need it to repeat, or repeats where they end on the border.

use crate::diagnosis::decide::cause::seams_in_words;
use crate::diagnosis::decide::classify::image::repetition;
use crate::diagnosis::decide::prelude::*;
use crate::model::normal_map::Wrap;

pub fn decide_missing_repeat(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let now = map.facts.wrap.filter(|&wrap| wrap != [Wrap::Repeat; 2] && !map.mesh.is_preview_mesh)?;
    let (outside, limits, mirrors) = (map.outside_uvs(now), &table.wrap, now.contains(&Wrap::Mirror));
    if outside.share <= limits.min_outside {
        return None;
    }
    let fix = Fix::Edit(Edit::Repeat([0, 1].map(|axis| if outside.axes[axis] { Wrap::Repeat } else { now[axis] })));
    let seams = map.seam_change_by(&fix, None);
    let closes_seams =
        seams.after < limits.seams_left * seams.before && seams.before - seams.after > table.each_texel.noticeable;
    let is_proved = closes_seams || outside.share > limits.all_outside;
    // A decal is clamped on purpose, so UVs outside 0 to 1 alone are no fault.
    if !(is_proved || repetition(map, table).wraps) {
        return None;
    }
    let message = format!(
        "On {} of the material the UVs lie outside 0 to 1, where the sampler, set to {}, {}.{}",
        percent(outside.share),
        Wrap::in_words(now),
        if mirrors { "mirrors the image" } else { "smears the map's border" },
        seams_in_words(&seams, table)
    );
    let advice = "Set the texture to Repeat: Extension in Blender's Image Texture node, Wrap Mode in Unity, or Tiling Method (Wrap) in Unreal.";
    let cause = Cause::new(Code::WrongWrap, Effect::of_fix(map, &fix), message, advice).titled("Sampler should repeat");
    Some(cause.at_most(Certainty::certain_if(is_proved)).at(outside.places).seen_in(BestView::Map).undone_by(fix))
}

pub fn decide_missing_clamp(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let now = map.facts.wrap.filter(|_| map.facts.is_filtered && !map.mesh.is_preview_mesh)?;
    let wanted_on = |axis: usize| -> Wrap {
        if now[axis] == Wrap::Repeat && map.ends_on_border(axis) { Wrap::Clamp } else { now[axis] }
    };
    let wanted = [wanted_on(0), wanted_on(1)];
    if wanted == now {
        return None;
    }
    let fix = Fix::Edit(Edit::Clamp(wanted));
    let seams = map.seam_change_by(&fix, None);
    if seams.after >= table.wrap.seams_left * seams.before || seams.closed_length == 0.0 {
        return None;
    }
    let message = format!(
        "A seam lies on the map's very border, and the sampler repeats, so the opposite border bleeds in.{}",
        seams_in_words(&seams, table)
    );
    let advice = "Set the texture to clamp (Blender: Extension set to Extend; Unity: Wrap Mode set to Clamp), or move the UVs in by a few texels and bake again.";
    let effect = Effect::of_closed_seams(&seams, map.facts.extent, table).at_most_a_warning();
    let cause = Cause::new(Code::WrongWrap, effect, message, advice).titled("Sampler should clamp");
    Some(cause.at(seams.places).seen_in(BestView::Reflection).undone_by(fix))
}
