//! A cause that is only likely is never an error, and is fixed only on request.

use glam::{Vec2, Vec3, Vec4};

use super::{PLAIN, bake, note, sole_problem};
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::store::mesh::MeshMeasurements;
use crate::diagnosis::{Certainty, Code, Severity};
use crate::fix::FixOptions;
use crate::fix::repair::Repaired;
use crate::model::normal_map::Encoding;
use crate::shading::asset::Asset;
use crate::shading::settings::Green;
use crate::testing::fixes::repaired;
use crate::testing::maps::{embedded, painted, repainted, tiling, with_directx_pores, with_map};
use crate::testing::meshes::{head_and_body, wall};
use crate::testing::{Model, Part, asset_of, diagnosis, problems, recolored, shapes};

fn fixed(asset: &Asset, options: FixOptions) -> Repaired {
    repaired(asset, &diagnosis(asset, PLAIN), PLAIN, options)
}

#[test]
fn a_likely_cause_is_fixed_only_on_request() {
    let flat = repainted(&asset_of(head_and_body(false), tiling(16)), |_, _| Vec3::Z);
    assert_eq!(sole_problem(&flat, Code::SplitNormals).heading(), "Likely: normals break between objects");
    assert!(!fixed(&flat, FixOptions::default()).changes_anything());
    let asked = fixed(&flat, FixOptions { likely: true, ..FixOptions::default() });
    assert!(asked.changed_mesh && problems(&asked.asset, PLAIN).is_empty());
}

#[test]
fn only_a_certain_cause_is_an_error() {
    let baked = |part: Part| Model::from(part.bumpy(7.0, 0.25, 2)).bake(512, Some(PLAIN), Default::default(), 8);
    let (cuboid, ball) = (baked(shapes::cross_box(false)), baked(shapes::ball(3, false, 1)));
    let foreign = sole_problem(&cuboid.with_maps(ball.maps), Code::MapMisfit);
    assert_eq!((foreign.certainty, foreign.severity), (Certainty::Likely, Severity::Warning));
    assert_eq!(foreign.effect.severity(&crate::diagnosis::thresholds::DEFAULT_THRESHOLDS), Severity::Error);
}

#[test]
fn green_is_assumed_where_inverted_red_would_look_the_same_and_the_red_option_is_offered() {
    let sound = asset_of(wall(1, |_, at| at * 2.0), tiling(256));
    let red = recolored(&sound, |color| color.with_x(1.0 - color.x));
    let finding = sole_problem(&red, Code::GreenFlipped);
    assert!(!finding.is_certain() && finding.message.contains("--red"), "{}", finding.message);
    let texel = |options: FixOptions| fixed(&red, FixOptions { likely: true, ..options }).asset.maps[0].texel(999);
    let right = sound.maps[0].texel(999);
    assert!(right.truncate().abs().min_element() > 0.03);
    assert!(texel(FixOptions::default()).abs_diff_eq(right * Vec3::new(-1.0, -1.0, 1.0), 0.02));
    assert!(texel(FixOptions { red: true, ..FixOptions::default() }).abs_diff_eq(right, 0.02));
}

#[test]
fn red_is_not_inverted_where_the_bake_proves_green() {
    let clean = bake(shapes::pebble(6, 1), PLAIN);
    let green = recolored(&clean, |color| color.with_y(1.0 - color.y));
    assert!(sole_problem(&green, Code::GreenFlipped).if_red.is_none());
    assert_eq!(problems(&fixed(&green, FixOptions { red: true, ..FixOptions::default() }).asset, PLAIN), []);
}

#[test]
fn certainly_inverted_green_is_fixed_even_where_it_is_only_a_note() {
    let directx = PLAIN.with_green(Green::Down);
    let faint = Model::from(shapes::ball(3, false, 1).bumpy(20.0, 0.012, 1)).baked(256, directx);
    assert_eq!(note(&faint, Code::GreenFlipped).map(|finding| finding.certainty), Some(Certainty::Certain));
    assert!(note(&fixed(&faint, FixOptions::default()).asset, Code::GreenFlipped).is_none());
}

