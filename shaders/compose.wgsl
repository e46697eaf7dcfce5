// Puts finished layers on the background. The layout is that of `ComposeUniform` in `src/render/uniforms.rs`.

struct Compose {
    // The background colours at the top and at the bottom. Both are zero for a transparent background.
    top: vec4f,
    bottom: vec4f,
    ramp: array<vec4f, 5>,
    // The layer's top left corner in the target.
    origin: vec2f,
    // The angle at the top of the ramp, in degrees. Zero displays the first layer unchanged.
    degrees: f32,
    has_marks: u32,
    light: vec4f,
}

@group(0) @binding(0) var<uniform> compose: Compose;
@group(0) @binding(1) var first: texture_2d<f32>;
@group(0) @binding(2) var second: texture_2d<f32>;
@group(0) @binding(3) var marks: texture_2d<f32>;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(vec2u(index & 1u, index >> 1u)) * 2.0 - 1.0, 0.0, 1.0);
}

fn ramp(t: f32) -> vec3f {
    let at = clamp(t, 0.0, 1.0) * 4.0;
    let stop = min(u32(at), 3u);
    return mix(compose.ramp[stop].rgb, compose.ramp[stop + 1u].rgb, at - f32(stop));
}

// Colours the angle between two layers. Both hold world-space normals as colours, multiplied by coverage.
fn difference(a: vec4f, b: vec4f) -> vec4f {
    if min(a.a, b.a) <= 0.0 {
        return vec4f(0.0);
    }
    let n = a.rgb / a.a * 2.0 - 1.0;
    let m = b.rgb / b.a * 2.0 - 1.0;
    let t = degrees(atan2(length(cross(n, m)), dot(n, m))) / compose.degrees;
    // Where the two agree, a little light keeps the shape readable.
    let relief = 0.1 * dot(n, compose.light.xyz) * max(1.0 - 4.0 * t, 0.0);
    return vec4f(ramp(t) + relief, 1.0) * a.a;
}

@fragment
fn color(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let at = vec2u(position.xy - compose.origin);
    var layer = textureLoad(first, at, 0);
    if compose.degrees > 0.0 {
        layer = difference(layer, textureLoad(second, at, 0));
    }
    if compose.has_marks != 0u {
        let over = textureLoad(marks, at, 0);
        layer = over + layer * (1.0 - over.a);
    }
    let out = layer + mix(compose.top, compose.bottom, f32(at.y) / f32(textureDimensions(first).y)) * (1.0 - layer.a);
    // The output has straight alpha, so that a normal on the silhouette keeps its value.
    return vec4f(out.rgb / max(out.a, 1e-6), out.a);
}
