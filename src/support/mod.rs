//! Small shared pieces that know nothing of meshes or maps.

pub mod choice;
pub mod error;
pub mod in_parallel;
pub mod lanes;
pub mod limits;
pub mod math;
pub mod memo;
pub mod memory;
pub mod progress;
pub mod words;
