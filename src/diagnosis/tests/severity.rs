use glam::{Vec2, Vec3};

use super::{PLAIN, bake, finding};
use crate::diagnosis::Code::*;
use crate::diagnosis::Severity;
use crate::diagnosis::decide::effect::Effect;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::shading::settings::Green;
use crate::testing::maps::{self, repainted};
use crate::testing::{Model, diagnosis, problems, shapes};

#[test]
fn one_rule_turns_an_effect_into_a_severity() {
    let severities = [(2.0, 1.0), (10.0, 0.04), (10.0, 0.06), (10.0, 0.4)]
        .map(|(degrees, share)| Effect::new(degrees, share, 1.0).severity(&DEFAULT_THRESHOLDS));
    assert_eq!(severities, [Severity::Info, Severity::Info, Severity::Warning, Severity::Error]);
    assert_eq!(Effect::new(10.0, 0.4, 1.0).at_most_a_warning().severity(&DEFAULT_THRESHOLDS), Severity::Warning);
    assert_eq!(Effect::new(2.0, 0.5, 1.0).as_step().severity(&DEFAULT_THRESHOLDS), Severity::Warning);
    assert_eq!(Effect::new(10.0, 0.4, 0.001).severity(&DEFAULT_THRESHOLDS), Severity::Info);
}

#[test]
fn inverted_green_is_as_severe_as_the_map_is_steep() {
    let severity = |slope: f32| {
        let asset =
            Model::from(shapes::ball(3, false, 1).bumpy(20.0, slope, 1)).baked(256, PLAIN.with_green(Green::Down));
        finding(&diagnosis(&asset, PLAIN), GreenFlipped).severity
    };
    assert_eq!([0.008, 0.025, 0.15].map(severity), [Severity::Info, Severity::Warning, Severity::Error]);
}

#[test]
fn short_vectors_that_would_not_be_visible_are_measured_and_reported_as_info() {
    let calm = Model::from(shapes::ball(3, false, 1).bumpy(9.0, 0.03, 1)).baked(256, PLAIN);
    let found = diagnosis(&repainted(&calm, |_, v| v * 0.9), PLAIN);
    assert!(found.maps[0].lengths.valid_fraction < 0.01 && found.problems().next().is_none());
    assert!(finding(&found, NotUnitLength).message.contains("almost the same"));
}

#[test]
fn a_note_never_hides_a_warning_or_an_error() {
    let clean = bake(shapes::ball(3, false, 1), PLAIN);
    let seamed = repainted(&clean, |uv: Vec2, v| (v + Vec3::X * 0.2 * (20.0 * uv.x).sin()).normalize() * 0.94);
    assert_eq!(finding(&diagnosis(&seamed, PLAIN), NotUnitLength).severity, Severity::Info);
    assert_eq!(problems(&seamed, PLAIN), [VisibleSeam]);
}

#[test]
fn a_message_quotes_the_seams_only_where_they_are_evidence_for_it() {
    let tiled = maps::with_map(&bake(shapes::drum(8, false), PLAIN), maps::tiling(256));
    let message = |asset| finding(&diagnosis(asset, PLAIN.with_green(Green::Down)), GreenFlipped).message.clone();
    assert!(!message(&tiled).contains("Seams would drop"), "{}", message(&tiled));
    assert!(message(&bake(shapes::ball(3, false, 1), PLAIN)).contains("Seams would drop"));
}

#[test]
fn findings_are_ranked_by_effect_and_grouped_by_cause() {
    let directx = |slope: f32| {
        Model::from(shapes::ball(4, false, 1).bumpy(9.0, slope, 1)).baked(256, PLAIN.with_green(Green::Down))
    };
    let asset = maps::shared_out(&directx(0.1), [0.1, 0.3, 0.2].map(|slope| directx(slope).maps.remove(0)).into());
    let found = diagnosis(&asset, PLAIN);
    let first: Vec<_> = found.causes()[0].iter().map(|finding| (finding.code, finding.map.unwrap())).collect();
    assert_eq!(first, [(GreenFlipped, 1), (GreenFlipped, 2), (GreenFlipped, 0)]);
}
