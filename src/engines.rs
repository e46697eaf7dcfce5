//! Engine presets: one row of data each. `docs/engines.md` says what every row rests on.

use crate::choice::Choice;
use crate::mesh::Diagonal;
use crate::reading::{Basis, Bitangent, FrameBits, Green, PixelFrame, Reading, ZRule};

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

const RECOMPUTED: Reading = Reading { takes_rgb: true, ..Reading::of(Basis::Mikktspace) };
const STORED: Reading = Reading { prefers_file: true, ..RECOMPUTED };
const PER_VERTEX: Reading = Reading { bitangent: Bitangent::Vertex, ..STORED };
const WEB: Reading = Reading { basis: Basis::Derivative, shared_scale: true, ..PER_VERTEX };
const UNITY: Reading = Reading { z: ZRule::Rebuilt, takes_rgb: false, ..RECOMPUTED };

const fn exact(name: &'static str, label: &'static str, reading: Reading) -> Engine {
    Engine { name, label, approximate: false, reading }
}

const fn approximate(name: &'static str, label: &'static str, reading: Reading) -> Engine {
    Engine { name, label, approximate: true, reading }
}

pub static ENGINES: [Engine; 10] = [
    exact("blender", "Blender", Reading { diagonal: Diagonal::First, ..RECOMPUTED }),
    exact("gltf", "glTF Sample Viewer", Reading { pixel_frame: PixelFrame::Normalized, ..PER_VERTEX }),
    exact("threejs", "three.js", Reading { pixel_frame: PixelFrame::Normalized, ..WEB }),
    exact("babylon", "Babylon.js", WEB),
    approximate("godot", "Godot", Reading { old_indices: true, z: ZRule::Rebuilt, ..PER_VERTEX }),
    exact("bevy", "Bevy", Reading { old_indices: true, ..STORED }),
    exact("filament", "Filament", Reading { basis: Basis::Averaged, old_indices: true, ..STORED }),
    exact("unity", "Unity URP/HDRP", UNITY),
    exact("unity-builtin", "Unity Built-in", Reading { bitangent: Bitangent::Vertex, ..UNITY }),
    approximate(
        "unreal",
        "Unreal",
        Reading { frame_bits: FrameBits::Eight, green: Green::Down, takes_rgb: true, ..UNITY },
    ),
];

/// A reading, and the engine that it started from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reader {
    pub engine: Option<&'static Engine>,
    pub reading: Reading,
}

impl Reader {
    pub fn of(engine: &'static Engine) -> Self {
        Self { engine: Some(engine), reading: engine.reading }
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
    readers.iter().map(title).collect()
}

impl From<Reading> for Reader {
    fn from(reading: Reading) -> Self {
        Self { engine: None, reading }
    }
}
