//! Everything that has been uploaded, kept for as long as what it was made from lives. Any thread may ask.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::{Vec3, Vec4};
use wgpu::BindingResource::{Sampler, TextureView};

use super::buffers::{MarkBuffers, MeshBuffers};
use super::palette::Legend;
use super::pipelines::Pipelines;
use super::uniforms::MaterialUniform;
use super::{Gpu, Overlay, marks, textures};
use crate::analysis::marking::Marked;
use crate::asset::{Asset, Source};
use crate::decode::Surface;
use crate::geometry::Geometry;
use crate::import::files::Stamp;
use crate::memo::Memo;
use crate::mesh::Diagonal;
use crate::normal_map::{Decoding, Wrap, color_of};
use crate::raster::Raster;
use crate::reading::Reading;
use crate::tangents::Recipe;

type Entry<O, K, V> = (Weak<O>, Arc<Memo<K, V>>);

/// Values made from an owner, which are dropped with it.
struct Shelf<O, K, V>(Mutex<Vec<Entry<O, K, V>>>);

impl<O, K: PartialEq, V> Shelf<O, K, V> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn of(&self, owner: &Arc<O>) -> Arc<Memo<K, V>> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|(owner, _)| owner.strong_count() > 0);
        let known = entries.iter().position(|(known, _)| known.as_ptr() == Arc::as_ptr(owner)).unwrap_or_else(|| {
            entries.push((Arc::downgrade(owner), Arc::default()));
            entries.len() - 1
        });
        entries[known].1.clone()
    }
}

/// One asset under one reading, ready to draw.
#[derive(Clone)]
pub struct Pane {
    pub asset: Arc<Asset>,
    pub surface: Surface,
    pub(super) mesh: Arc<MeshBuffers>,
    pub(super) materials: Arc<Vec<wgpu::BindGroup>>,
    pub(super) marks: BTreeMap<Overlay, Arc<MarkBuffers>>,
}

impl Pane {
    /// `None` until the overlay has been added.
    pub fn legend(&self, overlay: Overlay) -> Option<&Legend> {
        self.marks.get(&overlay).map(|marks| &marks.legend)
    }
}

pub struct Stock {
    pub gpu: Gpu,
    pub(super) pipelines: Pipelines,
    meshes: Shelf<Geometry, (Recipe, Diagonal), MeshBuffers>,
    colors: Shelf<Geometry, (Source, Option<Stamp>), Option<wgpu::TextureView>>,
    maps: Shelf<Raster, Decoding, wgpu::TextureView>,
    materials: Shelf<Asset, (), Vec<wgpu::BindGroup>>,
    marks: Shelf<Asset, (Overlay, Option<Reading>), MarkBuffers>,
    uploads: AtomicUsize,
}

impl Stock {
    pub fn new(gpu: Gpu) -> Arc<Self> {
        Arc::new(Self {
            pipelines: Pipelines::new(&gpu),
            gpu,
            meshes: Shelf::new(),
            colors: Shelf::new(),
            maps: Shelf::new(),
            materials: Shelf::new(),
            marks: Shelf::new(),
            uploads: AtomicUsize::new(0),
        })
    }

    /// How many meshes and overlays have been uploaded so far.
    #[cfg(any(test, feature = "bench"))]
    pub fn geometry_uploads(&self) -> usize {
        self.uploads.load(Ordering::Relaxed)
    }

    pub fn pane(&self, asset: &Arc<Asset>, reading: Reading) -> Pane {
        let surface = Surface::new(&asset.geometry, reading);
        let diagonal = if asset.mesh().is_all_triangles() { Diagonal::default() } else { reading.diagonal };
        let mesh = self.meshes.of(&asset.geometry).get((Recipe::of(reading, asset.mesh()), diagonal), || {
            self.uploads.fetch_add(1, Ordering::Relaxed);
            MeshBuffers::new(&self.gpu, &self.pipelines, &surface)
        });
        let materials = self.materials.of(asset).get((), || self.bind_materials(asset));
        Pane { asset: asset.clone(), surface, mesh, materials, marks: BTreeMap::new() }
    }

    pub fn add_overlay(&self, pane: &mut Pane, overlay: Overlay) {
        let depends_on_reading = !matches!(overlay, Overlay::Seams | Overlay::Wireframe | Overlay::Problems);
        let marks =
            self.marks.of(&pane.asset).get((overlay, depends_on_reading.then_some(pane.surface.reading)), || {
                self.uploads.fetch_add(1, Ordering::Relaxed);
                MarkBuffers::new(&self.gpu, pane.asset.mesh(), marks::build(&pane.asset, &pane.surface, overlay))
            });
        pane.marks.insert(overlay, marks);
    }

    /// Fills [`Overlay::Problems`], which is empty without a diagnosis.
    pub fn add_problems(&self, pane: &mut Pane, problems: &[Marked]) {
        let marks = marks::of_problems(&pane.asset, &pane.surface, problems);
        pane.marks.insert(Overlay::Problems, MarkBuffers::new(&self.gpu, pane.asset.mesh(), marks).into());
    }

    fn bind_materials(&self, asset: &Asset) -> Vec<wgpu::BindGroup> {
        let gpu = &self.gpu;
        let (flat, white) = (textures::plain(gpu, color_of(Vec3::Z, 1.0)), textures::plain(gpu, Vec4::ONE));
        let maps: Vec<Arc<wgpu::TextureView>> = asset
            .maps
            .iter()
            .map(|map| self.maps.of(&map.raster).get(map.decoding, || textures::normal_map(gpu, map)))
            .collect();
        let mut samplers: HashMap<[u8; 2], wgpu::Sampler> = HashMap::new();
        let mut sampler = |wrap: [Wrap; 2]| {
            samplers.entry(wrap.map(|wrap| wrap as u8)).or_insert_with(|| textures::sampler(gpu, wrap)).clone()
        };
        let bind = |material: &crate::asset::Material| {
            // A base colour that cannot be read is left out: it has no bearing on seams.
            let color = material.color_image.as_ref().map(|source| {
                let upload = || crate::import::image::read(source).ok().map(|(image, _)| textures::color(gpu, &image));
                self.colors.of(&asset.geometry).get((source.clone(), source.file().map(Stamp::of)), upload)
            });
            let uniform = gpu.buffer(wgpu::BufferUsages::UNIFORM, bytemuck::bytes_of(&MaterialUniform::new(material)));
            let (normal, color) = (
                material.map.map_or(&flat, |map| &maps[map]),
                color.as_deref().and_then(Option::as_ref).unwrap_or(&white),
            );
            let (normal_sampler, color_sampler) = (sampler(material.wrap), sampler(material.color_wrap));
            let resources = [
                uniform.as_entire_binding(),
                TextureView(normal),
                Sampler(&normal_sampler),
                TextureView(color),
                Sampler(&color_sampler),
            ];
            gpu.bind(&self.pipelines.material_layout, resources)
        };
        asset.materials.iter().map(bind).collect()
    }
}
