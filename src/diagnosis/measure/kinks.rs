//! Whether a map was baked on this mesh, and how its channels lie.
//!
//! Interpolated vertex normals have a kink across every edge. The high-poly surface has none, so a bake holds the
//! opposite kink at the same place.

use glam::{IVec2, Mat2, Vec2, Vec3};
use rayon::prelude::*;

use super::z_score::Alignment;
use crate::diagnosis::prepare::crossings::{Crossing, Path};
use crate::diagnosis::prepare::grid::Grid;
use crate::model::normal_map::{Axes, Flip, NormalMap, Wrap};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{direction, floor};

/// This is added to the size of each edge's kink, so that kinks lost in the rounding of 8 bits count for little.
const NOISE: f32 = 0.02;

/// What the mesh alone says about one edge.
struct Site {
    /// The UVs of three points on each path: beside the edge, on it, and on its other side.
    uvs: Vec<[Vec2; 3]>,
    /// The second difference that a bake should have, along the tangent and the bitangent.
    expected: Vec2,
    /// The tangent and the bitangent.
    axes: [Vec3; 2],
    /// The UVs of the two triangles' centres.
    centres: [Vec2; 2],
    face_normals: [Vec3; 2],
    wrap: [Wrap; 2],
}

pub struct Kinks(Vec<Site>);

impl Kinks {
    /// `surface` must be the one that `crossings` were laid on, with MikkTSpace frames.
    pub fn new(asset: &Asset, surface: &Surface, crossings: &[Crossing]) -> Self {
        Self(crossings.par_iter().with_min_len(256).map(|crossing| Site::new(asset, surface, crossing)).collect())
    }

    /// Returns how well a map follows the kinks once it is flipped by `flip`.
    pub fn alignment(&self, map: &NormalMap, flip: Flip) -> Alignment {
        self.alignment_at(map, |uv| flip.of_uv(uv))
    }

    /// Returns how well a map follows the kinks when the layout is moved right and down by `texels`.
    pub fn alignment_when_shifted(&self, map: &NormalMap, texels: IVec2) -> Alignment {
        let shift = texels.as_vec2() / map.raster.size().as_vec2() * Vec2::new(1.0, -1.0);
        self.alignment_at(map, |uv| (uv + shift).rem_euclid(Vec2::ONE))
    }

    /// Draws the expected kinks as a picture, which correlates with a bake's slopes when the two are lined up.
    pub fn as_picture(&self, [width, height]: [usize; 2]) -> Grid<Vec2> {
        let mut cells = vec![Vec2::ZERO; width * height];
        for site in &self.0 {
            let kink = site.expected / (site.expected.length() + NOISE);
            for (uv, weight) in site.uvs.iter().flat_map(|uvs| uvs.iter().zip([1.0, -2.0, 1.0])) {
                let (x, y) = (floor(uv.x * width as f32), floor((1.0 - uv.y) * height as f32));
                cells[Wrap::Repeat.apply(y, height) * width + Wrap::Repeat.apply(x, width)] += kink * weight;
            }
        }
        Grid { width, height, cells }
    }

    fn alignment_at(&self, map: &NormalMap, moved: impl Fn(Vec2) -> Vec2) -> Alignment {
        Alignment::of_products(self.0.iter().map(|site| {
            let found = site.second_difference(map, &moved);
            let size = site.expected.length() + found.length() + NOISE;
            Mat2::from_cols(site.expected * found.x, site.expected * found.y) / (size * size)
        }))
    }

    /// Returns how closely the map tilts where the faces tilt, or turns where they turn, whichever correlates better.
    /// The channel order `axes` is undone first.
    pub fn shape_correlation(&self, map: &NormalMap, axes: Axes) -> f32 {
        let usual = self.0.iter().map(|site| site.face_normals[0]).sum::<Vec3>() / self.0.len().max(1) as f32;
        let tilts = |site: &Site| site.centres.map(|uv| axes.undo(map.sample(uv, site.wrap)).truncate());
        let by_tilt =
            correlation(self.0.iter().map(|site| [tilts(site)[0], site.in_tangent(site.face_normals[0] - usual)]));
        let by_turn = correlation(self.0.iter().map(|site| {
            let [from, to] = tilts(site);
            let turns = [to - from, site.in_tangent(site.face_normals[1] - site.face_normals[0])];
            turns.map(|turn| turn / (turns[0].length() + turns[1].length() + NOISE))
        }));
        by_tilt.max(by_turn)
    }
}

fn correlation(pairs: impl Iterator<Item = [Vec2; 2]>) -> f32 {
    let sums: Vec3 = pairs.map(|[a, b]| Vec3::new(a.dot(b), a.length_squared(), b.length_squared())).sum();
    sums.x / (sums.y * sums.z).sqrt().max(f32::MIN_POSITIVE)
}

impl Site {
    fn new(asset: &Asset, surface: &Surface, crossing: &Crossing) -> Self {
        let patches = crossing.triangles.map(|triangle| surface.patch(triangle));
        let frame = patches[0].object_from_tangent(crossing.paths[0].on_edge[0]);
        let axes = [frame.x_axis, frame.y_axis].map(direction);
        let kink = |path: &Path| {
            let normal = |k: usize, weights: Vec3| direction(patches[k].object_from_tangent(weights).z_axis);
            normal(0, path.beside[0]) + normal(1, path.beside[1]) - 2.0 * normal(0, path.on_edge[0])
        };
        let uvs = |path: &Path| {
            [patches[0].uv(path.beside[0]), patches[0].uv(path.on_edge[0]), patches[1].uv(path.beside[1])]
        };
        let kink = crossing.paths.iter().map(kink).sum::<Vec3>() / crossing.paths.len() as f32;
        Self {
            uvs: crossing.paths.iter().map(uvs).collect(),
            expected: axes.map(|axis| -axis.dot(kink)).into(),
            axes,
            centres: patches.map(|patch| patch.uv(Vec3::splat(1.0 / 3.0))),
            face_normals: patches.map(|patch| direction(asset.mesh().area_vector(patch.face))),
            wrap: asset.material_of(patches[0].face).wrap,
        }
    }

    fn in_tangent(&self, v: Vec3) -> Vec2 {
        self.axes.map(|axis| axis.dot(v)).into()
    }

    fn second_difference(&self, map: &NormalMap, moved: impl Fn(Vec2) -> Vec2) -> Vec2 {
        let of_path = |uvs: &[Vec2; 3]| {
            let [before, on_edge, after] = uvs.map(|uv| map.sample(moved(uv), self.wrap).truncate());
            before + after - 2.0 * on_edge
        };
        self.uvs.iter().map(of_path).sum::<Vec2>() / self.uvs.len() as f32
    }
}
