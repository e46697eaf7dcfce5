//! The fixes that undo causes. The diagnosis applies each one before it looks for the next cause, and the `fix` command
//! writes them into files.

use std::sync::Arc;

use glam::{Mat3, UVec2, Vec2};

use super::places::Places;
use crate::high_poly::RayFault;
use crate::model::asset::{Material, Uvs};
use crate::model::mesh::Quad;
use crate::model::normal_map::{Axes, Channels, Curve, Flip, Packing, Wrap};
use crate::model::rig::{Morph, Rig, Weights};
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{Green, ShadingSettings};

#[derive(Clone, Debug)]
pub enum Fix {
    /// Ignore the image, because it cannot be used as a normal map.
    Discard,
    /// Leave these faces out of the diagnosis. Only a new bake can fix them, and their seams and borders say nothing
    /// about any other cause.
    SetAside(Places),
    /// Bake the texels that these ray faults have spoilt again, from the high-poly. Until then, their faces are left
    /// out of the diagnosis.
    Rebake(Vec<RayFault>, Vec<Places>),
    /// Change the mesh or a material. The diagnosis then starts again on the edited asset.
    Edit(Edit),
    /// Store the same normals as `signed` unit vectors.
    Rewrite,
    /// Unpack X and Y from this packing. The axes give the order that they have once they are unpacked.
    Unpack(Packing, Axes),
    UndoCurve(Curve),
    UndoChannels(Channels),
    UndoTilt(Vec2),
    /// Undo this channel order. The green convention is the one that the map has afterwards.
    UndoAxes(Axes, Green),
    UndoStrength(f32),
    TurnOver(Flip),
    /// Move the image left and up by this many texels.
    Shift(UVec2),
    /// Convert an object-space map to tangent space. The matrix takes the map's axes to the object's.
    FromObjectSpace(Mat3),
    /// Read the map with this green convention, which is relative to +v.
    ReadGreenAs(Green),
    /// Read the map with these shading settings, which give the tangent frames that it was baked for.
    ReadWith(ShadingSettings),
    /// Convert the map from the other diagonals of these quads, which it was baked for.
    TurnDiagonals(Arc<[Quad]>),
    /// Pad the UV islands. `from` is the padding that they have now, in texels.
    Pad {
        from: usize,
    },
    /// Use this mesh, which has the vertex normals that the map was baked with.
    RestoreNormals(Arc<Geometry>),
    /// Replace the stored tangents with MikkTSpace's. If the fix belongs to a map, it holds the shading settings and
    /// the green convention that the map was baked for.
    ReplaceTangents(Option<(ShadingSettings, Green)>),
    /// Keep the stored tangents of a map's faces, but correct their signs. The green convention is the one that the map
    /// was baked for.
    TurnSigns(Green),
    /// Apply these objects' scale to copies of their meshes. This is done after every other fix.
    ApplyScale(Arc<[usize]>),
}

/// A change to the mesh or to a map's materials, which leaves the texels as they are.
#[derive(Clone, Debug)]
pub enum Edit {
    /// Use this mesh, on which flipped faces and their normals have been corrected.
    TurnFaces(Arc<Geometry>),
    /// Use this mesh, on which open shells have been turned outward. Only their bakes reveal that they were inside out.
    TurnShells(Arc<Geometry>),
    JoinNormals(Arc<Geometry>),
    /// Use these skin weights, which agree on the two sides of each join.
    JoinWeights(Arc<Weights>),
    /// Use these morph targets, whose normals agree on the two sides of each smooth seam.
    JoinTargetNormals(Arc<[Morph]>),
    UseUvSet(usize),
    Repeat([Wrap; 2]),
    Clamp([Wrap; 2]),
    FullStrength,
}

