use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{PLAIN, bake};
use crate::diagnosis::Code::*;
use crate::diagnosis::prepare::edges::EdgeKind;
use crate::diagnosis::{Code, Severity};
use crate::model::mesh::Mesh;
use crate::model::normal_map::{Encoding, color_of};
use crate::model::raster::Depth;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::engines::Engine;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{Bitangent, Green, ShadingSettings, TangentSpace};
use crate::support::math::{linear_from_srgb, srgb_from_linear};
use crate::testing::maps::with_stored_tangents;
use crate::testing::{Model, Part, diagnosis, problems, recolored, shapes};

fn varied(frequency: f32, slope: f32) -> Vec<Model> {
    let parts = [
        shapes::cross_box(false),
        shapes::ball(3, false, 1),
        shapes::ball(6, true, 2),
        shapes::drum(10, true),
        shapes::drum(16, false),
        shapes::shield(false),
    ];
    parts.into_iter().zip(0..).map(|(part, seed)| part.bumpy(frequency, slope, seed).into()).collect()
}

fn on_vectors(change: impl Fn(Vec3) -> Vec3) -> impl Fn(Vec4) -> Vec4 {
    move |color| color_of(change(color.xyz() * 2.0 - 1.0), 1.0)
}

#[test]
fn correct_bakes_raise_nothing_at_any_size_or_detail() {
    for size in [256, 512, 1024, 2048] {
        for (frequency, slope) in [(4.0, 0.0), (4.0, 0.03), (24.0, 0.2)] {
            for (number, model) in varied(frequency, slope).iter().enumerate() {
                let found = diagnosis(&model.baked(size, PLAIN), PLAIN);
                assert!(
                    found.problems().next().is_none(),
                    "model {number} at {size}, slope {slope}: {} {:?}",
                    found.findings[0].message,
                    found.maps[0].baked_with
                );
                let baked = &found.maps[0].baked_with;
                assert!(
                    baked.tangent_spaces.contains(&TangentSpace::Mikktspace)
                        && baked.green != Some(Green::Down)
                        && baked.bitangent != Some(Bitangent::Vertex),
                    "model {number}: {baked:?}"
                );
            }
        }
    }
}

#[test]
fn faceted_meshes_with_intended_hard_edges_raise_nothing() {
    for (number, part) in
        [shapes::cross_box(true), shapes::ball(2, false, 3), shapes::drum(6, false)].into_iter().enumerate()
    {
        let flat = Geometry::new(Model::from(part.clone()).mesh()).resmoothed(Smoothing::Flat);
        let mesh = &flat.mesh;
        let piece = crate::model::mesh::Piece {
            positions: mesh.positions.clone(),
            normals: mesh.normals.clone(),
            uvs: mesh.uvs.clone(),
            indices: mesh.indices.clone(),
            ..part.piece.clone()
        };
        for slope in [0.0, 0.04] {
            let faceted = Part { piece: piece.clone(), high: std::sync::Arc::new(|_, low| low), ..part.clone() }
                .bumpy(8.0, slope, 1);
            assert_eq!(problems(&Model::from(faceted).baked(512, PLAIN), PLAIN), [], "model {number}, slope {slope}");
        }
    }
}

#[test]
fn each_damage_to_the_texels_is_named_alone() {
    type Damage = Box<dyn Fn(Vec4) -> Vec4 + Sync>;
    let cases: [(Code, Damage); 12] = [
        (GreenFlipped, Box::new(|c| c.with_y(1.0 - c.y))),
        (WrongGamma, Box::new(|c| c.map(srgb_from_linear))),
        (WrongGamma, Box::new(|c| c.map(linear_from_srgb))),
        (WrongGamma, Box::new(|c| c.powf(1.0 / 2.2))),
        (MissingZ, Box::new(|c| c.with_z(0.0))),
        (MissingZ, Box::new(|c| c.with_z(0.5))),
        (NotUnitLength, Box::new(on_vectors(|v| v * 0.6))),
        (NotANormalMap, Box::new(|c| Vec4::splat(c.x))),
        (NotANormalMap, Box::new(|c| Vec4::new(0.6 * c.x + 0.2, 0.4 * c.y, 0.15, 1.0))),
        (SwappedChannels, Box::new(|c| c.zyxw())),
        (SwappedChannels, Box::new(|c| c.xzyw())),
        (SwappedChannels, Box::new(|c| c.with_z(1.0 - c.z))),
    ];
    for (number, model) in varied(10.0, 0.12).iter().enumerate() {
        let clean = model.baked(512, PLAIN);
        for (case, (code, damage)) in cases.iter().enumerate() {
            assert_eq!(problems(&recolored(&clean, damage), PLAIN), [*code], "model {number}, case {case}");
        }
        assert_eq!(problems(&model.bake(512, None, Depth::Eight, 16), PLAIN), [ObjectSpaceMap], "model {number}");
        assert_eq!(problems(&model.bake(512, Some(PLAIN), Depth::Eight, 0), PLAIN), [NoPadding], "model {number}");
    }
}

