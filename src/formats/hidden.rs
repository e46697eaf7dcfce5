//! Chooses which of a file's objects to read. An engine does not draw hidden objects, collision hulls, other levels of
//! detail, or a high-poly that shares the file.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::asset::Note;
use crate::model::high_poly::{Level, level_of};

/// Unreal's names for convex, box, sphere and capsule hulls.
const HULL_PREFIXES: [&str; 5] = ["ucx_", "mcdcx_", "ubx_", "usp_", "ucp_"];
/// Godot's name suffixes for meshes that become only a collider, an occluder or a navigation mesh.
const HULL_WORDS: [&str; 4] = ["colonly", "convcolonly", "occonly", "navmesh"];

/// Which of a file's objects are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Parts {
    /// The objects that an engine draws, at the finest level of detail.
    #[default]
    Drawn,
    /// The objects that an engine draws, at this level of detail instead of the finest.
    Level(u8),
    All,
    /// The objects that no level of detail draws: hidden objects, collision hulls, and whatever lies outside the
    /// default scene.
    Undrawn,
    /// The objects that an engine draws, except for those named `NAME_high` if others are named `NAME_low`.
    LowPoly,
    /// The objects named `NAME_high`, hidden or not. If the file does not also have objects named `NAME_low`, the drawn
    /// objects are read.
    HighPoly,
}

/// An object as its file places it.
pub trait Part {
    fn name(&self) -> &str;
    /// Returns whether the file marks this object, or one of its ancestors, as hidden.
    fn is_hidden(&self) -> bool;
    fn is_outside_the_scene(&self) -> bool {
        false
    }
    /// If the object is a level of detail, returns a key that all the levels of its group share, and its own level.
    fn level_of_detail(&self) -> Option<(String, u8)> {
        level_by_name(self.name())
    }
}

/// Returns the group and the level of an object named like `NAME_LOD1`, or like Blender's copy `NAME_LOD1.001`.
pub fn level_by_name(name: &str) -> Option<(String, u8)> {
    let name = name.to_lowercase();
    let (start, end) = name.rsplit_once("_lod")?;
    let (digits, rest) = end.split_at(end.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(end.len()));
    Some((format!("{start}{rest}"), digits.parse().ok()?))
}

/// In each group with several levels of detail, keeps only the coarsest level that is no coarser than `wanted`.
fn keep_one_level(objects: &mut Vec<impl Part>, wanted: u8) -> Option<Note> {
    let mut levels: BTreeMap<String, BTreeSet<u8>> = BTreeMap::new();
    for (name, level) in objects.iter().filter_map(Part::level_of_detail) {
        levels.entry(name).or_default().insert(level);
    }
    levels.retain(|_, group| group.len() > 1);
    let nearest = |group: &BTreeSet<u8>| group.range(..=wanted).next_back().or(group.first()).copied();
    let is_shown = |(name, level): (String, u8)| levels.get(&name).is_none_or(|group| nearest(group) == Some(level));
    objects.retain(|object| object.level_of_detail().is_none_or(is_shown));
    let all: BTreeSet<u8> = levels.into_values().flatten().collect();
    Some(Note::Levels { shown: nearest(&all)?, all: all.into_iter().collect() })
}

fn is_hull(name: &str) -> bool {
    let name = name.rsplit([':', '|']).next().unwrap_or(name).to_lowercase();
    let bare = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    HULL_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || bare.rsplit_once(['-', '_', '$']).is_some_and(|(_, word)| HULL_WORDS.contains(&word))
}

impl Parts {
    /// Removes the objects that this selection does not include, and returns notes on what was removed. Undrawn objects
    /// stay if the file has no others.
    pub fn choose(self, objects: &mut Vec<impl Part>) -> Vec<Note> {
        let undrawn = self.leave_out_undrawn(objects);
        let levels = match self {
            Self::All | Self::Undrawn => None,
            Self::Level(level) => keep_one_level(objects, level),
            _ => keep_one_level(objects, 0),
        };
        undrawn.into_iter().chain(levels).collect()
    }

    fn leave_out_undrawn(self, objects: &mut Vec<impl Part>) -> Option<Note> {
        let level = |object: &dyn Part| level_of(object.name()).map(|(_, level)| level);
        let has = |wanted: Level| objects.iter().any(|object| level(object) == Some(wanted));
        let holds_both = has(Level::Low) && has(Level::High);
        let is_undrawn = |object: &dyn Part| match (self, level(object)) {
            (Self::HighPoly, named_level) if holds_both => named_level != Some(Level::High),
            (Self::LowPoly, Some(named_level)) if holds_both => named_level == Level::High,
            // A modelling tool hides the levels that it is not showing.
            _ => (object.is_hidden() && object.level_of_detail().is_none()) || is_hull(object.name()),
        };
        if self == Self::Undrawn {
            let is_the_high_poly = |object: &dyn Part| holds_both && level(object) == Some(Level::High);
            objects.retain(|object| (is_undrawn(object) || object.is_outside_the_scene()) && !is_the_high_poly(object));
            return None;
        } else if self == Self::All || objects.iter().all(|object| is_undrawn(object)) {
            return None;
        }
        let names: Vec<String> =
            objects.extract_if(.., |object| is_undrawn(object)).map(|object| object.name().into()).collect();
        (!names.is_empty()).then_some(Note::LeftOut(names))
    }
}
