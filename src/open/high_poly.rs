//! Finds and reads the high-poly of a document.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Document, Request};
use crate::formats::disk::{Stamp, folder_of};
use crate::formats::sniff::{MESH_EXTENSIONS, extension};
use crate::formats::{self, Parts};
use crate::high_poly::misplacement;
use crate::model::asset::{Note, Source};
use crate::model::high_poly::{HighPoly, Level, level_of};
use crate::shading::asset::Asset;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::words::{file_name, stem};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum HighChoice {
    #[default]
    None,
    /// Uses the objects named `NAME_high` in the mesh's own file, or a file of that name beside `NAME_low`.
    ByName,
    /// Uses the given file, which may be the mesh's own file.
    Given(Source),
}

/// A high-poly as it was read, whether or not it can be used.
#[derive(Clone)]
pub struct LoadedHigh {
    pub source: Source,
    pub stamp: Option<Stamp>,
    pub mesh: Result<Arc<HighPoly>>,
}

impl Request {
    /// The objects to take from the mesh's file, which may hold the high-poly too.
    pub fn parts_of_the_mesh(&self) -> Parts {
        let may_hold_it = match &self.high {
            HighChoice::None => false,
            HighChoice::ByName => true,
            HighChoice::Given(high) => self.mesh.as_ref().is_some_and(|mesh| is_same(mesh, high)),
        };
        if may_hold_it && self.parts == Parts::Drawn { Parts::LowPoly } else { self.parts }
    }
}

fn is_same(a: &Source, b: &Source) -> bool {
    a == b || a.file().zip(b.file()).is_some_and(|(a, b)| same_file::is_same_file(a, b).unwrap_or(false))
}

fn base_of(path: &Path, level: Level) -> Option<String> {
    // A file may be called just `low` or `high`.
    let name = stem(&file_name(path)).to_owned();
    level_of(&name)
        .or_else(|| level_of(&format!("_{name}")).filter(|_| name.chars().all(char::is_alphabetic)))
        .filter(|(_, named_level)| *named_level == level)
        .map(|(base, _)| base)
}

/// Whether a file is a high-poly, judged by its name or by a format that is read only for high-polys.
pub fn is_named_like_a_high_poly(path: &Path) -> bool {
    let format = extension(path);
    formats::high_poly::EXTENSIONS.contains(&format.as_str())
        || (MESH_EXTENSIONS.contains(&format.as_str()) && base_of(path, Level::High).is_some())
}

/// Whether two files are named `NAME_low` and `NAME_high`.
pub fn are_a_pair(low: &Path, high: &Path) -> bool {
    is_named_like_a_high_poly(high)
        && base_of(low, Level::Low).is_some_and(|base| Some(base) == base_of(high, Level::High))
}

/// Whether `high` may be the high-poly of a mesh that it was given together with. It may if its format is read only for
/// high-polys, or if it is named after the mesh.
pub fn may_be_high_poly_of(mesh: &Path, high: &Path) -> bool {
    let is_named_after_it =
        base_of(high, Level::High).is_some_and(|base| base.eq_ignore_ascii_case(stem(&file_name(mesh))));
    formats::high_poly::EXTENSIONS.contains(&extension(high).as_str())
        || are_a_pair(mesh, high)
        || (is_named_after_it && is_named_like_a_high_poly(high))
}

fn namesake(mesh: &Path) -> Option<PathBuf> {
    base_of(mesh, Level::Low)?;
    let files = folder_of(mesh).read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.path()));
    files.filter(|file| are_a_pair(mesh, file) && file.is_file()).min()
}

/// Gives the asset its high-poly, or a note on why that cannot be used. Fails only if it is cancelled.
pub(super) fn attach(
    asset: &mut Asset,
    request: &Request,
    previous: Option<&Document>,
    progress: &Progress,
) -> Result<Option<LoadedHigh>> {
    let holds_it = request.parts_of_the_mesh() == Parts::LowPoly && forget_high_parts(&mut asset.notes);
    let source = match &request.high {
        HighChoice::None => None,
        HighChoice::Given(source) => Some(source.clone()),
        HighChoice::ByName if holds_it => request.mesh.clone(),
        HighChoice::ByName => request.mesh.as_ref().and_then(Source::file).and_then(namesake).map(Source::File),
    };
    let Some(source) = source else { return Ok(None) };
    let (stamp, name) = (source.file().map(Stamp::of), source.name());
    let unchanged = previous.and_then(|old| old.high.clone()).filter(|old| old.source == source && old.stamp == stamp);
    let is_the_mesh_itself =
        !holds_it && request.parts_of_the_mesh() == Parts::LowPoly && request.high != HighChoice::ByName;
    let loaded = unchanged.filter(|old| old.mesh.is_ok()).unwrap_or_else(|| LoadedHigh {
        mesh: match is_the_mesh_itself {
            true => Err(Error::file(source.path(), "is the mesh itself, and has no object named NAME_high")),
            false => formats::high_poly::read(&source, progress).map(Arc::new),
        },
        source,
        stamp,
    });
    progress.go_on()?;
    match &loaded.mesh {
        Ok(high) => match misplacement(&asset.geometry, high) {
            Some(how) => asset.notes.push(Note::MisplacedHighPoly { name, how }),
            None => asset.high = Some(high.clone()),
        },
        Err(Error::File { cause, .. }) => asset.notes.push(Note::UnreadableHighPoly { name, cause: cause.clone() }),
        Err(other) => return Err(other.clone()),
    }
    Ok(Some(loaded))
}

/// Removes the high-poly's objects from the notes on objects that were left out, because they are read as the
/// high-poly. Returns whether there were any.
fn forget_high_parts(notes: &mut Vec<Note>) -> bool {
    let mut has_any = false;
    notes.retain_mut(|note| {
        let Note::LeftOut(names) = note else { return true };
        has_any |= names.extract_if(.., |name| matches!(level_of(name), Some((_, Level::High)))).count() > 0;
        !names.is_empty()
    });
    has_any
}

impl Document {
    /// Fails if the requested high-poly is unreadable or misplaced. Jobs that cannot work without it call this.
    pub fn ensure_high_poly(&self) -> Result<()> {
        let Some(LoadedHigh { source, mesh, .. }) = &self.high else { return Ok(()) };
        let misplaced = |note: &Note| match note {
            Note::MisplacedHighPoly { how, .. } => Some(format!("{}. {}", how.what(), how.advice())),
            _ => None,
        };
        mesh.as_ref().map_err(Error::clone)?;
        self.asset.notes.iter().find_map(misplaced).map_or(Ok(()), |cause| Err(Error::file(source.path(), cause)))
    }
}
