//! Runs the shipped binary as a user would.

mod bake;
mod characters;
mod check;
mod ci;
#[path = "../../src/testing/damage.rs"]
#[expect(dead_code, reason = "shared with the unit tests, which use the rest")]
mod damage;
mod decoders;
mod layers;
mod verbs;
#[cfg(target_os = "linux")]
mod window;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A scratch folder with copies of the built-in assets.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for name in [
            "demo.obj",
            "demo-normal.png",
            "directx.obj",
            "directx-normal.png",
            "hard-edge.obj",
            "hard-edge-normal.png",
        ] {
            std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets").join(name), desk.path(name)).unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_seamscope"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env("SEAMSCOPE_CACHE", self.path(".cache"))
            .env("SEAMSCOPE_SETTINGS", self.path("settings.json"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    /// Standard output and standard error, after asserting the exit status.
    fn run(&self, arguments: &str, status: i32) -> (String, String) {
        texts(self.command(arguments).output().unwrap(), status)
    }

    fn json(&self, arguments: &str, status: i32) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("check --json {arguments}"), status).0).unwrap()
    }
}

fn texts(output: Output, status: i32) -> (String, String) {
    let (out, error) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert_eq!(output.status.code(), Some(status), "{out}{error}");
    (out, error)
}
