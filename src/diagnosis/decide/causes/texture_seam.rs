//! The seam is in the base colour, the occlusion, the roughness or the metalness.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::texture_seams::{Contrasts, TextureSeams};
use crate::model::asset::Property;
use crate::support::choice::Choice;
use crate::support::in_parallel;

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Vec<Cause> {
    let (limits, materials) = (&table.textures, mesh.facts.painted_materials.iter().collect());
    let of_material = |&(material, map): &(usize, Option<usize>)| -> Vec<Cause> {
        let textures = mesh.texture_seams(material);
        let bleeding = textures
            .iter()
            .filter(|texture| texture.bleeding.share > limits.min_bleeding)
            .map(|texture| (texture, true));
        let stepping = textures
            .iter()
            .filter(|texture| {
                texture.stepping.share > limits.min_stepping && texture.stepping.length > limits.min_step_length
            })
            .map(|texture| (texture, false));
        bleeding
            .chain(stepping)
            .map(|(texture, lacks_padding)| cause_of(mesh, map, texture, lacks_padding, table))
            .collect()
    };
    in_parallel::each(materials, usize::MAX, of_material).concat()
}

fn cause_of(
    mesh: &MeshMeasurements,
    map: Option<usize>,
    texture: &TextureSeams,
    lacks_padding: bool,
    table: &Thresholds,
) -> Cause {
    let Contrasts { length, contrast, places, .. } = if lacks_padding { &texture.bleeding } else { &texture.stepping };
    // At a border, filtering mixes the island and the background half and half.
    let degrees = table.severity.full_contrast * contrast * if lacks_padding { 0.5 } else { 1.0 };
    // A thin line in a texture other than the colour is seen only under some lights.
    let effect =
        Effect::of_seam(degrees, *length, texture.extent, table).a_warning_only_if(texture.property == Property::Color);
    let effect = Effect { is_assumed: true, ..effect };
    let (name, contrast) = (texture.property.name(), percent(*contrast));
    let lead = match map {
        None => format!("The seam is in the {name} map of {}.", texture.material),
        Some(_) if mesh.normal_seam_at(places) < table.severity.visible => {
            format!("The seam is in the {name} map, not the normal map.")
        }
        Some(_) => format!("The {name} map has a seam of its own, besides the normal map's."),
    };
    let (what, advice) = if lacks_padding {
        (
            format!(
                "Its islands have no padding, so a background that differs by {contrast} of the range bleeds in at their borders."
            ),
            "Export it with padding: Padding set to Dilation infinite in Substance Painter's export, or a Margin of 16 px in Blender's Bake panel.",
        )
    } else {
        (
            format!(
                "It steps by {contrast} of its range across UV seams where the surface is smooth and the material stays the same."
            ),
            "Paint or bake it in 3D, so that it runs on across the UV seams: Tri-planar projection on the fill in Substance Painter, or one bake of all islands together in Blender.",
        )
    };
    let title = match texture.property {
        Property::Color => Some("Seam in the base colour"),
        Property::Occlusion => Some("Seam in the occlusion map"),
        Property::Roughness => Some("Seam in the roughness map"),
        Property::Metalness => Some("Seam in the metalness map"),
        Property::Emission | Property::Opacity => None,
    };
    let effect = effect.as_seen(mesh, std::slice::from_ref(places), table);
    let cause = Cause::new(Code::TextureSeam, effect, format!("{lead} {what}"), advice).at(places.clone());
    // Artists change a colour along a UV seam on purpose about as often as by mistake.
    let certainty = if lacks_padding { Certainty::Certain } else { Certainty::Possible };
    Cause { title, map, certainty, ..cause.seen_in(BestView::Texture(texture.property)) }
}
