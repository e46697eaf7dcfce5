//! Edits glTF and GLB. A primitive keeps its vertices and their numbers, and gains some only where corners part.

use std::collections::{HashMap, HashSet};

use glam::{Vec3, Vec4};
use serde_json::{Value, json};

use super::Embedded;
use super::faces::{Corner, Edits, Normal};
use super::gltf_buffers::{Buffers, data_uri};
use crate::document::drop_in::NewFile;
use crate::document::export::glb::json::{push, remove, remove_extension};
use crate::document::export::glb::settings;
use crate::files::Reference;
use crate::files::gltf::{Attributes, Origin, Placed, image_reference, index, list};
use crate::shading::asset::{Asset, Source};
use crate::support::error::Parsed;

const DRACO: &str = "KHR_draco_mesh_compression";
const MAY_CHANGE: [&str; 8] =
    ["accessors", "bufferViews", "buffers", "images", "meshes", "materials", "samplers", "textures"];
const BYTE: u64 = 5120;
const UNSIGNED_BYTE: u64 = 5121;
const SHORT: u64 = 5122;
const UNSIGNED_SHORT: u64 = 5123;
const UNSIGNED_INT: u64 = 5125;
const FLOAT: u64 = 5126;
const ARRAY_BUFFER: u64 = 34962;
const ELEMENT_ARRAY_BUFFER: u64 = 34963;

pub fn write(
    old: &[u8],
    asset: &Asset,
    origin: &Origin,
    target: &Asset,
    edits: &Edits,
    images: &[Embedded],
) -> Parsed<(Vec<NewFile>, Vec<String>)> {
    let (mut buffers, mut done, mut remarks) = (Buffers::new(&origin.file), HashSet::new(), Vec::new());
    for placed in origin.primitives.iter().filter(|placed| edits.range(placed.faces.clone()).next().is_some()) {
        if done.insert((placed.mesh, placed.primitive)) {
            let remark = edit_primitive(&mut buffers, origin, placed, &Vertices::of(asset, origin, placed, edits)?)?;
            remarks.extend(remark.filter(|remark| !remarks.contains(remark)));
        }
    }
    for number in 0..list(&origin.file.json["images"]).len() {
        let Reference::Embedded(Source::Embedded { bytes, .. }) = image_reference(&origin.file, number, &asset.path)
        else {
            continue;
        };
        let Some(Embedded { new, .. }) = images.iter().find(|image| image.old == bytes) else { continue };
        let image = &origin.file.json["images"][number];
        match image["uri"].as_str() {
            Some(uri) => buffers.json["images"][number]["uri"] = json!(data_uri(uri, new)),
            None => {
                buffers.json["images"][number]["bufferView"] =
                    json!(buffers.store(new, json!({}), index(&image["bufferView"]))?)
            }
        }
    }
    settings::write(&mut buffers.json, &asset.materials, &target.materials);
    Ok((buffers.finish(old, &asset.path, &MAY_CHANGE)?, remarks))
}

/// A primitive's vertices after its edits.
struct Vertices {
    /// For each, the old one that it is a copy of, and what changes on it.
    all: Vec<(usize, Corner)>,
    old_count: usize,
    indices: Vec<u32>,
    is_turned: bool,
}

impl Vertices {
    fn of(asset: &Asset, origin: &Origin, placed: &Placed, edits: &Edits) -> Parsed<Self> {
        let (mesh, attributes) =
            (asset.mesh(), &origin.file.json["meshes"][placed.mesh]["primitives"][placed.primitive]["attributes"]);
        let positions = index(&attributes["POSITION"]).ok_or("a primitive has no positions")?;
        let old_count =
            Attributes::of(&origin.file, placed.mesh, placed.primitive)?.read("POSITION", positions)?.0.len() / 3;
        let mut own = Self {
            all: (0..old_count).map(|old| (old, Corner::KEPT)).collect(),
            old_count,
            indices: Vec::new(),
            is_turned: false,
        };
        let mut versions: HashMap<usize, Vec<usize>> = HashMap::new();
        for face in placed.faces.clone() {
            let edit = edits.get(&face);
            own.is_turned |= edit.is_some_and(|edit| edit.is_turned);
            for corner in (0..3).map(|place| edit.map_or(place, |edit| edit.corner_at(place))) {
                let vertex = mesh.vertex(mesh.corners(face).start + corner) - placed.first_vertex;
                let old = placed.source_vertices.get(vertex).map_or(vertex, |&source| source as usize);
                // Without normals, a face's own turn with it.
                let change =
                    edit.filter(|_| !attributes["NORMAL"].is_null()).map_or(Corner::KEPT, |edit| edit.corners[corner]);
                let number = own.version(old, change, versions.entry(old).or_default());
                own.indices.push(number as u32);
            }
        }
        Ok(own)
    }

