//! Computes the tangent frame at any point of the surface, under any shading settings. This is the CPU counterpart of
//! `shaders/decode.wgsl`.

use std::sync::Arc;

use glam::{Mat3, Mat3A, Vec2, Vec3, Vec3A};

use crate::model::mesh::Quad;
use crate::model::mesh::{Mesh, Node, Triangulation};
use crate::shading::geometry::Geometry;
use crate::shading::settings::{BackFace, Bitangent, Green, PixelFrame, ShadingSettings, TangentSpace, Transform};
use crate::shading::tangents::{FrameInputs, Frames};
use crate::support::lanes::Vectors;
use crate::support::math::{barycentric, blend, direction};

/// A mesh with the tangent frames and the triangulation that one set of shading settings gives it.
#[derive(Clone)]
pub struct Surface {
    pub geometry: Arc<Geometry>,
    /// The shading settings, with the tangent space resolved for this mesh.
    pub shading: ShadingSettings,
    pub frames: Arc<Frames>,
    /// The triangulation of the mesh's polygons.
    pub cut: Arc<Triangulation>,
    /// The node transform of each object.
    nodes: Arc<Vec<Node>>,
}

/// The tangent frame that the vertex stage passes to the rasteriser.
#[derive(Clone, Copy, Debug, Default)]
pub struct VertexFrame {
    pub tangent: Vec3,
    pub bitangent: Vec3,
    pub normal: Vec3,
    pub handedness: f32,
}

/// One triangle, prepared for evaluation at many points. A point is given by its barycentric weights.
#[derive(Clone, Copy)]
pub struct Patch {
    pub face: usize,
    pub uvs: [Vec2; 3],
    pub node: Node,
    // These have one value per corner. Whole maps are converted through them, so they are kept in SIMD types.
    tangents: [Vec3A; 3],
    bitangents: [Vec3A; 3],
    normals: [Vec3A; 3],
    handedness: Vec3A,
    edges: [Vec3A; 2],
    shading: ShadingSettings,
}

impl Surface {
    pub fn new(geometry: &Arc<Geometry>, shading: ShadingSettings) -> Self {
        let mesh = &geometry.mesh;
        Self {
            geometry: geometry.clone(),
            shading: shading.resolved(mesh.has_tangents()),
            frames: geometry.frames_for(shading),
            cut: geometry.triangulation(shading.diagonal),
            nodes: geometry.nodes(),
        }
    }

    /// Returns the surface under MikkTSpace with green up, which the diagnosis measures against.
    pub fn standard(geometry: &Arc<Geometry>) -> Self {
        Self::new(geometry, ShadingSettings::of(TangentSpace::Mikktspace))
    }

    pub fn with_green(&self, green: Green) -> Self {
        Self { shading: self.shading.with_green(green), ..self.clone() }
    }

    /// Returns the surface as a baker saw it that split some quads along their other diagonal. It is only for decoding a
    /// map, because its triangles no longer follow the faces.
    pub fn with_diagonals_turned(&self, quads: &[Quad]) -> Self {
        let (mesh, cut) = (self.mesh(), self.cut.turned(self.mesh(), quads));
        let mut frames = self.frames.clone();
        // Tangents that are computed from triangles change with them.
        if mesh.is_all_triangles() && self.shading.tangent_space != TangentSpace::File {
            let (fresh, mut slots) =
                (Geometry::new(mesh.triangulated(&cut)).frames_for(self.shading), vec![0; mesh.indices.len()]);
            let corners = (0..mesh.triangle_count()).flat_map(|triangle| cut.corners(triangle));
            corners.zip(&fresh.slots).for_each(|(corner, &slot)| slots[corner] = slot);
            frames = Frames { slots, ..Frames::clone(&fresh) }.into();
        }
        Self { cut: cut.into(), frames, ..self.clone() }
    }

    pub fn mesh(&self) -> &Mesh {
        &self.geometry.mesh
    }

    /// Returns the tangent frame of a corner. This must match `vertex_frame` in `decode.wgsl`.
    #[inline(always)]
    pub fn vertex_frame(&self, corner: usize) -> VertexFrame {
        let steps = self.shading.frame_bits.steps();
        // Frames are of unit length already, so only rounding makes it necessary to normalise.
        let stored = |v: Vec3| if steps == 0.0 { v } else { direction((v * steps + 0.5).floor() / steps) };
        let packed = self.frames.tangent(corner);
        let (tangent, handedness, given_bitangent) =
            (stored(packed.truncate()), packed.w, stored(self.frames.bitangent(corner)));
        let normal = if self.shading.tangent_space == TangentSpace::Crytek && self.shading.crytek_compact {
            direction(tangent.cross(given_bitangent)) * handedness
        } else {
            stored(self.frames.normal(self.mesh(), corner))
        };
        let bitangent =
            if given_bitangent == Vec3::ZERO { normal.cross(tangent) * handedness } else { given_bitangent };
        VertexFrame { tangent, bitangent, normal, handedness }
    }

