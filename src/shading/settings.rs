//! The shading settings, which say how a normal map is decoded. The shader, the analysis, the converter and the CLI all
//! share this one type.

use glam::Vec3;

use crate::model::mesh::Diagonal;
use crate::model::normal_map::rebuilt_z;
use crate::support::choice::{Choice, choice};

choice! {
    /// Where the tangent frame comes from.
    TangentSpace {
        Mikktspace = "mikktspace", "MikkTSpace", "The standard of Blender, Substance, xNormal and glTF";
        Derivative = "derivative", "Derivative", "No tangents: the shader builds a frame from screen derivatives";
        Averaged = "averaged", "Averaged", "The textbook method: face tangents summed per vertex, never split";
        Crytek = "crytek", "Crytek", "Angle-weighted u and v vectors that keep their shear";
        File = "file", "File's tangents", "The tangents stored in the asset";
        Maya = "maya", "Maya", "Maya's own tangents, which Marmoset Toolbag and Handplane also bake for";
    }
}

choice! {
    Bitangent {
        Pixel = "pixel", "Per pixel", "Computed at each pixel as the cross product of the interpolated normal and tangent";
        Vertex = "vertex", "Per vertex", "Built at each vertex, then interpolated";
    }
}

choice! {
    Green {
        Up = "up", "OpenGL", "Green points up the texture (Y+): Blender, Unity, glTF";
        Down = "down", "DirectX", "Green points down the texture (Y-): Unreal, 3ds Max";
    }
}

choice! {
    /// What the pixel stage does to the interpolated frame.
    PixelFrame {
        Raw = "raw", "As interpolated", "T, B and N are used as they are interpolated, as MikkTSpace requires";
        Normalized = "normalized", "Normalised", "T, B and N are each normalised";
        Orthogonal = "orthogonal", "Re-orthogonalised", "T and B are made perpendicular to N and to each other";
    }
}

choice! {
    ZRule {
        Stored = "stored", "Stored", "Z is read from blue";
        Rebuilt = "rebuilt", "Rebuilt", "Z is rebuilt from X and Y, so it is never negative";
    }
}

choice! {
    Unpack {
        Symmetric = "symmetric", "2c - 1", "2c - 1: byte 128 tilts by 0.22°";
        Byte128 = "byte128", "byte / 128 - 1", "byte / 128 - 1: byte 128 is exactly flat";
    }
}

choice! {
    /// The precision with which the vertex buffer stores a tangent frame.
    FrameBits {
        Float = "32", "32 bits", "Floats";
        Sixteen = "16", "16 bits", "Signed normalised shorts";
        Eight = "8", "8 bits", "Signed normalised bytes";
    }
}

choice! {
    /// How MikkTSpace weighs the faces around a vertex.
    Weights {
        Angle = "angle", "Corner angle", "The corner's angle, as in the reference";
        Meshopt = "meshopt", "meshoptimizer", "The corner's angle times both of its edges' lengths";
    }
}

choice! {
    /// How a tangent frame is transformed from a node's object space to world space, by the node's matrix or by its
    /// inverse transpose.
    Transform {
        Object = "object", "After the map (Cycles)", "The map is decoded in object space, and the inverse transpose is applied to the result: Cycles";
        Matrix = "matrix", "Usual (three.js, Unity)", "At each vertex, the tangent is transformed by the matrix and the normal by its inverse transpose: three.js, Unity";
        InverseTranspose = "inverse-transpose", "As normals (EEVEE)", "At each vertex, the tangent and the normal are both transformed by the inverse transpose: EEVEE, PlayCanvas";
        Unnormalized = "unnormalized", "Not normalised (Filament)", "The tangent and the normal are transformed by the inverse transpose, and are not normalised afterwards: Filament";
        EachAxis = "each-axis", "Each axis (Godot)", "The bitangent is computed first, and then all three vectors are transformed by the inverse transpose: Godot";
        Unscaled = "unscaled", "Scale removed (Unreal)", "The tangent and the normal are transformed by the matrix with each axis's scale divided out: Unreal";
        Naive = "naive", "No inverse transpose", "The classic mistake: the decoded normal is transformed like a position";
        NaiveTangents = "naive-tangents", "As positions (Babylon.js)", "The same as `naive`, but the derivative frame is built in world space: Babylon.js";
    }
}

