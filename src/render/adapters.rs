//! Finds a graphics adapter that works. Each is tried in turn, since one that is listed may still give no device.

use wgpu::{Adapter, AdapterInfo, Backend, Backends, Device, DeviceType, Queue};

const ADVICE: &str = if cfg!(windows) {
    "Install the graphics driver from your GPU's maker; over Remote Desktop or in a virtual machine, turn 3D acceleration on"
} else if cfg!(target_os = "macos") {
    "Seamscope needs a Mac that supports Metal; in a virtual machine, turn 3D acceleration on"
} else {
    "Install your GPU's Vulkan driver, or a software one (Debian: `apt install mesa-vulkan-drivers libvulkan1`)"
};

/// Returns a device descriptor that asks for the adapter's own size limits, and for the formats that keep 16-bit and
/// float maps exact.
pub fn descriptor(adapter: &Adapter) -> wgpu::DeviceDescriptor<'static> {
    let wanted = wgpu::Features::TEXTURE_FORMAT_16BIT_NORM | wgpu::Features::FLOAT32_FILTERABLE;
    wgpu::DeviceDescriptor {
        label: Some("seamscope"),
        required_features: adapter.features() & wanted,
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

pub fn without_window() -> Result<(Device, Queue), String> {
    // OpenGL is not even loaded unless the others fail.
    let rounds = Backends::from_env().map_or(vec![Backends::PRIMARY, Backends::GL], |chosen| vec![chosen]);
    let adapters_of = |backends: Backends| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
        });
        best_first(pollster::block_on(instance.enumerate_adapters(backends)))
    };
    first_that_works(rounds.into_iter().flat_map(adapters_of), |adapter| open(&adapter))
}

/// Picks an adapter for the window by opening a trial device on each. eframe then requests its own device from that
/// adapter, and would not fall back to another.
pub fn for_window(adapters: &[Adapter], surface: Option<&wgpu::Surface>) -> Result<Adapter, String> {
    first_that_works(best_first(adapters.into()), |adapter| {
        if surface.is_some_and(|surface| !adapter.is_surface_supported(surface)) {
            return Err(format!("{} cannot draw to this window", name_of(&adapter)));
        }
        open(&adapter).map(|_| adapter)
    })
}

fn open(adapter: &Adapter) -> Result<(Device, Queue), String> {
    pollster::block_on(adapter.request_device(&descriptor(adapter)))
        .map_err(|error| format!("{}: {error}", name_of(adapter)))
}

fn name_of(adapter: &Adapter) -> String {
    let AdapterInfo { name, backend, .. } = adapter.get_info();
    format!("{name} ({backend})")
}

fn best_first(mut adapters: Vec<Adapter>) -> Vec<Adapter> {
    adapters.sort_by_cached_key(|adapter| rank(adapter.get_info().backend, adapter.get_info().device_type));
    adapters
}

fn rank(backend: Backend, kind: DeviceType) -> (bool, u8) {
    let by_speed = match kind {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    };
    (backend == Backend::Gl, by_speed)
}

fn first_that_works<C, T>(
    candidates: impl IntoIterator<Item = C>,
    attempt: impl Fn(C) -> Result<T, String>,
) -> Result<T, String> {
    let mut failures = Vec::new();
    for candidate in candidates {
        match attempt(candidate) {
            Ok(found) => return Ok(found),
            Err(failure) => failures.push(failure),
        }
    }
    Err(complaint(&failures))
}

/// Returns the error message for when no adapter works. `failures` has the reason for each adapter, and is empty if
/// there are none.
pub fn complaint(failures: &[String]) -> String {
    let what = match failures {
        [] => "no graphics adapter was found".into(),
        _ => format!("no graphics adapter could be used ({})", failures.join("; ")),
    };
    format!("{what}. {ADVICE}. `check`, `convert`, `tangents` and `fix` work without one")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_moves_on_to_the_next_adapter_and_opengl_is_last() {
        assert!(rank(Backend::Dx12, DeviceType::DiscreteGpu) < rank(Backend::Vulkan, DeviceType::IntegratedGpu));
        assert!(rank(Backend::Vulkan, DeviceType::Cpu) < rank(Backend::Gl, DeviceType::DiscreteGpu));
        let attempt = |name: &'static str| if name == "good" { Ok(name) } else { Err(format!("{name} broke")) };
        assert_eq!(first_that_works(["first", "good"], attempt), Ok("good"));
        let message = first_that_works(["first", "second"], attempt).unwrap_err();
        assert!(message.starts_with("no graphics adapter could be used (first broke; second broke)"), "{message}");
    }
}
