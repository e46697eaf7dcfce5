use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::{PLAIN, bake, finding};
use crate::diagnosis::Code::*;
use crate::diagnosis::{MapKind, Severity};
use crate::model::asset::{Layer, Property};
use crate::model::normal_map::{Axes, Flip, color_of};
use crate::shading::asset::Asset;
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::testing::maps::{self, normal_of, painted, repainted, with_map, with_stored_tangents};
use crate::testing::{Model, diagnosis, problems, shapes};

fn pebble() -> Asset {
    bake(shapes::pebble(7, 1), PLAIN)
}

/// Returns the asset with its map's red and green swapped or inverted as `axes` says.
fn mixed_up(asset: &Asset, axes: Axes) -> Asset {
    repainted(asset, |_, v| (axes.undo_matrix().transpose() * v.truncate()).extend(v.z))
}

#[test]
fn the_kinks_name_every_order_of_red_and_green() {
    let clean = pebble();
    assert_eq!(diagnosis(&clean, PLAIN).maps[0].kind, Some(MapKind::Bake));
    for axes in Axes::ALL {
        let found = diagnosis(&mixed_up(&clean, axes), PLAIN);
        let expected = match axes {
            Axes::OPENGL => vec![],
            Axes::DIRECTX => vec![GreenFlipped],
            _ => vec![SwappedChannels],
        };
        assert_eq!(found.problems().map(|finding| finding.code).collect::<Vec<_>>(), expected, "{axes:?}");
        let meaning = &found.maps[0].interpretation;
        assert_eq!(meaning.decoding.axes.with_y_inverted_if(meaning.green == Green::Down), axes);
        assert!(found.problems().all(
            |finding| !finding.message.contains("would look the same") && !finding.message.contains("cannot tell")
        ));
    }
}

#[test]
fn a_map_that_is_too_coarse_for_its_mesh_is_not_called_inverted() {
    let mut asset = bake(shapes::pebble(20, 1), PLAIN);
    for _ in 0..3 {
        asset.maps[0] = asset.maps[0].halved();
        let found = diagnosis(&asset, PLAIN);
        assert!(
            found.maps[0].baked_with.green != Some(Green::Down)
                && found.findings.iter().all(|finding| finding.code != SwappedChannels)
        );
    }
}

#[test]
fn inverted_red_is_named_relative_to_the_target_engines_green() {
    let directx = PLAIN.with_green(Green::Down);
    let found = diagnosis(&repainted(&bake(shapes::pebble(7, 1), directx), |_, v| v.with_x(-v.x)), directx);
    assert!(finding(&found, SwappedChannels).message.starts_with("The red channel is inverted"));
}

#[test]
fn where_red_and_green_cannot_be_told_apart_the_message_says_so() {
    let flat = Model::from(shapes::ground(1, |_| 0.0)).baked(8, PLAIN);
    let found = diagnosis(&repainted(&with_map(&flat, maps::tiling(256)), |_, v| v.with_x(-v.x)), PLAIN);
    assert!(finding(&found, GreenFlipped).message.contains("Inverted red would look the same"));
}

#[test]
fn an_image_that_is_turned_over_is_a_misfit_and_nothing_else() {
    // A bake on the ball has no kinks, so there the flip must be found from the UV islands.
    for clean in [pebble(), bake(shapes::ball(3, false, 1), PLAIN)] {
        for flip in Flip::TURNED {
            let turned = with_map(&clean, flip.of_raster(&clean.maps[0].raster));
            assert_eq!(problems(&turned, PLAIN), [MapMisfit], "{flip:?}");
            assert_eq!(diagnosis(&turned, PLAIN).maps[0].interpretation.flip, flip);
        }
    }
}

