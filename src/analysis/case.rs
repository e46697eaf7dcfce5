//! One map under examination: the remedies so far, and what the witnesses say of the map behind them.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, HashSet};

use glam::{Vec2, Vec3, Vec4};

use super::faces::has_inverted_sign;
use super::meaning::{Meaning, Space};
use super::remedy::Remedy;
use super::survey::crossings::{self, Crossing};
use super::survey::{Chart, SeamEdge, Survey, creases};
use super::verdicts::axes::AxesVerdict;
use super::verdicts::basis::BasisVerdict;
use super::verdicts::fit::{Fit, FitVerdict};
use super::witnesses::cavities::Companion;
use super::witnesses::kinks::Kinks;
use super::witnesses::lengths::{Colors, Lengths};
use super::witnesses::relief::Relief;
use super::witnesses::seams::Stretches;
use super::witnesses::{Alignment, SURE};
use super::{Finding, verdicts};
use crate::model::normal_map::{Flip, NormalMap};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::math::{degrees_between, share};

/// How far into an island to read when its border bleeds, in texels.
const SAFE_INSET: f32 = 1.25;
const FLAT_DEGREES: f32 = 1.0;

/// Looks for one cause.
pub type Cause = fn(&Case) -> Option<Finding>;

pub struct Case<'a> {
    pub survey: &'a Survey<'a>,
    pub chart: &'a Chart,
    pub index: usize,
    /// With the remedies of all findings that show.
    pub meaning: Meaning,
    /// The asset under that meaning.
    pub asset: Asset,
    pub findings: Vec<Finding>,
    pub lengths: Lengths,
    pub colors: Colors,
    /// "Cannot tell" until [`Self::hear_on_channels`].
    pub axes: AxesVerdict,
    /// What the witnesses said, in sentences.
    pub evidence: Vec<String>,
    /// Its seams, if a remedy has made the survey's out of date.
    reclassified: Option<Vec<SeamEdge>>,
    /// The faces that only a new bake can help.
    pub set_aside: HashSet<usize>,
    padding: Cell<Option<usize>>,
    heard: Heard,
}

/// Each witness is asked at most once between two remedies, and only if a cause needs it.
#[derive(Default)]
struct Heard {
    crossings: OnceCell<Vec<Crossing>>,
    kinks: OnceCell<Kinks>,
    alignment: OnceCell<Alignment>,
    stretches: OnceCell<Stretches>,
    relief: OnceCell<Relief>,
    companions: OnceCell<Vec<Companion>>,
    fit: OnceCell<FitVerdict>,
    basis: OnceCell<BasisVerdict>,
}

impl<'a> Case<'a> {
    pub fn open(survey: &'a Survey, index: usize) -> Self {
        let (asset, chart) = (survey.asset, &survey.charts[index]);
        let map = &asset.maps[index];
        let has_inverted_signs = asset.mesh().has_tangents() && {
            let stored = Surface::new(&asset.geometry, Reading::of(Basis::File));
            share(chart.points.iter().filter_map(|point| has_inverted_sign(&stored, point.face))) > 0.5
        };
        Self {
            survey,
            chart,
            index,
            meaning: Meaning::as_read(map.decoding, survey.surface.reading, has_inverted_signs),
            asset: asset.clone(),
            findings: Vec::new(),
            lengths: Lengths::of(map, &chart.coverage),
            colors: Colors::of(map, &chart.coverage),
            axes: AxesVerdict::default(),
            evidence: Vec::new(),
            reclassified: None,
            set_aside: HashSet::new(),
            padding: Cell::default(),
            heard: Heard::default(),
        }
    }

    /// Tries causes in order, for as long as the image is taken for a tangent-space map of this mesh.
    pub fn look_for(&mut self, causes: &[Cause]) {
        for cause in causes {
            if let Some(finding) = self.is_open().then(|| cause(self)).flatten() {
                self.record(finding);
            }
        }
    }

