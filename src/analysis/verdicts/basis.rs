//! Which frames a map was baked for: those that close its seams and leave no steps, where the evidence can tell.

use crate::analysis::case::Case;
use crate::analysis::meaning::Meaning;
use crate::analysis::witnesses::roughness::Roughness;
use crate::analysis::witnesses::seams::{Jury, Stretches};
use crate::model::mesh::Diagonal;
use crate::model::normal_map::Axes;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Bitangent, PixelFrame, Reading};
use crate::support::choice::Choice;
use crate::support::words::signed;

/// By how much one reading must beat another to rule it out.
const RATIO: f32 = 1.2;
/// A reading that leaves the seams open may only be hiding them, so it must win by more.
const RATIO_WHILE_OPEN: f32 = 1.8;
/// Among near equals the commoner baker comes first: each place down the list costs this much of the score.
const COST_OF_RARITY: f32 = 0.004;
/// The steps at ordinary edges rule the derivative frame in or out from here on.
const SURE_OF_STEPS: f32 = 5.0;
/// Where the two frames hardly differ, rounding favours one of them just as consistently, but by less than this.
const CLEAR_RATIO_OF_STEPS: f32 = 1.02;

#[derive(Clone, Debug)]
pub struct BasisVerdict {
    /// All that the evidence cannot tell apart, best first.
    pub bases: Vec<Basis>,
    pub bitangent: Option<Bitangent>,
    /// The best reading of the map: the chosen one, unless that is ruled out.
    pub reading: Reading,
    /// The stretches' angles under it.
    pub angles: Vec<f32>,
    /// If the chosen frames are ruled out: by how many degrees the best ones close the seams, and over what length.
    pub mismatch: Option<(f32, f32)>,
    /// The angle that a correct bake may show at those seams.
    pub floor: f32,
    pub evidence: Vec<String>,
}

struct Candidate {
    reading: Reading,
    angles: Vec<f32>,
}

/// The readings that bakers are known to use, the commonest first.
fn known_bakers(asset: &Asset) -> Vec<Reading> {
    let per_vertex = |basis: Basis| Reading { bitangent: Bitangent::Vertex, ..Reading::of(basis) };
    let derivative = Reading::of(Basis::Derivative);
    let mut readings = vec![Reading::of(Basis::Mikktspace), per_vertex(Basis::Mikktspace)];
    readings.push(Reading { pixel_frame: PixelFrame::Normalized, ..per_vertex(Basis::Mikktspace) });
    if asset.mesh().has_tangents() {
        readings.extend([Reading::of(Basis::File), per_vertex(Basis::File)]);
    }
    readings.extend([Reading::of(Basis::Averaged), per_vertex(Basis::Averaged), Reading::of(Basis::Crytek)]);
    readings.extend([derivative, Reading { shared_scale: true, ..derivative }]);
    if !asset.mesh().is_all_triangles() {
        readings.push(Reading { diagonal: Diagonal::First, ..derivative });
    }
    readings
}

pub fn hear(case: &Case) -> BasisVerdict {
    let is_tiling = case.is_tiling();
    let jury = case
        .stretches()
        .jury(|stretch| !is_tiling && stretch.can_testify() && !stretch.is_crease && !stretch.has_broken_tangents);
    let (own, ranked) = try_all(case, &jury);
    let smooth = if is_tiling || case.is_flat() || case.asset.is_preview_mesh { 0.0 } else { for_smooth_frames(case) };
    let fits_the_steps = |candidate: &&Candidate| {
        smooth.abs() < SURE_OF_STEPS || (candidate.reading.basis == Basis::Derivative) == (smooth < 0.0)
    };
    let winner = ranked.iter().find(fits_the_steps).unwrap_or(&own);
    let ratio = if jury.mean_angle(&winner.angles) < 2.0 * jury.floor() { RATIO } else { RATIO_WHILE_OPEN };
    let survives =
        |candidate: &&Candidate| fits_the_steps(candidate) && !jury.prefers(&winner.angles, &candidate.angles, ratio);

    let survivors: Vec<&Candidate> = ranked.iter().filter(survives).collect();
    let gain = jury.mean_angle(&own.angles) - jury.mean_angle(&winner.angles);
    let taken = if survives(&&own) { &own } else { winner };
    let of_seams = (!jury.0.is_empty()).then(|| in_words(&jury, &ranked));
    let of_steps = (smooth != 0.0)
        .then(|| format!("Steps at ordinary edges: {} against the derivative frame.", signed(smooth, 1)));
    BasisVerdict {
        bases: best_of_each_basis(&survivors).iter().map(|candidate| candidate.reading.basis).collect(),
        bitangent: common_bitangent_rule(&survivors),
        reading: taken.reading,
        angles: taken.angles.clone(),
        mismatch: (!survives(&&own)).then(|| (gain.max(0.0), jury.length())),
        floor: jury.floor(),
        evidence: of_seams.into_iter().chain(of_steps).collect(),
    }
}

