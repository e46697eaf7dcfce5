//! Formulas on faces, edges and points, shared by all stages and by the overlays.

pub mod chains;
pub mod faces;
pub mod fold;
pub mod frames;
pub mod hits;
pub mod marking;
pub mod place;
pub mod points;
pub mod seam_angle;
pub mod texture;
