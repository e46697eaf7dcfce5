//! The first stage of a diagnosis, which prepares the data that several measurements share. Each part is computed once.

pub mod crossings;
pub mod edges;
pub mod effort;
pub mod excerpt;
pub mod grid;
pub mod high_samples;
pub mod layout;
pub mod mesh;
pub mod outlines;
pub mod pyramid;
pub mod segments;
pub mod textures;
pub mod tile_borders;
