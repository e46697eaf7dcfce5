//! Tests of what the window shows after a drop: the problem on the model, and whether the tangent space matters.

use glam::Vec4;

use super::*;
use crate::diagnosis::tangent_spaces::Importance;
use crate::testing::gltf::Gltf;
use crate::testing::maps;

fn titles(window: &Window) -> Vec<&str> {
    window.state().shown.titles.iter().map(String::as_str).collect()
}

#[test]
fn tangent_spaces_are_compared_with_the_correct_green_and_the_next_asset_starts_afresh() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::new(&[]));
    let directx = Model::from(shapes::ball(3, false, 1).bumpy(8.0, 0.2, 1))
        .baked(256, ShadingSettings::default().with_green(Green::Down));
    let inverted = maps::with_stored_tangents(&directx, |_, tangent| tangent * Vec4::new(1.0, 1.0, 1.0, -1.0));
    let mut gltf = Gltf::of(&inverted);
    gltf.json["meshes"][0]["primitives"][0]["attributes"]["TANGENT"] =
        gltf.floats(bytemuck::cast_slice(&inverted.mesh().tangents), "VEC4").into();
    window.drop_files(&[gltf.save(folder.path())]);
    let file = TangentSpace::File.label();
    assert_eq!(
        titles(&window),
        [&format!("Current: {file}"), "MikkTSpace, DirectX", "Derivative, DirectX", "Averaged, DirectX"]
    );

    let seams = Vec::from_iter(window.state().shown.figures.iter().map(|figures| figures.seams.unwrap()));
    assert!(seams.iter().all(|&(degrees, _)| degrees < 5.0), "{seams:?}");

    window.press(Key::Num2);
    assert_eq!(window.state().profile().shading, ShadingSettings::of(TangentSpace::Derivative).with_green(Green::Down));
    window.drop_files(&crate_files(folder.path(), Green::Up));
    assert!(window.state().profiles.shadings().all(|shading| shading.green == Green::Up));
}

#[test]
fn one_key_flickers_between_two_tangent_spaces_where_they_differ_and_goes_back() {
    let mut window = Window::new(&[]);
    let (look, distance) = (window.state().viewport.look.clone(), window.state().viewport.camera.distance);
    assert!(window.says("The tangent space matters here"));
    window.press(Key::D);
    assert!(titles(&window).len() == 2 && window.state().viewport.camera.distance < distance / 2.0);
    let mut seen = std::collections::BTreeSet::new();
    for _ in 0..30 {
        window.0.step();
        let cells = window.state().frame(glam::UVec2::splat(600)).unwrap().cells();
        seen.extend(cells.iter().filter(|cell| cell.columns.len() == 600).map(|cell| cell.pane));
    }
    assert_eq!(seen.len(), 2);
    window.press(Key::Escape);
    assert!(window.state().viewport.look == look && titles(&window).len() == 3);
}

#[test]
fn on_flat_ground_the_tangent_space_does_not_matter() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::new(&saved(
        &Model::from(shapes::ground(4, |_| 0.0).bumpy(30.0, 0.3, 1)).baked(256, ShadingSettings::default()),
        folder.path(),
    ));
    assert_eq!(window.state().subject.tangent_spaces.as_ref().unwrap().rows[0].importance, Importance::None);
    assert!(!window.says("The tangent space") && !window.says("Flicker"));
}

#[test]
fn a_drop_marks_its_problem() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::new(&[]));

    let clean = Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default());
    let curved = crate::testing::recolored(&clean, |color| color.map(crate::support::math::srgb_from_linear));
    window.drop_files(&saved(&curved, folder.path()));
    let diagnosis = window.state().diagnosis().unwrap().clone();
    let title = diagnosis.findings[0].title;
    assert!(window.says(&format!("Problem areas. {title}")) && !window.says("looks different"));
    window.click(&format!("Go to: {title}"));
    assert!(window.state().viewport.look.focus.is_some());
}

#[test]
fn a_close_up_goes_to_the_only_detail_and_lights_it_along_green() {
    let folder = tempfile::tempdir().unwrap();
    let dome = |point: glam::Vec3| 0.04 * (-(point - glam::Vec3::new(0.75, 0.0, -0.3)).length_squared() / 0.01).exp();
    let asset = Model::from(shapes::ground(4, |_| 0.0).embossed(dome))
        .baked(256, ShadingSettings::default().with_green(Green::Down));
    let window = Window::new(&saved(&asset, folder.path()));
    assert_eq!(window.problems(), [Code::GreenFlipped]);
    let close_up = &window.state().close_ups().unwrap()[0];
    let (setup, radius) = (&close_up.setup, 0.5_f32.sqrt());
    assert!(setup.camera.target.distance(glam::Vec3::new(0.25, 0.0, 0.2) / radius) < 0.2, "{setup:?}");
    let light = setup.camera.stage_from_view() * setup.light;
    assert!(light.z.abs() > 2.0 * light.x.abs(), "{light}");
}

#[test]
fn black_paint_is_brightened_and_set_on_grey() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::new(&[]));
    let mut files = Vec::from(crate_files(folder.path(), Green::Up));
    files.push(folder.path().join("model_albedo.png"));
    for (tone, is_dark) in [(0.08, true), (1.0, false)] {
        let color = maps::painted(8 + u32::from(is_dark), |_| Vec4::splat(tone).with_w(1.0));
        std::fs::write(&files[2], crate::formats::image::encode::png(&color).unwrap()).unwrap();
        window.drop_files(&files);
        let look = &window.state().viewport.look;
        assert_eq!(
            (look.exposure > 0.0, look.background == crate::render::palette::GREY_BACKGROUND),
            (is_dark, is_dark)
        );
        assert!(look.exposure.abs() > 0.9);
    }
}

#[test]
fn a_trackpad_pans_up_and_down_and_a_mac_is_told_of_cmd() {
    let mut window = Window::new(&[]);
    window.apply(Command::SetNavigation(navigation::Navigation::Trackpad));
    window.0.hover_at(window.centre_of("3D view"));
    window.settle();
    let (start, modifiers, source) =
        (window.state().viewport.camera, Modifiers::SHIFT, egui::MouseWheelSource::Unknown);
    let (unit, phase) = (egui::MouseWheelUnit::Point, egui::TouchPhase::Move);
    window
        .0
        .event_modifiers(egui::Event::MouseWheel { unit, delta: vec2(0.0, 7.0), phase, source, modifiers }, modifiers);
    window.settle();
    let moved = start.stage_from_view().inverse() * (window.state().viewport.camera.target - start.target);
    assert!(moved.y.abs() > 10.0 * moved.x.abs(), "{moved}");

    window.0.ctx.set_os(egui::os::OperatingSystem::Mac);
    window.press(Key::F1);
    assert!(window.says("Cmd + two fingers") && !window.says("Ctrl"));
}
