//! Applies seeded random damage to every kind of file. Reading it must give either a result or an error that names the
//! file.

use fastrand::Rng;

use super::*;
use crate::formats::{self, Parts};
use crate::model::asset::Source;
use crate::testing::allocations::with_peak;
use crate::testing::damage::{damaged, rounds};
use crate::testing::images;

/// The memory limit for one read, which is far more than any of these small files really needs.
const MAX_BYTES: usize = 1 << 30;
/// The fixtures that are not damaged here. Only the program's child processes limit their decoders' memory, so
/// `tests/it` damages these.
const ISOLATED: [&str; 4] = ["crate.usdc", "draco.glb", "etc1s.ktx2", "uastc.ktx2"];
/// The time limit for one read. It only ends a test that would hang, since a read takes milliseconds.
const TIMEOUT: std::time::Duration = std::time::Duration::from_secs(300);
/// The number of damaged copies of each file that are read.
const COPIES: usize = 150;
/// The number of damaged copies of each file that are also diagnosed, fixed and saved.
const COPIES_FIXED: usize = 4;

/// Opens, diagnoses, fixes and saves a file as far as possible, and returns whether it opened. Any error must name the
/// file.
fn survives(path: PathBuf) -> bool {
    let document = match open(std::slice::from_ref(&path)) {
        Ok(document) => document,
        Err(error) => {
            assert!(error.to_string().contains(&*path.file_name().unwrap().to_string_lossy()), "{error}");
            return false;
        }
    };
    let found = diagnosis(&document.asset, ShadingSettings::default());
    assert!(found.seams.all.mean.is_finite() && found.engines.iter().all(|row| row.from_best.is_finite()));
    // Damage may make the writing fail, but must not make it panic.
    drop(crate::testing::fixes::exported(&document, ShadingSettings::default(), path.parent().unwrap()));
    drop(crate::fix::with_tangents(&document, &crate::shading::decode::Surface::standard(&document.asset.geometry)));
    true
}

fn originals() -> Vec<(String, Vec<u8>)> {
    let stored = std::fs::read_dir(fixture("")).unwrap().map(|entry| entry.unwrap().path());
    let mut all: Vec<(String, Vec<u8>)> = stored
        .filter(|path| formats::sniff::kind_of_file(path).is_ok() && !ISOLATED.iter().any(|name| path.ends_with(name)))
        .map(|path| (crate::support::words::file_name(&path), std::fs::read(path).unwrap()))
        .collect();
    all.sort();
    let (small, stage) = (crate_image().thumbnail(32, 32), formats::usd::tests::crate_stage());
    let package = images::zip(&[("a.usda", stage.as_bytes()), ("normal.png", &encoded(&small, ImageFormat::Png))]);
    all.extend([
        ("a.obj".into(), obj_of(CRATE.mesh()).into()),
        ("a.usda".into(), stage.into()),
        ("a.usdz".into(), package),
    ]);
    all.push(("a.fbx".into(), super::meshes::roof_fbx("1,2", "Roof", 1).into()));
    let formats = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tga, ImageFormat::Bmp, ImageFormat::WebP];
    all.extend(formats.map(|format| ("a.image".into(), encoded(&small, format))));
    all.extend(formats::image::tests::forms().into_iter().map(|(_, bytes)| ("a.image".into(), bytes)));
    all
}

/// Returns whether the bytes could be read. Fails if reading hangs, panics or takes too much memory.
fn read_within_bounds(name: &str, bytes: &[u8]) -> Result<bool, String> {
    let source = Source::Embedded { name: name.into(), bytes: bytes.into() };
    let read = move || formats::image::normal_map(&source).is_ok() || formats::mesh(&source, Parts::Drawn).is_ok();
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(with_peak(read)));
    let (is_read, peak) = receiver.recv_timeout(TIMEOUT).map_err(|error| format!("hung or panicked: {error}"))?;
    if peak > MAX_BYTES { Err(format!("took {peak} bytes")) } else { Ok(is_read) }
}

