//! Follows an input of a surface back to its image and its UVs, through USD's own nodes and MaterialX's standard ones.

use glam::{Affine2, Vec2, Vec4, Vec4Swizzles};
use openusd::sdf::Value;
use openusd::usd::{Attribute, Prim};

use super::shaders::{LONGEST_CHAIN, constant, file_of, id_of, input, source, text};
use super::values;
use crate::model::normal_map::Wrap;

/// Substrings of the IDs of the nodes that sample an image.
const IMAGES: [&str; 6] =
    ["UsdUVTexture", "ND_image_", "ND_tiledimage_", "ND_RealityKitTexture2D", "ND_gltf_colorimage", "ND_gltf_image"];
/// Substrings of the IDs of the nodes that decode a normal map.
const DECODERS: [&str; 2] = ["ND_normalmap", "ND_normal_map_decode"];
/// Substrings of the IDs of the nodes that leave a normal or a colour unchanged.
const NEUTRAL: [&str; 3] = ["ND_convert_", "ND_dot_", "ND_normalize_"];
/// The ID prefix of the node that both samples and decodes a normal map.
const GLTF_NORMAL_MAP: &str = "ND_gltf_normalmap";

/// The result of following a connection. The error is the ID of an unsupported node.
pub type Followed<T> = Result<T, String>;

#[derive(Clone, Default, PartialEq)]
pub struct UvSource {
    /// The name of the primvar that holds the UVs. It is empty if the network names none.
    pub primvar: String,
    pub transform: Affine2,
}

pub struct Texture {
    /// The image's path, which is resolved if that was possible.
    pub file: String,
    pub channel: usize,
    pub uvs: UvSource,
    pub wrap: [Wrap; 2],
    pub scale: Vec4,
    pub bias: Vec4,
    /// Whether the texture is declared as sRGB. It is `None` if that is left to the renderer, which treats 8-bit colour
    /// as sRGB.
    pub is_srgb: Option<bool>,
}

fn factor(node: &Prim, name: &str, default: f32) -> Vec4 {
    constant(node, name).map_or(Vec4::splat(default), |value| value.as_vec4())
}

impl Texture {
    /// Returns the texture that feeds the surface's input `name`, or `None` if no image feeds it.
    pub fn behind(surface: &Prim, name: &str) -> Followed<Option<Self>> {
        let (mut from, mut strength) = (input(surface, name), None);
        for _ in 0..LONGEST_CHAIN {
            let Some((node, output)) = source(from) else { break };
            let id = id_of(&node);
            let is_among = |kinds: &[&str]| kinds.iter().any(|kind| id.contains(kind));
            if is_among(&DECODERS) || id.contains(GLTF_NORMAL_MAP) {
                strength = Some(factor(&node, "scale", 1.0).x).filter(|_| is_among(&DECODERS)).or(Some(1.0));
            }
            if is_among(&IMAGES) || id.contains(GLTF_NORMAL_MAP) {
                return Ok(Self::of(&node, &output)?.map(|texture| texture.decoded(strength)));
            } else if !is_among(&DECODERS) && !is_among(&NEUTRAL) {
                return Err(id);
            }
            from = input(&node, "in");
        }
        Ok(None)
    }

    fn of(node: &Prim, output: &str) -> Followed<Option<Self>> {
        let Some(file) = file_of(node) else { return Ok(None) };
        let wrap = |names: [&str; 3]| match &*names.map(|name| text(node, name)).concat() {
            "clamp" | "black" | "constant" | "clamp_to_edge" => Wrap::Clamp,
            "mirror" | "mirrored_repeat" => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let is_usd_uv_texture = id_of(node).contains("UsdUVTexture");
        let mut uvs = uv_source(input(node, if is_usd_uv_texture { "st" } else { "texcoord" }))?;
        let tiling = Affine2::from_scale_angle_translation(
            factor(node, "uvtiling", 1.0).xy(),
            0.0,
            -factor(node, "uvoffset", 0.0).xy(),
        );
        uvs.transform = tiling * uvs.transform;
        Ok(Some(Self {
            file,
            channel: ["r", "g", "b", "a"].iter().position(|channel| *channel == output).unwrap_or(0),
            uvs,
            wrap: [["wrapS", "uaddressmode", "u_wrap_mode"], ["wrapT", "vaddressmode", "v_wrap_mode"]].map(wrap),
            scale: if is_usd_uv_texture { factor(node, "scale", 1.0) } else { Vec4::ONE },
            bias: if is_usd_uv_texture { factor(node, "bias", 0.0) } else { Vec4::ZERO },
            // MaterialX converts only colours, and only from a space that is stated.
            is_srgb: if is_usd_uv_texture {
                is_srgb(node)
            } else {
                Some(id_of(node).contains("color") && is_srgb(node) == Some(true))
            },
        }))
    }

    /// Returns the texture with the scale and the bias that a normal map node of this strength adds.
    fn decoded(self, strength: Option<f32>) -> Self {
        let Some(by) = strength.map(|strength| Vec4::new(strength, strength, 1.0, 1.0)) else { return self };
        Self { scale: 2.0 * self.scale * by, bias: (2.0 * self.bias - 1.0) * by, ..self }
    }
}

/// Returns whether a texture is declared as sRGB. Some exporters state the colour space on the file attribute instead
/// of in the `sourceColorSpace` input.
fn is_srgb(texture: &Prim) -> Option<bool> {
    let of_file: Option<Value> = input(texture, "file").get_metadata("colorSpace").ok().flatten();
    let stated = [text(texture, "sourceColorSpace"), of_file.and_then(values::as_text).unwrap_or_default()];
    let name = stated.iter().find(|name| !matches!(name.as_str(), "" | "auto"))?.to_lowercase();
    Some(name.contains("srgb") && !name.contains("lin"))
}

fn uv_source(mut from: Attribute) -> Followed<UvSource> {
    let mut uvs = UvSource::default();
    for _ in 0..LONGEST_CHAIN {
        let Some((node, _)) = source(from) else { break };
        let (id, pair) = (id_of(&node), |name: &str, default: f32| factor(&node, name, default).xy());
        let is = |kind: &str| id.contains(kind);
        let (step, next) = if is("UsdTransform2d") {
            let angle = pair("rotation", 0.0).x.to_radians();
            (Affine2::from_scale_angle_translation(pair("scale", 1.0), angle, pair("translation", 0.0)), "in")
        } else if is("ND_multiply_vector2") && source(input(&node, "in2")).is_none() {
            (Affine2::from_scale(pair("in2", 1.0)), "in1")
        } else if is("ND_place2d") && pair("rotate", 0.0) == Vec2::ZERO && pair("scale", 1.0).element_product() != 0.0 {
            let about_pivot =
                Affine2::from_scale(pair("scale", 1.0).recip()) * Affine2::from_translation(-pair("pivot", 0.0));
            (Affine2::from_translation(pair("pivot", 0.0) - pair("offset", 0.0)) * about_pivot, "texcoord")
        } else if is("UsdPrimvarReader")
            || is("ND_geompropvalue_")
            || (is("ND_texcoord_") && pair("index", 0.0) == Vec2::ZERO)
        {
            return Ok(UvSource { primvar: text(&node, "varname") + &text(&node, "geomprop"), ..uvs });
        } else {
            return Err(id);
        };
        (uvs.transform, from) = (uvs.transform * step, input(&node, next));
    }
    Ok(uvs)
}
