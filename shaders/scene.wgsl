// The values that every pass over the model shares. The layout matches `SceneUniform` in `src/render/uniforms.rs`.

struct Reading {
    basis: u32,
    bitangent_per_vertex: u32,
    pixel_frame: u32,
    shared_scale: u32,
    rebuild_z: u32,
    byte128: u32,
    compact: u32,
    transform: u32,
    green: f32,
    frame_steps: f32,
    // Whether the map holds object-space normals, as the reference in the difference view does.
    object_space: u32,
    map_on: u32,
    // Whether the vertex stage transforms the frame to world space.
    is_per_vertex: u32,
    ignores_mirroring: u32,
    strength_rule: u32,
    back_face: u32,
}

struct Scene {
    clip_from_view: mat4x4f,
    view_from_stage: mat4x4f,
    sky_from_view: mat4x4f,
    // The direction towards the light, in view space.
    light: vec3f,
    strength: f32,
    focus: vec3f,
    near: f32,
    key_light: vec3f,
    exposure: f32,
    // Lines fade out within this sphere in stage space, so that they do not cover the focused place.
    clearing_centre: vec3f,
    clearing_radius: f32,
    // `uv_texture` is the texture in the UV view: 0 for the normal map, or else a property's index plus 1. `uv_stream`
    // is the UV stream that it uses.
    uv_texture: u32,
    uv_stream: u32,
    // Tangent splits of a smaller angle are hidden.
    split_threshold: f32,
    padding: u32,
    // The size of the render target, in pixels.
    size: vec2f,
    // The UV at the middle of the UV view.
    uv_centre: vec2f,
    // The scale from UV space to clip space. It is zero in the 3D view.
    uv_scale: vec2f,
    pixels_per_point: f32,
    // Marks of a lower value are hidden.
    threshold: f32,
    view: u32,
    uv_channel: u32,
    show_invalid: u32,
    orthographic: u32,
    reading: Reading,
}

@group(0) @binding(0) var<uniform> scene: Scene;

fn direction(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-36));
}

fn is_uv_view() -> bool {
    return scene.uv_scale.x != 0.0;
}

fn clip_from_uv(uv: vec2f) -> vec4f {
    return vec4f((uv - scene.uv_centre) * scene.uv_scale, 0.5, 1.0);
}

// Textures are stored top row first, and v runs up.
fn texture_from_uv(uv: vec2f) -> vec2f {
    return vec2f(uv.x, 1.0 - uv.y);
}

fn srgb_from_linear(color: vec3f) -> vec3f {
    let c = clamp(color, vec3f(0.0), vec3f(1.0));
    return select(1.055 * pow(c, vec3f(1.0 / 2.4)) - 0.055, c * 12.92, c <= vec3f(0.0031308));
}
