//! Replaces originals, all of them or none, and brings them back.
//!
//! An original is overwritten where it lies, as an image editor does it. So it keeps its owner, its permissions, its
//! extended attributes and its links, on whatever disk it is. Copies of the old and the new contents are written first,
//! and then a journal that lists them. So whenever the work stops, either no original has been touched, or the journal
//! tells which may have been, and the copies put them back.
//!
//! The operating system's lock on a backup tells a replacement that is still running from one that was killed.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::NewFile;
use crate::formats::disk::{absolute, explain, folder_of};
use crate::formats::staged::Identity;
use crate::open::{Document, Request};
use crate::support::error::{Error, Result};

/// The name of the folder that holds the backups. Unity and Godot skip a folder whose name starts with a dot, and no
/// engine imports the extensions `OLD` and `NEW`.
const FOLDER: &str = ".seamscope-backup";
const OLD: &str = "orig";
const NEW: &str = "new";
/// This journal lists the files that are being replaced or put back. If the work has stopped, they are put back.
const UNFINISHED: &str = "unfinished.json";
/// This journal lists the files that have been replaced.
const FINISHED: &str = "journal.json";
const LOCK: &str = "lock";
const FORMAT: u32 = 1;
const LOCKED: &str = "is locked by another program; close it there";

/// A function that is called before each step that changes the disk. Tests use it to fail or stop the work there.
pub type Checkpoint<'a> = &'a dyn Fn() -> io::Result<()>;

/// The list of the files in one backup. Its paths are relative to the folder that contains `FOLDER`.
#[derive(Clone, Serialize, Deserialize)]
struct Journal {
    format: u32,
    files: Vec<Entry>,
    /// For each set of files that can be undone only together, the assets that it was made for.
    #[serde(default)]
    groups: Vec<Vec<PathBuf>>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    path: PathBuf,
    /// The size and checksum of the original, or `None` for a file that is new.
    before: Option<Content>,
    after: Content,
    #[serde(default)]
    group: usize,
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
}

/// Returns `None` for a file that does not exist.
fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(|error| Error::file(path, explain(&error))),
    }
}

/// The folder that holds the journal and the copies of one replacement.
struct Backup<'a> {
    folder: PathBuf,
    checkpoint: Checkpoint<'a>,
    lock: Option<File>,
}

/// Overwrites the originals of `files`, all of them or none, and returns the folder that keeps the old contents.
/// `groups` lists the assets that each group of files was made for.
pub fn replace(root: &Path, files: &[NewFile], groups: &[Vec<PathBuf>], checkpoint: Checkpoint) -> Result<PathBuf> {
    replace_or_roll_back(root, files, groups, checkpoint).map_err(|error| match error {
        Error::File { path, cause } => Error::file(&path, format!("{cause}. No file was changed")),
        other => other,
    })
}

/// Returns an [`Error::File`] only if every original is as it was.
fn replace_or_roll_back(
    root: &Path,
    files: &[NewFile],
    groups: &[Vec<PathBuf>],
    checkpoint: Checkpoint,
) -> Result<PathBuf> {
    files.iter().try_for_each(|file| ensure_writable(&file.path))?;
    let mut backup = Backup::create(root, checkpoint)?;
    let journal = backup.prepare(files, groups).inspect_err(|_| backup.remove())?;
    let mut touched = 0;
    let mut overwrite = |(entry, file): (&Entry, &NewFile)| {
        backup.overwrite(&file.path, &file.bytes, entry.before, &mut || touched += 1)
    };
    let replaced = journal.files.iter().zip(files).try_for_each(&mut overwrite);
    if let Err(error) = replaced.and_then(|()| backup.rename(UNFINISHED, FINISHED)) {
        return Err(match backup.put_back(&journal.files[..touched]) {
            Ok(()) => error,
            Err(_) => Error::Usage(format!(
                "{error}, but some files could not be put back; run `seamscope undo` in {}",
                root.display()
            )),
        });
    }
    // The new contents are needed only to recognise a file that is half written.
    journal.files.iter().for_each(|entry| drop(fs::remove_file(backup.copy_of(entry, NEW))));
    Ok(backup.folder)
}

fn ensure_writable(path: &Path) -> Result<()> {
    let Ok(metadata) = path.metadata() else { return Ok(()) };
    let cause = match File::options().append(true).open(path) {
        _ if metadata.permissions().readonly() => {
            "is read-only; check it out first (Perforce: p4 edit), or save a copy".into()
        }
        Ok(file) if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) => LOCKED.into(),
        Ok(_) => return Ok(()),
        // Error 32 is a sharing violation on Windows.
        Err(error) if cfg!(windows) && error.raw_os_error() == Some(32) => LOCKED.into(),
        Err(error) => format!("cannot be written: {}", explain(&error)),
    };
    Err(Error::file(path, cause))
}

