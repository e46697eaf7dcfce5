//! The overlays that draw edges: seams by kind, angle or texel density, and tangent splits.

use rayon::prelude::*;

use super::{MAX_MARKS, Pen, Sheet};
use crate::diagnosis::prepare::edges::{EdgeKind, SeamEdge, all_seams_of};
use crate::diagnosis::surface::faces::texel_density;
use crate::diagnosis::surface::seam_angle::{Side, masked_angles, seam_angles};
use crate::inspect::edge_at;
use crate::model::topology::Edge;
use crate::render::palette::{self, Key, Legend, Scale};
use crate::shading::asset::Asset;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::math::degrees_between;
use crate::support::words::{counted, grouped};

/// Tangent frames that differ by no more than this angle count as the same frame.
const SAME_FRAME_DEGREES: f32 = 0.5;
const SPLIT_SCALE: f32 = 90.0;
const SEAM_SCALE: f32 = 16.0;

/// The pen for a seam that stands out from the map's own detail.
const BOLD: Pen = Pen { width: 3.0, alpha: 255 };
/// The pen for a seam that is no stronger than the map's own detail, so that a busy map does not look full of seams.
const FAINT: Pen = Pen { width: 1.3, alpha: 110 };

impl Sheet<'_> {
    pub(super) fn intended_edges(&mut self, asset: &Asset) -> Legend {
        let intended_edges: Vec<SeamEdge> = all_seams_of(asset).into_iter().filter(SeamEdge::is_intended).collect();
        self.at_most(MAX_MARKS, &intended_edges)
            .iter()
            .for_each(|seam| self.edge(&seam.edge, palette::SLATE, Pen { width: 1.5, alpha: 255 }, f32::MAX));
        Legend {
            title: "Intended hard edges".into(),
            key: Key::Swatches(vec![(palette::SLATE, counted(intended_edges.len(), "edge"))]),
        }
    }

    pub(super) fn seams(&mut self, asset: &Asset) -> Legend {
        let kinds = [
            (EdgeKind::UvSeam, palette::SKY),
            (EdgeKind::HardUvSeam, palette::GREEN),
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
            swatches.push((color, format!("{}: {}", kind.label(), grouped(count))));
        }
        Legend { title: "Seam edges".into(), key: Key::Swatches(swatches) }
    }

    pub(super) fn angles(&mut self, asset: &Asset) -> Legend {
        let open = all_seams_of(asset).into_iter().filter(|seam| !seam.is_intended()).map(|seam| seam.edge);
        let all: Vec<Edge> = open.chain(self.edges_where_the_frame_may_jump(asset)).collect();
        let (edges, scale) = (self.at_most(MAX_MARKS, &all), Scale::degrees(SEAM_SCALE, palette::SEAM_ANGLE));
        let mut measured: Vec<(&Edge, f32)> = edges.iter().zip(seam_angles(asset, self.surface, &edges)).collect();
        measured.retain(|(edge, angle)| *angle > 0.1 || edge.breaks != Default::default());
        measured.sort_by(|a, b| a.1.total_cmp(&b.1));
        let masked = masked_angles(asset, self.surface, &Vec::from_iter(measured.iter().map(|(edge, _)| *edge)));
        for (&(edge, angle), masked) in measured.iter().zip(masked) {
            self.edge(edge, scale.color(angle), if angle > masked { BOLD } else { FAINT }, angle);
        }
        scale.legend(format!("Seam angle: {}", counted(measured.len() * all.len() / edges.len().max(1), "edge")))
    }

    pub(super) fn densities(&mut self, asset: &Asset) -> Legend {
        let scale = Scale { low: 1.0, high: 3.0, unit: " to 1", ramp: palette::DENSITY };
        let density = |face: usize| {
            let size = asset.material_of(face).map.map_or(glam::UVec2::ONE, |map| asset.maps[map].raster.size());
            texel_density(&asset.geometry, face, size)
        };
        let seams = Vec::from_iter(asset.geometry.topology().seams.iter().copied().filter(|edge| edge.breaks.uv));
        for edge in self.at_most(MAX_MARKS, &seams) {
            let faces = edge.faces(asset.mesh());
            let [first, second] = faces.map(|face| asset.material_of(face).map.is_some());
            if let Some((a, b)) = density(faces[0]).zip(density(faces[1])).filter(|_| first == second) {
                let ratio = a.max(b) / a.min(b);
                self.edge(&edge, scale.color(ratio), Pen { width: ratio.min(3.0) + 0.3, alpha: 255 }, f32::MAX);
            }
        }
        scale.legend("Texel density across UV seams".into())
    }

    /// Draws the tangent splits. The further the frame turns across an edge, the wider and brighter its line is.
    pub(super) fn splits(&mut self, asset: &Asset) -> Legend {
        let with_turn = |edge: Edge| {
            let sides = Side::both(self.surface, edge.sides);
            let turn_at = |t: f32| {
                let [a, b] = sides.map(|side| side.world_from_tangent(t));
                degrees_between(a.x_axis, b.x_axis).max(degrees_between(a.y_axis, b.y_axis))
            };
            Some((edge, turn_at(0.0).max(turn_at(1.0)))).filter(|(_, turn)| *turn > SAME_FRAME_DEGREES)
        };
        let mut edges = self.edges_where_the_frame_may_jump(asset);
        edges.extend(asset.geometry.topology().seams.iter().filter(|edge| !edge.breaks.uv && !edge.breaks.normal));
        let mut splits: Vec<(Edge, f32)> = edges.into_par_iter().with_min_len(256).filter_map(with_turn).collect();
        splits.par_sort_by(|a, b| a.1.total_cmp(&b.1));
        let scale = Scale::degrees(SPLIT_SCALE, palette::SPLITS);
        for (edge, turn) in &splits[splits.len().saturating_sub(MAX_MARKS)..] {
            let weight = (turn / SPLIT_SCALE).min(1.0);
            let pen = Pen { width: 0.8 + 1.8 * weight, alpha: (110.0 + 145.0 * weight) as u8 };
            self.edge(edge, scale.color(*turn), pen, -turn);
        }
        self.share_drawn = (MAX_MARKS as f32 / splits.len().max(1) as f32).min(1.0);
        scale.legend(format!("Tangent splits: {}", counted(splits.len(), "edge")))
    }

    /// Returns the edges that are not seams, but across which the tangent frame may still jump. In the derivative
    /// tangent space it jumps at every edge.
    fn edges_where_the_frame_may_jump(&self, asset: &Asset) -> Vec<Edge> {
        let (mesh, frames, topology) = (asset.mesh(), &self.surface.frames, asset.geometry.topology());
        let may_jump = |&corner: &usize| {
            let other = topology.across[corner] as usize;
            let differs = |(a, b): (usize, usize)| frames.tangent(a) != frames.tangent(b);
            other < corner
                && !topology.is_seam(corner)
                && (self.surface.shading.tangent_space == TangentSpace::Derivative
                    || [(corner, mesh.next(other)), (mesh.next(corner), other)].into_iter().any(differs))
        };
        (0..mesh.indices.len()).filter(may_jump).filter_map(|corner| edge_at(asset, corner)).collect()
    }
}
