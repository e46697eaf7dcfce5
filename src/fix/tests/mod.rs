mod backups;
mod export;
mod folders;
mod harm;
mod rewriting;

use rewriting::self_test;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::*;
use crate::diagnosis::Code;
use crate::open::{Request, find};
use crate::shading::asset::Asset;
use crate::shading::settings::{Green, ShadingSettings};
use crate::support::error::Error;
use crate::support::words::file_name;
use crate::testing::fixes::stated;
use crate::testing::gltf::Gltf;
use crate::testing::meshes::{flipped, with_mesh};
use crate::testing::{Model, fixture, images, obj_of, open, problems, saved, shapes};

type Contents = BTreeMap<PathBuf, Vec<u8>>;

fn ball(green: Green) -> Asset {
    Model::from(shapes::ball(12, false, 1).bumpy(9.0, 0.4, 2)).baked(256, ShadingSettings::default().with_green(green))
}

/// Returns a ball with an inverted green channel and a cap that is inside out.
fn faulty() -> Asset {
    with_mesh(&ball(Green::Down), |mesh| flipped(mesh, -1.0, |point| point.y > 0.6))
}

/// Writes an OBJ file whose material names its map, and returns its path.
fn linked(asset: &Asset, folder: &Path) -> PathBuf {
    let [mesh, _] = saved(asset, folder);
    let text = std::fs::read_to_string(&mesh).unwrap();
    std::fs::write(&mesh, format!("# by the artist\r\nmtllib model.mtl\nusemtl skin\n{text}")).unwrap();
    std::fs::write(folder.join("model.mtl"), "newmtl skin\nnorm bake.png\n").unwrap();
    mesh
}

/// Writes an OBJ file with one level of detail for each asset and with the first asset's map, and returns its path.
fn with_levels(levels: &[&Asset], folder: &Path) -> PathBuf {
    let (mesh, mut text, mut first) = (linked(levels[0], folder), String::from("mtllib model.mtl\nusemtl skin\n"), 0);
    for (level, asset) in levels.iter().enumerate() {
        text += &format!("o model_LOD{level}\n");
        for line in obj_of(asset.mesh()).lines().filter(|line| !line.starts_with('o')) {
            let moved = |corner: &str| {
                format!(" {0}/{0}/{0}", first + corner.split('/').next().unwrap().parse::<usize>().unwrap())
            };
            text += &line
                .strip_prefix("f ")
                .map_or(line.into(), |corners| format!("f{}", corners.split(' ').map(moved).collect::<String>()));
            text.push('\n');
        }
        first += asset.mesh().positions.len();
    }
    std::fs::write(&mesh, text).unwrap();
    mesh
}

fn plan_for(path: &Path, chosen: Option<EngineProfile>, destination: Destination) -> Plan {
    let (paths, progress) = ([path.into()], Default::default());
    let (found, options) =
        (find(&paths, &Request::default(), &progress).unwrap(), FixOptions { destination, ..FixOptions::default() });
    Plan::new(&found, &paths, None, options, &|document| document.profile_or(chosen), &progress).unwrap()
}

/// Plans a fix in place, for an engine with the default shading settings.
fn plan(path: &Path) -> Plan {
    plan_for(path, Some(stated(ShadingSettings::default())), Destination::InPlace)
}

/// Asserts that the plan changes nothing, and that one of its reasons contains `words`.
#[track_caller]
fn assert_declined(plan: &Plan, words: &str) {
    let reasons = Vec::from_iter(plan.left().flat_map(|left| &left.declined));
    assert!(plan.files.is_empty() && !plan.changes_anything(), "{:?}", plan.outcomes);
    assert!(reasons.iter().any(|reason| reason.contains(words)), "{:?}", plan.outcomes);
}

fn names(plan: &Plan) -> Vec<String> {
    plan.files.iter().map(|file| plan.relative(&file.path).display().to_string()).collect()
}

/// Returns the problems of a mesh in all its levels of detail.
fn problems_of(mesh: &Path) -> Vec<Code> {
    let mut all = Vec::new();
    let add = |document: &std::sync::Arc<Document>| {
        all.extend(problems(&document.asset, ShadingSettings::default()));
        Ok(())
    };
    open(&[mesh.into()]).unwrap().for_each_checked_view(&Default::default(), add).unwrap();
    all
}

/// Returns the contents of the files under a folder that are not hidden.
fn contents(folder: &Path) -> Contents {
    let files =
        crate::formats::disk::walk(folder, usize::MAX, |_| false).into_iter().flatten().filter(|path| path.is_file());
    files.map(|path| (path.clone(), std::fs::read(path).unwrap())).collect()
}

#[test]
fn an_obj_and_its_map_are_fixed_under_their_own_names() {
    let [home, out] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mesh = linked(&faulty(), home.path());
    let (before, plan) = (contents(home.path()), plan(&mesh));
    assert_eq!(problems_of(&mesh), [Code::GreenFlipped, Code::FlippedFaces]);
    assert_eq!(names(&plan), ["bake.png", "model.obj"]);

    plan.save_copy(out.path(), false).unwrap();
    assert_eq!((contents(out.path()).len(), &contents(home.path())), (2, &before));
    assert!(matches!(plan.save_copy(out.path(), false), Err(Error::Exists(_))));
    assert!(plan.save_copy(home.path(), true).is_err());

    plan.replace_originals().unwrap();
    assert_eq!(problems_of(&mesh), []);
    assert!(std::fs::read(&mesh).unwrap().starts_with(b"# by the artist\r\n"));
    assert!(self::plan(&mesh).files.is_empty());
    undo(home.path()).unwrap();
    assert_eq!(contents(home.path()), before);
    assert_eq!(home.path().read_dir().unwrap().count(), 3);
}

