mod painted;

use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DQuat, DVec3, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::*;
use crate::diagnosis::surface::hits::patch_at;
use crate::model::mesh::{Diagonal, Mesh};
use crate::model::raster::{Depth, Raster};
use crate::render::camera::{Camera, Viewpoint};
use crate::shading::asset::Asset;
use crate::shading::engines::ENGINES;
use crate::shading::geometry::Geometry;
use crate::shading::settings::*;
use crate::shading::tangents::{FrameInputs, Recipe};
use crate::support::choice::Choice;
use crate::support::math::{degrees_between, quantile};
use crate::testing::{Model, shapes};

static CACHE: LazyLock<Arc<GpuCache>> = LazyLock::new(|| GpuCache::new(Gpu::headless().unwrap()));
const SIZE: UVec2 = UVec2::splat(512);

/// Builds a scene with mirrored UVs, warped quads, a mirrored node and an unevenly scaled node. It has a 16-bit map of
/// tilted normals, which is used at two strengths.
fn scene(with_tangents: bool) -> Arc<Asset> {
    let placed = |scale: [f64; 3], turn: f64, x: f64, y: f64| {
        DAffine3::from_scale_rotation_translation(
            scale.into(),
            DQuat::from_rotation_y(turn) * DQuat::from_rotation_x(0.3),
            DVec3::new(x, y, 0.0),
        )
    };
    let model = Model(vec![
        shapes::shield(true).placed(placed([1.0; 3], 0.2, -1.3, 1.2)),
        shapes::saddle().placed(placed([-0.9, 0.9, 0.9], -0.3, 1.3, 1.2)),
        shapes::cross_box(false).placed(placed([0.7, 1.3, 0.5], 0.6, -1.3, -1.2)),
        shapes::ball(2, true, 5).placed(placed([1.0, -0.8, 1.2], 0.9, 1.3, -1.2)),
    ]);
    // The map's normals are not of unit length, so that a rebuilt Z differs from the stored one.
    let map = Raster::from_bands(UVec2::splat(48), 3, Depth::Sixteen, 1, |row, texels| {
        for (column, texel) in texels.iter_mut().enumerate() {
            let [x, y] = [column, row].map(|at| at as f32 / 48.0 * std::f32::consts::TAU);
            *texel =
                crate::model::normal_map::color_of(Vec3::new(0.3 + 0.2 * y.sin(), -0.35 + 0.2 * x.cos(), 0.7), 1.0);
        }
    });
    let mut mesh = model.mesh();
    if with_tangents {
        let frames =
            Geometry::new(mesh.clone()).frames(Recipe::Averaged { per_index: true, diagonal: Diagonal::First });
        mesh = Mesh { tangents: frames.tangents.clone(), ..mesh };
    }
    mesh.raw_uvs = mesh.uvs.iter().map(|uv| uv.perp()).collect();
    mesh.face_materials.iter_mut().step_by(2).for_each(|material| *material = 1);
    let mut asset = crate::testing::asset_of(mesh, map);
    asset.materials =
        [0.6, 1.4].map(|strength| crate::model::asset::Material { strength, ..asset.materials[0].clone() }).into();
    Arc::new(asset)
}

