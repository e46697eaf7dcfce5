//! Every number that separates sound from faulty, each with its unit and meaning. The rows are in `table.rs`.

mod rows;
mod table;

pub use rows::Row;
pub use table::*;
