//! Lists every measurement of a whole asset, with the function that takes it and that function's arguments.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::kept::kept_measurements;
use super::map::{AsLoaded, MapMeasurements};
use crate::diagnosis::fix::Edit;
use crate::diagnosis::measure::cracks::{self, Crack};
use crate::diagnosis::measure::facts::MeshFacts;
use crate::diagnosis::measure::flipped_faces::{FaceFaults, FlippedFaces};
use crate::diagnosis::measure::improvement::Change;
use crate::diagnosis::measure::mesh_faults::BrokenTangents;
use crate::diagnosis::measure::morph_normals::{self, TargetFaults};
use crate::diagnosis::measure::skin_weights::{self, UnequalJoin};
use crate::diagnosis::measure::split_normals::{FixedMap, SplitGroup};
use crate::diagnosis::measure::texture_seams::TextureSeams;
use crate::diagnosis::measure::z_score::Comparison;
use crate::diagnosis::measure::{flipped_faces, mesh_faults, nodes, split_normals, texture_seams, visibility};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::mesh::{FaceSet, PreparedMesh};
use crate::diagnosis::surface::faces;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS as LIMITS;
use crate::model::asset::Note;
use crate::model::rig::{Morph, Pose, Weights};
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// The measurements of one asset under some shading settings, after some edits have been applied to it.
#[derive(Clone)]
pub struct MeshMeasurements {
    pub facts: Arc<MeshFacts>,
    pub progress: Progress,
    /// The data that the measurements are taken from. The report reads it, but decisions read only the measurements.
    pub inputs: Arc<PreparedMesh>,
    kept: Arc<OfMesh>,
    of_maps: Arc<Memo<(usize, Effort), AsLoaded>>,
}

impl MeshMeasurements {
    pub fn of(asset: Asset, shading: ShadingSettings, progress: &Progress) -> Result<Self> {
        let inputs = Arc::new(PreparedMesh::new(asset, shading, &LIMITS.each_edge, progress)?);
        Ok(Self {
            facts: MeshFacts::of(&inputs).into(),
            progress: progress.clone(),
            inputs,
            kept: Arc::default(),
            of_maps: Arc::default(),
        })
    }

    /// Returns the same asset under other shading settings. It shares every measurement that does not depend on them.
    pub fn under(&self, shading: ShadingSettings, progress: &Progress) -> Result<Self> {
        let inputs = Arc::new(self.inputs.under(shading));
        // The high-poly is traced through the triangles of the chosen settings.
        let is_traced_alike = inputs.asset.high.is_none() || shading.diagonal == self.facts.shading.diagonal;
        let of_maps = if is_traced_alike { self.of_maps.clone() } else { Arc::default() };
        progress.go_on()?;
        Ok(Self {
            facts: MeshFacts::of(&inputs).into(),
            progress: progress.clone(),
            inputs,
            kept: self.kept.clone(),
            of_maps,
        })
    }

    /// Returns the measurements of the asset after some edits. Each edit is paired with the map that it concerns.
    pub fn edited(&self, edits: &[(&Edit, Option<usize>)]) -> Result<Self> {
        let edited = edits.iter().fold(self.inputs.asset.clone(), |asset, (edit, map)| edit.applied_to(&asset, *map));
        Self::of(edited, self.facts.shading, &self.progress)
    }

    /// Returns a map's share of the asset's budget of samples.
    pub fn effort_for(&self, map: usize) -> Effort {
        Effort::for_map(self.inputs.layouts[map].extent.part, self.inputs.layouts.len())
    }

    pub fn map(&self, index: usize, effort: Effort) -> MapMeasurements {
        let as_loaded = AsLoaded::clone(&self.of_maps.get((index, effort), AsLoaded::default));
        MapMeasurements::new(index, effort, self.facts.clone(), self.inputs.clone(), as_loaded)
    }

    pub fn hollow_shells(&self, maps: &[usize]) -> Option<FlippedFaces> {
        flipped_faces::hollow_shells(&self.inputs, maps, &LIMITS.each_shell)
    }

    pub fn turned(&self, faults: &FaceFaults) -> (Arc<Geometry>, Places) {
        flipped_faces::turned(&self.inputs, faults)
    }

    /// Returns the share of some places that is visible: not buried, and not on the underside that the asset stands on.
    pub fn visible_share(&self, places: &[Places]) -> f32 {
        visibility::mean_over(places, visibility::visibility)
    }

