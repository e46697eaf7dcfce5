//! Edits a glTF file's normals, tangents, winding, node scales, images and material settings. Everything else stays as
//! it is, and no node, material, image or accessor changes its number.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::buffers::{Buffers, data_uri};
use super::images::{self, MapSlot};
use super::json::{push, remove, remove_extension};
use super::nodes::{self, Version};
use super::primitive::{self, DRACO, NewFrames};
use super::{Glb, Picture, accessors, settings};
use crate::formats::face_edits::EmbeddedImage;
use crate::formats::gltf::{Origin, image_reference, index, list};
use crate::formats::{Reference, locate};
use crate::model::asset::{Material, Source};
use crate::model::mesh::Mesh;
use crate::support::error::Parsed;

type OutsideBuffer = (PathBuf, Vec<u8>);

pub struct Editor<'a> {
    origin: &'a Origin,
    path: &'a Path,
    buffers: Buffers<'a>,
    remarks: Vec<String>,
}

impl<'a> Editor<'a> {
    /// Starts editing a file. `path` is the file's location, which its relative links start from.
    pub fn new(origin: &'a Origin, path: &'a Path) -> Parsed<Self> {
        let json = &origin.file.json;
        if ["images", "textures", "materials"].iter().flat_map(|key| list(&json[key])).any(|item| !item.is_object()) {
            return Err("it has an image, texture or material that is not a JSON object".into());
        }
        Ok(Self { origin, path, buffers: Buffers::of(&origin.file), remarks: Vec::new() })
    }

    /// Writes new normals, tangents and winding. `mesh` is what was read from the file. Where an object has a different
    /// transform in `placed_as`, the difference is moved from its node into its vertices.
    pub fn edit_meshes(&mut self, mesh: &Mesh, frames: NewFrames, placed_as: &Mesh) -> Parsed<()> {
        let versions = nodes::separate(&mut self.buffers.json, self.origin, mesh, placed_as);
        let mut uses = uses_of_accessors(&self.buffers.json);
        for version in versions.iter().filter(|version| version.shape.is_some() || frames.change(version.placed)) {
            self.edit_primitive(mesh, version, frames, &mut uses)?;
        }
        if matches!(frames, NewFrames::Of(_)) { self.buffers.decompress() } else { Ok(()) }
    }

    fn edit_primitive(
        &mut self,
        mesh: &Mesh,
        version: &Version,
        frames: NewFrames,
        uses: &mut HashMap<usize, usize>,
    ) -> Parsed<()> {
        let edited = primitive::edited(&self.origin.file, mesh, version.placed, frames, version.shape)?;
        let (buffers, is_plain) = (&mut self.buffers, matches!(frames, NewFrames::Of(_)));
        let mut json = buffers.json["meshes"][version.mesh]["primitives"][version.placed.primitive].take();
        let is_draco = !json["extensions"][DRACO].is_null();
        // An accessor keeps its number unless another primitive still uses the old data.
        let mut put = |buffers: &mut Buffers, accessor: Value, old: Option<usize>| {
            let is_free =
                |old: &usize| uses.get_mut(old).is_some_and(|count| std::mem::replace(count, *count - 1) == 1);
            let Some(old) = old.filter(is_free) else { return push(&mut buffers.json, "accessors", accessor) };
            buffers.json["accessors"][old] = accessor;
            old
        };
        for stream in edited.streams.iter().filter(|stream| stream.is_changed || (is_draco && stream.target.is_none()))
        {
            // Quantised positions have no range to spare for an applied scale, so they are stored as floats.
            let needs_floats =
                is_plain || (version.shape.is_some() && (stream.name == "POSITION" || stream.target.is_some()));
            let form = match stream.accessor.filter(|_| !needs_floats) {
                Some(old) => buffers.json["accessors"][old].clone(),
                None => accessors::plain(&stream.name, stream.width),
            };
            let accessor = accessors::with_values(buffers, form, &stream.values, stream.width);
            let holder = match stream.target {
                Some(target) => &mut json["targets"][target],
                None => &mut json["attributes"],
            };
            holder[&stream.name] = json!(put(buffers, accessor, stream.accessor));
        }
        if edited.has_new_indices || is_draco {
            let old = index(&json["indices"]);
            let form = old.filter(|_| !is_plain).map_or(Value::Null, |old| buffers.json["accessors"][old].clone());
            let accessor = accessors::with_indices(buffers, form, &edited.indices);
            json["indices"] = json!(put(buffers, accessor, old));
            remove_extension(&mut json, DRACO);
            if json["mode"] != 4 {
                remove(&mut json, "mode");
            }
        }
        buffers.json["meshes"][version.mesh]["primitives"][version.placed.primitive] = json;
        let remark = "The meshes that changed are no longer compressed with Draco.".to_owned();
        self.remarks.extend((is_draco && !self.remarks.contains(&remark)).then_some(remark));
        Ok(())
    }