#[test]
fn two_causes_are_both_named() {
    let asset = recolored(&bake(shapes::cross_box(false), PLAIN.with_green(Green::Down)), |c| c.map(srgb_from_linear));
    assert_eq!(problems(&asset, PLAIN), [GreenFlipped, WrongGamma]);
    assert_eq!(
        problems(
            &bake(shapes::cross_box(false), ShadingSettings::of(TangentSpace::Derivative).with_green(Green::Down)),
            PLAIN
        ),
        [GreenFlipped, BasisMismatch]
    );
}

#[test]
fn the_bakers_tangent_space_is_recovered_where_it_makes_a_difference() {
    for shading in [TangentSpace::Derivative, TangentSpace::Crytek].map(ShadingSettings::of) {
        let asset = bake(shapes::cross_box(false), shading);
        assert_eq!((problems(&asset, PLAIN), problems(&asset, shading)), (vec![BasisMismatch], vec![]));
        assert_eq!(diagnosis(&asset, PLAIN).maps[0].baked_with.tangent_spaces, [shading.tangent_space]);
    }
    for bitangent in [Bitangent::Pixel, Bitangent::Vertex] {
        let asset = bake(shapes::cross_box(false), ShadingSettings { bitangent, ..PLAIN });
        assert_eq!(diagnosis(&asset, PLAIN).maps[0].baked_with.bitangent, Some(bitangent));
    }
}

#[test]
fn a_flat_map_decides_nothing() {
    let baked = diagnosis(&recolored(&bake(shapes::ball(3, false, 1), PLAIN), |_| color_of(Vec3::Z, 1.0)), PLAIN).maps
        [0]
    .baked_with
    .clone();
    assert_eq!((baked.tangent_spaces.len(), baked.green, baked.bitangent), (4, None, None));
}

#[test]
fn a_collapsed_frame_is_no_evidence() {
    assert_eq!(
        diagnosis(&bake(shapes::shield(false), PLAIN), PLAIN).maps[0].baked_with.tangent_spaces[0],
        TangentSpace::Mikktspace
    );
}

#[test]
fn bevels_tell_inverted_red_from_green_without_kinks() {
    let invert_red = |asset: &Asset| problems(&recolored(asset, |c| c.with_x(1.0 - c.x)), PLAIN);
    assert_eq!(invert_red(&bake(shapes::drum(10, true), PLAIN)), [SwappedChannels]);
    assert_eq!(invert_red(&bake(shapes::ball(3, false, 1), PLAIN)), [GreenFlipped]);
    assert_eq!(problems(&recolored(&bake(shapes::drum(10, true), PLAIN), |c| c.yxzw()), PLAIN), [SwappedChannels]);
}

#[test]
fn other_encodings_are_detected_and_measure_the_same() {
    let clean = bake(shapes::cross_box(false), PLAIN);
    let unsigned = recolored(&clean, |c| c.with_z(c.z * 2.0 - 1.0));
    assert_eq!(
        (unsigned.maps[0].decoding.encoding, problems(&unsigned, PLAIN)),
        (Encoding::UnsignedZ, vec![UnsignedZ])
    );
    assert!((diagnosis(&unsigned, PLAIN).seams.all.mean - diagnosis(&clean, PLAIN).seams.all.mean).abs() < 0.1);
    // Short vectors fit `unsigned-z` better than `signed`, but must not be detected as `unsigned-z`.
    assert_eq!(recolored(&clean, on_vectors(|v| v * 0.96)).maps[0].decoding.encoding, Encoding::Signed);
}

#[test]
fn changed_normals_are_recovered_in_both_directions() {
    for (part, rule) in [(shapes::cross_box(false), Smoothing::Flat), (shapes::drum(12, true), Smoothing::Smooth)] {
        let mut baked = bake(part.clone(), PLAIN);
        baked.geometry = baked.geometry.resmoothed(rule);
        assert_eq!(problems(&baked, PLAIN), [NormalsChanged], "{}", part.name);
    }
}

#[test]
fn a_bevel_across_a_hard_edge_without_a_uv_seam_is_named() {
    let asset = bake(shapes::cross_box(true), PLAIN);
    assert_eq!(problems(&asset, PLAIN), [HardEdgeWithoutUvSplit]);
    assert_eq!(diagnosis(&asset, PLAIN).worst_seams[0].kind, EdgeKind::HardEdge);
}

