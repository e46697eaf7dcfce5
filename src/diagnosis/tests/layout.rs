//! Maps that do not match the mesh's UVs: shifted, on another UV set, overlapping, clamped, too small or not tiling.

use glam::{UVec2, Vec2, Vec3};

use super::{assert_fixed, note, sole_problem};
use crate::diagnosis::Code;
use crate::diagnosis::prepare::tile_borders;
use crate::model::mesh::Mesh;
use crate::model::normal_map::{Flip, Wrap, color_of};
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::settings::{Green, ShadingSettings};
use crate::testing::maps::{normal_of, painted, tiling, waves, with_map};
use crate::testing::meshes::{wall, with_mesh, with_uvs_moved};
use crate::testing::{Model, asset_of, diagnosis, problems, shapes};

fn bake(part: crate::testing::Part) -> Asset {
    Model::from(part.bumpy(7.0, 0.12, 2)).bake(512, Some(ShadingSettings::default()), Default::default(), 8)
}

fn with_wrap(asset: &Asset, wrap: Wrap) -> Asset {
    asset.with_users_changed(0, |material| material.wrap = [wrap; 2])
}

/// Paints waves that do not fit the map a whole number of times, so that the map does not tile.
fn untiled() -> Raster {
    painted(256, |uv| color_of(normal_of(|at| waves(9.0, 0.15)(at * 0.83) / 0.83, uv), 1.0))
}

#[test]
fn a_shifted_map_is_moved_back() {
    for clean in [bake(shapes::ball(3, false, 1)), bake(shapes::shield(false))] {
        for by in [UVec2::new(500, 0), UVec2::new(130, 300)] {
            let shifted = with_map(&clean, clean.maps[0].raster.rolled(by));
            assert_eq!(sole_problem(&shifted, Code::MapMisfit).title, "Map is shifted");
            assert_fixed(&shifted, &clean);
        }
    }
}

#[test]
fn a_few_large_islands_are_enough_to_tell_a_flip_and_another_mesh() {
    let (clean, other) = (bake(shapes::cross_box(false)), bake(shapes::ball(3, false, 1)));
    let upside_down = with_map(&clean, Flip::Vertical.of_raster(&clean.maps[0].raster));
    assert_eq!(sole_problem(&upside_down, Code::MapMisfit).title, "Map is upside down");
    assert!(!sole_problem(&clean.with_maps(other.maps), Code::MapMisfit).is_fixable());
}

#[test]
fn the_uv_set_that_the_map_was_baked_on_is_chosen() {
    let clean = bake(shapes::ball(3, false, 1));
    let apart = clean.mesh().with_corner_normals(clean.mesh().corner_normals());
    let cell = |corner: usize| {
        (Vec2::new((corner / 3 % 11) as f32, (corner / 33) as f32) + [Vec2::ZERO, Vec2::X, Vec2::Y][corner % 3] * 0.8)
            / 11.0
    };
    let lightmap: Vec<Vec2> = (0..apart.indices.len()).map(cell).collect();
    let sound = Mesh { uv_sets: vec![lightmap.clone(), apart.uvs.clone()], ..apart };
    assert_eq!(problems(&with_mesh(&clean, |_| sound.clone()), ShadingSettings::default()), []);

    let wrong = with_mesh(&clean, |_| Mesh { uvs: lightmap, ..sound });
    assert!(sole_problem(&wrong, Code::MapMisfit).message.contains("set 1"));
    assert_fixed(&wrong, &clean);
}

#[test]
fn overlapping_uvs_of_different_parts_are_told_from_mirrored_twins() {
    let mut part = shapes::ball(3, false, 1);
    let is_first_island = |uv: &&mut Vec2| uv.x < 1.0 / 3.0 && uv.y < 0.5;
    part.piece.uvs.iter_mut().filter(is_first_island).for_each(|uv| *uv += Vec2::new(0.26, 0.04));
    let finding = sole_problem(&bake(part), Code::OverlappingUvs);
    assert!(!finding.is_fixable() && (10..=36).contains(&finding.marking.faces.len()));
    assert_eq!(problems(&bake(shapes::shield(false)), ShadingSettings::default()), []);
}

#[test]
fn a_sampler_that_clamps_away_half_of_the_mesh_is_set_to_repeat() {
    let clean = bake(shapes::shield(false));
    let apart = with_mesh(&clean, |mesh| mesh.with_corner_normals(mesh.corner_normals()));
    let moved = with_mesh(&apart, |mesh| {
        let is_left = |corner: usize| mesh.corners(corner / 3).any(|c| mesh.position(c).x < 0.0);
        Mesh {
            uvs: (0..mesh.uvs.len()).map(|c| mesh.uv(c) + Vec2::X * f32::from(is_left(c))).collect(),
            ..mesh.clone()
        }
    });
    assert_eq!(problems(&moved, ShadingSettings::default()), []);
    for wrap in [Wrap::Clamp, Wrap::Mirror] {
        assert_eq!(sole_problem(&with_wrap(&moved, wrap), Code::WrongWrap).title, "Sampler should repeat");
        assert_fixed(&with_wrap(&moved, wrap), &clean);
    }
}

