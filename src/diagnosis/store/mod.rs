//! Between measuring and deciding: each measurement is taken when a decision first asks for it, and kept.
//!
//! The same questions can be answered from a file of saved measurements, without the asset.

mod kept;
pub mod map;
pub mod map_inputs;
pub mod mesh;
