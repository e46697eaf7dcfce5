//! An Unreal project. It sets the target engine, but its `.uasset` files are not read, so all of its import settings
//! are unknown.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::model::ModelImport;
use super::{Importer, ProjectFiles};
use crate::formats::Imported;
use crate::formats::sniff::extension;
use crate::model::asset::MapImport;
use crate::shading::engines::Engine;

const DOUBT: &str = "its settings are in .uasset files, which are not read";

struct Unreal;

pub fn at(root: &Path) -> Option<Arc<dyn Importer>> {
    let mut files = root.join("Content").is_dir().then(|| root.read_dir().ok())??.flatten();
    files.any(|file| extension(&file.path()) == "uproject").then(|| Arc::new(Unreal) as _)
}

impl Importer for Unreal {
    fn engine(&self) -> &'static Engine {
        Engine::named("unreal").expect("it is a preset")
    }

    fn follows_materials(&self) -> bool {
        false
    }

    fn model(&self, _: &Path, _: &Imported, _: &mut ProjectFiles) -> ModelImport {
        ModelImport { doubts: vec![DOUBT.into()], ..ModelImport::default() }
    }

    fn texture(&self, path: &Path, _: &mut ProjectFiles) -> Option<MapImport> {
        Some(MapImport { file: path.with_extension("uasset"), doubts: vec![DOUBT.into()], ..MapImport::default() })
    }

    fn index_entry(&self, _: &Path) -> String {
        String::new()
    }

    fn look_up(&self, _: &str) -> Option<&PathBuf> {
        None
    }
}
