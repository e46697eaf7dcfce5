//! Measures whether a map matches the UVs.
//!
//! A map that was made for a UV layout changes its look at the islands' borders: there is detail inside, and then
//! streaks of padding, a step or a plain background. That change differs from baker to baker, so no particular look is
//! assumed. Instead, the layout is moved to other places on the map, and its true place must stand out from them.

mod bands;
mod detail;

pub use detail::{Contents, Detail, Islands};
