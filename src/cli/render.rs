//! The `seamscope render` command.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use glam::{UVec2, Vec3, Vec4};

use super::options::{CompressionOptions, PoseOptions, ShadingOptions};
use super::terminal;
use crate::check::{Target, check};
use crate::convert::with_reference_maps;
use crate::diagnosis::Diagnosis;
use crate::diagnosis::Scope;
use crate::diagnosis::prepare::tile_borders;
use crate::formats::image;
use crate::formats::output::Guard;
use crate::model::asset::{Note, Source};
use crate::model::normal_map::NormalMap;
use crate::model::rig::{Pose, Stance};
use crate::open::{Request, examples};
use crate::render::camera::{Camera, UpAxis, Viewpoint};
use crate::render::picture::{self, Figures, truth};
use crate::render::{Compare, Environment, Frame, Gpu, GpuCache, Look, Overlay, Pane, PaneKind, Sky, View};
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use crate::support::choice::one_of;
use crate::support::error::{Error, InFile, Result};
use crate::support::progress::Progress;

const LARGEST_SIDE: u32 = 8192;

/// Render the asset to a PNG without opening a window
#[derive(Args)]
#[command(after_help = "\
Examples:
  seamscope render crate.glb --basis mikktspace,derivative --view chrome --out compare.png
  seamscope render crate/ --view material --environment dusk --out painted.png
  seamscope render hero.fbx --pose walk@0.4 --morph smile=1 --out posed.png
  seamscope render crate.glb --overlay seams,splits --camera front --out seams.png
  seamscope render crate.glb --engine unity,threejs --compare difference --out difference.png
  seamscope render crate.glb --compress none,bc1 --compare wipe --view chrome --out compressed.png
  seamscope render crate.glb --high sculpt.ply --compare difference --out error.png")]
pub struct Render {
    /// A mesh with any of its images, a folder, a zip file, or a normal map alone [default: the built-in demo]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The picture to write
    #[arg(long, value_name = "PNG")]
    out: PathBuf,
    /// What to show on the surface
    #[arg(long, default_value = "lit", value_parser = one_of::<View>())]
    view: View,
    /// The overlays to draw on the surface, separated by commas
    #[arg(long, value_delimiter = ',', value_parser = one_of::<Overlay>())]
    overlay: Vec<Overlay>,
    /// The direction that the asset is seen from
    #[arg(long, default_value = "three-quarter", value_parser = one_of::<Viewpoint>())]
    camera: Viewpoint,
    /// Which of the asset's axes is up
    #[arg(long, default_value = "y", value_parser = one_of::<UpAxis>())]
    up: UpAxis,
    /// The width and height of the picture, in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: UVec2,
    /// How several panes are shown [default: side]
    #[arg(long, value_parser = one_of::<Compare>())]
    compare: Option<Compare>,
    /// An object-space map that holds the correct normals; each pane then shows its error against that map
    #[arg(long, value_name = "IMAGE")]
    reference: Option<PathBuf>,
    /// Seam angles below this are left out of the `angles` overlay
    #[arg(long, value_name = "DEGREES", default_value_t = 1.0)]
    threshold: f32,
    /// Tangent splits below this are left out of the `splits` overlay
    #[arg(long, value_name = "DEGREES", default_value_t = Look::default().split_threshold)]
    split_threshold: f32,
    /// The strength of the normal map, which multiplies its X and Y; 0 shows the mesh without the map
    #[arg(long, default_value_t = 1.0)]
    strength: f32,
    /// The light in the `material` view: studio, daylight, dusk, white, or an HDR or EXR panorama
    #[arg(long, value_name = "NAME|IMAGE", default_value = "studio")]
    environment: PathBuf,
    /// The exposure of the `material` view, in stops
    #[arg(long, value_name = "STOPS", default_value_t = 0.0, allow_negative_numbers = true, value_parser = stops)]
    exposure: f32,
    /// The direction of the light, in degrees to the right of the camera and above it [default: -52,38]
    #[arg(long, value_name = "RIGHT,UP", allow_hyphen_values = true, value_parser = light)]
    light: Option<Vec3>,
    /// Draw headings and legends [default: true, except in the `normal` view]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    captions: Option<bool>,
    /// Replace an existing file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shading: ShadingOptions,
    #[command(flatten)]
    map_compression: CompressionOptions,
    #[command(flatten)]
    pose: PoseOptions,
}

