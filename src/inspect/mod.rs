//! The seam inspector measures the jump in each layer across one line of the surface, and says which layer makes the
//! line visible.
//!
//! The diagnosis looks for causes over a whole asset, and may miss one. The inspector guesses nothing. It reads both
//! sides of a short stretch of one edge, with the diagnosis's own measurements, and reports what differs.

mod bands;
mod jumps;
mod list;
mod off_seam;
mod seams;
mod stretch;
mod strip;
mod table;
mod textures;
mod verdict;

use std::sync::Arc;

use glam::{Mat3, Vec3};

pub use bands::Layer;
pub use list::ListedSeam;
pub use seams::{LineKind, Seams, edge_at};
pub use stretch::Stretch;
pub use strip::Strip;
pub use table::Cell;
pub use textures::Textures;
pub use verdict::{Cause, Verdict, Visibility};

use crate::diagnosis::surface::faces::texel_density;
use crate::diagnosis::surface::marking::{BestView, Spot};
use crate::diagnosis::{Code, Diagnosis, Finding, Place};
use crate::model::asset::Note;
use crate::model::bvh::Hit;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::choice::Choice;

use crate::support::words::counted;
use bands::Bands;
use jumps::Jumps;

/// Other shading settings narrow a line if they leave less than this share of its jump.
const NARROWED: f32 = 0.75;

/// A point to inspect, in stage space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Query {
    pub point: Vec3,
    /// The face that the point lies on, if that is known.
    pub face: Option<usize>,
    /// The query snaps to a seam within this distance.
    pub reach: f32,
}

impl Query {
    /// Makes a query from typed world coordinates. These are rounded, so the query snaps to a nearby seam.
    pub fn typed(asset: &Asset, in_world: glam::DVec3) -> Self {
        Self { point: asset.geometry.stage().stage_from_world(in_world), face: None, reach: 0.01 }
    }
}

/// One asset under one set of shading settings, prepared for inspection.
#[derive(Clone)]
pub struct Inspector {
    pub asset: Arc<Asset>,
    pub surface: Surface,
    pub seams: Arc<Seams>,
    pub textures: Arc<Textures>,
}

/// The properties of one side of the line at the inspected point.
#[derive(Clone, Copy, Debug)]
pub struct SideFacts {
    pub face: usize,
    /// The unit tangent, bitangent and normal in world space.
    pub frame: Mat3,
    pub is_mirrored: bool,
    /// The texel density of the normal map, or else of the base colour, in texels per world unit.
    pub texel_density: Option<f32>,
}

/// Everything that was measured at one point.
pub struct Inspection {
    /// The point of the line that is nearest to the query, or else the query's own point on the surface.
    pub hit: Hit,
    pub kind: LineKind,
    /// The line's number among the [`Seams`], if it is a seam.
    pub seam: Option<usize>,
    /// Whether the query is taken to mean the measured edge. If not, that edge is merely the nearest one.
    pub is_on_the_edge: bool,
    pub title: String,
    pub verdict: Verdict,
    pub sentence: String,
    pub stretch: Stretch,
    pub jumps: Jumps,
    pub sides: [SideFacts; 2],
    /// The jump of the shading normal under each tangent space, in degrees.
    pub tangent_spaces: Vec<(TangentSpace, f32)>,
    pub bands: Bands,
}

impl Inspector {
    pub fn new(asset: &Arc<Asset>, shading: ShadingSettings) -> Self {
        let (surface, seams) = (Surface::new(&asset.geometry, shading), Seams::of(asset).into());
        Self { asset: asset.clone(), surface, seams, textures: Arc::default() }
    }

