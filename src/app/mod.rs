//! The window. Panels read the state and emit commands, one function applies them, and workers do the rest.

mod apply;
mod catalogue;
mod close_ups;
mod command;
mod dialogs;
mod events;
mod examples;
mod jobs;
mod launch;
mod moves;
mod navigation;
mod opened;
mod opening;
mod panels;
mod picker;
mod question;
mod schedule;
mod settings;
mod state;
mod tasks;
mod theme;
mod verdicts;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

pub use launch::{alert, run};

use crate::document::Launch;
use crate::render::{Gpu, GpuCache, adapters, palette};
use crate::shading::engines::Reader;
use crate::support::error::{Error, Result};
use command::Command;
use jobs::{Jobs, Kind};
use state::State;

const FLIGHT_SECONDS: f64 = 0.35;

/// The application, as eframe runs it.
pub struct App {
    state: State,
    panels: panels::Panels,
    cache: Arc<GpuCache>,
    render: eframe::egui_wgpu::RenderState,
    jobs: Jobs,
    schedule: schedule::Schedule,
    watch: watch::Watch,
    context: egui::Context,
    /// Where the settings are kept, and what was last written there.
    saved_settings: Option<(PathBuf, settings::Settings)>,
    /// The demo has been opened in place of a first file that failed.
    has_fallen_back: bool,
    /// What the camera was last fitted for.
    fitted_for: Option<(glam::UVec2, usize, usize)>,
}

impl App {
    pub(crate) fn new(
        creation: &eframe::CreationContext,
        launch: Launch,
        settings: settings::Settings,
        path: Option<PathBuf>,
    ) -> Result<Self> {
        let render = creation.wgpu_render_state.clone().ok_or_else(|| Error::Graphics(adapters::complaint(&[])))?;
        let (context, cache) =
            (creation.egui_ctx.clone(), GpuCache::new(Gpu::adopt(render.device.clone(), render.queue.clone())));
        theme::install(&context);
        theme::choose(&context, settings.theme);
        let readers = launch.readers.clone().unwrap_or_else(|| vec![Reader::default()]);
        let mut state = State { readers, settings: settings.clone(), ..State::default() };
        state.look.compare = crate::picture::compare_for(state.readers.len());
        let mut app = Self {
            state,
            panels: panels::Panels::new(&cache, &render),
            cache,
            render,
            jobs: Jobs::new(context.clone()),
            schedule: Default::default(),
            watch: watch::Watch::new(context.clone()),
            context,
            saved_settings: path.map(|path| (path, settings)),
            has_fallen_back: false,
            fitted_for: None,
        };
        if launch.files.is_empty() && launch.request.maps.is_empty() {
            app.open_lesson(&examples::LESSONS[0], launch.readers.is_none());
        } else {
            app.open_files(launch.files, launch.request);
        }
        Ok(app)
    }

    /// Whether all background work has ended and the camera is at rest.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_idle(&self) -> bool {
        self.jobs.are_idle() && self.state.flight.is_none()
    }

    /// Whether the model is on screen, whether its verdict is, and how many meshes and overlays have been uploaded.
    #[cfg(feature = "bench")]
    pub fn milestones(&self) -> (bool, bool, usize) {
        (!self.state.shown.panes.is_empty(), self.state.diagnosis().is_some(), self.cache.geometry_uploads())
    }

    /// Whether the model on screen is from this file.
    #[cfg(feature = "bench")]
    pub fn shows(&self, mesh: &std::path::Path) -> bool {
        self.state.shown.panes.first().is_some_and(|pane| pane.source.path == mesh)
    }

    fn move_camera(&mut self, now: f64) {
        let state = &mut self.state;
        if let Some(flight) = &state.flight {
            let t = ((now - flight.started) / FLIGHT_SECONDS).clamp(0.0, 1.0) as f32;
            state.camera = if t < 1.0 { flight.from.towards(flight.to, t * t * (3.0 - 2.0 * t)) } else { flight.to };
            state.flight.take_if(|_| t >= 1.0);
            self.context.request_repaint();
        } else if let Some(frame) = state.frame(state.viewport_size).filter(|_| state.viewport_size.min_element() > 0) {
            let layout = (frame.cells()[0].size, Arc::as_ptr(&frame.panes[0].asset.geometry).addr(), frame.panes.len());
            if self.fitted_for.replace(layout) != Some(layout) && state.follows_layout {
                state.camera = state.fitted(state.camera);
            }
        }
    }

    /// Writes the settings once they have changed, on a worker.
    fn keep_settings(&mut self) {
        let (size, maximized) = self.context.input(|input| {
            (
                input.viewport_rect().size() * input.pixels_per_point
                    / input.viewport().native_pixels_per_point.unwrap_or(1.0),
                input.viewport().maximized,
            )
        });
        let settings = &mut self.state.settings;
        settings.maximized = maximized.unwrap_or(false);
        if !settings.maximized {
            settings.window_size = size.round().into();
        }
        if let Some((path, saved)) =
            self.saved_settings.as_mut().filter(|(_, saved)| saved != settings && !self.jobs.is_running(Kind::Settings))
        {
            *saved = settings.clone();
            let (path, settings) = (path.clone(), settings.clone());
            // A settings folder that cannot be written is no reason to interrupt anyone's work.
            self.jobs.start(Kind::Settings, move |_| settings.save(&path).or(Ok(())));
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        if self.cache.gpu.status().is_err() {
            return self.apply(Command::Quit);
        }
        while let Some(event) = self.jobs.next_event() {
            self.receive(event);
        }
        if !self.jobs.is_running(Kind::Open) && !self.jobs.is_running(Kind::Reload) && self.watch.is_time_to_look() {
            self.reload_if_changed();
        }
        self.state.look.pixels_per_point = ui.pixels_per_point();
        self.state.look.background =
            if ui.visuals().dark_mode { palette::DARK_BACKGROUND } else { palette::LIGHT_BACKGROUND };
        self.move_camera(ui.input(|input| input.time));

        let mut commands = Vec::new();
        let status = panels::Status {
            job: self.jobs.foremost(),
            is_watching: self.watch.is_active(),
            drop_target: self.selected_material(),
        };
        let size = self.panels.show(ui, &self.state, &status, &mut commands);
        if self.state.dialog.is_none() && !self.context.text_edit_focused() {
            commands.extend(ui.input(|input| command::pressed(input, self.state.camera.is_walking)));
        }
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        commands.extend((!dropped.is_empty()).then(|| Command::open(dropped)));
        if std::mem::replace(&mut self.state.viewport_size, size) != size || !commands.is_empty() {
            self.context.request_repaint();
        }
        commands.into_iter().for_each(|command| self.apply(command));
        self.schedule();
        self.keep_settings();
    }

    fn on_exit(&mut self) {
        if let Some((path, _)) = &self.saved_settings {
            // The program is ending, and has nowhere to report a failure.
            let _ = self.state.settings.save(path);
        }
    }
}

#[cfg(test)]
mod tests;