fn size(text: &str) -> std::result::Result<UVec2, String> {
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(UVec2::new(width.parse().ok()?, height.parse().ok()?)));
    sides
        .filter(|size| size.min_element() >= 1 && size.max_element() <= LARGEST_SIDE)
        .ok_or(format!("expected a size such as 1280x720, with a width and height from 1 to {LARGEST_SIDE}"))
}

fn stops(text: &str) -> std::result::Result<f32, String> {
    text.parse().ok().filter(|stops| (-16.0..=16.0).contains(stops)).ok_or("expected a number from -16 to 16".into())
}

fn light(text: &str) -> std::result::Result<Vec3, String> {
    let radians =
        |degrees: &str| degrees.trim().parse::<f32>().ok().filter(|degrees| degrees.is_finite()).map(f32::to_radians);
    let (right, up) = text
        .split_once(',')
        .and_then(|(right, up)| radians(right).zip(radians(up)))
        .ok_or("expected two angles, such as -50,40")?;
    Ok(Vec3::new(right.sin() * up.cos(), up.sin(), right.cos() * up.cos()))
}

fn environment(name: &Path) -> Result<Environment> {
    match name.to_str().and_then(Sky::named) {
        Some(sky) => Ok(Environment::BuiltIn(sky)),
        None if name.exists() => Environment::read(name),
        None => Err(Error::file(name, "is no file; give a panorama, or one of studio, daylight, dusk and white")),
    }
}

fn tell_what_is_not_drawn(cache: &GpuCache, pane: &Pane, look: &Look) {
    if let Some(reduction) = cache.gpu.take_reduction() {
        terminal::note(&reduction);
    }
    for note in pane.asset.notes.iter().filter(|_| look.needs_paint()) {
        if let Note::MissingTexture { name, cause, property: Some(property) } = note {
            terminal::note(&format!("the {} texture “{name}” cannot be used: {cause}", property.name()));
        }
    }
    pane.unreadable_textures().iter().for_each(|(_, error)| terminal::note(&format!("drawn without {error}")));
}

/// Returns the pane that the others are compared with. It shows the object-space map if one was given, or else the
/// normals traced from the high-poly if the difference view needs them.
fn reference_pane(cache: &GpuCache, asset: &Asset, map: Option<NormalMap>, compare: Compare) -> Result<Option<Pane>> {
    let (reference, kind) = match map {
        Some(map) => (truth::with_reference_map(asset, map), PaneKind::ObjectSpace),
        None if asset.high.is_some() && compare == Compare::Difference => {
            (terminal::following(|progress| with_reference_maps(asset, progress))?.into(), PaneKind::Traced)
        }
        None => return Ok(None),
    };
    truth::pane(cache, &reference, kind).map(Some)
}

/// Computes the figures for each pane's heading. `diagnoses` has one entry for each pane, or is empty.
fn figures(panes: &[Pane], reference: Option<&Pane>, diagnoses: &[Arc<Diagnosis>]) -> Vec<Figures> {
    let of_pane = |pane: usize| {
        let measured = Figures::of(panes, pane, reference);
        diagnoses.get(pane).map_or(measured, |diagnosis| measured.with_diagnosis(diagnosis))
    };
    (0..panes.len()).map(of_pane).collect()
}

