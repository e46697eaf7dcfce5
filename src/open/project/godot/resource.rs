//! A `.tres` or `.tscn` file: the materials in it, and those that its nodes put on models.

use std::path::{Path, PathBuf};

use glam::{Affine2, Vec2, Vec4};
use serde_json::Value;

use super::text::{Section, sections, settings};
use crate::formats::disk::{absolute, folder_of};
use crate::formats::sniff::MESH_EXTENSIONS;
use crate::model::asset::Sides;
use crate::open::project::known::GODOT_MATERIAL;
use crate::open::project::model::{EngineMaterial, is_normal_slot, is_slot_of_another_layer, link_to};
use crate::support::math::linear_from_srgb;

/// The location of a resource: a whole file, or a sub-resource inside a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    pub file: PathBuf,
    pub id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assignment {
    /// The name of the node that gets the material, or `None` for every object.
    pub node: Option<String>,
    /// The number of the surface that gets the material, or `None` for every surface.
    pub surface: Option<usize>,
    pub material: Address,
}

pub struct Resource<'a> {
    root: &'a Path,
    file: &'a Path,
    sections: Vec<Section>,
}

/// Resolves a `res://` path against the project's `root`, or a relative path against the file `from`.
pub fn resolved(path: &str, root: &Path, from: &Path) -> PathBuf {
    absolute(&path.strip_prefix("res://").map_or_else(|| folder_of(from).join(path), |path| root.join(path)))
}

/// Returns a resource id as text. Godot 3 writes ids as numbers, and Godot 4 as strings.
fn id_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), Into::into)
}

fn number(value: &Value) -> Option<f32> {
    value.as_f64().map(|number| number as f32).filter(|number| number.abs() < 1e6)
}

impl<'a> Resource<'a> {
    /// Parses a file. Like Godot, this finds an external resource by its UID first, because its path may be stale.
    pub fn new(root: &'a Path, file: &'a Path, text: &str, mut by_uid: impl FnMut(&str) -> Option<PathBuf>) -> Self {
        let mut sections = sections(text);
        for Section { attributes, .. } in sections.iter_mut().filter(|section| section.kind == "ext_resource") {
            if let Some(path) = attributes["uid"].as_str().and_then(&mut by_uid) {
                attributes["path"] = path.to_string_lossy().into();
            }
        }
        Self { root, file, sections }
    }

    fn section(&self, kind: &str, id: &str) -> Option<&Section> {
        self.sections.iter().find(|section| section.kind == kind && id_of(&section.attributes["id"]) == id)
    }

    fn address(&self, value: &Value) -> Option<Address> {
        match value[0].as_str()? {
            "SubResource" => Some(Address { file: self.file.into(), id: Some(id_of(&value[1])) }),
            "ExtResource" => {
                let path = self.section("ext_resource", &id_of(&value[1]))?.attributes["path"].as_str()?;
                Some(Address { file: resolved(path, self.root, self.file), id: None })
            }
            _ => None,
        }
    }

    fn file_of(&self, value: &Value) -> Option<PathBuf> {
        self.address(value).filter(|address| address.id.is_none()).map(|address| address.file)
    }

    /// Returns the materials that the scene's nodes assign to models, each with the model's path.
    pub fn assignments(&self) -> Vec<(PathBuf, Assignment)> {
        let is_model = |path: &PathBuf| {
            let extension = crate::formats::sniff::extension(path);
            MESH_EXTENSIONS.contains(&extension.as_str()) || extension == "blend"
        };
        let (mut instances, mut all): (Vec<(String, Option<PathBuf>)>, Vec<_>) = Default::default();
        for Section { attributes, properties, .. } in self.sections.iter().filter(|section| section.kind == "node") {
            let name = attributes["name"].as_str().unwrap_or_default();
            let path = match attributes["parent"].as_str() {
                None => String::new(),
                Some(".") => format!("{name}/"),
                Some(parent) => format!("{parent}/{name}/"),
            };
            // A node with a type belongs to this scene. A node without one overrides a node of the nearest instance.
            let owner = instances.iter().rfind(|(prefix, _)| path.starts_with(prefix) && attributes["type"].is_null());
            let target = match self.file_of(&properties["mesh"]) {
                Some(mesh) => Some((mesh, None)),
                None if !properties["mesh"].is_null() || !attributes["instance"].is_null() => None,
                None => owner.and_then(|(_, model)| Some((model.clone()?, Some(name.to_owned())))),
            };
            if !attributes["instance"].is_null() {
                instances.push((path, self.file_of(&attributes["instance"])));
            }
            let Some((model, node)) = target.filter(|(model, _)| is_model(model)) else { continue };
            let of_surface = |(key, value): (&String, &Value)| {
                let surface = key.strip_prefix("surface_material_override/").or(key.strip_prefix("material/"))?;
                Some((Some(surface.parse().ok()?), self.address(value)?))
            };
            let materials: Vec<(Option<usize>, Address)> = match self.address(&properties["material_override"]) {
                Some(material) => vec![(None, material)],
                None => properties.as_object().into_iter().flatten().filter_map(of_surface).collect(),
            };
            all.extend(
                materials
                    .into_iter()
                    .map(|(surface, material)| (model.clone(), Assignment { node: node.clone(), surface, material })),
            );
        }
        all
    }

