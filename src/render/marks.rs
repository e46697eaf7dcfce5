//! Turns each overlay into lines, dots and tinted triangles, with its legend.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::Overlay;
use super::palette::{self, Key, Legend, Rgb, Scale};
use crate::diagnosis::by_cause;
use crate::diagnosis::prepare::edges::{EdgeKind, SeamEdge, all_seams_of};
use crate::diagnosis::surface::marking::{Line, Marked, Marking};
use crate::diagnosis::surface::seam_angle::{masked_along, seam_angles};
use crate::diagnosis::surface::{faces, frames};
use crate::model::topology::adjacency::NONE;
use crate::model::topology::{Breaks, Edge, Stage, handedness};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::Basis;
use crate::support::choice::Choice;
use crate::support::math::{direction, quantile, subsample};
use crate::support::words::{counted, grouped, percent};

/// More marks than this are subsampled. The legend still counts them all, and says how many are drawn.
const MAX_MARKS: usize = if cfg!(test) { 4000 } else { 400_000 };
const MAX_AXES: usize = 6000;
const SEAM_SCALE: f32 = 16.0;

/// A seam is drawn faintly while it is within the map's own detail, so that a busy map is not all seams.
const BOLD: Pen = Pen { width: 3.0, alpha: 255 };
const FAINT: Pen = Pen { width: 1.3, alpha: 110 };

#[derive(Clone, Copy)]
struct Pen {
    width: f32,
    alpha: u8,
}

/// The layout is that of `Mark` in `marks.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Mark {
    points: [Vec3; 3],
    uvs: [Vec2; 3],
    color: [u8; 4],
    width: f32,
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
    /// The least share that any subsample has kept.
    share_drawn: f32,
}

