use super::*;
use crate::render::PaneKind;
use crate::testing::high_poly::{Cage, ply_of, rock, rock_surface, zbrush_obj_of};
use crate::testing::obj_of;

/// Writes a mesh, a bake whose cage was too small, and the high-poly, and returns their paths.
fn rock_files(folder: &Path) -> [PathBuf; 3] {
    let ([mesh, map], high) = (saved(&Cage::of(0.03).bake(&rock()), folder), folder.join("sculpt.ply"));
    std::fs::write(&high, ply_of(&rock_surface(64))).unwrap();
    [mesh, map, high]
}

fn kinds(window: &Window) -> Vec<PaneKind> {
    window.state().shown.panes.iter().map(|pane| pane.kind).collect()
}

#[test]
fn a_dropped_high_poly_is_shown_measured_against_and_used_for_the_fix() {
    let folder = tempfile::tempdir().unwrap();
    let [mesh, map, high] = rock_files(folder.path());
    let mut window = Window::new(&[mesh, map]);
    assert!(!window.state().has_high_poly() && !window.says("cage distance of"));
    window.drop_files(&[high]);
    assert_eq!(window.problems(), [Code::RayMiss]);
    assert!(window.says("off the high-poly"));

    window.press(Key::H);
    assert_eq!(
        (window.state().look().compare, kinds(&window)),
        (Compare::Wipe, vec![PaneKind::Shaded, PaneKind::HighPoly])
    );
    window.apply(Command::SetCompare(Compare::Difference));
    window.settle();
    assert!(window.says("against the high-poly") && !kinds(&window).contains(&PaneKind::HighPoly));

    window.click("Fix");
    let errors = Vec::from_iter(window.state().shown.figures.iter().map(|figures| figures.from_high_poly.unwrap()));
    assert!(errors[0] > 10.0 && errors[1] < 0.7, "{errors:?}");
    window.apply(Command::SetHighPoly(crate::open::HighChoice::None));
    window.settle();
    assert!(!window.state().has_high_poly() && !window.says("off the high-poly"));
}

#[test]
fn names_pair_a_high_poly_in_one_file_or_two() {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), rock().mesh().clone());
    let write = |name: &str, text: String| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let low = obj_of(&mesh).replacen(&format!("o {}", mesh.objects[0].name), "o rock_low", 1);
    let two = write("stone_low.obj", low.clone());
    write("Stone_High.obj", zbrush_obj_of(&rock_surface(16), 0));
    let one = write("both.obj", format!("{low}o rock_high\n{}", zbrush_obj_of(&rock_surface(8), mesh.positions.len())));
    let mut window = Window::new(&[]);
    for (file, triangles) in [(two, 12 * 16 * 16), (one, 12 * 8 * 8)] {
        window.drop_files(&[file]);
        let asset = window.state().asset().unwrap();
        assert_eq!(asset.mesh().triangle_count(), mesh.triangle_count());
        assert_eq!(asset.high.as_ref().unwrap().triangles.len(), triangles);
    }
    window.drop_files(&[folder.path().into()]);
    assert_eq!(window.state().catalogue.as_ref().unwrap().assets.len(), 2);
}

#[test]
fn a_bake_is_saved_and_put_on_the_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let files = rock_files(folder.path());
    let mut window = Window::new(&files);
    window.click("File");
    window.click("Bake…");
    assert!(window.says("Bake and save…"));
    window.click("Cancel");
    let options = crate::convert::BakeOptions { size: 256, ..Default::default() };
    let bake_to = |path: PathBuf| Command::Chosen {
        purpose: Purpose::Bake(files[0].clone(), options),
        paths: vec![path],
        replace: true,
    };
    window.apply(bake_to(files[1].clone()));
    window.settle();
    assert!(window.says("is one of the source files"));
    window.apply(bake_to(folder.path().join("new")));
    window.settle();
    assert!(window.says("Baked new.png") && window.state().asset().unwrap().maps[0].name == "new.png");
    assert_eq!(window.problems(), []);
}
