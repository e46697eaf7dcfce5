//! Caches everything that has been uploaded to the GPU, for as long as its source data lives. Any thread may use the
//! cache.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, Weak};

use glam::{UVec2, Vec3};

use super::buffers::{MarkBuffers, MeshBuffers};
use super::environment::{Environment, Panorama, Sky};
use super::lights::Lights;
use super::materials::{Images, Materials};
use super::palette::Legend;
use super::pipelines::Pipelines;
use super::{Gpu, Overlay, marks, textures};
use crate::diagnosis::surface::marking::Marked;
use crate::model::asset::{Material, Source};
use crate::model::mesh::Diagonal;
use crate::model::normal_map::{Decoding, NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::model::rig::Pose;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::EngineProfile;
use crate::shading::geometry::Geometry;
use crate::shading::map_compression::MapCompression;
use crate::shading::settings::ShadingSettings;
use crate::support::error::{Error, Result};
use crate::support::memo::{Memo, locked};
use crate::support::memory;
use crate::support::progress::Progress;

type Entry<O, K, V> = (Weak<O>, Arc<Memo<K, V>>);

/// Values made from an owner, which are dropped with it.
struct PerOwner<O, K, V>(Mutex<Vec<Entry<O, K, V>>>);

impl<O, K: PartialEq, V> PerOwner<O, K, V> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn forget(&self, owner: &Arc<O>) {
        locked(&self.0).retain(|(known, _)| known.as_ptr() != Arc::as_ptr(owner));
    }

    fn of(&self, owner: &Arc<O>) -> Arc<Memo<K, V>> {
        let mut entries = locked(&self.0);
        entries.retain(|(owner, _)| owner.strong_count() > 0);
        let known = entries.iter().position(|(known, _)| known.as_ptr() == Arc::as_ptr(owner)).unwrap_or_else(|| {
            entries.push((Arc::downgrade(owner), Arc::default()));
            entries.len() - 1
        });
        entries[known].1.clone()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneKind {
    Shaded,
    /// The pane's map holds object-space normals, which are used as the reference.
    ObjectSpace,
    /// The pane's maps were ray-traced from the high-poly.
    Traced,
    /// The pane displays the high-poly itself, which has no overlays.
    HighPoly,
}

/// One asset under one set of shading settings, ready to draw.
#[derive(Clone)]
pub struct Pane {
    pub kind: PaneKind,
    /// The asset that is drawn, with compression and mips applied to its maps.
    pub asset: Arc<Asset>,
    /// The asset before compression and mips.
    pub source: Arc<Asset>,
    /// The asset that the materials were uploaded for, and the one that the pane was asked for. Both are in the bind pose.
    pub unposed: [Arc<Asset>; 2],
    pub surface: Surface,
    pub(super) mesh: Arc<MeshBuffers>,
    pub(super) materials: Arc<Materials>,
    /// The environment light, or `None` until [`GpuCache::add_paint`] has been called.
    pub(super) lights: Option<Arc<Lights>>,
    pub(super) marks: BTreeMap<Overlay, Arc<MarkBuffers>>,
}

impl Pane {
    /// Returns the textures that could not be read, each with its error. The pane is drawn without them.
    pub fn unreadable_textures(&self) -> &[(Source, Error)] {
        &self.materials.unreadable
    }

    /// Returns an overlay's legend, or `None` if the overlay has not been added yet.
    pub fn legend(&self, overlay: Overlay) -> Option<&Legend> {
        self.marks.get(&overlay).map(|marks| &marks.legend)
    }
}

/// Identifies an uploaded mesh by the address of its frames (which the geometry keeps alive), its triangulation, and
/// each material's additional UV set.
type MeshKey = (usize, Diagonal, Vec<Option<usize>>);
/// A source asset, its import settings, and its compressed copy, which lives only as long as a pane displays it.
type Compressed = (Weak<Asset>, MapCompression, Weak<Asset>);
/// An asset, a pose, and the asset in that pose, which lives only as long as a pane displays it.
type Posed = (Weak<Asset>, Pose, Weak<Asset>);

pub struct GpuCache {
    pub gpu: Gpu,
    pub(super) pipelines: Pipelines,
    meshes: PerOwner<Geometry, MeshKey, MeshBuffers>,
    images: Images,
    skies: Memo<Sky, Lights>,
    panoramas: PerOwner<Panorama, (), Lights>,
    maps: PerOwner<Raster, Decoding, wgpu::TextureView>,
    /// Each asset's materials, keyed by whether all of their textures are loaded.
    materials: PerOwner<Asset, bool, Materials>,
    marks: PerOwner<Asset, (Overlay, Option<ShadingSettings>), MarkBuffers>,
    compressed: Mutex<Vec<Compressed>>,
    posed: Mutex<Vec<Posed>>,
    /// The vertices of each posed geometry, keyed by the address of its bind pose's buffers.
    posed_meshes: PerOwner<Geometry, usize, (Arc<MeshBuffers>, Arc<MeshBuffers>)>,
    uploads: AtomicUsize,
    /// Whether the upload of the normal maps waits for [`Self::hand_over_maps`].
    defers_maps: bool,
}

impl GpuCache {
    pub fn new(gpu: Gpu) -> Arc<Self> {
        Self::with(gpu, false)
    }

    /// Makes a cache whose panes have flat normal maps until [`Self::hand_over_maps`] is called.
    pub fn for_one_picture(gpu: Gpu) -> Arc<Self> {
        Self::with(gpu, true)
    }

    fn with(gpu: Gpu, defers_maps: bool) -> Arc<Self> {
        Arc::new(Self {
            pipelines: Pipelines::new(&gpu),
            gpu,
            meshes: PerOwner::new(),
            images: Images::default(),
            skies: Memo::default(),
            panoramas: PerOwner::new(),
            maps: PerOwner::new(),
            materials: PerOwner::new(),
            marks: PerOwner::new(),
            compressed: Mutex::default(),
            posed: Mutex::default(),
            posed_meshes: PerOwner::new(),
            uploads: AtomicUsize::new(0),
            defers_maps,
        })
    }

    /// How many meshes and overlays have been uploaded so far.
    #[cfg(any(test, feature = "bench"))]
    pub fn geometry_uploads(&self) -> usize {
        self.uploads.load(Ordering::Relaxed)
    }

    pub fn pane(&self, asset: &Arc<Asset>, shading: ShadingSettings) -> Pane {
        let surface = Surface::new(&asset.geometry, shading);
        let diagonal = if asset.mesh().is_all_triangles() { Diagonal::default() } else { shading.diagonal };
        let other_sets: Vec<Option<usize>> = asset.materials.iter().map(Material::other_uv_set).collect();
        let key = (Arc::as_ptr(&surface.frames).addr(), diagonal, other_sets.clone());
        let mesh = self.meshes.of(&asset.geometry).get(key, || {
            self.uploads.fetch_add(1, Ordering::Relaxed);
            MeshBuffers::new(&self.gpu, &self.pipelines, &surface, &other_sets)
        });
        let materials = self.materials(asset, false);
        // The outline is computed now, because the UI thread needs it to fit the camera and must not have to walk the
        // faces.
        asset.geometry.outline();
        Pane {
            kind: PaneKind::Shaded,
            asset: asset.clone(),
            source: asset.clone(),
            unposed: [asset.clone(), asset.clone()],
            surface,
            mesh,
            materials,
            lights: None,
            marks: BTreeMap::new(),
        }
    }

    /// Returns a pane whose maps have the engine profile's compression and mips applied. Encoding can take many
    /// seconds.
    pub fn compressed_pane(&self, source: &Arc<Asset>, profile: EngineProfile, progress: &Progress) -> Result<Pane> {
        if profile.map_compression.is_source() {
            return self.whole_pane(source, profile.shading);
        }
        let known = || locked(&self.compressed);
        let held = known()
            .iter()
            .filter(|(of, map_compression, _)| {
                of.as_ptr() == Arc::as_ptr(source) && *map_compression == profile.map_compression
            })
            .find_map(|(.., compressed)| compressed.upgrade());
        let asset = match held {
            Some(asset) => asset,
            None => {
                source.ensure_room_to_rewrite("encoding")?;
                let asset = Arc::new(profile.map_compression.applied_to(source, progress)?);
                known().retain(|(.., compressed)| compressed.strong_count() > 0);
                known().push((Arc::downgrade(source), profile.map_compression, Arc::downgrade(&asset)));
                asset
            }
        };
        Ok(Pane {
            source: source.clone(),
            unposed: [asset.clone(), source.clone()],
            ..self.whole_pane(&asset, profile.shading)?
        })
    }

    /// Returns a pane in a pose. Only its vertices are uploaded again, so this is fast enough for every frame of a drag.
    pub fn in_pose(&self, pane: Pane, pose: &Pose) -> Pane {
        let is_it = |(of, known, _): &&Posed| of.as_ptr() == Arc::as_ptr(&pane.source) && known == pose;
        let held = locked(&self.posed).iter().filter(is_it).find_map(|(.., posed)| posed.upgrade());
        let source = held.unwrap_or_else(|| {
            let posed = pane.source.in_pose(pose);
            let mut known = locked(&self.posed);
            known.retain(|(of, _, posed)| posed.strong_count() > 0 && !posed.ptr_eq(of));
            known.push((Arc::downgrade(&pane.source), pose.clone(), Arc::downgrade(&posed)));
            posed
        });
        if Arc::ptr_eq(&source, &pane.source) {
            return pane;
        }
        let is_compressed = !Arc::ptr_eq(&pane.asset, &pane.source);
        let asset = if is_compressed { source.with_maps(pane.asset.maps.clone()).into() } else { source.clone() };
        let surface = Surface::new(&source.geometry, pane.surface.shading);
        let upload = || (pane.mesh.clone(), pane.mesh.in_pose(&self.gpu, &surface).into());
        let mesh = self.posed_meshes.of(&source.geometry).get(Arc::as_ptr(&pane.mesh).addr(), upload).1.clone();
        Pane { asset, source, surface, mesh, marks: BTreeMap::new(), ..pane }
    }

    /// Returns a pane, or fails if the mesh does not fit in memory. The failure is not cached, so the next call tries
    /// again.
    pub fn whole_pane(&self, asset: &Arc<Asset>, shading: ShadingSettings) -> Result<Pane> {
        memory::ensure_for("drawing", &asset.path, memory::needs::to_draw(asset.mesh().triangle_count() as u64))?;
        let pane = self.pane(asset, shading);
        let Some(shortage) = &pane.mesh.shortage else { return Ok(pane) };
        self.meshes.forget(&asset.geometry);
        Err(Error::file(&asset.path, format!("drawing it {shortage}")))
    }

    /// Adds the textures other than the normal maps to a pane, and the environment that lights them.
    pub fn add_paint(&self, pane: &mut Pane, environment: &Environment) {
        let lights =
            |panorama: &Panorama, key_light: Vec3| Lights::new(&self.gpu, &self.pipelines, panorama, key_light);
        pane.lights = Some(match environment {
            Environment::BuiltIn(sky) => self.skies.get(*sky, || lights(&sky.panorama(), sky.key_light())),
            Environment::File(_, panorama) => self.panoramas.of(panorama).get((), || lights(panorama, Vec3::ZERO)),
        });
        pane.materials = self.materials(&pane.unposed[0], true);
        self.gpu.in_the_driver(|| self.pipelines.painted(&self.gpu));
    }

    fn materials(&self, asset: &Arc<Asset>, with_paint: bool) -> Arc<Materials> {
        self.materials.of(asset).get(with_paint, || {
            let maps: Vec<Arc<wgpu::TextureView>> = if self.defers_maps {
                vec![self.upload(&flat_map(), 1); asset.maps.len()]
            } else {
                asset.maps.iter().map(|map| self.upload(map, asset.maps.len())).collect()
            };
            Materials::new(&self.gpu, &self.pipelines, &self.images, &asset.materials, &maps, with_paint)
        })
    }

    /// Uploads one of `count` normal maps, which share half of the texture budget equally.
    fn upload(&self, map: &NormalMap, count: usize) -> Arc<wgpu::TextureView> {
        let max_bytes = self.gpu.texture_budget / 2 / count as u64;
        self.maps.of(&map.raster).get(map.decoding, || textures::normal_map(&self.gpu, map, max_bytes))
    }

    /// Moves the panes' normal maps to the device, and releases each as soon as it is uploaded. So if nothing else
    /// holds them, they are never all in memory twice. The panes can then be drawn, but no longer measured.
    pub fn hand_over_maps(&self, panes: &mut [&mut Pane]) {
        let mut waiting: Vec<Vec<NormalMap>> = panes.iter().map(|pane| pane.asset.maps.clone()).collect();
        for pane in panes.iter_mut() {
            pane.asset = Arc::new(pane.asset.with_maps(vec![flat_map(); pane.asset.maps.len()]));
            (pane.source, pane.unposed) = (pane.asset.clone(), [pane.asset.clone(), pane.asset.clone()]);
        }
        let mut uploaded: Vec<Vec<Arc<wgpu::TextureView>>> = vec![Vec::new(); panes.len()];
        // The panes upload one map each in turn, so that a map which they share is uploaded once.
        while waiting.iter().any(|maps| !maps.is_empty()) {
            for (maps, views) in waiting.iter_mut().zip(&mut uploaded) {
                let count = maps.len() + views.len();
                views.extend(maps.pop().map(|map| self.upload(&map, count)));
            }
        }
        for (pane, mut views) in panes.iter_mut().zip(uploaded) {
            views.reverse();
            let (materials, has_paint) = (&pane.asset.materials, pane.lights.is_some());
            pane.materials =
                Materials::new(&self.gpu, &self.pipelines, &self.images, materials, &views, has_paint).into();
        }
        memory::give_back();
    }

    /// Adds an overlay to a pane. [`Overlay::Problems`] needs a diagnosis, and is added by [`Self::add_problems`]
    /// instead.
    pub fn add_overlay(&self, pane: &mut Pane, overlay: Overlay) {
        if overlay == Overlay::Problems || pane.kind == PaneKind::HighPoly {
            return;
        }
        let depends_on_shading =
            !matches!(overlay, Overlay::Seams | Overlay::IntendedEdges | Overlay::Density | Overlay::Wireframe);
        let marks =
            self.marks.of(&pane.asset).get((overlay, depends_on_shading.then_some(pane.surface.shading)), || {
                self.uploads.fetch_add(1, Ordering::Relaxed);
                MarkBuffers::new(&self.gpu, pane.asset.mesh(), marks::build(&pane.asset, &pane.surface, overlay))
            });
        pane.marks.insert(overlay, marks);
    }

    pub fn add_problems(&self, pane: &mut Pane, problems: &[Marked]) {
        let marks = marks::of_problems(&pane.asset, &pane.surface, problems);
        pane.marks.insert(Overlay::Problems, MarkBuffers::new(&self.gpu, pane.asset.mesh(), marks).into());
    }
}

fn flat_map() -> NormalMap {
    let flat = Raster::from_bands(UVec2::ONE, 3, Depth::Eight, 1, |_, texel| texel.fill(color_of(Vec3::Z, 1.0)));
    NormalMap::in_memory("flat", flat)
}
