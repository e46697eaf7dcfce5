//! `KHR_materials_variants`: other materials for the same primitives.

use std::collections::HashSet;

use gltf::json::{Index, Root};
use serde_json::Value;

use super::{index, list};

pub const NAME: &str = "KHR_materials_variants";

fn primitives(json: &Value) -> impl Iterator<Item = &Value> {
    list(&json["meshes"]).iter().flat_map(|mesh| list(&mesh["primitives"]))
}

fn material_of(primitive: &Value, variant: Option<usize>) -> Option<usize> {
    let has_it = |mapping: &&Value| list(&mapping["variants"]).iter().any(|own| index(own) == variant);
    let mapping = list(&primitive["extensions"][NAME]["mappings"]).iter().find(has_it);
    index(&mapping.unwrap_or(primitive)["material"])
}

/// Gives each primitive of the typed document the material that it has in a variant.
pub fn apply(json: &Value, root: &mut Root, variant: usize) {
    for (typed, primitive) in root.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives).zip(primitives(json)) {
        typed.material = material_of(primitive, Some(variant)).map(|material| Index::new(material as u32));
    }
}

pub fn distinct(json: &Value) -> Vec<usize> {
    let normal_maps = |variant: Option<usize>| {
        let of_primitive = |primitive: &Value| {
            let material = &json["materials"][material_of(primitive, variant)?];
            Some([&material["normalTexture"], &material["extensions"]["KHR_materials_clearcoat"]])
        };
        Vec::from_iter(primitives(json).map(of_primitive))
    };
    let mut seen = HashSet::from([normal_maps(None)]);
    (0..list(&json["extensions"][NAME]["variants"]).len())
        .filter(|&variant| seen.insert(normal_maps(Some(variant))))
        .collect()
}
