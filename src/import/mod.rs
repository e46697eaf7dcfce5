//! Reads meshes and images: one file per format. What cannot be used is returned as notes, not printed.

pub mod archive;
mod corners;
mod fbx;
mod fence;
pub mod files;
pub mod gltf;
mod hidden;
pub mod image;
pub mod locate;
mod obj;
pub mod sniff;
mod text;
mod ufbx_materials;
mod ufbx_normals;
mod ufbx_scene;
mod usd;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::asset::{Coat, Layer, Material, Note, Source};
use crate::error::{Error, InFile, Parsed, Result};
use crate::geometry::Geometry;
use crate::mesh::MeshBuilder;
pub use fence::IS_GUARDED;
use fence::{fenced, guarded};
pub use hidden::Parts;
use sniff::{Kind, MeshFormat};

/// A texture as a mesh file gives it.
#[derive(Clone, Debug, PartialEq)]
pub enum Reference {
    /// A path as it was written, perhaps on another machine.
    Named(String),
    Embedded(Source),
    Unusable {
        name: String,
        cause: String,
    },
}

#[derive(Clone, Debug)]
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
    pub _unpacked: Vec<archive::Archive>,
    /// What an export needs to keep the rest of a glTF file.
    pub gltf: Option<gltf::Origin>,
}

impl Imported {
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
            _unpacked: Vec::new(),
            gltf: None,
        })
    }
}

pub fn mesh(source: &Source, parts: Parts) -> Result<Imported> {
    let (path, bytes) = (source.path(), files::contents(source)?);
    let Kind::Mesh(format) = sniff::kind_of(&bytes, path).in_file(path)? else {
        return Err(Error::file(path, "is an image, where a mesh is needed"));
    };
    let imported = match format {
        MeshFormat::Gltf => guarded("glTF", || gltf::read(&bytes, path, parts)),
        MeshFormat::Fbx => fbx::read(&bytes, parts),
        MeshFormat::Obj => obj::read(&bytes, path, parts),
        MeshFormat::Usd => usd::read(&bytes, path, parts),
    };
    Ok(Imported { format: Some(format), ..imported.in_file(path)? })
}

/// The folder that a file's relative references start from.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests;
