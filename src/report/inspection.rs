//! The result of `check --at`, in the form that a report holds.

use serde::Serialize;
use serde_json::{Map, Value};

use super::rounded;
use crate::diagnosis::Diagnosis;
use crate::inspect::{Inspection, Query};
use crate::support::choice::Choice;

/// The edge nearest to a point. Angles are means over a short stretch of it, and lengths are in world units.
#[derive(Clone, Debug, Serialize)]
pub struct EdgeReport {
    cause: &'static str,
    visibility: &'static str,
    message: String,
    kind: &'static str,
    /// The point on the edge that is nearest to the queried point.
    point: [f64; 3],
    /// The distance from the queried point to the edge.
    distance: f64,
    /// The code of the finding that concerns the same layer at this edge, if there is one.
    finding: Option<&'static str>,
    gap: f64,
    vertex_normal_degrees: f64,
    shading_normal_degrees: f64,
    noise_floor_degrees: f64,
    padding_degrees: f64,
    /// The first mip level at which the seam is visible, if the cause is `mips`.
    mip: Option<u32>,
    textures: Vec<TextureRow>,
    tangent_space_degrees: Map<String, Value>,
    sides: [SideRow; 2],
    #[serde(skip)]
    pub lines: Vec<String>,
}

/// How one texture differs across the edge. The figures are shares of the texture's range.
#[derive(Clone, Debug, Serialize)]
struct TextureRow {
    texture: &'static str,
    jump: f64,
    padding: f64,
    sides: [[f64; 3]; 2],
}

#[derive(Clone, Debug, Serialize)]
struct SideRow {
    object: String,
    material: String,
    mirrored: bool,
    texels_per_unit: Option<f64>,
}

impl EdgeReport {
    pub fn new(inspection: &Inspection, query: Query, diagnosis: &Diagnosis) -> Self {
        let Inspection { verdict, jumps, stretch, .. } = inspection;
        let asset = &inspection.bands.asset;
        let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
        let nearest = stretch.hit(asset, stretch.focus).position;
        Self {
            cause: verdict.cause.name(),
            visibility: verdict.visibility.name(),
            message: inspection.sentence.clone(),
            kind: inspection.kind.name(),
            point: stage.world_from_stage(nearest).to_array(),
            distance: f64::from(nearest.distance(query.point)) * stage.scale(),
            finding: inspection.finding(diagnosis).map(|finding| finding.code.name()),
            gap: f64::from(jumps.gap) * stage.scale(),
            vertex_normal_degrees: rounded(jumps.vertex_normal),
            shading_normal_degrees: rounded(jumps.shading_normal),
            noise_floor_degrees: rounded(jumps.noise_floor),
            padding_degrees: rounded(jumps.bleed),
            mip: Some(verdict.mip).filter(|&mip| mip > 0),
            textures: Vec::from_iter(jumps.textures.iter().map(|texture| TextureRow {
                texture: texture.step.property.name(),
                jump: rounded(texture.step.point_by_point),
                padding: rounded(texture.bleed),
                sides: texture.step.sides.map(|value| value.to_array().map(rounded)),
            })),
            tangent_space_degrees: Map::from_iter(
                inspection
                    .tangent_spaces
                    .iter()
                    .map(|(tangent_space, degrees)| (tangent_space.name().into(), rounded(*degrees).into())),
            ),
            sides: inspection.sides.map(|side| SideRow {
                object: mesh.objects[mesh.object_of_face(side.face)].name.clone(),
                material: asset.material_of(side.face).name.clone(),
                mirrored: side.is_mirrored,
                texels_per_unit: side.texel_density.map(rounded),
            }),
            lines: inspection.lines(),
        }
    }
}