    /// Measures the line at a point. Seams on faces for which `is_shown` is false are never chosen.
    pub fn inspect(&self, query: Query, is_shown: impl Fn(usize) -> bool) -> Inspection {
        let (asset, mesh) = (&*self.asset, self.asset.mesh());
        let face = query.face.filter(|&face| face < mesh.face_count());
        let hit = Hit {
            face: face.unwrap_or_else(|| asset.geometry.bvh().nearest(mesh, query.point)),
            position: query.point,
        };
        let hit = crate::diagnosis::surface::hits::on_its_face(&self.surface, hit);
        let seam = self.seams.nearest(asset, hit, query.reach, is_shown);
        let (kind, stretch) = match seam {
            Some((number, along)) => {
                let seam = &self.seams.all[number];
                (seam.kind, Stretch::around(asset, &seam.edges, along))
            }
            None => off_seam::nearest_edge(asset, &self.surface, hit),
        };
        let bands = Bands::of(self, &stretch);
        let jumps = Jumps::measure(&bands, &stretch);
        let mut verdict =
            Verdict::of(kind, &jumps, matches!(kind, LineKind::Edge | LineKind::Diagonal) && mesh.uv_sets.is_empty());
        if verdict.cause == Cause::None && seam.is_some() {
            verdict = jumps::first_visible_mip(&bands, &stretch).map_or(verdict, Verdict::of_mips);
        }
        let on_edge = stretch.hit(asset, stretch.focus);
        let is_near = seam.is_some() || on_edge.position.distance(hit.position) <= query.reach;
        let is_on_the_edge = seam.is_some() || (is_near && verdict.cause != Cause::None);
        let mut inspection = Inspection {
            hit: if is_on_the_edge { on_edge } else { hit },
            kind,
            seam: seam.map(|(number, _)| number),
            is_on_the_edge,
            title: String::new(),
            sentence: String::new(),
            sides: [0, 1].map(|side| facts_of_side(&bands, &stretch, side)),
            tangent_spaces: if bands.has_a_map() { self.jumps_of_tangent_spaces(&stretch) } else { Vec::new() },
            verdict,
            stretch,
            jumps,
            bands,
        };
        (inspection.title, inspection.sentence) =
            (self.title(&inspection), self.explain(&inspection, hit, query.reach, is_near));
        inspection
    }

    fn title(&self, &Inspection { hit, kind, seam, is_on_the_edge, .. }: &Inspection) -> String {
        let (label, place) = (kind.label(), on_object(&self.asset, hit.face));
        match seam {
            Some(number) => format!("{label}{place}, {}", counted(self.seams.all[number].edges.len(), "edge")),
            None if is_on_the_edge => format!("{label}{place}"),
            None => format!("No seam here{place}"),
        }
    }

    /// Explains what causes the line at the `clicked` point. `is_near` says whether the measured edge lies within
    /// `reach` of that point.
    fn explain(&self, inspection: &Inspection, clicked: Hit, reach: f32, is_near: bool) -> String {
        let Inspection { kind, verdict, stretch, jumps, bands, .. } = inspection;
        let mut sentences = Vec::new();
        if inspection.is_on_the_edge {
            sentences.push(verdict.sentence(jumps, &self.asset));
            // A user who clicks on a seam that is not visible may have seen a line in a texture's detail instead.
            if matches!(verdict.cause, Cause::None | Cause::Mips) {
                sentences.extend(off_seam::detail(self, clicked, reach));
            }
        } else {
            sentences.push(off_seam::explain(self, clicked, reach, is_near.then_some((*kind, stretch))));
        }
        if verdict.cause == Cause::NormalMap && verdict::is_closed_by_the_other_green(jumps) {
            let other = self.surface.shading.green.flipped().label();
            sentences.push(format!("With green read as {other}, the jump is only {:.1}°.", jumps.with_other_green));
        }
        let is_missing = |note: &Note| matches!(note, Note::MissingTexture { property: None, .. });
        if !bands.has_a_map() && self.asset.notes.iter().any(is_missing) {
            sentences
                .push("This was measured without a normal map, and one of the asset's normal maps is missing.".into());
        }
        sentences.join(" ")
    }

    /// Measures the jump in each tangent space. The current tangent space keeps all of its shading settings, so that
    /// its figure matches the table's.
    fn jumps_of_tangent_spaces(&self, stretch: &Stretch) -> Vec<(TangentSpace, f32)> {
        let jump_with = |tangent_space: TangentSpace| {
            let current = self.surface.shading;
            let shading = if tangent_space == current.tangent_space {
                current
            } else {
                ShadingSettings::of(tangent_space).with_green(current.green)
            };
            let surface = Surface::new(&self.asset.geometry, shading);
            (tangent_space, jumps::of_shading(&self.asset, &surface, stretch))
        };
        TangentSpace::available(self.asset.mesh().has_tangents()).map(jump_with).collect()
    }
}

/// Returns the words ` on “NAME”` for a face's object. They are empty if the object has no name, or is the only one.
pub fn on_object(asset: &Asset, face: usize) -> String {
    let (objects, name) = (&asset.mesh().objects, &asset.mesh().objects[asset.mesh().object_of_face(face)].name);
    if objects.len() > 1 && !name.is_empty() { format!(" on “{name}”") } else { String::new() }
}

