//! How the table's rows become types, and how they are listed and changed by name.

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

pub struct Row {
    /// The group and the row, with a dot between.
    pub name: &'static str,
    pub unit: &'static str,
    pub meaning: &'static str,
    pub value: f64,
}

#[derive(Debug, thiserror::Error)]
#[error("there is no threshold `{0}`; `seamscope calibrate thresholds` lists them")]
pub struct UnknownThreshold(pub String);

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

        impl Thresholds {
            pub fn rows(&self) -> Vec<Row> {
                vec![$($(Row {
                    name: concat!(stringify!($group), ".", stringify!($row)),
                    unit: stringify!($unit),
                    meaning: $meaning,
                    value: self.$group.$row.to_string().parse().unwrap_or_default(),
                },)+)+]
            }

            pub fn set(&mut self, name: &str, value: f64) -> Result<(), UnknownThreshold> {
                match name {
                    $($(concat!(stringify!($group), ".", stringify!($row)) => {
                        self.$group.$row = value as unit::$unit
                    })+)+
                    _ => return Err(UnknownThreshold(name.into())),
                }
                Ok(())
            }

            /// The rows that measurements count with.
            pub fn of_measurements(&self) -> std::collections::BTreeMap<String, f64> {
                let rows = self.rows().into_iter().filter(|row| row.name.starts_with("each_"));
                rows.map(|row| (row.name.into(), row.value)).collect()
            }
        }
    };
}
pub(super) use thresholds;