    /// Reads a material, and returns it with a remark for each of its normal maps that cannot be checked. `code_in`
    /// reads a shader's file.
    pub fn material(
        &self,
        id: Option<&str>,
        name: &str,
        mut code_in: impl FnMut(&Path) -> Option<String>,
    ) -> Option<(EngineMaterial, Vec<String>)> {
        let section = id.map_or_else(
            || self.sections.iter().find(|section| section.kind == "resource"),
            |id| self.section("sub_resource", id),
        )?;
        let all = &section.properties;
        let mut engine_material = EngineMaterial::plain(all["resource_name"].as_str().unwrap_or(name));
        // A material that was converted to a shader material keeps the standard material's property names.
        let get = |key: &str| {
            Some(&all[key]).filter(|value| !value.is_null()).unwrap_or(&all[format!("shader_parameter/{key}")])
        };
        let vector =
            |key: &str, default: f32| Vec2::from([1, 2].map(|axis| number(&get(key)[axis]).unwrap_or(default)));
        // Godot's v runs down.
        let (scale, offset) = (vector("uv1_scale", 1.0), vector("uv1_offset", 0.0));
        engine_material.uvs =
            Affine2::from_scale_angle_translation(scale, 0.0, Vec2::new(offset.x, 1.0 - scale.y - offset.y));
        let (normal, color, is_triplanar) = match self.address(&all["shader"]) {
            None => (
                Some(&all["normal_texture"]).filter(|_| all["normal_enabled"] == true),
                &all["albedo_texture"],
                all["uv1_triplanar"] == true,
            ),
            Some(shader) => {
                engine_material.material.material.doubts.push("the material's own shader is not understood".into());
                let inline = shader
                    .id
                    .and_then(|id| self.section("sub_resource", &id)?.properties["code"].as_str().map(Into::into));
                let code: String = inline.or_else(|| code_in(&shader.file)).unwrap_or_default();
                let is_map = |(key, value): &(&String, &Value)| {
                    key.starts_with("shader_param")
                        && is_normal_slot(key)
                        && !is_slot_of_another_layer(key)
                        && self.address(value).is_some()
                };
                let normal = all.as_object()?.iter().find(is_map).map(|(_, value)| value);
                (normal, get("texture_albedo"), code.to_lowercase().contains("triplanar"))
            }
        };
        let normal = normal.filter(|normal| self.address(normal).is_some());
        let file = normal
            .and_then(|normal| self.file_of(normal))
            .filter(|file| crate::formats::sniff::is_named_like_an_image(file));
        let obstacle = match &file {
            _ if is_triplanar => Some("it is triplanar, and does not use the UVs"),
            None => Some("it is not an image file"),
            Some(_) => None,
        };
        engine_material.material.normal = file.filter(|_| obstacle.is_none()).map(|path| link_to(&path));
        engine_material.material.color = self
            .file_of(color)
            .filter(|file| !is_triplanar && crate::formats::sniff::is_named_like_an_image(file))
            .map(|path| link_to(&path));
        let material = &mut engine_material.material.material;
        if all["shader"].is_null() {
            material.doubts = GODOT_MATERIAL.doubts(settings(all));
        }
        material.strength = number(get("normal_scale")).unwrap_or(1.0);
        let color =
            Vec4::from([1, 2, 3, 4].map(|lane| number(&all["albedo_color"][lane]).unwrap_or(1.0).clamp(0.0, 1.0)));
        material.color = color.truncate().map(linear_from_srgb).extend(color.w);
        let is_cut_out = matches!(all["transparency"].as_u64(), Some(2 | 3));
        material.alpha_cutoff = number(&all["shader_parameter/alpha_scissor_threshold"]).or(is_cut_out.then_some(0.5));
        material.is_blended = matches!(all["transparency"].as_u64(), Some(1 | 4));
        material.is_unfiltered = matches!(all["texture_filter"].as_u64(), Some(0 | 2 | 4));
        if all["cull_mode"] == 2 {
            material.sides = Sides::Both;
        }
        let unchecked = obstacle
            .filter(|_| normal.is_some())
            .map(|why| format!("The normal map of {name} was not checked: {why}."));
        let has_detail = all["detail_enabled"] == true && self.address(&all["detail_normal"]).is_some();
        let detail = has_detail.then(|| format!("{name} mixes in a detail normal map, which was not checked."));
        Some((engine_material, unchecked.into_iter().chain(detail).collect()))
    }
}
