//! Reads binary and ASCII FBX files.

use std::borrow::Cow;
use std::collections::HashMap;

use ufbx::{CoordinateAxes, FileFormat, LoadOpts, SpaceConversion};

use super::normals::Smoothing;
use super::scene;
use crate::formats::corners::Groups;
use crate::formats::{Imported, Parts, text};
use crate::support::error::Parsed;
use crate::support::memory;

pub fn read(bytes: &[u8], parts: Parts) -> Parsed<Imported> {
    let text = (!bytes.starts_with(b"Kaydara")).then(|| text::lines(bytes));
    let content = text.as_ref().map_or(bytes, |text: &Cow<str>| text.as_bytes());
    let scene = load(content, false)?;
    let needs_masks = scene.meshes.iter().any(|mesh| mesh.generated_normals && !mesh.face_smoothing.is_empty());
    let masks = if needs_masks { smoothing_masks(content)? } else { HashMap::new() };
    scene::read(&scene, Some(content), &Smoothing { groups: Groups::Masks, by_mesh: masks }, parts)
}

/// Returns the smoothing mask of each face, keyed by its mesh's element ID. ufbx reduces the masks to booleans as it
/// parses them, but it keeps the integers of a layer of texture IDs. So the file is read a second time, with its
/// smoothing layers renamed to texture ID layers.
fn smoothing_masks(bytes: &[u8]) -> Parsed<HashMap<u32, Vec<u32>>> {
    let (real_name, alias) = (b"Smoothing", b"TextureId");
    let mut renamed = memory::copy_of(bytes)?;
    for (at, _) in bytes.windows(real_name.len()).enumerate().filter(|(_, name)| name == real_name) {
        renamed[at..at + real_name.len()].copy_from_slice(alias);
    }
    let masks_of = |mesh: &ufbx::Mesh| {
        let layer = mesh.element.dom_node.as_deref()?.find("LayerElementTextureId")?;
        let masks: Vec<u32> =
            layer.find("TextureId")?.as_int32_list().iter().map(|mask| mask.cast_unsigned()).collect();
        let is_by_polygon = layer.find("MappingInformationType")?.values.first()?.value_str == "ByPolygon";
        (is_by_polygon && masks.len() == mesh.faces.len()).then_some((mesh.element.element_id, masks))
    };
    Ok(load(&renamed, true)?.meshes.iter().filter_map(|mesh| masks_of(mesh)).collect())
}

pub fn options<'a>(file_bytes: usize) -> LoadOpts<'a> {
    LoadOpts {
        file_format: FileFormat::Fbx,
        target_axes: CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        // Units and axes go into the node transforms, so that object space stays the mesh's own.
        space_conversion: SpaceConversion::TransformRoot,
        ..scene::options(file_bytes)
    }
}

fn load(bytes: &[u8], keeps_document_tree: bool) -> Parsed<ufbx::SceneRoot> {
    scene::load(bytes, LoadOpts { retain_dom: keeps_document_tree, ..options(bytes.len()) }, "FBX")
}
