//! Reads meshes and images: one file per format. What cannot be used is returned as notes, not printed.

pub mod archive;
mod dds;
mod fbx;
pub mod files;
pub mod gltf;
pub mod image;
pub mod locate;
mod obj;
pub mod sniff;
mod text;
mod tiff;
mod ufbx_materials;
mod ufbx_scene;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::asset::{Layer, Material, Note, Source};
use crate::error::{Error, InFile, Parsed, Result};
use crate::geometry::Geometry;
use crate::mesh::MeshBuilder;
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
    pub layers: Vec<Layer<Reference>>,
}

impl ImportedMaterial {
    pub fn plain(name: &str) -> Self {
        Self { material: Material::named(name), normal: None, color: None, layers: Vec::new() }
    }
}

/// A mesh file's contents, before any texture is looked for.
pub struct Imported {
    pub geometry: Arc<Geometry>,
    pub materials: Vec<ImportedMaterial>,
    /// Textures of other kinds. They are never decoded, but must not be overwritten.
    pub other_textures: Vec<String>,
    pub notes: Vec<Note>,
    /// Files that were read besides the mesh file: buffers and material libraries.
    pub companions: Vec<PathBuf>,
    /// What an export needs to keep the rest of a glTF file.
    pub gltf: Option<gltf::Origin>,
}

impl Imported {
    pub fn new(builder: MeshBuilder, materials: Vec<ImportedMaterial>, mut notes: Vec<Note>) -> Parsed<Self> {
        notes.extend((builder.dropped_faces > 0).then_some(Note::DroppedFaces(builder.dropped_faces)));
        notes.extend((builder.mended_normals > 0).then_some(Note::MendedNormals(builder.mended_normals)));
        let geometry = Geometry::new(builder.finish()?);
        Ok(Self { geometry, materials, other_textures: Vec::new(), notes, companions: Vec::new(), gltf: None })
    }
}

pub fn mesh(source: &Source) -> Result<Imported> {
    let (path, bytes) = (source.path(), files::contents(source)?);
    match sniff::kind_of(&bytes, path).in_file(path)? {
        Kind::Mesh(MeshFormat::Gltf) => gltf::read(&bytes, path),
        Kind::Mesh(MeshFormat::Fbx) => fbx::read(&bytes),
        Kind::Mesh(MeshFormat::Obj) => obj::read(&bytes, path),
        Kind::Image(_) => Err("is an image, where a mesh is needed".into()),
    }
    .map_err(|cause| Error::file(path, cause))
}

/// The folder that a file's relative references start from.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Runs another crate's decoder, whose panic on damaged data must not take the program down.
fn guarded<T>(what: &str, decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    IS_GUARDED.set(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode));
    IS_GUARDED.set(false);
    outcome.unwrap_or_else(|_| Err(format!("its {what} data is damaged")))
}

thread_local! {
    /// Set while a panic on this thread would be turned into an error, and so need not be printed.
    pub static IS_GUARDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[cfg(test)]
mod tests;
