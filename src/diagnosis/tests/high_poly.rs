use glam::{Vec2, Vec4};

use super::*;
use crate::diagnosis::prepare::high_samples::error_from_high_poly;
use crate::diagnosis::surface::points::{Areas, shading_normals};
use crate::model::topology::smoothing::Smoothing;
use crate::shading::settings::Green;
use crate::support::math::share;
use crate::testing::high_poly::{Cage, pair, placed, rock, rock_surface, studded_box, two_rocks};
use crate::testing::maps::repainted;
use crate::testing::{problems, recolored, shapes};

const NAMELESS: [[&str; 2]; 2] = [["a", "b"], ["c", "d"]];

fn is_groove(uv: Vec2) -> bool {
    (8.0 * (uv.x + 0.3 * uv.y)).fract() < 0.1
}

fn with_grooves(asset: &Asset) -> Asset {
    repainted(asset, |uv, normal| if is_groove(uv) { (normal + Vec3::X * 0.5).normalize() } else { normal })
}

fn without_high_poly(asset: &Asset) -> Asset {
    Asset { high: None, ..asset.clone() }
}

fn fixed(asset: &Asset) -> Asset {
    let outcome = repaired(asset, &diagnosis(asset, PLAIN), PLAIN, Default::default());
    assert!(outcome.declined.is_empty(), "{:?}", outcome.declined);
    Asset::clone(&outcome.asset)
}

fn error(asset: &Asset) -> f32 {
    error_from_high_poly(asset, &Surface::standard(&asset.geometry)).unwrap()
}

#[track_caller]
fn assert_named_and_rebaked(asset: &Asset, code: Code) -> Finding {
    let (found, fixed) = (sole_problem(asset, code), fixed(asset));
    assert!(found.is_certain());
    assert_eq!(problems(&fixed, PLAIN), []);
    assert!(error(&fixed) < 0.7 && error(&fixed) < error(asset) / 2.0, "{}° from {}°", error(&fixed), error(asset));
    found
}

#[test]
fn correct_bakes_raise_nothing_with_painted_detail_or_without_their_floaters() {
    let good = Cage::of(0.2).bake(&rock());
    let without_studs = Cage::of(0.03).bake(&studded_box(false));
    for asset in [with_grooves(&good), Cage::of(0.2).bake(&two_rocks(2.6, NAMELESS)), good, without_studs] {
        assert_eq!(problems(&asset, PLAIN), []);
    }
}

#[test]
fn the_advised_cage_is_one_that_works() {
    for cage in [Cage::of(0.03), Cage { length: 0.21, ..Cage::of(0.2) }, Cage { length: 0.0, ..Cage::of(0.2) }] {
        let advice = assert_named_and_rebaked(&cage.bake(&rock()), Code::RayMiss).advice;
        let after = |words: &str| -> f32 {
            advice.split_once(words).unwrap().1.split(' ').next().unwrap().trim_end_matches('.').parse().unwrap()
        };
        let advised = Cage { length: after("Max Ray Distance to "), ..Cage::of(after("Extrusion to ")) };
        assert!(advised.distance < 0.25 && error(&advised.bake(&rock())) < 0.4, "{advice}");
    }
}

#[test]
fn a_bake_with_nearly_every_ray_inside_is_still_a_ray_miss() {
    assert_named_and_rebaked(&Cage::of(-0.05).bake(&rock()), Code::RayMiss);
}

#[test]
fn neighbours_skew_and_facets_are_named_and_baked_again() {
    assert_named_and_rebaked(&Cage::of(0.6).bake(&two_rocks(2.1, NAMELESS)), Code::CrossProjection);
    let named = two_rocks(1.6, [["a_low", "a_high"], ["b_low", "b_high"]]);
    assert_named_and_rebaked(&Cage::of(0.3).bake(&named), Code::CrossProjection);
    let large =
        |asset: Asset| crate::testing::maps::with_map(&asset, crate::testing::maps::painted(512, |_| Vec4::ONE));
    assert_named_and_rebaked(&Cage::of(0.4).bake(&large(studded_box(false))), Code::SkewedDetail);
    let coarse = pair(&shapes::ball(3, false, 1).into(), vec![placed("", rock_surface(12), glam::DVec3::ZERO)]);
    assert_named_and_rebaked(&Cage { is_faceted: true, ..Cage::of(0.2) }.bake(&large(coarse)), Code::FacetedBake);
}

