//! Tests of poses, of opening several files together, and of comparing two versions.

use super::*;
use crate::model::rig::{Pose, Stance};
use crate::testing::fixture;

fn character(name: &str) -> PathBuf {
    fixture("characters").join(name)
}

impl Window {
    fn positions(&self) -> Vec<glam::Vec3> {
        self.state().shown.panes[0].asset.geometry.stage().positions.clone()
    }

    /// Drops two meshes, and returns the window with their list.
    fn listing(files: &[PathBuf; 2]) -> Self {
        let mut window = Self::new(&[]);
        window.drop_files(files);
        window
    }
}

#[test]
fn show_goes_to_the_pose_that_opens_a_join_and_escape_comes_back() {
    let mut window = Window::new(&[character("arm-unequal.glb")]);
    window.apply(Command::SetPose(Stance::Bind.into()));
    window.settle();
    let at_rest = window.positions();
    window.click("Show");
    assert!(matches!(window.state().pose().stance, Stance::Clip { .. }) && window.positions() != at_rest);
    window.press(Key::Escape);
    assert!(window.state().pose() == Pose::from(Stance::Bind) && window.positions() == at_rest);
}

#[test]
fn two_listed_meshes_open_together() {
    let mut window = Window::listing(&[character("head.glb"), character("body.glb")]);
    window.apply(Command::OpenTogether(vec![0, 1]));
    window.settle();
    assert!(window.problems().contains(&Code::SplitNormals));
}

#[test]
fn two_listed_versions_are_compared_side_by_side() {
    let mut window = Window::listing(&[character("face.glb"), character("face-bulged.glb")]);
    window.apply(Command::CompareListed([0, 1]));
    window.settle();
    assert!(window.says("The versions differ by") && window.state().shown.panes.len() == 2);
    window.click("Stop comparing");
    assert!(!window.says("The versions differ by"));
}