    #[inline(always)]
    pub fn patch(&self, triangle: usize) -> Patch {
        let (corners, face) = (self.cut.corners(triangle), self.cut.face(triangle));
        let ([p, q, r], uvs) = self.mesh().triangle(corners);
        let (a, b, c) = (self.vertex_frame(corners[0]), self.vertex_frame(corners[1]), self.vertex_frame(corners[2]));
        Patch {
            face,
            uvs,
            node: self.nodes[self.mesh().object_of_face(face)],
            tangents: [a.tangent.into(), b.tangent.into(), c.tangent.into()],
            bitangents: [a.bitangent.into(), b.bitangent.into(), c.bitangent.into()],
            normals: [a.normal.into(), b.normal.into(), c.normal.into()],
            handedness: Vec3A::new(a.handedness, b.handedness, c.handedness),
            edges: [(q - p).into(), (r - p).into()],
            shading: self.shading,
        }
    }

    /// The triangle that holds the edge between two corners of a face, and the weights of the edge's ends.
    #[inline]
    pub fn edge_in_triangle(&self, ends: [u32; 2]) -> (usize, [Vec3; 2]) {
        if self.mesh().is_all_triangles() {
            return (ends[0] as usize / 3, [Vec3::AXES[ends[0] as usize % 3], Vec3::AXES[ends[1] as usize % 3]]);
        }
        let weights = |triangle: usize| self.weights_of_corners(triangle, ends);
        let triangles = self.mesh().triangles_of(self.mesh().face_of(ends[0] as usize));
        match triangles.clone().find(|&triangle| !weights(triangle).contains(&Vec3::ZERO)) {
            Some(triangle) => (triangle, weights(triangle)),
            None => (triangles.start, [Vec3::X; 2]),
        }
    }

    /// Returns the barycentric weights of two corners in a triangle. They are all zero for a corner that the triangle
    /// does not have.
    #[inline]
    pub fn weights_of_corners(&self, triangle: usize, corners: [u32; 2]) -> [Vec3; 2] {
        corners.map(|wanted| Vec3::from(self.cut.corners(triangle).map(|corner| f32::from(corner == wanted as usize))))
    }

    /// Returns the same as [`Self::edge_in_triangle`], but with the triangle as a patch.
    #[inline(always)]
    pub fn edge_patch(&self, ends: [u32; 2]) -> (Patch, [Vec3; 2]) {
        let (triangle, weights) = self.edge_in_triangle(ends);
        (self.patch(triangle), weights)
    }

    /// The triangle of a face that holds a UV, or comes nearest to it, and the UV's weights there.
    pub fn locate(&self, face: usize, uv: Vec2) -> (usize, Vec3) {
        self.locate_among(self.mesh().triangles_of(face), uv)
    }

    pub fn locate_among(&self, triangles: impl Iterator<Item = usize>, uv: Vec2) -> (usize, Vec3) {
        let weights =
            |triangle: usize| (triangle, barycentric(self.cut.corners(triangle).map(|c| self.mesh().uv(c)), uv));
        let best = triangles.map(weights).max_by(|a, b| a.1.min_element().total_cmp(&b.1.min_element()));
        best.expect("every face has a triangle")
    }
}

impl Patch {
    #[inline]
    pub fn uv(&self, weights: Vec3) -> Vec2 {
        blend(self.uvs, weights)
    }

    /// Returns the matrix whose columns are T, B and N at a point, in object space.
    #[inline]
    pub fn object_from_tangent(&self, weights: Vec3) -> Mat3 {
        self.frame(weights).into()
    }

    /// Returns the matrix of [`Self::object_from_tangent`] as a SIMD type.
    #[inline(always)]
    pub fn frame(&self, weights: Vec3) -> Mat3A {
        let [t, b, n] = self.axes(weights.to_array());
        Mat3A::from_cols(t, b, n)
    }

    /// Returns T, B and N at one point, or at several points at once. This must match `object_from_tangent` in
    /// `decode.wgsl`.
    #[inline(always)]
    pub fn axes<V: Vectors>(&self, weights: [V::Number; 3]) -> [V; 3] {
        let n = V::blend(&self.normals, weights);
        if self.shading.tangent_space == TangentSpace::Derivative {
            return self.derivative_axes(n.unit());
        }
        // The vectors are not normalised, because the baker inverted exactly this matrix.
        let t = V::blend(&self.tangents, weights);
        let b = if self.shading.bitangent == Bitangent::Vertex || self.shading.tangent_space == TangentSpace::Crytek {
            V::blend(&self.bitangents, weights)
        } else {
            let Self { handedness: signs, .. } = self;
            n.cross(t) * (weights[0] * signs.x.into() + weights[1] * signs.y.into() + weights[2] * signs.z.into())
        };
        match self.shading.pixel_frame {
            PixelFrame::Raw => [t, b, n],
            PixelFrame::Normalized => [t.unit(), b.unit(), n.unit()],
            PixelFrame::Orthogonal => {
                let n = n.unit();
                let t = t.across(n).unit();
                [t, b.across(n).across(t).unit(), n]
            }
        }
    }

