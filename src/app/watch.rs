//! Notices when a document's files are saved again.
//!
//! File system events make this quick. They stop when a folder is deleted, and some drives send none, so the files are
//! also polled every second, and checked when the window gets the focus.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::formats::disk::Stamp;
use crate::formats::disk::folder_of;
use crate::open::Document;
use crate::support::memo::locked;

/// How long the files must stay unchanged before they are read.
const QUIET: Duration = Duration::from_millis(150);
const POLL: Duration = Duration::from_secs(1);
/// A change that cannot be loaded, as when a file is locked, is retried at growing intervals of at most this many
/// polls.
const MAX_POLLS_BETWEEN_TRIES: u32 = 8;

pub struct Watch {
    watcher: Option<RecommendedWatcher>,
    shared: Arc<Shared>,
}

struct Shared {
    /// The stamps that the files had when the open document read them.
    loaded: Mutex<Vec<Stamp>>,
    touched: Mutex<Option<Instant>>,
    context: egui::Context,
}

impl Shared {
    fn touch(&self) {
        *locked(&self.touched) = Some(Instant::now());
        self.context.request_repaint_after(QUIET);
    }
}

impl Watch {
    pub fn new(context: egui::Context) -> Self {
        let shared = Arc::new(Shared { loaded: Mutex::default(), touched: Mutex::default(), context });
        let polled = Arc::downgrade(&shared);
        std::thread::spawn(move || poll(&polled));
        Self { watcher: None, shared }
    }

    /// Starts watching a document's files. Their folders are watched, because saving by renaming replaces the file
    /// itself. The watches are set up anew each time, since a folder may have been recreated under its old name.
    pub fn follow(&mut self, document: &Document) {
        let stamps: Vec<Stamp> = document.stamps().filter(|_| document.request.archive.is_none()).cloned().collect();
        let files: BTreeSet<PathBuf> = stamps
            .iter()
            .flat_map(|stamp| [Some(stamp.path.clone()), stamp.path.canonicalize().ok()])
            .flatten()
            .collect();
        *locked(&self.shared.loaded) = stamps;
        self.watcher = None;
        if files.is_empty() {
            return;
        }
        // The files may have changed again while they were being read.
        self.shared.touch();
        let names: BTreeSet<OsString> = files.iter().filter_map(|file| file.file_name()).map(Into::into).collect();
        let shared = self.shared.clone();
        let on_event = move |event: notify::Result<notify::Event>| {
            let is_ours = |path: &PathBuf| path.file_name().is_some_and(|name| names.contains(name));
            if event
                .is_ok_and(|event| event.need_rescan() || (!event.kind.is_access() && event.paths.iter().any(is_ours)))
            {
                shared.touch();
            }
        };
        let Ok(watcher) = notify::recommended_watcher(on_event).map(|watcher| self.watcher.insert(watcher)) else {
            return;
        };
        for folder in files.iter().map(|file| folder_of(file)).collect::<BTreeSet<&Path>>() {
            // A folder that cannot be watched is still polled.
            let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
        }
    }

    #[cfg(test)]
    pub fn lose_events(&mut self) {
        self.watcher = None;
    }

    pub fn is_active(&self) -> bool {
        !locked(&self.shared.loaded).is_empty()
    }

    /// Returns true once when the files have stayed unchanged for a while after a change, or when the window has just
    /// got the focus.
    pub fn is_time_to_look(&self) -> bool {
        let context = &self.shared.context;
        let was_focused = context.input(|input| input.events.contains(&egui::Event::WindowFocused(true)));
        let mut touched = locked(&self.shared.touched);
        if let Some(remaining) = touched.and_then(|at| QUIET.checked_sub(at.elapsed())) {
            context.request_repaint_after(remaining + Duration::from_millis(20));
            return false;
        }
        touched.take().is_some() || (was_focused && self.is_active())
    }
}

/// Polls the files for changes until the watch is dropped.
fn poll(shared: &Weak<Shared>) {
    let (mut seen, mut polls_unchanged) = (Vec::new(), 0_u32);
    loop {
        std::thread::sleep(POLL);
        let Some(shared) = shared.upgrade() else { return };
        let loaded = locked(&shared.loaded).clone();
        let now: Vec<Stamp> = loaded.iter().map(|stamp| Stamp::of(&stamp.path)).collect();
        let has_changed = now != seen;
        polls_unchanged = if has_changed { 0 } else { polls_unchanged.wrapping_add(1) };
        let is_due_again = polls_unchanged.is_power_of_two() || polls_unchanged.is_multiple_of(MAX_POLLS_BETWEEN_TRIES);
        if has_changed || (now != loaded && is_due_again) {
            shared.touch();
        }
        seen = now;
    }
}
