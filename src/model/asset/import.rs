//! What an engine's project does to a normal map as it imports it.

use std::path::PathBuf;

use crate::support::error::Parsed;

/// A change to one line of a texture's import settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub file: PathBuf,
    /// The start of the line, up to its value and without its indent.
    pub key: &'static str,
    pub value: &'static str,
    /// How to make the same change in the editor, as a sentence.
    pub advice: &'static str,
}

impl Setting {
    /// Returns the file's contents with this one value changed.
    pub fn applied_to(&self, old: &[u8]) -> Parsed<Vec<u8>> {
        let mut lines: Vec<Vec<u8>> = old.split_inclusive(|&byte| byte == b'\n').map(Into::into).collect();
        let line = lines.iter_mut().find(|line| line.trim_ascii_start().starts_with(self.key.as_bytes()));
        let line = line.ok_or_else(|| format!("has no line “{}”", self.key.trim()))?;
        let value = line.len() - line.trim_ascii_start().len() + self.key.len()..line.trim_ascii_end().len();
        line.splice(value.start..value.end.max(value.start), self.value.bytes());
        Ok(lines.concat())
    }
}

/// How an engine imports a map that is not marked as a normal map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AsColor {
    /// The engine decodes the map from sRGB to linear.
    Decoded,
    /// The engine decodes the map from sRGB if the project's colour space is linear, but that setting could not be
    /// read.
    PerhapsDecoded,
    /// The map's values are not decoded, but the map is compressed as a colour texture.
    Compressed,
}

/// The import settings of one normal map. Each `Setting` is the change that turns off the behaviour its field
/// describes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MapImport {
    pub file: PathBuf,
    pub is_marked_as_normal_map: bool,
    pub as_color: Option<(AsColor, Setting)>,
    pub flips_green: Option<Setting>,
    /// Set if the engine treats the image as a height map and makes normals from it. The number is the slope of a ramp
    /// from black to white across the image's width.
    pub from_heights: Option<(f32, Setting)>,
    /// Set if the engine is told to make normals from heights, but the image already holds normals. Seamscope then
    /// reads the image as a normal map.
    pub converts_normals: Option<Setting>,
    pub max_size: Option<u32>,
    /// One clause for each setting that may change the map's normals but that Seamscope does not apply.
    pub doubts: Vec<String>,
}
