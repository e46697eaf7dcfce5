//! Writes a new GLB for a mesh that came from FBX, OBJ or USD.

use std::collections::HashMap;

use glam::Vec2;
use serde_json::{Value, json};

use super::buffers::Buffers;
use super::json::push;
use super::nodes::push_placed;
use super::primitive::frame_of;
use super::{Glb, Picture, accessors, images};
use crate::model::asset::{Material, Sides, Source};
use crate::model::normal_map::Wrap;
use crate::model::topology::weld::{bits, compact, first_equal};
use crate::shading::decode::Surface;
use crate::shading::settings::TangentSpace;
use crate::shading::tangents::FrameInputs;
use crate::support::error::Parsed;

/// Builds a GLB with the triangles, normals and tangents of `surface`. No tangents are written for the derivative
/// tangent space. `maps` holds a picture for each normal map. The faces come in the order of
/// [`crate::model::mesh::Mesh::faces_by_material`].
pub fn new_glb(surface: &Surface, materials: &[Material], maps: &[Picture]) -> Parsed<Glb> {
    let generator = concat!("Seamscope ", env!("CARGO_PKG_VERSION"));
    let buffers = Buffers::new(json!({ "asset": { "version": "2.0", "generator": generator }, "scene": 0 }));
    let mut writer = Writer { buffers, surface, maps, images: Vec::new(), remarks: Vec::new() };
    let (mesh, mut numbers, mut roots) = (surface.mesh(), HashMap::new(), Vec::new());
    for object in mesh.objects.iter().filter(|object| !object.faces.is_empty()) {
        let mut primitives = Vec::new();
        for faces in mesh.faces_by_material(object).chunk_by(|&a, &b| mesh.face_materials[a] == mesh.face_materials[b])
        {
            let material = mesh.face_materials[faces[0]];
            let mut primitive = writer.primitive(faces);
            primitive["material"] =
                json!(*numbers.entry(material).or_insert_with(|| writer.material(&materials[material as usize])));
            primitives.push(primitive);
        }
        let json = &mut writer.buffers.json;
        let number = push(json, "meshes", json!({ "name": object.name, "primitives": primitives }));
        roots.push(push_placed(json, json!({ "name": object.name, "mesh": number }), object.world_from_object));
    }
    push(&mut writer.buffers.json, "scenes", json!({ "nodes": roots }));
    Ok(Glb { bytes: writer.buffers.into_glb()?, remarks: writer.remarks })
}

#[derive(PartialEq)]
enum Image {
    NormalMap(usize),
    Color(Source),
}

struct Writer<'a> {
    buffers: Buffers<'a>,
    surface: &'a Surface,
    maps: &'a [Picture],
    /// The images that have been stored so far, with their numbers in the file.
    images: Vec<(Image, usize)>,
    remarks: Vec<String>,
}

