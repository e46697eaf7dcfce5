//! A Godot project: the import settings in its `.import` files, and its external materials.

mod resource;
mod text;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde_json::Value;

use super::model::{EngineMaterial, ModelImport, link_to, submeshes};
use super::{Importer, ProjectFiles, files_in, read_text, sidecar};
use crate::formats::sniff::extension;
use crate::formats::{Imported, ImportedMaterial, Reference, disk};
use crate::model::asset::{AsColor, MapImport, Setting, Source};
use crate::shading::engines::Engine;
use crate::support::words::{file_name, stem};
use resource::{Address, Assignment, Resource, resolved};

struct Godot {
    root: PathBuf,
    index: OnceLock<Index>,
}

#[derive(Default)]
struct Index {
    /// Of the text resources.
    by_uid: HashMap<String, PathBuf>,
    /// By the model's file.
    assignments: HashMap<PathBuf, BTreeSet<Assignment>>,
}

pub fn at(root: &Path) -> Option<Arc<dyn Importer>> {
    root.join("project.godot").is_file().then(|| Arc::new(Godot { root: root.into(), index: OnceLock::new() }) as _)
}

/// The `params` of a file's `.import`.
fn parameters(path: &Path, files: &mut ProjectFiles) -> Option<Value> {
    let sections = text::sections(&files.text(&sidecar(path, "import"))?);
    sections.into_iter().find(|own| own.kind == "params").map(|own| own.properties)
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
        if parameters["meshes/ensure_tangents"] == false && !mesh.has_tangents() {
            files.remark("Ensure Tangents is off and the file stores none, so Godot has no true tangents for a normal map. It is checked as if that were on.".into());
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
        Some(MapImport {
            is_marked_as_normal_map: all["compress/normal_map"] == 1,
            as_color: is_compressed_as_color.then_some((AsColor::Compressed, mark)),
            flips_green: (all["process/normal_map_invert_y"] == true).then_some(unflip),
            max_size: all["process/size_limit"].as_u64().filter(|&size| size > 0).map(|size| size as u32),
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

/// Godot replaces some marks in a node's name, and drops a suffix such as `-col`.
fn letters(name: &str) -> String {
    let name = ["-convcol", "-col", "-rigid", "-occ"].iter().fold(name, |name, suffix| name.trim_end_matches(suffix));
    name.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

impl Godot {
    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = Index::default();
            for path in files_in(&self.root) {
                match extension(&path).as_str() {
                    "tres" => {
                        let heading =
                            text::sections(&String::from_utf8_lossy(&disk::head(&path, 512).unwrap_or_default()));
                        let uid = heading.first().and_then(|own| own.attributes["uid"].as_str());
                        index.by_uid.extend(uid.map(|uid| (uid.into(), path.clone())));
                    }
                    "tscn" => {
                        for (model, own) in
                            Resource::new(&self.root, &path, &read_text(&path).unwrap_or_default()).assignments()
                        {
                            index.assignments.entry(model).or_default().insert(own);
                        }
                    }
                    _ => {}
                }
            }
            index
        })
    }

    /// One that cannot be read is a plain material, with a remark.
    fn material(&self, Address { file, id }: &Address, files: &mut ProjectFiles) -> EngineMaterial {
        let (shown, text) = (file_name(file), files.text(file).unwrap_or_default());
        let name = id.as_deref().unwrap_or(stem(&shown));
        let Some((material, obstacle)) =
            Resource::new(&self.root, file, &text).material(id.as_deref(), name, |path| files.text(path))
        else {
            files.remark(format!("The material {shown} was not read. If it is binary, save it as .tres."));
            return EngineMaterial::plain(name);
        };
        obstacle.into_iter().for_each(|why| files.remark(format!("The normal map of {name} was not checked: {why}.")));
        material
    }

    /// What stands for one of a model's own materials; `None` if it stays as it is.
    fn remapped(
        &self,
        model: &Path,
        parameters: &Value,
        own: &ImportedMaterial,
        files: &mut ProjectFiles,
    ) -> Option<EngineMaterial> {
        let (name, settings) = (&own.material.name, &parameters["_subresources"]["materials"][&own.material.name]);
        if settings["use_external/enabled"] == true {
            let path = settings["use_external/path"].as_str()?;
            let by_path =
                || resolved(settings["use_external/fallback_path"].as_str().unwrap_or(path), &self.root, model);
            let file = files.look_up(self, path).cloned().unwrap_or_else(by_path);
            return Some(self.material(&Address { file, id: None }, files));
        }
        let Some(Reference::Embedded(Source::Embedded { name: image, .. })) = &own.normal else { return None };
        match parameters["gltf/embedded_image_handling"].as_u64()? {
            0 => Some(EngineMaterial::plain(name)),
            // It draws the copy that it has extracted, which has import settings of its own.
            1 => {
                let copy = |extension: &str| {
                    model.with_file_name(format!("{}_{}.{extension}", stem(&file_name(model)), stem(image)))
                };
                let normal =
                    Some(link_to(&["png", "jpg", "webp"].map(copy).into_iter().find(|path| files.exists(path))?));
                Some(EngineMaterial {
                    material: ImportedMaterial { normal, ..own.clone() },
                    ..EngineMaterial::plain(name)
                })
            }
            _ => None,
        }
    }
}
