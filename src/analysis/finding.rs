//! A finding: one cause, its places, its size, and what to do about it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::effect::Effect;
use super::exposure::exposure;
use super::marking::{BestView, Line, Marking, Spot};
use super::remedy::{Edit, Remedy};
use super::{Code, Place};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::choice::choice;

choice! {
    /// How much a finding matters.
    Severity {
        Info = "info", "Note", "Worth knowing, but it would hardly be seen";
        Warning = "warning", "Warning", "An artist would see it, here or in another engine";
        Error = "error", "Error", "The asset shades plainly wrongly as it is read";
    }
}

/// How many places a finding keeps, how many are looked at to find those in the open, and how many are weighed first.
const PLACES: usize = 8;
const CANDIDATES: usize = 32;
const WEIGHED: usize = 400;
/// In stage space. A smaller place is a speck, and counts for that much less; two that are nearer are one.
const SPECK: f32 = 0.06;
/// An edge is marked if it has at least this share of the worst one's size.
const MIN_MARKED: f32 = 0.05;

#[derive(Clone, Debug)]
pub struct Finding {
    pub code: Code,
    /// Its title if it shows.
    pub(super) headline: &'static str,
    pub effect: Effect,
    /// What undoes it without a new bake.
    pub remedy: Option<Remedy>,
    /// An index into the asset's maps.
    pub map: Option<usize>,
    /// The name of the clearcoat's normal map, if it is about that.
    pub coat: Option<String>,
    pub message: String,
    pub fix: String,
    /// The worst first.
    pub places: Vec<Place>,
    /// All of where it is, to draw on the model.
    pub marking: Arc<Marking>,
    pub view: BestView,
    /// A reading that shows the asset without this fault.
    pub preview: Option<Reading>,
}

impl Finding {
    pub fn new(code: Code, effect: Effect, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            code,
            headline: crate::support::choice::Choice::label(code),
            effect,
            remedy: None,
            map: None,
            coat: None,
            message: message.into(),
            fix: fix.into(),
            places: Vec::new(),
            marking: Arc::default(),
            view: BestView::default(),
            preview: None,
        }
    }

    pub fn severity(&self) -> Severity {
        self.effect.severity()
    }

    /// Whether it is above `info`.
    pub fn shows(&self) -> bool {
        self.severity() > Severity::Info
    }

    /// Whether `fix` would try to mend it.
    pub fn is_mendable(&self) -> bool {
        self.shows() && self.remedy.as_ref().is_some_and(Remedy::mends)
    }

    /// A note's title is milder than a problem's, so that a list of them does not alarm.
    pub fn title(&self) -> &'static str {
        match self.code {
            _ if self.shows() => self.headline,
            Code::BasisMismatch => "Baked for slightly different tangents",
            Code::BadTangents => "Some broken tangents",
            Code::DegenerateUv => "Some collapsed UVs",
            Code::DoesNotTile => "Opposite borders differ",
            Code::FlippedFaces => "A few flipped faces",
            Code::LowResolution => "Few texels",
            Code::OverlappingUvs => "A little UV overlap",
            Code::SplitNormals => "Slightly split normals",
            Code::TextureSeam => "Faint seam in another texture",
            Code::HardEdgeWithoutUvSplit => "A few hard edges without a UV cut",
            Code::MirroredNode => "Mirrored node that would hardly show",
            Code::UnevenScale => "Engines differ on an uneven scale",
            Code::NegativeZ => "A few normals point inward",
            Code::NoPadding => "Thin padding",
            Code::NotUnitLength => "Short or long vectors",
            Code::TangentsDiffer => "Stored tangents differ a little",
            Code::VisibleSeam => "Seams that would hardly show",
            _ => self.headline,
        }
    }

    /// Where the code's own label is too broad.
    pub fn titled(self, headline: &'static str) -> Self {
        Self { headline, ..self }
    }

    /// Keeps the places with the largest sizes, apart from one another.
    pub fn at<T>(self, sized: impl IntoIterator<Item = (T, f32)>, place: impl Fn(T) -> Place) -> Self {
        let mut sized: Vec<(T, f32)> = sized.into_iter().collect();
        sized.sort_by(|a, b| b.1.total_cmp(&a.1));
        let weigh = |(place, size): (Place, f32)| (place, size * place.radius.min(SPECK));
        let mut weighed: Vec<(Place, f32)> =
            sized.into_iter().take(WEIGHED).map(|(item, size)| weigh((place(item), size))).collect();
        weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut places: Vec<Place> = Vec::new();
        for (place, _) in weighed {
            let is_apart = places.iter().all(|kept| kept.position.distance(place.position) > SPECK);
            places.extend((is_apart && places.len() < CANDIDATES).then_some(place));
        }
        Self { places, ..self }
    }

    /// Puts the places that lie in the open first, and keeps a few.
    pub(super) fn choose_places(&mut self, asset: &Asset) {
        if self.shows() && !asset.is_preview_mesh {
            self.places.sort_by_cached_key(|place| std::cmp::Reverse((2.0 * exposure(asset, place)) as u8));
        }
        self.places.truncate(PLACES);
    }

    /// What people call its map, if the asset has others.
    pub fn label(&self, asset: &Asset) -> Option<String> {
        let has_others = asset.maps.len() > 1 || !asset.coat_maps().is_empty();
        self.map.filter(|_| has_others).map(|map| asset.label_of(map)).or(self.coat.clone())
    }

    /// The materials that it is on.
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

    /// For a cause that is all over a map: some faces to fly to, and none to mark.
    pub fn near_faces(self, asset: &Asset, faces: impl IntoIterator<Item = (usize, f32)>) -> Self {
        self.at(faces, |face| Place::of_face(asset, face))
    }

    pub fn at_faces(self, asset: &Asset, faces: impl IntoIterator<Item = (usize, f32)>) -> Self {
        let faces: Vec<(usize, f32)> = faces.into_iter().collect();
        let marking = Marking { faces: faces.iter().map(|(face, _)| *face).collect(), lines: Vec::new() };
        Self { marking: marking.into(), ..self.near_faces(asset, faces) }
    }

    pub fn at_edges(self, asset: &Asset, edges: impl IntoIterator<Item = (Edge, f32)>) -> Self {
        let edges: Vec<(Edge, f32)> = edges.into_iter().collect();
        let least = MIN_MARKED * edges.iter().map(|(_, size)| *size).fold(0.0, f32::max);
        let sides = edges.iter().filter(|(_, size)| *size > least).flat_map(|(edge, _)| edge.sides);
        let marking = Marking { faces: Vec::new(), lines: sides.map(|side| Line::of_side(asset, side)).collect() };
        Self { marking: marking.into(), ..self.at(edges, |edge| Place::of_edge(asset, &edge)) }
    }

    pub fn along_lines(self, asset: &Asset, lines: Vec<Line>) -> Self {
        let placed = self.at(lines.iter().map(|line| (line, line.length())), |line| line.place(asset));
        Self { marking: Marking { faces: Vec::new(), lines }.into(), ..placed }
    }

    pub fn seen_in(self, view: BestView) -> Self {
        Self { view, ..self }
    }

    /// The change to the asset that undoes it, if it shows.
    pub fn edit(&self) -> Option<&Edit> {
        if let Some(Remedy::Edit(edit)) = &self.remedy { self.shows().then_some(edit) } else { None }
    }

    pub fn undone_by(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    pub fn previewing(self, reading: Reading) -> Self {
        Self { preview: Some(reading), ..self }
    }
}

/// The findings of each cause together, in the order of their first. People are shown one entry for each group.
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
