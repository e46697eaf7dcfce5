//! What an engine's project does to a normal map as it imports it.

use std::path::PathBuf;

use crate::support::error::Parsed;

/// A change to one line of a texture's import settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub file: PathBuf,
    /// The line up to its value, without its indent.
    pub key: &'static str,
    pub value: &'static str,
    /// How to make the same change in the editor, as a sentence.
    pub advice: &'static str,
}

impl Setting {
    /// The file with that one value changed.
    pub fn applied_to(&self, old: &[u8]) -> Parsed<Vec<u8>> {
        let mut lines: Vec<Vec<u8>> = old.split_inclusive(|&byte| byte == b'\n').map(Into::into).collect();
        let line = lines.iter_mut().find(|line| line.trim_ascii_start().starts_with(self.key.as_bytes()));
        let line = line.ok_or_else(|| format!("has no line “{}”", self.key.trim()))?;
        let value = line.len() - line.trim_ascii_start().len() + self.key.len()..line.trim_ascii_end().len();
        line.splice(value.start..value.end.max(value.start), self.value.bytes());
        Ok(lines.concat())
    }
}

/// How a map is imported that is not marked as a normal map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AsColor {
    /// The engine takes an sRGB curve off it.
    Decoded,
    /// It does so if the project's colour space is linear, and that could not be read.
    PerhapsDecoded,
    /// Its values stay, but it is compressed as a colour.
    Compressed,
}

/// Each `Setting` turns off what it stands beside.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MapImport {
    pub file: PathBuf,
    pub is_marked_as_normal_map: bool,
    pub as_color: Option<(AsColor, Setting)>,
    pub flips_green: Option<Setting>,
    /// The engine makes the normals from the image's heights, with this slope for a step from black to white over its width.
    pub from_heights: Option<(f32, Setting)>,
    /// It is told to, but the image holds normals already, and is read as that here.
    pub converts_normals: Option<Setting>,
    pub max_size: Option<u32>,
    /// The settings that may change its normals and are not applied here, each as a clause.
    pub doubts: Vec<String>,
}