#[test]
fn a_decal_may_be_clamped_and_a_mirror_line_on_the_border_must_be() {
    let stud = |uv: Vec2| 0.1 * (0.1 - uv.distance_squared(Vec2::splat(0.5))).max(0.0);
    let decal = asset_of(wall(1, |_, at| at * 3.0 - 1.0), painted(64, |uv| color_of(normal_of(stud, uv), 1.0)));
    assert_eq!(problems(&with_wrap(&decal, Wrap::Clamp), ShadingSettings::default()), []);

    let ramp = painted(128, |uv| color_of(Vec3::new(0.6 * uv.x, 0.0, 1.0).normalize(), 1.0));
    let mirrored = asset_of(wall(2, |piece, at| Vec2::new(if piece == 0 { 1.0 - at.x } else { at.x }, at.y)), ramp);
    assert_eq!(sole_problem(&mirrored, Code::WrongWrap).title, "Sampler should clamp");
    assert_eq!(problems(&with_wrap(&mirrored, Wrap::Clamp), ShadingSettings::default()), []);
}

#[test]
fn too_few_texels_are_the_one_cause() {
    let clean = bake(shapes::ball(3, false, 1));
    let small = clean.with_maps(vec![clean.maps[0].halved().halved().halved().halved()]);
    assert!(sole_problem(&small, Code::LowResolution).message.contains("32×32"));
    let flat = with_map(&clean, painted(4, |_| color_of(Vec3::Z, 1.0)));
    assert_eq!(problems(&flat, ShadingSettings::default()), []);
}

#[test]
fn borders_that_differ_are_found_within_a_face_and_between_pieces() {
    for (mesh, lines) in [(wall(1, |_, at| at * 3.0), 8), (wall(3, |_, at| at), 2)] {
        assert_eq!(problems(&asset_of(mesh.clone(), tiling(256)), ShadingSettings::default()), []);
        let asset = asset_of(mesh, untiled());
        assert_eq!(sole_problem(&asset, Code::DoesNotTile).marking.lines.len(), lines);
        assert!(tile_borders::exist(&asset));
        assert!(
            diagnosis(&asset, ShadingSettings::default()).step_beyond_the_figures().is_some_and(|(step, _)| step > 8.0)
        );
    }
    let once = asset_of(wall(1, |_, at| at), untiled());
    assert_eq!(problems(&once, ShadingSettings::default()), []);
    assert!(!tile_borders::exist(&once));
    assert!(note(&Asset { is_preview_mesh: true, ..once }, Code::DoesNotTile).is_some());
}

#[test]
fn a_groove_along_the_border_still_tiles() {
    let bevel = |uv: Vec2| 0.6 * (0.5 - (uv - 0.5).abs().max_element()).min(0.04) + waves(9.0, 0.03)(uv);
    let floor = asset_of(wall(1, |_, at| at * 3.0), painted(256, |uv| color_of(normal_of(bevel, uv), 1.0)));
    assert_eq!(problems(&floor, ShadingSettings::default()), []);
}

#[test]
fn a_trim_sheet_raises_no_alarm_and_its_bevels_tell_green() {
    let mut faces = shapes::Faces::default();
    for (side, out) in [Vec3::Z, Vec3::Y, Vec3::NEG_Z, Vec3::NEG_Y].into_iter().enumerate() {
        let up = out.cross(Vec3::X);
        let corner = |at: Vec2| {
            (
                out + up * (2.0 * at.y - 1.0) + Vec3::X * 8.0 * at.x,
                out,
                Vec2::new(0.1 + 0.7 * at.x, (side as f32 + at.y) / 4.0),
            )
        };
        faces.grid([1, 1], false, corner);
    }
    let beam = Model::from(faces.part("beam", |_, low| low)).mesh();
    let sheet = |green: Green| {
        let tilt =
            |v: f32| ((v * 4.0).fract() - 0.5).signum() * (((v * 4.0).fract() - 0.5).abs() * 10.0 - 4.0).max(0.0);
        painted(256, |uv| color_of(Vec3::new(0.0, tilt(uv.y) * green.sign(), 1.0).normalize(), 1.0))
    };
    let repeated = with_uvs_moved(&beam, |_, uv| uv * Vec2::new(3.0, 1.0));
    for mesh in [beam, repeated] {
        assert_eq!(problems(&asset_of(mesh.clone(), sheet(Green::Up)), ShadingSettings::default()), []);
        assert_eq!(problems(&asset_of(mesh, sheet(Green::Down)), ShadingSettings::default()), [Code::GreenFlipped]);
    }
}

#[test]
fn a_shrunken_bake_is_not_taken_for_another_bakers() {
    let document = crate::open::Document::open(crate::open::examples::DEMO.request(), None, &Default::default());
    let demo = document.unwrap().asset;
    let found =
        crate::testing::diagnosis(&demo.with_maps(vec![demo.maps[0].halved().halved()]), ShadingSettings::default());
    assert!(found.findings.iter().all(|finding| finding.code != Code::BasisMismatch), "{:?}", found.findings);
}

#[test]
fn a_regular_pattern_is_not_taken_for_a_shifted_bake() {
    let ripples = |uv: glam::Vec2| {
        let phase = uv * 12.0 * std::f32::consts::TAU;
        let normal = glam::Vec3::new(phase.y.sin() * phase.x.cos(), phase.y.cos() * phase.x.sin(), 2.5);
        crate::model::normal_map::color_of(normal.normalize(), 1.0)
    };
    let strips = crate::testing::meshes::wall(4, |piece, at| {
        at * glam::Vec2::new(0.225, 0.9) + glam::Vec2::new(0.25 * piece as f32 + 0.0125, 0.05)
    });
    let asset = crate::testing::asset_of(strips, crate::testing::maps::painted(512, ripples));
    assert!(!crate::testing::problems(&asset, ShadingSettings::default()).contains(&Code::MapMisfit));
}
