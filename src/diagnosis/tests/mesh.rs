//! Faults of the mesh itself: faces that point the wrong way, and normals that break.

use glam::{DAffine3, DVec3, Vec3};

use super::{assert_fixed, sole_problem};
use crate::diagnosis::{Code, Severity};
use crate::model::asset::{Material, Sides};
use crate::model::mesh::Mesh;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::testing::meshes::{flipped, head_and_body, with_mesh};
use crate::testing::{Model, asset_of, diagnosis, maps, problems, shapes};

fn bare(mesh: Mesh) -> Asset {
    Asset { materials: vec![Material::named("plain")], maps: Vec::new(), ..asset_of(mesh, maps::tiling(8)) }
}

fn rock() -> Asset {
    Model::from(shapes::ball(3, false, 1).bumpy(7.0, 0.12, 2)).baked(256, ShadingSettings::default())
}

#[test]
fn faces_and_normals_that_point_the_wrong_way_are_turned_back() {
    let clean = rock();
    let with_normals = |change: fn(Vec3) -> Vec3| {
        with_mesh(&clean, |mesh| Mesh { normals: mesh.normals.iter().copied().map(change).collect(), ..mesh.clone() })
    };
    let faults = [
        ("Flipped faces", with_mesh(&clean, |mesh| flipped(mesh, -1.0, |p| p.x > 0.6))),
        ("Flipped faces", with_mesh(&clean, |mesh| flipped(mesh, 1.0, |p| p.x > 0.6))),
        ("Flipped faces", with_mesh(&clean, |mesh| flipped(mesh, -1.0, |p| p.x > 0.0))),
        ("Normals point inward", with_normals(|n| -n)),
        ("Normals are rotated", with_normals(|n| Vec3::new(n.x, n.z, -n.y))),
    ];
    for (title, asset) in faults {
        assert_eq!(sole_problem(&asset, Code::FlippedFaces).title, title);
        assert_fixed(&asset, &clean);
        assert_eq!(problems(&bare(asset.mesh().clone()), ShadingSettings::default()), [Code::FlippedFaces], "{title}");
    }
}

#[test]
fn only_the_flipped_faces_are_marked() {
    let asset = with_mesh(&rock(), |mesh| flipped(mesh, 1.0, |p| p.x > 0.6));
    let finding = sole_problem(&asset, Code::FlippedFaces);
    assert_eq!(finding.severity, Severity::Error);
    let is_on_that_side =
        |face: &usize| asset.mesh().corners(*face).any(|corner| asset.mesh().position(corner).x > 0.6);
    assert!(finding.marking.faces.len() > 8 && finding.marking.faces.iter().all(is_on_that_side));
    assert!(finding.places[0].normal.x > 0.0, "it is looked at from outside");
}

#[test]
fn polygons_keep_their_triangles_when_they_are_turned() {
    let pentagon: Vec<Vec3> = (0..5).map(|k| glam::Vec2::from_angle(k as f32 * 1.2).extend(0.0)).collect();
    let piece = crate::model::mesh::Piece {
        positions: pentagon,
        indices: (0..5).collect(),
        face_sizes: vec![5],
        ngon_cuts: vec![[0, 1, 2], [2, 3, 4], [0, 2, 4]],
        ..Default::default()
    };
    let mesh = Model::from(crate::testing::Part { piece, ..shapes::saddle() }).mesh();
    let turned = flipped(&mesh, -1.0, |_| true);
    let area = |mesh: &Mesh, triangle: usize| {
        crate::support::math::area_vector(mesh.ngon_cuts[triangle].map(|corner| mesh.position(corner as usize)))
    };
    assert!((0..3).all(|triangle| area(&turned, triangle).abs_diff_eq(-area(&mesh, triangle), 1e-6)));
}

