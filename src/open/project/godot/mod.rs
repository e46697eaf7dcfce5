//! A Godot project: the import settings in its `.import` files, and its external materials.

mod resource;
mod text;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde_json::Value;

use super::known::{GODOT_MODEL, GODOT_TEXTURE};
use super::model::{EngineMaterial, ModelImport, submeshes};
use super::{Importer, ProjectFiles, files_in, read_text, sidecar};
use crate::formats::sniff::extension;
use crate::formats::{Imported, ImportedMaterial, Reference, disk};
use crate::model::asset::{AsColor, MapImport, Setting, Source};
use crate::shading::engines::Engine;
use crate::support::words::{file_name, stem};
use resource::{Address, Assignment, Resource, resolved};

/// The value of a Channel Remap setting that selects inverted green as the channel's source.
const INVERTED_GREEN: u64 = 5;

struct Godot {
    root: PathBuf,
    index: OnceLock<Index>,
}

#[derive(Default)]
struct Index {
    /// The path of each text resource and each imported file, by its UID.
    by_uid: HashMap<String, PathBuf>,
    /// The materials that scenes assign to each model, by the model's path.
    assignments: HashMap<PathBuf, BTreeSet<Assignment>>,
}

pub fn at(root: &Path) -> Option<Arc<dyn Importer>> {
    root.join("project.godot").is_file().then(|| Arc::new(Godot { root: root.into(), index: OnceLock::new() }) as _)
}

/// Returns the `params` section of a file's `.import` file.
fn parameters(path: &Path, files: &mut ProjectFiles) -> Option<Value> {
    let sections = text::sections(&files.text(&sidecar(path, "import"))?);
    sections.into_iter().find(|section| section.kind == "params").map(|section| section.properties)
}

impl Importer for Godot {
    fn engine(&self) -> &'static Engine {
        Engine::named("godot").expect("it is a preset")
    }

    fn model(&self, path: &Path, imported: &Imported, files: &mut ProjectFiles) -> ModelImport {
        let (parameters, mesh) = (parameters(path, files).unwrap_or_default(), &imported.geometry.mesh);
        let all = submeshes(imported);
        let (mut import, mut read) = (ModelImport::default(), HashMap::new());
        for number in BTreeSet::from_iter(all.iter().flatten().map(|submesh| submesh.material)) {
            let remapped = self.remapped(path, &parameters, &imported.materials[number as usize], files);
            import.remapped.extend(remapped.map(|material| (number, material)));
        }
        for Assignment { node, surface, material } in self.index().assignments.get(path).into_iter().flatten() {
            let material = read.entry((&material.file, &material.id)).or_insert_with(|| self.material(material, files));
            let has_name =
                |object: usize| node.as_ref().is_none_or(|node| letters(node) == letters(&mesh.objects[object].name));
            // A mesh that is imported alone has the surfaces of all its objects in one list.
            let surfaces =
                (0..all.len()).filter(|&object| has_name(object)).flat_map(|object| &all[object]).enumerate();
            let chosen = surfaces.filter(|(number, _)| surface.is_none_or(|surface| surface == *number));
            import.assigned.extend(chosen.map(|(_, submesh)| (*submesh, material.clone())));
        }
        import.doubts = GODOT_MODEL.doubts(text::settings(&parameters));
        if parameters["meshes/ensure_tangents"] == false && !mesh.has_tangents() {
            files.remark("Ensure Tangents is off and the file stores no tangents, so Godot has no valid tangents for a normal map. The model is checked as if Ensure Tangents were on.".into());
        }
        import
    }

    fn texture(&self, path: &Path, files: &mut ProjectFiles) -> Option<MapImport> {
        let (all, file) = (parameters(path, files)?, sidecar(path, "import"));
        let setting = |key: &'static str, value: &'static str, advice: &'static str| Setting {
            file: file.clone(),
            key,
            value,
            advice,
        };
        let unflip = setting(
            "process/normal_map_invert_y=",
            "false",
            "In the Import dock, untick Normal Map Invert Y, and reimport.",
        );
        let mark = setting("compress/normal_map=", "1", "In the Import dock, set Normal Map to Enable, and reimport.");
        let is_compressed_as_color = all["compress/normal_map"] == 2 && all["compress/mode"] == 2;
        let unremap = setting(
            "process/channel_remap/green=",
            "1",
            "In the Import dock, set Channel Remap's Green to Green, and reimport.",
        );

        let flips = [
            (all["process/normal_map_invert_y"] == true).then_some(unflip),
            (all["process/channel_remap/green"] == INVERTED_GREEN).then_some(unremap),
        ];
        Some(MapImport {
            is_marked_as_normal_map: all["compress/normal_map"] == 1,
            as_color: is_compressed_as_color.then_some((AsColor::Compressed, mark)),
            flips_green: flips.into_iter().reduce(Option::xor).flatten(),
            doubts: GODOT_TEXTURE.doubts(text::settings(&all)),
            // Godot 3 calls this setting `size_limit`.
            max_size: all["process/size_limit"]
                .as_u64()
                .or(all["size_limit"].as_u64())
                .filter(|&size| size > 0)
                .map(|size| size as u32),
            file,
            ..MapImport::default()
        })
    }

    fn index_entry(&self, path: &Path) -> String {
        format!("{:?}", self.index().assignments.get(path))
    }

    fn look_up(&self, uid: &str) -> Option<&PathBuf> {
        self.index().by_uid.get(uid)
    }
}

