//! The macro that turns the rows of the table into structs and their default values.

/// The units of the thresholds. All except `count` are `f32`.
#[allow(non_camel_case_types)]
pub mod unit {
    pub type degrees = f32;
    /// A part of a whole, from 0 to 1.
    pub type share = f32;
    /// One figure divided by another of the same kind.
    pub type ratio = f32;
    /// A z-score, in standard errors.
    pub type score = f32;
    /// How well two things agree, from -1 to 1.
    pub type correlation = f32;
    /// X, Y or Z of a unit vector.
    pub type component = f32;
    /// A channel's value, from 0 to 1.
    pub type value = f32;
    /// A length in radii of the asset.
    pub type radii = f32;
    /// A length in widths of the map.
    pub type widths = f32;
    pub type texels = f32;
    /// A length in texels of the map reduced to at most 512 a side.
    pub type cells = f32;
    pub type count = usize;
}

macro_rules! thresholds {
    ($(
        $(#[$doc:meta])* $group:ident: $type:ident { $($row:ident: $unit:ident = $value:expr, $meaning:literal;)+ }
    )+) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Debug)]
            pub struct $type { $(#[doc = $meaning] pub $row: unit::$unit,)+ }
        )+

        #[derive(Clone, Debug)]
        pub struct Thresholds { $(pub $group: $type,)+ }

        pub static DEFAULT_THRESHOLDS: Thresholds = Thresholds { $($group: $type { $($row: $value,)+ },)+ };

        };
}
pub(super) use thresholds;