impl Render {
    pub fn run(self) -> Result<()> {
        let profiles = self.shading.panes(&self.map_compression, None)?;
        let look = self.look(self.comparison(profiles.len())?)?;
        if crate::formats::sniff::extension(&self.out) != "png" {
            return Err(Error::file(&self.out, "must end in .png, because the picture is written as a PNG"));
        }
        let request = if self.files.is_empty() {
            let Request { mesh, maps, .. } = examples::DEMO.request();
            let options = self.shading.options();
            Request { mesh, maps: [maps, options.maps.clone()].concat(), ..options }
        } else {
            self.shading.find(&self.files)?.into_single()?
        };
        let document = Arc::new(super::open(request, &profiles)?);
        let profiles = self.shading.panes(&self.map_compression, document.profile())?;
        let guard = Guard {
            sources: document
                .source_files()
                .into_iter()
                .chain(self.reference.clone())
                .chain([self.environment.clone()])
                .collect(),
            replace: self.force,
        };
        guard.check(&self.out)?;
        let reference = self
            .reference
            .as_ref()
            .map(|path| image::normal_map(&Source::File(path.clone())).in_file(path))
            .transpose()?;

        // A reference map and a high-poly match only the bind pose.
        let is_against_the_bake = reference.is_some() || document.asset.high.is_some();
        let pose = if is_against_the_bake { Stance::Bind.into() } else { self.pose.pose() };
        if is_against_the_bake && self.pose.pose() != Pose::default() && self.pose.pose() != pose {
            return Err(Error::Usage("a high-poly or a reference map can be shown only in the bind pose".into()));
        }
        document.check_pose(&pose)?;
        let (asset, cache) = (&document.asset, GpuCache::for_one_picture(Gpu::headless()?));
        let mut panes =
            terminal::following(|progress| picture::panes(&cache, asset, &profiles, &look, &pose, progress))?;
        let has_captions = self.captions.unwrap_or(!self.is_data(look.compare));
        let shows_problems = look.overlays.contains(&Overlay::Problems);
        // A map that does not tile has a step where it repeats. Only a diagnosis finds that step, and without one the
        // heading would wrongly say "seams 0.0°".
        let is_diagnosed = shows_problems || (has_captions && tile_borders::exist(asset));
        let diagnosed = profiles.iter().filter(|_| is_diagnosed);
        let diagnose = |&profile| {
            Ok(check(&document, Target::of(&document, profile), Scope::Findings, &Progress::default())?.diagnosis)
        };
        let diagnoses: Vec<Arc<Diagnosis>> = diagnosed.map(diagnose).collect::<Result<_>>()?;
        for (pane, diagnosis) in panes.iter_mut().zip(&diagnoses).filter(|_| shows_problems) {
            cache.add_problems(pane, &diagnosis.marked(None));
        }
        let mut titles = crate::shading::engines::titles(&profiles, asset.mesh().has_tangents());
        let mut reference = reference_pane(&cache, asset, reference, look.compare)?;
        if let Some((high, title)) =
            matches!(look.compare, Compare::Side | Compare::Wipe).then(|| truth::high_poly_of(asset)).flatten()
        {
            let mut pane = truth::pane(&cache, &high, PaneKind::HighPoly)?;
            if look.needs_paint() {
                cache.add_paint(&mut pane, &look.environment);
            }
            panes.push(pane);
            titles.push(title.into());
        }
        let camera = picture::fit(
            Camera { up: self.up, ..Camera::default() }.from(self.camera),
            &panes[0].asset,
            &look,
            panes.len(),
            reference.is_some(),
            self.size,
        );
        let figures = if has_captions { figures(&panes, reference.as_ref(), &diagnoses) } else { Vec::new() };

        drop((document, diagnoses));
        cache.hand_over_maps(&mut Vec::from_iter(panes.iter_mut().chain(&mut reference)));
        tell_what_is_not_drawn(&cache, &panes[0], &look);
        let frame =
            Frame { panes: &panes, reference: reference.as_ref(), camera: &camera, look: &look, size: self.size };
        let headings = has_captions.then(|| picture::headings(&frame, &titles, &figures));
        let png = crate::formats::image::encode::png(&picture::take(&cache, &frame, headings.as_deref())?)
            .in_file(&self.out)?;
        guard.write(&self.out, &png)
    }

    fn comparison(&self, profile_count: usize) -> Result<Compare> {
        let has_high = self.shading.high.is_some();
        let compare = self.compare.unwrap_or(if self.reference.is_some() {
            Compare::Difference
        } else {
            picture::compare_for(profile_count + usize::from(has_high && self.view != View::Normal))
        });
        let needs_two_panes =
            compare == Compare::Wipe || compare == Compare::Difference && self.reference.is_none() && !has_high;
        if profile_count + usize::from(has_high) < 2 && needs_two_panes {
            return Err(Error::Usage("this comparison needs two panes, as in --basis mikktspace,derivative".into()));
        }
        if profile_count > 2 && needs_two_panes {
            terminal::note("this comparison shows only the first two panes; --compare side shows them all");
        }
        Ok(compare)
    }

    /// Whether the picture is for programs to read, and so has no background.
    fn is_data(&self, compare: Compare) -> bool {
        self.view == View::Normal && compare != Compare::Difference
    }

    fn look(&self, compare: Compare) -> Result<Look> {
        Ok(Look {
            view: self.view,
            overlays: self.overlay.iter().copied().collect(),
            compare,
            threshold: self.threshold,
            split_threshold: self.split_threshold,
            strength: self.strength,
            environment: environment(&self.environment)?,
            exposure: self.exposure,
            light: self.light.unwrap_or(Look::default().light),
            background: if self.is_data(compare) { [Vec4::ZERO; 2] } else { Look::default().background },
            pixels_per_point: (self.size.min_element() as f32 / 900.0).round().max(1.0),
            ..Look::default()
        })
    }
}
