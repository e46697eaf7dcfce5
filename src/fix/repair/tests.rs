use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::*;
use crate::convert::{Conversion, Converted, Space, Storage, TexelFault, convert};
use crate::diagnosis::Code;
use crate::diagnosis::surface::seam_angle::SeamStats;
use crate::model::mesh::Diagonal;
use crate::model::normal_map::{Flip, NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::{ENGINES, Engine};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, mean, srgb_from_linear};
use crate::support::progress::Progress;
use crate::testing::fixes::{exported, repaired};
use crate::testing::{Model, Part, asset_of, diagnosis, maps, open, problems, recolored, saved, shapes};

const PLAIN: ShadingSettings = ShadingSettings::of(TangentSpace::Mikktspace);

fn converted(asset: &Asset, from: Option<ShadingSettings>, to: Option<ShadingSettings>) -> Converted {
    let space = |shading: Option<ShadingSettings>| {
        shading.map_or(Space::Object(Mat3::IDENTITY), |shading| Space::Tangent(Surface::new(&asset.geometry, shading)))
    };
    let storage = Storage { depth: Depth::Sixteen, dither: false };
    convert(
        &Conversion { is_in_world: false, asset, map: 0, from: space(from), to: space(to), storage, padding: None },
        &Progress::default(),
    )
    .unwrap()
}

/// Returns the mean angle in degrees between an image and a bake, over the texels in use.
fn distance(image: Raster, bake: &Asset) -> f32 {
    let (map, coverage) =
        (NormalMap::in_memory("", image), Coverage::of(bake, &Surface::new(&bake.geometry, PLAIN).cut, 0));
    mean(
        (0..map.raster.width * map.raster.height)
            .filter(|&t| coverage.has(t))
            .map(|t| degrees_between(map.texel(t), bake.maps[0].texel(t))),
    )
}

#[test]
fn converting_gives_the_bake_for_the_target() {
    let model = Model::from(shapes::ball(3, false, 4).bumpy(7.0, 0.15, 1));
    let shadings =
        [None, Some(ShadingSettings::of(TangentSpace::Averaged)), Some(ShadingSettings::of(TangentSpace::Crytek))];
    let shadings: Vec<Option<ShadingSettings>> =
        shadings.into_iter().chain(ENGINES.iter().map(|engine| Some(engine.shading))).collect();
    let bakes: Vec<Asset> = shadings.iter().map(|&shading| model.bake(128, shading, Depth::Sixteen, 4)).collect();
    for (from, source) in shadings.iter().zip(&bakes) {
        for (to, target) in shadings.iter().zip(&bakes) {
            let result = converted(source, *from, *to);
            assert!(result.faults.is_empty());
            assert!(distance(result.raster, target) < 0.01, "{from:?} to {to:?}");
        }
    }
}

#[test]
fn changing_the_diagonal_keeps_the_normals() {
    let [first, other] = [Diagonal::First, Diagonal::Other].map(|diagonal| Some(ShadingSettings { diagonal, ..PLAIN }));
    let bake = Model::from(shapes::saddle()).bake(64, first, Depth::Sixteen, 4);
    let with = |result: Converted| asset_of(bake.mesh().clone(), result.raster);
    let (retriangulated, truth) = (with(converted(&bake, first, other)), with(converted(&bake, first, None)));
    assert!(distance(converted(&retriangulated, other, None).raster, &truth) < 0.01);
    assert!(distance(converted(&bake, other, None).raster, &truth) > 1.0);
}

#[test]
fn uvs_outside_the_first_tile_convert_the_same() {
    let part = shapes::cross_box(false);
    let moved = Model::from(part.clone().within(Vec2::new(2.5, -1.25), 1.0));
    let result = converted(&moved.bake(128, Some(PLAIN), Depth::Sixteen, 4), Some(PLAIN), None);
    assert!(result.faults.is_empty() && distance(result.raster, &moved.bake(128, None, Depth::Sixteen, 4)) < 0.01);
}

