//! Zip files. Their entries are unpacked into a temporary folder, and nowhere else.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;
use zip::result::ZipError;

use super::disk::{explain, folder_of, head, is_finder_data};
use super::sniff::extension;
use crate::support::error::{InFile, Parsed, Result};
use crate::support::limits;
use crate::support::progress::Progress;
use crate::support::words::{file_name, grouped};

/// An unpacked zip file. Its temporary folder is deleted when this is dropped.
#[derive(Debug)]
pub struct Archive {
    pub path: PathBuf,
    temporary: TempDir,
}

impl PartialEq for Archive {
    fn eq(&self, other: &Self) -> bool {
        self.temporary.path() == other.temporary.path()
    }
}

/// Returns whether a file is a zip file to unpack. USDZ is a zip file too, but it is read as a mesh and does not count.
pub fn is_zip(path: &Path) -> bool {
    extension(path) != "usdz" && head(path, 4).is_ok_and(|start| start == b"PK\x03\x04" || start == b"PK\x05\x06")
}

impl Archive {
    pub fn unpack(path: &Path, progress: &Progress) -> Result<Self> {
        progress.stage(format!("Unpacking {}", file_name(path)), 0.02)?;
        let temporary = tempfile::Builder::new().prefix("seamscope-").tempdir().map_err(unwritable).in_file(path)?;
        let (archive, mut usage) = (Self { path: path.into(), temporary }, Usage::default());
        let files = unpack_into(path, &archive.folder(), &mut usage, progress).in_file(path)?;
        // Download sites put the uploader's own zip inside theirs.
        for inner in files.iter().filter(|file| extension(file) == "zip") {
            let folder = Some(inner.with_extension("")).filter(|candidate| !candidate.is_file());
            let folder = folder.unwrap_or_else(|| inner.with_added_extension("contents"));
            let unpacked = unpack_into(inner, &folder, &mut usage, progress);
            unpacked
                .map_err(|cause| format!("holds {}, which cannot be unpacked: {cause}", file_name(inner)))
                .in_file(path)?;
        }
        progress.go_on().map(|()| archive)
    }

    /// Returns the folder that holds the entries. It has the zip file's name, so that messages about its contents name
    /// the zip file too.
    pub fn folder(&self) -> PathBuf {
        self.temporary.path().join(file_name(&self.path))
    }

    /// Returns the path to show for an unpacked file, which leads through the zip file instead of the temporary folder.
    pub fn shown(&self, file: &Path) -> PathBuf {
        file.strip_prefix(self.folder()).map_or_else(|_| file.into(), |inside| self.path.join(inside))
    }
}

/// The entries and bytes that a zip file and the zip files inside it have used so far, to be checked against the
/// limits.
#[derive(Default)]
struct Usage {
    entries: usize,
    bytes: u64,
}

impl Usage {
    fn add(&mut self, zip: &mut ZipArchive<impl Read + Seek>) -> Parsed<()> {
        self.entries += zip.len();
        for number in 0..zip.len() {
            self.bytes = self.bytes.saturating_add(zip.by_index_raw(number).map_err(unreadable)?.size());
        }
        if self.entries > limits::ZIP_ENTRIES {
            return Err(format!(
                "holds {} entries; the limit is {}",
                grouped(self.entries),
                grouped(limits::ZIP_ENTRIES)
            )
            .into());
        }
        if self.bytes > limits::ZIP_BYTES {
            return Err(format!("unpacks to {} bytes; the limit is 8 GiB", grouped(self.bytes)).into());
        }
        Ok(())
    }
}

/// Checks the limits on entries and unpacked size for a zip file that is read in place, as USDZ is.
pub fn check_limits(zip: &[u8]) -> Parsed<()> {
    Usage::default().add(&mut ZipArchive::new(Cursor::new(zip)).map_err(unreadable)?)
}

/// Returns the contents of one entry of a zip file that is held in memory.
pub fn entry(zip: &[u8], name: &str) -> Parsed<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(zip)).map_err(unreadable)?;
    let number = archive.index_for_name(name).ok_or("it is not in the package")?;
    let entry = archive.by_index(number).map_err(unreadable)?;
    let (mut bytes, size) = (Vec::new(), entry.size());
    limits::check_file_size(size)?;
    super::allow_more(size);
    // The stated size may be false. A package's entries are seldom compressed, so no more than the package's own length
    // is reserved.
    crate::support::memory::reserve(&mut bytes, zip.len().min(size as usize) + 1)?;
    match entry.take(size + 1).read_to_end(&mut bytes) {
        Ok(count) if count as u64 == size => Ok(bytes),
        _ => Err(format!("is damaged: {name} cannot be unpacked").into()),
    }
}

/// Unpacks a zip file, and returns the files that were written. Links, and entries whose names lead out of the folder,
/// are skipped.
fn unpack_into(zip: &Path, folder: &Path, usage: &mut Usage, progress: &Progress) -> Parsed<Vec<PathBuf>> {
    let file = File::open(zip).map_err(|error| explain(&error))?;
    let mut zip = ZipArchive::new(BufReader::new(file)).map_err(unreadable)?;
    usage.add(&mut zip)?;
    std::fs::create_dir_all(folder).map_err(unwritable)?;
    let mut written = Vec::new();
    for number in (0..zip.len()).take_while(|_| progress.go_on().is_ok()) {
        let entry = zip.by_index(number).map_err(unreadable)?;
        let Some(name) = entry.enclosed_name().filter(|name| entry.is_file() && !is_finder_data(name)) else {
            continue;
        };
        let (target, size) = (folder.join(&name), entry.size());
        std::fs::create_dir_all(folder_of(&target)).map_err(unwritable)?;
        let mut out = File::create(&target).map_err(unwritable)?;
        // Asking for one byte more than the stated size makes the reader test the checksum, and reveals a false size.
        match io::copy(&mut entry.take(size + 1), &mut out) {
            Ok(copied) if copied == size => written.push(target),
            Err(error) if error.kind() == io::ErrorKind::StorageFull => return Err(unwritable(error).into()),
            _ => return Err(format!("is damaged: {} cannot be unpacked", name.display()).into()),
        }
    }
    Ok(written)
}

fn unwritable(error: io::Error) -> String {
    format!("cannot be unpacked into the temporary folder: {}", explain(&error))
}

fn unreadable(error: ZipError) -> String {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => "has a password; unpack it first".into(),
        ZipError::Io(_) | ZipError::InvalidArchive(_) => "the zip file is cut short or damaged".into(),
        other => format!("is a kind of zip file that Seamscope does not read ({other}); unpack it first"),
    }
}
