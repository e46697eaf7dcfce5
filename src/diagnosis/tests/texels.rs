//! Packed channels, wrong levels, and seams in the other textures.

use glam::{Vec2, Vec3, Vec4};

use super::{assert_fixed, note, sole_problem};
use crate::diagnosis::{Certainty, Code, Severity};
use crate::model::asset::{Layer, Property};
use crate::model::normal_map::{NormalMap, color_of, detect_encoding};
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::Asset;
use crate::shading::engines::Engine;
use crate::shading::settings::ShadingSettings;
use crate::shading::uv_raster::Coverage;
use crate::support::choice::Choice;
use crate::testing::maps::{embedded, normal_of, painted, repainted, waves};
use crate::testing::meshes::wall;
use crate::testing::{Model, asset_of, diagnosis, problems, recolored, shapes};

fn rock() -> Asset {
    Model::from(shapes::ball(3, false, 1).bumpy(7.0, 0.12, 2)).baked(256, ShadingSettings::default())
}

fn barrel() -> Asset {
    Model::from(shapes::drum(10, true)).bake_with_overscan(512, Some(ShadingSettings::default()), Depth::Eight, 16, 1.5)
}

/// Returns the asset with its map repacked. `pack` receives each colour and a value of unrelated data from 0.2 to 0.8.
fn packed(asset: &Asset, pack: fn(Vec4, f32) -> Vec4) -> Asset {
    let old = &asset.maps[0].raster;
    let raster = Raster::from_bands(old.size(), 4, Depth::Eight, 1, |y, row| {
        old.read(y * old.width, row);
        let data = |x: usize| 0.5 + 0.3 * (x as f32 * 0.11).sin() * (y as f32 * 0.07 + x as f32 * 0.02).cos();
        row.iter_mut().enumerate().for_each(|(x, color)| *color = pack(*color, data(x)));
    });
    let decoding = detect_encoding(&raster, Default::default()).into();
    asset.with_maps(vec![NormalMap { decoding, ..NormalMap::in_memory("packed.png", raster) }])
}

fn signed_byte(c: f32) -> f32 {
    ((c * 2.0 - 1.0) * 127.0).round().rem_euclid(256.0) / 255.0
}

#[test]
fn x_and_y_are_found_wherever_they_are_packed() {
    let clean = rock();
    let says = |asset: Asset, words: &str| {
        let finding = sole_problem(&asset, Code::PackedChannels);
        assert!(finding.message.contains(words), "{}", finding.message);
        assert_fixed(&asset, &clean);
    };
    says(packed(&clean, |c, data| c.with_z(data)), "blue holds other data");
    says(packed(&clean, |c, data| c.with_z(f32::from(data > 0.5))), "blue holds other data");
    says(packed(&clean, |c, data| Vec4::new(data, c.z, 1.0 - c.y, c.x)), "X is in alpha, and Y, inverted, is in blue");
    says(packed(&clean, |c, data| Vec4::new(data, c.y, c.z, c.x)), "X is in alpha, and Y is in green");
    says(packed(&clean, |c, data| Vec4::new(0.3 + data / 2.0, c.x, c.y, 1.0)), "X is in green, and Y is in blue");
    says(packed(&clean, |c, _| Vec4::new(signed_byte(c.x), signed_byte(c.y), 0.0, 1.0)), "signed bytes");
    says(packed(&clean, |c, data| c * (data + 0.2)), "multiplied by alpha");
    assert_eq!(problems(&packed(&clean, |c, data| c.with_w(data)), ShadingSettings::default()), []);
}

