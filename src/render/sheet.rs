//! Draws the UV view: one texture, and the UV islands of the faces that use it. The islands are wrapped onto the
//! texture in the same way as its sampler wraps them.

use glam::{IVec2, UVec2, Vec2};
use wgpu::RenderPass;

use super::buffers::Batch;
use super::layer::{draw_overlays, set_scene, shown_batches};
use super::uniforms::SceneUniform;
use super::vertex::stream_of;
use super::{GpuCache, Look, Overlay, Pane, UvLook};
use crate::model::asset::{Mapping, Uvs};
use crate::model::normal_map::Wrap;
use crate::render::camera::Camera;
use crate::shading::asset::Asset;
use crate::support::choice::Choice;

/// The largest number of texture repeats that are drawn along each axis. The islands are drawn once for each repeat, so
/// only the middle repeats are drawn if there are more.
const MAX_REPEATS_PER_AXIS: i32 = 6;
/// Islands that reach no further than this past a border need no repeat of their own.
const OVERHANG: f32 = 1e-3;

impl UvLook {
    /// Whether a material has the texture that is shown.
    pub fn shows(&self, asset: &Asset, material: usize) -> bool {
        let [shown, other] = [self.material, material].map(|material| &asset.materials[material]);
        match self.texture {
            None => shown.map == other.map && (shown.map.is_some() || self.material == material),
            Some(property) => {
                shown.texture(property).map(|layer| layer.image) == other.texture(property).map(|layer| layer.image)
            }
        }
    }

    pub fn mapping(&self, asset: &Asset) -> Mapping {
        let material = &asset.materials[self.material];
        let mut mapping = self
            .texture
            .and_then(|property| material.texture(property))
            .map_or(Mapping { wrap: material.wrap, ..Mapping::default() }, |layer| layer.mapping);
        if mapping.uvs == Uvs::Color && asset.mesh().color_uvs.is_empty() {
            mapping.uvs = Uvs::Main;
        }
        mapping
    }
}

pub fn scene(pane: &Pane, look: &Look, uv: &UvLook, size: UVec2) -> SceneUniform {
    SceneUniform::new(&Camera::default(), look, pane.surface.shading, size).in_uv_space(uv, uv.mapping(&pane.asset).uvs)
}

pub fn draw(pass: &mut RenderPass, cache: &GpuCache, pane: &Pane, look: &Look, uv: &UvLook, size: UVec2) {
    pass.set_pipeline(&cache.pipelines.sheet);
    pass.set_bind_group(1, &pane.materials.groups[uv.material], &[]);
    pass.draw(0..4, 0..1);

    let mapping = uv.mapping(&pane.asset);
    let is_drawn = |overlay: &Overlay| match overlay {
        Overlay::Axes => false,
        Overlay::Wireframe => uv.show_islands && !pane.asset.is_preview_mesh,
        other => look.overlays.contains(other) && mapping.uvs == Uvs::Main,
    };
    let shows = |batch: &&Batch| look.shows(batch.object, batch.material) && uv.shows(&pane.asset, batch.material);
    let bounds = shown_batches(pane, look)
        .map(|(_, batch)| batch)
        .filter(shows)
        .map(|batch| batch.uv_bounds[stream_of(mapping.uvs)]);
    let Some(bounds) = bounds.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) else { return };
    let repeats = repeats(bounds, mapping.wrap);
    if repeats != [IVec2::ZERO] && !clip_to_the_map(pass, uv, size) {
        return;
    }
    for repeat in repeats {
        set_scene(pass, cache, &scene(pane, look, &wrapping(uv, repeat, mapping.wrap), size));
        draw_overlays(pass, cache, pane, Overlay::ALL.iter().copied().filter(is_drawn), shows);
    }
}

/// Returns the repeats of a texture that the UV bounds overlap. An axis that the sampler clamps has only one repeat.
fn repeats([low, high]: [Vec2; 2], wrap: [Wrap; 2]) -> Vec<IVec2> {
    let [along_u, along_v] = [0, 1].map(|axis| {
        let first = (low[axis] + OVERHANG).floor().clamp(-1e6, 1e6) as i32;
        let count = ((high[axis] - OVERHANG).floor().clamp(-1e6, 1e6) as i32 - first + 1).max(1);
        let start = first + (count - MAX_REPEATS_PER_AXIS).max(0) / 2;
        if wrap[axis] == Wrap::Clamp { 0..1 } else { start..start + count.min(MAX_REPEATS_PER_AXIS) }
    });
    along_u.flat_map(|u| along_v.clone().map(move |v| IVec2::new(u, v))).collect()
}

/// Returns the UV view, moved and mirrored so that the UVs of one repeat land on the map.
fn wrapping(uv: &UvLook, repeat: IVec2, wrap: [Wrap; 2]) -> UvLook {
    let mut moved = UvLook { centre: uv.centre + repeat.as_vec2(), ..*uv };
    for axis in (0..2).filter(|&axis| wrap[axis] == Wrap::Mirror && repeat[axis] % 2 != 0) {
        (moved.centre[axis], moved.zoom[axis]) = (repeat[axis] as f32 + 1.0 - uv.centre[axis], -uv.zoom[axis]);
    }
    moved
}

/// Limits drawing to the map's rectangle, and returns whether any of the map is on screen.
fn clip_to_the_map(pass: &mut RenderPass, uv: &UvLook, size: UVec2) -> bool {
    let in_pixels = |at: Vec2| {
        ((at - uv.centre) * uv.zoom * Vec2::new(1.0, -1.0) + size.as_vec2() / 2.0).round().as_uvec2().min(size)
    };
    let (start, end) = (in_pixels(Vec2::Y), in_pixels(Vec2::X));
    pass.set_scissor_rect(start.x, start.y, end.x - start.x, end.y - start.y);
    start.cmplt(end).all()
}
