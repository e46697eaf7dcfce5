//! Tests of whole assets, folders of assets, and scenes with many materials.

use glam::{Vec3, Vec4};

use super::*;
use crate::model::asset::Role;
use crate::testing::maps::painted;

/// Writes the crate with a material for each side, and colour textures for two of the materials.
fn painted_crate(folder: &Path) -> Vec<PathBuf> {
    let [mesh, _] = crate_files(folder, Green::Up);
    let mut sides = ["front", "back", "left", "right", "top", "bottom"].into_iter().cycle();
    let line = |line: &str| {
        if line.starts_with("f ") { format!("usemtl {}\n{line}\n", sides.next().unwrap()) } else { format!("{line}\n") }
    };
    let text: String = std::fs::read_to_string(&mesh).unwrap().lines().map(line).collect();
    std::fs::write(&mesh, text).unwrap();
    let color = crate::formats::image::encode::png(&painted(8, |_| Vec4::new(0.8, 0.3, 0.1, 1.0))).unwrap();
    let colors = ["front_albedo.png", "top_albedo.png"].map(|name| folder.join(name));
    colors.iter().for_each(|path| std::fs::write(path, &color).unwrap());
    std::iter::once(mesh).chain(colors).collect()
}

impl Window {
    fn place_of(&self, image: &str) -> (Role, Vec<&str>) {
        let document = self.state().subject.document.as_ref().unwrap();
        let texture = document.textures.iter().find(|texture| texture.image.name() == image).unwrap();
        (
            texture.role,
            texture.materials.iter().map(|&material| document.asset.materials[material].name.as_str()).collect(),
        )
    }
}

#[test]
fn a_set_opens_as_it_was_painted_and_is_changed_by_a_menu_or_a_drag() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&painted_crate(folder.path()));
    assert_eq!(window.state().viewport.look.view, View::Material);
    window.click("See where 2 images went");
    window.click("Base colour: top_albedo.png");
    window.click("Use as");
    window.click("Emission");
    assert_eq!(window.place_of("top_albedo.png"), (Role::Emission, vec!["top"]));

    let (from, row) =
        (window.centre_of("Base colour: front_albedo.png"), window.0.query_all_by_label("left").next().unwrap().rect());
    window.drag(from, row.center() - from, PointerButton::Primary, Modifiers::NONE);
    assert_eq!(window.place_of("front_albedo.png"), (Role::Color, vec!["left"]));
}

#[test]
fn a_click_selects_a_material_which_is_framed_and_the_camera_can_walk() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(&painted_crate(folder.path()));
    window.drag(window.centre_of("3D view"), egui::Vec2::ZERO, PointerButton::Primary, Modifiers::NONE);
    let (face, target) = (window.state().visit.query.unwrap().face.unwrap(), window.state().viewport.camera.target);
    assert_eq!(
        window.state().subject.material,
        Some(window.state().asset().unwrap().mesh().face_materials[face] as usize)
    );
    window.press(Key::Period);
    assert!(window.state().viewport.camera.target.distance(target) > 0.1);

    window.0.key_press_modifiers(Modifiers::SHIFT, Key::F);
    window.settle();
    let start = window.state().viewport.camera;
    window.drag(window.centre_of("3D view"), vec2(40.0, 0.0), PointerButton::Primary, Modifiers::NONE);
    assert!(
        window.state().viewport.camera.yaw != start.yaw
            && window.state().viewport.camera.eye().distance(start.eye()) < 1e-4
    );
    window.0.key_down(Key::W);
    window.0.run_steps(5);
    window.0.key_up(Key::W);
    window.settle();
    let camera = window.state().viewport.camera;
    assert!(
        (camera.eye() - start.eye()).dot(camera.stage_from_view() * Vec3::NEG_Z) > 0.02
            && window.state().viewport.look.overlays.is_empty()
    );
    window.press(Key::Escape);
    assert!(!window.state().viewport.camera.is_walking);
}

#[test]
fn a_folder_of_assets_becomes_a_list_with_the_worst_first() {
    let folder = tempfile::tempdir().unwrap();
    for (name, green) in [("a", Green::Up), ("b", Green::Down)] {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        crate_files(&folder.path().join(name), green);
    }
    std::fs::write(folder.path().join("c.glb"), "glTF").unwrap();
    std::fs::create_dir(folder.path().join("d")).unwrap();
    std::fs::copy(folder.path().join("a/model.obj"), folder.path().join("d/model.obj")).unwrap();
    let mut window = Window::new(&[]);
    window.drop_files(&[folder.path().into()]);
    assert_eq!(window.state().catalogue.as_ref().unwrap().worst_first(), [2, 1, 0, 3]);
    assert!(
        window.says("4 assets, 2 with problems, 1 not checked")
            && window.says("c.glb: Cannot be read")
            && window.says("Green channel is inverted (1)")
    );
    assert_eq!(window.problems(), [Code::GreenFlipped]);
    window.click("a: No problems found");
    assert_eq!(window.problems(), []);
    window.click("Only those with problems");
    assert!(!window.says("a: No problems found") && window.says("c.glb"));
    window.apply(Command::SetFilter(catalogue::Filter { search: "GREEN model".into(), only_problems: false }));
    window.settle();
    assert!(window.says("b: Green") && !window.says("c.glb"));
    window.click("Close");
    assert!(window.state().catalogue.is_none() && window.state().settings.recent == [[folder.path()]]);
}
