//! The stages of a diagnosis compute shared measurements only once, and pass complete results on.

use std::sync::Arc;

use glam::Vec3;

use super::{PLAIN, bake, note, sole_problem};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::measure::smoothing::uv_seams_of_the_map;
use crate::diagnosis::prepare::edges::all_seams_of;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::excerpt::Excerpt;
use crate::diagnosis::prepare::segments::{Selection, segments_of};
use crate::diagnosis::store::mesh::MeshMeasurements;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::diagnosis::{Code, diagnose};
use crate::model::asset::{Layer, Property, Source};
use crate::model::normal_map::Flip;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::error::Error;
use crate::support::progress::Progress;
use crate::testing::meshes::{flipped, with_mesh};
use crate::testing::{diagnosis, recolored, shapes};

fn rock() -> Asset {
    bake(shapes::ball(6, false, 3), PLAIN)
}

fn directx(asset: &Asset) -> Asset {
    recolored(asset, |color| color.with_y(1.0 - color.y))
}

#[test]
fn a_fix_keeps_the_measurements_that_it_cannot_change() {
    let map = MeshMeasurements::of(rock(), PLAIN, &Progress::default()).unwrap().map(0, Effort::FULL);
    let turned = map.after(&Fix::TurnOver(Flip::Vertical));
    assert!(Arc::ptr_eq(&map.all_faces().region, &turned.all_faces().region));
    assert!(Arc::ptr_eq(&map.open_edges().region, &map.open_edges().region));
    assert!(!Arc::ptr_eq(&map.open_edges().region, &turned.open_edges().region));
}

#[test]
fn the_intended_hard_edges_of_a_diagnosis_are_reused_by_the_overlays() {
    let asset = rock();
    diagnosis(&asset, PLAIN);
    let intended_edges = asset.intended_edges(&DEFAULT_THRESHOLDS.each_edge, |_| panic!("they were classified again"));
    assert_eq!(intended_edges.len(), asset.geometry.topology().seams.len());
}

#[test]
fn an_excerpt_measures_the_uv_seams_as_the_whole_mesh_does() {
    let asset = bake(shapes::ball(12, true, 3), PLAIN);
    let segments = segments_of(&asset, &all_seams_of(&asset), 0.0, Effort::FULL);
    let uv_seams = Selection(uv_seams_of_the_map(&segments).0.into_iter().step_by(9).collect());
    let excerpt = Excerpt::around(&asset, &uv_seams);
    assert!(uv_seams.0.len() > 10 && excerpt.asset.mesh().face_count() < asset.mesh().face_count() / 2);
    for rule in Smoothing::ALL {
        let whole = uv_seams.angles(&asset, &Surface::standard(&asset.geometry.resmoothed(rule)), |texel| texel);
        let small = Surface::standard(&excerpt.geometry(Some(rule)));
        let part = Selection(excerpt.segments.iter().collect()).angles(&excerpt.asset, &small, |texel| texel);
        assert!(whole.iter().zip(&part).all(|(a, b)| (a - b).abs() < 0.01), "{rule:?}: {whole:?} {part:?}");
    }
}

#[test]
fn a_texture_that_cannot_be_decoded_is_reported() {
    let mut asset = rock();
    let cut_short = Source::Embedded { name: "rock_ao.png".into(), bytes: b"\x89PNG\r\n\x1a\n\0\0"[..].into() };
    asset.materials[0].set_texture(Layer::new(Property::Occlusion, cut_short, 0));
    let message = note(&asset, Code::MissingTexture).expect("a note").message;
    assert!(message.contains("rock_ao.png") && message.contains("cut short"), "{message}");
}

#[test]
fn an_assumed_angle_ranks_a_finding_and_is_not_reported() {
    let holes = with_mesh(&rock(), |mesh| flipped(mesh, -1.0, |point: Vec3| point.x > 0.5));
    let assumed = sole_problem(&holes, Code::FlippedFaces);
    assert!(assumed.size > 0.0 && assumed.measured_degrees().is_none());
    assert!(sole_problem(&directx(&rock()), Code::GreenFlipped).measured_degrees().unwrap() > 2.0);
}

#[test]
fn once_cancelled_nothing_more_is_measured() {
    let progress = Progress::default();
    progress.cancel();
    assert!(matches!(diagnose(&rock(), PLAIN, crate::diagnosis::Scope::Tables, &progress), Err(Error::Cancelled)));
}
