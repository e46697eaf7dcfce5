use std::path::{Path, PathBuf};

use super::*;
use crate::diagnosis::{Code, Severity};
use crate::fix::FixOptions;
use crate::fix::Plan;
use crate::formats::image::encode::png;
use crate::model::mesh::Mesh;
use crate::open::{Document, Request};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::progress::Progress;
use crate::testing::damage::{damaged, rounds};
use crate::testing::fixes::repaired;
use crate::testing::gltf::Gltf;
use crate::testing::{Model, diagnosis, maps, obj_of, open, problems, shapes};

const HEADING: &str = "%YAML 1.1\n%TAG !u! tag:unity3d.com,2011:\n";
const TEXTURE: &str = "TextureImporter:\r\n  mipmaps:\r\n    sRGBTexture: 1\r\n  bumpmap:\r\n    convertToNormalMap: 0\r\n    flipGreenChannel: 0\r\n  maxTextureSize: 2048\r\n  textureType: 1\r\n";
const REMAP: &str = "  externalObjects:\n  - first:\n      type: UnityEngine:Material\n      name: wood\n    second: {fileID: 2100000, guid: 00000000000000000000000000000e12,\n      type: 2}\n";
const GODOT_TEXTURE: &str = "[remap]\nmetadata={\n\"imported_formats\": [\"s3tc\"]\n}\n[params]\n\ncompress/normal_map=1\nprocess/normal_map_invert_y=false\n";

struct Desk(tempfile::TempDir);

fn bake(green: Green) -> Vec<u8> {
    png(&Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default().with_green(green)).maps[0].raster)
        .unwrap()
}

fn crate_mesh() -> Mesh {
    Model::from(shapes::cross_box(false)).mesh()
}

fn material(shader: &str, map: &str) -> String {
    let slot = |name: &str, guid: &str| {
        format!(
            "    - {name}:\n        m_Texture: {{fileID: 2800000, guid: {guid}, type: 3}}\n        m_Scale: {{x: 1, y: 1}}\n"
        )
    };
    let slots = slot("_BumpMap", map) + &slot("_NormalMap", "gone");
    format!(
        "{HEADING}--- !u!21 &2100000\nMaterial:\n  m_Shader: {shader}\n  m_SavedProperties:\n    m_TexEnvs:\n{slots}    m_Floats:\n    - _BumpScale: 1\n"
    )
}

fn standard(map: &str) -> String {
    material("{fileID: 46, guid: 0000000000000000f000000000000000, type: 0}", map)
}

impl Desk {
    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn change(&self, name: &str, old: &str, new: &str) {
        assert!(self.text(name).contains(old), "{name} lacks {old}");
        self.write(name, self.text(name).replace(old, new));
    }

    fn asset(&self, name: &str, guid: &str, bytes: impl AsRef<[u8]>, settings: &str) {
        self.write(&format!("Assets/{name}"), bytes);
        self.write(&format!("Assets/{name}.meta"), format!("fileFormatVersion: 2\nguid: {guid}\n{settings}"));
    }