#[test]
fn a_gltf_keeps_its_skin_morph_and_unknown_extensions() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), faulty());
    let (mut gltf, positions) = (Gltf::of(&asset), &asset.mesh().positions);
    let of_height = |width: usize| Vec::from_iter(positions.iter().flat_map(|point| vec![point.y; width]));
    let (weights, deltas) = (gltf.floats(&of_height(4), "VEC4"), gltf.floats(&of_height(3), "VEC3"));
    gltf.primitive()["attributes"]["WEIGHTS_0"] = json!(weights);
    gltf.primitive()["targets"] = json!([{ "POSITION": deltas }]);
    let studio_view = gltf.view(b"the studio's own data");
    gltf.json["extensions"] = json!({ "STUDIO_sockets": { "view": studio_view } });
    gltf.json["nodes"][0]["extras"] = json!({ "mass": 0.1 });
    let mesh = gltf.save(folder.path());

    plan(&mesh).replace_originals().unwrap();
    assert_eq!(problems_of(&mesh), []);
    let document = open(&[mesh]).unwrap();
    let file = &document.imported.gltf.as_ref().unwrap().file;
    assert_eq!([&file.json["extensions"], &file.json["nodes"]], [&gltf.json["extensions"], &gltf.json["nodes"]]);
    let offset = file.json["bufferViews"][studio_view]["byteOffset"].as_u64().unwrap() as usize;
    assert!(file.buffer(0)[offset..].starts_with(b"the studio's own data"));
    let primitive = &file.json["meshes"][0]["primitives"][0];
    let lane = |accessor: &Value, lane: usize| {
        let (values, width) = file.floats(accessor.as_u64().unwrap() as usize).unwrap();
        Vec::from_iter(values.into_iter().skip(lane).step_by(width))
    };
    let heights = lane(&primitive["attributes"]["POSITION"], 1);
    assert_eq!(lane(&primitive["attributes"]["WEIGHTS_0"], 3), heights);
    assert_eq!(lane(&primitive["targets"][0]["POSITION"], 0), heights);
}

#[test]
fn other_programs_files_write_back_unchanged_and_take_turned_faces() {
    for name in ["embedded.fbx", "horn.fbx", "hardened.glb", "draco.glb", "meshopt.glb", "cone.obj"] {
        assert!(self_test(&fixture(name)).unwrap().is_some_and(|files| !files.is_empty()), "{name}");
    }
}

#[test]
fn an_image_inside_an_fbx_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let mesh = folder.path().join("crate.fbx");
    std::fs::copy(fixture("embedded.fbx"), &mesh).unwrap();
    let directx = ShadingSettings::default().with_green(Green::Down);
    let plan = plan_for(&mesh, Some(stated(directx)), Destination::InPlace);
    assert_eq!(names(&plan), ["crate.fbx"]);
    plan.replace_originals().unwrap();
    assert_eq!(problems(&open(&[mesh]).unwrap().asset, directx), []);
}

#[test]
fn a_map_that_cannot_be_written_whole_is_not_called_fixed() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Down));
    let mesh = linked(&asset, folder.path());
    let plane = |lane: usize| Vec::from_iter(asset.maps[0].raster.bytes().iter().copied().skip(lane).step_by(3));
    let layered = images::Psd::default().write([256; 2], &[0, 1, 2].map(plane));
    std::fs::write(folder.path().join("skin.psd"), layered).unwrap();
    std::fs::write(folder.path().join("model.mtl"), "newmtl skin\nnorm skin.psd\n").unwrap();
    assert_declined(&plan(&mesh), "skin.psd");
}

#[test]
fn a_shared_map_changes_only_if_that_suits_every_mesh() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Down));
    let mesh = linked(&asset, folder.path());
    std::fs::copy(&mesh, folder.path().join("twin.obj")).unwrap();
    assert_eq!(names(&plan(&mesh)), ["bake.png"]);

    // This mesh's inverted tangent signs compensate for the map's inverted green.
    let suited = crate::testing::maps::with_stored_tangents(&asset, |_, tangent| tangent.with_w(-tangent.w));
    let mut gltf = Gltf::of(&suited);
    let tangents = gltf.floats(bytemuck::cast_slice(&suited.mesh().tangents), "VEC4");
    gltf.primitive()["attributes"]["TANGENT"] = json!(tangents);
    gltf.json["images"][0]["uri"] = json!("bake.png");
    assert!(!problems_of(&gltf.save(folder.path())).contains(&Code::GreenFlipped));
    assert_declined(&plan(&mesh), "model.gltf");
}

#[test]
fn an_srgb_format_is_fixed_by_its_header_alone() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Up));
    let mesh = linked(&asset, folder.path());
    let texels = Vec::from_iter(asset.maps[0].raster.bytes().chunks(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 255]));
    let ktx2 = |format| images::ktx2(format, [256; 2], 0, &[], std::slice::from_ref(&texels));
    let dds = |format| images::dds(dds::header::Dx10Header::new_image(256, 256, format).into(), &texels);
    let pairs = [
        [ktx2::Format::R8G8B8A8_SRGB, ktx2::Format::R8G8B8A8_UNORM].map(ktx2),
        [dds::header::DxgiFormat::R8G8B8A8_UNORM_SRGB, dds::header::DxgiFormat::R8G8B8A8_UNORM].map(dds),
    ];
    for [srgb, linear] in pairs {
        std::fs::write(folder.path().join("bake.png"), srgb).unwrap();
        assert_eq!(problems_of(&mesh), [Code::WrongGamma]);
        assert!(*plan(&mesh).files[0].bytes == linear);
    }
}
