//! A small picture of each problem, with the current shading beside the correct shading.

use std::sync::Arc;

use glam::UVec2;

use super::camera_setup::{CameraSetup, Framing};

use super::contrast::{self, Contrast, Shaded};
use crate::diagnosis::surface::marking::{BestView, Spot};
use crate::diagnosis::{Code, Diagnosis, Finding};
use crate::fix::repair::{Preview, Version};
use crate::model::raster::Raster;
use crate::render::camera::Camera;
use crate::render::{Compare, Exposure, Frame, GpuCache, Look, Pane, View};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// The size of a close-up, in points.
pub const SIZE: UVec2 = UVec2::new(280, 140);
/// A close-up is drawn at twice its size, so that it stays sharp when a panel is widened.
const PIXELS_PER_POINT: u32 = 2;

/// A close-up of one problem, ready to be drawn.
pub struct CloseUp {
    pub code: Code,
    /// The label of each half. There is only one if there is no second version to compare with.
    pub labels: Vec<&'static str>,
    pub setup: CameraSetup,
    pub look: Look,
    /// Whether the place fills the picture and the halves clearly differ. If not, the close-up only serves as a place
    /// to move the camera to.
    pub is_telling: bool,
    panes: Vec<Pane>,
}

impl CloseUp {
    fn new(
        cache: &GpuCache,
        finding: &Finding,
        preview: &Preview,
        Contrast { setup, view, is_telling, .. }: Contrast,
    ) -> Self {
        let is_of_paint = matches!(finding.view, BestView::Texture(_));
        let mut look = Look {
            view: if is_of_paint { View::Material } else { view.unwrap_or(View::Lit) },
            compare: Compare::Side,
            pixels_per_point: PIXELS_PER_POINT as f32,
            light: setup.light,
            // Brackets round the middle of so small a picture would only be in the way.
            focus: Some(setup.focus.clone()).filter(|focus| !focus.arrows.is_empty()),
            ..Look::default()
        };
        let versions = || std::iter::once(&preview.faulty).chain(&preview.other);
        let mut panes: Vec<Pane> = versions().map(|version| cache.pane(&version.asset, version.shading)).collect();
        if is_of_paint {
            panes.iter_mut().for_each(|pane| cache.add_paint(pane, &look.environment));
            look.exposure = Exposure::metered(&panes[0]).stops;
        }
        let labels = versions().map(|version| version.label).collect();
        Self { code: finding.code, labels, setup, look, is_telling, panes }
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame {
            panes: &self.panes,
            reference: None,
            camera: &self.setup.camera,
            look: &self.look,
            size: SIZE * PIXELS_PER_POINT,
        }
    }

    /// Draws the halves side by side, with their pointers.
    pub fn take(&self, cache: &Arc<GpuCache>) -> Result<Raster> {
        super::take(cache, &self.frame(), Some(&[]))
    }
}

/// Returns a close-up for each cause that is a warning or an error and can be pictured. `camera` is the initial view of
/// the asset.
pub fn of_problems(
    cache: &GpuCache,
    asset: &Arc<Asset>,
    diagnosis: &Diagnosis,
    camera: Camera,
    progress: &Progress,
) -> Result<Vec<CloseUp>> {
    let mut close_ups = Vec::new();
    for finding in diagnosis.causes().into_iter().map(|findings| findings[0]).filter(|finding| has_one(finding)) {
        let preview = Preview::of(asset, diagnosis, finding, progress)?;
        let best = best_view(finding, &preview, camera, progress)?;
        close_ups.extend(best.map(|best| CloseUp::new(cache, finding, &preview, best)));
    }
    Ok(close_ups)
}

/// Returns whether a finding gets a close-up. Damage from compression and mips gets none, because it is displayed on
/// the whole model beside the source. A finding that has an import setting but no fix is not drawn at all,
/// and one that needs a pose is shown in the viewport.
pub fn has_one(finding: &Finding) -> bool {
    let is_drawn = finding.setting.is_none() || finding.fix.is_some();
    finding.is_a_problem()
        && is_drawn
        && finding.pose.is_none()
        && (finding.map.is_some() || !finding.places.is_empty())
        && finding.code != Code::ShippingDamage
}

fn best_view(finding: &Finding, preview: &Preview, camera: Camera, progress: &Progress) -> Result<Option<Contrast>> {
    let (Version { asset, shading, .. }, mut spots) =
        (&preview.faulty, Vec::from_iter(finding.places.iter().map(|&place| finding.spot(place))));
    // Only normals are compared, so a fault in another texture is shown where it was measured to be worst.
    let Some(other) = preview.other.as_ref().filter(|_| !matches!(finding.view, BestView::Texture(_))) else {
        let surface = Surface::new(&asset.geometry, *shading);
        let setup = |spot: &Spot| CameraSetup::of(asset, &surface, spot, Framing::CloseUp, camera, &Look::default());

        let mut candidates = Vec::from_iter(spots.iter().map(setup).map(|setup| Contrast {
            is_telling: contrast::fills_the_view(asset, &setup.camera),
            setup,
            view: Some(View::Lit),
        }));
        candidates.sort_by_key(|candidate| !candidate.is_telling);
        return Ok(candidates.into_iter().next());
    };
    let versions = [Shaded::new(asset, *shading), Shaded::new(&other.asset, other.shading)];
    if preview.is_fixed || spots.is_empty() {
        spots.extend(contrast::peaks(&versions, |face| {
            finding.map.is_none() || asset.material_of(face).map == finding.map
        }));
    }
    contrast::largest(&versions, &spots, camera, !preview.is_fixed, progress)
}