    /// Returns the derivative frame, with the triangle's edges in place of the screen derivatives. This must match
    /// `derivative_frame` in `decode.wgsl`.
    #[inline(always)]
    fn derivative_axes<V: Vectors>(&self, n: V) -> [V; 3] {
        let (dx, dy) = (V::from(self.edges[0]), V::from(self.edges[1]));
        let (uv_dx, uv_dy) = (self.uvs[1] - self.uvs[0], self.uvs[2] - self.uvs[0]);
        let (across_dy, across_dx) = (dy.cross(n), n.cross(dx));
        let turn = V::sign_of(across_dy.dot(dx));
        let t = (across_dy * uv_dx.x.into() + across_dx * uv_dy.x.into()) * turn;
        let b = (across_dy * uv_dx.y.into() + across_dx * uv_dy.y.into()) * turn;
        if !self.shading.shared_scale {
            return [t.unit(), b.unit(), n];
        }
        let longer = V::larger(V::larger(t.dot(t.unit()), b.dot(b.unit())), f32::MIN_POSITIVE.into());
        [t / longer, b / longer, n]
    }

    /// Returns the matrix whose columns are T, B and N in world space, following the node rules of the shading
    /// settings. This must match `point_at` in `surface.wgsl`.
    #[inline]
    pub fn world_from_tangent(&self, weights: Vec3) -> Mat3A {
        match self.shading.nodes.transform {
            _ if self.node.is_plain() => Mat3A::from(self.node.world_from_normal) * self.frame(weights),
            rule if rule.is_per_vertex(self.shading.tangent_space) => self.in_world().frame(weights),
            Transform::Object => Mat3A::from(self.node.world_from_normal) * self.frame(weights),
            _ => Mat3A::from(self.node.world_from_direction) * self.frame(weights),
        }
    }

    /// Returns unit T, B and N in world space, for display. A map that is decoded in object space has no world-space
    /// frame, so in that case T and B are drawn along the surface.
    pub fn axes_in_world(&self, weights: Vec3) -> Mat3 {
        let mut axes = self.world_from_tangent(weights);
        if self.shading.nodes.transform == Transform::Object {
            let along = Mat3A::from(self.node.world_from_direction) * self.frame(weights);
            (axes.x_axis, axes.y_axis) = (along.x_axis, along.y_axis);
        }
        Mat3A::from_cols(direction(axes.x_axis), direction(axes.y_axis), direction(axes.z_axis)).into()
    }

    /// Returns the patch with each vertex's frame transformed to world space. This must match `frame_in_world` in
    /// `decode.wgsl`.
    fn in_world(&self) -> Self {
        let (rules, m, k) = (self.shading.nodes, self.node.world_from_direction, self.node.world_from_normal);
        let unscaled = Mat3::from_cols(direction(m.x_axis), direction(m.y_axis), direction(m.z_axis));
        let (along, across) = match rules.transform {
            Transform::InverseTranspose | Transform::Unnormalized | Transform::EachAxis => (k, k),
            Transform::Unscaled => (unscaled, unscaled),
            _ => (m, k),
        };
        let carry = |matrix: Mat3, v: Vec3A| {
            if rules.transform == Transform::Unnormalized { matrix * v } else { direction(matrix * v) }
        };
        let (tangents, normals) = (self.tangents.map(|t| carry(along, t)), self.normals.map(|n| carry(across, n)));
        let is_turned = self.node.is_mirrored && !rules.ignores_mirroring;
        let handedness = if is_turned { -self.handedness } else { self.handedness };
        let bitangents = if rules.transform == Transform::EachAxis || self.shading.tangent_space == TangentSpace::Crytek
        {
            self.bitangents.map(|b| carry(along, b))
        } else {
            [0, 1, 2].map(|corner| normals[corner].cross(tangents[corner]) * handedness[corner])
        };
        Self { tangents, bitangents, normals, handedness, edges: self.edges.map(|edge| m * edge), ..*self }
    }

    /// The unit shading normal in world space.
    #[inline]
    pub fn normal_in_world(&self, weights: Vec3, normal_in_tangent: Vec3) -> Vec3 {
        if self.node.is_plain() {
            return direction(self.node.world_from_normal * (self.frame(weights) * normal_in_tangent));
        }
        direction(self.world_from_tangent(weights) * normal_in_tangent)
    }

    /// Returns the unit world-space shading normal on the back of a double-sided face. The signs must match
    /// `back_face_signs` in `decode.wgsl`.
    pub fn normal_from_behind(&self, weights: Vec3, normal_in_tangent: Vec3) -> Vec3 {
        let signs = match self.shading.back_face {
            BackFace::None => Vec3::ONE,
            BackFace::Normal if self.shading.tangent_space != TangentSpace::Derivative => Vec3::new(1.0, 1.0, -1.0),
            _ => Vec3::NEG_ONE,
        };
        self.normal_in_world(weights, normal_in_tangent * signs)
    }
}
