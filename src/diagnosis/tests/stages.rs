//! The stages stay apart: decisions run on saved measurements, and what is shared is computed once.

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{Vec3, Vec4};

use super::{PLAIN, bake, note, sole_problem};
use crate::diagnosis::measure::smoothing::own_cuts;
use crate::diagnosis::prepare::edges::all_seams_of;
use crate::diagnosis::prepare::excerpt::Excerpt;
use crate::diagnosis::prepare::segments::{Selection, segments_of};
use crate::diagnosis::saved::{Replay, SavedFinding};
use crate::diagnosis::store::values::{Measured, Store, Unavailable};
use crate::diagnosis::thresholds::{DEFAULT_THRESHOLDS, Thresholds};
use crate::diagnosis::{Code, Severity, diagnose};
use crate::model::asset::{Layer, Property, Source};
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

/// Measures with the usual thresholds, saves as text, and decides with one of them changed.
fn replayed(asset: &Asset, change: Option<(&str, f64)>) -> Measured<Vec<SavedFinding>> {
    let live = Replay::of_asset(asset, PLAIN, &DEFAULT_THRESHOLDS)?;
    live.decide(&DEFAULT_THRESHOLDS)?;
    let text = serde_json::to_string(&live.save()).unwrap();
    let mut table: Thresholds = DEFAULT_THRESHOLDS.clone();
    if let Some((name, value)) = change {
        table.set(name, value).unwrap();
    }
    Replay::of_saved(serde_json::from_str(&text).unwrap(), &table)?.decide(&table)
}

#[test]
fn saved_measurements_give_the_findings_of_the_asset() {
    let rock = rock();
    let assets = [
        directx(&rock),
        recolored(&rock, |color| color.powf(1.0 / 2.2)),
        recolored(&rock, |_| Vec4::ZERO),
        rock.with_geometry(rock.geometry.resmoothed(Smoothing::Flat)),
        // An edit, behind which all is measured again.
        with_mesh(&directx(&rock), |mesh| flipped(mesh, -1.0, |point: Vec3| point.x > 0.5)),
    ];
    for asset in assets {
        let live = diagnosis(&asset, PLAIN);
        let mut expected = Vec::from_iter(live.findings.iter().map(|own| (own.code, own.severity, &own.message)));
        let saved = replayed(&asset, None).unwrap();
        let mut found = Vec::from_iter(saved.iter().map(|own| (own.code, own.severity, &own.message)));
        expected.sort();
        found.sort();
        assert!(live.problems().count() > 0);
        assert_eq!(found, expected);
    }
}

#[test]
fn a_changed_threshold_changes_the_decision_or_asks_for_the_asset() {
    let asset = directx(&rock());
    let worst = |change| replayed(&asset, change).map(|findings| (findings[0].code, findings[0].severity));
    assert_eq!(worst(None).unwrap(), (Code::GreenFlipped, Severity::Error));
    assert_eq!(worst(Some(("severity.error", 1000.0))).unwrap(), (Code::GreenFlipped, Severity::Warning));
    assert!(matches!(worst(Some(("fit.sure", 1000.0))), Err(Unavailable::NotSaved { .. })));
    assert!(matches!(worst(Some(("each_edge.hard", 5.0))), Err(Unavailable::OtherThresholds)));
}

#[test]
fn a_measurement_is_taken_once_for_each_scope() {
    let (store, runs) = (Store::new(&DEFAULT_THRESHOLDS, &Progress::default()), AtomicUsize::new(0));
    let ask = |scope| store.get(scope, "curl".into(), Some(|| runs.fetch_add(1, Ordering::Relaxed))).unwrap();
    assert_eq!(["map 0", "map 0", "map 1", "map 0"].map(ask), [0, 0, 1, 0]);
}

#[test]
fn the_creases_of_a_diagnosis_serve_the_overlays_too() {
    let asset = rock();
    diagnosis(&asset, PLAIN);
    let creases = asset.creases(&DEFAULT_THRESHOLDS.each_edge, || panic!("they were classified again"));
    assert_eq!(creases.len(), asset.geometry.topology().seams.len());
}

#[test]
fn an_excerpt_measures_the_cuts_as_the_whole_mesh_does() {
    let asset = bake(shapes::ball(12, true, 3), PLAIN);
    let segments = segments_of(&asset, &all_seams_of(&asset), 0.0);
    let cuts = Selection(own_cuts(&segments).0.into_iter().step_by(9).collect());
    let excerpt = Excerpt::around(&asset, &cuts);
    assert!(cuts.0.len() > 10 && excerpt.asset.mesh().face_count() < asset.mesh().face_count() / 2);
    for rule in Smoothing::ALL {
        let whole = cuts.angles(&asset, &Surface::standard(&asset.geometry.resmoothed(rule)), |texel| texel);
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
    let store = Store::new(&DEFAULT_THRESHOLDS, &progress);
    progress.cancel();
    let asked = store.get::<f32>("map 0", "curl".into(), Some(|| panic!("it was measured")));
    assert!(matches!(asked, Err(Unavailable::Stopped(Error::Cancelled))));
    assert!(matches!(diagnose(&rock(), PLAIN, &progress), Err(Error::Cancelled)));
}
