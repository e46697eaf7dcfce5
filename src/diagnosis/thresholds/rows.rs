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
pub enum BadThreshold {
    #[error("there is no threshold `{0}`; `seamscope calibrate thresholds` lists them")]
    Unknown(String),
    #[error("{value} is out of range for `{name}`, whose unit is `{unit}`")]
    OutOfRange { name: &'static str, unit: &'static str, value: f64 },
}

impl Row {
    pub(super) fn accepts(&self, value: f64) -> Result<(), BadThreshold> {
        let range = match self.unit {
            "share" | "value" => 0.0..=1.0,
            "correlation" | "component" => -1.0..=1.0,
            _ => 0.0..=f64::from(f32::MAX),
        };
        range.contains(&value).then_some(()).ok_or(BadThreshold::OutOfRange { name: self.name, unit: self.unit, value })
    }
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

        impl Thresholds {
            pub fn rows(&self) -> Vec<Row> {
                vec![$($(Row {
                    name: concat!(stringify!($group), ".", stringify!($row)),
                    unit: stringify!($unit),
                    meaning: $meaning,
                    value: self.$group.$row.to_string().parse().unwrap_or_default(),
                },)+)+]
            }

            pub fn set(&mut self, name: &str, value: f64) -> Result<(), BadThreshold> {
                self.rows().iter().filter(|row| row.name == name).try_for_each(|row| row.accepts(value))?;
                match name {
                    $($(concat!(stringify!($group), ".", stringify!($row)) => {
                        self.$group.$row = value as unit::$unit
                    })+)+
                    _ => return Err(BadThreshold::Unknown(name.into())),
                }
                Ok(())
            }

            /// A checksum of the rows that measurements count with.
            pub fn of_measurements(&self) -> u32 {
                let mut checksum = flate2::Crc::new();
                for row in self.rows().into_iter().filter(|row| row.name.starts_with("each_")) {
                    checksum.update(format!("{}={}", row.name, row.value).as_bytes());
                }
                checksum.sum()
            }
        }
    };
}
pub(super) use thresholds;
