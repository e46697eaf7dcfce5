//! The one error type: what went wrong, and with which file.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::words::grouped;

pub(crate) const NO_FACES: &str =
    "holds no triangles or polygons; export the mesh itself, not only points, curves or an empty scene";

/// Why a job could not be done.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file at fault.
        path: PathBuf,
        /// The cause, in plain words.
        cause: String,
    },
    /// An output exists already, and replacing it was not asked for.
    #[error("{}: already exists; choose another name, or pass --force to replace it", .0.display())]
    Exists(PathBuf),
    /// The request itself makes no sense.
    #[error("{0}")]
    Usage(String),
    /// There is no usable display or graphics adapter.
    #[error("{0}")]
    Graphics(String),
    /// The user stopped the job.
    #[error("cancelled")]
    Cancelled,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A failure in a file's contents, before the caller has added the file's name to it.
#[derive(Clone, Debug, PartialEq, thiserror::Error, serde::Serialize, serde::Deserialize)]
pub(crate) enum Fault {
    /// What is wrong with the file, in words that follow its name.
    #[error("{0}")]
    Invalid(String),
    /// There was not enough memory. The file itself is not at fault.
    #[error(transparent)]
    OutOfMemory(#[from] Shortage),
}

pub(crate) type Parsed<T> = std::result::Result<T, Fault>;

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Invalid(cause)
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self::Invalid(cause.into())
    }
}

/// A shortage of memory, with the amounts in bytes.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[error(
    "needs {} {} MB of memory, and {} MB are free; close other programs, or use a smaller asset",
    if *.is_lower_bound { "at least" } else { "about" },
    // The need is rounded up and the free memory down, so that the two figures never look equal.
    grouped(.needed.div_ceil(1 << 20)),
    grouped(.available >> 20)
)]
pub(crate) struct Shortage {
    pub needed: u64,
    pub available: u64,
    pub is_lower_bound: bool,
}

impl Error {
    /// Whether the file is valid but has no faces, and holds only such things as animation, materials or lights.
    pub(crate) fn is_because_there_are_no_faces(&self) -> bool {
        matches!(self, Self::File { cause, .. } if cause == NO_FACES)
    }

    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// Turns a panic in the work on one asset into that asset's error, so that the other assets in a folder are still
/// checked.
pub(crate) fn contain_bugs<T>(asset: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::file(
            asset,
            format!("a bug in Seamscope stopped the work on this file ({})", text.unwrap_or("no message")),
        ))
    })
}

pub(crate) trait InFile<T> {
    /// Names the file that a failure belongs to.
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for std::result::Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::file(path, cause))
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    #[test]
    fn a_panic_in_the_pool_becomes_its_assets_error() {
        let work = || Ok((0..8).into_par_iter().inspect(|&part| assert!(part != 5, "on purpose")).count());
        let error = super::contain_bugs("b.png".as_ref(), work).unwrap_err().to_string();
        assert_eq!(error, "b.png: a bug in Seamscope stopped the work on this file (on purpose)");
    }
}
