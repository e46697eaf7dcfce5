//! A small picture of each problem: as it is, and beside that as it would be.

use std::sync::Arc;

use glam::{UVec2, Vec4};

use super::camera_setup::{CameraSetup, Framing};
use super::captions::Heading;
use crate::analysis::surface::marking::BestView;
use crate::analysis::{Code, Diagnosis, Finding, Severity};
use crate::model::raster::Raster;
use crate::render::camera::Camera;
use crate::render::{Compare, Frame, GpuCache, Look, Pane, View};
use crate::repair::{FixOptions, Fixed, fix};
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// In points.
pub const SIZE: UVec2 = UVec2::new(280, 124);
/// Drawn at twice that, so that it stays sharp when a panel is widened.
const PIXELS_PER_POINT: u32 = 2;

/// White would hide the shading.
const BARE_COLOR: Vec4 = Vec4::new(0.4, 0.4, 0.4, 1.0);

/// Ready to be drawn.
pub struct CloseUp {
    pub code: Code,
    /// What each half shows. There is only one where nothing can be set beside it.
    pub labels: Vec<&'static str>,
    pub camera: Camera,
    pub look: Look,
    panes: Vec<Pane>,
}

impl CloseUp {
    fn new(
        cache: &GpuCache,
        mut panes: Vec<Pane>,
        labels: Vec<&'static str>,
        finding: &Finding,
        camera: Camera,
    ) -> Self {
        let view = if matches!(finding.view, BestView::Texture(_)) { View::Material } else { View::Lit };
        let plain = Look { view, compare: Compare::Side, pixels_per_point: PIXELS_PER_POINT as f32, ..Look::default() };
        let spot = finding.spot(finding.places[0]);
        let CameraSetup { camera, light, focus } =
            CameraSetup::of(&panes[0].asset, &panes[0].surface, &spot, Framing::CloseUp, camera, &plain);
        // Brackets round the middle of so small a picture would only be in the way.
        let look = Look { light, focus: Some(focus).filter(|focus| !focus.arrows.is_empty()), ..plain };
        for pane in panes.iter_mut().filter(|_| look.needs_paint()) {
            cache.add_paint(pane, &look.environment);
        }
        Self { code: finding.code, labels, camera, look, panes }
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame {
            panes: &self.panes,
            reference: None,
            camera: &self.camera,
            look: &self.look,
            size: SIZE * PIXELS_PER_POINT,
        }
    }

    /// The halves side by side, with their pointers.
    pub fn take(&self, cache: &Arc<GpuCache>) -> Result<Raster> {
        super::take(cache, &self.frame(), Some(&vec![Heading::default(); self.panes.len()]))
    }
}

/// One for each cause that shows and has a place. `reading` is the one that the asset was diagnosed under.
pub fn of_problems(
    cache: &GpuCache,
    asset: &Arc<Asset>,
    diagnosis: &Diagnosis,
    reading: Reading,
    camera: Camera,
    progress: &Progress,
) -> Result<Vec<CloseUp>> {
    let worst: Vec<&Finding> =
        diagnosis.causes().into_iter().map(|findings| findings[0]).filter(|finding| has_one(finding)).collect();
    let heal = worst.iter().any(|finding| finding.code == Code::VisibleSeam);
    let is_worth_fixing = heal || worst.iter().any(|finding| finding.is_mendable());
    let fixed = is_worth_fixing
        .then(|| fix(asset, diagnosis, reading, FixOptions { heal, likely: true, ..FixOptions::default() }, progress))
        .transpose()?;
    let close_up = |finding: &Finding| {
        progress.go_on()?;
        let (other, label) = as_it_would_be(asset, finding, fixed.as_ref()).unzip();
        // Tangents that are right as they are read show their fault only to the other kind of reader.
        let elsewhere = finding
            .preview
            .filter(|_| finding.code == Code::TangentsDiffer && finding.effect.highest < Severity::Error);
        let (reading, first) = elsewhere.map_or((reading, "As it is"), |other| (other, "In other engines"));
        let panes = std::iter::once(asset).chain(&other).map(|asset| cache.pane(asset, reading)).collect();
        let labels = std::iter::once(first).chain(label).collect();
        Ok(CloseUp::new(cache, panes, labels, finding, camera))
    };
    worst.into_iter().map(close_up).collect()
}

/// What shipping does is shown on the whole model, beside the source.
pub fn has_one(finding: &Finding) -> bool {
    finding.shows() && !finding.places.is_empty() && finding.code != Code::ShippingDamage
}

/// What no fix can mend is shown without the texture that is at fault.
fn as_it_would_be(asset: &Asset, finding: &Finding, fixed: Option<&Fixed>) -> Option<(Arc<Asset>, &'static str)> {
    match (fixed, finding.view) {
        (Some(fixed), _) if fixed.mended.iter().any(|mended| mended.code == finding.code) => {
            Some((fixed.asset.clone(), "Fixed"))
        }
        (Some(fixed), _) if finding.code == Code::VisibleSeam && fixed.healed.is_some() => {
            Some((fixed.asset.clone(), "Healed"))
        }
        (_, BestView::Texture(property)) => {
            let mut without = asset.clone();
            for material in &mut without.materials {
                material.do_without(property);
                if material.color_image.is_none() {
                    material.color = material.color.min(BARE_COLOR);
                }
            }
            Some((without.into(), "Without that texture"))
        }
        _ => Some((asset.with_users_changed(finding.map?, |material| material.map = None).into(), "Without the map")),
    }
}
