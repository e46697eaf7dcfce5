use crate::{Desk, texts};

#[test]
fn help_version_and_completions_are_there() {
    let desk = Desk::new();
    assert!(
        ["", "check", "render", "tangents", "convert", "fix", "undo", "bake"]
            .iter()
            .all(|verb| desk.run(&format!("{verb} --help"), 0).0.contains("Example"))
    );
    assert_eq!(desk.run("--version", 0).0.trim(), concat!("seamscope ", env!("CARGO_PKG_VERSION")));
    assert!(desk.run("completions zsh", 0).0.contains("unity-builtin"));
}

#[test]
fn render_writes_normals_on_nothing_and_other_views_with_captions() {
    let desk = Desk::new();
    desk.run(
        "render directx.obj directx-normal.png --green down --view normal --camera front --size 200x100 --out n.png",
        0,
    );
    let picture = image::open(desk.path("n.png")).unwrap().into_rgba8();
    assert_eq!((picture.dimensions(), picture.get_pixel(12, 12)[3]), ((200, 100), 0));
    assert!(
        picture.get_pixel(100, 50).0.iter().zip([128, 128, 255, 255]).all(|(got, wanted)| got.abs_diff(wanted) <= 2)
    );
    desk.run("render --engine unity,threejs --compare difference --overlay seams --size 400x300 --out a.png", 0);
    desk.run("render --engine unity,threejs --compare difference --overlay seams --size 400x300 --out b.png --captions=false", 0);
    assert_ne!(desk.read("a.png"), desk.read("b.png"));
}

#[test]
fn tangents_writes_a_glb_that_checks_clean() {
    let desk = Desk::new();
    desk.run("tangents demo.obj --map demo-normal.png --out demo.glb", 0);
    let asset = &desk.json("demo.glb --fail-on warning", 0)["assets"][0];
    assert_eq!((asset["reading"]["basis"].as_str(), asset["triangles"].as_u64()), (Some("file"), Some(372)));
    assert!(desk.run("tangents demo.obj --basis derivative --out d.glb", 2).1.contains("no tangents"));
}

#[test]
fn convert_writes_every_format_for_its_target() {
    let desk = Desk::new();
    for out in ["a.png --dither", "b.png --bits 16", "c.exr", "d.tga", "e.tif --bits 16"] {
        desk.run(&format!("convert directx.obj --map directx-normal.png --from unreal --to threejs --out {out}"), 0);
        desk.run(&format!("check directx.obj {} --engine threejs --fail-on warning", &out[..5]), 0);
    }
    let (_, notes) =
        desk.run("convert demo.obj --map demo-normal.png --from mikktspace --to object --out o.png --trouble t.png", 0);
    assert!(notes.contains("mirrored UVs need different values") && desk.path("t.png").exists());
    assert!(
        desk.run("convert demo.obj --map demo-normal.png --from file --to object --out f.png", 2)
            .1
            .contains("stores no tangents")
    );
}

#[test]
fn fix_does_what_it_can_and_says_what_it_cannot() {
    let desk = Desk::new();
    let (out, _) = desk.run("fix directx.obj directx-normal.png --out out", 0);
    assert!(
        out.contains("fixed     Green") && out.contains("Its seams go from") && out.contains("No engine was named")
    );
    desk.run("check directx.obj out/directx-normal_fixed.png --fail-on warning", 0);
    assert!(desk.run("fix directx.obj directx-normal.png --out out", 2).1.contains("--force"));
    assert!(
        desk.run("fix hard-edge.obj hard-edge-normal.png --out none", 0).0.contains("Nothing here can be fixed")
            && !desk.path("none").exists()
    );
}

