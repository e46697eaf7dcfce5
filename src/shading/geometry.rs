//! A mesh with everything that is derived from it, each part computed on first use.

use std::sync::{Arc, Weak};

use glam::Vec3;

use crate::model::bvh::Bvh;
use crate::model::mesh::{Diagonal, Mesh, Node, Triangulation};
use crate::model::outline::{OutlinePart, outline};
use crate::model::raster::Raster;
use crate::model::topology::smoothing::{Smoothing, corner_normals};
use crate::model::topology::{Edge, Stage, Topology, joins, weld};
use crate::shading::posed::{OfPoses, Posed};
use crate::shading::settings::ShadingSettings;
use crate::shading::tangents::{self, FrameInputs, Frames, Recipe};
use crate::support::memo::Memo;

#[derive(Default)]
pub struct Geometry {
    pub mesh: Mesh,
    stage: Memo<(), Stage>,
    welded: Memo<(), Vec<u32>>,
    topology: Memo<(), Topology>,
    triangulations: Memo<Diagonal, Triangulation>,
    frames: Memo<Recipe, Frames>,
    bvh: Memo<(), Bvh>,
    outline: Memo<(), Vec<OutlinePart>>,
    nodes: Memo<(), Vec<Node>>,
    on_raw_uvs: Memo<(), Geometry>,
    joins: Memo<(), Vec<Edge>>,
    /// What this geometry was deformed or moved from, if anything.
    pub(super) posed: Option<Posed>,
    /// What all poses of this geometry share.
    pub(super) of_poses: OfPoses,
    /// For each seam edge, whether it is an intended hard edge.
    pub(super) intended_edges: Memo<IntendedEdgeInputs, Vec<bool>>,
}

/// Everything besides the mesh that decides which edges are intended hard edges. The weak pointers keep the images'
/// addresses from being reused.
pub(super) struct IntendedEdgeInputs {
    pub images: Vec<Weak<Raster>>,
    pub rules: String,
}

impl PartialEq for IntendedEdgeInputs {
    fn eq(&self, other: &Self) -> bool {
        self.rules == other.rules && self.images.iter().map(Weak::as_ptr).eq(other.images.iter().map(Weak::as_ptr))
    }
}

impl std::fmt::Debug for Geometry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Geometry").field("faces", &self.mesh.face_count()).finish_non_exhaustive()
    }
}

impl Geometry {
    pub fn new(mesh: Mesh) -> Arc<Self> {
        Arc::new(Self { mesh, ..Self::default() })
    }

    /// Makes a geometry from a mesh whose positions are already in the stage space of `other`, so that one camera
    /// displays both.
    pub fn on_the_stage_of(mesh: Mesh, other: &Self) -> Arc<Self> {
        let geometry = Self::new(mesh);
        geometry.stage.get((), || other.stage().with_positions(geometry.mesh.positions.clone()));
        geometry
    }

    /// Makes a geometry from a mesh that has the faces of the one in `posed`.
    pub(super) fn from_posed(mesh: Mesh, stage: Stage, posed: Posed) -> Arc<Self> {
        let geometry = Self { mesh, posed: Some(posed), ..Self::default() };
        geometry.stage.get((), || stage);
        geometry.into()
    }

    pub fn is_posed(&self) -> bool {
        self.posed.is_some()
    }

    /// Returns the geometry in its bind pose. Every pose has its topology, so a seam that opens stays a seam.
    pub fn unposed(&self) -> &Self {
        self.posed.as_ref().map_or(self, |posed| posed.source.unposed())
    }

    pub fn stage(&self) -> Arc<Stage> {
        self.stage.get((), || Stage::new(&self.mesh))
    }

    /// Returns the node transform of each object.
    pub fn nodes(&self) -> Arc<Vec<Node>> {
        self.nodes.get((), || self.mesh.objects.iter().map(Node::of).collect())
    }

