//! A GLB for a mesh that came from FBX or OBJ.

use std::collections::BTreeMap;

use glam::Vec2;
use serde_json::{Map, Value, json};

use super::builder::Builder;
use super::nodes::push_placed;
use super::vertices::Welded;
use super::{Glb, Picture};
use crate::model::normal_map::Wrap;
use crate::model::topology::weld::bits;
use crate::shading::asset::{Material, Sides, Source};
use crate::shading::decode::Surface;
use crate::shading::tangents::FrameInputs;
use crate::support::error::Parsed;

pub fn write(all: &[Material], surface: &Surface, maps: &[Picture], may_lose_content: bool) -> Parsed<Glb> {
    let generator = concat!("Seamscope ", env!("CARGO_PKG_VERSION"));
    let mut builder = Builder::new(json!({ "asset": { "version": "2.0", "generator": generator }, "scene": 0 }));
    let (mesh, welded) = (surface.mesh(), surface.geometry.welded());
    let mut writer =
        Materials { maps, has_color_uvs: !mesh.color_uvs.is_empty(), images: Vec::new(), remarks: Vec::new() };
    let (mut materials, mut roots) = (BTreeMap::new(), Vec::new());
    for object in mesh.objects.iter().filter(|object| !object.faces.is_empty()) {
        let mut groups: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for face in object.faces.clone() {
            groups.entry(mesh.face_materials[face]).or_default().extend(mesh.triangles_of(face));
        }
        let mut primitives = Vec::new();
        for (material, triangles) in groups {
            let color_uv = |corner: usize| mesh.color_uvs.get(mesh.vertex(corner)).copied().unwrap_or_default();
            let identity = |c: usize| [welded[mesh.vertex(c)], bits(color_uv(c).x), bits(color_uv(c).y)];
            let vertices = Welded::new(surface, triangles.into_iter(), identity);
            let v_down = |uv: Vec2| [uv.x, 1.0 - uv.y];
            let mut streams = vec![
                ("POSITION", vertices.gather(|c| mesh.position(c).to_array()), 3),
                ("TEXCOORD_0", vertices.gather(|c| v_down(mesh.uv(c))), 2),
            ];
            streams.extend(writer.has_color_uvs.then(|| ("TEXCOORD_1", vertices.gather(|c| v_down(color_uv(c))), 2)));
            let attributes: Map<String, Value> = streams
                .into_iter()
                .map(|(name, values, width)| (name.into(), json!(builder.attribute(name, &values, width))))
                .collect();
            let number =
                *materials.entry(material).or_insert_with(|| writer.write(&mut builder, &all[material as usize]));
            let mut primitive = json!({ "material": number });
            vertices.finish(&mut builder, surface, attributes, &mut primitive);
            primitives.push(primitive);
        }
        let number = builder.push("meshes", json!({ "name": object.name, "primitives": primitives }));
        roots.push(push_placed(&mut builder, json!({ "name": object.name, "mesh": number }), object.world_from_object));
    }
    builder.push("scenes", json!({ "nodes": roots }));
    if may_lose_content {
        writer.remarks.push("The GLB keeps the geometry, base colours and normal maps only: no other textures, transparency, hierarchy, skins, morphs or animation.".into());
    }
    Ok(Glb { bytes: builder.finish()?, remarks: writer.remarks })
}

struct Materials<'a> {
    maps: &'a [Picture],
    has_color_uvs: bool,
    /// The image that each map, by its number, or each colour source has become.
    images: Vec<(Result<usize, Source>, usize)>,
    remarks: Vec<String>,
}

impl Materials<'_> {
    fn write(&mut self, builder: &mut Builder, material: &Material) -> usize {
        let pbr = json!({ "baseColorFactor": material.color.to_array(), "metallicFactor": 0 });
        let mut json = json!({ "name": material.name, "doubleSided": material.sides != Sides::Front, "pbrMetallicRoughness": pbr });
        if let Some(texture) = material.map.and_then(|map| self.texture(builder, Ok(map), material.wrap)) {
            json["normalTexture"] = json!({ "index": texture, "scale": material.strength });
        }
        if let Some(texture) =
            material.color_image.clone().and_then(|source| self.texture(builder, Err(source), material.color_wrap))
        {
            json["pbrMetallicRoughness"]["baseColorTexture"] =
                json!({ "index": texture, "texCoord": u8::from(self.has_color_uvs) });
        }
        builder.push("materials", json)
    }

    fn texture(&mut self, builder: &mut Builder, key: Result<usize, Source>, wrap: [Wrap; 2]) -> Option<usize> {
        let known = self.images.iter().find(|(known, _)| *known == key).map(|(_, image)| *image);
        let image = known.or_else(|| {
            let image = match &key {
                Ok(map) => builder.image(&self.maps[*map]),
                Err(source) => builder.image(
                    &Picture::of(source, false)
                        .map_err(|error| self.remarks.push(format!("Left out a texture: {error}.")))
                        .ok()?,
                ),
            };
            self.images.push((key, builder.push("images", image)));
            self.images.last().map(|(_, image)| *image)
        })?;
        let [s, t] = wrap.map(Wrap::gl_enum);
        let sampler = builder.push("samplers", json!({ "wrapS": s, "wrapT": t }));
        Some(builder.push("textures", json!({ "source": image, "sampler": sampler })))
    }
}
