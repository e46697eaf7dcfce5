use serde_json::json;

use crate::{Desk, texts};

#[test]
fn the_json_has_its_fixed_shape() {
    let report = Desk::new().json("directx-normal.png directx.obj --green up", 1);
    let (asset, map) = (&report["assets"][0], &report["assets"][0]["maps"][0]);
    assert_eq!(
        (&report["schema"], &asset["path"], &asset["triangles"]),
        (&json!(1), &json!("directx.obj"), &json!(12))
    );
    assert_eq!(
        (&map["name"], &map["encoding"], &map["valid_fraction"], &map["seams"]["edges"]),
        (&json!("directx-normal.png"), &json!("signed"), &json!(1.0), &json!(7))
    );
    assert!(map["seams"]["worst_degrees"].as_f64() > map["seams"]["mean_degrees"].as_f64());
    assert_eq!(
        (&map["seams"]["open_degrees"], &map["materials"]),
        (&map["seams"]["mean_degrees"], &json!(["default"]))
    );
    assert_eq!((&map["baked_with"]["bases"][0], &map["baked_with"]["green"]), (&json!("mikktspace"), &json!("down")));
    let finding = &asset["findings"][0];
    assert_eq!(
        (&finding["code"], &finding["severity"], &finding["map"]),
        (&json!("green-flipped"), &json!("error"), &map["name"])
    );
    assert!(
        finding["message"].is_string()
            && finding["fix"].is_string()
            && asset["engines"].as_array().unwrap().len() == 12
    );
}

#[test]
fn the_exit_status_follows_the_findings_and_the_reader() {
    let desk = Desk::new();
    for (arguments, status) in [
        ("directx.obj --map directx-normal.png", 0),
        ("directx.obj --map directx-normal.png --fail-on warning", 1),
        ("directx.obj --map directx-normal.png --engine unity", 1),
        ("directx.obj --map default=directx-normal.png --green down", 0),
        ("directx.obj directx-normal.png --engine unreal --fail-on warning", 0),
        ("directx.obj directx-normal.png --engine unreal --green up", 1),
        ("hard-edge.obj hard-edge-normal.png", 0),
        ("hard-edge.obj hard-edge-normal.png --fail-on warning", 1),
        ("demo-normal.png", 0),
        ("demo.obj --map wood=demo-normal.png", 2),
        ("demo.obj --basis nonsense", 2),
        ("missing.obj", 2),
    ] {
        let (out, error) = desk.run(&format!("check {arguments}"), status);
        assert_eq!((out.is_empty(), error.is_empty()), (status == 2, status != 2), "{arguments}: {error}");
    }
}

#[test]
fn asking_for_tangents_that_are_not_stored_is_noted() {
    let desk = Desk::new();
    assert!(desk.run("check demo.obj demo-normal.png --basis file", 0).1.contains("stores no tangents"));
    assert!(!desk.run("check demo.obj demo-normal.png", 0).1.contains("stores no tangents"));
}

#[test]
fn a_folder_is_checked_whole_despite_an_unreadable_file() {
    let desk = Desk::new();
    desk.write("props/a/crate.obj", [b"mtllib crate.mtl\nusemtl a\n", &desk.read("directx.obj")[..]].concat());
    desk.write("props/a/crate.mtl", "newmtl a\nnorm crate_normal.png\n");
    desk.write("props/a/crate_normal.png", desk.read("directx-normal.png"));
    desk.write("props/broken.glb", "glTF");
    desk.write("props/spare_n.png", desk.read("demo-normal.png"));
    let report = desk.json("props", 2);
    let assets = report["assets"].as_array().unwrap();
    assert_eq!(
        assets.iter().map(|asset| (asset["triangles"].as_u64(), asset["error"].is_string())).collect::<Vec<_>>(),
        [(Some(12), false), (None, true), (Some(0), false)]
    );
    assert_eq!(desk.json("props", 2), report);
}

#[test]
fn a_point_is_inspected_in_json_and_in_text() {
    let desk = Desk::new();
    let (json, _) = desk.run("check directx.obj directx-normal.png --json", 0);
    let place =
        serde_json::from_str::<serde_json::Value>(&json).unwrap()["assets"][0]["worst_seams"][0]["place"].clone();
    let command = format!("check directx.obj directx-normal.png --at={},{},{}", place[0], place[1], place[2]);
    let report: serde_json::Value = serde_json::from_str(&desk.run(&format!("{command} --json"), 0).0).unwrap();
    let at = &report["assets"][0]["at"];
    assert!(
        at["cause"] == "normal-map" && at["finding"] == "green-flipped" && at["distance"].as_f64() < Some(0.01),
        "{at}"
    );
    assert!(at["message"].as_str().unwrap().contains("With green read as DirectX"));
    assert!(desk.run(&format!("{command} --green down"), 0).0.contains("This seam is not visible"));
    assert!(desk.run("check directx.obj --at=1,2", 2).1.contains("expected three numbers"));
}

