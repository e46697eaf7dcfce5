//! A fix that goes straight back into the project: only the files that change, each in its own format and place.

mod asset;
mod backup;
mod edit;
mod maps;
mod settings;
mod sharing;

use std::path::{Path, PathBuf};

pub use asset::{Outcome, ReadingOf};
pub use backup::{roll_back_unfinished, undo};
pub use edit::self_test;

use super::export::output::Guard;
use super::{Document, Request};
use crate::files::disk::{Stamp, absolute, folder_of};
use crate::repair::FixOptions;
use crate::support::error::{Error, Result, contain_bugs};
use crate::support::progress::Progress;
use crate::support::words::file_name;
use asset::{AssetPlan, Planner};

pub struct NewFile {
    /// Absolute, and where it belongs among the originals.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// What it cost to write it, or why it replaces nothing, in sentences.
    pub note: Option<String>,
}

/// All that a fix would write. Nothing has been written yet, and each file has been read back and compared.
pub struct Plan {
    /// The nearest folder that holds the assets and all the files.
    pub root: PathBuf,
    pub files: Vec<NewFile>,
    /// For each asset.
    pub outcomes: Vec<Outcome>,
    /// Among several, the assets that could not be fixed at all.
    pub failures: Vec<Error>,
    sources: Vec<Stamp>,
    archive: Option<PathBuf>,
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan").field("root", &self.root).finish_non_exhaustive()
    }
}

impl Plan {
    /// `folder` is the one that the assets were given as, if any. `open` is a document whose files need not be read again.
    pub fn new(
        requests: &[Request],
        folder: Option<&Path>,
        open: Option<&Document>,
        (reading, options): (ReadingOf, FixOptions),
        progress: &Progress,
    ) -> Result<Self> {
        let planner = Planner { open, reading, options, progress };
        let (mut plans, mut failures): (Vec<AssetPlan>, Vec<Error>) = Default::default();
        for (number, request) in requests.iter().enumerate() {
            let path = request.subject().map_or(Path::new(""), |subject| subject.path());
            progress.stage(format!("Fixing {}", file_name(path)), number as f32 / requests.len() as f32)?;
            match contain_bugs(path, || planner.plan_each_set(request)) {
                Ok(own) => plans.extend(own),
                Err(error) if requests.len() > 1 && error.is_for_want_of_faces() => {}
                Err(error) if requests.len() == 1 || matches!(error, Error::Cancelled) => return Err(error),
                Err(error) => failures.push(error),
            }
        }
        let homes = plans.iter().map(|plan| folder_of(&plan.path).to_owned()).chain(folder.map(absolute));
        let homes: Vec<PathBuf> = homes.collect();
        sharing::settle(&mut plans, &homes, &planner)?;

        let archive = requests.iter().find_map(|request| request.archive.as_ref()).map(|archive| archive.path.clone());
        let (mut files, mut outcomes, mut sources): (Vec<NewFile>, Vec<Outcome>, Vec<Stamp>) = Default::default();
        for plan in plans {
            for file in plan.files {
                files.extend(files.iter().all(|known| known.path != file.path).then_some(file));
            }
            outcomes.push(plan.outcome);
            sources.extend(plan.sources);
        }
        let root =
            common_folder(homes.iter().map(PathBuf::as_path).chain(files.iter().map(|file| folder_of(&file.path))));
        Ok(Self { root, files, outcomes, failures, sources, archive })
    }

    pub fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).unwrap_or(path)
    }

    /// Whether its files came out of a zip file, and so have no originals to replace.
    pub fn is_of_an_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// Writes the files into another folder, which can then be copied over the root.
    pub fn save_copy(&self, folder: &Path, replace: bool) -> Result<()> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::file(folder, "is a file, where a folder to write into is needed"));
        }
        if let Some(file) = self.files.iter().find(|file| self.relative(&file.path).has_root()) {
            return Err(Error::file(&file.path, "lies on another drive than the mesh, so no one folder can hold both"));
        }
        let paths: Vec<PathBuf> = self.files.iter().map(|file| folder.join(self.relative(&file.path))).collect();
        let files = Vec::from_iter(paths.iter().zip(&self.files).map(|(path, file)| (path.as_path(), &file.bytes[..])));
        Guard { sources: self.sources.iter().map(|stamp| stamp.path.clone()).collect(), replace }.write_all(&files)
    }

    /// Replaces all of the originals or none. Returns the folder that keeps them.
    pub fn replace_originals(&self) -> Result<PathBuf> {
        if let Some(archive) = &self.archive {
            return Err(Error::file(
                archive,
                "is a zip file, whose files cannot be replaced; unpack it, or save a copy",
            ));
        }
        if let Some(stamp) = self.sources.iter().find(|stamp| !stamp.is_current()) {
            return Err(Error::file(
                &stamp.path,
                "has changed since it was read, so nothing was replaced; fix it again",
            ));
        }
        backup::replace(&self.root, &self.files, &|| Ok(()))
    }
}

fn common_folder<'a>(folders: impl Iterator<Item = &'a Path>) -> PathBuf {
    let shared = |a: PathBuf, b: PathBuf| {
        a.components().zip(b.components()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
    };
    folders.map(Path::to_owned).reduce(shared).unwrap_or_default()
}

#[cfg(test)]
mod tests;
