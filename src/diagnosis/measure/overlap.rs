//! Finds overlapping UVs, and the traces that they leave in a bake. Mirrored and stacked copies of a face are called
//! its twins. They are meant to overlap it, so they do not count.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::seams::{SmoothUvSeams, smooth_uv_seams};
use super::smoothing::uv_seams_of_the_map;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::prepare::segments::{Segment, Selection};
use crate::diagnosis::surface::marking::Stencil;
use crate::diagnosis::surface::points::Point;
use crate::diagnosis::surface::seam_angle::Side;
use crate::diagnosis::thresholds::{EachBorder, EachFace};
use crate::model::mesh::Diagonal;
use crate::model::normal_map::{Axes, Wrap};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::tangents::FrameInputs;
use crate::shading::uv_raster::{Layout, TexelTriangle};
use crate::support::math::{degrees_between, floor, mean, share, steps, subsample};

const CELLS: usize = 512;
const NO_FACE: u32 = u32::MAX;
const MAX_BORDERS: usize = 3000;
/// The distance, in texels, between the samples that are taken across an outline.
const PITCH: f32 = 2.4;

#[derive(Clone)]
pub struct Overlaps {
    is_shared: Arc<[bool]>,
    /// The faces that share a cell with a face that is not their twin, sorted.
    pub faces: Vec<usize>,
}

/// Measurements at the points where an island's outline runs across another part of the UV layout.
#[derive(Clone, Copy, Debug)]
pub struct ProjectedOutline {
    pub points: usize,
    /// The number of points that have a step on the outline.
    pub steps: usize,
    /// The number of points that have a step on a line beside the outline, which tells how many chance would give.
    pub steps_beside: usize,
    /// The mean angle of the steps on the outline.
    pub degrees: f32,
}

/// Measurements of the smooth UV seams of the overlapping faces.
#[derive(Clone, Copy, Debug)]
pub struct OverlappedUvSeams {
    /// The mean seam angle, with the green convention that suits the other smooth UV seams.
    pub degrees: f32,
    /// The mean seam angle that the map's own detail explains at these seams.
    pub explained: f32,
    /// The measurements of the smooth UV seams that do not touch an overlapping face.
    pub rest: SmoothUvSeams,
}

impl Overlaps {
    pub fn of(prepared: &PreparedMesh, layout: &UvLayout, limits: &EachFace) -> Self {
        let (asset, raster) = (&prepared.asset, &prepared.asset.maps[layout.map].raster);
        let uv_area: f64 =
            layout.faces.iter().map(|&face| f64::from(asset.mesh().uv_determinant(face).abs()) / 2.0).sum();
        // If the faces' total UV area is no more than the area that they cover, they cannot overlap.
        if uv_area * ((raster.width * raster.height) as f64) < 1.01 * layout.coverage.count() as f64 {
            return Self { is_shared: Arc::default(), faces: Vec::new() };
        }
        let triangulation = asset.geometry.triangulation(Diagonal::default());
        let (in_uv, scale) = (
            Layout::of_faces(asset, &triangulation, layout.map, &layout.faces),
            CELLS as f32 / raster.size().as_vec2(),
        );
        let mut grid = OverlapGrid::new(asset.mesh().face_count());
        for triangle in in_uv.triangles.iter().map(|&triangle| in_uv.in_texels(triangle)) {
            let (face, corners) =
                (triangulation.face(triangle.triangle), triangle.corners.map(|corner| corner * scale));
            let is_mirrored = asset.mesh().uv_determinant(face) < 0.0;
            grid.add(face, is_mirrored, TexelTriangle { corners, ..triangle }, |other| {
                are_twins(prepared, [face, other], limits)
            });
        }
        let faces = layout.faces.iter().copied().filter(|&face| grid.overlaps[face]).collect();
        Self { is_shared: grid.is_shared.into(), faces }
    }

    /// Whether faces overlap at a point, which is given as a share of the image's width and height from its top left
    /// corner.
    fn has(&self, at: Vec2, wrap: [Wrap; 2]) -> bool {
        self.is_shared.get(cell_at((at * CELLS as f32).to_array().map(floor), wrap)) == Some(&true)
    }

    /// Returns a stencil that covers the parts of the map on which faces overlap.
    pub fn stencil(&self) -> Stencil {
        let overlaps = self.clone();
        Stencil(Arc::new(move |uv, wrap| overlaps.has(uv.with_y(1.0 - uv.y), wrap)))
    }

    /// Returns the share of the map's surface that has overlapping UVs.
    pub fn share(&self, asset: &Asset, points: &[Point]) -> f32 {
        share(
            points.iter().map(|point| self.has(point.uv.with_y(1.0 - point.uv.y), asset.material_of(point.face).wrap)),
        )
    }

    pub fn projected_outline(
        &self,
        asset: &Asset,
        layout: &UvLayout,
        borders: &[[u32; 2]],
        limits: &EachBorder,
    ) -> ProjectedOutline {
        let (map, surface) = (&asset.maps[layout.map], Surface::standard(&asset.geometry));
        let mut found: Vec<[Option<f32>; 2]> = Vec::new();
        for side in subsample(borders, MAX_BORDERS).into_iter().map(|ends| Side::new(&surface, ends)) {
            let Some(border) = side.in_texels(asset) else { continue };
            let wrap = asset.material_of(side.patch.face).wrap;
            let crosses_another = |&t: &f32| {
                let is_used = |inset: f32| layout.coverage.has(map.texel_under(border.at(t, inset), wrap));
                self.has(border.at(t, PITCH) / map.raster.size().as_vec2(), wrap)
                    && is_used(-PITCH / 2.0)
                    && is_used(-2.0 * PITCH)
            };
            for t in steps((border.length() as usize / 3).clamp(1, 64)).filter(crosses_another) {
                let read = |inset: f32| {
                    [-1.5, -0.5, 0.5, 1.5].map(|place| map.filter(border.at(t, inset + place * PITCH), wrap))
                };
                found.push([0.0, 3.0 * PITCH].map(|inset| sudden_step(read(inset), border.inward, limits)));
            }
        }
        let [on, beside] = [0, 1].map(|k| Vec::from_iter(found.iter().filter_map(|steps| steps[k])));
        ProjectedOutline { points: found.len(), steps: on.len(), steps_beside: beside.len(), degrees: mean(on) }
    }