    /// The first corner to use a vertex changes it, and one that needs it otherwise gets a copy.
    fn version(&mut self, old: usize, change: Corner, known: &mut Vec<usize>) -> usize {
        if let Some(&same) = known.iter().find(|&&number| self.all[number].1 == change) {
            return same;
        }
        let number = if known.is_empty() { old } else { self.all.len() };
        self.all.resize(self.all.len().max(number + 1), (old, change));
        self.all[number] = (old, change);
        known.push(number);
        number
    }

    /// An attribute's new values; `None` if they are its old ones.
    fn values(&self, name: &str, is_delta: bool, old: &[f32], width: usize) -> Option<Vec<f32>> {
        let mut is_changed = self.all.len() > self.old_count;
        let mut new = Vec::with_capacity(self.all.len() * width);
        for (vertex, corner) in &self.all {
            let own = &old[vertex * width..][..width];
            let changed: Option<Vec4> = match (name, corner.normal) {
                ("NORMAL", Normal::Negated) => Some(-Vec3::from_slice(own).extend(0.0)),
                ("NORMAL", Normal::New(normal)) if !is_delta => Some(normal.extend(0.0)),
                ("TANGENT", _) if !is_delta => corner.tangent.map(|(tangent, _)| tangent),
                _ => None,
            };
            is_changed |= changed.is_some();
            new.extend(changed.as_ref().map_or(own, |changed| &changed.as_ref()[..width]));
        }
        is_changed.then_some(new)
    }
}

/// Returns a remark on what could not be kept.
fn edit_primitive(
    buffers: &mut Buffers,
    origin: &Origin,
    placed: &Placed,
    vertices: &Vertices,
) -> Parsed<Option<String>> {
    let place = format!("/meshes/{}/primitives/{}", placed.mesh, placed.primitive);
    let (source, attributes) = (
        &origin.file.json["meshes"][placed.mesh]["primitives"][placed.primitive],
        Attributes::of(&origin.file, placed.mesh, placed.primitive)?,
    );
    let (is_draco, mut remark) = (!source["extensions"][DRACO].is_null(), None);
    let targets = list(&source["targets"])
        .iter()
        .enumerate()
        .map(|(number, set)| (format!("{place}/targets/{number}"), set, true));
    for (holder, set, is_delta) in
        [(format!("{place}/attributes"), &source["attributes"], false)].into_iter().chain(targets)
    {
        for (name, accessor) in
            set.as_object().into_iter().flatten().filter_map(|(name, own)| Some((name, index(own)?)))
        {
            let (old, width) =
                if is_delta { origin.file.floats(accessor)? } else { attributes.read(name, accessor)? };
            let is_direction = matches!(name.as_str(), "NORMAL" | "TANGENT");
            if old.len() != vertices.old_count * width || width > 4 || (is_direction && width < 3) {
                return Err(format!("its attribute {name} does not have one value for each vertex").into());
            }
            if is_delta && name == "TANGENT" && vertices.all.iter().any(|(_, corner)| corner.tangent.is_some()) {
                remark = Some(
                    "What the morph targets add to the tangents is kept, though the tangents have changed.".into(),
                );
            }
            let Some(new) = vertices.values(name, is_delta, &old, width).or((is_draco && !is_delta).then_some(old))
            else {
                continue;
            };
            let (mut json, view) = (origin.file.json["accessors"][accessor].clone(), json!({ "target": ARRAY_BUFFER }));
            json["count"] = json!(vertices.all.len());
            let (bytes, view) = encoded(&new, width, &mut json, view);
            let number = put_accessor(buffers, &bytes, view, json, Some(accessor))?;
            buffers.json.pointer_mut(&holder).into_iter().for_each(|set| set[name] = json!(number));
        }
    }
    if is_draco || vertices.is_turned || vertices.all.len() > vertices.old_count {
        let number = put_indices(buffers, vertices, index(&source["indices"]))?;
        let primitive = buffers.json.pointer_mut(&place).ok_or("a primitive is gone")?;
        primitive["indices"] = json!(number);
        remove_extension(primitive, DRACO);
        if primitive["mode"] != 4 {
            remove(primitive, "mode");
        }
    }
    Ok(remark.or(is_draco.then(|| "The primitives that changed are no longer compressed with Draco.".into())))
}

