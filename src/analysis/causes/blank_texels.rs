//! The mesh uses texels that were never baked.

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::is_blank;
use crate::support::words::percent;

/// Fewer blank texels than this are not reported.
pub const MIN_SHARE: f32 = 0.001;
/// How far pure white leans from flat. Black leans further still.
const BLANK_DEGREES: f32 = 55.0;

pub fn find(case: &Case) -> Option<Finding> {
    let blank = Some(case.colors.blank).filter(|&blank| blank > MIN_SHARE)?;
    // On its own, a map's background cannot be told from texels that a mesh would use. Nor is it seen on a card
    // whose alpha cuts it away.
    let (effect, which) = if case.asset.is_preview_mesh {
        (Effect::NONE, "of the texels, most likely the background,")
    } else if case.asset.users_of(case.index).all(|material| material.alpha_cutoff.is_some()) {
        (Effect::NONE, "of the texels that the mesh uses, most likely those that alpha cuts away,")
    } else {
        (Effect::new(BLANK_DEGREES, blank, case.chart.part).at_most_a_warning(), "of the texels that the mesh uses")
    };
    let message = format!("{} {which} are pure black or white.", percent(blank));
    let fix = "If the mesh uses them, its UVs moved after the bake or the rays missed: bake again with a larger cage (Blender: Extrusion; Substance Painter: Max Frontal Distance).";
    Some(Finding::new(Code::BlankTexels, effect, message, fix).at_faces(&case.asset, case.faces_where(is_blank)))
}
