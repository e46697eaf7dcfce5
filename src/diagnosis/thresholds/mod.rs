//! The thresholds that separate correct from faulty, each with its unit and meaning. The rows are in `table.rs`.
//!
//! | Unit | Meaning |
//! | --- | --- |
//! | `share` | a part of a whole, from 0 to 1 |
//! | `value` | a channel's value, from 0 to 1 |
//! | `component` | X, Y or Z of a unit vector, from -1 to 1 |
//! | `correlation` | how well two things agree, from -1 to 1 |
//! | `ratio` | one figure divided by another of the same kind |
//! | `score` | a z-score, in standard errors |
//! | `radii` | a length in radii of the asset |
//! | `widths` | a length in widths of the map |
//! | `cells` | a length in texels of the map reduced to at most 512 a side |
//!
//! Sample counts and filter widths are constants in the file of their measurement. A few thresholds are kept there too,
//! such as `COST_OF_AN_INTENDED_EDGE`, `STEEP_LIP_DEGREES` and `MIN_CAVITY`.

mod rows;
mod table;

pub use table::*;
