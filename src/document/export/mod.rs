//! Writes images and meshes: one file per format, and one for getting them onto the disk safely.

pub mod baked;
pub mod fixed;
pub mod glb;
pub mod image;
pub mod output;
mod substitutes;
