//! Classifications that several causes depend on. Each may answer that the measurements cannot tell.

pub mod baker;
pub mod channels;
pub mod fit;
pub mod image;
pub mod kind;
pub mod packing;
pub mod scale;
mod shift;
pub mod tangent_space;