/// The chosen frames, and the known bakers' with the best first.
fn try_all(case: &Case, jury: &Jury) -> (Candidate, Vec<Candidate>) {
    let meaning = meaning_with_green(case);
    let measure = |frames: Reading| {
        let Reading { nodes, strength, back_face, .. } = meaning.frames;
        let (reading, stretches) =
            (meaning.in_frames(Reading { nodes, strength, back_face, ..frames }), case.stretches());
        // Without seams no frames need to be computed.
        let surface = (!stretches.0.is_empty()).then(|| Surface::new(&case.asset.geometry, reading));
        Candidate {
            reading,
            angles: surface.map(|surface| stretches.angles(&case.asset, &surface, Axes::OPENGL)).unwrap_or_default(),
        }
    };
    let (mut own, mut bakers) =
        (measure(meaning.frames), known_bakers(&case.asset).into_iter().map(measure).collect::<Vec<Candidate>>());
    let standard = bakers[0].angles.clone();
    for candidate in bakers.iter_mut().chain([&mut own]) {
        deny_unearned_gains(candidate, &standard, case.stretches());
    }
    let mut scored: Vec<(f32, Candidate)> = bakers
        .into_iter()
        .enumerate()
        .map(|(place, baker)| (jury.score(&baker.angles) + COST_OF_RARITY * place as f32, baker))
        .collect();
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    (own, scored.into_iter().map(|(_, baker)| baker).collect())
}

/// A frame that does not split on a mirror line closes it by being wrong on both sides.
fn deny_unearned_gains(candidate: &mut Candidate, standard: &[f32], stretches: &Stretches) {
    if candidate.reading.basis == Basis::Averaged || candidate.reading.old_indices {
        for (i, _) in stretches.jury(|stretch| stretch.edge.breaks.handedness && !stretch.edge.breaks.uv).0 {
            candidate.angles[i] = candidate.angles[i].max(standard[i]);
        }
    }
}

/// The evidence that the map was baked for frames that are smooth across ordinary edges; negative for the derivative
/// frame, which jumps at each. It also keeps that frame from winning by flattening the map on stretched UVs.
fn for_smooth_frames(case: &Case) -> f32 {
    let steps = |basis: Basis| {
        let surface = Surface::new(&case.asset.geometry, meaning_with_green(case).in_frames(Reading::of(basis)));
        Roughness::of_steps(&case.asset, &surface, case.crossings())
    };
    let (evidence, ratio) = steps(Basis::Mikktspace).against(&steps(Basis::Derivative));
    evidence * (ratio.ln().abs() / CLEAR_RATIO_OF_STEPS.ln()).min(1.0)
}

/// With the green that the witnesses found, even where it shows too little for a remedy.
fn meaning_with_green(case: &Case) -> Meaning {
    let green = case.axes.green().filter(|_| case.meaning.decoding.axes == Axes::OPENGL);
    Meaning { green: green.unwrap_or(case.meaning.green), ..case.meaning.clone() }
}

fn best_of_each_basis<'a>(ranked: &[&'a Candidate]) -> Vec<&'a Candidate> {
    let mut best: Vec<&Candidate> = Vec::new();
    for &candidate in ranked {
        if best.iter().all(|other| other.reading.basis != candidate.reading.basis) {
            best.push(candidate);
        }
    }
    best
}

fn common_bitangent_rule(survivors: &[&Candidate]) -> Option<Bitangent> {
    let readings = survivors.iter().map(|candidate| candidate.reading);
    let mut rules = readings.filter(|reading| reading.has_bitangent_rule()).map(|reading| reading.bitangent);
    rules.next().filter(|&first| rules.all(|rule| rule == first))
}

fn in_words(jury: &Jury, ranked: &[Candidate]) -> String {
    let figure = |candidate: &Candidate| {
        format!("{} {:.2}°", candidate.reading.basis.label(), jury.mean_angle(&candidate.angles))
    };
    let figures: Vec<String> = best_of_each_basis(&ranked.iter().collect::<Vec<_>>()).into_iter().map(figure).collect();
    format!("Seams by basis: {}; the map's own noise allows about {:.2}°.", figures.join(", "), jury.floor())
}
