//! A GLB for a mesh that came from glTF: the source's own JSON, with new vertices and normal maps put in.
//!
//! No node, material, image, accessor or view changes its number, so even unknown extensions stay valid.

use std::collections::BTreeSet;

use glam::{DMat3, Vec3};
use serde_json::{Map, Value, json};

use super::builder::Builder;
use super::images::{attach_maps, own_picture};
use super::json::{each_under, remove, remove_extension};
use super::nodes::{self, Version};
use super::vertices::Welded;
use super::{Glb, Picture};
use crate::asset::{Asset, Material};
use crate::decode::Surface;
use crate::error::Parsed;
use crate::import::gltf::{Attributes, Origin, index, list};
use crate::topology::weld::{bits, first_equal};

const DRACO: &str = "KHR_draco_mesh_compression";
const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

pub fn write(
    asset: &Asset,
    origin: &Origin,
    surface: &Surface,
    materials: &[Material],
    maps: &[Picture],
) -> Parsed<Glb> {
    let (mut builder, mut remarks) = (Builder::new(origin.file.json.clone()), Vec::new());
    if ["images", "textures", "materials"].iter().flat_map(|key| list(&builder.json[key])).any(|item| !item.is_object())
    {
        return Err("has an image, texture or material that is not a JSON object".into());
    }
    let versions = nodes::separate(&mut builder, origin, asset.mesh(), surface.mesh());
    release(&mut builder, &versions);
    copy_live_views(&mut builder, origin)?;
    for version in &versions {
        rewrite_primitive(&mut builder, asset, origin, version, surface)?;
    }
    let replaced = attach_maps(&mut builder, asset, maps, &mut remarks);
    super::settings::write(&mut builder, &asset.materials, materials);
    for number in 0..list(&origin.file.json["images"]).len() {
        let image = match replaced.get(&number) {
            Some(&map) => builder.image(&maps[map]),
            None => builder.image(&own_picture(asset, origin, number, &mut remarks)?),
        };
        let json = &mut builder.json["images"][number];
        (json["mimeType"], json["bufferView"]) = (image["mimeType"].clone(), image["bufferView"].clone());
        if json["name"].is_null() {
            json["name"] = image["name"].clone();
        }
    }
    retire_compression(&mut builder.json, &mut remarks);
    remarks.extend(left_as_it_was(origin));
    Ok(Glb { bytes: builder.finish()?, remarks })
}

/// Only the default scene, with the materials that it shows, has been looked at. The rest may share its maps or meshes.
fn left_as_it_was(origin: &Origin) -> Vec<String> {
    let (json, placed) =
        (&origin.file.json, origin.primitives.iter().map(|placed| placed.mesh).collect::<BTreeSet<usize>>());
    let is_mapped = |primitive: &Value| {
        index(&primitive["material"]).is_some_and(|material| json["materials"][material]["normalTexture"].is_object())
    };
    let meshes = list(&json["meshes"]).iter().enumerate();
    let outside = meshes
        .filter(|(number, mesh)| !placed.contains(number) && list(&mesh["primitives"]).iter().any(is_mapped))
        .count();
    let mut remarks = Vec::new();
    if outside > 0 {
        remarks.push(format!("Meshes outside the default scene ({outside} with a normal map) keep their old tangents. If they share a map that changed, they no longer match it: export and fix them on their own."));
    }
    if list(&json["extensionsUsed"]).contains(&json!("KHR_materials_variants")) {
        remarks.push("The other material variants keep their old normal maps, which may not match the new tangents: check them on their own.".into());
    }
    remarks
}

fn accessors_of_meshes(json: &Value) -> BTreeSet<usize> {
    let primitives = list(&json["meshes"]).iter().flat_map(|mesh| list(&mesh["primitives"]));
    let of = |primitive: &Value| -> Vec<usize> {
        let sets = std::iter::once(&primitive["attributes"]).chain(list(&primitive["targets"]));
        sets.filter_map(Value::as_object)
            .flat_map(Map::values)
            .chain([&primitive["indices"]])
            .filter_map(index)
            .collect()
    };
    primitives.flat_map(of).filter(|&accessor| accessor < list(&json["accessors"]).len()).collect()
}

fn views_in_use(json: &Value) -> BTreeSet<usize> {
    let mut views = BTreeSet::new();
    each_under(json, "bufferView", &mut |view| {
        views.extend(index(view).filter(|&view| view < list(&json["bufferViews"]).len()))
    });
    views
}

/// Takes out the data that will be replaced, and frees the accessors and views that only it used.
fn release(builder: &mut Builder, versions: &[Version]) {
    let json = &mut builder.json;
    let (accessors, views) = (accessors_of_meshes(json), views_in_use(json));
    for version in versions {
        let primitive = &mut json["meshes"][version.mesh]["primitives"][version.placed.primitive];
        ["attributes", "indices", "targets", "mode"].into_iter().for_each(|key| remove(primitive, key));
        remove_extension(primitive, DRACO);
    }
    for image in json.get_mut("images").and_then(Value::as_array_mut).into_iter().flatten() {
        ["uri", "bufferView"].into_iter().for_each(|key| remove(image, key));
    }
    builder.free_accessors = accessors.difference(&accessors_of_meshes(json)).copied().collect();
    builder.free_accessors.iter().for_each(|&accessor| json["accessors"][accessor] = json!({}));
    builder.free_views = views.difference(&views_in_use(json)).copied().collect();
}

