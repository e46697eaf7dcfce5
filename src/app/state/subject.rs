//! The open asset, and all that has been found out about it. It changes when a document is opened.

use std::sync::Arc;

use crate::app::close_ups::ShownCloseUp;
use crate::app::examples::Lesson;
use crate::check::Checked;
use crate::diagnosis::Finding;
use crate::diagnosis::compression_loss::ImportedMaps;
use crate::diagnosis::tangent_spaces::{Importance, TangentSpaceRow, TangentSpaces};
use crate::fix::Plan;
use crate::open::Document;
use crate::render::camera::UpAxis;
use crate::render::picture::contrast::Contrast;
use crate::render::{Exposure, View};
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::shading::settings::ShadingSettings;

#[derive(Default)]
pub struct Subject {
    pub document: Option<Arc<Document>>,
    pub lesson: Option<&'static Lesson>,
    /// The document's mesh with an object-space map that is taken as the truth.
    pub reference: Option<Arc<Asset>>,
    /// The high-poly as an asset to draw, with its title, and the document's mesh with maps that are traced from it.
    pub high_poly: Option<(Arc<Asset>, &'static str)>,
    pub traced: Option<Arc<Asset>>,
    /// The user has closed the high-poly's pane.
    pub hides_high_poly: bool,
    /// The selected material, which a dropped image goes on.
    pub material: Option<usize>,
    /// The mean seam angle before the last reload, and the reading that it was measured under.
    pub before_reload: Option<(ShadingSettings, f32)>,
    /// Why the last change on disk could not be loaded.
    pub reload_trouble: Option<String>,
    /// Until the mesh has first been drawn: the axis to show it with upward.
    pub first_view: Option<UpAxis>,
    /// Until a new mesh's first verdict, only the selected pane is drawn.
    pub awaits_verdict: bool,
    pub is_metered: bool,
    pub exposure: Exposure,
    /// The other textures, decoded for the inspector.
    pub textures: Arc<crate::inspect::Textures>,
    pub results: Vec<Results>,
    pub tangent_spaces: Option<TangentSpaces>,
    /// Where the basis that differs most from MikkTSpace does so.
    pub contrast_of_tangent_spaces: Option<Contrast>,
}

/// What is known of the asset for one target. The parts after the diagnosis come later, or when they are asked for.
pub struct Results {
    pub checked: Checked,
    /// The fixes that its findings allow, each of them proved. See [`crate::app::fixing`].
    pub offers: Option<Vec<Arc<Plan>>>,
    pub close_ups: Option<Vec<ShownCloseUp>>,
    /// The usual formats and sizes, each tried alone.
    pub import_table: Option<Vec<ImportedMaps>>,
    pub shipped: Option<Compressed>,
}

/// What one reader's own shipping does.
pub struct Compressed {
    pub profile: EngineProfile,
    pub shipments: Vec<ImportedMaps>,
    pub damage: Option<Finding>,
}

impl Subject {
    /// The basis that differs most from MikkTSpace, and the view that shows it; `None` if none would be seen to.
    pub fn difference_of_tangent_spaces(&self) -> Option<(&TangentSpaceRow, View)> {
        let row = self.tangent_spaces.as_ref()?.rows.first().filter(|row| row.importance > Importance::None)?;
        Some((row, self.contrast_of_tangent_spaces.as_ref()?.view?))
    }
}
