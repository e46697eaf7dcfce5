//! The one place where input is read from disk. Only regular files within the size limit are opened.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use walkdir::{DirEntry, WalkDir};

use crate::shading::asset::Source;
use crate::support::error::{Error, Parsed, Result};
use crate::support::limits;

/// Enough of a file's state to tell that it has been saved again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub path: PathBuf,
    state: Option<(u64, Option<SystemTime>)>,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self { path: path.to_owned(), state: path.metadata().ok().map(|file| (file.len(), file.modified().ok())) }
    }

    pub fn exists(&self) -> bool {
        self.state.is_some()
    }

    pub fn is_current(&self) -> bool {
        *self == Self::of(&self.path)
    }
}

pub fn explain(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".into(),
        io::ErrorKind::PermissionDenied => "permission denied".into(),
        _ => error.to_string(),
    }
}

/// Up to `most` bytes from the start of a file.
pub fn head(path: &Path, most: u64) -> Parsed<Vec<u8>> {
    // Asked before opening, because opening a pipe waits for its writer.
    let about = path.metadata().map_err(|error| explain(&error))?;
    if about.is_dir() {
        return Err("is a folder, not a file".into());
    }
    if !about.is_file() {
        return Err("is a device or a pipe, not a regular file".into());
    }
    limits::check_file_size(about.len())?;
    let (mut bytes, length) = (Vec::new(), about.len().min(most));
    crate::support::memory::reserve(&mut bytes, length as usize)?;
    File::open(path).and_then(|file| file.take(length).read_to_end(&mut bytes)).map_err(|error| explain(&error))?;
    Ok(bytes)
}

pub fn read(path: &Path) -> Parsed<Vec<u8>> {
    head(path, u64::MAX)
}

pub fn contents(source: &Source) -> Parsed<Cow<'_, [u8]>> {
    match source {
        Source::File(path) => read(path).map(Cow::Owned),
        Source::Embedded { bytes, .. } => Ok(Cow::Borrowed(bytes)),
    }
}

/// The folder that a file's relative references start from.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Without `..`, and without following links, so that paths stay as the project has them.
pub fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        match part {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}

/// Everything in a folder and below it, in order, but for what is hidden and the folders that are ignored.
pub fn walk(folder: &Path, is_ignored: fn(&Path) -> bool) -> impl Iterator<Item = Result<PathBuf>> {
    let is_shown = move |entry: &DirEntry| {
        let is_hidden =
            entry.file_name().as_encoded_bytes().starts_with(b".") || is_finder_data(entry.file_name().as_ref());
        entry.depth() == 0 || !(is_hidden || (entry.file_type().is_dir() && is_ignored(entry.path())))
    };
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown).map(move |entry| {
        entry
            .map(DirEntry::into_path)
            .map_err(|error| Error::file(error.path().unwrap_or(folder), "the folder cannot be read"))
    })
}

/// macOS keeps a file's attributes in `._NAME` on other file systems, and under `__MACOSX` in a zip file.
pub fn is_finder_data(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == "__MACOSX" || name.as_encoded_bytes().starts_with(b"._"))
        || (path.is_relative() && path.starts_with("__MACOSX"))
}
