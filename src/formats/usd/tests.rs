use std::path::Path;
use std::sync::LazyLock;

use glam::{DVec3, Vec2, Vec3};

use crate::diagnosis::Code;
use crate::formats::tests::materials::fixed_and_saved;
use crate::model::asset::Note;
use crate::open::Document;
use crate::shading::asset::Asset;
use crate::shading::settings::{Green, ShadingSettings};
use crate::testing::{Model, diagnosis, fixture, images, open, problems, shapes};

static CRATE: LazyLock<Asset> = LazyLock::new(|| baked(Green::Up));
const SCALE_AND_BIAS: &str = "float4 inputs:scale = (2, 2, 2, 1)\nfloat4 inputs:bias = (-1, -1, -1, 0)";
const RAW: &str = "token inputs:sourceColorSpace = \"raw\"";

fn baked(green: Green) -> Asset {
    Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default().with_green(green))
}

fn png(asset: &Asset) -> Vec<u8> {
    crate::formats::image::encode::png(&asset.maps[0].raster).unwrap()
}

/// Returns the test crate as a USDA stage whose normal map is `normal.png`.
pub fn crate_stage() -> String {
    let mesh = CRATE.mesh();
    let triples = |all: &[Vec3]| format!("{:?}", all.iter().map(|v| (v.x, v.y, v.z)).collect::<Vec<_>>());
    let (points, normals, indices) = (triples(&mesh.positions), triples(&mesh.normals), &mesh.indices);
    let (uvs, counts): (Vec<(f32, f32)>, _) = (mesh.uvs.iter().map(|uv| (uv.x, uv.y)).collect(), [3; 12]);
    format!(
        r#"#usda 1.0
( defaultPrim = "Prop"
  metersPerUnit = 1 )
def Xform "Prop" {{
  def Mesh "Box" {{
    rel material:binding = </Prop/Paint>
    uniform token subdivisionScheme = "none"
    int[] faceVertexCounts = {counts:?}
    int[] faceVertexIndices = {indices:?}
    point3f[] points = {points}
    normal3f[] normals = {normals} ( interpolation = "vertex" )
    texCoord2f[] primvars:st = {uvs:?} ( interpolation = "faceVarying" )
    int[] primvars:st:indices = {indices:?}
  }}
  def Material "Paint" {{
    token inputs:uvName = "st"
    token outputs:surface.connect = </Prop/Paint/Surface.outputs:surface>
    def Shader "Surface" {{
      uniform token info:id = "UsdPreviewSurface"
      float inputs:roughness = 0.25
      normal3f inputs:normal.connect = </Prop/Paint/Map.outputs:rgb>
      token outputs:surface
    }}
    def Shader "Map" {{
      uniform token info:id = "UsdUVTexture"
      asset inputs:file = @normal.png@
      {SCALE_AND_BIAS}
      {RAW}
      float2 inputs:st.connect = </Prop/Paint/Uvs.outputs:result>
      float3 outputs:rgb
    }}
    def Shader "Uvs" {{
      uniform token info:id = "UsdPrimvarReader_float2"
      token inputs:varname.connect = </Prop/Paint.inputs:uvName>
      float2 outputs:result
    }}
  }}
}}
"#
    )
}

fn opened(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) -> crate::support::error::Result<Document> {
    std::fs::write(folder.join(name), bytes).unwrap();
    open(&[folder.join(name)])
}

fn folder_with(map: &Asset) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("normal.png"), png(map)).unwrap();
    folder
}

#[test]
fn a_malformed_path_is_not_followed() {
    let folder = folder_with(&CRATE);
    for (sound, malformed) in [("</Prop/Paint>", "</Prop}/Paint>"), ("</Prop/Paint/Map.", "</Prop/Paint}/Map.")] {
        let asset = opened(folder.path(), "a.usda", crate_stage().replace(sound, malformed)).unwrap().asset;
        assert_eq!(asset.mesh().face_count(), 12, "{malformed}");
    }
    let error = opened(folder.path(), "a.usda", crate_stage().replace("\"Box\"", "\"Box}\"")).err().unwrap();
    assert!(error.to_string().contains("a.usda"), "{error}");
}

