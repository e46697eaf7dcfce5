//! The internals that `benches/targets` measures. They exist only with the `bench` feature, and may change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::Vec2;
use rayon::prelude::*;

pub use crate::app::App;
use crate::diagnosis::Scope;
use crate::diagnosis::diagnose;
use crate::inspect::{Inspector, Layer, Query};
use crate::model::asset::{Material, Property, Source};
use crate::model::rig::Stance;
use crate::open::{Document, Launch, Request};
use crate::render::camera::Camera;
use crate::render::picture::selection::Selection;
use crate::render::{Gpu, GpuCache};
use crate::shading::settings::Weights;
use crate::support::error::{Error, InFile};
use crate::support::math::scatter;
use crate::support::progress::Progress;

/// A validated mesh, ready for [`Self::tangents`].
pub struct Mesh(crate::model::mesh::Mesh);

impl Mesh {
    /// Takes triangles as [`crate::mikktspace`] does.
    pub fn new(positions: &[[f32; 3]], normals: &[[f32; 3]], uvs: &[[f32; 2]], indices: &[u32]) -> Result<Self, Error> {
        crate::api::mesh_of(positions, normals, uvs, indices, &[]).map(Self)
    }

    /// Welds, computes, and writes out one tangent per corner.
    pub fn tangents(&self) -> Vec<[f32; 4]> {
        crate::shading::tangents::mikktspace::frames(
            &self.0,
            &crate::model::topology::weld::weld(&self.0),
            Weights::Angle,
        )
        .per_corner()
    }
}

/// The window on some files, with default settings that are not saved.
pub fn app(creation: &eframe::CreationContext, files: Vec<PathBuf>) -> Result<App, Error> {
    App::new(creation, Launch { files, ..Launch::default() }, Default::default(), None)
}

/// Decodes a PNG and encodes it again, as `convert` would.
pub fn recode(image: &Path) -> Result<usize, Error> {
    let (raster, _) = crate::formats::image::read(&Source::File(image.into())).in_file(image)?;
    crate::formats::image::encode::png(&raster).map(|bytes| bytes.len()).in_file(image)
}

/// An asset's images.
#[derive(Default)]
pub struct Images(Vec<Source>);

impl Images {
    /// Its normal maps, and the other textures that a diagnosis reads.
    pub fn of(mesh: &Path) -> Result<Self, Error> {
        let document = open(mesh)?;
        let mut images = document.map_sources.clone();
        let is_measured = |property: Property| !matches!(property, Property::Emission | Property::Opacity);
        for layer in document.asset.materials.iter().flat_map(Material::textures) {
            images.extend((is_measured(layer.property) && !images.contains(layer.image)).then(|| layer.image.clone()));
        }
        Ok(Self(images))
    }
}

/// Reads a mesh and decodes some images, on all cores, and does nothing else.
pub fn decode(mesh: &Path, images: &Images) -> Result<(), Error> {
    crate::formats::mesh(&Source::File(mesh.into()), Default::default())?;
    images.0.par_iter().try_for_each(|image| crate::formats::image::read(image).map(drop).in_file(image.path()))
}

/// How long a diagnosis goes on when it is cancelled `after` its start.
pub fn time_to_stop(mesh: &Path, after: Duration) -> Result<Duration, Error> {
    let (document, progress) = (open(mesh)?, Progress::default());
    let cancelled = std::thread::scope(|scope| {
        scope.spawn(|| diagnose(&document.asset, Default::default(), Scope::Tables, &progress));
        std::thread::sleep(after);
        progress.cancel();
        Instant::now()
    });
    Ok(cancelled.elapsed())
}

fn open(mesh: &Path) -> Result<Document, Error> {
    Document::open(Request::from_files(&[mesh.into()])?, None, &Progress::default())
}

/// The time of each ray, of some through the default view, that hits the mesh.
pub fn ray_times(mesh: &Path, count: u64) -> Result<Vec<Duration>, Error> {
    let document = open(mesh)?;
    let bvh = document.asset.geometry.bvh();
    let cast = |i: u64| {
        let (ray, start) =
            (Camera::default().ray(Vec2::new(scatter(2 * i), scatter(2 * i + 1)) * 1.6 - 0.8, 1.0), Instant::now());
        bvh.cast(document.asset.mesh(), ray, |_| true).map(|_| start.elapsed())
    };
    Ok((0..count).filter_map(cast).collect())
}

/// The time that each of some clicks takes on one thread: its ray, its inspection, its outline and its strip. They are
/// made once the window's indices stand, and half of them are on seams.
pub fn click_times(mesh: &Path, count: u64) -> Result<Vec<Duration>, Error> {
    let asset = open(mesh)?.asset;
    let inspector = Inspector::new(&asset, Default::default());
    let rows = inspector.list(&Progress::default())?;
    let answer = |query: Query| {
        let inspection = inspector.inspect(query, |_| true);
        let strip = inspection.strip(Layer::Shading, 0, [350, 44]);
        std::hint::black_box((Selection::of(&inspection, &inspector.seams), inspection.rows(), strip));
    };
    // The window computes the frames of all tangent spaces before it takes a click.
    rows.iter().take(1).for_each(|row| answer(row.query));
    let click = |number: u64| {
        let (on_screen, start) = (Vec2::new(scatter(2 * number), scatter(2 * number + 1)) * 1.6 - 0.8, Instant::now());
        let hit = asset.geometry.bvh().cast(asset.mesh(), Camera::default().ray(on_screen, 1.0), |_| true)?;
        let on_a_seam = rows.get(number as usize / 2 % rows.len().max(1)).filter(|_| number % 2 == 1);
        answer(Query {
            reach: 0.05,
            ..on_a_seam.map_or(Query { point: hit.position, face: Some(hit.face), reach: 0.0 }, |row| row.query)
        });
        Some(start.elapsed())
    };
    Ok((0..count).filter_map(click).collect())
}

/// Saves a map again and reloads: how long that took, and whether the geometry and its tangents were reused.
pub fn reload_map(mesh: &Path, map: &Path) -> Result<(Duration, bool), Error> {
    let first = open(mesh)?;
    std::fs::read(map).and_then(|bytes| std::fs::write(map, bytes)).map_err(|error| Error::file(map, error))?;
    let start = Instant::now();
    let second = Document::open(first.request.clone(), Some(&first), &Progress::default())?;
    Ok((start.elapsed(), Arc::ptr_eq(&first.asset.geometry, &second.asset.geometry)))
}

/// The time that each of some frames of a clip takes on one thread, from the pose to the uploaded vertices.
pub fn pose_times(mesh: &Path, clip: &str, count: u16) -> Result<Vec<Duration>, Error> {
    let (asset, cache) = (open(mesh)?.asset, GpuCache::new(Gpu::headless()?));
    let pane = cache.whole_pane(&asset, Default::default())?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(|error| Error::file(mesh, error))?;
    let frame = |number: u16| {
        let (seconds, start) = (f32::from(number) / f32::from(count), Instant::now());
        std::hint::black_box(cache.in_pose(pane.clone(), &Stance::Clip { name: clip.into(), seconds }.into()));
        start.elapsed()
    };
    Ok(pool.install(|| (0..count).map(frame).collect()))
}
