//! A Unity project: its render pipeline, and the import settings in its `.meta` files.

mod index;
mod material;
mod yaml;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use memchr::memmem;
use twox_hash::XxHash64;

use super::known::{UNITY_MODEL, UNITY_TEXTURE};
use super::model::{EngineMaterial, ModelImport, submeshes};
use super::{Importer, ProjectFiles, read_text, sidecar};
use crate::formats::sniff::{extension, is_named_like_an_image};
use crate::formats::{Imported, ImportedMaterial, Reference, disk};
use crate::model::asset::{AsColor, MapImport, Setting};
use crate::model::topology::smoothing::{Smoothing, Weighting};
use crate::shading::engines::Engine;
use crate::shading::settings::TangentSpace;
use crate::support::words::{file_name, stem};
use index::{Index, guid_in};
use yaml::Node;

const CACHES: [&str; 5] = ["Library", "Temp", "Logs", "obj", "UserSettings"];

/// The Swizzle value that changes nothing. It has one byte per channel, red first, that names the channel's source.
const PLAIN_SWIZZLE: i64 = 0x0302_0100;
/// The Swizzle value that inverts green. The source 5 stands for one minus green.
const SWIZZLE_OF_INVERTED_GREEN: i64 = 0x0302_0500;

struct Unity {
    root: PathBuf,
    has_pipeline: bool,
    is_high_definition: bool,
    /// Whether the project uses the linear colour space, or `None` if its settings file is binary.
    is_linear: Option<bool>,
    index: OnceLock<Index>,
}

fn is_root(folder: &Path) -> bool {
    folder.join("ProjectSettings/ProjectVersion.txt").is_file() && folder.join("Assets").is_dir()
}

pub fn ignores(folder: &Path) -> bool {
    let name = file_name(folder);
    if name.ends_with('~') {
        folder.ancestors().any(is_root)
    } else {
        CACHES.contains(&name.as_str()) && folder.parent().is_some_and(is_root)
    }
}

pub fn at(root: &Path) -> Option<Arc<dyn Importer>> {
    if !is_root(root) {
        return None;
    }
    let settings = |name: &str| read_text(&root.join(format!("ProjectSettings/{name}Settings.asset")));
    let packages = read_text(&root.join("Packages/manifest.json")).unwrap_or_default();
    let has_package = |name: &str| packages.contains(&format!("com.unity.render-pipelines.{name}"));
    let names_one =
        |text: String| text.lines().any(|line| line.contains("ustomRenderPipeline:") && line.contains("guid"));
    let has_pipeline = match settings("Graphics") {
        Some(graphics) => names_one(graphics) || settings("Quality").is_some_and(names_one),
        None => has_package("universal") || has_package("high-definition"),
    };
    Some(Arc::new(Unity {
        root: root.into(),
        has_pipeline,
        is_high_definition: has_pipeline && has_package("high-definition") && !has_package("universal"),
        is_linear: settings("Project").map(|text| text.contains("m_ActiveColorSpace: 1")),
        index: OnceLock::new(),
    }))
}

