//! Tests of coats, samplers, and what is written in place of a format that can only be read.

use super::*;
use crate::shading::settings::Green;
use crate::testing::fixes::{Saved, exported};
use crate::testing::images;

pub fn fixed_and_saved(document: &Document, folder: &Path) -> Saved {
    exported(document, ShadingSettings::default(), folder).unwrap()
}

fn directx() -> Asset {
    Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default().with_green(Green::Down))
}

#[test]
fn a_clearcoats_map_is_checked_and_fixed_apart_from_the_surfaces() {
    let (folder, mut gltf) = (tempfile::tempdir().unwrap(), Gltf::of(&CRATE));
    write(folder.path(), "coat.png", crate::formats::image::encode::png(&directx().maps[0].raster).unwrap());
    gltf.json["images"].as_array_mut().unwrap().push(json!({ "uri": "coat.png" }));
    gltf.json["textures"] = json!([{ "source": 0 }, { "source": 1 }]);
    gltf.json["materials"][0]["extensions"] =
        json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatNormalTexture": { "index": 1 } } });
    let document = assert_is_the_crate(&[gltf.save(folder.path())], 0.01, "under a coat");
    let found = diagnosis(&document.asset, ShadingSettings::default());
    assert_eq!(
        Vec::from_iter(found.problems().map(|finding| (finding.code, finding.coat.as_deref()))),
        [(Code::GreenFlipped, Some("coat.png"))]
    );

    let reopened = fixed_and_saved(&document, folder.path()).reopened;
    assert_eq!((problems(&reopened.asset, ShadingSettings::default()), reopened.asset.coat_maps().len()), (vec![], 1));
    assert_eq!(reopened.asset.maps[0].raster, document.asset.maps[0].raster);
}

#[test]
fn an_fbx_coat_is_not_the_surface() {
    let folder = tempfile::tempdir().unwrap();
    let textures = r#"  Material: 5, "Material::paint", "" {
  }
  Texture: 6, "Texture::coat", "" {
    RelativeFilename: "coat.png"
  }
  Texture: 7, "Texture::base", "" {
    RelativeFilename: "base.png"
  }
}
Connections: {
  C: "OO",5,2
  C: "OP",6,5,"Maya|coatNormal"
  C: "OP",7,5,"Maya|normalCamera"
"#;
    let fbx = write(
        folder.path(),
        "a.fbx",
        super::meshes::roof_fbx("1,1", "Roof", 1).replace("}\nConnections: {\n", textures),
    );
    write(folder.path(), "base.png", encoded(&crate_image(), ImageFormat::Png));
    let asset = open(&[fbx]).unwrap().asset;
    assert_eq!(asset.maps[0].name, "base.png");
    assert!(matches!(&asset.notes[..], [Note::Remark(text)] if text.contains("coat.png")), "{:?}", asset.notes);
}

#[test]
fn an_unfiltered_map_is_not_blamed_for_filtering() {
    let folder = tempfile::tempdir().unwrap();
    let unpadded = Model::from(shapes::cross_box(false)).bake(256, Some(ShadingSettings::default()), Depth::Eight, 0);
    let mut gltf = Gltf::of(&unpadded);
    let codes = |gltf: &Gltf| problems(&open(&[gltf.save(folder.path())]).unwrap().asset, ShadingSettings::default());
    assert!(codes(&gltf).contains(&Code::NoPadding));
    (gltf.json["samplers"], gltf.json["textures"][0]["sampler"]) =
        (json!([{ "magFilter": 9728, "minFilter": 9728 }]), json!(0));
    assert!(!codes(&gltf).contains(&Code::NoPadding));
}

#[test]
fn a_fixed_ktx2_texture_becomes_a_png_and_says_so() {
    let (folder, asset) = (tempfile::tempdir().unwrap(), directx());
    let mut gltf = Gltf::of(&asset);
    let levels = [asset.maps[0].raster.bytes().to_vec()];
    gltf.json["images"][0] =
        json!({ "uri": data_uri(&images::ktx2(ktx2::Format::R8G8B8_UNORM, [256, 256], 3, &[], &levels)) });
    gltf.json["textures"][0] = json!({ "extensions": { "KHR_texture_basisu": { "source": 0 } } });
    for key in ["extensionsUsed", "extensionsRequired"] {
        gltf.json[key] = json!(["KHR_texture_basisu"]);
    }
    let saved = fixed_and_saved(&open(&[gltf.save(folder.path())]).unwrap(), folder.path());
    let json = &saved.reopened.imported.gltf.as_ref().unwrap().file.json;
    assert!(
        saved.remarks.concat().contains("encode it again")
            && problems(&saved.reopened.asset, ShadingSettings::default()).is_empty()
    );
    assert!(json["extensionsRequired"].is_null() && json["images"][0]["mimeType"] == "image/png");
}
