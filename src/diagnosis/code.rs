//! The names of the causes, severities and certainties of findings. Scripts rely on these names.

use crate::support::choice::{Choice, choice};

choice! {
    /// How much a finding matters.
    Severity {
        Info = "info", "Note", "This is worth knowing, but it would hardly be visible";
        Warning = "warning", "Warning", "An artist would see this, in the target engine or in another one";
        Error = "error", "Error", "The asset's shading is clearly wrong in the target engine";
    }
}

choice! {
    /// How sure a finding is of its cause.
    Certainty {
        Possible = "possible", "Possible", "The measurements fit this cause, but they also fit an asset without the fault";
        Likely = "likely", "Likely", "This cause fits best, but no single measurement proves it";
        Certain = "certain", "Certain", "A measurement proves this cause, and no other contradicts it";
    }
}

impl Certainty {
    pub(crate) fn certain_if(is_proved: bool) -> Self {
        if is_proved { Self::Certain } else { Self::Likely }
    }

    pub(crate) fn highest_severity(self) -> Severity {
        match self {
            Self::Possible => Severity::Info,
            Self::Likely => Severity::Warning,
            Self::Certain => Severity::Error,
        }
    }

    /// Returns a finding's title, prefixed with "Possible" or "Likely" unless the finding is certain.
    pub(crate) fn heading(self, title: &str) -> String {
        if self == Self::Certain { title.into() } else { format!("{}: {}", self.label(), lower_first(title)) }
    }
}

/// Lowers the first letter of a title, unless it starts with an abbreviation such as "USD".
fn lower_first(title: &str) -> String {
    match title.split_at_checked(1) {
        Some((first, rest)) if rest.starts_with(char::is_lowercase) => first.to_lowercase() + rest,
        _ => title.into(),
    }
}

