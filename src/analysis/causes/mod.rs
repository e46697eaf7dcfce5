//! The third stage of a diagnosis: one file for each cause, with its test, its remedy and its wording.
//!
//! A cause looks at the map as it is behind the remedies of the rows above it, so no cause needs to know of another.
//! `docs/findings.md` describes them all.

mod bad_tangents;
mod banding;
mod basis;
mod blank_texels;
mod blue_channel;
mod compression;
mod does_not_tile;
mod flipped_faces;
mod gamma;
mod hard_edges;
mod hardened;
mod layers;
mod lean;
mod lengths;
mod low_resolution;
mod mesh;
mod misfit;
pub mod nodes;
mod normals;
mod not_a_normal_map;
mod notes;
mod object_space;
mod overlap;
mod packed;
mod padding;
mod red_and_green;
mod split_normals;
mod stored_mips;
mod strength;
mod tangents_differ;
mod texture_seam;
mod usd_inputs;
mod visible_seam;
mod wrap;

use super::Finding;
use super::case::Cause;
use super::survey::Survey;

/// Which way the faces point. Nothing else can be measured until that is settled.
pub use flipped_faces::find as flipped_faces;

/// What the image is, and whether it lies on this mesh. These come before the question of how its channels lie.
pub const OF_THE_IMAGE: [Cause; 23] = [
    packed::find,
    packed::find_x_in_alpha,
    not_a_normal_map::find,
    gamma::find,
    object_space::find,
    blue_channel::find_mix_up,
    blue_channel::find_other_encoding,
    wrap::find_missing_repeat,
    misfit::find,
    low_resolution::find,
    wrap::find_missing_clamp,
    lean::find,
    blank_texels::find,
    lengths::find,
    blue_channel::find_negative_z,
    overlap::find,
    compression::find,
    does_not_tile::find,
    padding::find,
    normals::find,
    hardened::find,
    stored_mips::find,
    banding::find,
];

/// How the map is read. These come once the asset's maps have been heard together.
pub const OF_THE_READING: [Cause; 8] = [
    red_and_green::find_mix_up,
    red_and_green::find_flipped_green,
    layers::find,
    tangents_differ::find,
    strength::find_in_texels,
    basis::find,
    hard_edges::find,
    strength::find_in_material,
];

/// What only looks like a fault of the maps.
pub use flipped_faces::find_by_the_maps as inside_out;
/// Breaks in the vertex normals that no map makes up for, once every map's remedies have been applied.
pub use split_normals::find as split_normals;
/// The seams that are left on one map after that.
pub use visible_seam::find as unexplained_seams;

/// What is wrong whatever the maps hold.
pub fn of_the_asset(survey: &Survey) -> Vec<Finding> {
    let mut findings = notes::find(survey.asset);
    if !survey.asset.is_preview_mesh {
        findings.extend(usd_inputs::find(survey));
        findings.extend(bad_tangents::find(survey));
        findings.extend(tangents_differ::find_without_a_map(survey));
        findings.extend(mesh::find(survey));
        findings.extend(texture_seam::find(survey));
    }
    findings
}
