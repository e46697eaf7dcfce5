//! Where faces that are not twins lie on the same texels. Mirrored and stacked copies are twins.

use glam::Vec2;

use super::Survey;
use crate::model::mesh::Diagonal;
use crate::model::normal_map::Wrap;
use crate::shading::tangents::FrameInputs;
use crate::shading::uv_raster::{Layout, TexelTriangle};

const CELLS: usize = 512;
const NO_FACE: u32 = u32::MAX;
/// Twins' areas differ by less than this ratio, and their UVs' middles by less than a cell.
const TWIN_AREA_RATIO: f32 = 1.05;

pub struct Overlaps {
    is_shared: Vec<bool>,
    /// The faces that share a cell with one that is no twin, sorted.
    pub faces: Vec<usize>,
}

impl Overlaps {
    /// `None` if the UVs' area is no more than what they cover, or all that overlap are twins.
    pub fn of(survey: &Survey, map: usize) -> Option<Self> {
        let (asset, chart, raster) = (survey.asset, &survey.charts[map], &survey.asset.maps[map].raster);
        let uv_area: f64 =
            chart.faces.iter().map(|&face| f64::from(asset.mesh().uv_determinant(face).abs()) / 2.0).sum();
        if uv_area * ((raster.width * raster.height) as f64) < 1.01 * chart.coverage.count() as f64 {
            return None;
        }
        let cut = asset.geometry.triangulation(Diagonal::default());
        let (layout, scale) = (Layout::new(asset, &cut, map), CELLS as f32 / raster.size().as_vec2());
        let (mut first, mut is_shared, mut faces) =
            (vec![NO_FACE; CELLS * CELLS], vec![false; CELLS * CELLS], Vec::new());
        for triangle in layout.triangles.iter().map(|&triangle| layout.in_texels(triangle)) {
            let (face, in_cells) = (cut.face(triangle.triangle), triangle.corners.map(|corner| corner * scale));
            let spans = TexelTriangle { corners: in_cells, ..triangle }.spans(CELLS, CELLS);
            let mut judged = (NO_FACE, true);
            for cell in spans.flat_map(|(row, span)| span.map(move |column| cell_at([column, row], triangle.wrap))) {
                if first[cell] == NO_FACE {
                    first[cell] = face as u32;
                    continue;
                }
                if judged.0 != first[cell] {
                    judged = (first[cell], are_twins(survey, [face, first[cell] as usize]));
                    faces
                        .extend(if judged.1 { None } else { Some([face, first[cell] as usize]) }.into_iter().flatten());
                }
                is_shared[cell] |= !judged.1;
            }
        }
        faces.sort_unstable();
        faces.dedup();
        (!faces.is_empty()).then_some(Self { is_shared, faces })
    }

    /// For a point given as a share of the image's width and height, from its top left corner.
    pub fn has(&self, at: Vec2, wrap: [Wrap; 2]) -> bool {
        self.is_shared[cell_at((at * CELLS as f32).to_array().map(crate::support::math::floor), wrap)]
    }
}

fn cell_at([column, row]: [i64; 2], wrap: [Wrap; 2]) -> usize {
    wrap[1].apply(row, CELLS) * CELLS + wrap[0].apply(column, CELLS)
}

/// Twins share their corners on the map. Two of them are enough, since a mirrored quad may be cut the other way.
fn are_twins(survey: &Survey, [a, b]: [usize; 2]) -> bool {
    let mesh = survey.asset.mesh();
    let coincide = |first: usize, second: usize| {
        let apart = mesh.uv(first) - mesh.uv(second);
        (apart - apart.round()).length() * (CELLS as f32) < 1.0
    };
    let shared = mesh.corners(a).filter(|&own| mesh.corners(b).any(|other| coincide(own, other))).count();
    let [of_a, of_b] = [a, b].map(|face| survey.spread.areas[face] / mesh.uv_determinant(face).abs());
    shared >= 3 || (shared == 2 && of_a.max(of_b) < TWIN_AREA_RATIO * of_a.min(of_b))
}
