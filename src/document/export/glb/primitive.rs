//! One primitive of a patched glTF file: new normals, tangents and indices, with every other attribute carried over.

use glam::{DMat3, Vec3, Vec4};
use gltf::Semantic;
use serde_json::{Map, Value, json};

use super::builder::Builder;
use super::morphs::{Frames, Stream, refresh_deltas};
use super::nodes::Version;
use super::vertices::Welded;
use crate::files::gltf::{Attributes, Origin, index, list};
use crate::model::topology::weld::{bits, first_equal};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::error::Parsed;

pub fn rewrite(
    builder: &mut Builder,
    asset: &Asset,
    origin: &Origin,
    &Version { placed, mesh, shape }: &Version,
    surface: &Surface,
) -> Parsed<()> {
    let source = &origin.file.json["meshes"][placed.mesh]["primitives"][placed.primitive];
    let attributes = Attributes::of(&origin.file, placed.mesh, placed.primitive)?;
    let (mut streams, count) = streams_of(origin, source, &attributes)?;
    let stored = Frames {
        normals: attributes.vectors(Semantic::Normals, Vec3::from_array)?,
        tangents: attributes.vectors(Semantic::Tangents, Vec4::from_array)?,
    };
    if let Some(shape) = shape {
        reshape(&mut streams, &stored, shape);
    }

    let stride: usize = streams.iter().map(|stream| stream.width).sum();
    let row =
        |vertex: usize| streams.iter().flat_map(move |stream| &stream.values[vertex * stream.width..][..stream.width]);
    let rows: Vec<u32> = (0..count).flat_map(row).map(|&value| bits(value)).collect();
    let same = first_equal(count, |vertex| &rows[vertex * stride..][..stride]);
    let source_vertex = |corner: usize| {
        let vertex = asset.mesh().vertex(corner_in_source(asset, surface, corner, shape)) - placed.first_vertex;
        placed.source_vertices.get(vertex).map_or(vertex, |&source| source as usize)
    };
    let welded = Welded::new(surface, placed.faces.clone(), |corner| [same[source_vertex(corner)], 0, 0]);

    let sources: Vec<usize> = welded.corners.iter().map(|&corner| source_vertex(corner)).collect();
    streams.iter_mut().for_each(|stream| stream.pick(&sources));
    let has_tangents = Welded::gets_tangents(surface, streams.iter().any(|stream| stream.name == "TEXCOORD_0"));
    refresh_deltas(&mut streams, &stored.picked(&sources), &welded, surface, has_tangents)?;

    let (mut own, mut targets) = (Map::new(), vec![Map::new(); list(&source["targets"]).len()]);
    for Stream { target, name, values, width } in &streams {
        let holder = target.map_or(&mut own, |target| &mut targets[target]);
        holder.insert((*name).into(), json!(builder.attribute(name, values, *width)));
    }
    let mut primitive = builder.json["meshes"][mesh]["primitives"][placed.primitive].take();
    welded.finish(builder, surface, own, &mut primitive);
    if !targets.is_empty() {
        primitive["targets"] = json!(targets);
    }
    builder.json["meshes"][mesh]["primitives"][placed.primitive] = primitive;
    Ok(())
}

/// Everything but the normals and tangents themselves, and the number of vertices.
fn streams_of<'a>(origin: &Origin, source: &'a Value, attributes: &Attributes) -> Parsed<(Vec<Stream<'a>>, usize)> {
    let accessors = |set: &'a Value| {
        set.as_object().into_iter().flatten().filter_map(|(name, accessor)| Some((name.as_str(), index(accessor)?)))
    };
    let mut streams = Vec::new();
    for (name, accessor) in accessors(&source["attributes"]).filter(|(name, _)| !matches!(*name, "NORMAL" | "TANGENT"))
    {
        let (values, width) = attributes.read(name, accessor)?;
        streams.push(Stream { target: None, name, values, width });
    }
    for (target, set) in list(&source["targets"]).iter().enumerate() {
        for (name, accessor) in accessors(set) {
            let (values, width) = origin.file.floats(accessor)?;
            streams.push(Stream { target: Some(target), name, values, width });
        }
    }
    let count = streams.iter().find(|stream| stream.name == "POSITION").map_or(0, |stream| stream.values.len() / 3);
    match streams.iter().find(|stream| stream.values.len() != count * stream.width || !(1..=4).contains(&stream.width))
    {
        Some(odd) => Err(format!("the attribute {} does not have one value for each vertex", odd.name).into()),
        None => Ok((streams, count)),
    }
}

/// A triangle that a repair has turned round has its last two corners exchanged.
fn corner_in_source(asset: &Asset, surface: &Surface, corner: usize, shape: Option<DMat3>) -> usize {
    let distance = |own: usize| {
        let position = asset.mesh().position(own).as_dvec3();
        (shape.unwrap_or(DMat3::IDENTITY) * position).as_vec3().distance(surface.mesh().position(corner))
    };
    let exchanged = corner - corner % 3 + (3 - corner % 3) % 3;
    if distance(exchanged) < distance(corner) { exchanged } else { corner }
}

/// Applies a scale to the positions, and to what morph targets add to the positions, normals and tangents.
fn reshape(streams: &mut [Stream], stored: &Frames, shape: DMat3) {
    for stream in streams.iter_mut().filter(|stream| stream.width == 3) {
        let (matrix, bases): (DMat3, Vec<Vec3>) = match stream.name {
            "POSITION" => (shape, Vec::new()),
            "NORMAL" => (shape.inverse().transpose(), stored.normals.clone()),
            "TANGENT" => (shape, stored.tangents.iter().map(|tangent| tangent.truncate()).collect()),
            _ => continue,
        };
        let carried = |value: Vec3| (matrix * value.as_dvec3()).as_vec3();
        for (vertex, value) in stream.values.chunks_exact_mut(3).enumerate() {
            // The vector that it is added to gets normalised, so it shrinks with that.
            let length = bases.get(vertex).map_or(1.0, |&base| carried(base).length());
            (carried(Vec3::from_slice(value)) / length).write_to_slice(value);
        }
    }
}
