mod damage;
pub mod materials;
mod meshes;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ::image::{DynamicImage, ImageFormat};
use glam::{Vec2, Vec3};
use serde_json::{Value, json};

use crate::diagnosis::Code;
use crate::model::asset::Note;
use crate::model::normal_map::{Encoding, Wrap};
use crate::model::raster::Depth;
use crate::open::Document;
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::progress::Progress;
use crate::testing::gltf::{Gltf, data_uri};
use crate::testing::images::square_dds;
use crate::testing::{Model, diagnosis, fixture, obj_of, open, problems, saved, shapes};

static CRATE: LazyLock<Asset> =
    LazyLock::new(|| Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default()));

fn seam(document: &Document) -> f32 {
    diagnosis(&document.asset, ShadingSettings::default()).maps[0].seams.all.mean
}

fn assert_is_the_crate(files: &[PathBuf], slack: f32, what: &str) -> Document {
    let document = open(files).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!(
        (document.asset.mesh().triangle_count(), document.asset.maps.len()),
        (12, 1),
        "{what}: {:?}",
        document.asset.notes
    );
    assert!(
        (seam(&document) - diagnosis(&CRATE, ShadingSettings::default()).seams.all.mean).abs() <= slack,
        "{what}: {}",
        seam(&document)
    );
    document
}

fn write(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, bytes).unwrap();
    path
}

fn encoded(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn crate_image() -> DynamicImage {
    ::image::RgbImage::from_raw(256, 256, CRATE.maps[0].raster.bytes().into()).unwrap().into()
}

#[test]
fn every_image_format_and_encoding_measures_the_same_under_any_name() {
    let (folder, image) = (tempfile::tempdir().unwrap(), crate_image());
    let [mesh, _] = saved(&CRATE, folder.path());
    let mut raw = image.to_rgb32f();
    raw.iter_mut().for_each(|c| *c = *c * 2.0 - 1.0);
    let mut in_alpha = image.to_rgba8();
    in_alpha.pixels_mut().for_each(|texel| texel.0 = [255, texel[1], 255, texel[0]]);
    let mut transparent = image.to_rgba8();
    transparent.pixels_mut().for_each(|texel| texel[3] = 0);
    let forms = [
        (encoded(&image, ImageFormat::Tga), Encoding::Signed, Depth::Eight),
        (encoded(&image, ImageFormat::Bmp), Encoding::Signed, Depth::Eight),
        (encoded(&image, ImageFormat::WebP), Encoding::Signed, Depth::Eight),
        (encoded(&transparent.into(), ImageFormat::Png), Encoding::Signed, Depth::Eight),
        (encoded(&image.to_rgb16().into(), ImageFormat::Png), Encoding::Signed, Depth::Sixteen),
        (encoded(&image.to_rgb16().into(), ImageFormat::Tiff), Encoding::Signed, Depth::Sixteen),
        (encoded(&image.to_rgb32f().into(), ImageFormat::OpenExr), Encoding::Signed, Depth::Float),
        (encoded(&raw.into(), ImageFormat::OpenExr), Encoding::Raw, Depth::Float),
        (encoded(&in_alpha.into(), ImageFormat::Png), Encoding::XInAlpha, Depth::Eight),
        (square_dds(dds::Format::R8G8B8A8_UNORM, &image.to_rgba8(), 256), Encoding::Signed, Depth::Eight),
        (
            square_dds(
                dds::Format::R8G8_UNORM,
                &image.to_rgb8().pixels().flat_map(|texel| [texel[0], texel[1]]).collect::<Vec<u8>>(),
                256,
            ),
            Encoding::Xy,
            Depth::Eight,
        ),
    ];
    for (number, (bytes, encoding, depth)) in forms.into_iter().enumerate() {
        let document = assert_is_the_crate(
            &[write(folder.path(), "wrong.jpg", bytes), mesh.clone()],
            0.1,
            &format!("form {number}"),
        );
        assert_eq!(
            (document.asset.maps[0].decoding.encoding, document.asset.maps[0].raster.depth()),
            (encoding, depth),
            "form {number}"
        );
        assert_eq!(problems(&document.asset, ShadingSettings::default()), [], "form {number}");
    }
    let oblong = image.resize_exact(301, 517, ::image::imageops::FilterType::Triangle);
    assert_is_the_crate(&[mesh, write(folder.path(), "oblong.png", encoded(&oblong, ImageFormat::Png))], 1.0, "oblong");
}

#[test]
fn an_obj_finds_its_map_however_the_library_is_written() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["Textures/Coffre é Normal.png", "Textures/ящик.png"] {
        write(folder.path(), name, encoded(&crate_image(), ImageFormat::Png));
    }
    let utf16 =
        |text: &str| -> Vec<u8> { format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect() };
    let obj = format!("mtllib my library.mtl\nusemtl a\n{}", obj_of(CRATE.mesh()));
    let libraries: [Vec<u8>; 10] = [
        "newmtl a\nmap_Kn Textures/Coffre é Normal.png".into(),
        "newmtl a\nmap_Bump Textures/Coffre é Normal.png -bm 1.0 # baked today".into(),
        "newmtl a\nnorm Textures/Coffre é Normal.png\n".into(),
        "\u{feff}newmtl a\r\n\tmap_Bump -bm 1.0 -s 1 1 1 -clamp off Textures/Coffre é Normal.png \r\n".into(),
        "newmtl a\rBump D:\\work\\Textures\\Coffre é Normal.png".into(),
        "newmtl a\nmap_bump \"/home/else/Coffre e\u{301} Normal.png\"".into(),
        "newmtl a\nmap_Bump height.png\nnorm Textures/Coffre é Normal.png".into(),
        utf16("newmtl a\r\nbump textures/COFFRE É normal.PNG\r\n"),
        encoding_rs::WINDOWS_1252.encode("newmtl a\nbump Textures\\Coffre é Normal.png").0.into(),
        encoding_rs::WINDOWS_1251.encode("newmtl a\nbump Textures\\ящик.png").0.into(),
    ];
    for (number, library) in libraries.into_iter().enumerate() {
        write(folder.path(), "my library.mtl", library);
        assert_is_the_crate(
            &[write(folder.path(), "model.obj", if number % 2 == 0 { obj.clone().into() } else { utf16(&obj) })],
            0.01,
            &format!("library {number}"),
        );
    }
}

