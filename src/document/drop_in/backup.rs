//! Replaces originals, all of them or none, and brings them back.
//!
//! Everything that needs room on the disk comes first: copies of the old files, the new files, and then a journal that
//! lists them. After that only renames are left. So whenever the work stops, either no original has been touched, or the
//! journal tells which have, and renames alone put them back.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::{NewFile, absolute};
use crate::files::disk::{explain, folder_of};
use crate::support::error::{Error, Result};

/// Unity and Godot pass over a folder whose name starts with a dot, and no engine imports the extension.
const FOLDER: &str = ".seamscope-backup";
const KEPT: &str = "orig";
/// The journal has the first name until every file is in place, and again once they are being put back.
const UNFINISHED: &str = "unfinished.json";
const FINISHED: &str = "journal.json";
const FORMAT: u32 = 1;

/// Called before each step that changes the disk. A test fails or stops the work there.
pub type Checkpoint<'a> = &'a dyn Fn() -> io::Result<()>;

#[derive(Serialize, Deserialize)]
struct Journal {
    format: u32,
    files: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    /// From the folder that holds the backups.
    path: PathBuf,
    /// `None` for a file that is new.
    before: Option<Content>,
    after: Content,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Content {
    bytes: u64,
    crc32: u32,
}

impl Content {
    fn of(bytes: &[u8]) -> Self {
        let mut checksum = flate2::Crc::new();
        checksum.update(bytes);
        Self { bytes: bytes.len() as u64, crc32: checksum.sum() }
    }

    fn at(path: &Path) -> Result<Option<Self>> {
        match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read.map(|bytes| Some(Self::of(&bytes))).map_err(|error| Error::file(path, explain(&error))),
        }
    }
}

/// One replacement's own folder.
struct Backup<'a> {
    folder: PathBuf,
    checkpoint: Checkpoint<'a>,
}

/// Returns the folder that keeps the old files.
pub fn replace(root: &Path, files: &[NewFile], checkpoint: Checkpoint) -> Result<PathBuf> {
    files.iter().try_for_each(|file| ensure_writable(&file.path))?;
    let earlier = backups_in(root).last().and_then(|last| last.file_name()?.to_str()?.parse::<u128>().ok());
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
    let backup =
        Backup { folder: root.join(FOLDER).join(format!("{:015}", now.max(earlier.unwrap_or(0) + 1))), checkpoint };
    let journal = backup.prepare(root, files).inspect_err(|_| backup.remove())?;
    if let Err(error) = backup.put_in_place(&journal) {
        return Err(match backup.put_back(&journal) {
            Ok(()) => error,
            Err(_) => Error::Usage(format!(
                "{error}, but some files could not be put back; run `seamscope undo` in {}",
                root.display()
            )),
        });
    }
    Ok(backup.folder)
}

fn ensure_writable(path: &Path) -> Result<()> {
    let Ok(about) = path.metadata() else { return Ok(()) };
    let locked = "is locked by another program; close it there";
    let cause = match File::options().append(true).open(path) {
        _ if about.permissions().readonly() => {
            "is read-only; check it out first (Perforce: p4 edit), or save a copy".into()
        }
        Ok(file) if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) => locked.into(),
        Ok(_) => return Ok(()),
        // Windows' sharing violation.
        Err(error) if cfg!(windows) && error.raw_os_error() == Some(32) => locked.into(),
        Err(error) => format!("cannot be written: {}", explain(&error)),
    };
    Err(Error::file(path, format!("{cause}. No file was changed")))
}

