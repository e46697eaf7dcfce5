//! The Material view, the UV view, and the views of a place.

use glam::{DAffine3, DVec3, UVec2, Vec2, Vec3, Vec4};

use super::*;
use crate::diagnosis::Place;
use crate::diagnosis::surface::marking::Spot;
use crate::model::asset::{Layer, Material, Property, Role, Sides};
use crate::render::picture::camera_setup::{CameraSetup, Framing};
use crate::support::math::linear_from_srgb;
use crate::testing::maps::{embedded, painted};
use crate::testing::{asset_of, meshes};

const SIDE: usize = 96;

fn with_material(mesh: Mesh, change: impl FnOnce(&mut Material)) -> Arc<Asset> {
    let mut asset = asset_of(mesh, painted(4, |_| Vec4::ONE));
    asset.materials[0] = Material { color: Vec4::ONE, sides: Sides::Front, ..Material::named("paint") };
    change(&mut asset.materials[0]);
    asset.into()
}

/// Returns a uniform white environment at half brightness, where tone mapping only subtracts 0.04.
fn furnace() -> Look {
    Look { view: View::Material, environment: Environment::BuiltIn(Sky::White), exposure: -1.0, ..Look::default() }
}

fn seen_from(asset: &Arc<Asset>, look: &Look, camera: &Camera) -> Vec<Vec4> {
    let panes = crate::render::picture::panes(
        &CACHE,
        asset,
        &[Default::default()],
        look,
        &Default::default(),
        &Default::default(),
    )
    .unwrap();
    let mut renderer = Renderer::new(CACHE.clone());
    renderer.draw(&Frame { panes: &panes, reference: None, camera, look, size: UVec2::splat(SIDE as u32) });
    renderer.read_layer()
}

fn seen(asset: &Arc<Asset>, look: &Look) -> Vec<Vec4> {
    seen_from(
        asset,
        look,
        &crate::render::picture::fit(Camera::default().from(Viewpoint::Front), asset, look, 1, false, UVec2::ONE),
    )
}

/// Returns the fraction of the incoming light that a pixel reflects under [`furnace`].
fn reflected(pixel: Vec4) -> Vec3 {
    2.0 * (pixel.truncate().map(linear_from_srgb) + 0.04)
}

/// The pixels in the middles of the left and the right half.
fn halves(pixels: &[Vec4]) -> [Vec4; 2] {
    [1, 3].map(|quarter| pixels[SIDE * SIDE / 2 + quarter * SIDE / 4])
}

fn two_tone(left: Vec4, right: Vec4) -> crate::model::asset::Source {
    embedded(&Raster::from_bands(UVec2::splat(16), 4, Depth::Eight, 1, |_, row| {
        row[..8].fill(left);
        row[8..].fill(right);
    }))
}

fn wall() -> Mesh {
    meshes::wall(1, |_, at| at)
}

