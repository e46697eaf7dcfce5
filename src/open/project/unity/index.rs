//! An index of a Unity project: the file for each GUID, and the materials that prefabs and scenes give each model.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::yaml::{Link, Node, documents};
use crate::formats::disk;
use crate::formats::sniff::extension;
use crate::open::project::{files_in, read_text};
use crate::support::words::file_name;

const MESH_RENDERER: u32 = 23;
const MESH_FILTER: u32 = 33;
const SKINNED_MESH_RENDERER: u32 = 137;
const PREFAB_INSTANCE: u32 = 1001;

/// A material in one slot of one of a model's renderers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assignment {
    /// The id of the model's mesh, or of its own renderer.
    pub target: i64,
    pub slot: usize,
    pub material: Link,
}

#[derive(Default)]
pub struct Index {
    pub by_guid: HashMap<String, PathBuf>,
    /// The first file with each name, by that name in lower case.
    pub by_name: HashMap<String, PathBuf>,
    /// The materials that are assigned to each model, by the model's GUID.
    pub assignments: HashMap<String, BTreeSet<Assignment>>,
}

/// Reads the GUID from a `.meta` file, which has it on its second line.
pub fn guid_in(meta: &Path) -> Option<String> {
    let head = disk::head(meta, 256).ok()?;
    Some(String::from_utf8_lossy(&head).split_once("guid:")?.1.split_whitespace().next()?.into())
}

impl Index {
    pub fn of(root: &Path) -> Self {
        let (mut index, mut uses) = (Self::default(), Uses::default());
        let packages = root.join("Packages");
        for meta in files_in(&root.join("Assets")).chain(files_in(&packages)).filter(|path| extension(path) == "meta") {
            let (Some(guid), path) = (guid_in(&meta), meta.with_extension("")) else { continue };
            if matches!(extension(&path).as_str(), "prefab" | "unity") {
                uses.read(&guid, &read_text(&path).unwrap_or_default());
            }
            index.by_name.entry(file_name(&path).to_lowercase()).or_insert_with(|| path.clone());
            index.by_guid.insert(guid, path);
        }
        for (target, slot, material) in uses.materials {
            let Link { guid, id } = uses.meshes.get(&target).cloned().unwrap_or(target);
            index.assignments.entry(guid).or_default().insert(Assignment { target: id, slot, material });
        }
        index
    }
}

#[derive(Default)]
pub struct Uses {
    /// The mesh of each renderer in a prefab or a scene.
    meshes: HashMap<Link, Link>,
    /// Each material assignment, as a renderer, a slot and a material.
    materials: BTreeSet<(Link, usize, Link)>,
}

impl Uses {
    pub fn read(&mut self, guid: &str, text: &str) {
        let (mut filters, mut renderers) = (HashMap::new(), Vec::new());
        for document in documents(text) {
            let node = || Node::parse(document.text).unwrap_or_default();
            match document.class {
                MESH_FILTER => {
                    let filter = node();
                    filters.insert(filter.find("m_GameObject").link(), filter.find("m_Mesh").link());
                }
                MESH_RENDERER | SKINNED_MESH_RENDERER => renderers.push((document.id, node())),
                PREFAB_INSTANCE if document.text.contains("m_Materials.Array.data") => self.read_overrides(&node()),
                _ => {}
            }
        }
        for (id, renderer) in renderers.iter().filter(|(_, renderer)| renderer.find("m_Enabled").integer() != Some(0)) {
            let mesh =
                filters.get(&renderer.find("m_GameObject").link()).cloned().unwrap_or(renderer.find("m_Mesh").link());
            let renderer_link = Link { guid: guid.into(), id: *id };
            let materials = renderer.find("m_Materials").items().iter().map(Node::link).enumerate();
            self.materials.extend(materials.map(|(slot, material)| (renderer_link.clone(), slot, material)));
            self.meshes.insert(renderer_link, mesh);
        }
    }

    fn read_overrides(&mut self, instance: &Node) {
        let changes = instance.find("m_Modifications").items();
        // An instance that replaces the mesh is skipped, because its materials are meant for the other mesh.
        if changes.iter().any(|change| change.find("propertyPath").text() == "m_Mesh") {
            return;
        }
        self.materials.extend(changes.iter().filter_map(|change| {
            let slot = change.find("propertyPath").text().strip_prefix("m_Materials.Array.data[")?.strip_suffix(']')?;
            Some((change.find("target").link(), slot.parse().ok()?, change.find("objectReference").link()))
        }));
    }
}
