//! Builds glTF files field by field, in whatever form a test needs.

use std::path::{Path, PathBuf};

use base64::Engine;
use serde_json::{Value, json};

use crate::shading::asset::Asset;

pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

impl Gltf {
    /// Builds a file from a triangle mesh and its map. Accessors 0 to 3 are the positions, normals, UVs and indices.
    pub fn of(asset: &Asset) -> Self {
        let json = json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }], "accessors": [], "bufferViews": [],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "indices": 3, "material": 0 }] }],
            "materials": [{ "name": "surface", "normalTexture": { "index": 0 } }], "textures": [{ "source": 0 }],
            "images": [{ "uri": data_uri(&crate::formats::image::encode::png(&asset.maps[0].raster).unwrap()) }],
        });
        let (mut gltf, mesh) = (Self { json, binary: Vec::new() }, asset.mesh());
        gltf.floats(bytemuck::cast_slice(&mesh.positions), "VEC3");
        gltf.floats(bytemuck::cast_slice(&mesh.normals), "VEC3");
        gltf.floats(&mesh.uvs.iter().flat_map(|uv| [uv.x, 1.0 - uv.y]).collect::<Vec<f32>>(), "VEC2");
        gltf.accessor(
            bytemuck::cast_slice(&mesh.indices),
            json!({ "componentType": 5125, "type": "SCALAR", "count": mesh.indices.len() }),
        );
        gltf
    }

    fn push(&mut self, key: &str, item: Value) -> usize {
        let items = self.json[key].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() });
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, bytes: &[u8], mut accessor: Value) -> usize {
        accessor["bufferView"] = json!(self.view(bytes));
        self.push("accessors", accessor)
    }

    pub fn floats(&mut self, values: &[f32], kind: &str) -> usize {
        let width = match kind {
            "SCALAR" => 1,
            "MAT4" => 16,
            vector => vector[3..].parse().unwrap(),
        };
        self.accessor(
            bytemuck::cast_slice(values),
            json!({ "componentType": 5126, "type": kind, "count": values.len() / width }),
        )
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn save(&self, folder: &Path) -> PathBuf {
        let mut json = self.json.clone();
        if json["buffers"].is_null() {
            json["buffers"] = json!([{ "uri": data_uri(&self.binary), "byteLength": self.binary.len() }]);
        }
        std::fs::write(folder.join("model.gltf"), json.to_string()).unwrap();
        folder.join("model.gltf")
    }
}
