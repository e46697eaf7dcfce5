//! A loaded asset: geometry, materials and normal maps. It never changes; a reload makes a new one.

mod coat;

use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use crate::model::asset::{MapImport, Material, Note};
use crate::model::high_poly::HighPoly;
use crate::model::mesh::Mesh;
use crate::model::normal_map::NormalMap;
use crate::model::rig::Pose;
use crate::shading::decode::Patch;
use crate::shading::geometry::{Geometry, IntendedEdgeInputs};
use crate::shading::settings::ShadingSettings;
use crate::support::memory;

/// How far a point is moved towards the centre of its triangle to get it off an edge, as a fraction of the distance.
const JUST_INSIDE: f32 = 1e-3;

#[derive(Clone, Debug)]
pub struct Asset {
    /// The mesh file, or the image if it was opened alone.
    pub path: PathBuf,
    pub geometry: Arc<Geometry>,
    /// Whether the geometry is a built-in shape, which displays an image that was opened without a mesh.
    pub is_preview_mesh: bool,
    pub materials: Vec<Material>,
    pub maps: Vec<NormalMap>,
    /// The high-poly that the maps were baked from, if one was given and it lines up with the mesh.
    pub high: Option<Arc<HighPoly>>,
    pub notes: Vec<Note>,
}

impl Asset {
    pub fn mesh(&self) -> &Mesh {
        &self.geometry.mesh
    }

    #[inline]
    pub fn material_of(&self, face: usize) -> &Material {
        &self.materials[self.mesh().face_materials[face] as usize]
    }

    /// Returns the tangent-space normal that a face's map gives at `uv` under the shading settings. A face without a
    /// map gives the flat normal.
    #[inline]
    pub fn normal_in_tangent(&self, face: usize, uv: Vec2, shading: ShadingSettings) -> Vec3 {
        let material = self.material_of(face);
        material.map.map_or(Vec3::Z, |map| {
            let map = &self.maps[map];
            let vector =
                if material.is_unfiltered { map.nearest(uv, material.wrap) } else { map.sample(uv, material.wrap) };
            shading.normal_in_tangent(vector, material.strength)
        })
    }

    /// The world-space shading normal at a point of a patch.
    #[inline]
    pub fn shade(&self, patch: &Patch, weights: Vec3, shading: ShadingSettings) -> Vec3 {
        // Where an edge runs between two unfiltered texels, each face uses the texel on its own side.
        let is_unfiltered = self.material_of(patch.face).is_unfiltered;
        let inside = if is_unfiltered { weights.lerp(Vec3::splat(1.0 / 3.0), JUST_INSIDE) } else { weights };
        patch.normal_in_world(weights, self.normal_in_tangent(patch.face, patch.uv(inside), shading))
    }

    /// The materials that use a map.
    pub fn users_of(&self, map: usize) -> impl Iterator<Item = &Material> {
        self.materials.iter().filter(move |material| material.map == Some(map))
    }

    /// Returns the import settings that the asset's engine project has for a map.
    pub fn import_of(&self, map: usize) -> Option<&MapImport> {
        self.users_of(map).find_map(|material| material.import.as_deref())
    }

    /// Returns a map's name for messages: the names of its materials, or the image's name if it is the only map.
    pub fn label_of(&self, map: usize) -> String {
        let mut names: Vec<&str> = self.users_of(map).map(|material| material.name.as_str()).collect();
        names.dedup();
        if self.maps.len() == 1 { self.maps[map].name.clone() } else { crate::support::words::listed(&names, 2) }
    }

    /// Returns a copy of the asset in which `change` has been applied to each material that uses the map.
    pub fn with_users_changed(&self, map: usize, change: impl Fn(&mut Material)) -> Self {
        let mut asset = self.clone();
        asset.materials.iter_mut().filter(|material| material.map == Some(map)).for_each(change);
        asset
    }

    /// Fails if there is not enough memory for new versions of the asset's maps and mesh. `job` names the work in the
    /// error message, such as "fixing".
    pub fn ensure_room_to_rewrite(&self, job: &str) -> crate::support::error::Result<()> {
        let image_bytes: usize = self.maps.iter().map(|map| map.raster.bytes().len()).sum();
        memory::ensure_for(
            job,
            &self.path,
            memory::needs::to_rewrite(self.mesh().triangle_count() as u64, image_bytes as u64),
        )
    }

    /// Returns, for each seam edge, whether it is an intended hard edge. The result is cached, so `classify` runs once
    /// for each combination of maps, samplers and `limits`. It is given the asset in its bind pose.
    pub fn intended_edges(&self, limits: &impl Debug, classify: impl FnOnce(&Self) -> Vec<bool>) -> Arc<Vec<bool>> {
        let decodings = Vec::from_iter(self.maps.iter().map(|map| map.decoding));
        let samplers =
            Vec::from_iter(self.materials.iter().map(|material| (material.map, material.wrap, material.is_unfiltered)));
        let images = self.maps.iter().map(|map| Arc::downgrade(&map.raster)).collect();
        let inputs = IntendedEdgeInputs { images, rules: format!("{limits:?} {decodings:?} {samplers:?}") };
        self.geometry.unposed().intended_edges.get(inputs, || classify(&self.unposed()))
    }

    /// Returns the asset in a pose. It is the same asset if the pose changes nothing.
    pub fn in_pose(self: &Arc<Self>, pose: &Pose) -> Arc<Self> {
        let geometry = self.geometry.in_pose(pose);
        // The high-poly matches only the bind pose.
        if Arc::ptr_eq(&geometry, &self.geometry) {
            self.clone()
        } else {
            Self { high: None, ..self.with_geometry(geometry) }.into()
        }
    }

    /// Returns the asset in its bind pose.
    pub fn unposed(&self) -> Self {
        let sources = std::iter::successors(Some(&self.geometry), |geometry| Some(&geometry.posed.as_ref()?.source));
        self.with_geometry(sources.last().unwrap_or(&self.geometry).clone())
    }

    pub fn with_maps(&self, maps: Vec<NormalMap>) -> Self {
        Self { maps, ..self.clone() }
    }

    pub fn with_geometry(&self, geometry: Arc<Geometry>) -> Self {
        Self { geometry, ..self.clone() }
    }
}