/// The normals that the GPU draws and those that the CPU computes, at pixels inside triangles.
fn both_normals(asset: &Arc<Asset>, shading: ShadingSettings, viewpoint: Viewpoint) -> Vec<(Vec3, Vec3)> {
    let (panes, look) = ([CACHE.pane(asset, shading)], Look { view: View::Normal, ..Look::default() });
    let camera = crate::render::picture::fit(Camera::default().from(viewpoint), asset, &look, 1, false, SIZE);
    let mut renderer = Renderer::new(CACHE.clone());
    renderer.draw(&Frame { panes: &panes, reference: None, camera: &camera, look: &look, size: SIZE });
    let (pixels, surface, mesh) = (renderer.read_layer(), &panes[0].surface, asset.mesh());
    let bvh = crate::model::bvh::Bvh::new(mesh, asset.geometry.stage(), surface.cut.clone());
    let pair = |pixel: usize| {
        let ray =
            camera.ray(Vec2::new((pixel % 512) as f32 + 0.5 - 256.0, 256.0 - (pixel / 512) as f32 - 0.5) / 256.0, 1.0);
        let hit = bvh.cast(mesh, ray, |_| true).filter(|_| pixels[pixel].w == 1.0)?;
        let outward = mesh.objects[mesh.object_of_face(hit.face)].world_from_normal() * mesh.area_vector(hit.face);
        let (patch, weights) = patch_at(surface, hit);
        let texel = asset.normal_in_tangent(hit.face, patch.uv(weights), surface.shading);
        let is_front = outward.dot(ray.direction) < 0.0;
        let computed =
            if is_front { patch.normal_in_world(weights, texel) } else { patch.normal_from_behind(weights, texel) };
        Some((pixels[pixel].xyz() * 2.0 - 1.0, computed))
    };
    (0..pixels.len()).step_by(37).filter_map(pair).collect()
}

fn every_shading() -> Vec<ShadingSettings> {
    let [mikk, derivative, averaged, crytek, ..] =
        <[TangentSpace; 6]>::try_from(TangentSpace::ALL).unwrap().map(ShadingSettings::of);
    let mut shadings: Vec<ShadingSettings> =
        TangentSpace::ALL.iter().map(|&tangent_space| ShadingSettings::of(tangent_space)).collect();
    shadings.extend([
        ShadingSettings { bitangent: Bitangent::Vertex, ..mikk },
        ShadingSettings { pixel_frame: PixelFrame::Normalized, ..mikk },
        ShadingSettings { pixel_frame: PixelFrame::Orthogonal, ..mikk },
        ShadingSettings { green: Green::Down, ..mikk },
        ShadingSettings { z: ZRule::Rebuilt, ..mikk },
        ShadingSettings { unpack: Unpack::Byte128, ..mikk },
        ShadingSettings { frame_bits: FrameBits::Eight, ..mikk },
        ShadingSettings { old_indices: true, ..mikk },
        ShadingSettings { weights: Weights::Meshopt, ..mikk },
        ShadingSettings { diagonal: Diagonal::First, ..mikk },
        ShadingSettings { diagonal: Diagonal::Other, ..derivative },
        ShadingSettings { shared_scale: true, ..derivative },
        ShadingSettings { bitangent: Bitangent::Vertex, ..averaged },
        ShadingSettings { crytek_normals: true, ..crytek },
        ShadingSettings { crytek_orthogonal: true, ..crytek },
        ShadingSettings { crytek_compact: true, frame_bits: FrameBits::Eight, ..crytek },
        mikk.with_nodes(NodeRules::AS_APPLIED.ignoring_mirrors()),
        derivative.with_nodes(NodeRules::by(Transform::Naive)),
        derivative.with_nodes(NodeRules::by(Transform::NaiveTangents)),
        crytek.with_nodes(NodeRules::AS_APPLIED),
        ShadingSettings { raw_uvs: true, ..mikk },
    ]);
    let per_vertex = ShadingSettings { bitangent: Bitangent::Vertex, ..mikk };
    // The last transform rule is skipped, because with tangents it is the same as the rule before it.
    let transforms = &Transform::ALL[1..Transform::ALL.len() - 1];
    shadings.extend(transforms.iter().map(|&rule| per_vertex.with_nodes(NodeRules::by(rule))));
    shadings.extend(StrengthRule::ALL[1..].iter().map(|&strength| ShadingSettings { strength, ..mikk }));
    shadings.extend(BackFace::ALL[1..].iter().map(|&back_face| ShadingSettings { back_face, ..mikk }));
    shadings
}