#[test]
fn a_damaged_library_does_not_stop_its_mesh() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "a.mtl", "newmtl\nKd 1 1 1\n");
    let mesh = write(folder.path(), "a.obj", "mtllib a.mtl\nusemtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(open(&[mesh]).unwrap().asset.mesh().triangle_count(), 1);
}

#[test]
fn polygons_are_kept_and_missing_obj_data_is_filled_in() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| open(&[write(folder.path(), "a.obj", text)]).unwrap().asset;
    let concave = read("v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nf 3 4 5 6 1 2\nl 1 2\n");
    let triangulation = crate::model::mesh::Triangulation::new(concave.mesh(), Default::default());
    let areas = (0..4).map(|t| {
        crate::support::math::area_vector(triangulation.corners(t).map(|corner| concave.mesh().position(corner))).z
            / 2.0
    });
    assert_eq!((concave.mesh().face_count(), areas.map(f32::abs).sum::<f32>()), (1, 3.0));
    let roof = "v 0 0 0\nv 0 1 0\nv 1 0 -1\nv -1 0 -1\nvt 0 0\n";
    let (flat, smooth) =
        (read(&format!("{roof}f 1/1 3/1 2/1\nf 1 2 4\n")), read(&format!("{roof}s 1\nf 1 3 2\nf 1 2 4\n")));
    assert!(flat.mesh().normal(0).x > 0.7 && smooth.mesh().normal(0).abs_diff_eq(Vec3::Z, 1e-5));
    let far = read("v 1000000.001 0 0\nv 1000000.002 0 0\nv 1000000.001 0.001 0\nf 1 2 3\n");
    assert!((far.mesh().position(0).distance(far.mesh().position(1)) - 0.001).abs() < 1e-7);
}

