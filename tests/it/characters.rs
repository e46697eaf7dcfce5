//! Poses, morph targets, several files as one asset, and two versions of an asset.

use std::path::Path;

use serde_json::Value;

use crate::Desk;

/// A desk with the characters, and a flat normal map under each name that they refer to.
fn characters() -> Desk {
    let desk = Desk::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/characters").read_dir().unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
    }
    for name in ["arm_normal.png", "auto_normal.png", "skin_normal.png"] {
        image::RgbImage::from_pixel(256, 256, [128, 128, 255].into()).save(desk.path(name)).unwrap();
    }
    desk
}

fn warnings(desk: &Desk, arguments: &str) -> Vec<String> {
    let report = desk.json(arguments, 0);
    let findings = report["assets"][0]["findings"].as_array().unwrap().iter();
    findings
        .filter(|finding| finding["severity"] != "info")
        .map(|finding| finding["code"].as_str().unwrap().into())
        .collect()
}

fn compared(desk: &Desk, arguments: &str) -> Value {
    serde_json::from_str(&desk.run(&format!("compare --json {arguments}"), 0).0).unwrap()
}

#[test]
fn a_pose_or_a_morph_target_shades_as_its_frozen_twin() {
    let desk = characters();
    for (files, pose, other) in [
        ("arm.glb arm-bent.glb", "--pose bend@1", "--pose bend@0.8"),
        ("face.glb face-bulged.glb", "--morph bulge=1", "--morph bulge=0.8"),
    ] {
        let result = compared(&desk, &format!("{files} {pose}"));
        assert!(result["mean_degrees"].as_f64().unwrap() < 0.1 && result["changed"][0].is_null(), "{result}");
        desk.run(&format!("compare {files} {pose} --fail-above 0.1"), 0);
        desk.run(&format!("compare {files} {other} --fail-above 0.1"), 1);
    }
}

#[test]
fn an_unknown_name_gets_the_real_ones() {
    let desk = characters();
    assert!(desk.run("check arm.glb --pose wave@1", 2).1.contains("has no clip “wave”; it has “bend”"));
    assert!(desk.run("check face.glb --morph smile=1", 2).1.contains("it has “bulge”"));
}

#[test]
fn a_rig_that_opens_a_seam_is_named_and_fixed_in_its_own_format() {
    let desk = characters();
    assert!(warnings(&desk, "arm.glb").is_empty());
    for (file, code) in
        [("arm-unequal.glb", "skin-weights"), ("arm-unequal.fbx", "skin-weights"), ("face.glb", "morph-normals")]
    {
        let original = desk.read(file);
        assert_eq!(warnings(&desk, file), [code]);
        desk.run(&format!("fix {file} --in-place"), 0);
        assert!(desk.read(file) == original, "a likely cause is not fixed unasked");
        desk.run(&format!("fix {file} --likely --in-place --engine unity"), 0);
        assert!(warnings(&desk, file).is_empty(), "{file}");
        desk.write(&format!("old-{file}"), &original);
        assert!(compared(&desk, &format!("old-{file} {file} --pose bind"))["mean_degrees"].as_f64().unwrap() < 0.01);
        desk.run(&format!("undo {file}"), 0);
        assert!(desk.read(file) == original);
    }
}

#[test]
fn a_seam_between_two_files_is_found_only_when_they_are_opened_together() {
    let desk = characters();
    assert!(warnings(&desk, "head.glb").is_empty());
    assert!(warnings(&desk, "--together head.glb body-rounded.glb").contains(&"crack".into()));
    assert_eq!(warnings(&desk, "--together head.glb body.glb"), ["split-normals"]);
    desk.run("fix --together head.glb body.glb --likely --in-place", 0);
    assert!(warnings(&desk, "--together head.glb body.glb").is_empty());
}
