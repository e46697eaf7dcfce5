use glam::{DAffine3, DVec3, Vec2, Vec4};

use super::*;
use crate::model::asset::Property;
use crate::model::raster::Depth;
use crate::shading::geometry::Geometry;
use crate::shading::settings::Green;
use crate::testing::maps::{embedded, painted, tiling};
use crate::testing::meshes::{head_and_body, wall};
use crate::testing::{Model, asset_of, shapes};

const FLAT: Vec4 = Vec4::new(0.5, 0.5, 1.0, 1.0);

fn inspector(asset: Asset) -> Inspector {
    Inspector::new(&asset.into(), ShadingSettings::default())
}

fn at(asset: Asset, point: [f64; 3]) -> Inspection {
    let inspector = inspector(asset);
    inspector.inspect(Query::typed(&inspector.asset, point.into()), |_| true)
}

fn worst(asset: Asset) -> Inspection {
    let inspector = inspector(asset);
    inspector.inspect(inspector.list(&Default::default()).unwrap()[0].query, |_| true)
}

/// Two squares that meet at x = 1, on islands with room between them.
fn two_islands() -> Asset {
    asset_of(wall(2, |piece, at| at * 0.3 + Vec2::new(0.1 + 0.5 * piece as f32, 0.3)), painted(256, |_| FLAT))
}

fn with_color(asset: &Asset, color: impl Fn(Vec2) -> f32 + Sync) -> Asset {
    let image = embedded(&painted(256, |uv| Vec4::splat(color(uv)).with_w(1.0)));
    asset.with_users_changed(0, |material| material.color_image = Some(image.clone()))
}

fn bumpy_ball() -> Model {
    Model::from(shapes::ball(3, false, 1).bumpy(6.0, 0.25, 1))
}

#[test]
fn each_layer_is_named_where_it_alone_jumps() {
    let cause = |inspection: Inspection| (inspection.verdict.cause, inspection.verdict.visibility);
    let visible = |cause: Cause| (cause, Visibility::Visible);
    let middle = [1.0, 0.5, 0.0];
    assert_eq!(cause(at(two_islands(), middle)), (Cause::None, Visibility::None));
    assert_eq!(cause(at(with_color(&two_islands(), |uv| 0.3 + 0.4 * uv.x.round()), middle)), visible(Cause::BaseColor));
    assert_eq!(
        cause(worst(bumpy_ball().baked(512, ShadingSettings::default().with_green(Green::Down)))),
        visible(Cause::NormalMap)
    );
    assert_eq!(cause(worst(asset_of(head_and_body(false), painted(64, |_| FLAT)))), visible(Cause::VertexNormals));
    assert_eq!(
        worst(bumpy_ball().bake(512, Some(ShadingSettings::default()), Depth::Eight, 16)).verdict.cause,
        Cause::None
    );

    let rough = embedded(&painted(256, |uv| Vec4::splat(uv.x.round())));
    let layer = crate::model::asset::Layer::new(Property::Roughness, rough, 0);
    let inspection = at(two_islands().with_users_changed(0, |material| material.set_texture(layer.clone())), middle);
    assert!(inspection.verdict.cause == Cause::OtherTexture && inspection.sentence.contains("roughness jumps by 100%"));
}

#[test]
fn a_background_is_blamed_on_padding_at_the_border_and_on_mips_further_out() {
    let with_margin = |margin: f32| {
        let is_inside = move |uv: Vec2| (uv.x - 0.5).abs() > 0.1 - margin / 256.0;
        let map = painted(256, move |uv| if is_inside(uv) { FLAT } else { Vec4::W });
        at(crate::testing::maps::with_map(&two_islands(), map), [1.0, 0.5, 0.0]).verdict.cause
    };
    assert_eq!([0.0, 2.0, 20.0].map(with_margin), [Cause::Padding, Cause::Mips, Cause::None]);
    let bare = with_color(&two_islands(), |uv| f32::from((uv.x - 0.5).abs() > 0.1));
    let verdict = at(bare, [1.0, 0.5, 0.0]).verdict;
    assert_eq!((verdict.cause, verdict.layer), (Cause::Padding, Layer::Texture(Property::Color)));
}

#[test]
fn borders_that_nearly_meet_are_a_gap_of_their_width() {
    let mut mesh = two_islands().mesh().clone();
    mesh.objects[1].world_from_object = DAffine3::from_translation(DVec3::X * 1.004);
    let inspection = at(two_islands().with_geometry(Geometry::new(mesh)), [1.0, 0.5, 0.0]);
    assert!(
        inspection.verdict.cause == Cause::Gap && inspection.sentence.contains("0.004 units"),
        "{}",
        inspection.sentence
    );
}

