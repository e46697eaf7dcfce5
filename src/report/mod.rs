//! The result of a check as plain data, and its forms: JSON, text, HTML and SARIF.

pub(crate) mod baseline;
pub(crate) mod comparison;
pub(crate) mod folder;
pub(crate) mod html;
pub(crate) mod inspection;
pub(crate) mod record;
pub(crate) mod sarif;
pub(crate) mod source;
pub(crate) mod text;
pub(crate) mod wording;

use serde::Serialize;

use crate::diagnosis::compression_loss::{CompressionLoss, sentence};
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

/// What was found about one asset. When serialised, it is one item of `assets` in `seamscope check --json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The path of the mesh, or of the image if that was checked alone.
    pub path: String,
    /// The other meshes that were opened together with it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) together_with: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lod: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) material_set: Option<usize>,
    /// The number of triangles, counting every instance. It is 0 for an image that was checked alone.
    pub triangles: usize,
    /// The shading settings that the maps were read with. All figures and findings are relative to them.
    pub reading: ReadAs,
    /// The measurements of each normal map.
    pub maps: Vec<MapReport>,
    /// The findings, one for each cause and map. They are sorted by severity and then by effect, the worst first.
    pub findings: Vec<Finding>,
    pub(crate) worst_seams: Vec<SeamRow>,
    pub(crate) engines: Vec<EngineRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shipped: Option<Compressed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) at: Option<inspection::EdgeReport>,
    pub(crate) vertices: serde_json::Map<String, serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stored_tangents: Option<Vec<&'static str>>,
    /// How many findings were taken out, because the baseline accepts them.
    #[serde(skip)]
    pub(crate) accepted: usize,
    #[serde(skip)]
    pub(crate) seams: SeamFigures,
    #[serde(skip)]
    pub(crate) reassurance: Option<&'static str>,
    /// A step in the shading that the seam figures do not count: its angle in degrees, and words that say where it is.
    #[serde(skip)]
    pub(crate) step_beyond_the_figures: Option<(f32, &'static str)>,
}

/// The main shading settings, by their names on the command line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReadAs {
    /// The engine preset, if one was chosen.
    pub engine: Option<&'static str>,
    /// The tangent space that was actually used.
    pub basis: &'static str,
    /// Where the bitangent is computed: `pixel` or `vertex`.
    pub bitangent: &'static str,
    /// The green convention: `up` (OpenGL) or `down` (DirectX).
    pub green: &'static str,
    #[serde(skip)]
    pub(crate) title: String,
}

/// What was measured of one normal map.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MapReport {
    /// The map's file name, or its name inside the mesh file.
    pub name: String,
    /// The materials that use the map.
    pub materials: Vec<String>,
    /// The kind of map: `bake`, `tiling` or `flat`. It is `None` if the evidence cannot tell.
    pub kind: Option<&'static str>,
    /// The map's width in texels.
    pub width: usize,
    /// The map's height in texels.
    pub height: usize,
    /// The encoding that was detected or chosen.
    pub encoding: &'static str,
    /// The share of the used texels whose length is within 0.95 to 1.05.
    pub valid_fraction: f64,
    /// The seams that have this map on either side.
    pub seams: Seams,
    /// The mean angle between the target engine's shading normal and the high-poly's normal, or `None` if there is no
    /// high-poly.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub high_poly_degrees: Option<f64>,
    /// The settings that the map was baked for.
    pub baked_with: BakedWith,
    #[serde(skip)]
    pub(crate) depth: &'static str,
    /// The map's display name.
    #[serde(skip)]
    pub(crate) label: String,
}

/// The seam angle, over the edges where UVs, normals or handedness break.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Seams {
    /// The number of edges where UVs, normals or handedness break.
    pub edges: usize,
    /// The mean seam angle over all those edges, weighted by length and including intended hard edges.
    pub mean_degrees: f64,
    /// The mean seam angle along the worst edge, including intended hard edges.
    pub worst_degrees: f64,
    /// The value of `mean_degrees` at mip levels 1, 2 and so on.
    pub mip_mean_degrees: Vec<f64>,
    /// The number of seam edges that are not intended hard edges.
    pub open_edges: usize,
    /// The mean seam angle without intended hard edges, weighted by length. This is the figure that people are shown.
    pub open_degrees: f64,
    /// The mean seam angle along the worst edge that is not an intended hard edge.
    pub open_worst_degrees: f64,
    /// The value of `open_degrees` at mip levels 1, 2 and so on.
    pub mip_open_degrees: Vec<f64>,
}

