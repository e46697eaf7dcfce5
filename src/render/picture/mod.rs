//! Finished pictures: a frame with its headings and legends, made without a window.

pub mod camera_setup;
pub mod captions;
pub mod close_up;
pub mod contrast;
pub mod pointer;
pub mod selection;
pub mod truth;

use std::sync::Arc;

use glam::{UVec2, Vec3};

use crate::diagnosis::prepare::edges::seams_of;
use crate::diagnosis::prepare::high_samples::error_from_high_poly;
use crate::diagnosis::surface::points::{Areas, Difference, object_space_normals, shading_normals};
use crate::diagnosis::surface::seam_angle::{SeamStats, seam_angles};
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::diagnosis::{Diagnosis, SeamOutlook, compression_loss};
use crate::model::raster::{Raster, Samples};
use crate::model::rig::Pose;
use crate::render::camera::{Camera, UpAxis};
use crate::render::{Compare, Frame, Gpu, GpuCache, Look, Pane, PaneKind, Readback, Renderer, picture_pass};
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::support::choice::Choice;
use crate::support::error::Result;
use crate::support::memory;
use crate::support::progress::Progress;
use captions::Heading;

/// The measurements that a pane's heading can display, in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    /// The mean seam angle without the intended hard edges, if there are seams and a map.
    pub seams: Option<(f32, SeamOutlook)>,
    /// The mean angle from the reference map, or else from the other pane.
    pub difference: Option<f32>,
    /// A step in the shading that the seam angle does not include. Only a diagnosis finds it.
    pub step: Option<f32>,
    /// The mean angle from the source maps, if compression or mips have been applied.
    pub error: Option<f32>,
    /// The mean angle from the high-poly.
    pub from_high_poly: Option<f32>,
}

impl Figures {
    pub fn of(panes: &[Pane], index: usize, reference: Option<&Pane>) -> Self {
        let Pane { asset, source, surface, kind, .. } = &panes[index];
        if *kind == PaneKind::HighPoly {
            return Self::default();
        }
        let reference = reference.filter(|reference| reference.kind == PaneKind::ObjectSpace);
        let mut edges = seams_of(source, None);
        edges.retain(|seam| !seam.is_intended());
        let seams = (!edges.is_empty() && !asset.maps.is_empty()).then(|| {
            let angles = seam_angles(asset, surface, &edges);
            let mean = SeamStats::of(edges.iter().map(|seam| &seam.edge).zip(&angles)).mean;
            (mean, SeamOutlook::of(asset, surface, &edges, &angles, &DEFAULT_THRESHOLDS))
        });
        let other =
            reference.or(panes.get(1).filter(|other| index == 0 && other.asset.mesh().indices == asset.mesh().indices));
        let difference = other.map(|other| {
            let points = Areas::over(asset).points(asset);
            let theirs = if reference.is_some() {
                object_space_normals(&other.asset, &other.surface, &points, glam::Mat3::IDENTITY)
            } else {
                shading_normals(&other.asset, &other.surface, &points)
            };
            Difference::between(&shading_normals(asset, surface, &points), &theirs).mean()
        });
        let error = (!Arc::ptr_eq(asset, source)).then(|| compression_loss::mean_error(source, asset, surface));

        Self { seams, difference, step: None, error, from_high_poly: error_from_high_poly(asset, surface) }
    }

    /// Adds the measurement that only a diagnosis can give.
    pub fn with_diagnosis(self, diagnosis: &Diagnosis) -> Self {
        Self { step: diagnosis.step_beyond_the_figures().map(|(degrees, _)| degrees), ..self }
    }
}

/// Returns one heading per pane. A measurement is left out until it is known.
pub fn headings(frame: &Frame, titles: &[String], figures: &[Figures]) -> Vec<Heading> {
    let heading = |(pane, title): (usize, &String)| {
        let Figures { seams, difference, step, error, from_high_poly } = figures.get(pane).copied().unwrap_or_default();
        let judged = |label: &str, degrees: Option<f32>| {
            let is_visible = degrees? >= DEFAULT_THRESHOLDS.severity.visible;
            Some(format!("{label} {:.1}°, {}", degrees?, if is_visible { "visible" } else { "hardly visible" }))
        };
        let against = |other: &str, degrees: Option<f32>| Heading {
            title: format!("{title} against {other}"),
            figure: degrees.map(|degrees| format!("mean difference {degrees:.1}°")).unwrap_or_default(),
        };
        match frame.compared_with() {
            Some(other) if other.kind == PaneKind::Traced => against("the high-poly", from_high_poly),
            Some(_) if frame.reference.is_some() => against("the reference", difference),
            Some(_) => against(&titles[1], difference),
            None => {
                let seams = seams.map(|(degrees, outlook)| format!("shading seams {degrees:.1}°, {}", outlook.label()));
                let figures = [
                    judged("step", step).or(seams),
                    judged("compression error", error),
                    judged("off the high-poly by", from_high_poly),
                ];
                Heading { title: title.clone(), figure: Vec::from_iter(figures.into_iter().flatten()).join("; ") }
            }
        }
    };
    titles.iter().enumerate().map(heading).collect()
}

