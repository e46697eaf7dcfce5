//! A finding: one cause, its places, its size, and what to do about it.

use std::sync::Arc;

use glam::Vec3;

use super::effect::Effect;
use super::marking::{Line, Marking, Sight};
use super::remedy::{Edit, Remedy};
use crate::asset::Asset;
use crate::choice::choice;
use crate::reading::Reading;
use crate::topology::Edge;

choice! {
    /// How much a finding matters.
    Severity {
        Info = "info", "Note", "Worth knowing, but it would hardly be seen";
        Warning = "warning", "Warning", "An artist would see it, here or in another engine";
        Error = "error", "Error", "The asset shades plainly wrongly as it is read";
    }
}

choice! {
    Code {
        GreenFlipped = "green-flipped", "Green channel is inverted", "The map's green runs against the reader's";
        BasisMismatch = "basis-mismatch", "Baked for other tangents", "Baked for another basis or bitangent rule, and it shows";
        WrongGamma = "wrong-gamma", "Gamma was applied", "An sRGB curve was applied to the data, or removed from it";
        ObjectSpaceMap = "object-space-map", "Object-space map", "An object-space map in a tangent-space slot";
        NotANormalMap = "not-a-normal-map", "Not a normal map", "A colour, height or other map";
        NotUnitLength = "not-unit-length", "Normals are not unit length", "Fewer than 95% of texels are valid";
        MissingZ = "missing-z", "Blue holds no Z", "Blue carries no Z, in a file whose format does not say so";
        UnsignedZ = "unsigned-z", "Blue holds Z from 0 to 1", "Blue holds Z from 0 to 1, which most engines misread";
        SwappedChannels = "swapped-channels", "Channels are mixed up", "Two channels are swapped, or red or blue is inverted";
        PackedChannels = "packed-channels", "Channels hold other data", "X and Y lie among other data, or are stored in a way that the reader does not undo";
        MapMisfit = "map-misfit", "Map does not fit the UVs", "The map is turned over or shifted, or was made for another UV set or mesh";
        OverlappingUvs = "overlapping-uvs", "Different parts share texels", "Parts that need different normals share texels";
        WrongWrap = "wrong-wrap", "Wrong wrap mode", "The sampler clamps where the UVs need it to repeat, or the reverse";
        LowResolution = "low-resolution", "Too few texels", "Too few texels for the islands to meet";
        DoesNotTile = "does-not-tile", "Map does not tile", "Opposite borders differ, and the mesh repeats the map or lays them side by side";
        WrongStrength = "wrong-strength", "Strength is not 1", "A baked map is scaled, in the material or in its texels";
        Banding = "banding", "8-bit banding", "8-bit steps that would show in a reflection";
        StoredMips = "stored-mips", "Stored mips drift", "The file's own mips lean or differ from its top level";
        TextureSeam = "texture-seam", "Seam in another texture", "The seam is in base colour, roughness, metalness or occlusion";
        FlippedFaces = "flipped-faces", "Flipped faces", "Faces are wound against their neighbours or their normals, or normals point inward";
        SplitNormals = "split-normals", "Normals are split", "Vertex normals break along UV cuts, or between objects, where the surface is smooth";
        MixedLayers = "mixed-layers", "Layers disagree on green", "The fine detail and the larger shapes follow different conventions";
        NegativeZ = "negative-z", "Normals point into the surface", "Texels whose Z is below zero";
        BlankTexels = "blank-texels", "Black or white texels", "The mesh uses texels that were never baked";
        CompressionDamage = "compression-damage", "Lossy compression", "JPEG or block compression has marked the map";
        NeutralBias = "neutral-bias", "Flat is not flat", "The map's flat areas lean to one side";
        NoPadding = "no-padding", "Background bleeds in", "Background bleeds in at island borders";
        HardEdgeWithoutUvSplit = "hard-edge-without-uv-split", "Hard edge without a UV cut", "Two sides of a hard edge share texels, and it shows";
        NormalsChanged = "normals-changed", "Normals changed since the bake", "The mesh's normals are not those that the map was baked with";
        TangentsDiffer = "tangents-differ", "Stored tangents are not MikkTSpace", "Stored and recomputed tangents shade visibly differently";
        BadTangents = "bad-tangents", "Broken tangents", "Stored tangents that are zero, not finite, along the normal, or of mixed sign";
        DegenerateUv = "degenerate-uv", "Collapsed UVs", "Faces with surface area but no UV area";
        VisibleSeam = "visible-seam", "Seam with no known cause", "A seam that no other cause explains";
        QuadDiagonal = "quad-diagonal", "Triangulation matters", "Quads that shade differently with each diagonal";
        UvShear = "uv-shear", "Sheared UVs", "Faces on which u and v are far from square";
        NonManifold = "non-manifold", "Non-manifold edges", "Edges that more than two faces share";
        InvalidGeometry = "invalid-geometry", "Invalid numbers in the mesh", "Positions, UVs or normals that are zero or not finite";
        NoUvs = "no-uvs", "No UVs", "Faces that have no texture coordinates";
        NoMap = "no-map", "No normal map", "The asset names no normal map";
        MissingTexture = "missing-texture", "Missing texture", "A texture that cannot be found or read";
        PassedOver = "passed-over", "Part of the file is not shown", "Points, lines or other content that was passed over";
    }
}

