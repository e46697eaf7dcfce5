//! Every measurement of a whole asset, with the function that takes it and what that function is given.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::kept::kept_measurements;
use super::map::MapMeasurements;
use crate::diagnosis::fix::Edit;
use crate::diagnosis::measure::facts::MeshFacts;
use crate::diagnosis::measure::flipped_faces::{FaceFaults, FlippedFaces};
use crate::diagnosis::measure::improvement::Change;
use crate::diagnosis::measure::mesh_faults::BrokenTangents;
use crate::diagnosis::measure::split_normals::{FixedMap, SplitGroup};
use crate::diagnosis::measure::texture_seams::TextureSeams;
use crate::diagnosis::measure::z_score::Comparison;
use crate::diagnosis::measure::{flipped_faces, mesh_faults, nodes, split_normals, texture_seams, visibility};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::mesh::{FaceSet, PreparedMesh};
use crate::diagnosis::surface::faces;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS as LIMITS;
use crate::model::asset::Note;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{NodeRules, ShadingSettings};
use crate::support::error::Result;
use crate::support::progress::Progress;

/// The measurements of one asset under some shading settings, after some edits have been applied to it.
#[derive(Clone)]
pub struct MeshMeasurements {
    pub facts: Arc<MeshFacts>,
    pub progress: Progress,
    /// The report reads these. Decisions read only the measurements.
    pub inputs: Arc<PreparedMesh>,
    kept: Arc<OfMesh>,
}

impl MeshMeasurements {
    pub fn of(asset: Asset, shading: ShadingSettings, progress: &Progress) -> Result<Self> {
        let inputs = Arc::new(PreparedMesh::new(asset, shading, &LIMITS.each_edge, progress)?);
        Ok(Self { facts: MeshFacts::of(&inputs).into(), progress: progress.clone(), inputs, kept: Arc::default() })
    }

    pub fn with_nodes(&self, rules: NodeRules) -> Result<Self> {
        Self::of(self.inputs.asset.clone(), self.facts.shading.with_nodes(rules), &self.progress)
    }

    /// Each edit comes with the map that it concerns.
    pub fn edited(&self, edits: &[(&Edit, Option<usize>)]) -> Result<Self> {
        let edited = edits.iter().fold(self.inputs.asset.clone(), |asset, (edit, map)| edit.applied_to(&asset, *map));
        Self::of(edited, self.facts.shading, &self.progress)
    }

    pub fn map(&self, index: usize) -> MapMeasurements {
        MapMeasurements::new(index, self.facts.clone(), self.inputs.clone())
    }

    pub fn hollow_shells(&self, maps: &[usize]) -> Option<FlippedFaces> {
        flipped_faces::hollow_shells(&self.inputs, maps, &LIMITS.each_shell)
    }

    pub fn turned(&self, faults: &FaceFaults) -> (Arc<Geometry>, Places) {
        flipped_faces::turned(&self.inputs, faults)
    }

    /// The share of some places that can be seen, and that is not buried: a hole matters on the underside too.
    pub fn visible_share(&self, places: &[Places]) -> f32 {
        visibility::mean_over(places, visibility::visibility)
    }

    pub fn share_under_the_sky(&self, places: &[Places]) -> f32 {
        visibility::mean_over(places, visibility::view_of_the_sky)
    }

    pub fn unburied_share(&self, places: &[Places]) -> f32 {
        visibility::mean_over(places, visibility::openness)
    }

    pub fn tilt_on(&self, faces: &Places) -> Change {
        mesh_faults::tilt_on(&self.inputs, faces, &LIMITS.each_texel)
    }

    pub fn scale_comparisons(&self, maps: &[usize]) -> [Comparison; 2] {
        nodes::scale_comparisons(&self.inputs, maps)
    }

    /// Each map that can be read comes with whether it may be a bake.
    pub fn split_groups(&self, maps: &[Option<(&MapMeasurements, bool)>]) -> Vec<SplitGroup> {
        let maps = Vec::from_iter(maps.iter().map(|map| map.map(fixed)));
        split_normals::split_groups(&self.inputs, &maps, &LIMITS.each_edge)
    }

    pub fn with_normals_joined(&self, edges: &[Places], objects: &[usize]) -> Option<Arc<Geometry>> {
        split_normals::with_normals_joined(&self.inputs.asset, edges, objects)
    }

    pub fn share_of_objects(&self, objects: &BTreeSet<usize>) -> f32 {
        self.inputs
            .areas
            .share(objects.iter().flat_map(|&object| self.inputs.asset.mesh().objects[object].faces.clone()))
    }

    pub fn normal_seam_at(&self, places: &Places) -> f32 {
        texture_seams::normal_seam_at(&self.inputs, places)
    }

    /// Among those that other measurements have needed, so it is asked for last.
    pub fn undecodable_textures(&self) -> Vec<Note> {
        self.inputs.textures.failures()
    }
}

kept_measurements! {
    OfMesh in MeshMeasurements.kept, |from|

    flipped_faces() -> Option<FlippedFaces> = flipped_faces::flipped_faces(from, &LIMITS.each_shell);
    without_uvs() -> FaceSet = mesh_faults::without_uvs(from);
    collapsed_uvs() -> FaceSet = mesh_faults::collapsed_uvs(from, &LIMITS.each_face);
    sheared() -> (FaceSet, f32) =
        mesh_faults::angled_faces(from, faces::sheared(from.asset.mesh(), LIMITS.each_face.shear));
    diagonal_matters() -> (FaceSet, f32) = mesh_faults::angled_faces(
        from, faces::diagonal_matters(&from.asset, from.surface.shading, LIMITS.each_texel.noticeable),
    );
    non_manifold() -> FaceSet = mesh_faults::non_manifold(from);
    broken_tangents() -> BrokenTangents = mesh_faults::broken_tangents(from);
    inverted_share() -> f32 = mesh_faults::inverted_share(&from.asset, &from.areas.points(&from.asset));
    has_uneven_nodes() -> bool = from.asset.geometry.nodes().iter().any(|node| node.is_uneven);
    hard_length() -> f32 = split_normals::hard_length(&from.asset, &LIMITS.each_edge);
    /// The last use of the material's textures.
    texture_seams(material: usize) -> Vec<TextureSeams> = {
        let seams = texture_seams::texture_seams(from, material, &LIMITS.each_edge, &LIMITS.each_border);
        from.textures.release(&from.asset.materials[material]);
        seams
    };
}

fn fixed((map, is_bake): (&MapMeasurements, bool)) -> FixedMap<'_> {
    let inputs = &map.inputs;
    FixedMap { asset: &inputs.asset, surface: inputs.surface(), set_aside: &inputs.set_aside, is_bake }
}
