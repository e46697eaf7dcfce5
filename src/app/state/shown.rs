//! The panes: those that the state calls for, and those that are on screen.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::UVec2;

use super::State;
use crate::app::inspecting::SeamList;
use crate::app::picker::Picker;
use crate::app::same::Same;
use crate::diagnosis::surface::marking::Marked;
use crate::model::rig::Pose;
use crate::render::picture::Figures;
use crate::render::{Compare, Environment, Frame, Look, Overlay, Pane, PaneKind};
use crate::shading::asset::Asset;
use crate::shading::engines::{EngineProfile, titles};
use crate::shading::settings::{Green, ShadingSettings};
use crate::support::words::file_name;

/// A mesh with more triangles than this is drawn without textures and overlays until its verdict is ready.
const MAX_TRIANGLES_AT_ONCE: usize = 100_000;

/// What is on the GPU and on screen. While a job prepares the next panes, it holds the last ones of the same mesh.
#[derive(Clone, Default)]
pub struct Shown {
    pub panes: Vec<Pane>,
    pub titles: Vec<String>,
    pub reference: Option<Pane>,
    pub figures: Vec<Figures>,
    pub picker: Option<Arc<Picker>>,
    pub seam_list: Option<SeamList>,
    /// Counts the changes to `panes`, so that the picture is drawn again only then.
    pub revision: u64,
}

impl Shown {
    /// What the panes' figures depend on.
    pub fn contents(&self) -> Vec<(Same<Asset>, ShadingSettings)> {
        self.panes.iter().chain(&self.reference).map(|pane| (Same::of(&pane.asset), pane.surface.shading)).collect()
    }

    pub fn clear(&mut self) {
        *self = Self { revision: self.revision + 1, ..Self::default() };
    }
}

/// All that the panes are made from.
#[derive(Clone, PartialEq)]
pub struct PaneOrder {
    /// The asset, the engine profile and the title of each pane.
    pub panes: Vec<(Same<Asset>, EngineProfile, String)>,
    pub pose: Pose,
    pub high_poly: Option<(Same<Asset>, &'static str)>,
    pub reference: Option<(Same<Asset>, PaneKind)>,
    pub overlays: BTreeSet<Overlay>,
    /// The marks that [`Overlay::Problems`] draws while it is on, and the shading settings of the panes that get them.
    pub problems: Option<(ShadingSettings, Vec<Marked>)>,
    /// The environment that lights the textures other than normal maps, while those textures are on screen.
    pub paint: Option<Environment>,
}

impl State {
    /// The look that the viewport is drawn in.
    pub fn look(&self) -> &Look {
        self.visit.flicker.as_ref().map_or(&self.viewport.look, |flicker| &flicker.look)
    }

    pub fn frame(&self, size: UVec2) -> Option<Frame<'_>> {
        let (Shown { panes, reference, .. }, camera) = (&self.shown, &self.viewport.camera);
        (!panes.is_empty()).then(|| Frame { panes, reference: reference.as_ref(), camera, look: self.look(), size })
    }

    /// Returns the index of the engine profile for each pane that is drawn.
    pub fn visible_profiles(&self) -> Vec<usize> {
        let (active, all) = (self.profiles.active(), 0..self.profiles.count());
        match self.viewport.look.compare {
            _ if self.shows_two_assets() || self.visit.flicker.is_some() => vec![active; 2],
            _ if self.subject.awaits_verdict => vec![active],
            Compare::Single => vec![active],
            Compare::Side => all.collect(),
            Compare::Difference if self.has_truth() => all.collect(),
            Compare::Wipe if self.shows_high_poly() => vec![active],
            Compare::Wipe | Compare::Difference => vec![0, self.profiles.second()],
        }
    }

    /// Returns the index of the selected pane among those on screen.
    pub fn active_pane(&self) -> usize {
        let pane = self.visible_profiles().iter().rposition(|&profile| profile == self.profiles.active()).unwrap_or(0);
        let pane = if self.subject.versions.is_some() { usize::from(!self.subject.inspects_the_earlier) } else { pane };
        self.repair.as_ref().map_or(pane, |repair| repair.pane).min(self.shown.panes.len().saturating_sub(1))
    }

