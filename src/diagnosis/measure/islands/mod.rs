//! Whether a map lies where the UVs are.
//!
//! A map that was made for a layout changes its look at the islands' borders: detail inside, then streaks of padding,
//! a step or a plain background. How it changes differs from baker to baker, so no look is assumed. The layout is
//! moved to other places on the map instead, and its true place must stand out from them.

mod bands;
mod detail;

pub use detail::{Contents, Detail, Islands};
