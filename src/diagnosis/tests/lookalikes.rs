//! Correct assets that look as if they had a fault, and faults that look like another fault.

use std::f32::consts::TAU;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::{PLAIN, assert_fixed, bake, sole_problem};
use crate::diagnosis::{Code, MapKind, Severity};
use crate::model::mesh::Mesh;
use crate::model::normal_map::color_of;
use crate::shading::asset::Asset;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::shading::tangents::FrameInputs;
use crate::support::math::srgb_from_linear;
use crate::testing::maps::{painted, repainted, tiling, waves, with_map};
use crate::testing::meshes::{flipped, wall, with_mesh};
use crate::testing::shapes::Faces;
use crate::testing::{Model, asset_of, diagnosis, fixture, open, problems, recolored, shapes};

#[track_caller]
fn assert_never(asset: &Asset, codes: &[Code]) {
    let found = diagnosis(asset, PLAIN);
    let wrong = Vec::from_iter(
        found.findings.iter().filter(|finding| codes.contains(&finding.code)).map(|finding| &finding.message),
    );
    assert!(wrong.is_empty(), "{wrong:?}");
}

fn baked_by_blender(files: &[&str]) -> Asset {
    Asset::clone(&open(&Vec::from_iter(files.iter().map(|name| fixture(name)))).unwrap().asset)
}

#[test]
fn uv_seams_that_were_made_hard_after_the_bake_are_not_inverted_channels() {
    assert_never(&baked_by_blender(&["hardened.glb"]), &[Code::SwappedChannels, Code::GreenFlipped]);
}

#[test]
fn bent_quads_that_are_inside_out_are_not_taken_for_buried() {
    let mut part = shapes::ball(2, true, 1);
    part.piece.positions.iter_mut().for_each(|p| *p *= 1.0 + 0.5 * (p.x * p.y * p.z).abs());
    let quads = Model::from(part).baked(256, PLAIN);
    let some = with_mesh(&quads, |mesh| flipped(mesh, -1.0, |p| p.x > 0.5 && p.y > 0.0));
    assert_eq!(sole_problem(&some, Code::FlippedFaces).severity, Severity::Warning);
}

#[test]
fn gamma_is_found_and_undone_although_the_map_was_normalised_afterwards() {
    let clean = bake(shapes::ball(3, false, 1), PLAIN);
    let pale = repainted(&clean, |_, v| ((v * 0.5 + 0.5).map(srgb_from_linear) * 2.0 - 1.0).normalize());
    assert!(sole_problem(&pale, Code::WrongGamma).message.contains("178"));
    assert_fixed(&pale, &clean);
}

#[test]
fn a_steep_rim_at_the_end_of_a_padded_island_is_not_background() {
    // This imitates a downscaled map, in which a bevel one texel wide lies just outside a third of the island borders.
    let mesh = Model::from(shapes::ball(2, false, 1)).mesh();
    let blank = asset_of(mesh, tiling(256));
    let used = crate::shading::uv_raster::Coverage::of(&blank, &blank.geometry.triangulation(Default::default()), 0);
    let rimmed = repainted(&blank, |uv, v| {
        let is_inside =
            used.has(blank.maps[0].texel_under(blank.maps[0].raster.texels_from_uv(uv), Default::default()));
        if is_inside || uv.x > 0.37 { v } else { (v + Vec3::X).normalize() }
    });
    assert_never(&rimmed, &[Code::NoPadding]);
}

#[test]
fn a_shift_that_closes_uv_seams_by_chance_is_not_named() {
    assert_never(&baked_by_blender(&["cone.obj", "cone.png"]), &[Code::MapMisfit]);
}

#[test]
fn bevels_that_overshoot_under_rays_that_were_not_averaged_are_not_too_strong() {
    assert_never(&baked_by_blender(&["chamfered.obj", "chamfered.png"]), &[Code::WrongStrength]);
}