#[test]
fn damaged_bytes_cause_no_panic_hang_or_runaway_allocation() {
    let (folder, mut opened, originals) = (tempfile::tempdir().unwrap(), 0, originals());
    for (number, (name, original)) in originals.iter().enumerate() {
        assert_eq!(read_within_bounds(name, original), Ok(true), "{name}, number {number}");
        let (mut random, mut fixed) = (Rng::with_seed(number as u64), 0);
        // A large image takes long to decode, whatever is wrong with it.
        for copy in 0..rounds(if name.ends_with(".exr") { COPIES / 10 } else { COPIES }) {
            let bytes = damaged(original, &mut random);
            let is_read = read_within_bounds(name, &bytes)
                .unwrap_or_else(|fault| panic!("{name}, number {number}, copy {copy}: {fault}"));
            opened += usize::from(is_read);
            if fixed < COPIES_FIXED {
                fixed += usize::from(survives(write(folder.path(), name, bytes)));
            }
        }
    }
    assert!((0.1..0.9).contains(&(opened as f32 / (rounds(COPIES) * originals.len()) as f32)), "{opened}");
}

#[test]
fn damaged_json_never_panics() {
    fn pointers(json: &Value, at: String, all: &mut Vec<String>) {
        match json {
            Value::Array(items) => {
                items.iter().enumerate().for_each(|(i, item)| pointers(item, format!("{at}/{i}"), all))
            }
            Value::Object(fields) => fields.iter().for_each(|(key, value)| pointers(value, format!("{at}/{key}"), all)),
            _ => {}
        }
        all.extend((!at.is_empty()).then_some(at));
    }
    let (folder, asset) =
        (tempfile::tempdir().unwrap(), Model::from(shapes::cross_box(false)).baked(16, ShadingSettings::default()));
    let mut whole = Gltf::of(&asset);
    whole.json["nodes"][0]["scale"] = json!([1, 1, 1]);
    let (mut places, mut random, mut opened) = (Vec::new(), fastrand::Rng::with_seed(7), 0);
    pointers(&whole.json, String::new(), &mut places);
    let values = [
        json!(null),
        json!(0),
        json!(1),
        json!(2),
        json!(-1),
        json!(u64::MAX),
        json!(1e300),
        json!("x"),
        json!([]),
        json!({}),
        json!([7]),
    ];
    for place in places.iter().flat_map(|place| std::iter::repeat_n(place, rounds(4))) {
        let mut gltf = Gltf { json: whole.json.clone(), binary: whole.binary.clone() };
        *gltf.json.pointer_mut(place).unwrap() = values[random.usize(..values.len())].clone();
        opened += usize::from(survives(gltf.save(folder.path())));
    }
    assert!(opened > 20 && opened < rounds(4) * places.len(), "{opened}");
}

/// Tests the parsers that do not come from a library, each on a file that is small enough to try very often.
#[test]
fn our_own_parsers_take_any_damage() {
    let (folder, mut random, mut read) = (tempfile::tempdir().unwrap(), Rng::with_seed(11), 0);
    let obj = b"mtllib a.mtl\no a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nvn 0 0 1\ns 1\nusemtl m\nf 1/1/1 2/2/1 3/1/1 -1/-1/-1\nf 1 2 3\n";
    let mtl = b"newmtl m\nKd 1 0.5 0\nnorm -bm 0.5 -s 2 2 1 -clamp on a b.png\nmap_Kd c.png\n";
    let planes = [0, 1, 2, 3].map(|lane| Vec::from_iter((0..12).map(|texel| lane * 60 + texel / 3)));
    let psd = |form: u8| images::Psd {
        is_big: form & 1 > 0,
        is_deep: form & 2 > 0,
        is_packed: form & 4 > 0,
        is_transparent: form & 8 > 0,
        is_only_layers: false,
    };
    let gltf =
        Gltf::of(&Model::from(shapes::cross_box(false)).baked(4, ShadingSettings::default())).save(folder.path());
    let mut originals = vec![("a.obj", obj.to_vec()), ("a.gltf", std::fs::read(gltf).unwrap())];
    originals.extend((0..16).map(|form| ("a.psd", psd(form).write([4, 3], &planes))));
    let whole_obj = Source::File(write(folder.path(), "a.obj", obj));
    for round in 0..rounds(300) {
        write(folder.path(), "a.mtl", damaged(mtl, &mut random));
        assert!(formats::mesh(&whole_obj, Parts::Drawn).is_ok(), "round {round}");
        for (name, original) in [&originals[0], &originals[1], &originals[2 + round % 16]] {
            let source = Source::Embedded { name: name.to_string(), bytes: damaged(original, &mut random).into() };
            let (outcome, peak) = with_peak(|| {
                formats::image::normal_map(&source).is_ok() || formats::mesh(&source, Parts::Drawn).is_ok()
            });
            assert!(peak < MAX_BYTES, "{name}, round {round}");
            read += usize::from(outcome);
        }
    }
    assert!((rounds(30)..rounds(900)).contains(&read), "{read}");
}