/// In the accessor's own type. Its bounds, if it has any, follow the values.
fn encoded(values: &[f32], width: usize, accessor: &mut Value, mut view: Value) -> (Vec<u8>, Value) {
    let kind = accessor["componentType"].as_u64().unwrap_or(FLOAT);
    let (size, largest) = match kind {
        BYTE => (1, 127.0),
        UNSIGNED_BYTE => (1, 255.0),
        SHORT => (2, 32767.0),
        UNSIGNED_SHORT => (2, 65535.0),
        _ => (4, 1.0),
    };
    let scale = if accessor["normalized"] == true { largest } else { 1.0 };
    let stored: Vec<f32> =
        values.iter().map(|&value| if kind == FLOAT { value } else { (value * scale).round() }).collect();
    for (key, pick) in [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)] {
        let bound = |lane: usize| stored.iter().skip(lane).step_by(width).copied().reduce(pick).unwrap_or(0.0);
        let number = |lane: usize| if kind == FLOAT { json!(bound(lane)) } else { json!(bound(lane) as i64) };
        accessor.get_mut(key).into_iter().for_each(|own| *own = (0..width).map(number).collect());
    }
    let (stride, mut bytes) = ((size * width).next_multiple_of(4), Vec::new());
    for vertex in stored.chunks(width) {
        let end = bytes.len() + stride;
        for &value in vertex {
            bytes.extend(&(if kind == FLOAT { value.to_le_bytes() } else { (value as i32).to_le_bytes() })[..size]);
        }
        bytes.resize(end, 0);
    }
    if stride != size * width {
        view["byteStride"] = json!(stride);
    }
    (bytes, view)
}

fn put_indices(buffers: &mut Buffers, vertices: &Vertices, old: Option<usize>) -> Parsed<usize> {
    let mut json = old.map_or(json!({ "type": "SCALAR" }), |old| buffers.json["accessors"][old].clone());
    let is_wide = vertices.all.len() > usize::from(u16::MAX) || json["componentType"] == UNSIGNED_INT;
    (json["componentType"], json["count"]) =
        (json!(if is_wide { UNSIGNED_INT } else { UNSIGNED_SHORT }), json!(vertices.indices.len()));
    ["min", "max"].into_iter().for_each(|key| remove(&mut json, key));
    let size = if is_wide { 4 } else { 2 };
    let bytes: Vec<u8> = vertices.indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size)).collect();
    put_accessor(buffers, &bytes, json!({ "target": ELEMENT_ARRAY_BUFFER }), json, old)
}

/// Returns its number: the `old` one's, unless another primitive has that too.
fn put_accessor(
    buffers: &mut Buffers,
    bytes: &[u8],
    view: Value,
    mut accessor: Value,
    old: Option<usize>,
) -> Parsed<usize> {
    let primitives = list(&buffers.json["meshes"]).iter().flat_map(|mesh| list(&mesh["primitives"]));
    let uses = primitives.flat_map(|primitive| {
        let sets = std::iter::once(&primitive["attributes"]).chain(list(&primitive["targets"]));
        sets.filter_map(Value::as_object).flat_map(|set| set.values()).chain([&primitive["indices"]])
    });
    let own = old.filter(|_| uses.filter(|&used| index(used) == old).count() == 1);
    let old_view = own.and_then(|_| index(&accessor["bufferView"]));
    accessor["bufferView"] = json!(buffers.store(bytes, view, old_view)?);
    ["byteOffset", "sparse"].into_iter().for_each(|key| remove(&mut accessor, key));
    let Some(own) = own else { return Ok(push(&mut buffers.json, "accessors", accessor)) };
    buffers.json["accessors"][own] = accessor;
    Ok(own)
}
