//! Fixes assets in memory and on disk.

use std::path::{Path, PathBuf};

use crate::diagnosis::Diagnosis;
use crate::fix::repair::{Limits, Repaired, repair};
use crate::fix::{Destination, FixOptions, Plan};
use crate::formats::sniff::extension;
use crate::model::asset::Source;
use crate::open::find::is_mesh;
use crate::open::{Document, Found, MapChoice, Request};
use crate::shading::asset::Asset;
use crate::shading::engines::{Conventions, EngineProfile};
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::words::{file_name, stem};

pub fn repaired(asset: &Asset, found: &Diagnosis, target: ShadingSettings, options: FixOptions) -> Repaired {
    repair(asset, found, target, options, Limits::NONE, &Default::default()).unwrap()
}

/// Returns an engine profile in which the user has explicitly chosen all of these shading settings.
pub fn stated(shading: ShadingSettings) -> EngineProfile {
    EngineProfile { stated: Conventions::BOTH, ..shading.into() }
}

pub struct Saved {
    pub files: Vec<PathBuf>,
    pub remarks: Vec<String>,
    /// The document that results from opening the new mesh or, if there is none, the old mesh with the new maps.
    pub reopened: Document,
}

/// Exports the fix of a document into `folder/out`.
pub fn exported(document: &Document, target: ShadingSettings, folder: &Path) -> Result<Saved> {
    let (found, progress) = (Found::of_one(document.request.clone()), Default::default());
    let options = FixOptions { destination: Destination::Export, ..FixOptions::default() };
    let plan = Plan::new(&found, &[], None, options, &|_| stated(target), &progress)?;
    let (files, remarks) = match plan.changes_anything() {
        true => plan.export(&folder.join("out"), true, &progress).map(|exported| (exported.files, exported.remarks))?,
        false => Default::default(),
    };
    let mut request = document.request.clone();
    if let Some(mesh) = files.iter().find(|file| is_mesh(file)) {
        request = Request::from_files(std::slice::from_ref(mesh))?;
    }
    for material in document
        .asset
        .materials
        .iter()
        .filter(|_| !files.iter().any(|file| ["glb", "usdz"].contains(&&*extension(file))))
    {
        let is_its_map = |file: &&PathBuf| {
            material
                .map
                .is_some_and(|map| stem(&file_name(file).replace("_fixed", "")) == stem(&document.asset.maps[map].name))
        };
        let name = &material.tile_of.map_or(material, |set| &document.asset.materials[set]).name;
        request.maps.extend(
            files
                .iter()
                .find(is_its_map)
                .map(|file| MapChoice { material: Some(name.clone()), image: Source::File(file.clone()) }),
        );
    }
    Ok(Saved { reopened: Document::open(request, None, &progress)?, files, remarks })
}
