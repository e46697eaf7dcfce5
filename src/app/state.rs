//! All that the window shows. Panels read it; only commands and finished jobs change it.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3};

use super::catalogue::Catalogue;
use super::close_ups::ShownCloseUp;
use super::examples::{Lesson, METHODS};
use super::picker::Picker;
use super::question::Dialog;
use super::settings::Settings;
use crate::analysis::shipment::Shipment;
use crate::analysis::surface::marking::Marked;
use crate::analysis::{Code, Diagnosis, Finding, Severity};
use crate::document::Document;
use crate::model::bvh::Hit;
use crate::picture::Figures;
use crate::render::camera::Camera;
use crate::render::{Compare, Frame, Look, Overlay, Pane, UvChannel, View};
use crate::repair::Fixed;
use crate::shading::asset::{Asset, Property};
use crate::shading::engines::Reader;
use crate::shading::reading::Reading;
use crate::support::choice::{Choice, choice};

choice! {
    Tab {
        Findings = "findings", "Findings", "What is wrong, and the worst seams";
        Engines = "engines", "Engines", "How the asset fares in each engine";
        Shipping = "shipping", "Shipping", "What compression and smaller sizes will do to the maps";
        Textures = "textures", "Textures", "Which image went where, to look at or to change";
        Map = "map", "Evidence", "What each map was baked for, and how that is known";
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvView {
    pub is_open: bool,
    pub centre: Vec2,
    /// 1 fits the map.
    pub zoom: f32,
    /// `None` for the normal map.
    pub texture: Option<Property>,
    pub channel: UvChannel,
    pub show_invalid: bool,
    pub show_islands: bool,
}

impl Default for UvView {
    fn default() -> Self {
        Self {
            is_open: false,
            centre: Vec2::splat(0.5),
            zoom: 1.0,
            texture: None,
            channel: UvChannel::All,
            show_invalid: false,
            show_islands: true,
        }
    }
}

/// What is on the GPU and on screen. It trails the rest of the state while a job prepares the next.
#[derive(Clone, Default)]
pub struct Shown {
    pub panes: Vec<Pane>,
    pub titles: Vec<String>,
    pub reference: Option<Pane>,
    pub figures: Vec<Figures>,
    /// Counts the changes to `panes`, so that the picture is drawn again only then.
    pub revision: u64,
}

/// A fix that is being previewed.
pub struct Repair {
    pub fixed: Arc<Fixed>,
    pub after: Diagnosis,
    /// The comparison to go back to.
    pub earlier: Compare,
}

pub struct Shipped {
    pub reader: Reader,
    pub shipments: Vec<Shipment>,
    pub damage: Option<Finding>,
}

pub struct Spotlight {
    pub code: Code,
    pub earlier_view: View,
    pub earlier_overlays: BTreeSet<Overlay>,
}

pub struct Notice {
    /// `None` for good news.
    pub severity: Option<Severity>,
    pub text: String,
}

pub struct Flight {
    pub from: Camera,
    pub to: Camera,
    pub started: f64,
}

#[derive(Default)]
pub struct State {
    pub document: Option<Arc<Document>>,
    pub lesson: Option<&'static Lesson>,
    pub catalogue: Option<Catalogue>,
    /// The document's mesh with an object-space map that is taken as the truth.
    pub reference: Option<Arc<Asset>>,
    pub repair: Option<Repair>,
    /// Never empty. The comparison decides how many are shown.
    pub readers: Vec<Reader>,
    pub active: usize,
    /// The selected material, which a dropped image goes on.
    pub material: Option<usize>,

    pub look: Look,
    pub camera: Camera,
    pub flight: Option<Flight>,
    /// The camera is fitted to the asset until the user moves it.
    pub follows_layout: bool,
    pub viewport_size: UVec2,
    pub uv: UvView,
    pub tab: Tab,
    pub pinned: Option<Hit>,
    pub visited_seam: Option<usize>,
    pub light_before_the_visit: Option<Vec3>,
    /// The one cause that is being shown on the model, and the look to go back to.
    pub spotlight: Option<Spotlight>,

    pub shown: Shown,
    pub picker: Option<Arc<Picker>>,
    /// For the document's asset, by the reading that was asked for.
    pub diagnoses: Vec<(Reading, Arc<Diagnosis>)>,
    /// For the same readings.
    pub close_ups: Vec<(Reading, Vec<ShownCloseUp>)>,
    /// For the same readings: the usual formats and sizes, each tried alone.
    pub shipping_tables: Vec<(Reading, Vec<Shipment>)>,
    /// What the active reader's own shipping does.
    pub shipped: Option<Shipped>,
    /// The mean seam angle before the last reload, and the reading that it was measured under.
    pub before_reload: Option<(Reading, f32)>,
    /// Why the last change on disk could not be loaded.
    pub reload_trouble: Option<String>,

    pub notice: Option<Notice>,
    pub dialog: Option<Dialog>,
    pub shows_help: bool,
    pub settings: Settings,
}

impl State {
    pub fn asset(&self) -> Option<&Arc<Asset>> {
        self.document.as_ref().map(|document| &document.asset)
    }

    pub fn has_tangents(&self) -> bool {
        self.asset().is_some_and(|asset| asset.mesh().has_tangents())
    }

    pub fn reader(&self) -> Reader {
        self.readers[self.active]
    }

    pub fn diagnosis(&self) -> Option<&Arc<Diagnosis>> {
        self.diagnoses.iter().find(|(reading, _)| *reading == self.reader().reading).map(|(_, diagnosis)| diagnosis)
    }

    pub fn shipping_table(&self) -> Option<&[Shipment]> {
        self.shipping_tables.iter().find(|(reading, _)| *reading == self.reader().reading).map(|(_, rows)| &rows[..])
    }

    pub fn shipped(&self) -> Option<&Shipped> {
        self.shipped.as_ref().filter(|shipped| shipped.reader == self.reader())
    }

    /// `None` while they are being drawn.
    pub fn close_ups(&self) -> Option<&[ShownCloseUp]> {
        self.close_ups.iter().find(|(reading, _)| *reading == self.reader().reading).map(|(_, all)| &all[..])
    }

    /// Whether textures other than the normal maps are on screen.
    pub fn needs_paint(&self) -> bool {
        self.look.needs_paint() || (self.uv.is_open && self.uv.texture.is_some())
    }

    /// What the overlay of problem areas should draw.
    pub fn marked(&self) -> Vec<Marked> {
        let diagnosis = self.diagnosis().filter(|_| self.look.overlays.contains(&Overlay::Problems));
        diagnosis.map(|found| found.marked(self.spotlight.as_ref().map(|spotlight| spotlight.code))).unwrap_or_default()
    }

    /// For each pane's heading. A step in the map or the mesh is there under every reading, but not after a fix.
    pub fn figures(&self) -> Vec<Figures> {
        let is_diagnosed = |pane: &Pane| self.asset().is_some_and(|asset| Arc::ptr_eq(asset, &pane.source));
        let of_pane = |(figures, pane): (&Figures, &Pane)| match self.diagnosis() {
            Some(diagnosis) if is_diagnosed(pane) => figures.knowing(diagnosis),
            _ => *figures,
        };
        self.shown.figures.iter().zip(&self.shown.panes).map(of_pane).collect()
    }

    /// The numbers of the readers that have panes.
    pub fn visible_readers(&self) -> Vec<usize> {
        match self.look.compare {
            _ if self.repair.is_some() => vec![self.active; 2],
            Compare::Single => vec![self.active],
            Compare::Side => (0..self.readers.len()).collect(),
            Compare::Difference if self.reference.is_some() => (0..self.readers.len()).collect(),
            Compare::Wipe | Compare::Difference => vec![0, self.active.max(1)],
        }
    }

    /// The pane that shows the active reader; of a fix, the fixed one.
    pub fn active_pane(&self) -> usize {
        let pane = self.visible_readers().iter().rposition(|&reader| reader == self.active).unwrap_or(0);
        pane.min(self.shown.panes.len().saturating_sub(1))
    }

    /// What each pane should show, with its title.
    pub fn wanted_panes(&self) -> Vec<(Arc<Asset>, Reader, String)> {
        let Some(asset) = self.asset() else { return Vec::new() };
        let readers: Vec<Reader> = self.visible_readers().into_iter().map(|number| self.readers[number]).collect();
        if let Some(repair) = &self.repair {
            return vec![
                (asset.clone(), readers[0], "Original".into()),
                (repair.fixed.asset.clone(), readers[0], "Fixed".into()),
            ];
        }
        readers
            .iter()
            .zip(crate::shading::engines::titles(&readers, self.has_tangents()))
            .map(|(reader, title)| (asset.clone(), *reader, title))
            .collect()
    }

    /// A reader that is not in use yet.
    pub fn spare_reader(&self) -> Reader {
        let resolved = |reading: Reading| reading.resolved(self.has_tangents()).basis;
        let is_free =
            |reading: &Reading| self.readers.iter().all(|reader| resolved(reader.reading) != resolved(*reading));
        let spare = crate::shading::reading::Basis::ALL
            .iter()
            .map(|&basis| Reading::of(basis))
            .find(is_free)
            .unwrap_or(METHODS[1]);
        spare.with_green(self.reader().reading.green).into()
    }

    pub fn frame(&self, size: UVec2) -> Option<Frame<'_>> {
        let Shown { panes, reference, .. } = &self.shown;
        (!panes.is_empty()).then(|| Frame {
            panes,
            reference: reference.as_ref(),
            camera: &self.camera,
            look: &self.look,
            size,
        })
    }

    /// A camera that fits what is on screen.
    pub fn fitted(&self, camera: Camera) -> Camera {
        let Shown { panes, reference, .. } = &self.shown;
        panes.first().map_or(camera, |pane| {
            crate::picture::fit(
                camera,
                &pane.asset,
                &self.look,
                panes.len(),
                reference.is_some(),
                self.viewport_size.max(UVec2::ONE),
            )
        })
    }

    pub fn tell(&mut self, severity: Option<Severity>, text: impl Into<String>) {
        self.notice = Some(Notice { severity, text: text.into() });
    }
}
