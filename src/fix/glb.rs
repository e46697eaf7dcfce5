//! Packs a document into one self-contained GLB, for an export or for `seamscope tangents`.

use std::collections::BTreeSet;

use super::repair::Repaired;
use super::save::growth;
use crate::formats::Reference;
use crate::formats::gltf::write::{Editor, Glb, MapSlot, NewFrames, Picture, new_glb};
use crate::formats::image::encode::png;
use crate::formats::image::normal_map;
use crate::formats::sniff::extension;
use crate::formats::staged::Replacement;
use crate::model::asset::Source;
use crate::open::Document;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::error::{InFile, Result};
use crate::support::words::listed;

/// Returns a GLB of the mesh with the normals and tangents of `surface`. Its remarks name everything that the GLB does
/// not hold.
pub fn with_tangents(document: &Document, surface: &Surface) -> Result<Glb> {
    let (asset, imported) = (&document.asset, &document.imported);
    let Some(origin) = &imported.gltf else {
        let maps = (0..asset.maps.len()).map(|map| picture_of(document, map)).collect::<Result<Vec<_>>>()?;
        let mut glb = new_glb(surface, &asset.materials, &maps).in_file(&asset.path)?;
        let lost = imported.lost_in_a_new_glb();
        glb.remarks.extend(
            (!lost.is_empty())
                .then(|| format!("The GLB of {} does not hold {}.", document.label(), listed(&lost, usize::MAX))),
        );
        return Ok(glb);
    };
    let mut editor = Editor::new(origin, &asset.path).in_file(&asset.path)?;
    editor.edit_meshes(asset.mesh(), NewFrames::Of(surface), asset.mesh()).in_file(&asset.path)?;
    let mut glb = packed_by(editor, document)?;
    if origin.has_other_meshes() {
        let remark = "Hidden meshes, other levels of detail and other scenes are kept, but do not get new tangents. Use --hidden to include everything in the default scene.";
        glb.remarks.push(remark.into());
    }
    if !origin.variants().is_empty() {
        glb.remarks
            .push("The tangents follow the UVs of the default materials, not those of the material variants.".into());
    }
    Ok(glb)
}

/// Builds a new GLB of a repaired asset that did not come from glTF. `document` is the document that was repaired, and
/// `staged_maps` returns the new file of each map that has changed.
pub fn of_repair(
    document: &Document,
    repaired: &Repaired,
    target: ShadingSettings,
    staged_maps: &dyn Fn(usize) -> Option<Source>,
) -> Result<Glb> {
    let asset = &repaired.asset;
    let picture = |map: usize| match staged_maps(map) {
        // The staged file relies on its material to invert green, which the GLB's material does not do.
        Some(_) if document.asset.maps[map].is_green_inverted => Ok(Picture {
            name: asset.maps[map].name.clone(),
            bytes: png(&asset.maps[map].raster).in_file(&asset.path)?.into(),
        }),
        Some(file) => Picture::of_map(&asset.maps[map], &file),
        None => picture_of(document, map),
    };
    let maps = (0..asset.maps.len()).map(picture).collect::<Result<Vec<_>>>()?;
    // An engine that generates non-MikkTSpace tangents would switch to stored ones, and so shade differently.
    let generates_other_tangents = target.prefers_file && target.tangent_space != TangentSpace::Mikktspace;
    let omits_tangents = repaired.needs_no_tangents || (generates_other_tangents && !asset.mesh().has_tangents());
    let frames =
        if omits_tangents { ShadingSettings::of(TangentSpace::Derivative) } else { ShadingSettings::default() };
    new_glb(
        &Surface::new(&asset.geometry, ShadingSettings { diagonal: target.diagonal, ..frames }),
        &asset.materials,
        &maps,
    )
    .in_file(&asset.path)
}

/// Packs a glTF document with its buffers, its images and its staged maps into one GLB. Returns `None` for a document
/// of any other format.
pub fn packed(document: &Document) -> Result<Option<Glb>> {
    let editor = document
        .imported
        .gltf
        .as_ref()
        .map(|origin| Editor::new(origin, &document.asset.path).in_file(&document.asset.path));
    editor.map(|editor| packed_by(editor?, document)).transpose()
}

fn packed_by(editor: Editor, document: &Document) -> Result<Glb> {
    let (asset, imported) = (&document.asset, &document.imported);
    let materials_in_file =
        imported.gltf.as_ref().map_or(0, |origin| crate::formats::gltf::list(&origin.file.json["materials"]).len());
    let (mut maps, mut remarks, mut known) = (Vec::new(), Vec::new(), Vec::<(Source, Picture)>::new());
    let mut picture_for = |source: Source, make: &dyn Fn() -> Result<Picture>| -> Result<Picture> {
        if known.iter().all(|(other, _)| *other != source) {
            known.push((source.clone(), make()?));
        }
        Ok(known.iter().find(|(other, _)| *other == source).expect("it has been added").1.clone())
    };
    for (number, material) in asset.materials.iter().enumerate() {
        let links = imported.materials.get(number);
        let linked = |link: Option<&Reference>| link.and_then(|link| document.follow(link));
        let (normal, coat) = (
            linked(links.and_then(|links| links.normal.as_ref())),
            linked(links.and_then(|links| Some(&links.coat.as_ref()?.image))),
        );
        let is_project_material =
            imported.engine.as_ref().is_some_and(|engine| engine.materials.contains(&(number as u32)));
        let is_linked = |map: &usize| {
            !is_project_material
                && normal.as_ref().is_some_and(|image| {
                    document.identity_of(image) == document.identity_of(&document.map_sources[*map])
                })
        };
        let mut slots = vec![(MapSlot::Coat(number), coat)];
        match material.map.filter(|map| !is_linked(map)) {
            None => slots.push((MapSlot::Surface(number), normal)),
            Some(map) if material.tile_of.is_some() => {
                remarks.push(format!("glTF has no UDIM sets, so open {} together with the GLB.", asset.maps[map].name))
            }
            Some(map) if number > materials_in_file => remarks.push(format!(
                "The GLB does not hold {}, because only the project assigns that map to the mesh.",
                asset.maps[map].name
            )),
            Some(map) => maps.push((
                MapSlot::Surface(number),
                picture_for(document.map_sources[map].clone(), &|| picture_of(document, map))?,
            )),
        }
        for (slot, source) in slots.into_iter().filter_map(|(slot, source)| Some((slot, source?))) {
            if let Some(file) = staged_file(document, &source) {
                let make = || Picture::of_map(&normal_map(&file).in_file(file.path())?, &file);
                maps.push((slot, picture_for(source, &make)?));
            }
        }
    }
    let mut glb = editor.into_glb(&maps).in_file(&asset.path)?;
    let sources = BTreeSet::from_iter(document.source_files());
    let size: u64 = sources.iter().flat_map(|file| file.metadata()).map(|file| file.len()).sum();
    let grown =
        growth(size, glb.bytes.len()).filter(|_| size > 0 && ["glb", "gltf"].contains(&&*extension(&asset.path)));
    glb.remarks.extend(
        remarks.into_iter().chain(grown.map(|sizes| format!("The GLB is larger than the asset's files. {sizes}"))),
    );
    Ok(glb)
}

fn staged_file(document: &Document, image: &Source) -> Option<Source> {
    document.request.staged.get(document.identity_of(image)).map(Replacement::source)
}

fn picture_of(document: &Document, map: usize) -> Result<Picture> {
    let source = &document.map_sources[map];
    Picture::of_map(&document.asset.maps[map], staged_file(document, source).as_ref().unwrap_or(source))
}