impl Writer<'_> {
    fn primitive(&mut self, faces: &[usize]) -> Value {
        let (surface, mesh, welded) = (self.surface, self.surface.mesh(), self.surface.geometry.welded());
        let triangles = faces.iter().flat_map(|&face| mesh.triangles_of(face));
        let corners: Vec<usize> = triangles.flat_map(|triangle| surface.cut.corners(triangle)).collect();
        let color_uv = |corner: usize| mesh.color_uvs.get(mesh.vertex(corner)).copied().unwrap_or_default();
        let (kept, indices) = compact(&first_equal(corners.len(), |place| {
            let corner = corners[place];
            let (n, t, uv) = (surface.frames.normal(mesh, corner), surface.frames.tangent(corner), color_uv(corner));
            let [a, b, c, d, e, f, g, h, i] = [n.x, n.y, n.z, t.x, t.y, t.z, t.w, uv.x, uv.y].map(bits);
            [a, b, c, d, e, f, g, h, i, welded[mesh.vertex(corner)]]
        }));
        fn gather<const N: usize>(corners: &[usize], value: impl Fn(usize) -> [f32; N]) -> (Vec<f32>, usize) {
            (corners.iter().flat_map(|&corner| value(corner)).collect(), N)
        }
        let kept = Vec::from_iter(kept.into_iter().map(|place| corners[place as usize]));
        let v_down = |uv: Vec2| [uv.x, 1.0 - uv.y];
        let mut streams = vec![
            ("POSITION", gather(&kept, |corner| mesh.position(corner).to_array())),
            ("NORMAL", gather(&kept, |corner| frame_of(surface, corner).0.to_array())),
            ("TEXCOORD_0", gather(&kept, |corner| v_down(mesh.uv(corner)))),
        ];
        if !mesh.color_uvs.is_empty() {
            streams.push(("TEXCOORD_1", gather(&kept, |corner| v_down(color_uv(corner)))));
        }
        if surface.shading.tangent_space != TangentSpace::Derivative {
            streams.push(("TANGENT", gather(&kept, |corner| frame_of(surface, corner).1.to_array())));
        }
        let (buffers, mut primitive) = (&mut self.buffers, json!({}));
        for (name, (values, width)) in streams {
            let accessor = accessors::with_values(buffers, accessors::plain(name, width), &values, width);
            primitive["attributes"][name] = json!(push(&mut buffers.json, "accessors", accessor));
        }
        let accessor = accessors::with_indices(buffers, Value::Null, &indices);
        primitive["indices"] = json!(push(&mut buffers.json, "accessors", accessor));
        primitive
    }

    fn material(&mut self, material: &Material) -> usize {
        let mut json = json!({
            "name": material.name,
            "doubleSided": material.sides != Sides::Front,
            "pbrMetallicRoughness": { "baseColorFactor": material.color.to_array(), "metallicFactor": 0 },
        });
        // In a material with other textures, these factors are multipliers for the textures. The textures are not
        // written, so neither are the factors.
        if material.layers.is_empty() {
            json["pbrMetallicRoughness"]["metallicFactor"] = json!(material.metalness.clamp(0.0, 1.0));
            json["pbrMetallicRoughness"]["roughnessFactor"] = json!(material.roughness.clamp(0.0, 1.0));
            json["emissiveFactor"] = json!(material.emission.to_array().map(|lane| lane.clamp(0.0, 1.0)));
        }
        match material.alpha_cutoff {
            Some(cutoff) => (json["alphaMode"], json["alphaCutoff"]) = (json!("MASK"), json!(cutoff)),
            None if material.is_blended => json["alphaMode"] = json!("BLEND"),
            None => {}
        }
        if let Some(texture) = material.map.and_then(|map| self.texture(Image::NormalMap(map), material.wrap)) {
            json["normalTexture"] = json!({ "index": texture, "scale": material.strength });
        }
        if let Some(texture) =
            material.color_image.clone().and_then(|source| self.texture(Image::Color(source), material.color_wrap))
        {
            let set = u8::from(!self.surface.mesh().color_uvs.is_empty());
            json["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": texture, "texCoord": set });
        }
        push(&mut self.buffers.json, "materials", json)
    }

    fn texture(&mut self, image: Image, wrap: [Wrap; 2]) -> Option<usize> {
        let known = self.images.iter().find(|(known, _)| *known == image).map(|(_, number)| *number);
        let number = known.or_else(|| {
            let picture = match &image {
                Image::NormalMap(map) => Ok(self.maps[*map].clone()),
                Image::Color(source) => Picture::of(source, false),
            };
            let picture =
                picture.map_err(|error| self.remarks.push(format!("A texture was left out: {error}."))).ok()?;
            let number = images::embed(&mut self.buffers, None, &picture);
            self.images.push((image, number));
            Some(number)
        })?;
        let [s, t] = wrap.map(Wrap::gl_enum);
        let sampler = push(&mut self.buffers.json, "samplers", json!({ "wrapS": s, "wrapT": t }));
        Some(push(&mut self.buffers.json, "textures", json!({ "source": number, "sampler": sampler })))
    }
}
