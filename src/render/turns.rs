//! Lets workers use the window's device while the UI thread pauses between two frames.
//!
//! wgpu fails if work is submitted while the window's surface is being resized. Its OpenGL back end also panics if a
//! thread has to wait too long for the single context. On Windows that limit is one second.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use crate::support::memo::locked;

/// No new turn starts once the UI thread has paused for this long in one frame.
const MAX_PAUSE: Duration = Duration::from_millis(8);
/// How long the UI thread waits for another request, because a worker that has had a turn often wants the next at once.
const LINGER: Duration = Duration::from_millis(1);

pub struct Turns {
    ui_thread: ThreadId,
    ask_for_a_frame: Box<dyn Fn() + Send + Sync>,
    line: Mutex<Line>,
    changed: Condvar,
}

#[derive(Default)]
struct Line {
    waiting: usize,
    is_open: bool,
    is_taken: bool,
}

/// Ends a turn, even one whose work panics.
struct Turn<'a>(&'a Turns);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        locked(&self.0.line).is_taken = false;
        self.0.changed.notify_all();
    }
}

impl Turns {
    /// Creates the queue of turns. This must be called on the UI thread.
    pub fn new(ask_for_a_frame: impl Fn() + Send + Sync + 'static) -> Self {
        let (line, changed) = Default::default();
        Self { ui_thread: std::thread::current().id(), ask_for_a_frame: Box::new(ask_for_a_frame), line, changed }
    }

    pub fn is_ui_thread(&self) -> bool {
        std::thread::current().id() == self.ui_thread
    }

    /// Runs `work` once no other thread uses the device.
    pub fn take<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.is_ui_thread() {
            return work();
        }
        locked(&self.line).waiting += 1;
        (self.ask_for_a_frame)();
        let line = self.changed.wait_while(locked(&self.line), |line| line.is_taken || !line.is_open);
        let mut line = line.unwrap_or_else(PoisonError::into_inner);
        (line.waiting, line.is_taken) = (line.waiting - 1, true);
        drop(line);
        let _turn = Turn(self);
        work()
    }

    /// Lets the waiting workers take their turns. The UI thread calls this before each frame. It returns at once if no
    /// worker is waiting.
    pub fn give(&self) {
        let (mut line, start) = (locked(&self.line), Instant::now());
        if line.waiting == 0 {
            return;
        }
        line.is_open = true;
        self.changed.notify_all();
        while start.elapsed() < MAX_PAUSE {
            let (again, wait) = self.changed.wait_timeout(line, LINGER).unwrap_or_else(PoisonError::into_inner);
            line = again;
            if wait.timed_out() && line.waiting == 0 && !line.is_taken {
                break;
            }
        }
        line.is_open = false;
        let waiting =
            self.changed.wait_while(line, |line| line.is_taken).unwrap_or_else(PoisonError::into_inner).waiting;
        if waiting > 0 {
            (self.ask_for_a_frame)();
        }
    }

    /// Tells the workers that there will be no more frames, so that they need not wait for one.
    pub fn close_window(&self) {
        locked(&self.line).is_open = true;
        self.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn workers_never_use_the_device_during_a_frame_or_together() {
        let (turns, context) = (Turns::new(|| {}), Mutex::new(0));
        let use_it = || {
            let mut uses = context.try_lock().expect("another thread holds the context");
            std::thread::sleep(Duration::from_micros(300));
            *uses += 1;
        };
        let mut frames = 0;
        std::thread::scope(|scope| {
            let workers = [(); 3].map(|()| scope.spawn(|| (0..40).for_each(|_| turns.take(use_it))));
            while !workers.iter().all(|worker| worker.is_finished()) {
                turns.give();
                use_it();
                frames += 1;
            }
            turns.close_window();
            scope.spawn(|| turns.take(use_it));
        });
        assert_eq!(*locked(&context), 121 + frames);
    }
}
