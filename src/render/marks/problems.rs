//! The overlay of problem areas.

use glam::{Vec2, Vec3};

use super::{MAX_MARKS, Mark, Sheet};
use crate::diagnosis::by_cause;
use crate::diagnosis::surface::marking::{Line, Marked, Stencil};
use crate::render::palette::{self, Key, Legend, Rgb};
use crate::shading::asset::Asset;
use crate::support::math::blend;

const AREA_ALPHA: u8 = 150;
/// A face is divided until its parts are about this many texels wide, as far as [`MAX_MARKS`] allows.
const PART_TEXELS: f32 = 3.0;
const MAX_DIVISIONS: usize = 160;

impl Sheet<'_> {
    pub(super) fn problems(&mut self, asset: &Asset, problems: &[Marked]) -> Legend {
        let mut swatches = Vec::new();
        for (number, of_cause) in by_cause(problems, |marked| marked.code).into_iter().enumerate() {
            let color = palette::of_problem(number);
            of_cause.iter().for_each(|marked| self.marking(asset, marked, color));
            let maps = Vec::from_iter(of_cause.iter().filter_map(|marked| marked.whole_map));
            let is_everywhere = self.whole_maps(asset, &maps, color);
            swatches.push((color, format!("{}{}", of_cause[0].title, if is_everywhere { ", all over" } else { "" })));
        }
        let title = if swatches.is_empty() { "No problem areas" } else { "Problem areas" };
        Legend { title: title.into(), key: Key::Swatches(swatches) }
    }

    /// Tints the faces that use any of `maps`. If those are nearly all faces, it draws nothing and returns true,
    /// because a tint would only hide the asset.
    fn whole_maps(&mut self, asset: &Asset, maps: &[usize], color: Rgb) -> bool {
        let count = if maps.is_empty() { 0 } else { asset.mesh().face_count() };
        let faces = Vec::from_iter(
            (0..count).filter(|&face| asset.material_of(face).map.is_some_and(|map| maps.contains(&map))),
        );
        let is_everywhere = 10 * faces.len() > 9 * count;
        if !is_everywhere {
            self.at_most(MAX_MARKS, &faces).into_iter().for_each(|face| self.tint(face, color, 70));
        }
        is_everywhere
    }

    fn marking(&mut self, asset: &Asset, Marked { marking, .. }: &Marked, color: Rgb) {
        let divisions = (MAX_MARKS / 2 / marking.faces.len().max(1)).isqrt().clamp(1, MAX_DIVISIONS);
        for face in self.at_most(MAX_MARKS, &marking.faces) {
            if !marking
                .stencil
                .as_ref()
                .is_some_and(|stencil| self.faulty_parts(asset, face, stencil, divisions, color))
            {
                self.tint(face, color, AREA_ALPHA);
            }
        }
        for line in self.at_most(MAX_MARKS, &marking.lines) {
            let Line { face, points: [start, end], uvs: [from, to] } = line.carried(&asset.geometry);
            let color = [color[0], color[1], color[2], u8::MAX];
            let mark = Mark { points: [start, end, end], uvs: [from, to, to], color, width: 2.0, value: f32::MAX };
            self.strokes.push((face, mark));
        }
    }

    /// Tints the parts of a face that a stencil covers. Returns whether there are any.
    fn faulty_parts(
        &mut self,
        asset: &Asset,
        face: usize,
        Stencil(is_faulty): &Stencil,
        most: usize,
        color: Rgb,
    ) -> bool {
        let (material, before) = (asset.material_of(face), self.tints.len());
        let Some(map) = material.map.map(|map| &asset.maps[map]) else { return false };
        for triangle in asset.mesh().triangles_of(face) {
            let (_, whole) = self.mark(self.surface.cut.corners(triangle), color, AREA_ALPHA, 0.0);
            let [a, b, c] = whole.uvs.map(|uv| map.raster.texels_from_uv(uv));
            let count = ((a.distance(b).max(b.distance(c)).max(c.distance(a)) / PART_TEXELS) as usize).clamp(1, most);
            let weights = |(x, y): (usize, usize)| Vec3::new((count - x - y) as f32, x as f32, y as f32) / count as f32;
            for (x, y) in (0..count).flat_map(|x| (0..count - x).map(move |y| (x, y))) {
                let upside_down = (x + y + 2 <= count).then_some([(x + 1, y), (x + 1, y + 1), (x, y + 1)]);
                for part in std::iter::once([(x, y), (x + 1, y), (x, y + 1)]).chain(upside_down) {
                    let uvs = part.map(|corner| blend(whole.uvs, weights(corner)));
                    if is_faulty(uvs.iter().sum::<Vec2>() / 3.0, material.wrap) {
                        let points = part.map(|corner| blend(whole.points, weights(corner)));
                        self.tints.push((face, Mark { points, uvs, ..whole }));
                    }
                }
            }
        }
        self.tints.len() > before
    }
}
