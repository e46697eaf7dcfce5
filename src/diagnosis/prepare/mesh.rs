//! A whole asset under one choice of shading settings, with the data that its maps share.

use std::sync::{Arc, OnceLock};

use super::edges::{SeamEdge, SeamFigures, classified};
use super::layout::UvLayout;
use super::outlines::Outline;
use super::textures::TextureCache;
use crate::diagnosis::places::Places;
use crate::diagnosis::surface::points::Areas;
use crate::diagnosis::surface::seam_angle::{seam_angles, touches};
use crate::diagnosis::thresholds::EachEdge;
use crate::high_poly::Tracer;
use crate::model::mesh::Mesh;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

#[derive(Clone)]
pub struct PreparedMesh {
    pub asset: Asset,
    /// The mesh under the chosen shading settings.
    pub surface: Surface,
    pub areas: Arc<Areas>,
    /// The seam edges with a map on either side, or all of them if the asset has no map.
    pub seams: Arc<Vec<SeamEdge>>,
    /// One UV layout for each map.
    pub layouts: Arc<Vec<UvLayout>>,
    pub textures: Arc<TextureCache>,
    tracer: Arc<Memo<(), Tracer>>,
    angles: Arc<OnceLock<Vec<f32>>>,
    outlines: Arc<OnceLock<Vec<Outline>>>,
    resmoothed: Arc<Memo<Smoothing, Arc<Geometry>>>,
    on_uv_sets: Arc<Memo<usize, Arc<Geometry>>>,
}

impl PreparedMesh {
    pub fn new(asset: Asset, shading: ShadingSettings, limits: &EachEdge, progress: &Progress) -> Result<Self> {
        let _stage = tracing::info_span!("prepare").entered();
        let surface = Surface::new(&asset.geometry, shading);
        progress.go_on()?;
        asset.geometry.topology();
        progress.go_on()?;
        let (areas, mut seams) = (Areas::over(&asset), classified(&asset, limits));
        seams.retain(|seam| touches(&asset, &seam.edge, None));
        progress.go_on()?;
        let (layouts, textures) = (UvLayout::all(&asset, &areas, &seams), TextureCache::of(&asset));
        let (tracer, angles, outlines, resmoothed, on_uv_sets) = Default::default();
        let (areas, seams, layouts, textures) = (areas.into(), seams.into(), layouts.into(), textures.into());
        Ok(Self { asset, surface, areas, seams, layouts, textures, tracer, angles, outlines, resmoothed, on_uv_sets })
    }

    /// Returns the same asset under other shading settings.
    pub fn under(&self, shading: ShadingSettings) -> Self {
        let (tracer, angles) = Default::default();
        Self { surface: Surface::new(&self.asset.geometry, shading), tracer, angles, ..self.clone() }
    }

    /// Returns each of [`Self::seams`] with its mean seam angle under the chosen shading settings.
    pub fn measured_seams(&self) -> impl Iterator<Item = (&SeamEdge, &f32)> + Clone {
        self.seams.iter().zip(self.angles.get_or_init(|| seam_angles(&self.asset, &self.surface, &self.seams)))
    }

    /// Returns the figures of the seams that have `map` on either side, or of all seams for `None`.
    pub fn figures(&self, map: Option<usize>) -> SeamFigures {
        let seams_of_map =
            Vec::from_iter(self.measured_seams().filter(|(seam, _)| touches(&self.asset, &seam.edge, map)));
        SeamFigures::of(seams_of_map.into_iter())
    }

    pub fn tracer(&self) -> Arc<Tracer> {
        let high = self.asset.high.as_ref().expect("only an asset with a high-poly is traced");
        self.tracer.get((), || Tracer::new(&self.asset.geometry, self.surface.shading.diagonal, high))
    }

    pub fn outline(&self, material: usize) -> &Outline {
        &self.outlines.get_or_init(|| Outline::all(&self.asset, &self.areas))[material]
    }

    /// The mesh with its normals rebuilt by a rule.
    pub fn resmoothed(&self, rule: Smoothing) -> Arc<Geometry> {
        Arc::unwrap_or_clone(self.resmoothed.get(rule, || self.asset.geometry.resmoothed(rule)))
    }

    /// Returns the mesh with every face switched to another of the file's UV sets.
    pub fn on_uv_set(&self, set: usize) -> Arc<Geometry> {
        let mesh = self.asset.mesh();
        let moved = || Geometry::new(Mesh { uvs: mesh.uv_sets[set].clone(), ..mesh.clone() });
        Arc::unwrap_or_clone(self.on_uv_sets.get(set, moved))
    }

    /// Returns a set of faces in which each face is weighted by its area.
    pub fn face_set(&self, faces: impl IntoIterator<Item = usize>) -> FaceSet {
        let weighted: Vec<(usize, f32)> = faces.into_iter().map(|face| (face, self.areas.of_faces[face])).collect();
        let share = self.areas.share(weighted.iter().map(|(face, _)| *face));
        FaceSet { share, places: Places::of_faces(&self.asset, weighted) }
    }
}

#[derive(Clone, Debug)]
pub struct FaceSet {
    /// The share of the asset's surface that the faces make up.
    pub share: f32,
    pub places: Places,
}
