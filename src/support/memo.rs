//! A cache of derived values that any thread may fill.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Locks a mutex, even one whose last holder panicked.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Slot<V> {
    gate: Mutex<()>,
    value: OnceLock<Arc<V>>,
}

/// Computes each value on first use and keeps it. Meant for a handful of keys.
pub struct Memo<K, V>(Mutex<Vec<(K, Arc<Slot<V>>)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V> Memo<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> Arc<V> {
        let slot = self.slot(key);
        // A pool thread must not wait here: the thread that it waits for may need a job further down its stack.
        let _turn = rayon::current_thread_index().is_none().then(|| slot.gate.lock());
        if let Some(value) = slot.value.get() {
            return value.clone();
        }
        let value = Arc::new(compute());
        slot.value.get_or_init(|| value).clone()
    }

    /// Removes a key's value from the cache. The value is freed once nobody else holds it.
    pub fn forget(&self, key: &K) {
        locked(&self.0).retain(|(known, _)| known != key);
    }

    fn slot(&self, key: K) -> Arc<Slot<V>> {
        let mut slots = locked(&self.0);
        if let Some((_, slot)) = slots.iter().find(|(known, _)| *known == key) {
            return slot.clone();
        }
        let slot = Arc::new(Slot { gate: Mutex::new(()), value: OnceLock::new() });
        slots.push((key, slot.clone()));
        slot
    }
}