#[test]
fn the_list_holds_every_seam_edge_once_and_agrees_with_a_click() {
    let inspector = inspector(bumpy_ball().baked(256, ShadingSettings::default().with_green(Green::Down)));
    let listed = inspector.list(&Default::default()).unwrap();
    let edges: usize = listed.iter().map(|row| inspector.seams.all[row.seam].edges.len()).sum();
    assert_eq!(edges, inspector.asset.geometry.topology().seams.len());
    for row in listed {
        let inspection = inspector.inspect(row.query, |_| true);
        assert!(
            inspection.seam == Some(row.seam) && (inspection.verdict.size - row.verdict.unwrap().size).abs() < 0.01
        );
        assert!(inspector.seams.all[row.seam].edges.is_sorted_by(|a, b| a.ends[1] == b.ends[0]));
    }
}

#[test]
fn intended_hard_edges_are_listed_last_and_named() {
    let inspector = inspector(Model::from(shapes::drum(8, false)).baked(256, ShadingSettings::default()));
    let listed = inspector.list(&Default::default()).unwrap();
    assert!(listed[0].verdict.is_some() && listed.is_sorted_by_key(|row| row.kind == LineKind::INTENDED));
    assert_eq!(inspector.inspect(listed.last().unwrap().query, |_| true).verdict.cause, Cause::HardEdge);
}

#[test]
fn the_strip_lays_side_a_over_side_b() {
    let inspection = at(with_color(&two_islands(), |uv| 0.2 + 0.6 * uv.x.round()), [1.0, 0.5, 0.0]);
    let strip = inspection.strip(Layer::Texture(Property::Color), 0, [8, 4]);
    let [a, b] = inspection.jumps.textures[0].step.sides;
    assert!(strip.colors[..16].iter().all(|color| color.abs_diff_eq(a, 0.01)));
    assert!(strip.colors[16..].iter().all(|color| color.abs_diff_eq(b, 0.01)));
    assert!(strip.jumps.iter().all(|jump| (jump - inspection.verdict.size).abs() < 0.01) && a.distance(b) > 0.5);
}

#[test]
fn each_tangent_space_has_the_jump_that_its_own_pane_would_show() {
    let asset = Arc::new(bumpy_ball().baked(256, ShadingSettings::default()));
    let inspect_in = |tangent_space: TangentSpace, query: Query| {
        Inspector::new(&asset, ShadingSettings::of(tangent_space)).inspect(query, |_| true)
    };
    let query =
        Inspector::new(&asset, ShadingSettings::of(TangentSpace::Crytek)).list(&Default::default()).unwrap()[0].query;
    let jumps = inspect_in(TangentSpace::Mikktspace, query).tangent_spaces;
    assert!(jumps.len() == 5 && jumps[3].1 > 2.0 * jumps[0].1, "{jumps:?}");
    assert!(
        jumps.iter().all(|&(tangent_space, degrees)| degrees == inspect_in(tangent_space, query).jumps.shading_normal)
    );
}

#[test]
fn a_bevel_does_not_hide_a_wrong_green() {
    let crate_for =
        |green: Green| Model::from(shapes::cross_box(false)).baked(256, ShadingSettings::default().with_green(green));
    let [right, wrong] = [Green::Up, Green::Down].map(|green| worst(crate_for(green)).verdict);
    assert_eq!(
        (right.visibility, wrong.visibility, wrong.cause),
        (Visibility::None, Visibility::Visible, Cause::NormalMap)
    );
}

#[test]
fn hard_edges_that_a_wrong_green_leaves_open_are_blamed_on_the_map() {
    let demo = crate::open::Document::open(crate::open::examples::DEMO.request(), None, &Default::default()).unwrap();
    let listed = Inspector::new(&demo.asset, ShadingSettings::default().with_green(Green::Down))
        .list(&Default::default())
        .unwrap();
    let causes = Vec::from_iter(listed.iter().filter_map(|row| Some(row.verdict?.cause)));
    assert!(causes.contains(&Cause::NormalMap) && !causes.contains(&Cause::VertexNormals), "{causes:?}");
}

#[test]
fn a_line_that_is_no_seam_is_explained() {
    let says = |asset: Asset, point: [f64; 3], words: &str| {
        let inspection = at(asset, point);
        assert!(!inspection.is_on_the_edge && inspection.sentence.contains(words), "{}", inspection.sentence);
    };
    let stripe = with_color(&two_islands(), |uv| f32::from((uv.x - 0.16).abs() > 0.005));
    says(stripe.clone(), [0.2, 0.6, 0.0], "drawn in the base colour");
    says(stripe, [0.7, 0.2, 0.0], "Nothing here");
    says(asset_of(wall(1, |_, at| at * 4.0), tiling(64)), [0.3, 0.6, 0.0], "drawn in the normal map");
    says(two_islands(), [0.0, 0.5, 0.0], "The mesh ends here");
    let smooth_box = asset_of(Model::from(shapes::drum(8, false)).mesh(), painted(8, |_| FLAT));
    let mut mesh = two_islands().mesh().clone();
    mesh.normals[1] = glam::Vec3::new(0.6, -0.6, 1.0).normalize();
    says(smooth_box.with_geometry(Geometry::new(mesh)), [0.5, 0.5, 0.0], "the shading bends");
}
