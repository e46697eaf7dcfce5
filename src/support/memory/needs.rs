//! What each job takes, in bytes, on top of what is held when it starts. `docs/formats.md` has the measurements.

/// ufbx's scene, for an FBX or OBJ file.
pub fn to_parse(file_bytes: usize) -> u64 {
    4 * file_bytes as u64
}

/// Attributes by corner, and their welding.
pub fn to_import(corners: u64) -> u64 {
    400 * corners
}

/// The mesh with its tangents and topology, and its diagnosis.
pub fn to_open(triangles: u64) -> u64 {
    150 * triangles + to_diagnose(triangles, 0)
}

/// A high-poly with its normals, while its tree is built.
pub fn to_trace(triangles: u64) -> u64 {
    110 * triangles
}

/// `texels` counts those of all normal maps.
pub fn to_diagnose(triangles: u64, texels: u64) -> u64 {
    200 * triangles + 2 * texels
}

/// `image_bytes` counts those of all normal maps.
pub fn to_rewrite(triangles: u64, image_bytes: u64) -> u64 {
    300 * triangles + 4 * image_bytes
}

/// One map at its deepest, with what marks its texels, and its file.
pub fn to_bake(texels: u64) -> u64 {
    20 * texels
}

/// For so many bytes on the device: they are put together, staged, and may then lie in the machine's own memory.
pub fn to_upload(bytes: u64) -> u64 {
    3 * bytes
}

/// The frames of one more basis, and the overlays, before they are uploaded.
pub fn to_draw(triangles: u64) -> u64 {
    150 * triangles
}

/// The address space for a graphics driver's libraries and threads. Little of it is ever resident.
pub const TO_START_GRAPHICS: u64 = 700 << 20;

/// What a software driver takes for one frame: its compiled shaders, and the triangles sorted into tiles.
pub fn to_draw_in_software(triangles: u64) -> u64 {
    (128 << 20) + 300 * triangles
}