impl Backup<'_> {
    fn root(&self) -> &Path {
        folder_of(folder_of(&self.folder))
    }

    /// A link is followed, so that it stays one.
    fn original(&self, entry: &Entry) -> PathBuf {
        let path = self.root().join(&entry.path);
        path.canonicalize().unwrap_or(path)
    }

    fn copy_of(&self, entry: &Entry, extension: &str) -> PathBuf {
        self.folder.join("files").join(&entry.path).with_added_extension(extension)
    }

    fn step(&self, path: &Path, work: impl FnOnce() -> io::Result<()>) -> Result<()> {
        let failure = |error: io::Error| {
            Error::file(path, format!("cannot be written: {}. No file was changed", explain(&error)))
        };
        (self.checkpoint)().and_then(|()| work()).map_err(failure)
    }

    /// It gets the permissions of `like`, if that exists.
    fn write(&self, path: &Path, bytes: &[u8], like: &Path) -> Result<()> {
        self.step(path, || {
            fs::create_dir_all(folder_of(path))?;
            let mut file = File::create_new(path)?;
            file.write_all(bytes)?;
            like.metadata().map_or(Ok(()), |about| file.set_permissions(about.permissions()))?;
            file.sync_all()
        })
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        self.step(to, || fs::rename(from, to))
    }

    fn prepare(&self, root: &Path, files: &[NewFile]) -> Result<Journal> {
        let mut journal = Journal { format: FORMAT, files: Vec::new() };
        for NewFile { path, bytes, .. } in files {
            let relative =
                path.strip_prefix(root).map_err(|_| Error::file(path, "lies on another drive than the mesh"))?;
            let old = path
                .exists()
                .then(|| fs::read(path))
                .transpose()
                .map_err(|error| Error::file(path, explain(&error)))?;
            let entry =
                Entry { path: relative.into(), before: old.as_deref().map(Content::of), after: Content::of(bytes) };
            old.iter().try_for_each(|old| self.write(&self.copy_of(&entry, KEPT), old, path))?;
            self.write(&self.copy_of(&entry, "new"), bytes, path)?;
            journal.files.push(entry);
        }
        let text = serde_json::to_vec_pretty(&journal).map_err(|error| Error::file(root, error))?;
        let draft = self.folder.join("draft");
        self.write(&draft, &text, &draft)?;
        self.rename(&draft, &self.folder.join(UNFINISHED))?;
        Ok(journal)
    }

    fn put_in_place(&self, journal: &Journal) -> Result<()> {
        journal.files.iter().try_for_each(|entry| self.rename(&self.copy_of(entry, "new"), &self.original(entry)))?;
        self.rename(&self.folder.join(UNFINISHED), &self.folder.join(FINISHED))
    }

    /// Fails before it changes anything if a file is neither the old one nor the new.
    fn put_back(&self, journal: &Journal) -> Result<()> {
        let mut replaced = Vec::new();
        for entry in &journal.files {
            let (original, kept) = (self.original(entry), self.copy_of(entry, KEPT));
            let now = Content::at(&original)?;
            if now == entry.before {
                continue;
            } else if now != Some(entry.after) {
                let cause = format!(
                    "has changed since the fix, so nothing was undone. The old files are in {}",
                    self.folder.display()
                );
                return Err(Error::file(&original, cause));
            } else if Content::at(&kept)? != entry.before {
                return Err(Error::file(&kept, "is missing or damaged, so nothing was undone"));
            }
            ensure_writable(&original)?;
            replaced.push((entry.before.map(|_| kept), original));
        }
        if self.folder.join(FINISHED).exists() {
            self.rename(&self.folder.join(FINISHED), &self.folder.join(UNFINISHED))?;
        }
        for (kept, original) in &replaced {
            match kept {
                Some(kept) => self.rename(kept, original)?,
                None => self.step(original, || fs::remove_file(original))?,
            }
        }
        self.remove();
        Ok(())
    }

    /// What is left of it holds nothing that is needed, so a failure is no loss.
    fn remove(&self) {
        let _ = fs::remove_dir_all(&self.folder);
        let _ = fs::remove_dir(folder_of(&self.folder));
    }

    /// `None` if the work stopped before any original was touched.
    fn journal(&self) -> Result<Option<Journal>> {
        let Some(path) =
            [FINISHED, UNFINISHED].map(|name| self.folder.join(name)).into_iter().find(|path| path.exists())
        else {
            return Ok(None);
        };
        let journal = fs::read(&path).ok().and_then(|text| serde_json::from_slice::<Journal>(&text).ok());
        let stays_inside =
            |entry: &Entry| entry.path.components().all(|part| matches!(part, std::path::Component::Normal(_)));
        let usable = journal.filter(|journal| journal.format == FORMAT && journal.files.iter().all(stays_inside));
        usable.map(Some).ok_or_else(|| Error::file(&path, "is damaged, or was written by a later Seamscope"))
    }
}

/// The oldest first.
fn backups_in(root: &Path) -> Vec<PathBuf> {
    let mut all =
        Vec::from_iter(root.join(FOLDER).read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
    all.retain(|path| path.is_dir());
    all.sort();
    all
}

/// The backups above and below a folder that hold a file at or under `place`, the newest first.
fn backups_of<'a>(place: &Path, checkpoint: Checkpoint<'a>) -> Result<Vec<(Backup<'a>, Journal)>> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let below = WalkDir::new(place).into_iter().filter_entry(|entry| entry.file_type().is_dir() && is_shown(entry));
    let roots = below.flatten().map(walkdir::DirEntry::into_path).chain(place.ancestors().skip(1).map(Path::to_owned));
    let mut folders: Vec<PathBuf> = roots.flat_map(|root| backups_in(&root)).collect();
    folders.sort_by(|a, b| b.file_name().cmp(&a.file_name()));
    let mut found = Vec::new();
    for backup in folders.into_iter().map(|folder| Backup { folder, checkpoint }) {
        let is_within =
            |journal: &Journal| journal.files.iter().any(|entry| backup.root().join(&entry.path).starts_with(place));
        if let Some(journal) = backup.journal()?.filter(is_within) {
            found.push((backup, journal));
        }
    }
    Ok(found)
}

fn folder_at(place: &Path) -> PathBuf {
    absolute(if place.is_dir() { place } else { folder_of(place) })
}

/// Brings back the originals of the last replacement in or around a folder, or a file's folder. Returns their paths.
pub fn undo(place: &Path) -> Result<Vec<PathBuf>> {
    undo_with(place, &|| Ok(()))
}

pub fn undo_with(place: &Path, checkpoint: Checkpoint) -> Result<Vec<PathBuf>> {
    if !place.exists() {
        return Err(Error::file(place, "no such file or folder"));
    }
    let Some((backup, journal)) = backups_of(&folder_at(place), checkpoint)?.into_iter().next() else {
        return Err(Error::file(
            place,
            "has no fix to undo; `seamscope fix --in-place` keeps the files that it replaces",
        ));
    };
    let paths = journal.files.iter().map(|entry| backup.root().join(&entry.path)).collect();
    backup.put_back(&journal).map(|()| paths)
}

/// Puts back what a replacement that was killed has left half done. Returns whether there was one.
pub fn roll_back_unfinished(place: &Path) -> Result<bool> {
    let mut unfinished = backups_of(&folder_at(place), &|| Ok(()))?;
    unfinished.retain(|(backup, _)| backup.folder.join(UNFINISHED).exists());
    unfinished.iter().try_for_each(|(backup, journal)| backup.put_back(journal))?;
    Ok(!unfinished.is_empty())
}
