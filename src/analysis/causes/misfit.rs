//! The map does not lie where the UVs are.

use glam::UVec2;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::{Edit, Remedy};
use crate::analysis::verdicts::fit::Fit;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::Flip;
use crate::support::choice::Choice;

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
        Fit::Shifted(shift) => (
            Remedy::Shift(shift),
            &*format!("The image is shifted against the UVs: it fits the mesh once it is moved {}.", way(case, shift)),
            "Look for an offset on the texture (Blender: a Mapping node; Maya: place2dTexture; Unity: Offset), for UVs that moved after the bake, or for a canvas that was resized.",
        ),
        Fit::OnUvSet(set) => (
            Remedy::Edit(Edit::UseUvSet(set)),
            &*format!(
                "The material reads the wrong UV set: the map fits set {set} (TEXCOORD_{set} in glTF), counting from 0."
            ),
            "Point the material at that set, and check its other textures too. In Blender, use a UV Map node and name the set in the Normal Map node; or move that set to the top of the list before exporting.",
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
    let title = match case.fit() {
        Fit::Turned(Flip::Vertical) => "Map is upside down",
        Fit::Shifted(_) => "Map is shifted",
        Fit::OnUvSet(_) => "Wrong UV set",
        _ => Code::MapMisfit.label(),
    };
    let places = case.chart.points.iter().map(|point| point.face).zip(change.0);
    Some(
        Finding::new(Code::MapMisfit, effect, message, fix)
            .near_faces(&case.asset, places)
            .seen_in(BestView::Map)
            .titled(title)
            .undone_by(remedy),
    )
}

/// Such as "12 texels left and 3 down", by the shorter way round.
fn way(case: &Case, shift: UVec2) -> String {
    let size = case.map().raster.size();
    let along = |(axis, names): (usize, [&str; 2])| {
        let (on, back) = (shift[axis], size[axis] - shift[axis]);
        (on > 0).then(|| {
            format!(
                "{} {}",
                crate::support::words::counted(on.min(back) as usize, "texel"),
                names[usize::from(back < on)]
            )
        })
    };
    [["left", "right"], ["up", "down"]].into_iter().enumerate().filter_map(along).collect::<Vec<String>>().join(" and ")
}
