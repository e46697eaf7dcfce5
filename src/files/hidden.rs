//! The objects that an engine does not draw: hidden ones, collision hulls, and a high-poly that shares the file.

use crate::model::high_poly::{Level, level_of};
use crate::shading::asset::Note;

/// Unreal's names for convex, box, sphere and capsule hulls.
const HULL_PREFIXES: [&str; 5] = ["ucx_", "mcdcx_", "ubx_", "usp_", "ucp_"];
/// Godot's names for meshes that become only a collider, an occluder or a walking area.
const HULL_WORDS: [&str; 4] = ["colonly", "convcolonly", "occonly", "navmesh"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Parts {
    #[default]
    Drawn,
    All,
    /// What is drawn, but for the objects named `NAME_high` if others are named `NAME_low`.
    LowPoly,
    /// Those objects, hidden or not. In a file without such a pair, what is drawn.
    HighPoly,
}

/// An object as its file places it.
pub trait Part {
    fn name(&self) -> &str;
    /// The file says so of it, or of something that it hangs on.
    fn is_hidden(&self) -> bool;
}

fn is_hull(name: &str) -> bool {
    let name = name.rsplit([':', '|']).next().unwrap_or(name).to_lowercase();
    let bare = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    HULL_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || bare.rsplit_once(['-', '_', '$']).is_some_and(|(_, word)| HULL_WORDS.contains(&word))
}

impl Parts {
    /// Takes out what is not drawn, unless that is everything.
    pub fn choose(self, objects: &mut Vec<impl Part>) -> Option<Note> {
        let level = |object: &dyn Part| level_of(object.name()).map(|(_, level)| level);
        let has = |wanted: Level| objects.iter().any(|object| level(object) == Some(wanted));
        let holds_both = has(Level::Low) && has(Level::High);
        let is_undrawn = |object: &dyn Part| match (self, level(object)) {
            (Self::HighPoly, own) if holds_both => own != Some(Level::High),
            (Self::LowPoly, Some(own)) if holds_both => own == Level::High,
            _ => object.is_hidden() || is_hull(object.name()),
        };
        if self == Self::All || objects.iter().all(|object| is_undrawn(object)) {
            return None;
        }
        let names: Vec<String> =
            objects.extract_if(.., |object| is_undrawn(object)).map(|object| object.name().into()).collect();
        (!names.is_empty()).then_some(Note::LeftOut(names))
    }
}
