//! The meshes and the map that are measured.

use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use bytemuck::cast_slice;
use fastrand::Rng;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use serde_json::{Value, json};

const WRITABLE: &str = "the scratch folder is writable";

#[derive(Clone, Default)]
pub struct Shape {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    /// The stored tangents, if there are any.
    pub tangents: Vec<[f32; 4]>,
    pub indices: Vec<u32>,
}

impl Shape {
    /// A torus in 64 UV islands, of about this many triangles.
    pub fn torus(triangles: usize) -> Self {
        let k = (triangles as f32 / 128.0).sqrt().round() as u32;
        let mut shape = Self::default();
        for (island, a, b) in (0..64).flat_map(|island| (0..=k).flat_map(move |a| (0..=k).map(move |b| (island, a, b))))
        {
            let (cell, first) = ([island / 8, island % 8], shape.positions.len() as u32);
            let [x, y] =
                [(cell[0], a), (cell[1], b)].map(|(i, j)| ((i * k + j) % (8 * k)) as f32 * TAU / (8 * k) as f32);
            let uv = [(cell[0], a), (cell[1], b)].map(|(i, j)| (i as f32 + 0.05 + 0.9 * j as f32 / k as f32) / 8.0);
            shape.add_vertex_of_torus(x, y, uv);
            if a < k && b < k {
                shape.indices.extend([0, k + 1, k + 2, 0, k + 2, 1].map(|offset| first + offset));
            }
        }
        shape
    }

    /// Part of a torus, in 80 triangles without a seam. Its stored tangents have no length, so `fix` must rewrite them.
    pub fn faulty_ring() -> Self {
        let mut shape = Self::default();
        for (a, b) in (0..=10_u32).flat_map(|a| (0..=4_u32).map(move |b| (a, b))) {
            let (x, y, first) = (a as f32 * TAU / 12.0, b as f32 * TAU / 6.0, shape.positions.len() as u32);
            shape.add_vertex_of_torus(x, y, [(0.05 + 0.09 * a as f32) / 8.0, (0.05 + 0.225 * b as f32) / 8.0]);
            shape.tangents.push([0.0, 0.0, 0.0, 1.0]);
            if a < 10 && b < 4 {
                shape.indices.extend([0, 5, 6, 0, 6, 1].map(|offset| first + offset));
            }
        }
        shape
    }

    fn add_vertex_of_torus(&mut self, around: f32, across: f32, uv: [f32; 2]) {
        let normal = [across.cos() * around.cos(), across.cos() * around.sin(), across.sin()];
        self.positions.push([2.0 * around.cos() + normal[0], 2.0 * around.sin() + normal[1], normal[2]]);
        self.normals.push(normal);
        self.uvs.push(uv);
    }

    /// Triangles that all share one vertex.
    pub fn fan(triangles: u32) -> Self {
        let rim = (0..triangles).map(|i| (i as f32 * TAU / triangles as f32).sin_cos());
        let points: Vec<(f32, f32)> = std::iter::once((0.0, 0.0)).chain(rim).collect();
        Self {
            positions: points.iter().map(|&(y, x)| [x, y, 0.0]).collect(),
            normals: vec![[0.0, 0.0, 1.0]; points.len()],
            uvs: points.iter().map(|&(y, x)| [x / 2.0 + 0.5, y / 2.0 + 0.5]).collect(),
            tangents: Vec::new(),
            indices: (0..triangles).flat_map(|i| [0, i + 1, (i + 1) % triangles + 1]).collect(),
        }
    }

    /// Collapses every second triangle.
    pub fn half_degenerate(mut self) -> Self {
        self.indices.chunks_exact_mut(6).for_each(|quad| quad[5] = quad[4]);
        self
    }

    /// Writes `name.gltf` with its buffer and a wavy normal map, and returns the paths of the first and the last.
    pub fn save(&self, folder: &Path, name: &str, map_size: u32) -> [PathBuf; 2] {
        let map = folder.join(format!("{name}0.png"));
        save_map(&map, map_size, None);
        [self.save_mesh(folder, name, 1, 1), map]
    }

    /// The same with its islands shared among materials. Each map has grain, so that it decodes as a painted one does.
    pub fn save_scene(&self, folder: &Path, name: &str, map_size: u32, maps: usize) -> PathBuf {
        for map in 0..maps {
            save_map(&folder.join(format!("{name}{map}.png")), map_size, Some(Rng::with_seed(map as u64)));
        }
        self.save_mesh(folder, name, maps, 1)
    }

