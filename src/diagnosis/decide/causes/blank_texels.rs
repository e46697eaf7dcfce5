//! The mesh uses texels that were never baked.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::texels::TexelKind;

const ADVICE: &str = "If the mesh uses them, its UVs moved after the bake or the rays missed: bake again with a larger cage (Blender: Extrusion; Substance Painter: Max Frontal Distance).";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let blank = map.texels(map.interpretation.decoding).blank;
    if blank <= table.texels.min_blank {
        return None;
    }
    // On its own, a map's background cannot be told from texels that a mesh would use.
    let (effect, which) = if map.mesh.is_preview_mesh {
        (Effect::NONE, "of the texels, most likely the background,")
    } else if map.facts.is_cut_out || map.blank_under_alpha() > table.texels.mostly_clear {
        (Effect::NONE, "of the texels that the mesh uses, most likely those that alpha cuts away,")
    } else {
        let effect = Effect { part: map.facts.extent.part, ..Effect::assumed(table.severity.hole, blank) };
        (effect.at_most_a_warning(), "of the texels that the mesh uses")
    };
    let message = format!("{} {which} are pure black or white.", percent(blank));
    Some(Cause::new(Code::BlankTexels, effect, message, ADVICE).at(map.faces_on(TexelKind::Blank)))
}