    /// A Unity project with a crate whose material is remapped to one with a correct bake.
    fn unity() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("ProjectSettings/ProjectVersion.txt", "m_EditorVersion: 2022.3.1f1");
        desk.write("ProjectSettings/ProjectSettings.asset", "  m_ActiveColorSpace: 1\n");
        let settings = format!(
            "ModelImporter:\n{REMAP}  materials:\n    materialName: 1\n    materialSearch: 1\n    materialLocation: 1\n  tangentSpace:\n    normalSmoothAngle: 30\n    normalImportMode: 0\n    tangentImportMode: 3\n"
        );
        desk.asset("Props/crate.obj", "c0", format!("usemtl wood\n{}", obj_of(&crate_mesh())), &settings);
        desk.asset("Materials/wood.mat", "00000000000000000000000000000e12", standard("b1"), "");
        desk.asset("Art/a.png", "b1", bake(Green::Up), TEXTURE);
        desk
    }

    /// A Godot project with a crate whose external material has a correct bake.
    fn godot() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("project.godot", "config_version=5\n");
        desk.write("art/a.png", bake(Green::Up));
        desk.write("art/a.png.import", GODOT_TEXTURE);
        desk.write("art/wood.tres", "[gd_resource type=\"StandardMaterial3D\" uid=\"uid://w\"]\n\n[ext_resource type=\"Texture2D\" path=\"res://art/a.png\" id=\"1_x\"]\n\n[resource]\n; a comment\nnormal_enabled = true\nnormal_scale = 1.0\nnormal_texture = ExtResource(\"1_x\")\nuv1_scale = Vector3(1, 1, 1)\n");
        desk.write("model.gltf.import", "[params]\n_subresources={\n\"materials\": {\n\"surface\": {\n\"use_external/enabled\": true,\n\"use_external/path\": \"uid://w\"\n}\n}\n}\n");
        desk.write("level.tscn", "[gd_scene format=3]\n[ext_resource path=\"res://model.gltf\" id=\"1\"]\n[ext_resource path=\"art/wood.tres\" id=\"2\"]\n[node name=\"Level\" type=\"Node3D\"]\n[node name=\"Crate\" parent=\".\" instance=ExtResource(\"1\")]\nbones = Array[int]([1])\n[node name=\"lid_1\" parent=\"Crate\" index=\"0\"]\nsurface_material_override/0 = ExtResource(\"2\")\n");
        let asset = Model::from(shapes::cross_box(false)).baked(8, ShadingSettings::default());
        let mut gltf = Gltf::of(&asset);
        gltf.json["materials"][0] = serde_json::json!({ "name": "surface" });
        gltf.json["nodes"][0]["name"] = "lid.1".into();
        gltf.save(desk.0.path());
        desk
    }

    fn mesh(&self) -> PathBuf {
        [self.path("model.gltf"), self.path("Assets/Props/crate.obj")].into_iter().find(|path| path.exists()).unwrap()
    }

    fn open(&self) -> Document {
        open(&[self.mesh()]).unwrap()
    }

    fn problems(&self) -> Vec<Code> {
        let document = self.open();
        problems(&document.asset, document.profile_or(None).shading)
    }

    /// Returns the names of the normal maps in every checked view.
    fn maps(&self) -> Vec<String> {
        let mut all = Vec::new();
        let note = |version: &Arc<Document>| {
            all.extend(version.asset.maps.iter().map(|map| map.name.clone()));
            Ok(())
        };
        self.open().for_each_checked_view(&Progress::default(), note).unwrap();
        all
    }

    /// Applies the default fixes, and returns the names of the files that changed.
    fn fix(&self) -> Vec<String> {
        self.fix_with(FixOptions::default())
    }

    fn fix_with(&self, options: FixOptions) -> Vec<String> {
        let found = crate::open::Found::of_one(Request::from_files(&[self.mesh()]).unwrap());
        let plan =
            Plan::new(&found, &[], None, options, &|document| document.profile_or(None), &Progress::default()).unwrap();
        plan.replace_originals().unwrap();
        plan.files.iter().map(|file| crate::support::words::file_name(&file.path)).collect()
    }
}

#[test]
fn unity_finds_a_material_by_remap_by_name_and_by_prefab() {
    let (desk, meta) = (Desk::unity(), "Assets/Props/crate.obj.meta");
    assert_eq!((desk.maps(), desk.problems()), (vec!["a.png".into()], vec![]));
    assert_eq!(desk.open().profile().unwrap().engine.unwrap().name, "unity-builtin");
    desk.change(meta, REMAP, "");
    assert!(desk.maps().is_empty());
    desk.change(meta, "materialLocation: 1", "materialLocation: 0");
    assert_eq!(desk.maps(), ["a.png"]);

    desk.asset("Art/b.png", "b2", bake(Green::Down), TEXTURE);
    desk.asset("Art/iron.mat", "a2", standard("b2"), "");
    let filter =
        "--- !u!33 &2\nMeshFilter:\n  m_GameObject: {fileID: 1}\n  m_Mesh: {fileID: 4300000, guid: c0, type: 3}\n";
    let renderer = "--- !u!23 &3\nMeshRenderer:\n  m_GameObject: {fileID: 1}\n  m_Materials:\n  - {fileID: 2100000, guid: a2, type: 2}\n";
    desk.asset("box.prefab", "d0", format!("{HEADING}--- !u!4 &9 stripped\nTransform:\n{filter}{renderer}"), "");
    assert_eq!(desk.maps(), ["b.png", "a.png"]);
    assert_eq!((desk.fix(), desk.problems()), (vec!["b.png".into()], vec![]));
}

