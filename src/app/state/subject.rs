//! The open asset, and all that has been found out about it. It changes when a document is opened.

use std::sync::Arc;

use crate::app::close_ups::ShownCloseUp;
use crate::app::examples::Lesson;
use crate::app::versions::Versions;
use crate::check::Checked;
use crate::diagnosis::Finding;
use crate::diagnosis::compression_loss::CompressionLoss;
use crate::diagnosis::tangent_spaces::{Importance, TangentSpaceRow, TangentSpaces};
use crate::fix::Plan;
use crate::open::{Document, Request};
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
    /// The high-poly as an asset to draw, with its title.
    pub high_poly: Option<(Arc<Asset>, &'static str)>,
    /// The document's mesh with maps that are traced from the high-poly.
    pub traced: Option<Arc<Asset>>,
    /// The earlier version that the asset is to be compared with, and the result once it is known.
    pub earlier: Option<Arc<Request>>,
    pub versions: Option<Arc<Versions>>,
    /// Whether the pane of the earlier version is the selected one.
    pub inspects_the_earlier: bool,
    /// Whether the user has closed the high-poly's pane.
    pub hides_high_poly: bool,
    /// The selected material, which a dropped image goes on.
    pub material: Option<usize>,
    /// The shading settings before the last reload, and the mean seam angle in degrees that was measured with them.
    pub before_reload: Option<(ShadingSettings, f32)>,
    /// Why the last change on disk could not be loaded.
    pub reload_trouble: Option<String>,
    /// The up axis for the mesh's first view. It is `None` once the mesh has been drawn.
    pub first_view: Option<UpAxis>,
    /// Whether a new mesh still waits for its first verdict. Until then, only the selected pane is drawn.
    pub awaits_verdict: bool,
    /// Whether `exposure` has been measured from the asset's textures.
    pub is_metered: bool,
    pub exposure: Exposure,
    /// The textures other than normal maps, decoded for the inspector.
    pub textures: Arc<crate::inspect::Textures>,
    pub results: Vec<Results>,
    pub tangent_spaces: Option<TangentSpaces>,
    /// The place where MikkTSpace and the tangent space least like it differ most.
    pub contrast_of_tangent_spaces: Option<Contrast>,
}

/// What is known of the asset for one target. The parts after the diagnosis come later, or when they are asked for.
pub struct Results {
    pub checked: Checked,
    /// The verified plans that fix the findings. See [`crate::app::fixing`].
    pub offers: Option<Vec<Arc<Plan>>>,
    pub close_ups: Option<Vec<ShownCloseUp>>,
    /// The effect of each usual compression format and size, each tried alone.
    pub import_table: Option<Vec<CompressionLoss>>,
    pub compressed: Option<Compressed>,
}

/// The effect of one engine profile's compression and mips on the maps.
pub struct Compressed {
    pub profile: EngineProfile,
    pub maps: Vec<CompressionLoss>,
    pub damage: Option<Finding>,
}

impl Subject {
    /// Returns the tangent space that differs most from MikkTSpace, and the view in which the difference is visible.
    /// Returns `None` if no difference would be visible.
    pub fn difference_of_tangent_spaces(&self) -> Option<(&TangentSpaceRow, View)> {
        let row = self.tangent_spaces.as_ref()?.rows.first().filter(|row| row.importance > Importance::None)?;
        Some((row, self.contrast_of_tangent_spaces.as_ref()?.view?))
    }
}
