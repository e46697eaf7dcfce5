//! Bakes that were made for other tangents, other triangles or more exact UVs than the asset has now.

use glam::Vec2;

use super::*;
use crate::diagnosis::Certainty;
use crate::diagnosis::compression_loss::compress;
use crate::diagnosis::surface::points::{Areas, shading_normals};
use crate::fix::FixOptions;
use crate::model::mesh::{Diagonal, Triangulation};
use crate::shading::geometry::Geometry;
use crate::shading::map_compression::MapCompression;
use crate::shading::uv_format::UvFormat;
use crate::testing::maps::{tiling, with_map, with_stored_tangents};
use crate::testing::meshes::{with_mesh, with_uvs_moved};
use crate::testing::{fixture, open, problems, shapes};

const MAYA: ShadingSettings = ShadingSettings::of(TangentSpace::Maya);

#[test]
fn a_bake_for_sheared_tangents_of_no_known_tool_is_a_likely_mismatch() {
    let document = open(&[fixture("unknown-baker/crate.glb")]).unwrap();
    let found = diagnosis(&document.asset, PLAIN);
    let mismatch = finding(&found, Code::BasisMismatch);
    assert!(mismatch.certainty == Certainty::Likely && !mismatch.is_fixable(), "{}", mismatch.message);
}

#[test]
fn stored_tangents_are_told_by_the_tool_that_wrote_them() {
    let shared = bake(shapes::pebble(6, 1), PLAIN);
    let asset = with_mesh(&shared, |mesh| mesh.with_corner_normals(mesh.corner_normals()));
    let maya = asset.geometry.frames_for(MAYA);
    let of_maya = with_stored_tangents(&asset, |corner, _| maya.tangent(corner));
    assert_eq!(diagnosis(&of_maya, PLAIN).stored_tangents.unwrap(), [TangentSpace::Maya]);
    let of_mikktspace = with_stored_tangents(&asset, |_, tangent| tangent);
    assert_eq!(diagnosis(&of_mikktspace, PLAIN).stored_tangents.unwrap(), [TangentSpace::Mikktspace]);
}

#[test]
fn a_bake_for_the_other_diagonals_is_named_and_converted() {
    let mut part = shapes::ball(4, true, 1);
    for (normal, position) in part.piece.normals.iter_mut().zip(&part.piece.positions) {
        *normal = (*normal + 0.3 * (*position * Vec3::new(37.0, 53.0, 71.0)).map(f32::sin)).normalize();
    }
    let baked = Model::from(part).baked(1024, ShadingSettings { diagonal: Diagonal::First, ..PLAIN });
    let [same, other] = [Diagonal::First, Diagonal::Other]
        .map(|rule| with_mesh(&baked, |mesh| mesh.triangulated(&Triangulation::new(mesh, rule))));
    assert!(!problems(&same, PLAIN).contains(&Code::QuadDiagonal));
    let found = diagnosis(&other, PLAIN);
    assert!(finding(&found, Code::QuadDiagonal).is_a_problem());
    let off_the_ball = |asset: &Asset| {
        let points = Areas::over(asset).points_on(asset, &Vec::from_iter(0..asset.mesh().face_count()), 3000);
        let truth = Vec::from_iter(points.iter().map(|point| {
            let (faces, surface) = (
                baked.mesh().face_count(),
                Surface::new(&baked.geometry, ShadingSettings { diagonal: Diagonal::First, ..PLAIN }),
            );
            let (triangle, weights) = surface.locate((point.face / 2).min(faces - 1), point.uv);
            baked.shade(&surface.patch(triangle), weights, PLAIN)
        }));
        Difference::between(&truth, &shading_normals(asset, &Surface::new(&asset.geometry, PLAIN), &points)).mean()
    };
    let fixed = repaired(&other, &found, PLAIN, FixOptions { likely: true, ..FixOptions::default() }).asset;
    let (before, after) = (off_the_ball(&other), off_the_ball(&fixed));
    assert!(after < 0.5 * before, "{before} {after}");
}

#[test]
fn a_stray_island_is_blamed_for_coarse_uvs_and_the_preview_foresees_it() {
    let sound = Model::from(shapes::pebble(6, 1).bumpy(30.0, 0.4, 7)).baked(512, PLAIN);
    let with_a_stray = with_mesh(&sound, |mesh| {
        let mut apart = mesh.with_corner_normals(mesh.corner_normals());
        apart.uvs[..3].iter_mut().for_each(|uv| *uv += Vec2::splat(60.0));
        apart
    });
    let rounded =
        |asset: &Asset| asset.with_geometry(Geometry::new(UvFormat::Bits12.applied_to(&asset.geometry).mesh.clone()));
    assert!(!problems(&rounded(&sound), PLAIN).contains(&Code::UvPrecision));
    let found = diagnosis(&rounded(&with_a_stray), PLAIN);
    let message = &finding(&found, Code::UvPrecision).message;
    assert!(message.contains("12 bits") && message.contains("“pebble”: 1 face"), "{message}");

    let is_damaged = |asset: &Asset, uvs: UvFormat| {
        let import = MapCompression { uvs, ..MapCompression::default() };
        compress(asset, &diagnosis(asset, PLAIN), import, &Default::default()).unwrap().1.is_some()
    };
    let far_away = with_mesh(&sound, |mesh| with_uvs_moved(mesh, |_, uv| uv + Vec2::splat(20.0)));
    assert!(is_damaged(&with_a_stray, UvFormat::Bits12) && is_damaged(&far_away, UvFormat::Half));
    assert!(!is_damaged(&sound, UvFormat::Bits12) && !is_damaged(&sound, UvFormat::Half));
}

#[test]
fn zero_tangents_are_replaced_although_the_map_then_shows_its_own_seams() {
    let tiled = with_map(&bake(shapes::pebble(6, 1), PLAIN), tiling(256));
    let (zeroed, stored) = (with_stored_tangents(&tiled, |_, _| glam::Vec4::W), ShadingSettings::default());
    let fixed = repaired(&zeroed, &diagnosis(&zeroed, stored), stored, FixOptions::default()).asset;
    assert!(
        problems(&zeroed, stored).contains(&Code::BadTangents)
            && !problems(&fixed, stored).contains(&Code::BadTangents)
    );
}
