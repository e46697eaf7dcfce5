//! Times the verbs on scenes of very many objects, and on a map that very many meshes share.

use std::path::Path;

use crate::shapes::Shape;
use crate::{line, program, target};

const ASSETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets");
const WRITABLE: &str = "the scratch folder is writable";

/// Returns a new folder that lies alone in another, so that `fix` finds no neighbours beside it.
fn folder_alone(scratch: &Path, name: &str) -> std::path::PathBuf {
    let folder = scratch.join(name).join("assets");
    std::fs::create_dir_all(&folder).expect(WRITABLE);
    folder
}

pub fn measure(scratch: &Path, torus: &Path) {
    let [few, many] = [500, 5000].map(|count| {
        Shape::faulty_ring().save_copies(&folder_alone(scratch, &format!("rings-{count}")), "rings", count)
    });
    let drop_in = |mesh: &Path| {
        let out = scratch.join("fixed");
        let (seconds, _) = program(
            3,
            &["fix".as_ref(), mesh.as_ref(), "--drop-in".as_ref(), "--force".as_ref(), "--out".as_ref(), out.as_ref()],
        );
        assert!(out.join("rings.gltf").exists(), "the mesh has been rewritten");
        std::fs::remove_dir_all(&out).expect(WRITABLE);
        seconds
    };
    let (short, long) = (drop_in(&few), drop_in(&many));
    line(
        "fix --drop-in, 5,000 meshes against 500",
        &format!("{long:.2} s, {:.1} ×", long / short),
        &target(long <= 11.0 * short, "at most 11 ×"),
    );

    let page = scratch.join("page.html");
    let html = |mesh: &Path| {
        program(1, &["check".as_ref(), mesh.as_ref(), "--force".as_ref(), "--html".as_ref(), page.as_ref()])
    };
    let (of_torus, of_objects) = (html(torus), html(&many));
    line("check --html, the torus", &format!("{:.1} s, {:.0} MB", of_torus.0, of_torus.1), "");
    line(
        "check --html, 5,000 objects",
        &format!("{:.1} s, {:.0} MB", of_objects.0, of_objects.1),
        &target(of_objects.0 <= of_torus.0 && of_objects.1 <= of_torus.1, "no more than the torus"),
    );
    shared_map(&folder_alone(scratch, "shared"));
}

/// Lays out 301 copies of the demo mesh with one DirectX map, and fixes the first.
fn shared_map(folder: &Path) {
    let mut map = image::open(Path::new(ASSETS).join("demo-normal.png")).expect("the demo has a map").into_rgb8();
    map.pixels_mut().for_each(|texel| texel[1] = u8::MAX - texel[1]);
    map.save(folder.join("demo-normal.png")).expect(WRITABLE);
    std::fs::write(folder.join("demo.mtl"), "newmtl crate\nnorm demo-normal.png\n").expect(WRITABLE);
    let faces = std::fs::read_to_string(Path::new(ASSETS).join("demo.obj")).expect("the demo has a mesh");
    for number in 0..=300 {
        std::fs::write(folder.join(format!("{number}.obj")), format!("mtllib demo.mtl\nusemtl crate\n{faces}"))
            .expect(WRITABLE);
    }
    let (checking, _) = program(1, &["check".as_ref(), folder.as_ref(), "--no-cache".as_ref()]);
    let (first, out) = (folder.join("0.obj"), folder.with_file_name("fixed"));
    let (fixing, _) =
        program(1, &["fix".as_ref(), first.as_ref(), "--drop-in".as_ref(), "--out".as_ref(), out.as_ref()]);
    assert!(out.join("demo-normal.png").exists(), "the map has been rewritten");
    line(
        "fix, a map that 300 other meshes share",
        &format!("{fixing:.1} s; checking them takes {checking:.1} s"),
        &target(fixing <= checking, "no more than that"),
    );
}
