//! How a map is read once the remedies so far have been applied.

use std::sync::Arc;

use glam::{Mat3, UVec2, Vec3};

use super::remedy::Remedy;
use super::surface::points::{Point, object_space_normals, shading_normals};
use crate::model::mesh::Diagonal;
use crate::model::normal_map::{Decoding, Flip};
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::geometry::Geometry;
use crate::shading::reading::{Basis, Bitangent, Green, PixelFrame, Reading};

/// What a map's vectors are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Tangent,
    /// With the matrix that takes the map's axes to the object's.
    Object(Mat3),
    /// It is no normal map for this mesh.
    Nothing,
}

/// All that must be known to read a map as its baker meant it.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub space: Space,
    pub decoding: Decoding,
    pub flip: Flip,
    /// In texels, left and up.
    pub shift: UVec2,
    /// Relative to +v, whatever the stored tangents' signs.
    pub green: Green,
    /// Its own green is not used.
    pub frames: Reading,
    /// The mesh with the normals that it was baked with, if those have changed.
    pub geometry: Option<Arc<Geometry>>,
    /// The texels at the islands' borders cannot be trusted.
    pub lacks_padding: bool,
    /// On most of the map's faces the stored tangents' sign is the wrong way round, which turns its green over.
    pub has_inverted_signs: bool,
}

impl Interpretation {
    /// What the chosen reader takes the map to mean. Its basis must be resolved.
    pub fn as_read(decoding: Decoding, chosen: Reading, has_inverted_signs: bool) -> Self {
        Self {
            space: Space::Tangent,
            decoding,
            flip: Flip::None,
            shift: UVec2::ZERO,
            green: chosen.green.flipped_if(has_inverted_signs && chosen.basis == Basis::File),
            frames: chosen,
            geometry: None,
            lacks_padding: false,
            has_inverted_signs,
        }
    }

    pub fn after(&self, remedy: &Remedy) -> Self {
        let mut next = self.clone();
        match *remedy {
            Remedy::Discard => next.space = Space::Nothing,
            Remedy::SetAside(_)
            | Remedy::Rebake(..)
            | Remedy::Edit(_)
            | Remedy::ApplyScale(_)
            | Remedy::Rewrite
            | Remedy::ReplaceTangents(None) => {}
            Remedy::Unpack(packing, axes) => next.decoding = Decoding { packing, axes, ..Decoding::default() },
            Remedy::UndoStrength(strength) => next.decoding.strength = Some(strength),
            Remedy::Shift(shift) => next.shift = shift,
            Remedy::UndoCurve(curve) => next.decoding.curve = curve,
            Remedy::UndoChannels(channels) => next.decoding.channels = channels,
            Remedy::UndoLean(lean) => next.decoding.lean = lean,
            Remedy::UndoAxes(axes, green) => (next.decoding.axes, next.green) = (axes, green),
            Remedy::TurnOver(flip) => next.flip = flip,
            Remedy::FromObjectSpace(object_from_map) => next.space = Space::Object(object_from_map),
            Remedy::ReadGreenAs(green) | Remedy::TurnSigns(green) => next.green = green,
            Remedy::ReadWith(frames) => next.frames = frames,
            Remedy::Pad { .. } => next.lacks_padding = true,
            Remedy::RestoreNormals(ref geometry) => {
                // The stored tangents belonged to the other normals.
                (next.geometry, next.frames) = (Some(geometry.clone()), self.frames.resolved(false));
            }
            Remedy::ReplaceTangents(Some((frames, green))) => (next.frames, next.green) = (frames, green),
        }
        next
    }

    /// Some frames, with the green that reads this map rightly in them.
    pub fn in_frames(&self, frames: Reading) -> Reading {
        frames.with_green(self.green.flipped_if(self.has_inverted_signs && frames.basis == Basis::File))
    }

    pub fn reading(&self) -> Reading {
        self.in_frames(self.frames)
    }

    pub fn with_green(&self, green: Green) -> Self {
        Self { green, ..self.clone() }
    }

    pub fn is_moved(&self) -> bool {
        self.flip != Flip::None || self.shift != UVec2::ZERO
    }

    /// A baker's frames, with the rules of the present reading that no baker decides.
    pub fn as_baked_with(&self, frames: Reading) -> Reading {
        let Reading { nodes, strength, back_face, .. } = self.frames;
        self.in_frames(Reading { nodes, strength, back_face, ..frames })
    }

    /// The present reading, and then those that bakers are known to use, the commonest first.
    pub fn candidates(&self, has_tangents: bool, has_quads: bool) -> Vec<Reading> {
        let both_rules =
            |basis: Basis| [Reading::of(basis), Reading { bitangent: Bitangent::Vertex, ..Reading::of(basis) }];
        let ([standard, per_vertex], derivative) = (both_rules(Basis::Mikktspace), Reading::of(Basis::Derivative));
        let mut all =
            vec![self.frames, standard, per_vertex, Reading { pixel_frame: PixelFrame::Normalized, ..per_vertex }];
        all.extend(both_rules(Basis::File).into_iter().filter(|_| has_tangents));
        all.extend(both_rules(Basis::Averaged));
        all.extend([Reading::of(Basis::Crytek), derivative, Reading { shared_scale: true, ..derivative }]);
        all.extend(has_quads.then_some(Reading { diagonal: Diagonal::First, ..derivative }));
        all.into_iter().map(|frames| self.as_baked_with(frames)).collect()
    }

    /// The asset as it was loaded, with this map's damage undone and its normals restored.
    pub fn applied_to(&self, asset: &Asset, map: usize) -> Asset {
        let mut mended = asset.with_geometry(self.geometry.as_ref().unwrap_or(&asset.geometry).clone());
        mended.maps[map].decoding = self.decoding;
        if self.flip != Flip::None {
            mended.maps[map].raster = self.flip.of_raster(&asset.maps[map].raster).into();
        }
        if self.shift != UVec2::ZERO {
            mended.maps[map].raster = mended.maps[map].raster.rolled(self.shift).into();
        }
        mended
    }

    /// The world-space shading normal at points of this map's faces. `mended` is from [`Self::applied_to`].
    pub fn normals(&self, mended: &Asset, points: &[Point]) -> Vec<Vec3> {
        let surface = Surface::new(&mended.geometry, self.reading());
        match self.space {
            Space::Tangent => shading_normals(mended, &surface, points),
            Space::Object(object_from_map) => object_space_normals(mended, &surface, points, object_from_map),
            Space::Nothing => {
                let of_mesh = |(patch, weights): (Patch, Vec3)| patch.normal_in_world(weights, Vec3::Z);
                points.iter().map(|point| of_mesh(point.on(&surface))).collect()
            }
        }
    }
}
