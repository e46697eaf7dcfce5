//! A clearcoat's normal maps, seen as an asset of their own so that every check and repair applies to them.

use glam::Affine2;

use super::Asset;
use crate::model::asset::{CoatMap, Material, Uvs};
use crate::model::mesh::Mesh;

use crate::shading::geometry::Geometry;

impl Asset {
    /// Each image once, in the order of the maps of [`Self::coat_view`].
    pub fn coat_maps(&self) -> Vec<&CoatMap> {
        let mut maps: Vec<&CoatMap> = Vec::new();
        for coat in self.materials.iter().filter_map(|material| material.coat.as_ref()) {
            maps.extend(Some(&coat.image).filter(|own| maps.iter().all(|known| known.source != own.source)));
        }
        maps
    }

    /// The same faces with only their coats' normal maps; `None` if there are none.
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

    /// The mesh with its coats' UVs, if any of them are not its own.
    fn mesh_under_coats(&self) -> Option<Mesh> {
        let other_mapping = |material: &Material| {
            let mapping = material.coat.as_ref()?.mapping;
            (mapping.uvs != Uvs::Main || mapping.transform != Affine2::IDENTITY).then_some(mapping)
        };
        self.materials.iter().find_map(other_mapping)?;
        let (own, mut mesh) = (self.mesh(), self.mesh().clone());
        for face in 0..own.face_count() {
            let Some(mapping) = other_mapping(self.material_of(face)) else { continue };
            let set = if let Uvs::Set(set) = mapping.uvs { own.uv_sets.get(set) } else { None };
            for vertex in own.corners(face).map(|corner| own.vertex(corner)) {
                mesh.uvs[vertex] = mapping.transform.transform_point2(set.unwrap_or(&own.uvs)[vertex]);
            }
        }
        Some(mesh)
    }
}
