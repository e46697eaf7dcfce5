//! The map was baked for other frames than those that it is read with.

use crate::analysis::case::Case;
use crate::analysis::remedy::Remedy;
use crate::analysis::{Code, Finding};
use crate::shading::reading::{Basis, Bitangent, Reading};

/// On a map that is too coarse for its bevels, filtering moves the seams by more than the bitangent rule does.
const COARSE_FLOOR_DEGREES: f32 = 8.0;

pub fn find(case: &Case) -> Option<Finding> {
    let verdict = case.basis();
    let (closed_by, length) = verdict.mismatch?;
    let (read, baked) = (case.meaning.frames, verdict.reading);
    if read.with_green(baked.green) == baked || (read.basis == baked.basis && verdict.floor > COARSE_FLOOR_DEGREES) {
        return None;
    }
    let remedy = Remedy::ReadWith(baked);
    let gain = case.seam_gain_of(&remedy);
    // The verdict forgives what padding leaves open. If the seams as they are drawn would open, it is not believed.
    if gain.after > 1.05 * gain.before {
        return None;
    }
    let ignores_transform = read.raw_uvs && read.basis != Basis::File && !case.asset.mesh().raw_uvs.is_empty();
    let message = format!(
        "The map was baked for other tangents ({}) than it is read with ({}).{}",
        baked.describe(),
        read.describe() + if ignores_transform { ", without the texture transform" } else { "" },
        gain.in_words()
    );
    let over_surface = case.effect_of(&remedy);
    // The derivative frame jumps at every edge, so its difference from any other is a pattern of facets.
    let is_faceted = (read.basis == Basis::Derivative) != (baked.basis == Basis::Derivative);
    let effect = if is_faceted { over_surface.as_step() } else { over_surface }
        .or_if_larger(case.effect_of_seam(closed_by, length));
    if effect.size() == 0.0 {
        return None;
    }
    let finding = Finding::new(Code::BasisMismatch, effect, message, advice(read, baked));
    Some(finding.at_edges(&case.asset, gain.edges).previewing(baked).undone_by(remedy))
}

fn advice(read: Reading, baked: Reading) -> String {
    let are_alike = read.basis == baked.basis || (read.is_standard() && baked.is_standard());
    if read.basis == Basis::Derivative {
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
