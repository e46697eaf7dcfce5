//! What a mesh file holds, in the one form that every format is read into.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::Archive;
use super::sniff::MeshFormat;
use crate::model::mesh::MeshBuilder;
use crate::shading::asset::{Coat, Layer, Material, Note, Source};
use crate::shading::engines::Reader;
use crate::shading::geometry::Geometry;
use crate::support::error::Parsed;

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

/// What an engine's project has made of a mesh file.
pub struct EngineImport {
    pub reader: Reader,
    /// How many different sets of normal maps its prefabs and scenes give the mesh; at least one.
    pub material_sets: usize,
    pub calculates_normals: bool,
    /// The numbers of the materials that are the project's, and not the file's.
    pub materials: BTreeSet<u32>,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct ImportedMaterial {
    /// Without its images.
    pub material: Material,
    pub normal: Option<Reference>,
    pub color: Option<Reference>,
    pub coat: Option<Coat<Reference>>,
    pub layers: Vec<Layer<Reference>>,
}

impl ImportedMaterial {
    pub fn plain(name: &str) -> Self {
        Self { material: Material::named(name), normal: None, color: None, coat: None, layers: Vec::new() }
    }
}

/// A mesh file's contents, before any texture is looked for.
pub struct Imported {
    /// `None` for a built-in shape.
    pub format: Option<MeshFormat>,
    pub geometry: Arc<Geometry>,
    pub materials: Vec<ImportedMaterial>,
    /// Textures of other kinds. They are never decoded, but must not be overwritten.
    pub other_textures: Vec<String>,
    pub notes: Vec<Note>,
    /// Files that were read besides the mesh file: buffers and material libraries.
    pub companions: Vec<PathBuf>,
    /// Temporary folders that some of its textures lie in.
    pub unpacked: Vec<Archive>,
    /// For FBX and OBJ: each object's faces, and the number of the first among the file's polygons.
    pub polygons: Vec<(Range<usize>, usize)>,
    /// For FBX: each object's name after those of its parents, with slashes.
    pub node_paths: HashMap<String, String>,
    pub engine: Option<EngineImport>,
    /// What an export needs to keep the rest of a glTF file.
    pub gltf: Option<super::gltf::Origin>,
}

impl Imported {
    /// None, unless the file has several.
    pub fn levels_of_detail(&self) -> &[u8] {
        self.notes
            .iter()
            .find_map(|note| if let Note::Levels { all, .. } = note { Some(&all[..]) } else { None })
            .unwrap_or_default()
    }

    pub fn level_of_detail(&self) -> Option<u8> {
        self.notes.iter().find_map(|note| if let Note::Levels { shown, .. } = note { Some(*shown) } else { None })
    }

    /// Whether the file has more objects than the mesh.
    pub fn has_left_out(&self) -> bool {
        self.notes.iter().any(|note| matches!(note, Note::LeftOut(_) | Note::Levels { .. }))
    }

    /// Whether a texture's file was taken out of the mesh file.
    pub fn has_unpacked(&self, file: &Path) -> bool {
        self.unpacked.iter().any(|archive| file.starts_with(archive.folder()))
    }

    pub fn new(builder: MeshBuilder, materials: Vec<ImportedMaterial>, mut notes: Vec<Note>) -> Parsed<Self> {
        notes.extend((builder.dropped_faces > 0).then_some(Note::DroppedFaces(builder.dropped_faces)));
        notes.extend((builder.mended_normals > 0).then_some(Note::MendedNormals(builder.mended_normals)));
        let geometry = Geometry::new(builder.finish()?);
        Ok(Self {
            format: None,
            geometry,
            materials,
            other_textures: Vec::new(),
            notes,
            companions: Vec::new(),
            unpacked: Vec::new(),
            polygons: Vec::new(),
            node_paths: HashMap::new(),
            engine: None,
            gltf: None,
        })
    }
}
