//! Writes the changes that a fix has made to a glTF material's normal map settings: strength, UV set and wrap modes.

use serde_json::{Value, json};

use super::json::push;
use crate::formats::gltf::index;
use crate::model::asset::Material;
use crate::model::normal_map::Wrap;

/// Writes the settings that differ between `before` and `after`. Both lists are indexed by the file's material numbers.
/// Each material must already point at its normal map.
pub fn write(json: &mut Value, before: &[Material], after: &[Material]) {
    for (number, (before, after)) in before.iter().zip(after).enumerate() {
        let mut slot = json["materials"][number]["normalTexture"].clone();
        let Some(texture) = index(&slot["index"]).filter(|_| after.tile_of.is_none()) else { continue };
        if after.strength != before.strength {
            slot["scale"] = json!(after.strength);
        }
        if let Some(set) = after.uv_set {
            slot["texCoord"] = json!(set);
            if let Some(transform_set) = slot.pointer_mut("/extensions/KHR_texture_transform/texCoord") {
                *transform_set = json!(set);
            }
        }
        if after.wrap != before.wrap {
            slot["index"] = json!(texture_with_wrap(json, texture, after.wrap));
        }
        json["materials"][number]["normalTexture"] = slot;
    }
}

/// Adds a new texture with a new sampler, since other slots may share the old ones. Returns the texture's number.
fn texture_with_wrap(json: &mut Value, texture: usize, wrap: [Wrap; 2]) -> usize {
    let object_at =
        |list: &Value, at: Option<usize>| at.map(|at| list[at].clone()).filter(Value::is_object).unwrap_or(json!({}));
    let mut texture = object_at(&json["textures"], Some(texture));
    let mut sampler = object_at(&json["samplers"], index(&texture["sampler"]));
    (sampler["wrapS"], sampler["wrapT"]) = (json!(wrap[0].gl_enum()), json!(wrap[1].gl_enum()));
    texture["sampler"] = json!(push(json, "samplers", sampler));
    push(json, "textures", texture)
}
