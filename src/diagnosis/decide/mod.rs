//! The third stage of a diagnosis: from measurements and the table of thresholds to causes. Nothing here reads a mesh
//! or a texel, so it runs on saved measurements too.

pub mod cause;
mod causes;
pub mod classify;
pub mod effect;
pub mod pipeline;
mod prelude;
pub mod scores;
