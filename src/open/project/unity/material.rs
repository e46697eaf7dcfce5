//! Reads a `.mat` file. The file keeps the properties of every shader that the material has ever had, so only those of
//! its current shader count.

use std::path::Path;

use glam::{Affine2, Vec2, Vec4};

use super::Unity;
use super::yaml::{Link, Node, documents};
use crate::formats::Reference;
use crate::model::asset::Sides;
use crate::open::project::known::UNITY_PIPELINE_SHADERS;
use crate::open::project::model::{EngineMaterial, is_normal_slot, is_slot_of_another_layer, link_to};
use crate::open::project::{Importer, ProjectFiles};
use crate::support::math::linear_from_srgb;
use crate::support::words::{file_name, stem};

const MATERIAL: u32 = 21;
const BUILT_IN: &str = "0000000000000000f000000000000000";
/// The ids of the two built-in Standard shaders and of Autodesk Interactive.
const STANDARD: [i64; 3] = [45, 46, 47];
/// The ids of the built-in legacy and mobile shaders that read a normal map.
const BUMPED: [i64; 11] = [2, 4, 8, 9, 31, 33, 52, 54, 10704, 10705, 10706];

/// A chain of material variants is followed through at most this many parents, which also ends a circular chain.
const MAX_PARENTS: usize = 16;

/// The names of the properties that a shader reads.
struct Slots<'a> {
    normal: Option<&'a str>,
    color: &'a str,
    /// The texture whose tiling the normal map has.
    tiling: &'a str,
    strength: &'a str,
}

struct Properties<'a> {
    textures: Vec<(&'a str, &'a Node)>,
    numbers: Vec<(&'a str, &'a Node)>,
}

fn named<'a>(pairs: &[(&str, &'a Node)], name: &str) -> &'a Node {
    pairs.iter().find(|(key, _)| *key == name).map_or(&Node::Absent, |(_, value)| value)
}

impl Properties<'_> {
    fn texture(&self, name: &str) -> Link {
        named(&self.textures, name).find("m_Texture").link()
    }

    fn number(&self, name: &str) -> Option<f32> {
        named(&self.numbers, name).number()
    }

    fn tiling(&self, name: &str) -> Affine2 {
        let vector = |key: &str, default: f32| {
            Vec2::from(
                ["x", "y"].map(|axis| named(&self.textures, name).find(key).find(axis).number().unwrap_or(default)),
            )
        };
        Affine2::from_scale_angle_translation(vector("m_Scale", 1.0), 0.0, vector("m_Offset", 0.0))
    }
}

impl Unity {
    pub(super) fn material(&self, path: &Path, files: &mut ProjectFiles) -> Option<EngineMaterial> {
        let (name, mut chain, mut next) = (file_name(path), Vec::new(), Some(path));
        while let Some(path) = next.filter(|_| chain.len() <= MAX_PARENTS) {
            let text = files.text(path).unwrap_or_default();
            let Some(source) = documents(&text)
                .find(|document| document.class == MATERIAL)
                .and_then(|document| Node::parse(document.text))
            else {
                files.remark(format!("The material {} was not read. If it is binary, set Asset Serialization to Force Text in Unity's editor settings.", file_name(path)));
                return None;
            };
            let parent = source.find("m_Parent").link();
            next = (parent.id != 0).then(|| files.look_up(self, &parent.guid)).flatten().map(|path| path.as_path());
            if parent.id != 0 && next.is_none() {
                files.remark(format!(
                    "The settings that {name} inherits were not checked: its parent material is in a package, or has been deleted."
                ));
            }
            chain.push(source);
        }
        // A variant lists only what it overrides, so the first property with each name in the chain wins.
        let (source, inherited) =
            (&chain[0], |key: &str| Vec::from_iter(chain.iter().flat_map(|material| material.find(key).pairs())));
        let properties = Properties { textures: inherited("m_TexEnvs"), numbers: inherited("m_Floats") };
        let slots = self.slots(source, &properties, files);
        let mut engine_material =
            EngineMaterial { uvs: properties.tiling(slots.tiling), ..EngineMaterial::plain(stem(&name)) };
        let mut link = |slot: &str| files.look_up(self, &properties.texture(slot).guid).map(|path| link_to(path));
        engine_material.material.color =
            link(slots.color).filter(|_| properties.tiling(slots.color) == engine_material.uvs);
        engine_material.material.normal = slots.normal.and_then(link);
        if slots.normal.is_some_and(|slot| properties.texture(slot).id != 0)
            && engine_material.material.normal.is_none()
        {
            files.remark(format!("The normal map of {name} was not checked: it is in a package, or has been deleted."));
        }
        if properties.number("_UVBase").is_some_and(|set| set != 0.0)
            && engine_material.material.normal.take().is_some()
        {
            files.remark(format!("The normal map of {name} was not checked: it does not use the first UV set."));
        }
        let shader = source.find("m_Shader").link();
        let is_known = shader.guid == BUILT_IN || UNITY_PIPELINE_SHADERS.contains(&shader.guid.as_str());
        let held = properties
            .textures
            .iter()
            .map(|(slot, _)| *slot)
            .filter(|slot| is_normal_slot(slot) && properties.texture(slot).id != 0);
        for slot in held.filter(|slot| Some(*slot) != slots.normal) {
            if is_slot_of_another_layer(slot) {
                files.remark(format!("{name} mixes in a further normal map, {slot}, which was not checked."));
            } else if slots.normal.is_none() && !is_known {
                files.remark(format!(
                    "{name} holds a normal map as {slot}, which was not checked: its shader is not known to read that property."
                ));
            }
        }
        let material = &mut engine_material.material.material;
        if !is_known {
            material.doubts.push(match files.look_up(self, &shader.guid) {
                Some(path) => format!("the project's own shader {} is not understood", file_name(path)),
                None => "the material's shader is in a package, and is not known".into(),
            });
        }
        material.strength = properties.number(slots.strength).unwrap_or(1.0);
        let tint = inherited("m_Colors");
        let tint = named(&tint, if slots.color == "_MainTex" { "_Color" } else { "_BaseColor" });
        let color =
            Vec4::from(["r", "g", "b", "a"].map(|lane| tint.find(lane).number().unwrap_or(1.0).clamp(0.0, 1.0)));
        material.color = color.truncate().map(linear_from_srgb).extend(color.w);
        let keywords = keywords(source);
        material.alpha_cutoff =
            keywords.contains(&"_ALPHATEST_ON").then(|| properties.number("_Cutoff").unwrap_or(0.5));
        material.is_blended = keywords
            .iter()
            .any(|keyword| ["_ALPHABLEND_ON", "_ALPHAPREMULTIPLY_ON", "_SURFACE_TYPE_TRANSPARENT"].contains(keyword));
        if properties.number("_Cull").or(properties.number("_CullMode")) == Some(0.0) {
            material.sides = Sides::Both;
        }
        Some(engine_material)
    }