choice! {
    Code {
        GreenFlipped = "green-flipped", "Green channel is inverted", "The map's green channel points the opposite way from what the target engine expects";
        BasisMismatch = "basis-mismatch", "Baked for another tangent space", "The map was baked for another tangent space or bitangent rule, and the difference is visible";
        WrongGamma = "wrong-gamma", "Gamma was applied", "An sRGB curve was applied to the data, or removed from it";
        ObjectSpaceMap = "object-space-map", "Object-space map", "An object-space map is used where a tangent-space map is expected";
        NotANormalMap = "not-a-normal-map", "Not a normal map", "The image is a colour map, a height map or another kind of texture";
        NotUnitLength = "not-unit-length", "Normals are not unit length", "Fewer than 95% of the texels hold a normal of unit length";
        MissingZ = "missing-z", "Blue holds no Z", "The blue channel holds no Z, and the file's format does not say so";
        UnsignedZ = "unsigned-z", "Blue holds Z from 0 to 1", "Blue holds Z from 0 to 1, which most engines misread";
        SwappedChannels = "swapped-channels", "Channels are mixed up", "Two channels are swapped, or red or blue is inverted";
        PackedChannels = "packed-channels", "Channels hold other data", "X and Y share the image with other data, or are stored in a way that the target engine does not decode";
        MapMisfit = "map-misfit", "Map does not fit the UVs", "The map is flipped or shifted, or was made for another UV set or mesh";
        OverlappingUvs = "overlapping-uvs", "Overlapping UVs", "Parts that need different normals have overlapping UVs";
        UvPrecision = "uv-precision", "UVs were rounded", "The UVs were rounded so coarsely that the map lies texels away from its place";
        WrongWrap = "wrong-wrap", "Wrong wrap mode", "The sampler clamps where the UVs need it to repeat, or the reverse";
        LowResolution = "low-resolution", "Too few texels", "The map has too few texels for the UV islands to match at their seams";
        DoesNotTile = "does-not-tile", "Map does not tile", "The map's opposite borders differ, and the mesh repeats the map or puts those borders side by side";
        WrongStrength = "wrong-strength", "Strength is not 1", "A baked map is scaled, in the material or in its texels";
        Banding = "banding", "8-bit banding", "The steps between 8-bit values would be visible in a reflection";
        StoredMips = "stored-mips", "Stored mips drift", "The mips stored in the file are tilted, or differ from its top level";
        TextureSeam = "texture-seam", "Seam in another texture", "The seam is in base colour, roughness, metalness or occlusion";
        FlippedFaces = "flipped-faces", "Flipped faces", "Faces are wound against their neighbours or their normals, or normals point inward";
        SplitNormals = "split-normals", "Normals are split", "Vertex normals break along UV seams, or between objects, where the surface is smooth";
        Crack = "crack", "Crack between open borders", "Two open borders nearly meet along their length, and the gap would be seen";
        SkinWeights = "skin-weights", "Skin weights differ at a join", "Vertices that coincide at rest have different weights, so the join opens in a pose";
        MorphNormals = "morph-normals", "A morph target breaks the normals", "A morph target's normals open a seam, or turn faces that it does not move";
        MirroredNode = "mirrored-node", "Mirrored node", "The target engine inverts green on a node with negative scale";
        UnevenScale = "uneven-scale", "Uneven scale", "The target engine distorts normals on an unevenly scaled node";
        ShippingDamage = "shipping-damage", "Damaged by compression or mips", "The chosen compression, size or mip level opens seams or marks the surface";
        UsdNormalInputs = "usd-normal-inputs", "USD reads the map as a colour", "A USD normal texture lacks its scale, its bias or its raw colour space";
        UsdDrawnDifferently = "usd-drawn-differently", "USD renderers draw it differently", "The stage is shown correctly here, but renderers that follow USD draw it differently";
        MixedLayers = "mixed-layers", "Detail and bake use opposite green", "The fine detail and the larger shapes follow different conventions";
        NegativeZ = "negative-z", "Normals point into the surface", "Some texels have a Z below zero";
        BlankTexels = "blank-texels", "Black or white texels", "The mesh uses texels that were never baked";
        CompressionDamage = "compression-damage", "Lossy compression", "JPEG or block compression has marked the map";
        NeutralBias = "neutral-bias", "Flat areas are tilted", "The map's flat areas tilt to one side";
        NoPadding = "no-padding", "Background bleeds in", "The map's background bleeds in at the borders of the UV islands";
        HardEdgeWithoutUvSplit = "hard-edge-without-uv-split", "Hard edge without a UV seam", "The two sides of a hard edge use the same texels, which leaves a visible line";
        NormalsChanged = "normals-changed", "Normals changed since the bake", "The mesh's normals are not those that the map was baked with";
        TangentsDiffer = "tangents-differ", "Stored tangents are not MikkTSpace", "Stored and recomputed tangents shade visibly differently";
        BadTangents = "bad-tangents", "Broken tangents", "Some stored tangents are zero, not finite, parallel to the normal, or of mixed sign within a face";
        DegenerateUv = "degenerate-uv", "Collapsed UVs", "Some faces have surface area but no UV area";
        VisibleSeam = "visible-seam", "Seam with no known cause", "A seam is visible, and no other cause explains it";
        RayMiss = "ray-miss", "Rays missed the high-poly", "The baker's rays started inside the high-poly, or never reached it";
        CrossProjection = "cross-projection", "Another part was baked onto this one", "A neighbouring part was baked onto this one";
        SkewedDetail = "skewed-detail", "Detail is skewed", "Tilted rays distorted the detail";
        FacetedBake = "faceted-bake", "The bake is faceted", "The high-poly was flat-shaded";
        HighPolyMisplaced = "high-poly-misplaced", "High-poly is misplaced", "The high-poly does not lie on the mesh";
        HighPolyUnreadable = "high-poly-unreadable", "High-poly cannot be read", "The high-poly is missing, empty, damaged or too large";
        ImportSetting = "import-setting", "Wrong import setting", "An import setting in the engine's project makes it read a correct file wrongly";
        QuadDiagonal = "quad-diagonal", "Triangulation matters", "Some quads shade differently depending on the diagonal along which they are triangulated";
        UvShear = "uv-shear", "Sheared UVs", "On some faces, the U and V directions are far from perpendicular";
        NonManifold = "non-manifold", "Non-manifold edges", "Some edges are shared by more than two faces";
        InvalidGeometry = "invalid-geometry", "Invalid numbers in the mesh", "Some positions or UVs are not finite, or some normals are zero or not finite";
        NoUvs = "no-uvs", "No UVs", "Some faces have no texture coordinates";
        NoMap = "no-map", "No normal map", "The asset names no normal map";
        MissingTexture = "missing-texture", "Missing texture", "A texture cannot be found or read";
        NotChecked = "not-checked", "A material was not checked", "A material of the project could not be read, or its textures could not be traced";
        PassedOver = "passed-over", "Part of the file is not shown", "Hidden objects, points, lines or other content were skipped";
    }
}

impl Code {
    /// Whether nearly every asset has a trace of this cause, so that a mere trace is not worth a note.
    pub fn is_a_matter_of_degree(self) -> bool {
        self.mild_title().is_some()
    }

    /// Returns the title to use when the finding is only a note, if it has one. It is milder than the title of a
    /// warning or an error, so that a list of notes does not alarm the user.
    pub fn mild_title(self) -> Option<&'static str> {
        Some(match self {
            Self::BasisMismatch => "Baked for slightly different tangents",
            Self::BadTangents => "Some broken tangents",
            Self::DegenerateUv => "Some collapsed UVs",
            Self::DoesNotTile => "Opposite borders differ",
            Self::FlippedFaces => "A few flipped faces",
            Self::LowResolution => "Few texels",
            Self::OverlappingUvs => "A little UV overlap",
            Self::SplitNormals => "Slightly split normals",
            Self::MorphNormals => "A morph target changes the normals a little",
            Self::TextureSeam => "Faint seam in another texture",
            Self::HardEdgeWithoutUvSplit => "A few hard edges without a UV seam",
            Self::MirroredNode => "Mirrored node with little visible effect",
            Self::UnevenScale => "Engines differ on an uneven scale",
            Self::NegativeZ => "A few normals point inward",
            Self::RayMiss => "A few rays missed",
            Self::CrossProjection => "Traces of another part",
            Self::SkewedDetail => "Slightly skewed detail",
            Self::FacetedBake => "Faint facets",
            Self::NoPadding => "Thin padding",
            Self::NotUnitLength => "Short or long vectors",
            Self::TangentsDiffer => "Stored tangents differ a little",
            Self::VisibleSeam => "The normal map jumps across some seams",
            _ => return None,
        })
    }
}
