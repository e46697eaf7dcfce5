//! Estimates of the bytes that each job needs, on top of what is held when it starts. `docs/formats.md` has the
//! measurements.

/// The bytes for the scene that ufbx builds from an FBX or OBJ file.
pub fn to_parse(file_bytes: usize) -> u64 {
    4 * file_bytes as u64
}

/// The bytes for a mesh's per-corner attributes, and for welding them.
pub fn to_import(corners: u64) -> u64 {
    400 * corners
}

/// The bytes for a mesh with its tangents and topology, and for its diagnosis.
pub fn to_open(triangles: u64) -> u64 {
    150 * triangles + to_diagnose(triangles, 0)
}

/// The bytes for a high-poly with its normals, while its tree is built.
pub fn to_trace(triangles: u64) -> u64 {
    110 * triangles
}

/// The bytes for a diagnosis. `texels` is the total over all normal maps.
pub fn to_diagnose(triangles: u64, texels: u64) -> u64 {
    200 * triangles + 2 * texels
}

/// The bytes for rewriting an asset. `image_bytes` is the total size of all its normal maps.
pub fn to_rewrite(triangles: u64, image_bytes: u64) -> u64 {
    300 * triangles + 4 * image_bytes
}

/// The bytes for baking one map at the highest bit depth, including its per-texel marks and its encoded file.
pub fn to_bake(texels: u64) -> u64 {
    20 * texels
}

/// The bytes for uploading `bytes` to the GPU. The data is assembled, copied to a staging buffer, and may then be kept
/// in main memory too.
pub fn to_upload(bytes: u64) -> u64 {
    3 * bytes
}

/// The bytes for the frames of one more tangent space and for the overlays, before they are uploaded.
pub fn to_draw(triangles: u64) -> u64 {
    150 * triangles
}

/// The address space for a graphics driver's libraries and threads. Little of it is ever resident.
pub const TO_START_GRAPHICS: u64 = 700 << 20;

/// The bytes that a software driver needs for one frame: its compiled shaders, and the triangles sorted into tiles.
pub fn to_draw_in_software(triangles: u64) -> u64 {
    (128 << 20) + 300 * triangles
}