#[test]
fn rooms_mirrored_nodes_and_leaves_are_not_flipped() {
    let placed = |scale: [f64; 3]| shapes::ball(3, false, 1).placed(DAffine3::from_scale(DVec3::from(scale)));
    let room = Model(vec![placed([1.0; 3]), placed([0.3; 3])]).mesh();
    let is_wall = room.objects[0].faces.clone();
    let turned: Vec<bool> = (0..room.face_count()).map(|face| is_wall.contains(&face)).collect();
    let normals =
        (0..room.indices.len()).map(|c| if turned[room.face_of(c)] { -room.normal(c) } else { room.normal(c) });
    let mut leaves = bare(flipped(&Model::from(shapes::saddle()).mesh(), 1.0, |_| false));
    leaves = with_mesh(&leaves, |mesh| Mesh { normals: vec![Vec3::Y; mesh.normals.len()], ..mesh.clone() });
    (leaves.materials[0].alpha_cutoff, leaves.materials[0].sides) = (Some(0.5), Sides::Both);

    for asset in [
        bare(room.with_faces_turned(normals.collect(), &turned)),
        bare(Model::from(placed([-1.0, 1.0, 1.0])).mesh()),
        leaves,
    ] {
        assert!(
            diagnosis(&asset, ShadingSettings::default())
                .findings
                .iter()
                .all(|finding| finding.code != Code::FlippedFaces)
        );
    }
}

#[test]
fn normals_that_break_at_a_join_are_joined() {
    let (split, shared) = (bare(head_and_body(false)), bare(head_and_body(true)));
    assert_eq!(problems(&shared, ShadingSettings::default()), []);
    let finding = sole_problem(&split, Code::SplitNormals);
    assert!(finding.message.contains("body and head") && finding.marking.lines.len() == 32, "{}", finding.message);
    let joined = finding.fix.unwrap().edit().unwrap().applied_to(&split, None);
    assert!(joined.geometry.topology().seams.iter().all(|edge| !edge.breaks.normal));
}

#[test]
fn normals_split_at_uv_seams_are_a_fault_unless_the_map_was_baked_on_them() {
    let clean = rock();
    let split = clean.with_geometry(clean.geometry.resmoothed(Smoothing::UvIslands));
    assert_eq!(problems(&bare(split.mesh().clone()), ShadingSettings::default()), [Code::SplitNormals]);
    assert!(matches!(problems(&split, ShadingSettings::default())[..], [Code::SplitNormals | Code::NormalsChanged]));

    let mut part = shapes::ball(3, false, 1).bumpy(7.0, 0.12, 2);
    part.piece
        .indices
        .iter()
        .enumerate()
        .for_each(|(corner, &v)| part.piece.normals[v as usize] = split.mesh().normal(corner));
    assert_eq!(problems(&Model::from(part).baked(256, ShadingSettings::default()), ShadingSettings::default()), []);
}

#[test]
fn intended_hard_edges_and_flat_shading_are_not_split_normals() {
    let faceted = rock().geometry.resmoothed(Smoothing::Flat).mesh.clone();
    for mesh in [faceted, Model::from(shapes::drum(6, false)).mesh(), Model::from(shapes::cross_box(true)).mesh()] {
        assert_eq!(problems(&bare(mesh), ShadingSettings::default()), []);
    }
}

#[test]
fn a_floor_that_faces_up_is_not_turned_to_match_a_wall() {
    // The floor and the larger wall run the same way along the edge that they share.
    let corners =
        [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, 0.0], [1.0, -4.0, 0.0], [0.0, -4.0, 0.0]];
    let floor_and_wall = |indices: [u32; 8]| {
        let positions = indices.map(|corner| Vec3::from(corners[corner as usize])).into();
        let piece = crate::model::mesh::Piece {
            positions,
            indices: (0..8).collect(),
            face_sizes: vec![4; 2],
            ..Default::default()
        };
        bare(Model::from(crate::testing::Part { piece, ..shapes::saddle() }).mesh())
    };
    let is_flipped = |indices| {
        crate::testing::problems(&floor_and_wall(indices), ShadingSettings::default()).contains(&Code::FlippedFaces)
    };
    assert!(!is_flipped([0, 1, 2, 3, 3, 0, 5, 4]));
    assert!(is_flipped([3, 2, 1, 0, 0, 3, 4, 5]));
}
