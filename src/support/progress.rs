//! How far a long job has come, and whether it should go on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::support::error::{Error, Result};
use crate::support::memo::locked;

#[derive(Default)]
struct Shared {
    stage: Mutex<(String, f32)>,
    cancelled: AtomicBool,
}

/// A handle that a job writes and its owner reads; clones share their state.
#[derive(Clone, Default)]
pub struct Progress(Arc<Shared>);

impl Progress {
    /// Announces a stage and the share of the job done before it. Fails once the job is cancelled.
    pub fn stage(&self, label: impl Into<String>, done: f32) -> Result<()> {
        *locked(&self.0.stage) = (label.into(), done);
        self.go_on()
    }

    /// Sets the share that is done, within the same stage.
    pub fn advance(&self, done: f32) {
        locked(&self.0.stage).1 = done;
    }

    /// Fails if the job has been cancelled.
    pub fn go_on(&self) -> Result<()> {
        if self.0.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn current(&self) -> (String, f32) {
        locked(&self.0.stage).clone()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }
}