#[test]
fn other_programs_files_measure_as_blenders_bake() {
    for (name, slack) in [("embedded.fbx", 0.05), ("draco.glb", 0.3), ("meshopt.glb", 0.3)] {
        assert!((seam(&open(&[fixture(name)]).unwrap()) - 0.61).abs() < slack, "{name}");
    }
}

#[test]
fn gltf_layouts_measure_the_same() {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), CRATE.mesh());
    let v_down = |uv: Vec2| Vec2::new(uv.x, 1.0 - uv.y);
    type Form<'a> = (&'a str, &'a dyn Fn(&mut Gltf));
    let forms: [Form; 11] = [
        ("-1 for none", &|gltf| {
            (gltf.json["nodes"][0]["skin"], gltf.json["textures"][0]["sampler"]) = (json!(-1), json!(-1))
        }),
        ("a colour that is not valid", &|gltf| gltf.json["materials"][0]["emissiveFactor"] = json!([1, 1, 1, 1])),
        ("percent-encoded buffer", &|gltf| {
            write(folder.path(), "my data é.bin", &gltf.binary);
            gltf.json["buffers"] = json!([{ "uri": "my%20data%20%C3%A9.bin", "byteLength": gltf.binary.len() }]);
        }),
        ("interleaved", &|gltf| {
            let view = gltf.view(bytemuck::cast_slice(
                &mesh.positions.iter().zip(&mesh.normals).flat_map(|(&p, &n)| [p, n]).collect::<Vec<Vec3>>(),
            ));
            gltf.json["bufferViews"][view]["byteStride"] = json!(24);
            for accessor in [0, 1] {
                (gltf.json["accessors"][accessor]["bufferView"], gltf.json["accessors"][accessor]["byteOffset"]) =
                    (json!(view), json!(12 * accessor));
            }
        }),
        ("sparse", &|gltf| {
            let places = gltf.view(&(0..mesh.positions.len() as u8).collect::<Vec<u8>>());
            gltf.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
            gltf.json["accessors"][0]["sparse"] = json!({ "count": mesh.positions.len(), "indices": { "bufferView": places, "componentType": 5121 }, "values": { "bufferView": 0 } });
        }),
        ("quantised, transformed second UV set", &|gltf| {
            let turned = |&uv: &Vec2| {
                (Vec2::from_angle(0.3).rotate(v_down(uv) + Vec2::new(0.5, 0.0)) / 2.0 * 65535.0)
                    .round()
                    .to_array()
                    .map(|c| c as u16)
            };
            let uvs: Vec<u16> = mesh.uvs.iter().flat_map(turned).collect();
            let accessor = gltf.accessor(
                bytemuck::cast_slice(&uvs),
                json!({ "componentType": 5123, "normalized": true, "type": "VEC2", "count": mesh.uvs.len() }),
            );
            gltf.primitive()["attributes"]["TEXCOORD_1"] = json!(accessor);
            gltf.json["materials"][0]["normalTexture"]["extensions"] = json!({ "KHR_texture_transform": { "texCoord": 1, "rotation": 0.3, "scale": [2, 2], "offset": [-0.5, 0] } });
        }),
        ("webp", &|gltf| {
            gltf.json["images"][0]["uri"] = json!(data_uri(&encoded(&crate_image(), ImageFormat::WebP)));
            gltf.json["textures"][0] = json!({ "extensions": { "EXT_texture_webp": { "source": 0 } } });
        }),
        ("mirrored parent", &|gltf| {
            gltf.json["nodes"] =
                json!([{ "children": [1], "scale": [-3, 3, 3] }, { "mesh": 0, "rotation": [0, 0.6, 0, 0.8] }])
        }),
        ("lines beside it", &|gltf| {
            gltf.json["meshes"][0]["primitives"]
                .as_array_mut()
                .unwrap()
                .push(json!({ "mode": 1, "attributes": { "POSITION": 0 } }))
        }),
        ("two primitives over one set of vertices", &|gltf| {
            for (part, corners) in [0..6, 6..36].into_iter().enumerate() {
                let indices = gltf.accessor(
                    bytemuck::cast_slice(&mesh.indices[corners.clone()]),
                    json!({ "componentType": 5125, "type": "SCALAR", "count": corners.len() }),
                );
                let mut primitive = gltf.primitive().clone();
                primitive["indices"] = json!(indices);
                gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().splice(part.., [primitive]);
            }
        }),
        ("no scenes", &|gltf| gltf.json["scenes"] = Value::Null),
    ];
    for (what, change) in forms {
        let mut gltf = Gltf::of(&CRATE);
        change(&mut gltf);
        assert_is_the_crate(&[gltf.save(folder.path())], 0.05, what);
    }
}

