//! How the table's rows become types.

/// The units. All but counts are `f32`.
#[allow(non_camel_case_types)]
pub mod unit {
    pub type degrees = f32;
    /// From 0 to 1.
    pub type share = f32;
    /// One figure over another of its kind.
    pub type ratio = f32;
    /// Standard errors.
    pub type score = f32;
    /// From -1 to 1.
    pub type correlation = f32;
    /// A part of a unit vector.
    pub type component = f32;
    /// A channel's value, from 0 to 1.
    pub type value = f32;
    /// Radii of the asset.
    pub type radii = f32;
    /// Widths of the map.
    pub type widths = f32;
    pub type texels = f32;
    /// Those of the map at no more than 512 a side.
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