#[test]
fn what_could_be_intended_is_fixed_only_on_request() {
    let clean = Model::from(shapes::pebble(7, 1).bumpy(9.0, 0.12, 7)).baked(512, PLAIN);
    let opposite_relief = recolored(&clean, |color| color.with_x(1.0 - color.x).with_y(1.0 - color.y));
    let sky = crate::testing::meshes::with_mesh(&clean, |mesh| crate::testing::meshes::flipped(mesh, -1.0, |_| true));
    for (asset, code) in [(opposite_relief, Code::SwappedChannels), (sky, Code::FlippedFaces)] {
        assert!(!sole_problem(&asset, code).is_certain() && !fixed(&asset, FixOptions::default()).changes_anything());
        assert_eq!(problems(&fixed(&asset, FixOptions { likely: true, ..FixOptions::default() }).asset, PLAIN), []);
    }
}

#[test]
fn green_is_not_certain_where_the_detail_says_the_opposite() {
    let clean = Model::from(shapes::pebble(7, 1).bumpy(9.0, 0.12, 7)).baked(512, PLAIN);
    let mixed = recolored(&with_directx_pores(&clean), |color| color.with_y(1.0 - color.y));
    let finding = sole_problem(&mixed, Code::GreenFlipped);
    assert!(!finding.is_certain() && finding.message.contains("says the opposite"), "{}", finding.message);
}

#[test]
fn a_negative_strength_inverts_the_relief_unless_the_map_is_inverted_too() {
    let clean = Model::from(shapes::pebble(7, 1).bumpy(9.0, 0.12, 7)).baked(512, PLAIN);
    let negative = clean.with_users_changed(0, |material| material.strength = -1.0);
    let finding = sole_problem(&negative, Code::WrongStrength);
    assert!(!finding.is_certain() && finding.message.contains("inverts the relief"), "{}", finding.message);
    let inverted_twice = recolored(&negative, |color| color.with_x(1.0 - color.x).with_y(1.0 - color.y));
    assert_eq!(problems(&inverted_twice, PLAIN), []);
}

#[test]
fn a_painted_map_that_repeats_the_shape_of_the_mesh_is_no_inverted_bake() {
    let bake = Model::from(shapes::pebble(7, 1).bumpy(9.0, 0.12, 7)).baked(512, PLAIN);
    let mut painted = recolored(&bake, |color| color.with_x(1.0 - color.x).with_y(1.0 - color.y).with_z(1.0));
    painted.maps[0].decoding.encoding = Encoding::Xy;
    assert!(!problems(&painted, PLAIN).contains(&Code::SwappedChannels));
}

#[test]
fn blank_texels_under_a_transparent_colour_are_a_note() {
    let sound = asset_of(wall(1, |_, at| at), tiling(128));
    let blank = with_map(&sound, painted(128, |uv| if uv.x < 0.15 { Vec4::W } else { Vec4::new(0.5, 0.5, 1.0, 1.0) }));
    let with_alpha = |alpha: f32| {
        let color = embedded(&crate::model::raster::Raster::from_bands(
            glam::UVec2::splat(10),
            4,
            Default::default(),
            1,
            |_, row| {
                row.fill(Vec4::ONE);
                row[..2].fill(Vec4::ONE.with_w(alpha));
            },
        ));
        problems(&blank.with_users_changed(0, |material| material.color_image = Some(color.clone())), PLAIN)
    };
    assert_eq!([with_alpha(1.0), with_alpha(0.0)], [vec![Code::BlankTexels], vec![]]);
}

#[test]
fn a_mirrored_half_is_no_overlap_however_its_faces_lie() {
    let overlap = |second: fn(Vec2) -> Vec2| {
        let mesh = wall(2, |piece, at| if piece == 0 { at * 0.9 } else { second(at) * 0.8 + 0.03 });
        MeshMeasurements::of(asset_of(mesh, tiling(64)), PLAIN, &Default::default())
            .unwrap()
            .map(0, Effort::FULL)
            .overlap()
            .0
    };
    assert!(overlap(|at| at) > 0.5 && overlap(|at| at.with_x(1.0 - at.x)) == 0.0);
}
