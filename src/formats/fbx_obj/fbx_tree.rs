//! The node tree of a binary FBX file, in which each property keeps its original bytes.
//!
//! The `fbxcel` crate is not used, because it reads only version 7 and only names in UTF-8, and it compresses arrays
//! again. This tree writes any binary file back byte for byte.

use std::borrow::Cow;
use std::io::{Read, Write};

use bytemuck::Pod;

use crate::support::error::Parsed;
use crate::support::limits;

pub const SIGNATURE: &[u8] = b"Kaydara FBX Binary";
const HEADER_BYTES: usize = 27;
/// A node's offset and lengths have 8 bytes from this version on, and 4 bytes in earlier versions.
const WIDE_VERSION: u32 = 7500;
/// The footer has a code, zeroes up to a multiple of 16 bytes in the file, and then a fixed part.
const FOOTER_CODE_BYTES: usize = 20;
const FOOTER_END_BYTES: usize = 140;
const DAMAGED: &str = "its tree of nodes is damaged";

/// The version and the byte order of a binary FBX file.
#[derive(Clone, Copy, PartialEq)]
pub struct Form {
    pub version: u32,
    pub is_big_endian: bool,
}

#[derive(Clone, PartialEq)]
pub struct Tree<'a> {
    header: &'a [u8],
    form: Form,
    pub nodes: Vec<Node<'a>>,
    /// The empty record that ends the nodes, and the footer.
    rest: &'a [u8],
}

#[derive(Clone, PartialEq)]
pub struct Node<'a> {
    pub name: &'a [u8],
    count: u64,
    properties: Cow<'a, [u8]>,
    pub children: Vec<Node<'a>>,
    /// The empty record that ends the children, if it has one.
    end: &'a [u8],
}

impl Form {
    pub fn of(header: &[u8]) -> Option<Self> {
        let (is_big_endian, version) = (*header.get(22)? != 0, *header.get(23..)?.first_chunk()?);
        let version = if is_big_endian { u32::from_be_bytes(version) } else { u32::from_le_bytes(version) };
        header.starts_with(SIGNATURE).then_some(Self { version, is_big_endian })
    }

    fn word_bytes(self) -> usize {
        if self.version >= WIDE_VERSION { 8 } else { 4 }
    }

    fn read_word(self, bytes: &[u8]) -> u64 {
        let add = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) }
    }

    fn write_word(self, word: u64, out: &mut [u8]) -> Parsed<()> {
        out.copy_from_slice(&word.to_le_bytes()[..out.len()]);
        if self.is_big_endian {
            out.reverse();
        }
        if self.read_word(out) == word { Ok(()) } else { Err("it would be too large for its version of FBX".into()) }
    }

    /// Reads nodes from `at` until an empty record or `end`.
    fn read_nodes<'a>(self, file: &'a [u8], at: &mut usize, end: usize, depth: usize) -> Parsed<Vec<Node<'a>>> {
        let (word, mut nodes) = (self.word_bytes(), Vec::new());
        while let Some(head) = file[..end].get(*at..*at + 3 * word + 1) {
            let [node_end, count, length] = [0, 1, 2].map(|number| self.read_word(&head[number * word..][..word]));
            if node_end == 0 {
                break;
            }
            let (name_start, node_end) = (*at + head.len(), node_end as usize);
            let properties_start = name_start + usize::from(head[3 * word]);
            *at = properties_start.saturating_add(length as usize);
            if *at > node_end || node_end > end || depth > limits::NODE_DEPTH {
                return Err(DAMAGED.into());
            }
            let (name, properties) = (&file[name_start..properties_start], file[properties_start..*at].into());
            let children = self.read_nodes(file, at, node_end, depth + 1)?;
            nodes.push(Node {
                name,
                count,
                properties,
                children,
                end: &file[std::mem::replace(at, node_end)..node_end],
            });
        }
        Ok(nodes)
    }

    fn write_node(self, node: &Node, out: &mut Vec<u8>) -> Parsed<()> {
        let (start, word) = (out.len(), self.word_bytes());
        out.resize(start + 3 * word, 0);
        out.push(node.name.len() as u8);
        out.extend([node.name, &node.properties].concat());
        node.children.iter().try_for_each(|child| self.write_node(child, out))?;
        out.extend(node.end);
        let words = [out.len() as u64, node.count, node.properties.len() as u64];
        words.into_iter().zip(out[start..].chunks_mut(word)).try_for_each(|(word, out)| self.write_word(word, out))
    }
}

impl<'a> Tree<'a> {
    pub fn read(file: &'a [u8]) -> Parsed<Self> {
        let (form, mut at) = (Form::of(file).ok_or(DAMAGED)?, HEADER_BYTES);
        let nodes = form.read_nodes(file, &mut at, file.len(), 0)?;
        Ok(Self { header: &file[..HEADER_BYTES], form, nodes, rest: &file[at..] })
    }