#[test]
fn gltf_modes_instances_and_materials_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let square = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    for (mode, order) in [(5, [0, 1, 2, 3]), (6, [0, 1, 3, 2])] {
        let mut gltf = Gltf::of(&CRATE);
        let positions = gltf.floats(order.map(|corner| square[corner]).as_flattened(), "VEC3");
        *gltf.primitive() = json!({ "mode": mode, "attributes": { "POSITION": positions } });
        let asset = open(&[gltf.save(folder.path())]).unwrap().asset;
        assert_eq!(asset.mesh().normals, [Vec3::Z; 6]);
    }
    let mut gltf = Gltf::of(&CRATE);
    let moves = gltf.floats(&[0.0, 0.0, 0.0, 5.0, 0.0, 0.0, 9.0, 0.0, 0.0], "VEC3");
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "mesh": 0, "translation": [0, 4, 0], "extensions": { "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": moves } } } }]);
    (gltf.json["samplers"], gltf.json["textures"][0]["sampler"]) =
        (json!([{ "wrapS": 33071, "wrapT": 33648 }]), json!(0));
    gltf.json["materials"][0] =
        json!({ "alphaMode": "MASK", "doubleSided": true, "normalTexture": { "index": 0, "scale": 0.5 } });
    let asset = open(&[gltf.save(folder.path())]).unwrap().asset;
    let material = &asset.materials[0];
    assert_eq!(
        (asset.mesh().triangle_count(), material.wrap, material.strength, material.alpha_cutoff),
        (48, [Wrap::Clamp, Wrap::Mirror], 0.5, Some(0.5))
    );
}

#[test]
fn udim_tiles_each_serve_their_own_faces() {
    let (folder, first) = (tempfile::tempdir().unwrap(), shapes::ball(3, false, 1).bumpy(8.0, 0.1, 1));
    let second =
        shapes::cross_box(false).within(Vec2::X, 1.0).placed(glam::DAffine3::from_translation(glam::DVec3::X * 4.0));
    for (tile, part, green) in
        [(1001, &first, crate::shading::settings::Green::Up), (1002, &second, crate::shading::settings::Green::Down)]
    {
        let bake = Model::from(part.clone()).baked(256, ShadingSettings::default().with_green(green));
        write(
            folder.path(),
            &format!("n.{tile}.png"),
            crate::formats::image::encode::png(&bake.maps[0].raster).unwrap(),
        );
    }
    write(folder.path(), "a.mtl", "newmtl a\nnorm n.<UDIM>.png");
    let mesh = write(
        folder.path(),
        "a.obj",
        format!("mtllib a.mtl\nusemtl a\n{}", obj_of(&Model(vec![first, second]).mesh())),
    );
    for files in [vec![mesh.clone()], vec![mesh, folder.path().join("n.1002.png"), folder.path().join("n.1001.png")]] {
        let document = open(&files).unwrap();
        let found = diagnosis(&document.asset, ShadingSettings::default());
        assert_eq!(
            found
                .problems()
                .map(|finding| (finding.code, &*document.asset.maps[finding.map.unwrap()].name))
                .collect::<Vec<_>>(),
            [(Code::GreenFlipped, "n.1002.png")]
        );
        let reopened =
            crate::testing::fixes::exported(&document, ShadingSettings::default(), folder.path()).unwrap().reopened;
        assert_eq!((reopened.asset.maps.len(), problems(&reopened.asset, ShadingSettings::default())), (2, vec![]));
    }
}

