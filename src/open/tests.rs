//! Tests of opening texture sets, folders and zip files.

use std::io::Write;
use std::path::{Path, PathBuf};

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::sets::names::{Name, namesakes, words};
use super::*;
use crate::model::asset::{Property, Role};
use crate::model::raster::Raster;
use crate::shading::settings::ShadingSettings;
use crate::testing::maps::{painted, tiling};
use crate::testing::{Model, Part, obj_of, shapes};

fn parts() -> [Part; 3] {
    [shapes::cross_box(false), shapes::ball(3, false, 1).bumpy(7.0, 0.12, 2), shapes::drum(10, true).bumpy(5.0, 0.1, 3)]
}

fn save(folder: &Path, name: &str, image: &Raster) -> PathBuf {
    std::fs::create_dir_all(folder).unwrap();
    std::fs::write(folder.join(name), crate::formats::image::encode::png(image).unwrap()).unwrap();
    folder.join(name)
}

fn plain(color: [f32; 3]) -> Raster {
    painted(16, |uv| (Vec3::from(color) * (0.8 + 0.2 * uv.x)).extend(1.0))
}

/// The three parts side by side, with a material each.
fn scene(folder: &Path, materials: [&str; 3], library: &str) -> PathBuf {
    let placed = parts()
        .into_iter()
        .zip([-3.0, 0.0, 3.0])
        .map(|(part, x)| part.placed(DAffine3::from_translation(DVec3::X * x)));
    let mesh = Model(placed.collect()).mesh();
    let (mut text, mut face) = (String::from(if library.is_empty() { "" } else { "mtllib scene.mtl\n" }), 0);
    for line in obj_of(&mesh).lines() {
        if line.starts_with("f ") {
            text += &format!("usemtl {}\n", materials[mesh.object_of_face(face)]);
            face += 1;
        }
        text += &format!("{line}\n");
    }
    std::fs::create_dir_all(folder).unwrap();
    std::fs::write(folder.join("scene.mtl"), library).unwrap();
    std::fs::write(folder.join("scene.obj"), text).unwrap();
    folder.join("scene.obj")
}

fn open(paths: &[PathBuf]) -> Document {
    Document::open(
        find(paths, &Request::default(), &Progress::default()).unwrap().into_single().unwrap(),
        None,
        &Progress::default(),
    )
    .unwrap()
}

/// Returns an image's role and the names of its materials.
fn place_of(document: &Document, image: &str) -> (Role, String) {
    let texture =
        document.textures.iter().find(|texture| texture.image.name() == image).unwrap_or_else(|| panic!("no {image}"));
    (
        texture.role,
        texture
            .materials
            .iter()
            .map(|&material| document.asset.materials[material].name.clone())
            .collect::<Vec<String>>()
            .join(" "),
    )
}

fn material<'a>(document: &'a Document, name: &str) -> &'a crate::model::asset::Material {
    document.asset.materials.iter().find(|material| material.name == name).unwrap()
}

#[test]
fn the_names_that_tools_write_give_a_role_and_a_subject() {
    for (file, role, subject) in [
        ("Robot_Body_BaseColor.png", Role::Color, "robot body"),
        ("Robot_Body_Base_color.png", Role::Color, "robot body"),
        ("Robot_Body_Normal_OpenGL.png", Role::Normal, "robot body"),
        ("Robot_Body_Normal_DirectX.1001.png", Role::Normal, "robot body"),
        ("Robot_Body_Mixed_AO.png", Role::Occlusion, "robot body"),
        ("Robot_Body_OcclusionRoughnessMetallic.tga", Role::Orm, "robot body"),
        ("Robot_Body_MetallicSmoothness.png", Role::MetalSmooth, "robot body"),
        ("Robot_Body_MaskMap.png", Role::MaskMap, "robot body"),
        ("Robot_Body_World_Space_Normals.png", Role::Unused, "robot body"),
        ("Robot_Arm_Normal.png", Role::Normal, "robot arm"),
        ("T_Crate02_N.tga", Role::Normal, "t crate 02"),
        ("T_Crate02_ORM.tga", Role::Orm, "t crate 02"),
        ("old_stool_nor_gl_2k.jpg", Role::Normal, "old stool"),
        ("old_stool_diff_2k.jpg", Role::Color, "old stool"),
        ("Bricks076_1K-JPG_NormalGL.jpg", Role::Normal, "bricks 076 1 k jpg"),
        ("bake_normals.png", Role::Normal, "bake"),
        ("normal_02.png", Role::Normal, "02"),
        ("Roughness_door.png", Role::Roughness, "door"),
        ("木箱_Metallic.png", Role::Metalness, "木箱"),
    ] {
        let name = Name::of(file);
        assert_eq!((name.role, name.subject.join(" ")), (Some(role), subject.into()), "{file}");
    }
    assert!(
        Name::of("a_Normal_DirectX.png").says_directx
            && Name::of("a_nor_dx_1k.png").says_directx
            && Name::of("image0.png").role.is_none()
    );
    let named = |subject: &str, names: &[&str]| namesakes(&words(subject), names);
    assert_eq!(named("Robot_Body", &["Robot", "Body", "Bod"]), [1]);
    assert_eq!(named("T_OldCrate", &["Crate", "M_Old_Crate"]), [1]);
    assert_eq!(named("x_Material.001", &["Material", "Material.001"]), [1]);
    assert!(named("armour", &["arm", "our"]).is_empty());
}

