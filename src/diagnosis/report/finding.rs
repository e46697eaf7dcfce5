//! A finding: one cause, its places, its size, and what to do about it.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagnosis::code::{Certainty, Code, Severity};
use crate::diagnosis::decide::cause::Cause;
use crate::diagnosis::decide::effect::Effect;
use crate::diagnosis::fix::Fix;
use crate::diagnosis::measure::visibility::visibility;
use crate::diagnosis::places::{Parts, Region};
use crate::diagnosis::surface::marking::{BestView, Line, Marking, Spot};
use crate::diagnosis::surface::place::Place;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::asset::Setting;
use crate::model::rig::Pose;
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::choice::Choice;

/// The number of places that a finding keeps.
const PLACES: usize = 8;
/// The number of places that are tested for visibility, in order to keep those in the open.
const CANDIDATES: usize = 32;
/// The number of faces or edges with the largest weights from which the candidates are chosen.
const WEIGHED: usize = 400;
/// A length in stage space. A place with a smaller radius is a speck, and its weight is scaled down in proportion. Two
/// places that are nearer than this count as one.
const SPECK: f32 = 0.06;
/// An edge is marked if it has at least this share of the worst one's weight.
const MIN_MARKED: f32 = 0.05;

#[derive(Clone, Debug)]
pub struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub certainty: Certainty,
    pub title: &'static str,
    pub effect: Effect,
    /// The angle averaged over the whole asset, by which findings of one severity are ranked.
    pub size: f32,
    /// The fix that undoes the fault without a new bake.
    pub fix: Option<Fix>,
    /// Whether the fix is an edit that the diagnosis has already applied, in order to look for other causes after it.
    pub was_applied: bool,
    /// An alternative fix that inverts red, if `fix` inverts green and the measurements cannot tell the two apart.
    pub if_red: Option<Fix>,
    /// The import setting that undoes the fault, in place of any fix to the files.
    pub setting: Option<Setting>,
    /// An index into the asset's maps.
    pub map: Option<usize>,
    /// The name of the clearcoat's normal map, if the finding is about that map.
    pub coat: Option<String>,
    pub message: String,
    pub advice: String,
    /// The places to look at, the worst first.
    pub places: Vec<Place>,
    /// All the affected faces and edges, to draw on the model.
    pub marking: Arc<Marking>,
    pub view: BestView,
    /// Shading settings that show the asset without this fault.
    pub preview: Option<ShadingSettings>,
    /// The pose in which the fault is most visible, if the bind pose hides it.
    pub pose: Option<Pose>,
}

impl Finding {
    /// Turns a cause into a finding. `asset` is the one on which the finding will be shown.
    pub fn of(cause: Cause, asset: &Asset, table: &Thresholds) -> Self {
        let (severity, was_applied) = (cause.severity(table), cause.edit(table).is_some());
        let Cause {
            code,
            title,
            certainty,
            could_be_meant,
            effect,
            fix,
            if_red,
            map,
            message,
            advice,
            places,
            is_marked,
            view,
            preview,
            pose,
        } = cause;
        let stencil = places.iter().find_map(|places| places.stencil.clone());
        let regions: Vec<&Region> = places.iter().map(|places| places.region.as_ref()).collect();
        let mut places = heaviest_places(&regions);
        if severity > Severity::Info && !asset.is_preview_mesh {
            places.sort_by_cached_key(|place| std::cmp::Reverse((2.0 * visibility(&asset.geometry, place)) as u8));
        }
        places.truncate(PLACES);
        let title = code.mild_title().filter(|_| !effect.is_a_problem(table)).or(title).unwrap_or(code.label());
        let marking =
            Arc::new(if is_marked { Marking { stencil, ..marking_of(&regions) } } else { Marking::default() });
        let size = effect.size(table);
        let mut finding = Self {
            code,
            severity,
            certainty,
            title,
            effect,
            size,
            fix,
            was_applied,
            if_red,
            setting: None,
            map,
            coat: None,
            message,
            advice,
            places,
            marking,
            view,
            preview,
            pose,
        };
        could_be_meant.filter(|_| asset.high.is_none()).into_iter().for_each(|why| finding.doubt(why));
        finding
    }

    /// Lowers the certainty to at most likely, and appends the sentence `why` to the message.
    pub fn doubt(&mut self, why: &str) {
        self.certainty = self.certainty.min(Certainty::Likely);
        self.severity = self.severity.min(self.certainty.highest_severity());
        self.message = format!("{} {why}", self.message);
    }

    /// Whether the finding is a warning or an error.
    pub fn is_a_problem(&self) -> bool {
        self.severity > Severity::Info
    }

