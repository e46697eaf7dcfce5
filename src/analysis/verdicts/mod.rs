//! The questions that several witnesses answer together. Each may end in "cannot tell".

pub mod axes;
pub mod basis;
pub mod fit;
pub mod packing;
pub mod scale;
mod shift;
