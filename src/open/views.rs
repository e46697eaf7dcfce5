//! The ways in which an engine draws one mesh file: its project's engine profile, and its views. A view is one level of
//! detail, with one set of materials and one material variant. The objects that no such view draws form one more view.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Document, Request};
use crate::formats::Parts;
use crate::model::asset::Note;
use crate::shading::engines::EngineProfile;

use crate::shading::map_compression::MapCompression;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// The key that tells the views of one file apart. Views are visited in the order of their keys.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct View {
    variant: Option<usize>,
    parts: Parts,
    material_set: usize,
}

impl View {
    fn of(&Request { variant, parts, material_set, .. }: &Request) -> Self {
        Self { variant, parts, material_set }
    }
}

impl Request {
    /// Whether a check of this request also checks `view`, which is of the same file. A check includes every set of materials
    /// and every level of detail, unless the request has chosen one, or has replaced the maps.
    pub fn covers(&self, view: &Self) -> bool {
        let has_the_parts =
            view.parts == self.parts || matches!((self.parts, view.parts), (Parts::Drawn, Parts::Level(_)));
        let has_every_set = self.material_set == 0 && self.maps.is_empty();
        has_the_parts && view.variant == self.variant && (has_every_set || view.material_set == self.material_set)
    }
}

impl Document {
    /// Returns the engine profile of the document's project, or `None` outside a project.
    pub fn profile(&self) -> Option<EngineProfile> {
        let engine = self.each_file().find_map(|file| file.imported.engine.as_ref());
        let profile = self.request.project.as_ref()?.profile(engine.map(|import| import.profile))?;
        let sides = self.asset.maps.iter().enumerate().map(|(number, map)| {
            let side = map.raster.size().max_element();
            (side, self.asset.import_of(number).and_then(|import| import.max_size).unwrap_or(side).min(side))
        });
        // One size limit applies to all maps, so it is the largest size that any map has after import.
        let (largest, imported) = sides.fold((0, 0), |most, sizes| (most.0.max(sizes.0), most.1.max(sizes.1)));
        Some(profile.with_compression(MapCompression {
            max_size: (imported < largest).then_some(imported),
            ..profile.map_compression
        }))
    }

    /// Returns the engine profile that the user has chosen, or else the project's, or else the default one.
    pub fn profile_or(&self, chosen: Option<EngineProfile>) -> EngineProfile {
        chosen.or_else(|| self.profile()).unwrap_or_default()
    }

    pub fn material_sets(&self) -> usize {
        self.imported.engine.as_ref().map_or(1, |import| import.material_sets)
    }

    /// Returns the level of detail, and the material set counted from 1. Each is `None` unless there are several.
    pub fn version(&self) -> (Option<u8>, Option<usize>) {
        (self.imported.level_of_detail(), (self.material_sets() > 1).then_some(self.request.material_set + 1))
    }

    /// The file's name, followed by the name of this view.
    pub fn label(&self) -> String {
        let name = Vec::from_iter(self.each_file().filter_map(|file| Some(file.request.subject()?.name()))).join(" + ");
        format!("{name}, {}", self.view_label()).trim_end_matches([',', ' ']).into()
    }

    /// The name of this view, such as "LOD1". It is empty for a file with one view.
    pub fn view_label(&self) -> String {
        let (level, set) = self.version();
        let variant = self
            .request
            .variant
            .zip(self.imported.gltf.as_ref())
            .map(|(variant, origin)| origin.name_of_variant(variant));
        let parts = [
            level.map(|level| format!("LOD{level}")),
            set.map(|set| format!("material set {set}")),
            variant.map(|name| format!("variant “{name}”")),
            (self.request.parts == Parts::Undrawn).then(|| "hidden objects and other scenes".into()),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }

    /// The views that differ from this one in one respect, and the default one. Files that were opened together have
    /// only one view.
    fn related_views(&self) -> Vec<View> {
        if !self.joined_files().is_empty() {
            return Vec::new();
        }
        let (view, origin) = (View::of(&self.request), self.imported.gltf.as_ref());
        let has_undrawn = self.asset.notes.iter().any(|note| matches!(note, Note::LeftOut(_)))
            || origin.is_some_and(|origin| origin.has_other_meshes());
        let levels = self.imported.levels_of_detail().iter().skip(1).map(|&level| Parts::Level(level));
        let parts =
            levels.chain(has_undrawn.then_some(Parts::Undrawn)).map(|parts| View { parts, material_set: 0, ..view });
        let sets = (0..self.material_sets()).map(|material_set| View { material_set, ..view });
        let variants = origin
            .into_iter()
            .flat_map(|origin| origin.variants())
            .map(|variant| View { variant: Some(variant), ..view });
        parts.chain(sets).chain(variants).chain([View::default()]).collect()
    }

    /// Visits this view, and then each other view of its file that `is_wanted`.
    pub fn for_each_view(
        self: Arc<Self>,
        is_wanted: impl Fn(&Request) -> bool,
        progress: &Progress,
        mut visit: impl FnMut(&Arc<Self>) -> Result<()>,
    ) -> Result<()> {
        let (mut seen, mut waiting) = (BTreeSet::from([View::of(&self.request)]), BTreeSet::new());
        let mut document = self;
        'visiting: loop {
            visit(&document)?;
            waiting.extend(document.related_views().into_iter().filter(|&view| seen.insert(view)));
            while let Some(View { variant, parts, material_set }) = waiting.pop_first() {
                let request = Request { variant, parts, material_set, ..document.request.clone() };
                match is_wanted(&request).then(|| Self::open(request, Some(&document), progress)) {
                    Some(Err(error)) if parts == Parts::Undrawn && error.is_because_there_are_no_faces() => {}
                    Some(next) => {
                        document = next?.into();
                        continue 'visiting;
                    }
                    None => {}
                }
            }
            return Ok(());
        }
    }

    /// Visits the views that a check of this document's request includes.
    pub fn for_each_checked_view(self, progress: &Progress, visit: impl FnMut(&Arc<Self>) -> Result<()>) -> Result<()> {
        let request = self.request.clone();
        Arc::new(self).for_each_view(|view| request.covers(view), progress, visit)
    }
}