/// Builds four pebbles, each with its UVs in a quarter of the map.
fn quarry(seed: u64) -> Model {
    let stone = |k: u64| {
        let corner = Vec2::new((k % 2) as f32, (k / 2) as f32) / 2.0;
        let place = glam::DAffine3::from_translation(glam::DVec3::X * 3.0 * k as f64);
        shapes::pebble(4, seed + k).bumpy(9.0, 0.2, seed).within(corner, 0.5).placed(place)
    };
    Model((0..4).map(stone).collect())
}

#[test]
fn another_meshs_bake_is_a_misfit_that_cannot_be_fixed() {
    let foreign = quarry(1).baked(512, PLAIN).with_maps(bake(shapes::drum(10, true), PLAIN).maps);
    assert_eq!(problems(&foreign, PLAIN), [MapMisfit]);
    let found = diagnosis(&foreign, PLAIN);
    assert!(!finding(&found, MapMisfit).is_fixable() && found.maps[0].baked_with.green.is_none());
}

#[test]
fn shared_atlases_and_tiling_maps_are_no_misfits() {
    let (model, whole) = (quarry(1), quarry(1).baked(512, PLAIN));
    let half = Model(model.0[..2].to_vec()).baked(8, PLAIN).with_maps(whole.maps.clone());
    assert_eq!(problems(&half, PLAIN), []);
    let found = diagnosis(&with_map(&whole, maps::tiling(512)), PLAIN);
    assert_eq!((found.maps[0].kind, found.maps[0].baked_with.green), (Some(MapKind::Tiling), Some(Green::Up)));
    assert!(found.problems().all(|finding| finding.code == VisibleSeam));
}

#[test]
fn rough_grain_is_no_misfit_even_if_its_borders_do_not_match() {
    let grain = |uv: Vec2| {
        let cell = (uv * 170.0).as_uvec2();
        let tilt =
            [1, 2].map(|axis| crate::support::math::scatter(u64::from((cell.y * 170 + cell.x) * 3 + axis)) - 0.5);
        color_of((Vec2::from(tilt) + 0.6 * (uv - 0.5)).extend(1.0).normalize(), 1.0)
    };
    let found = diagnosis(&with_map(&quarry(1).baked(8, PLAIN), painted(512, grain)), PLAIN);
    assert!(found.maps[0].kind == Some(MapKind::Tiling) && found.problems().all(|finding| finding.code == VisibleSeam));
}

#[test]
fn pores_of_the_other_convention_do_not_change_the_green() {
    for clean in [pebble(), bake(shapes::ball(3, false, 1), PLAIN)] {
        let found = diagnosis(&maps::with_directx_pores(&clean), PLAIN);
        assert!(found.problems().next().is_none() && found.maps[0].baked_with.green != Some(Green::Down));
        assert!(finding(&found, MixedLayers).message.contains("finest detail is DirectX style"));
    }
}

/// Returns a flat square with grooves along u and v, and the height of the grooves. Nothing in it tells which way green
/// points: such grooves have no curl in either convention, and a flat square has no seams or kinks.
fn grooved() -> (Asset, impl Fn(Vec2) -> f32 + Copy + Sync) {
    let height = |uv: Vec2| ((TAU * 20.0 * uv.x).sin() + (TAU * 27.0 * uv.y).sin()) * 0.002;
    let flat = Model::from(shapes::ground(1, |_| 0.0)).baked(8, PLAIN);
    (with_map(&flat, painted(256, |uv| color_of(normal_of(height, uv), 1.0))), height)
}

#[test]
fn the_cavities_decide_where_nothing_else_can() {
    let (bare, height) = grooved();
    let green = |asset: &Asset| diagnosis(asset, PLAIN).maps[0].baked_with.green;
    assert_eq!(green(&bare), None);
    let mut occluded = bare.clone();
    let image = maps::embedded(&painted(256, |uv| Vec4::splat(0.6 + 80.0 * height(uv))));
    occluded.materials[0].layers = vec![Layer::new(Property::Occlusion, image, 0)];
    assert_eq!(green(&occluded), Some(Green::Up));
    assert_eq!(problems(&mixed_up(&occluded, Axes::DIRECTX), PLAIN), [GreenFlipped]);
}