#[test]
fn a_triangle_that_misses_every_texel_centre_still_gets_its_texels() {
    let mut faces = shapes::Faces::default();
    faces.face(
        &[(0.1, 0.501), (0.9, 0.501), (0.9, 0.505)].map(|(u, v)| (Vec3::new(0.0, v, -u), Vec3::X, Vec2::new(u, v))),
    );
    let asset = Model::from(faces.part("sliver", |_, low| low)).baked(32, PLAIN);
    let map = NormalMap::in_memory("", converted(&asset, Some(PLAIN), None).raster);
    assert!(degrees_between(map.sample(Vec2::new(0.6, 0.502), Default::default()), Vec3::X) < 0.5);
}

#[test]
fn texels_that_cannot_be_right_are_reported() {
    let kinds = |result: Converted| {
        assert_eq!(result.remarks().is_empty(), result.faults.is_empty());
        [TexelFault::Conflict, TexelFault::NegativeZ, TexelFault::Singular]
            .map(|kind| result.faults.iter().any(|(_, fault)| *fault == kind))
    };
    let mirrored = Model::from(shapes::shield(false)).baked(64, PLAIN);
    assert_eq!(kinds(converted(&mirrored, Some(PLAIN), None)), [true, false, false]);
    assert_eq!(
        kinds(converted(&mirrored, Some(PLAIN), Some(ShadingSettings::of(TangentSpace::Derivative)))),
        [false; 3]
    );
    let inward = recolored(&Model::from(shapes::saddle()).baked(64, PLAIN), |c| {
        if c.x > 0.6 { color_of(Vec3::new(0.8, 0.0, -0.6), 1.0) } else { c }
    });
    assert_eq!(
        kinds(converted(&inward, Some(PLAIN), Some(Engine::named("unity").unwrap().shading))),
        [false, true, false]
    );
    let zeroed =
        crate::model::mesh::Mesh { tangents: vec![Vec4::W; inward.mesh().positions.len()], ..inward.mesh().clone() };
    let result = converted(
        &inward.with_geometry(crate::shading::geometry::Geometry::new(zeroed)),
        Some(PLAIN),
        Some(ShadingSettings::of(TangentSpace::File)),
    );
    assert_eq!(kinds(result), [false, false, true]);
}

#[test]
fn alpha_is_kept_and_dither_keeps_the_mean() {
    let bake = Model::from(shapes::saddle()).bake(64, Some(PLAIN), Depth::Sixteen, 4);
    let old = &bake.maps[0].raster;
    let with_alpha = Raster::from_bands(old.size(), 4, Depth::Sixteen, 1, |row, texels| {
        texels
            .iter_mut()
            .enumerate()
            .for_each(|(column, texel)| *texel = old.get(row * 64 + column).with_w(column as f32 / 64.0));
    });
    let result = converted(&asset_of(bake.mesh().clone(), with_alpha.clone()), Some(PLAIN), None).raster;
    assert!((0..64 * 64).all(|texel| result.get(texel).w == with_alpha.get(texel).w));
    let byte = |texel: usize| {
        f32::from(<u8 as crate::model::raster::Sample>::nearest(
            Storage { depth: Depth::Eight, dither: true }.color(Vec3::Z, 1.0, texel).x,
        ))
    };
    assert!((mean((0..10_000).map(byte)) - 127.5).abs() < 0.03);
}

/// Saves an asset, fixes it, and opens what was written.
fn fixed_on_disk(asset: &Asset, target: ShadingSettings) -> std::sync::Arc<Asset> {
    let folder = tempfile::tempdir().unwrap();
    exported(&open(&saved(asset, folder.path())).unwrap(), target, folder.path()).unwrap().reopened.asset
}

