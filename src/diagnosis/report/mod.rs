//! The last stage of a diagnosis: causes with their places and severity, and the figures that are shown beside them.

pub mod blender_nodes;
pub mod diagnosis;
pub mod engine_reasons;
pub mod engines;
pub mod finding;
pub mod import_settings;
pub mod ranking;
pub mod summary;