#[test]
fn the_gpu_agrees_with_the_cpu_for_every_preset_and_option() {
    let (stored, bare) = (scene(true), scene(false));
    let sixteen = [
        ShadingSettings { frame_bits: FrameBits::Sixteen, ..ShadingSettings::of(TangentSpace::Mikktspace) },
        ShadingSettings { old_indices: true, ..ShadingSettings::of(TangentSpace::Averaged) },
    ];
    let options = every_shading().into_iter().chain(sixteen).map(|shading| (&stored, shading));
    let presets = ENGINES.iter().flat_map(|engine| [(&stored, engine.shading), (&bare, engine.shading)]);
    for (asset, shading) in options.chain(presets) {
        for viewpoint in [Viewpoint::ThreeQuarter, Viewpoint::Back] {
            let errors: Vec<f32> = both_normals(asset, shading, viewpoint)
                .into_iter()
                .map(|(gpu, cpu)| degrees_between(gpu, cpu))
                .collect();
            let (median, most) = (quantile(errors.iter().copied(), 0.5), quantile(errors.iter().copied(), 0.92));
            assert!(
                errors.len() > 1500 && median < 0.08 && most < 0.3,
                "{median}°, {most}° from {viewpoint:?} under {shading:?}"
            );
        }
    }
}

#[test]
fn every_option_changes_the_picture() {
    let asset = scene(true);
    let pictures: Vec<Vec<(Vec3, Vec3)>> = every_shading()
        .into_iter()
        .map(|shading| [Viewpoint::Front, Viewpoint::Back].map(|side| both_normals(&asset, shading, side)).concat())
        .collect();
    for (i, picture) in pictures.iter().enumerate() {
        for (j, other) in pictures[..i].iter().enumerate() {
            let moved = picture.iter().zip(other).filter(|(a, b)| degrees_between(a.0, b.0) > 0.15).count();
            assert!(moved > 10, "shading settings {j} and {i} look the same");
        }
    }
}

fn take(asset: &Arc<Asset>, shadings: &[ShadingSettings], reference: Option<&Pane>, look: &Look) -> Raster {
    let profiles: Vec<crate::shading::engines::EngineProfile> =
        shadings.iter().map(|&shading| shading.into()).collect();
    let panes = crate::render::picture::panes(&CACHE, asset, &profiles, look, &Default::default(), &Default::default())
        .unwrap();
    let camera = crate::render::picture::fit(
        Camera::default().from(Viewpoint::Front),
        asset,
        &Look::default(),
        1,
        false,
        SIZE / 2,
    );
    crate::render::picture::take(
        &CACHE,
        &Frame { panes: &panes, reference, camera: &camera, look, size: SIZE / 2 },
        None,
    )
    .unwrap()
}

#[test]
fn every_view_and_overlay_draws_something_of_its_own() {
    let (asset, shading) = (scene(true), [ShadingSettings::of(TangentSpace::Mikktspace)]);
    let views = View::ALL.iter().map(|&view| Look { view, ..Look::default() });
    let overlays = Overlay::ALL
        .iter()
        .filter(|&&overlay| overlay != Overlay::Problems)
        .map(|&overlay| Look { overlays: [overlay].into(), ..Look::default() });
    let others = [
        Look { map_on: false, ..Look::default() },
        Look { strength: 2.0, ..Look::default() },
        Look { hidden_objects: [1].into(), ..Look::default() },
    ];
    let mut seen: Vec<Raster> = Vec::new();
    for look in views.chain(overlays).chain(others) {
        let picture = take(&asset, &shading, None, &look);
        assert!(!seen.contains(&picture), "{look:?}");
        seen.push(picture);
    }
}

#[test]
fn the_wipe_draws_each_pane_on_its_side() {
    let (asset, shadings) =
        (scene(false), [ShadingSettings::of(TangentSpace::Mikktspace), ShadingSettings::of(TangentSpace::Derivative)]);
    let wipe = take(&asset, &shadings, None, &Look { compare: Compare::Wipe, wipe: 0.25, ..Look::default() });
    let alone = shadings.map(|shading| take(&asset, &[shading], None, &Look::default()));
    assert!((0..256 * 256).all(|pixel| wipe.get(pixel) == alone[usize::from(pixel % 256 >= 64)].get(pixel)));
}

