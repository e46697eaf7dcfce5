//! The list of assets that is shown when several assets are dropped at once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnosis::{Severity, by_cause};
use crate::open::{Found, Request};
use crate::support::words::{counted, file_name};

#[derive(Clone, Debug)]
pub struct Listed {
    pub request: Request,
    /// The asset's name in the list, which is unique. An asset that has a folder to itself takes the folder's name,
    /// since files are often called `scene` or `model`.
    pub name: String,
    /// The asset's path, relative to the folder that was dropped.
    pub path: PathBuf,
}

/// The result of checking an asset. The list is sorted in the reverse of this order, so the worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The asset has no normal map or no faces, so it has neither passed nor failed.
    NotChecked,
    Sound,
    Problem(Severity),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    pub outcome: Outcome,
    pub text: String,
    /// The title of the asset's largest problem, which the list is grouped by.
    pub cause: &'static str,
    /// The size of the asset's largest problem. An asset that cannot be read gets the maximum, so that it comes first.
    pub size: f32,
}

/// A list of at most this many meshes can be opened together without selecting them.
const SHORT_LIST: usize = 12;

pub const UNREADABLE: &str = "Cannot be read";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// The search text. Each of its words must occur in an asset's path or in its verdict.
    pub search: String,
    pub only_problems: bool,
}

/// One row of the list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    /// The heading of a group: the cause's title, and the number of assets under it.
    Cause(&'static str, usize),
    Asset(usize),
}

pub struct Catalogue {
    pub title: String,
    /// The files and folders that were dropped.
    pub paths: Vec<PathBuf>,
    pub found: Arc<Found>,
    /// One listed asset for each request in `found`.
    pub assets: Arc<[Listed]>,
    /// The verdict of each asset, or `None` until it is known.
    pub verdicts: Vec<Option<Verdict>>,
    pub filter: Filter,
    /// The assets that the user has selected, in the order of their selection.
    pub selected: Vec<usize>,
    /// The meshes of a short list, the oldest file first.
    by_age: Vec<usize>,
    /// Whether the worst asset is opened once all have been checked. This is cleared when the user begins to work.
    pub opens_the_worst: bool,
}

impl Catalogue {
    pub fn new(paths: &[PathBuf], found: Arc<Found>) -> Self {
        let requests = Vec::from_iter(found.requests().cloned());
        let below_the_drop = |request: &Request| {
            let path = request.name();
            let below = paths
                .iter()
                .find_map(|dropped| path.strip_prefix(dropped).ok())
                .filter(|below| *below != Path::new(""));
            below.map_or_else(|| file_name(&path).into(), Path::to_owned)
        };
        let below: Vec<PathBuf> = requests.iter().map(below_the_drop).collect();
        let listed =
            |((request, path), name): ((Request, &PathBuf), String)| Listed { request, name, path: path.clone() };
        let mut by_age = Vec::from_iter(0..found.meshes.len().min(SHORT_LIST));
        by_age
            .sort_by_cached_key(|&number| found.meshes[number].path().metadata().and_then(|file| file.modified()).ok());
        let title = if let [only] = paths { file_name(only) } else { counted(found.requests().count(), "asset") };
        Self {
            title,
            paths: paths.into(),
            verdicts: vec![None; requests.len()],
            assets: requests.into_iter().zip(&below).zip(names_of(&below)).map(listed).collect(),
            found,
            filter: Filter::default(),
            selected: Vec::new(),
            by_age,
            opens_the_worst: true,
        }
    }

    pub fn toggle_selected(&mut self, number: usize) {
        match self.selected.iter().position(|&selected| selected == number) {
            Some(at) => drop(self.selected.remove(at)),
            None => self.selected.push(number),
        }
    }

