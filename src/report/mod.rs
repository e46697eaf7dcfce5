//! The result of a check as plain data, and its forms: JSON, text, HTML and SARIF.

pub(crate) mod baseline;
pub(crate) mod folder;
pub(crate) mod html;
pub(crate) mod inspection;
pub(crate) mod record;
pub(crate) mod sarif;
pub(crate) mod source;
pub(crate) mod text;
pub(crate) mod wording;

use serde::Serialize;

use crate::diagnosis::compression_loss::{ImportedMaps, sentence};
use crate::diagnosis::interpretation::Space;
use crate::diagnosis::prepare::edges::SeamFigures;
use crate::diagnosis::{self, Certainty, Diagnosis, Severity};
use crate::model::normal_map::Curve;
use crate::open::Document;

use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::support::choice::Choice;

/// The version of the JSON. Fields may be added without changing it.
const SCHEMA: u32 = 1;

/// What was found about one asset. Serialised, it is one item of `assets` in `seamscope check --json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The mesh, or the image if it was checked alone.
    pub path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lod: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) material_set: Option<usize>,
    /// Counts every instance; 0 for an image alone.
    pub triangles: usize,
    /// How the maps were read. Figures and findings are relative to it.
    pub reading: ReadAs,
    /// One for each normal map.
    pub maps: Vec<MapReport>,
    /// One for each cause and map: the most severe first, and among those the largest effect.
    pub findings: Vec<Finding>,
    pub(crate) worst_seams: Vec<SeamRow>,
    pub(crate) engines: Vec<EngineRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shipped: Option<Compressed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) at: Option<inspection::EdgeReport>,
    pub(crate) vertices: serde_json::Map<String, serde_json::Value>,
    /// How many findings were taken out, because the baseline accepts them.
    #[serde(skip)]
    pub(crate) accepted: usize,
    #[serde(skip)]
    pub(crate) seams: SeamFigures,
    #[serde(skip)]
    pub(crate) reassurance: Option<&'static str>,
    #[serde(skip)]
    pub(crate) step_beyond_the_figures: Option<(f32, &'static str)>,
}

/// The main parts of a reading, by their names on the command line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReadAs {
    /// The engine preset, if one was chosen.
    pub engine: Option<&'static str>,
    /// The basis that was really used.
    pub basis: &'static str,
    /// `pixel` or `vertex`.
    pub bitangent: &'static str,
    /// `up` or `down`.
    pub green: &'static str,
    #[serde(skip)]
    pub(crate) title: String,
}

/// What was measured of one normal map.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MapReport {
    /// Its file name, or its name inside the mesh file.
    pub name: String,
    /// The materials that use it.
    pub materials: Vec<String>,
    /// `bake`, `tiling` or `flat`; `None` if the evidence cannot tell.
    pub kind: Option<&'static str>,
    /// In texels.
    pub width: usize,
    /// In texels.
    pub height: usize,
    /// The encoding that was detected or chosen.
    pub encoding: &'static str,
    /// The share of the used texels whose length is within 0.95 to 1.05.
    pub valid_fraction: f64,
    /// The seams that have this map on either side.
    pub seams: Seams,
    /// The mean angle between what the reader shades and the high-poly's normal; `None` without a high-poly.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub high_poly_degrees: Option<f64>,
    /// The settings that it was baked for.
    pub baked_with: BakedWith,
    #[serde(skip)]
    pub(crate) depth: &'static str,
    /// What people are shown it as.
    #[serde(skip)]
    pub(crate) label: String,
}

/// The seam angle, over the edges where UVs, normals or handedness break.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Seams {
    /// How many such edges there are.
    pub edges: usize,
    /// Weighted by length, creases included.
    pub mean_degrees: f64,
    /// The worst edge's mean.
    pub worst_degrees: f64,
    /// The mean at mip levels 1, 2 and so on.
    pub mip_mean_degrees: Vec<f64>,
    /// How many of the edges are no crease that the artist meant.
    pub open_edges: usize,
    /// The mean over those, weighted by length: the figure that people are shown.
    pub open_degrees: f64,
    /// The worst of those edges' means.
    pub open_worst_degrees: f64,
    /// Their mean at mip levels 1, 2 and so on.
    pub mip_open_degrees: Vec<f64>,
}

/// The settings that a map was baked for. `None` means that the evidence cannot tell.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BakedWith {
    /// All that cannot be told apart, best first.
    pub bases: Vec<&'static str>,
    /// `pixel` or `vertex`.
    pub bitangent: Option<&'static str>,
    /// `up` or `down`.
    pub green: Option<&'static str>,
    /// `tangent` or `object`.
    pub space: Option<&'static str>,
    /// `linear`, `srgb-applied` or `srgb-removed`.
    pub gamma: Option<&'static str>,
    /// What the verdict rests on, in sentences.
    pub evidence: Vec<String>,
}

