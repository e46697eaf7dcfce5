//! What the files state about the asset and each map.

use glam::UVec2;

use super::mesh_faults::inverted_share;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::points::Extent;
use crate::model::asset::{NormalInputs, Note};
use crate::model::mesh::Node;
use crate::model::normal_map::{Container, Encoding, Wrap};
use crate::model::raster::Depth;
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;

#[derive(Clone, Debug)]
pub struct MeshFacts {
    /// The chosen shading settings, with their tangent space resolved.
    pub shading: ShadingSettings,
    pub is_preview_mesh: bool,
    pub is_gltf: bool,
    pub faces: usize,
    pub triangles: usize,
    pub area: f32,
    pub has_tangents: bool,
    pub has_high_poly: bool,
    pub has_texture_transform: bool,
    /// Whether any node is mirrored or unevenly scaled.
    pub has_scaled_nodes: bool,
    pub map_names: Vec<String>,
    /// The materials that have textures other than a normal map, each paired with its normal map.
    pub painted_materials: Vec<(usize, Option<usize>)>,
    pub notes: Vec<Note>,
}

impl MeshFacts {
    pub fn has_quads(&self) -> bool {
        self.faces != self.triangles
    }

    pub fn of(prepared: &PreparedMesh) -> Self {
        let (asset, mesh) = (&prepared.asset, prepared.asset.mesh());
        let painted = asset.materials.iter().enumerate().filter(|(_, material)| material.is_painted());
        Self {
            shading: prepared.surface.shading,
            is_preview_mesh: asset.is_preview_mesh,
            is_gltf: matches!(crate::formats::sniff::extension(&asset.path).as_str(), "gltf" | "glb"),
            faces: mesh.face_count(),
            triangles: mesh.triangle_count(),
            area: prepared.areas.total,
            has_tangents: mesh.has_tangents(),
            has_high_poly: asset.high.is_some(),
            has_texture_transform: !mesh.raw_uvs.is_empty(),
            has_scaled_nodes: !asset.geometry.nodes().iter().all(Node::is_plain),
            map_names: asset.maps.iter().map(|map| map.name.clone()).collect(),
            painted_materials: painted.map(|(number, material)| (number, material.map)).collect(),
            notes: asset.notes.clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct MapFacts {
    pub size: UVec2,
    pub depth: Depth,
    pub container: Container,
    pub encoding: Encoding,
    /// Whether the material inverts the file's green, as a USD material can.
    pub is_green_inverted: bool,
    pub extent: Extent,
    pub used_texels: usize,
    /// The wrap modes of the map's first face, if it has faces. Materials that share a map nearly always share these
    /// too.
    pub wrap: Option<[Wrap; 2]>,
    /// Whether any material filters the map. If none does, nothing can bleed across an edge.
    pub is_filtered: bool,
    /// Whether all of the map's materials use alpha to cut out or fade parts of the surface.
    pub is_cut_out: bool,
    /// The normal strength of each of the map's materials.
    pub strengths: Vec<f32>,
    pub usd_inputs: Vec<NormalInputs>,
    /// Whether the stored tangents have the wrong sign on most of the map's surface.
    pub has_inverted_signs: bool,
}

impl MapFacts {
    pub fn of(asset: &Asset, layout: &UvLayout) -> Self {
        let (map, users) = (&asset.maps[layout.map], || asset.users_of(layout.map));
        Self {
            size: map.raster.size(),
            depth: map.raster.depth(),
            container: map.container,
            encoding: map.decoding.encoding,
            is_green_inverted: map.is_green_inverted,
            extent: layout.extent,
            used_texels: layout.coverage.count(),
            wrap: layout.faces.first().map(|&face| asset.material_of(face).wrap),
            is_filtered: users().any(|material| !material.is_unfiltered),
            is_cut_out: users().all(|material| material.has_holes()),
            strengths: users().map(|material| material.strength).collect(),
            usd_inputs: users().filter_map(|material| material.normal_inputs).collect(),
            has_inverted_signs: asset.mesh().has_tangents() && inverted_share(asset, &layout.points) > 0.5,
        }
    }
}
