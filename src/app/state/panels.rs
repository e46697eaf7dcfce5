//! What is open round the model, and what the window has to say.

use std::path::PathBuf;
use std::sync::Arc;

use glam::Vec2;

use crate::app::question::Dialog;
use crate::convert::BakeOptions;
use crate::diagnosis::Severity;
use crate::fix::Plan;
use crate::model::asset::Property;
use crate::render::UvChannel;
use crate::support::choice::choice;

#[derive(Default)]
pub struct PanelState {
    pub tab: Tab,
    pub uv: UvView,
    pub notice: Option<Notice>,
    pub dialog: Option<Dialog>,
    /// The settings of a bake, while they are being chosen.
    pub bake: Option<BakeOptions>,
    /// The files of a fix, while it is asked where they go.
    pub plan: Option<Arc<Plan>>,
    /// The folder in which originals were last replaced.
    pub replaced: Option<PathBuf>,
    pub shows_help: bool,
}

impl PanelState {
    /// While one is, keys are not commands.
    pub fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.bake.is_some() || self.plan.is_some()
    }
}

pub struct Notice {
    /// `None` for good news.
    pub severity: Option<Severity>,
    pub text: String,
    pub offers_undo: bool,
}

choice! {
    Tab {
        Findings = "findings", "Findings", "What is wrong, and where";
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