#[test]
fn text_and_packages_measure_as_the_bake_under_any_name() {
    let (folder, stage) = (folder_with(&CRATE), crate_stage());
    let package = images::zip(&[("a.usda", stage.replace("@normal", "@./0/n").as_bytes()), ("0/n.png", &png(&CRATE))]);
    let windows = format!("\u{feff}{}", stage.replace('\n', "\r\n"));
    for (name, bytes) in [("a.usda", stage.as_bytes()), ("a [1].usdc", windows.as_bytes()), ("b.usdz", &package)] {
        let asset = opened(folder.path(), name, bytes).unwrap().asset;
        let seams = [&*asset, &*CRATE].map(|asset| diagnosis(asset, ShadingSettings::default()).seams.all.mean);
        assert!(
            (seams[0] - seams[1]).abs() < 0.01 && problems(&asset, ShadingSettings::default()).is_empty(),
            "{name}: {seams:?}"
        );
        assert_eq!((asset.maps.len(), asset.material_of(0).roughness), (1, 0.25), "{name}");
    }
}

#[test]
fn blenders_binary_file_stands_with_y_up() {
    let asset = open(&[fixture("crate.usdc")]).unwrap().asset;
    let object = &asset.mesh().objects[0];
    assert_eq!((asset.mesh().triangle_count(), object.name.as_str()), (12, "crate"));
    assert!(object.world_from_object.transform_vector3(DVec3::Y).abs_diff_eq(DVec3::Y, 1e-5));
}

