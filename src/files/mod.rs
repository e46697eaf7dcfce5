//! Reads meshes and images: one file per format. What cannot be used is returned as notes, not printed.

pub mod archive;
mod blend;
mod corners;
pub mod disk;
mod fbx_obj;
pub mod gltf;
mod hidden;
pub mod high_poly;
pub mod image;
mod imported;
mod isolation;
pub mod locate;
pub mod sniff;
pub mod text;
mod usd;

pub use hidden::Parts;
pub use imported::{EngineImport, Imported, ImportedMaterial, Reference};
pub use isolation::{CHILD_ARGUMENT, IS_CATCHING_PANIC, use_child_processes};

use crate::shading::asset::Source;
use crate::support::error::{Error, InFile, Result};
use fbx_obj::{fbx, obj};
use isolation::{Isolated, Service, allow_more, catch_panic};
use sniff::{Kind, MeshFormat};

pub fn mesh(source: &Source, parts: Parts) -> Result<Imported> {
    let (path, bytes) = (source.path(), disk::contents(source).in_file(source.path())?);
    let Kind::Mesh(format) = sniff::kind_of(&bytes, path).in_file(path)? else {
        return Err(Error::file(path, "is an image, where a mesh is needed"));
    };
    let imported = match format {
        MeshFormat::Gltf => catch_panic("glTF", || gltf::read(&bytes, path, parts)),
        MeshFormat::Blend => blend::as_glb(path).and_then(|glb| catch_panic("glTF", || gltf::read(&glb, path, parts))),
        MeshFormat::Fbx => fbx::read(&bytes, parts),
        MeshFormat::Obj => obj::read(&bytes, path, parts),
        MeshFormat::Usd => usd::read(&bytes, path, parts),
    };
    Ok(Imported { format: Some(format), ..imported.in_file(path)? })
}

/// The whole work of a child process. It returns when the parent needs it no more.
pub fn decode_for_parent() {
    let services = [Service::of::<usd::Files>(), Service::of::<gltf::DracoData>(), Service::of::<image::BasisData>()];
    // Whatever ended it, the parent has been told or is gone.
    let _ = isolation::serve(&services);
}

#[cfg(test)]
mod tests;
