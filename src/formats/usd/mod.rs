//! Reads USD, as `.usda`, `.usdc` or `.usdz`. The `openusd` crate composes the stage.

mod binding;
mod materials;
mod mesh;
mod network;
mod package;
pub mod package_edit;
mod resolver;
mod scene;
mod shaders;
#[cfg(test)]
pub mod tests;
mod values;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use glam::DAffine3;
use openusd::usd::Stage;

use super::{Imported, ImportedMaterial, Isolated, Parts};
use crate::model::asset::Note;
use crate::model::mesh::MeshBuilder;
use crate::support::error::Parsed;
use crate::support::limits;
use crate::support::words::file_name;
pub use resolver::Files;
use scene::Scene;

/// The data that is copied out of a stage, since the stage itself cannot leave its thread.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Contents {
    scene: Scene,
    materials: Vec<ImportedMaterial>,
    other_textures: Vec<String>,
    notes: Vec<Note>,
    companions: Vec<PathBuf>,
    links: BTreeSet<String>,
}

pub fn read(bytes: &[u8], path: &Path, parts: Parts) -> Parsed<Imported> {
    let files = Files::around(path, bytes)?;
    let Contents { mut scene, mut materials, other_textures, mut notes, mut companions, links } =
        files.clone().run()?;
    let unpacked = package::take_out_textures(&files, &mut materials);
    companions.extend(files.companions());
    companions.sort();
    companions.dedup();
    notes.extend(parts.choose(&mut scene.objects));
    limits::check_triangles(scene.objects.iter().map(|object| scene.shapes[object.shape].triangle_count()).sum())?;

    let mut builder = MeshBuilder::default();
    for object in &scene.objects {
        let shape = &scene.shapes[object.shape];
        builder.begin_object(&object.name, object.world_from_object * DAffine3::from_translation(shape.origin))?;
        builder.add(&shape.piece, |face| shape.face_materials[face])?;
    }
    let extras = vec!["its prims' hierarchy, and any variants, rig, animation or other textures"];
    Ok(Imported { other_textures, companions, links, extras, unpacked, ..Imported::new(builder, materials, notes)? })
}

impl Isolated for Files {
    const FORMAT: &'static str = "USD";
    type Output = Contents;

    /// Returns the initial allowance. Each layer adds to it as it is opened.
    fn allowance(&self) -> u64 {
        2 * self.root_size()
    }

    fn decode(self) -> Parsed<Contents> {
        contents(&self)
    }
}

fn contents(files: &Files) -> Parsed<Contents> {
    let stage = Stage::builder().resolver(files.clone()).open(&files.root());
    let stage = stage.map_err(|error| files.refusal().unwrap_or_else(|| values::damaged(error.root_cause())))?;
    let mut library = materials::Library::new();
    let scene = Scene::of(&stage, &mut library)?;
    let lost = lost_layers(&stage);
    if let Some(first) = lost.first().filter(|_| scene.objects.is_empty()) {
        return Err(format!("holds no mesh of its own, and {first}").into());
    }
    let mut notes: Vec<Note> =
        lost.iter().take(3).map(|lost| Note::Remark(format!("Part of the stage is missing: {lost}."))).collect();
    notes.extend(scene.notes().into_iter().chain(library.notes()));
    Ok(Contents {
        scene,
        materials: library.materials,
        other_textures: library.texture_names,
        notes,
        companions: files.companions(),
        links: files.missing(),
    })
}

fn lost_layers(stage: &Stage) -> Vec<String> {
    use openusd::pcp::Error;
    let in_words = |error: Error| match error {
        Error::UnresolvedLayer { asset_path, .. } | Error::UnresolvedSublayer { asset_path, .. } => {
            Some(format!("its layer “{}” cannot be found", file_name(asset_path.as_ref())))
        }
        Error::MalformedLayer { asset_path, .. } | Error::MalformedSublayer { asset_path, .. } => {
            Some(format!("its layer “{}” cannot be read", file_name(asset_path.as_ref())))
        }
        Error::ArcCycle(_) | Error::SublayerCycle { .. } => Some("its references form a cycle".into()),
        Error::UnresolvedPrimPath { .. } | Error::MissingDefaultPrim { .. } => {
            Some("a reference leads to no prim".into())
        }
        _ => None,
    };
    let lost: std::collections::BTreeSet<String> =
        stage.composition_errors().into_iter().filter_map(in_words).collect();
    lost.into_iter().collect()
}
