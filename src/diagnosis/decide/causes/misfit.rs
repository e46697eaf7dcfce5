//! The map does not match the UVs.

use glam::UVec2;

use crate::diagnosis::decide::classify::fit::Fit;
use crate::diagnosis::decide::prelude::*;
use crate::model::normal_map::Flip;

pub fn decide(map: &MapMeasurements, fit: Fit) -> Option<Cause> {
    let (fix, title, what, advice) = match fit {
        Fit::Unsuspected | Fit::Pattern | Fit::Doubtful => return None,
        Fit::Turned(Flip::Horizontal, _) => (
            Fix::TurnOver(Flip::Horizontal),
            None,
            "The image is mirrored left to right against the UVs: it fits the mesh only when it is turned back.",
            "Flip the image horizontally, without changing its colours.",
        ),
        Fit::Turned(Flip::Both, _) => (
            Fix::TurnOver(Flip::Both),
            None,
            "The image is turned by 180° against the UVs: it fits the mesh only when it is turned back.",
            "Turn the image by 180°, without changing its colours.",
        ),
        Fit::Turned(flip, _) => (
            Fix::TurnOver(flip),
            Some("Map is upside down"),
            "The image is upside down against the UVs: it fits the mesh only when it is turned over.",
            "Flip the image vertically, without changing its colours. If every texture is upside down, flip the UVs on import instead (three.js: flipY; Assimp: FlipUVs).",
        ),
        Fit::Shifted(by) => (
            Fix::Shift(by),
            Some("Map is shifted"),
            &*format!(
                "The image is shifted against the UVs: it fits the mesh once it is moved {}.",
                way(by, map.facts.size)
            ),
            "Look for an offset on the texture (Blender: a Mapping node; Maya: place2dTexture; Unity: Offset), for UVs that moved after the bake, or for a canvas that was resized.",
        ),
        Fit::OnUvSet(set) => (
            Fix::Edit(Edit::UseUvSet(set)),
            Some("Wrong UV set"),
            &*format!(
                "The material reads the wrong UV set: the map fits set {set} (TEXCOORD_{set} in glTF), counting from 0."
            ),
            "Point the material at that set, and check its other textures too. In Blender, use a UV Map node and name the set in the Normal Map node; or move that set to the top of the list before exporting.",
        ),
        Fit::Foreign => (
            Fix::Discard,
            None,
            "The map has UV islands of its own, and they are not this mesh's. Neither the mesh's edges nor its islands' outlines can be found in it.",
            "Check that this map was baked for this mesh, and that the material reads the UV set it was baked on. If the UVs have changed since, bake again.",
        ),
    };
    let (change, places) = map.change_by(&fix);
    let effect = Effect::of_change(change, map.facts.extent);
    let certainty = match fit {
        Fit::Turned(_, certainty) => certainty,
        // The only evidence for a foreign map is that it shows no trace of this mesh.
        Fit::Foreign => Certainty::Likely,
        _ => Certainty::Certain,
    };
    let cause =
        Cause::new(Code::MapMisfit, effect, format!("{what} The shading is off by {}.", effect.in_words()), advice);
    Some(Cause { title, certainty, ..cause }.near(places).seen_in(BestView::Map).undone_by(fix))
}

/// Describes a shift in words such as "12 texels left and 3 texels down", taking the shorter way around the map.
fn way(shift: UVec2, size: UVec2) -> String {
    let along = |(axis, names): (usize, [&str; 2])| {
        let (on, back) = (shift[axis], size[axis] - shift[axis]);
        (on > 0).then(|| format!("{} {}", counted(on.min(back) as usize, "texel"), names[usize::from(back < on)]))
    };
    [["left", "right"], ["up", "down"]].into_iter().enumerate().filter_map(along).collect::<Vec<String>>().join(" and ")
}
