//! Turns fixes into a new mesh and new texels.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::FixOptions;
use super::rebake::rebake;
use crate::convert::Storage;
use crate::convert::{Conversion, Converted, Space, convert};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::interpretation::{self, Interpretation};
use crate::diagnosis::{Code, Diagnosis, Finding, MapKind};
use crate::model::mesh::Mesh;
use crate::model::normal_map::{Decoding, NormalMap};

use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::shading::tangents::{FrameInputs, Recipe};
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// The width in texels of the padding that is added to a map which lacks it.
const PADDING: usize = 16;

/// The fix of one finding.
#[derive(Clone, Copy)]
pub struct RepairStep<'a> {
    pub code: Code,
    pub title: &'static str,
    /// The index of the map, or `None` for a step that concerns the whole mesh.
    pub map: Option<usize>,
    pub fix: &'a Fix,
    pub was_applied: bool,
}

impl<'a> RepairStep<'a> {
    /// Returns `None` unless the finding can be fixed and the options ask for that.
    pub fn of(finding: &'a Finding, options: FixOptions) -> Option<Self> {
        let is_due = finding.is_fixable() && finding.coat.is_none() && options.asks_for(finding);
        let (title, fix) = match finding.if_red.as_ref().filter(|_| options.red) {
            Some(for_red) => ("Red channel is inverted", for_red),
            None => (finding.title, finding.fix.as_ref()?),
        };
        is_due.then_some(Self { code: finding.code, title, map: finding.map, fix, was_applied: finding.was_applied })
    }
}

/// Applies any selection of steps to the asset that was diagnosed, which is the loaded asset with its edits applied.
pub struct Repairer<'a> {
    pub asset: &'a Asset,
    pub diagnosis: &'a Diagnosis,
    /// The shading settings that the asset was diagnosed with, and is fixed for.
    pub target: ShadingSettings,
    pub options: FixOptions,
    pub keeps_polygons: bool,
    pub progress: &'a Progress,
    /// A cache of the meshes that have been built, keyed by the code and the map of each step that changes the mesh.
    pub meshes: Memo<Vec<(Code, Option<usize>)>, Arc<Geometry>>,
}

