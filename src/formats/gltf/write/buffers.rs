//! A glTF file's JSON and binary data while they are edited.
//!
//! New data gets new buffer views, and the buffers are laid out once, at the end. No view that is still in use changes
//! its number, so unknown extensions stay valid.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use base64::Engine;
use serde_json::{Value, json};

use super::json::{each_under, items_mut, push, remove, remove_extension};
use crate::formats::gltf::{File, index, list, meshopt};
use crate::support::error::Parsed;

/// The contents of the files that a glTF file names, by their URIs.
pub type Sidecars = BTreeMap<String, Vec<u8>>;

pub struct Buffers<'a> {
    /// The file that is being edited, or `None` for a new file.
    source: Option<&'a File>,
    pub json: Value,
    /// The stored bytes of each view that is new.
    added: BTreeMap<usize, Vec<u8>>,
}

/// What becomes of one of the source's buffers.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// The buffer's data stays where it is, because a buffer in a file of its own may serve other meshes too.
    Stays,
    /// The buffer's views are laid out again in the buffer with this number.
    MovesTo(usize),
    /// The buffer has no data, and only reserves space for compressed views. That space moves to the buffer with this
    /// number.
    Placeholder(usize),
}

impl<'a> Buffers<'a> {
    pub fn of(source: &'a File) -> Self {
        Self { source: Some(source), json: source.json.clone(), added: BTreeMap::new() }
    }

    pub fn new(json: Value) -> Self {
        Self { source: None, json, added: BTreeMap::new() }
    }

    /// Adds a buffer view with the fields of `view`, and returns its number. If `view` has a compression extension,
    /// `bytes` must be the compressed data.
    pub fn add_view(&mut self, bytes: Vec<u8>, view: Value) -> usize {
        let number = push(&mut self.json, "bufferViews", view);
        self.added.insert(number, bytes);
        number
    }

    /// The name of the meshopt extension that an accessor's data is compressed with, and the placeholder buffer that
    /// its view lies in. Returns `None` where a new view could not be compressed in the same way.
    pub fn compression_of(&self, accessor: &Value) -> Option<(&'static str, usize)> {
        let view = &self.json["bufferViews"][index(&accessor["bufferView"])?];
        let name = meshopt::NAMES.into_iter().find(|name| view["extensions"][name].is_object())?;
        let placeholder = index(&view["buffer"]).filter(|&buffer| self.old_data(buffer).is_empty())?;
        self.json["buffers"][placeholder]["uri"].is_null().then_some((name, placeholder))
    }

    /// Replaces each of the source's compressed views with its decompressed data.
    pub fn decompress(&mut self) -> Parsed<()> {
        let Some(source) = self.source else { return Ok(()) };
        for number in 0..list(&source.json["bufferViews"]).len() {
            if meshopt::extension(&source.json["bufferViews"][number]).is_some() {
                meshopt::NAMES
                    .into_iter()
                    .for_each(|name| remove_extension(&mut self.json["bufferViews"][number], name));
                self.added.insert(number, source.view(number)?.into());
            }
        }
        Ok(())
    }

