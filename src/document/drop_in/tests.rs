use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde_json::{Value, json};

use super::*;
use crate::analysis::Code;
use crate::shading::asset::Asset;
use crate::shading::reading::{Green, Reading};
use crate::testing::gltf::Gltf;
use crate::testing::meshes::{flipped, with_mesh};
use crate::testing::{Model, fixture, images, open, problems, saved, shapes};

type Contents = BTreeMap<PathBuf, Vec<u8>>;

fn ball(green: Green) -> Asset {
    Model::from(shapes::ball(12, false, 1).bumpy(9.0, 0.4, 2)).baked(256, Reading::default().with_green(green))
}

/// With inverted green, and a cap that is inside out.
fn faulty() -> Asset {
    with_mesh(&ball(Green::Down), |mesh| flipped(mesh, -1.0, |point| point.y > 0.6))
}

/// An OBJ file that names its map.
fn linked(asset: &Asset, folder: &Path) -> PathBuf {
    let [mesh, _] = saved(asset, folder);
    let text = std::fs::read_to_string(&mesh).unwrap();
    std::fs::write(&mesh, format!("# by the artist\r\nmtllib model.mtl\nusemtl skin\n{text}")).unwrap();
    std::fs::write(folder.join("model.mtl"), "newmtl skin\nnorm bake.png\n").unwrap();
    mesh
}

fn plan(mesh: &Path) -> Plan {
    let request = Request::from_files(&[mesh.into()]).unwrap();
    Plan::new(&[request], None, None, (&|_| Reading::default(), Default::default()), &Progress::default()).unwrap()
}

fn names(plan: &Plan) -> Vec<String> {
    plan.files.iter().map(|file| plan.relative(&file.path).display().to_string()).collect()
}

fn problems_of(mesh: &Path) -> Vec<Code> {
    problems(&open(&[mesh.into()]).unwrap().asset, Reading::default())
}

/// Of the files that are not hidden.
fn contents(folder: &Path) -> Contents {
    let files = crate::document::dropped_files::walk(folder).flatten().filter(|path| path.is_file());
    files.map(|path| (path.clone(), std::fs::read(path).unwrap())).collect()
}

#[test]
fn an_obj_and_its_map_are_mended_under_their_own_names() {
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
    let own = gltf.view(b"the studio's own data");
    gltf.json["extensions"] = json!({ "STUDIO_sockets": { "view": own } });
    gltf.json["nodes"][0]["extras"] = json!({ "mass": 0.1 });
    let mesh = gltf.save(folder.path());

    plan(&mesh).replace_originals().unwrap();
    assert_eq!(problems_of(&mesh), []);
    let document = open(&[mesh]).unwrap();
    let file = &document.imported.gltf.as_ref().unwrap().file;
    assert_eq!([&file.json["extensions"], &file.json["nodes"]], [&gltf.json["extensions"], &gltf.json["nodes"]]);
    let offset = file.json["bufferViews"][own]["byteOffset"].as_u64().unwrap() as usize;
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
    let directx = Reading::default().with_green(Green::Down);
    let request = Request::from_files(std::slice::from_ref(&mesh)).unwrap();
    let plan = Plan::new(&[request], None, None, (&|_| directx, Default::default()), &Progress::default()).unwrap();
    assert_eq!(names(&plan), ["crate.fbx"]);
    plan.replace_originals().unwrap();
    assert_eq!(problems(&open(&[mesh]).unwrap().asset, directx), []);
}

#[test]
fn a_map_that_cannot_be_written_whole_gets_a_png_beside_it() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Down));
    let mesh = linked(&asset, folder.path());
    let plane = |lane: usize| Vec::from_iter(asset.maps[0].raster.bytes().iter().copied().skip(lane).step_by(3));
    let layered = images::Psd::default().write([256; 2], &[0, 1, 2].map(plane));
    std::fs::write(folder.path().join("skin.psd"), layered).unwrap();
    std::fs::write(folder.path().join("model.mtl"), "newmtl skin\nnorm skin.psd\n").unwrap();
    let plan = plan(&mesh);
    assert_eq!(names(&plan), ["skin.png"]);
    assert!(plan.files[0].note.as_ref().unwrap().contains("point the material at it"));
}

