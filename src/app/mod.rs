//! The window. Panels read the state and emit commands, one function applies them, and workers do the rest.

mod adopt;
mod apply;
mod catalogue;
mod close_ups;
mod command;
mod dialogs;
mod events;
mod examples;
mod fixing;
mod inspecting;
mod jobs;
mod launch;
mod navigation;
mod opened;
mod opening;
mod panels;
mod picker;
mod posing;
mod question;
mod same;
mod saving;
mod schedule;
mod settings;
mod sharing;
mod state;
mod target;
mod tasks;
mod theme;
mod verdicts;
mod versions;
mod watch;

use std::cell::Cell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub use launch::{alert, run};

use crate::diagnosis::Severity;
use crate::open::Launch;
use crate::render::{Exposure, Gpu, GpuCache, PaneLayout, Turns, View, adapters};
use crate::support::choice::Choice;
use crate::support::error::{Error, Result};
use command::Command;
use jobs::{Jobs, Kind};
use question::Purpose;
use settings::Settings;
use state::{PaneProfiles, State};

/// The application, as eframe runs it.
pub struct App {
    state: State,
    panels: panels::Panels,
    cache: Arc<GpuCache>,
    render: eframe::egui_wgpu::RenderState,
    turns: Arc<Turns>,
    jobs: Jobs,
    watch: watch::Watch,
    context: egui::Context,
    /// Where the settings are kept, and what was last written there.
    saved_settings: Option<(PathBuf, Settings)>,
    /// Whether the demo has been opened in place of a first file that failed to open.
    has_fallen_back: bool,
    /// The pane layout and the address of the mesh that the camera was last fitted to.
    fitted_for: Option<(PaneLayout, usize)>,
    /// A file dialog to open at the end of this frame, when its parent window is at hand.
    dialog_to_open: Option<Purpose>,
    /// Whether the window should close as soon as its files have been written.
    is_quitting: bool,
    /// Where the state is left if the device is lost, for the next window to take up.
    after_a_loss: Rc<Cell<Option<State>>>,
}

impl App {
    pub(crate) fn new(
        creation: &eframe::CreationContext,
        launch: Launch,
        settings: Settings,
        path: Option<PathBuf>,
    ) -> Result<Self> {
        let mut state = State { settings, ..State::default() };
        if let Some(profiles) = &launch.profiles {
            state.profiles = PaneProfiles::chosen(profiles.iter().copied());
            state.given_target = Some(profiles[0]);
            state.set_compare(crate::render::picture::compare_for(profiles.len()));
        }
        (state.visit.point_to_inspect, state.posing) = (launch.at, posing::Posing::of(launch.pose));
        state.viewport.view_to_start_in = launch.view.and_then(View::named);
        let mut app = Self::with_state(creation, state, path, 0)?;
        if launch.files.is_empty() && launch.request.maps.is_empty() {
            app.open_lesson(&examples::LESSONS[0], launch.profiles.is_none());
        } else {
            app.open_files(launch.files, launch.request);
        }
        Ok(app)
    }

    /// Creates the application from an existing state. `losses` is the number of graphics devices lost so far. A lack
    /// of memory may be the cause, so each loss halves the width and height of the textures.
    fn with_state(
        creation: &eframe::CreationContext,
        state: State,
        path: Option<PathBuf>,
        losses: u32,
    ) -> Result<Self> {
        let render = creation.wgpu_render_state.clone().ok_or_else(|| Error::Graphics(adapters::complaint(&[])))?;
        let (context, waker) = (creation.egui_ctx.clone(), creation.egui_ctx.clone());
        let turns = Arc::new(Turns::new(move || waker.request_repaint()));
        let mut gpu = Gpu::of_window(render.device.clone(), render.queue.clone(), turns.clone());
        gpu.texture_budget >>= 2 * losses;
        let cache = GpuCache::new(gpu);
        theme::install(&context);
        theme::choose(&context, state.settings.theme);
        // egui would turn every scroll with Shift into a sideways one, and a trackpad could then pan only sideways.
        context.options_mut(|options| options.input_options.horizontal_scroll_modifier = egui::Modifiers::NONE);
        let mut app = Self {
            saved_settings: path.map(|path| (path, state.settings.clone())),
            state,
            panels: panels::Panels::new(&cache, &render),
            cache,
            render,
            turns,
            jobs: Jobs::new(context.clone()),
            watch: watch::Watch::new(context.clone()),
            context,
            has_fallen_back: false,
            fitted_for: None,
            dialog_to_open: None,
            is_quitting: false,
            after_a_loss: Rc::default(),
        };
        app.follow_the_document();
        Ok(app)
    }

