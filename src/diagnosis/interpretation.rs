//! Describes how a map is read after the fixes found so far have been applied.

use std::sync::Arc;

use glam::{Mat3, UVec2, Vec3};

use super::fix::Fix;
use super::surface::points::{Point, object_space_normals, shading_normals};
use crate::model::mesh::Diagonal;
use crate::model::normal_map::{Decoding, Flip};
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::geometry::Geometry;
use crate::shading::settings::{Bitangent, Green, PixelFrame, ShadingSettings, TangentSpace};

/// The space that a map's vectors are in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Tangent,
    /// Object space. The matrix takes the map's axes to the object's.
    Object(Mat3),
    /// The image is not a normal map for this mesh.
    Nothing,
}

/// Everything that must be known to read a map as its baker meant it.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub space: Space,
    pub decoding: Decoding,
    pub flip: Flip,
    /// How far the image is moved left and up, in texels.
    pub shift: UVec2,
    /// The green convention relative to +v, whatever the signs of the stored tangents.
    pub green: Green,
    /// The shading settings that give the tangent frames. Their green is ignored in favour of [`Self::green`].
    pub frames: ShadingSettings,
    /// The mesh with the vertex normals that the map was baked with, if those have changed since the bake.
    pub geometry: Option<Arc<Geometry>>,
    /// Whether the map lacks padding, so that the texels at the islands' borders cannot be trusted.
    pub lacks_padding: bool,
    /// Whether the stored tangents have the wrong sign on most of the map's faces, which inverts its green.
    pub has_inverted_signs: bool,
}

impl Interpretation {
    /// Returns how the chosen shading settings interpret the map. Their tangent space must already be resolved.
    pub fn as_read(decoding: Decoding, chosen: ShadingSettings, has_inverted_signs: bool) -> Self {
        Self {
            space: Space::Tangent,
            decoding,
            flip: Flip::None,
            shift: UVec2::ZERO,
            green: chosen.green.flipped_if(has_inverted_signs && chosen.tangent_space == TangentSpace::File),
            frames: chosen,
            geometry: None,
            lacks_padding: false,
            has_inverted_signs,
        }
    }

    pub fn after(&self, fix: &Fix) -> Self {
        let mut next = self.clone();
        match *fix {
            Fix::Discard => next.space = Space::Nothing,
            Fix::SetAside(_)
            | Fix::Rebake(..)
            | Fix::Edit(_)
            | Fix::ApplyScale(_)
            | Fix::Rewrite
            | Fix::TurnDiagonals(_)
            | Fix::ReplaceTangents(None) => {}
            Fix::Unpack(packing, axes) => next.decoding = Decoding { packing, axes, ..Decoding::default() },
            Fix::UndoStrength(strength) => next.decoding.strength = Some(strength),
            Fix::Shift(shift) => next.shift = shift,
            Fix::UndoCurve(curve) => next.decoding.curve = curve,
            Fix::UndoChannels(channels) => next.decoding.channels = channels,
            Fix::UndoTilt(tilt) => next.decoding.tilt = tilt,
            Fix::UndoAxes(axes, green) => (next.decoding.axes, next.green) = (axes, green),
            Fix::TurnOver(flip) => next.flip = flip,
            Fix::FromObjectSpace(object_from_map) => next.space = Space::Object(object_from_map),
            Fix::ReadGreenAs(green) | Fix::TurnSigns(green) => next.green = green,
            Fix::ReadWith(frames) => next.frames = frames,
            Fix::Pad { .. } => next.lacks_padding = true,
            Fix::RestoreNormals(ref geometry) => {
                // The stored tangents belonged to the other normals.
                (next.geometry, next.frames) = (Some(geometry.clone()), self.frames.resolved(false));
            }
            Fix::ReplaceTangents(Some((frames, green))) => (next.frames, next.green) = (frames, green),
        }
        next
    }

    /// Returns `frames` with the green convention that reads this map correctly in them.
    pub fn in_frames(&self, frames: ShadingSettings) -> ShadingSettings {
        frames.with_green(self.green.flipped_if(self.has_inverted_signs && frames.tangent_space == TangentSpace::File))
    }

    pub fn shading(&self) -> ShadingSettings {
        self.in_frames(self.frames)
    }

    pub fn with_green(&self, green: Green) -> Self {
        Self { green, ..self.clone() }
    }

    pub fn is_moved(&self) -> bool {
        self.flip != Flip::None || self.shift != UVec2::ZERO
    }

    /// Returns a baker's settings `frames`, combined with the current settings that no baker decides: the rules for
    /// nodes, strength and back faces.
    pub fn as_baked_with(&self, frames: ShadingSettings) -> ShadingSettings {
        let ShadingSettings { nodes, strength, back_face, .. } = self.frames;
        self.in_frames(ShadingSettings { nodes, strength, back_face, ..frames })
    }

    /// Returns the current shading settings, followed by those that bakers are known to use, the commonest first.
    /// The last is Maya's, which is measured only if the current settings leave the seams open.
    pub fn candidates(&self, has_tangents: bool, has_quads: bool) -> Vec<ShadingSettings> {
        let both_rules = |tangent_space: TangentSpace| {
            [
                ShadingSettings::of(tangent_space),
                ShadingSettings { bitangent: Bitangent::Vertex, ..ShadingSettings::of(tangent_space) },
            ]
        };
        let ([standard, per_vertex], derivative) =
            (both_rules(TangentSpace::Mikktspace), ShadingSettings::of(TangentSpace::Derivative));
        let mut all = vec![
            self.frames,
            standard,
            per_vertex,
            ShadingSettings { pixel_frame: PixelFrame::Normalized, ..per_vertex },
        ];
        all.extend(both_rules(TangentSpace::File).into_iter().filter(|_| has_tangents));
        all.extend(both_rules(TangentSpace::Averaged));
        all.extend([
            ShadingSettings::of(TangentSpace::Crytek),
            derivative,
            ShadingSettings { shared_scale: true, ..derivative },
        ]);
        all.extend(has_quads.then_some(ShadingSettings { diagonal: Diagonal::First, ..derivative }));
        all.push(ShadingSettings::of(TangentSpace::Maya));
        all.into_iter().map(|frames| self.as_baked_with(frames)).collect()
    }

    /// Takes the asset as it was loaded, and returns it with this map's damage undone and its vertex normals restored.
    pub fn applied_to(&self, asset: &Asset, map: usize) -> Asset {
        let mut fixed = asset.with_geometry(self.geometry.as_ref().unwrap_or(&asset.geometry).clone());
        fixed.maps[map].decoding = self.decoding;
        if self.flip != Flip::None {
            fixed.maps[map].raster = self.flip.of_raster(&asset.maps[map].raster).into();
        }
        if self.shift != UVec2::ZERO {
            fixed.maps[map].raster = fixed.maps[map].raster.rolled(self.shift).into();
        }
        fixed
    }

    /// Returns the world-space shading normal at points of this map's faces. `fixed` must come from
    /// [`Self::applied_to`].
    pub fn normals(&self, fixed: &Asset, points: &[Point]) -> Vec<Vec3> {
        let surface = Surface::new(&fixed.geometry, self.shading());
        match self.space {
            Space::Tangent => shading_normals(fixed, &surface, points),
            Space::Object(object_from_map) => object_space_normals(fixed, &surface, points, object_from_map),
            Space::Nothing => {
                let of_mesh = |(patch, weights): (Patch, Vec3)| patch.normal_in_world(weights, Vec3::Z);
                points.iter().map(|point| of_mesh(point.on(&surface))).collect()
            }
        }
    }
}
