//! Shading settings as text: the options that override single settings, on the command line and in the library.

use clap::{Args, Parser};

use crate::model::mesh::Diagonal;
use crate::shading::engines::{ENGINES, Engine, EngineProfile};
use crate::shading::settings::{
    BackFace, Bitangent, FrameBits, Green, NodeRules, PixelFrame, ShadingSettings, StrengthRule, TangentSpace,
    Transform, Unpack, Weights, ZRule,
};
use crate::support::choice::{Choice, one_of};

#[derive(Parser)]
#[command(no_binary_name = true)]
struct OverridesAlone {
    #[command(flatten)]
    parts: Overrides,
}

// The shading settings that can be set one by one. A switch accepts `=false` to undo an engine preset's choice.
#[derive(Args, Clone, Debug, Default)]
pub struct Overrides {
    /// Which way green points [default: up]
    #[arg(long, help_heading = "Shading settings", value_parser = one_of::<Green>())]
    green: Option<Green>,
    /// Where the bitangent is built [default: pixel]
    #[arg(long, help_heading = "Shading settings", value_parser = one_of::<Bitangent>())]
    bitangent: Option<Bitangent>,
    /// What the pixel stage does to T, B and N [default: raw]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<PixelFrame>())]
    pixel_frame: Option<PixelFrame>,
    /// Where Z comes from [default: stored]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<ZRule>())]
    z: Option<ZRule>,
    /// How a colour channel is converted to a signed number [default: symmetric]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Unpack>())]
    unpack: Option<Unpack>,
    /// Bits for each component of a stored frame [default: 32]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<FrameBits>())]
    frame_bits: Option<FrameBits>,
    /// How MikkTSpace weighs faces [default: angle]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Weights>())]
    weights: Option<Weights>,
    /// Which diagonal splits a quad into triangles [default: shortest]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Diagonal>())]
    diagonal: Option<Diagonal>,
    /// Scale T and B of the derivative frame together, instead of normalising each
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    shared_scale: Option<bool>,
    /// Keep one tangent frame for each of the file's vertices, so that the last corner to use a vertex wins
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    old_indices: Option<bool>,
    /// How the tangent frame of a scaled node is transformed to world space [default: object]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Transform>())]
    transform: Option<Transform>,
    /// Do not flip the bitangent on a mirrored node, when the bitangent is computed in world space
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    ignore_mirroring: Option<bool>,
    /// How a material's normal strength is applied [default: scale]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<StrengthRule>())]
    strength_rule: Option<StrengthRule>,
    /// What is negated on a back face [default: all]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<BackFace>())]
    back_face: Option<BackFace>,
    /// Generate tangents without the normal map's texture transform
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    raw_uvs: Option<bool>,
    /// The same as --transform naive
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, conflicts_with = "transform")]
    naive_transform: bool,
    /// Make the Crytek tangent space use its own angle-weighted normals
    #[arg(long, help_heading = ADVANCED, hide_short_help = true)]
    crytek_normals: bool,
    /// Make u and v of the Crytek tangent space perpendicular
    #[arg(long, help_heading = ADVANCED, hide_short_help = true)]
    crytek_orthogonal: bool,
    /// Store only u and v of the Crytek tangent space, and rebuild N from them
    #[arg(long, help_heading = ADVANCED, hide_short_help = true)]
    crytek_compact: bool,
}

const ADVANCED: &str = "Advanced shading settings";

impl Overrides {
    pub fn apply_to_profile(&self, base: EngineProfile) -> EngineProfile {
        let base = self.green.map_or(base, |green| base.with_stated_green(green));
        EngineProfile { shading: self.apply(base.shading), ..base }
    }

    pub fn apply(&self, base: ShadingSettings) -> ShadingSettings {
        ShadingSettings {
            green: self.green.unwrap_or(base.green),
            bitangent: self.bitangent.unwrap_or(base.bitangent),
            pixel_frame: self.pixel_frame.unwrap_or(base.pixel_frame),
            z: self.z.unwrap_or(base.z),
            unpack: self.unpack.unwrap_or(base.unpack),
            frame_bits: self.frame_bits.unwrap_or(base.frame_bits),
            weights: self.weights.unwrap_or(base.weights),
            diagonal: self.diagonal.unwrap_or(base.diagonal),
            shared_scale: self.shared_scale.unwrap_or(base.shared_scale),
            old_indices: self.old_indices.unwrap_or(base.old_indices),
            nodes: NodeRules {
                transform: self
                    .naive_transform
                    .then_some(Transform::Naive)
                    .or(self.transform)
                    .unwrap_or(base.nodes.transform),
                ignores_mirroring: self.ignore_mirroring.unwrap_or(base.nodes.ignores_mirroring),
            },
            strength: self.strength_rule.unwrap_or(base.strength),
            back_face: self.back_face.unwrap_or(base.back_face),
            raw_uvs: self.raw_uvs.unwrap_or(base.raw_uvs),
            crytek_normals: self.crytek_normals || base.crytek_normals,
            crytek_orthogonal: self.crytek_orthogonal || base.crytek_orthogonal,
            crytek_compact: self.crytek_compact || base.crytek_compact,
            ..base
        }
    }
}

/// Parses `NAME[,option=value...]`, where NAME is a tangent space or an engine.
pub fn parse_profile(text: &str) -> std::result::Result<EngineProfile, String> {
    let mut words = text.split(',');
    let name = words.next().unwrap_or_default();
    let start = TangentSpace::named(name)
        .map(|tangent_space| EngineProfile::default().with_stated_tangent_space(tangent_space))
        .or(Engine::named(name).map(EngineProfile::of))
        .ok_or_else(|| {
            let names: Vec<&str> = TangentSpace::ALL
                .iter()
                .map(|tangent_space| tangent_space.name())
                .chain(ENGINES.iter().map(|engine| engine.name))
                .collect();
            format!("“{name}” is not a tangent space or an engine; choose from {}", names.join(", "))
        })?;
    let OverridesAlone { parts } =
        OverridesAlone::try_parse_from(words.map(|word| format!("--{word}"))).map_err(|error| {
            error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })?;
    Ok(parts.apply_to_profile(start))
}
