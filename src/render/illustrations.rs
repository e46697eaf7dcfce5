//! Draws the pictures of the HTML report, on a separate graphics device.

use std::sync::Arc;

use glam::UVec2;

use crate::compare::Comparison;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::{Code, Diagnosis, Place};
use crate::formats::image::encode::png;
use crate::model::rig::Stance;
use crate::render::camera::Camera;
use crate::render::picture::camera_setup::{CameraSetup, Framing};
use crate::render::picture::captions::Heading;
use crate::render::picture::{self, Figures, close_up};
use crate::render::{Compare, Frame, Gpu, GpuCache, Look, Overlay, Pane};
use crate::report::html::{CloseUp, Pictures};
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::shading::settings::ShadingSettings;
use crate::support::choice::Choice;
use crate::support::error::{InFile, Result};
use crate::support::progress::Progress;

/// The size of a picture of the whole asset, in pixels.
const SIZE: UVec2 = UVec2::new(1000, 440);

pub struct Illustrator(Arc<GpuCache>);

impl Illustrator {
    pub fn new() -> Result<Self> {
        Gpu::headless().map(GpuCache::new).map(Self)
    }

    pub fn draw(&self, asset: &Arc<Asset>, profile: EngineProfile, diagnosis: &Diagnosis) -> Result<Pictures> {
        pictures(&self.0, asset, profile, diagnosis)
    }

    /// Draws the difference between two versions, and the two side by side at each of the worst places.
    pub fn draw_versions(&self, comparison: &Comparison, shading: ShadingSettings) -> Result<Pictures> {
        let (cache, after) = (&self.0, &comparison.assets[1]);
        let panes: Vec<Pane> =
            comparison.assets.iter().map(|asset| cache.whole_pane(asset, shading)).collect::<Result<_>>()?;
        let take = |camera: &Camera, look: &Look, size: UVec2, headings: &[Heading]| {
            let frame = Frame { panes: &panes, reference: None, camera, look, size };
            png(&picture::take(cache, &frame, Some(headings))?).in_file(&after.path)
        };
        let close_up = |&(place, _): &(Place, f32)| {
            let spot = Spot { place, marking: Arc::default() };
            let setup =
                CameraSetup::of(after, &panes[1].surface, &spot, Framing::CloseUp, Camera::default(), &Look::default())
                    .zoomed(1.5);
            let look = Look { compare: Compare::Side, light: setup.light, ..Look::default() };
            let png = take(&setup.camera, &look, UVec2::new(760, 380), &[])?;
            Ok(CloseUp { code: "", png, labels: vec!["Before", "After"] })
        };
        let look = Look { compare: Compare::Difference, ..Look::default() };
        let camera = picture::fit(Camera::default(), after, &look, panes.len(), false, SIZE);
        let heading = Heading { title: "Before against after".into(), figure: String::new() };
        Ok(Pictures {
            whole: Some(take(&camera, &look, SIZE, &[heading])?),
            close_ups: comparison.places.iter().take(4).map(close_up).collect::<Result<_>>()?,
        })
    }
}

fn pictures(
    cache: &Arc<GpuCache>,
    asset: &Arc<Asset>,
    profile: EngineProfile,
    diagnosis: &Diagnosis,
) -> Result<Pictures> {
    let encoded = |close_up: close_up::CloseUp| {
        let png = png(&close_up.take(cache)?).in_file(&asset.path)?;
        Ok(CloseUp { code: close_up.code.name(), png, labels: close_up.labels })
    };
    let close_ups = close_up::of_problems(cache, asset, diagnosis, Camera::default(), &Progress::default())?;
    Ok(Pictures {
        whole: Some(whole(cache, asset, profile, diagnosis)?),
        close_ups: close_ups.into_iter().filter(|close_up| close_up.is_telling).map(encoded).collect::<Result<_>>()?,
    })
}

/// Draws the whole asset as a PNG. A second pane has the asset after compression and mips, or else under the shading
/// settings that a finding suggests.
fn whole(cache: &Arc<GpuCache>, asset: &Arc<Asset>, profile: EngineProfile, diagnosis: &Diagnosis) -> Result<Vec<u8>> {
    let profiles: Vec<EngineProfile> = if profile.map_compression.is_source() {
        std::iter::once(profile)
            .chain(diagnosis.problems().find_map(|finding| finding.preview).map(EngineProfile::from))
            .collect()
    } else {
        vec![profile.with_compression(Default::default()), profile]
    };
    // The seam angle overlay is the most informative, unless the cause is not at the seams.
    let marked = diagnosis.marked(None);
    let is_off_the_seams = marked.iter().any(|marked| !marked.marking.faces.is_empty())
        || diagnosis
            .problems()
            .any(|finding| matches!(finding.code, Code::DoesNotTile | Code::SplitNormals | Code::TextureSeam));
    let overlay = if is_off_the_seams {
        Some(Overlay::Problems)
    } else {
        (diagnosis.seams.open.edges > 0).then_some(Overlay::Angles)
    };
    let overlays = overlay.into_iter().collect();
    let look = Look { compare: picture::compare_for(profiles.len()), overlays, threshold: 2.0, ..Look::default() };
    let mut panes = picture::panes(cache, asset, &profiles, &look, &Stance::Bind.into(), &Progress::default())?;
    panes.iter_mut().filter(|_| is_off_the_seams).for_each(|pane| cache.add_problems(pane, &marked));
    let camera = picture::fit(Camera::default(), asset, &look, panes.len(), false, SIZE);
    let frame = Frame { panes: &panes, reference: None, camera: &camera, look: &look, size: SIZE };
    let titles = crate::shading::engines::titles(&profiles, asset.mesh().has_tangents());
    let figures: Vec<Figures> =
        (0..panes.len()).map(|pane| Figures::of(&panes, pane, None).with_diagnosis(diagnosis)).collect();
    png(&picture::take(cache, &frame, Some(&picture::headings(&frame, &titles, &figures)))?).in_file(&asset.path)
}
