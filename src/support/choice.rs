//! Options with a fixed set of values, defined once for the command line, JSON, settings and the window.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// A value that a user picks from a list.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];
    /// Returns the value's name on the command line and in JSON.
    fn name(self) -> &'static str;
    /// Returns the value's name in the window.
    fn label(self) -> &'static str;
    /// Returns one sentence that explains the value, for tooltips and `--help`.
    fn hint(self) -> &'static str;

    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Defines an enum and its [`Choice`] table from rows of `Variant = name, label, hint;`. The first is the default.
macro_rules! choice {
    ($(#[$meta:meta])* $type:ident { $($variant:ident = $name:literal, $label:literal, $hint:literal;)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $type {
            $(#[doc = $hint] #[serde(rename = $name)] $variant,)+
        }

        impl $crate::support::choice::Choice for $type {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }
            fn label(self) -> &'static str {
                match self { $(Self::$variant => $label,)+ }
            }
            fn hint(self) -> &'static str {
                match self { $(Self::$variant => $hint,)+ }
            }
        }

        impl Default for $type {
            fn default() -> Self {
                <Self as $crate::support::choice::Choice>::ALL[0]
            }
        }
    };
}
pub(crate) use choice;

/// Parses one of a [`Choice`]'s names, and lists them in `--help` and in completions.
pub fn one_of<C: Choice + Send + Sync>() -> impl TypedValueParser<Value = C> {
    let values = C::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.hint()));
    PossibleValuesParser::new(values).try_map(|name| C::named(&name).ok_or("unknown value"))
}