impl Repairer<'_> {
    /// Returns the mesh after `steps`. That is the asset's current mesh unless a step changes it.
    pub fn mesh_after(&self, steps: &[RepairStep]) -> Arc<Geometry> {
        let steps = Vec::from_iter(steps.iter().copied().filter(|step| step.fix.changes_mesh()));
        if steps.is_empty() {
            return self.asset.geometry.clone();
        }
        let key = steps.iter().map(|step| (step.code, step.map)).collect();
        Arc::unwrap_or_clone(self.meshes.get(key, || self.new_mesh(&steps)))
    }

    /// Builds the mesh as it will be written, with the normals that the map was baked with and with MikkTSpace
    /// tangents, so that every engine gets the same tangent frames whether it imports them or computes its own. Stored
    /// tangents are kept on the faces that no step concerns, and on those where only their signs are flipped.
    fn new_mesh(&self, steps: &[RepairStep]) -> Arc<Geometry> {
        let (asset, mesh) = (self.asset, self.asset.mesh());
        let mut normals: Vec<Vec3> = mesh.corner_normals();
        for step in steps {
            let Fix::RestoreNormals(baked) = step.fix else { continue };
            let faces = (0..mesh.face_count()).filter(|&face| asset.material_of(face).map == step.map);
            faces.flat_map(|face| mesh.corners(face)).for_each(|corner| normals[corner] = baked.mesh.normal(corner));
        }
        let triangulation = asset.geometry.triangulation(self.target.diagonal);
        let (keeps_polygons, polygons) = (self.keeps_polygons, mesh.with_corner_normals(normals));
        if keeps_polygons && !mesh.has_tangents() {
            return Geometry::new(polygons);
        }
        let triangles = Geometry::new(if keeps_polygons { polygons } else { polygons.triangulated(&triangulation) });
        let frames = triangles.frames(Recipe::MIKKTSPACE);
        // A vertex of this mesh is a polygon corner that two triangles may share, so each triangle gets its own copy.
        let corners = 0..triangles.mesh.indices.len();
        let apart =
            triangles.mesh.with_corner_normals(corners.clone().map(|corner| triangles.mesh.normal(corner)).collect());
        let stored = mesh.has_tangents().then(|| asset.geometry.frames(Recipe::Stored));
        let tangent = |corner: usize| {
            let source = if keeps_polygons { corner } else { triangulation.corners(corner / 3)[corner % 3] };
            match stored.as_ref().zip(sign_of_kept_tangents(steps, asset.material_of(mesh.face_of(source)).map)) {
                Some((stored, sign)) => stored.tangent(source) * Vec4::new(1.0, 1.0, 1.0, sign),
                None => frames.tangent(corner),
            }
        };
        Geometry::new(Mesh { tangents: corners.map(tangent).collect(), ..apart })
    }

    pub fn storage_for(&self, map: &NormalMap) -> Storage {
        Storage { depth: self.options.depth.unwrap_or(map.raster.depth()), dither: self.options.dither }
    }

    /// Returns whether the target engine would switch to other tangent frames if the mesh were given tangents.
    pub fn generates_other_tangents(&self) -> bool {
        self.target.prefers_file && self.target.tangent_space != TangentSpace::Mikktspace
    }

    /// Returns a map's new texels for the mesh `geometry`, or `None` if the map needs no change.
    pub fn map_after(
        &self,
        index: usize,
        all_steps: &[RepairStep],
        geometry: &Arc<Geometry>,
    ) -> Result<Option<Converted>> {
        let steps = &Vec::from_iter(all_steps.iter().copied().filter(|step| step.map == Some(index)))[..];
        let keeps_tangents = Arc::ptr_eq(&self.asset.geometry, geometry)
            || (self.asset.mesh().has_tangents() && sign_of_kept_tangents(all_steps, Some(index)) == Some(1.0));
        let (map, as_read) = (&self.asset.maps[index], &self.diagnosis.maps[index].as_read);
        if self.diagnosis.maps[index].interpretation.space == interpretation::Space::Nothing {
            return Ok(None);
        }
        let interpretation = steps.iter().fold(as_read.clone(), |interpretation, step| interpretation.after(step.fix));
        let (mut source, to) = (interpretation.applied_to(self.asset, index), Surface::new(geometry, self.target));
        let faults = Vec::from_iter(steps.iter().flat_map(|step| step.fix.ray_faults()).copied());
        if !faults.is_empty() {
            let depth = self.storage_for(map).depth;
            let raster = rebake(&source, index, interpretation.shading(), &faults, depth, self.progress)?;
            source.maps[index] = NormalMap::in_memory(&map.name, raster);
        }
        let from = match interpretation.space {
            interpretation::Space::Object(axes) => Space::Object(axes),
            _ => {
                let frames = self.frames_to_decode_with(index, &interpretation, steps, &source, &to, keeps_tangents);
                Space::Tangent(steps.iter().fold(frames, |frames, step| match step.fix {
                    Fix::TurnDiagonals(quads) => frames.with_diagonals_turned(quads),
                    _ => frames,
                }))
            }
        };
        let keeps_frames = matches!(&from, Space::Tangent(from) if Arc::ptr_eq(&from.geometry, &to.geometry) && from.shading == to.shading);
        let is_to_be_healed = self.options.heal && map.decoding != Decoding::default();
        let needs_no_conversion = |step: &RepairStep| step.fix.changes_mesh() || !step.fix.ray_faults().is_empty();
        if keeps_frames && !is_to_be_healed && steps.iter().all(needs_no_conversion) {
            let rebaked = (!faults.is_empty()).then(|| Arc::unwrap_or_clone(source.maps.swap_remove(index).raster));
            return Ok(rebaked.map(|raster| Converted { raster, faults: Vec::new(), is_subsampled: false }));
        }
        // Other diagonals change the texels inside the quads, so the baker's own padding still fits.
        let keeps_padding = keeps_frames && steps.iter().any(|step| matches!(step.fix, Fix::TurnDiagonals(_)));
        let job = Conversion {
            is_in_world: false,
            asset: &source,
            map: index,
            from,
            to: Space::Tangent(to),
            storage: self.storage_for(map),
            padding: interpretation.lacks_padding.then_some(PADDING).or(keeps_padding.then_some(0)),
        };
        convert(&job, self.progress).map(Some)
    }

    /// Chooses the tangent frames with which the old map is decoded. Wherever the frames are not at fault, the target's
    /// frames are used, so that the map changes as little as possible. A tiling map belongs to no particular frames:
    /// converting it would imprint this mesh's triangles on it.
    fn frames_to_decode_with(
        &self,
        index: usize,
        interpretation: &Interpretation,
        steps: &[RepairStep],
        source: &Asset,
        to: &Surface,
        keeps_tangents: bool,
    ) -> Surface {
        let are_broken = self.diagnosis.problems().any(|finding| finding.code == Code::BadTangents);
        let frames = if are_broken { interpretation.frames.resolved(false) } else { interpretation.frames };
        let is_tiling = self.diagnosis.maps[index].kind == Some(MapKind::Tiling);
        let reads_otherwise = steps.iter().any(|step| matches!(step.fix, Fix::ReadWith(_)));
        let frames_change = steps.iter().any(|step| step.fix.changes_frames());
        if !is_tiling && (reads_otherwise || (frames_change && !are_alike(source, frames, to))) {
            return Surface::new(&source.geometry, interpretation.in_frames(frames));
        }
        // New tangents have the right signs, so there green is given relative to +v.
        to.with_green(if keeps_tangents { interpretation.in_frames(to.shading).green } else { interpretation.green })
    }
}

/// Returns the factor for the signs of the stored tangents on a map's faces, or `None` if those tangents are replaced.
fn sign_of_kept_tangents(steps: &[RepairStep], map: Option<usize>) -> Option<f32> {
    let mut relevant = steps.iter().filter(|step| step.fix.changes_mesh() && (step.map == map || step.map.is_none()));
    if relevant.clone().any(|step| matches!(step.fix, Fix::TurnSigns(_))) {
        return Some(-1.0);
    }
    relevant.next().is_none().then_some(1.0)
}

/// Returns whether `target` on the fixed mesh correctly reads a map that was baked for `frames` on the source mesh,
/// apart from the green convention.
fn are_alike(source: &Asset, frames: ShadingSettings, target: &Surface) -> bool {
    frames.tangent_space == TangentSpace::Mikktspace
        && target.shading.is_standard()
        && source.mesh().face_count() == target.mesh().face_count()
}