choice! {
    /// What a material's strength s does to a texel.
    StrengthRule {
        Scale = "scale", "Scale X and Y", "(s x, s y, z), as glTF specifies";
        Blend = "blend", "Blend with flat", "(s x, s y, 1 - s + s z): Godot, PlayCanvas";
        BlendUpToOne = "blend-to-1", "Blend, up to 1", "Blends with flat below 1, and scales X and Y above it: Blender";
        Rebuild = "rebuild", "Scale, then rebuild Z", "X and Y are scaled, and Z is rebuilt from them: Unity's built-in pipeline";
        Ignored = "ignored", "Ignored", "The material's strength is not read: Bevy";
    }
}

choice! {
    /// What is negated on the back of a double-sided face.
    BackFace {
        All = "all", "Flip the whole frame", "T, B and N are negated, so a bump on the front is a dent on the back";
        Normal = "normal", "Flip the normal only", "Only N is negated, so a bump on the front is a bump on the back. In the derivative tangent space, all three vectors are still negated";
        None = "none", "Light as the front", "The back is lit in the same way as the front";
    }
}

/// How a target engine handles a node's scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct NodeRules {
    pub transform: Transform,
    /// Whether a bitangent that is computed in world space keeps its sign when the node's determinant is negative.
    pub ignores_mirroring: bool,
}

impl NodeRules {
    /// The rules that are correct for a map that was baked in the object's own space.
    pub const EXACT: Self = Self::by(Transform::Object);
    /// The rules that draw a node as if its scale had been applied to the mesh.
    pub const AS_APPLIED: Self = Self::by(Transform::Matrix);

    pub const fn by(transform: Transform) -> Self {
        Self { transform, ignores_mirroring: false }
    }

    pub const fn ignoring_mirrors(self) -> Self {
        Self { ignores_mirroring: true, ..self }
    }
}

impl Transform {
    /// Returns whether the vertex stage transforms the frame to world space, so that the map is decoded there.
    pub fn is_per_vertex(self, tangent_space: TangentSpace) -> bool {
        match self {
            Self::Object | Self::Naive => false,
            Self::NaiveTangents => tangent_space == TangentSpace::Derivative,
            _ => true,
        }
    }
}

impl StrengthRule {
    /// Applies a material's strength to a tangent-space normal. This must match `at_strength` in `decode.wgsl`.
    #[inline]
    pub fn apply(self, n: Vec3, strength: f32) -> Vec3 {
        if strength == 1.0 {
            return n;
        }
        let (x, y) = (n.x * strength, n.y * strength);
        match self {
            Self::Scale => Vec3::new(x, y, n.z),
            Self::Blend => Vec3::new(x, y, 1.0 + (n.z - 1.0) * strength),
            Self::BlendUpToOne => Vec3::new(x, y, 1.0 + (n.z - 1.0) * strength.clamp(0.0, 1.0)),
            Self::Rebuild => Vec3::new(x, y, rebuilt_z(x, y)),
            Self::Ignored => n,
        }
    }
}

impl TangentSpace {
    /// Returns the tangent spaces that a mesh can use, depending on whether it has stored tangents.
    pub fn available(has_tangents: bool) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |&tangent_space| has_tangents || tangent_space != Self::File)
    }
}

impl Green {
    pub fn flipped(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }

    pub fn flipped_if(self, flip: bool) -> Self {
        if flip { self.flipped() } else { self }
    }

    pub fn sign(self) -> f32 {
        if self == Self::Up { 1.0 } else { -1.0 }
    }
}

impl FrameBits {
    /// Returns the number of steps from 0 to 1 in a stored component, or 0 for floats.
    pub fn steps(self) -> f32 {
        match self {
            Self::Float => 0.0,
            Self::Sixteen => 32767.0,
            Self::Eight => 127.0,
        }
    }
}

/// Everything that decides which normal a texel becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct ShadingSettings {
    #[serde(rename = "basis")]
    pub tangent_space: TangentSpace,
    /// Whether the asset's tangents are used if it has any. `tangent_space` then applies only to assets without them.
    pub prefers_file: bool,
    pub bitangent: Bitangent,
    pub pixel_frame: PixelFrame,
    /// Whether the derivative frame scales T and B together instead of normalising each.
    pub shared_scale: bool,
    pub green: Green,
    pub z: ZRule,
    pub unpack: Unpack,
    /// Whether the engine takes X, Y and Z from red, green and blue, whatever the map's encoding. Only the diagnosis
    /// uses this.
    pub takes_rgb: bool,
    pub frame_bits: FrameBits,
    /// Whether there is one frame for each index of the file's index buffer. With MikkTSpace the last corner to use an
    /// index wins, and averaged tangents are summed per index.
    pub old_indices: bool,
    pub weights: Weights,
    pub diagonal: Diagonal,
    pub nodes: NodeRules,
    pub strength: StrengthRule,
    pub back_face: BackFace,
    /// Whether tangents are generated from the UVs as the file stores them, without the normal map's texture transform.
    pub raw_uvs: bool,
    /// Whether the Crytek tangent space uses its own angle-weighted normals instead of the mesh's.
    pub crytek_normals: bool,
    /// Whether the Crytek tangent space makes u and v perpendicular.
    pub crytek_orthogonal: bool,
    /// Whether the Crytek tangent space stores only u and v, and rebuilds N from them.
    pub crytek_compact: bool,
}