#[test]
fn a_missing_tile_is_reported_and_a_size_is_no_tile() {
    let (folder, png) = (tempfile::tempdir().unwrap(), encoded(&crate_image(), ImageFormat::Png));
    let [mesh, _] = saved(&CRATE, folder.path());
    write(folder.path(), "r.1080.png", &png);
    assert_is_the_crate(&[mesh, write(folder.path(), "r.1024.png", &png)], 0.01, "sizes");
    let wide = write(
        folder.path(),
        "wide.obj",
        obj_of(&Model::from(shapes::cross_box(false).within(Vec2::X * 0.5, 1.0)).mesh()),
    );
    let asset = open(&[wide, write(folder.path(), "t.1001.png", &png)]).unwrap().asset;
    assert!(
        diagnosis(&asset, ShadingSettings::default())
            .problems()
            .any(|finding| finding.message.contains("no tile 1002"))
    );
}

#[test]
fn faces_that_lack_uvs_or_normals_raise_no_seam() {
    let folder = tempfile::tempdir().unwrap();
    let [mesh, map] = saved(
        &Model::from(shapes::ball(3, false, 1).bumpy(8.0, 0.15, 1)).baked(256, ShadingSettings::default()),
        folder.path(),
    );
    let text = std::fs::read_to_string(&mesh).unwrap();
    let (start, last) = text.trim_end().rsplit_once("\nf ").unwrap();
    for (form, expected) in [("{}//{}", vec![Code::NoUvs]), ("{}/{}", vec![])] {
        let corners: Vec<String> =
            last.split(' ').map(|corner| form.replace("{}", corner.split('/').next().unwrap())).collect();
        std::fs::write(&mesh, format!("{start}\nf {}\n", corners.join(" "))).unwrap();
        let found = diagnosis(&open(&[mesh.clone(), map.clone()]).unwrap().asset, ShadingSettings::default());
        assert_eq!(found.findings.iter().map(|finding| finding.code).collect::<Vec<Code>>(), expected);
    }
}