/// One cause.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Such as `green-flipped`.
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// How sure it is of the cause.
    pub certainty: Certainty,
    /// The map that it concerns, if it concerns one.
    pub map: Option<String>,
    /// The materials that use that map.
    pub materials: Vec<String>,
    /// How far the shading is off where it is off; 0 if that cannot be seen or measured.
    pub effect_degrees: f64,
    /// How much of the map's surface that is, or of the asset's if it concerns no map.
    pub effect_share: f64,
    /// What is wrong, and by how much.
    pub message: String,
    /// What to do about it.
    pub fix: String,
    /// Where it is worst, in world space.
    pub places: Vec<[f64; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) source: Vec<source::SourcePart>,
    #[serde(rename = "source_is_partial", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_partial: bool,
    #[serde(rename = "accepted", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_accepted: bool,
    #[serde(skip)]
    pub(crate) title: String,

    /// What people are shown its map as, if the asset has several.
    #[serde(skip)]
    pub(crate) label: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SeamRow {
    kind: &'static str,
    #[serde(skip)]
    label: &'static str,
    object: String,
    edges: usize,
    length: f64,
    mean_degrees: f64,
    worst_degrees: f64,
    /// How much of it can be seen, as a share of the first row's.
    prominence: f64,
    place: [f64; 3],
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct EngineRow {
    engine: &'static str,
    approximate: bool,
    mean_degrees: f64,
    worst_degrees: f64,
    open_degrees: f64,
    open_worst_degrees: f64,
    from_best_degrees: f64,
    reasons: Vec<&'static str>,
    #[serde(skip)]
    title: String,
}

/// What the chosen compression, size and mip level do.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Compressed {
    verdict: String,
    /// Each setting alone and then, if there are several, all together.
    steps: Vec<CompressedRow>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CompressedRow {
    compression: &'static str,
    max_size: Option<u32>,
    mip: u32,
    open_degrees: Option<f64>,
    error_degrees: f64,
    severity: Severity,
    #[serde(skip)]
    title: String,
}

/// One item of `assets`.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Entry {
    Checked(Box<Report>),
    Unreadable {
        path: String,
        error: String,
        #[serde(rename = "accepted", skip_serializing_if = "std::ops::Not::not")]
        is_accepted: bool,
    },
    /// A file in a folder that has no faces. It is listed apart.
    PassedOver {
        path: String,
    },
}

fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e4).round() / 1e4
}

fn material_names(asset: &Asset, map: usize) -> Vec<String> {
    asset.users_of(map).filter(|_| !asset.is_preview_mesh).map(|material| material.name.clone()).collect()
}

fn in_world(asset: &Asset, place: &diagnosis::Place) -> [f64; 3] {
    asset.geometry.stage().world_from_stage(place.position).to_array()
}

impl Finding {
    fn new(asset: &Asset, finding: &diagnosis::Finding, most_faces: usize) -> Self {
        let (source, is_partial) =
            if finding.shows() { source::parts(asset, &finding.marking, most_faces) } else { Default::default() };
        Self {
            source,
            is_partial,
            is_accepted: false,
            code: finding.code.name(),
            severity: finding.severity,
            certainty: finding.certainty,
            materials: finding.map.map(|map| material_names(asset, map)).unwrap_or_default(),
            label: finding.label(asset),
            effect_degrees: finding.measured_degrees().map_or(0.0, rounded),
            effect_share: rounded(finding.effect.share),
            map: finding.map.map(|map| asset.maps[map].name.clone()).or(finding.coat.clone()),
            message: finding.message.clone(),
            fix: finding.advice.clone(),
            places: finding
                .places
                .iter()
                .filter(|_| !asset.is_preview_mesh)
                .map(|place| in_world(asset, place))
                .collect(),
            title: finding.heading(),
        }
    }
}

impl SeamRow {
    fn new(asset: &Asset, diagnosis: &Diagnosis, seam: &diagnosis::Seam) -> Self {
        let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
        Self {
            kind: seam.kind.name(),
            label: seam.kind.label(),
            prominence: rounded(diagnosis.prominence_of(seam)),
            object: mesh.objects[mesh.object_of_face(seam.place.face)].name.clone(),
            edges: seam.stats.edges,
            length: f64::from(seam.length) * stage.scale(),
            mean_degrees: rounded(seam.stats.mean),
            worst_degrees: rounded(seam.stats.worst),
            place: in_world(asset, &seam.place),
        }
    }
}

impl EngineRow {
    fn new(row: &diagnosis::EngineRow) -> Self {
        Self {
            engine: row.engine.name,
            approximate: row.engine.approximate,
            mean_degrees: rounded(row.seams.all.mean),
            worst_degrees: rounded(row.seams.all.worst),
            open_degrees: rounded(row.seams.open.mean),
            open_worst_degrees: rounded(row.seams.open.worst),
            from_best_degrees: rounded(row.from_best),
            reasons: row.reasons.clone(),
            title: row.engine.title(),
        }
    }
}

