//! The one place where input is read from disk. Only regular files within the size limit are opened.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use walkdir::{DirEntry, WalkDir};

use crate::model::asset::Source;
use crate::support::error::{Error, Parsed, Result};
use crate::support::limits;

/// A file's length and modification time, which are enough to tell that it has been saved again.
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

/// Returns an I/O error in plain words, for use in a message.
pub fn explain(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".into(),
        io::ErrorKind::PermissionDenied => "permission denied".into(),
        _ => error.to_string(),
    }
}

/// Reads up to `most` bytes from the start of a file.
pub fn head(path: &Path, most: u64) -> Parsed<Vec<u8>> {
    // The file's type is checked before it is opened, because opening a pipe waits for its writer.
    let metadata = path.metadata().map_err(|error| explain(&error))?;
    if metadata.is_dir() {
        return Err("is a folder, not a file".into());
    }
    if !metadata.is_file() {
        return Err("is a device or a pipe, not a regular file".into());
    }
    limits::check_file_size(metadata.len())?;
    let (mut bytes, length) = (Vec::new(), metadata.len().min(most));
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

/// Makes a path absolute and removes each `..`. Links are not followed, so that paths stay as the project has them.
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

/// Returns an absolute path to the same file. This is the result of [`absolute`], unless a `..` leads out of a linked
/// folder.
pub fn absolute_to_same_file(path: &Path) -> PathBuf {
    let plain = absolute(path);
    if same_file::is_same_file(path, &plain).unwrap_or(false) { plain } else { path.canonicalize().unwrap_or(plain) }
}

/// Returns the deepest folder that holds all the given absolute paths.
pub fn common_folder<'a>(folders: impl IntoIterator<Item = &'a Path>) -> PathBuf {
    let shared = |a: PathBuf, b: PathBuf| {
        a.components().zip(b.components()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
    };
    folders.into_iter().map(Path::to_owned).reduce(shared).unwrap_or_default()
}

/// Returns the relative path from `folder` to `path`, with forward slashes, so that it is the same on every system.
pub fn relative(path: &Path, folder: &Path) -> String {
    let (path, folder) = (absolute(path), absolute(folder));
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    Vec::from_iter(up.chain(path.iter().skip(shared).map(|part| part.to_string_lossy()))).join("/")
}

/// Lists every file in a folder and up to `depth` levels below it, except for hidden entries and ignored folders.
///
/// Links to folders are followed after the folder's own files. Each real folder is visited once, and a link to a folder
/// that holds what was visited already is not followed, since it would lead out of what was asked for.
pub fn walk(folder: &Path, depth: usize, is_ignored: fn(&Path) -> bool) -> Vec<Result<PathBuf>> {
    let is_shown = |entry: &DirEntry| {
        let is_hidden =
            entry.file_name().as_encoded_bytes().starts_with(b".") || is_finder_data(entry.file_name().as_ref());
        entry.depth() == 0 || !(is_hidden || (!entry.file_type().is_file() && is_ignored(entry.path())))
    };
    let mut waiting = VecDeque::from([(folder.to_owned(), depth)]);
    let (mut found, mut visited): (_, Vec<PathBuf>) = (Vec::new(), Vec::new());
    while let Some((start, depth)) = waiting.pop_front() {
        let real = start.canonicalize().unwrap_or_else(|_| start.clone());
        if visited.first().is_some_and(|first| first.starts_with(&real))
            || visited.iter().any(|known| real.starts_with(known))
        {
            continue;
        }
        let is_new = |entry: &DirEntry| {
            let inside = entry.path().strip_prefix(&start).unwrap_or(entry.path());
            !entry.file_type().is_dir() || !visited.contains(&real.join(inside))
        };
        let entries = WalkDir::new(&start).min_depth(1).max_depth(depth).sort_by_file_name().into_iter();
        for entry in entries.filter_entry(|entry| is_shown(entry) && is_new(entry)) {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if entry.path_is_symlink() && entry.path().is_dir() => {
                    waiting.extend((entry.depth() < depth).then(|| (entry.path().to_owned(), depth - entry.depth())))
                }
                Ok(entry) => found.push(Ok(entry.into_path())),
                Err(error) => found.push(Err(Error::file(error.path().unwrap_or(&start), "the folder cannot be read"))),
            }
        }
        visited.push(real);
    }
    found
}

/// Returns whether a path holds only macOS's file attributes. macOS keeps them in `._NAME` on other file systems, and
/// under `__MACOSX` in a zip file.
pub fn is_finder_data(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == "__MACOSX" || name.as_encoded_bytes().starts_with(b"._"))
        || (path.is_relative() && path.starts_with("__MACOSX"))
}
