//! Follows a material's connections to its surface, its textures and their UVs.

use glam::{Affine2, DVec4, Vec4, Vec4Swizzles};
use openusd::sdf::Value;
use openusd::usd::{Attribute, Prim};

use super::values;
use crate::model::normal_map::Wrap;

/// No sound chain of connections is longer, and a cycle is.
const LONGEST_CHAIN: usize = 32;

#[derive(Clone, Default, PartialEq)]
pub struct UvSource {
    /// Empty if none is named.
    pub primvar: String,
    pub transform: Affine2,
}

pub struct Texture {
    /// Resolved, if it could be.
    pub file: String,
    pub channel: usize,
    pub uvs: UvSource,
    pub wrap: [Wrap; 2],
    pub scale: Vec4,
    pub bias: Vec4,
    /// `None` if it is left to the reader, which takes 8-bit colour for sRGB.
    pub is_srgb: Option<bool>,
}

/// An attribute, and those that it is connected to in turn, through any node graphs.
fn chain(start: Attribute) -> impl Iterator<Item = Attribute> {
    let next =
        |attribute: &Attribute| Some(attribute.stage().attribute(attribute.connections().ok()?.into_iter().next()?));
    std::iter::successors(Some(start), next).take(LONGEST_CHAIN)
}

fn input(shader: &Prim, name: &str) -> Attribute {
    shader.attribute(format!("inputs:{name}"))
}

/// The shader that feeds an attribute, with its kind and the output's name. MaterialX's names for the same kinds hold
/// these as a part.
fn source(start: Attribute, kind: &str) -> Option<(Prim, String)> {
    let output = chain(start).skip(1).find(|attribute| values::type_of(&attribute.prim()) == "Shader")?;
    let name = output.path().as_str().rsplit(':').next()?.into();
    values::text(&output.prim(), "info:id").contains(kind).then(|| (output.prim(), name))
}

/// A material's own inputs override the shader inputs that are connected to them.
fn value(shader: &Prim, name: &str) -> Option<Value> {
    chain(input(shader, name)).filter_map(|attribute| values::value(&attribute).ok().flatten()).last()
}

fn text(shader: &Prim, name: &str) -> String {
    value(shader, name).and_then(values::as_text).unwrap_or_default()
}

pub fn constant(shader: &Prim, name: &str) -> Option<DVec4> {
    values::as_vector(&value(shader, name)?)
}

pub fn preview_surface(material: &Prim) -> Option<Prim> {
    let mut outputs = ["outputs:surface", "outputs:mtlx:surface"].into_iter();
    outputs.find_map(|output| source(material.attribute(output), "UsdPreviewSurface")).map(|(shader, _)| shader)
}

impl Texture {
    pub fn behind(surface: &Prim, name: &str) -> Option<Self> {
        let (shader, output) = source(input(surface, name), "UsdUVTexture")?;
        let Some(Value::AssetPath(asset)) = value(&shader, "file") else { return None };
        let file = asset.resolved_path().filter(|path| !path.is_empty()).unwrap_or(asset.as_str());
        let wrap = |name: &str| match &*text(&shader, name) {
            "clamp" | "black" => Wrap::Clamp,
            "mirror" => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        (!file.is_empty()).then(|| Self {
            // Windows' long form would pass for a network path.
            file: file.trim_start_matches(r"\\?\").into(),
            channel: ["r", "g", "b", "a"].iter().position(|channel| *channel == output).unwrap_or(0),
            uvs: uv_source(&shader),
            wrap: ["wrapS", "wrapT"].map(wrap),
            scale: constant(&shader, "scale").map_or(Vec4::ONE, |scale| scale.as_vec4()),
            bias: constant(&shader, "bias").map_or(Vec4::ZERO, |bias| bias.as_vec4()),
            is_srgb: is_srgb(&shader),
        })
    }
}

/// Some exporters say it on the file's attribute instead of in the input that is meant for it.
fn is_srgb(texture: &Prim) -> Option<bool> {
    let of_file: Option<Value> = input(texture, "file").get_metadata("colorSpace").ok().flatten();
    let stated = [text(texture, "sourceColorSpace"), of_file.and_then(values::as_text).unwrap_or_default()];
    let name = stated.iter().find(|name| !matches!(name.as_str(), "" | "auto"))?.to_lowercase();
    Some(name.contains("srgb") && !name.contains("lin"))
}

fn uv_source(texture: &Prim) -> UvSource {
    let (mut from, mut transform) = (input(texture, "st"), Affine2::IDENTITY);
    for _ in 0..LONGEST_CHAIN {
        let Some((step, _)) = source(from.clone(), "UsdTransform2d") else { break };
        let factor =
            |name: &str, default: f32| constant(&step, name).map_or(Vec4::splat(default), |value| value.as_vec4());
        let angle = factor("rotation", 0.0).x.to_radians();
        transform *=
            Affine2::from_scale_angle_translation(factor("scale", 1.0).xy(), angle, factor("translation", 0.0).xy());
        from = input(&step, "in");
    }
    let primvar = source(from, "UsdPrimvarReader").map(|(reader, _)| text(&reader, "varname"));
    UvSource { primvar: primvar.unwrap_or_default(), transform }
}
