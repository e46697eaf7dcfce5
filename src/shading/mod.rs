//! How a map is read: readings and engines, tangent bases, the CPU twin of the shader, and the asset.

pub mod asset;
pub mod decode;
pub mod engines;
pub mod geometry;
pub mod map_import;
pub mod overrides;
pub mod settings;
pub mod tangents;
pub mod uv_raster;
