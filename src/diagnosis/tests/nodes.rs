use glam::{DAffine3, DVec3};
use serde_json::{Value, json};

use super::*;
use crate::fix::repair::Repaired;
use crate::shading::engines::Engine;
use crate::shading::geometry::Geometry;
use crate::testing::gltf::Gltf;
use crate::testing::{maps, open, problems, shapes};

const MIRRORED: [f64; 3] = [-1.0, 1.0, 1.0];
const STRETCHED: [f64; 3] = [1.0, 2.5, 0.6];

fn engine(name: &str) -> ShadingSettings {
    Engine::named(name).unwrap().shading
}

fn rock() -> Part {
    shapes::ball(3, false, 5)
}

fn scaled(scale: [f64; 3]) -> Asset {
    let placed = rock().placed(DAffine3::from_rotation_y(0.4) * DAffine3::from_scale(DVec3::from(scale)));
    maps::with_stored_tangents(&bake(placed, PLAIN), |_, tangent| tangent)
}

fn fixed(asset: &Asset, shading: ShadingSettings) -> Repaired {
    repaired(asset, &diagnosis(asset, shading), shading, Default::default())
}

/// Returns the mean angle in degrees between what an engine draws and the correct shading of `clean`, measured at the
/// centres of the triangles.
fn degrees_off(asset: &Asset, shading: ShadingSettings, clean: &Asset) -> f32 {
    let normals = |asset: &Asset, shading: ShadingSettings| -> Vec<Vec3> {
        let surface = Surface::new(&asset.geometry, shading);
        (0..asset.mesh().triangle_count())
            .map(|t| asset.shade(&surface.patch(t), Vec3::splat(1.0 / 3.0), shading))
            .collect()
    };
    Difference::between(&normals(asset, shading), &normals(clean, PLAIN)).mean()
}

#[test]
fn a_mirrored_node_is_named_only_for_the_engines_that_get_it_wrong() {
    let asset = scaled(MIRRORED);
    for name in ["gltf", "threejs", "playcanvas", "filament"] {
        assert_eq!(problems(&asset, engine(name)), [Code::MirroredNode], "{name}");
    }
    for name in ["blender", "eevee", "babylon", "godot", "bevy", "unity"] {
        assert_eq!(problems(&asset, engine(name)), [], "{name}");
    }
    let found = diagnosis(&asset, engine("threejs"));
    assert!(
        finding(&found, Code::MirroredNode).message.contains("scale (-1, 1, 1), and three.js will light it inside out")
    );
    let table = diagnosis(&asset, ShadingSettings::default()).engines;
    let reasons = |name: &str| table.iter().find(|row| row.engine.name == name).unwrap().reasons.clone();
    assert_eq!((reasons("filament"), reasons("bevy")), (vec!["It turns green over on mirrored nodes."], vec![]));
}

#[test]
fn an_uneven_scale_is_named_and_fixed_for_each_rule() {
    let asset = scaled(STRETCHED);
    assert_eq!(problems(&asset, engine("blender")), []);
    for name in ["eevee", "threejs", "babylon", "godot", "filament", "unity"] {
        let (shading, fixed) = (engine(name), fixed(&asset, engine(name)));
        assert_eq!(problems(&asset, shading), [Code::UnevenScale], "{name}");
        let (before, after) = (degrees_off(&asset, shading, &asset), degrees_off(&fixed.asset, shading, &asset));
        assert!(before > 2.0 && after < 0.6, "{name}: {before}° to {after}°");
    }
}

#[test]
fn a_map_that_was_baked_with_the_scale_applied_is_left_alone() {
    let source = scaled(STRETCHED);
    let asset = source.with_maps(fixed(&source, engine("bevy")).asset.maps.clone());
    assert_eq!(problems(&asset, engine("bevy")), []);
    assert_eq!(problems(&asset, engine("blender")), [Code::UnevenScale]);
    assert_eq!(fixed(&asset, engine("blender")).changed_maps, [false]);
}

