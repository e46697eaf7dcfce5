//! Opens the real window.

use std::sync::{Arc, OnceLock};

use eframe::egui_wgpu::{WgpuError, WgpuSetup};

use super::App;
use super::settings::{SMALLEST_WINDOW, Settings};
use crate::document::{Launch, examples};
use crate::render::{Gpu, adapters};
use crate::support::error::{Error, InFile, Result};

const NO_DISPLAY: &str = "there is no display to open a window on. Start Seamscope from a desktop session, or use `seamscope check` and `seamscope render`, which need none";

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

pub fn run(launch: Launch) -> Result<()> {
    let path = Settings::path();
    let settings = path.as_deref().map(Settings::load).unwrap_or_default();
    let (icon, _) = crate::files::image::read(&examples::ICON.source()).in_file("icon".as_ref())?;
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

    let gpu: Arc<OnceLock<Gpu>> = Arc::default();
    let create = |creation: &eframe::CreationContext| {
        let app = App::new(creation, launch, settings, path)?;
        gpu.get_or_init(|| app.cache.gpu.clone());
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    // Some failures of the window system and of a lost device reach us only as panics in those libraries.
    let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        eframe::run_native("Seamscope", options, Box::new(create))
    }));
    gpu.get().map_or(Ok(()), Gpu::status)?;
    match ended {
        Ok(Ok(())) => Ok(()),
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
