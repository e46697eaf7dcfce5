//! The one place where files are written. They appear whole or not at all, and never replace a source.

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::formats::disk::explain;
use crate::formats::disk::folder_of;
use crate::support::error::{Error, InFile, Result};

/// The rules for which existing files may be overwritten.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    /// The source files, which are never replaced under any of their names.
    pub sources: Vec<PathBuf>,
    /// Whether the user asked for other existing files to be replaced.
    pub replace: bool,
}

impl Guard {
    /// Fails if a write to `path` would be refused. Call it before long work, so as to fail early.
    pub fn check(&self, path: &Path) -> Result<()> {
        if path.symlink_metadata().is_err() {
            return Ok(());
        }
        if path.exists() && !path.is_file() {
            return Err(Error::file(path, "is not a regular file, so nothing can be written in its place"));
        }
        if self.sources.iter().any(|source| source.is_file() && same_file::is_same_file(source, path).unwrap_or(false))
        {
            return Err(Error::file(
                path,
                "is one of the source files, and those are never overwritten; choose another name",
            ));
        }
        if self.replace { Ok(()) } else { Err(Error::Exists(path.into())) }
    }

    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.write_all(&[(path, bytes)])
    }

    /// Writes every file under a temporary name first, so that a full disk leaves none of them behind.
    pub fn write_all(&self, files: &[(&Path, &[u8])]) -> Result<()> {
        files.iter().try_for_each(|(path, _)| self.check(path))?;
        let staged: Vec<NamedTempFile> = files.iter().map(|(path, bytes)| stage(path, bytes)).collect::<Result<_>>()?;
        for (file, (path, _)) in staged.into_iter().zip(files) {
            let moved = if self.replace { file.persist(path) } else { file.persist_noclobber(path) };
            moved.map_err(|failure| cannot_write(&failure.error)).in_file(path)?;
        }
        Ok(())
    }
}

fn cannot_write(error: &std::io::Error) -> String {
    format!("cannot be written: {}", explain(error))
}

fn stage(path: &Path, bytes: &[u8]) -> Result<NamedTempFile> {
    let write = || {
        let folder = folder_of(path);
        std::fs::create_dir_all(folder)?;
        // The file is created explicitly so that it gets the usual permissions, not a temporary file's private ones.
        let mut file =
            tempfile::Builder::new().prefix(".seamscope-").make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        Ok(file)
    };
    write().map_err(|error: std::io::Error| cannot_write(&error)).in_file(path)
}

/// Turns a name from an asset into a file stem that is valid on any system and cannot lead out of its folder.
pub fn safe_stem(name: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || " -_.()".contains(c) { c } else { '_' };
    let stem: String = crate::support::words::stem(name).chars().take(60).map(keep).collect();
    let stem = stem.trim_matches(['.', ' ']);
    let device = stem.split('.').next().unwrap_or("").to_uppercase();
    let is_device = ["CON", "PRN", "AUX", "NUL"].contains(&device.as_str())
        || device.len() == 4 && ["COM", "LPT"].iter().any(|d| device.starts_with(d));
    if stem.is_empty() || is_device { format!("map_{stem}") } else { stem.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_their_folder() {
        let names = ["../../etc/passwd", "C:\\maps\\rock.1001.png", "..", "nul.png", "a\0b:c.png"];
        assert_eq!(names.map(safe_stem), ["passwd", "rock.1001", "map_", "map_nul", "a_b_c"]);
    }

    #[test]
    fn nothing_is_replaced_unasked_and_sources_never() {
        let folder = tempfile::tempdir().unwrap();
        let (source, link, other) =
            (folder.path().join("a.png"), folder.path().join("b.png"), folder.path().join("c.png"));
        std::fs::write(&source, "source").unwrap();
        std::fs::hard_link(&source, &link).unwrap();
        std::fs::write(&other, "other").unwrap();
        let forced = Guard { sources: vec![source.clone()], replace: true };
        for path in [&source, &link] {
            assert!(forced.write(path, b"new").unwrap_err().to_string().contains("never overwritten"));
        }
        let fresh = folder.path().join("d.png");
        assert!(
            Guard::default()
                .write_all(&[(&fresh, b"new"), (&other, b"new")])
                .unwrap_err()
                .to_string()
                .contains("--force")
        );
        assert!(!fresh.exists());
        forced.write(&other, b"new").unwrap();
        assert_eq!((std::fs::read(source).unwrap(), std::fs::read(other).unwrap()), (b"source".into(), b"new".into()));
        assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    }
}
