//! The second stage of a diagnosis: pure functions from prepared data to plain numbers.
//!
//! Angles are in degrees, lengths and areas are in stage space, and shares run from 0 to 1. The constants here are
//! sample counts, filter widths and the rounding noise of 8 bits. A function that counts edges, faces or texels of some
//! kind gets the limits that define that kind from one of the `each_` groups of the thresholds.

pub mod agreement;
pub mod banding;
pub mod bevels;
pub mod cavities;
pub mod channels;
pub mod continuity;
pub mod cracks;
pub mod curl;
pub mod diagonals;
pub mod facts;
pub mod flipped_faces;
pub mod improvement;
pub mod islands;
pub mod kinks;
pub mod mesh_faults;
pub mod morph_normals;
pub mod nodes;
mod orientation;
pub mod overlap;
pub mod padding;
pub mod patches;
pub mod ray_faults;
mod registration;
pub mod roughness;
pub mod seams;
pub mod shift;
pub mod skin_weights;
pub mod smoothing;
pub mod split_normals;
pub mod storage;
pub mod tangent_spaces;
pub mod texels;
pub mod texture_seams;
pub mod tiling;
pub mod tilt;
pub mod unknown_baker;
pub mod uv_grid;
pub mod uv_sets;
pub mod visibility;
pub mod wrap;
pub mod z_score;
