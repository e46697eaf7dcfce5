//! Finds the high-poly surface for each point of the low-poly. Both the check and the baker use this module.
//!
//! Distances are in the low-poly's stage space, and directions in world space. A line through a point of the low-poly
//! points outward, so a crossing above the surface has a positive distance.

mod aim;
mod judge;
mod pairing;
mod placement;
mod planes;
mod probes;
mod tracer;

pub use judge::{Judgement, RayFault, Texel, is_flat};
pub use placement::misplacement;
pub use tracer::Tracer;

#[cfg(test)]
mod tests;
