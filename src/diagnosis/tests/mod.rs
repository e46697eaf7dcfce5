mod causes;
mod certainty;
mod creases;
mod high_poly;
mod invariance;
mod layout;
mod lookalikes;
mod measurements;
mod mesh;
mod nodes;
mod severity;
mod shipping;
mod stages;
mod texels;

use glam::Vec3;

use super::surface::points::Difference;
use super::{Code, Diagnosis, Finding};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::testing::fixes::repaired;
use crate::testing::{Model, Part, diagnosis};

const PLAIN: Reading = Reading::of(Basis::Mikktspace);

fn bake(part: Part, reading: Reading) -> Asset {
    Model::from(part.bumpy(9.0, 0.12, 7)).baked(512, reading)
}

fn finding(found: &Diagnosis, code: Code) -> &Finding {
    found
        .findings
        .iter()
        .find(|finding| finding.code == code)
        .unwrap_or_else(|| panic!("no {code:?}: {:?}", found.maps[0].baked_with))
}

/// The asset's one problem, which has a place to fly to.
#[track_caller]
fn sole_problem(asset: &Asset, code: Code) -> Finding {
    let found = diagnosis(asset, Reading::default());
    let problems: Vec<&Finding> = found.problems().collect();
    let in_words: Vec<&str> = found.findings.iter().map(|finding| finding.message.as_str()).collect();
    assert_eq!(problems.iter().map(|finding| finding.code).collect::<Vec<_>>(), [code], "{in_words:?}");
    assert!(!problems[0].places.is_empty());
    problems[0].clone()
}

fn note(asset: &Asset, code: Code) -> Option<Finding> {
    diagnosis(asset, Reading::default()).findings.into_iter().find(|finding| finding.code == code && !finding.shows())
}

/// After `fix` the asset has no problem, and shades as `clean` does.
#[track_caller]
fn assert_mended(asset: &Asset, clean: &Asset) {
    let reading = Reading::default();
    let fixed = repaired(asset, &diagnosis(asset, reading), reading, Default::default());
    assert_eq!(crate::testing::problems(&fixed.asset, reading), []);
    // A triangle's middle is the same point however it is wound.
    let shading = |asset: &Asset| -> Vec<Vec3> {
        let surface = Surface::new(&asset.geometry, reading);
        (0..asset.mesh().triangle_count())
            .map(|t| asset.shade(&surface.patch(t), Vec3::splat(1.0 / 3.0), reading))
            .collect()
    };
    let off = Difference::between(&shading(&fixed.asset), &shading(clean)).mean();
    assert!(off < 1.0 && fixed.applied.len() == 1, "{off}° from the clean asset, after {:?}", fixed.applied);
}
