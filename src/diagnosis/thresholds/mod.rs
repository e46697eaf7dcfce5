//! Every number that separates sound from faulty, each with its unit and meaning. The rows are in `table.rs`.
//!
//! | Unit | Meaning |
//! | --- | --- |
//! | `share`, `value` | a part of a whole, and a channel's value; from 0 to 1 |
//! | `component`, `correlation` | X, Y or Z of a unit vector, and how two things agree; from -1 to 1 |
//! | `ratio`, `score` | one figure over another of its kind, and standard errors |
//! | `radii`, `widths`, `cells` | lengths: in radii of the asset, widths of the map, and texels of it at 512 a side |
//!
//! Sample counts and filter widths are constants in their measurement's file. So are a few numbers that do judge, such
//! as `COST_OF_AN_INTENDED_EDGE`, `STEEP_LIP_DEGREES` and `MIN_CAVITY`.

mod rows;
mod table;

pub use table::*;
