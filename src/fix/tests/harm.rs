//! Tests of the ways in which a fix could spoil a correct file, or claim more than it did.

use glam::{Vec2, Vec3};

use super::*;
use crate::formats::image::encode::{encode, png};
use crate::shading::decode::Surface;
use crate::shading::engines::Engine;
use crate::shading::settings::TangentSpace;
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, mean};
use crate::testing::maps::with_stored_tangents;
use crate::testing::recolored;

fn write_map(path: &Path, asset: &Asset) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, png(&asset.maps[0].raster).unwrap()).unwrap();
}

/// A ball whose inverted tangent signs make up for the green of a DirectX map.
pub fn with_inverted_signs(map: &str) -> Gltf {
    let suited = with_stored_tangents(&ball(Green::Down), |_, tangent| tangent.with_w(-tangent.w));
    let mut gltf = Gltf::of(&suited);
    let tangents = gltf.floats(bytemuck::cast_slice(&suited.mesh().tangents), "VEC4");
    gltf.primitive()["attributes"]["TANGENT"] = json!(tangents);
    gltf.json["images"][0]["uri"] = json!(map);
    gltf
}

/// Returns, for each view of a mesh file, the shading normal in the middle of each triangle.
fn shading_of(mesh: &Path) -> Vec<Vec<Vec3>> {
    let mut all = Vec::new();
    let add = |document: &std::sync::Arc<Document>| {
        let (asset, surface) = (&document.asset, Surface::new(&document.asset.geometry, ShadingSettings::default()));
        let shade =
            |triangle| asset.shade(&surface.patch(triangle), Vec3::splat(1.0 / 3.0), ShadingSettings::default());
        all.push((0..asset.mesh().triangle_count()).map(shade).collect());
        Ok(())
    };
    std::sync::Arc::new(open(&[mesh.into()]).unwrap()).for_each_view(|_| true, &Default::default(), add).unwrap();
    all
}

/// Fixes the file `fixed` in place, and asserts that the shading of every view of `watched` is unchanged.
#[track_caller]
fn assert_unharmed(fixed: &Path, watched: &Path, views: usize) {
    let (before, plan) = (shading_of(watched), plan(fixed));
    assert!(
        plan.changes_anything() || plan.outcomes[0].left.iter().any(|left| left.declined.is_some()),
        "{:?}",
        plan.outcomes
    );
    plan.replace_originals().unwrap();
    let after = shading_of(watched);
    assert_eq!((before.len(), after.len()), (views, views));
    for (before, after) in before.iter().zip(&after) {
        assert!(mean(before.iter().zip(after).map(|(&a, &b)| degrees_between(a, b))) < 0.5, "{:?}", plan.outcomes);
    }
}

#[test]
fn levels_variants_hidden_meshes_and_other_scenes_shade_as_before() {
    for kind in ["level", "variant", "hidden", "scene"] {
        let (folder, mut gltf) = (tempfile::tempdir().unwrap(), with_inverted_signs("a.png"));
        ["a.png", "b.png"].iter().for_each(|name| write_map(&folder.path().join(name), &ball(Green::Down)));
        let (mesh, json) = (gltf.json["meshes"][0].clone(), &mut gltf.json);
        (json["meshes"], json["nodes"]) = (json!([mesh, mesh]), json!([{ "mesh": 0 }, { "mesh": 1 }]));
        json["scenes"][0]["nodes"] = json!([0, 1]);
        match kind {
            "level" => (json["nodes"][0]["name"], json["nodes"][1]["name"]) = (json!("ball_LOD0"), json!("ball_LOD1")),
            "hidden" => json["nodes"][1]["extensions"] = json!({ "KHR_node_visibility": { "visible": false } }),
            "scene" => json["scenes"] = json!([{ "nodes": [0] }, { "nodes": [1] }]),
            _ => {
                (json["meshes"], json["nodes"], json["scenes"]) =
                    (json!([mesh]), json!([{ "mesh": 0 }]), json!([{ "nodes": [0] }]));
                json["extensions"] = json!({ "KHR_materials_variants": { "variants": [{ "name": "wet" }] } });
                json["meshes"][0]["primitives"][0]["extensions"] =
                    json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [0] }] } });
                json["materials"] = json!([{ "normalTexture": { "index": 0 } }, { "normalTexture": { "index": 1 } }]);
                (json["textures"], json["images"]) =
                    (json!([{ "source": 0 }, { "source": 1 }]), json!([{ "uri": "a.png" }, { "uri": "b.png" }]));
            }
        }
        let mesh = gltf.save(folder.path());
        assert_unharmed(&mesh, &mesh, 2);
    }
}

#[test]
fn a_fault_in_a_coarser_level_is_fixed() {
    let (folder, sound) = (tempfile::tempdir().unwrap(), ball(Green::Up));
    let mesh =
        with_levels(&[&sound, &with_mesh(&sound, |mesh| flipped(mesh, -1.0, |point| point.y > 0.6))], folder.path());
    let plan = plan(&mesh);
    assert!(plan.outcomes[0].fixed[0].changes[0].starts_with("LOD1: "), "{:?}", plan.outcomes);
    plan.replace_originals().unwrap();
    assert_eq!(problems_of(&mesh), []);
}

#[test]
fn data_that_is_packed_in_blue_stays() {
    let folder = tempfile::tempdir().unwrap();
    let mesh =
        linked(&recolored(&ball(Green::Up), |color| color.with_z((color.x * 90.0).sin() * 0.3 + 0.4)), folder.path());
    assert_declined(&plan(&mesh), "other data in its blue channel");
}