    /// Returns the figures for each pane's heading. A step that the diagnosis found in the map or the mesh exists under
    /// all shading settings, so it is added to every pane except one that shows the fixed asset.
    pub fn figures(&self) -> Vec<Figures> {
        let is_diagnosed = |pane: &Pane| self.asset().is_some_and(|asset| Arc::ptr_eq(asset, &pane.unposed[1]));
        let of_pane = |(figures, pane): (&Figures, &Pane)| match self.diagnosis() {
            Some(diagnosis) if is_diagnosed(pane) => figures.with_diagnosis(diagnosis),
            _ => *figures,
        };
        // Two versions need not have the same vertices, so only their comparison knows the difference.
        let of_versions = self
            .subject
            .versions
            .as_ref()
            .filter(|_| self.repair.is_none())
            .map(|versions| versions.comparison.mean_degrees);
        let with_versions = |figures: Figures| Figures { difference: of_versions.or(figures.difference), ..figures };
        self.shown.figures.iter().zip(&self.shown.panes).map(of_pane).map(with_versions).collect()
    }

    /// Returns what the overlay of problem areas should draw, or `None` if it is off or would get in the way of a
    /// comparison.
    pub fn marked(&self) -> Option<Vec<Marked>> {
        let is_comparing = self.shows_two_assets() || self.look().compare == Compare::Difference;
        let is_on = self.look().overlays.contains(&Overlay::Problems) && !is_comparing;
        let only = self.visit.spotlight.as_ref().map(|spotlight| spotlight.code);
        self.diagnosis().filter(|_| is_on).map(|diagnosis| diagnosis.marked(only))
    }

    pub fn pane_order(&self) -> Option<PaneOrder> {
        let (asset, look, uv) = (self.asset()?, self.look(), &self.panels.uv);
        let is_bare = self.subject.awaits_verdict && asset.mesh().triangle_count() > MAX_TRIANGLES_AT_ONCE;
        let needs_paint = look.needs_paint() || (uv.is_open && uv.texture.is_some());
        let has_reference = !self.shows_two_assets() && self.visit.flicker.is_none();
        let high_poly = self.subject.high_poly.as_ref().filter(|_| self.shows_high_poly());
        let of_map = self.subject.reference.as_ref().map(|asset| (Same::of(asset), PaneKind::ObjectSpace));
        let traced = self.subject.traced.as_ref().map(|asset| (Same::of(asset), PaneKind::Traced));
        // Until the high-poly has been traced, the panes would be measured against each other.
        if look.compare == Compare::Difference
            && has_reference
            && self.has_truth()
            && of_map.is_none()
            && traced.is_none()
        {
            return None;
        }
        Some(PaneOrder {
            panes: self.wanted_panes(asset),
            pose: self.pose(),
            high_poly: high_poly.map(|(asset, title)| (Same::of(asset), *title)),
            reference: of_map.or(traced).filter(|_| has_reference),
            overlays: if is_bare { BTreeSet::new() } else { look.overlays.clone() },
            problems: self.marked().filter(|_| !is_bare).map(|marked| (self.target_profile().shading, marked)),
            paint: (needs_paint && !is_bare).then(|| look.environment.clone()),
        })
    }

    fn wanted_panes(&self, asset: &Arc<Asset>) -> Vec<(Same<Asset>, EngineProfile, String)> {
        if let Some(repair) = &self.repair {
            let versions = [(asset, "Original"), (&repair.after.document.asset, "Fixed")];
            return versions.map(|(asset, title)| (Same::of(asset), self.target_profile(), title.into())).into();
        }
        if let Some(versions) = &self.subject.versions {
            let sides = [(&versions.comparison.assets[0], "Before"), (asset, "After")];
            let pane = |(asset, when): (&Arc<Asset>, &str)| {
                (Same::of(asset), self.target_profile(), format!("{when}: {}", file_name(&asset.path)))
            };
            return sides.map(pane).into();
        }
        let profiles: Vec<EngineProfile> = match &self.visit.flicker {
            Some(flicker) => flicker.profiles.into(),
            None => self.visible_profiles().into_iter().map(|number| self.profiles.get(number)).collect(),
        };
        let mut titles = titles(&profiles, self.has_tangents());
        if let Some(tangent_spaces) = self.subject.tangent_spaces.as_ref().filter(|_| {
            self.profiles.are_automatic()
                && profiles.len() > 1
                && profiles[0].engine.is_none()
                && profiles[0].shading.green == Green::Up
                && self.visit.flicker.is_none()
        }) {
            titles[0] = match (tangent_spaces.is_read_as_mikktspace(), self.has_tangents()) {
                (true, true) => "MikkTSpace, from file".into(),
                (true, false) => "MikkTSpace".into(),
                (false, _) => format!("Current: {}", titles[0]),
            };
        }
        profiles.into_iter().zip(titles).map(|(profile, title)| (Same::of(asset), profile, title)).collect()
    }
}