    /// Returns the tangent frames for the shading settings, either taken from the file or generated.
    pub fn frames_for(&self, shading: ShadingSettings) -> Arc<Frames> {
        let (mesh, recipe) = (&self.mesh, Recipe::of(shading, &self.mesh));
        if let Some(posed) = &self.posed {
            return posed.frames(posed.source.frames_for(shading), recipe);
        }
        if !shading.raw_uvs || mesh.raw_uvs.is_empty() || matches!(recipe, Recipe::Stored | Recipe::None) {
            return self.frames(recipe);
        }
        let raw = || Self { mesh: Mesh { uvs: mesh.raw_uvs.clone(), ..mesh.clone() }, ..Self::default() };
        self.on_raw_uvs.get((), raw).frames(recipe)
    }

    pub fn topology(&self) -> Arc<Topology> {
        let bind = self.unposed();
        bind.topology.get((), || Topology::new(&bind.mesh, &bind.welded(), &bind.stage()))
    }

    /// Returns the edges that a rig can open, because their two sides have different vertices.
    pub fn joins(&self) -> Arc<Vec<Edge>> {
        let bind = self.unposed();
        bind.joins.get((), || joins::joins(&bind.mesh, &bind.stage(), &bind.topology()))
    }

    pub fn bvh(&self) -> Arc<Bvh> {
        self.bvh.get((), || Bvh::new(&self.mesh, self.stage(), self.triangulation(Diagonal::default())))
    }

    pub fn outline(&self) -> Arc<Vec<OutlinePart>> {
        self.outline.get((), || outline(&self.mesh, &self.stage()))
    }

    /// Returns a geometry with the same faces and corners, whose normals are rebuilt by a smoothing rule.
    pub fn resmoothed(&self, rule: Smoothing) -> Arc<Self> {
        Self::new(self.mesh.with_corner_normals(corner_normals(&self.mesh, &self.topology(), rule)))
    }

    /// Makes a geometry from an edited mesh, which has the same faces as this one and a vertex for each corner.
    /// `is_changed` marks the edited faces. The other faces keep their stored tangents. The edited faces get
    /// MikkTSpace's tangents, with the sign convention that the file uses.
    pub fn edited(&self, mesh: Mesh, is_changed: &[bool]) -> Arc<Self> {
        let edited = Self::new(mesh);
        if !self.mesh.has_tangents() {
            return edited;
        }
        let (stored, fresh) = (self.frames(Recipe::Stored), edited.frames(Recipe::MIKKTSPACE));
        let corners = || 0..self.mesh.indices.len();
        let is_kept = |corner: &usize| !is_changed[self.mesh.face_of(*corner)];
        let usual = self.frames(Recipe::MIKKTSPACE);
        let agreement: f32 = corners().filter(is_kept).map(|c| stored.tangent(c).w * usual.tangent(c).w).sum();
        let sign = Vec3::ONE.extend(if agreement < 0.0 { -1.0 } else { 1.0 });
        let tangent =
            |corner: usize| if is_kept(&corner) { stored.tangent(corner) } else { fresh.tangent(corner) * sign };
        Self::new(Mesh { tangents: corners().map(tangent).collect(), ..edited.mesh.clone() })
    }
}

impl FrameInputs for Geometry {
    fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    fn welded(&self) -> Arc<Vec<u32>> {
        let bind = self.unposed();
        bind.welded.get((), || weld::weld(&bind.mesh))
    }

    fn triangulation(&self, diagonal: Diagonal) -> Arc<Triangulation> {
        let bind = self.unposed();
        bind.triangulations.get(diagonal, || Triangulation::new(&bind.mesh, diagonal))
    }

    fn frames(&self, recipe: Recipe) -> Arc<Frames> {
        match &self.posed {
            Some(posed) => posed.frames(posed.source.frames(recipe), recipe),
            None => self.frames.get(recipe, || tangents::compute(self, recipe)),
        }
    }
}