#[test]
fn the_difference_from_a_reference_is_small_only_for_the_bakers_shading_settings() {
    let (model, baker) = (Model::from(shapes::cross_box(false)), ShadingSettings::of(TangentSpace::Mikktspace));
    let asset = Arc::new(model.baked(256, baker));
    let truth = crate::render::picture::truth::with_reference_map(
        &asset,
        model.bake(256, None, Depth::Sixteen, 8).maps.remove(0),
    );
    let (reference, look) = (
        crate::render::picture::truth::pane(&CACHE, &truth, super::PaneKind::ObjectSpace).unwrap(),
        Look { compare: Compare::Difference, difference_degrees: 5.0, ..Look::default() },
    );
    let hot = |shading: ShadingSettings| {
        let picture = take(&asset, &[shading], Some(&reference), &look);
        let figure = crate::render::picture::Figures::of(&[CACHE.pane(&asset, shading)], 0, Some(&reference))
            .difference
            .unwrap();
        ((0..256 * 256).filter(|&pixel| picture.get(pixel).x > 0.8).count(), figure)
    };
    let (right, wrong) = (hot(baker), hot(ShadingSettings::of(TangentSpace::Derivative)));
    assert!(right.0 < 300 && wrong.0 > 10_000 && right.1 < 0.3 && wrong.1 > 3.0, "{right:?} {wrong:?}");
}

#[test]
fn single_sided_and_masked_materials_are_cut_away() {
    let covered = |change: &dyn Fn(&mut crate::model::asset::Material)| {
        let mut asset =
            Model::from(shapes::saddle().placed(DAffine3::from_rotation_y(3.1))).baked(16, ShadingSettings::default());
        change(&mut asset.materials[0]);
        let picture = take(
            &Arc::new(asset),
            &[ShadingSettings::default()],
            None,
            &Look { background: [Vec4::ZERO; 2], ..Look::default() },
        );
        (0..256 * 256).filter(|&pixel| picture.get(pixel).w > 0.0).count()
    };
    assert!(covered(&|_| {}) > 20_000);
    assert_eq!(covered(&|material| material.sides = crate::model::asset::Sides::Front), 0);
    assert_eq!(covered(&|material| (material.color.w, material.alpha_cutoff) = (0.3, Some(0.5))), 0);
}

#[test]
fn a_map_beyond_the_gpus_limit_is_drawn_reduced() {
    let wide = UVec2::new(CACHE.gpu.largest_texture() + 2, 4);
    let map = Raster::from_bands(wide, 3, Depth::Eight, 1, |_, texels| {
        texels.fill(crate::model::normal_map::color_of(Vec3::new(0.6, 0.0, 0.8), 1.0))
    });
    let picture = take(
        &Arc::new(crate::testing::asset_of(Model::from(shapes::saddle()).mesh(), map)),
        &[ShadingSettings::default()],
        None,
        &Look { view: View::Map, ..Look::default() },
    );
    assert!(picture.get(128 * 256 + 128).abs_diff_eq(Vec4::new(0.8, 0.5, 0.9, 1.0), 0.01));
}

#[test]
fn a_lost_device_says_what_to_do() {
    let gpu = Gpu::headless().unwrap();
    gpu.device.destroy();
    let _ = gpu.device.poll(wgpu::PollType::wait_indefinitely());
    assert!(gpu.status().unwrap_err().to_string().contains("update the driver"));
}

#[test]
fn problem_areas_are_drawn_from_a_diagnosis() {
    let half_flipped = crate::testing::meshes::flipped(&Model::from(shapes::shield(true)).mesh(), 1.0, |p| p.x < 0.0);
    let asset = crate::testing::asset_of(half_flipped, crate::testing::maps::tiling(16));
    let marked = crate::testing::diagnosis(&asset, ShadingSettings::default()).marked(None);
    let marks = marks::of_problems(
        &asset,
        &crate::shading::decode::Surface::new(&asset.geometry, ShadingSettings::default()),
        &marked,
    );
    let is_left = |face: usize| asset.mesh().corners(face).all(|corner| asset.mesh().position(corner).x <= 0.0);
    assert!(marks.tints.len() == 36 && marks.tints.iter().all(|(face, _)| is_left(*face)));
}

