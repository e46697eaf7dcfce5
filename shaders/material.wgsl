// One material. The layouts are those of `MaterialUniform` and `LayerUniform` in `src/render/uniforms.rs`.

// The indices of the textures, in the order of `Property`.
const COLOR = 0u;
const OCCLUSION = 1u;
const ROUGHNESS = 2u;
const METALNESS = 3u;
const EMISSION = 4u;
const OPACITY = 5u;

// How one texture is read.
struct Layer {
    // The property is `bias + dot(weights, texel)`.
    weights: vec4f,
    u_axis: vec2f,
    v_axis: vec2f,
    offset: vec2f,
    bias: f32,
    // Which of a vertex's three UV streams the texture uses.
    stream: u32,
}

struct Material {
    color: vec4f,
    emission: vec3f,
    transmission: f32,
    strength: f32,
    has_map: u32,
    double_sided: u32,
    alpha_cutoff: f32,
    roughness: f32,
    metalness: f32,
    occlusion_strength: f32,
    is_blended: u32,
    layers: array<Layer, 6>,
}

@group(1) @binding(0) var<uniform> material: Material;
// The normal map is always in the `signed` encoding.
@group(1) @binding(1) var normal_map: texture_2d<f32>;
@group(1) @binding(2) var normal_sampler: sampler;
@group(1) @binding(3) var color_map: texture_2d<f32>;
@group(1) @binding(4) var color_sampler: sampler;
@group(1) @binding(5) var occlusion_map: texture_2d<f32>;
@group(1) @binding(6) var occlusion_sampler: sampler;
@group(1) @binding(7) var roughness_map: texture_2d<f32>;
@group(1) @binding(8) var roughness_sampler: sampler;
@group(1) @binding(9) var metalness_map: texture_2d<f32>;
@group(1) @binding(10) var metalness_sampler: sampler;
@group(1) @binding(11) var emission_map: texture_2d<f32>;
@group(1) @binding(12) var emission_sampler: sampler;
@group(1) @binding(13) var opacity_map: texture_2d<f32>;
@group(1) @binding(14) var opacity_sampler: sampler;

// Samples a property's texture. `uvs` has a column for each UV stream.
fn texel_of(property: u32, image: texture_2d<f32>, filtering: sampler, uvs: mat3x2f) -> vec4f {
    let layer = material.layers[property];
    let uv = uvs[layer.stream];
    return textureSample(image, filtering, texture_from_uv(layer.u_axis * uv.x + layer.v_axis * uv.y + layer.offset));
}

fn value_of(property: u32, image: texture_2d<f32>, filtering: sampler, uvs: mat3x2f) -> f32 {
    return material.layers[property].bias + dot(material.layers[property].weights, texel_of(property, image, filtering, uvs));
}

// Returns the opacity. If both red and alpha have a weight of 1, the opacity is their product.
fn opacity_at(uvs: mat3x2f) -> f32 {
    let texel = texel_of(OPACITY, opacity_map, opacity_sampler, uvs);
    let layer = material.layers[OPACITY];
    return select(layer.bias + dot(layer.weights, texel), texel.r * texel.a, all(layer.weights.xw == vec2f(1.0)));
}

fn base_color_at(uvs: mat3x2f) -> vec4f {
    return material.color * texel_of(COLOR, color_map, color_sampler, uvs) * vec4f(1.0, 1.0, 1.0, opacity_at(uvs));
}
