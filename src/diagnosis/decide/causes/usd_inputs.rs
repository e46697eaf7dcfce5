//! A USD normal texture that is set up as a colour. The map is shown and checked with the correct inputs, so that this
//! fault does not hide its others.

use glam::Vec3;

use crate::diagnosis::decide::prelude::*;
use crate::model::asset::{NormalInputs, Note};
use crate::model::normal_map::Encoding;
use crate::model::raster::Depth;
use crate::support::math::{degrees_between, direction, linear_from_srgb};
use crate::support::words::listed;

const FLAT_COLOR: Vec3 = Vec3::new(0.5, 0.5, 1.0);
const ADVICE: &str = "On its UsdUVTexture, set inputs:scale to (2, 2, 2, 1), inputs:bias to (-1, -1, -1, 0) and inputs:sourceColorSpace to \"raw\"; for a DirectX map, make the second numbers -2 and 1. In Blender, set the image to Non-Color and lead it through a Normal Map node before exporting.";

pub fn decide(map: &MapMeasurements) -> Option<Cause> {
    // Floats that run from -1 to 1 are vectors already.
    let inputs = map.facts.usd_inputs.iter().filter(|_| map.facts.encoding != Encoding::Raw);
    let (lacking, degrees) =
        inputs.filter_map(|inputs| fault(inputs, map.facts.depth)).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let message = format!(
        "The normal texture lacks {lacking}, so a renderer that follows UsdPreviewSurface tilts flat areas by {degrees:.0}°. Here it is shown correctly."
    );
    let effect = Effect::new(degrees, 1.0, map.facts.extent.part).at_most_a_warning();
    Some(Cause::new(Code::UsdNormalInputs, effect, message, ADVICE).on_map(map.index))
}

/// Reports faults of a USD stage that Seamscope tolerates and other renderers do not.
pub fn of_note(note: &Note, table: &Thresholds) -> Option<Cause> {
    let (title, message, advice) = match note {
        Note::LackingPrimvars(names) => (
            "The normal map's UVs are missing",
            format!(
                "The normal map takes its UVs from the primvar {}, which its mesh does not have. Other renderers read one texel all over, so all detail is lost. Here the mesh's first UVs stand in.",
                listed(names, 3)
            ),
            "Set the reader's inputs:varname to the name of the mesh's UVs, which is usually st.",
        ),
        &Note::IgnoredNormals(count) => (
            "Normals on a subdivision surface",
            format!(
                "The stage has {} with normals of its own whose subdivisionScheme is not \"none\". Renderers that follow USD ignore those normals and smooth every edge, so a bake no longer fits. Here they are used.",
                counted(count, "object")
            ),
            "Set subdivisionScheme to \"none\" on those meshes. Where it is not set, it is catmullClark.",
        ),
        _ => return None,
    };
    Some(Cause::new(Code::UsdDrawnDifferently, Effect::of_lost_detail(1.0, table), message, advice).titled(title))
}

pub fn note_inverted_green<'a>(maps: impl Iterator<Item = &'a MapMeasurements>) -> Option<Cause> {
    let names: Vec<&String> = maps
        .filter(|map| map.facts.is_green_inverted && !map.facts.usd_inputs.is_empty())
        .map(|map| &map.mesh.map_names[map.index])
        .collect();
    let message = format!("The USD inverts the green of {}. It is shown and checked that way.", listed(&names, 3));
    let cause = Cause::new(
        Code::UsdNormalInputs,
        Effect::NONE,
        message,
        "Nothing needs to change, unless the map is used without the USD.",
    );
    (!names.is_empty()).then(|| cause.titled("The USD inverts green"))
}

/// Returns words for what the inputs lack, and the degrees by which that tilts a flat texel.
fn fault(inputs: &NormalInputs, depth: Depth) -> Option<(String, f32)> {
    let is_srgb = match depth {
        Depth::Eight => inputs.is_srgb != Some(false),
        Depth::Sixteen => inputs.is_srgb == Some(true),
        Depth::Float => false,
    };
    let lacks_scale = !inputs.is_centred && inputs.scale.x.abs() != 2.0;
    let has_no_bias = inputs.bias.x == 0.0;
    let lacks = [
        ("its scale", lacks_scale),
        ("its bias", !inputs.is_centred && has_no_bias),
        ("a bias of minus half its scale", !inputs.is_centred && !has_no_bias && !lacks_scale),
        ("a scale and a bias that give blue a Z", inputs.is_centred && inputs.scale.z + inputs.bias.z <= 0.0),
        ("its raw colour space", is_srgb),
    ];
    let lacking: Vec<&str> = lacks.into_iter().filter_map(|(name, is_lacking)| is_lacking.then_some(name)).collect();
    let color = if is_srgb { FLAT_COLOR.map(linear_from_srgb) } else { FLAT_COLOR };
    let flat = color * inputs.scale + inputs.bias;
    let degrees = if flat.z > 0.0 { degrees_between(direction(flat), Vec3::Z) } else { 90.0 };
    (!lacking.is_empty()).then(|| (listed(&lacking, 3), degrees))
}