pub fn build(asset: &Asset, surface: &Surface, overlay: Overlay) -> Marks {
    let mesh = asset.mesh();
    let stage = asset.geometry.stage();
    let mut sheet = Sheet::new(surface, &stage);
    let legend = match overlay {
        Overlay::Problems => sheet.problems(asset, &[]),
        Overlay::Creases => sheet.creases(asset),
        Overlay::Seams => sheet.seams(asset),
        Overlay::Angles => sheet.angles(asset),
        Overlay::Splits => sheet.splits(),
        Overlay::Handedness => sheet.handedness(),
        Overlay::Axes => sheet.axes(),
        Overlay::Shear => sheet.graded(&faces::sheared(mesh, 5.0), Scale::degrees(40.0), "UV shear over 5°", "face"),
        Overlay::Stretch => sheet.graded(
            &faces::stretched(asset, 1.2),
            Scale { low: 1.0, high: 3.0, unit: "×" },
            "UV stretch over 1.2×",
            "face",
        ),
        Overlay::Diagonals => sheet.graded(
            &faces::diagonal_matters(asset, surface.reading, 0.5),
            Scale::degrees(10.0),
            "Diagonal matters",
            "quad",
        ),
        Overlay::Stored if !mesh.has_tangents() => {
            Legend { title: "The file stores no tangents".into(), key: Key::Swatches(Vec::new()) }
        }
        Overlay::Stored => sheet.graded(
            &faces::stored_tangents_differ(asset, 0.5),
            Scale::degrees(20.0),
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

/// [`Overlay::Problems`] once there is a diagnosis.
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

    /// Both sides are drawn, because they lie apart in the UV view.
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

    fn problems(&mut self, asset: &Asset, problems: &[Marked]) -> Legend {
        let mut swatches = Vec::new();
        for (number, own) in by_cause(problems, |marked| marked.code).into_iter().enumerate() {
            let color = palette::of_problem(number);
            own.iter().for_each(|marked| self.marking(&marked.marking, color));
            let maps = Vec::from_iter(own.iter().filter_map(|marked| marked.whole_map));
            let is_everywhere = self.whole_maps(asset, &maps, color);
            swatches.push((color, format!("{}{}", own[0].title, if is_everywhere { ", all over" } else { "" })));
        }
        let title = if swatches.is_empty() { "No problem areas" } else { "Problem areas" };
        Legend { title: title.into(), key: Key::Swatches(swatches) }
    }

    /// Returns true, and draws nothing, if they cover nearly all faces: a tint would then only hide the asset.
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

    fn marking(&mut self, marking: &Marking, color: Rgb) {
        self.at_most(MAX_MARKS, &marking.faces).into_iter().for_each(|face| self.tint(face, color, 150));
        for Line { face, points: [start, end], uvs: [from, to] } in self.at_most(MAX_MARKS, &marking.lines) {
            let color = [color[0], color[1], color[2], BOLD.alpha];
            let mark = Mark { points: [start, end, end], uvs: [from, to, to], color, width: 2.0, value: f32::MAX };
            self.strokes.push((face, mark));
        }
    }

    fn creases(&mut self, asset: &Asset) -> Legend {
        let creases: Vec<SeamEdge> = all_seams_of(asset).into_iter().filter(SeamEdge::is_crease).collect();
        self.at_most(MAX_MARKS, &creases)
            .iter()
            .for_each(|seam| self.edge(&seam.edge, palette::SLATE, Pen { width: 1.5, alpha: 255 }, f32::MAX));
        Legend { title: "Creases".into(), key: Key::Swatches(vec![(palette::SLATE, counted(creases.len(), "edge"))]) }
    }

    fn seams(&mut self, asset: &Asset) -> Legend {
        let kinds = [
            (EdgeKind::Cut, palette::SKY),
            (EdgeKind::HardCut, palette::GREEN),
            (EdgeKind::HardEdge, palette::ORANGE),
            (EdgeKind::Mirror, palette::PURPLE),
        ];
        let (seams, mut swatches) = (all_seams_of(asset), Vec::new());
        let drawn = self.at_most(MAX_MARKS, &seams);
        for (kind, color) in kinds {
            drawn
                .iter()
                .filter(|seam| seam.kind == kind)
                .for_each(|seam| self.edge(&seam.edge, color, Pen { width: 2.5, alpha: 255 }, f32::MAX));
            let count = seams.iter().filter(|seam| seam.kind == kind).count();
            swatches.push((color, format!("{}s: {}", kind.label(), grouped(count))));
        }
        Legend { title: "Seam edges".into(), key: Key::Swatches(swatches) }
    }

    fn angles(&mut self, asset: &Asset) -> Legend {
        let (mesh, frames, topology) = (self.surface.mesh(), &self.surface.frames, self.surface.geometry.topology());
        // A frame can also jump where nothing else breaks: at every edge in the derivative basis.
        let inner = |corner: usize| {
            let other =
                Some(topology.across[corner]).filter(|&other| other != NONE && (other as usize) < corner)? as usize;
            let sides = [[corner, mesh.next(corner)], [mesh.next(other), other]];
            let jumps = self.surface.reading.basis == Basis::Derivative
                || (0..2).any(|k| frames.tangent(sides[0][k]) != frames.tangent(sides[1][k]));
            (jumps && mesh.position(sides[0][0]) == mesh.position(sides[1][0]) && !topology.is_seam(corner)).then(
                || Edge {
                    sides: sides.map(|side| side.map(|c| c as u32)),
                    breaks: Breaks::default(),
                    length: 0.0,
                    ends: [0; 2],
                },
            )
        };
        let open = all_seams_of(asset).into_iter().filter(|seam| !seam.is_crease()).map(|seam| seam.edge);
        let all: Vec<Edge> = open.chain((0..mesh.indices.len()).filter_map(inner)).collect();
        let (edges, scale) = (self.at_most(MAX_MARKS, &all), Scale::degrees(SEAM_SCALE));
        let mut measured: Vec<(&Edge, f32)> = edges.iter().zip(seam_angles(asset, self.surface, &edges)).collect();
        measured.retain(|(edge, angle)| *angle > 0.1 || edge.breaks != Breaks::default());
        measured.sort_by(|a, b| a.1.total_cmp(&b.1));
        let stands_out = |&(edge, angle): &(&Edge, f32)| angle > masked_along(asset, self.surface, edge);
        let are_bold: Vec<bool> = measured.par_iter().with_min_len(256).map(stands_out).collect();
        for (&(edge, angle), is_bold) in measured.iter().zip(are_bold) {
            self.edge(edge, scale.color(angle), if is_bold { BOLD } else { FAINT }, angle);
        }
        scale.legend(format!("Seam angle: {}", counted(measured.len() * all.len() / edges.len().max(1), "edge")))
    }

    fn splits(&mut self) -> Legend {
        let (splits, scale) = (frames::splits(self.surface), Scale::degrees(90.0));
        let size = if splits.len() > 5000 { 4.0 } else { 8.0 };
        for (corner, degrees) in self.at_most(MAX_MARKS / 2, &splits) {
            self.strokes.extend([
                self.mark([corner; 3], [245; 3], 255, size + 2.0),
                self.mark([corner; 3], scale.color(degrees), 255, size),
            ]);
        }
        scale.legend(format!("Tangent splits: {}", counted(splits.len(), "vertex")))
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
        let all = if self.surface.reading.basis == Basis::Derivative {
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
            format!("Frames: {} of {}", grouped(corners.len()), grouped(all.len()))
        } else {
            format!("Frames: {}", grouped(all.len()))
        };
        Legend { title, key: Key::Swatches(kinds.map(|(color, label)| (color, label.into())).into()) }
    }
}
