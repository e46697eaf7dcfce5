//! How a map is read: readings and engines, tangent bases, the CPU twin of the shader, and the asset.

pub mod asset;
pub mod decode;
pub mod engines;
pub mod geometry;
pub mod overrides;
pub mod reading;
pub mod shipping;
pub mod tangents;
pub mod uv_raster;