#[test]
fn unity_reads_only_the_properties_of_the_present_shader() {
    let (desk, file) = (Desk::unity(), "Assets/Materials/wood.mat");
    desk.write(file, material("{fileID: 10752, guid: 0000000000000000f000000000000000, type: 0}", "b1"));
    assert!(desk.maps().is_empty());
    desk.write(file, material("{fileID: 4800000, guid: 5a, type: 3}", "b1"));
    assert!(desk.maps().is_empty());
    desk.change(file, "  m_SavedProperties", "  m_ValidKeywords:\n  - _NORMALMAP\n  m_SavedProperties");
    assert_eq!(desk.maps(), ["a.png"]);
    desk.asset("flat.shader", "5a", "Shader \"Flat\" { Properties { _MainTex } }", "");
    assert!(desk.maps().is_empty());
    desk.write(file, [0_u8; 64]);
    assert!(
        diagnosis(&desk.open().asset, ShadingSettings::default())
            .findings
            .iter()
            .any(|finding| finding.code == Code::NotChecked)
    );
}

#[test]
fn unitys_settings_for_the_mesh_and_the_material_apply() {
    let (desk, meta) = (Desk::unity(), "Assets/Props/crate.obj.meta");
    desk.change("Assets/Art/a.png.meta", "2048", "64");
    desk.change(meta, "tangentImportMode: 3", "tangentImportMode: 1");
    let profile = desk.open().profile().unwrap();
    assert_eq!((profile.shading.tangent_space, profile.map_compression.max_size), (TangentSpace::Averaged, Some(64)));
    desk.change(meta, "normalImportMode: 0", "normalImportMode: 1");
    assert_eq!(desk.open().asset.mesh().normal(0).abs().max_element(), 1.0);
    desk.change("Assets/Materials/wood.mat", "_BumpScale: 1", "_BumpScale: 0.5");
    desk.change(
        "Assets/Materials/wood.mat",
        "    m_Floats",
        "    - _MainTex:\n        m_Scale: {x: 4, y: 4}\n    m_Floats",
    );
    let asset = desk.open().asset;
    assert!(asset.material_of(0).strength == 0.5 && asset.mesh().uv(1).abs_diff_eq(4.0 * crate_mesh().uv(1), 1e-4));
}

#[test]
fn a_wrong_setting_is_fixed_by_changing_one_line() {
    let unity = ["textureType: 1", "textureType: 0", "flipGreenChannel: 0", "flipGreenChannel: 1"];
    let cases = [
        (Desk::unity(), "Assets/Art/a.png.meta", unity[0], unity[1]),
        (Desk::unity(), "Assets/Art/a.png.meta", unity[2], unity[3]),
        (Desk::godot(), "art/a.png.import", "invert_y=false", "invert_y=true"),
    ];
    for (desk, file, right, wrong) in cases {
        let before = desk.text(file);
        desk.change(file, right, wrong);
        assert_eq!(desk.problems(), [Code::ImportSetting], "{wrong}");
        assert_eq!((desk.fix().len(), desk.text(file), desk.problems()), (1, before, vec![]), "{wrong}");
    }
}

#[test]
fn settings_that_suit_their_image_are_not_a_fault() {
    let (desk, meta) = (Desk::unity(), "Assets/Art/a.png.meta");
    desk.write("Assets/Art/a.png", bake(Green::Down));
    assert_eq!(desk.problems(), [Code::GreenFlipped]);
    desk.change(meta, "flipGreenChannel: 0", "flipGreenChannel: 1");
    assert_eq!(desk.problems(), []);
    desk.change(meta, "convertToNormalMap: 0", "convertToNormalMap: 1");
    assert_eq!(desk.problems(), [Code::ImportSetting]);
    desk.write("Assets/Art/a.png", png(&maps::painted(64, |uv| glam::Vec3::splat(uv.x * uv.y).extend(1.0))).unwrap());
    assert_eq!((desk.problems(), desk.fix()), (vec![], vec![]));
}