#[test]
fn detail_painted_across_uv_seams_is_a_visible_seam() {
    let clean = bake(shapes::ball(3, false, 1), PLAIN);
    let painted = clean.maps[0]
        .rewritten(3, Depth::Eight, |texel, v| (v + Vec3::X * 0.15 * ((texel % 512) as f32 / 25.0).sin()).normalize());
    assert_eq!(problems(&crate::testing::asset_of(clean.mesh().clone(), painted), PLAIN), [VisibleSeam]);
}

#[test]
fn a_fault_of_one_map_is_not_blamed_on_its_neighbour() {
    let clean = bake(shapes::ball(3, false, 1), PLAIN);
    let face_materials = (0..108).map(|face| u32::from(face >= 54)).collect();
    let mut asset = clean.with_geometry(Geometry::new(Mesh { face_materials, ..clean.mesh().clone() }));
    asset.maps.extend(recolored(&clean, |c| c.with_y(1.0 - c.y)).maps);
    asset.materials.push(crate::model::asset::Material { map: Some(1), ..asset.materials[0].clone() });
    assert_eq!(
        diagnosis(&asset, PLAIN).problems().map(|finding| (finding.code, finding.map)).collect::<Vec<_>>(),
        [(GreenFlipped, Some(1))]
    );
}

#[test]
fn stored_tangents_are_checked() {
    let (clean, stored) = (bake(shapes::ball(3, false, 1), PLAIN), ShadingSettings::default());
    assert_eq!(problems(&with_stored_tangents(&clean, |_, t| t), stored), []);
    assert_eq!(problems(&with_stored_tangents(&clean, |v, t| if v == 5 { Vec4::W } else { t }), stored), [BadTangents]);
    assert_eq!(
        problems(&with_stored_tangents(&clean, |v, t| if v % 16 == 5 { t.with_w(-t.w) } else { t }), stored),
        [BadTangents]
    );
    assert_eq!(problems(&with_stored_tangents(&clean, |_, t| t.with_w(-t.w)), stored), [TangentsDiffer]);
    let cancelling = with_stored_tangents(&recolored(&clean, |c| c.with_y(1.0 - c.y)), |_, t| t.with_w(-t.w));
    assert_eq!(problems(&cancelling, stored), [TangentsDiffer]);
    assert_eq!(problems(&cancelling, PLAIN), [GreenFlipped, TangentsDiffer]);
}

#[test]
fn faults_of_the_uvs_are_named() {
    let clean = bake(shapes::ball(3, false, 1), PLAIN);
    let mut mesh = clean.mesh().clone();
    mesh.uvs[..16].fill(Vec2::splat(0.5));
    assert!(problems(&clean.with_geometry(Geometry::new(mesh)), PLAIN).contains(&DegenerateUv));
    let mut bare = shapes::ball(3, false, 1);
    bare.piece.uvs.clear();
    assert_eq!(problems(&clean.with_geometry(Geometry::new(Model::from(bare).mesh())), PLAIN), [NoUvs]);
    let notes = |part: Part| {
        diagnosis(&bake(part, PLAIN), PLAIN).findings.iter().map(|finding| finding.code).collect::<Vec<Code>>()
    };
    assert!(!notes(shapes::saddle()).contains(&QuadDiagonal), "the bake agrees with the diagonals");
    let unbaked = crate::testing::asset_of(Model::from(shapes::saddle()).mesh(), crate::testing::maps::tiling(256));
    assert!(super::note(&unbaked, QuadDiagonal).is_some());
    let mut tilted = shapes::shield(false);
    tilted.piece.uvs.iter_mut().for_each(|uv| *uv = Vec2::new(0.4 * uv.x + 0.5 * uv.y, 0.3 * uv.y));
    assert!(notes(tilted).contains(&UvShear));
}

