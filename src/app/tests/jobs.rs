//! Tests of results that come late, work that fails, and saves that must not be lost.

use super::*;
use crate::app::jobs::Kind;
use crate::app::same::Same;
use crate::support::error::Error;

impl Window {
    /// Makes all later jobs wait until the test runs them.
    pub(super) fn hold_jobs(&mut self) {
        self.app().jobs.held = Some(Vec::new());
    }

    pub(super) fn held(&mut self) -> &mut Vec<HeldJob> {
        self.app().jobs.held.as_mut().unwrap()
    }

    /// Runs the held jobs of one kind to their ends. Their results wait for the next frame.
    fn finish(&mut self, kind: Kind) {
        let jobs = Vec::from_iter(self.held().extract_if(.., |(held_kind, _)| *held_kind == kind));
        assert!(!jobs.is_empty(), "no {kind:?} job was started");
        jobs.into_iter().for_each(|(_, job)| job());
    }

    pub(super) fn release_jobs(&mut self) {
        self.app().jobs.held.take().unwrap().into_iter().for_each(|(_, job)| job());
        self.settle();
    }

    pub(super) fn to_save(&self) -> Purpose {
        Purpose::Export(Same::of(&self.state().repair.as_ref().unwrap().plan))
    }

    fn has_sent(&self, command: &egui::ViewportCommand) -> bool {
        self.0.output().viewport_output.values().any(|output| output.commands.contains(command))
    }
}

pub(super) fn chosen(purpose: Purpose, path: PathBuf) -> Command {
    Command::Chosen { purpose, paths: vec![path], replace: false }
}

pub(super) fn target_with(green: Green) -> Command {
    Command::SetTarget(crate::shading::engines::EngineProfile::default().with_stated_green(green))
}

fn with_a_fix(folder: &Path) -> Window {
    let mut window = Window::new(&crate_files(folder, Green::Down));
    window.click("Fix");
    window
}

#[test]
fn a_fix_does_not_survive_a_switch_to_a_target_that_is_diagnosed_already() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&crate_files(folder.path(), Green::Down));
    for green in [Green::Down, Green::Up] {
        window.apply(target_with(green));
        window.settle();
    }
    window.hold_jobs();
    window.apply(Command::Fix(crate::fix::FixOptions { dither: true, ..Default::default() }));
    window.finish(Kind::Fix);
    window.apply(target_with(Green::Down));
    window.release_jobs();
    assert!(window.state().repair.is_none() && window.problems().is_empty());
}

#[test]
fn a_result_for_an_older_document_does_not_land_on_the_newer() {
    let folder = tempfile::tempdir().unwrap();
    let [mesh, map] = crate_files(folder.path(), Green::Up);
    let mut window = Window::new(&[mesh.clone(), map.clone()]);
    window.hold_jobs();
    std::fs::write(&mesh, crate::testing::obj_of(&Model::from(shapes::drum(8, false)).mesh())).unwrap();
    window.app().reload_if_changed();
    window.apply(chosen(Purpose::Reference, map));
    window.finish(Kind::Reload);
    window.finish(Kind::Reference);
    window.release_jobs();
    assert!(window.says("32 triangles") && window.state().subject.reference.is_none());
}

#[test]
fn a_folder_gets_the_fix_that_it_was_chosen_for() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = with_a_fix(folder.path());
    let asked = window.to_save();
    window.apply(Command::OpenLesson(&LESSONS[1]));
    window.settle();
    window.apply(chosen(asked, folder.path().join("out")));
    window.settle();
    assert!(window.says("Saved bake_fixed.png"));
}

#[test]
fn neither_a_screenshot_nor_a_second_save_nor_another_asset_cancels_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let (mut window, path) = (with_a_fix(folder.path()), |name: &str| folder.path().join(name));
    window.hold_jobs();
    ["first", "second"].into_iter().for_each(|name| window.apply(chosen(window.to_save(), path(name))));
    window.apply(chosen(Purpose::Screenshot, path("shot.png")));
    window.apply(Command::OpenLesson(&LESSONS[1]));
    window.finish(Kind::Open);
    window.0.run_steps(2);
    window.release_jobs();
    assert!(["first/bake_fixed.png", "second/bake_fixed.png", "shot.png"].into_iter().all(|name| path(name).exists()));
}

#[test]
fn quitting_waits_for_a_save_and_stays_if_that_fails() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = with_a_fix(folder.path());
    for (target, closes) in [("model.obj", false), ("out", true)] {
        window.hold_jobs();
        window.apply(chosen(window.to_save(), folder.path().join(target)));
        let root = window.0.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
        root.events.push(egui::ViewportEvent::Close);
        window.0.step();
        assert!(window.has_sent(&egui::ViewportCommand::CancelClose));
        window.0.input_mut().viewports.values_mut().for_each(|viewport| viewport.events.clear());
        window.0.run_steps(2);
        assert!(window.says("closes when the save is done"));
        window.finish(Kind::Save);
        window.0.step();
        assert_eq!(window.has_sent(&egui::ViewportCommand::Close), closes, "{target}");
        window.release_jobs();
    }
    window.apply(chosen(window.to_save(), folder.path().join("last")));
    drop(window);
    assert!(folder.path().join("last/bake_fixed.png").exists());
}

#[test]
fn a_model_that_cannot_be_drawn_still_gets_its_verdict() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::new(&[]));
    let (whole, mut small) = (window.app().cache.clone(), window.app().cache.gpu.clone());
    small.most_bytes = 10;
    window.app().cache = GpuCache::new(small);
    window.drop_files(&crate_files(folder.path(), Green::Down));
    assert!(window.says("The model cannot be drawn") && window.says("Green channel is inverted"));
    assert!(window.state().shown.panes.is_empty() && !window.says("Measuring…"));
    window.app().cache = whole;
    window.click("Draw again");
    assert!(!window.state().shown.panes.is_empty() && !window.says("cannot be drawn"));
}

#[test]
fn a_diagnosis_that_fails_says_why_and_can_be_tried_again() {
    let mut window = Window::new(&[]);
    window.apply(target_with(Green::Down));
    let app = window.app();
    app.jobs.start(Kind::Diagnose, &app.state, |_| Err(Error::Usage("Memory has run out".into())));
    window.settle();
    assert!(window.says("Memory has run out") && !window.says("Measuring…"));
    window.click("Try again");
    assert_eq!(window.problems(), [Code::GreenFlipped]);
}

#[test]
fn an_error_of_the_device_is_told_and_a_lost_one_hands_the_verdict_to_the_next_window() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&crate_files(folder.path(), Green::Down));
    let (gpu, saved_state) = (window.app().cache.gpu.clone(), window.app().after_a_loss.clone());
    gpu.texture(glam::UVec2::ZERO, wgpu::TextureFormat::R8Unorm, wgpu::TextureUsages::COPY_DST, 1, 1);
    window.settle();
    assert!(window.says("The graphics device reported an error") && window.says("Green channel is inverted"));

    let verdict = window.state().diagnosis().unwrap().clone();
    gpu.device.destroy();
    drop(gpu.device.poll(wgpu::PollType::wait_indefinitely()));
    window.0.step();
    assert!(window.has_sent(&egui::ViewportCommand::Close));
    drop(window);
    let next = Window::of(|creation| App::with_state(creation, saved_state.take().unwrap(), None, 1));
    assert!(Arc::ptr_eq(next.state().diagnosis().unwrap(), &verdict));
    assert!(next.state().shown.panes.len() == 1 && next.says("Close-up: Current; Fixed"));
}