#[test]
fn baking_again_leaves_painted_detail_and_correct_texels_unchanged() {
    let (good, bad) = (with_grooves(&Cage::of(0.2).bake(&rock())), with_grooves(&Cage::of(0.07).bake(&rock())));
    let (fixed, points) = (fixed(&bad), Areas::over(&bad).points(&bad));
    let texel = |asset: &Asset, point| {
        asset.maps[0].raster.get(crate::diagnosis::surface::points::Point::texel(point, asset, &asset.maps[0]))
    };
    let right = || points.iter().filter(|point| texel(&bad, point) == texel(&good, point));
    assert!(share(right().map(|point| texel(&fixed, point) == texel(&bad, point))) > 0.9);
    assert!(
        share(right().filter(|point| is_groove(point.uv)).map(|point| texel(&fixed, point) == texel(&bad, point)))
            > 0.75
    );
    let inward = |asset: &Asset| share(points.iter().map(|point| texel(asset, point).z < 0.5));
    assert!(inward(&bad) > 0.03 && inward(&fixed) == 0.0, "{} of the texels are still inward", inward(&fixed));
}

#[test]
fn the_high_poly_makes_channels_tangent_space_and_normals_certain() {
    let good = Cage::of(0.2).bake(&rock());
    let baked_for = |shading: ShadingSettings| Cage { shading, ..Cage::of(0.2) }.bake(&rock());
    let hardened = rock().with_geometry(rock().geometry.resmoothed(Smoothing::UvIslands));
    let cases = [
        (recolored(&good, |color| color.with_x(1.0 - color.x)), Code::SwappedChannels),
        (baked_for(PLAIN.with_green(Green::Down)), Code::GreenFlipped),
        (baked_for(ShadingSettings::of(TangentSpace::Derivative)), Code::BasisMismatch),
        (good.with_maps(Cage::of(0.2).bake(&hardened).maps), Code::NormalsChanged),
    ];
    let points = Areas::over(&good).points(&good);
    let shading = |asset: &Asset| shading_normals(asset, &Surface::standard(&asset.geometry), &points);
    for (asset, code) in cases {
        let found = finding(&diagnosis(&asset, PLAIN), code).clone();
        assert!(found.is_certain() && found.if_red.is_none(), "{code:?}");
        assert_eq!(problems(&asset, PLAIN), Vec::from_iter(found.is_a_problem().then_some(code)));
        let off = |asset: &Asset| Difference::between(&shading(asset), &shading(&good)).mean();
        assert!(!found.is_a_problem() || off(&fixed(&asset)) < off(&asset) / 2.0, "{code:?}");
    }
}

#[test]
fn missed_rays_are_fixed_under_inverted_green() {
    let asset = Cage { shading: PLAIN.with_green(Green::Down), ..Cage::of(0.03) }.bake(&rock());
    assert_eq!(problems(&asset, PLAIN), [Code::GreenFlipped, Code::RayMiss]);
    assert!(error(&fixed(&asset)) < 0.7);
}

#[test]
fn without_the_high_poly_only_faults_visible_in_the_map_are_named() {
    let cases = [
        (Cage::of(0.03).bake(&rock()), vec![Code::RayMiss]),
        (Cage::of(0.6).bake(&two_rocks(2.05, NAMELESS)), vec![Code::CrossProjection]),
        (with_grooves(&Cage::of(0.2).bake(&rock())), vec![]),
    ];
    for (asset, codes) in cases {
        let found = diagnosis(&without_high_poly(&asset), PLAIN);
        let ray_findings = found
            .findings
            .iter()
            .filter(|finding| finding.is_a_problem() && [Code::RayMiss, Code::CrossProjection].contains(&finding.code));
        assert!(ray_findings.clone().all(|finding| !finding.is_certain() && !finding.is_fixable()));
        assert_eq!(Vec::from_iter(ray_findings.map(|finding| finding.code)), codes);
    }
}