/// Returns one pane for each engine profile, with the overlays of `look`.
pub fn panes(
    cache: &GpuCache,
    asset: &Arc<Asset>,
    profiles: &[EngineProfile],
    look: &Look,
    pose: &Pose,
    progress: &Progress,
) -> Result<Vec<Pane>> {
    let pane = |profile: &EngineProfile| {
        let mut pane = cache.in_pose(cache.compressed_pane(asset, *profile, progress)?, pose);
        look.overlays.iter().for_each(|&overlay| cache.add_overlay(&mut pane, overlay));
        if look.needs_paint() {
            cache.add_paint(&mut pane, &look.environment);
        }
        Ok(pane)
    };
    profiles.iter().map(pane).collect()
}

/// Returns the camera from which the window first displays an asset.
pub fn first_camera(asset: &Asset, up: UpAxis) -> Camera {
    Camera { up, ..Camera::default() }.before(asset.geometry.stage().half_extent)
}

/// Returns a camera that fits the visible parts of the asset into each pane of a picture.
pub fn fit(camera: Camera, asset: &Asset, look: &Look, panes: usize, has_reference: bool, size: UVec2) -> Camera {
    let (outline, layout) = (asset.geometry.outline(), look.layout(panes, has_reference, size));
    let shown = outline.iter().filter(|part| look.shows(part.object, part.material));
    let points: Vec<Vec3> = shown.flat_map(|part| &part.points).copied().collect();
    camera.framing(&points, |shape| {
        let cell = layout.cells(shape)[0].size.as_vec2();
        cell.x / cell.y
    })
}

/// Draws a frame and reads it back. If `headings` are given, the captions are drawn too.
pub fn take(cache: &Arc<GpuCache>, frame: &Frame, headings: Option<&[Heading]>) -> Result<Raster> {
    if cache.gpu.is_software() {
        let asset = &frame.panes[0].asset;
        let needed = memory::needs::to_draw_in_software(asset.mesh().triangle_count() as u64);
        memory::ensure_for("drawing", &asset.path, needed)?;
    }
    finish_drawing(&cache.gpu, start_drawing(cache, frame, headings, None))
}

/// Does the first half of [`take`], which submits the work to the device.
pub fn start_drawing(
    cache: &Arc<GpuCache>,
    frame: &Frame,
    headings: Option<&[Heading]>,
    footer: Option<&str>,
) -> Readback {
    let picture = Renderer::new(cache.clone()).draw(frame);
    if let Some(headings) = headings {
        caption(&cache.gpu, &picture, frame, headings, footer);
    }
    cache.gpu.start_reading(picture.texture())
}

/// Does the second half of [`take`], which waits for the device and returns the picture.
pub fn finish_drawing(gpu: &Gpu, readback: Readback) -> Result<Raster> {
    let [width, height] = readback.size.to_array().map(|side| side as usize);
    Ok(Raster { width, height, channels: 4, samples: Samples::U8(gpu.finish_reading(readback)?) })
}

/// The comparison that suits a number of panes.
pub fn compare_for(panes: usize) -> Compare {
    if panes > 1 { Compare::Side } else { Compare::Single }
}

fn caption(gpu: &Gpu, picture: &wgpu::TextureView, frame: &Frame, headings: &[Heading], footer: Option<&str>) {
    let (context, scale) = (egui::Context::default(), frame.look.pixels_per_point);
    let area =
        egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(frame.size.x as f32, frame.size.y as f32) / scale);
    let mut input = egui::RawInput { screen_rect: Some(area), ..Default::default() };
    input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale);
    let mut output = context.run_ui(input, |ui| {
        captions::paint(ui.painter(), area, frame, headings, 0);
        footer.into_iter().for_each(|text| captions::footer(ui.painter(), area, text));
    });

    let mut renderer = egui_wgpu::Renderer::new(&gpu.device, picture.texture().format(), Default::default());
    for (id, deltas) in std::mem::take(&mut output.textures_delta.set) {
        deltas.iter().for_each(|delta| renderer.update_texture(&gpu.device, &gpu.queue, id, delta));
    }
    let shapes = context.tessellate(std::mem::take(&mut output.shapes), scale);
    let screen = egui_wgpu::ScreenDescriptor { size_in_pixels: frame.size.to_array(), pixels_per_point: scale };
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let prepared = renderer.update_buffers(&gpu.device, &gpu.queue, &mut encoder, &shapes, &screen);
    renderer.render(&mut picture_pass(&mut encoder, picture, wgpu::LoadOp::Load).forget_lifetime(), &shapes, &screen);
    gpu.queue.submit(prepared.into_iter().chain([encoder.finish()]));
}
