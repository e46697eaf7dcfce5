//! Builds the `gltf` crate's typed document from JSON that need not be entirely valid.

use gltf::json::{Accessor, Material, Root};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::json::{image_of_texture, list};
use crate::support::error::Parsed;
use crate::support::words::listed;

/// The name prefixes of the extensions that a file may require. Each is either read, or has no effect on the geometry
/// and the normal map.
const UNDERSTOOD: [&str; 22] = [
    "KHR_draco_mesh_compression",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "EXT_meshopt_compression",
    "EXT_mesh_gpu_instancing",
    "KHR_texture_transform",
    "KHR_texture_basisu",
    "EXT_texture_webp",
    "EXT_texture_avif",
    "MSFT_texture_dds",
    "KHR_materials_",
    "EXT_materials_",
    "KHR_node_",
    "KHR_lights_",
    "EXT_lights_",
    "KHR_animation_",
    "KHR_audio",
    "KHR_interactivity",
    "KHR_physics_",
    "KHR_implicit_shapes",
    "KHR_xmp",
    "CESIUM_RTC",
];
/// The keys of optional indices, in which some exporters write -1 for "none".
const OPTIONAL_INDICES: [&str; 8] =
    ["bufferView", "camera", "indices", "material", "mesh", "sampler", "skeleton", "skin"];

pub fn refuse_unknown_extensions(json: &Value) -> Parsed<()> {
    let required = list(&json["extensionsRequired"]).iter().filter_map(Value::as_str);
    let unknown: Vec<&str> = required.filter(|name| !UNDERSTOOD.iter().any(|known| name.starts_with(known))).collect();
    if unknown.is_empty() {
        return Ok(());
    }
    Err(format!(
        "cannot be read without {}, which Seamscope does not support; export it without that extension",
        listed(&unknown, 4)
    )
    .into())
}

/// Returns the parts of the document that an import needs. Images and buffers are not copied from the JSON, which may
/// hold all their data.
pub fn typed(json: &Value) -> Parsed<Root> {
    let or_default = |item: &Value| parsed::<Material>(item).unwrap_or_else(|_| essentials_of_material(item));
    // This replaces an invalid accessor, so that the others keep their indices. It causes an error only where it is
    // used.
    let unusable = json!({ "componentType": 0, "type": "SCALAR", "count": 0 });
    Ok(Root {
        accessors: each(json, "accessors", |accessor| {
            if parsed::<Accessor>(accessor).is_ok() { accessor.clone() } else { unusable.clone() }
        })?,
        buffer_views: each(json, "bufferViews", Clone::clone)?,
        meshes: each(
            json,
            "meshes",
            |mesh| json!({ "name": mesh["name"].as_str(), "primitives": list(&mesh["primitives"]) }),
        )?,
        nodes: each(json, "nodes", Clone::clone)?,
        scenes: each(json, "scenes", |scene| json!({ "nodes": list(&scene["nodes"]) }))?,
        scene: parsed(&json["scene"]).unwrap_or_default(),
        skins: each(
            json,
            "skins",
            |skin| json!({ "joints": list(&skin["joints"]), "inverseBindMatrices": skin["inverseBindMatrices"] }),
        )?,
        materials: list(&json["materials"]).iter().map(or_default).collect(),
        samplers: list(&json["samplers"]).iter().map(|sampler| parsed(sampler).unwrap_or_default()).collect(),
        // The crate insists on a core image, which a texture need not have.
        textures: each(json, "textures", |texture| {
            let image = image_of_texture(texture).and_then(|image| u32::try_from(image).ok());
            json!({ "sampler": texture["sampler"].as_u64(), "source": image.unwrap_or(u32::MAX) })
        })?,
        ..Root::default()
    })
}

/// Reads only the name, normal map and sidedness of an invalid material, so that an error in its other properties does
/// not lose the normal map.
fn essentials_of_material(json: &Value) -> Material {
    let (name, normal_texture) =
        (json["name"].as_str().map(Into::into), parsed(&json["normalTexture"]).unwrap_or_default());
    Material { name, normal_texture, double_sided: json["doubleSided"] == true, ..Material::default() }
}

fn each<T: DeserializeOwned>(json: &Value, key: &str, prepare: impl Fn(&Value) -> Value) -> Parsed<Vec<T>> {
    let item = |(number, item): (usize, &Value)| {
        parsed(&prepare(item)).map_err(|error| format!("{key}[{number}] is not valid: {error}").into())
    };
    list(&json[key]).iter().enumerate().map(item).collect()
}

pub fn parsed<T: DeserializeOwned>(json: &Value) -> Result<T, serde_json::Error> {
    let mut json = json.clone();
    drop_absent_fields(&mut json);
    serde_json::from_value(json)
}

fn drop_absent_fields(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(drop_absent_fields),
        Value::Object(fields) => {
            fields
                .retain(|key, value| !(value.is_null() || (*value == -1 && OPTIONAL_INDICES.contains(&key.as_str()))));
            fields.values_mut().for_each(drop_absent_fields);
        }
        _ => {}
    }
}
