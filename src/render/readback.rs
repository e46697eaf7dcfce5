//! Brings a texture back from the device.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Gpu;
use crate::support::error::{Error, Result};

/// A texture that is being copied back from the device.
pub struct Readback {
    pub size: glam::UVec2,
    buffer: wgpu::Buffer,
    /// The number of bytes in one row of the texture.
    row: u32,
    /// The number of bytes that one row takes in the buffer, including padding.
    padded: u32,
}

impl Gpu {
    pub fn start_reading(&self, texture: &wgpu::Texture) -> Readback {
        let row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let size = u64::from(padded) * u64::from(texture.height());
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.queue.submit([encoder.finish()]);
        Readback { size: glam::UVec2::new(texture.width(), texture.height()), buffer, row, padded }
    }

    /// Waits for the copy, and returns the texture's bytes with the rows packed tightly.
    pub fn finish_reading(&self, Readback { buffer, row, padded, .. }: Readback) -> Result<Vec<u8>> {
        self.status()?;
        let is_mapped = Arc::new(AtomicBool::new(false));
        let flag = is_mapped.clone();
        buffer.map_async(wgpu::MapMode::Read, .., move |_| flag.store(true, Ordering::Release));
        self.wait_for(&is_mapped);
        self.status()?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| {
            Error::Graphics(format!("the picture cannot be read back from the graphics device: {error}"))
        })?;
        Ok(bytes.chunks(padded as usize).flat_map(|padded| &padded[..row as usize]).copied().collect())
    }
}
