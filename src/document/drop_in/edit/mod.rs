//! Edits a mesh file: its normals, tangents, winding and embedded images. All else stays as it is.

mod faces;
mod fbx;
mod fbx_tree;
mod gltf;
mod gltf_buffers;
mod obj;
mod usdz;

use std::path::Path;
use std::sync::Arc;

use super::{NewFile, absolute, common_folder};
use crate::document::Document;
use crate::files::disk::{self, folder_of};
use crate::files::sniff::MeshFormat;
use crate::files::{self, Imported, Reference};
use crate::shading::asset::{Asset, Note, Source};
use crate::support::error::Parsed;
use faces::Edits;

/// An image inside the mesh file, and what is to take its place.
pub struct Embedded {
    pub old: Arc<[u8]>,
    pub new: Vec<u8>,
}

/// Why the file's faces cannot be edited, in words that follow "because".
pub fn obstacle(document: &Document) -> Option<&'static str> {
    let has_lost_faces = document.asset.notes.iter().any(|note| matches!(note, Note::DroppedFaces(_)));
    match document.imported.format {
        Some(MeshFormat::Usd) => Some("Seamscope does not write USD"),
        _ if document.imported.engine.as_ref().is_some_and(|own| own.calculates_normals) => {
            Some("the engine calculates its normals")
        }
        _ if has_lost_faces => Some("some of its faces are not finite"),
        _ => obstacle_to_images(document),
    }
}

/// The same for the images inside it.
pub fn obstacle_to_images(document: &Document) -> Option<&'static str> {
    let head = disk::head(&document.asset.path, 32).unwrap_or_default();
    match document.imported.format {
        Some(MeshFormat::Fbx) => fbx::obstacle(&head),
        Some(MeshFormat::Usd) if !head.starts_with(b"PK") => Some("its package is not the file that was opened"),
        Some(MeshFormat::Blend) => Some("Seamscope does not write Blender files"),
        None => Some("there is no mesh file"),
        _ => None,
    }
}

/// The files that give the document's mesh the faces and materials of `target`, and remarks on them. None if nothing
/// differs. Each has been read back.
pub fn write(document: &Document, target: &Asset, images: &[Embedded]) -> Parsed<(Vec<NewFile>, Vec<String>)> {
    let edits = faces::between(document.asset.mesh(), target.mesh())?;
    let settings =
        |asset: &Asset| Vec::from_iter(asset.materials.iter().map(|own| (own.strength, own.wrap, own.uv_set)));
    let has_new_settings = document.imported.gltf.is_some() && settings(&document.asset) != settings(target);
    if edits.is_empty() && images.is_empty() && !has_new_settings {
        return Ok(Default::default());
    }
    edited(document, target, &edits, images)
}

fn edited(
    document: &Document,
    target: &Asset,
    edits: &Edits,
    images: &[Embedded],
) -> Parsed<(Vec<NewFile>, Vec<String>)> {
    let (imported, path) = (&document.imported, &document.asset.path);
    let old = disk::read(path)?;
    let alone = |bytes: Vec<u8>| (vec![NewFile { path: absolute(path), bytes, note: None }], Vec::new());
    let (files, remarks) = match (imported.format, &imported.gltf) {
        (_, Some(origin)) => gltf::write(&old, &document.asset, origin, target, edits, images)?,
        (Some(MeshFormat::Fbx), _) => alone(fbx::write(&old, &faces::by_polygon(edits, imported), images)?),
        (Some(MeshFormat::Obj), _) => alone(obj::write(&old, &faces::by_polygon(edits, imported))?),
        _ => alone(usdz::write(&old, images)?),
    };
    let reread = read_back(document, &files)?;
    faces::compare(&reread.geometry.mesh, target.mesh(), &imported.geometry.mesh)?;
    let is_left = |image: &Embedded| embedded_maps(&reread).any(|bytes| *bytes == image.old && image.new != **bytes);
    if reread.materials.len() != imported.materials.len() || images.iter().any(is_left) {
        return Err("its materials did not read back as they were written".into());
    }
    Ok((files, remarks))
}

fn embedded_maps(imported: &Imported) -> impl Iterator<Item = &Arc<[u8]>> {
    imported.materials.iter().filter_map(|material| match &material.normal {
        Some(Reference::Embedded(Source::Embedded { bytes, .. })) => Some(bytes),
        _ => None,
    })
}

/// From a scratch copy of the mesh and of the files that it reads, with the new ones in their places.
fn read_back(document: &Document, files: &[NewFile]) -> Parsed<Imported> {
    let no_room = |error: std::io::Error| {
        format!("it could not be read back from the temporary folder ({})", disk::explain(&error))
    };
    let scratch = tempfile::tempdir().map_err(no_room)?;
    let (mesh, companions) =
        (absolute(&document.asset.path), document.imported.companions.iter().map(|path| absolute(path)));
    let paths = Vec::from_iter(companions.chain([mesh.clone()]));
    let root = common_folder(paths.iter().map(|path| folder_of(path)));
    let in_scratch =
        |path: &Path| path.strip_prefix(&root).ok().filter(|own| own.is_relative()).map(|own| scratch.path().join(own));
    for path in &paths {
        let copy = in_scratch(path).ok_or("its files lie on several drives")?;
        std::fs::create_dir_all(folder_of(&copy)).map_err(no_room)?;
        match files.iter().find(|file| file.path == *path) {
            Some(file) => std::fs::write(copy, &file.bytes).map_err(no_room)?,
            None => drop(std::fs::copy(path, copy).map_err(no_room)?),
        }
    }
    let reread =
        files::mesh(&Source::File(in_scratch(&mesh).unwrap_or_default()), document.request.parts_of_the_mesh());
    let reread = reread.map_err(|error| format!("it did not read back ({error})"))?;
    Ok(crate::document::as_imported(reread, &document.request, &mut Vec::new()))
}

/// Writes a mesh file again with no change, which must give the same content, and then with every third face turned.
/// Returns the files of the latter, or `None` for a file that is not edited.
pub fn self_test(path: &Path) -> Parsed<Option<Vec<NewFile>>> {
    let old = disk::read(path)?;
    if old.starts_with(fbx_tree::SIGNATURE) && fbx_tree::Tree::read(&old)?.write()? != old {
        return Err("its tree of nodes does not write back to the same bytes".into());
    }
    let request = crate::document::Request { mesh: Some(Source::File(path.into())), ..Default::default() };
    let opened = Document::open(request, None, &Default::default()).ok();
    let Some(document) = opened.filter(|document| obstacle(document).is_none()) else { return Ok(None) };
    let (asset, mesh) = (&document.asset, document.asset.mesh());
    if edited(&document, asset, &Edits::new(), &[])?
        .0
        .iter()
        .any(|file| disk::read(&file.path).as_ref() != Ok(&file.bytes))
    {
        return Err("a rewrite with no change gives other bytes".into());
    }
    let within_object = |face: usize| face - mesh.objects[mesh.object_of_face(face)].faces.start;
    let is_turned = Vec::from_iter((0..mesh.face_count()).map(|face| within_object(face) % 3 == 0));
    let normal = |corner: usize| mesh.normal(corner) * if is_turned[mesh.face_of(corner)] { -1.0 } else { 1.0 };
    let turned = mesh.with_faces_turned((0..mesh.indices.len()).map(normal).collect(), &is_turned);
    write(&document, &asset.with_geometry(asset.geometry.edited(turned, &is_turned)), &[]).map(|(files, _)| Some(files))
}