#[test]
fn a_white_ball_vanishes_in_a_white_furnace() {
    let ball = Model::from(shapes::pebble(8, 1)).mesh();
    for (roughness, metalness) in
        [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().flat_map(|roughness| [(roughness, 0.0), (roughness, 1.0)])
    {
        let asset =
            with_material(ball.clone(), |material| (material.roughness, material.metalness) = (roughness, metalness));
        let errors: Vec<f32> = seen(&asset, &furnace())
            .into_iter()
            .filter(|pixel| pixel.w == 1.0)
            .map(|pixel| (reflected(pixel) - 1.0).abs().max_element())
            .collect();
        let worst = errors.iter().copied().fold(0.0, f32::max);
        assert!(errors.len() > 2000 && worst < 0.01, "roughness {roughness}, metalness {metalness}: {worst}");
    }
    let grey = with_material(wall(), |material| material.color = Vec3::splat(0.5).extend(1.0));
    assert!((0.5..0.54).contains(&reflected(halves(&seen(&grey, &furnace()))[0]).x));
}

#[test]
fn each_texture_has_its_effect() {
    let with = |role: Role, left: Vec4, right: Vec4, look: &Look| {
        let paint =
            |material: &mut Material| role.layers(two_tone(left, right)).for_each(|layer| material.set_texture(layer));
        halves(&seen(&with_material(wall(), paint), look))
    };
    let (half, black) = (Vec3::splat(0.5).extend(1.0), Vec4::W);
    let [open, occluded] = with(Role::Orm, Vec4::ONE, Vec4::new(0.5, 1.0, 1.0, 1.0), &furnace()).map(reflected);
    assert!((open.x - 1.0).abs() < 0.01 && (occluded.x - 0.5).abs() < 0.01, "{open} {occluded}");
    let [dark, glowing] = with(Role::Emission, black, half, &furnace()).map(reflected);
    assert!((glowing.x - dark.x - linear_from_srgb(0.5)).abs() < 0.01, "{dark} {glowing}");
    let [solid, faint] = with(Role::Opacity, Vec4::ONE, half, &furnace());
    assert!(solid.w == 1.0 && (faint.w - 0.5).abs() < 0.01, "{solid} {faint}");

    let studio = Look { view: View::Material, light: Vec3::Z, exposure: -2.0, ..Look::default() };
    let [rough, smooth] = with(Role::Roughness, Vec4::ONE, half * 0.4, &studio);
    assert!(
        smooth.x > rough.x + 0.1 && with(Role::Gloss, black, Vec4::splat(0.8), &studio)[0] == rough,
        "{rough} {smooth}"
    );
    assert_ne!(with(Role::Metalness, black, Vec4::ONE, &studio)[1], with(Role::Metalness, black, black, &studio)[1]);
}

#[test]
fn a_texture_follows_its_own_transform() {
    let mut layer = Layer::new(Property::Occlusion, two_tone(Vec4::ONE, Vec4::splat(0.5)), 0);
    layer.mapping.transform = glam::Affine2::from_translation(Vec2::new(0.5, 0.0));
    let [left, right] = halves(&seen(&with_material(wall(), |material| material.set_texture(layer)), &furnace()));
    assert!(left.x < right.x - 0.1, "{left} {right}");
}

#[test]
fn a_panorama_turns_so_that_its_sun_stands_where_the_light_does() {
    let folder = tempfile::tempdir().unwrap();
    let sun =
        |x: u32, y: u32| image::Rgb([if (10..14).contains(&x) && (14..18).contains(&y) { 200.0_f32 } else { 0.05 }; 3]);
    for name in ["sun.hdr", "sun.exr"] {
        let path = folder.path().join(name);
        image::Rgb32FImage::from_fn(64, 32, sun).save(&path).unwrap();
        assert!(crate::formats::image::is_panorama(&path), "{name}");
        let (ball, environment) =
            (with_material(Model::from(shapes::pebble(8, 1)).mesh(), |_| {}), Environment::read(&path).unwrap());
        for (light, lit) in [(Vec3::NEG_X, 0), (Vec3::X, 1)] {
            let sides = halves(&seen(&ball, &Look { light, environment: environment.clone(), ..furnace() }));
            assert!(sides[lit].x > sides[1 - lit].x + 0.3, "{name}: {sides:?}");
        }
    }
}

#[test]
fn the_uv_view_wraps_islands_onto_the_map_and_shows_other_textures() {
    let sheet = |offset: Vec2, texture: Option<Property>, show_islands: bool| {
        let mesh = meshes::wall(1, |_, at| at * 0.5 + 0.125 + offset);
        let asset = with_material(mesh, |material| {
            material.set_texture(Layer::new(Property::Roughness, two_tone(Vec4::W, Vec4::ONE), 1))
        });
        let look = Look { view: View::Material, ..Look::default() };
        let uv = UvLook {
            material: 0,
            texture,
            centre: Vec2::splat(0.5),
            zoom: Vec2::splat(80.0),
            channel: UvChannel::All,
            show_invalid: false,
            show_islands,
        };
        let mut renderer = Renderer::new(CACHE.clone());
        renderer.draw_uv(
            &crate::render::picture::panes(
                &CACHE,
                &asset,
                &[Default::default()],
                &look,
                &Default::default(),
                &Default::default(),
            )
            .unwrap()[0],
            &look,
            &uv,
            UVec2::splat(SIDE as u32),
        );
        renderer.read_layer()
    };
    let at_home = sheet(Vec2::ZERO, None, true);
    assert!(at_home == sheet(Vec2::new(2.0, -1.0), None, true) && at_home != sheet(Vec2::ZERO, None, false));
    assert_eq!(halves(&sheet(Vec2::ZERO, Some(Property::Roughness), false)).map(|pixel| pixel.x.round()), [0.0, 1.0]);
}

#[test]
fn a_seam_is_framed_whole_under_the_light_that_makes_its_step_visible() {
    let asset =
        Arc::new(Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default().with_green(Green::Down)));
    let inspector = crate::inspect::Inspector::new(&asset, ShadingSettings::default());
    let inspection = inspector.inspect(inspector.list(&Default::default()).unwrap()[0].query, |_| true);
    let (spot, surface) = (inspection.spot(), inspector.surface);
    let setup = CameraSetup::of(&asset, &surface, &spot, Framing::Whole, Camera::default(), &Look::default());
    let mut ends = spot.marking.lines.iter().filter(|line| line.face == spot.place.face).flat_map(|line| line.points);
    assert!(
        ends.all(|end| setup.camera.project(end, 1.0).unwrap().abs().max_element() < 1.0)
            && setup.camera.clearance.is_none()
    );

    let point = inspection.stretch.point(&surface, inspection.stretch.focus);
    let [a, b] = crate::diagnosis::surface::seam_angle::normals_at(&asset, &surface, &point.sides, point.t);
    let step = crate::support::math::flatten(a - b, spot.place.normal);
    assert!((setup.camera.stage_from_view() * setup.light).dot(step).abs() > 0.7 * step.length());

    // The overlay's line is not drawn over the focused place.
    let plain = Look { light: setup.light, ..Look::default() };
    let marked = Look { overlays: [Overlay::Angles].into(), ..plain.clone() };
    let camera = Camera { target: spot.place.position, ..setup.camera };
    let middle = |look: &Look| seen_from(&asset, look, &camera)[SIDE * SIDE / 2 + SIDE / 2];
    assert!(
        middle(&marked) != middle(&plain) && middle(&Look { focus: Some(setup.focus), ..marked }) == middle(&plain)
    );
}

#[test]
fn what_buries_a_place_is_cut_away() {
    let ball = |scale: f64| shapes::pebble(4, 1).placed(DAffine3::from_scale(DVec3::splat(scale)));
    let asset = with_material(Model(vec![ball(0.8), ball(1.0)]).mesh(), |_| {});
    let (spot, surface) = (
        Spot { place: Place::of_face(&asset.geometry, 5), marking: Arc::default() },
        CACHE.pane(&asset, ShadingSettings::default()).surface,
    );
    let CameraSetup { camera, .. } =
        CameraSetup::of(&asset, &surface, &spot, Framing::Whole, Camera::default(), &Look::default());
    let face_in_the_middle =
        |camera: Camera| asset.geometry.bvh().cast(asset.mesh(), camera.ray(Vec2::ZERO, 1.0), |_| true).unwrap().face;
    assert!(face_in_the_middle(camera) == 5 && face_in_the_middle(Camera { clearance: None, ..camera }) != 5);
    let middle = |look: &Look| seen_from(&asset, look, &camera)[SIDE * SIDE / 2 + SIDE / 2];
    assert_eq!(middle(&Look::default()), middle(&Look { hidden_objects: [1].into(), ..Look::default() }));
}
