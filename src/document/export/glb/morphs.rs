//! Morph targets add to a vertex's normal and tangent. When those change, what is added must follow.

use glam::{DAffine3, Vec3, Vec4};

use super::vertices::Welded;
use crate::model::mesh::{MeshBuilder, Piece};
use crate::model::topology::weld::weld;
use crate::shading::decode::Surface;
use crate::shading::reading::Weights;
use crate::shading::tangents::mikktspace;
use crate::support::error::Parsed;

/// A tangent that moved by less has only been rounded.
const SAME: f32 = 2e-3;

/// An attribute to carry over: of the primitive itself, or of one of its morph targets.
pub struct Stream<'a> {
    pub target: Option<usize>,
    pub name: &'a str,
    pub values: Vec<f32>,
    pub width: usize,
}

impl Stream<'_> {
    /// Takes the values of some vertices, in a new order.
    pub fn pick(&mut self, vertices: &[usize]) {
        let picked = vertices.iter().flat_map(|vertex| &self.values[vertex * self.width..][..self.width]);
        self.values = picked.map(|&value| if value.is_finite() { value } else { 0.0 }).collect();
    }

    fn is_delta(&self, name: &str) -> bool {
        self.target.is_some() && self.name == name && self.width == 3
    }

    fn vectors(&mut self) -> &mut [Vec3] {
        bytemuck::cast_slice_mut(&mut self.values)
    }
}

/// What the source has for each vertex. Either may be empty.
pub struct Frames {
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec4>,
}

impl Frames {
    pub fn picked(&self, vertices: &[usize]) -> Self {
        Self {
            normals: vertices.iter().map_while(|&vertex| self.normals.get(vertex).copied()).collect(),
            tangents: vertices.iter().map_while(|&vertex| self.tangents.get(vertex).copied()).collect(),
        }
    }
}

/// `streams` and `stored` have a value for each welded vertex.
pub fn refresh_deltas(
    streams: &mut Vec<Stream>,
    stored: &Frames,
    welded: &Welded,
    surface: &Surface,
    has_tangents: bool,
) -> Parsed<()> {
    let normals: Vec<Vec3> =
        welded.corners.iter().map(|&corner| surface.frames.normal(surface.mesh(), corner)).collect();
    for stream in streams.iter_mut().filter(|stream| stream.is_delta("NORMAL")) {
        for (delta, (old, new)) in stream.vectors().iter_mut().zip(stored.normals.iter().zip(&normals)) {
            *delta *= if old.dot(*new) < 0.0 { -1.0 } else { 1.0 };
        }
    }
    streams.retain(|stream| has_tangents || !stream.is_delta("TANGENT"));
    let is_kept = |(&corner, old): (&usize, &Vec4)| {
        surface.frames.tangent(corner).truncate().distance(old.truncate().normalize_or_zero()) < SAME
    };
    let are_all_kept = !stored.tangents.is_empty() && welded.corners.iter().zip(&stored.tangents).all(is_kept);
    if are_all_kept || !streams.iter().any(|stream| stream.is_delta("TANGENT")) {
        return Ok(());
    }

    let rest = Piece {
        positions: welded.corners.iter().map(|&corner| surface.mesh().position(corner)).collect(),
        uvs: welded.corners.iter().map(|&corner| surface.mesh().uv(corner)).collect(),
        normals,
        indices: welded.indices.clone(),
        ..Piece::default()
    };
    let at_rest = tangents_of(&rest)?;
    for number in 0..streams.len() {
        if streams[number].is_delta("TANGENT") {
            let target = streams[number].target;
            let morphed = tangents_of(&morphed(&rest, streams, target))?;
            let deltas = morphed.iter().zip(&at_rest).map(|(morphed, rest)| morphed - rest);
            streams[number].values = deltas.flat_map(|delta| delta.to_array()).collect();
        }
    }
    Ok(())
}

/// The piece with one target at full weight.
fn morphed(rest: &Piece, streams: &mut [Stream], target: Option<usize>) -> Piece {
    let mut piece = rest.clone();
    for (name, values) in [("POSITION", &mut piece.positions), ("NORMAL", &mut piece.normals)] {
        for stream in streams.iter_mut().filter(|stream| stream.target == target && stream.is_delta(name)) {
            values.iter_mut().zip(stream.vectors()).for_each(|(value, delta)| *value += *delta);
        }
    }
    piece
}

/// MikkTSpace's, one for each vertex.
fn tangents_of(piece: &Piece) -> Parsed<Vec<Vec3>> {
    let mut builder = MeshBuilder::default();
    builder.begin_object("", DAffine3::IDENTITY)?;
    builder.add(piece, |_| 0)?;
    let (mesh, mut sums) = (builder.finish()?, vec![Vec3::ZERO; piece.positions.len()]);
    for (corner, tangent) in
        mikktspace::frames(&mesh, &weld(&mesh), Weights::Angle).per_corner().into_iter().enumerate()
    {
        sums[mesh.vertex(corner)] += Vec4::from(tangent).truncate();
    }
    Ok(sums.into_iter().map(Vec3::normalize_or_zero).collect())
}
