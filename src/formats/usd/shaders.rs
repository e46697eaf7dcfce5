//! A material's shaders: their connections and their values.

use std::path::Path;

use glam::DVec4;
use openusd::sdf::Value;
use openusd::usd::{Attribute, Prim};

use super::resolver::Files;
use super::values;
use crate::formats::locate::is_remote;

/// The most connections that are followed. No valid chain is longer, and the limit ends a cycle.
pub const LONGEST_CHAIN: usize = 32;

/// The supported surface shaders: a substring of the ID, and the names of the inputs for the normal and the base
/// colour.
const SURFACES: [(&str, [&str; 2]); 5] = [
    ("UsdPreviewSurface", ["normal", "diffuseColor"]),
    ("ND_standard_surface", ["normal", "base_color"]),
    ("ND_open_pbr_surface", ["geometry_normal", "base_color"]),
    ("ND_gltf_pbr", ["normal", "base_color"]),
    ("ND_realitykit_pbr", ["normal", "baseColor"]),
];

pub struct Surface {
    pub shader: Prim,
    pub normal: &'static str,
    pub color: &'static str,
}

impl Surface {
    /// Returns a material's surface shader. One with a connected normal or colour is preferred, and among equals the
    /// preview surface.
    pub fn of(material: &Prim) -> Option<Self> {
        let behind = |output: &str| {
            let (shader, _) = source(material.attribute(output))?;
            let (_, [normal, color]) = SURFACES.into_iter().find(|(kind, _)| id_of(&shader).contains(kind))?;
            Some(Self { shader, normal, color })
        };
        let lacks =
            |surface: &Self| [surface.normal, surface.color].map(|name| source(input(&surface.shader, name)).is_none());
        ["outputs:surface", "outputs:mtlx:surface"].into_iter().filter_map(behind).min_by_key(lacks)
    }
}

/// Returns an attribute and then each attribute that it is connected to in turn, through any node graphs.
fn chain(start: Attribute) -> impl Iterator<Item = Attribute> {
    let next = |attribute: &Attribute| {
        let source = attribute.connections().ok()?.into_iter().next()?;
        Some(attribute.stage().attribute(values::checked(source).ok()?))
    };
    std::iter::successors(Some(start), next).take(LONGEST_CHAIN)
}

pub fn input(shader: &Prim, name: &str) -> Attribute {
    shader.attribute(format!("inputs:{name}"))
}

pub fn id_of(shader: &Prim) -> String {
    values::text(shader, "info:id")
}

/// The shader that feeds an attribute, with the output's name.
pub fn source(start: Attribute) -> Option<(Prim, String)> {
    let output = chain(start).skip(1).find(|attribute| values::type_of(&attribute.prim()) == "Shader")?;
    Some((output.prim(), output.path().as_str().rsplit(':').next()?.into()))
}

/// Returns an input's value, and the attribute that holds it. A material's own inputs override the shader inputs that
/// are connected to them.
fn value(shader: &Prim, name: &str) -> Option<(Value, Attribute)> {
    chain(input(shader, name)).filter_map(|attribute| Some((values::value(&attribute).ok()??, attribute))).last()
}

pub fn text(shader: &Prim, name: &str) -> String {
    value(shader, name).and_then(|(value, _)| values::as_text(value)).unwrap_or_default()
}

pub fn constant(shader: &Prim, name: &str) -> Option<DVec4> {
    values::as_vector(&value(shader, name)?.0)
}

/// Returns the path of an image node's file. A path that names no single file, as a UDIM set's does, is relative to the
/// layer that it is written in.
pub fn file_of(image: &Prim) -> Option<String> {
    let (Value::AssetPath(asset), attribute) = value(image, "file")? else { return None };
    let written = Some(asset.as_str()).filter(|path| !path.is_empty())?;
    let beside_its_layer = || {
        let (layer, _) = attribute.property_stack().ok()?.into_iter().next()?;
        let folder =
            Path::new(&layer).parent().filter(|_| Files::in_package(&layer).is_none() && !is_remote(written))?;
        Some(folder.join(written).to_string_lossy().into_owned()).filter(|_| written.contains("<UDIM>"))
    };
    let file = asset.resolved_path().filter(|path| !path.is_empty()).map(Into::into).or_else(beside_its_layer);
    // The prefix of Windows' long form is removed, because it would be mistaken for a network path.
    Some(file.as_deref().unwrap_or(written).trim_start_matches(r"\\?\").into())
}
