//! What undoes a cause. The diagnosis looks for the next cause behind it, and `fix` writes it into a file.

use std::sync::Arc;

use glam::{Mat3, UVec2, Vec2};

use super::places::Places;
use crate::high_poly::RayFault;
use crate::model::asset::{Material, Uvs};
use crate::model::normal_map::{Axes, Channels, Curve, Flip, Packing, Wrap};
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{Green, ShadingSettings};

#[derive(Clone, Debug)]
pub enum Fix {
    /// Nothing can be made of this image.
    Discard,
    /// Only a new bake helps these faces. Their seams and borders say nothing about any other cause.
    SetAside(Places),
    /// Bake the texels that these faults have spoilt again, from the high-poly. Until then their faces are set aside.
    Rebake(Vec<RayFault>, Vec<Places>),
    /// The diagnosis starts again on the edited asset.
    Edit(Edit),
    /// Store the same normals as `signed` unit vectors.
    Rewrite,
    /// With the order that X and Y have once they are unpacked.
    Unpack(Packing, Axes),
    UndoCurve(Curve),
    UndoChannels(Channels),
    UndoTilt(Vec2),
    /// The channels' order, and the convention that they have once it is undone.
    UndoAxes(Axes, Green),
    UndoStrength(f32),
    TurnOver(Flip),
    /// Move the image left and up by so many texels.
    Shift(UVec2),
    /// With the matrix that takes the map's axes to the object's.
    FromObjectSpace(Mat3),
    /// Relative to +v.
    ReadGreenAs(Green),
    /// The frames that the map was baked for.
    ReadWith(ShadingSettings),
    /// From so many texels.
    Pad {
        from: usize,
    },
    /// The mesh with the normals that the map was baked with.
    RestoreNormals(Arc<Geometry>),
    /// Replace the stored tangents by MikkTSpace's. For a map, with the frames and the green that it was baked for.
    ReplaceTangents(Option<(ShadingSettings, Green)>),
    /// Keep the stored tangents of a map's faces, with their signs put right. With the green that it was baked for.
    TurnSigns(Green),
    /// Move these objects' scale into copies of their meshes. It comes after every other remedy.
    ApplyScale(Arc<[usize]>),
}

/// A change to the mesh or to a map's materials, which leaves the texels as they are.
#[derive(Clone, Debug)]
pub enum Edit {
    TurnFaces(Arc<Geometry>),
    /// Open shells that only their bakes show to be inside out.
    TurnShells(Arc<Geometry>),
    JoinNormals(Arc<Geometry>),
    UseUvSet(usize),
    Repeat([Wrap; 2]),
    Clamp([Wrap; 2]),
    FullStrength,
}

impl Edit {
    /// `map` is the one whose finding this is.
    pub fn applied_to(&self, asset: &Asset, map: Option<usize>) -> Asset {
        match (self, map) {
            (Self::TurnFaces(mesh) | Self::TurnShells(mesh) | Self::JoinNormals(mesh), _) => {
                asset.with_geometry(mesh.clone())
            }
            (_, None) => asset.clone(),
            (&Self::Repeat(wrap) | &Self::Clamp(wrap), Some(map)) => {
                asset.with_users_changed(map, |material| material.wrap = wrap)
            }
            (Self::FullStrength, Some(map)) => asset.with_users_changed(map, |material| material.strength = 1.0),
            (&Self::UseUvSet(set), Some(map)) => {
                let has_map = |face: usize| asset.material_of(face).map == Some(map);
                let is_moved: Vec<bool> = (0..asset.mesh().face_count()).map(has_map).collect();
                let geometry = asset.geometry.edited(asset.mesh().with_uv_set(set, &is_moved), &is_moved);
                // The other textures stay on the old set, as the base colour does.
                let switch = |material: &mut Material| {
                    material.uv_set = Some(set);
                    for layer in material.layers.iter_mut().filter(|layer| layer.mapping.uvs == Uvs::Main) {
                        layer.mapping.uvs = Uvs::Color;
                    }
                };
                asset.with_geometry(geometry).with_users_changed(map, switch)
            }
        }
    }
}

impl Fix {
    pub fn is_applicable(&self) -> bool {
        !matches!(self, Self::Discard | Self::SetAside(_))
    }

    pub fn moves_texels(&self) -> bool {
        matches!(self, Self::TurnOver(_) | Self::Shift(_))
    }

    pub fn edit(&self) -> Option<&Edit> {
        if let Self::Edit(edit) = self { Some(edit) } else { None }
    }