#[test]
fn healing_never_writes_normals_over_a_file_of_heights() {
    let desk = Desk::unity();
    let ball = Model::from(shapes::ball(3, false, 1)).mesh();
    desk.write("Assets/Props/crate.obj", format!("usemtl wood\n{}", obj_of(&ball)));
    desk.change("Assets/Art/a.png.meta", "convertToNormalMap: 0", "convertToNormalMap: 1");
    let heights = maps::painted(256, |uv| glam::Vec3::splat(0.5 + 0.5 * (20.0 * uv.x).sin()).extend(1.0));
    desk.write("Assets/Art/a.png", png(&heights).unwrap());
    let (options, asset) = (FixOptions { heal: true, ..FixOptions::default() }, desk.open().asset);
    let found = diagnosis(&asset, ShadingSettings::default());
    assert!(repaired(&asset, &found, ShadingSettings::default(), options).changed_maps[0]);
    assert_eq!(desk.fix_with(options), [""; 0]);
}

#[test]
fn godot_finds_external_materials_and_those_of_scenes() {
    let desk = Desk::godot();
    assert_eq!((desk.maps(), desk.problems()), (vec!["a.png".into()], vec![]));
    desk.change("model.gltf.import", "true", "false");
    assert_eq!(desk.maps(), ["a.png"]);
    desk.change("art/wood.tres", "normal_enabled = true", "");
    assert!(desk.maps().is_empty());
}

#[test]
fn channels_that_the_importer_inverts_are_read_inverted() {
    let cases = [
        (Desk::unity(), "Assets/Art/a.png", "meta", "  swizzle: 50464000\n"),
        (Desk::godot(), "art/a.png", "import", "process/channel_remap/green=5\n"),
    ];
    for (desk, image, extension, line) in cases {
        let file = format!("{image}.{extension}");
        desk.write(&file, desk.text(&file) + line);
        desk.write(image, bake(Green::Down));
        assert_eq!(desk.problems(), [], "{line}");
        desk.write(image, bake(Green::Up));
        assert_eq!(
            (desk.problems(), desk.fix().len(), desk.problems()),
            (vec![Code::ImportSetting], 1, vec![]),
            "{line}"
        );
    }
}

#[test]
fn what_is_not_understood_is_named_and_stops_a_fix() {
    let unity = |change: &dyn Fn(&Desk)| {
        let desk = Desk::unity();
        desk.write("Assets/Art/a.png", bake(Green::Down));
        change(&desk);
        desk
    };
    let own_shader = |desk: &Desk| {
        desk.write("Assets/Materials/wood.mat", material("{fileID: 4800000, guid: 5a, type: 3}", "b1"));
        desk.asset("toon.shader", "5a", "Shader \"Toon\" { Properties { _BumpMap } }", "");
    };
    let swizzle =
        |desk: &Desk| desk.write("Assets/Art/a.png.meta", desk.text("Assets/Art/a.png.meta") + "  swizzle: 50462721\n");
    let swapped =
        |desk: &Desk| desk.change("Assets/Props/crate.obj.meta", "  materials:", "  swapUVChannels: 1\n  materials:");
    let unheard_of =
        |desk: &Desk| desk.change("Assets/Art/a.png.meta", "  textureType", "  bendNormals: 2\r\n  textureType");
    let godot = Desk::godot();
    godot.write("art/a.png", bake(Green::Down));
    godot.write("art/a.png.import", format!("{GODOT_TEXTURE}process/invert_color=true\n"));
    let unreal = Desk(tempfile::tempdir().unwrap());
    ["Game.uproject", "Content/crate.uasset"].into_iter().for_each(|name| unreal.write(name, "{}"));
    unreal.write("Assets/Props/crate.obj", format!("mtllib crate.mtl\nusemtl wood\n{}", obj_of(&crate_mesh())));
    unreal.write("Assets/Props/crate.mtl", "newmtl wood\nnorm a.png\n");
    unreal.write("Assets/Props/a.png", bake(Green::Down));
    assert_eq!(unreal.problems(), []);
    unreal.write("Assets/Props/a.png", bake(Green::Up));
    for (desk, words) in [
        (unity(&own_shader), "toon.shader"),
        (unity(&swizzle), "swizzle"),
        (unity(&unheard_of), "bendNormals"),
        (unity(&swapped), "Swap UVs"),
        (godot, "process/invert_color"),
        (unreal, ".uasset"),
    ] {
        let document = desk.open();
        let finding = diagnosis(&document.asset, document.profile_or(None).shading).findings.remove(0);
        assert_eq!(
            (finding.code, finding.is_certain(), finding.severity),
            (Code::GreenFlipped, false, Severity::Warning),
            "{words}"
        );
        assert!(finding.message.contains(words) && desk.fix().is_empty(), "{}", finding.message);
    }
}