#[test]
fn references_instances_and_scattered_copies_are_placed() {
    let folder = folder_with(&CRATE);
    std::fs::write(folder.path().join("prop.usda"), crate_stage()).unwrap();
    let stage = r#"#usda 1.0
( upAxis = "Z" )
def Xform "A" ( references = @./prop.usda@
    instanceable = true ) {
  double3 xformOp:translate.timeSamples = { 0: (0, 0, 100), 9: (0, 0, 900) }
  uniform token[] xformOpOrder = ["xformOp:translate"]
}
def Xform "Hidden" ( payload = @prop.usda@ ) {
  token visibility = "invisible"
}
def Xform "Lost" ( references = @//server/share/gone.usda@ ) {}
def PointInstancer "Scatter" ( append inactiveIds = [2] ) {
  rel prototypes = [</Scatter/Kept/One>]
  int[] protoIndices = [0, 0, 0]
  point3f[] positions = [(200, 0, 0), (0, 300, 0), (0, 0, 0)]
  over "Kept" {
    def "One" ( references = @prop.usda@ ) {}
  }
}
"#;
    let document = opened(folder.path(), "set.usda", stage).unwrap();
    let places: Vec<DVec3> =
        document.asset.mesh().objects.iter().map(|object| object.world_from_object.translation.round()).collect();
    assert_eq!((places, document.asset.maps.len()), (vec![DVec3::Y, 2.0 * DVec3::X, -3.0 * DVec3::Z], 1));
    let notes = format!("{:?}", document.asset.notes);
    assert!(notes.contains("gone.usda") && notes.contains("LeftOut"), "{notes}");
    assert!(document.source_files().iter().any(|file| file.ends_with("prop.usda")));
}

#[test]
fn subsets_holes_polygons_and_handedness_are_read() {
    let stage = r#"#usda 1.0
def Mesh "Floor" {
  uniform token orientation = "leftHanded"
  uniform token subdivisionScheme = "none"
  int[] faceVertexCounts = [6, 3, 3]
  int[] faceVertexIndices = [2, 3, 4, 5, 0, 1, 0, 1, 2, 3, 2, 4]
  int[] holeIndices = [1]
  point3f[] points = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
  float2[] primvars:other = [(0, 0), (0, 0), (0.5, 1)] ( interpolation = "uniform" )
  def GeomSubset "Corner" {
    int[] indices = [2]
    rel material:binding = </Tiles>
  }
}
def Material "Tiles" {}
"#;
    let folder = tempfile::tempdir().unwrap();
    let asset = opened(folder.path(), "a.usda", stage).unwrap().asset;
    let (mesh, triangulation) =
        (asset.mesh(), crate::model::mesh::Triangulation::new(asset.mesh(), Default::default()));
    assert_eq!([0, 1].map(|face| asset.material_of(face).name.as_str()), ["default", "Tiles"]);
    let areas: Vec<f32> = (0..4)
        .map(|t| {
            crate::support::math::area_vector(triangulation.corners(t).map(|corner| mesh.position(corner))).z / 2.0
        })
        .collect();
    assert!(areas.iter().all(|&area| area <= 0.0) && areas.iter().sum::<f32>() == -3.0, "{areas:?}");
    assert_eq!((mesh.face_count(), mesh.normal(0), mesh.uv(6)), (2, -Vec3::Z, Vec2::new(0.5, 1.0)));
}

#[test]
fn a_normal_texture_that_is_set_up_as_a_colour_is_named() {
    let folder = folder_with(&CRATE);
    for (dropped, lacking) in [(SCALE_AND_BIAS, "lacks its scale and its bias,"), (RAW, "lacks its raw colour space,")]
    {
        let asset = opened(folder.path(), "a.usda", crate_stage().replace(dropped, "")).unwrap().asset;
        let found = diagnosis(&asset, ShadingSettings::default());
        assert_eq!(Vec::from_iter(found.problems().map(|finding| finding.code)), [Code::UsdNormalInputs]);
        assert!(found.findings[0].message.contains(lacking), "{}", found.findings[0].message);
    }
}

#[test]
fn z_is_read_as_the_scale_and_the_bias_declare_it() {
    let from_zero = crate::testing::recolored(&CRATE, |color| color.with_z(2.0 * color.z - 1.0));
    let stage = crate_stage().replace("(2, 2, 2, 1)", "(2, 2, 1, 1)");
    let (declared, folder) = (stage.replace("(-1, -1, -1, 0)", "(-1, -1, 0, 0)"), folder_with(&from_zero));
    let asset = opened(folder.path(), "a.usda", declared).unwrap().asset;
    assert_eq!(asset.maps[0].decoding.encoding, crate::model::normal_map::Encoding::UnsignedZ);
    assert!(
        diagnosis(&asset, ShadingSettings::default()).findings.iter().all(|finding| finding.code != Code::UnsignedZ)
    );

    let without_z = opened(folder_with(&CRATE).path(), "a.usda", stage).unwrap().asset;
    assert_eq!(problems(&without_z, ShadingSettings::default()), [Code::UsdNormalInputs]);
}

#[test]
fn a_material_that_inverts_green_wants_a_directx_map_and_a_fix_gives_it_one() {
    let stage = crate_stage().replace("(2, 2, 2, 1)", "(2, -2, 2, 1)").replace("(-1, -1, -1, 0)", "(-1, 1, -1, 0)");
    let [right, wrong] = [&baked(Green::Down), &*CRATE].map(folder_with);
    assert_eq!(problems(&opened(right.path(), "a.usda", &stage).unwrap().asset, ShadingSettings::default()), []);
    let document = opened(wrong.path(), "a.usda", &stage).unwrap();
    assert_eq!(problems(&document.asset, ShadingSettings::default()), [Code::GreenFlipped]);
    let saved = fixed_and_saved(&document, wrong.path());
    assert!(saved.remarks[0].contains("point its materials at the new image"), "{:?}", saved.remarks);
    assert_eq!(problems(&saved.reopened.asset, ShadingSettings::default()), []);
}

#[test]
fn a_fixed_package_stays_a_package() {
    let folder = tempfile::tempdir().unwrap();
    let package = images::zip(&[("a.usda", crate_stage().as_bytes()), ("normal.png", &png(&baked(Green::Down)))]);
    let saved = fixed_and_saved(&opened(folder.path(), "a.usdz", package).unwrap(), folder.path());
    assert!(saved.reopened.asset.path.ends_with("a_fixed.usdz"));
    assert_eq!(problems(&saved.reopened.asset, ShadingSettings::default()), []);
}

#[test]
fn a_stage_that_cannot_be_used_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        (crate_stage().replace("[3, 3, 3,", "[3, 3,"), "do not add up"),
        (crate_stage()[..900].into(), "damaged or cut short"),
        ("#usda 1.0\ndef \"A\" ( references = @gone.usd@ ) {}".into(), "“gone.usd” cannot be found"),
        (format!("#usda 1.0\n{}", "def \"A\" {\n".repeat(50_000)), "1,024"),
    ];
    for (stage, cause) in cases {
        let message = opened(folder.path(), "a.usda", stage).err().unwrap().to_string();
        assert!(message.contains("a.usda") && message.contains(cause), "{message}");
    }
    let lacking = opened(folder.path(), "a.usdz", images::zip(&[("a.usda", crate_stage().as_bytes())])).unwrap();
    assert!(matches!(lacking.asset.notes[0], Note::MissingTexture { property: None, .. }));
}

