//! The graphics device: its resources, its errors and its memory.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::turns::Turns;
use crate::support::error::{Error, Parsed, Result};
use crate::support::memo::locked;
use crate::support::memory;
use crate::support::words::grouped;

/// The number of staged bytes after which a worker waits for its uploads to arrive. Uploads are staged in separate
/// memory, and a driver that runs out of it loses the device.
const MAX_STAGED: u64 = 4 << 20;
/// The limit on staged bytes in the window, where waiting for the uploads also means waiting for a frame.
const MAX_STAGED_IN_THE_WINDOW: u64 = 64 << 20;
/// The number of bytes that the window allows for an asset's textures, on a discrete graphics card and on any other
/// device. A budget is needed because no driver reports its free memory, and some keep allocating until the device is
/// lost.
const TEXTURE_BUDGETS: [u64; 2] = [3 << 30, 2 << 30];

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The bytes that the textures of one asset may take.
    pub texture_budget: u64,
    shared: Arc<Shared>,
    /// The queue in which workers wait to use the window's device, or `None` if there is no window.
    turns: Option<Arc<Turns>>,
    is_opengl: bool,
    /// Simulates a small device in tests: any allocation of more bytes than this is treated as not fitting.
    #[cfg(test)]
    pub most_bytes: u64,
}

#[derive(Default)]
struct Shared {
    /// The first device error that has not been taken yet.
    error: Mutex<Option<String>>,
    is_lost: AtomicBool,
    staged: AtomicU64,
    /// The longer side of the smallest texture that had to be reduced since the last call of `take_reduction`.
    reduced_to: AtomicU32,
}

impl Gpu {
    /// Opens a device that needs no display. Any thread may submit work to it.
    pub fn headless() -> Result<Self> {
        // A driver that runs out of memory as it starts ends the program.
        memory::ensure_address_space(memory::needs::TO_START_GRAPHICS)
            .map_err(|shortage| Error::Graphics(format!("starting the graphics driver {shortage}")))?;
        let (device, queue) = super::adapters::without_window().map_err(Error::Graphics)?;
        Ok(Self::adopt(device, queue))
    }

    /// Wraps the window's device, on which workers must take turns with the UI thread.
    pub fn of_window(device: wgpu::Device, queue: wgpu::Queue, turns: Arc<Turns>) -> Self {
        let is_card = device.adapter_info().device_type == wgpu::DeviceType::DiscreteGpu;
        Self {
            turns: Some(turns),
            texture_budget: TEXTURE_BUDGETS[usize::from(!is_card)],
            ..Self::adopt(device, queue)
        }
    }

    /// Wraps a device and captures its errors, which would otherwise cause a panic.
    fn adopt(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let shared = Arc::new(Shared { reduced_to: u32::MAX.into(), ..Shared::default() });
        let (on_error, on_loss) = (shared.clone(), shared.clone());
        device.on_uncaptured_error(Arc::new(move |error| {
            let text = error.to_string();
            let last_line = text.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or_default();
            locked(&on_error.error).get_or_insert_with(|| last_line.into());
        }));
        device.set_device_lost_callback(move |_, _| on_loss.is_lost.store(true, Ordering::Relaxed));
        Self {
            is_opengl: device.adapter_info().backend == wgpu::Backend::Gl,
            device,
            queue,
            texture_budget: u64::MAX,
            shared,
            turns: None,
            #[cfg(test)]
            most_bytes: u64::MAX,
        }
    }

    pub fn is_lost(&self) -> bool {
        self.shared.is_lost.load(Ordering::Relaxed)
    }

    /// Returns and clears the pending error. The device keeps working after an error, but the operation that failed has
    /// not been done.
    pub fn take_error(&self) -> Option<String> {
        locked(&self.shared.error).take()
    }

    /// Fails if the device is lost, or has an error that nobody has taken.
    pub fn status(&self) -> Result<()> {
        let failure = match &*locked(&self.shared.error) {
            _ if self.is_lost() => "was lost, as happens when its driver resets".into(),
            Some(error) => format!("failed ({error})"),
            None => return Ok(()),
        };
        Err(Error::Graphics(format!("the graphics device {failure}. Close other 3D programs, or update the driver")))
    }

    /// Runs a call that reaches the driver, and should wrap each such call. It waits for a turn only on OpenGL.
    pub fn in_the_driver<T>(&self, call: impl FnOnce() -> T) -> T {
        match self.turns.as_ref().filter(|_| self.is_opengl) {
            Some(turns) => turns.take(call),
            None => call(),
        }
    }

    /// Runs `write`, which writes `bytes` bytes to the queue, and waits if needed to keep the staged data within its
    /// limit.
    pub fn upload(&self, bytes: usize, write: impl FnOnce(&wgpu::Queue)) {
        self.in_the_driver(|| write(&self.queue));
        let staged = self.shared.staged.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
        match &self.turns {
            None if staged >= MAX_STAGED => drop(self.queue.submit([])),
            Some(turns) if staged >= MAX_STAGED_IN_THE_WINDOW && !turns.is_ui_thread() => {
                turns.take(|| self.queue.submit([]));
            }
            _ => return,
        }
        self.shared.staged.store(0, Ordering::Relaxed);
        let has_arrived = Arc::new(AtomicBool::new(false));
        let flag = has_arrived.clone();
        self.queue.on_submitted_work_done(move || flag.store(true, Ordering::Release));
        self.wait_for(&has_arrived);
    }

    /// Waits until one of the device's callbacks has set `flag`, or the device is lost.
    pub(super) fn wait_for(&self, flag: &AtomicBool) {
        // A blocking wait on OpenGL would hold the context, and so freeze the window, for the whole time.
        let may_block = self.turns.is_none() || !self.is_opengl;
        let how = || if may_block { wgpu::PollType::wait_indefinitely() } else { wgpu::PollType::Poll };
        while self.in_the_driver(|| self.device.poll(how())).is_ok() && !flag.load(Ordering::Acquire) && !self.is_lost()
        {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Returns the result of `make`, or an error if the machine or the device has no room for `bytes` bytes. The device
    /// keeps working after such an error.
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
        // Any use of a resource that could not be created raises a validation error too.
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
        self.shared.reduced_to.fetch_min(side, Ordering::Relaxed);
    }

    /// Returns a sentence about the textures that have been reduced since the last call, if there are any.
    pub fn take_reduction(&self) -> Option<String> {
        let side = Some(self.shared.reduced_to.swap(u32::MAX, Ordering::Relaxed)).filter(|&side| side < u32::MAX)?;
        Some(format!(
            "Some textures are drawn at a reduced size, down to {side} px, to fit the graphics device. All measurements use the full size."
        ))
    }

    /// Returns whether the device renders on the CPU, and so uses this program's own memory.
    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn largest_texture(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    pub fn buffer(&self, usage: wgpu::BufferUsages, contents: &[u8]) -> wgpu::Buffer {
        let size = contents.len().next_multiple_of(4).max(4) as u64;
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        let buffer = self.in_the_driver(|| self.device.create_buffer(&descriptor));
        for (slice, offset) in contents.chunks(MAX_STAGED as usize).zip((0..).step_by(MAX_STAGED as usize)) {
            self.upload(slice.len(), |queue| queue.write_buffer(&buffer, offset, slice));
        }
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
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        };
        self.in_the_driver(|| self.device.create_texture(&descriptor))
    }

    /// Creates a bind group with the resources at bindings 0, 1, 2 and so on.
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
}