#[test]
fn a_tiling_map_on_a_stretched_floor_is_no_fault_where_frames_stay_square() {
    let floor = shapes::ground(4, |_| 0.0).placed(DAffine3::from_scale(DVec3::new(8.0, 1.0, 5.0)));
    let mut mesh = Model::from(floor).mesh();
    mesh.uvs.iter_mut().for_each(|uv| *uv *= 3.0);
    let asset = crate::testing::asset_of(mesh, maps::tiling(128));
    for name in ["blender", "gltf", "unity"] {
        assert_eq!(problems(&asset, engine(name)), [], "{name}");
    }
    assert_eq!(problems(&asset, engine("filament")), [Code::UnevenScale]);
}

#[test]
fn a_map_that_differently_scaled_copies_share_is_not_converted() {
    let copy = |scale: DVec3, x: f64| {
        rock().bumpy(9.0, 0.12, 7).placed(DAffine3::from_translation(DVec3::X * x) * DAffine3::from_scale(scale))
    };
    let asset = bake(rock(), PLAIN)
        .with_geometry(Geometry::new(Model(vec![copy(DVec3::ONE, 0.0), copy(STRETCHED.into(), 5.0)]).mesh()));
    let fixed = fixed(&asset, engine("unity"));
    assert!(!fixed.changes_anything() && fixed.declined[0].code == Code::UnevenScale);
}

#[test]
fn the_saved_copy_keeps_the_scene_and_leaves_other_instances_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut gltf = Gltf::of(&bake(rock(), PLAIN));
    let deltas = gltf.floats(&[0.1, 0.0, 0.0].repeat(rock().piece.positions.len()), "VEC3");
    gltf.primitive()["targets"] = json!([{ "POSITION": deltas }]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1, 2]);
    gltf.json["nodes"] = json!([
        { "mesh": 0 },
        { "mesh": 0, "translation": [4, 0, 0], "scale": MIRRORED },
        { "mesh": 0, "translation": [8, 0, 0], "scale": MIRRORED, "children": [3], "weights": [0.5] },
        { "name": "socket", "translation": [1, 0, 0] },
    ]);
    let (document, shading) = (open(&[gltf.save(folder.path())]).unwrap(), engine("gltf"));
    let saved = crate::testing::fixes::exported(&document, shading, folder.path()).unwrap();
    let (before, after) = (&document.asset, &saved.reopened.asset);
    assert!(
        degrees_off(before, shading, before) > 3.0
            && degrees_off(after, shading, before) < 0.5
            && problems(after, shading).is_empty()
    );
    assert!(before.geometry.stage().half_extent.abs_diff_eq(after.geometry.stage().half_extent, 1e-5));

    let json = &saved.reopened.imported.gltf.as_ref().unwrap().file.json;
    let nodes = &json["nodes"];
    assert_eq!((&nodes[0]["mesh"], &nodes[1]["mesh"], &nodes[1]["scale"]), (&json!(0), &json!(1), &Value::Null));
    assert_eq!((&nodes[2]["scale"], &nodes[2]["children"]), (&json!(MIRRORED), &json!([3, 4])));
    assert_eq!((&nodes[4]["mesh"], &nodes[4]["weights"]), (&json!(1), &json!([0.5])));
    let target = json["meshes"][1]["primitives"][0]["targets"][0]["POSITION"].as_u64().unwrap() as usize;
    assert!(json["accessors"][target]["max"][0].as_f64().unwrap() < 0.0);
}

#[test]
fn generated_tangents_follow_a_texture_transform_only_where_the_engine_lets_them() {
    let folder = tempfile::tempdir().unwrap();
    let mut gltf = Gltf::of(&bake(rock(), PLAIN));
    gltf.json["materials"][0]["normalTexture"]["extensions"] =
        json!({ "KHR_texture_transform": { "rotation": std::f64::consts::FRAC_PI_2 } });
    let (turned, plain) = (open(&[gltf.save(folder.path())]).unwrap().asset, bake(rock(), PLAIN));
    let tangent =
        |asset: &Asset, shading: ShadingSettings| Surface::new(&asset.geometry, shading).vertex_frame(0).tangent;
    assert!(tangent(&turned, engine("gltf")).dot(tangent(&plain, PLAIN)) > 0.999);
    assert!(tangent(&turned, PLAIN).dot(tangent(&plain, PLAIN)).abs() < 0.5);
}