#[test]
fn collections_and_stronger_ancestors_bind_over_a_meshs_own_material() {
    let folder = folder_with(&CRATE);
    let strong = "( bindMaterialAs = \"strongerThanDescendants\" )";
    let collection = "rel collection:all:includes = </Prop/Box>\nrel material:binding:collection:all = [</Prop.collection:all>, </Other>]";
    let direct = "rel material:binding = </Other>";
    for (binding, strength, expected) in
        [(direct, "", "Paint"), (direct, strong, "Other"), (collection, "", "Paint"), (collection, strong, "Other")]
    {
        let stage = crate_stage().replace("\"Prop\" {", &format!("\"Prop\" {{\n{binding} {strength}"))
            + "def Material \"Other\" {}";
        assert_eq!(
            opened(folder.path(), "a.usda", stage).unwrap().asset.material_of(0).name,
            expected,
            "{binding} {strength}"
        );
    }
}

#[test]
fn a_package_may_hold_another_and_a_udim_set() {
    let (folder, stage) = (tempfile::tempdir().unwrap(), crate_stage());
    let inner = images::zip(&[("a.usda", stage.as_bytes()), ("normal.png", &png(&CRATE))]);
    let nested = images::zip(&[("b.usda", b"#usda 1.0\ndef \"A\" ( references = @in.usdz@ ) {}"), ("in.usdz", &inner)]);
    let tiled = images::zip(&[
        ("a.usda", stage.replace("normal.png", "n.<UDIM>.png").as_bytes()),
        ("n.1001.png", &png(&CRATE)),
    ]);
    for (package, map) in [(nested, "normal.png"), (tiled, "n.1001.png")] {
        assert_eq!(opened(folder.path(), "a.usdz", package).unwrap().asset.maps[0].name, map);
    }
}

fn findings_of(stage: String) -> Vec<crate::diagnosis::Finding> {
    diagnosis(&opened(folder_with(&CRATE).path(), "a.usda", stage).unwrap().asset, ShadingSettings::default()).findings
}

#[test]
fn a_udim_path_starts_from_the_layer_that_names_it() {
    let folder = tempfile::tempdir().unwrap();
    for (name, green) in [("kit", Green::Up), ("set", Green::Down)] {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        std::fs::write(folder.path().join(name).join("n.1001.png"), png(&baked(green))).unwrap();
    }
    std::fs::write(folder.path().join("kit/a.usda"), crate_stage().replace("normal.png", "n.<UDIM>.png")).unwrap();
    let document =
        opened(&folder.path().join("set"), "b.usda", "#usda 1.0\ndef \"A\" ( references = @../kit/a.usda@ ) {}")
            .unwrap();
    assert!(document.map_sources[0].path().ends_with("kit/n.1001.png"), "{:?}", document.map_sources);
}

