//! Presents the normal maps of clearcoats as a separate asset, so that every check and fix applies to them.

use glam::Affine2;

use super::Asset;
use crate::model::asset::{CoatMap, Material, Uvs};
use crate::model::mesh::Mesh;

use crate::shading::geometry::Geometry;

impl Asset {
    /// Returns each clearcoat normal map once, in the same order as the maps of [`Self::coat_view`].
    pub fn coat_maps(&self) -> Vec<&CoatMap> {
        let mut maps: Vec<&CoatMap> = Vec::new();
        for coat in self.materials.iter().filter_map(|material| material.coat.as_ref()) {
            maps.extend(Some(&coat.image).filter(|image| maps.iter().all(|known| known.source != image.source)));
        }
        maps
    }

    /// Returns an asset with the same faces that has only the clearcoats' normal maps, or `None` if there are no such
    /// maps.
    pub fn coat_view(&self) -> Option<Self> {
        let maps = Some(self.coat_maps()).filter(|maps| !maps.is_empty())?;
        let with_coat_alone = |material: &Material| {
            let bare = Material { sides: material.sides, ..Material::named(&material.name) };
            let Some(coat) = &material.coat else { return bare };
            let map = maps.iter().position(|known| known.source == coat.image.source);
            Material { map, strength: coat.strength, wrap: coat.mapping.wrap, ..bare }
        };
        Some(Self {
            geometry: self.mesh_under_coats().map_or_else(|| self.geometry.clone(), Geometry::new),
            materials: self.materials.iter().map(with_coat_alone).collect(),
            maps: maps.iter().map(|coat| coat.map.clone()).collect(),
            notes: Vec::new(),
            ..self.clone()
        })
    }

    /// Returns a copy of the mesh with the clearcoats' UVs, or `None` if every clearcoat uses the main UVs unchanged.
    fn mesh_under_coats(&self) -> Option<Mesh> {
        let other_mapping = |material: &Material| {
            let mapping = material.coat.as_ref()?.mapping;
            (mapping.uvs != Uvs::Main || mapping.transform != Affine2::IDENTITY).then_some(mapping)
        };
        self.materials.iter().find_map(other_mapping)?;
        let (original, mut mesh) = (self.mesh(), self.mesh().clone());
        for face in 0..original.face_count() {
            let Some(mapping) = other_mapping(self.material_of(face)) else { continue };
            let set = if let Uvs::Set(set) = mapping.uvs { original.uv_sets.get(set) } else { None };
            for vertex in original.corners(face).map(|corner| original.vertex(corner)) {
                mesh.uvs[vertex] = mapping.transform.transform_point2(set.unwrap_or(&original.uvs)[vertex]);
            }
        }
        Some(mesh)
    }
}