impl Report {
    /// Lists at most so many faces and edges for each finding.
    pub(crate) fn of(document: &Document, profile: &EngineProfile, diagnosis: &Diagnosis, most_faces: usize) -> Self {
        let (path, (lod, material_set)) = (document.request.name().display().to_string(), document.version());
        Self { path, lod, material_set, ..Self::of_asset(&document.asset, profile, diagnosis, most_faces) }
    }

    fn of_asset(asset: &Asset, profile: &EngineProfile, diagnosis: &Diagnosis, most_faces: usize) -> Self {
        let (mesh, shading) = (asset.mesh(), diagnosis.shading);
        Self {
            path: asset.path.display().to_string(),
            triangles: if asset.is_preview_mesh { 0 } else { mesh.triangle_count() },
            reading: ReadAs {
                engine: profile.engine.map(|engine| engine.name),
                basis: shading.tangent_space.name(),
                bitangent: shading.bitangent.name(),
                green: shading.green.name(),
                title: profile.title(mesh.has_tangents()),
            },
            maps: diagnosis.maps.iter().enumerate().map(|(map, found)| MapReport::new(asset, map, found)).collect(),
            seams: diagnosis.seams,
            step_beyond_the_figures: diagnosis.step_beyond_the_figures(),
            reassurance: wording::reassurance(diagnosis),
            findings: diagnosis.findings.iter().map(|finding| Finding::new(asset, finding, most_faces)).collect(),
            worst_seams: diagnosis.worst_seams.iter().map(|seam| SeamRow::new(asset, diagnosis, seam)).collect(),
            engines: diagnosis.engines.iter().map(EngineRow::new).collect(),
            shipped: None,
            at: None,
            lod: None,
            material_set: None,
            accepted: 0,
            vertices: diagnosis
                .vertex_counts
                .iter()
                .map(|(tangent_space, count)| (tangent_space.name().into(), (*count).into()))
                .collect(),
        }
    }

    pub(crate) fn with_shipments(self, shipments: &[ImportedMaps]) -> Self {
        let row = |compression_loss: &ImportedMaps| CompressedRow {
            compression: compression_loss.map_import.compression.name(),
            max_size: compression_loss.map_import.max_size,
            mip: compression_loss.map_import.mip,
            open_degrees: compression_loss.seams.map(rounded),
            error_degrees: rounded(compression_loss.error),
            severity: compression_loss.severity(),
            title: compression_loss.map_import.title(),
        };
        let shipped = || Compressed { verdict: sentence(shipments), steps: shipments.iter().map(row).collect() };
        Self { shipped: (!shipments.is_empty()).then(shipped), ..self }
    }

    /// The highest severity among the findings; `Info` if there are none.
    pub fn severity(&self) -> Severity {
        self.findings.iter().map(|finding| finding.severity).max().unwrap_or(Severity::Info)
    }
}

impl MapReport {
    pub(crate) fn new(asset: &Asset, index: usize, found: &diagnosis::MapReport) -> Self {
        let map = &asset.maps[index];
        let space = match found.interpretation.space {
            Space::Tangent => Some("tangent"),
            Space::Object(_) => Some("object"),
            Space::Nothing => None,
        };
        let gamma = match found.interpretation.decoding.curve {
            Curve::None | Curve::Power { .. } => "linear",
            Curve::Brightened | Curve::BrightenedAndNormalized => "srgb-applied",
            Curve::Darkened => "srgb-removed",
        };
        Self {
            name: map.name.clone(),
            label: asset.label_of(index),
            materials: material_names(asset, index),
            kind: found.kind.map(Choice::name),
            width: map.raster.width,
            height: map.raster.height,
            depth: map.raster.depth().label(),
            encoding: map.decoding.encoding.name(),
            high_poly_degrees: found.from_high_poly.map(rounded),
            valid_fraction: rounded(found.lengths.valid_fraction),
            seams: Seams {
                edges: found.seams.all.edges,
                mean_degrees: rounded(found.seams.all.mean),
                worst_degrees: rounded(found.seams.all.worst),
                mip_mean_degrees: found.coarser_seams.iter().map(|level| rounded(level.all.mean)).collect(),
                open_edges: found.seams.open.edges,
                open_degrees: rounded(found.seams.open.mean),
                open_worst_degrees: rounded(found.seams.open.worst),
                mip_open_degrees: found.coarser_seams.iter().map(|level| rounded(level.open.mean)).collect(),
            },
            baked_with: BakedWith {
                bases: found.baked_with.tangent_spaces.iter().map(|tangent_space| tangent_space.name()).collect(),
                bitangent: found.baked_with.bitangent.map(Choice::name),
                green: found.baked_with.green.map(Choice::name),
                space,
                gamma: space.map(|_| gamma),
                evidence: found.baked_with.evidence.clone(),
            },
        }
    }
}

#[cfg(test)]
mod tests;
