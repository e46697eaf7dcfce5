//! The engine presets, each of which is one row of data. `docs/engines.md` gives the evidence for every row.

use crate::model::mesh::Diagonal;
use crate::shading::map_compression::MapCompression;
use crate::shading::settings::{
    BackFace, Bitangent, FrameBits, Green, NodeRules, PixelFrame, ShadingSettings, StrengthRule, TangentSpace,
    Transform, ZRule,
};
use crate::support::choice::Choice;

#[derive(Debug, PartialEq, Eq)]
pub struct Engine {
    pub name: &'static str,
    pub label: &'static str,
    /// Whether the preset is approximate: the engine does more than [`ShadingSettings`] can express, or its source code
    /// could not be checked.
    pub approximate: bool,
    pub shading: ShadingSettings,
}

impl Engine {
    pub fn named(name: &str) -> Option<&'static Self> {
        ENGINES.iter().find(|engine| engine.name == name)
    }

    pub fn title(&self) -> String {
        if self.approximate { format!("{} (approximate)", self.label) } else { self.label.to_owned() }
    }
}

const RECOMPUTED: ShadingSettings = ShadingSettings {
    takes_rgb: true,
    raw_uvs: true,
    nodes: NodeRules::AS_APPLIED,
    ..ShadingSettings::of(TangentSpace::Mikktspace)
};
const STORED: ShadingSettings = ShadingSettings { prefers_file: true, ..RECOMPUTED };
const BY_INVERSE_TRANSPOSE: NodeRules = NodeRules::by(Transform::InverseTranspose);

const CYCLES: ShadingSettings = ShadingSettings {
    diagonal: Diagonal::First,
    nodes: NodeRules::EXACT,
    strength: StrengthRule::BlendUpToOne,
    ..RECOMPUTED
};
const KHRONOS: ShadingSettings = ShadingSettings {
    bitangent: Bitangent::Vertex,
    pixel_frame: PixelFrame::Normalized,
    nodes: NodeRules::AS_APPLIED.ignoring_mirrors(),
    ..STORED
};
const THREE: ShadingSettings =
    ShadingSettings { tangent_space: TangentSpace::Derivative, shared_scale: true, raw_uvs: false, ..KHRONOS };
const PLAYCANVAS: ShadingSettings = ShadingSettings {
    nodes: BY_INVERSE_TRANSPOSE.ignoring_mirrors(),
    strength: StrengthRule::Blend,
    back_face: BackFace::Normal,
    ..THREE
};
const BABYLON: ShadingSettings =
    ShadingSettings { pixel_frame: PixelFrame::Raw, nodes: NodeRules::by(Transform::NaiveTangents), ..THREE };
const GODOT: ShadingSettings = ShadingSettings {
    bitangent: Bitangent::Vertex,
    old_indices: true,
    z: ZRule::Rebuilt,
    nodes: NodeRules::by(Transform::EachAxis),
    strength: StrengthRule::Blend,
    back_face: BackFace::Normal,
    ..STORED
};
const FILAMENT: ShadingSettings = ShadingSettings {
    tangent_space: TangentSpace::Averaged,
    old_indices: true,
    nodes: NodeRules::by(Transform::Unnormalized).ignoring_mirrors(),
    ..STORED
};
const UNITY: ShadingSettings =
    ShadingSettings { z: ZRule::Rebuilt, takes_rgb: false, back_face: BackFace::None, ..RECOMPUTED };
const UNITY_BUILT_IN: ShadingSettings =
    ShadingSettings { bitangent: Bitangent::Vertex, strength: StrengthRule::Rebuild, ..UNITY };
const UNREAL: ShadingSettings = ShadingSettings {
    frame_bits: FrameBits::Eight,
    green: Green::Down,
    z: ZRule::Rebuilt,
    nodes: NodeRules::by(Transform::Unscaled),
    ..RECOMPUTED
};

const fn exact(name: &'static str, label: &'static str, shading: ShadingSettings) -> Engine {
    Engine { name, label, approximate: false, shading }
}

const fn approximate(name: &'static str, label: &'static str, shading: ShadingSettings) -> Engine {
    Engine { name, label, approximate: true, shading }
}

