//! Starts child processes, and hands them what is to be decoded.

use std::io;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Mutex, OnceLock};

use super::{Isolated, damaged, messages};
use crate::support::error::Parsed;
use crate::support::memo::locked;

/// The program's sole argument when it is started as a child.
pub const CHILD_ARGUMENT: &str = "--decode-for-parent";

/// A child whose reply has more bytes than this is ended, so that its memory is given back. Other children are reused,
/// since a glTF file can hold thousands of Draco meshes.
const MAX_REPLY_FOR_REUSE: usize = 4 << 20;

static PROGRAM: OnceLock<Option<PathBuf>> = OnceLock::new();
/// The children that are waiting for a request. They end with this process, because that closes their pipes.
static IDLE: Mutex<Vec<Child>> = Mutex::new(Vec::new());

/// Makes isolated decoders run in child processes from now on. Only a program that handles [`CHILD_ARGUMENT`] may call
/// this.
pub fn use_child_processes() {
    // On Linux, this path still leads to the running program after an update has replaced its file.
    let running_program = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    PROGRAM.get_or_init(|| running_program.or_else(|| std::env::current_exe().ok()));
}

pub struct Child(std::process::Child);

impl Child {
    /// Returns an idle child, or starts a new one. Returns `None` in the library, or if the system cannot start another
    /// process.
    pub fn idle_or_new() -> Option<Self> {
        let mut command = Command::new(PROGRAM.get()?.as_ref()?);
        command.arg(CHILD_ARGUMENT).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let idle = locked(&IDLE).pop().and_then(|mut child| child.is_running().then_some(child));
        idle.or_else(|| command.spawn().ok().map(Self))
    }

    fn is_running(&mut self) -> bool {
        matches!(self.0.try_wait(), Ok(None))
    }

    pub fn decode<I: Isolated>(mut self, input: I) -> Parsed<I::Output> {
        let ended = |_| format!("{}, or needs more memory than is free", damaged(I::FORMAT));
        let reply = self.exchange(input).map_err(ended)?;
        let output = messages::parse::<Parsed<I::Output>>(&reply).map_err(ended)??;
        if reply.len() <= MAX_REPLY_FOR_REUSE {
            locked(&IDLE).push(self);
        }
        Ok(output)
    }

    fn exchange<I: Isolated>(&mut self, input: I) -> io::Result<Vec<u8>> {
        let (requests, replies) = self.0.stdin.as_mut().zip(self.0.stdout.as_mut()).ok_or(io::ErrorKind::BrokenPipe)?;
        messages::send(requests, &I::FORMAT)?;
        messages::send(requests, &input)?;
        drop(input);
        messages::receive(replies)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Both calls fail only if the child has already ended.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
