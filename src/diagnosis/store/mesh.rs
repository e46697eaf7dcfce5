//! Every measurement of a whole asset, with the function that takes it and what that function is given.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::map::MapMeasurements;
use super::values::{Measured, Store, measurements};
use crate::diagnosis::handle::{Handle, Places};
use crate::diagnosis::measure::facts::MeshFacts;
use crate::diagnosis::measure::flipped_faces::{FaceFaults, FlippedFaces};
use crate::diagnosis::measure::improvement::Change;
use crate::diagnosis::measure::mesh_faults::BrokenTangents;
use crate::diagnosis::measure::split_normals::{MendedMap, SplitGroup};
use crate::diagnosis::measure::texture_seams::TextureSeams;
use crate::diagnosis::measure::z_score::Comparison;
use crate::diagnosis::measure::{flipped_faces, mesh_faults, nodes, split_normals, texture_seams, visibility};
use crate::diagnosis::prepare::mesh::{FaceSet, PreparedMesh};
use crate::diagnosis::remedy::Edit;
use crate::diagnosis::surface::faces;
use crate::model::asset::Note;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::reading::{NodeRules, Reading};

/// One asset under one reading, behind some edits.
#[derive(Clone)]
pub struct MeshMeasurements {
    pub facts: Arc<MeshFacts>,
    pub store: Arc<Store>,
    inputs: Option<Arc<PreparedMesh>>,
    scope: String,
}

impl MeshMeasurements {
    pub fn of_asset(asset: &Asset, reading: Reading, store: Store) -> Measured<Self> {
        Self::new(store.into(), "asset".into(), Some((asset.clone(), reading)))
    }

    pub fn of_saved(store: Store) -> Measured<Self> {
        Self::new(store.into(), "asset".into(), None)
    }

    fn new(store: Arc<Store>, scope: String, loaded: Option<(Asset, Reading)>) -> Measured<Self> {
        let prepare = |(asset, reading): (Asset, Reading)| {
            PreparedMesh::new(asset, reading, &store.thresholds.each_edge, &store.progress)
        };
        let inputs = loaded.map(prepare).transpose()?.map(Arc::new);
        let facts: MeshFacts =
            store.get(&scope, "facts".into(), inputs.as_ref().map(|prepared| || MeshFacts::of(prepared)))?;
        Ok(Self { facts: facts.into(), store, inputs, scope })
    }

    pub fn without_the_asset(&self) -> Self {
        Self { inputs: None, ..self.clone() }
    }

    pub fn with_nodes(&self, rules: NodeRules) -> Measured<Self> {
        let loaded =
            self.inputs.as_ref().map(|prepared| (prepared.asset.clone(), self.facts.reading.with_nodes(rules)));
        Self::new(self.store.clone(), format!("{}, {rules:?}", self.scope), loaded)
    }

    /// Each edit comes with the map that it concerns.
    pub fn edited(&self, edits: &[(&Edit, Option<usize>)]) -> Measured<Self> {
        let edited =
            |asset: &Asset| edits.iter().fold(asset.clone(), |asset, (edit, map)| edit.applied_to(&asset, *map));
        let loaded = self.inputs.as_ref().map(|prepared| (edited(&prepared.asset), self.facts.reading));
        Self::new(self.store.clone(), format!("{}, {edits:?}", self.scope), loaded)
    }

    pub fn map(&self, index: usize) -> Measured<MapMeasurements> {
        MapMeasurements::new(
            &self.store,
            format!("{}, map {index}", self.scope),
            index,
            &self.facts,
            self.inputs.as_ref(),
        )
    }

    /// For the report. Decisions have no use for it.
    pub fn prepared(&self) -> &PreparedMesh {
        self.inputs.as_ref().expect("a report is made only while the asset is loaded")
    }

    measurements! { scope, |from, limits|
        flipped_faces() -> Option<FlippedFaces> = flipped_faces::flipped_faces(from, &limits.each_shell);
        hollow_shells(maps: &[usize]) -> Option<FlippedFaces> =
            flipped_faces::hollow_shells(from, maps, &limits.each_shell);
        turned(faults: &Handle<FaceFaults>) -> (Handle<Geometry>, Places) = flipped_faces::turned(from, faults.data());

        /// The share of some places that can be seen, and that is not buried: a hole matters on the underside too.
        visible_share(places: &[Places]) -> f32 = visibility::mean_over(places, visibility::visibility);
        share_under_the_sky(places: &[Places]) -> f32 = visibility::mean_over(places, visibility::view_of_the_sky);
        /// A row of its own, since places keep their fingerprint when their faces are turned.
        turned_share_under_the_sky(places: &[Places]) -> f32 = visibility::mean_over(places, visibility::view_of_the_sky);
        unburied_share(places: &[Places]) -> f32 = visibility::mean_over(places, visibility::openness);

        without_uvs() -> FaceSet = mesh_faults::without_uvs(from);
        collapsed_uvs() -> FaceSet = mesh_faults::collapsed_uvs(from, &limits.each_face);
        lean_on(faces: &Places) -> Change = mesh_faults::lean_on(from, faces, &limits.each_texel);
        sheared() -> (FaceSet, f32) =
            mesh_faults::angled_faces(from, faces::sheared(from.asset.mesh(), limits.each_face.shear));
        diagonal_matters() -> (FaceSet, f32) = mesh_faults::angled_faces(
            from, faces::diagonal_matters(&from.asset, from.surface.reading, limits.each_texel.noticeable),
        );
        non_manifold() -> FaceSet = mesh_faults::non_manifold(from);
        broken_tangents() -> BrokenTangents = mesh_faults::broken_tangents(from);
        inverted_share() -> f32 = mesh_faults::inverted_share(&from.asset, &from.areas.points(&from.asset));
        has_uneven_nodes() -> bool = from.asset.geometry.nodes().iter().any(|node| node.is_uneven);
        scale_comparisons(maps: &[usize]) -> [Comparison; 2] = nodes::scale_comparisons(from, maps);

        /// Each map that can be read comes with whether it may be a bake.
        split_groups(maps: &[Option<(&MapMeasurements, bool)>]) -> Vec<SplitGroup> = {
            let maps = Vec::from_iter(maps.iter().map(|map| map.map(mended)));
            split_normals::split_groups(from, &maps, &limits.each_edge)
        };
        hard_length() -> f32 = split_normals::hard_length(&from.asset, &limits.each_edge);
        with_normals_joined(edges: &[Places], objects: &[usize]) -> Option<Handle<Geometry>> =
            split_normals::with_normals_joined(&from.asset, edges, objects);
        share_of_objects(objects: &BTreeSet<usize>) -> f32 =
            from.areas.share(objects.iter().flat_map(|&object| from.asset.mesh().objects[object].faces.clone()));

        /// The last use of the material's textures.
        texture_seams(material: usize) -> Vec<TextureSeams> = {
            let seams = texture_seams::texture_seams(from, material, &limits.each_edge, &limits.each_border);
            from.textures.release(&from.asset.materials[material]);
            seams
        };
        normal_seam_at(places: &Places) -> f32 = texture_seams::normal_seam_at(from, places);
        /// Among those that other measurements have needed, so it is asked for last.
        undecodable_textures() -> Vec<Note> = from.textures.failures();
    }
}

fn mended((map, is_bake): (&MapMeasurements, bool)) -> MendedMap<'_> {
    let inputs = map.inputs();
    MendedMap { asset: &inputs.asset, surface: inputs.surface(), set_aside: &inputs.set_aside, is_bake }
}
