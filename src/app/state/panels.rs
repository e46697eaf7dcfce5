//! The state of the panels, dialogs and notices around the model.

use std::path::PathBuf;
use std::sync::Arc;

use super::UvView;
use crate::app::question::Dialog;
use crate::convert::BakeOptions;
use crate::diagnosis::Severity;
use crate::fix::Plan;

use crate::support::choice::choice;

#[derive(Default)]
pub struct PanelState {
    pub tab: Tab,
    /// Whether the left panel is shown. It is `None` until the user decides, and the panel is then shown if there is
    /// room.
    pub shows_left: Option<bool>,
    pub hides_right: bool,
    /// Whether the left panel shows the list of assets, if there is one, in place of the view's controls.
    pub shows_catalogue: bool,
    pub uv: UvView,
    pub notice: Option<Notice>,
    pub dialog: Option<Dialog>,
    /// The settings of a bake, while they are being chosen.
    pub bake: Option<BakeOptions>,
    /// The plan of a fix, while the save dialog asks where its files go.
    pub plan: Option<Arc<Plan>>,
    /// The folder in which originals were last replaced.
    pub replaced: Option<PathBuf>,
    pub shows_help: bool,
}

impl PanelState {
    /// Whether the left panel is shown in a window that is `width` points wide. By default it is hidden in a narrow
    /// window, so that the viewport keeps most of the width.
    pub fn is_left_shown(&self, width: f32) -> bool {
        let needed = if self.uv.is_open { 1700.0 } else { 1150.0 };
        self.shows_left.unwrap_or(self.shows_catalogue || width >= needed)
    }

    /// Whether a dialog is open. Keyboard shortcuts are ignored while one is.
    pub fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.bake.is_some() || self.plan.is_some()
    }
}

pub struct Notice {
    /// The severity of the notice, or `None` for good news.
    pub severity: Option<Severity>,
    pub text: String,
    pub offers_undo: bool,
}

choice! {
    Tab {
        Findings = "findings", "Problems", "What is wrong, and where";
        Seams = "seams", "Seams", "The line that you clicked, and a list of all seams";
        Engines = "engines", "Engines", "How the asset looks in each engine";
        MapCompression = "shipping", "Compression and mips", "What compression and smaller sizes will do to the maps";
        Textures = "textures", "Textures", "Which image went where, to look at or to change";
        Map = "map", "Evidence", "What each map was baked for, and how that is known";
    }
}