#[test]
fn converting_half_of_an_atlas_keeps_the_other_half() {
    let folder = tempfile::tempdir().unwrap();
    let halves = [(Vec2::ZERO, TangentSpace::Crytek), (Vec2::X * 0.48, TangentSpace::Mikktspace)].map(
        |(corner, tangent_space)| {
            Model::from(shapes::cross_box(false).bumpy(8.0, 0.15, 3).within(corner, 0.5))
                .baked(512, ShadingSettings::of(tangent_space))
        },
    );
    let other = Coverage::of(&halves[1], &Surface::standard(&halves[1].geometry).cut, 0);
    let mut atlas = Clone::clone(&*halves[0].maps[0].raster);
    let is_the_others = |&texel: &usize| other.has(texel) || texel % 512 > 253;
    (0..512 * 512).filter(is_the_others).for_each(|texel| atlas.set(texel, halves[1].maps[0].raster.get(texel)));
    let neighbour = folder.path().join("other.obj");
    std::fs::rename(linked(&halves[1], folder.path()), &neighbour).unwrap();
    let mesh = linked(&crate::testing::maps::with_map(&halves[0], atlas.clone()), folder.path());
    let (paths, progress) = ([mesh.clone()], Default::default());
    let options = FixOptions { destination: Destination::InPlace, likely: true, ..FixOptions::default() };
    let found = find(&paths, &Request::default(), &progress).unwrap();
    let plan = Plan::new(&found, &paths, None, options, &|_| stated(ShadingSettings::default()), &progress).unwrap();
    assert!(plan.fixes(Code::BasisMismatch), "{:?}", plan.outcomes);
    plan.replace_originals().unwrap();
    let after = &open(&[neighbour]).unwrap().asset.maps[0].raster;
    assert!((0..512 * 512).filter(|&texel| other.has(texel)).all(|texel| after.get(texel) == atlas.get(texel)));
}

#[cfg(unix)]
#[test]
fn a_map_is_shared_through_links_sibling_folders_and_another_letter_case() {
    for link in ["alias.png", "../a/n.png", "../a/N.PNG", "twin.png"] {
        let folder = tempfile::tempdir().unwrap();
        let [a, b] = ["a", "b"].map(|name| folder.path().join(name));
        write_map(&a.join("n.png"), &ball(Green::Down));
        std::fs::create_dir(&b).unwrap();
        std::os::unix::fs::symlink("../a/n.png", b.join("alias.png")).unwrap();
        std::fs::hard_link(a.join("n.png"), b.join("twin.png")).unwrap();
        assert_unharmed(&with_inverted_signs("n.png").save(&a), &with_inverted_signs(link).save(&b), 1);
    }
}

#[test]
fn a_neighbour_that_cannot_be_read_may_use_the_map() {
    let folder = tempfile::tempdir().unwrap();
    let mesh = linked(&ball(Green::Down), folder.path());
    std::fs::write(folder.path().join("other.glb"), "glTF").unwrap();
    assert_declined(&plan(&mesh), "other.glb cannot be read");
}

#[test]
fn a_texture_in_an_excluded_folder_stays() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Down));
    linked(&asset, folder.path());
    std::fs::remove_file(folder.path().join("bake.png")).unwrap();
    write_map(&folder.path().join("vendor/n.png"), &asset);
    std::fs::write(folder.path().join("model.mtl"), "newmtl skin\nnorm vendor/n.png\n").unwrap();
    std::fs::write(folder.path().join("seamscope.toml"), "exclude = [\"vendor\"]").unwrap();
    assert_declined(&plan(folder.path()), "seamscope.toml excludes n.png");
}

#[test]
fn every_copy_of_a_map_is_fixed() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), ball(Green::Down));
    let mut gltf = Gltf::of(&asset);
    write_map(&folder.path().join("n.png"), &asset);
    std::fs::write(folder.path().join("n.webp"), encode(&asset.maps[0].raster, image::ImageFormat::WebP).unwrap())
        .unwrap();
    gltf.json["images"] = json!([{ "uri": "n.png" }, { "uri": "n.webp" }]);
    gltf.json["textures"][0]["extensions"] = json!({ "EXT_texture_webp": { "source": 1 } });
    let plan = plan(&gltf.save(folder.path()));
    assert_eq!(names(&plan), ["n.png", "n.webp"]);
    plan.replace_originals().unwrap();
    let [png, webp] =
        ["n.png", "n.webp"].map(|name| open(&[folder.path().join(name)]).unwrap().asset.maps[0].raster.clone());
    assert!(png == webp && png != asset.maps[0].raster);
}

#[test]
fn what_depends_on_the_engine_needs_a_target() {
    let folder = tempfile::tempdir().unwrap();
    let mesh = linked(&faulty(), folder.path());
    let in_place = plan_for(&mesh, None, Destination::InPlace);
    assert_eq!((names(&in_place), in_place.obstacle_to_replacing()), (vec!["model.obj".into()], None));
    let left = &in_place.outcomes[0].left[0];
    assert_eq!((left.code, left.severity), (Code::GreenFlipped, crate::Severity::Warning));
    assert!(
        left.message.contains("it suits Unreal")
            && in_place.why_declined(left.code).unwrap().contains("depends on the engine")
    );

    let copy = plan_for(&mesh, None, Destination::DropIn);
    assert!(copy.assumes_a_target && copy.files.len() == 2 && copy.replace_originals().is_err());
    assert_eq!(
        names(&plan_for(&mesh, Engine::named("unreal").map(EngineProfile::of), Destination::InPlace)),
        ["model.obj"]
    );
    std::fs::write(folder.path().join("seamscope.toml"), "engine = \"blender\"").unwrap();
    assert_eq!(names(&plan_for(&mesh, None, Destination::InPlace)), ["bake.png", "model.obj"]);
}