impl Edit {
    /// Returns the asset with this edit applied. `map` is the map whose finding asked for the edit.
    pub fn applied_to(&self, asset: &Asset, map: Option<usize>) -> Asset {
        match (self, map) {
            (Self::TurnFaces(mesh) | Self::TurnShells(mesh) | Self::JoinNormals(mesh), _) => {
                asset.with_geometry(mesh.clone())
            }
            (Self::JoinWeights(weights), _) => with_rig_changed(asset, |rig| rig.weights = weights.clone()),
            (Self::JoinTargetNormals(morphs), _) => with_rig_changed(asset, |rig| rig.morphs = morphs.clone()),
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

fn with_rig_changed(asset: &Asset, change: impl FnOnce(&mut Rig)) -> Asset {
    let mut mesh = asset.mesh().clone();
    if let Some(rig) = &mut mesh.rig {
        change(Arc::make_mut(rig));
    }
    asset.with_geometry(Geometry::new(mesh))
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

    /// Returns the ray faults that this fix bakes again. The list is empty for every fix but [`Self::Rebake`].
    pub fn ray_faults(&self) -> &[RayFault] {
        if let Self::Rebake(faults, _) = self { faults } else { &[] }
    }

    /// Whether this fix changes the vectors that the texels decode to, or the vertex normals under them.
    pub fn changes_image(&self) -> bool {
        let of_texels =
            matches!(self, Self::Unpack(..) | Self::UndoCurve(_) | Self::UndoChannels(_) | Self::UndoAxes(..));
        of_texels
            || self.moves_texels()
            || matches!(self, Self::UndoTilt(_) | Self::UndoStrength(_) | Self::RestoreNormals(_))
    }

    /// Whether this fix moves the texels or turns their vectors, so that every later finding depends on it.
    pub fn reorients(&self) -> bool {
        self.moves_texels() || matches!(self, Self::UndoAxes(..) | Self::ReadGreenAs(_) | Self::RestoreNormals(_))
    }

    /// Whether this fix changes which seams are measured, or what is read along them.
    pub fn changes_seams(&self) -> bool {
        self.changes_image() || matches!(self, Self::SetAside(_) | Self::Rebake(..) | Self::Pad { .. })
    }

    /// Describes what applying this fix did, as words in the past tense.
    pub fn describe(&self) -> String {
        match self {
            Self::Edit(Edit::UseUvSet(set)) => return format!("switched the material to UV set {set}"),
            Self::Edit(Edit::Repeat(wrap) | Edit::Clamp(wrap)) => {
                return format!("set the sampler to {}", Wrap::in_words(*wrap));
            }
            Self::UndoStrength(strength) => return format!("divided X and Y by {strength:.2}"),
            Self::Discard | Self::SetAside(_) => "changed nothing",
            Self::Edit(Edit::TurnFaces(_) | Edit::TurnShells(_)) => "turned the faces and their normals outward",
            Self::Edit(Edit::JoinNormals(_)) => "joined the vertex normals",
            Self::Edit(Edit::JoinWeights(_)) => "gave both sides of each join the mean of their skin weights",
            Self::Edit(Edit::JoinTargetNormals(_)) => "corrected the normals of the morph targets",
            Self::Edit(Edit::FullStrength) => "set the material's strength to 1",
            Self::Rebake(..) => "baked the faulty texels again",
            Self::Rewrite => "wrote the map as plain unit vectors",
            Self::Unpack(Packing::Premultiplied, _) => "divided the colours by alpha",
            Self::Unpack(Packing::SignedBytes, _) => "made the bytes unsigned and rebuilt Z",
            Self::Unpack(..) => "unpacked X and Y and rebuilt Z; the other data is kept only in the original file",
            Self::UndoCurve(_) => "undid the gamma curve",
            Self::UndoChannels(_) | Self::UndoAxes(..) => "put the channels in the right order",
            Self::UndoTilt(_) => "removed the tilt from the map's flat areas",
            Self::TurnOver(_) => "flipped the image to match the UVs",
            Self::Shift(_) => "moved the image onto the UVs",
            Self::FromObjectSpace(_) => "converted the map to tangent space",
            Self::ReadGreenAs(_) => "inverted green",
            Self::ReadWith(_) => "converted the map for these tangents",
            Self::TurnDiagonals(_) => "converted the map for these triangles",
            Self::Pad { .. } => "padded the islands",
            Self::RestoreNormals(_) => "restored the baked vertex normals",
            Self::ReplaceTangents(_) => "wrote MikkTSpace tangents",
            Self::ApplyScale(_) => "applied the scale to a copy of the mesh",
            Self::TurnSigns(_) => "corrected the tangents' signs",
        }
        .into()
    }

    pub fn changes_mesh(&self) -> bool {
        matches!(self, Self::RestoreNormals(_) | Self::ReplaceTangents(_) | Self::TurnSigns(_))
    }

    /// Whether the new texels depend on the faces that use them.
    pub fn goes_face_by_face(&self) -> bool {
        self.changes_frames() || matches!(self, Self::Pad { .. } | Self::Rebake(..) | Self::TurnDiagonals(_))
    }

    /// Whether this fix undoes a fault of the image itself, which is the same on any mesh that uses the image.
    pub fn is_of_the_image_alone(&self) -> bool {
        let of_channels = matches!(self, Self::ReadGreenAs(_) | Self::UndoAxes(..) | Self::UndoChannels(_));
        of_channels || matches!(self, Self::Rewrite | Self::Unpack(..) | Self::UndoCurve(_) | Self::UndoTilt(_))
    }

    /// Whether the map must be encoded again for other tangent frames, face by face.
    pub fn changes_frames(&self) -> bool {
        matches!(
            self,
            Self::RestoreNormals(_) | Self::ReplaceTangents(_) | Self::ReadWith(_) | Self::FromObjectSpace(_)
        )
    }
}