#[test]
fn a_device_that_is_short_of_memory_reduces_maps_and_refuses_meshes() {
    let small = |most_bytes: u64| {
        let mut gpu = CACHE.gpu.clone();
        gpu.most_bytes = most_bytes;
        GpuCache::new(gpu)
    };
    let (asset, progress) =
        (Arc::new(Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default())), Default::default());
    let cache = small(100_000);
    assert!(cache.compressed_pane(&asset, Default::default(), &progress).is_ok());
    assert!(cache.gpu.take_reduction().unwrap().contains("128 px"));
    let refusal = small(100).compressed_pane(&asset, Default::default(), &progress).err().unwrap().to_string();
    assert!(
        refusal.contains("drawing it needs about 1 MB of graphics memory") && CACHE.gpu.status().is_ok(),
        "{refusal}"
    );
}

#[test]
fn textures_share_the_budget_equally() {
    let mut asset = Arc::unwrap_or_clone(scene(false));
    asset.maps = Vec::from_iter(
        (0..4).map(|_| crate::model::normal_map::NormalMap::in_memory("", crate::testing::maps::tiling(256))),
    );
    for (budget, reduced_to) in [(3 << 20, None), (2 << 20, Some("128 px"))] {
        let mut gpu = Gpu::headless().unwrap();
        gpu.texture_budget = budget;
        let cache = GpuCache::new(gpu);
        cache.pane(&Arc::new(asset.clone()), ShadingSettings::default());
        let note = cache.gpu.take_reduction();
        assert!(
            note.is_some() == reduced_to.is_some() && note.unwrap_or_default().contains(reduced_to.unwrap_or_default())
        );
    }
}

#[test]
fn an_overlay_that_is_not_drawn_whole_says_so() {
    let asset = Arc::new(Model::from(shapes::ball(40, false, 1)).baked(64, ShadingSettings::default()));
    let title = |cache: &GpuCache| {
        let mut pane = CACHE.pane(&asset, ShadingSettings::of(TangentSpace::Derivative));
        cache.add_overlay(&mut pane, Overlay::Angles);
        pane.legend(Overlay::Angles).unwrap().title.clone()
    };
    let mut small = CACHE.gpu.clone();
    small.most_bytes = 100;
    assert!(title(&CACHE).ends_with("(only 14% drawn)"), "{}", title(&CACHE));
    assert!(title(&GpuCache::new(small)).contains("too large for the graphics device"));
}

#[test]
fn maps_that_are_handed_over_draw_the_same_and_leave_memory() {
    let mut asset = Arc::unwrap_or_clone(scene(false));
    asset.maps.push(asset.maps[0].with_green_inverted());
    asset.materials[1].map = Some(1);
    let rasters = Vec::from_iter(asset.maps.iter().map(|map| Arc::downgrade(&map.raster)));
    let (asset, look) = (Arc::new(asset), Look { view: View::Normal, compare: Compare::Side, ..Look::default() });
    let camera = crate::render::picture::fit(Camera::default(), &asset, &look, 2, false, SIZE);
    let picture = |cache: &Arc<GpuCache>, panes: &[Pane]| {
        let frame = Frame { panes, reference: None, camera: &camera, look: &look, size: SIZE };
        crate::render::picture::take(cache, &frame, None).unwrap()
    };
    let shadings = [TangentSpace::Mikktspace, TangentSpace::Derivative].map(ShadingSettings::of);
    let usual = picture(&CACHE, &shadings.map(|shading| CACHE.pane(&asset, shading)));

    let cache = GpuCache::for_one_picture(CACHE.gpu.clone());
    let mut panes = shadings.map(|shading| cache.pane(&asset, shading));
    assert!(picture(&cache, &panes) != usual);
    drop(asset);
    cache.hand_over_maps(&mut panes.each_mut());
    assert!(picture(&cache, &panes) == usual);
    assert!(rasters.iter().all(|raster| raster.strong_count() == 0));
}
