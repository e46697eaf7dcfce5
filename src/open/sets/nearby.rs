//! The images that lie among several meshes. A folder may hold thousands of each, so names are compared through an index.

use std::collections::{BTreeSet, HashMap};
use std::hash::{Hash, Hasher};

use twox_hash::XxHash3_64;

use super::name_of;
use super::names::without_affixes;
use crate::model::asset::Source;
use crate::open::{Claim, LooseImage};

/// An index of names that are split into words. Each can be looked up by its whole spelling, or by that of any run of
/// its words.
#[derive(Default)]
pub struct NameIndex {
    by_whole: HashMap<String, Vec<usize>>,
    by_run: HashMap<String, Vec<usize>>,
}

fn wholes(words: &[String]) -> [String; 2] {
    [words.concat(), without_affixes(words).concat()]
}

fn runs(words: &[String]) -> impl Iterator<Item = String> {
    (1..=words.len()).flat_map(move |end| (0..end).map(move |start| words[start..end].concat()))
}

impl NameIndex {
    pub fn of(names: impl IntoIterator<Item = impl AsRef<[String]>>) -> Self {
        let mut index = Self::default();
        for (number, name) in names.into_iter().enumerate() {
            wholes(name.as_ref()).into_iter().for_each(|whole| index.by_whole.entry(whole).or_default().push(number));
            runs(name.as_ref()).for_each(|run| index.by_run.entry(run).or_default().push(number));
        }
        index
    }

    /// Returns the numbers of the names that are part of `name`, or that contain it. These include every namesake.
    pub fn related_to(&self, name: &[String]) -> BTreeSet<usize> {
        let within = runs(name).filter_map(|run| self.by_whole.get(&run));
        let around = wholes(name).into_iter().filter_map(|whole| self.by_run.get(&whole));
        within.chain(around).flatten().copied().collect()
    }
}

/// The images that lie among several meshes. All of those meshes share one instance.
pub struct NearbyImages {
    pub images: Vec<LooseImage>,
    subjects: NameIndex,
    /// A hash of the images' paths, which stands in for them in comparisons.
    fingerprint: u64,
}

impl NearbyImages {
    pub fn new(images: Vec<Source>) -> Self {
        let mut hasher = XxHash3_64::new();
        images.iter().for_each(|image| image.path().hash(&mut hasher));
        Self {
            subjects: NameIndex::of(images.iter().map(|image| name_of(image).subject)),
            images: images.into_iter().map(|source| LooseImage { source, claim: Claim::Nearby }).collect(),
            fingerprint: hasher.finish(),
        }
    }

    /// Returns the images that may be named after one of the `names`.
    pub fn related_to(&self, names: &[Vec<String>]) -> impl Iterator<Item = &LooseImage> {
        let numbers = BTreeSet::from_iter(names.iter().flat_map(|name| self.subjects.related_to(name)));
        numbers.into_iter().map(|number| &self.images[number])
    }
}

impl PartialEq for NearbyImages {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl std::fmt::Debug for NearbyImages {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "#{:016x}", self.fingerprint)
    }
}

#[cfg(test)]
mod tests {
    use super::super::names::{namesakes_among, words};
    use super::*;

    #[test]
    fn every_namesake_is_related() {
        let names = ["SM_OldCrate", "old_crate_lid", "crate", "oldcrate02", "M_Barrel", "lid"].map(words);
        let index = NameIndex::of(&names);
        for subject in ["T_OldCrate", "oldcrate", "crate_lid", "barrel", "hero_old_crate_02", "T_Lid"].map(words) {
            let (namesakes, related) = (namesakes_among(&subject, &names), index.related_to(&subject));
            assert!(!namesakes.is_empty() && namesakes.iter().all(|number| related.contains(number)), "{subject:?}");
        }
        assert!(index.related_to(&words("anvil")).is_empty());
    }
}
