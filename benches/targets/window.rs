//! The window, driven without a display.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, PointerButton, pos2};
use egui_kittest::Harness;
use seamscope::bench::{self, App};

use crate::{line, milliseconds, target};

const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo.obj");

fn settle(harness: &mut Harness<App>) {
    while {
        harness.run_steps(3);
        !harness.state().is_idle()
    } {
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The processor time that this thread has used, where the system tells. Unlike the clock, it leaves
/// out the time for which a software adapter's threads keep it off the cores.
fn thread_time() -> Option<Duration> {
    std::fs::read_to_string("/proc/thread-self/schedstat")
        .ok()?
        .split(' ')
        .next()?
        .parse()
        .ok()
        .map(Duration::from_nanos)
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// `checking` is the time that `check --json` takes for the same asset.
pub fn measure(mesh: &Path, map: &Path, checking: f64) {
    let mut harness = Harness::builder()
        .with_size((1280.0, 720.0))
        .with_accessibility_check(false)
        .wgpu()
        .build_eframe(|creation| bench::app(creation, vec![DEMO.into()]).expect("there is an adapter"));
    settle(&mut harness);
    let start = Instant::now();
    harness.input_mut().dropped_files.push(Arc::new(Dropped(mesh.into())));
    let mut wait_for = |reached: fn((bool, bool, usize)) -> bool| {
        while !(harness.state().shows(mesh) && reached(harness.state().milestones())) {
            harness.step();
            std::thread::sleep(Duration::from_millis(10));
        }
        (start.elapsed(), harness.state().milestones().1)
    };
    let ((shown, had_verdict), (diagnosed, _)) =
        (wait_for(|(shown, ..)| shown), wait_for(|(_, diagnosed, _)| diagnosed));
    line(
        "Window: model shown, verdict shown",
        &format!("{:.2} s, {:.2} s", shown.as_secs_f64(), diagnosed.as_secs_f64()),
        &target(!had_verdict, "the model comes first"),
    );

    line("Window: drop to verdict", &format!("{:.2} × check --json", diagnosed.as_secs_f64() / checking), "");

    let mut press = |keys: &[Key]| {
        for &key in keys {
            harness.key_press(key);
            settle(&mut harness);
        }
        harness.state().milestones().2
    };
    let before = press(&[Key::Num3, Key::Num1]);
    let uploads =
        press(&[Key::V, Key::S, Key::T, Key::W, Key::M, Key::Num3, Key::Num1, Key::S, Key::T, Key::W, Key::M]) - before;
    line("Uploads on switching view, overlay, basis", &uploads.to_string(), &target(uploads == 0, "none"));

    let mut frames = |name: &str, is_dragging: bool| {
        let button = |pressed: bool| Event::PointerButton {
            pos: pos2(500.0, 300.0),
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        harness.input_mut().events.extend(is_dragging.then(|| button(true)));
        let frame = |i: u16| {
            harness.input_mut().events.push(Event::PointerMoved(pos2(500.0 + 8.0 * f32::from(i), 300.0)));
            let (start, worked) = (Instant::now(), thread_time());
            harness.step();
            let elapsed = start.elapsed();
            // A software adapter takes both cores while it draws, so it is given time to finish.
            std::thread::sleep(Duration::from_millis(if is_dragging { 1500 } else { 20 }));
            thread_time().zip(worked).map_or(elapsed, |(now, then)| now - then)
        };
        let mut times: Vec<Duration> = (0..21).map(frame).collect();
        times.sort();
        harness.input_mut().events.extend(is_dragging.then(|| button(false)));
        line(
            name,
            &format!("{}, worst {}", milliseconds(times[10]), milliseconds(times[20])),
            &target(times[10] < Duration::from_millis(4), "under 4 ms"),
        );
    };
    frames("UI thread per frame, pointing", false);
    frames("UI thread per frame, orbiting", true);
    harness.remove_cursor();
    let is_still = harness.try_run_realtime().is_ok() && !harness.ctx.has_requested_repaint();
    line("Idle window asks for another frame", if is_still { "no" } else { "yes" }, &target(is_still, "no"));
    drop(harness);

    let mut rays = bench::ray_times(mesh, 2001).expect("the asset opens");
    rays.sort();
    line(
        "One ray from the cursor",
        &format!("{}, worst {}", milliseconds(rays[rays.len() / 2]), milliseconds(rays[rays.len() - 1])),
        &target(rays[rays.len() - 1] < Duration::from_millis(1), "under 1 ms"),
    );
    let mut clicks = bench::click_times(mesh, 201).expect("the asset opens");
    clicks.sort();
    let worst = clicks[clicks.len() - 1];
    line(
        "A click on a seam, with its strip",
        &format!("{}, worst {}", milliseconds(clicks[clicks.len() / 2]), milliseconds(worst)),
        &target(worst < Duration::from_millis(50), "under 50 ms"),
    );
    let (time, reused) = bench::reload_map(mesh, map).expect("the asset opens");
    line("Reload of the map alone", &milliseconds(time), &target(reused, "no tangents recomputed"));
}
