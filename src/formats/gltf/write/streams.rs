//! A primitive's attributes as floats. Morph targets store deltas from the base vertices, so the deltas must follow any
//! change to those.

use glam::{DAffine3, DMat3, Vec2, Vec3, Vec4};
use serde_json::Value;

use crate::formats::gltf::primitive::Attributes;
use crate::formats::gltf::{File, index, list};
use crate::formats::rig_edits::VertexEdit;
use crate::model::mesh::{MeshBuilder, Piece};
use crate::model::topology::weld::weld;
use crate::shading::settings::Weights;
use crate::shading::tangents::mikktspace;
use crate::support::error::Parsed;

/// One attribute of the primitive itself, or of one of its morph targets.
pub struct Stream {
    pub target: Option<usize>,
    pub name: String,
    /// The source's accessor, or `None` for an attribute that the source lacks.
    pub accessor: Option<usize>,
    pub values: Vec<f32>,
    pub width: usize,
    pub is_changed: bool,
}

impl Stream {
    pub fn is(&self, name: &str, target: Option<usize>) -> bool {
        self.name == name && self.target == target
    }

    pub fn row(&self, vertex: usize) -> &[f32] {
        &self.values[vertex * self.width..][..self.width]
    }

    fn vectors(&self) -> impl Iterator<Item = Vec3> {
        self.values.chunks_exact(self.width).map(Vec3::from_slice)
    }
}

/// Returns the streams and their number of vertices.
pub fn read(file: &File, mesh: usize, primitive: usize) -> Parsed<(Vec<Stream>, usize)> {
    let (json, attributes) =
        (&file.json["meshes"][mesh]["primitives"][primitive], Attributes::of(file, mesh, primitive)?);
    let targets = list(&json["targets"]).iter().enumerate().map(|(target, set)| (Some(target), set));
    let mut streams = Vec::new();
    for (target, set) in [(None, &json["attributes"])].into_iter().chain(targets) {
        let entries = Value::as_object(set).into_iter().flatten();
        for (name, accessor) in entries.filter_map(|(name, accessor)| Some((name, index(accessor)?))) {
            let (values, width) =
                if target.is_some() { file.floats(accessor)? } else { attributes.read(name, accessor)? };
            streams.push(Stream {
                target,
                name: name.clone(),
                accessor: Some(accessor),
                values,
                width,
                is_changed: false,
            });
        }
    }
    let count = find(&streams, "POSITION", None).map_or(0, |positions| positions.values.len() / 3);
    let is_odd = |stream: &&Stream| {
        let least = if matches!(&*stream.name, "POSITION" | "NORMAL" | "TANGENT") { 3 } else { 1 };
        stream.values.len() != count * stream.width || !(least..=4).contains(&stream.width)
    };
    match streams.iter().find(is_odd) {
        Some(odd) => Err(format!("its attribute {} does not have one value for each vertex", odd.name).into()),
        None => Ok((streams, count)),
    }
}

pub fn find<'a>(streams: &'a [Stream], name: &str, target: Option<usize>) -> Option<&'a Stream> {
    streams.iter().find(|stream| stream.is(name, target))
}

/// Writes one vertex's new skin weights and morph target normals.
pub fn edit_rig(streams: &mut [Stream], edit: &VertexEdit) {
    let mut influences = Vec::from_iter(edit.weights.iter().filter(|(_, weight)| **weight > 0.0));
    influences.sort_by(|a, b| b.1.total_cmp(a.1));
    for stream in streams {
        let of_set = |prefix: &str| {
            let set: usize = stream.name.strip_prefix(prefix)?.parse().ok().filter(|_| !influences.is_empty())?;
            Some([0, 1, 2, 3].map(|lane| {
                influences.get(4 * set + lane).map_or((0.0, 0.0), |&(&joint, &weight)| (joint as f32, weight))
            }))
        };
        let normal = stream.target.filter(|_| stream.name == "NORMAL").and_then(|target| edit.normals.get(&target));
        let row = match (of_set("JOINTS_"), of_set("WEIGHTS_"), normal) {
            (Some(lanes), ..) => lanes.map(|(joint, _)| joint),
            (_, Some(lanes), _) => lanes.map(|(_, weight)| weight),
            (.., Some(normal)) => normal.extend(0.0).to_array(),
            _ => continue,
        };
        stream.values[edit.in_file * stream.width..][..stream.width].copy_from_slice(&row[..stream.width]);
        stream.is_changed = true;
    }
}

/// Applies a scale to the positions, normals and tangents, and to their morph target deltas.
pub fn reshape(streams: &mut [Stream], shape: DMat3) {
    for (name, matrix) in [("POSITION", shape), ("NORMAL", shape.inverse().transpose()), ("TANGENT", shape)] {
        let carried = |value: Vec3| (matrix * value.as_dvec3()).as_vec3();
        // A direction is normalised after scaling, so its deltas are divided by the same length.
        let directions = find(streams, name, None).filter(|_| name != "POSITION").into_iter().flat_map(Stream::vectors);
        let lengths = Vec::from_iter(directions.map(|direction| carried(direction).length().max(f32::MIN_POSITIVE)));
        for stream in streams.iter_mut().filter(|stream| stream.name == name) {
            stream.is_changed = true;
            for (vertex, value) in stream.values.chunks_exact_mut(stream.width).enumerate() {
                (carried(Vec3::from_slice(value)) / lengths.get(vertex).unwrap_or(&1.0)).write_to_slice(value);
                value.get_mut(3).into_iter().for_each(|sign| *sign *= shape.determinant().signum() as f32);
            }
        }
    }
}

/// Recalculates each morph target's tangent deltas, as the difference between MikkTSpace's tangents for its shape and
/// for the base shape.
pub fn refresh_tangent_deltas(streams: &mut [Stream], uvs: &[Vec2], indices: &[u32]) -> Parsed<()> {
    let is_delta = |stream: &Stream| stream.name == "TANGENT" && stream.target.is_some();
    let deltas = Vec::from_iter((0..streams.len()).filter(|&stream| is_delta(&streams[stream])));
    if deltas.is_empty() {
        return Ok(());
    }
    let tangents_in = |streams: &[Stream], target: Option<usize>| {
        let [positions, normals] = ["POSITION", "NORMAL"].map(|name| {
            let mut values = Vec::from_iter(find(streams, name, None).into_iter().flat_map(Stream::vectors));
            let added = target.and_then(|_| find(streams, name, target)).into_iter().flat_map(Stream::vectors);
            values.iter_mut().zip(added).for_each(|(value, added)| *value += added);
            values
        });
        tangents_of(&Piece { positions, normals, uvs: uvs.into(), indices: indices.into(), ..Piece::default() })
    };
    let at_rest = tangents_in(streams, None)?;
    for number in deltas {
        let morphed = tangents_in(streams, streams[number].target)?;
        let stream = &mut streams[number];
        stream.is_changed = true;
        for (value, (morphed, rest)) in stream.values.chunks_exact_mut(stream.width).zip(morphed.iter().zip(&at_rest)) {
            (morphed - rest).write_to_slice(value);
        }
    }
    Ok(())
}

/// MikkTSpace's tangents, one for each vertex.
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