/// Somewhere on the model, in stage space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub face: usize,
    pub position: Vec3,
    /// The side from which it is seen.
    pub normal: Vec3,
    pub radius: f32,
}

impl Place {
    pub fn of_face(asset: &Asset, face: usize) -> Self {
        Self::around(asset, asset.mesh().corners(face).collect())
    }

    /// The edge's middle.
    pub fn of_edge(asset: &Asset, edge: &Edge) -> Self {
        Self::around(asset, edge.sides.as_flattened().iter().map(|&corner| corner as usize).collect())
    }

    /// A point of an edge, at `t` from 0 to 1.
    pub fn along_edge(asset: &Asset, edge: &Edge, t: f32) -> Self {
        let stage = asset.geometry.stage();
        let [start, end] = edge.sides[0].map(|corner| stage.positions[asset.mesh().vertex(corner as usize)]);
        Self { position: start.lerp(end, t), ..Self::of_edge(asset, edge) }
    }

    fn around(asset: &Asset, corners: Vec<usize>) -> Self {
        let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
        let points = || corners.iter().map(|&corner| stage.positions[mesh.vertex(corner)]);
        let normal = |&corner: &usize| {
            crate::math::direction(
                mesh.objects[mesh.object_of_vertex(mesh.vertex(corner))].world_from_normal() * mesh.normal(corner),
            )
        };
        let position = points().sum::<Vec3>() / corners.len() as f32;
        Self {
            face: mesh.face_of(corners[0]),
            position,
            normal: corners.iter().map(normal).sum::<Vec3>().normalize_or(Vec3::Z),
            radius: points().map(|point| point.distance(position)).fold(0.0, f32::max),
        }
    }
}

/// How many places a finding keeps.
const PLACES: usize = 8;
/// An edge is marked if it has at least this share of the worst one's size.
const LEAST_MARKED: f32 = 0.05;

#[derive(Clone, Debug)]
pub struct Finding {
    pub code: Code,
    /// Its title if it shows.
    pub(super) headline: &'static str,
    pub effect: Effect,
    /// What undoes it without a new bake.
    pub remedy: Option<Remedy>,
    /// An index into the asset's maps.
    pub map: Option<usize>,
    pub message: String,
    pub fix: String,
    /// The worst first.
    pub places: Vec<Place>,
    /// All of where it is, to draw on the model.
    pub marking: Arc<Marking>,
    pub sight: Sight,
    /// A reading that shows the asset without this fault.
    pub preview: Option<Reading>,
}

