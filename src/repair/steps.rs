//! Turns remedies into a new mesh and new texels.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::convert::{Conversion, Converted, Space, convert};
use super::rebake::rebake;
use super::storage::Storage;
use crate::analysis::interpretation::{self, Interpretation};
use crate::analysis::remedy::Remedy;
use crate::analysis::{Code, Diagnosis, Finding, MapKind};
use crate::model::mesh::Mesh;
use crate::model::normal_map::{Decoding, NormalMap};
use crate::model::raster::Depth;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::reading::{Basis, Reading};
use crate::shading::tangents::{FrameInputs, Recipe};
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

const PADDING: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FixOptions {
    pub heal: bool,
    /// Also mend the causes that are only likely.
    pub likely: bool,
    /// Invert red where it cannot be told from inverted green.
    pub red: bool,
    /// By default, each map's own.
    pub depth: Option<Depth>,
    pub dither: bool,
    /// The mesh is to be edited in its own file: its polygons stay, and it gets tangents only if it has some.
    pub keeps_polygons: bool,
}

/// The remedy of one finding.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub code: Code,
    pub title: &'static str,
    /// `None` for a step that concerns the whole mesh.
    pub map: Option<usize>,
    pub remedy: &'a Remedy,
}

impl<'a> Step<'a> {
    /// `None` unless the finding can be mended, and is to be.
    pub fn of(finding: &'a Finding, options: FixOptions) -> Option<Self> {
        let is_due = finding.is_mendable() && finding.coat.is_none() && (finding.is_certain() || options.likely);
        let (title, remedy) = match finding.if_red.as_ref().filter(|_| options.red) {
            Some(for_red) => ("Red channel is inverted", for_red),
            None => (finding.title, finding.remedy.as_ref()?),
        };
        is_due.then_some(Self { code: finding.code, title, map: finding.map, remedy })
    }
}

/// Applies any choice of steps to the asset that was diagnosed: the loaded one, with its edits.
pub struct Repairer<'a> {
    pub asset: &'a Asset,
    pub diagnosis: &'a Diagnosis,
    /// The reading that the asset was diagnosed under, and is mended for.
    pub target: Reading,
    pub options: FixOptions,
    pub progress: &'a Progress,
    /// By the maps whose normals are restored, and those whose tangents are kept.
    pub meshes: Memo<[Vec<usize>; 2], Arc<Geometry>>,
}

