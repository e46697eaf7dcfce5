//! Reads and writes meshes and images. Each format has its reader, with its writer or editor beside it. Whatever cannot
//! be used is reported in the returned notes; nothing is printed.

pub mod archive;
mod blend;
mod corners;
pub mod disk;
pub mod face_edits;
pub mod fbx_obj;
pub mod gltf;
mod hidden;
pub mod high_poly;
pub mod image;
mod imported;
mod isolation;
pub mod locate;
pub mod output;
pub mod rig_edits;
pub mod sniff;
pub mod staged;
pub mod text;
pub mod usd;

pub use hidden::Parts;
pub use imported::{EngineImport, Imported, ImportedMaterial, Reference};
pub use isolation::{CHILD_ARGUMENT, IS_CATCHING_PANIC, use_child_processes};

use crate::model::asset::Source;
use crate::support::error::{Error, InFile, Result};
use fbx_obj::{fbx, obj};
use isolation::{Isolated, Service, allow_more, catch_panic};
use sniff::{Kind, MeshFormat};
use staged::Staged;

/// Which of a file's objects and materials are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub parts: Parts,
    /// A glTF file's material variant, by its number.
    pub variant: Option<usize>,
}

pub fn mesh(source: &Source, parts: Parts) -> Result<Imported> {
    staged_mesh(source, Selection { parts, variant: None }, &Staged::default())
}

/// Reads a mesh as it will be once the `staged` files are saved.
pub fn staged_mesh(source: &Source, selection: Selection, staged: &Staged) -> Result<Imported> {
    let (path, parts) = (source.path(), selection.parts);
    let bytes = staged.contents(source).in_file(path)?;
    let read_gltf = |bytes: &[u8]| catch_panic("glTF", || gltf::read(bytes, path, selection, staged));
    let Kind::Mesh(format) = sniff::kind_of(&bytes, path).in_file(path)? else {
        return Err(Error::file(path, "is an image, where a mesh is needed"));
    };
    let imported = match format {
        MeshFormat::Gltf => read_gltf(&bytes),
        MeshFormat::Blend => blend::export(path).and_then(|(glb, nodes)| blend::with_nodes(read_gltf(&glb)?, &nodes)),
        MeshFormat::Fbx => fbx::read(&bytes, parts),
        MeshFormat::Obj => obj::read(&bytes, path, parts).and_then(|obj| blend::with_nodes_of_obj(obj, &bytes)),
        MeshFormat::Usd => usd::read(&bytes, path, parts),
    };
    let mut imported = imported.in_file(path)?;
    let textures = imported.materials.iter().flat_map(ImportedMaterial::references);
    let names = textures.filter(|texture| matches!(texture, Reference::Named(_))).map(Reference::name);
    imported.links.extend(names);
    Ok(Imported { format: Some(format), ..imported })
}

/// Does the whole work of a child process, which is to decode files for its parent. Returns when the parent no longer
/// needs it.
pub fn decode_for_parent() {
    let services = [Service::of::<usd::Files>(), Service::of::<gltf::DracoData>(), Service::of::<image::BasisData>()];
    // The error can be ignored: whatever ended the loop, the parent has been told or is gone.
    let _ = isolation::serve(&services);
}

#[cfg(test)]
mod tests;
