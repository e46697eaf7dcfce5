//! Moves the scale of mirrored and stretched nodes into copies of their meshes, where no engine can get it wrong.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec3;

use super::steps::Repairer;
use crate::convert::{Conversion, Space, convert};
use crate::diagnosis::surface::points::{Areas, Point};
use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::NodeRules;
use crate::shading::tangents::FrameInputs;
use crate::support::error::Result;
use crate::support::math::{degrees_between, mean};

/// The result is kept only if at most this share of the shading error is left.
const MAX_LEFT: f32 = 0.6;
/// The result is rejected if the mean error of any object grows by more than this many degrees.
const HARM_DEGREES: f32 = 1.0;

pub struct ScaledAsset {
    pub asset: Asset,
    /// The maps that were baked without the scale, and are now encoded for the stretched mesh.
    pub converted: Vec<usize>,
}

/// Applies the scale of `objects` to their meshes. Returns `None` if that would not bring the shading closer to what
/// the maps were baked to give.
pub fn apply(repairer: &Repairer, asset: &Asset, objects: &[usize]) -> Result<Option<ScaledAsset>> {
    repairer.progress.stage("Applying the scale", 0.55)?;
    let (reference, baked) = (Reference::new(repairer, asset), baked_without_the_scale(repairer, asset, objects));
    if !baked.is_empty() {
        let converted = with_converted_maps(repairer, asset, objects, &baked)?;
        if reference.prefers(&converted) {
            return Ok(Some(ScaledAsset { asset: converted, converted: baked }));
        }
    }
    let applied = asset.with_geometry(Geometry::new(asset.mesh().with_scales_applied(objects)));
    Ok(reference.prefers(&applied).then(|| ScaledAsset { asset: applied, converted: Vec::new() }))
}

fn baked_without_the_scale(repairer: &Repairer, asset: &Asset, objects: &[usize]) -> Vec<usize> {
    let (mesh, nodes) = (asset.mesh(), asset.geometry.nodes());
    let faces = objects
        .iter()
        .filter(|&&object| nodes[object].is_uneven)
        .flat_map(|&object| mesh.objects[object].faces.clone());
    let maps: BTreeSet<usize> = faces.filter_map(|face| asset.material_of(face).map).collect();
    maps.into_iter().filter(|&map| repairer.diagnosis.maps[map].node_rules == Some(NodeRules::EXACT)).collect()
}

/// Applies the scales and converts `maps` to match. The mesh is triangulated first, as it will be in the file, because
/// engines compute their tangents on triangles.
fn with_converted_maps(repairer: &Repairer, asset: &Asset, objects: &[usize], maps: &[usize]) -> Result<Asset> {
    let triangles = asset.mesh().triangulated(&asset.geometry.triangulation(repairer.target.diagonal));
    let mut applied = asset.with_geometry(Geometry::new(triangles.with_scales_applied(objects)));
    for &map in maps {
        let job = Conversion {
            asset,
            map,
            from: Space::Tangent(Surface::new(&asset.geometry, repairer.target.with_nodes(NodeRules::EXACT))),
            to: Space::Tangent(Surface::new(&applied.geometry, repairer.target)),
            storage: repairer.storage_for(&asset.maps[map]),
            padding: None,
            is_in_world: true,
        };
        applied.maps[map] = NormalMap::in_memory(&asset.maps[map].name, convert(&job, repairer.progress)?.raster);
    }
    Ok(applied)
}

/// The correct shading normals at sample points all over the asset, and the surface that the target engine currently
/// draws.
struct Reference<'a> {
    asset: &'a Asset,
    drawn: Surface,
    points: Vec<Point>,
    correct: Vec<Vec3>,
}

impl<'a> Reference<'a> {
    fn new(repairer: &Repairer, asset: &'a Asset) -> Self {
        let points = Areas::over(asset).points(asset);
        let [exact, applied] = [NodeRules::EXACT, NodeRules::AS_APPLIED]
            .map(|rules| Surface::new(&asset.geometry, repairer.target.with_nodes(rules)));
        let correct = |point: &Point| {
            let rules = asset.material_of(point.face).map.and_then(|map| repairer.diagnosis.maps[map].node_rules);
            let (patch, weights) = point.on(if rules == Some(NodeRules::EXACT) { &exact } else { &applied });
            asset.shade(&patch, weights, repairer.target)
        };
        Self {
            asset,
            drawn: Surface::new(&asset.geometry, repairer.target),
            correct: points.iter().map(correct).collect(),
            points,
        }
    }

    fn prefers(&self, trial: &Asset) -> bool {
        let (mesh, shading) = (self.asset.mesh(), self.drawn.shading);
        let surface = Surface::new(&trial.geometry, shading);
        // For each object, the error at each of its points before and after.
        let mut errors: BTreeMap<usize, Vec<[f32; 2]>> = BTreeMap::new();
        for (point, &correct) in
            self.points.iter().zip(&self.correct).filter(|(point, _)| mesh.uv_determinant(point.face) != 0.0)
        {
            let (patch, weights) = point.on(&self.drawn);
            let (triangle, trial_weights) = surface.locate_among(mesh.triangles_of(point.face), patch.uv(weights));
            let both = [
                self.asset.shade(&patch, weights, shading),
                trial.shade(&surface.patch(triangle), trial_weights, shading),
            ];
            errors
                .entry(mesh.object_of_face(point.face))
                .or_default()
                .push(both.map(|normal| degrees_between(normal, correct)));
        }
        let is_harmed = |object_errors: &Vec<[f32; 2]>| {
            mean(object_errors.iter().map(|[before, after]| after - before)) > HARM_DEGREES
        };
        let [before, after] = [0, 1].map(|when| errors.values().flatten().map(|both| both[when]).sum::<f32>());
        after < MAX_LEFT * before && !errors.values().any(is_harmed)
    }
}