    fn slots<'a>(&self, source: &Node, properties: &Properties<'a>, files: &mut ProjectFiles) -> Slots<'a> {
        let (shader, is_mapped) = (source.find("m_Shader").link(), keywords(source).contains(&"_NORMALMAP"));
        let usual =
            |normal: Option<&'a str>, color: &'a str| Slots { normal, color, tiling: color, strength: "_BumpScale" };
        if shader.guid == BUILT_IN && BUMPED.contains(&shader.id) {
            return Slots { tiling: "_BumpMap", strength: "", ..usual(Some("_BumpMap"), "_MainTex") };
        } else if shader.guid == BUILT_IN {
            return usual(STANDARD.contains(&shader.id).then_some("_BumpMap"), "_MainTex");
        }
        let Some(code) = files.look_up(self, &shader.guid).and_then(|path| files.text(path)) else {
            // The shader is taken to be a pipeline's own, which sets a keyword when it reads a normal map.
            return if self.is_high_definition {
                let is_tangent_space = properties.number("_NormalMapSpace").is_none_or(|space| space == 0.0);
                Slots {
                    strength: "_NormalScale",
                    ..usual((is_mapped && is_tangent_space).then_some("_NormalMap"), "_BaseColorMap")
                }
            } else {
                usual(
                    is_mapped.then_some("_BumpMap"),
                    if properties.texture("_BaseMap").id == 0 { "_MainTex" } else { "_BaseMap" },
                )
            };
        };
        // What a project's own shader does with a texture is unknown, so a texture counts only if it is imported as a
        // normal map. The property's name is no guide, because Shader Graph may have generated it.
        let is_read =
            |name: &str| code.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|word| word == name);
        let is_normal_map = |name: &&str| {
            let path = files
                .look_up(self, &properties.texture(name).guid)
                .filter(|_| !is_slot_of_another_layer(name) && is_read(name));
            path.and_then(|path| self.texture(path, files)).is_some_and(|import| import.is_marked_as_normal_map)
        };
        let normal = properties
            .textures
            .iter()
            .map(|(name, _)| *name)
            .filter(is_normal_map)
            .min_by_key(|name| !is_normal_slot(name));
        let color =
            ["_BaseMap", "_BaseColorMap", "_MainTex"].into_iter().find(|name| is_read(name)).unwrap_or_default();
        let strength = ["_BumpScale", "_NormalScale"].into_iter().find(|name| is_read(name)).unwrap_or_default();
        let own_tiling = normal.filter(|name| properties.tiling(name) != Affine2::IDENTITY);
        Slots { normal, color, tiling: own_tiling.unwrap_or(color), strength }
    }

    /// Finds a texture whose link is broken by its file name. Unity searches the whole project for such a texture.
    pub(super) fn found_by_name(
        &self,
        reference: &Reference,
        model: &Path,
        files: &mut ProjectFiles,
    ) -> Option<Reference> {
        let Reference::Named(name) = reference else { return None };
        let is_lost = crate::formats::locate::find(name, model).is_err();
        files.look_up(self, name.rsplit(['/', '\\']).next()?).filter(|_| is_lost).map(|path| link_to(path))
    }
}

fn keywords(material: &Node) -> Vec<&str> {
    let listed = material.find("m_ValidKeywords").items().iter().map(Node::text);
    listed.chain(material.find("m_ShaderKeywords").text().split_whitespace()).collect()
}
