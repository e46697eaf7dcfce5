//! Finds the context around an asset: a Unity, Godot or Unreal project, and `seamscope.toml`.

mod config;
mod godot;
mod known;
mod model;
#[cfg(test)]
mod tests;
mod unity;
mod unreal;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use config::{Config, Level};

use crate::formats::disk::{self, Stamp, absolute, folder_of};
use crate::formats::staged::Staged;
use crate::formats::{Imported, text};
use crate::model::asset::{MapImport, Source};
use crate::shading::engines::{Engine, EngineProfile};
use crate::support::error::Result;
use model::ModelImport;

/// An engine's way of finding a model's materials, and of reading import settings. Paths are absolute.
trait Importer: Send + Sync {
    fn engine(&self) -> &'static Engine;
    /// Whether this importer can tell which maps the engine puts on a model.
    fn follows_materials(&self) -> bool {
        true
    }
    fn model(&self, path: &Path, imported: &Imported, files: &mut ProjectFiles) -> ModelImport;
    /// Reads an image's import settings, or returns `None` if it has none.
    fn texture(&self, path: &Path, files: &mut ProjectFiles) -> Option<MapImport>;
    /// Describes everything that the importer knows about a model from its index, without reading a file for the model.
    fn index_entry(&self, path: &Path) -> String;
    /// Returns the file that the index holds under a key, such as a GUID.
    fn look_up(&self, key: &str) -> Option<&PathBuf>;
}

#[derive(Clone)]
pub struct Project {
    /// The root folder of the engine's project, or else the folder of `seamscope.toml`.
    pub root: PathBuf,
    pub config: Option<Arc<Config>>,
    importer: Option<Arc<dyn Importer>>,
}

impl PartialEq for Project {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root
    }
}

impl std::fmt::Debug for Project {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.root.fmt(f)
    }
}

/// Finds the projects around many files, so that each is indexed once.
#[derive(Default)]
pub struct Projects(HashMap<PathBuf, Option<Arc<Project>>>);

impl Projects {
    /// Returns the project that contains a path. Fails if the project's `seamscope.toml` has a mistake.
    pub fn around(&mut self, path: &Path) -> Result<Option<Arc<Project>>> {
        self.at(&absolute(if path.is_dir() { path } else { folder_of(path) }))
    }

    fn at(&mut self, folder: &Path) -> Result<Option<Arc<Project>>> {
        if let Some(known) = self.0.get(folder) {
            return Ok(known.clone());
        }
        let outer = folder.parent().map(|parent| self.at(parent)).transpose()?.flatten();
        let (config, importer) = (
            Config::read(folder)?.map(Arc::new),
            [unity::at, godot::at, unreal::at].into_iter().find_map(|at| at(folder)),
        );
        let project = match outer.as_deref() {
            _ if config.is_none() && importer.is_none() => outer,
            Some(outer) if importer.is_none() && outer.importer.is_some() => {
                Some(Project { config, ..outer.clone() }.into())
            }
            outer => {
                let config = config.or_else(|| outer?.config.clone());
                Some(Project { root: folder.into(), config, importer }.into())
            }
        };
        self.0.insert(folder.into(), project.clone());
        Ok(project)
    }
}

/// Whether an engine keeps only its own caches in a folder, or is told not to import it.
pub fn is_ignored_folder(folder: &Path) -> bool {
    unity::ignores(folder) || folder.join(".gdignore").exists()
}

impl Project {
    /// Whether the project's files say which maps are on which model.
    pub fn names_its_maps(&self) -> bool {
        self.importer.as_ref().is_some_and(|importer| importer.follows_materials())
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.config.as_ref().is_some_and(|config| config.excludes(path))
    }

    /// Returns the engine profile for a model. `of_the_model` is the profile from the model's import settings, which is
    /// used unless `seamscope.toml` names another engine.
    pub fn profile(&self, of_the_model: Option<EngineProfile>) -> Option<EngineProfile> {
        let detected = self.importer.as_ref().map(|importer| importer.engine());
        let engine = self.config.as_ref().and_then(|config| config.engine).or(detected)?;
        Some(of_the_model.filter(|_| Some(engine) == detected).unwrap_or(EngineProfile::of(engine)))
    }

    /// Returns the model with the materials, UVs and normals that the engine gives it. The files that were consulted
    /// are added to `stamps`.
    pub fn import(&self, path: &Path, imported: Imported, material_set: usize, stamps: &mut Vec<Stamp>) -> Imported {
        let Some(importer) = &self.importer else { return imported };
        let mut files = ProjectFiles::new(Staged::default(), stamps);
        let import = importer.model(&absolute(path), &imported, &mut files);
        import.applied_to(imported, importer.engine(), material_set, files.remarks, files.lookups)
    }

    pub fn import_of_map(&self, path: &Path, staged: &Staged, stamps: &mut Vec<Stamp>) -> Option<MapImport> {
        self.importer.as_ref()?.texture(&absolute(path), &mut ProjectFiles::new(staged.clone(), stamps))
    }

    pub fn look_up(&self, key: &str) -> Option<&PathBuf> {
        self.importer.as_ref()?.look_up(key)
    }

    /// Returns a text that changes whenever a model's import would change for a reason that no file stamp covers.
    pub fn index_entry(&self, path: &Path) -> String {
        let of_engine = |importer: &Arc<dyn Importer>| {
            format!("{} {}", importer.engine().name, importer.index_entry(&absolute(path)))
        };
        self.importer.as_ref().map(of_engine).unwrap_or_default()
    }
}

/// Reads a project's files for one asset, and keeps track of them.
struct ProjectFiles<'a> {
    staged: Staged,
    stamps: &'a mut Vec<Stamp>,
    /// Remarks on the materials and settings that could not be followed.
    remarks: Vec<String>,
    lookups: BTreeSet<String>,
}

impl<'a> ProjectFiles<'a> {
    fn new(staged: Staged, stamps: &'a mut Vec<Stamp>) -> Self {
        Self { staged, stamps, remarks: Vec::new(), lookups: BTreeSet::new() }
    }

    fn look_up<'i>(&mut self, importer: &'i dyn Importer, key: &str) -> Option<&'i PathBuf> {
        self.lookups.insert(key.into());
        importer.look_up(key)
    }

    fn exists(&mut self, path: &Path) -> bool {
        let stamp = Stamp::of(path);
        let exists = stamp.exists();
        self.stamps.extend((!self.stamps.contains(&stamp)).then_some(stamp));
        exists
    }

    fn text(&mut self, path: &Path) -> Option<String> {
        self.exists(path);
        self.staged
            .bytes_of(&Source::File(path.into()))
            .map_or_else(|| read_text(path), |bytes| Some(text::lines(bytes).into()))
    }

    fn remark(&mut self, text: String) {
        self.remarks.extend((!self.remarks.contains(&text)).then_some(text));
    }
}

/// Reads a text file. Returns `None` if the file is missing or binary.
fn read_text(path: &Path) -> Option<String> {
    let is_text = |head: Vec<u8>| !head.contains(&0);
    let bytes = disk::head(path, 64).is_ok_and(is_text).then(|| disk::read(path).ok())??;
    Some(text::lines(&bytes).into())
}

/// Every file that the engine imports, in order.
fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    disk::walk(folder, usize::MAX, is_ignored_folder).into_iter().flatten()
}

/// Returns the path of a sidecar file, with `extension` appended to the whole file name.
fn sidecar(path: &Path, extension: &str) -> PathBuf {
    path.with_added_extension(extension)
}
