//! The causes and their severities by name. Scripts rely on these.

use crate::support::choice::{Choice, choice};

choice! {
    /// How much a finding matters.
    Severity {
        Info = "info", "Note", "Worth knowing, but it would hardly be seen";
        Warning = "warning", "Warning", "An artist would see it, here or in another engine";
        Error = "error", "Error", "The asset shades plainly wrongly in the target engine";
    }
}

choice! {
    /// How sure a finding is of its cause.
    Certainty {
        Possible = "possible", "Possible", "The measurements fit this cause, but they also fit a sound asset";
        Likely = "likely", "Likely", "This cause fits best, but no single measurement proves it";
        Certain = "certain", "Certain", "A measurement proves it, and none speaks against it";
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

    /// A finding's title, with its doubt.
    pub(crate) fn heading(self, title: &str) -> String {
        if self == Self::Certain { title.into() } else { format!("{}: {}", self.label(), lower_first(title)) }
    }
}

/// Leaves an abbreviation such as "USD" as it is.
fn lower_first(title: &str) -> String {
    match title.split_at_checked(1) {
        Some((first, rest)) if rest.starts_with(char::is_lowercase) => first.to_lowercase() + rest,
        _ => title.into(),
    }
}

choice! {
    Code {
        GreenFlipped = "green-flipped", "Green channel is inverted", "The map's green runs against the target engine's";
        BasisMismatch = "basis-mismatch", "Baked for another tangent space", "Baked for another tangent space or bitangent rule, and it shows";
        WrongGamma = "wrong-gamma", "Gamma was applied", "An sRGB curve was applied to the data, or removed from it";
        ObjectSpaceMap = "object-space-map", "Object-space map", "An object-space map in a tangent-space slot";
        NotANormalMap = "not-a-normal-map", "Not a normal map", "A colour, height or other map";
        NotUnitLength = "not-unit-length", "Normals are not unit length", "Fewer than 95% of texels are valid";
        MissingZ = "missing-z", "Blue holds no Z", "Blue carries no Z, in a file whose format does not say so";
        UnsignedZ = "unsigned-z", "Blue holds Z from 0 to 1", "Blue holds Z from 0 to 1, which most engines misread";
        SwappedChannels = "swapped-channels", "Channels are mixed up", "Two channels are swapped, or red or blue is inverted";
        PackedChannels = "packed-channels", "Channels hold other data", "X and Y lie among other data, or are stored in a way that the target engine does not undo";
        MapMisfit = "map-misfit", "Map does not fit the UVs", "The map is turned over or shifted, or was made for another UV set or mesh";
        OverlappingUvs = "overlapping-uvs", "Overlapping UVs", "Parts that need different normals have overlapping UVs";
        WrongWrap = "wrong-wrap", "Wrong wrap mode", "The sampler clamps where the UVs need it to repeat, or the reverse";
        LowResolution = "low-resolution", "Too few texels", "Too few texels for the islands to meet";
        DoesNotTile = "does-not-tile", "Map does not tile", "Opposite borders differ, and the mesh repeats the map or lays them side by side";
        WrongStrength = "wrong-strength", "Strength is not 1", "A baked map is scaled, in the material or in its texels";
        Banding = "banding", "8-bit banding", "8-bit steps that would show in a reflection";
        StoredMips = "stored-mips", "Stored mips drift", "The file's own mips tilt or differ from its top level";
        TextureSeam = "texture-seam", "Seam in another texture", "The seam is in base colour, roughness, metalness or occlusion";
        FlippedFaces = "flipped-faces", "Flipped faces", "Faces are wound against their neighbours or their normals, or normals point inward";
        SplitNormals = "split-normals", "Normals are split", "Vertex normals break along UV seams, or between objects, where the surface is smooth";
        MirroredNode = "mirrored-node", "Mirrored node", "The chosen engine turns green over on a node with negative scale";
        UnevenScale = "uneven-scale", "Uneven scale", "The chosen engine bends normals on an unevenly scaled node";
        ShippingDamage = "shipping-damage", "Damaged by compression or mips", "The chosen compression, size or mip level opens seams or marks the surface";
        UsdNormalInputs = "usd-normal-inputs", "USD reads the map as a colour", "A USD normal texture lacks its scale, its bias or its raw colour space";
        UsdDrawnDifferently = "usd-drawn-differently", "USD renderers draw it differently", "The stage is shown correctly, but renderers that follow USD do not draw it so";
        MixedLayers = "mixed-layers", "Detail and bake use opposite green", "The fine detail and the larger shapes follow different conventions";
        NegativeZ = "negative-z", "Normals point into the surface", "Texels whose Z is below zero";
        BlankTexels = "blank-texels", "Black or white texels", "The mesh uses texels that were never baked";
        CompressionDamage = "compression-damage", "Lossy compression", "JPEG or block compression has marked the map";
        NeutralBias = "neutral-bias", "Flat areas are tilted", "The map's flat areas tilt to one side";
        NoPadding = "no-padding", "Background bleeds in", "Background bleeds in at island borders";
        HardEdgeWithoutUvSplit = "hard-edge-without-uv-split", "Hard edge without a UV seam", "Two sides of a hard edge use the same texels, and it shows";
        NormalsChanged = "normals-changed", "Normals changed since the bake", "The mesh's normals are not those that the map was baked with";
        TangentsDiffer = "tangents-differ", "Stored tangents are not MikkTSpace", "Stored and recomputed tangents shade visibly differently";
        BadTangents = "bad-tangents", "Broken tangents", "Stored tangents that are zero, not finite, along the normal, or of mixed sign";
        DegenerateUv = "degenerate-uv", "Collapsed UVs", "Faces with surface area but no UV area";
        VisibleSeam = "visible-seam", "Seam with no known cause", "A seam that no other cause explains";
        RayMiss = "ray-miss", "Rays missed the high-poly", "The baker's rays started inside the high-poly, or never reached it";
        CrossProjection = "cross-projection", "Another part was baked onto this one", "A neighbouring part was baked onto this one";
        SkewedDetail = "skewed-detail", "Detail is skewed", "Tilted rays distorted the detail";
        FacetedBake = "faceted-bake", "The bake is faceted", "The high-poly was flat-shaded";
        HighPolyMisplaced = "high-poly-misplaced", "High-poly is misplaced", "The high-poly does not lie on the mesh";
        HighPolyUnreadable = "high-poly-unreadable", "High-poly cannot be read", "The high-poly is missing, empty, damaged or too large";
        ImportSetting = "import-setting", "Wrong import setting", "The engine's project reads a sound file wrongly";
        QuadDiagonal = "quad-diagonal", "Triangulation matters", "Quads that shade differently with each diagonal";
        UvShear = "uv-shear", "Sheared UVs", "Faces on which u and v are far from square";
        NonManifold = "non-manifold", "Non-manifold edges", "Edges that more than two faces share";
        InvalidGeometry = "invalid-geometry", "Invalid numbers in the mesh", "Positions, UVs or normals that are zero or not finite";
        NoUvs = "no-uvs", "No UVs", "Faces that have no texture coordinates";
        NoMap = "no-map", "No normal map", "The asset names no normal map";
        MissingTexture = "missing-texture", "Missing texture", "A texture that cannot be found or read";
        NotChecked = "not-checked", "A material was not checked", "A material of the project that could not be read or followed";
        PassedOver = "passed-over", "Part of the file is not shown", "Hidden objects, points, lines or other content that was skipped";
    }
}

impl Code {
    /// Whether nearly every asset has a trace of it, which is then not worth a note.
    pub fn is_a_matter_of_degree(self) -> bool {
        self.mild_title().is_some()
    }

    /// A note's title is milder than a problem's, so that a list of them does not alarm.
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
            Self::TextureSeam => "Faint seam in another texture",
            Self::HardEdgeWithoutUvSplit => "A few hard edges without a UV seam",
            Self::MirroredNode => "Mirrored node that would hardly show",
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
