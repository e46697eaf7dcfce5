//! A GLB for a mesh that came from glTF: the source's own JSON, with new vertices and normal maps put in.
//!
//! No node, material, image, accessor or view changes its number, so even unknown extensions stay valid.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use super::builder::Builder;
use super::images::{attach_coats, attach_maps, own_picture};
use super::json::{each_under, remove, remove_extension};
use super::nodes::{self, Version};
use super::{Glb, Picture};
use crate::files::gltf::{Origin, index, list};
use crate::shading::asset::{Asset, Material};
use crate::shading::decode::Surface;
use crate::support::error::Parsed;

const DRACO: &str = "KHR_draco_mesh_compression";
const IMAGE_FORMATS: [&str; 3] = ["KHR_texture_basisu", "EXT_texture_webp", "MSFT_texture_dds"];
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
        super::primitive::rewrite(&mut builder, asset, origin, version, surface)?;
    }
    let replaced = attach_maps(&mut builder, asset, maps, &mut remarks);
    attach_coats(&mut builder, materials)?;
    super::settings::write(&mut builder.json, &asset.materials, materials);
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
        remarks.push(format!("Meshes that are hidden or outside the default scene ({outside} with a normal map) keep their old tangents. If they share a map that changed, they no longer match it: export and fix them on their own."));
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
        builder.json["bufferViews"][number] = builder.store(origin.file.view(number)?, view);
    }
    Ok(())
}

/// Drops the declarations of the compression that was undone, and of image formats that no texture has any more.
fn retire_compression(json: &mut Value, remarks: &mut Vec<String>) {
    json["buffers"] = json!([]);
    for name in [DRACO, MESHOPT[0], MESHOPT[1]].into_iter().chain(IMAGE_FORMATS) {
        let mut is_used = false;
        each_under(json, name, &mut |_| is_used = true);
        if is_used || !list(&json["extensionsUsed"]).contains(&json!(name)) {
            continue;
        }
        remarks.extend(
            (!IMAGE_FORMATS.contains(&name)).then(|| format!("The GLB is not compressed; the source used {name}.")),
        );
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