#[test]
fn names_from_assets_stay_plain_text_and_the_page_stands_alone() {
    let desk = Desk::new();
    let obj = String::from_utf8(desk.read("directx.obj")).unwrap();
    desk.write("odd.obj", obj.replace("o crate", "o <script>\x1b[2J</script>"));
    for _ in 0..2 {
        let (out, _) = desk.run("check odd.obj directx-normal.png --html report.html", 0);
        assert!(out.contains("<script>") && !out.contains('\x1b'));
    }
    let page = String::from_utf8(desk.read("report.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;")
            && !page.contains("<script")
            && !page.contains("http://")
            && page.contains("data:image/png")
            && page.contains("<span>Current</span><span>Fixed</span>")
    );
    assert!(desk.run("check odd.obj --html demo.obj", 2).1.contains("already exists"));
}

#[test]
fn colour_is_optional_and_a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    let coloured = |variables: &[&str]| {
        texts(desk.command("check demo-normal.png").envs(variables.iter().map(|name| (name, "1"))).output().unwrap(), 0)
            .0
            .contains('\x1b')
    };
    assert!(coloured(&["CLICOLOR_FORCE"]) && !coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
    for arguments in ["check demo-normal.png", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(texts(desk.command(arguments).stdout(writer).output().unwrap(), 0).1, "");
    }
}

#[test]
fn the_library_gives_the_same_report() {
    let desk = Desk::new();
    let report =
        seamscope::check(&[desk.path("directx.obj"), desk.path("directx-normal.png")], Some("unity,bitangent=pixel"))
            .unwrap();
    assert_eq!(
        serde_json::to_value(&report.maps).unwrap(),
        desk.json("directx.obj directx-normal.png --engine unity", 1)["assets"][0]["maps"]
    );
    assert!(
        seamscope::mikktspace(&[[0.0; 3]], &[[0.0; 3]], &[[0.0; 2]], &[0, 0, 1], &[])
            .unwrap_err()
            .to_string()
            .contains("out of range")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_and_false_headers_are_refused_within_little_memory() {
    let desk = Desk::new();
    desk.write("claims.tga", [&[0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 0, 64, 32, 0][..], &[255; 64]].concat());
    for (file, cause) in [("pipe.obj", "not a regular file"), ("claims.tga", "claims 16384×16384")] {
        let script = format!("mkfifo pipe.obj 2>/dev/null; ulimit -v 600000; exec \"$0\" check {file}");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_seamscope")])
            .env("RAYON_NUM_THREADS", "2")
            .current_dir(desk.path(""))
            .output();
        assert!(texts(output.unwrap(), 2).1.contains(cause));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_image_that_there_is_no_memory_for_is_refused_with_both_figures() {
    let (desk, mut header) = (Desk::new(), Vec::new());
    dds::header::Header::new_image(16_384, 16_384, dds::Format::BC6H_UF16).write(&mut header).unwrap();
    desk.write("huge.dds", header);
    std::fs::File::options().write(true).open(desk.path("huge.dds")).unwrap().set_len((256 << 20) + 148).unwrap();
    let mut limited = std::process::Command::new("sh");
    limited
        .args(["-c", "ulimit -v 2000000; exec \"$0\" check \"$1\"", env!("CARGO_BIN_EXE_seamscope")])
        .arg(desk.path("huge.dds"));
    let (out, errors) = crate::texts(limited.env("RAYON_NUM_THREADS", "2").output().unwrap(), 2);
    assert!((out + &errors).contains("huge.dds: needs about 3,072 MB of memory, and "), "{errors}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_graphics_driver_is_not_started_without_room_for_it() {
    let (desk, mut limited) = (Desk::new(), std::process::Command::new("sh"));
    limited.args(["-c", "ulimit -v 700000; exec \"$0\" render --out a.png", env!("CARGO_BIN_EXE_seamscope")]);
    let output = limited.env("RAYON_NUM_THREADS", "2").current_dir(desk.path("")).output();
    let (_, errors) = texts(output.unwrap(), 2);
    assert!(errors.contains("starting the graphics driver needs about 700 MB"), "{errors}");
    assert!(!desk.path("a.png").exists());
}

#[test]
fn the_log_times_each_stage_and_leaves_the_report_alone() {
    let (desk, arguments) = (Desk::new(), "check --json demo.obj demo-normal.png");
    let logged = |level| crate::texts(desk.command(arguments).env("SEAMSCOPE_LOG", level).output().unwrap(), 0);
    let ((report, stages), (_, measurements)) = (logged("info"), logged("debug"));
    assert_eq!((report, String::new()), desk.run(arguments, 0));
    assert!(["prepare", "image", "report"].iter().all(|stage| stages.contains(stage)) && stages.contains("time.busy"));
    assert!(measurements.contains("kinks") && !stages.contains("kinks"), "{stages}");
    assert!(logged("loud").1.contains("takes `info` or `debug`"));
}