    pub fn write(&self) -> Parsed<Vec<u8>> {
        let mut out = self.header.to_vec();
        self.nodes.iter().try_for_each(|node| self.form.write_node(node, &mut out))?;
        let was_at = self.rest.as_ptr().addr() - self.header.as_ptr().addr();
        let code_end = 3 * self.form.word_bytes() + 1 + FOOTER_CODE_BYTES;
        match self
            .rest
            .len()
            .checked_sub(FOOTER_END_BYTES)
            .filter(|&end| end >= code_end && out.len() % 16 != was_at % 16)
        {
            Some(padding_end) => {
                out.extend(&self.rest[..code_end]);
                let fixed_part_at = (was_at + padding_end) % 16;
                out.resize(out.len() + 16 - (out.len() + 16 - fixed_part_at) % 16, 0);
                out.extend(&self.rest[padding_end..]);
            }
            None => out.extend(self.rest),
        }
        Ok(out)
    }
}

/// An array's items as bytes.
pub struct Array {
    /// FBX's code for the type of the items: `d`, `f`, `i`, `l` or `b`.
    pub kind: u8,
    pub bytes: Vec<u8>,
}

impl Array {
    pub fn of<T: Pod>(kind: u8, items: &[T]) -> Self {
        Self { kind, bytes: bytemuck::cast_slice(items).into() }
    }

    pub fn item_bytes(&self) -> usize {
        match self.kind {
            b'd' | b'l' => 8,
            b'f' | b'i' => 4,
            _ => 1,
        }
    }

    pub fn integers(&self) -> Parsed<Vec<i32>> {
        if self.kind == b'i' { Ok(bytemuck::pod_collect_to_vec(&self.bytes)) } else { Err(DAMAGED.into()) }
    }

    pub fn numbers(&self) -> Parsed<Vec<f64>> {
        match self.kind {
            b'd' => Ok(bytemuck::pod_collect_to_vec(&self.bytes)),
            b'f' => Ok(bytemuck::pod_collect_to_vec::<u8, f32>(&self.bytes).into_iter().map(f64::from).collect()),
            _ => Err(DAMAGED.into()),
        }
    }
}

/// The methods for bytes and arrays read and replace a node's only property. They assume a little-endian file.
impl<'a> Node<'a> {
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name.as_bytes())
    }

    /// Returns whether the node is an object of one kind. Its last property says which subclass it is.
    pub fn is(&self, name: &str, subclass: &str) -> bool {
        let last = [b"S", &(subclass.len() as u32).to_le_bytes()[..], subclass.as_bytes()].concat();
        self.name == name.as_bytes() && self.properties.ends_with(&last)
    }

    pub fn child_mut(&mut self, name: &str) -> Option<&mut Self> {
        self.children.iter_mut().find(|child| child.name == name.as_bytes())
    }

    /// Returns the contents of the node's property, if it is a string or a block of raw data.
    pub fn bytes(&self) -> Option<&[u8]> {
        (self.count == 1 && matches!(self.properties.first(), Some(b'S' | b'R'))).then(|| self.properties.get(5..))?
    }

    pub fn set_bytes(&mut self, bytes: &[u8]) {
        self.properties = [&self.properties[..1], &(bytes.len() as u32).to_le_bytes(), bytes].concat().into();
    }

    /// Returns the node's property as a decompressed array, or `None` if it is not an array.
    pub fn array(&self) -> Parsed<Option<Array>> {
        let Some((&[kind @ (b'd' | b'f' | b'i' | b'l' | b'b'), a, b, c, d, is_packed, ..], data)) =
            self.properties.split_first_chunk::<13>()
        else {
            return Ok(None);
        };
        let mut array = Array { kind, bytes: Vec::new() };
        let length = u64::from(u32::from_le_bytes([a, b, c, d])) * array.item_bytes() as u64;
        let stream: Box<dyn Read> =
            if is_packed == 0 { Box::new(data) } else { Box::new(flate2::read::ZlibDecoder::new(data)) };
        match stream.take(length).read_to_end(&mut array.bytes) {
            Ok(read) if read as u64 == length && self.count == 1 => Ok(Some(array)),
            _ => Err(DAMAGED.into()),
        }
    }

    /// Replaces the node's property with an array, which is compressed if the old one was.
    pub fn set_array(&mut self, array: &Array) {
        let is_packed = self.properties.get(5).is_some_and(|&packed| packed != 0);
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        let packed = is_packed.then(|| packer.write_all(&array.bytes).and_then(|()| packer.finish()).ok()).flatten();
        let data = packed.as_ref().unwrap_or(&array.bytes);
        let words = [array.bytes.len() / array.item_bytes(), usize::from(packed.is_some()), data.len()];
        self.properties =
            [&[array.kind], words.map(|word| (word as u32).to_le_bytes()).as_flattened(), data].concat().into();
    }

    /// Returns whether two nodes have the same name and properties. Their children are not compared.
    pub fn has_properties_of(&self, other: &Self) -> bool {
        (self.name, self.count, &self.properties) == (other.name, other.count, &other.properties)
    }
}