impl Importer for Unity {
    fn engine(&self) -> &'static Engine {
        Engine::named(if self.has_pipeline { "unity" } else { "unity-builtin" }).expect("both are presets")
    }

    fn model(&self, path: &Path, imported: &Imported, files: &mut ProjectFiles) -> ModelImport {
        let meta = files.text(&sidecar(path, "meta")).and_then(|text| Node::parse(&text)).unwrap_or_default();
        let setting = |key: &str| meta.find(key).integer();
        let mut import = ModelImport {
            tangent_space: match setting("tangentImportMode") {
                Some(0) => Some(TangentSpace::File),
                Some(1 | 4) => Some(TangentSpace::Averaged),
                // The packages that import glTF have no such setting, and keep the file's tangents.
                None if imported.gltf.is_some() => Some(TangentSpace::File),
                _ => None,
            },
            smoothing: smoothing(&meta, path),
            swaps_uvs: setting("swapUVChannels") == Some(1),
            doubts: UNITY_MODEL
                .doubts(["meshes", "tangentSpace"].into_iter().flat_map(|group| meta.find(group).scalars())),
            lacks: [("normalImportMode", "Normals"), ("tangentImportMode", "Tangents")]
                .into_iter()
                .find(|(key, _)| setting(key) == Some(2))
                .map(|(_, name)| name),
            ..ModelImport::default()
        };
        let all = submeshes(imported);
        for number in std::collections::BTreeSet::from_iter(all.iter().flatten().map(|submesh| submesh.material)) {
            let remapped = self.remapped(path, &meta, &imported.materials[number as usize], files);
            import.remapped.extend(remapped.map(|material| (number, material)));
        }
        let (mut read, mut is_unmatched) = (HashMap::new(), false);
        for assignment in self.index().assignments.get(meta.find("guid").text()).into_iter().flatten() {
            let Some(file) = files.look_up(self, &assignment.material.guid).filter(|file| extension(file) == "mat")
            else {
                continue;
            };
            let Some(material) = read.entry(file).or_insert_with(|| self.material(file, files)) else { continue };
            let objects = objects_with_id(assignment.target, &meta, imported);
            is_unmatched |= objects.is_empty() && material.material.normal.is_some();
            let submeshes = objects.into_iter().filter_map(|object| all[object].get(assignment.slot));
            import.assigned.extend(submeshes.map(|submesh| (*submesh, material.clone())));
        }
        let has_levels = imported.levels_of_detail().len() > 1;
        if is_unmatched && !has_levels {
            files.remark("A prefab or a scene puts a normal map on a mesh that the file no longer has, or that is hidden. It was not checked.".into());
        }
        import
    }

    fn texture(&self, path: &Path, files: &mut ProjectFiles) -> Option<MapImport> {
        let file = sidecar(path, "meta");
        let meta = Node::parse(&files.text(&file)?)?;
        let (kind, is_on) = (meta.find("textureType").integer()?, |key: &str| meta.find(key).integer() == Some(1));
        let setting = |key: &'static str, value: &'static str, advice: &'static str| Setting {
            file: file.clone(),
            key,
            value,
            advice,
        };
        // Before Unity 5.5, other settings decided whether a texture of type -1 or 5 was a normal map.
        let is_marked_as_normal_map =
            kind == 1 || (matches!(kind, -1 | 5) && (is_on("externalNormalMap") || is_on("convertToNormalMap")));
        let as_color = match self.is_linear {
            _ if !is_on("sRGBTexture") && (meta.find("sRGBTexture").integer().is_some() || is_on("linearTexture")) => {
                AsColor::Compressed
            }
            Some(true) => AsColor::Decoded,
            Some(false) => AsColor::Compressed,
            None => AsColor::PerhapsDecoded,
        };
        let mark = setting("textureType: ", "1", "In the texture's Inspector, set Texture Type to Normal map.");
        let unflip = setting("flipGreenChannel: ", "0", "In the texture's Inspector, untick Flip Green Channel.");
        let unconvert =
            setting("convertToNormalMap: ", "0", "In the texture's Inspector, untick Create from Grayscale.");
        let slope = meta.find("heightScale").number().unwrap_or(0.25);
        let platforms = meta.find("platformSettings").items();
        let platform = |name: &str| platforms.iter().find(|platform| platform.find("buildTarget").text() == name);
        let desktop = platform("Standalone").filter(|platform| platform.find("overridden").integer() == Some(1));
        let platform = desktop.or(platform("DefaultTexturePlatform")).unwrap_or(&meta);
        let swizzle = meta.find("swizzle").integer().unwrap_or(PLAIN_SWIZZLE);
        let unswizzle = setting("swizzle: ", "50462976", "In the texture's Inspector, set Swizzle to R, G, B, A.");
        let flips = [
            (is_marked_as_normal_map && is_on("flipGreenChannel")).then_some(unflip),
            (swizzle == SWIZZLE_OF_INVERTED_GREEN).then_some(unswizzle),
        ];
        let groups = ["TextureImporter", "mipmaps", "bumpmap", "textureSettings"];
        Some(MapImport {
            is_marked_as_normal_map,
            as_color: (!is_marked_as_normal_map).then_some((as_color, mark)),
            flips_green: flips.into_iter().reduce(Option::xor).flatten(),
            doubts: UNITY_TEXTURE.doubts(groups.into_iter().flat_map(|group| meta.find(group).scalars())),
            from_heights: (is_marked_as_normal_map && is_on("convertToNormalMap")).then_some((slope, unconvert)),
            converts_normals: None,
            max_size: platform.find("maxTextureSize").text().parse().ok().filter(|&size| size > 0),
            file,
        })
    }

    fn index_entry(&self, path: &Path) -> String {
        let index = self.index();
        let assignments = guid_in(&sidecar(path, "meta")).and_then(|guid| index.assignments.get(&guid));
        format!("{:?}", (self.is_high_definition, self.is_linear, assignments))
    }

    /// The key is a GUID, or the name of a file anywhere in the project.
    fn look_up(&self, key: &str) -> Option<&PathBuf> {
        self.index().by_guid.get(key).or_else(|| self.index().by_name.get(&key.to_lowercase()))
    }
}

