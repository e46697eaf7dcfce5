//! Posing a character, and comparing two versions of an asset.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bytemuck::cast_slice;
use seamscope::bench;
use serde_json::{Value, json};

use crate::shapes::Shape;
use crate::{check, line, milliseconds, program, target};

const JOINTS: u8 = 64;

/// Writes a torus in which four of 64 joints move each vertex, with a clip that turns them all and a morph target.
fn rigged(folder: &Path, triangles: usize) -> PathBuf {
    let torus = Shape::torus(triangles);
    let ([path, _], count) = (torus.save(folder, "rigged", 1024), torus.positions.len());
    let mut gltf: Value = serde_json::from_slice(&std::fs::read(&path).expect("it was written")).expect("it is JSON");
    let joints_at = |&[x, ..]: &[f32; 3]| [0, 1, 2, 3].map(|next| ((x.abs() * 16.0) as u8 + next) % JOINTS);
    let joints = Vec::from_iter(torus.positions.iter().map(joints_at));
    let weights = vec![[0.4_f32, 0.3, 0.2, 0.1]; count];
    let streams: [(&[u8], &str, u32, usize); 4] = [
        (cast_slice(&joints), "VEC4", 5121, count),
        (cast_slice(&weights), "VEC4", 5126, count),
        (cast_slice(&[0.0_f32, 1.0]), "SCALAR", 5126, 2),
        (cast_slice(&[0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.6, 0.8]), "VEC4", 5126, 2),
    ];
    let mut push = |list: &str, item: Value| {
        let list = gltf[list].as_array_mut().expect("the file has that list");
        list.push(item);
        list.len() - 1
    };
    let mut data = Vec::new();
    let [joints, weights, times, turns] = streams.map(|(bytes, kind, component, count)| {
        let view = push("bufferViews", json!({ "buffer": 1, "byteOffset": data.len(), "byteLength": bytes.len() }));
        data.extend(bytes);
        push("accessors", json!({ "bufferView": view, "type": kind, "componentType": component, "count": count }))
    });
    push("buffers", json!({ "uri": "rig.bin", "byteLength": data.len() }));
    let bones = Vec::from_iter((0..JOINTS).map(|bone| push("nodes", json!({ "name": format!("bone {bone}") }))));
    let channel = |bone: &usize| json!({ "sampler": 0, "target": { "node": bone, "path": "rotation" } });
    let channels = Vec::from_iter(bones.iter().map(channel));
    gltf["animations"] =
        json!([{ "name": "turn", "channels": channels, "samplers": [{ "input": times, "output": turns }] }]);
    gltf["scenes"][0]["nodes"] = json!(Vec::from_iter(0..=JOINTS));
    (gltf["skins"], gltf["nodes"][0]["skin"]) = (json!([{ "joints": bones }]), json!(0));
    gltf["meshes"][0]["weights"] = json!([0.1]);
    let primitive = &mut gltf["meshes"][0]["primitives"][0];
    primitive["targets"] = json!([{ "POSITION": 1 }]);
    (primitive["attributes"]["JOINTS_0"], primitive["attributes"]["WEIGHTS_0"]) = (json!(joints), json!(weights));
    std::fs::write(folder.join("rig.bin"), data)
        .and(std::fs::write(&path, gltf.to_string()))
        .expect("it can be written");
    path
}

/// `large` is the torus of a million triangles.
pub fn measure(folder: &Path, large: &Path) {
    let mut frames = bench::pose_times(&rigged(folder, 100_000), "turn", 61).expect("the asset opens");
    frames.sort();
    line(
        "A new pose, 100,000 triangles, one thread",
        &format!("{}, worst {}", milliseconds(frames[30]), milliseconds(frames[60])),
        &target(frames[30] < Duration::from_millis(16), "under 16 ms"),
    );
    let compared = |before: &Path, triangles: usize| {
        let [after, _] = Shape::torus(triangles).save(folder, "simplified", 4096);
        program(3, &["compare".as_ref(), before.as_ref(), after.as_ref()]).0
    };
    let [small, _] = Shape::torus(100_000).save(folder, "small", 4096);
    let (of_small, of_large, checking) = (compared(&small, 50_000), compared(large, 500_000), check(large, 3).0);
    line(
        "compare, the torus with one of half as many",
        &format!("{of_large:.3} s, {:.2} × its check", of_large / checking),
        &target(of_large <= 2.0 * checking, "at most 2 ×"),
    );
    line(
        "compare, ten times the triangles",
        &format!("{:.1} × the time", of_large / of_small),
        &target(of_large <= 12.0 * of_small, "at most 12 ×"),
    );
}
