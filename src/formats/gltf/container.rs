//! A glTF file's JSON and buffers.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::{Buffer, Index, Root};
use serde_json::Value;

use super::{document, index, list, meshopt, variants};
use crate::formats::staged::Staged;
use crate::formats::{locate, text};
use crate::support::error::{Fault, Parsed};

pub struct File {
    /// The complete JSON. It is kept because it holds the extensions, which an export must carry over.
    pub json: Value,
    pub(super) document: gltf::Document,
    /// The file's buffers, followed by one buffer of decompressed data for each compressed view.
    pub(super) buffers: Vec<Vec<u8>>,
    pub(super) companions: Vec<PathBuf>,
    /// The reason why each unreadable buffer cannot be read. It becomes an error only when something needs that buffer.
    lost_buffers: BTreeMap<usize, String>,
}

impl File {
    pub(super) fn open(bytes: &[u8], path: &Path, variant: Option<usize>, staged: &Staged) -> Parsed<Self> {
        let (json, binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (Cow::Borrowed(bytes), None) };
        let json: Value = serde_json::from_str(text::decode(&json).trim_end_matches('\0'))
            .map_err(|error| format!("its JSON is damaged or cut short: {error}"))?;
        if !json.is_object() {
            return Err("its JSON is not a glTF document".into());
        }
        if json["asset"]["version"].as_str().is_some_and(|version| version.starts_with('1')) {
            return Err("is glTF 1.0; export it as glTF 2.0".into());
        }
        document::refuse_unknown_extensions(&json)?;
        let (mut buffers, mut companions, mut lost_buffers) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (number, buffer) in list(&json["buffers"]).iter().enumerate() {
            let data = read_buffer(number, buffer, binary.as_deref(), path, staged, &mut companions);
            if let Err(Fault::Invalid(cause)) = &data {
                lost_buffers.insert(number, cause.clone());
            }
            let data = if lost_buffers.contains_key(&number) { Vec::new() } else { data? };
            buffers.push(data);
        }
        let mut root = document::typed(&json)?;
        variant.into_iter().for_each(|variant| variants::apply(&json, &mut root, variant));
        decompress_views(&json, &mut root, &mut buffers)
            .map_err(|fault| lost_buffers.values().next().cloned().map_or(fault, Fault::from))?;
        let described = |data: &Vec<u8>| Buffer {
            byte_length: data.len().into(),
            name: None,
            uri: None,
            extensions: None,
            extras: Default::default(),
        };
        root.buffers = buffers.iter().map(described).collect();
        Ok(Self {
            json,
            document: gltf::Document::from_json_without_validation(root),
            buffers,
            companions,
            lost_buffers,
        })
    }

    pub(super) fn root(&self) -> &Root {
        self.document.as_json()
    }

    /// Returns a buffer's bytes, which are empty if the buffer has no data.
    pub fn buffer(&self, number: usize) -> &[u8] {
        self.buffers.get(number).map_or(&[], Vec::as_slice)
    }

    /// A buffer view's bytes, with any compression undone.
    pub fn view(&self, number: usize) -> Parsed<&[u8]> {
        let view =
            self.root().buffer_views.get(number).ok_or_else(|| format!("buffer view {number} does not exist"))?;
        if let Some(cause) = self.lost_buffers.get(&view.buffer.value()) {
            return Err(cause.clone().into());
        }
        let offset = view.byte_offset.map_or(0, |offset| offset.0 as usize);
        slice(&self.buffers, view.buffer.value(), offset, view.byte_length.0 as usize, number)
    }
}

fn read_buffer(
    number: usize,
    buffer: &Value,
    binary: Option<&[u8]>,
    path: &Path,
    staged: &Staged,
    companions: &mut Vec<PathBuf>,
) -> Parsed<Vec<u8>> {
    let is_fallback = meshopt::extension(buffer).is_some_and(|extension| extension["fallback"] == true);
    let data = match buffer["uri"].as_str() {
        _ if is_fallback => Vec::new(),
        Some(uri) if uri.starts_with("data:") => data_uri(uri)?,
        Some(uri) => {
            let found = locate::find(uri, path).map_err(|cause| format!("its buffer “{uri}” is missing: {cause}"))?;
            let data = staged.read(&found).map_err(|cause| format!("its buffer “{uri}” cannot be read: {cause}"))?;
            companions.push(found);
            data
        }
        None => crate::support::memory::copy_of(binary.filter(|_| number == 0).unwrap_or_default())?,
    };
    let claimed = index(&buffer["byteLength"]).unwrap_or(0);
    if claimed > data.len() && !is_fallback {
        return Err(format!("buffer {number} claims {claimed} bytes but holds {}; it is cut short", data.len()).into());
    }
    Ok(data)
}

fn slice(buffers: &[Vec<u8>], buffer: usize, offset: usize, length: usize, view: usize) -> Parsed<&[u8]> {
    let bytes = buffers.get(buffer).and_then(|buffer| buffer.get(offset..offset.checked_add(length)?));
    Ok(bytes.ok_or_else(|| format!("buffer view {view} claims more than its buffer holds"))?)
}

/// Decompresses each meshopt view into a new buffer of its own.
fn decompress_views(json: &Value, root: &mut Root, buffers: &mut Vec<Vec<u8>>) -> Parsed<()> {
    for (number, view) in root.buffer_views.iter_mut().enumerate() {
        let Some(extension) = meshopt::extension(&json["bufferViews"][number]) else { continue };
        let field = |name: &str| index(&extension[name]).unwrap_or(0);
        let data = meshopt::decode(
            slice(buffers, field("buffer"), field("byteOffset"), field("byteLength"), number)?,
            extension,
        )?;
        (view.buffer, view.byte_offset, view.byte_length) = (Index::new(buffers.len() as u32), None, data.len().into());
        buffers.push(data);
    }
    Ok(())
}

type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

fn split_glb(bytes: &[u8]) -> Parsed<Chunks<'_>> {
    let claimed = bytes
        .get(8..12)
        .and_then(|word| word.try_into().ok())
        .map_or(usize::MAX, |word| u32::from_le_bytes(word) as usize);
    if claimed > bytes.len() || claimed < 20 {
        return Err(format!("the GLB file is cut short: its header claims more than its {} bytes", bytes.len()).into());
    }
    let glb = gltf::Glb::from_slice(&bytes[..claimed]).map_err(|error| format!("the GLB file is damaged: {error}"))?;
    Ok((glb.json, glb.bin))
}

pub(super) fn data_uri(uri: &str) -> Parsed<Vec<u8>> {
    let (header, data) = uri.split_once(',').ok_or("a data URI has no data")?;
    let data: Cow<[u8]> = percent_encoding::percent_decode_str(data).into();
    if !header.ends_with(";base64") {
        return Ok(data.into_owned());
    }
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    Ok(GeneralPurpose::new(&base64::alphabet::STANDARD, lenient)
        .decode(data)
        .map_err(|error| format!("a data URI is damaged: {error}"))?)
}
