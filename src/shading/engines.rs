//! Engine presets: one row of data each. `docs/engines.md` says what every row rests on.

use crate::model::mesh::Diagonal;
use crate::shading::reading::{
    BackFace, Basis, Bitangent, FrameBits, Green, NodeRules, PixelFrame, Reading, StrengthRule, Transform, ZRule,
};
use crate::shading::shipping::Shipping;
use crate::support::choice::Choice;

#[derive(Debug, PartialEq, Eq)]
pub struct Engine {
    pub name: &'static str,
    pub label: &'static str,
    /// The engine does more than a [`Reading`] can say, or its source could not be checked.
    pub approximate: bool,
    pub reading: Reading,
}

impl Engine {
    pub fn named(name: &str) -> Option<&'static Self> {
        ENGINES.iter().find(|engine| engine.name == name)
    }

    pub fn title(&self) -> String {
        if self.approximate { format!("{} (approximate)", self.label) } else { self.label.to_owned() }
    }
}

const RECOMPUTED: Reading =
    Reading { takes_rgb: true, raw_uvs: true, nodes: NodeRules::AS_APPLIED, ..Reading::of(Basis::Mikktspace) };
const STORED: Reading = Reading { prefers_file: true, ..RECOMPUTED };
const BY_K: NodeRules = NodeRules::by(Transform::InverseTranspose);

const CYCLES: Reading =
    Reading { diagonal: Diagonal::First, nodes: NodeRules::EXACT, strength: StrengthRule::BlendUpToOne, ..RECOMPUTED };
const KHRONOS: Reading = Reading {
    bitangent: Bitangent::Vertex,
    pixel_frame: PixelFrame::Normalized,
    nodes: NodeRules::AS_APPLIED.ignoring_mirrors(),
    ..STORED
};
const THREE: Reading = Reading { basis: Basis::Derivative, shared_scale: true, raw_uvs: false, ..KHRONOS };
const PLAYCANVAS: Reading =
    Reading { nodes: BY_K.ignoring_mirrors(), strength: StrengthRule::Blend, back_face: BackFace::Normal, ..THREE };
const BABYLON: Reading =
    Reading { pixel_frame: PixelFrame::Raw, nodes: NodeRules::by(Transform::NaiveTangents), ..THREE };
const GODOT: Reading = Reading {
    bitangent: Bitangent::Vertex,
    old_indices: true,
    z: ZRule::Rebuilt,
    nodes: NodeRules::by(Transform::EachAxis),
    strength: StrengthRule::Blend,
    back_face: BackFace::Normal,
    ..STORED
};
const FILAMENT: Reading = Reading {
    basis: Basis::Averaged,
    old_indices: true,
    nodes: NodeRules::by(Transform::Unnormalized).ignoring_mirrors(),
    ..STORED
};
const UNITY: Reading = Reading { z: ZRule::Rebuilt, takes_rgb: false, back_face: BackFace::None, ..RECOMPUTED };
const UNITY_BUILT_IN: Reading = Reading { bitangent: Bitangent::Vertex, strength: StrengthRule::Rebuild, ..UNITY };
const UNREAL: Reading = Reading {
    frame_bits: FrameBits::Eight,
    green: Green::Down,
    z: ZRule::Rebuilt,
    nodes: NodeRules::by(Transform::Unscaled),
    ..RECOMPUTED
};

const fn exact(name: &'static str, label: &'static str, reading: Reading) -> Engine {
    Engine { name, label, approximate: false, reading }
}

const fn approximate(name: &'static str, label: &'static str, reading: Reading) -> Engine {
    Engine { name, label, approximate: true, reading }
}