    fn old_data(&self, buffer: usize) -> &'a [u8] {
        self.source.map_or(&[], |source| source.buffer(buffer))
    }

    /// Gives new views the numbers of views that are no longer used. An unused view that is left over is reduced to 4
    /// bytes.
    fn reuse_numbers(&mut self) {
        let Some(source) = self.source else { return };
        let old_count = list(&source.json["bufferViews"]).len();
        let in_use = |json: &Value| {
            let mut views = BTreeSet::new();
            each_under(json, "bufferView", &mut |view| views.extend(index(view).filter(|&view| view < old_count)));
            views
        };
        let mut moves = BTreeMap::new();
        for &free in in_use(&source.json).difference(&in_use(&self.json)) {
            let Some(views) = self.json["bufferViews"].as_array_mut() else { return };
            let last = views.len() - 1;
            let bytes = if last < old_count {
                views[free] = json!({});
                vec![0; 4]
            } else {
                views.swap_remove(free);
                moves.insert(last, free);
                self.added.remove(&last).unwrap_or_default()
            };
            self.added.insert(free, bytes);
        }
        for key in ["accessors", "images"] {
            for item in items_mut(&mut self.json, key) {
                index(&item["bufferView"])
                    .and_then(|view| moves.get(&view))
                    .into_iter()
                    .for_each(|to| item["bufferView"] = json!(to));
            }
        }
    }

    /// Gives every view its buffer and offset, and returns the data of the buffers that have changed. New data goes to
    /// the buffer `home`, whose data begins with `start`.
    fn lay_out(&mut self, fates: &[Fate], home: usize, start: &[u8]) -> Parsed<BTreeMap<usize, Vec<u8>>> {
        self.reuse_numbers();
        let mut data = BTreeMap::from([(home, start.to_vec())]);
        let mut placeholder_sizes: BTreeMap<usize, usize> = BTreeMap::new();
        let mut views = self.json["bufferViews"].take();
        for (number, view) in
            views.as_array_mut().into_iter().flatten().enumerate().filter(|(_, view)| view.is_object())
        {
            let is_span = |(_, extension): &(&String, &Value)| !extension["byteLength"].is_null();
            let extension = view["extensions"].as_object().and_then(|all| all.iter().find(is_span));
            let compressed = extension.map(|(name, _)| format!("/extensions/{name}"));
            let mut added = self.added.remove(&number);
            for pointer in compressed.iter().map(String::as_str).chain([""]) {
                let Some(span) = view.pointer_mut(pointer) else { continue };
                let [buffer, offset, length] =
                    ["buffer", "byteOffset", "byteLength"].map(|key| index(&span[key]).unwrap_or(0));
                let (buffer, bytes): (usize, Cow<[u8]>) = match (added.take(), fates.get(buffer)) {
                    (Some(bytes), _) => (home, bytes.into()),
                    (None, Some(&Fate::MovesTo(to))) => {
                        let old = self.old_data(buffer).get(offset..).and_then(|rest| rest.get(..length));
                        (to, old.ok_or_else(|| format!("the data of its buffer view {number} is missing"))?.into())
                    }
                    (None, Some(&Fate::Placeholder(to))) => {
                        let size = placeholder_sizes.entry(to).or_default();
                        (span["buffer"], span["byteOffset"]) = (json!(to), json!(*size));
                        *size += length.next_multiple_of(4);
                        continue;
                    }
                    (None, _) => continue,
                };
                let data = data.entry(buffer).or_default();
                data.resize(data.len().next_multiple_of(4), 0);
                (span["buffer"], span["byteOffset"], span["byteLength"]) =
                    (json!(buffer), json!(data.len()), json!(bytes.len()));
                data.extend_from_slice(&bytes);
            }
        }
        self.json["bufferViews"] = views;
        for (buffer, size) in data.iter().map(|(&buffer, bytes)| (buffer, bytes.len())).chain(placeholder_sizes) {
            self.json["buffers"][buffer]["byteLength"] = json!(size);
        }
        Ok(data)
    }

    /// Returns the file in its original form, glTF or GLB, and each external buffer that has changed, with its URI.
    /// `old` is the file's original content.
    pub fn into_own_form(mut self, old: &[u8]) -> Parsed<(Vec<u8>, Sidecars)> {
        if self.source.is_some_and(|source| source.json == self.json) {
            return Ok((old.into(), BTreeMap::new()));
        }
        let fate = |(number, buffer): (usize, &Value)| match buffer["uri"].as_str() {
            None if self.old_data(number).is_empty() => Fate::Placeholder(number),
            Some(uri) if !uri.starts_with("data:") => Fate::Stays,
            _ => Fate::MovesTo(number),
        };
        let fates = Vec::from_iter(list(&self.json["buffers"]).iter().enumerate().map(fate));
        let home =
            (0..fates.len()).find(|&buffer| !self.old_data(buffer).is_empty()).ok_or("it has no buffer to add to")?;
        let has_binary_chunk = self.json["buffers"][0]["uri"].is_null() && home == 0;
        let start = if fates[home] == Fate::Stays { self.old_data(home) } else { &[] };
        let data = if self.added.is_empty() { BTreeMap::new() } else { self.lay_out(&fates, home, start)? };
        let (mut outside, mut binary) = (BTreeMap::new(), has_binary_chunk.then(|| Cow::from(self.old_data(0))));
        for (number, bytes) in data {
            match self.json["buffers"][number]["uri"].as_str() {
                Some(uri) if uri.starts_with("data:") => {
                    self.json["buffers"][number]["uri"] = json!(data_uri(uri, &bytes))
                }
                Some(uri) => drop(outside.insert(uri.to_owned(), bytes)),
                None => binary = Some(bytes.into()),
            }
        }
        if !old.starts_with(b"glTF") {
            return Ok((serde_json::to_vec_pretty(&self.json).map_err(|error| error.to_string())?, outside));
        }
        // The chunks of extensions may follow the JSON and the binary data.
        let word = |at: usize| {
            old.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |word| u32::from_le_bytes(*word) as usize)
        };
        let after_json = 20 + word(12);
        let rest = old.get(after_json + if has_binary_chunk { 8 + word(after_json) } else { 0 }..word(8));
        Ok((glb(&self.json, binary, rest.unwrap_or_default())?, outside))
    }

    /// Returns one GLB file that holds all the buffers.
    pub fn into_glb(mut self) -> Parsed<Vec<u8>> {
        let is_fallback =
            |buffer: &Value| meshopt::extension(buffer).is_some_and(|extension| extension["fallback"] == true);
        let fate = |(number, buffer): (usize, &Value)| match self.old_data(number) {
            [] if buffer["uri"].is_null() || is_fallback(buffer) => Fate::Placeholder(1),
            _ => Fate::MovesTo(0),
        };
        let fates = Vec::from_iter(list(&self.json["buffers"]).iter().enumerate().map(fate));
        self.json["buffers"] = json!([{}, {}]);
        let binary = self.lay_out(&fates, 0, &[])?.remove(&0);
        let is_used =
            |name: &&str| list(&self.json["bufferViews"]).iter().any(|view| view["extensions"][name].is_object());
        match meshopt::NAMES.into_iter().find(is_used).filter(|_| !self.json["buffers"][1]["byteLength"].is_null()) {
            Some(name) => {
                self.json["buffers"][1]["extensions"] = json!({ name: { "fallback": true } });
                if !list(&self.json["extensionsRequired"]).contains(&json!(name)) {
                    push(&mut self.json, "extensionsRequired", json!(name));
                }
            }
            None => self.json["buffers"] = json!([self.json["buffers"][0].take()]),
        }
        self.forget_unused_extensions();
        glb(&self.json, binary.map(Cow::Owned), &[])
    }

    /// Drops the declarations of the compression that was undone, and of image formats that no texture has any more.
    pub fn forget_unused_extensions(&mut self) {
        let of_images = ["KHR_texture_basisu", "EXT_texture_webp", "EXT_texture_avif", "MSFT_texture_dds"];
        for name in meshopt::NAMES.into_iter().chain([super::primitive::DRACO]).chain(of_images) {
            let uses = |json: &Value| {
                let mut count = 0;
                each_under(json, name, &mut |_| count += 1);
                count
            };
            if uses(&self.json) > 0 || self.source.is_none_or(|source| uses(&source.json) == 0) {
                continue;
            }
            for key in ["extensionsUsed", "extensionsRequired"] {
                self.json
                    .get_mut(key)
                    .and_then(Value::as_array_mut)
                    .into_iter()
                    .for_each(|names| names.retain(|other| other != name));
                if list(&self.json[key]).is_empty() {
                    remove(&mut self.json, key);
                }
            }
        }
    }
}

fn glb(json: &Value, binary: Option<Cow<[u8]>>, further_chunks: &[u8]) -> Parsed<Vec<u8>> {
    let json = serde_json::to_vec(json).map_err(|error| error.to_string())?;
    if json.len() + binary.as_deref().map_or(0, <[u8]>::len) + further_chunks.len() > u32::MAX as usize - 64 {
        return Err("it would be too large for a GLB file, which holds at most 4 GiB".into());
    }
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let mut bytes = gltf::Glb { header, json: json.into(), bin: binary }.to_vec().map_err(|error| error.to_string())?;
    bytes.extend(further_chunks);
    let length = bytes.len() as u32;
    bytes[8..12].copy_from_slice(&length.to_le_bytes());
    Ok(bytes)
}

/// Returns a data URI for `bytes`, with the same media type as the URI `old`.
pub fn data_uri(old: &str, bytes: &[u8]) -> String {
    let kind = old.split([';', ',']).next().unwrap_or("data:");
    format!("{kind};base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}
