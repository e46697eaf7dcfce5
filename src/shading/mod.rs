//! How a normal map is turned into shading: the shading settings and engine presets, the tangent spaces, the CPU
//! counterpart of the shader, and the asset.

pub mod asset;
pub mod decode;
pub mod engines;
pub mod geometry;
pub mod map_compression;
pub mod overrides;
mod posed;
pub mod settings;
pub mod tangents;
pub mod uv_format;
pub mod uv_raster;
