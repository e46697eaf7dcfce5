//! Measures an asset's seams and names their causes. It runs on the CPU alone and is deterministic.
//!
//! Measuring is slow and certain, while deciding is instant and can be wrong. So `prepare` and `measure` make no
//! judgements, `decide` reads only their numbers (through `store`) and the `thresholds`, and `report` adds places and
//! figures.
//!
//! Each of `thresholds`, `surface`, `prepare`, `measure`, `store`, `decide` and `report` imports only from the modules
//! before it in this list. A decision asks for the measurements that it needs, as in `map.curl()`. `map.after(&fix)`
//! gives the same map with a fix applied, and shares every measurement that the fix cannot change. If a certain
//! finding's fix edits the mesh or a material, the pipeline starts again on the edited asset.

pub mod audit;
mod code;
mod decide;
pub mod interpretation;
pub mod map_match;
mod measure;
mod places;
pub mod prepare;
pub mod tangent_spaces;

pub mod fix;
mod report;
mod run;

pub mod compression_loss;
mod store;
pub mod surface;
pub mod thresholds;

pub use code::{Certainty, Code, Severity};
pub use measure::texels::{HISTOGRAM_BINS, HISTOGRAM_TOP};
pub use measure::visibility::visibility;
pub use report::diagnosis::Diagnosis;
pub use report::engines::EngineRow;
pub use report::finding::{Finding, by_cause, rank_findings};
pub use report::ranking::{Seam, SeamOutlook};
pub use report::summary::{MapKind, MapReport};
pub use run::{Diagnoser, Scope, diagnose, diagnose_coats};

pub use surface::place::Place;

#[cfg(test)]
mod tests;
