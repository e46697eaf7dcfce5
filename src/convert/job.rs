//! The description of a conversion from one space to another, and the stages of it that need no tangent frames.

use std::sync::Arc;

use glam::{Mat3, Mat3A, Vec3, Vec3A, Vec4};

use super::outcome::TexelFault;
use super::traced::Traced;
use crate::convert::storage::Storage;
use crate::model::mesh::Mesh;
use crate::model::normal_map::NormalMap;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::settings::{ShadingSettings, ZRule};
use crate::support::lanes::{FourVectors, LANES, Vectors};
use crate::support::math::direction;

/// The number of texel rows in one unit of work.
pub const BAND: usize = 16;

#[derive(Clone)]
pub enum Space {
    Tangent(Surface),
    /// Object space, with the matrix that takes the map's axes to the object's axes.
    Object(Mat3),
    /// Normals that are traced from the high-poly. They can only be a source, and are in world space.
    HighPoly(Arc<Traced>),
}

impl Space {
    pub(super) fn surface(&self) -> Option<&Surface> {
        match self {
            Self::Tangent(surface) => Some(surface),
            Self::Object(_) | Self::HighPoly(_) => None,
        }
    }
}

pub struct Conversion<'a> {
    /// The asset that holds the map. Its mesh has the faces of both spaces, though the target's may be triangulated.
    pub asset: &'a Asset,
    pub map: usize,
    pub from: Space,
    pub to: Space,
    pub storage: Storage,
    /// The width of the padding around the UV islands, in texels. With `None`, the islands are padded only if the
    /// tangent frames change.
    pub padding: Option<usize>,
    /// Whether to convert through world space, which is needed if the two meshes' objects have different transforms.
    pub is_in_world: bool,
}

impl Conversion<'_> {
    /// Returns whether the tangent frames stay the same, and only the way in which texels are decoded changes. Then no
    /// mesh is needed, and overlapping UVs do no harm.
    pub fn keeps_frames(&self) -> bool {
        match (&self.from, &self.to) {
            (Space::Tangent(from), Space::Tangent(to)) => {
                Arc::ptr_eq(&from.geometry, &to.geometry)
                    && !from.cut.has_turned_diagonals()
                    && have_the_same_frames([from.shading, to.shading], from.mesh())
            }
            (from, to) => from.surface().is_none() && to.surface().is_none(),
        }
    }

    #[inline(always)]
    pub(super) fn frame(&self, patch: &Patch, weights: Vec3) -> Mat3A {
        if self.is_in_world { patch.world_from_tangent(weights) } else { patch.frame(weights) }
    }

    /// Decodes a stored vector into a normal in the source's space.
    #[inline(always)]
    pub(super) fn decoded(&self, texel: Vec3) -> Vec3 {
        match &self.from {
            Space::Tangent(surface) => surface.shading.normal_in_tangent(texel, 1.0),
            Space::Object(object_from_map) => *object_from_map * texel,
            Space::HighPoly(_) => texel,
        }
    }

    #[inline(always)]
    pub(super) fn rebuilds_z(&self) -> bool {
        self.to.surface().is_some_and(|surface| surface.shading.z == ZRule::Rebuilt)
    }

    /// Turns normals in the target's space into the unit vectors to store. `first` is the index of the first texel in
    /// the whole map, and `is_used` is called with indices into `texels`.
    pub(super) fn finish(
        &self,
        first: usize,
        texels: &mut [Vec4],
        is_used: impl Fn(usize) -> bool,
    ) -> Vec<(u32, TexelFault)> {
        if self.from.surface().is_some() != self.to.surface().is_some() {
            // A texel that no face uses has no tangent frame, and so has no meaning in the other space.
            for (_, texel) in texels.iter_mut().enumerate().filter(|(place, _)| !is_used(*place)) {
                *texel = Vec3::Z.extend(texel.w);
            }
        }
        to_unit_length(texels);
        if let Some(shading) = self.to.surface().map(|surface| surface.shading) {
            change_vectors(texels, |unit| shading.texel_for(unit));
        }
        let mut faults = Vec::new();
        if self.rebuilds_z() {
            for (place, texel) in texels.iter_mut().enumerate().filter(|(place, v)| v.z < 0.0 && is_used(*place)) {
                *texel = texel.truncate().with_z(0.0).normalize_or(Vec3::Z).extend(texel.w);
                faults.push(((first + place) as u32, TexelFault::NegativeZ));
            }
        }
        faults
    }

    /// Decodes the map one band at a time into vectors with alpha, lets `change` edit them, and returns the result as a
    /// new raster. `change` is also given the band's first row.
    pub(super) fn rewrite(&self, map: &NormalMap, change: impl Fn(usize, &mut [Vec4]) + Sync) -> Raster {
        Raster::from_bands(
            map.raster.size(),
            if map.has_alpha() { 4 } else { 3 },
            self.storage.depth,
            BAND,
            |top, band| {
                let first = top * map.raster.width;
                map.read(first, band);
                change_vectors(band, |texel| self.decoded(texel));
                change(top, band);
                self.storage.turn_into_colors(first, band);
            },
        )
    }
}

#[inline(always)]
fn change_vectors(texels: &mut [Vec4], change: impl Fn(Vec3) -> Vec3) {
    for texel in texels {
        *texel = change(texel.truncate()).extend(texel.w);
    }
}

/// Normalises the vectors. A zero vector becomes the flat normal, +Z.
fn to_unit_length(texels: &mut [Vec4]) {
    let or_flat = |unit: Vec3A| if unit == Vec3A::ZERO { Vec3A::Z } else { unit };
    let (groups, rest) = texels.as_chunks_mut::<LANES>();
    for group in groups {
        let units = FourVectors::of(group.map(Vec3A::from_vec4)).unit().apart();
        for (texel, unit) in group.iter_mut().zip(units) {
            *texel = or_flat(unit).extend(texel.w);
        }
    }
    change_vectors(rest, |vector| or_flat(direction(vector.into())).into());
}

/// Returns whether two shading settings give a mesh the same tangent frames.
pub fn have_the_same_frames(both: [ShadingSettings; 2], mesh: &Mesh) -> bool {
    let [from, to] = both.map(|shading| shading.resolved(mesh.has_tangents()));
    let ShadingSettings { green, z, unpack, takes_rgb, nodes, strength, back_face, .. } = from;
    let raw_uvs = if mesh.raw_uvs.is_empty() { from.raw_uvs } else { to.raw_uvs };
    let diagonal = if mesh.is_all_triangles() { from.diagonal } else { to.diagonal };
    from == ShadingSettings { green, z, unpack, takes_rgb, nodes, strength, back_face, raw_uvs, diagonal, ..to }
}