#[test]
fn links_come_first_and_names_fill_the_rest() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let library =
        "newmtl wood\nnorm first.png\nnewmtl stone\nmap_Kd C:\\art\\rock_diffuse.tga\nnewmtl iron\nKd 0.2 0.2 0.2\n";
    let mut files = vec![scene(folder, ["wood", "stone", "iron"], library), folder.join("scene.mtl")];
    files.extend(
        [
            "first.png",
            "wood_normal.png",
            "rock_normal.png",
            "scene_iron_Normal_DirectX.png",
            "scene_iron_Normal_OpenGL.png",
        ]
        .map(|name| save(folder, name, &tiling(32))),
    );
    files.extend(
        [
            "rock_diffuse.png",
            "scene_iron_BaseColor.png",
            "scene_iron_OcclusionRoughnessMetallic.png",
            "scene_iron_Height.png",
        ]
        .map(|name| save(folder, name, &plain([0.9, 0.5, 0.2]))),
    );
    for document in [open(&files), open(&[folder.into()])] {
        for (image, role, materials) in [
            ("first.png", Role::Normal, "wood"),
            ("wood_normal.png", Role::Normal, ""),
            ("rock_diffuse.png", Role::Color, "stone"),
            ("rock_normal.png", Role::Normal, "stone"),
            ("scene_iron_Normal_OpenGL.png", Role::Normal, "iron"),
            ("scene_iron_Normal_DirectX.png", Role::Normal, ""),
            ("scene_iron_OcclusionRoughnessMetallic.png", Role::Orm, "iron"),
            ("scene_iron_Height.png", Role::Unused, ""),
        ] {
            assert_eq!(place_of(&document, image), (role, materials.into()), "{image}");
        }
        let iron = material(&document, "iron");
        assert_eq!((iron.color.x, iron.metalness, iron.texture(Property::Metalness).unwrap().channel), (1.0, 1.0, 2));
        assert_eq!(document.asset.notes, []);
    }
    // One image that the file links stays where it is linked. Any other goes everywhere.
    assert_eq!(place_of(&open(&[files[0].clone(), folder.join("first.png")]), "first.png").1, "wood");
    assert_eq!(
        place_of(&open(&[files[0].clone(), save(folder, "bake.png", &tiling(32))]), "bake.png").1,
        "wood stone iron"
    );
}

#[test]
fn any_texture_that_is_missing_is_noted_until_another_image_takes_its_place() {
    let temporary = tempfile::tempdir().unwrap();
    let mesh = scene(temporary.path(), ["wood"; 3], "newmtl wood\nmap_Pr absent.png\n");
    let missing = |files: &[PathBuf]| {
        let found = crate::diagnosis::diagnose(
            &open(files).asset,
            ShadingSettings::default(),
            crate::diagnosis::Scope::Tables,
            &Progress::default(),
        )
        .unwrap();
        found.findings.into_iter().find(|finding| finding.code == crate::diagnosis::Code::MissingTexture)
    };
    let finding = missing(std::slice::from_ref(&mesh)).unwrap();
    assert!(
        !finding.is_a_problem() && finding.message.contains("roughness texture “absent.png”"),
        "{}",
        finding.message
    );
    assert!(missing(&[mesh, save(temporary.path(), "wood_roughness.png", &plain([0.5; 3]))]).is_none());
}

