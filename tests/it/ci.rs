//! What a project's CI relies on: the summary, the baseline, SARIF and the cache.

use serde_json::json;

use crate::Desk;

/// With a faulty crate, a mesh without a map, and a file of animation.
fn project() -> Desk {
    let desk = Desk::new();
    desk.write("game/seamscope.toml", "exclude = [\"old\"]\nengine = \"blender\"\n");
    desk.write("game/a crate.obj", [b"mtllib crate.mtl\nusemtl a\n", &desk.read("directx.obj")[..]].concat());
    desk.write("game/crate.mtl", "newmtl a\nnorm crate_normal.png\n");
    desk.write("game/crate_normal.png", desk.read("directx-normal.png"));
    desk.write("game/bare.obj", desk.read("demo.obj"));
    desk.write("game/walk.gltf", r#"{"asset": {"version": "2.0"}, "nodes": [{"name": "hips"}]}"#);
    desk.write("game/old/broken.glb", "glTF");
    desk
}

#[test]
fn a_folder_opens_with_its_causes_and_counts_nothing_unchecked_as_clean() {
    let desk = project();
    let (text, _) = desk.run("check game", 1);
    assert!(text.starts_with("2 assets: 1 with errors, 1 not checked\n  error      1 asset  Green"), "{text}");
    assert!(text.contains("no faces (1): walk.gltf") && !text.contains("bare.obj:"), "{text}");
    assert_eq!(desk.json("game", 1)["passed_over"].as_array().unwrap().len(), 1);
    assert!(desk.run("check game/walk.gltf", 2).1.contains("holds no triangles"));
}

#[test]
fn levels_and_the_engine_come_from_the_configuration() {
    let desk = project();
    for (line, status) in [
        ("engine = \"unreal\"", 0),
        ("levels.green-flipped = \"warning\"", 0),
        ("levels.no-map = \"error\"\nengine = \"unreal\"", 1),
    ] {
        desk.write("game/seamscope.toml", format!("exclude = [\"old\"]\n{line}"));
        desk.run("check game", status);
    }
    desk.write("game/seamscope.toml", "engin = 1");
    assert!(desk.run("check game", 2).1.contains("seamscope.toml: there is no key `engin`; the nearest is `engine`"));
}

#[test]
fn only_findings_outside_the_baseline_fail() {
    let desk = project();
    desk.run("check game --update-baseline", 0);
    assert!(desk.run("check game --sarif out.sarif", 0).0.contains("1 with accepted findings"));
    desk.write("game/new crate.obj", desk.read("game/a crate.obj"));
    assert_eq!(desk.json("game --sarif out.sarif", 1)["assets"][0]["findings"][0]["accepted"], true);
    let log: serde_json::Value = serde_json::from_slice(&desk.read("out.sarif")).unwrap();
    let row = |own: &serde_json::Value| {
        json!([own["ruleId"], own["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]])
    };
    assert_eq!(
        Vec::from_iter(log["runs"][0]["results"].as_array().unwrap().iter().map(row)),
        [json!(["green-flipped", "game/new%20crate.obj"])]
    );
    assert!(
        log["runs"][0]["tool"]["driver"]["rules"]
            .as_array()
            .unwrap()
            .iter()
            .all(|rule| rule["help"]["text"].is_string())
    );
    assert!(desk.run("check game --baseline demo.obj --update-baseline", 2).1.contains("is not a baseline"));
}

#[test]
fn a_second_run_checks_only_what_has_changed() {
    let desk = project();
    let (first, _) = desk.run("check game", 1);
    desk.write("game/crate.mtl", desk.read("game/crate.mtl"));
    let (second, note) = desk.run("check game", 1);
    assert!(first == second && note.contains("3 files had not changed"), "{note}");
    desk.run("fix directx.obj directx-normal.png --out fixed", 0);
    desk.write("game/crate_normal.png", desk.read("fixed/directx-normal_fixed.png"));
    assert!(desk.run("check game", 0).1.contains("2 files had not changed"));
    assert_eq!(desk.run("check game --green down", 1).1, "");
}

#[test]
fn a_texture_that_turns_up_is_checked_though_its_absence_was_not_reported() {
    let desk = project();
    desk.write("game/seamscope.toml", "exclude = [\"old\"]\nengine = \"blender\"\nlevels.missing-texture = \"off\"");
    std::fs::remove_file(desk.path("game/crate_normal.png")).unwrap();
    desk.run("check game", 0);
    desk.write("game/textures/crate_normal.png", desk.read("directx-normal.png"));
    assert_eq!(desk.json("game", 1)["assets"][0]["findings"][0]["code"], "green-flipped");
}

#[test]
fn the_json_numbers_a_findings_edges_in_the_source() {
    let report = Desk::new().json("hard-edge.obj hard-edge-normal.png", 0);
    let part = &report["assets"][0]["findings"][0]["source"][0];
    assert!(part["object_number"] == 0 && part["edges"][0][1].as_u64().unwrap() < 4, "{part}");
}

#[cfg(unix)]
#[test]
fn a_blend_file_goes_through_blender_with_scripts_off() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.run("tangents demo.obj --out scene.glb", 0);
    desk.write("prop.blend", "BLENDER-v405");
    desk.write("blender", "#!/bin/sh\necho \"$@\" > arguments; for last; do :; done; cp scene.glb \"$last\"; echo {} > \"${last%glb}json\"\n");
    std::fs::set_permissions(desk.path("blender"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let with = |program: &str, status| {
        crate::texts(
            desk.command("check prop.blend").env("SEAMSCOPE_BLENDER", desk.path(program)).output().unwrap(),
            status,
        )
    };
    assert!(with("blender", 0).0.contains("triangles"));
    assert!(desk.read("arguments").starts_with(b"--background --factory-startup --disable-autoexec /"));
    assert!(with("absent", 2).1.contains("Export > glTF"));
}

#[test]
fn a_kept_result_does_not_outlast_the_arrival_of_a_library_or_a_nearer_texture() {
    let desk = project();
    let library = desk.read("game/crate.mtl");
    std::fs::remove_file(desk.path("game/crate.mtl")).unwrap();
    std::fs::remove_file(desk.path("game/crate_normal.png")).unwrap();
    desk.run("fix directx.obj directx-normal.png --out fixed", 0);
    desk.write("game/textures/x.png", desk.read("directx-normal.png"));
    desk.run("check game", 0);
    desk.write("game/crate.mtl", "newmtl a\nnorm x.png\n");
    desk.run("check game", 1);

    desk.write("game/crate.mtl", library);
    desk.write("game/textures/crate_normal.png", desk.read("fixed/directx-normal_fixed.png"));
    desk.run("check game", 0);
    desk.write("game/crate_normal.png", desk.read("directx-normal.png"));
    assert_eq!(desk.json("game", 1)["assets"][0]["findings"][0]["code"], "green-flipped");
}

#[test]
fn a_check_of_nothing_fails_with_the_reason() {
    let desk = project();
    assert!(desk.run("check game/old", 2).1.contains("nothing was checked: seamscope.toml excludes"));
    desk.write("game/crate_normal.png", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n");
    assert!(desk.run("check game", 2).1.contains("LFS"));
}

#[cfg(unix)]
#[test]
fn a_linked_folder_is_followed_once() {
    let desk = project();
    std::fs::create_dir(desk.path("links")).unwrap();
    for (target, link) in [("../game", "links/a"), ("../game", "links/b"), (".", "links/round")] {
        std::os::unix::fs::symlink(target, desk.path(link)).unwrap();
    }
    std::fs::remove_dir_all(desk.path("game/old")).unwrap();
    assert!(desk.run("check links", 1).0.starts_with("2 assets: 1 with errors"));
}

#[test]
fn each_folder_has_its_own_baseline() {
    let desk = project();
    for name in ["seamscope.toml", "a crate.obj", "crate.mtl", "crate_normal.png"] {
        desk.write(&format!("sequel/{name}"), desk.read(&format!("game/{name}")));
    }
    desk.run("check game --update-baseline", 0);
    desk.run("check game sequel", 1);
    desk.run("check game sequel --update-baseline", 0);
    desk.run("check sequel game", 0);
    desk.run("check sequel", 0);
}

#[test]
fn the_library_sees_the_assets_that_the_verb_sees() {
    let desk = project();
    let reports = seamscope::check_all(&[desk.path("game")], None).unwrap();
    let findings = |report: &seamscope::Report| json!(report.findings);
    let of_the_verb = desk.json("game", 1);
    let expected = of_the_verb["assets"].as_array().unwrap().iter().map(|asset| asset["findings"].clone());
    assert!(reports.iter().map(|report| findings(report.as_ref().unwrap())).eq(expected) && reports.len() == 2);
}

#[test]
fn a_cause_that_many_assets_share_is_said_once() {
    let desk = project();
    desk.write("game/lost.mtl", "newmtl a\nnorm ../../Textures/lost.png\n");
    for name in ["b", "c", "d"] {
        desk.write(
            &format!("game/props/small/{name}.obj"),
            [b"mtllib ../../lost.mtl\nusemtl a\n", &desk.read("directx.obj")[..]].concat(),
        );
    }
    let (text, _) = desk.run("check game --fail-on warning", 1);
    assert!(text.matches("lost.png").count() == 1 && text.contains("3 assets: b.obj, c.obj and d.obj"), "{text}");
    desk.write("game/lost.mtl", "newmtl a\nnorm C:\\art\\lost.png\n");
    desk.write("game/Textures/lost.png", desk.read("directx-normal.png"));
    assert_eq!(desk.json("game/props/small/b.obj", 1)["assets"][0]["maps"][0]["name"], "lost.png");
}
