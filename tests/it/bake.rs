use std::fmt::Write;

use super::Desk;

/// A square, and a sheet of waves that lies on it.
fn pair() -> Desk {
    const SIDE: usize = 60;
    let desk = Desk::new();
    desk.write("low.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n");
    let mut high = String::new();
    for (i, j) in (0..=SIDE).flat_map(|j| (0..=SIDE).map(move |i| (i, j))) {
        let [x, y] = [i, j].map(|step| step as f32 / SIDE as f32);
        writeln!(high, "v {x} {y} {}", 0.02 * (15.0 * x).sin() * (11.0 * y).cos()).unwrap();
    }
    for first in (0..SIDE).flat_map(|j| (1..=SIDE).map(move |i| j * (SIDE + 1) + i)) {
        writeln!(high, "f {first} {} {} {}", first + 1, first + SIDE + 2, first + SIDE + 1).unwrap();
    }
    desk.write("high.obj", high);
    desk
}

#[test]
fn a_bake_checks_clean_for_its_engine_and_not_for_another() {
    let desk = pair();
    let bake = "bake low.obj --high high.obj --engine unreal --size 128 --bits 16 --out n.png";
    assert!(desk.run(bake, 0).0.contains("Wrote n.png (128×128, 16-bit)"));
    assert!(desk.run(bake, 2).1.contains("already exists"));
    let map = &desk.json("low.obj n.png --high high.obj --engine unreal --fail-on warning", 0)["assets"][0]["maps"][0];
    assert!(map["high_poly_degrees"].as_f64().unwrap() < 0.5);
    let finding = &desk.json("low.obj n.png --high high.obj --engine blender", 1)["assets"][0]["findings"][0];
    assert_eq!((finding["code"].as_str(), finding["certainty"].as_str()), (Some("green-flipped"), Some("certain")));
    for compare in ["side", "wipe", "difference"] {
        desk.run(
            &format!("render low.obj n.png --high high.obj --compare {compare} --size 200x100 --out {compare}.png"),
            0,
        );
    }
    assert!(desk.read("side.png") != desk.read("wipe.png") && desk.read("wipe.png") != desk.read("difference.png"));
}

#[test]
fn an_unusable_high_poly_stops_a_bake_but_not_the_check() {
    let desk = pair();
    desk.write("empty.ply", "");
    assert!(desk.run("bake low.obj --out n.png", 2).1.contains("--high"));
    assert!(desk.run("bake low.obj --high empty.ply --out n.png", 2).1.contains("empty.ply: is empty"));
    assert!(desk.run("bake demo.obj --high high.obj --out n.png", 2).1.contains("does not lie on the mesh"));
    assert!(!desk.path("n.png").exists());
    let (out, error) = desk.run("check directx.obj directx-normal.png --high empty.ply", 2);
    assert!(
        error.contains("empty.ply: is empty") && out.contains("green-flipped") && out.contains("high-poly-unreadable")
    );
}

#[test]
fn a_mesh_that_is_no_high_poly_does_not_spoil_a_sound_asset() {
    let desk = Desk::new();
    desk.write("copy.obj", desk.read("demo.obj"));
    let (out, _) = desk.run("fix demo.obj demo-normal.png --high copy.obj --out out", 0);
    assert!(out.contains("Every fix was declined") && !desk.path("out").exists(), "{out}");
    assert!(desk.run("fix demo.obj demo-normal.png --high demo.obj --out out", 2).1.contains("is the mesh itself"));
}