/// Reduces a node's name to its letters and digits for comparison, because Godot replaces some punctuation and drops
/// suffixes such as `-col`.
fn letters(name: &str) -> String {
    let name = ["-convcol", "-col", "-rigid", "-occ"].iter().fold(name, |name, suffix| name.trim_end_matches(suffix));
    name.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

impl Godot {
    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = Index::default();
            let files = Vec::from_iter(files_in(&self.root));
            for path in files.iter().filter(|path| ["tres", "import"].contains(&extension(path).as_str())) {
                let head = String::from_utf8_lossy(&disk::head(path, 512).unwrap_or_default()).into_owned();
                let uid = head
                    .split_once("uid=\"")
                    .filter(|(before, _)| !before.contains("[ext_resource"))
                    .and_then(|(_, rest)| rest.split_once('"'));
                let file = if extension(path) == "import" { path.with_extension("") } else { path.clone() };
                index.by_uid.extend(uid.filter(|_| file.is_file()).map(|(uid, _)| (uid.into(), file.clone())));
            }
            for path in files.iter().filter(|path| extension(path) == "tscn") {
                let scene = Resource::new(&self.root, path, &read_text(path).unwrap_or_default(), |uid| {
                    index.by_uid.get(uid).cloned()
                });
                for (model, assignment) in scene.assignments() {
                    index.assignments.entry(model).or_default().insert(assignment);
                }
            }
            index
        })
    }

    /// Reads a material. If it cannot be read, this adds a remark and returns a plain material.
    fn material(&self, Address { file, id }: &Address, files: &mut ProjectFiles) -> EngineMaterial {
        let (shown, text) = (file_name(file), files.text(file).unwrap_or_default());
        let name = id.as_deref().unwrap_or(stem(&shown));
        let resource = Resource::new(&self.root, file, &text, |uid| files.look_up(self, uid).cloned());
        let Some((material, unchecked)) = resource.material(id.as_deref(), name, |path| files.text(path)) else {
            files.remark(format!("The material {shown} was not read. If it is binary, save it as .tres."));
            return EngineMaterial::plain(name);
        };
        unchecked.into_iter().for_each(|remark| files.remark(remark));
        material
    }

    /// Returns the material that replaces one of a model's own materials, or `None` if the original is kept.
    fn remapped(
        &self,
        model: &Path,
        parameters: &Value,
        original: &ImportedMaterial,
        files: &mut ProjectFiles,
    ) -> Option<EngineMaterial> {
        let (name, settings) =
            (&original.material.name, &parameters["_subresources"]["materials"][&original.material.name]);
        if settings["use_external/enabled"] == true {
            let path = settings["use_external/path"].as_str()?;
            let by_path =
                || resolved(settings["use_external/fallback_path"].as_str().unwrap_or(path), &self.root, model);
            let file = files.look_up(self, path).cloned().unwrap_or_else(by_path);
            return Some(self.material(&Address { file, id: None }, files));
        }
        if parameters["materials/extract"].as_u64().is_some_and(|mode| mode > 0) {
            let folder = parameters["materials/extract_path"].as_str().unwrap_or_default();
            let extension = match parameters["materials/extract_format"].as_u64() {
                Some(1) => "res",
                Some(2) => "material",
                _ => "tres",
            };
            let name = name.replace([':', '/', '\\', '?', '*', '"', '|', '%', '<', '>'], "_");
            let file = resolved(folder, &self.root, model).join(format!("{name}.{extension}"));
            if files.exists(&file) {
                return Some(self.material(&Address { file, id: None }, files));
            }
        }
        let Some(Reference::Embedded(Source::Embedded { name: image, .. })) = &original.normal else { return None };
        let handling = |format: &str| parameters[format!("{format}/embedded_image_handling")].as_u64();
        match handling("gltf").or(handling("fbx"))? {
            0 => Some(EngineMaterial::plain(name)),
            // Godot draws the copy that it has extracted, which has its own import settings. The copy of an unnamed
            // image is named by the image's number.
            1 => {
                let start = stem(&file_name(model)).to_owned();
                let image = image.strip_prefix(&format!("{start} image ")).unwrap_or(stem(image));
                let copies = ["png", "jpg", "webp"]
                    .map(|extension| model.with_file_name(format!("{start}_{image}.{extension}")));
                let mut without_a_copy = EngineMaterial { material: original.clone(), ..EngineMaterial::plain(name) };
                without_a_copy
                    .material
                    .material
                    .doubts
                    .push("the engine draws an extracted copy of the map, which was not found".into());
                Some(
                    copies
                        .iter()
                        .find(|path| files.exists(path))
                        .map_or(without_a_copy, |path| EngineMaterial::with_normal_map(original, path)),
                )
            }
            _ => None,
        }
    }
}