pub static ENGINES: [Engine; 12] = [
    exact("blender", "Blender Cycles", CYCLES),
    exact("eevee", "Blender EEVEE", ShadingSettings { nodes: BY_INVERSE_TRANSPOSE, ..CYCLES }),
    exact("gltf", "glTF Sample Viewer", KHRONOS),
    exact("threejs", "three.js", THREE),
    exact("babylon", "Babylon.js", BABYLON),
    exact("playcanvas", "PlayCanvas", PLAYCANVAS),
    approximate("godot", "Godot", GODOT),
    exact("bevy", "Bevy", ShadingSettings { old_indices: true, strength: StrengthRule::Ignored, ..STORED }),
    exact("filament", "Filament", FILAMENT),
    exact("unity", "Unity URP/HDRP", UNITY),
    exact("unity-builtin", "Unity Built-in", UNITY_BUILT_IN),
    approximate("unreal", "Unreal", UNREAL),
];

/// Returns the target engine's name for use in a sentence: the label of the preset that has these shading settings, if
/// there is one.
pub fn name_for(shading: ShadingSettings) -> &'static str {
    let has_it = |engine: &&Engine| {
        [true, false].iter().any(|&stored| engine.shading.resolved(stored).with_green(shading.green) == shading)
    };
    ENGINES.iter().find(has_it).map_or("the target engine", |engine| engine.label)
}

/// A flag for each of the two shading settings on which engines disagree, so that a map can be correct in one engine
/// and wrong in another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conventions {
    pub green: bool,
    pub tangent_space: bool,
}

impl Conventions {
    pub const BOTH: Self = Self { green: true, tangent_space: true };

    /// Returns whether every flag that is set in `other` is also set in `self`.
    pub fn include(self, other: Self) -> bool {
        self.green >= other.green && self.tangent_space >= other.tangent_space
    }
}

/// A target engine: its shading settings, the preset that they started from, and the compression and mips that its
/// import applies to the maps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EngineProfile {
    pub engine: Option<&'static Engine>,
    pub shading: ShadingSettings,
    pub map_compression: MapCompression,
    /// Which of the shading settings the user or a project has asked for. The others are only defaults.
    pub stated: Conventions,
}

impl EngineProfile {
    pub fn of(engine: &'static Engine) -> Self {
        Self { engine: Some(engine), stated: Conventions::BOTH, ..engine.shading.into() }
    }

    /// Returns the profile with a tangent space that the user has asked for.
    pub fn with_stated_tangent_space(self, tangent_space: TangentSpace) -> Self {
        Self {
            shading: self.shading.with_tangent_space(tangent_space),
            stated: Conventions { tangent_space: true, ..self.stated },
            ..self
        }
    }

    pub fn with_stated_green(self, green: Green) -> Self {
        Self { shading: self.shading.with_green(green), stated: Conventions { green: true, ..self.stated }, ..self }
    }

    /// Returns the profile with the given compression and mips.
    pub fn with_compression(self, map_compression: MapCompression) -> Self {
        Self { map_compression, ..self }
    }

    /// A short name for a pane or a report.
    pub fn title(&self, has_tangents: bool) -> String {
        let shading = self.shading.resolved(has_tangents);
        match self.engine {
            Some(engine) if engine.shading == self.shading => engine.title(),
            Some(engine) => format!("{}, changed", engine.label),
            None if shading.green == Green::Down => format!("{}, DirectX", shading.describe()),
            None => shading.describe(),
        }
    }
}

/// Returns a title for each engine profile. Titles that would be the same also say how their profiles differ.
pub fn titles(profiles: &[EngineProfile], has_tangents: bool) -> Vec<String> {
    let title = |profile: &EngineProfile| {
        let plain = profile.title(has_tangents);
        let twins = || profiles.iter().filter(|other| other.title(has_tangents) == plain);
        if twins().any(|other| other.shading.diagonal != profile.shading.diagonal) {
            format!("{plain}, {}", profile.shading.diagonal.label().to_lowercase())
        } else if twins().any(|other| other.shading.resolved(has_tangents) != profile.shading.resolved(has_tangents))
            && profile.shading.resolved(has_tangents) != ShadingSettings::of(profile.shading.tangent_space)
        {
            format!("{plain}, changed")
        } else {
            plain
        }
    };
    let with_map_compression = |profile: &EngineProfile| match profile.map_compression {
        map_compression if !map_compression.is_source() => format!("{}, {}", title(profile), map_compression.title()),
        _ if profiles.iter().any(|other| !other.map_compression.is_source()) => format!("{}, source", title(profile)),
        _ => title(profile),
    };
    profiles.iter().map(with_map_compression).collect()
}

impl From<ShadingSettings> for EngineProfile {
    fn from(shading: ShadingSettings) -> Self {
        Self { shading, ..Self::default() }
    }
}
