//! Draws assets with wgpu into offscreen textures. The window, the `render` command and the tests all use this code.

pub mod adapters;
mod buffers;
pub mod camera;
mod environment;
mod exposure;
mod gpu;
mod gpu_cache;
pub mod illustrations;
mod layer;
mod layout;
mod lights;
mod look;
pub mod marks;
mod materials;
pub mod palette;
pub mod picture;
mod pipelines;
mod readback;
mod renderer;
mod sheet;
mod textures;
mod turns;
mod uniforms;
mod vertex;

pub use crate::support::limits::MAX_PANES;
pub use environment::{Environment, Sky};
pub use exposure::Exposure;
pub use gpu::Gpu;
pub use gpu_cache::{GpuCache, Pane, PaneKind};
pub use layout::{Cell, PaneLayout};
pub use look::{Compare, Focus, Look, Overlay, UvChannel, UvLook, View};
pub use readback::Readback;
pub use renderer::{Frame, Renderer, picture_pass};
pub use turns::Turns;

#[cfg(test)]
mod tests;