impl Default for ShadingSettings {
    fn default() -> Self {
        Self { prefers_file: true, ..Self::of(TangentSpace::Mikktspace) }
    }
}

impl ShadingSettings {
    /// Returns the default settings for a tangent space.
    pub const fn of(tangent_space: TangentSpace) -> Self {
        Self {
            tangent_space,
            prefers_file: false,
            bitangent: Bitangent::Pixel,
            pixel_frame: PixelFrame::Raw,
            shared_scale: false,
            green: Green::Up,
            z: ZRule::Stored,
            unpack: Unpack::Symmetric,
            takes_rgb: false,
            frame_bits: FrameBits::Float,
            old_indices: false,
            weights: Weights::Angle,
            diagonal: Diagonal::Shortest,
            nodes: NodeRules::EXACT,
            strength: StrengthRule::Scale,
            back_face: BackFace::All,
            raw_uvs: false,
            crytek_normals: false,
            crytek_orthogonal: false,
            crytek_compact: false,
        }
    }

    pub fn with_tangent_space(self, tangent_space: TangentSpace) -> Self {
        Self { tangent_space, prefers_file: false, ..self }
    }

    pub fn with_green(self, green: Green) -> Self {
        Self { green, ..self }
    }

    pub fn with_nodes(self, nodes: NodeRules) -> Self {
        Self { nodes, ..self }
    }

    /// Returns the settings with the tangent space that is really used, depending on whether the mesh has stored
    /// tangents.
    pub fn resolved(self, has_tangents: bool) -> Self {
        self.with_tangent_space(match self.tangent_space {
            _ if self.prefers_file && has_tangents => TangentSpace::File,
            TangentSpace::File if !has_tangents => TangentSpace::Mikktspace,
            tangent_space => tangent_space,
        })
    }

    /// Returns whether the settings use MikkTSpace's frames, or stored frames, which are meant to be the same.
    pub fn is_standard(self) -> bool {
        matches!(self.tangent_space, TangentSpace::Mikktspace | TangentSpace::File)
    }

    /// Returns whether the `bitangent` setting has any effect in this tangent space.
    pub fn has_bitangent_rule(self) -> bool {
        !matches!(self.tangent_space, TangentSpace::Derivative | TangentSpace::Crytek)
    }

    /// Returns the tangent-space normal for a filtered texel. This must match `normal_in_tangent` in `decode.wgsl`.
    #[inline]
    pub fn normal_in_tangent(self, texel: Vec3, strength: f32) -> Vec3 {
        let mut n = match self.unpack {
            Unpack::Symmetric => texel,
            Unpack::Byte128 => (texel + 1.0) * (255.0 / 256.0) - 1.0,
        };
        if self.z == ZRule::Rebuilt {
            n.z = rebuilt_z(n.x, n.y);
        }
        self.strength.apply(n.with_y(n.y * self.green.sign()), strength)
    }

    /// Returns the texel that these settings decode to the given unit normal, at full strength.
    #[inline(always)]
    pub fn texel_for(self, normal: Vec3) -> Vec3 {
        let n = normal.with_y(normal.y * self.green.sign());
        match self.unpack {
            Unpack::Symmetric => n,
            Unpack::Byte128 => (n + 1.0) * (256.0 / 255.0) - 1.0,
        }
    }

    /// Returns the name of the tangent space, followed by the settings that most often differ from its defaults.
    pub fn describe(self) -> String {
        let mut text = self.tangent_space.label().to_owned();
        if self.has_bitangent_rule() && self.bitangent == Bitangent::Vertex {
            text += ", bitangent per vertex";
        }
        if self.tangent_space == TangentSpace::Derivative && self.shared_scale {
            text += ", shared scale";
        } else if self.tangent_space != TangentSpace::Derivative && self.pixel_frame != PixelFrame::Raw {
            text += &format!(", {}", self.pixel_frame.label().to_lowercase());
        }
        text
    }
}
