//! Tests of clicking a line, stepping through the seams, and sharing a seam.

use super::*;
use crate::app::sharing::Topic;
use crate::inspect::{Inspection, Visibility};
use crate::render::picture::pointer::on_screen;

impl Window {
    fn inspection(&self) -> Arc<Inspection> {
        self.state().visit.inspection.clone().unwrap()
    }

    fn on_screen(&self, point: glam::Vec3) -> Pos2 {
        on_screen(self.0.get_by_label("3D view").rect(), &self.state().viewport.camera, point).unwrap()
    }
}

fn directx_crate(folder: &Path) -> Window {
    Window::new(&crate_files(folder, Green::Down))
}

#[test]
fn a_click_beside_a_seam_explains_it_and_its_fix_closes_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = directx_crate(folder.path());
    window.press(Key::J);
    let (seam, point) = (window.inspection().seam, window.inspection().hit.position);
    window.apply(Command::Inspect(None));
    window.settle();
    let camera = window.state().viewport.camera;
    window.click_at(window.on_screen(point) + vec2(6.0, 6.0));
    assert!(window.inspection().seam == seam && window.state().viewport.camera == camera);
    assert!(window.says("because the normal map tilts") && window.says("Green channel is inverted"));

    assert!(window.says("Both sides of the seam") && window.says("Texels per unit") && window.says("Averaged "));
    window.click("Fix");
    assert_eq!(window.inspection().verdict.visibility, Visibility::None);
}

#[test]
fn keys_step_through_the_list_and_escape_brings_the_camera_back() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = directx_crate(folder.path());
    let (camera, light) = (window.state().viewport.camera, window.state().viewport.look.light);
    for (key, row) in [(Key::J, 0), (Key::J, 1), (Key::K, 0)] {
        window.press(key);
        let listed = window.state().shown.seam_list.as_ref().unwrap().rows[row];
        assert!(window.inspection().seam == Some(listed.seam) && window.says(&listed.verdict.unwrap().summary()));
        assert!(window.state().viewport.camera != camera && window.state().viewport.camera.clearance.is_none());
    }
    window.press(Key::Escape);
    let state = window.state();
    assert!(state.visit.inspection.is_none() && (state.viewport.camera, state.viewport.look.light) == (camera, light));
}

#[test]
fn the_uv_view_shows_both_edges_and_a_click_there_selects_a_seam() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = directx_crate(folder.path());
    window.press(Key::U);
    window.press(Key::J);
    let (seam, pictures) =
        (window.inspection().seam, Vec::from_iter(window.0.query_all_by_label("UV picture").map(|node| node.rect())));
    assert!(
        pictures.len() == 2 && window.state().panels.uv.sides[0].centre != window.state().panels.uv.sides[1].centre
    );
    let before = window.state().visit.query;
    window.click_at(pictures[1].center() + vec2(3.0, 3.0));
    assert!(window.inspection().seam == seam && window.state().visit.query != before);
}

#[test]
fn a_seam_is_shared_as_text_that_reopens_it_and_as_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = directx_crate(folder.path());
    window.press(Key::J);
    let text = window.state().text_for(Topic::Seam).unwrap();
    assert!(text.contains(&window.inspection().sentence) && text.contains("model.obj") && text.contains("--view lit"));
    let at = crate::cli::options::point(text.rsplit_once("--at=").unwrap().1).ok();
    let launch =
        Launch { files: crate_files(folder.path(), Green::Down).into(), at, view: Some("zebra"), ..Launch::default() };
    let reopened = Window::of(|creation| App::new(creation, launch, Default::default(), None));
    assert!(
        reopened.inspection().sentence == window.inspection().sentence && reopened.state().look().view == View::Zebra
    );

    window.apply(super::jobs::chosen(Purpose::Report, folder.path().join("page")));
    window.settle();
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(page.contains("Green channel is inverted") && page.contains("data:image/png"));
    assert!(page.contains(&window.inspection().sentence));
}