#[test]
fn x_in_alpha_is_a_problem_only_for_an_engine_that_reads_rgb_or_once_alpha_is_lost() {
    let ripped = packed(&rock(), |c, _| Vec4::new(1.0, c.y, c.y, c.x));
    let under = |engine: &str| problems(&ripped, Engine::named(engine).unwrap().shading);
    assert_eq!((under("blender"), under("unity")), (vec![Code::PackedChannels], vec![]));
    assert!(note(&ripped, Code::PackedChannels).is_some());
    let lost = sole_problem(&recolored(&rock(), |c| Vec4::new(1.0, c.y, c.y, 1.0)), Code::PackedChannels);
    assert!(lost.title.contains("lost") && !lost.is_fixable());
}

#[test]
fn a_patch_of_missed_rays_is_neither_object_space_nor_packing() {
    let crate_ = Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default());
    let olive =
        repainted(&crate_, |uv, v| if (0.22..0.5).contains(&uv.x) && uv.y > 0.23 && uv.y < 0.39 { -v } else { v });
    assert!(!sole_problem(&olive, Code::NegativeZ).marking.faces.is_empty());
}

#[test]
fn a_tone_curve_is_taken_off_a_map_without_flat_areas() {
    let clean = rock();
    let toned = recolored(&clean, |color| color.powf(1.117));
    assert!(sole_problem(&toned, Code::NeutralBias).message.contains("to 118"));
    assert_fixed(&toned, &clean);
}

#[test]
fn a_tilted_tiling_map_is_a_problem_where_pieces_are_mirrored() {
    let tilted = painted(128, |uv| color_of((normal_of(waves(9.0, 0.01), uv) + Vec3::X * 0.1).normalize(), 1.0));
    let mirrored = wall(3, |piece, at| if piece == 1 { Vec2::new(1.0 - at.x, at.y) } else { at });
    assert!(sole_problem(&asset_of(mirrored, tilted.clone()), Code::NeutralBias).is_fixable());
    assert_eq!(problems(&asset_of(wall(3, |_, at| at), tilted), ShadingSettings::default()), []);
}

#[test]
fn strength_is_restored_in_the_material_and_in_the_texels() {
    let clean = barrel();
    for strength in [0.3, 2.0] {
        let in_material = clean.with_users_changed(0, |material| material.strength = strength);
        let in_texels = repainted(&clean, |_, v| (v * Vec3::new(strength, strength, 1.0)).normalize());
        for asset in [in_material, in_texels] {
            sole_problem(&asset, Code::WrongStrength);
            assert_fixed(&asset, &clean);
        }
    }
    let soft = rock().with_users_changed(0, |material| material.strength = 1.5);
    assert!(note(&soft, Code::WrongStrength).is_some());
    let sharp = Model::from(shapes::drum(10, false).bumpy(7.0, 0.12, 2)).baked(256, ShadingSettings::default());
    assert!(
        diagnosis(&sharp, ShadingSettings::default())
            .findings
            .iter()
            .all(|finding| finding.code != Code::WrongStrength)
    );
}

#[test]
fn banding_is_noted_unless_the_curve_is_dithered() {
    let with_noise = |noise: f32| {
        let grain = |uv: Vec2| {
            noise * (crate::support::math::scatter((uv.x * 256.0) as u64 + 256 * (uv.y * 256.0) as u64) - 0.5)
        };
        asset_of(wall(1, |_, at| at), painted(256, |uv| color_of(((uv - 0.5) * 0.06 + grain(uv)).extend(1.0), 1.0)))
    };
    assert!(note(&with_noise(0.0), Code::Banding).is_some_and(|finding| finding.message.contains("about 33 texels")));
    assert!(note(&with_noise(0.008), Code::Banding).is_none());
}

#[test]
fn stored_mips_are_compared_with_the_top_level() {
    let with_mips = |drift: f32| {
        let mut asset = rock();
        let levels = std::iter::successors(Some(asset.maps[0].halved()), |finer| Some(finer.halved())).take(4);
        let tilt = |(level, map): (usize, NormalMap)| {
            map.rewritten(3, Depth::Eight, |_, v| v + Vec3::X * drift * (level + 1) as f32)
        };
        asset.maps[0].stored_mips = levels.enumerate().map(tilt).collect();
        asset
    };
    assert!(sole_problem(&with_mips(0.012), Code::StoredMips).message.contains("at level 4"));
    assert!(note(&with_mips(0.0), Code::StoredMips).is_none());
}

