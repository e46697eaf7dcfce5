//! Reads STL files, as text or binary.

use std::io::Cursor;
use std::path::Path;

use glam::Vec3;

use super::Report;
use crate::formats::sniff::extension;
use crate::model::high_poly::{Soup, Welder};
use crate::support::error::{Fault, Parsed};
use crate::support::limits;

const HEADER_BYTES: usize = 84;
const BYTES_PER_TRIANGLE: usize = 50;
/// The approximate number of bytes that one triangle takes in a text file.
const TEXT_BYTES_PER_TRIANGLE: usize = 250;
const BATCH: usize = 1 << 14;

/// Returns the number of triangles if the file is a binary STL. That form has no signature, but its length follows from
/// its triangle count.
fn binary_count(bytes: &[u8]) -> Option<usize> {
    let count = u32::from_le_bytes(*bytes.get(HEADER_BYTES - 4..)?.first_chunk()?) as usize;
    (count.checked_mul(BYTES_PER_TRIANGLE) == Some(bytes.len() - HEADER_BYTES)).then_some(count)
}

pub fn is_stl(bytes: &[u8], path: &Path) -> bool {
    binary_count(bytes).is_some() || bytes.starts_with(b"solid") || (extension(path) == "stl" && !bytes.is_empty())
}

pub fn read(bytes: &[u8], report: Report) -> Parsed<Soup> {
    let count = binary_count(bytes);
    limits::check_high_poly(count.unwrap_or(bytes.len() / TEXT_BYTES_PER_TRIANGLE) as u64)?;
    let mut source = Cursor::new(with_a_plain_header(bytes, count.is_some())?);
    let (mut welder, expected) = (Welder::default(), count.unwrap_or(bytes.len() / TEXT_BYTES_PER_TRIANGLE).max(1));
    for (number, triangle) in stl_io::create_stl_reader(&mut source).map_err(damaged)?.enumerate() {
        if number % BATCH == 0 {
            report((number as f32 / expected as f32).min(1.0))?;
        }
        welder.add(triangle.map_err(damaged)?.vertices.map(|vertex| Vec3::from(vertex.0)));
    }
    Ok(welder.finish())
}

/// Returns the file with a header that `stl_io` classifies correctly. The crate takes a file for text if it starts with
/// "solid ", but many binary files start that way, and a text file without a name does not.
fn with_a_plain_header(bytes: &[u8], is_binary: bool) -> Parsed<std::borrow::Cow<'_, [u8]>> {
    let Some(rest) = bytes.strip_prefix(b"solid").filter(|rest| rest.starts_with(b" ") == is_binary) else {
        return Ok(bytes.into());
    };
    crate::support::memory::ensure(bytes.len() as u64)?;
    Ok([if is_binary { &b"     "[..] } else { b"solid " }, rest].concat().into())
}

fn damaged(_: std::io::Error) -> Fault {
    "the STL file is damaged or cut short".into()
}
