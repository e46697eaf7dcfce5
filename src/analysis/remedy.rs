//! What undoes a cause. The diagnosis looks for the next cause behind it, and `fix` writes it into a file.

use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3};

use super::shading::{Point, normals, object_space_normals};
use crate::asset::Asset;
use crate::decode::Surface;
use crate::geometry::Geometry;
use crate::normal_map::{Axes, Channels, Curve, Decoding, Flip};
use crate::reading::{Basis, Green, Reading};

#[derive(Clone, Debug)]
pub enum Remedy {
    /// Nothing can be made of this image.
    Discard,
    /// Store the same normals as `signed` unit vectors.
    Rewrite,
    UndoCurve(Curve),
    UndoChannels(Channels),
    UndoLean(Vec2),
    /// The channels' order, and the convention that they have once it is undone.
    UndoAxes(Axes, Green),
    TurnOver(Flip),
    /// With the matrix that takes the map's axes to the object's.
    FromObjectSpace(Mat3),
    /// Relative to +v.
    ReadGreenAs(Green),
    /// The frames that the map was baked for.
    ReadWith(Reading),
    Pad,
    /// The mesh with the normals that the map was baked with.
    RestoreNormals(Arc<Geometry>),
    /// Replace the stored tangents by MikkTSpace's. For a map, with the frames and the green that it was baked for.
    ReplaceTangents(Option<(Reading, Green)>),
    /// Keep the stored tangents of a map's faces, with their signs put right. With the green that it was baked for.
    TurnSigns(Green),
}

impl Remedy {
    pub fn mends(&self) -> bool {
        !matches!(self, Self::Discard)
    }

    pub fn changes_mesh(&self) -> bool {
        matches!(self, Self::RestoreNormals(_) | Self::ReplaceTangents(_) | Self::TurnSigns(_))
    }

    /// Whether the map must be encoded afresh for other frames, face by face.
    pub fn changes_frames(&self) -> bool {
        matches!(
            self,
            Self::RestoreNormals(_) | Self::ReplaceTangents(_) | Self::ReadWith(_) | Self::FromObjectSpace(_)
        )
    }
}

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
pub struct Meaning {
    pub space: Space,
    pub decoding: Decoding,
    pub flip: Flip,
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

impl Meaning {
    /// What the chosen reader takes the map to mean. Its basis must be resolved.
    pub fn as_read(decoding: Decoding, chosen: Reading, has_inverted_signs: bool) -> Self {
        Self {
            space: Space::Tangent,
            decoding,
            flip: Flip::None,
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
            Remedy::Rewrite | Remedy::ReplaceTangents(None) => {}
            Remedy::UndoCurve(curve) => next.decoding.curve = curve,
            Remedy::UndoChannels(channels) => next.decoding.channels = channels,
            Remedy::UndoLean(lean) => next.decoding.lean = lean,
            Remedy::UndoAxes(axes, green) => (next.decoding.axes, next.green) = (axes, green),
            Remedy::TurnOver(flip) => next.flip = flip,
            Remedy::FromObjectSpace(object_from_map) => next.space = Space::Object(object_from_map),
            Remedy::ReadGreenAs(green) | Remedy::TurnSigns(green) => next.green = green,
            Remedy::ReadWith(frames) => next.frames = frames,
            Remedy::Pad => next.lacks_padding = true,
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

    /// The asset as it was loaded, with this map's damage undone and its normals restored.
    pub fn applied_to(&self, asset: &Asset, map: usize) -> Asset {
        let mut mended = asset.with_geometry(self.geometry.as_ref().unwrap_or(&asset.geometry).clone());
        mended.maps[map].decoding = self.decoding;
        if self.flip != Flip::None {
            mended.maps[map].raster = self.flip.of_raster(&asset.maps[map].raster).into();
        }
        mended
    }

    /// The world-space shading normal at points of this map's faces. `mended` is from [`Self::applied_to`].
    pub fn normals(&self, mended: &Asset, points: &[Point]) -> Vec<Vec3> {
        let surface = Surface::new(&mended.geometry, self.reading());
        match self.space {
            Space::Tangent => normals(mended, &surface, points),
            Space::Object(object_from_map) => object_space_normals(mended, &surface, points, object_from_map),
            Space::Nothing => {
                let of_mesh = |(patch, weights): (crate::decode::Patch, Vec3)| patch.normal_in_world(weights, Vec3::Z);
                points.iter().map(|point| of_mesh(point.on(&surface))).collect()
            }
        }
    }
}