fn with_textures(textures: &[(Property, Raster)]) -> Asset {
    let mut asset = rock();
    for (property, image) in textures {
        match *property {
            Property::Color => asset.materials[0].color_image = Some(embedded(image)),
            property => asset.materials[0].set_texture(Layer::new(property, embedded(image), 0)),
        }
    }
    asset
}

/// Paints one value on the ball's two left islands, and another on the rest.
fn two_tone(left: Vec3, right: Vec3) -> Raster {
    painted(256, |uv| if uv.x < 1.0 / 3.0 { left } else { right }.extend(1.0))
}

#[test]
fn a_seam_in_another_texture_is_put_down_to_that_texture() {
    let (grey, tan) = (Vec3::splat, Vec3::new(0.8, 0.6, 0.4));
    let asset = rock();
    let coverage =
        Coverage::of(&asset, &crate::shading::decode::Surface::new(&asset.geometry, ShadingSettings::default()).cut, 0);
    let is_used =
        |uv: Vec2| coverage.has(asset.maps[0].texel_under(asset.maps[0].raster.texels_from_uv(uv), Default::default()));
    let faults = [
        (Property::Color, painted(256, |uv| (tan * f32::from(is_used(uv))).extend(1.0)), "no padding"),
        (Property::Color, two_tone(tan, tan * 0.8), "steps by"),
        (Property::Occlusion, two_tone(grey(0.9), grey(0.6)), "steps by"),
        (Property::Roughness, two_tone(grey(0.3), grey(0.5)), "steps by"),
        (Property::Metalness, two_tone(grey(1.0), grey(0.8)), "steps by"),
    ];
    for (property, image, words) in faults {
        let found = diagnosis(&with_textures(&[(property, image)]), ShadingSettings::default());
        let finding = super::finding(&found, Code::TextureSeam);
        let lead = format!("The seam is in the {} map, not the normal map.", property.name());
        assert!(finding.message.starts_with(&lead) && finding.message.contains(words), "{}", finding.message);
        let expected = if words == "no padding" {
            (Severity::Warning, Certainty::Certain)
        } else {
            (Severity::Info, Certainty::Possible)
        };
        assert_eq!((finding.severity, finding.certainty), expected);
    }
}

#[test]
fn another_material_along_an_edge_is_no_seam() {
    let (grey, tan) = (Vec3::splat, Vec3::new(0.8, 0.6, 0.4));
    let painted_blue = vec![(Property::Color, two_tone(tan, Vec3::new(0.5, 0.6, 0.7)))];
    let varnished =
        vec![(Property::Color, two_tone(tan, tan * 0.8)), (Property::Roughness, two_tone(grey(0.6), grey(0.3)))];
    for textures in [painted_blue, varnished, vec![(Property::Metalness, two_tone(grey(0.0), grey(1.0)))]] {
        assert!(
            diagnosis(&with_textures(&textures), ShadingSettings::default())
                .findings
                .iter()
                .all(|finding| finding.code != Code::TextureSeam)
        );
    }
}

#[test]
fn a_shade_that_changes_at_a_rim_is_no_seam() {
    let drum = Model::from(shapes::drum(24, true)).baked(256, ShadingSettings::default());
    let mut asset = drum.with_geometry(drum.geometry.resmoothed(crate::model::topology::smoothing::Smoothing::Smooth));
    let darker_caps = painted(256, |uv| Vec3::splat(if uv.y > 0.43 { 0.6 } else { 0.8 }).extend(1.0));
    asset.materials[0].color_image = Some(embedded(&darker_caps));
    assert!(
        diagnosis(&asset, ShadingSettings::default()).findings.iter().all(|finding| finding.code != Code::TextureSeam)
    );
}
