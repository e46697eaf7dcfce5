//! The map was baked for another tangent space than the one that it is shaded with.

use crate::diagnosis::decide::cause::seams_in_words;
use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::classify::tangent_space::BakedFrames;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::unknown_baker::Mixture;
use crate::shading::settings::{Bitangent, ShadingSettings, TangentSpace};

pub fn decide(map: &MapMeasurements, frames: &BakedFrames, table: &Thresholds) -> Option<Cause> {
    let (closed_by, length) = frames.mismatch?;
    let (read, baked, limits) = (map.interpretation.frames, frames.shading, &table.tangent_space);
    if read.with_green(baked.green) == baked
        || (read.tangent_space == baked.tangent_space && frames.floor > limits.coarse_floor)
    {
        return None;
    }
    let fix = Fix::ReadWith(baked);
    let (seams, over_surface) = (map.seam_change_by(&fix, None), Effect::of_fix(map, &fix));
    // The derivative frame jumps at every edge, so its difference from any other is a pattern of facets.
    let is_step = (read.tangent_space == TangentSpace::Derivative) != (baked.tangent_space == TangentSpace::Derivative);
    let effect = Effect { is_step, ..over_surface }
        .or_if_larger(Effect::of_seam(closed_by, length, map.facts.extent, table), table);
    // The classifier ignores gaps that come from the padding, so the seams as they are drawn may still widen.
    if seams.after > limits.max_opening * seams.before || effect.size(table) == 0.0 {
        return None;
    }
    let ignores_transform = read.raw_uvs && read.tangent_space != TangentSpace::File && map.mesh.has_texture_transform;
    let message = format!(
        "The map was baked for other tangents ({}) than it is read with ({}).{}",
        baked.describe(),
        read.describe() + if ignores_transform { ", without the texture transform" } else { "" },
        seams_in_words(&seams, table)
    );
    let cause = Cause::new(Code::BasisMismatch, effect, message, advice(read, baked));
    Some(cause.at(seams.places).previewing(baked).undone_by(fix))
}

/// Reports a bake whose seams no known tangent space closes, although they open as other tangents would open them.
pub fn decide_unknown_baker(
    map: &MapMeasurements,
    class: &MapClass,
    frames: &BakedFrames,
    table: &Thresholds,
) -> Option<Cause> {
    let limits = &table.tangent_space;
    if class.is_tiling || class.is_flat || frames.mismatch.is_some() || map.interpretation.green != frames.green {
        return None;
    }
    let now = map.tangent_space_fits(frames.green).of(0).degrees;
    if now < limits.min_open_by_unknown.max(limits.closed_floors * frames.floor) {
        return None;
    }
    let Mixture { seams: [before, after], tilt, length, edges, change, places } = map.best_mixture();
    // A bake shows the kinks of the mesh, or else tilts far more at the seams than they open.
    let is_a_bake = class.has_kinks || before < limits.open_of_tilt * tilt;
    if !is_a_bake
        || before < limits.min_open_by_unknown
        || edges < limits.min_edges_of_unknown
        || after > limits.left_by_unknown * before
    {
        return None;
    }
    let effect = Effect::of_change(change, map.facts.extent)
        .or_if_larger(Effect::of_seam(before - after, length, map.facts.extent, table), table);
    let message = format!(
        "The map was baked for other tangents than it is read with ({}), and they are none that Seamscope knows. Its seams are open by {before:.1}°, and a mixture of the known tangent spaces would leave only {after:.1}°.",
        map.interpretation.frames.describe()
    );
    let advice = "Export the mesh from the baker with its tangents, and have the engine import them (Unity: Tangents set to Import; Unreal: Import Normals and Tangents). Or bake again in a MikkTSpace baker.";
    let cause = Cause::new(Code::BasisMismatch, effect, message, advice).at_most(Certainty::Likely);
    Some(cause.at(places).undone_by(Fix::SetAside(map.all_faces())))
}

fn advice(read: ShadingSettings, baked: ShadingSettings) -> String {
    let are_alike = read.tangent_space == baked.tangent_space || (read.is_standard() && baked.is_standard());
    if read.tangent_space == TangentSpace::Derivative {
        "Export the mesh with tangents (Blender's glTF exporter: Data > Mesh > Tangents), so that the engine need not make up its own. Or convert the map.".into()
    } else if are_alike && read.bitangent != baked.bitangent {
        let switch = if read.bitangent == Bitangent::Pixel { "on" } else { "off" };
        format!(
            "Convert the map, or bake again with Compute Tangent Space per Fragment {switch} in Substance Painter's project settings."
        )
    } else if read.is_standard() {
        "Convert the map, or bake again in a MikkTSpace baker: Blender, Substance Painter, xNormal or Marmoset.".into()
    } else {
        "Convert the map, or export the mesh with the baker's tangents and have the engine import them.".into()
    }
}