impl<'a> Backup<'a> {
    /// Creates and locks a backup folder. Its name is the time in milliseconds, or else the next number that is free.
    fn create(root: &Path, checkpoint: Checkpoint<'a>) -> Result<Self> {
        let earlier = backups_in(root).last().and_then(|last| last.file_name()?.to_str()?.parse::<u128>().ok());
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
        let mut backup = Self { folder: PathBuf::new(), checkpoint, lock: None };
        for number in now.max(earlier.unwrap_or(0) + 1).. {
            backup.folder = root.join(FOLDER).join(format!("{number:015}"));
            match fs::create_dir_all(root.join(FOLDER)).and_then(|()| fs::create_dir(&backup.folder)) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && backup.folder.exists() => {}
                made => {
                    made.map_err(|error| unwritable(&backup.folder, &error))
                        .and_then(|()| backup.wait_for_lock())
                        .inspect_err(|_| backup.remove())?;
                    break;
                }
            }
        }
        Ok(backup)
    }

    /// Blocks until this process holds the backup's lock. The backup may have been removed by then.
    fn wait_for_lock(&mut self) -> Result<()> {
        let path = self.folder.join(LOCK);
        match File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(&path)
            .and_then(|file| file.lock().map(|()| file))
        {
            Ok(file) => self.lock = Some(file),
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::Unsupported) => {}
            Err(error) => return Err(unwritable(&path, &error)),
        }
        Ok(())
    }

    fn root(&self) -> &Path {
        folder_of(folder_of(&self.folder))
    }

    fn copy_of(&self, entry: &Entry, extension: &str) -> PathBuf {
        self.folder.join("files").join(&entry.path).with_added_extension(extension)
    }

    fn step(&self, path: &Path, work: impl FnOnce() -> io::Result<()>) -> Result<()> {
        (self.checkpoint)().and_then(|()| work()).map_err(|error| unwritable(path, &error))
    }

    /// Writes a file inside the backup, with the permissions of the file `like` if that exists.
    fn write(&self, path: &Path, bytes: &[u8], like: &Path) -> Result<()> {
        self.step(path, || {
            fs::create_dir_all(folder_of(path))?;
            let mut file = File::create(path)?;
            like.metadata().map_or(Ok(()), |metadata| file.set_permissions(metadata.permissions()))?;
            file.write_all(bytes)?;
            file.sync_all()
        })
    }

    fn rename(&self, from: &str, to: &str) -> Result<()> {
        self.step(&self.folder.join(to), || fs::rename(self.folder.join(from), self.folder.join(to)))
    }

    fn write_journal(&self, name: &str, journal: &Journal) -> Result<()> {
        let (text, draft) = (
            serde_json::to_vec_pretty(journal).map_err(|error| Error::file(self.root(), error))?,
            self.folder.join("draft"),
        );
        self.write(&draft, &text, &draft)?;
        self.rename("draft", name)
    }

    /// Overwrites an original, provided that it still has the `expected` contents. `starting` is called just before the
    /// first write.
    fn overwrite(
        &self,
        path: &Path,
        bytes: &[u8],
        expected: Option<Content>,
        starting: &mut dyn FnMut(),
    ) -> Result<()> {
        let (mut file, mut present) =
            (File::options().read(true).write(true).open(path).map_err(|error| unwritable(path, &error))?, Vec::new());
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::file(path, LOCKED));
        }
        file.read_to_end(&mut present).and_then(|_| file.rewind()).map_err(|error| unwritable(path, &error))?;
        if Some(Content::of(&present)) != expected {
            return Err(Error::file(path, "has just been changed by another program"));
        }
        starting();
        let (first, second) = bytes.split_at(bytes.len() / 2);
        self.step(path, || file.write_all(first))?;
        self.step(path, || {
            file.write_all(second).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all())
        })
    }

    fn prepare(&self, files: &[NewFile], groups: &[Vec<PathBuf>]) -> Result<Journal> {
        let inside = |path: &Path| {
            path.strip_prefix(self.root())
                .map(Path::to_owned)
                .map_err(|_| Error::file(path, "is on a different drive from the mesh"))
        };
        let groups =
            groups.iter().map(|assets| assets.iter().map(|asset| inside(asset)).collect()).collect::<Result<_>>()?;
        let mut journal = Journal { format: FORMAT, files: Vec::new(), groups };
        for &NewFile { ref path, ref bytes, group, .. } in files {
            let old = read(path)?.ok_or_else(|| Error::file(path, "has been deleted since it was read"))?;
            let entry =
                Entry { path: inside(path)?, before: Some(Content::of(&old)), after: Content::of(bytes), group };
            self.write(&self.copy_of(&entry, OLD), &old, path)?;
            self.write(&self.copy_of(&entry, NEW), bytes, path)?;
            journal.files.push(entry);
        }
        self.write_journal(UNFINISHED, &journal).map(|()| journal)
    }

    /// Returns the entries whose files must be restored, each with the file's current size and checksum. Fails if a
    /// file holds neither the old contents, the new contents nor a mixture of the two.
    fn replaced_among<'e>(&self, entries: &'e [Entry]) -> Result<Vec<(&'e Entry, Content)>> {
        let mut replaced = Vec::new();
        for entry in entries {
            let (path, kept) = (self.root().join(&entry.path), self.copy_of(entry, OLD));
            let present = read(&path)?;
            let content = present.as_deref().map(Content::of);
            if content == entry.before {
                continue;
            }
            let (old, new) = (read(&kept)?, read(&self.copy_of(entry, NEW))?);
            let is_half_written = |((present, old), new): ((&Vec<u8>, &Vec<u8>), &Vec<u8>)| {
                let is_of_either = |(at, byte): (usize, &u8)| {
                    old.get(at) == Some(byte)
                        || new.get(at) == Some(byte)
                        || (at >= old.len().min(new.len()) && *byte == 0)
                };
                (old.len().min(new.len())..=old.len().max(new.len())).contains(&present.len())
                    && present.iter().enumerate().all(is_of_either)
            };
            if content != Some(entry.after)
                && !present.as_ref().zip(old.as_ref()).zip(new.as_ref()).is_some_and(is_half_written)
            {
                let cause = format!(
                    "has changed since the fix, so nothing was undone. The old files are in {}",
                    self.folder.display()
                );
                return Err(Error::file(&path, cause));
            } else if old.as_deref().map(Content::of) != entry.before {
                return Err(Error::file(&kept, "is missing or damaged, so nothing was undone"));
            }
            ensure_writable(&path)?;
            replaced.extend(content.map(|content| (entry, content)));
        }
        Ok(replaced)
    }

    /// Puts back the entries of the unfinished journal, and then takes them out of the backup.
    fn put_back(&mut self, entries: &[Entry]) -> Result<()> {
        for (entry, content) in self.replaced_among(entries)? {
            let path = self.root().join(&entry.path);
            match read(&self.copy_of(entry, OLD))? {
                Some(old) => self.overwrite(&path, &old, Some(content), &mut || ())?,
                None => self.step(&path, || fs::remove_file(&path))?,
            }
        }
        let mut rest = self.journal(FINISHED)?;
        rest.iter_mut().for_each(|rest| rest.files.retain(|entry| !entries.contains(entry)));
        let Some(rest) = rest.filter(|rest| !rest.files.is_empty()) else {
            self.remove();
            return Ok(());
        };
        self.write_journal(FINISHED, &rest)?;
        self.step(&self.folder, || fs::remove_file(self.folder.join(UNFINISHED)))?;
        entries
            .iter()
            .flat_map(|entry| [OLD, NEW].map(|kind| self.copy_of(entry, kind)))
            .for_each(|copy| drop(fs::remove_file(copy)));
        Ok(())
    }

    /// Deletes the backup. Failures are ignored, because the backup no longer holds anything that is needed.
    fn remove(&mut self) {
        [FINISHED, UNFINISHED].into_iter().for_each(|journal| drop(fs::remove_file(self.folder.join(journal))));
        self.lock = None;
        let _ = fs::remove_dir_all(&self.folder);
        let _ = fs::remove_dir(folder_of(&self.folder));
    }

    fn journal(&self, name: &str) -> Result<Option<Journal>> {
        let path = self.folder.join(name);
        let Some(text) = read(&path)? else { return Ok(None) };
        let stays_inside = |entry: &Entry| entry.path.components().all(|part| matches!(part, Component::Normal(_)));
        let journal = serde_json::from_slice::<Journal>(&text).ok();
        let usable = journal.filter(|journal| journal.format == FORMAT && journal.files.iter().all(stays_inside));
        usable.map(Some).ok_or_else(|| Error::file(&path, "is damaged, or was written by a later version of Seamscope"))
    }

    /// Returns the entries of every group that has a file or an asset at or under `place`, or among the `used` files.
    fn entries_for(&self, journal: &Journal, place: &Path, used: &BTreeSet<Identity>) -> Vec<Entry> {
        let is_meant = |path: &PathBuf| {
            let path = self.root().join(path);
            path.starts_with(place) || (!used.is_empty() && used.contains(&Identity::of_file(&path)))
        };
        let by_asset = (0..journal.groups.len()).filter(|&group| journal.groups[group].iter().any(is_meant));
        let groups = BTreeSet::from_iter(
            journal.files.iter().filter(|entry| is_meant(&entry.path)).map(|entry| entry.group).chain(by_asset),
        );
        journal.files.iter().filter(|entry| groups.contains(&entry.group)).cloned().collect()
    }

    /// Waits for any process that is working on this backup. If that process was killed, restores the files that it was
    /// replacing and returns their entries.
    fn recover(&mut self) -> Result<Vec<Entry>> {
        self.wait_for_lock()?;
        let Some(unfinished) = self.journal(UNFINISHED)? else { return Ok(Vec::new()) };
        self.put_back(&unfinished.files).map(|()| unfinished.files)
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::file(path, format!("cannot be written: {}", explain(error)))
}

