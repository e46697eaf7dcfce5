//! Tests of the GLB files that `tangents` and an export write.

use glam::Vec3;

use super::*;
use crate::formats::gltf::index;
use crate::model::normal_map::Wrap;
use crate::shading::decode::Surface;
use crate::shading::settings::TangentSpace;
use crate::support::math::degrees_between;
use crate::testing::fixes::exported;

use crate::testing::{diagnosis, meshes};

/// Exports with MikkTSpace tangents, and opens the result.
fn round_trip(document: &Document) -> (Document, Vec<String>) {
    let surface = Surface::new(&document.asset.geometry, ShadingSettings::of(TangentSpace::Mikktspace));
    let written = with_tangents(document, &surface).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("out.glb"), written.bytes).unwrap();
    (open(&[folder.path().join("out.glb")]).unwrap(), written.remarks)
}

#[test]
fn quads_from_an_fbx_get_blenders_tangents() {
    let (document, _) = round_trip(&open(&[fixture("horn.fbx")]).unwrap());
    let mesh = document.asset.mesh();
    for line in std::fs::read_to_string(fixture("horn-frames.csv")).unwrap().lines().skip(1) {
        let row: Vec<f32> = line.split(',').map(|number| number.parse().unwrap()).collect();
        let matches = |v: usize| {
            let tangent = mesh.objects[0].world_from_direction() * mesh.tangents[v].truncate();
            mesh.uvs[v].distance(glam::Vec2::from_slice(&row)) < 1e-4
                && mesh.tangents[v].w == row[8]
                && degrees_between(tangent, Vec3::from_slice(&row[5..])) < 0.1
        };
        assert!((0..mesh.positions.len()).any(matches), "{line}");
    }
}

#[test]
fn compressed_and_embedded_sources_measure_the_same_after_export() {
    for name in ["draco.glb", "meshopt.glb", "embedded.fbx"] {
        let source = open(&[fixture(name)]).unwrap();
        let (written, _) = round_trip(&source);
        let [before, after] = [&source, &written]
            .map(|document| diagnosis(&document.asset, ShadingSettings::of(TangentSpace::Mikktspace)).seams.all.mean);
        assert!(
            (before - after).abs() < 0.01 && problems(&written.asset, ShadingSettings::default()).is_empty(),
            "{name}"
        );
        assert!(!written.imported.gltf.as_ref().unwrap().file.json.to_string().contains("_compression"));
    }
}

#[test]
fn skins_morphs_animations_and_extensions_survive_a_vertex_split() {
    let asset = Model::from(shapes::shield(false).bumpy(9.0, 0.1, 1)).baked(128, ShadingSettings::default());
    let (mut gltf, positions) = (Gltf::of(&asset), &asset.mesh().positions);
    let morph = gltf.floats(&positions.iter().flat_map(|p| (*p * 0.5).to_array()).collect::<Vec<f32>>(), "VEC3");
    let joints = gltf.accessor(
        &vec![0; positions.len() * 4],
        json!({ "componentType": 5121, "type": "VEC4", "count": positions.len() }),
    );
    let weights = gltf.floats(&[1.0, 0.0, 0.0, 0.0].repeat(positions.len()), "VEC4");
    let (times, moves) = (gltf.floats(&[0.0, 1.0], "SCALAR"), gltf.floats(&[0.0, 0.0, 0.0, 1.0, 2.0, 3.0], "VEC3"));
    gltf.primitive()["targets"] = json!([{ "POSITION": morph }]);
    (gltf.primitive()["attributes"]["JOINTS_0"], gltf.primitive()["attributes"]["WEIGHTS_0"]) =
        (json!(joints), json!(weights));
    gltf.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "extras": { "tag": 7 } }, { "name": "bone" }]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    gltf.json["skins"] = json!([{ "joints": [1] }]);
    gltf.json["animations"] = json!([{ "samplers": [{ "input": times, "output": moves }], "channels": [{ "sampler": 0, "target": { "node": 1, "path": "translation" } }] }]);
    gltf.json["materials"][0]["extensions"] =
        json!({ "VENDOR_sparkle": { "amount": 0.5, "sparkleTexture": { "index": 1 } } });
    let spare = gltf.json["meshes"][0].clone();
    gltf.json["meshes"].as_array_mut().unwrap().push(spare);
    gltf.json["textures"] = json!([{ "source": 0 }, { "source": 1 }]);
    gltf.json["images"].as_array_mut().unwrap().push(json!({ "uri": "lost.png" }));
    let folder = tempfile::tempdir().unwrap();
    let (written, remarks) = round_trip(&open(&[gltf.save(folder.path())]).unwrap());

    let file = &written.imported.gltf.as_ref().unwrap().file;
    for key in ["nodes", "scenes", "skins", "animations", "materials", "textures"] {
        assert_eq!(file.json[key], gltf.json[key], "{key}");
    }
    assert!(file.json["meshes"][1] == gltf.json["meshes"][1] && remarks.concat().contains("other scenes are kept"));
    let primitive = &file.json["meshes"][0]["primitives"][0];
    let new_positions = file.floats(index(&primitive["attributes"]["POSITION"]).unwrap()).unwrap().0;
    assert_eq!(new_positions.len() / 3, positions.len() + 7);
    assert_eq!(
        file.floats(index(&primitive["targets"][0]["POSITION"]).unwrap()).unwrap().0,
        new_positions.iter().map(|x| x * 0.5).collect::<Vec<f32>>()
    );
    assert_eq!(file.floats(moves).unwrap().0, [0.0, 0.0, 0.0, 1.0, 2.0, 3.0]);
    assert!(
        remarks.concat().contains("lost.png")
            && !problems(&written.asset, ShadingSettings::default()).contains(&Code::TangentsDiffer)
    );
}