#[test]
fn every_fixable_fault_is_fixed() {
    for part in [shapes::cross_box(false), shapes::ball(3, true, 2), shapes::drum(12, true)] {
        let (name, model) = (part.name, Model::from(part.bumpy(8.0, 0.15, 3)));
        let clean = model.baked(512, PLAIN);
        let mut faulty = vec![
            recolored(&clean, |c| c.with_y(1.0 - c.y)),
            recolored(&clean, |c| c.map(srgb_from_linear)),
            recolored(&clean, |c| c.with_z(0.0)),
            recolored(&clean, |c| c.zyxw()),
            recolored(&clean, |c| (c - 0.5) * 0.6 + 0.5),
            model.bake(512, None, Depth::Sixteen, 16),
            model.bake(512, Some(PLAIN), Depth::Eight, 0),
            model.baked(512, ShadingSettings::of(TangentSpace::Crytek).with_green(Green::Down)),
        ];
        faulty.extend((name == "crate").then(|| clean.with_geometry(clean.geometry.resmoothed(Smoothing::Flat))));
        for (case, asset) in faulty.iter().enumerate() {
            assert_ne!(problems(asset, PLAIN), [], "{name} {case}");
            let fixed = fixed_on_disk(asset, PLAIN);
            assert_eq!(problems(&fixed, PLAIN), [], "{name} {case}");
            // Tangents that differ too little to be seen are left as they are.
            let after = diagnosis(&fixed, PLAIN);
            let is_left = after.maps[0].baked_with.tangent_spaces.first() == Some(&TangentSpace::Crytek);
            let slack = if is_left || after.findings.iter().any(|finding| finding.code == Code::BasisMismatch) {
                2.0
            } else {
                0.5
            };
            assert!((after.seams.all.mean - diagnosis(&clean, PLAIN).seams.all.mean).abs() < slack, "{name} {case}");
        }
    }
}

#[test]
fn a_clean_bake_is_fixed_for_every_engine() {
    let clean = Model::from(shapes::cross_box(false).bumpy(8.0, 0.1, 3)).baked(512, PLAIN);
    for engine in &ENGINES {
        assert_eq!(problems(&fixed_on_disk(&clean, engine.shading), engine.shading), [], "{}", engine.name);
    }
}

fn painted(part: Part) -> Asset {
    let clean = Model::from(part).baked(256, PLAIN);
    let map = clean.maps[0]
        .rewritten(3, Depth::Eight, |texel, v| (v + Vec3::X * 0.15 * ((texel % 256) as f32 / 14.0).sin()).normalize());
    asset_of(clean.mesh().clone(), map)
}

fn healed(asset: &Asset) -> Repaired {
    fixed(asset, &diagnosis(asset, PLAIN), PLAIN, true)
}

