//! Writes mesh files back through their editors.

use std::path::Path;
use std::sync::Arc;

use crate::fix::Destination;
use crate::fix::mesh_file::{MeshChange, MeshWriter};
use crate::formats::disk;
use crate::formats::fbx_obj::fbx_tree;
use crate::formats::staged::Staged;
use crate::model::asset::Source;
use crate::open::{Document, Request};
use crate::shading::asset::Asset;
use crate::support::error::Parsed;

/// Rewrites a mesh file with no change, which must give the same bytes, and then with every third face flipped. Returns
/// the files of the second rewrite, or `None` for a file that Seamscope cannot edit.
pub fn self_test(path: &Path) -> Parsed<Option<Staged>> {
    let (old, source) = (disk::read(path)?, Source::File(path.into()));
    if old.starts_with(fbx_tree::SIGNATURE) && fbx_tree::Tree::read(&old)?.write()? != old {
        return Err("its tree of nodes does not write back to the same bytes".into());
    }
    let opened =
        Document::open(Request { mesh: Some(source.clone()), ..Default::default() }, None, &Default::default());
    let is_edited =
        |document: &Document| MeshWriter::choose(document, Destination::DropIn, false) == MeshWriter::Editor;
    let Some(document) = opened.ok().filter(is_edited) else { return Ok(None) };
    let (asset, mesh, mut staged) = (&document.asset, document.asset.mesh(), Staged::default());
    MeshChange::of_images(&document, &[]).stage(&document, &mut staged)?;
    if staged.bytes_of(&source) != Some(&old) {
        return Err("a rewrite with no change gives other bytes".into());
    }
    let within_object = |face: usize| face - mesh.objects[mesh.object_of_face(face)].faces.start;
    let is_turned = Vec::from_iter((0..mesh.face_count()).map(|face| within_object(face) % 3 == 0));
    let normal = |corner: usize| mesh.normal(corner) * if is_turned[mesh.face_of(corner)] { -1.0 } else { 1.0 };
    let turned = mesh.with_faces_turned((0..mesh.indices.len()).map(normal).collect(), &is_turned);
    let turned: Arc<Asset> = asset.with_geometry(asset.geometry.edited(turned, &is_turned)).into();
    MeshChange { faces: turned.mesh(), asset: &turned, images: &[] }.stage(&document, &mut staged)?;
    Ok(Some(staged))
}
