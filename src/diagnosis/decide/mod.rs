//! The third stage of a diagnosis, which finds causes by comparing measurements with the table of thresholds. Nothing
//! here reads a mesh or a texel, so it runs on saved measurements too.

pub mod cause;
mod causes;
pub mod classify;
pub mod effect;
pub mod pipeline;
mod prelude;
pub mod scores;
