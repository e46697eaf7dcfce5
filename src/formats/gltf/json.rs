//! Reads JSON that the typed document does not cover, and that an export edits.

use serde_json::Value;

/// A JSON number as an index.
pub fn index(value: &Value) -> Option<usize> {
    value.as_u64().and_then(|index| index.try_into().ok())
}

/// Returns a JSON array's items, or an empty slice if the array is absent.
pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    list(value).iter().map(Value::as_f64).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// Returns a texture's core image if it has one, and otherwise the image of an extension such as `EXT_texture_webp`.
pub fn image_of_texture(texture: &Value) -> Option<usize> {
    images_of_texture(texture).next()
}

/// Returns a texture's core image and then its extensions' images, which hold the same picture in other formats.
pub fn images_of_texture(texture: &Value) -> impl Iterator<Item = usize> {
    let extensions = texture["extensions"].as_object().into_iter().flat_map(|extensions| extensions.values());
    std::iter::once(texture).chain(extensions).filter_map(|holder| index(&holder["source"]))
}