    /// Keeps a finding. If it shows, its remedy is applied, so that what follows from it is not reported again.
    fn record(&mut self, mut finding: Finding) {
        if let Some(remedy) = finding.remedy.clone().filter(|_| finding.shows()) {
            if finding.places.is_empty() {
                let faces = self.chart.points.iter().map(|point| point.face);
                finding = finding.near_faces(&self.asset, faces.zip(self.change_by(&remedy).0));
            }
            self.apply(&remedy);
        }
        self.findings.push(Finding { map: Some(self.index), ..finding });
    }

    fn apply(&mut self, remedy: &Remedy) {
        let next = self.meaning.after(remedy);
        if let Remedy::SetAside(faces) = remedy {
            self.set_aside.extend(faces.iter());
            self.keep_seams(self.seams().to_vec());
            self.heard.stretches.take();
        }
        let changes_asset = next.decoding != self.meaning.decoding
            || remedy.moves_texels()
            || matches!(remedy, Remedy::RestoreNormals(_));
        if changes_asset {
            self.asset = next.applied_to(self.survey.asset, self.index);
            self.keep_seams(creases::seams_of(&self.asset, Some(self.index)));
            let earlier = std::mem::take(&mut self.heard);
            if remedy.moves_texels() || matches!(remedy, Remedy::Unpack(..)) {
                self.evidence.extend(earlier.fit.into_inner().and_then(|verdict| verdict.evidence));
                self.colors = Colors::of(self.map(), &self.chart.coverage);
            }
        } else if next.lacks_padding != self.meaning.lacks_padding {
            self.heard.stretches.take();
        }
        self.meaning = next;
    }

    fn keep_seams(&mut self, mut seams: Vec<SeamEdge>) {
        seams.retain(|seam| !seam.edge.faces(self.asset.mesh()).into_iter().any(|face| self.is_set_aside(face)));
        self.reclassified = Some(seams);
    }

    /// A fresh case of the same map behind one remedy, to put the witnesses' questions to.
    pub fn trial_of(&self, remedy: &Remedy) -> Self {
        let mut trial = Self::open(self.survey, self.index);
        trial.apply(remedy);
        trial
    }

    pub fn has_both_sides_of(&self, edge: &Edge) -> bool {
        edge.faces(self.asset.mesh()).iter().all(|&face| self.asset.material_of(face).map == Some(self.index))
    }

    pub fn is_set_aside(&self, face: usize) -> bool {
        self.set_aside.contains(&face)
    }

    /// Whether further causes are looked for. Behind an edit they are looked for afresh.
    fn is_open(&self) -> bool {
        self.is_tangent_space() && self.findings.iter().all(|finding| finding.edit().is_none())
    }

    /// Asks how the channels lie, then lets go of the pictures that only this question needs.
    pub fn hear_on_channels(&mut self) {
        if self.is_open() {
            self.axes = verdicts::axes::hear(self);
        }
        self.evidence.extend(self.heard.fit.get().and_then(|verdict| verdict.evidence.clone()));
        self.heard.relief.take();
        self.heard.companions.take();
    }

    /// The islands' padding in texels, if it was found to be thin.
    pub fn padding(&self) -> Option<usize> {
        self.padding.get()
    }

    pub fn note_padding(&self, texels: usize) {
        self.padding.set(Some(texels));
    }

    /// Whether some material blends its texels. Where none does, nothing can bleed across an edge.
    pub fn is_filtered(&self) -> bool {
        self.asset.users_of(self.index).any(|material| !material.is_unfiltered)
    }

    pub fn is_tangent_space(&self) -> bool {
        self.meaning.space == Space::Tangent
    }

    pub fn map(&self) -> &NormalMap {
        &self.asset.maps[self.index]
    }

    pub fn chosen(&self) -> Reading {
        self.survey.surface.reading
    }