#[test]
fn a_missing_map_is_a_finding_and_a_sibling_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let sibling = write(folder.path(), "textures/model_nrm.png", encoded(&crate_image(), ImageFormat::Png));
    for (uri, cause) in [
        ("gone.png", "not beside"),
        ("https://example.invalid/n.png", "never fetched"),
        ("textures", "not a regular file"),
    ] {
        let mut gltf = Gltf::of(&CRATE);
        gltf.json["images"][0]["uri"] = json!(uri);
        let asset = open(&[gltf.save(folder.path())]).unwrap().asset;
        let finding = diagnosis(&asset, ShadingSettings::default()).findings.remove(0);
        assert!(finding.code == Code::MissingTexture && finding.message.contains(cause), "{}", finding.message);
        assert!(asset.notes.contains(&Note::LikelyMap(sibling.clone())));
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_name_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let changed = |change: &dyn Fn(&mut Gltf)| {
        let mut gltf = Gltf::of(&CRATE);
        change(&mut gltf);
        std::fs::read(gltf.save(folder.path())).unwrap()
    };
    let tga = |side: u16| {
        [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0][..], &side.to_le_bytes(), &side.to_le_bytes(), &[24, 0, 1, 2, 3]]
            .concat()
    };
    let (png, jpeg) = (encoded(&crate_image(), ImageFormat::Png), encoded(&crate_image(), ImageFormat::Jpeg));
    let many = |gltf: &mut Gltf| {
        let indices = gltf.accessor(&[0; 30_000], json!({ "componentType": 5121, "type": "SCALAR", "count": 30_000 }));
        gltf.primitive()["indices"] = json!(indices);
        (gltf.json["nodes"], gltf.json["scenes"]) = (json!(vec![json!({ "mesh": 0 }); 3001]), Value::Null);
    };
    let cases: Vec<(&str, Vec<u8>, &str)> = vec![
        ("a.usdc", b"PXR-USDC....".into(), "damaged"),
        ("a.blend", b"\x28\xb5\x2f\xfd...".into(), "Export > glTF"),
        ("a.png", b"8BPS....".into(), "Photoshop"),
        ("a.ktx2", b"\xabKTX 20".into(), "cut short"),
        ("a.ktx", b"\xabKTX 11".into(), "KTX2, DDS or PNG"),
        (
            "a.gltf",
            changed(&|gltf| gltf.json["extensionsRequired"] = json!(["KHR_materials_ior", "ACME_packed"])),
            "without ACME_packed,",
        ),
        ("a.txt", b"hello".into(), "neither a mesh"),
        ("a.glb", Vec::new(), "is empty"),
        ("a.fbx", b"version https://git-lfs.github.com/spec/v1".into(), "git lfs pull"),
        ("a.tga", tga(20_000), "16,384 texels a side"),
        ("a.tga", tga(16_000), "more than its"),
        ("a.png", png[..png.len() / 2].into(), "cut short"),
        ("a.jpg", jpeg[..jpeg.len() / 2].into(), "cut short"),
        ("a.glb", std::fs::read(fixture("draco.glb")).unwrap()[..3000].into(), "cut short"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n".into(), "out of range"),
        ("a.obj", b"v 0,5 0 0\n".into(), "decimal points"),
        ("a.obj", b"v 0 0 0\n".into(), "no triangles"),
        ("a.gltf", changed(&many), "30 million"),
        (
            "a.gltf",
            changed(&|gltf| gltf.json["accessors"][0]["count"] = json!(1_u64 << 60)),
            "more than its buffer holds",
        ),
        (
            "a.gltf",
            changed(&|gltf| (0..3).for_each(|accessor| gltf.json["accessors"][accessor]["count"] = json!(3))),
            "out of range",
        ),
        ("a.gltf", changed(&|gltf| gltf.json["nodes"][0]["children"] = json!([0])), "cycle"),
        (
            "a.gltf",
            changed(&|gltf| gltf.json["nodes"] = (1..1100).map(|child| json!({ "children": [child] })).collect()),
            "1,024",
        ),
        ("a.gltf", changed(&|gltf| gltf.json["scenes"] = json!([{}])), "no triangles"),
    ];
    for (name, bytes, cause) in cases {
        let message = open(&[write(folder.path(), name, bytes)])
            .err()
            .unwrap_or_else(|| panic!("{name} opened; expected “{cause}”"))
            .to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    let huge = folder.path().join("huge.obj");
    std::fs::File::create(&huge).unwrap().set_len(crate::support::limits::FILE_BYTES + 1).unwrap();
    assert!(open(&[huge]).err().unwrap().to_string().contains("2 GiB"));
}

#[test]
fn invalid_numbers_and_non_manifold_edges_are_findings() {
    let folder = tempfile::tempdir().unwrap();
    let mut gltf = Gltf::of(&CRATE);
    gltf.binary[..4].copy_from_slice(&f32::NAN.to_le_bytes());
    assert!(
        problems(&open(&[gltf.save(folder.path())]).unwrap().asset, ShadingSettings::default())
            .contains(&Code::InvalidGeometry)
    );
    let fins =
        write(folder.path(), "fins.obj", "v 0 0 0\nv 0 1 0\nv 1 0 0\nv -1 0 0\nv 0 0 1\nf 1 2 3\nf 2 1 4\nf 1 2 5\n");
    assert!(
        diagnosis(&open(&[fins]).unwrap().asset, ShadingSettings::default())
            .findings
            .iter()
            .any(|finding| finding.code == Code::NonManifold)
    );
}