#[test]
fn render_and_fix_take_a_folder_with_a_texture_set() {
    let desk = Desk::new();
    for (name, copy) in [("directx.obj", "set/source/crate.obj"), ("directx-normal.png", "set/textures/T_Crate_N.png")]
    {
        desk.write(copy, desk.read(name));
    }
    desk.write("set/textures/T_Crate_Albedo.png", include_bytes!("../../assets/demo-color.png"));
    let (_, notes) = desk
        .run("render set --view material --environment dusk --exposure -1 --light -30,20 --size 64x64 --out a.png", 0);
    assert!(
        notes.contains("T_Crate_N.png: Normal, on") && notes.contains("T_Crate_Albedo.png: Base colour, on"),
        "{notes}"
    );
    desk.run("render set --view material --size 64x64 --out b.png", 0);
    assert_ne!(desk.read("a.png"), desk.read("b.png"));
    desk.write("set/textures/T_Crate_AO.png", &desk.read("demo-normal.png")[..900]);
    let (_, notes) = desk.run("render set --view material --size 64x64 --out d.png", 0);
    assert!(notes.contains("drawn without") && notes.contains("T_Crate_AO.png: has a header that claims"), "{notes}");
    assert!(desk.run("render set --environment noon --out c.png", 2).1.contains("noon: is no file"));
    assert!(desk.run("render set --force --out set/textures/T_Crate_Albedo.png", 2).1.contains("never overwritten"));
    assert!(
        desk.run("fix set --out out", 0).0.contains("fixed     Green") && desk.path("out/T_Crate_N_fixed.png").exists()
    );
}

#[test]
fn no_verb_overwrites_a_source_even_when_forced() {
    let desk = Desk::new();
    let before = desk.read("demo-normal.png");
    for verb in
        ["render demo.obj demo-normal.png", "convert demo.obj --map demo-normal.png --from mikktspace --to object"]
    {
        assert!(desk.run(&format!("{verb} --force --out ./demo-normal.png"), 2).1.contains("never overwritten"));
    }
    assert!(
        desk.run("check demo.obj --map demo-normal.png --force --html demo-normal.png", 2)
            .1
            .contains("never overwritten")
    );
    assert_eq!(desk.read("demo-normal.png"), before);
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_or_an_adapter_it_says_what_to_do() {
    let desk = Desk::new();
    assert!(desk.run("", 2).1.contains("no display"));
    let without_driver = |arguments: &str, status: i32| {
        let mut command = desk.command(arguments);
        command.env("WGPU_BACKEND", "vulkan").env("VK_ICD_FILENAMES", desk.path("none.json"));
        texts(command.output().unwrap(), status).1
    };
    assert!(without_driver("render --out a.png", 2).contains("mesa-vulkan-drivers"));
    assert!(
        without_driver("check demo-normal.png --html a.html", 0).contains("no pictures")
            && desk.path("a.html").exists()
    );
}

#[test]
fn a_fix_in_place_is_undone() {
    let desk = Desk::new();
    let (files, old) = ("directx.obj directx-normal.png", desk.read("directx-normal.png"));
    desk.run(&format!("fix {files} --drop-in --out copy"), 0);
    assert_eq!((desk.path("copy").read_dir().unwrap().count(), &desk.read("directx-normal.png")), (1, &old));
    assert!(
        desk.run(&format!("fix {files} --in-place"), 0).0.contains("declined")
            && desk.read("directx-normal.png") == old
    );
    desk.run(&format!("fix {files} --engine blender --in-place"), 0);
    assert_eq!(desk.read("directx-normal.png"), desk.read("copy/directx-normal.png"));
    desk.run(&format!("check {files}"), 0);
    desk.run("undo", 0);
    assert_eq!(desk.read("directx-normal.png"), old);
    assert!(desk.run("undo", 2).1.contains("has no fix to undo"));
}

#[test]
fn the_backup_and_the_baseline_of_the_first_release_still_work() {
    let (desk, fixture) =
        (Desk::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release"));
    for file in walkdir::WalkDir::new(&fixture).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
        let name = file.path().strip_prefix(&fixture).unwrap().display();
        desk.write(&format!("old/{name}"), std::fs::read(file.path()).unwrap());
    }
    assert!(desk.run("check old", 0).0.contains("1 clean"));
    assert!(desk.run("undo old/crate.obj", 0).0.contains("crate_normal.png"));
    assert!(desk.run("check old", 0).0.contains("1 with accepted findings"));
    assert!(!desk.path("old/.seamscope-backup").exists());
}
