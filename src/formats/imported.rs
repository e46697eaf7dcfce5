//! What a mesh file holds, in the one form that every format is read into.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::Archive;
use super::disk;
use super::sniff::MeshFormat;
use super::staged::Identity;
use crate::model::asset::{Coat, Layer, Material, Note, Source};
use crate::model::mesh::MeshBuilder;
use crate::shading::engines::EngineProfile;
use crate::shading::geometry::Geometry;
use crate::support::error::Parsed;
use crate::support::words::listed;

/// A texture as a mesh file gives it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Reference {
    /// A path as it was written, perhaps on another machine.
    Named(String),
    Embedded(Source),
    Unusable {
        name: String,
        cause: String,
    },
}

impl Reference {
    pub fn name(&self) -> String {
        match self {
            Self::Named(name) | Self::Unusable { name, .. } => name.clone(),
            Self::Embedded(source) => source.name(),
        }
    }
}

/// How an engine project imports a mesh file.
pub struct EngineImport {
    pub profile: EngineProfile,
    /// The number of different sets of normal maps that the project's prefabs and scenes give the mesh. It is at least
    /// 1.
    pub material_sets: usize,
    /// Whether the engine calculates its own normals instead of using the file's.
    pub calculates_normals: bool,
    /// The indices of the materials that come from the project instead of the mesh file.
    pub materials: BTreeSet<u32>,
    /// The keys that were looked up in the project's index, whether or not they were found.
    pub lookups: BTreeSet<String>,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct ImportedMaterial {
    /// The material's settings. Its images are in the other fields.
    pub material: Material,
    pub normal: Option<Reference>,
    /// The same normal map in other image formats, of which an engine takes the one that it prefers.
    pub normal_copies: Vec<Reference>,
    pub color: Option<Reference>,
    pub coat: Option<Coat<Reference>>,
    pub layers: Vec<Layer<Reference>>,
}

impl ImportedMaterial {
    pub fn plain(name: &str) -> Self {
        let (normal, normal_copies, color, coat, layers) = Default::default();
        Self { material: Material::named(name), normal, normal_copies, color, coat, layers }
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        let others = self.coat.iter().map(|coat| &coat.image).chain(self.layers.iter().map(|layer| &layer.image));
        self.normal.iter().chain(&self.normal_copies).chain(&self.color).chain(others)
    }
}

/// A mesh file's contents, before any texture is looked for.
pub struct Imported {
    /// The file's format, or `None` for a built-in shape.
    pub format: Option<MeshFormat>,
    pub geometry: Arc<Geometry>,
    pub materials: Vec<ImportedMaterial>,
    /// The names of the file's other textures. They are never decoded, but must not be overwritten.
    pub other_textures: Vec<String>,
    pub notes: Vec<Note>,
    /// Files that were read besides the mesh file: buffers and material libraries.
    pub companions: Vec<PathBuf>,
    /// The names of all the files that were looked for, whether or not they were found.
    pub links: BTreeSet<String>,
    /// What the file holds besides its mesh, its colours and its normal maps, such as "its rig".
    pub extras: Vec<&'static str>,
    /// The packages that were unpacked into temporary folders, because some of the mesh's textures are in them.
    pub unpacked: Vec<Archive>,
    /// Each object's range of faces, and the index of its first face among the file's polygons. Only FBX and OBJ fill
    /// this.
    pub polygons: Vec<(Range<usize>, usize)>,
    /// Each FBX object's path, keyed by its name. A path is the names of its ancestors and its own name, joined by
    /// slashes.
    pub node_paths: HashMap<String, String>,
    pub engine: Option<EngineImport>,
    /// What an export needs to keep the rest of a glTF file.
    pub gltf: Option<super::gltf::Origin>,
}

impl Imported {
    /// Returns the file's levels of detail. The list is empty unless the file has several.
    pub fn levels_of_detail(&self) -> &[u8] {
        self.notes
            .iter()
            .find_map(|note| if let Note::Levels { all, .. } = note { Some(&all[..]) } else { None })
            .unwrap_or_default()
    }

    pub fn level_of_detail(&self) -> Option<u8> {
        self.notes.iter().find_map(|note| if let Note::Levels { shown, .. } = note { Some(*shown) } else { None })
    }

    /// Returns whether some of the file's objects were left out of the mesh.
    pub fn has_left_out(&self) -> bool {
        self.notes.iter().any(|note| matches!(note, Note::LeftOut(_) | Note::Levels { .. }))
    }

    /// Lists what a new GLB would lose from a file that is not glTF, as phrases such as "its rig".
    pub fn lost_in_a_new_glb(&self) -> Vec<String> {
        let mut lost = Vec::from_iter(self.extras.iter().map(|&extra| extra.to_owned()));
        lost.extend((self.geometry.mesh.uv_sets.len() > 1).then(|| "its additional UV sets".into()));
        lost.extend(self.notes.iter().filter_map(|note| match note {
            Note::LeftOut(names) => Some(format!("its hidden objects and collision hulls ({})", listed(names, 3))),
            Note::Levels { .. } => Some("its other levels of detail".into()),
            _ => None,
        }));
        lost
    }

    /// Returns whether an image lies inside the mesh file.
    pub fn embeds(&self, image: &Source) -> bool {
        image.file().is_none_or(|file| self.has_unpacked(file))
    }

    /// Returns the identity of one of the mesh's textures. `mesh` is the file that this import was read from.
    pub fn identity_of(&self, image: &Source, mesh: Option<&Source>) -> Identity {
        match mesh.filter(|_| self.embeds(image)).and_then(|mesh| Some((mesh, disk::contents(image).ok()?))) {
            Some((mesh, bytes)) => Identity::of(mesh).of_part(&bytes),
            None => Identity::of(image),
        }
    }

    /// Whether a texture's file was taken out of the mesh file.
    pub fn has_unpacked(&self, file: &Path) -> bool {
        self.unpacked.iter().any(|archive| file.starts_with(archive.folder()))
    }

    pub fn new(builder: MeshBuilder, materials: Vec<ImportedMaterial>, mut notes: Vec<Note>) -> Parsed<Self> {
        notes.extend((builder.dropped_faces > 0).then_some(Note::DroppedFaces(builder.dropped_faces)));
        notes.extend((builder.fixed_normals > 0).then_some(Note::FixedNormals(builder.fixed_normals)));
        Ok(Self::of(Geometry::new(builder.finish()?), materials, notes))
    }

    pub fn of(geometry: Arc<Geometry>, materials: Vec<ImportedMaterial>, notes: Vec<Note>) -> Self {
        Self {
            format: None,
            geometry,
            materials,
            other_textures: Vec::new(),
            notes,
            companions: Vec::new(),
            links: BTreeSet::new(),
            extras: Vec::new(),
            unpacked: Vec::new(),
            polygons: Vec::new(),
            node_paths: HashMap::new(),
            engine: None,
            gltf: None,
        }
    }
}
