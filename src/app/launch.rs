//! Opens the native window, and reopens it if the graphics device is lost.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use eframe::egui_wgpu::{WgpuError, WgpuSetup};

use super::App;
use super::settings::{SMALLEST_WINDOW, Settings};
use super::state::State;
use crate::diagnosis::Severity;
use crate::open::{Launch, examples};
use crate::render::adapters;
use crate::support::error::{Error, InFile, Result};
use crate::support::words::file_name;

const NO_DISPLAY: &str = "there is no display to open a window on. Start Seamscope from a desktop session, or use `seamscope check` and `seamscope render`, which need none";

const MAX_LOSSES: u32 = 3;
const AFTER_A_LOSS: &str = "The graphics device was lost, as happens when its driver resets, so the window was opened again. The findings are kept.";

const AFTER_A_STOP: &str = if cfg!(target_os = "linux") {
    "If a library is named above, install it; `scripts/run` does that on Debian"
} else {
    "Update the graphics driver, and start Seamscope again"
};

pub fn alert(message: &str) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("Seamscope")
        .set_description(message)
        .show();
}

/// Opens the window. If its graphics device is lost, the window is opened again with the same state.
pub fn run(launch: Launch) -> Result<()> {
    let path = Settings::path();
    let settings = path.as_deref().map(Settings::load).unwrap_or_default();
    let mut saved_state = open(options(&settings)?, |creation| App::new(creation, launch, settings, path.clone()))?;
    for losses in 1.. {
        let Some(mut state) = saved_state else { break };
        let verdict = verdict_in_words(&state);
        let given_up = |why: &dyn std::fmt::Display| {
            Error::Graphics(format!("the graphics device was lost, and {why}. No file was changed.{verdict}"))
        };
        if losses > MAX_LOSSES {
            return Err(given_up(&"it was lost again each time the window was reopened. Update the graphics driver"));
        }
        state.tell(Some(Severity::Warning), AFTER_A_LOSS);
        // A driver takes a moment to reset.
        std::thread::sleep(Duration::from_secs(1));
        saved_state = reopen(state, path.as_deref(), losses).map_err(|error| given_up(&error))?;
    }
    Ok(())
}

/// Opens a new window with the state of one whose device was lost. It tries twice, because after a panic in a frame the
/// event loop spends one run on the old window's last events and opens no window.
fn reopen(state: State, path: Option<&Path>, losses: u32) -> Result<Option<State>> {
    let (settings, unused) = (state.settings.clone(), Cell::new(Some(state)));
    for _ in 0..2 {
        let resume = |creation: &eframe::CreationContext| {
            App::with_state(creation, unused.take().unwrap_or_default(), path.map(Path::to_owned), losses)
        };
        let saved_state = open(options(&settings)?, resume)?;
        let Some(state) = unused.take() else { return Ok(saved_state) };
        unused.set(Some(state));
    }
    Err(Error::Graphics("the window could not be opened again".into()))
}

fn verdict_in_words(state: &State) -> String {
    let (Some(asset), Some(diagnosis)) = (state.asset(), state.diagnosis()) else { return String::new() };
    let messages: Vec<&str> = diagnosis.problems().map(|finding| finding.message.as_str()).collect();
    let found = if messages.is_empty() { "No problems found.".into() } else { messages.join(" ") };
    format!(" The verdict on {}: {found}", file_name(&asset.path))
}

fn options(settings: &Settings) -> Result<eframe::NativeOptions> {
    let (icon, _) = crate::formats::image::read(&examples::ICON.source()).in_file("icon".as_ref())?;
    let viewport = egui::ViewportBuilder::default()
        .with_title("Seamscope")
        .with_app_id("seamscope")
        .with_icon(egui::IconData { rgba: icon.bytes().into(), width: icon.width as u32, height: icon.height as u32 })
        .with_inner_size(settings.window_size)
        .with_min_inner_size(SMALLEST_WINDOW)
        .with_maximized(settings.maximized)
        .with_drag_and_drop(true);
    let mut options = eframe::NativeOptions { viewport, event_loop_builder: prefer_x11(), ..Default::default() };
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        setup.device_descriptor = Arc::new(adapters::descriptor);
        setup.native_adapter_selector = Some(Arc::new(adapters::for_window));
    }
    Ok(options)
}

/// Runs one window. Returns its state if it closed because its device was lost.
fn open(
    options: eframe::NativeOptions,
    make: impl FnOnce(&eframe::CreationContext) -> Result<App>,
) -> Result<Option<State>> {
    let after_a_loss: Rc<Cell<Option<State>>> = Rc::default();
    let create = |creation: &eframe::CreationContext| {
        let mut app = make(creation)?;
        app.after_a_loss = after_a_loss.clone();
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    // Some failures of the window system and of a lost device reach us only as panics in those libraries.
    let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        eframe::run_native("Seamscope", options, Box::new(create))
    }));
    if let Some(state) = after_a_loss.take() {
        return Ok(Some(state));
    }
    match ended {
        Ok(Ok(())) => Ok(None),
        Ok(Err(eframe::Error::Wgpu(WgpuError::CustomNativeAdapterSelectionError(message)))) => {
            Err(Error::Graphics(message))
        }
        Ok(Err(eframe::Error::Wgpu(error))) => Err(Error::Graphics(adapters::complaint(&[error.to_string()]))),
        Ok(Err(eframe::Error::WinitEventLoop(_))) => Err(Error::Graphics(NO_DISPLAY.into())),
        Ok(Err(error)) => Err(Error::Graphics(format!("the window cannot be opened: {error}"))),
        Err(_) => Err(Error::Graphics(format!("the window stopped unexpectedly. {AFTER_A_STOP}"))),
    }
}

/// winit delivers no dropped files on Wayland, so X11 is used where there is one. `SEAMSCOPE_WAYLAND=1` opts out.
fn prefer_x11() -> Option<eframe::EventLoopBuilderHook> {
    #[cfg(target_os = "linux")]
    if std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty())
        && std::env::var_os("SEAMSCOPE_WAYLAND").is_none()
    {
        return Some(Box::new(|builder| {
            winit::platform::x11::EventLoopBuilderExtX11::with_x11(builder);
        }));
    }
    None
}
