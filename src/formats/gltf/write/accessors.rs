//! Stores vertex attributes and indices, in the component type and the compression of the data that they replace.

use serde_json::{Value, json};

use super::buffers::Buffers;
use super::json::remove;
use crate::formats::gltf::meshopt;

const BYTE: u64 = 5120;
const UNSIGNED_BYTE: u64 = 5121;
const SHORT: u64 = 5122;
const UNSIGNED_SHORT: u64 = 5123;
const UNSIGNED_INT: u64 = 5125;
const FLOAT: u64 = 5126;
const ARRAY_BUFFER: u64 = 34962;
const ELEMENT_ARRAY_BUFFER: u64 = 34963;

/// Returns an accessor, as yet without data, for an attribute of floats. As glTF requires, joints are integers and
/// positions have bounds.
pub fn plain(name: &str, width: usize) -> Value {
    let shape = if width == 1 { "SCALAR".into() } else { format!("VEC{width}") };
    let component = if name.starts_with("JOINTS_") { UNSIGNED_SHORT } else { FLOAT };
    let mut accessor = json!({ "componentType": component, "type": shape });
    if name == "POSITION" {
        (accessor["min"], accessor["max"]) = (json!([]), json!([]));
    }
    accessor
}

/// Stores values, and returns a copy of `accessor` that refers to them. Its bounds, if it has any, are recalculated.
pub fn with_values(buffers: &mut Buffers, mut accessor: Value, values: &[f32], width: usize) -> Value {
    let kind = accessor["componentType"].as_u64().unwrap_or(FLOAT);
    let (size, largest) = match kind {
        BYTE => (1, 127.0),
        UNSIGNED_BYTE => (1, 255.0),
        SHORT => (2, 32767.0),
        UNSIGNED_SHORT => (2, 65535.0),
        _ => (4, 1.0),
    };
    let scale = if accessor["normalized"] == true { largest } else { 1.0 };
    let stored = |value: f32| if kind == FLOAT { value } else { (value * scale).round() };
    for (key, pick) in [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)] {
        let bound = |lane: usize| values.iter().skip(lane).step_by(width).copied().reduce(pick).map_or(0.0, stored);
        let number = |lane: usize| if kind == FLOAT { json!(bound(lane)) } else { json!(bound(lane) as i64) };
        accessor.get_mut(key).into_iter().for_each(|bounds| *bounds = (0..width).map(number).collect());
    }
    let (stride, count) = ((size * width).next_multiple_of(4), values.len() / width);
    let mut bytes = Vec::with_capacity(stride * count);
    for vertex in values.chunks(width) {
        let end = bytes.len() + stride;
        for &value in vertex {
            bytes.extend(
                &(if kind == FLOAT { value.to_le_bytes() } else { (stored(value) as i32).to_le_bytes() })[..size],
            );
        }
        bytes.resize(end, 0);
    }
    let mut view = json!({ "target": ARRAY_BUFFER });
    let compression = buffers.compression_of(&accessor);
    if stride != size * width || compression.is_some() {
        view["byteStride"] = json!(stride);
    }
    if let Some(compression) = compression {
        bytes = meshopt::encode_vertices(&bytes, stride);
        mark_as_compressed(&mut view, compression, "ATTRIBUTES", stride, count);
    }
    pointed_at(accessor, buffers.add_view(bytes, view), count)
}

/// Stores indices, and returns a copy of `accessor` that refers to them. `accessor` is null if the primitive had no
/// indices.
pub fn with_indices(buffers: &mut Buffers, mut accessor: Value, indices: &[u32]) -> Value {
    // The largest value of a type restarts a strip, so glTF does not allow it as an index.
    let is_wide = indices.iter().any(|&index| index >= u16::MAX.into()) || accessor["componentType"] == UNSIGNED_INT;
    let (size, kind) = if is_wide { (4, UNSIGNED_INT) } else { (2, UNSIGNED_SHORT) };
    (accessor["componentType"], accessor["type"]) = (json!(kind), json!("SCALAR"));
    ["min", "max"].into_iter().for_each(|key| remove(&mut accessor, key));
    let mut view = json!({ "target": ELEMENT_ARRAY_BUFFER });
    let bytes = match buffers.compression_of(&accessor) {
        Some(compression) => {
            mark_as_compressed(&mut view, compression, "INDICES", size, indices.len());
            meshopt::encode_indices(indices)
        }
        None => indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size)).collect(),
    };
    pointed_at(accessor, buffers.add_view(bytes, view), indices.len())
}

fn mark_as_compressed(view: &mut Value, (name, placeholder): (&str, usize), mode: &str, stride: usize, count: usize) {
    (view["buffer"], view["byteLength"]) = (json!(placeholder), json!(stride * count));
    view["extensions"] = json!({ name: { "byteLength": 0, "byteStride": stride, "count": count, "mode": mode } });
}

fn pointed_at(mut accessor: Value, view: usize, count: usize) -> Value {
    (accessor["bufferView"], accessor["count"]) = (json!(view), json!(count));
    ["byteOffset", "sparse"].into_iter().for_each(|key| remove(&mut accessor, key));
    accessor
}
