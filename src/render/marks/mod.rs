//! Turns each overlay into lines, dots and tinted triangles, with its legend.

mod edges;
mod problems;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::Overlay;
use super::palette::{self, Key, Legend, Rgb, Scale};
use crate::diagnosis::surface::marking::Marked;
use crate::diagnosis::surface::{faces, frames};
use crate::model::topology::{Edge, Stage, handedness};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::TangentSpace;

use crate::support::math::{direction, quantile, subsample};
use crate::support::words::{counted, grouped, percent};

/// More marks than this are subsampled. The legend still counts them all, and says how many are drawn.
const MAX_MARKS: usize = if cfg!(test) { 4000 } else { 400_000 };
const MAX_AXES: usize = 6000;

#[derive(Clone, Copy)]
struct Pen {
    width: f32,
    alpha: u8,
}

/// One line, dot or tinted triangle. The memory layout matches `Mark` in `marks.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Mark {
    points: [Vec3; 3],
    uvs: [Vec2; 3],
    color: [u8; 4],
    width: f32,
    /// The value that is compared with the display threshold. It is negated for a tangent split, which has a separate
    /// threshold.
    value: f32,
}

/// Marks, each with the face that it belongs to.
pub struct Marks {
    pub strokes: Vec<(usize, Mark)>,
    pub tints: Vec<(usize, Mark)>,
    pub legend: Legend,
}

struct Sheet<'a> {
    surface: &'a Surface,
    stage: &'a Stage,
    strokes: Vec<(usize, Mark)>,
    tints: Vec<(usize, Mark)>,
    /// The smallest fraction of marks that any subsampling has kept.
    share_drawn: f32,
}

pub fn build(asset: &Asset, surface: &Surface, overlay: Overlay) -> Marks {
    let mesh = asset.mesh();
    let stage = asset.geometry.stage();
    let mut sheet = Sheet::new(surface, &stage);
    let legend = match overlay {
        Overlay::Problems => sheet.problems(asset, &[]),
        Overlay::IntendedEdges => sheet.intended_edges(asset),
        Overlay::Seams => sheet.seams(asset),
        Overlay::Angles => sheet.angles(asset),
        Overlay::Density => sheet.densities(asset),
        Overlay::Splits => sheet.splits(asset),
        Overlay::Handedness => sheet.handedness(),
        Overlay::Axes => sheet.axes(),
        Overlay::Shear => {
            sheet.graded(&faces::sheared(mesh, 5.0), Scale::degrees(40.0, palette::SHEAR), "UV shear over 5°", "face")
        }
        Overlay::Stretch => sheet.graded(
            &faces::stretched(asset, 1.2),
            Scale { low: 1.0, high: 3.0, unit: "×", ramp: palette::STRETCH },
            "UV stretch over 1.2×",
            "face",
        ),
        Overlay::Diagonals => sheet.graded(
            &faces::diagonal_matters(asset, surface.shading, 0.5),
            Scale::degrees(10.0, palette::DIAGONALS),
            "Diagonal matters",
            "quad",
        ),
        Overlay::Stored if !mesh.has_tangents() => {
            Legend { title: "The file stores no tangents".into(), key: Key::Swatches(Vec::new()) }
        }
        Overlay::Stored => sheet.graded(
            &faces::stored_tangents_differ(asset, 0.5),
            Scale::degrees(20.0, palette::STORED_TANGENTS),
            "Stored tangents differ",
            "face",
        ),
        Overlay::Wireframe => Legend {
            title: "Wireframe".into(),
            key: Key::Swatches(vec![([20, 24, 32], counted(mesh.face_count(), "face"))]),
        },
    };
    sheet.finish(legend)
}

/// Builds the marks of [`Overlay::Problems`] from the results of a diagnosis.
pub fn of_problems(asset: &Asset, surface: &Surface, problems: &[Marked]) -> Marks {
    let stage = asset.geometry.stage();
    let mut sheet = Sheet::new(surface, &stage);
    let legend = sheet.problems(asset, problems);
    sheet.finish(legend)
}

impl<'a> Sheet<'a> {
    fn new(surface: &'a Surface, stage: &'a Stage) -> Self {
        Self { surface, stage, strokes: Vec::new(), tints: Vec::new(), share_drawn: 1.0 }
    }