fn copy_live_views(builder: &mut Builder, origin: &Origin) -> Parsed<()> {
    let free: BTreeSet<usize> = builder.free_views.iter().copied().collect();
    for (number, view) in
        list(&origin.file.json["bufferViews"]).iter().enumerate().filter(|(number, _)| !free.contains(number))
    {
        let mut view = if view.is_object() { view.clone() } else { json!({}) };
        MESHOPT.into_iter().for_each(|name| remove_extension(&mut view, name));
        builder.json["bufferViews"][number] = builder.store(&origin.file.view(number)?, view);
    }
    Ok(())
}

/// An attribute to carry over: of the primitive itself, or of one of its morph targets.
struct Stream<'a> {
    target: Option<usize>,
    name: &'a str,
    values: Vec<f32>,
    width: usize,
}

fn rewrite_primitive(
    builder: &mut Builder,
    asset: &Asset,
    origin: &Origin,
    &Version { placed, mesh, shape }: &Version,
    surface: &Surface,
) -> Parsed<()> {
    let source = &origin.file.json["meshes"][placed.mesh]["primitives"][placed.primitive];
    let attributes = Attributes::of(&origin.file, source)?;
    let mut streams = Vec::new();
    for name in source["attributes"]
        .as_object()
        .into_iter()
        .flat_map(Map::keys)
        .filter(|name| !matches!(name.as_str(), "NORMAL" | "TANGENT"))
    {
        streams.extend(attributes.named(name)?.map(|(values, width)| Stream { target: None, name, values, width }));
    }
    for (target, json) in list(&source["targets"]).iter().enumerate() {
        for (name, accessor) in json.as_object().into_iter().flatten() {
            let (values, width) = attributes.accessor(index(accessor).unwrap_or(usize::MAX))?;
            streams.push(Stream { target: Some(target), name, values, width });
        }
    }
    let count = streams.iter().find(|stream| stream.name == "POSITION").map_or(0, |stream| stream.values.len() / 3);
    if let Some(odd) =
        streams.iter().find(|stream| stream.values.len() != count * stream.width || !(1..=4).contains(&stream.width))
    {
        return Err(format!("the attribute {} does not have one value for each vertex", odd.name));
    }

    if let Some(shape) = shape {
        reshape(&mut streams, &attributes, shape)?;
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

    let (mut own, mut targets) = (Map::new(), vec![Map::new(); list(&source["targets"]).len()]);
    for Stream { target, name, values, width } in &streams {
        let mut values: Vec<f32> = welded
            .corners
            .iter()
            .flat_map(|&corner| &values[source_vertex(corner) * width..][..*width])
            .copied()
            .collect();
        values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        target
            .map_or(&mut own, |target| &mut targets[target])
            .insert((*name).into(), json!(builder.attribute(name, &values, *width)));
    }
    let mut primitive = builder.json["meshes"][mesh]["primitives"][placed.primitive].take();
    welded.finish(builder, surface, own, &mut primitive);
    if !targets.is_empty() {
        primitive["targets"] = json!(targets);
    }
    builder.json["meshes"][mesh]["primitives"][placed.primitive] = primitive;
    Ok(())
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
fn reshape(streams: &mut [Stream], attributes: &Attributes, shape: DMat3) -> Parsed<()> {
    for stream in streams.iter_mut().filter(|stream| stream.width == 3) {
        let (matrix, base) = match stream.name {
            "POSITION" => (shape, None),
            "NORMAL" => (shape.inverse().transpose(), attributes.named("NORMAL")?),
            "TANGENT" => (shape, attributes.named("TANGENT")?),
            _ => continue,
        };
        let carried = |value: &[f32]| (matrix * Vec3::from_slice(value).as_dvec3()).as_vec3();
        for (vertex, value) in stream.values.chunks_exact_mut(3).enumerate() {
            // The vector that it is added to gets normalised, so it shrinks with that.
            let own = base.as_ref().and_then(|(values, width)| values.get(vertex * width..vertex * width + 3));
            (carried(value) / own.map_or(1.0, |own| carried(own).length())).write_to_slice(value);
        }
    }
    Ok(())
}

/// Drops the declarations of the compression that was undone.
fn retire_compression(json: &mut Value, remarks: &mut Vec<String>) {
    json["buffers"] = json!([]);
    for name in [DRACO, MESHOPT[0], MESHOPT[1]] {
        let mut is_used = false;
        each_under(json, name, &mut |_| is_used = true);
        if is_used || !list(&json["extensionsUsed"]).contains(&json!(name)) {
            continue;
        }
        remarks.push(format!("The GLB is not compressed; the source used {name}."));
        for key in ["extensionsUsed", "extensionsRequired"] {
            json.get_mut(key)
                .and_then(Value::as_array_mut)
                .into_iter()
                .for_each(|names| names.retain(|other| other != name));
            if list(&json[key]).is_empty() {
                remove(json, key);
            }
        }
    }
}
