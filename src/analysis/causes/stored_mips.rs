//! The mip levels that the file holds are not what its top level averages to.

use glam::Vec3;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::Remedy;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{MAX_STORED_MIPS, NormalMap, sample_texels};
use crate::model::raster::Raster;
use crate::support::math::{degrees_between, direction, mean};

const SAMPLES: usize = 20_000;
/// Smaller levels are seen only when the asset is a speck.
const MIN_SIDE: usize = 8;
/// Rounding to 8 bits leans a level by less than this. Block compression with 5 bits a channel leans it by more.
const MIN_LEAN_DEGREES: f32 = 1.0;
const MIN_LEAN_OF_BLOCKS_DEGREES: f32 = 2.5;
/// Another filter, or sharpening, changes a level by less than this share of its detail.
const MIN_DIFFERING_SHARE: f32 = 0.9;
const MIN_DIFFERENCE_DEGREES: f32 = 4.0;

/// How one stored level departs from the true one, in degrees.
struct Drift {
    level: usize,
    /// Between their mean normals.
    lean: f32,
    /// Texel by texel.
    difference: f32,
    /// How far the true level is from flat.
    detail: f32,
}

pub fn find(case: &Case) -> Option<Finding> {
    let map = Some(&case.survey.asset.maps[case.index]).filter(|map| !map.stored_mips.is_empty())?;
    let is_coarse = map.container.lossy.is_some_and(|(name, _)| matches!(name, "BC1" | "BC2" | "BC3"));
    let least_lean = if is_coarse { MIN_LEAN_OF_BLOCKS_DEGREES } else { MIN_LEAN_DEGREES };
    let leans = |drift: &Drift| drift.lean > least_lean;
    let differs = |drift: &Drift| drift.difference > MIN_DIFFERENCE_DEGREES.max(MIN_DIFFERING_SHARE * drift.detail);
    let drifting = drifts(map).into_iter().filter(|drift| leans(drift) || differs(drift));
    let worst = drifting.max_by(|a, b| a.difference.total_cmp(&b.difference))?;
    let (effect, what) = if leans(&worst) {
        let what = format!("lean by {:.1}° at level {}, and a mirror line doubles that", worst.lean, worst.level);
        (Effect::new(worst.lean, 1.0, case.chart.part).as_step(), what)
    } else {
        let what = format!("are {:.1}° from what the top level averages to at level {}", worst.difference, worst.level);
        (Effect::new(worst.difference, 1.0, case.chart.part), what)
    };
    let message = format!(
        "The mips in the file {what}. An engine that uses them shows this from a distance; Seamscope draws with mips of its own."
    );
    let fix = "Let the engine make the mips from the top level (Unreal: Mip Gen Settings other than LeaveExistingMips), or save the DDS again as a normal map, with gamma correction off.";
    let finding =
        Finding::new(Code::StoredMips, effect.at_most_a_warning(), message, fix).seen_in(BestView::Reflection);
    let seams = case.seams().iter().filter(|seam| !seam.is_crease()).map(|seam| (seam.edge, seam.edge.length));
    Some(finding.at_edges(&case.asset, seams).undone_by(Remedy::Rewrite))
}

fn drifts(map: &NormalMap) -> Vec<Drift> {
    let true_levels = std::iter::successors(Some(map.halved()), |finer| Some(finer.halved()));
    let is_seen = |stored: &&Raster| stored.width.min(stored.height) >= MIN_SIDE;
    let levels = map.stored_mips.iter().take(MAX_STORED_MIPS as usize).take_while(is_seen).zip(true_levels).enumerate();
    levels.map(|(index, (stored, truth))| drift(map, index + 1, stored, &truth)).collect()
}

fn drift(map: &NormalMap, level: usize, stored: &Raster, truth: &NormalMap) -> Drift {
    let pair = |texel: usize| [map.decoding.vector(stored.get(texel)), truth.texel(texel)].map(direction);
    let pairs: Vec<[Vec3; 2]> = sample_texels(stored, SAMPLES).map(pair).collect();
    let [of_stored, of_truth] = [0, 1].map(|k| pairs.iter().map(|pair| pair[k]).sum::<Vec3>());
    Drift {
        level,
        lean: degrees_between(of_stored, of_truth),
        difference: mean(pairs.iter().map(|&[a, b]| degrees_between(a, b))),
        detail: mean(pairs.iter().map(|&[_, truth]| degrees_between(truth, Vec3::Z))),
    }
}
