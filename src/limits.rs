//! The sizes past which an input is refused, checked before anything is allocated for it.

use crate::error::Parsed;
use crate::words::grouped;

pub const TRIANGLES: u64 = 30_000_000;
pub const TEXELS_A_SIDE: u32 = 16_384;
pub const FILE_BYTES: u64 = 2 << 30;
pub const NODE_DEPTH: usize = 1_024;
pub const ZIP_ENTRIES: usize = 20_000;
pub const ZIP_BYTES: u64 = 8 << 30;

pub fn check_triangles(count: u64) -> Parsed<()> {
    if count > TRIANGLES {
        return Err(format!("has {} triangles after instancing; the limit is 30 million", grouped(count)));
    }
    Ok(())
}

pub fn check_image_size(width: u32, height: u32) -> Parsed<()> {
    if width.max(height) > TEXELS_A_SIDE {
        return Err(format!("is {width}×{height}; the limit is 16,384 texels a side"));
    }
    if width.min(height) == 0 {
        return Err("has no texels".into());
    }
    Ok(())
}

pub fn check_file_size(bytes: u64) -> Parsed<()> {
    if bytes > FILE_BYTES {
        return Err(format!("holds {} bytes; the limit is 2 GiB a file", grouped(bytes)));
    }
    Ok(())
}

pub fn too_deep() -> String {
    "has nodes nested deeper than the limit of 1,024".into()
}

/// Makes room for `more` items, or says that memory has run out where `Vec` would abort.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Parsed<()> {
    let megabytes = more.saturating_mul(size_of::<T>()) >> 20;
    items.try_reserve(more).map_err(|_| format!("needs {megabytes} MB more memory than is available"))
}

/// `count` zeroes, or an error if memory has run out.
pub fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Parsed<Vec<T>> {
    let megabytes = count.saturating_mul(size_of::<T>()) >> 20;
    bytemuck::try_zeroed_vec(count).map_err(|()| format!("needs {megabytes} MB more memory than is available"))
}
