mod causes;
mod certainty;
mod high_poly;
mod intended_edges;
mod invariance;
mod layout;
mod lookalikes;
mod map_compression;
mod measurements;
mod mesh;
mod nodes;
mod severity;
mod stages;
mod tangent_spaces;
mod texels;

use glam::Vec3;

use super::surface::points::Difference;
use super::{Code, Diagnosis, Finding};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::testing::fixes::repaired;
use crate::testing::{Model, Part, diagnosis};

const PLAIN: ShadingSettings = ShadingSettings::of(TangentSpace::Mikktspace);

fn bake(part: Part, shading: ShadingSettings) -> Asset {
    Model::from(part.bumpy(9.0, 0.12, 7)).baked(512, shading)
}

fn finding(found: &Diagnosis, code: Code) -> &Finding {
    found
        .findings
        .iter()
        .find(|finding| finding.code == code)
        .unwrap_or_else(|| panic!("no {code:?}: {:?}", found.maps[0].baked_with))
}

/// Asserts that the asset's only problem has this code and at least one place on the mesh, and returns it.
#[track_caller]
fn sole_problem(asset: &Asset, code: Code) -> Finding {
    let found = diagnosis(asset, ShadingSettings::default());
    let problems: Vec<&Finding> = found.problems().collect();
    let in_words: Vec<&str> = found.findings.iter().map(|finding| finding.message.as_str()).collect();
    assert_eq!(problems.iter().map(|finding| finding.code).collect::<Vec<_>>(), [code], "{in_words:?}");
    assert!(!problems[0].places.is_empty());
    problems[0].clone()
}

/// Returns the finding with this code if it is only a note, and not a warning or an error.
fn note(asset: &Asset, code: Code) -> Option<Finding> {
    diagnosis(asset, ShadingSettings::default())
        .findings
        .into_iter()
        .find(|finding| finding.code == code && !finding.is_a_problem())
}

/// Asserts that one fix leaves the asset with no problem, and that it then shades as `clean` does.
#[track_caller]
fn assert_fixed(asset: &Asset, clean: &Asset) {
    let shading = ShadingSettings::default();
    let fixed = repaired(asset, &diagnosis(asset, shading), shading, Default::default());
    assert_eq!(crate::testing::problems(&fixed.asset, shading), []);
    // A triangle's middle is the same point however it is wound.
    let shading = |asset: &Asset| -> Vec<Vec3> {
        let surface = Surface::new(&asset.geometry, shading);
        (0..asset.mesh().triangle_count())
            .map(|t| asset.shade(&surface.patch(t), Vec3::splat(1.0 / 3.0), shading))
            .collect()
    };
    let degrees_off = Difference::between(&shading(&fixed.asset), &shading(clean)).mean();
    assert!(
        degrees_off < 1.0 && fixed.applied.len() == 1,
        "{degrees_off}° from the clean asset, after {:?}",
        fixed.applied
    );
}
