//! The Examples menu: each built-in asset, how it is first shown, and what to look at.

use crate::model::mesh::Diagonal;
use crate::open::examples::{self as files, BuiltIn, Example};
use crate::render::{Overlay, View};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};

/// A built-in example, with the panes, view and overlays that it opens in.
#[derive(Debug, PartialEq)]
pub struct Lesson {
    pub title: &'static str,
    pub advice: &'static str,
    pub files: Example,
    pub shadings: &'static [ShadingSettings],
    pub view: View,
    pub overlays: &'static [Overlay],
}

const MIKKTSPACE: ShadingSettings = ShadingSettings::of(TangentSpace::Mikktspace);

/// The three ways to build a tangent space that are compared by default. The first uses the asset's stored tangents if
/// it has any, and MikkTSpace otherwise.
pub const METHODS: [ShadingSettings; 3] = [
    ShadingSettings { prefers_file: true, ..MIKKTSPACE },
    ShadingSettings::of(TangentSpace::Derivative),
    ShadingSettings::of(TangentSpace::Averaged),
];

pub static LESSONS: [Lesson; 9] = [
    Lesson {
        title: "Demo",
        advice: "This crate was baked for MikkTSpace. Derivative dents its lid and sides, and Averaged smears the dial on its mirror line. Drop a mesh with its textures, a folder or a zip here to check your own.",
        files: files::DEMO,
        shadings: &METHODS,
        view: View::Material,
        overlays: &[],
    },
    Lesson {
        title: "Mirror line",
        advice: "Look down the middle. MikkTSpace splits the frames on the mirror line; Averaged lets them cancel, which bends the boss. Its seam reads 0° by being wrong on both sides.",
        files: files::MIRROR_LINE,
        shadings: &[MIKKTSPACE, ShadingSettings::of(TangentSpace::Averaged)],
        view: View::Chrome,
        overlays: &[Overlay::Splits],
    },
    Lesson {
        title: "Hard edge without a UV seam",
        advice: "Zoom in on the front edges. Their sides use the same texels, so filtering draws a thin line along each bevel. The edges at the UV seams are clean.",
        files: files::HARD_EDGE,
        shadings: &[MIKKTSPACE],
        view: View::Lit,
        overlays: &[],
    },
    Lesson {
        title: "L-shape",
        advice: "Compare the axes on the front corners with those behind. The front has more triangles, which pulls the Averaged frames round; Crytek's do not notice.",
        files: files::L_SHAPE,
        shadings: &[ShadingSettings::of(TangentSpace::Averaged), ShadingSettings::of(TangentSpace::Crytek)],
        view: View::Lit,
        overlays: &[Overlay::Axes, Overlay::Wireframe],
    },
    Lesson {
        title: "Quad diagonal",
        advice: "The same quads, triangulated both ways. The map was baked for the first diagonal; with the other, the stripes kink in the middle of each quad.",
        files: files::QUAD_DIAGONAL,
        shadings: &[
            ShadingSettings { diagonal: Diagonal::First, ..MIKKTSPACE },
            ShadingSettings { diagonal: Diagonal::Other, ..MIKKTSPACE },
        ],
        view: View::Zebra,
        overlays: &[Overlay::Wireframe],
    },
    Lesson {
        title: "DirectX map",
        advice: "A DirectX map read as OpenGL, and then as it should be. On the left the panels stand out instead of sinking in, and the sides look bent.",
        files: files::DIRECTX,
        shadings: &[MIKKTSPACE, ShadingSettings { green: Green::Down, ..MIKKTSPACE }],
        view: View::Lit,
        overlays: &[],
    },
    Lesson {
        title: "Flipped faces",
        advice: "The left half was mirrored without turning its faces round. Here it is lit from behind; in an engine it would be a hole. No map can put that right, but Fix does.",
        files: files::FLIPPED,
        shadings: &[MIKKTSPACE],
        view: View::Lit,
        overlays: &[],
    },
    Lesson {
        title: "Head and body",
        advice: "Two objects, each smoothed on its own. The stripes jump at the neck although the map is flat, because the seam is in the vertex normals. Fix joins them.",
        files: files::NECK,
        shadings: &[MIKKTSPACE],
        view: View::Zebra,
        overlays: &[],
    },
    Lesson {
        title: "Map that does not tile",
        advice: "One quad with no UV seam at all, and still a grid of lines: the map's opposite borders differ. Show marks where it repeats.",
        files: files::UNTILED,
        shadings: &[MIKKTSPACE],
        view: View::Lit,
        overlays: &[],
    },
];

/// Built-in maps that can go on any mesh. Each entry has a title, the map, and advice on what to look at.
pub const REFERENCE_MAPS: [(&str, BuiltIn, &str); 2] = [
    ("Flat map", files::FLAT_MAP, "With a flat map, any seam that is left comes from the mesh's normals."),
    (
        "Domes with axis marks",
        files::DOMES_MAP,
        "The domes should bulge out everywhere. The arrows show which way u and v run, and so where the UVs are mirrored.",
    ),
];
