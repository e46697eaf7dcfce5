//! An asset's verdict does not depend on how it is triangulated, saved, scaled or compressed.

use glam::{DAffine3, DVec3, Vec3};

use super::PLAIN;
use crate::diagnosis::{Certainty, Code, Severity};
use crate::formats::image::encode::png;
use crate::model::mesh::{Diagonal, Mesh};
use crate::model::normal_map::Flip;
use crate::shading::asset::Asset;
use crate::shading::map_compression::{Compression, MapCompression};
use crate::shading::tangents::FrameInputs;
use crate::testing::gltf::Gltf;
use crate::testing::maps::with_map;
use crate::testing::meshes::{flipped, with_mesh};
use crate::testing::{Model, diagnosis, open, recolored, saved, shapes};

const SEEDS: u64 = 4;

type Fault = fn(&Asset) -> Asset;

const FAULTS: [(Option<Code>, Fault); 6] = [
    (None, Asset::clone),
    (Some(Code::GreenFlipped), |asset| recolored(asset, |color| color.with_y(1.0 - color.y))),
    (Some(Code::SwappedChannels), |asset| recolored(asset, |color| color.with_x(color.y).with_y(color.x))),
    (Some(Code::WrongGamma), |asset| recolored(asset, |color| color.map(crate::support::math::srgb_from_linear))),
    (Some(Code::MapMisfit), |asset| with_map(asset, Flip::Vertical.of_raster(&asset.maps[0].raster))),
    (Some(Code::FlippedFaces), |asset| with_mesh(asset, |mesh| flipped(mesh, 1.0, |p| p.x > 0.7))),
];

/// Bakes random detail on a mesh of quads.
fn random_bake(seed: u64) -> Asset {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut part = shapes::pebble(random.usize(4..7), seed);
    let quads = shapes::ball((part.piece.face_sizes.len() / 12).isqrt(), true, seed).piece;
    (part.piece.indices, part.piece.face_sizes) = (quads.indices, quads.face_sizes);
    Model::from(part.bumpy(6.0 + 6.0 * random.f32(), 0.08 + 0.08 * random.f32(), seed)).baked(512, PLAIN)
}

/// Lists the asset's problems, without `CompressionDamage`, which a compressed variant may rightly add.
fn verdict(asset: &Asset) -> Vec<(Code, Severity, Certainty)> {
    let found = diagnosis(asset, PLAIN);
    let problems = found.problems().filter(|finding| finding.code != Code::CompressionDamage);
    problems.map(|finding| (finding.code, finding.severity, finding.certainty)).collect()
}

/// Asserts, for every random bake with every fault, that the verdict is correct and that each of the `variants` gets
/// the same verdict.
fn assert_invariant(variants: impl Fn(&Asset) -> Vec<Asset>) {
    for (seed, clean) in (0..SEEDS).map(|seed| (seed, random_bake(seed))) {
        for (code, fault) in FAULTS {
            let (asset, expected) = (fault(&clean), verdict(&fault(&clean)));
            assert_eq!(Vec::from_iter(expected.iter().map(|(code, ..)| *code)), Vec::from_iter(code), "seed {seed}");
            for (number, variant) in variants(&asset).iter().enumerate() {
                assert_eq!(verdict(variant), expected, "variant {number} of seed {seed}");
            }
        }
    }
}

fn triangulated(asset: &Asset) -> Asset {
    with_mesh(asset, |mesh| mesh.triangulated(&asset.geometry.triangulation(Diagonal::default())))
}

#[test]
fn quads_and_triangles_get_the_same_verdict() {
    assert_invariant(|asset| vec![triangulated(asset)]);
}

#[test]
fn every_scale_gets_the_same_verdict() {
    let in_units = |asset: &Asset, scale: f32| {
        with_mesh(asset, |mesh| Mesh {
            positions: mesh.positions.iter().map(|p| *p * scale + Vec3::X * scale).collect(),
            ..mesh.clone()
        })
    };
    let on_a_node = |mesh: &Mesh| {
        let mut scaled = mesh.clone();
        scaled.objects[0].world_from_object = DAffine3::from_scale(DVec3::splat(0.01));
        scaled
    };
    assert_invariant(|asset| vec![in_units(asset, 1e-3), in_units(asset, 2540.0), with_mesh(asset, on_a_node)]);
}

#[test]
fn every_format_gets_the_same_verdict() {
    assert_invariant(|asset| {
        let folder = tempfile::tempdir().unwrap();
        let [obj, image] = saved(asset, folder.path());
        let tga = folder.path().join("bake.tga");
        image::open(&image).unwrap().save(&tga).unwrap();
        let files =
            [vec![obj.clone(), image], vec![obj, tga], vec![Gltf::of(&triangulated(asset)).save(folder.path())]];
        files.iter().map(|files| Asset::clone(&open(files).unwrap().asset)).collect()
    });
}

#[test]
fn recompression_keeps_the_verdict() {
    assert_invariant(|asset| {
        let folder = tempfile::tempdir().unwrap();
        let ([obj, _], jpeg) = (saved(asset, folder.path()), folder.path().join("bake.jpg"));
        let image = image::load_from_memory(&png(&asset.maps[0].raster).unwrap()).unwrap();
        let file = std::fs::File::create(&jpeg).unwrap();
        image.write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(file, 85)).unwrap();
        let mut variants = vec![Asset::clone(&open(&[obj, jpeg]).unwrap().asset)];
        // BC5 discards the vectors' lengths, which are what reveals a gamma curve, so it is tried only on a map with
        // unit vectors.
        if crate::model::normal_map::is_valid(asset.maps[0].texel(0)) {
            let map_compression = MapCompression { compression: Compression::Bc5, ..MapCompression::default() };
            let mut maps = map_compression.applied_to(asset, &Default::default()).unwrap().maps;
            maps[0].container.two_channel = true;
            variants.push(asset.with_maps(maps));
        }
        variants
    });
}
