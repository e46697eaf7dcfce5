mod characters;
mod high_poly;
mod inspector;
mod jobs;
mod reloading;
mod saving;
mod scenes;
mod seeing;
mod sequences;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::examples::LESSONS;
use super::jobs::HeldJob;
use super::question::{Dialog, Purpose};
use super::*;
use crate::diagnosis::{Code, Diagnosis};
use crate::render::{Compare, Overlay, View};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::choice::Choice;
use crate::testing::{Model, saved, shapes};

struct Window(Harness<'static, App>);

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> std::result::Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    fn new(files: &[PathBuf]) -> Self {
        let launch = Launch { files: files.into(), ..Launch::default() };
        Self::of(|creation| App::new(creation, launch, Default::default(), None))
    }

    fn of(make: impl FnOnce(&eframe::CreationContext) -> Result<App>) -> Self {
        Self::sized((1280.0, 900.0), make)
    }

    fn sized(size: (f32, f32), make: impl FnOnce(&eframe::CreationContext) -> Result<App>) -> Self {
        let builder = Harness::builder().with_size(size).with_step_dt(0.05).wgpu();
        let mut window = Self(builder.build_eframe(|creation| make(creation).unwrap()));
        window.settle();
        window
    }

    fn app(&mut self) -> &mut App {
        self.0.state_mut()
    }

    fn apply(&mut self, command: Command) {
        self.app().apply(command);
    }

    fn state(&self) -> &State {
        &self.0.state().state
    }

    /// Runs frames until `reached` holds. The time limit is only there to end a hang.
    fn until(&mut self, reached: impl Fn(&App) -> bool) {
        let start = Instant::now();
        while {
            self.0.run_steps(3);
            !reached(self.0.state())
        } {
            assert!(start.elapsed() < Duration::from_secs(120), "the window never got there");
            std::thread::sleep(Duration::from_millis(15));
        }
    }

    fn settle(&mut self) {
        self.until(App::is_idle);
        self.0.run_steps(3);
        self.until(App::is_idle);
    }

    fn click(&mut self, label: &str) {
        self.0
            .query_all_by_label(label)
            .next()
            .or_else(|| self.0.query_all_by_label_contains(label).next())
            .unwrap_or_else(|| panic!("no “{label}”"))
            .click_accesskit();
        self.settle();
    }

    fn press(&mut self, key: Key) {
        self.0.key_press(key);
        self.settle();
    }

    fn drop_files(&mut self, files: &[PathBuf]) {
        files.iter().for_each(|file| self.0.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(file.clone()))));
        self.settle();
    }

    fn drag(&mut self, from: Pos2, by: egui::Vec2, button: PointerButton, modifiers: Modifiers) {
        let press = |pos: Pos2, pressed: bool| egui::Event::PointerButton { pos, button, pressed, modifiers };
        let steps = [
            egui::Event::PointerMoved(from),
            press(from, true),
            egui::Event::PointerMoved(from + by / 2.0),
            egui::Event::PointerMoved(from + by),
            press(from + by, false),
        ];
        steps.into_iter().for_each(|event| self.0.event_modifiers(event, modifiers));
        self.settle();
    }

    fn click_at(&mut self, at: Pos2) {
        self.0.hover_at(at);
        self.0.run_steps(2);
        self.drag(at, egui::Vec2::ZERO, PointerButton::Primary, Modifiers::NONE);
    }

    fn open_tab(&mut self, label: &str) {
        self.click("More");
        self.click(label);
    }

    fn says(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn centre_of(&self, label: &str) -> Pos2 {
        self.0.get_by_label(label).rect().center()
    }

    fn problems(&self) -> Vec<Code> {
        self.state().diagnosis().unwrap().problems().map(|finding| finding.code).collect()
    }
}

fn crate_files(folder: &Path, green: Green) -> [PathBuf; 2] {
    saved(&Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default().with_green(green)), folder)
}