pub static ENGINES: [Engine; 12] = [
    exact("blender", "Blender Cycles", CYCLES),
    exact("eevee", "Blender EEVEE", Reading { nodes: BY_K, ..CYCLES }),
    exact("gltf", "glTF Sample Viewer", KHRONOS),
    exact("threejs", "three.js", THREE),
    exact("babylon", "Babylon.js", BABYLON),
    exact("playcanvas", "PlayCanvas", PLAYCANVAS),
    approximate("godot", "Godot", GODOT),
    exact("bevy", "Bevy", Reading { old_indices: true, strength: StrengthRule::Ignored, ..STORED }),
    exact("filament", "Filament", FILAMENT),
    exact("unity", "Unity URP/HDRP", UNITY),
    exact("unity-builtin", "Unity Built-in", UNITY_BUILT_IN),
    approximate("unreal", "Unreal", UNREAL),
];

/// What a sentence calls the reader: the engine whose preset it is, if there is one.
pub fn name_for(reading: Reading) -> &'static str {
    let has_it = |engine: &&Engine| {
        [true, false].iter().any(|&stored| engine.reading.resolved(stored).with_green(reading.green) == reading)
    };
    ENGINES.iter().find(has_it).map_or("the target engine", |engine| engine.label)
}

/// The two parts of a reading on which engines disagree, so that a map can be right in one and wrong in another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conventions {
    pub green: bool,
    pub tangent_space: bool,
}

impl Conventions {
    pub const BOTH: Self = Self { green: true, tangent_space: true };

    pub fn include(self, other: Self) -> bool {
        self.green >= other.green && self.tangent_space >= other.tangent_space
    }
}

/// A reading, the engine that it started from, and what its import does to the maps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reader {
    pub engine: Option<&'static Engine>,
    pub reading: Reading,
    pub shipping: Shipping,
    /// The parts of the reading that the user or a project has asked for. The others are only defaults.
    pub stated: Conventions,
}

impl Reader {
    pub fn of(engine: &'static Engine) -> Self {
        Self { engine: Some(engine), stated: Conventions::BOTH, ..engine.reading.into() }
    }

    /// With a tangent space that the user has asked for.
    pub fn with_stated_basis(self, basis: Basis) -> Self {
        Self {
            reading: self.reading.with_basis(basis),
            stated: Conventions { tangent_space: true, ..self.stated },
            ..self
        }
    }

    pub fn with_stated_green(self, green: Green) -> Self {
        Self { reading: self.reading.with_green(green), stated: Conventions { green: true, ..self.stated }, ..self }
    }

    pub fn shipped(self, shipping: Shipping) -> Self {
        Self { shipping, ..self }
    }

    /// A short name for a pane or a report.
    pub fn title(&self, has_tangents: bool) -> String {
        let reading = self.reading.resolved(has_tangents);
        match self.engine {
            Some(engine) if engine.reading == self.reading => engine.title(),
            Some(engine) => format!("{}, changed", engine.label),
            None if reading.green == Green::Down => format!("{}, DirectX", reading.describe()),
            None => reading.describe(),
        }
    }
}

/// A title for each reader. Where two would be the same, they say what sets them apart.
pub fn titles(readers: &[Reader], has_tangents: bool) -> Vec<String> {
    let title = |reader: &Reader| {
        let plain = reader.title(has_tangents);
        let twins = || readers.iter().filter(|other| other.title(has_tangents) == plain);
        if twins().any(|other| other.reading.diagonal != reader.reading.diagonal) {
            format!("{plain}, {}", reader.reading.diagonal.label().to_lowercase())
        } else if twins().any(|other| other.reading.resolved(has_tangents) != reader.reading.resolved(has_tangents))
            && reader.reading.resolved(has_tangents) != Reading::of(reader.reading.basis)
        {
            format!("{plain}, changed")
        } else {
            plain
        }
    };
    let with_shipping = |reader: &Reader| match reader.shipping {
        shipping if !shipping.is_source() => format!("{}, {}", title(reader), shipping.title()),
        _ if readers.iter().any(|other| !other.shipping.is_source()) => format!("{}, source", title(reader)),
        _ => title(reader),
    };
    readers.iter().map(with_shipping).collect()
}

impl From<Reading> for Reader {
    fn from(reading: Reading) -> Self {
        Self { reading, ..Self::default() }
    }
}