    /// The frames that all witnesses measure against: MikkTSpace, with green up.
    pub fn standard_surface(&self) -> Surface {
        Surface::new(&self.asset.geometry, Reading::of(Basis::Mikktspace))
    }

    /// The sampled texels that are no background.
    pub fn vectors(&self) -> impl Iterator<Item = Vec3> + Clone {
        self.colors.vectors(self.meaning.decoding)
    }

    pub fn seams(&self) -> &[SeamEdge] {
        self.reclassified.as_deref().unwrap_or(&self.chart.seams)
    }

    pub fn crossings(&self) -> &[Crossing] {
        self.heard.crossings.get_or_init(|| crossings::across(&self.asset, &self.standard_surface(), &self.chart.faces))
    }

    pub fn kinks(&self) -> &Kinks {
        self.heard.kinks.get_or_init(|| Kinks::new(&self.asset, &self.standard_surface(), self.crossings()))
    }

    /// How the map, as it lies, follows the mesh's kinks; not at all if it only repeats the mesh's shape.
    pub fn alignment(&self) -> Alignment {
        *self.heard.alignment.get_or_init(|| {
            let alignment = self.kinks().alignment(self.map(), Flip::None);
            // A map that fills the square has no islands, so it is no bake whose channels could have been mixed up.
            let is_echo = || self.chart.is_repeated || self.kinks().is_echo(self.map(), &alignment);
            if !alignment.best().0.is_convention() && is_echo() { Alignment::default() } else { alignment }
        })
    }

    pub fn stretches(&self) -> &Stretches {
        let inset = if self.meaning.lacks_padding { SAFE_INSET } else { 0.0 };
        self.heard
            .stretches
            .get_or_init(|| Stretches::gather(&self.asset, &self.standard_surface(), self.seams(), inset))
    }

    pub fn relief(&self) -> &Relief {
        self.heard.relief.get_or_init(|| Relief::of(self.map(), &self.chart.coverage))
    }

    pub fn companions(&self) -> &[Companion] {
        self.heard.companions.get_or_init(|| Companion::all(&self.asset, &self.chart.faces, self.relief()))
    }

    pub fn fit(&self) -> Fit {
        self.heard.fit.get_or_init(|| verdicts::fit::hear(self)).fit
    }

    pub fn basis(&self) -> &BasisVerdict {
        self.heard.basis.get_or_init(|| verdicts::basis::hear(self))
    }

    /// Whether it holds the mesh's kinks, as only a bake on this mesh does.
    pub fn has_kinks(&self) -> bool {
        self.alignment().best().1 >= SURE
    }

    /// Whether all but a thousandth of it is within the rounding of flat.
    pub fn is_flat(&self) -> bool {
        share(self.vectors().map(|vector| degrees_between(vector, Vec3::Z) > FLAT_DEGREES)) < 0.001
    }

    /// A map that tiles was made for no mesh, and so for no basis.
    pub fn is_tiling(&self) -> bool {
        !self.has_kinks() && (self.chart.is_repeated || self.chart.is_striped || self.fit() == Fit::Pattern)
    }

    /// The UV at each of the chart's points.
    pub fn uvs(&self) -> impl Iterator<Item = (usize, Vec2)> {
        self.chart.points.iter().map(|point| {
            let (patch, weights) = point.on(&self.survey.surface);
            (point.face, patch.uv(weights))
        })
    }

    /// The faces with points whose stored colour `counts`, each with the number of such points.
    pub fn faces_where(&self, counts: impl Fn(Vec4) -> bool) -> Vec<(usize, f32)> {
        let (map, mut faces) = (self.map(), BTreeMap::new());
        for (face, uv) in self.uvs() {
            let texel = map.texel_under(map.raster.texels_from_uv(uv), self.asset.material_of(face).wrap);
            if counts(map.raster.get(texel)) {
                *faces.entry(face).or_insert(0.0) += 1.0;
            }
        }
        faces.into_iter().collect()
    }
}