    /// Writes each material's changed normal map settings. Both lists are indexed by the file's material numbers.
    pub fn edit_materials(&mut self, before: &[Material], after: &[Material]) {
        settings::write(&mut self.buffers.json, before, after);
    }

    /// Gives embedded images new contents in the same format.
    pub fn replace_images(&mut self, images: &[EmbeddedImage]) {
        for number in (0..list(&self.origin.file.json["images"]).len()).filter(|_| !images.is_empty()) {
            let Reference::Embedded(Source::Embedded { bytes, .. }) =
                image_reference(&self.origin.file, number, self.path)
            else {
                continue;
            };
            let Some(EmbeddedImage { new, .. }) = images.iter().find(|image| image.old == bytes) else { continue };
            let (key, value) = match self.origin.file.json["images"][number]["uri"].as_str() {
                Some(uri) => ("uri", json!(data_uri(uri, new))),
                None => ("bufferView", json!(self.buffers.add_view(new.to_vec(), json!({})))),
            };
            self.buffers.json["images"][number][key] = value;
        }
    }

    /// Returns the file in its original form, the external buffers that have changed, and remarks for the user. `old`
    /// is the file's current content.
    pub fn into_files(mut self, old: &[u8]) -> Parsed<(Vec<u8>, Vec<OutsideBuffer>, Vec<String>)> {
        self.buffers.forget_unused_extensions();
        let (file, outside) = self.buffers.into_own_form(old)?;
        let locate = |(uri, bytes): (String, Vec<u8>)| Ok((locate::find(&uri, self.path)?, bytes));
        Ok((file, outside.into_iter().map(locate).collect::<Parsed<_>>()?, self.remarks))
    }

    /// Returns one GLB that holds all the buffers and images, with the new normal maps of `maps` in their slots.
    pub fn into_glb(mut self, maps: &[(MapSlot, Picture)]) -> Parsed<Glb> {
        let replaced = images::put_maps(&mut self.buffers, maps);
        for number in (0..list(&self.origin.file.json["images"]).len()).filter(|number| !replaced.contains(number)) {
            if self.origin.file.json["images"][number]["uri"].is_string() {
                let picture = images::linked_picture(self.origin, self.path, number, &mut self.remarks)?;
                images::embed(&mut self.buffers, Some(number), &picture);
            }
        }
        Ok(Glb { bytes: self.buffers.into_glb()?, remarks: self.remarks })
    }
}

fn uses_of_accessors(json: &Value) -> HashMap<usize, usize> {
    let mut uses = HashMap::new();
    for primitive in list(&json["meshes"]).iter().flat_map(|mesh| list(&mesh["primitives"])) {
        let sets = std::iter::once(&primitive["attributes"]).chain(list(&primitive["targets"]));
        let accessors = sets.filter_map(Value::as_object).flat_map(|set| set.values()).chain([&primitive["indices"]]);
        accessors.filter_map(index).for_each(|accessor| *uses.entry(accessor).or_default() += 1);
    }
    uses.retain(|&accessor, _| accessor < list(&json["accessors"]).len());
    uses
}