/// Fixes a glTF file, saves the result and opens that.
fn saved_fix(gltf: &Gltf) -> Document {
    let folder = tempfile::tempdir().unwrap();
    exported(&open(&[gltf.save(folder.path())]).unwrap(), ShadingSettings::default(), folder.path()).unwrap().reopened
}

#[test]
fn turned_faces_the_uv_set_the_sampler_and_the_strength_are_saved() {
    let part = shapes::drum(10, true);
    let clean = Model::from(part).bake_with_overscan(512, Some(ShadingSettings::default()), Default::default(), 8, 1.5);
    let mesh = clean.mesh().triangulated(&Surface::new(&clean.geometry, ShadingSettings::default()).cut);
    let broken = meshes::flipped(&mesh, -1.0, |p| p.y > 0.5);
    let mut gltf = Gltf::of(&meshes::with_mesh(&clean, |_| broken.clone()));
    let lightmap: Vec<f32> = (0..2 * broken.uvs.len())
        .map(|i| {
            crate::support::math::scatter(i as u64 / 6 * 2 + i as u64 % 2) * 0.9
                + [0.0, 0.0, 0.05, 0.0, 0.0, 0.05][i % 6]
        })
        .collect();
    let first_set = gltf.floats(&lightmap, "VEC2");
    (gltf.primitive()["attributes"]["TEXCOORD_0"], gltf.primitive()["attributes"]["TEXCOORD_1"]) =
        (json!(first_set), json!(2));
    gltf.json["materials"][0]["normalTexture"]["scale"] = json!(0.3);
    let saved = saved_fix(&gltf);
    let slot = &saved.imported.gltf.as_ref().unwrap().file.json["materials"][0]["normalTexture"];
    assert_eq!((&slot["texCoord"], slot["scale"].as_f64()), (&json!(1), Some(1.0)));
    assert_eq!(problems(&saved.asset, ShadingSettings::default()), []);

    let moved = meshes::with_uvs_moved(&mesh, |_, uv| uv - glam::Vec2::Y);
    let mut gltf = Gltf::of(&meshes::with_mesh(&clean, |_| moved));
    gltf.json["samplers"] = json!([{ "wrapS": 33071, "wrapT": 33071, "magFilter": 9729 }]);
    gltf.json["textures"][0]["sampler"] = json!(0);
    let saved = saved_fix(&gltf);
    let samplers = &saved.imported.gltf.as_ref().unwrap().file.json["samplers"];
    assert_eq!((&samplers[0], &samplers[1]["magFilter"]), (&gltf.json["samplers"][0], &json!(9729)));
    assert_eq!(saved.asset.materials[0].wrap, [Wrap::Clamp, Wrap::Repeat]);
}

/// The mesh is an OBJ file with two levels of detail, the coarser of which has a cap that is inside out.
#[test]
fn a_mesh_that_a_glb_cannot_hold_keeps_its_format() {
    let folder = tempfile::tempdir().unwrap();
    let sound = ball(Green::Up);
    let mesh =
        with_levels(&[&sound, &with_mesh(&sound, |mesh| flipped(mesh, -1.0, |point| point.y > 0.6))], folder.path());
    let document = open(&[mesh]).unwrap();
    let saved = exported(&document, ShadingSettings::default(), folder.path()).unwrap();
    assert_eq!(Vec::from_iter(saved.files.iter().map(|file| file_name(file))), ["model_fixed.mtl", "model_fixed.obj"]);
    assert_eq!(problems_of(&saved.files[1]), []);
    assert_eq!((saved.reopened.imported.levels_of_detail(), saved.reopened.asset.maps.len()), (&[0, 1][..], 1));
    assert!(round_trip(&document).1.concat().contains("level"));
}

#[test]
fn a_compressed_glb_stays_compressed_or_both_sizes_are_given() {
    let edited = |name: &str| {
        let staged = self_test(&fixture(name)).unwrap().unwrap();
        (fixture(name).metadata().unwrap().len(), staged.iter().next().unwrap().1.bytes.clone())
    };
    let (old, new) = edited("meshopt.glb");
    assert!(memchr::memmem::find(&new, b"meshopt_compression").is_some() && save::growth(old, new.len()).is_none());
    assert_eq!(save::growth(1000, 7000).unwrap(), "It grows from 1,000 to 7,000 bytes.");
}