    /// Returns the meshes to open together or to compare: the selected ones, or else all of a short list. A list with
    /// older and newer files has the oldest first.
    pub fn chosen_meshes(&self) -> Vec<usize> {
        let meshes = self.found.meshes.len();
        let mut chosen = Vec::from_iter(self.selected.iter().copied().filter(|&number| number < meshes));
        if self.selected.is_empty() && meshes <= SHORT_LIST {
            chosen.extend(&self.by_age);
        }
        chosen
    }

    /// Returns the assets' indices, with the worst first and those that still wait for a verdict last. A normal map is
    /// listed on its own only once it has a verdict, since it gets none if a mesh uses it.
    pub fn worst_first(&self) -> Vec<usize> {
        let rank = |number: usize| self.verdicts[number].as_ref().map(|verdict| (verdict.outcome, verdict.size));
        let mut order = Vec::from_iter(
            (0..self.assets.len())
                .filter(|&number| number < self.found.meshes.len() || self.verdicts[number].is_some()),
        );
        order.sort_by(|&a, &b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
        order
    }

    /// The assets that pass the filter, grouped by their largest problem, with the worst group first.
    pub fn entries(&self) -> Vec<Entry> {
        let search = self.filter.search.to_lowercase();
        let is_wanted = |&number: &usize| {
            let verdict = self.verdicts[number].as_ref();
            let has_word = |word: &str| {
                let path = self.assets[number].path.to_string_lossy().to_lowercase();
                path.contains(word) || verdict.is_some_and(|verdict| verdict.text.to_lowercase().contains(word))
            };
            let has_a_problem = verdict.is_some_and(|verdict| verdict.outcome > Outcome::Sound);
            (has_a_problem || !self.filter.only_problems) && search.split_whitespace().all(has_word)
        };
        let cause_of = |&number: &usize| self.verdicts[number].as_ref().map_or("Waiting", |verdict| verdict.cause);
        let wanted = Vec::from_iter(self.worst_first().into_iter().filter(is_wanted));
        let mut entries = Vec::new();
        for group in by_cause(&wanted, cause_of) {
            entries.push(Entry::Cause(cause_of(group[0]), group.len()));
            entries.extend(group.into_iter().copied().map(Entry::Asset));
        }
        entries
    }

    /// Returns the index of the worst readable asset that has a problem, if it should still be opened automatically.
    /// Later calls return `None`.
    pub fn take_the_worst(&mut self) -> Option<usize> {
        let is_due = std::mem::take(&mut self.opens_the_worst);
        let can_be_shown = |verdict: &Verdict| verdict.outcome > Outcome::Sound && verdict.cause != UNREADABLE;
        self.worst_first()
            .into_iter()
            .find(|&number| is_due && self.verdicts[number].as_ref().is_some_and(can_be_shown))
    }
}

fn names_of(paths: &[PathBuf]) -> Vec<String> {
    fn counts<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> HashMap<K, usize> {
        let mut counts = HashMap::new();
        keys.for_each(|key| *counts.entry(key).or_default() += 1);
        counts
    }
    let (tops, files) =
        (counts(paths.iter().map(|path| path.iter().next())), counts(paths.iter().map(|path| path.file_name())));
    let name = |path: &PathBuf| match path.iter().next() {
        Some(top) if tops[&Some(top)] == 1 => file_name(top.as_ref()),
        _ if files[&path.file_name()] == 1 => file_name(path),
        // The nearest folder comes first, since a long name is cut off at its end.
        _ => Vec::from_iter(path.iter().rev().map(|part| part.to_string_lossy())).join(" ‹ "),
    };
    paths.iter().map(name).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_that_repeat_are_given_their_folders() {
        let paths =
            ["chair/scene.gltf", "props/a/scene.gltf", "props/b/scene.gltf", "props/b/lamp.fbx"].map(Into::into);
        assert_eq!(super::names_of(&paths), ["chair", "scene.gltf ‹ a ‹ props", "scene.gltf ‹ b ‹ props", "lamp.fbx"]);
    }
}
