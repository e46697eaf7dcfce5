//! A loaded asset: geometry, materials and normal maps. It never changes; a reload makes a new one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use crate::decode::Patch;
use crate::geometry::Geometry;
use crate::mesh::Mesh;
use crate::normal_map::{NormalMap, Wrap};
use crate::reading::Reading;

/// A file, or bytes that stand for one: found, but not decoded.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    File(PathBuf),
    Embedded { name: String, bytes: Arc<[u8]> },
}

impl Source {
    /// The path, or the name of what has none.
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Embedded { name, .. } => Path::new(name),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => crate::words::file_name(path),
            Self::Embedded { name, .. } => name.clone(),
        }
    }

    pub fn file(&self) -> Option<&Path> {
        matches!(self, Self::File(_)).then(|| self.path())
    }
}

/// What a material's texture is for, other than the normal map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Color,
    Occlusion,
    Roughness,
    Metalness,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Color => "base colour",
            Self::Occlusion => "occlusion",
            Self::Roughness => "roughness",
            Self::Metalness => "metalness",
        }
    }
}

/// One channel of an image that a material reads.
#[derive(Clone, Debug)]
pub struct Layer<Image> {
    pub role: Role,
    pub image: Image,
    pub channel: usize,
}

/// The sides from which a material's faces are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    Front,
    Both,
    /// The format does not say. They are drawn from both here, and from the front in most engines.
    Unstated,
}

#[derive(Clone, Debug)]
pub struct Material {
    pub name: String,
    /// An index into [`Asset::maps`].
    pub map: Option<usize>,
    /// Multiplies the map's X and Y.
    pub strength: f32,
    pub wrap: [Wrap; 2],
    /// The UV set that a repair has chosen for the map, in place of the one that the file names.
    pub uv_set: Option<usize>,
    /// Linear, with alpha.
    pub color: Vec4,
    pub color_image: Option<Source>,
    pub color_wrap: [Wrap; 2],
    /// Occlusion, roughness and metalness. Only those that lie on the normal map's UVs are kept.
    pub layers: Vec<Layer<Source>>,
    pub sides: Sides,
    /// What lies behind it shows through.
    pub is_blended: bool,
    /// Texels with less alpha are cut out.
    pub alpha_cutoff: Option<f32>,
    /// For a material that stands for one UDIM tile: the material that it was split from.
    pub tile_of: Option<usize>,
}

impl Material {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            map: None,
            strength: 1.0,
            wrap: Default::default(),
            uv_set: None,
            color: Vec4::new(0.8, 0.8, 0.8, 1.0),
            color_image: None,
            color_wrap: Default::default(),
            layers: Vec::new(),
            sides: Sides::Unstated,
            is_blended: false,
            alpha_cutoff: None,
            tile_of: None,
        }
    }

    /// Whether alpha cuts or fades parts of it away, as on leaves, hair and decals.
    pub fn has_holes(&self) -> bool {
        self.is_blended || self.alpha_cutoff.is_some()
    }
}

/// Something that loading noticed and worked around.
#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    MissingTexture {
        name: String,
        cause: String,
        is_normal_map: bool,
    },
    /// The asset names no normal map, and this file beside it looks like one.
    LikelyMap(PathBuf),
    DroppedFaces(usize),
    MendedNormals(usize),
    /// Part of the file was passed over or simplified, as the text says.
    Remark(String),
}

#[derive(Clone, Debug)]
pub struct Asset {
    /// The mesh file, or the image if it was opened alone.
    pub path: PathBuf,
    pub geometry: Arc<Geometry>,
    /// The geometry is a built-in shape that only carries a lone image.
    pub is_stand_in: bool,
    pub materials: Vec<Material>,
    pub maps: Vec<NormalMap>,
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

    /// The tangent-space normal that a reading takes from a face's map; flat where there is none.
    #[inline]
    pub fn normal_in_tangent(&self, face: usize, uv: Vec2, reading: Reading) -> Vec3 {
        let material = self.material_of(face);
        material.map.map_or(Vec3::Z, |map| {
            reading.normal_in_tangent(self.maps[map].sample(uv, material.wrap), material.strength)
        })
    }

    /// The world-space shading normal at a point of a patch.
    #[inline]
    pub fn shade(&self, patch: &Patch, weights: Vec3, reading: Reading) -> Vec3 {
        patch.normal_in_world(weights, self.normal_in_tangent(patch.face, patch.uv(weights), reading))
    }

    /// The materials that use a map.
    pub fn users_of(&self, map: usize) -> impl Iterator<Item = &Material> {
        self.materials.iter().filter(move |material| material.map == Some(map))
    }

    /// What people call a map: its materials, or its own name if it is the only one.
    pub fn label_of(&self, map: usize) -> String {
        let mut names: Vec<&str> = self.users_of(map).map(|material| material.name.as_str()).collect();
        names.dedup();
        if self.maps.len() == 1 { self.maps[map].name.clone() } else { crate::words::listed(&names, 2) }
    }

    /// The asset after `change` has had each material that uses a map.
    pub fn with_users_changed(&self, map: usize, change: impl Fn(&mut Material)) -> Self {
        let mut asset = self.clone();
        asset.materials.iter_mut().filter(|material| material.map == Some(map)).for_each(change);
        asset
    }

    pub fn with_maps(&self, maps: Vec<NormalMap>) -> Self {
        Self { maps, ..self.clone() }
    }

    pub fn with_geometry(&self, geometry: Arc<Geometry>) -> Self {
        Self { geometry, ..self.clone() }
    }
}
