//! Meshes, images, topology and spatial indices, as validated plain data.

pub mod alignment;
pub mod asset;
pub mod bvh;
pub mod high_poly;
pub mod mesh;
pub mod normal_map;
pub mod outline;
pub mod raster;
pub mod rig;
pub mod topology;
pub mod tree;
pub mod uv_index;