/// Returns the backup folders of `root`, the oldest first.
fn backups_in(root: &Path) -> Vec<PathBuf> {
    let mut all =
        Vec::from_iter(root.join(FOLDER).read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
    all.retain(|path| path.is_dir());
    all.sort();
    all
}

/// Returns the backups in the folders above and below an absolute path, the newest first.
fn backups_around<'a>(place: &Path, checkpoint: Checkpoint<'a>) -> Vec<Backup<'a>> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let below = WalkDir::new(place)
        .follow_links(true)
        .into_iter()
        .filter_entry(|entry| entry.file_type().is_dir() && is_shown(entry));
    let roots = below.flatten().map(walkdir::DirEntry::into_path).chain(place.ancestors().skip(1).map(Path::to_owned));
    let mut folders: Vec<PathBuf> = roots.flat_map(|root| backups_in(&root)).collect();
    folders.sort_by(|a, b| b.file_name().cmp(&a.file_name()));
    folders.into_iter().map(|folder| Backup { folder, checkpoint, lock: None }).collect()
}

/// Undoes the last fix of an asset, or of the assets in a folder. Returns the paths of the restored files.
pub fn undo(place: &Path) -> Result<Vec<PathBuf>> {
    undo_with(place, &|| Ok(()))
}

pub fn undo_with(place: &Path, checkpoint: Checkpoint) -> Result<Vec<PathBuf>> {
    if !place.exists() {
        return Err(Error::file(place, "no such file or folder"));
    }
    let request = place.is_file().then(|| Request::from_files(&[place.into()]).ok()).flatten();
    let document = request.and_then(|request| Document::open(request, None, &Default::default()).ok());
    let files = document.iter().flat_map(Document::source_files).chain(place.is_file().then(|| place.into()));
    let (used, whole_path) = (BTreeSet::from_iter(files.map(|file| Identity::of_file(&file))), absolute(place));
    for mut backup in backups_around(&whole_path, checkpoint) {
        let concerns_it = |backup: &Backup, name: &str| {
            Ok(backup
                .journal(name)?
                .is_some_and(|journal| !backup.entries_for(&journal, &whole_path, &used).is_empty()))
        };
        if !(concerns_it(&backup, UNFINISHED)? || concerns_it(&backup, FINISHED)?) {
            continue;
        }
        let mut entries = backup.recover()?;
        if let Some(journal) = backup.journal(FINISHED)?.filter(|_| entries.is_empty()) {
            entries = backup.entries_for(&journal, &whole_path, &used);
            for (entry, _) in backup.replaced_among(&entries)?.into_iter().filter(|(entry, _)| entry.before.is_some()) {
                let path = backup.root().join(&entry.path);
                backup.write(&backup.copy_of(entry, NEW), &read(&path)?.unwrap_or_default(), &path)?;
            }
            backup.write_journal(UNFINISHED, &Journal { files: entries.clone(), ..journal })?;
            backup.put_back(&entries)?;
        }
        if !entries.is_empty() {
            return Ok(entries.iter().map(|entry| backup.root().join(&entry.path)).collect());
        }
    }
    Err(Error::file(place, "has no fix to undo; `seamscope fix --in-place` keeps the files that it replaces"))
}

/// Waits for the replacements that are running above or below a path, and rolls back any that was killed half way.
/// Returns whether one was rolled back.
pub fn roll_back_unfinished(place: &Path) -> Result<bool> {
    let (folder, mut has_any) = (absolute(if place.is_dir() { place } else { folder_of(place) }), false);
    for mut backup in backups_around(&folder, &|| Ok(())) {
        if backup
            .journal(UNFINISHED)?
            .is_some_and(|journal| !backup.entries_for(&journal, &folder, &BTreeSet::new()).is_empty())
        {
            has_any |= !backup.recover()?.is_empty();
        }
    }
    Ok(has_any)
}
