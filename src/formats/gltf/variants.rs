//! Reads `KHR_materials_variants`, which offers alternative materials for the same primitives.

use std::collections::HashSet;

use gltf::json::{Index, Root};
use serde_json::Value;

use super::{index, list};

pub const NAME: &str = "KHR_materials_variants";

fn primitives(json: &Value) -> impl Iterator<Item = &Value> {
    list(&json["meshes"]).iter().flat_map(|mesh| list(&mesh["primitives"]))
}

fn material_of(primitive: &Value, variant: Option<usize>) -> Option<usize> {
    let lists_variant = |mapping: &&Value| list(&mapping["variants"]).iter().any(|listed| index(listed) == variant);
    let mapping = list(&primitive["extensions"][NAME]["mappings"]).iter().find(lists_variant);
    index(&mapping.unwrap_or(primitive)["material"])
}

/// Gives each primitive of the typed document the material that it has in a variant.
pub fn apply(json: &Value, root: &mut Root, variant: usize) {
    for (typed, primitive) in root.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives).zip(primitives(json)) {
        typed.material = material_of(primitive, Some(variant)).map(|material| Index::new(material as u32));
    }
}

/// Returns the variants whose normal maps differ from those of the default materials and of every earlier variant.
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
