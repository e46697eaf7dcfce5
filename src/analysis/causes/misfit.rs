//! The map does not lie where the UVs are.

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::remedy::Remedy;
use crate::analysis::verdicts::fit::Fit;
use crate::analysis::{Code, Finding};
use crate::choice::Choice;
use crate::normal_map::Flip;

pub fn find(case: &Case) -> Option<Finding> {
    let (remedy, what, fix) = match case.fit() {
        Fit::Unsuspected | Fit::Pattern | Fit::Doubtful => return None,
        Fit::Turned(Flip::Horizontal) => (
            Remedy::TurnOver(Flip::Horizontal),
            "The image is mirrored left to right against the UVs: it fits the mesh only when it is turned back.",
            "Flip the image horizontally, without changing its colours.",
        ),
        Fit::Turned(Flip::Both) => (
            Remedy::TurnOver(Flip::Both),
            "The image is turned by 180° against the UVs: it fits the mesh only when it is turned back.",
            "Turn the image by 180°, without changing its colours.",
        ),
        Fit::Turned(flip) => (
            Remedy::TurnOver(flip),
            "The image is upside down against the UVs: it fits the mesh only when it is turned over.",
            "Flip the image vertically, without changing its colours. If every texture is upside down, flip the UVs on import instead (three.js: flipY; Assimp: FlipUVs).",
        ),
        Fit::Foreign => (
            Remedy::Discard,
            "The map has UV islands of its own, and they are not this mesh's. Neither the mesh's edges nor its islands' outlines can be found in it.",
            "Check that this map was baked for this mesh, and that the material reads the UV set it was baked on. If the UVs have changed since, bake again.",
        ),
    };
    let change = case.change_by(&remedy);
    let effect = Effect::of_difference(&change, case.chart.part);
    // Without the right map, what is lost can only be guessed.
    let effect = if remedy.mends() { effect } else { effect.at_most_a_warning() };
    let message = format!("{what} The shading is off by {}.", effect.in_words());
    let title = if case.fit() == Fit::Turned(Flip::Vertical) { "Map is upside down" } else { Code::MapMisfit.label() };
    let places = case.chart.points.iter().map(|point| point.face).zip(change.0);
    Some(
        Finding::new(Code::MapMisfit, effect, message, fix)
            .at_faces(&case.asset, places)
            .titled(title)
            .undone_by(remedy),
    )
}