fn facts_of_side(bands: &Bands, stretch: &Stretch, side: usize) -> SideFacts {
    let (asset, point) = (&bands.asset, stretch.point(&bands.surface, stretch.focus));
    let (mesh, patch) = (asset.mesh(), &point.sides[side].patch);
    let in_stage = bands.texture_size(side).and_then(|size| texel_density(&asset.geometry, patch.face, size));
    SideFacts {
        face: patch.face,
        frame: patch.axes_in_world(point.sides[side].at(point.t)),
        is_mirrored: (mesh.uv_determinant(patch.face) < 0.0)
            != mesh.objects[mesh.object_of_face(patch.face)].is_mirrored(),
        texel_density: in_stage.map(|density| density / asset.geometry.stage().scale() as f32),
    }
}

impl Inspection {
    /// The spot that the camera moves to in order to show the inspected point.
    pub fn spot(&self) -> Spot {
        let asset = &self.bands.asset;
        if self.is_on_the_edge {
            return self.stretch.spot(asset);
        }
        let place =
            Place { position: self.hit.position, radius: 0.0, ..Place::of_face(&asset.geometry, self.hit.face) };
        Spot { place, marking: Arc::default() }
    }

    /// Returns advice for a line that no finding covers.
    pub fn advice(&self) -> Option<&'static str> {
        Some(match self.verdict.cause {
            _ if !self.is_on_the_edge => return None,
            Cause::None | Cause::HardEdge => return None,
            Cause::Gap => "If the parts are meant to join, snap or weld the two borders.",
            Cause::VertexNormals => "If it is meant to be smooth, merge the normals along it, and bake again.",
            Cause::Padding | Cause::Mips => {
                "Export the texture with more padding, and leave more room between the islands."
            }
            Cause::NormalMap => {
                "Check that the map was baked on this mesh, with this green channel convention and this tangent space. Detail that was added in 2D breaks at every UV seam, so project it in 3D."
            }
            Cause::BaseColor | Cause::OtherTexture => {
                "If the change is not intended, paint across the seam in 3D, or use a triplanar projection."
            }
        })
    }

    /// The layer that causes the line, or `None` if the line is in no particular layer.
    pub fn layer_of_the_cause(&self) -> Option<Layer> {
        (!matches!(self.verdict.cause, Cause::None | Cause::Gap | Cause::HardEdge)).then_some(self.verdict.layer)
    }

    /// The finding that is about the same layer at the same place, if there is one.
    pub fn finding<'a>(&self, diagnosis: &'a Diagnosis) -> Option<&'a Finding> {
        let (asset, Verdict { cause, layer, .. }) = (&self.bands.asset, self.verdict);
        let faces = Vec::from_iter(self.stretch.edges.iter().flat_map(|edge| edge.faces(asset.mesh())));
        let maps = self.sides.map(|side| asset.material_of(side.face).map);
        let mut other_jumps = self.tangent_spaces.iter().map(|(_, jump)| *jump).chain([self.jumps.with_other_green]);
        let is_narrowed_otherwise = other_jumps.any(|jump| jump < NARROWED * self.jumps.shading_normal);
        let is_about_the_layer = |finding: &Finding| match (finding.code, finding.view) {
            (_, BestView::Texture(property)) => layer == Layer::Texture(property),
            (Code::Crack | Code::SkinWeights, _) => cause == Cause::Gap,
            (Code::MorphNormals, _) => cause == Cause::VertexNormals,
            (Code::NoPadding, _) => layer == Layer::Shading && matches!(cause, Cause::Padding | Cause::Mips),
            (Code::SplitNormals, _) => matches!(cause, Cause::VertexNormals | Cause::HardEdge),
            (Code::NormalsChanged | Code::FlippedFaces, _) => matches!(cause, Cause::VertexNormals | Cause::NormalMap),
            // A fault of the whole map is not the cause of a line that would stay open without it.
            (Code::GreenFlipped | Code::TangentsDiffer | Code::BasisMismatch, _) if !is_narrowed_otherwise => false,
            (code, _) => cause == Cause::NormalMap && (finding.is_a_problem() || code == Code::VisibleSeam),
        };
        let is_here = |finding: &Finding| {
            let marked = finding.marking.lines.iter().map(|line| &line.face).chain(&finding.marking.faces);
            let is_on_the_map = finding.map.is_some() && maps.contains(&finding.map);
            (is_on_the_map && finding.is_all_over_its_map()) || { marked }.any(|face| faces.contains(face))
        };
        diagnosis.findings.iter().find(|finding| self.is_on_the_edge && is_about_the_layer(finding) && is_here(finding))
    }
}

#[cfg(test)]
mod tests;