    /// Whether all background work has ended and the camera is at rest.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_idle(&self) -> bool {
        let posing = &self.state.posing;
        self.jobs.are_idle()
            && self.state.viewport.flight.is_none()
            && !posing.is_moving
            && posing.spot_to_visit.is_none()
    }

    /// Returns whether the model is on screen, whether its verdict is on screen, and how many meshes and overlays have
    /// been uploaded.
    #[cfg(feature = "bench")]
    pub fn milestones(&self) -> (bool, bool, usize) {
        let has_verdict = self.state.diagnosis().is_some() && !self.awaits_the_model();
        (!self.state.shown.panes.is_empty(), has_verdict, self.cache.geometry_uploads())
    }

    /// Whether the model on screen is from this file.
    #[cfg(feature = "bench")]
    pub fn shows(&self, mesh: &std::path::Path) -> bool {
        self.state.shown.panes.first().is_some_and(|pane| pane.source.path == mesh)
    }

    /// Whether the model's first panes are still being prepared. The verdict is held back until they are on screen.
    fn awaits_the_model(&self) -> bool {
        self.state.shown.panes.is_empty() && self.jobs.is_running(Kind::Panes)
    }

    fn update_the_look(&mut self, ui: &egui::Ui) {
        let (state, now) = (&mut self.state, ui.input(|input| input.time));
        let look = &mut state.viewport.look;
        let exposure = if look.needs_paint() { state.subject.exposure } else { Exposure::default() };
        (look.pixels_per_point, look.background) = (ui.pixels_per_point(), exposure.backdrop(ui.visuals().dark_mode));
        if let Some(flicker) = &mut state.visit.flicker {
            self.context.request_repaint_after(Duration::from_secs_f64(flicker.go_on(look, now)));
        }
        if state.viewport.flight.is_some() {
            state.viewport.fly_on(now);
            self.context.request_repaint();
        } else if let Some(frame) = state.frame(state.viewport.size).filter(|frame| frame.size.min_element() > 0) {
            let layout =
                (PaneLayout { wipe: 0.0, ..frame.layout() }, Arc::as_ptr(&frame.panes[0].unposed[0].geometry).addr());
            if self.fitted_for.replace(layout) != Some(layout) && state.viewport.follows_layout {
                state.viewport.camera = state.fitted(state.viewport.camera, state.look());
            }
        } else {
            self.fitted_for = None;
        }
    }

    /// Writes the settings once they have changed, on a worker.
    fn keep_settings(&mut self) {
        let (size, maximized) = self.context.input(|input| {
            let scale = input.pixels_per_point / input.viewport().native_pixels_per_point.unwrap_or(1.0);
            (input.viewport_rect().size() * scale, input.viewport().maximized)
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
            self.jobs.start(Kind::Settings, &self.state, move |_| settings.save(&path).or(Ok(())));
        }
    }
}

impl eframe::App for App {
    /// Receives the jobs' events and starts new jobs. This also runs while the window is hidden.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        if self.cache.gpu.is_lost() {
            return context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
        if let Some(error) = self.cache.gpu.take_error() {
            let text = format!(
                "The graphics device reported an error ({error}). The picture may be incomplete; the findings do not depend on it."
            );
            self.state.tell(Some(Severity::Warning), text);
        }
        self.turns.give();
        while let Some(event) = self.jobs.next_event(&self.state) {
            self.receive(event);
        }
        if !self.jobs.is_running(Kind::Open) && !self.jobs.is_running(Kind::Reload) && self.watch.is_time_to_look() {
            self.reload_if_changed();
        }
        self.schedule();
        self.quit_once_all_is_saved();
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut eframe::Frame) {
        // egui panics if it has anything to draw on a lost device.
        if self.cache.gpu.is_lost() {
            return;
        }
        self.update_the_look(ui);
        let mut commands = Vec::new();
        let status = panels::Status {
            job: self.jobs.foremost(),
            failures: self.jobs.failures(),
            awaits_the_model: self.awaits_the_model(),
            is_watching: self.watch.is_active(),
            drop_target: self.selected_material(),
        };
        let size = self.panels.show(ui, &self.state, &status, &mut commands);
        if !self.state.panels.is_asking() && !self.context.text_edit_focused() {
            commands.extend(ui.input(|input| command::pressed(input, self.state.viewport.camera.is_walking)));
        }
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        commands.extend((!dropped.is_empty()).then(|| Command::open(dropped)));
        if std::mem::replace(&mut self.state.viewport.size, size) != size || !commands.is_empty() {
            self.context.request_repaint();
        }
        commands.into_iter().for_each(|command| self.apply(command));
        if let Some(purpose) = self.dialog_to_open.take() {
            dialogs::ask(&mut self.jobs, &mut self.state, purpose, frame);
        }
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

/// Hands the state on to the next window if the device was lost. This also runs when a lost device makes egui panic.
impl Drop for App {
    fn drop(&mut self) {
        self.turns.close_window();
        if self.cache.gpu.is_lost() {
            self.state.forget_the_device();
            self.after_a_loss.set(Some(std::mem::take(&mut self.state)));
        }
    }
}

#[cfg(test)]
mod tests;
