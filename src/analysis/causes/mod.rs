//! The third stage of a diagnosis: one file for each cause, with its test, its remedy and its wording.
//!
//! A cause looks at the map as it is behind the remedies of the rows above it, so no cause needs to know of another.
//! `docs/findings.md` describes them all.

mod bad_tangents;
mod basis;
mod blank_texels;
mod blue_channel;
mod compression;
mod gamma;
mod hard_edges;
mod layers;
mod lean;
mod lengths;
mod mesh;
mod misfit;
mod normals;
mod not_a_normal_map;
mod notes;
mod object_space;
mod padding;
mod red_and_green;
mod tangents_differ;
mod visible_seam;

use super::Finding;
use super::case::Cause;
use super::survey::Survey;

/// What the image is, and whether it lies on this mesh. These come before the question of how its channels lie.
pub const OF_THE_IMAGE: [Cause; 13] = [
    not_a_normal_map::find,
    gamma::find,
    object_space::find,
    blue_channel::find_mix_up,
    blue_channel::find_other_encoding,
    misfit::find,
    lean::find,
    blank_texels::find,
    lengths::find,
    blue_channel::find_negative_z,
    compression::find,
    padding::find,
    normals::find,
];

/// How the map is read. These come once the asset's maps have been heard together.
pub const OF_THE_READING: [Cause; 6] = [
    red_and_green::find_mix_up,
    red_and_green::find_flipped_green,
    layers::find,
    tangents_differ::find,
    basis::find,
    hard_edges::find,
];

/// The seams that are left on one map when every remedy on every map has been applied.
pub use visible_seam::find as unexplained_seams;

/// What is wrong whatever the maps hold.
pub fn of_the_asset(survey: &Survey) -> Vec<Finding> {
    let mut findings = notes::find(survey.asset);
    if !survey.asset.is_stand_in {
        findings.extend(bad_tangents::find(survey));
        findings.extend(tangents_differ::find_without_a_map(survey));
        findings.extend(mesh::find(survey));
    }
    findings
}
