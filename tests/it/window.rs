//! The real window, on a virtual X display of its own. `scripts/test` installs Xvfb and xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::Desk;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The limit only ends a hang.
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "the window never got there");
        std::thread::sleep(Duration::from_millis(200));
    }
}

#[test]
fn the_window_opens_a_file_despite_damaged_settings_and_remembers_it() {
    let server = Command::new("Xvfb")
        .args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x900x24"])
        .stdout(Stdio::piped())
        .spawn();
    let mut server = Running(server.expect("Xvfb is needed; run scripts/test"));
    let mut number = String::new();
    BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
    let (display, desk) = (format!(":{}", number.trim()), Desk::new());
    let xdotool = |arguments: &[&str]| {
        let output = Command::new("xdotool")
            .args(arguments)
            .env("DISPLAY", &display)
            .output()
            .expect("xdotool is needed; run scripts/test");
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };

    desk.write("settings.json", "{\"theme\": [");
    let mut app = Running(desk.command("directx.obj directx-normal.png").env("DISPLAY", &display).spawn().unwrap());
    let window = eventually(|| xdotool(&["search", "--name", "directx.obj"]));
    // The surface is set up again while workers prepare the verdict and its close-up.
    for width in (1000..1300).step_by(20) {
        xdotool(&["windowsize", &window, &width.to_string(), "700", "sleep", "0.05"]);
    }
    let status = eventually(|| {
        xdotool(&["windowfocus", &window, "key", "ctrl+q"]);
        app.0.try_wait().unwrap()
    });
    let settings: serde_json::Value = serde_json::from_slice(&desk.read("settings.json")).unwrap();
    assert!(
        status.success()
            && settings["version"] == 1
            && settings["recent"][0][1].as_str().unwrap().ends_with("directx-normal.png")
    );
}
