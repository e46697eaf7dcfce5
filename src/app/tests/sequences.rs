//! Seeded sequences of drops, switches, fixes, saves and cancels, with the jobs ending in any order.

use fastrand::Rng;

use super::jobs::chosen;
use super::*;
use crate::app::jobs::Kind;
use crate::model::asset::Source;
use crate::model::raster::Raster;
use crate::shading::engines::{Engine, EngineProfile};

const SEEDS: u64 = 8;
const STEPS: usize = 260;

struct Run {
    window: Window,
    random: Rng,
    folder: tempfile::TempDir,
    /// Each asset's mesh and map.
    assets: Vec<[PathBuf; 2]>,
    /// Save dialogs that have been opened, and may be answered long after.
    questions: Vec<(Purpose, Arc<Raster>)>,
    /// Each folder that was chosen, with the map that belongs in it. That is the map of the fix that was on screen when
    /// the dialog was opened.
    saves: Vec<(PathBuf, Arc<Raster>)>,
    has_cancelled_a_save: bool,
}

impl Run {
    fn new(seed: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let parts = [
            shapes::cross_box(false),
            shapes::ball(2, false, 1).bumpy(8.0, 0.2, 1),
            shapes::cross_box(false).bumpy(8.0, 0.1, 2),
        ];
        let save = |((part, green), name): ((crate::testing::Part, Green), &str)| {
            let asset_folder = folder.path().join("assets").join(name);
            std::fs::create_dir_all(&asset_folder).unwrap();
            saved(&Model::from(part).baked(128, ShadingSettings::default().with_green(green)), &asset_folder)
        };
        let assets =
            Vec::from_iter(parts.into_iter().zip([Green::Down, Green::Down, Green::Up]).zip(["a", "b", "c"]).map(save));
        let mut window = Window::new(&assets[0]);
        window.hold_jobs();
        Self {
            window,
            random: Rng::with_seed(seed),
            folder,
            assets,
            questions: Vec::new(),
            saves: Vec::new(),
            has_cancelled_a_save: false,
        }
    }

    fn step(&mut self) {
        match self.random.u8(..10) {
            0..4 => self.finish_a_job(),
            4..7 => self.window.0.step(),
            _ => self.act(),
        }
        self.assert_all_belongs_together();
    }

    fn finish_a_job(&mut self) {
        for _ in 0..self.random.usize(1..4).min(self.window.held().len()) {
            let number = self.random.usize(..self.window.held().len());
            self.window.held().remove(number).1();
        }
    }

    fn act(&mut self) {
        let asset = self.assets[self.random.usize(..self.assets.len())].clone();
        let engine = Engine::named(["unreal", "blender"][self.random.usize(..2)]).unwrap();
        let command = match self.random.u8(..32) {
            0 | 1 => Command::open(asset.into()),
            2 => [Command::open(vec![self.folder.path().join("assets")]), Command::OpenListed(self.random.usize(..4))]
                [self.random.usize(..2)]
            .clone(),
            3 => Command::Reload,
            4 => [Command::FlipGreen, super::jobs::target_with(Green::Up)][self.random.usize(..2)].clone(),
            5 => Command::SetTarget(EngineProfile::of(engine)),
            6 => Command::SetTangentSpace(TangentSpace::ALL[self.random.usize(..TangentSpace::ALL.len())]),
            7 => Command::SelectPane(self.random.usize(..4)),
            8 => [Command::NextCompare, Command::AddPane, Command::RemovePane][self.random.usize(..3)].clone(),
            9 => [Command::ToggleFlicker, Command::StepSeam(1), Command::Leave, Command::ToggleUv]
                [self.random.usize(..4)]
            .clone(),
            10 => [chosen(Purpose::Reference, asset[1].clone()), Command::DropReference, Command::Undo]
                [self.random.usize(..3)]
            .clone(),
            11 => chosen(Purpose::Screenshot, self.folder.path().join(format!("{}.png", self.random.u64(..)))),
            12 => Command::Cancel([Kind::Open, Kind::Fix, Kind::Save][self.random.usize(..3)]),
            13..22 => Command::Fix(Default::default()),
            _ => return self.ask_or_answer(),
        };
        self.has_cancelled_a_save |= command == Command::Cancel(Kind::Save);
        self.window.apply(command);
    }

    fn ask_or_answer(&mut self) {
        let on_screen =
            self.window.state().repair.as_ref().map(|repair| repair.after.document.asset.maps[0].raster.clone());
        self.questions.extend(on_screen.map(|map| (self.window.to_save(), map)));
        if self.questions.is_empty() || self.random.bool() {
            return;
        }
        let (question, previewed) = self.questions.remove(self.random.usize(..self.questions.len()));
        let target = self.folder.path().join(format!("save{}", self.saves.len()));
        self.saves.push((target.clone(), previewed));
        self.window.apply(chosen(question, target));
    }

    fn assert_all_belongs_together(&self) {
        let state = self.window.state();
        let (asset, shading) = (state.asset().unwrap(), state.target_profile().shading);
        assert!(state.shown.panes.iter().all(|pane| pane.source.path == asset.path));
        assert!(state.subject.reference.iter().all(|reference| Arc::ptr_eq(&reference.geometry, &asset.geometry)));
        let baked = if asset.path.parent().unwrap().ends_with("c") { Green::Up } else { Green::Down };
        let has_wrong_green =
            |diagnosis: &Diagnosis| diagnosis.problems().any(|finding| finding.code == Code::GreenFlipped);
        if let Some(diagnosis) = state.diagnosis() {
            assert_eq!(diagnosis.shading, shading.resolved(false));
            assert_eq!(has_wrong_green(diagnosis), !asset.maps.is_empty() && shading.green != baked);
        }
        if let Some(repair) = &state.repair {
            assert!(repair.after.document.asset.path == asset.path && !has_wrong_green(&repair.after.diagnosis));
            assert_eq!(repair.after.diagnosis.shading, shading.resolved(false));
        }
    }

    /// Returns how many saves were written.
    fn end(mut self) -> usize {
        self.window.release_jobs();
        self.assert_all_belongs_together();
        let state = self.window.state();
        assert!(state.diagnosis().is_some() && self.window.0.state().jobs.failures().is_empty());
        let (order, shown) = (state.pane_order().unwrap(), &state.shown.panes);
        assert!(order.panes.len() == shown.len() && state.shown.figures.len() == shown.len());
        for ((asset, profile, _), pane) in order.panes.iter().zip(shown) {
            assert!(
                Arc::ptr_eq(&asset.0, &pane.source)
                    && profile.shading.resolved(pane.asset.mesh().has_tangents()) == pane.surface.shading
            );
        }
        let mut count = 0;
        for (target, expected) in &self.saves {
            let written = crate::formats::image::read(&Source::File(target.join("bake_fixed.png")))
                .ok()
                .map(|(raster, _)| raster);
            assert!(written.as_ref().map_or(self.has_cancelled_a_save, |written| *written == **expected));
            count += usize::from(written.is_some());
        }
        count
    }
}

#[test]
fn what_is_shown_and_saved_belongs_to_the_current_asset_and_shading_settings() {
    let run = |seed: u64| {
        let mut run = Run::new(seed);
        (0..STEPS).for_each(|_| run.step());
        run.end()
    };
    let written: usize = (0..SEEDS).map(run).sum();
    assert!(written >= 5, "{written} saves were written");
}