    pub fn is_certain(&self) -> bool {
        self.certainty == Certainty::Certain
    }

    pub fn heading(&self) -> String {
        self.certainty.heading(self.title)
    }

    /// Whether the `fix` command can fix the finding. If the finding is not certain, the user must ask for that.
    pub fn is_fixable(&self) -> bool {
        // Inverting green is exact, so it is worth doing even on a map that is too faint for a warning.
        let is_green = self.code == Code::GreenFlipped || self.setting.is_some();
        let is_worth_it = self.is_a_problem() || (is_green && self.is_certain());
        is_worth_it && self.fix.as_ref().is_some_and(Fix::is_applicable)
    }

    /// Whether a fix or an import setting undoes the fault.
    pub fn has_a_fix(&self) -> bool {
        self.is_fixable() || (self.setting.is_some() && self.is_a_problem())
    }

    /// Whether the whole map is at fault, and not only some of its texels.
    pub fn is_all_over_its_map(&self) -> bool {
        !matches!(self.fix, None | Some(Fix::SetAside(_) | Fix::Rebake(..) | Fix::Pad { .. }))
            || self.effect.share > 0.5
    }

    /// Returns the mean error of the shading over the affected surface, or `None` if no angle was measured.
    pub fn measured_degrees(&self) -> Option<f32> {
        (!self.effect.is_assumed).then_some(self.effect.degrees)
    }

    /// Returns the name by which users know the finding's map, if the asset has other maps.
    pub fn label(&self, asset: &Asset) -> Option<String> {
        let has_others = asset.maps.len() > 1 || !asset.coat_maps().is_empty();
        self.map.filter(|_| has_others).map(|map| asset.label_of(map)).or(self.coat.clone())
    }

    /// Returns the indices of the materials that the finding affects.
    pub fn materials(&self, asset: &Asset) -> BTreeSet<usize> {
        let marked = self.marking.faces.iter().copied().chain(self.marking.lines.iter().map(|line| line.face));
        match self.map.filter(|_| self.marking.is_empty()) {
            Some(map) => {
                (0..asset.materials.len()).filter(|&material| asset.materials[material].map == Some(map)).collect()
            }
            None => marked.map(|face| asset.mesh().face_materials[face] as usize).collect(),
        }
    }

    pub fn spot(&self, place: Place) -> Spot {
        Spot { place, marking: self.marking.clone() }
    }
}

/// Sorts findings by severity, the most severe first, and within one severity by size.
pub fn rank_findings(findings: &mut [Finding]) {
    findings.sort_by(|a, b| b.severity.cmp(&a.severity).then(b.size.total_cmp(&a.size)));
}

/// Returns the places with the largest weights, leaving out any that is too near to a heavier one.
fn heaviest_places(regions: &[&Region]) -> Vec<Place> {
    let mut parts =
        Vec::from_iter(regions.iter().flat_map(|region| (0..region.weights.len()).map(move |part| (region, part))));
    parts.sort_by(|(a, i), (b, k)| b.weights[*k].total_cmp(&a.weights[*i]));
    let weigh = |(region, part): (&&Region, usize)| {
        (region.place(part), region.weights[part] * region.place(part).radius.min(SPECK))
    };
    let mut weighed: Vec<(Place, f32)> = parts.into_iter().take(WEIGHED).map(weigh).collect();
    weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut places: Vec<Place> = Vec::new();
    for (place, _) in weighed {
        let is_apart = places.iter().all(|kept| kept.position.distance(place.position) > SPECK);
        places.extend((is_apart && places.len() < CANDIDATES).then_some(place));
    }
    places
}

fn marking_of(regions: &[&Region]) -> Marking {
    let mut marking = Marking::default();
    for Region { geometry, parts, weights } in regions {
        match parts {
            Parts::Faces(faces) => marking.faces.extend(faces),
            Parts::Lines(lines) => marking.lines.extend(lines),
            Parts::Edges(edges) => {
                let min = MIN_MARKED * weights.iter().copied().fold(0.0, f32::max);
                let sides =
                    edges.iter().zip(weights).filter(|(_, weight)| **weight > min).flat_map(|(edge, _)| edge.sides);
                marking.lines.extend(sides.map(|side| Line::of_side(geometry, side)));
            }
        }
    }
    marking
}

/// Groups findings by cause, in the order of each group's first finding. Users are shown one entry for each group.
pub fn by_cause<T, K: PartialEq>(findings: &[T], cause: impl Fn(&T) -> K) -> Vec<Vec<&T>> {
    let mut groups: Vec<Vec<&T>> = Vec::new();
    for finding in findings {
        match groups.iter_mut().find(|group| cause(group[0]) == cause(finding)) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}