#[test]
fn lesser_flaws_of_the_texels_are_named() {
    let flat = Model::from(shapes::drum(12, false)).baked(256, PLAIN);
    // A nearly flat map with short vectors passes the length rule once a gamma curve is undone, although no curve was
    // applied to it.
    let short = diagnosis(&recolored(&flat, on_vectors(|v| v * 0.8)), PLAIN);
    assert_eq!(short.findings.iter().map(|finding| finding.code).collect::<Vec<Code>>(), [NotUnitLength]);
    assert!(problems(&recolored(&flat, |c| c + Vec4::new(0.02, 0.0, 0.0, 0.0)), PLAIN).contains(&NeutralBias));
    let clean = bake(shapes::ball(3, false, 1), PLAIN);
    assert!(problems(&recolored(&clean, |c| if c.x > 0.53 { Vec4::W } else { c }), PLAIN).contains(&BlankTexels));
    assert!(
        problems(
            &recolored(&clean, on_vectors(|v| if v.x > 0.15 { Vec3::new(0.95, 0.0, -0.3) } else { v })),
            Engine::named("unity").unwrap().shading
        )
        .contains(&NegativeZ)
    );
    let (mut jpeg, raster) = (Vec::new(), &clean.maps[0].raster);
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 15)
        .encode(raster.bytes(), 512, 512, image::ExtendedColorType::Rgb8)
        .unwrap();
    let map = crate::formats::image::normal_map(&crate::model::asset::Source::Embedded {
        name: "n.jpg".into(),
        bytes: jpeg.into(),
    })
    .unwrap();
    assert!(problems(&clean.with_maps(vec![map]), PLAIN).contains(&CompressionDamage));
}

#[test]
fn findings_are_relative_to_the_engine() {
    let (up, down) =
        (bake(shapes::cross_box(false), PLAIN), bake(shapes::cross_box(false), PLAIN.with_green(Green::Down)));
    let found = |asset: &Asset, engine: &str| problems(asset, Engine::named(engine).unwrap().shading);
    assert_eq!([found(&up, "blender"), found(&up, "unity"), found(&down, "unreal")], [[]; 3]);
    assert_eq!([found(&up, "unreal"), found(&up, "threejs")], [[GreenFlipped], [BasisMismatch]]);
    let table = diagnosis(&up, PLAIN).engines;
    let row = |engine: &str| table.iter().find(|row| row.engine.name == engine).unwrap();
    assert!(
        row("blender").from_best < 0.01
            && row("unreal").from_best > 10.0
            && row("threejs").seams.all.mean > 3.0 * row("blender").seams.all.mean
    );
}

#[test]
fn seams_are_found_across_objects_despite_rounding_at_any_scale_and_place() {
    let whole = shapes::ball(3, false, 1);
    let expected = diagnosis(&bake(whole.clone(), PLAIN), PLAIN).seams.all;
    assert_eq!(expected.edges, 12 * 3);
    for (scale, offset) in [(1.0, 0.0), (1e-6, 0.0), (1e6, 0.0), (1.0, 1e7)] {
        let halves = [0..54 * 3, 54 * 3..108 * 3].map(|corners| {
            let mut half = whole.clone().placed(glam::DAffine3::from_scale_rotation_translation(
                glam::DVec3::splat(scale),
                Default::default(),
                glam::DVec3::splat(offset),
            ));
            half.piece.positions.iter_mut().for_each(|p| *p += corners.start as f32 * 1e-6);
            half.piece.face_sizes.clear();
            half.piece.indices = whole.piece.indices[corners].into();
            half
        });
        let split = bake(whole.clone(), PLAIN).with_geometry(Geometry::new(Model(halves.into()).mesh()));
        let found = diagnosis(&split, PLAIN).seams.all;
        assert!(
            found.edges == expected.edges && (found.mean - expected.mean).abs() < 0.01,
            "{scale} {offset}: {found:?}"
        );
    }
}

#[test]
fn seams_are_chained_ranked_and_measured_at_coarser_mips() {
    let found = diagnosis(&bake(shapes::ball(3, false, 1), PLAIN.with_green(Green::Down)), PLAIN);
    assert!(
        found.worst_seams.iter().all(|seam| seam.stats.edges == 3)
            && found.worst_seams.is_sorted_by(|a, b| a.visibility >= b.visibility)
    );
    let thin = diagnosis(&Model::from(shapes::cross_box(false)).bake(512, Some(PLAIN), Depth::Eight, 3), PLAIN);
    assert!(thin.maps[0].coarser_seams[3].open.mean > 2.0 * thin.seams.all.mean);
    assert!(thin.findings.iter().any(|finding| finding.code == NoPadding
        && finding.severity == Severity::Info
        && finding.message.contains("mip level 2")));
}

#[test]
fn only_tangent_spaces_that_split_need_more_vertices_on_a_mirror_line() {
    let counts = diagnosis(&bake(shapes::shield(true), PLAIN), PLAIN).vertex_counts;
    assert_eq!(
        counts,
        [
            (TangentSpace::Mikktspace, 56),
            (TangentSpace::Derivative, 49),
            (TangentSpace::Averaged, 49),
            (TangentSpace::Crytek, 56),
            (TangentSpace::Maya, 56)
        ]
    );
}
