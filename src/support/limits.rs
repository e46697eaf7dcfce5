//! The sizes past which an input is refused, checked before anything is allocated for it.

use crate::support::error::{Fault, Parsed};
use crate::support::memory;
use crate::support::words::grouped;

pub const TRIANGLES: u64 = 30_000_000;
pub const TEXELS_A_SIDE: u32 = 16_384;
pub const FILE_BYTES: u64 = 2 << 30;
pub const NODE_DEPTH: usize = 1_024;
/// The most panes, each with its own shading settings, that can be shown at once.
pub const MAX_PANES: usize = 4;
pub const ZIP_ENTRIES: usize = 20_000;
pub const ZIP_BYTES: u64 = 8 << 30;

/// Refuses a mesh that has too many triangles, or that there is not enough memory to check.
pub fn check_triangles(count: u64) -> Parsed<()> {
    check_room(count, memory::needs::to_open)
}

/// Refuses a high-poly that has too many triangles, or that there is not enough memory to trace.
pub fn check_high_poly(triangles: u64) -> Parsed<()> {
    check_room(triangles, memory::needs::to_trace)
}

fn check_room(count: u64, needs: fn(u64) -> u64) -> Parsed<()> {
    check_triangle_count(count)?;
    let cause = |shortage: Fault| format!("has {} triangles, so it {shortage}", grouped(count)).into();
    memory::ensure(needs(count)).map_err(cause)
}

pub fn check_triangle_count(count: u64) -> Parsed<()> {
    if count > TRIANGLES {
        return Err(format!("has {} triangles after instancing; the limit is 30 million", grouped(count)).into());
    }
    Ok(())
}

pub fn check_image_size(width: u32, height: u32) -> Parsed<()> {
    if width.max(height) > TEXELS_A_SIDE {
        return Err(format!("is {width}×{height}; the limit is 16,384 texels a side").into());
    }
    if width.min(height) == 0 {
        return Err("has no texels".into());
    }
    Ok(())
}

pub fn check_file_size(bytes: u64) -> Parsed<()> {
    if bytes > FILE_BYTES {
        return Err(format!("holds {} bytes; the limit is 2 GiB per file", grouped(bytes)).into());
    }
    Ok(())
}

pub fn too_deep() -> String {
    "has nodes nested deeper than the limit of 1,024".into()
}
