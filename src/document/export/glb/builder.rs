//! Gathers JSON and binary data into a GLB.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::Picture;
use super::json::push;
use crate::support::error::Parsed;

const FLOAT: u64 = 5126;
const UNSIGNED_SHORT: u64 = 5123;
const UNSIGNED_INT: u64 = 5125;
const ARRAY_BUFFER: u64 = 34962;
const ELEMENT_ARRAY_BUFFER: u64 = 34963;

#[derive(Default)]
pub struct Builder {
    pub json: Value,
    binary: Vec<u8>,
    /// Numbers that replaced data has left free. They are filled first, so that no other number changes.
    pub free_views: Vec<usize>,
    pub free_accessors: Vec<usize>,
}

impl Builder {
    pub fn new(json: Value) -> Self {
        Self { json, ..Self::default() }
    }

    pub fn push(&mut self, key: &str, item: Value) -> usize {
        push(&mut self.json, key, item)
    }

    fn place(&mut self, key: &str, free: Option<usize>, item: Value) -> usize {
        let Some(number) = free else { return self.push(key, item) };
        self.json[key][number] = item;
        number
    }

    /// Stores bytes, and points a buffer view at them.
    pub fn store(&mut self, bytes: &[u8], mut view: Value) -> Value {
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        (view["buffer"], view["byteOffset"], view["byteLength"]) =
            (json!(0), json!(self.binary.len()), json!(bytes.len()));
        self.binary.extend_from_slice(bytes);
        view
    }

    fn view(&mut self, bytes: &[u8], view: Value) -> usize {
        let (view, free) = (self.store(bytes, view), self.free_views.pop());
        self.place("bufferViews", free, view)
    }

    fn accessor(&mut self, bytes: &[u8], target: u64, mut accessor: Value) -> usize {
        accessor["bufferView"] = json!(self.view(bytes, json!({ "target": target })));
        let free = self.free_accessors.pop();
        self.place("accessors", free, accessor)
    }

    /// Stores a vertex attribute: floats, except for joints, which glTF wants as integers.
    pub fn attribute(&mut self, name: &str, values: &[f32], width: usize) -> usize {
        let shape = if width == 1 { "SCALAR".into() } else { format!("VEC{width}") };
        let mut accessor = json!({ "componentType": FLOAT, "count": values.len() / width, "type": shape });
        if name == "POSITION" {
            let bound = |pick: fn(f32, f32) -> f32| -> Vec<f32> {
                (0..width).filter_map(|axis| values.iter().skip(axis).step_by(width).copied().reduce(pick)).collect()
            };
            (accessor["min"], accessor["max"]) = (json!(bound(f32::min)), json!(bound(f32::max)));
        }
        let bytes: Vec<u8> = if name.starts_with("JOINTS_") {
            accessor["componentType"] = json!(UNSIGNED_SHORT);
            values.iter().flat_map(|&joint| (joint as u16).to_le_bytes()).collect()
        } else {
            values.iter().flat_map(|value| value.to_le_bytes()).collect()
        };
        self.accessor(&bytes, ARRAY_BUFFER, accessor)
    }

    pub fn indices(&mut self, indices: &[u32]) -> usize {
        let bytes: Vec<u8> = indices.iter().flat_map(|index| index.to_le_bytes()).collect();
        self.accessor(
            &bytes,
            ELEMENT_ARRAY_BUFFER,
            json!({ "componentType": UNSIGNED_INT, "count": indices.len(), "type": "SCALAR" }),
        )
    }

    /// Stores a picture, and returns the image that refers to it.
    pub fn image(&mut self, picture: &Picture) -> Value {
        json!({ "name": picture.name, "mimeType": picture.mime_type(), "bufferView": self.view(&picture.bytes, json!({})) })
    }

    pub fn finish(mut self) -> Parsed<Vec<u8>> {
        for number in std::mem::take(&mut self.free_accessors) {
            self.json["accessors"][number] = json!({ "componentType": FLOAT, "count": 1, "type": "SCALAR" });
        }
        while !self.free_views.is_empty() {
            self.view(&[0; 4], json!({}));
        }
        self.json["buffers"] = json!([{ "byteLength": self.binary.len() }]);
        let json = serde_json::to_vec(&self.json).map_err(|error| error.to_string())?;
        if json.len() + self.binary.len() > u32::MAX as usize - 64 {
            return Err("is too large for a GLB file, which holds at most 4 GiB".into());
        }
        // The length is worked out on writing.
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        Ok(gltf::Glb { header, json: Cow::Owned(json), bin: Some(Cow::Owned(self.binary)) }
            .to_vec()
            .map_err(|error| error.to_string())?)
    }
}
