//! What nearly every cause uses.

pub use super::cause::{Cause, Decided};
pub use super::effect::Effect;
pub use crate::analysis::code::{Certainty, Code};
pub use crate::analysis::remedy::{Edit, Remedy};
pub use crate::analysis::store::map::MapMeasurements;
pub use crate::analysis::store::mesh::MeshMeasurements;
pub use crate::analysis::store::values::Measured;
pub use crate::analysis::surface::marking::BestView;
pub use crate::analysis::thresholds::Thresholds;
pub use crate::support::words::{counted, percent};