#[test]
fn images_without_telling_names_are_assigned_by_content_and_uv_match() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    scene(folder, ["m1", "m2", "m3"], "");
    for (part, name) in parts().into_iter().zip(["zeta.png", "kappa.png", "omega.png"]) {
        save(folder, name, &Model::from(part).baked(256, ShadingSettings::default()).maps[0].raster);
    }
    save(folder, "kappa_albedo.png", &plain([0.9, 0.5, 0.2]));
    save(folder, "stray_normal.png", &tiling(256));
    let document = open(&[folder.into()]);
    for (image, materials) in [("zeta.png", "m1"), ("kappa.png", "m2"), ("omega.png", "m3"), ("stray_normal.png", "")] {
        assert_eq!(place_of(&document, image), (Role::Normal, materials.into()), "{image}");
    }
    assert_eq!(place_of(&document, "kappa_albedo.png"), (Role::Color, "m2".into()));

    let role_of = |name: &str, image: &Raster| sets::role_of(&Source::File(save(folder, name, image))).0;
    assert_eq!(role_of("bake_d.png", &tiling(64)), Role::Normal);
    assert_eq!(role_of("robot_arm.png", &plain([0.6; 3])), Role::Roughness);
    assert_eq!(role_of("one.png", &plain([0.9, 0.5, 0.2])), Role::Color);
    assert_eq!(role_of("two.png", &plain([1.0; 3])), Role::Occlusion);
    assert_eq!(
        role_of("three.png", &painted(32, |uv: Vec2| Vec3::new(0.95, uv.y, f32::from(uv.x > 0.5)).extend(1.0))),
        Role::Orm
    );
}

#[test]
fn folders_name_materials_and_rivals_yield_to_the_named_the_larger_and_the_target_engines_convention() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    scene(folder, ["wood", "stone", "iron"], "");
    for (place, name, size) in [
        ("wood", "Normal.png", 16),
        ("1k", "stone_n.png", 16),
        ("4k", "stone_n.png", 64),
        ("", "iron_normal_gl.png", 16),
        ("", "iron_normal_dx.png", 32),
    ] {
        save(&folder.join(place), name, &tiling(size));
    }
    ["wood.png", "wood/Albedo.png"].iter().for_each(|name| drop(save(folder, name, &plain([0.9, 0.5, 0.2]))));
    let mut request = open(&[folder.into()]).request;
    for (prefers_directx, iron) in [(false, 16), (true, 32)] {
        request.prefers_directx = prefers_directx;
        let document = Document::open(request.clone(), None, &Progress::default()).unwrap();
        let size_on = |name: &str| document.asset.maps[material(&document, name).map.unwrap()].raster.width;
        assert_eq!(["wood", "stone", "iron"].map(size_on), [16, 64, iron]);
        assert_eq!([place_of(&document, "Albedo.png").1, place_of(&document, "wood.png").1], ["wood", ""]);
    }
}

#[test]
fn a_bare_material_takes_the_set_that_it_fits() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    scene(folder, ["wood", "stone", "iron"], "");
    let [_, rock, _] = parts();
    save(folder, "wood_normal.png", &Model::from(rock).baked(256, ShadingSettings::default()).maps[0].raster);
    save(folder, "wood_albedo.png", &plain([0.9, 0.5, 0.2]));
    assert_eq!(place_of(&open(&[folder.into()]), "wood_albedo.png").1, "wood stone");
}

#[test]
fn a_placement_overrides_links_and_names() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    scene(
        folder,
        ["wood", "stone", "iron"],
        "newmtl wood\nnorm first.png\nmap_Pm bright.png\nmap_Ke bright.png\nd 0.5\n",
    );
    let [first, bright] = ["first.png", "bright.png"].map(|name| Source::File(save(folder, name, &tiling(16))));
    let linked = open(&[folder.into()]);
    let wood = material(&linked, "wood");
    assert_eq!((wood.metalness, wood.emission, wood.color.w, wood.is_blended), (1.0, Vec3::ONE, 0.5, true));

    let mut request = linked.request.clone();
    request.place(Placement { image: first, role: Role::Normal, materials: vec!["iron".into()] });
    request.place(Placement { image: bright, role: Role::Gloss, materials: vec!["stone".into(), "iron".into()] });
    let placed = Document::open(request, Some(&linked), &Progress::default()).unwrap();
    assert_eq!(
        [place_of(&placed, "first.png"), place_of(&placed, "bright.png")],
        [(Role::Normal, "iron".into()), (Role::Gloss, "stone iron".into())]
    );
    assert_eq!((material(&placed, "wood").metalness, material(&placed, "wood").emission), (0.0, Vec3::ZERO));
}