#[test]
fn the_demo_compares_three_methods_and_gives_every_overlay_something() {
    let mut window = Window::new(&[]);
    let seams: Vec<f32> = window.state().shown.figures.iter().map(|figures| figures.seams.unwrap().0).collect();
    assert!(seams[1] > 2.0 * seams[0], "{seams:?}");
    let tangent_spaces = &window.state().subject.tangent_spaces.as_ref().unwrap().rows;
    assert!(
        tangent_spaces.iter().all(|row| row.importance == crate::diagnosis::tangent_spaces::Importance::Plain),
        "{tangent_spaces:?}"
    );
    assert!(window.says("Derivative shading seams") && window.says("No problems found"));
    let uploads = window.0.state().cache.geometry_uploads();
    for (overlay, legend) in [
        ("Show seams", "Mirror line: "),
        ("Tangent splits", "Tangent splits. 0° to"),
        ("Handedness", "Mirrored UVs: "),
        ("Tangent frames", "Tangent, Bitangent, Normal"),
    ] {
        window.click(overlay);
        let of_first_pane = window.state().frame(glam::UVec2::ONE).unwrap().legends(0);
        assert!(window.says(legend) && !format!("{of_first_pane:?}").contains(&format!("{legend}0")), "{legend}");
    }
    window.click("Zebra stripes");
    window.press(Key::Num3);
    assert_eq!(
        (window.state().viewport.look.view, window.state().profile().shading.tangent_space),
        (View::Zebra, TangentSpace::Averaged)
    );
    assert_eq!(window.0.state().cache.geometry_uploads(), uploads);
    window.0.run();
    assert!(!window.0.ctx.has_requested_repaint());
}

#[test]
fn every_example_opens_in_every_comparison() {
    let mut window = Window::new(&[]);
    for lesson in &LESSONS {
        window.click("Examples");
        window.click(lesson.title);
        assert!(
            window.says(lesson.advice) && window.state().shown.panes.len() == lesson.shadings.len(),
            "{}",
            lesson.title
        );
    }
    for (title, code) in [
        ("Flipped faces", Code::FlippedFaces),
        ("Head and body", Code::SplitNormals),
        ("Map that does not tile", Code::DoesNotTile),
        ("DirectX map", Code::GreenFlipped),
    ] {
        window.click("Examples");
        window.click(title);
        assert_eq!(window.problems(), [code]);
    }
    for &compare in Compare::ALL {
        window.click(compare.label());
        assert_eq!(
            window.state().frame(glam::UVec2::splat(600)).unwrap().cells().len(),
            if matches!(compare, Compare::Side | Compare::Wipe) { 2 } else { 1 }
        );
    }
    assert!(window.says("against") && window.says("Angle between the normals"));
    window.click("Side by side");
    (0..3).for_each(|_| window.click("Add a pane"));
    assert_eq!(window.state().shown.panes.len(), 4);
    window.click("Examples");
    window.click("Domes with axis marks");
    assert_eq!(window.state().asset().unwrap().maps[0].name, "domes.png");
}

#[test]
fn dropped_files_open_and_a_bad_one_leaves_the_asset_on_screen() {
    let folder = tempfile::tempdir().unwrap();
    let ([mesh, map], mut window) = (crate_files(folder.path(), Green::Up), Window::new(&[]));
    window.drop_files(std::slice::from_ref(&map));
    assert!(
        window.state().asset().unwrap().is_preview_mesh
            && window.state().panels.uv.is_open
            && window.says("Texel lengths: 100% valid")
    );
    window.drop_files(&[mesh]);
    assert!(window.says("model.obj: 12 triangles") && window.says("bake.png 256×256"));
    std::fs::write(folder.path().join("notes.txt"), "no asset").unwrap();
    window.drop_files(&[folder.path().join("notes.txt")]);
    assert!(
        window.says("notes.txt: is neither a mesh")
            && window.state().shown.panes[0].asset.mesh().triangle_count() == 12
    );
    assert_eq!(window.state().settings.recent[0].len(), 2);
}

#[test]
fn an_image_goes_on_the_selected_material_and_parts_can_be_isolated() {
    let folder = tempfile::tempdir().unwrap();
    let [mesh, map] = crate_files(folder.path(), Green::Up);
    let text = std::fs::read_to_string(&mesh).unwrap();
    let (start, last) = text.trim_end().rsplit_once('\n').unwrap();
    std::fs::write(&mesh, format!("usemtl wood\n{start}\nusemtl iron\n{last}\n")).unwrap();
    let mut window = Window::new(&[mesh]);
    window.click("iron");
    window.drop_files(&[map]);
    let has_map = |name: &str| {
        window.state().asset().unwrap().materials.iter().any(|material| material.name == name && material.map.is_some())
    };
    assert!(has_map("iron") && !has_map("wood"));
    window.click("Isolate iron");
    assert_eq!(window.state().viewport.look.hidden_materials.len(), 1);
    window.click("Show everything");
    assert!(window.state().viewport.look.hidden_materials.is_empty());
}