#[test]
fn unity_follows_variants_and_desktop_overrides_and_names_missing_tangents() {
    let (desk, file) = (Desk::unity(), "Assets/Materials/wood.mat");
    desk.asset("Materials/parent.mat", "e13", desk.text(file), "");
    let shader = "{fileID: 47, guid: 0000000000000000f000000000000000, type: 0}";
    desk.write(
        file,
        format!(
            "{HEADING}--- !u!21 &2100000\nMaterial:\n  m_Shader: {shader}\n  m_Parent: {{fileID: 2100000, guid: e13}}\n"
        ),
    );
    let platforms = "  platformSettings:\n  - buildTarget: Standalone\n    maxTextureSize: 32\n    overridden: 1\n";
    desk.write("Assets/Art/a.png.meta", desk.text("Assets/Art/a.png.meta") + platforms);
    assert_eq!(
        (desk.maps(), desk.open().profile().unwrap().map_compression.max_size),
        (vec!["a.png".into()], Some(32))
    );
    desk.change("Assets/Props/crate.obj.meta", "tangentImportMode: 3", "tangentImportMode: 2");
    assert_eq!(desk.problems(), [Code::ImportSetting]);
}

#[test]
fn unity_swaps_uvs_and_weights_the_normals_that_it_calculates() {
    let desk = Desk::unity();
    let settings = "Assets/Props/crate.obj.meta";
    desk.write("Assets/Props/crate.obj", "v 0 0 0\nv 1 0 0\nv 0 0 -1\nv 0 3 0\nvt 0 0\nf 1/1 2/1 3/1\nf 2/1 1/1 4/1\n");
    desk.change(
        settings,
        "normalImportMode: 0",
        "normalImportMode: 1\n    normalSmoothingSource: 3\n    normalCalculationMode: 3",
    );
    let ratio = || desk.open().asset.mesh().normal(0).abs().to_array();
    assert!(matches!(ratio(), [_, y, z] if (z / y - 1.0).abs() < 0.01));
    desk.change(settings, "normalCalculationMode: 3", "normalCalculationMode: 4");
    assert!(matches!(ratio(), [_, y, z] if (z / y - 3.0).abs() < 0.01));

    let mut imported = crate::formats::mesh(&Source::File(desk.mesh()), Default::default()).unwrap();
    let mesh = imported.geometry.mesh.clone();
    let second = vec![glam::Vec2::ONE; mesh.uvs.len()];
    imported.geometry =
        crate::shading::geometry::Geometry::new(Mesh { uv_sets: vec![mesh.uvs.clone(), second.clone()], ..mesh });
    let import = ModelImport { swaps_uvs: true, ..ModelImport::default() };
    let swapped = import.applied_to(imported, Engine::named("unity").unwrap(), 0, Vec::new(), BTreeSet::new());
    assert!(swapped.geometry.mesh.uvs == second && swapped.materials[0].material.doubts.is_empty());
}

#[test]
fn godot_goes_by_uid_finds_extracted_materials_and_mentions_a_detail_map() {
    let desk = Desk::godot();
    std::fs::remove_file(desk.path("level.tscn")).unwrap();
    desk.change("art/a.png.import", "[remap]", "[remap]\nuid=\"uid://a\"");
    desk.change("art/wood.tres", "path=\"res://art/a.png\"", "uid=\"uid://a\" path=\"res://old/a.png\"");
    desk.write(
        "art/surface.tres",
        desk.text("art/wood.tres") + "detail_enabled = true\ndetail_normal = ExtResource(\"1_x\")\n",
    );
    desk.write("model.gltf.import", "[params]\nmaterials/extract=1\nmaterials/extract_path=\"res://art\"\n");
    assert_eq!(desk.maps(), ["a.png"]);
    assert!(
        diagnosis(&desk.open().asset, ShadingSettings::default())
            .findings
            .iter()
            .any(|finding| finding.message.contains("detail normal map"))
    );
}

