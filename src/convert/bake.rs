//! Bakes whole maps. A bake is a conversion whose source of normals is the high-poly.

use std::sync::Arc;

use glam::UVec2;

use super::sheets::{Sheet, sheets_of};
use super::storage::Storage;
use super::{Conversion, Converted, Space, Traced, convert};
use crate::high_poly::Tracer;
use crate::model::asset::Material;
use crate::model::mesh::Mesh;
use crate::model::normal_map::NormalMap;
use crate::model::raster::{Depth, Raster, Samples};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{NodeRules, ShadingSettings, TangentSpace};
use crate::support::error::{Error, Result};
use crate::support::memory;
use crate::support::progress::Progress;
use crate::support::words::percent;

/// Texels without a hit are reported only if their share exceeds this. A few are expected where the low-poly's corners
/// stick out.
const MIN_MISSED: f32 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BakeOptions {
    /// The width and height of the map, in texels.
    pub size: u32,
    /// The number of samples per texel.
    pub samples: u32,
    pub storage: Storage,
    /// The width of the padding in texels. With `None`, the default of `convert` is used.
    pub padding: Option<usize>,
}

impl Default for BakeOptions {
    fn default() -> Self {
        Self { size: 2048, samples: 4, storage: Storage::default(), padding: None }
    }
}

/// Writes the high-poly's normals into the maps of one asset, for one set of shading settings.
pub struct Baker {
    asset: Asset,
    pub surface: Surface,
    pub tracer: Arc<Tracer>,
}

impl Baker {
    pub fn new(asset: &Asset, shading: ShadingSettings) -> Result<Self> {
        let high = asset.high.as_ref().ok_or_else(|| Error::file(&asset.path, "has no high-poly to bake from"))?;
        // Node transforms are applied exactly. The errors that an engine makes on scaled nodes must not be baked in.
        let surface = Surface::new(&asset.geometry, shading.with_nodes(NodeRules::EXACT));
        Ok(Self { asset: asset.clone(), surface, tracer: Tracer::new(&asset.geometry, shading.diagonal, high).into() })
    }

    /// Returns the asset's sheets, which are the groups of faces that share one image, and a baker with a map for each.
    pub fn of_sheets(asset: &Asset, shading: ShadingSettings) -> Result<(Self, Vec<Sheet>)> {
        let (sheets, face_materials) = sheets_of(asset);
        if sheets.is_empty() {
            return Err(Error::file(&asset.path, "has no UVs, so no map can be baked for it"));
        }
        if shading.tangent_space == TangentSpace::File && !asset.mesh().has_tangents() {
            return Err(Error::file(&asset.path, "stores no tangents, so there is no `file` tangent space"));
        }
        let material = |map: usize| Material { map: (map < sheets.len()).then_some(map), ..Material::named("") };
        let laid_out = Asset {
            geometry: Geometry::new(Mesh { face_materials, ..asset.mesh().clone() }),
            // The extra material has no map, and is for the faces that are on no sheet.
            materials: (0..=sheets.len()).map(material).collect(),
            maps: vec![blank(UVec2::ONE); sheets.len()],
            ..asset.clone()
        };
        Ok((Self::new(&laid_out, shading)?, sheets))
    }

    /// Bakes one map, and returns it with remarks in whole sentences.
    pub fn bake(&self, map: usize, options: BakeOptions, progress: &Progress) -> Result<(Raster, Vec<String>)> {
        let (size, traced) =
            (UVec2::splat(options.size), Arc::new(Traced::new(self.tracer.clone(), options.samples, None)));
        let baked = self.trace(map, size, &traced, options.storage, options.padding, progress)?;
        let mut remarks = baked.remarks();
        remarks.extend(Some(traced.missed_share()).filter(|&share| share > MIN_MISSED).map(|share| {
            format!(
                "The high-poly has no surface for {} of the texels. They are filled in from those beside them.",
                percent(share)
            )
        }));
        Ok((baked.raster, remarks))
    }

    pub fn trace(
        &self,
        map: usize,
        size: UVec2,
        traced: &Arc<Traced>,
        storage: Storage,
        padding: Option<usize>,
        progress: &Progress,
    ) -> Result<Converted> {
        let _stage = tracing::info_span!("bake").entered();
        memory::ensure_for("baking", &self.asset.path, memory::needs::to_bake(size.as_u64vec2().element_product()))?;
        let mut asset = self.asset.clone();
        asset.maps[map] = blank(size);
        let (from, to) = (Space::HighPoly(traced.clone()), Space::Tangent(self.surface.clone()));
        convert(&Conversion { asset: &asset, map, from, to, storage, padding, is_in_world: true }, progress)
    }
}

fn blank(size: UVec2) -> NormalMap {
    let (width, height) = (size.x as usize, size.y as usize);
    NormalMap::in_memory("", Raster { width, height, channels: 3, samples: Samples::U8(vec![0; 3 * width * height]) })
}

/// Returns the asset with each of its maps baked afresh at its current size, for MikkTSpace at full strength.
pub fn with_reference_maps(asset: &Asset, progress: &Progress) -> Result<Asset> {
    let (baker, mut truth) = (Baker::new(asset, ShadingSettings::of(TangentSpace::Mikktspace))?, asset.clone());
    let (traced, storage) =
        (Arc::new(Traced::new(baker.tracer.clone(), 1, None)), Storage { depth: Depth::Sixteen, dither: false });
    for (number, map) in truth.maps.iter_mut().enumerate() {
        progress.stage("Tracing the high-poly", number as f32 / asset.maps.len() as f32)?;
        *map = NormalMap::in_memory(
            &map.name,
            baker.trace(number, map.raster.size(), &traced, storage, None, progress)?.raster,
        );
    }
    truth.materials.iter_mut().for_each(|material| material.strength = 1.0);
    Ok(truth)
}