#[test]
fn a_finding_is_fixed_undone_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&crate_files(folder.path(), Green::Down));
    assert!(window.says("Green channel is inverted") && window.says("Seams would drop from"));
    assert!(window.says("Close-up: Current; Fixed"));
    window.click("Fix");
    assert!(
        window.says("Fixed: Green")
            && window.says("Original shading seams")
            && window.state().viewport.look.compare == Compare::Wipe
    );
    window.drag(window.centre_of("Wipe divider"), vec2(100.0, 0.0), PointerButton::Primary, Modifiers::NONE);
    assert!(window.state().viewport.look.wipe > 0.55);
    window.click("Undo");
    assert!(window.state().repair.is_none() && window.state().viewport.look.compare == Compare::Single);

    window.press(Key::R);
    let out = folder.path().join("fixed");
    for is_second in [false, true] {
        let question = Dialog::Typed { purpose: window.to_save(), suggestion: out.display().to_string() };
        window.app().state.panels.dialog = Some(question);
        window.settle();
        window.click("Save");
        assert_eq!(window.says("Replace the earlier files?"), is_second);
    }
    window.click("Replace");
    assert!(window.says("Saved bake_fixed.png"));
    window.drop_files(&[out.join("bake_fixed.png")]);
    assert_eq!(window.problems(), []);
}

#[test]
fn engines_open_beside_the_target_and_findings_stay_with_the_target() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&crate_files(folder.path(), Green::Up));
    window.open_tab("Engines");
    window.click("Unreal *");
    assert_eq!((window.state().shown.titles[1].as_str(), window.problems()), ("Unreal (approximate)", vec![]));
    window.click("Advanced");
    window.click("Ignore negative scale");
    let ignores = |pane: usize| window.state().profiles.get(pane).shading.nodes.ignores_mirroring;
    assert!(ignores(1) && !ignores(0));
    window.click("Unreal, changed shading seams");
    window.click("Make this the target");
    assert_eq!(window.problems(), [Code::GreenFlipped]);
    window.open_tab("Evidence");
    assert!(window.says("up (OpenGL)"));
}

#[test]
fn the_target_is_asked_for_once_and_remembered() {
    let folder = tempfile::tempdir().unwrap();
    let files = crate_files(folder.path(), Green::Down);
    let mut window = Window::new(&files);
    assert!(window.says("Which engine is this for?") && window.says("OpenGL green is assumed"));
    window.click("Unreal");
    assert!(window.problems().is_empty() && !window.says("Which engine"));
    let (launch, settings) = (Launch { files: files.into(), ..Launch::default() }, window.state().settings.clone());
    let mut next = Window::of(|creation| App::new(creation, launch, settings, None));
    assert!(next.problems().is_empty() && next.says("The target is Unreal") && !next.says("Which engine"));
    next.apply(Command::OpenLesson(&LESSONS[0]));
    next.settle();
    assert_eq!(next.problems(), []);
}

#[test]
fn the_viewport_keeps_most_of_a_small_window() {
    for (width, height) in [(1280.0, 720.0), (960.0, 540.0), (640.0, 360.0)] {
        let mut window =
            Window::sized((width, height), |creation| App::new(creation, Launch::default(), Default::default(), None));
        assert!(window.state().viewport.size.x as f32 > 0.55 * width, "{width}: {}", window.state().viewport.size);
        let before = window.state().viewport.size.x;
        window.press(Key::CloseBracket);
        assert!(window.state().viewport.size.x > before + 200);
    }
}