impl Repairer<'_> {
    /// The asset's own mesh, unless a step changes it.
    pub fn mesh_after(&self, steps: &[Step]) -> Arc<Geometry> {
        if !steps.iter().any(|step| step.remedy.changes_mesh()) {
            return self.asset.geometry.clone();
        }
        let normals_of = |step: &Step<'_>| match step.remedy {
            Remedy::RestoreNormals(geometry) => Some((step.map?, geometry.data().clone())),
            _ => None,
        };
        let restored: Vec<(usize, Arc<Geometry>)> = steps.iter().filter_map(normals_of).collect();
        let maps = restored.iter().map(|(map, _)| *map).collect();
        let turned: Vec<usize> = steps
            .iter()
            .filter(|step| matches!(step.remedy, Remedy::TurnSigns(_)))
            .filter_map(|step| step.map)
            .collect();
        Arc::unwrap_or_clone(self.meshes.get([maps, turned.clone()], || self.mended_mesh(&restored, &turned)))
    }

    /// The mesh as it will be written: triangles, the baked normals, and their MikkTSpace tangents. Every
    /// engine then gets the same frames, whether it imports them or computes its own. The faces of the `turned`
    /// maps keep their stored tangents, with the other sign.
    fn mended_mesh(&self, restored: &[(usize, Arc<Geometry>)], turned: &[usize]) -> Arc<Geometry> {
        let (asset, mesh) = (self.asset, self.asset.mesh());
        let mut normals: Vec<Vec3> = mesh.corner_normals();
        for (map, baked) in restored {
            let faces = (0..mesh.face_count()).filter(|&face| asset.material_of(face).map == Some(*map));
            faces.flat_map(|face| mesh.corners(face)).for_each(|corner| normals[corner] = baked.mesh.normal(corner));
        }
        let cut = asset.geometry.triangulation(self.target.diagonal);
        let (keeps_polygons, polygons) = (self.options.keeps_polygons, mesh.with_corner_normals(normals));
        if keeps_polygons && !mesh.has_tangents() {
            return Geometry::new(polygons);
        }
        let triangles = Geometry::new(if keeps_polygons { polygons } else { polygons.triangulated(&cut) });
        let frames = triangles.frames(Recipe::MIKKTSPACE);
        // A vertex of this mesh is a corner of the polygons, which two triangles may share, so each gets its own.
        let corners = 0..triangles.mesh.indices.len();
        let apart =
            triangles.mesh.with_corner_normals(corners.clone().map(|corner| triangles.mesh.normal(corner)).collect());
        let stored = (!turned.is_empty()).then(|| asset.geometry.frames(Recipe::Stored));
        let tangent = |corner: usize| {
            let source = if keeps_polygons { corner } else { cut.corners(corner / 3)[corner % 3] };
            let is_turned = asset.material_of(mesh.face_of(source)).map.is_some_and(|map| turned.contains(&map));
            match stored.as_ref().filter(|_| is_turned) {
                Some(stored) => stored.tangent(source) * Vec4::new(1.0, 1.0, 1.0, -1.0),
                None => frames.tangent(corner),
            }
        };
        Geometry::new(Mesh { tangents: corners.map(tangent).collect(), ..apart })
    }

    pub fn storage_for(&self, map: &NormalMap) -> Storage {
        Storage { depth: self.options.depth.unwrap_or(map.raster.depth()), dither: self.options.dither }
    }

    /// Whether the target would use other frames than it does now if the mesh were given tangents.
    pub fn makes_up_its_own(&self) -> bool {
        self.target.prefers_file && self.target.basis != Basis::Mikktspace
    }

    /// A map's new texels for the mesh `geometry`; `None` if it can stay as it is. `steps` are its own.
    pub fn map_after(&self, index: usize, steps: &[Step], geometry: &Arc<Geometry>) -> Result<Option<Converted>> {
        let (map, as_read) = (&self.asset.maps[index], &self.diagnosis.maps[index].as_read);
        if self.diagnosis.maps[index].interpretation.space == interpretation::Space::Nothing {
            return Ok(None);
        }
        let interpretation =
            steps.iter().fold(as_read.clone(), |interpretation, step| interpretation.after(step.remedy));
        let (mut source, to) = (interpretation.applied_to(self.asset, index), Surface::new(geometry, self.target));
        let faults = Vec::from_iter(steps.iter().flat_map(|step| step.remedy.ray_faults()).copied());
        if !faults.is_empty() {
            let depth = self.storage_for(map).depth;
            let raster = rebake(&source, index, interpretation.reading(), &faults, depth, self.progress)?;
            source.maps[index] = NormalMap::in_memory(&map.name, raster);
        }
        let from = match interpretation.space {
            interpretation::Space::Object(axes) => Space::Object(axes),
            _ => Space::Tangent(self.frames_to_decode_with(index, &interpretation, steps, &source, &to)),
        };
        let keeps_frames = matches!(&from, Space::Tangent(from) if Arc::ptr_eq(&from.geometry, &to.geometry) && from.reading == to.reading);
        let is_to_be_healed = self.options.heal && map.decoding != Decoding::default();
        let needs_no_conversion = |step: &Step| step.remedy.changes_mesh() || !step.remedy.ray_faults().is_empty();
        if keeps_frames && !is_to_be_healed && steps.iter().all(needs_no_conversion) {
            let rebaked = (!faults.is_empty()).then(|| Arc::unwrap_or_clone(source.maps.swap_remove(index).raster));
            return Ok(rebaked.map(|raster| Converted { raster, faults: Vec::new(), is_subsampled: false }));
        }
        let job = Conversion {
            is_in_world: false,
            asset: &source,
            map: index,
            from,
            to: Space::Tangent(to),
            storage: self.storage_for(map),
            padding: interpretation.lacks_padding.then_some(PADDING),
        };
        convert(&job, self.progress).map(Some)
    }

    /// Wherever the frames are not at fault they are the target's own, so that the map changes as little as it can.
    /// A tiling map has no frames of its own: converting it would print this mesh's triangles into it.
    fn frames_to_decode_with(
        &self,
        index: usize,
        interpretation: &Interpretation,
        steps: &[Step],
        source: &Asset,
        to: &Surface,
    ) -> Surface {
        let are_broken = self.diagnosis.problems().any(|finding| finding.code == Code::BadTangents);
        let frames = if are_broken { interpretation.frames.resolved(false) } else { interpretation.frames };
        let is_tiling = self.diagnosis.maps[index].kind == Some(MapKind::Tiling);
        let reads_otherwise = steps.iter().any(|step| matches!(step.remedy, Remedy::ReadWith(_)));
        let frames_change = steps.iter().any(|step| step.remedy.changes_frames());
        if !is_tiling && (reads_otherwise || (frames_change && !are_alike(source, frames, to))) {
            return Surface::new(&source.geometry, interpretation.in_frames(frames));
        }
        // A new mesh has the right signs, so there green is given relative to +v.
        let keeps_mesh = Arc::ptr_eq(&self.asset.geometry, &to.geometry);
        to.with_green(if keeps_mesh { interpretation.in_frames(to.reading).green } else { interpretation.green })
    }
}

/// Whether a map baked for `frames` on the source is read rightly by `target` on the mended mesh, green aside.
fn are_alike(source: &Asset, frames: Reading, target: &Surface) -> bool {
    frames.basis == Basis::Mikktspace
        && target.reading.is_standard()
        && source.mesh().face_count() == target.mesh().face_count()
}