#[test]
fn levels_of_detail_are_opened_one_at_a_time() {
    let desk = Desk::unity();
    let level = |name: &str| format!("o {name}\nusemtl wood\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf -3/-1 -2/-1 -1/-1\n");
    desk.write("Assets/Props/crate.obj", ["box_LOD1", "box_LOD0", "box_LOD2", "lid_LOD0", "hinge"].map(level).concat());
    let mut seen = Vec::new();
    let note = |version: &Arc<Document>| {
        let names = Vec::from_iter(version.asset.mesh().objects.iter().map(|object| object.name.as_str()));
        seen.push((version.version().0.unwrap(), names.join(" "), version.asset.maps.len()));
        Ok(())
    };
    desk.open().for_each_checked_view(&Progress::default(), note).unwrap();
    assert_eq!(seen, [0, 1, 2].map(|level| (level, format!("box_LOD{level} lid_LOD0 hinge"), 1)));
}

const CONFIG: &str = "engine = \"unreal\"\nexclude = [\"Assets/Old\", \"**/*_wip.*\"]\n[levels]\nno-padding = \"off\"\n[[rules]]\npaths = [\"Assets/Hero/*\"]\nlevels = { no-padding = \"error\" }\n";

#[test]
fn the_configuration_goes_by_path_and_names_its_mistakes() {
    let config = Config::parse(CONFIG, Path::new("/game")).unwrap();
    let paths =
        ["Old/a/b.fbx", "Hero/a_wip.fbx", "Hero/a.fbx", "Older.fbx"].map(|name| Path::new("/game/Assets").join(name));
    assert_eq!(paths.each_ref().map(|path| config.excludes(path)), [true, true, false, false]);
    assert_eq!([2, 3].map(|path| config.levels_for(&paths[path])[&Code::NoPadding]), [Some(Severity::Error), None]);
    for (right, wrong) in
        [("exclude", "exlcude"), ("no-padding", "no_pading"), ("unreal", "unrael"), ("off", "of"), ("paths", "path")]
    {
        let error = Config::parse(&CONFIG.replace(right, wrong), Path::new("")).err().unwrap().to_string();
        assert!(error.ends_with(&format!("`{wrong}`; the nearest is `{right}`")), "{error}");
    }
}

#[test]
fn damaged_project_files_never_stop_the_mesh() {
    let mut random = fastrand::Rng::with_seed(3);
    for desk in [Desk::unity(), Desk::godot()] {
        let changes = "--- !u!1001 &5\nPrefabInstance:\n  m_Modification:\n    m_Modifications:\n    - target: {fileID: 23, guid: c0}\n      propertyPath: m_Materials.Array.data[0]\n      objectReference: {guid: 00000000000000000000000000000e12}\n";
        desk.asset("level.unity", "d1", format!("{HEADING}{changes}"), "");
        let is_text =
            |path: &PathBuf| path.is_file() && *path != desk.mesh() && crate::formats::sniff::extension(path) != "png";
        for path in Vec::from_iter(files_in(desk.0.path()).filter(is_text)) {
            let original = std::fs::read(&path).unwrap();
            for _ in 0..rounds(30) {
                std::fs::write(&path, damaged(&original, &mut random)).unwrap();
                assert_eq!(desk.open().asset.mesh().triangle_count(), 12);
            }
            std::fs::write(&path, original).unwrap();
        }
    }
    let parses = |_: &usize| {
        Config::parse(&String::from_utf8_lossy(&damaged(CONFIG.as_bytes(), &mut random)), Path::new("")).is_ok()
    };
    assert!((1..rounds(500)).contains(&(0..rounds(500)).filter(parses).count()));
}

#[test]
fn a_material_that_cannot_be_read_is_not_taken_for_one_without_a_map() {
    let desk = Desk::unity();
    desk.write("Assets/Materials/wood.mat", [0; 64]);
    desk.write("Assets/Props/crate_normal.png", bake(Green::Up));
    let findings = diagnosis(&desk.open().asset, ShadingSettings::default()).findings;
    assert!(findings.iter().all(|finding| finding.code == Code::NotChecked));
    assert!(findings.iter().any(|finding| finding.message.contains("crate_normal.png lies nearby")));
}