/// The settings that a map was baked for. `None` means that the evidence cannot tell.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BakedWith {
    /// The tangent spaces that fit the bake and cannot be told apart, the best fit first.
    pub bases: Vec<&'static str>,
    /// Where the baker computed the bitangent: `pixel` or `vertex`.
    pub bitangent: Option<&'static str>,
    /// The green convention of the bake: `up` (OpenGL) or `down` (DirectX).
    pub green: Option<&'static str>,
    /// The space that the normals are stored in: `tangent` or `object`.
    pub space: Option<&'static str>,
    /// The transfer curve of the stored values: `linear`, `srgb-applied` or `srgb-removed`.
    pub gamma: Option<&'static str>,
    /// Sentences that give the evidence for these settings.
    pub evidence: Vec<String>,
}

/// One cause of a fault, on one map or on the mesh.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The finding's code, such as `green-flipped`.
    pub code: &'static str,
    /// How much the finding matters.
    pub severity: Severity,
    /// How certain the diagnosis is of the cause.
    pub certainty: Certainty,
    /// The name of the map that the finding concerns, if it concerns one.
    pub map: Option<String>,
    /// The materials that use the finding's map.
    pub materials: Vec<String>,
    /// The shading error on the affected surface. It is 0 if the error is not visible or cannot be measured.
    pub effect_degrees: f64,
    /// The affected share of the map's surface, or of the asset's surface if the finding concerns no map.
    pub effect_share: f64,
    /// What is wrong, and by how much.
    pub message: String,
    /// Advice on how to fix the fault.
    pub fix: String,
    /// The points at which the fault is worst, in world space.
    pub places: Vec<[f64; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) source: Vec<source::SourcePart>,
    /// The command-line arguments for the pose in which the fault is most visible, if the bind pose hides it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) pose: Vec<String>,
    #[serde(rename = "source_is_partial", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_partial: bool,
    #[serde(rename = "accepted", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_accepted: bool,
    #[serde(skip)]
    pub(crate) title: String,

    /// The display name of the finding's map, if the asset has several maps.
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
    /// How visible the seam is, relative to the seam in the first row.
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

/// The effect of the chosen compression, maximum size and mip level on the maps.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Compressed {
    verdict: String,
    /// A row for each setting alone and then, if there are several settings, a row for all of them together.
    steps: Vec<CompressedRow>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CompressedRow {
    compression: &'static str,
    max_size: Option<u32>,
    mip: u32,
    uv_format: &'static str,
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
    /// A file in a checked folder that was skipped because it has no faces. It is listed apart from the assets.
    Skipped {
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
        let (source, is_partial) = if finding.is_a_problem() {
            source::parts(asset, &finding.marking, most_faces)
        } else {
            Default::default()
        };
        Self {
            source,
            is_partial,
            pose: finding
                .pose
                .iter()
                .flat_map(|pose| pose.options())
                .flat_map(|(option, value)| [option.into(), value])
                .collect(),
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
    /// Builds the report of a document, listing at most `most_faces` faces and edges for each finding.
    pub(crate) fn of(document: &Document, profile: &EngineProfile, diagnosis: &Diagnosis, most_faces: usize) -> Self {
        let (path, (lod, material_set)) = (document.request.name().display().to_string(), document.version());
        let together_with = document.request.others.iter().map(|other| other.name().display().to_string()).collect();
        Self {
            path,
            together_with,
            lod,
            material_set,
            ..Self::of_asset(&document.asset, profile, diagnosis, most_faces)
        }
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
            together_with: Vec::new(),
            lod: None,
            material_set: None,
            accepted: 0,
            stored_tangents: diagnosis
                .stored_tangents
                .as_ref()
                .map(|spaces| spaces.iter().map(|space| space.name()).collect()),
            vertices: diagnosis
                .vertex_counts
                .iter()
                .map(|(tangent_space, count)| (tangent_space.name().into(), (*count).into()))
                .collect(),
        }
    }

    pub(crate) fn with_compression_steps(self, imported_maps: &[CompressionLoss]) -> Self {
        let row = |compression_loss: &CompressionLoss| CompressedRow {
            compression: compression_loss.map_compression.compression.name(),
            max_size: compression_loss.map_compression.max_size,
            mip: compression_loss.map_compression.mip,
            uv_format: compression_loss.map_compression.uvs.name(),
            open_degrees: compression_loss.seams.map(rounded),
            error_degrees: rounded(compression_loss.error),
            severity: compression_loss.severity(),
            title: compression_loss.map_compression.title(),
        };
        let shipped =
            || Compressed { verdict: sentence(imported_maps), steps: imported_maps.iter().map(row).collect() };
        Self { shipped: (!imported_maps.is_empty()).then(shipped), ..self }
    }

    /// Returns the highest severity among the findings, or `Info` if there are none.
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
