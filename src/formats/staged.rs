//! Files as they will be once a fix is saved, so that an asset can be opened from them before anything is written.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use file_id::FileId;
use twox_hash::XxHash3_64;

use super::disk;
use crate::model::asset::Source;
use crate::model::normal_map::Encoding;
use crate::support::error::Parsed;

/// Tells files and embedded images apart. All the paths that lead to one file, through links or in another letter case,
/// give the same identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Identity {
    File(FileId),
    /// A hash, which identifies something that has no file of its own.
    Content(u64),
}

impl Identity {
    pub fn of(source: &Source) -> Self {
        match source {
            Source::File(path) => Self::of_file(path),
            Source::Embedded { bytes, .. } => Self::hashing(bytes),
        }
    }

    pub fn of_file(path: &Path) -> Self {
        file_id::get_file_id(path).map_or_else(|_| Self::hashing(path), Self::File)
    }

    /// Returns the identity of an image embedded in this file. The same image in another file has a different identity.
    pub fn of_part(self, bytes: &[u8]) -> Self {
        Self::hashing((self, bytes))
    }

    fn hashing(value: impl Hash) -> Self {
        let mut hasher = XxHash3_64::new();
        value.hash(&mut hasher);
        Self::Content(hasher.finish())
    }
}

#[derive(Clone)]
pub struct Replacement {
    pub old: Source,
    pub bytes: Arc<[u8]>,
    /// The normal map's new encoding. It is used where the user has set the encoding of the old map.
    pub encoding: Option<Encoding>,
}

impl Replacement {
    /// Returns the new contents as a source with the old name.
    pub fn source(&self) -> Source {
        Source::Embedded { name: self.old.name(), bytes: self.bytes.clone() }
    }
}

/// New contents for some files and embedded images. Clones are cheap.
#[derive(Clone, Default)]
pub struct Staged(Arc<BTreeMap<Identity, Replacement>>);

impl PartialEq for Staged {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.is_empty() && other.is_empty())
    }
}

impl std::fmt::Debug for Staged {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.values().map(|replacement| replacement.old.path())).finish()
    }
}

impl Staged {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, identity: Identity) -> Option<&Replacement> {
        self.0.get(&identity)
    }

    /// Returns whether `self` and `other` give one file the same contents. `identity` returns that file's identity.
    pub fn agrees_with(&self, other: &Self, identity: impl FnOnce() -> Identity) -> bool {
        self == other || {
            let identity = identity();
            let [ours, theirs] = [self, other].map(|staged| staged.get(identity).map(|new| Arc::as_ptr(&new.bytes)));
            ours == theirs
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Identity, &Replacement)> {
        self.0.iter().map(|(identity, replacement)| (*identity, replacement))
    }

    pub fn insert(&mut self, identity: Identity, replacement: Replacement) {
        Arc::make_mut(&mut self.0).insert(identity, replacement);
    }

    pub fn remove(&mut self, identity: Identity) -> Option<Replacement> {
        Arc::make_mut(&mut self.0).remove(&identity)
    }

    /// Stages new contents for a file that is not an image.
    pub fn replace(&mut self, old: Source, bytes: Vec<u8>) {
        self.insert(Identity::of(&old), Replacement { old, bytes: bytes.into(), encoding: None });
    }

    /// The staged contents of a file, if it has any.
    pub fn bytes_of(&self, source: &Source) -> Option<&[u8]> {
        if self.is_empty() { None } else { self.get(Identity::of(source)).map(|replacement| &*replacement.bytes) }
    }

    /// The staged contents of a file, or else those that it has now.
    pub fn contents<'a>(&'a self, source: &'a Source) -> Parsed<Cow<'a, [u8]>> {
        self.bytes_of(source).map_or_else(|| disk::contents(source), |bytes| Ok(bytes.into()))
    }

    pub fn read(&self, path: &Path) -> Parsed<Vec<u8>> {
        self.contents(&Source::File(path.into())).map(Cow::into_owned)
    }
}