#[test]
fn healing_closes_smooth_uv_seams_and_touches_only_the_texels_beside_them() {
    let asset = painted(shapes::ball(3, false, 1));
    let fixed = healed(&asset);
    let seam_stats = |version: &Asset| {
        SeamStats::measured(version, &Surface::new(&version.geometry, PLAIN), &heal::smooth_uv_seams(&asset))
    };
    let [before, after] = [&asset, &fixed.asset].map(seam_stats);
    assert!(before.mean > 5.0 && after.mean < 0.5, "{before:?} {after:?}");
    let (old, mesh) = (&asset.maps[0].raster, asset.mesh());
    let borders: Vec<[Vec2; 2]> = heal::smooth_uv_seams(&asset)
        .iter()
        .flat_map(|edge| edge.sides)
        .map(|side| side.map(|c| old.texels_from_uv(mesh.uv(c as usize))))
        .collect();
    for texel in (0..256 * 256).filter(|&texel| old.get(texel) != fixed.asset.maps[0].raster.get(texel)) {
        let p = Vec2::new((texel % 256) as f32, (texel / 256) as f32) + 0.5;
        let away =
            |&[a, b]: &[Vec2; 2]| p.distance(a.lerp(b, ((p - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)));
        assert!(borders.iter().map(away).any(|distance| distance < heal::REACH as f32 + 1.0));
    }
}

#[test]
fn healing_that_closes_nothing_is_declined() {
    let fixed = healed(&Model::from(shapes::ball(3, false, 1)).bake(256, Some(PLAIN), Depth::Sixteen, 16));
    assert!(!fixed.changes_anything() && fixed.declined[0].reason.contains("would close no further"));
}

#[test]
fn healing_leaves_intended_hard_edges_sharp() {
    let asset = painted(shapes::drum(12, false));
    let sharpest = |asset: &Asset| diagnosis(asset, PLAIN).seams.all.worst;
    assert!(sharpest(&asset) > 80.0 && (sharpest(&healed(&asset).asset) - sharpest(&asset)).abs() < 1.0);
}

#[test]
fn a_cancelled_fix_stops() {
    let (asset, progress) =
        (Model::from(shapes::cross_box(false)).baked(64, PLAIN.with_green(Green::Down)), Progress::default());
    progress.cancel();
    assert!(matches!(
        repair(&asset, &diagnosis(&asset, PLAIN), PLAIN, FixOptions::default(), Limits::NONE, &progress),
        Err(crate::Error::Cancelled)
    ));
}

fn fixed(asset: &Asset, found: &crate::diagnosis::Diagnosis, target: ShadingSettings, heal: bool) -> Repaired {
    repaired(asset, found, target, FixOptions { heal, ..Default::default() })
}

fn pebble() -> Asset {
    Model::from(shapes::pebble(7, 1).bumpy(9.0, 0.12, 7)).baked(512, PLAIN)
}

#[test]
fn mixed_up_channels_and_turned_images_are_restored() {
    let clean = pebble();
    let turned = maps::with_map(&clean, Flip::Vertical.of_raster(&clean.maps[0].raster));
    let faulty = [
        recolored(&clean, |c| c.with_x(1.0 - c.x)),
        recolored(&clean, |c| c.with_x(1.0 - c.x).with_y(1.0 - c.y)),
        recolored(&clean, |c| c.yxzw()),
        recolored(&turned, |c| c.with_y(1.0 - c.y)),
        turned,
    ];
    for (case, asset) in faulty.iter().enumerate() {
        let fixed =
            repaired(asset, &diagnosis(asset, PLAIN), PLAIN, FixOptions { likely: case == 1, ..FixOptions::default() });
        assert!(fixed.declined.is_empty(), "case {case}: {:?}", fixed.declined);
        assert!(distance(Raster::clone(&fixed.asset.maps[0].raster), &clean) < 0.1, "case {case}");
    }
}

#[test]
fn a_right_map_is_left_alone_under_directx_pores_or_with_too_few_texels() {
    let crate_ = Model::from(shapes::cross_box(false).bumpy(9.0, 0.12, 7)).baked(512, PLAIN);
    let tiny = crate_.with_maps(vec![(0..4).fold(crate_.maps[0].clone(), |map, _| map.halved())]);
    for asset in [maps::with_directx_pores(&pebble()), tiny] {
        assert!(!fixed(&asset, &diagnosis(&asset, PLAIN), PLAIN, false).changes_anything());
    }
}

#[test]
fn a_step_that_measures_worse_is_declined_and_the_others_are_kept() {
    let clean = pebble();
    let false_finding = diagnosis(&recolored(&clean, |c| c.with_y(1.0 - c.y)), PLAIN).findings.remove(0);
    let fixed_with_false_finding = |asset: &Asset| {
        let mut found = diagnosis(asset, PLAIN);
        found.findings.push(false_finding.clone());
        fixed(asset, &found, PLAIN, false)
    };
    let fixed = fixed_with_false_finding(&clean);
    assert!(!fixed.changes_anything() && fixed.applied.is_empty());
    assert!(fixed.declined[0].reason.contains("the seams would open by"));

    let fixed = fixed_with_false_finding(&recolored(&clean, |c| c.map(srgb_from_linear)));
    assert_eq!(
        (fixed.applied.len(), fixed.applied[0].code, fixed.declined[0].code),
        (1, Code::WrongGamma, Code::GreenFlipped)
    );
    assert!(distance(Raster::clone(&fixed.asset.maps[0].raster), &clean) < 0.5);
}

#[test]
fn a_tiling_map_is_never_converted_or_healed() {
    let tiled = maps::with_map(
        &Model::from(shapes::ball(3, false, 1).within(Vec2::ZERO, 4.0)).baked(8, PLAIN),
        maps::tiling(256),
    );
    let turn = |vertex: usize, t: Vec4| {
        let by = glam::Quat::from_axis_angle(tiled.mesh().normals[vertex], 0.8 * (vertex as f32).sin());
        (by * t.truncate()).extend(t.w)
    };
    let (odd, stored) = (maps::with_stored_tangents(&tiled, turn), ShadingSettings::default());
    let repaired = fixed(&odd, &diagnosis(&odd, stored), stored, true);
    assert_eq!((repaired.changed_mesh, &repaired.changed_maps[..]), (true, &[false][..]));
    assert!(repaired.declined.iter().any(|declined| declined.reason.contains("tiles")));
    let threejs = Engine::named("threejs").unwrap().shading;
    assert!(!fixed(&tiled, &diagnosis(&tiled, threejs), threejs, false).changes_anything());
}

#[test]
fn inverted_signs_are_fixed_in_the_mesh_and_a_right_map_is_kept() {
    let (statue, stored) = (maps::with_stored_tangents(&pebble(), |_, t| t.with_w(-t.w)), ShadingSettings::default());
    let fixed = fixed(&statue, &diagnosis(&statue, stored), stored, false);
    assert_eq!((fixed.changed_mesh, &fixed.changed_maps[..]), (true, &[false][..]));
    assert_eq!(problems(&fixed.asset, stored), []);
}

#[test]
fn a_map_converted_for_an_engines_own_frames_is_saved_without_tangents() {
    let (folder, threejs) = (tempfile::tempdir().unwrap(), Engine::named("threejs").unwrap().shading);
    let embedded =
        crate::testing::gltf::Gltf::of(&Model::from(shapes::cross_box(false).bumpy(8.0, 0.1, 3)).baked(256, PLAIN));
    let document = open(&[embedded.save(folder.path())]).unwrap();
    assert_eq!(problems(&document.asset, threejs), [Code::BasisMismatch]);
    let saved = exported(&document, threejs, folder.path()).unwrap();
    assert!(
        saved.files.iter().any(|file| file.extension().unwrap() == "glb")
            && !saved.reopened.asset.mesh().has_tangents()
    );
    assert_eq!(problems(&saved.reopened.asset, threejs), []);
}

#[test]
fn tangents_that_the_map_was_baked_for_are_kept_and_only_their_signs_are_turned() {
    let (plain, stored) = (pebble(), ShadingSettings::default());
    let tilted = |vertex: usize, t: Vec4| {
        (glam::Quat::from_axis_angle(plain.mesh().normals[vertex], 0.02) * t.truncate()).extend(-t.w)
    };
    let asset = maps::with_stored_tangents(&plain, tilted);
    let mut found = diagnosis(&asset, stored);
    found.findings[0].fix = Some(crate::diagnosis::fix::Fix::TurnSigns(Green::Up));
    let fixed = fixed(&asset, &found, stored, false);
    let (old, new) = (asset.mesh(), fixed.asset.mesh());
    assert!((0..old.indices.len()).all(|c| {
        new.tangents[new.vertex(c)].abs_diff_eq(old.tangents[old.vertex(c)] * Vec4::new(1.0, 1.0, 1.0, -1.0), 1e-5)
    }));
    assert_eq!((&fixed.changed_maps[..], problems(&fixed.asset, stored)), (&[false][..], vec![]));
}
