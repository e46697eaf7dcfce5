//! Writes a plan's files under their own names: into another folder, or over the originals.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::propose::Proposal;
use super::{Destination, Plan, backup};
use crate::formats::disk::absolute_to_same_file;
use crate::formats::output::Guard;
use crate::support::error::{Error, Result};
use crate::support::words::grouped;

/// A file that grows by more than this factor is reported with both its sizes.
const NOTABLE_GROWTH: f64 = 1.5;

pub struct NewFile {
    /// The absolute path of the original.
    pub path: PathBuf,
    pub bytes: Arc<[u8]>,
    /// Sentences about any loss of quality or growth in size from writing the file.
    pub notes: Vec<String>,
    /// The index of the file's group in the plan.
    pub(super) group: usize,
}

/// Returns a sentence with both sizes in bytes, if a file has grown by more than `NOTABLE_GROWTH`.
pub fn growth(old: u64, new: usize) -> Option<String> {
    (new as f64 > NOTABLE_GROWTH * old as f64)
        .then(|| format!("It grows from {} to {} bytes.", grouped(old), grouped(new)))
}

impl NewFile {
    pub(super) fn list(proposal: &Proposal, group: usize) -> Vec<Self> {
        let files = proposal.staged.iter().filter_map(|(identity, new)| {
            let path = absolute_to_same_file(new.old.file()?);
            let mut notes = proposal.notes.get(&identity).cloned().unwrap_or_default();
            notes.extend(path.metadata().ok().and_then(|old| growth(old.len(), new.bytes.len())));
            Some(Self { path, bytes: new.bytes.clone(), notes, group })
        });
        files.collect()
    }
}

impl Plan {
    /// Returns a sentence that says why the plan's files cannot replace the originals, or `None` if they can.
    pub fn obstacle_to_replacing(&self) -> Option<&'static str> {
        if self.archive.is_some() {
            Some("The files inside a zip file cannot be replaced. Unpack it, or save a copy.")
        } else if self.options.destination == Destination::Export {
            Some("This fix cannot be written into the asset's own files.")
        } else {
            self.assumes_a_target
                .then_some("The right result depends on the engine. Choose one to replace the originals.")
        }
    }

    /// Writes the files into another folder, which can then be copied over the root.
    pub fn save_copy(&self, folder: &Path, replace: bool) -> Result<()> {
        if let Some(file) = self.files.iter().find(|file| self.relative(&file.path).has_root()) {
            return Err(Error::file(
                &file.path,
                "is on a different drive from the mesh, so no single folder can hold both",
            ));
        }
        let files = self.files.iter().map(|file| (folder.join(self.relative(&file.path)), file.bytes.clone()));
        self.write_into(folder, &Vec::from_iter(files), replace)
    }

    /// Writes new files, all of them or none. `replace` allows them to overwrite any file except a source of the plan.
    pub(super) fn write_into(&self, folder: &Path, files: &[(PathBuf, Arc<[u8]>)], replace: bool) -> Result<()> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::file(folder, "is a file, but the output must be a folder"));
        }
        let files = Vec::from_iter(files.iter().map(|(path, bytes)| (path.as_path(), &bytes[..])));
        Guard { sources: self.sources.iter().map(|stamp| stamp.path.clone()).collect(), replace }.write_all(&files)
    }

    /// Replaces all of the originals or none. Returns the folder that keeps them.
    pub fn replace_originals(&self) -> Result<PathBuf> {
        if let Some(obstacle) = self.obstacle_to_replacing() {
            return Err(Error::file(self.archive.as_ref().unwrap_or(&self.root), obstacle));
        }
        if let Some(stamp) = self.sources.iter().find(|stamp| !stamp.is_current()) {
            return Err(Error::file(
                &stamp.path,
                "has changed since it was read, so nothing was replaced; fix it again",
            ));
        }
        backup::replace(&self.root, &self.files, &self.groups, &|| Ok(()))
    }
}
