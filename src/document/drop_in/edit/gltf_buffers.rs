//! A glTF file's buffers while they are edited. No view changes its number, so unknown extensions stay valid.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use base64::Engine;
use serde_json::{Value, json};

use crate::document::drop_in::{NewFile, absolute};
use crate::document::export::glb::json::{each_under, push};
use crate::files::gltf::{File, index, list};
use crate::files::locate;
use crate::support::error::Parsed;

/// Views move by multiples of this, so that all they hold stays aligned.
const ALIGNMENT: usize = 16;

pub struct Buffers<'a> {
    file: &'a File,
    pub json: Value,
    /// The buffers that have changed.
    data: BTreeMap<usize, Vec<u8>>,
    /// What each view that was added or replaced must read back as.
    written: BTreeMap<usize, Vec<u8>>,
}

impl<'a> Buffers<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, json: file.json.clone(), data: BTreeMap::new(), written: BTreeMap::new() }
    }

    fn bytes_of(&mut self, buffer: usize) -> &mut Vec<u8> {
        self.data.entry(buffer).or_insert_with(|| self.file.buffer(buffer).to_vec())
    }

    /// A buffer in a file of its own may serve other meshes too, so nothing in it may move.
    fn is_private(&self, buffer: usize) -> bool {
        self.json["buffers"][buffer]["uri"].as_str().is_none_or(|uri| uri.starts_with("data:"))
            && !self.file.buffer(buffer).is_empty()
    }

    /// Stores bytes under a view with these fields, and returns its number. It takes the place of the `old` view if that
    /// has one use and can be replaced.
    pub fn store(&mut self, bytes: &[u8], mut view: Value, old: Option<usize>) -> Parsed<usize> {
        let mut uses = 0;
        each_under(&self.json, "bufferView", &mut |own| uses += usize::from(index(own) == old));
        let number = match old.filter(|_| uses == 1).and_then(|old| Some((old, self.replace(old, bytes)?))) {
            Some((old, place)) => {
                let kept = &self.json["bufferViews"][old];
                for key in ["name", "extras"].into_iter().filter(|key| !kept[key].is_null()) {
                    view[key] = kept[key].clone();
                }
                self.json["bufferViews"][old] = placed(view, place, bytes);
                old
            }
            None => {
                let buffers = 0..list(&self.json["buffers"]).len();
                let buffer = buffers
                    .into_iter()
                    .find(|&own| !self.file.buffer(own).is_empty())
                    .ok_or("it has no buffer to add to")?;
                let data = self.bytes_of(buffer);
                let offset = data.len().next_multiple_of(4);
                data.resize(offset, 0);
                data.extend(bytes);
                push(&mut self.json, "bufferViews", placed(view, [buffer, offset], bytes))
            }
        };
        self.written.insert(number, bytes.into());
        Ok(number)
    }

    /// The holders of a buffer, an offset and a length: the views, and their extensions for compression.
    fn spans(&mut self) -> impl Iterator<Item = &mut Value> {
        let views = self.json.get_mut("bufferViews").and_then(Value::as_array_mut).into_iter().flatten();
        views.filter_map(|view| {
            match view["extensions"].as_object().and_then(|all| all.iter().find(|(_, own)| !own["buffer"].is_null())) {
                Some((name, _)) => {
                    let name = name.clone();
                    view["extensions"].get_mut(name)
                }
                None => Some(view),
            }
        })
    }

    /// Puts bytes where a view's are, and moves what follows. Returns their buffer and offset.
    fn replace(&mut self, view: usize, bytes: &[u8]) -> Option<[usize; 2]> {
        let span_of = |own: &Value| ["buffer", "byteOffset", "byteLength"].map(|key| index(&own[key]).unwrap_or(0));
        let [buffer, start, length] = span_of(&self.json["bufferViews"][view]);
        let is_plain = self.json["bufferViews"][view]["extensions"].is_null() && self.is_private(buffer);
        let overlapping = self
            .spans()
            .map(|own| span_of(own))
            .filter(|own| own[0] == buffer && own[1] < start + length && start < own[1] + own[2]);
        if overlapping.count() != 1
            || !is_plain
            || !start.is_multiple_of(4)
            || start + length > self.bytes_of(buffer).len()
        {
            return None;
        }
        let mut padded = bytes.to_vec();
        padded.resize(bytes.len() + length.wrapping_sub(bytes.len()) % ALIGNMENT, 0);
        for own in self.spans().filter(|own| span_of(own)[0] == buffer && span_of(own)[1] > start) {
            own["byteOffset"] = json!(span_of(own)[1] + padded.len() - length);
        }
        self.bytes_of(buffer).splice(start..start + length, padded);
        Some([buffer, start])
    }

    /// The files that have changed. `old` is the mesh file's content, and `keys` are the parts of its JSON that may differ.
    pub fn finish(mut self, old: &[u8], path: &Path, keys: &[&str]) -> Parsed<Vec<NewFile>> {
        let mut files = Vec::new();
        for (&number, bytes) in &self.data {
            let buffer = &mut self.json["buffers"][number];
            buffer["byteLength"] = json!(bytes.len());
            match buffer["uri"].as_str() {
                Some(uri) if uri.starts_with("data:") => buffer["uri"] = json!(data_uri(uri, bytes)),
                Some(uri) => {
                    files.push(NewFile { path: absolute(&locate::find(uri, path)?), bytes: bytes.clone(), note: None })
                }
                None => {}
            }
        }
        self.compare(keys)?;
        let bytes = match () {
            () if self.json == self.file.json && self.data.is_empty() => old.to_vec(),
            () if old.starts_with(b"glTF") => self.glb(old)?,
            () => serde_json::to_vec_pretty(&self.json).map_err(|error| error.to_string())?,
        };
        files.insert(0, NewFile { path: absolute(path), bytes, note: None });
        Ok(files)
    }

    /// Every view must hold what it held or what was stored in it, and the rest of the JSON be as it was.
    fn compare(&mut self, keys: &[&str]) -> Parsed<()> {
        let others = |json: &Value| {
            Vec::from_iter(
                json.as_object()
                    .into_iter()
                    .flatten()
                    .filter(|(key, _)| !keys.contains(&key.as_str()))
                    .map(|(key, value)| (key.clone(), value.clone())),
            )
        };
        let contents = |buffers: &mut Self| -> Vec<Option<Vec<u8>>> {
            let spans = Vec::from_iter(
                buffers
                    .spans()
                    .map(|own| ["buffer", "byteOffset", "byteLength"].map(|key| index(&own[key]).unwrap_or(0))),
            );
            let buffer = |number: usize| buffers.data.get(&number).map_or(buffers.file.buffer(number), Vec::as_slice);
            spans
                .into_iter()
                .map(|[number, start, length]| Some(buffer(number).get(start..)?.get(..length)?.to_vec()))
                .collect()
        };
        let (was, is) = (contents(&mut Self::new(self.file)), contents(self));
        let meant = |view: usize| self.written.get(&view).or_else(|| was.get(view)?.as_ref());
        let differing: BTreeSet<usize> = (0..is.len()).filter(|&view| is[view].as_ref() != meant(view)).collect();
        if differing.is_empty() && others(&self.json) == others(&self.file.json) {
            Ok(())
        } else {
            Err("its other data did not read back as it was".into())
        }
    }

    fn glb(&self, old: &[u8]) -> Parsed<Vec<u8>> {
        let word = |at: usize| {
            old.get(at..).and_then(|rest| rest.first_chunk()).map_or(0, |word| u32::from_le_bytes(*word) as usize)
        };
        let has_binary = self.json["buffers"][0].is_object()
            && self.json["buffers"][0]["uri"].is_null()
            && !self.file.buffer(0).is_empty();
        let bin = has_binary.then(|| Cow::Borrowed(self.data.get(&0).map_or(self.file.buffer(0), Vec::as_slice)));
        let json = serde_json::to_vec(&self.json).map_err(|error| error.to_string())?;
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        let mut new = gltf::Glb { header, json: json.into(), bin }.to_vec().map_err(|error| error.to_string())?;
        // Chunks of extensions may follow the JSON and the binary data.
        let after_json = 20 + word(12);
        new.extend(
            old.get(after_json + if has_binary { 8 + word(after_json) } else { 0 }..word(8)).unwrap_or_default(),
        );
        let length = u32::try_from(new.len()).map_err(|_| "it would be too large for a GLB file")?;
        new[8..12].copy_from_slice(&length.to_le_bytes());
        Ok(new)
    }
}

fn placed(mut view: Value, [buffer, offset]: [usize; 2], bytes: &[u8]) -> Value {
    (view["buffer"], view["byteOffset"], view["byteLength"]) = (json!(buffer), json!(offset), json!(bytes.len()));
    view
}

/// With the media type of an `old` one.
pub fn data_uri(old: &str, bytes: &[u8]) -> String {
    let kind = old.split([';', ',']).next().unwrap_or("data:");
    format!("{kind};base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}