    /// Returns the share of some places from which the sky can be seen.
    pub fn share_under_the_sky(&self, places: &[Places]) -> f32 {
        visibility::mean_over(places, visibility::view_of_the_sky)
    }

    /// Returns the share of some places that is not buried. The underside counts, because a hole matters there too.
    pub fn unburied_share(&self, places: &[Places]) -> f32 {
        visibility::mean_over(places, visibility::openness)
    }

    pub fn tilt_on(&self, faces: &Places) -> Change {
        mesh_faults::tilt_on(&self.inputs, faces, &LIMITS.each_texel)
    }

    pub fn scale_comparisons(&self, maps: &[usize]) -> [Comparison; 2] {
        nodes::scale_comparisons(&self.inputs, maps)
    }

    /// Finds the groups of edges with split normals. `maps` has `None` for a map that cannot be read, and pairs each
    /// other map with whether it may be a bake.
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

    pub fn see_through_share(&self, crack: &Crack) -> f32 {
        cracks::see_through_share(&self.inputs.asset, &crack.places)
    }

    pub fn widest_openings(&self, joins: &[Places], bones: &[&String]) -> [(Pose, f32); 2] {
        skin_weights::widest_openings(&self.inputs.asset, joins, bones)
    }

    pub fn weights_made_equal(&self, joins: &[Places]) -> Option<Arc<Weights>> {
        skin_weights::made_equal(&self.inputs.asset, joins, &LIMITS.each_join)
    }

    pub fn corrected_targets(&self, names: &[&String]) -> Option<Arc<[Morph]>> {
        morph_normals::corrected(&self.inputs.asset, names, &LIMITS.each_join)
    }

    pub fn name_of_object(&self, object: usize) -> &String {
        &self.inputs.asset.mesh().objects[object].name
    }

    /// Converts a length in stage space to the asset's own units.
    pub fn in_world_units(&self, length: f32) -> f64 {
        f64::from(length) * self.inputs.asset.geometry.stage().scale()
    }

    /// Returns a note for each texture that failed to decode. It covers only the textures that other measurements have
    /// needed so far, so it must be called last.
    pub fn undecodable_textures(&self) -> Vec<Note> {
        self.inputs.textures.failures()
    }
}

kept_measurements! {
    OfMesh in MeshMeasurements.kept, |prepared|

    flipped_faces() -> Option<FlippedFaces> = flipped_faces::flipped_faces(prepared, &LIMITS.each_shell);
    without_uvs() -> FaceSet = mesh_faults::without_uvs(prepared);
    collapsed_uvs() -> FaceSet = mesh_faults::collapsed_uvs(prepared, &LIMITS.each_face);
    sheared() -> (FaceSet, f32) =
        mesh_faults::angled_faces(prepared, faces::sheared(prepared.asset.mesh(), LIMITS.each_face.shear));
    diagonal_matters(shading: ShadingSettings) -> (FaceSet, f32) = mesh_faults::angled_faces(
        prepared, faces::diagonal_matters(&prepared.asset, shading, LIMITS.each_texel.noticeable),
    );
    non_manifold() -> FaceSet = mesh_faults::non_manifold(prepared);
    broken_tangents() -> BrokenTangents = mesh_faults::broken_tangents(prepared);
    inverted_share() -> f32 = mesh_faults::inverted_share(&prepared.asset, &prepared.areas.points(&prepared.asset));
    has_uneven_nodes() -> bool = prepared.asset.geometry.nodes().iter().any(|node| node.is_uneven);
    hard_length() -> f32 = split_normals::hard_length(&prepared.asset, &LIMITS.each_edge);
    cracks() -> Vec<Crack> = cracks::cracks(&prepared.asset, &LIMITS.each_join);
    unequal_joins() -> Vec<UnequalJoin> = skin_weights::unequal_joins(&prepared.asset, &LIMITS.each_join);

    target_faults() -> Vec<TargetFaults> =
        morph_normals::target_faults(&prepared.asset, &prepared.areas, &LIMITS.each_join);
    /// The seams in a material's other textures. This is the last use of those textures, so it releases them.
    texture_seams(material: usize) -> Vec<TextureSeams> = {
        let seams = texture_seams::texture_seams(prepared, material, &LIMITS.each_edge, &LIMITS.each_border);
        prepared.textures.release(&prepared.asset.materials[material]);
        seams
    };
}

fn fixed((map, is_bake): (&MapMeasurements, bool)) -> FixedMap<'_> {
    let inputs = &map.inputs;
    FixedMap { asset: &inputs.asset, surface: inputs.surface(), set_aside: &inputs.set_aside, is_bake }
}