#[test]
fn a_difference_opens_on_the_most_different_pair_and_either_side_can_be_changed() {
    let mut window = Window::new(&[]);
    let most_different = window.state().subject.tangent_spaces.as_ref().unwrap().rows[0].tangent_space;
    window.click("Difference");
    let tangent_spaces = |window: &Window| {
        Vec::from_iter(window.state().shown.panes.iter().map(|pane| pane.surface.shading.tangent_space))
    };
    assert_eq!(tangent_spaces(&window), [TangentSpace::Mikktspace, most_different]);
    window.click("against");
    window.click("Crytek");
    assert_eq!(tangent_spaces(&window), [TangentSpace::Mikktspace, TangentSpace::Crytek]);
}

#[test]
fn a_row_of_the_compression_table_wipes_against_the_source() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&crate_files(folder.path(), Green::Up));
    window.open_tab("Compression and mips");
    window.click("BC1:");
    let shown = &window.state().shown;
    assert_eq!(shown.titles, ["MikkTSpace, source", "MikkTSpace, BC1"]);
    assert!(shown.figures[0].error.is_none() && shown.figures[1].error > Some(0.3));
    assert!(window.state().viewport.look.compare == Compare::Wipe && window.says("as BC1"));
}

#[test]
fn intended_hard_edges_are_drawn_only_when_seams_are_coloured_by_kind() {
    let folder = tempfile::tempdir().unwrap();
    let mut window =
        Window::new(&saved(&Model::from(shapes::drum(8, false)).baked(256, ShadingSettings::default()), folder.path()));
    assert!(matches!(window.state().shown.figures[0].seams, Some((..1.0, crate::diagnosis::SeamOutlook::NotVisible))));
    window.press(Key::A);
    assert!(window.says("Seam angle: 1 edge") && !window.says("16 edges"));
    window.click("Colour seams by");
    window.click("by kind");
    assert!(window.says("16 edges") && !window.says("Seam angle:"));
}

#[test]
fn the_mouse_orbits_pans_and_moves_the_light() {
    let mut window = Window::new(&[]);
    let (at, start) = (window.centre_of("3D view"), window.state().viewport.camera);
    window.drag(at, vec2(60.0, 0.0), PointerButton::Middle, Modifiers::NONE);
    assert!(window.state().viewport.camera.yaw < start.yaw && window.state().viewport.camera.target == start.target);
    window.apply(Command::SetNavigation(navigation::Navigation::Maya));
    window.drag(at, vec2(60.0, 0.0), PointerButton::Middle, Modifiers::ALT);
    assert_ne!(window.state().viewport.camera.target, start.target);
    let light = window.state().viewport.look.light;
    window.drag(window.centre_of("Light direction"), vec2(20.0, 0.0), PointerButton::Primary, Modifiers::NONE);
    assert!(window.state().viewport.look.light.x > light.x);
    window.press(Key::Z);
    assert!(window.state().viewport.camera.orthographic && window.state().viewport.camera.yaw == 0.0);
    window.press(Key::F1);
    assert!(window.says("Frame all"));
}

#[test]
fn a_reference_map_and_a_screenshot_go_through_their_dialogs() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&crate_files(folder.path(), Green::Up));
    let truth = Model::from(shapes::cross_box(false)).bake(256, None, crate::model::raster::Depth::Sixteen, 8);
    let [_, reference] = saved(&truth, tempfile::tempdir_in(folder.path()).unwrap().keep().as_path());
    let size = window.state().viewport.size;
    for (purpose, path) in [(Purpose::Reference, reference), (Purpose::Screenshot, folder.path().join("shot"))] {
        window.apply(Command::Chosen { purpose, paths: vec![path], replace: false });
        window.settle();
    }
    assert!(window.says("MikkTSpace against the reference mean difference 0."));
    assert_eq!(image::image_dimensions(folder.path().join("shot.png")).unwrap(), size.into());
}

#[test]
fn show_marks_a_cause_in_its_own_view_and_goes_back() {
    let mut window = Window::new(&[]);
    window.click("Examples");
    window.click("Head and body");
    window.click("Show");
    let legend = window.state().shown.panes[0].legend(Overlay::Problems).unwrap();
    assert_eq!((window.state().viewport.look.view, legend.title.as_str()), (View::VertexNormal, "Problem areas"));
    window.press(Key::Escape);
    assert!(window.state().viewport.look.view == View::Zebra && window.state().viewport.look.overlays.is_empty());
    window.click("Fix");
    assert!(window.says("Joined the vertex normals"));
}
