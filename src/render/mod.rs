//! Draws assets with wgpu into textures of its own. The window, the `render` verb and the tests share this path.

pub mod adapters;
mod buffers;
pub mod camera;
mod environment;
mod gpu;
mod gpu_cache;
mod layer;
mod lights;
mod look;
pub mod marks;
mod materials;
pub mod palette;
mod pipelines;
mod renderer;
mod sheet;
mod textures;
mod uniforms;
mod vertex;

pub use crate::support::limits::MAX_PANES;
pub use environment::{Environment, Sky};
pub use gpu::{Gpu, Readback};
pub use gpu_cache::{GpuCache, Pane};
pub use look::{Compare, Focus, Look, Overlay, UvChannel, UvLook, View};
pub use renderer::{Cell, Frame, Renderer, cells, picture_pass};

#[cfg(test)]
mod tests;
