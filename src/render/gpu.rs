//! The graphics device: its resources, its errors and its memory.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use crate::support::error::{Error, Parsed, Result};
use crate::support::memory;
use crate::support::words::grouped;

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    failure: Arc<OnceLock<String>>,
    is_headless: bool,
    /// The longest side of the smallest texture that had to be reduced since this was last asked for.
    reduced_to: Arc<AtomicU32>,
    /// Stands in for a small device: anything larger is taken not to fit.
    #[cfg(test)]
    pub most_bytes: u64,
}

/// A texture on its way back from the device.
pub struct Readback {
    pub size: glam::UVec2,
    buffer: wgpu::Buffer,
    /// A row's bytes, and how many it takes in the buffer.
    row: u32,
    padded: u32,
}

impl Gpu {
    /// A device that needs no display. Any thread may submit work to it.
    pub fn headless() -> Result<Self> {
        // A driver that runs out of memory as it starts ends the program.
        memory::ensure_address_space(memory::needs::TO_START_GRAPHICS)
            .map_err(|shortage| Error::Graphics(format!("starting the graphics driver {shortage}")))?;
        let (device, queue) = super::adapters::without_window().map_err(Error::Graphics)?;
        Ok(Self { is_headless: true, ..Self::adopt(device, queue) })
    }

    /// Lets go of the memory that uploads are staged in. In the window, the next frame does that.
    pub fn finish_uploads(&self) {
        if self.is_headless {
            self.queue.submit([]);
            // A device that has failed says so in `status`.
            let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
        }
    }

    /// Takes over a device's errors, which would otherwise panic.
    pub fn adopt(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let failure: Arc<OnceLock<String>> = Arc::default();
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| {
            let _ = on_error.set(format!("the graphics device failed ({error}). Close other 3D programs or update the driver, then start Seamscope again"));
        }));
        device.set_device_lost_callback(move |_, _| {
            let _ = on_loss.set("the graphics device was lost, as happens when its driver resets. Start Seamscope again; no file was changed".into());
        });
        Self {
            device,
            queue,
            failure,
            is_headless: false,
            reduced_to: Arc::new(u32::MAX.into()),
            #[cfg(test)]
            most_bytes: u64::MAX,
        }
    }

    /// Fails once the device has failed.
    pub fn status(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |message| Err(Error::Graphics(message.clone())))
    }

    /// What `make` returns, unless the machine or the device has no room for its `bytes`. The device goes on working.
    pub fn if_it_fits<T>(&self, bytes: u64, make: impl FnOnce() -> T) -> Parsed<T> {
        let on_the_device = || {
            format!(
                "needs about {} MB of graphics memory, which is more than is free; close other 3D programs",
                grouped(bytes.div_ceil(1 << 20))
            )
        };
        #[cfg(test)]
        if bytes > self.most_bytes {
            return Err(on_the_device().into());
        }
        let _room = memory::claim(memory::needs::to_upload(bytes))?;
        // Whatever is done with a resource that could not be made is an error too.
        let misuse = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let shortage = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let made = make();
        match (pollster::block_on(shortage.pop()), pollster::block_on(misuse.pop())) {
            (None, None) => Ok(made),
            (Some(_), _) => Err(on_the_device().into()),
            (None, Some(error)) => Err(format!("is more than the graphics device can take ({error})").into()),
        }
    }

    pub fn note_reduced(&self, side: u32) {
        self.reduced_to.fetch_min(side, Ordering::Relaxed);
    }

    /// A sentence on the textures that have been reduced since the last call, if any have.
    pub fn take_reduction(&self) -> Option<String> {
        let side = Some(self.reduced_to.swap(u32::MAX, Ordering::Relaxed)).filter(|&side| side < u32::MAX)?;
        Some(format!(
            "Some textures are drawn at as little as {side} px, to fit the graphics device. The figures are of the full size."
        ))
    }

    /// Whether it draws on the processor, and so in this program's own memory.
    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn largest_texture(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    pub fn buffer(&self, usage: wgpu::BufferUsages, contents: &[u8]) -> wgpu::Buffer {
        let size = contents.len().next_multiple_of(4).max(4) as u64;
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        self.queue.write_buffer(&buffer, 0, contents);
        buffer
    }

    pub fn texture(
        &self,
        size: glam::UVec2,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
        levels: u32,
        samples: u32,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        })
    }

    /// Binds resources to 0, 1, 2 and so on.
    pub fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries: Vec<wgpu::BindGroupEntry> = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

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

    /// Waits for the texture's bytes, rows packed tightly.
    pub fn finish_reading(&self, Readback { buffer, row, padded, .. }: Readback) -> Result<Vec<u8>> {
        self.status()?;
        buffer.map_async(wgpu::MapMode::Read, .., |_| {});
        let unreadable = |error: &dyn std::fmt::Display| {
            Error::Graphics(format!("the picture cannot be read back from the graphics device: {error}"))
        };
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|error| unreadable(&error))?;
        self.status()?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| unreadable(&error))?;
        Ok(bytes.chunks(padded as usize).flat_map(|padded| &padded[..row as usize]).copied().collect())
    }
}
