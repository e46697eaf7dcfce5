use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::{PLAIN, bake};

use crate::diagnosis::prepare::edges::EdgeKind;
use crate::diagnosis::prepare::edges::seams_of;

use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;

use crate::shading::settings::Green;
use crate::testing::{Model, Part, diagnosis, problems, shapes};

fn intended_edges(asset: &Asset) -> usize {
    seams_of(asset, None).iter().filter(|seam| seam.is_intended()).count()
}

#[test]
fn an_intended_hard_edge_counts_in_the_mean_of_all_seams_but_not_as_a_visible_seam() {
    let drum = bake(shapes::drum(8, false), PLAIN);
    let found = diagnosis(&drum, PLAIN);
    assert_eq!((intended_edges(&drum), found.seams.open.edges), (16, 1));
    assert!(found.seams.all.mean > 70.0 && found.seams.open.mean < 2.0, "{:?}", found.seams);
    assert!(found.worst_seams.iter().all(|seam| seam.kind == EdgeKind::UvSeam && seam.stats.worst < 2.0));
    assert!(found.engines.iter().all(|row| row.seams.all.mean > 60.0 && row.seams.open.mean < 20.0));
}

#[test]
fn a_baked_bevel_is_a_seam_whichever_way_its_channels_lie() {
    for green in [Green::Up, Green::Down] {
        let drum = bake(shapes::drum(10, true), PLAIN.with_green(green));
        assert_eq!(intended_edges(&drum), 0);
        assert_eq!(diagnosis(&drum, PLAIN).seams.open.mean > 20.0, green == Green::Down);
    }
}

#[test]
fn a_soft_edge_that_the_map_makes_sharp_again_is_an_intended_hard_edge() {
    let nearest_face = |p: Vec3, _| {
        let relative = p / shapes::BOX_HALF;
        Vec3::AXES[relative.abs().max_position()] * relative.signum()
    };
    let sharp = Model::from(Part { high: Arc::new(nearest_face), ..shapes::cross_box(false) }).baked(512, PLAIN);
    assert_eq!((intended_edges(&sharp), problems(&sharp, PLAIN)), (7, vec![]));
    assert_eq!(intended_edges(&bake(shapes::cross_box(false), PLAIN)), 0);
}

#[test]
fn normals_that_break_along_the_uv_seams_of_a_smooth_surface_are_not_intended_hard_edges() {
    let ball = bake(shapes::ball(6, false, 1), PLAIN);
    let split = ball.with_geometry(ball.geometry.resmoothed(Smoothing::UvIslands));
    let seams = seams_of(&split, None);
    assert!(
        seams.iter().all(|seam| seam.edge.breaks.normal) && intended_edges(&split) * 4 < seams.len(),
        "{}",
        intended_edges(&split)
    );
}

#[test]
fn a_buried_seam_ranks_below_a_fainter_one_in_the_open() {
    let inner = shapes::ball(3, false, 2)
        .bumpy(9.0, 0.4, 1)
        .within(Vec2::splat(0.5), 0.5)
        .placed(DAffine3::from_scale(DVec3::splat(0.9)));
    let outer = shapes::ball(3, false, 1).bumpy(9.0, 0.1, 1).within(Vec2::ZERO, 0.5);
    let nested = Model(vec![inner, outer]).baked(1024, PLAIN.with_green(Green::Down));
    let found = diagnosis(&nested, PLAIN);
    assert!(found.worst_seams.iter().all(|seam| nested.mesh().object_of_face(seam.place.face) == 1));
    assert!(found.worst_seams.is_sorted_by(|a, b| a.visibility >= b.visibility));
}

#[test]
fn the_most_visible_seams_are_listed_first() {
    let asset = bake(shapes::ball(3, false, 1), PLAIN.with_green(Green::Down));
    let seams = diagnosis(&asset, PLAIN).worst_seams;
    assert_eq!(seams.len(), 8);
    assert!(seams.is_sorted_by(|a, b| a.visibility >= b.visibility));
}

#[test]
fn a_seam_runs_straight_on_through_a_junction() {
    let mut faces = shapes::Faces::default();
    for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
        faces.grid([2, 2], false, |at| ((corner + at).extend(0.0), Vec3::Z, 0.05 + corner * 0.5 + at * 0.4));
    }
    let tiles = bake(faces.part("tiles", |_, low| low), PLAIN);
    let edges: Vec<usize> = diagnosis(&tiles, PLAIN).worst_seams.iter().map(|seam| seam.stats.edges).collect();
    assert_eq!(edges, [4, 4]);
}
