//! Connects measuring and deciding: each measurement is taken when a decision first asks for it, and is then kept.

mod kept;
pub mod map;
pub mod map_inputs;
pub mod mesh;