    fn finish(self, mut legend: Legend) -> Marks {
        if self.share_drawn < 1.0 {
            legend.title += &format!(" (only {} drawn)", percent(self.share_drawn));
        }
        Marks { strokes: self.strokes, tints: self.tints, legend }
    }

    fn at_most<T: Copy>(&mut self, most: usize, items: &[T]) -> Vec<T> {
        self.share_drawn = self.share_drawn.min(most as f32 / items.len().max(1) as f32);
        subsample(items, most)
    }

    fn mark(&self, corners: [usize; 3], [r, g, b]: Rgb, alpha: u8, width: f32) -> (usize, Mark) {
        let mesh = self.surface.mesh();
        let (points, uvs) =
            (corners.map(|corner| self.stage.positions[mesh.vertex(corner)]), corners.map(|corner| mesh.uv(corner)));
        (mesh.face_of(corners[0]), Mark { points, uvs, color: [r, g, b, alpha], width, value: f32::MAX })
    }

    /// Draws both sides of an edge, because they lie apart in the UV view.
    fn edge(&mut self, edge: &Edge, color: Rgb, Pen { width, alpha }: Pen, value: f32) {
        for [start, end] in edge.sides {
            let (face, mark) = self.mark([start, end, end].map(|corner| corner as usize), color, alpha, width);
            self.strokes.push((face, Mark { value, ..mark }));
        }
    }

    fn tint(&mut self, face: usize, color: Rgb, alpha: u8) {
        for triangle in self.surface.mesh().triangles_of(face) {
            self.tints.push(self.mark(self.surface.cut.corners(triangle), color, alpha, 0.0));
        }
    }

    fn graded(&mut self, faces: &[(usize, f32)], scale: Scale, title: &str, noun: &str) -> Legend {
        self.at_most(MAX_MARKS, faces).into_iter().for_each(|(face, value)| self.tint(face, scale.color(value), 185));
        scale.legend(format!("{title}: {}", counted(faces.len(), noun)))
    }

    fn handedness(&mut self) -> Legend {
        let (surface, signs) = (self.surface, handedness(self.surface.mesh()));
        let (mixed, rest): (Vec<usize>, Vec<usize>) =
            (0..signs.len()).partition(|&face| faces::has_mixed_signs(surface, face));
        let mirrored: Vec<usize> = rest.into_iter().filter(|&face| signs[face] < 0).collect();
        let kinds = [(palette::BLUE, "Mirrored UVs", mirrored), (palette::YELLOW, "Mixed sign", mixed)];
        for (color, _, faces) in &kinds {
            self.at_most(4 * MAX_MARKS, faces).into_iter().for_each(|face| self.tint(face, *color, 130));
        }
        Legend {
            title: "Handedness".into(),
            key: Key::Swatches(
                kinds.map(|(color, label, faces)| (color, format!("{label}: {}", counted(faces.len(), "face")))).into(),
            ),
        }
    }

    fn axes(&mut self) -> Legend {
        let mesh = self.surface.mesh();
        let all = if self.surface.shading.tangent_space == TangentSpace::Derivative {
            (0..mesh.indices.len() as u32).collect()
        } else {
            frames::corners_of_slots(self.surface)
        };
        let corners = subsample(&all, MAX_AXES);
        let position = |corner: usize| self.stage.positions[mesh.vertex(corner)];
        let length = (0.45
            * quantile(corners.iter().map(|&c| position(c as usize).distance(position(mesh.next(c as usize)))), 0.5))
        .clamp(0.012, 0.13);
        let kinds = [(palette::VERMILION, "Tangent"), (palette::GREEN, "Bitangent"), (palette::SKY, "Normal")];
        for &corner in &corners {
            let (patch, [weights, _]) = self.surface.edge_patch([corner, mesh.next(corner as usize) as u32]);
            let frame = patch.axes_in_world(weights);
            for (axis, (color, _)) in [frame.x_axis, frame.y_axis, frame.z_axis].into_iter().zip(kinds) {
                let (face, mut mark) = self.mark([corner as usize; 3], color, 255, 2.0);
                mark.points[1] += direction(axis) * length;
                self.strokes.push((face, mark));
            }
        }
        let title = if corners.len() < all.len() {
            format!("Tangent frames: {} of {}", grouped(corners.len()), grouped(all.len()))
        } else {
            format!("Tangent frames: {}", grouped(all.len()))
        };
        Legend { title, key: Key::Swatches(kinds.map(|(color, label)| (color, label.into())).into()) }
    }
}