#[test]
fn light_mortar_is_not_taken_for_inverted_channels() {
    let (mut wall, height) = grooved();
    wall.materials[0].color_image = Some(maps::embedded(&painted(256, |uv| Vec4::splat(0.5 - 80.0 * height(uv)))));
    assert_eq!(problems(&wall, PLAIN), []);
    assert_eq!(problems(&mixed_up(&wall, Axes::DIRECTX), PLAIN), [GreenFlipped]);
}

#[test]
fn a_terrain_map_that_repeats_the_meshs_slopes_is_no_inverted_bake() {
    let hills = |uv: Vec2| maps::waves(7.0, 0.25)(uv);
    let terrain = Model::from(shapes::ground(40, hills)).baked(8, PLAIN);
    let echo = with_map(
        &terrain,
        painted(512, |uv| {
            // This imitates normals made from a height map, which are interpolated between the same samples as the
            // mesh's.
            let (cell, within) = ((uv * 40.0).floor(), (uv * 40.0).fract());
            let corner = |x: f32, y: f32| normal_of(hills, (cell + Vec2::new(x, y)) / 40.0);
            let (lower, upper) =
                (corner(0.0, 0.0).lerp(corner(1.0, 0.0), within.x), corner(0.0, 1.0).lerp(corner(1.0, 1.0), within.x));
            color_of(lower.lerp(upper, within.y).normalize(), 1.0)
        }),
    );
    assert_eq!(problems(&echo, PLAIN), []);
    assert_eq!(problems(&mixed_up(&echo, Axes::DIRECTX), PLAIN), [GreenFlipped]);
}

#[test]
fn inverted_signs_under_an_opengl_map_are_an_error_of_the_tangents() {
    let statue = with_stored_tangents(&pebble(), |_, t| t.with_w(-t.w));
    let severities = |asset: &Asset, shading: ShadingSettings| {
        diagnosis(asset, shading).problems().map(|finding| (finding.code, finding.severity)).collect::<Vec<_>>()
    };
    assert_eq!(severities(&statue, ShadingSettings::of(TangentSpace::File)), [(TangentsDiffer, Severity::Error)]);
    assert_eq!(severities(&statue, PLAIN), [(TangentsDiffer, Severity::Warning)]);
    let cancelling = repainted(&statue, |_, v| v * Vec3::new(1.0, -1.0, 1.0));
    assert_eq!(severities(&cancelling, ShadingSettings::of(TangentSpace::File)), [(TangentsDiffer, Severity::Warning)]);
}

#[test]
fn steps_at_ordinary_edges_tell_the_derivative_frame_without_any_seam() {
    let mut part = shapes::ground(12, |_| 0.0).bumpy(12.0, 0.2, 1);
    let warped = |uv: Vec2| {
        0.1 + 0.8 * uv + 0.018 * Vec2::new((90.0 * uv.y + 40.0 * uv.x).sin(), (70.0 * uv.x - 50.0 * uv.y).sin())
    };
    part.piece.uvs.iter_mut().for_each(|uv| *uv = warped(*uv));
    let [smooth, faceted] = [PLAIN, ShadingSettings::of(TangentSpace::Derivative)]
        .map(|shading| Model::from(part.clone()).baked(512, shading));
    let tangent_spaces = |asset: &Asset| diagnosis(asset, PLAIN).maps[0].baked_with.tangent_spaces.clone();
    assert_eq!(diagnosis(&faceted, PLAIN).seams.all.edges, 0);
    assert_eq!(
        (tangent_spaces(&faceted), problems(&faceted, PLAIN)),
        (vec![TangentSpace::Derivative], vec![BasisMismatch])
    );
    assert!(!tangent_spaces(&smooth).contains(&TangentSpace::Derivative) && problems(&smooth, PLAIN).is_empty());
}