#[test]
fn a_join_whose_normals_part_at_a_right_angle_is_intended() {
    let parted_by = |degrees: f32| {
        let half = |name: &'static str, side: f32| {
            let mut faces = Faces::default();
            faces.grid([1, 8], true, |at| {
                let tilt = Vec2::from_angle(side * (1.0 - at.x) * degrees.to_radians() / 2.0);
                (Vec3::new(side * at.x, at.y, 0.0), Vec3::new(-tilt.y, 0.0, tilt.x), at)
            });
            faces.part(name, |_, low| low)
        };
        let mesh = Model(vec![half("left", -1.0), half("right", 1.0)]).mesh();
        problems(&repainted(&asset_of(mesh, tiling(16)), |_, _| Vec3::Z), PLAIN)
    };
    assert!(parted_by(20.0).contains(&Code::SplitNormals));
    assert!(!parted_by(90.0).contains(&Code::SplitNormals));
}

#[test]
fn a_few_stray_patches_on_a_flat_map_are_not_another_meshs_islands() {
    let tile = |number: usize| {
        let place = Vec2::new((number % 3) as f32, (number / 3) as f32);
        shapes::drum(8, false)
            .within(place / 3.0, 0.33)
            .placed(DAffine3::from_translation(3.0 * place.as_dvec2().extend(0.0)))
    };
    let (mesh, mut random) = (Model((0..9).map(tile).collect()).mesh(), fastrand::Rng::with_seed(1));
    for count in [10, 12, 14] {
        let patches = Vec::from_iter((0..count).map(|_| [0, 1].map(|_| Vec2::new(random.f32(), random.f32()))));
        let color = |uv: Vec2| {
            let patch = patches.iter().find(|[middle, _]| (uv - *middle).abs().element_sum() < 0.03);
            color_of(patch.map_or(Vec3::Z, |[_, tilt]| (*tilt * 2.0 - 1.0).extend(0.6).normalize()), 1.0)
        };
        assert_never(&asset_of(mesh.clone(), painted(512, color)), &[Code::MapMisfit]);
    }
}

#[test]
fn a_weave_that_keeps_step_with_the_mesh_is_still_a_tiling_map() {
    let mut faces = Faces::default();
    faces.grid([24, 16], false, |at| {
        let (around, up) = (at.x * TAU, (at.y - 0.5) * 3.0);
        let p = Vec3::new(around.sin() * up.cos(), up.sin(), around.cos() * up.cos());
        (p, p + 0.2 * Vec3::Y * (at.y * 8.0 * TAU).cos(), at)
    });
    let lid = shapes::saddle().within(Vec2::splat(0.25), 0.5).placed(DAffine3::from_translation(DVec3::Z * 3.0));
    let strands = |uv: Vec2| {
        let is_over = ((uv * 16.0).floor().element_sum() as i32) % 2 == 0;
        color_of(Vec3::new(if is_over { 0.4 } else { -0.4 }, -0.4 * (uv.y * 8.0 * TAU).cos(), 1.0).normalize(), 1.0)
    };
    let asset = asset_of(Model(vec![faces.part("basket", |_, low| low), lid]).mesh(), painted(256, strands));
    assert_eq!(diagnosis(&asset, PLAIN).maps[0].kind, Some(MapKind::Tiling));
    assert_never(&asset, &[Code::OverlappingUvs, Code::BasisMismatch]);
}

#[test]
fn the_hard_edges_of_a_square_tube_are_intended_however_the_map_tilts() {
    let mut faces = Faces::default();
    for side in 0..4 {
        let out = Vec2::from_angle(side as f32 * TAU / 4.0);
        faces.grid([1, 4], false, |at| {
            let across = 0.1 * (out + out.perp() * (2.0 * at.x - 1.0));
            (
                across.extend(2.0 * at.y),
                out.extend(0.0),
                Vec2::new(0.05 + 0.24 * side as f32 + 0.12 * at.x, 0.1 + 0.06 * side as f32 + 0.6 * at.y),
            )
        });
    }
    // The map tilts the same way on both sides of every edge, as a bake on soft edges would.
    let twisted = |_, low: Vec3| (low + 0.15 * Vec3::Z.cross(low)).normalize();
    assert_never(
        &Model::from(faces.part("tube", twisted).bumpy(12.0, 0.06, 1)).baked(256, PLAIN),
        &[Code::SplitNormals],
    );
}