#[test]
fn a_shared_map_changes_only_if_that_suits_every_mesh() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Down));
    let mesh = linked(&asset, folder.path());
    std::fs::copy(&mesh, folder.path().join("twin.obj")).unwrap();
    assert_eq!(names(&plan(&mesh)), ["bake.png"]);

    // Its tangents' signs make up for the map's green.
    let suited = crate::testing::maps::with_stored_tangents(&asset, |_, tangent| tangent.with_w(-tangent.w));
    let mut gltf = Gltf::of(&suited);
    let tangents = gltf.floats(bytemuck::cast_slice(&suited.mesh().tangents), "VEC4");
    gltf.primitive()["attributes"]["TANGENT"] = json!(tangents);
    gltf.json["images"][0]["uri"] = json!("bake.png");
    assert!(!problems_of(&gltf.save(folder.path())).contains(&Code::GreenFlipped));
    let plan = plan(&mesh);
    assert!(plan.files.is_empty());
    assert!(plan.outcomes[0].steps[0].text.contains("model.gltf uses it too"));
}

/// Two files that are replaced, and one that is new.
fn desk() -> (tempfile::TempDir, Vec<NewFile>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("maps")).unwrap();
    ["a.fbx", "maps/a.tga"].iter().for_each(|name| std::fs::write(folder.path().join(name), name).unwrap());
    let new = |name: &str| NewFile { path: folder.path().join(name), bytes: b"new".into(), note: None };
    let files = ["a.fbx", "maps/a.tga", "maps/b.png"].map(new).into();
    (folder, files)
}

/// Lets so many steps pass. A kill leaves no chance to tidy up, and neither does this panic.
fn stopping_after(steps: usize, is_kill: bool) -> impl Fn() -> std::io::Result<()> {
    let passed = Cell::new(0);
    move || match passed.replace(passed.get() + 1) == steps {
        true if is_kill => std::panic::resume_unwind(Box::new(())),
        true => Err(std::io::ErrorKind::StorageFull.into()),
        false => Ok(()),
    }
}

#[test]
fn a_full_disk_at_any_step_changes_nothing() {
    let fails_at = |step: usize| {
        let (folder, files) = desk();
        let before = contents(folder.path());
        let Err(error) = backup::replace(folder.path(), &files, &stopping_after(step, false)) else { return false };
        assert!(error.to_string().contains("No file was changed"), "{error}");
        assert_eq!((contents(folder.path()), folder.path().read_dir().unwrap().count()), (before, 2), "{step}");
        true
    };
    assert!((0..).take_while(|&step| fails_at(step)).count() > 10);
}

#[test]
fn a_kill_at_any_step_of_replacing_or_undoing_loses_nothing() {
    let is_killed_at = |step: usize| {
        let ((folder, files), checkpoint) = (desk(), stopping_after(step, true));
        let before = contents(folder.path());
        let both = || {
            backup::replace(folder.path(), &files, &checkpoint)
                .and_then(|_| backup::undo_with(folder.path(), &checkpoint))
        };
        let is_killed = catch_unwind(AssertUnwindSafe(|| both().unwrap())).is_err();
        roll_back_unfinished(folder.path()).unwrap();
        if contents(folder.path()) != before {
            assert!(contents(folder.path()).values().all(|bytes| bytes == b"new"), "{step}");
            undo(folder.path()).unwrap();
        }
        assert_eq!(contents(folder.path()), before, "{step}");
        is_killed
    };
    assert!((0..).take_while(|&step| is_killed_at(step)).count() > 14);
}

#[test]
fn read_only_locked_and_changed_files_stop_the_whole_job() {
    let (folder, files) = desk();
    let (before, map) = (contents(folder.path()), &files[1].path);
    let replace = || backup::replace(folder.path(), &files, &|| Ok(()));
    let writable = map.metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    std::fs::set_permissions(map, read_only).unwrap();
    assert!(replace().unwrap_err().to_string().contains("a.tga: is read-only"));
    std::fs::set_permissions(map, writable).unwrap();

    let held = std::fs::File::open(map).unwrap();
    held.lock().unwrap();
    assert!(replace().unwrap_err().to_string().contains("a.tga: is locked"));
    held.unlock().unwrap();
    assert_eq!(contents(folder.path()), before);

    replace().unwrap();
    std::fs::write(map, "painted since").unwrap();
    let painted = contents(folder.path());
    assert!(undo(folder.path()).unwrap_err().to_string().contains("a.tga: has changed since the fix"));
    assert_eq!(contents(folder.path()), painted);
}

#[test]
fn an_srgb_format_is_mended_by_its_header_alone() {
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
        assert!(plan(&mesh).files[0].bytes == linear);
    }
}
