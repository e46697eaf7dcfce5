//! Painted maps, and the faults that users commonly introduce into baked maps.

use std::f32::consts::TAU;

use glam::{UVec2, Vec2, Vec3, Vec4};

use crate::model::asset::{Material, Source};
use crate::model::mesh::Mesh;
use crate::model::normal_map::{NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;

/// An 8-bit image of a function of the UV.
pub fn painted(size: u32, color: impl Fn(Vec2) -> Vec4 + Sync) -> Raster {
    Raster::from_bands(UVec2::splat(size), 3, Depth::Eight, 1, |y, row| {
        for (x, texel) in row.iter_mut().enumerate() {
            *texel = color(Vec2::new(x as f32 + 0.5, size as f32 - y as f32 - 0.5) / size as f32);
        }
    })
}

/// The OpenGL normal of a height field over the UVs.
pub fn normal_of(height: impl Fn(Vec2) -> f32, uv: Vec2) -> Vec3 {
    let slope = Vec2::AXES.map(|axis| (height(uv + axis * 2e-4) - height(uv - axis * 2e-4)) / 4e-4);
    (-Vec2::from(slope)).extend(1.0).normalize()
}

/// Waves in several directions that repeat with the map, about `repeats` times across it.
pub fn waves(repeats: f32, slope: f32) -> impl Fn(Vec2) -> f32 + Copy + Sync {
    move |uv: Vec2| {
        let directions = [(1.0, 0.4), (-0.5, 0.9), (0.7, 0.8), (0.3, -1.1), (0.9, -0.6)];
        let wave = |(x, y): (f32, f32)| (TAU * (Vec2::new(x, y) * repeats).round().dot(uv) + 7.0 * x).sin();
        directions.into_iter().map(wave).sum::<f32>() * slope / (TAU * repeats)
    }
}

/// A seamless OpenGL map.
pub fn tiling(size: u32) -> Raster {
    painted(size, |uv| color_of(normal_of(waves(9.0, 0.15), uv), 1.0))
}

pub fn with_map(asset: &Asset, map: Raster) -> Asset {
    asset.with_maps(vec![NormalMap::in_memory("map.png", map)])
}

/// Returns the asset with each vector of its map replaced by `change`, which receives the UV and the old vector.
pub fn repainted(asset: &Asset, change: impl Fn(Vec2, Vec3) -> Vec3 + Sync) -> Asset {
    let map = &asset.maps[0];
    let color = |uv: Vec2| color_of(change(uv, map.sample(uv, Default::default())), 1.0);
    with_map(asset, painted(map.raster.width as u32, color))
}

/// Adds fine pores in the DirectX convention on top of whatever the map holds.
pub fn with_directx_pores(asset: &Asset) -> Asset {
    let pores = waves(asset.maps[0].raster.width as f32 / 5.0, 0.1);
    repainted(asset, |uv, v| (v + normal_of(pores, uv) * Vec3::new(1.0, -1.0, 0.0)).normalize())
}

pub fn embedded(image: &Raster) -> Source {
    Source::Embedded { name: "image.png".into(), bytes: crate::formats::image::encode::png(image).unwrap().into() }
}

/// Divides the mesh's faces among materials named "part 0" and so on, each with one of `maps`.
pub fn shared_out(asset: &Asset, maps: Vec<NormalMap>) -> Asset {
    let (faces, parts) = (asset.mesh().face_count(), maps.len());
    let face_materials = (0..faces).map(|face| (face * parts / faces) as u32).collect();
    let material = |map: usize| Material { map: Some(map), ..Material::named(&format!("part {map}")) };
    Asset {
        geometry: Geometry::new(Mesh { face_materials, ..asset.mesh().clone() }),
        materials: (0..parts).map(material).collect(),
        maps,
        ..asset.clone()
    }
}

/// Returns the asset with MikkTSpace tangents stored in it. Each vertex's tangent is passed through `change` first.
pub fn with_stored_tangents(asset: &Asset, change: impl Fn(usize, Vec4) -> Vec4) -> Asset {
    use crate::shading::tangents::{FrameInputs, Recipe};
    let frames = asset.geometry.frames(Recipe::MikktspaceThroughOldIndices(Default::default()));
    let tangents = frames.tangents.iter().enumerate().map(|(vertex, &tangent)| change(vertex, tangent)).collect();
    asset.with_geometry(Geometry::new(Mesh { tangents, ..asset.mesh().clone() }))
}

pub fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