    pub fn uv_seams(&self, asset: &Asset, segments: &[Segment]) -> OverlappedUvSeams {
        let is_overlapped =
            |edge: &Edge| edge.faces(asset.mesh()).iter().any(|face| self.faces.binary_search(face).is_ok());
        let soft = uv_seams_of_the_map(segments).0.into_iter().filter(|segment| segment.is_smooth());
        let (shared, rest): (Vec<&Segment>, Vec<&Segment>) = soft.partition(|segment| is_overlapped(&segment.edge));
        let (shared, rest, surface) =
            (Selection(shared), smooth_uv_seams(asset, &Selection(rest)), Surface::standard(&asset.geometry));
        let axes = Axes::OPENGL.with_y_inverted_if(rest.gaps.y <= rest.gaps.x);
        let angles = shared.0.iter().zip(shared.angles(asset, &surface, |texel| axes.undo(texel)));
        OverlappedUvSeams {
            degrees: shared.mean_of(angles.map(|(segment, angle)| if segment.is_intended { 0.0 } else { angle })),
            explained: shared.mean(|segment| 2.0 * segment.floor + segment.busyness(asset, &surface)),
            rest,
        }
    }
}

struct OverlapGrid {
    /// For each cell, the first unmirrored and the first mirrored face that covered it. They are kept apart because a
    /// mirrored half is meant to lie on the other half, however differently the two are divided into faces.
    first: Vec<[u32; 2]>,
    /// For each cell, whether a later face covers it that is not a twin of the first.
    is_shared: Vec<bool>,
    shared_in_row: Vec<usize>,
    /// For each face, whether it overlaps a face that is not its twin.
    overlaps: Vec<bool>,
}

impl OverlapGrid {
    fn new(faces: usize) -> Self {
        let (first, is_shared) = (vec![[NO_FACE; 2]; CELLS * CELLS], vec![false; CELLS * CELLS]);
        Self { first, is_shared, shared_in_row: vec![0; CELLS], overlaps: vec![false; faces] }
    }

    /// Adds one triangle of a face. The triangle's corners are given in cells.
    fn add(&mut self, face: usize, is_mirrored: bool, triangle: TexelTriangle, is_twin: impl Fn(usize) -> bool) {
        let mut last_twin = face;
        for (row, span) in triangle.spans(CELLS, CELLS) {
            if self.overlaps[face] && self.shared_in_row[triangle.wrap[1].apply(row, CELLS)] == CELLS {
                continue;
            }
            for cell in span.map(|column| cell_at([column, row], triangle.wrap)) {
                let first = &mut self.first[cell][usize::from(is_mirrored)];
                if *first == NO_FACE {
                    *first = face as u32;
                }
                let other = *first as usize;
                if other == face || other == last_twin || (self.overlaps[face] && self.is_shared[cell]) {
                    continue;
                } else if is_twin(other) {
                    last_twin = other;
                } else {
                    self.shared_in_row[cell / CELLS] += usize::from(!self.is_shared[cell]);
                    (self.overlaps[face], self.overlaps[other], self.is_shared[cell]) = (true, true, true);
                }
            }
        }
    }
}

fn cell_at([column, row]: [i64; 2], wrap: [Wrap; 2]) -> usize {
    wrap[1].apply(row, CELLS) * CELLS + wrap[0].apply(column, CELLS)
}

/// Whether two faces are twins, which share their corners on the map. Two shared corners are enough, since a mirrored
/// quad may be triangulated along the other diagonal.
fn are_twins(prepared: &PreparedMesh, [a, b]: [usize; 2], limits: &EachFace) -> bool {
    let mesh = prepared.asset.mesh();
    let coincide = |first: usize, second: usize| {
        let apart = mesh.uv(first) - mesh.uv(second);
        (apart - apart.round()).length() * (CELLS as f32) < 1.0
    };
    let shared = mesh.corners(a).filter(|&corner| mesh.corners(b).any(|other| coincide(corner, other))).count();
    let [of_a, of_b] = [a, b].map(|face| prepared.areas.of_faces[face] / mesh.uv_determinant(face).abs());
    shared >= 3 || (shared == 2 && of_a.max(of_b) < limits.twin_density * of_a.min(of_b))
}

/// Returns the step between the middle two of four texels, if no real surface could have it. A groove or a bevel that
/// an island was lined up with tilts only across its line, never along it.
fn sudden_step([a, b, c, d]: [Vec3; 4], across: Vec2, limits: &EachBorder) -> Option<f32> {
    let (step, beside) = (degrees_between(b, c), degrees_between(a, b).max(degrees_between(c, d)));
    let along = [1.0, -1.0].map(|green| (c - b).truncate().perp_dot(across * Vec2::new(1.0, green)).abs().to_degrees());
    let stands_out = step > limits.print_over_beside * beside + limits.print_margin;
    (stands_out && along[0].min(along[1]) > limits.min_print_along * step).then_some(step)
}