    /// Writes a scene in which each of so many objects has its own copy of the mesh. They share one map.
    pub fn save_copies(&self, folder: &Path, name: &str, copies: usize) -> PathBuf {
        save_map(&folder.join(format!("{name}0.png")), 512, None);
        self.save_mesh(folder, name, 1, copies)
    }

    fn save_mesh(&self, folder: &Path, name: &str, maps: usize, copies: usize) -> PathBuf {
        let v_down: Vec<[f32; 2]> = self.uvs.iter().map(|&[u, v]| [u, 1.0 - v]).collect();
        let mut streams: Vec<&[u8]> = vec![cast_slice(&self.positions), cast_slice(&self.normals), cast_slice(&v_down)];
        streams.extend(self.indices.chunks(self.indices.len() / maps).map(cast_slice));
        streams.extend((!self.tangents.is_empty()).then(|| cast_slice(&self.tangents)));
        let (mut views, mut accessors, mut end) = (Vec::new(), Vec::new(), 0);
        for (number, bytes) in streams.iter().enumerate() {
            let (kind, component, size) = match number {
                0 | 1 => ("VEC3", 5126, 12),
                2 => ("VEC2", 5126, 8),
                _ if number < 3 + maps => ("SCALAR", 5125, 4),
                _ => ("VEC4", 5126, 16),
            };
            views.push(json!({ "buffer": 0, "byteOffset": end, "byteLength": bytes.len() }));
            accessors.push(
                json!({ "bufferView": number, "type": kind, "componentType": component, "count": bytes.len() / size }),
            );
            end += bytes.len();
        }
        let for_each_map = |item: &dyn Fn(usize) -> Value| Vec::from_iter((0..maps).map(item));
        let mut attributes = json!({ "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 });
        if !self.tangents.is_empty() {
            attributes["TANGENT"] = json!(3 + maps);
        }
        let primitives = for_each_map(&|map| json!({ "attributes": attributes, "indices": 3 + map, "material": map }));
        let node = |copy: usize| json!({ "mesh": copy, "translation": [copy % 70 * 7, copy / 70 * 7, 0] });
        let gltf = json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": Vec::from_iter(0..copies) }],
            "nodes": Vec::from_iter((0..copies).map(node)), "meshes": vec![json!({ "primitives": primitives }); copies],
            "materials": for_each_map(&|map| json!({ "normalTexture": { "index": map } })),
            "textures": for_each_map(&|map| json!({ "source": map })),
            "images": for_each_map(&|map| json!({ "uri": format!("{name}{map}.png") })),
            "buffers": [{ "uri": format!("{name}.bin"), "byteLength": end }], "bufferViews": views, "accessors": accessors,
        });
        let [mesh, buffer] = ["gltf", "bin"].map(|extension| folder.join(name).with_extension(extension));
        std::fs::write(&mesh, gltf.to_string()).expect(WRITABLE);
        std::fs::write(buffer, streams.concat()).expect(WRITABLE);
        mesh
    }
}

/// Whole waves, so that the torus's islands meet.
fn save_map(path: &Path, size: u32, mut grain: Option<Rng>) {
    let phase =
        |texel: u32| (((texel as f32 + 0.5) / size as f32 * 8.0 - 0.05).rem_euclid(1.0) / 0.9 * 6.0 * PI).sin_cos();
    let compression = if grain.is_some() { CompressionType::Level(3) } else { CompressionType::Default };
    let texel = |column: u32, row: u32| {
        let ((sin_u, cos_u), (sin_v, cos_v)) = (phase(column), phase(size - 1 - row));
        let normal = glam::Vec3::new(-0.4 * sin_v * cos_u, -0.4 * cos_v * sin_u, 1.0).normalize();
        let [red, green, blue] = (normal * 127.5 + 128.0).to_array().map(|channel| channel as u8);
        let [more_red, more_green] = grain.as_mut().map_or([0; 2], |random| [random.u8(..3), random.u8(..3)]);
        image::Rgb([red + more_red, green + more_green, blue])
    };
    let file = std::io::BufWriter::new(std::fs::File::create(path).expect(WRITABLE));
    let encoder = PngEncoder::new_with_quality(file, compression, FilterType::NoFilter);
    image::RgbImage::from_fn(size, size, texel).write_with_encoder(encoder).expect(WRITABLE);
}
