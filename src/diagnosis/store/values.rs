//! Measurements by name, taken once or read from a file.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::{Arc, Mutex};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::diagnosis::thresholds::Thresholds;
use crate::support::error::Error;
use crate::support::memo::locked;
use crate::support::progress::Progress;

/// Why a decision cannot have a measurement.
#[derive(Debug, thiserror::Error)]
pub enum Unavailable {
    #[error(transparent)]
    Stopped(#[from] Error),
    #[error("lacks the measurement {name} of {scope}; measure the asset again with these thresholds")]
    NotSaved { scope: String, name: String },
    #[error("has a damaged measurement {name}: {cause}")]
    Damaged { name: String, cause: serde_json::Error },
    #[error("was measured with other `each_` thresholds; measure the asset again with these")]
    OtherThresholds,
}

pub type Measured<T> = std::result::Result<T, Unavailable>;

impl Unavailable {
    /// `path` names the asset, or the file of saved measurements.
    pub fn in_file(self, path: &Path) -> Error {
        if let Self::Stopped(error) = self { error } else { Error::file(path, self) }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SavedMeasurements {
    /// A checksum of the thresholds that measurements count with.
    counted_with: u32,
    /// By scope, which names the map and the remedies that it lies behind; and then by name and arguments.
    values: BTreeMap<String, BTreeMap<String, Value>>,
}

trait Stored: Any + Send + Sync {
    fn to_json(&self) -> Value;
}

impl<T: Serialize + Any + Send + Sync> Stored for T {
    fn to_json(&self) -> Value {
        // Through text, so that an `f32` keeps its short form.
        serde_json::to_string(self).and_then(|text| serde_json::from_str(&text)).unwrap_or_default()
    }
}

type Taken = HashMap<String, HashMap<String, Box<dyn Stored>>>;

pub struct Store {
    pub thresholds: Arc<Thresholds>,
    pub progress: Progress,
    taken: Mutex<Taken>,
    saved: SavedMeasurements,
}

impl Store {
    pub fn new(thresholds: &Thresholds, progress: &Progress) -> Self {
        let (taken, saved) = Default::default();
        Self { thresholds: Arc::new(thresholds.clone()), progress: progress.clone(), taken, saved }
    }

    pub fn of_saved(saved: SavedMeasurements, thresholds: &Thresholds) -> Measured<Self> {
        if saved.counted_with != thresholds.of_measurements() {
            return Err(Unavailable::OtherThresholds);
        }
        Ok(Self { saved, ..Self::new(thresholds, &Progress::default()) })
    }

    /// `measure` is `None` without the asset.
    pub fn get<T>(&self, scope: &str, name: String, measure: Option<impl FnOnce() -> T>) -> Measured<T>
    where
        T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static,
    {
        self.progress.go_on()?;
        if let Some(stored) = locked(&self.taken).get(scope).and_then(|values| values.get(&name))
            && let Some(value) = (stored.as_ref() as &dyn Any).downcast_ref::<T>()
        {
            return Ok(value.clone());
        }
        let value = match measure {
            Some(measure) => tracing::debug_span!("measure", name, scope).in_scope(measure),
            None => T::deserialize(self.saved_value(scope, &name)?)
                .map_err(|cause| Unavailable::Damaged { name: name.clone(), cause })?,
        };
        locked(&self.taken).entry(scope.into()).or_default().insert(name, Box::new(value.clone()));
        Ok(value)
    }

    fn saved_value(&self, scope: &str, name: &str) -> Measured<&Value> {
        let value = self.saved.values.get(scope).and_then(|values| values.get(name));
        value.ok_or_else(|| Unavailable::NotSaved { scope: scope.into(), name: name.into() })
    }

    pub fn save(&self) -> SavedMeasurements {
        let mut saved = SavedMeasurements { counted_with: self.thresholds.of_measurements(), ..self.saved.clone() };
        for (scope, values) in locked(&self.taken).iter() {
            let as_json = values.iter().map(|(name, value)| (name.clone(), value.to_json()));
            saved.values.entry(scope.clone()).or_default().extend(as_json);
        }
        saved
    }
}

/// Defines a method for each row of `name(arguments) -> Value = how it is measured;`, which measures at most once for
/// each scope and arguments.
macro_rules! measurements {
    ($scope:ident, |$inputs:ident, $limits:ident| $(
        $(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*) -> $value:ty = $measure:expr;
    )+) => {$(
        $(#[$doc])*
        #[allow(unused_variables, reason = "not every row uses the thresholds")]
        pub fn $name(&self, $($argument: $type),*) -> Measured<$value> {
            let name = format!("{}{:?}", stringify!($name), ($(&$argument,)*));
            let $limits = &*self.store.thresholds;
            self.store.get(&self.$scope, name, self.inputs.as_deref().map(|$inputs| move || $measure))
        }
    )+};
}
pub(super) use measurements;