impl Finding {
    pub fn new(code: Code, effect: Effect, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            code,
            headline: crate::choice::Choice::label(code),
            effect,
            remedy: None,
            map: None,
            message: message.into(),
            fix: fix.into(),
            places: Vec::new(),
            marking: Arc::default(),
            sight: Sight::default(),
            preview: None,
        }
    }

    pub fn severity(&self) -> Severity {
        self.effect.severity()
    }

    /// Whether it is above `info`.
    pub fn shows(&self) -> bool {
        self.severity() > Severity::Info
    }

    /// Whether `fix` would try to mend it.
    pub fn is_mendable(&self) -> bool {
        self.shows() && self.remedy.as_ref().is_some_and(Remedy::mends)
    }

    /// A note's title is milder than a problem's, so that a list of them does not alarm.
    pub fn title(&self) -> &'static str {
        match self.code {
            _ if self.shows() => self.headline,
            Code::BasisMismatch => "Baked for slightly different tangents",
            Code::BadTangents => "Some broken tangents",
            Code::DegenerateUv => "Some collapsed UVs",
            Code::DoesNotTile => "Opposite borders differ",
            Code::FlippedFaces => "A few flipped faces",
            Code::LowResolution => "Few texels",
            Code::OverlappingUvs => "A little UV overlap",
            Code::SplitNormals => "Slightly split normals",
            Code::TextureSeam => "Faint seam in another texture",
            Code::HardEdgeWithoutUvSplit => "A few hard edges without a UV cut",
            Code::NegativeZ => "A few normals point inward",
            Code::NoPadding => "Thin padding",
            Code::NotUnitLength => "Short or long vectors",
            Code::TangentsDiffer => "Stored tangents differ a little",
            Code::VisibleSeam => "Seams that would hardly show",
            _ => self.headline,
        }
    }

    /// Where the code's own label is too broad.
    pub fn titled(self, headline: &'static str) -> Self {
        Self { headline, ..self }
    }

    /// Keeps the places with the largest sizes.
    pub fn at<T>(self, sized: impl IntoIterator<Item = (T, f32)>, place: impl Fn(T) -> Place) -> Self {
        let mut sized: Vec<(T, f32)> = sized.into_iter().collect();
        sized.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { places: sized.into_iter().take(PLACES).map(|(item, _)| place(item)).collect(), ..self }
    }

    /// For a cause that is all over a map: some faces to fly to, and none to mark.
    pub fn near_faces(self, asset: &Asset, faces: impl IntoIterator<Item = (usize, f32)>) -> Self {
        self.at(faces, |face| Place::of_face(asset, face))
    }

    pub fn at_faces(self, asset: &Asset, faces: impl IntoIterator<Item = (usize, f32)>) -> Self {
        let faces: Vec<(usize, f32)> = faces.into_iter().collect();
        let marking = Marking { faces: faces.iter().map(|(face, _)| *face).collect(), lines: Vec::new() };
        Self { marking: marking.into(), ..self.near_faces(asset, faces) }
    }

    pub fn at_edges(self, asset: &Asset, edges: impl IntoIterator<Item = (Edge, f32)>) -> Self {
        let edges: Vec<(Edge, f32)> = edges.into_iter().collect();
        let least = LEAST_MARKED * edges.iter().map(|(_, size)| *size).fold(0.0, f32::max);
        let sides = edges.iter().filter(|(_, size)| *size > least).flat_map(|(edge, _)| edge.sides);
        let marking = Marking { faces: Vec::new(), lines: sides.map(|side| Line::of_side(asset, side)).collect() };
        Self { marking: marking.into(), ..self.at(edges, |edge| Place::of_edge(asset, &edge)) }
    }

    pub fn along_lines(self, asset: &Asset, lines: Vec<Line>) -> Self {
        let placed = self.at(lines.iter().map(|line| (line, line.length())), |line| line.place(asset));
        Self { marking: Marking { faces: Vec::new(), lines }.into(), ..placed }
    }

    pub fn seen_in(self, sight: Sight) -> Self {
        Self { sight, ..self }
    }

    /// The change to the asset that undoes it, if it shows.
    pub fn edit(&self) -> Option<&Edit> {
        if let Some(Remedy::Edit(edit)) = &self.remedy { self.shows().then_some(edit) } else { None }
    }

    pub fn undone_by(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    pub fn previewing(self, reading: Reading) -> Self {
        Self { preview: Some(reading), ..self }
    }
}

/// The findings of each cause together, in the order of their first. People are shown one entry for each group.
pub fn by_cause<T, K: PartialEq>(findings: &[T], cause: impl Fn(&T) -> K) -> Vec<Vec<&T>> {
    let mut groups: Vec<Vec<&T>> = Vec::new();
    for finding in findings {
        match groups.iter_mut().find(|group| cause(group[0]) == cause(finding)) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}
