use super::{Entry, Report, html, text};
use crate::shading::engines::EngineProfile;
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::testing::{Model, diagnosis, maps, recolored, shapes};

/// Returns the report of a scene with 24 materials. The normals in 21 of the maps are a little shorter than unit
/// length, and the last three maps are DirectX.
fn scene() -> Report {
    let model = Model::from(shapes::pebble(8, 1).bumpy(9.0, 0.15, 1));
    let [up, down] = [Green::Up, Green::Down]
        .map(|green| model.baked(256, ShadingSettings::of(TangentSpace::Mikktspace).with_green(green)));
    let short = recolored(&up, |c| (c - 0.5) * 0.94 + 0.5);
    let asset =
        maps::shared_out(&up, (0..24).map(|map| if map < 21 { &short } else { &down }.maps[0].clone()).collect());
    Report::of_asset(
        &asset,
        &EngineProfile::default(),
        &diagnosis(&asset, ShadingSettings::default()),
        super::source::MOST,
    )
}

#[test]
fn a_scene_of_24_maps_opens_with_its_verdict_and_gives_each_cause_one_entry() {
    let report = scene();
    let [brief, full] =
        [false, true].map(|in_full| anstream::adapter::strip_str(&text::report(&report, in_full)).to_string());
    assert_eq!(brief.lines().next(), Some("model.obj: 1 problem. Green channel is inverted."), "{brief}");
    assert!(brief.lines().count() <= 60 && !brief.contains("Engines") && full.contains("Engines"), "{brief}");
    for code in ["(green-flipped)", "(not-unit-length)"] {
        assert_eq!(brief.matches(code).count(), 1, "{brief}");
    }
    let entry = brief.lines().find(|line| line.contains("(green-flipped)")).unwrap();
    assert!(["part 21", "part 22", "part 23"].iter().all(|name| entry.contains(name)), "{entry}");

    // The JSON keeps one finding for each map, so that `map` stays a single name.
    assert_eq!(report.findings.iter().filter(|finding| finding.code == "green-flipped").count(), 3);
    let page = html::page(&[Entry::Checked(report.into())], &[Default::default()]);
    assert_eq!(page.matches(">green-flipped<").count(), 1);
}
