//! Matches low-poly and high-poly parts by name. Matched parts see only each other. A part without a match sees all
//! parts, and is seen by all.

use crate::model::high_poly::{HighPoly, Level, level_of};
use crate::model::mesh::Mesh;

/// The number of the pair that each object of the low-poly, and each part of the high-poly, is in.
pub struct Pairing {
    pub of_objects: Vec<Option<usize>>,
    pub of_parts: Vec<Option<usize>>,
}

impl Pairing {
    pub fn new(mesh: &Mesh, high: &HighPoly) -> Self {
        let base = |name: &str, level: Level| match level_of(name) {
            Some((base, named_level)) if named_level == level => base,
            _ => name.to_lowercase(),
        };
        let lows: Vec<String> = mesh.objects.iter().map(|object| base(&object.name, Level::Low)).collect();
        let is_marked = |name: &str| level_of(name).is_some_and(|(_, level)| level == Level::High);
        let pair_of_part = |name: &str| lows.iter().position(|low| is_marked(name) && *low == base(name, Level::High));
        let of_parts: Vec<Option<usize>> = high.parts.iter().map(|part| pair_of_part(&part.name)).collect();
        let pair_of_object =
            |name: &String| lows.iter().position(|low| low == name).filter(|pair| of_parts.contains(&Some(*pair)));
        Self { of_objects: lows.iter().map(pair_of_object).collect(), of_parts }
    }
}

pub fn see_each_other(a: Option<usize>, b: Option<usize>) -> bool {
    a.zip(b).is_none_or(|(a, b)| a == b)
}