impl Unity {
    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(&self.root))
    }

    /// Returns the material that replaces one of a model's own materials, or `None` if the original is kept.
    fn remapped(
        &self,
        model: &Path,
        meta: &Node,
        original: &ImportedMaterial,
        files: &mut ProjectFiles,
    ) -> Option<EngineMaterial> {
        let (name, setting) = (&original.material.name, |key: &str| meta.find(key).integer());
        if setting("materialImportMode").or(setting("importMaterials")) == Some(0) {
            return Some(EngineMaterial::plain(name));
        }
        let remaps = meta.find("externalObjects").pairs();
        let mut remap =
            remaps.iter().filter(|(key, _)| key == name).filter_map(|(_, link)| files.look_up(self, &link.link().guid));
        let is_external = setting("materialSearch").is_some() && setting("materialLocation") != Some(1);
        let file = remap.find(|path| extension(path) == "mat").cloned();
        if let Some(file) = file.or_else(|| is_external.then(|| self.search(model, meta, original, files))?) {
            // A material that cannot be read still overrides the one in the model's file.
            return self.material(&file, files).or_else(|| Some(EngineMaterial::plain(name)));
        }
        if let Some(Reference::Embedded(image)) = &original.normal {
            let mut extracted = remaps
                .iter()
                .filter(|(key, _)| *key == stem(&image.name()))
                .filter_map(|(_, link)| files.look_up(self, &link.link().guid));
            return extracted
                .find(|path| is_named_like_an_image(path))
                .map(|path| EngineMaterial::with_normal_map(original, path));
        }
        let normal = Some(self.found_by_name(original.normal.as_ref()?, model, files)?);
        let color = original
            .color
            .as_ref()
            .and_then(|color| self.found_by_name(color, model, files))
            .or(original.color.clone());
        Some(EngineMaterial {
            material: ImportedMaterial { normal, color, ..original.clone() },
            ..EngineMaterial::plain(name)
        })
    }

    /// The material that a model's Naming and Search settings lead to.
    fn search(
        &self,
        model: &Path,
        meta: &Node,
        original: &ImportedMaterial,
        files: &mut ProjectFiles,
    ) -> Option<PathBuf> {
        let name = match (meta.find("materialName").integer(), &original.color) {
            (Some(0), Some(color)) => stem(&color.name()).into(),
            (Some(2), _) => format!("{}-{}", stem(&file_name(model)), original.material.name),
            _ => original.material.name.clone(),
        };
        let name = format!("{}.mat", name.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_"));
        let reach = meta.find("materialSearch").integer();
        let folders = model.ancestors().skip(1).take_while(|folder| *folder != self.root);
        let mut nearby = folders
            .take(if reach == Some(0) { 1 } else { usize::MAX })
            .map(|folder| folder.join("Materials").join(&name));
        nearby
            .find(|path| files.exists(path))
            .or_else(|| files.look_up(self, &name).filter(|_| reach == Some(2)).cloned())
    }
}

/// Returns the smoothing rule if Unity calculates the normals. Unless it is told to use the angle, Unity prefers the
/// file's smoothing groups, whose hard edges are already in the file's normals.
fn smoothing(meta: &Node, model: &Path) -> Option<Smoothing> {
    meta.find("normalImportMode").integer().filter(|&mode| mode == 1)?;
    let hard_from = match meta.find("normalSmoothingSource").integer() {
        Some(1) => None,
        Some(0) if has_smoothing_groups(model) => None,
        Some(3) => Some(180),
        _ => Some(meta.find("normalSmoothAngle").number().unwrap_or(60.0) as u8),
    };
    let weighting = match meta.find("normalCalculationMode").integer() {
        Some(2) => Weighting::Area,
        Some(3) => Weighting::Angle,
        Some(4) => Weighting::AreaAndAngle,
        _ => Weighting::Equal,
    };
    Some(Smoothing::Calculated { hard_from, weighting })
}

fn has_smoothing_groups(model: &Path) -> bool {
    let bytes = disk::read(model).unwrap_or_default();
    let starts_a_group = |at: usize| matches!(bytes.get(at + 3), Some(b'1'..=b'9'));
    match extension(model).as_str() {
        "obj" => memmem::find_iter(&bytes, b"\ns ").any(starts_a_group),
        _ => memmem::find(&bytes, b"LayerElementSmoothing").is_some(),
    }
}

/// Returns the objects of a model whose mesh or renderer has this id. Older projects list the ids, and newer ones
/// derive them by hashing the names.
fn objects_with_id(id: i64, meta: &Node, imported: &Imported) -> Vec<usize> {
    let objects = &imported.geometry.mesh.objects;
    let is_it = |entry: &&Node| entry.find("first").entries().iter().any(|(_, value)| value.integer() == Some(id));
    let in_table = meta.find("internalIDToNameTable").items().iter().find(is_it).map(|entry| entry.find("second"));
    let listed = in_table.unwrap_or(meta.find("fileIDToRecycleName").find(&id.to_string())).text();
    let has_it = |name: &str| {
        let path = imported.node_paths.get(name).map_or(name, String::as_str);
        // A file's only top node becomes the root.
        let below_the_top = path.split_once('/').map_or(String::new(), |(_, rest)| format!("/{rest}"));
        let renderers = ["MeshRenderer", "SkinnedMeshRenderer"].into_iter().flat_map(|kind| {
            [
                format!("Type:{kind}->//RootNode/root/{path}/{kind}0"),
                format!("Type:{kind}->//RootNode/root{below_the_top}/{kind}0"),
            ]
        });
        let mut keys = renderers.chain([format!("Type:Mesh->{name}0")]);
        name == listed || keys.any(|key| XxHash64::oneshot(0, key.as_bytes()).cast_signed() == id)
    };
    let is_alone = objects.len() == 1 && !imported.has_left_out();
    (0..objects.len()).filter(|&object| is_alone || has_it(&objects[object].name)).collect()
}
