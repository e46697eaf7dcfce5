// Draws one of a material's textures as the background of the UV view.

struct Sheet {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn sheet(@builtin(vertex_index) index: u32) -> Sheet {
    let corner = vec2f(vec2u(index & 1u, index >> 1u)) * 2.0 - 1.0;
    return Sheet(vec4f(corner, 0.1, 1.0), corner / scene.uv_scale + scene.uv_centre);
}

fn property_at(property: u32, uvs: mat3x2f) -> vec3f {
    switch property {
        case COLOR: { return srgb_from_linear(texel_of(COLOR, color_map, color_sampler, uvs).rgb); }
        case OCCLUSION: { return vec3f(value_of(OCCLUSION, occlusion_map, occlusion_sampler, uvs)); }
        case ROUGHNESS: { return vec3f(value_of(ROUGHNESS, roughness_map, roughness_sampler, uvs)); }
        case METALNESS: { return vec3f(value_of(METALNESS, metalness_map, metalness_sampler, uvs)); }
        case EMISSION: { return srgb_from_linear(texel_of(EMISSION, emission_map, emission_sampler, uvs).rgb); }
        default: { return vec3f(opacity_at(uvs)); }
    }
}

@fragment
fn sheet_color(s: Sheet) -> @location(0) vec4f {
    let brightness = select(0.12, 1.0, all(s.uv >= vec2f(0.0)) && all(s.uv <= vec2f(1.0)));
    if scene.uv_texture != 0u {
        return vec4f(property_at(scene.uv_texture - 1u, mat3x2f(s.uv, s.uv, s.uv)), 1.0) * brightness;
    }
    let at = texture_from_uv(s.uv);
    let size = vec2f(textureDimensions(normal_map));
    let texel = textureLoad(normal_map, vec2u(min(fract(at) * size, size - 1.0)), 0).rgb;
    let filtered = textureSample(normal_map, normal_sampler, at).rgb;
    // When zoomed in, texels are drawn as unfiltered squares.
    var color = select(filtered, texel, fwidth(at.x) * size.x < 0.5);
    if scene.uv_channel != 0u {
        color = vec3f(color[scene.uv_channel - 1u]);
    }
    if scene.show_invalid != 0u && abs(length(texel * 2.0 - 1.0) - 1.0) > 0.05 {
        color = vec3f(240.0, 228.0, 66.0) / 255.0;
    }
    return vec4f(color, 1.0) * brightness;
}
