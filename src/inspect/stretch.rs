//! The piece of a line that is measured: long enough to average out grain, and short enough to be one place.

use glam::Vec3;

use crate::diagnosis::Place;
use crate::diagnosis::surface::faces::texel_density;
use crate::diagnosis::surface::marking::{Line, Marking, Spot};
use crate::diagnosis::surface::seam_angle::Side;
use crate::model::bvh::Hit;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::steps;

/// The length of a stretch in stage space, unless that would span fewer than [`MIN_TEXELS`] or more than
/// [`MAX_TEXELS`].
const USUAL_LENGTH: f32 = 0.2;
const MIN_TEXELS: f32 = 48.0;
const MAX_TEXELS: f32 = 256.0;
const MAX_POINTS: usize = 32;

#[derive(Clone, Debug)]
pub struct Stretch {
    /// The edges that the stretch lies on, in order.
    pub edges: Vec<Edge>,
    /// The distance along the first edge at which the stretch begins, in stage space.
    start: f32,
    /// The length in stage space.
    pub length: f32,
    /// The position of the inspected point along the stretch, from 0 to 1.
    pub focus: f32,
    /// The length in texels of the denser of the two sides' normal maps.
    texels: f32,
}

/// Both sides at one point of a stretch.
pub struct Point {
    pub edge: Edge,
    /// The position along `edge`, from 0 to 1.
    pub t: f32,
    pub sides: [Side; 2],
}

impl Stretch {
    /// Returns the stretch around the point at the distance `along` on a run of edges.
    pub fn around(asset: &Asset, run: &[Edge], along: f32) -> Self {
        let density_of =
            |face: usize| texel_density(&asset.geometry, face, asset.maps[asset.material_of(face).map?].raster.size());
        let density = run[locate(run, along).0].faces(asset.mesh()).into_iter().filter_map(density_of).reduce(f32::max);
        let total: f32 = run.iter().map(|edge| edge.length).sum();
        let wanted =
            density.map_or(USUAL_LENGTH, |density| USUAL_LENGTH.max(MIN_TEXELS / density).min(MAX_TEXELS / density));
        let length = wanted.min(total).max(f32::MIN_POSITIVE);
        let from = (along - length / 2.0).min(total - length).max(0.0);
        let ((first, t), (last, _)) = (locate(run, from), locate(run, from + length));
        Self {
            edges: run[first..=last].into(),
            start: t * run[first].length,
            length,
            focus: ((along - from) / length).clamp(0.0, 1.0),
            texels: length * density.unwrap_or(MAX_TEXELS / USUAL_LENGTH),
        }
    }

    /// Returns the edge at a position (0 to 1) along the stretch, and the position (0 to 1) along that edge.
    pub fn edge_at(&self, share: f32) -> (Edge, f32) {
        let (edge, t) = locate(&self.edges, self.start + share * self.length);
        (self.edges[edge], t)
    }

    pub fn point(&self, surface: &Surface, share: f32) -> Point {
        let (edge, t) = self.edge_at(share);
        Point { edge, t, sides: Side::both(surface, edge.sides) }
    }

    /// The points at which the stretch is measured.
    pub fn points(&self, surface: &Surface) -> Vec<Point> {
        steps((self.texels as usize / 2).clamp(3, MAX_POINTS)).map(|share| self.point(surface, share)).collect()
    }

    /// Returns the point on side A at a position (0 to 1) along the stretch.
    pub fn hit(&self, asset: &Asset, share: f32) -> Hit {
        let (edge, t) = self.edge_at(share);
        let [start, end]: [Vec3; 2] = edge.points(asset.mesh(), &asset.geometry.stage());
        Hit { face: edge.faces(asset.mesh())[0], position: start.lerp(end, t) }
    }

    /// The face on each side of the inspected point.
    pub fn faces(&self, asset: &Asset) -> [usize; 2] {
        self.edge_at(self.focus).0.faces(asset.mesh())
    }

    /// Returns one side as line segments, trimmed to the ends of the stretch.
    pub fn lines(&self, asset: &Asset, side: usize) -> Vec<Line> {
        let last = self.edges.len() - 1;
        let piece = |(number, edge): (usize, &Edge)| {
            let Line { face, points, uvs } = Line::of_side(&asset.geometry, edge.sides[side]);
            let ends = [
                if number == 0 { self.edge_at(0.0).1 } else { 0.0 },
                if number == last { self.edge_at(1.0).1 } else { 1.0 },
            ];
            Line { face, points: ends.map(|t| points[0].lerp(points[1], t)), uvs: ends.map(|t| uvs[0].lerp(uvs[1], t)) }
        };
        self.edges.iter().enumerate().map(piece).collect()
    }

    /// The spot that the camera moves to in order to show the stretch.
    pub fn spot(&self, asset: &Asset) -> Spot {
        let (edge, t) = self.edge_at(self.focus);
        let marking = Marking { lines: self.lines(asset, 0), ..Marking::default() };
        Spot { place: Place::along_edge(&asset.geometry, &edge, t), marking: marking.into() }
    }
}

/// Returns the number of the edge at a distance along a run, and the position (0 to 1) along that edge.
fn locate(run: &[Edge], mut distance: f32) -> (usize, f32) {
    for (number, edge) in run.iter().enumerate() {
        if distance <= edge.length {
            return (number, distance / edge.length.max(f32::MIN_POSITIVE));
        }
        distance -= edge.length;
    }
    (run.len() - 1, 1.0)
}