#[test]
fn materialx_networks_are_followed_or_named() {
    let stage = |surface: &str, input: &str, decoder: &str| {
        let node = |name: &str, id: &str, rest: &str| {
            format!("def Shader \"{name}\" {{\nuniform token info:id = \"{id}\"\n{rest}\n}}\n")
        };
        let nodes = [
            node("X", surface, &format!("float3 inputs:{input}.connect = </Prop/Paint/N.outputs:out>")),
            node("N", decoder, "float inputs:scale = 0.5\nfloat3 inputs:in.connect = </Prop/Paint/I.outputs:out>"),
            node("I", "ND_image_vector3", "asset inputs:file = @normal.png@"),
        ];
        let output = format!("token outputs:mtlx:surface.connect = </Prop/Paint/X.outputs:out>\n{}", nodes.concat());
        crate_stage().replace("token outputs:surface.connect = </Prop/Paint/Surface.outputs:surface>", &output)
    };
    for (surface, input, decoder) in [
        ("ND_open_pbr_surface_surfaceshader", "geometry_normal", "ND_normalmap_float"),
        ("ND_standard_surface_surfaceshader", "normal", "ND_normalmap"),
        ("ND_UsdPreviewSurface_surfaceshader", "normal", "ND_normal_map_decode"),
    ] {
        let asset = opened(folder_with(&CRATE).path(), "a.usda", stage(surface, input, decoder)).unwrap().asset;
        assert_eq!((asset.maps.len(), asset.material_of(0).strength), (1, 0.5), "{surface}");
        assert!(!problems(&asset, ShadingSettings::default()).contains(&Code::UsdNormalInputs));
    }
    let unread = findings_of(stage("ND_gltf_pbr_surfaceshader", "normal", "ND_heighttonormal_vector3"));
    assert!(
        unread
            .iter()
            .any(|finding| finding.code == Code::NotChecked && finding.message.contains("ND_heighttonormal_vector3"))
    );
}

#[test]
fn opacity_is_the_channel_that_is_connected() {
    let stage = crate_stage()
        .replace("float inputs:roughness = 0.25", "float inputs:opacity.connect = </Prop/Paint/Map.outputs:a>");
    let asset = opened(folder_with(&CRATE).path(), "a.usda", stage).unwrap().asset;
    let layer = asset.material_of(0).texture(crate::model::asset::Property::Opacity).unwrap();
    assert_eq!((layer.channel, layer.is_times_alpha), (3, false));
}

#[test]
fn an_even_scale_is_no_strength() {
    let stage =
        crate_stage().replace("(2, 2, 2, 1)", "(1, 1, 1, 1)").replace("(-1, -1, -1, 0)", "(-0.5, -0.5, -0.5, 0)");
    assert!(findings_of(stage).iter().all(|finding| !finding.is_a_problem()));
}

#[test]
fn what_other_renderers_draw_differently_is_named() {
    for (right, wrong, words) in [
        ("uvName = \"st\"", "uvName = \"UVMap\"", "primvar UVMap"),
        ("= \"none\"", "= \"catmullClark\"", "smooth every edge"),
    ] {
        let found = findings_of(crate_stage().replace(right, wrong));
        assert!(
            found[0].code == Code::UsdDrawnDifferently && found[0].is_a_problem() && found[0].message.contains(words)
        );
    }
}

#[test]
fn what_the_mesh_does_not_need_never_stops_it() {
    for extra in [
        "uniform pathExpression collection:lit:membershipExpression = \"/Prop//\"",
        "opaque outputs:out",
        "texCoord2f[] primvars:spare = [(0, 0)] ( interpolation = \"faceVarying\" )",
        "def Mesh \"Guide\" {\ntoken purpose = \"guide\"\nint[] faceVertexCounts = [3]\n}",
    ] {
        let found = findings_of(crate_stage().replace("def Mesh \"Box\" {", &format!("def Mesh \"Box\" {{\n{extra}")));
        assert!(found.iter().all(|finding| !finding.is_a_problem()), "{extra}");
    }
}