#[test]
fn bevels_with_large_seams_in_the_wrong_tangent_space_still_identify_the_right_one() {
    let mut nut = shapes::drum(6, true);
    nut.piece.uvs.iter_mut().for_each(|uv| *uv = Vec2::new(0.38 * uv.x + 0.6 * uv.y, uv.y));
    let baked = Model::from(nut).bake_with_overscan(
        512,
        Some(ShadingSettings::of(TangentSpace::Derivative)),
        Default::default(),
        8,
        1.0,
    );
    assert_eq!(problems(&baked, ShadingSettings::of(TangentSpace::Derivative)), []);
    assert!(sole_problem(&baked, Code::BasisMismatch).message.contains("(Derivative"));
}

#[test]
fn occlusion_in_blue_is_other_data_and_not_short_vectors() {
    for part in [shapes::ball(3, false, 1), shapes::cross_box(false), shapes::shield(false)] {
        let clean = bake(part, PLAIN);
        let occlusion = |uv: Vec2| (0.9 + 0.18 * (uv.x * 23.0).sin() * (uv.y * 17.0).cos()).min(1.0);
        let packed = repainted(&clean, |uv, v| v.with_z(2.0 * occlusion(uv) - 1.0));
        assert_eq!(sole_problem(&packed, Code::PackedChannels).title, "Blue holds other data");
        assert_fixed(&packed, &clean);
    }
}

#[test]
fn a_map_made_from_a_photograph_is_a_normal_map_whatever_its_levels() {
    let sound = asset_of(wall(1, |_, at| at), tiling(256));
    let off = recolored(&sound, |color| color * Vec3::new(0.62, 0.78, 0.75).extend(1.0));
    let found = diagnosis(&off, PLAIN);
    assert_eq!(found.findings[0].title, "Normal map with wrong levels");
    assert_never(&off, &[Code::NotANormalMap]);
    let photograph =
        with_map(&sound, painted(256, |uv| (Vec3::new(0.3, 0.4, 0.6) + 9.0 * waves(9.0, 0.15)(uv)).extend(1.0)));
    assert_eq!(problems(&photograph, PLAIN), [Code::NotANormalMap]);
}

#[test]
fn a_mesh_without_area_says_that_nothing_could_be_checked() {
    let onto_a_line =
        |mesh: &Mesh| Mesh { positions: mesh.positions.iter().map(|p| Vec3::X * p.x).collect(), ..mesh.clone() };
    let found = diagnosis(&with_mesh(&bake(shapes::shield(false), PLAIN), onto_a_line), PLAIN);
    assert_eq!(Vec::from_iter(found.problems().map(|finding| finding.title)), ["Nothing could be checked"]);
}

#[test]
fn leaves_on_a_green_background_are_a_normal_map() {
    let card = asset_of(wall(1, |_, at| at), tiling(256));
    let leaf =
        repainted(&card, |uv, v| if uv.distance(Vec2::splat(0.5)) < 0.25 { v } else { Vec3::new(-1.0, 1.0, -1.0) });
    assert_never(&leaf, &[Code::NotANormalMap, Code::PackedChannels, Code::NotUnitLength]);
}

#[test]
fn a_noisy_object_space_map_is_not_taken_for_packed_channels() {
    let object = Model::from(shapes::pebble(6, 1).bumpy(9.0, 0.12, 7)).bake(512, None, Default::default(), 8);
    sole_problem(&repainted(&object, |uv, v| v * (1.0 + 0.03 * (900.0 * uv.x).sin())), Code::ObjectSpaceMap);
}
