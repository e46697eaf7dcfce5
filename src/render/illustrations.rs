//! Draws the pictures of the HTML report, on a separate graphics device.

use std::sync::Arc;

use glam::UVec2;

use crate::diagnosis::{Code, Diagnosis};
use crate::formats::image::encode::png;
use crate::render::camera::Camera;
use crate::render::picture::{self, Figures, close_up};
use crate::render::{Frame, Gpu, GpuCache, Look, Overlay};
use crate::report::html::{CloseUp, Pictures};
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::support::choice::Choice;
use crate::support::error::{InFile, Result};
use crate::support::progress::Progress;

pub struct Illustrator(Arc<GpuCache>);

impl Illustrator {
    pub fn new() -> Result<Self> {
        Gpu::headless().map(GpuCache::new).map(Self)
    }

    pub fn draw(&self, asset: &Arc<Asset>, profile: EngineProfile, diagnosis: &Diagnosis) -> Result<Pictures> {
        pictures(&self.0, asset, profile, diagnosis)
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
    let mut panes = picture::panes(cache, asset, &profiles, &look, &Progress::default())?;
    panes.iter_mut().filter(|_| is_off_the_seams).for_each(|pane| cache.add_problems(pane, &marked));
    let size = UVec2::new(1000, 440);
    let camera = picture::fit(Camera::default(), asset, &look, panes.len(), false, size);
    let frame = Frame { panes: &panes, reference: None, camera: &camera, look: &look, size };
    let titles = crate::shading::engines::titles(&profiles, asset.mesh().has_tangents());
    let figures: Vec<Figures> =
        (0..panes.len()).map(|pane| Figures::of(&panes, pane, None).with_diagnosis(diagnosis)).collect();
    png(&picture::take(cache, &frame, Some(&picture::headings(&frame, &titles, &figures)))?).in_file(&asset.path)
}