    /// None, unless it bakes again.
    pub fn ray_faults(&self) -> &[RayFault] {
        if let Self::Rebake(faults, _) = self { faults } else { &[] }
    }

    /// Whether it changes the vectors that the texels give, or the normals under them.
    pub fn changes_image(&self) -> bool {
        let of_texels =
            matches!(self, Self::Unpack(..) | Self::UndoCurve(_) | Self::UndoChannels(_) | Self::UndoAxes(..));
        of_texels
            || self.moves_texels()
            || matches!(self, Self::UndoTilt(_) | Self::UndoStrength(_) | Self::RestoreNormals(_))
    }

    /// Whether it moves the texels or turns their vectors, so that every later finding depends on it.
    pub fn reorients(&self) -> bool {
        self.moves_texels() || matches!(self, Self::UndoAxes(..) | Self::ReadGreenAs(_) | Self::RestoreNormals(_))
    }

    /// Whether it changes which seams are measured, or what is read along them.
    pub fn changes_seams(&self) -> bool {
        self.changes_image() || matches!(self, Self::SetAside(_) | Self::Rebake(..) | Self::Pad { .. })
    }

    /// What `fix` did when it applied this.
    pub fn describe(&self) -> String {
        match self {
            Self::Edit(Edit::UseUvSet(set)) => return format!("pointed the material at UV set {set}"),
            Self::Edit(Edit::Repeat(wrap) | Edit::Clamp(wrap)) => {
                return format!("set the sampler to {}", Wrap::in_words(*wrap));
            }
            Self::UndoStrength(strength) => return format!("divided X and Y by {strength:.2}"),
            Self::Discard | Self::SetAside(_) => "changed nothing",
            Self::Edit(Edit::TurnFaces(_) | Edit::TurnShells(_)) => "turned the faces and their normals outward",
            Self::Edit(Edit::JoinNormals(_)) => "joined the vertex normals",
            Self::Edit(Edit::FullStrength) => "set the material's strength to 1",
            Self::Rebake(..) => "baked the faulty texels again",
            Self::Rewrite => "wrote the map as plain unit vectors",
            Self::Unpack(Packing::Premultiplied, _) => "divided the colours by alpha",
            Self::Unpack(Packing::SignedBytes, _) => "made the bytes unsigned and rebuilt Z",
            Self::Unpack(..) => "unpacked X and Y and rebuilt Z; the other data stays in the source only",
            Self::UndoCurve(_) => "took the curve off the colours",
            Self::UndoChannels(_) | Self::UndoAxes(..) => "put the channels in order",
            Self::UndoTilt(_) => "levelled the map",
            Self::TurnOver(_) => "turned the image round",
            Self::Shift(_) => "moved the image onto the UVs",
            Self::FromObjectSpace(_) => "converted the map to tangent space",
            Self::ReadGreenAs(_) => "inverted green",
            Self::ReadWith(_) => "converted the map for these tangents",
            Self::Pad { .. } => "padded the islands",
            Self::RestoreNormals(_) => "restored the baked vertex normals",
            Self::ReplaceTangents(_) => "wrote MikkTSpace tangents",
            Self::ApplyScale(_) => "applied the scale to a copy of the mesh",
            Self::TurnSigns(_) => "put the tangents' signs right",
        }
        .into()
    }

    pub fn changes_mesh(&self) -> bool {
        matches!(self, Self::RestoreNormals(_) | Self::ReplaceTangents(_) | Self::TurnSigns(_))
    }

    /// Whether its new texels depend on the faces that lie on them.
    pub fn goes_face_by_face(&self) -> bool {
        self.changes_frames() || matches!(self, Self::Pad { .. } | Self::Rebake(..))
    }

    /// Whether it undoes a fault of the image itself, which is the same on whatever mesh the image lies.
    pub fn is_of_the_image_alone(&self) -> bool {
        let of_channels = matches!(self, Self::ReadGreenAs(_) | Self::UndoAxes(..) | Self::UndoChannels(_));
        of_channels || matches!(self, Self::Rewrite | Self::Unpack(..) | Self::UndoCurve(_) | Self::UndoTilt(_))
    }

    /// Whether the map must be encoded afresh for other frames, face by face.
    pub fn changes_frames(&self) -> bool {
        matches!(
            self,
            Self::RestoreNormals(_) | Self::ReplaceTangents(_) | Self::ReadWith(_) | Self::FromObjectSpace(_)
        )
    }
}
