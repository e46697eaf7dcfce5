//! The references that shading is compared with and measured against: an object-space map, or the high-poly.

use std::sync::Arc;

use glam::{DAffine3, Vec2, Vec3};

use crate::model::asset::Material;
use crate::model::high_poly::HighPoly;
use crate::model::mesh::{Mesh, Object};
use crate::model::normal_map::NormalMap;
use crate::render::{GpuCache, Pane, PaneKind};
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::error::Result;

/// A high-poly with more triangles than this is simplified for drawing. Rays are still traced against the full mesh.
const MAX_TRIANGLES: usize = 3_000_000;

/// The asset with one object-space map on every material.
pub fn with_reference_map(asset: &Asset, map: NormalMap) -> Arc<Asset> {
    let mut reference = asset.with_maps(vec![map]);
    reference.materials.iter_mut().for_each(|material| material.map = Some(0));
    Arc::new(reference)
}

/// Returns a reference pane. `asset` must come from [`with_reference_map`], `with_reference_maps` or [`high_poly_of`].
pub fn pane(cache: &GpuCache, asset: &Arc<Asset>, kind: PaneKind) -> Result<Pane> {
    let tangent_space = if kind == PaneKind::HighPoly { TangentSpace::Derivative } else { TangentSpace::Mikktspace };
    let mut pane = cache.whole_pane(asset, ShadingSettings::of(tangent_space))?;
    pane.kind = kind;
    Ok(pane)
}

/// Returns the high-poly as an asset to draw, in the low-poly's stage space, together with its title.
pub fn high_poly_of(asset: &Asset) -> Option<(Arc<Asset>, &'static str)> {
    let (high, stage) = (asset.high.as_ref()?, asset.geometry.stage());
    let (vertices, indices) = to_draw(high);
    let offset = (high.centre - stage.world_from_stage(Vec3::ZERO)) / stage.scale();
    let on_stage =
        |&vertex: &u32| (high.positions[vertex as usize].as_dvec3() * high.scale() / stage.scale() + offset).as_vec3();
    let faces = indices.len() / 3;
    let mesh = Mesh {
        positions: vertices.iter().map(on_stage).collect(),
        normals: vertices.iter().map(|&vertex| high.normals[vertex as usize].normalize_or(Vec3::Z)).collect(),
        uvs: vec![Vec2::ZERO; vertices.len()],
        indices,
        face_starts: (0..=faces as u32).map(|face| 3 * face).collect(),
        face_materials: vec![0; faces],
        objects: vec![Object {
            name: "high-poly".into(),
            vertices: 0..vertices.len(),
            faces: 0..faces,
            world_from_object: DAffine3::IDENTITY,
            is_nodeless: false,
        }],
        ..Mesh::default()
    };
    let (geometry, materials) = (Geometry::on_the_stage_of(mesh, &asset.geometry), vec![Material::named("high-poly")]);
    let title = if faces < high.triangles.len() { "High-poly, simplified" } else { "High-poly" };
    Some((Arc::new(Asset { geometry, materials, maps: Vec::new(), high: None, ..asset.clone() }), title))
}

/// Simplifies the high-poly if needed. Returns the vertices that are used, and the triangles as indices into that list.
fn to_draw(high: &HighPoly) -> (Vec<u32>, Vec<u32>) {
    let all = high.triangles.as_flattened();
    let positions = meshopt::VertexDataAdapter::new(bytemuck::cast_slice(&high.positions), size_of::<Vec3>(), 0);
    let mut indices = match positions.ok().filter(|_| high.triangles.len() > MAX_TRIANGLES) {
        Some(positions) => meshopt::simplify_sloppy(all, &positions, 3 * MAX_TRIANGLES, 1.0, None),
        None => all.to_vec(),
    };
    let (mut numbers, mut vertices) = (vec![u32::MAX; high.positions.len()], Vec::new());
    for index in &mut indices {
        if numbers[*index as usize] == u32::MAX {
            numbers[*index as usize] = vertices.len() as u32;
            vertices.push(*index);
        }
        *index = numbers[*index as usize];
    }
    (vertices, indices)
}
