//! The UVs were rounded so coarsely that a bake no longer lies where it was made.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::uv_grid::UvGrid;
use crate::support::words::capitalized;

pub fn decide(map: &MapMeasurements, class: &MapClass) -> Option<Cause> {
    // A pattern looks the same a few texels further on.
    let UvGrid { bits, step, tiles, change, strays } =
        map.uv_grid().filter(|_| !class.is_tiling && !map.mesh.is_preview_mesh)?;
    let (how, setting) = match bits {
        Some(bits) => (
            format!("{bits} bits over a range of {tiles:.1} tiles"),
            "export the UVs with more bits (gltfpack: -vt 16 or -vtf; Draco: a higher texture coordinate quantisation).",
        ),
        None => (
            format!("half floats, {tiles:.1} tiles from the origin"),
            "move the UVs next to the origin, or keep them as full floats (Unreal: Use Full Precision UVs; Unity: no vertex compression for Tex Coord 0).",
        ),
    };
    let mut message = format!(
        "The UVs were rounded to {how}. Their grid is {step:.1} texels wide, so the map lies up to {:.1} texels from its place.",
        step / 2.0
    );
    let (mut advice, mut places) = (capitalized(setting), None);
    if let Some((faces, object, uv)) = strays.filter(|_| bits.is_some()) {
        message += &format!(
            " The range is so large because of a stray island in “{object}”: {} near UV ({:.1}, {:.1}).",
            counted(faces.count, "face"),
            uv.x,
            uv.y
        );
        advice = format!(
            "In the source file, move that island beside the others, and export it again. If it must stay there, {setting}"
        );
        places = Some(faces);
    }
    let effect = Effect::of_change(change, map.facts.extent).at_most_a_warning();
    let cause = Cause::new(Code::UvPrecision, effect, message, advice);
    Some(match places {
        Some(faces) => cause.at(faces),
        None => cause.near(map.all_faces()),
    })
}