#[test]
fn each_mesh_of_a_folder_gets_the_images_near_it_or_named_after_it() {
    let temporary = tempfile::tempdir().unwrap();
    let (folder, mesh) = (temporary.path(), obj_of(&Model::from(shapes::cross_box(false)).mesh()));
    for (place, name) in
        [("a/textures", "x_normal.png"), ("b", "barrel_n.png"), ("b", "crate_n.png"), ("b", "other_n.png")]
    {
        save(&folder.join(place), name, &tiling(16));
    }
    std::fs::create_dir(folder.join("a/source")).unwrap();
    ["a/source/chest.obj", "b/barrel.obj", "b/crate.obj", "b/plank.obj"]
        .iter()
        .for_each(|path| std::fs::write(folder.join(path), &mesh).unwrap());
    let dropped = find(&[folder.into()], &Request::default(), &Progress::default()).unwrap();
    let maps_of = |request: &Request| {
        let document = Document::open(request.clone(), None, &Progress::default()).unwrap();
        document.asset.maps.iter().map(|map| map.name.clone()).collect::<String>()
    };
    assert_eq!(
        dropped.meshes.iter().map(maps_of).collect::<Vec<String>>(),
        ["x_normal.png", "barrel_n.png", "crate_n.png", ""]
    );
    assert!(dropped.into_single().unwrap_err().to_string().starts_with("4 assets were given"));
}

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_zip_opens_from_a_temporary_folder_and_no_file_escapes_it() {
    let temporary = tempfile::tempdir().unwrap();
    let (path, outside) = (temporary.path().join("download.zip"), temporary.path().join("escaped.png"));
    let (mesh, map) = (
        obj_of(&Model::from(shapes::cross_box(false)).mesh()),
        crate::formats::image::encode::png(&tiling(16)).unwrap(),
    );
    let climbing = format!("../../../../..{}", outside.display());
    let inner = zipped(&[("crate.obj", mesh.as_bytes())]);
    let bytes = zipped(&[
        ("source/upload.zip", &inner),
        ("textures/crate_normal.png", &map),
        (&climbing, &map),
        ("__MACOSX/._crate.obj", b"x"),
    ]);
    std::fs::write(&path, &bytes).unwrap();
    let document = open(std::slice::from_ref(&path));
    let unpacked = document.asset.path.clone();
    assert_eq!(
        (document.asset.maps[0].name.as_str(), document.request.shown(&unpacked)),
        ("crate_normal.png", path.join("source/upload/crate.obj"))
    );
    assert!(document.source_files().contains(&path) && !outside.exists());
    drop(document);
    assert!(!unpacked.exists());

    let mut flipped = zipped(&[("crate.obj", mesh.as_bytes())]);
    flipped[60] ^= 0xff;
    for (bytes, cause) in [
        (&bytes[..bytes.len() / 2], "cut short"),
        (&flipped, "is damaged"),
        (&zipped(&[("notes.txt", b"x")]), "holds no mesh"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let error = find(std::slice::from_ref(&path), &Request::default(), &Progress::default())
            .unwrap()
            .into_single()
            .unwrap_err()
            .to_string();
        assert!(error.contains("download.zip") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_zip_from_the_finder_opens_with_a_zip_named_after_a_file_beside_it() {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), obj_of(&Model::from(shapes::cross_box(false)).mesh()));
    let inner = zipped(&[("crate_normal.png", &crate::formats::image::encode::png(&tiling(16)).unwrap())]);
    let entries: [(&str, &[u8]); 4] = [
        ("a/crate.obj", mesh.as_bytes()),
        ("a/crate.obj.zip", &inner),
        ("__MACOSX/a/._crate.obj.zip", b"x"),
        ("a/._b.zip", b"x"),
    ];
    std::fs::write(folder.path().join("a.zip"), zipped(&entries)).unwrap();
    let dropped = find(&[folder.path().join("a.zip")], &Request::default(), &Progress::default()).unwrap();
    assert_eq!(Document::open(dropped.into_single().unwrap(), None, &Progress::default()).unwrap().asset.maps.len(), 1);
}
