use glam::{Vec2, Vec3};

use super::sheets::sheets_of;
use super::*;
use crate::diagnosis::prepare::edges::{SeamFigures, seams_of};
use crate::diagnosis::surface::points::{Areas, Difference, shading_normals};
use crate::model::mesh::Mesh;
use crate::model::normal_map::NormalMap;
use crate::model::raster::Depth;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::Engine;
use crate::shading::geometry::Geometry;
use crate::shading::settings::TangentSpace;
use crate::support::math::{degrees_between, quantile};
use crate::testing::high_poly::{Cage, STUDS, rock, studded_box, two_rocks};
use crate::testing::problems;

fn baked(asset: &Asset, shading: ShadingSettings, size: u32) -> Asset {
    let options = BakeOptions { size, storage: Storage { depth: Depth::Sixteen, dither: false }, ..Default::default() };
    let (raster, remarks) = Baker::of_sheets(asset, shading).unwrap().0.bake(0, options, &Progress::default()).unwrap();
    assert_eq!(remarks, [""; 0]);
    asset.with_maps(vec![NormalMap::in_memory("bake.png", raster)])
}

#[test]
fn a_bake_for_any_shading_settings_shades_as_a_good_cage_bake_does() {
    let good = Cage::of(0.2).bake(&rock());
    let points = Areas::over(&good).points(&good);
    let wanted = shading_normals(&good, &Surface::standard(&good.geometry), &points);
    let unreal = Engine::named("unreal").unwrap().shading;
    for shading in [TangentSpace::Mikktspace, TangentSpace::Derivative, TangentSpace::Averaged]
        .map(ShadingSettings::of)
        .into_iter()
        .chain([unreal])
    {
        let rebaked = baked(&good, shading, 256);
        let off = Difference::between(
            &shading_normals(&rebaked, &Surface::new(&rebaked.geometry, shading), &points),
            &wanted,
        );
        assert!(quantile(off.0, 0.5) < 0.4, "{shading:?}");
        assert_eq!(problems(&rebaked, shading), []);
    }
}

#[test]
fn floaters_do_not_tilt_and_smooth_edges_close() {
    let asset = baked(&studded_box(false), ShadingSettings::default(), 1024);
    let (surface, stage) = (Surface::standard(&asset.geometry), asset.geometry.stage());
    let points = Areas::over(&asset).points(&asset);
    let mut on_studs = 0;
    for (point, normal) in points.iter().zip(shading_normals(&asset, &surface, &points)) {
        let position = stage.world_from_stage(point.position(&asset)).as_vec3();
        let from_stud = (position - STUDS[0]).truncate() / 0.2;
        if position.z > 0.71 && from_stud.length() < 0.8 {
            let of_ellipsoid = (from_stud / 0.2).extend((1.0 - from_stud.length_squared()).sqrt() / 0.1);
            assert!(degrees_between(normal, of_ellipsoid) < 2.5, "{position}");
            on_studs += 1;
        }
    }
    assert!(on_studs > 20);
    assert!(SeamFigures::estimated(&asset, &surface, &seams_of(&asset, None)).all.mean < 6.0);
}

#[test]
fn rays_from_both_sides_of_a_hard_edge_meet() {
    let asset = studded_box(true);
    let (tracer, mesh) = (Baker::new(&asset, ShadingSettings::default()).unwrap().tracer, asset.mesh());
    let surface = Surface::standard(&asset.geometry);
    let hard = Vec::from_iter(asset.geometry.topology().seams.iter().copied().filter(|edge| edge.breaks.normal));
    assert_eq!((hard.len(), mesh.triangle_count()), (12, 12));
    for edge in hard {
        let [a, b] = edge.sides.map(|side| {
            let (triangle, [start, end]) = surface.edge_in_triangle(side);
            tracer.trace(&tracer.facet(triangle), [start.lerp(end, 0.3)].into_iter())[0].unwrap().top.normal
        });
        assert!(degrees_between(a, b) < 0.1);
    }
}

/// Returns two rocks. The UVs of the second are moved onto those of the first, and then by `offset`.
fn stacked(offset: Vec2) -> Asset {
    let asset = two_rocks(3.0, [["a", "a"], ["b", "b"]]);
    let (mut mesh, second) = (asset.mesh().clone(), asset.mesh().objects[1].vertices.clone());
    mesh.uvs[second].iter_mut().for_each(|uv| *uv += offset - 0.5);
    asset.with_geometry(Geometry::new(mesh))
}

#[test]
fn each_material_and_tile_gets_a_map_but_copies_do_not() {
    let tiles = |asset: &Asset| Vec::from_iter(sheets_of(asset).0.into_iter().map(|sheet| sheet.tile));
    assert_eq!(tiles(&stacked(Vec2::ZERO)), [None]);
    assert_eq!(tiles(&stacked(Vec2::X)), [None]);
    assert_eq!(tiles(&stacked(Vec2::new(1.25, 1.0))), [Some(1001), Some(1012)]);
    assert_eq!(problems(&baked(&stacked(Vec2::X), ShadingSettings::default(), 256), ShadingSettings::default()), []);

    let mut asset = stacked(Vec2::ZERO);
    let face_materials = (0..asset.mesh().face_count()).map(|face| asset.mesh().object_of_face(face) as u32).collect();
    asset.geometry = Geometry::new(Mesh { face_materials, ..asset.mesh().clone() });
    asset.materials.push(crate::model::asset::Material::named("second"));
    let (baker, sheets) = Baker::of_sheets(&asset, ShadingSettings::default()).unwrap();
    assert_eq!(Vec::from_iter(sheets.iter().map(|sheet| sheet.material.as_str())), ["surface", "second"]);
    let (second, _) = baker.bake(1, BakeOptions { size: 64, ..Default::default() }, &Progress::default()).unwrap();
    assert!((0..64 * 64).any(|texel| degrees_between(second.get(texel).truncate() * 2.0 - 1.0, Vec3::Z) > 10.0));
}
