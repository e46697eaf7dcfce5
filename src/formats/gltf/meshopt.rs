//! Decodes and encodes the buffer views of `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshopt::ffi;
use serde_json::Value;

use super::index;
use crate::support::error::Parsed;
use crate::support::memory;

/// No mode of the codec has a higher compression ratio than this.
const BEST_COMPRESSION: usize = 1024;

pub const NAMES: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

/// Returns the meshopt extension of a buffer or a buffer view, under either of its names.
pub fn extension(owner: &Value) -> Option<&Value> {
    NAMES.into_iter().find_map(|name| owner["extensions"].get(name))
}

pub fn decode(packed: &[u8], extension: &Value) -> Parsed<Vec<u8>> {
    let (count, stride) = (index(&extension["count"]).unwrap_or(0), index(&extension["byteStride"]).unwrap_or(0));
    let (mode, filter) = (extension["mode"].as_str().unwrap_or(""), extension["filter"].as_str().unwrap_or("NONE"));
    let fits = match (mode, filter) {
        ("ATTRIBUTES", "NONE" | "EXPONENTIAL") => stride % 4 == 0 && (4..=256).contains(&stride),
        ("ATTRIBUTES", "OCTAHEDRAL" | "COLOR") => stride == 4 || stride == 8,
        ("ATTRIBUTES", "QUATERNION") => stride == 8,
        ("TRIANGLES", "NONE") => (stride == 2 || stride == 4) && count % 3 == 0,
        ("INDICES", "NONE") => stride == 2 || stride == 4,
        _ => false,
    };
    if !fits {
        return Err(format!("a meshopt buffer has an impossible layout ({mode}, {filter}, stride {stride})").into());
    }
    let size = count.saturating_mul(stride);
    if size > packed.len().saturating_mul(BEST_COMPRESSION) {
        return Err(
            format!("a meshopt buffer claims {count} elements, more than its {} bytes can hold", packed.len()).into()
        );
    }
    let mut words: Vec<u32> = memory::zeroed(size.div_ceil(4))?;
    let (out, source, length) = (words.as_mut_ptr().cast(), packed.as_ptr(), packed.len());
    // SAFETY: `out` is aligned and has room for `count * stride` bytes, and the layout was checked against
    // what each function asserts. The decoders are documented as safe on untrusted data.
    let status = unsafe {
        let status = match mode {
            "ATTRIBUTES" => ffi::meshopt_decodeVertexBuffer(out, count, stride, source, length),
            "TRIANGLES" => ffi::meshopt_decodeIndexBuffer(out, count, stride, source, length),
            _ => ffi::meshopt_decodeIndexSequence(out, count, stride, source, length),
        };
        match filter {
            "OCTAHEDRAL" => ffi::meshopt_decodeFilterOct(out, count, stride),
            "QUATERNION" => ffi::meshopt_decodeFilterQuat(out, count, stride),
            "EXPONENTIAL" => ffi::meshopt_decodeFilterExp(out, count, stride),
            "COLOR" => ffi::meshopt_decodeFilterColor(out, count, stride),
            _ => {}
        }
        status
    };
    if status != 0 {
        return Err("its meshopt data is damaged".into());
    }
    Ok(bytemuck::cast_slice(&words)[..size].to_vec())
}

/// Compresses vertices in version 0 of the codec, which both extensions allow.
pub fn encode_vertices(bytes: &[u8], stride: usize) -> Vec<u8> {
    assert!(stride.is_multiple_of(4) && (4..=256).contains(&stride));
    let count = bytes.len() / stride;
    // SAFETY: the stride is one that the codec takes, `bytes` holds `count` vertices, and `out` has the size that the
    // codec asks for.
    unsafe {
        let mut out = vec![0; ffi::meshopt_encodeVertexBufferBound(count, stride)];
        let length = ffi::meshopt_encodeVertexBufferLevel(
            out.as_mut_ptr(),
            out.len(),
            bytes.as_ptr().cast(),
            count,
            stride,
            2,
            0,
        );
        out.truncate(length);
        out
    }
}

/// Compresses indices as a sequence. The codec for triangles is tighter, but it rotates their corners.
pub fn encode_indices(indices: &[u32]) -> Vec<u8> {
    let vertices = indices.iter().max().map_or(0, |&last| last as usize + 1);
    // SAFETY: `out` has the size that the codec asks for.
    unsafe {
        let mut out = vec![0; ffi::meshopt_encodeIndexSequenceBound(indices.len(), vertices)];
        let length = ffi::meshopt_encodeIndexSequence(out.as_mut_ptr(), out.len(), indices.as_ptr(), indices.len());
        out.truncate(length);
        out
    }
}
