//! The imports that nearly every cause uses.

pub use super::cause::Cause;
pub use super::effect::Effect;
pub use crate::diagnosis::code::{Certainty, Code};
pub use crate::diagnosis::fix::{Edit, Fix};
pub use crate::diagnosis::store::map::MapMeasurements;
pub use crate::diagnosis::store::mesh::MeshMeasurements;
pub use crate::diagnosis::surface::marking::BestView;
pub use crate::diagnosis::thresholds::Thresholds;
pub use crate::support::words::{counted, percent};
