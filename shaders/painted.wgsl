// The Material view: glTF's metal-roughness model, under an environment and one key light. Directions are in view
// space, and colours are linear.
//
// The environment's light is a split sum (Karis, Real Shading in Unreal Engine 4, 2013). Light that bounces several
// times between the microfacets is put back as in Fdez-Agüera, A Multiple-Scattering Microfacet Model for Real-Time
// Image-based Lighting, 2019. `src/render/environment/` makes the two tables.

const PI = 3.14159265;
const DIELECTRIC_F0 = 0.04;
// Roughness is clamped to this, because a smoother surface would reflect the key light as a speck that flickers.
const LEAST_ROUGHNESS = 0.06;
// A blended material is drawn as a solid where its alpha is above this, so that it hides its own far side.
const SOLID_ALPHA = 0.98;

// A stack of panoramas, from sharp in the first slice to fully rough in the last.
@group(3) @binding(0) var environment: texture_3d<f32>;
// A table indexed by the cosine of the view angle and by roughness. A single bounce reflects `f0 * red + green`.
@group(3) @binding(1) var reflectance: texture_2d<f32>;
@group(3) @binding(2) var environment_sampler: sampler;

struct Paint {
    albedo: vec3f,
    f0: vec3f,
    roughness: f32,
}

// The fractions of the environment's light that a surface sends to the eye.
struct Response {
    single_bounce: vec3f,
    many_bounces: vec3f,
    diffuse: vec3f,
}

// Maps `t` from 0 to 1 onto the range between the centres of the first and the last of `count` texels.
fn between_centres(t: f32, count: u32) -> f32 {
    return (0.5 + t * f32(count - 1u)) / f32(count);
}

fn surrounding_light(in_view: vec3f, roughness: f32) -> vec3f {
    let d = (scene.sky_from_view * vec4f(in_view, 0.0)).xyz;
    let at = vec2f(atan2(d.x, -d.z) / (2.0 * PI) + 0.5, acos(clamp(d.y, -1.0, 1.0)) / PI);
    return textureSampleLevel(environment, environment_sampler, vec3f(at, between_centres(roughness, textureDimensions(environment).z)), 0.0).rgb;
}

fn response_of(paint: Paint, n_dot_v: f32) -> Response {
    let size = textureDimensions(reflectance);
    let at = vec2f(between_centres(n_dot_v, size.x), between_centres(paint.roughness, size.y));
    let table = textureSampleLevel(reflectance, environment_sampler, at, 0.0).rg;
    let single_bounce = paint.f0 * table.x + table.y;
    let lost = 1.0 - table.x - table.y;
    let mean_fresnel = paint.f0 + (1.0 - paint.f0) / 21.0;
    let many_bounces = single_bounce * mean_fresnel * lost / (1.0 - mean_fresnel * lost);
    return Response(single_bounce, many_bounces, paint.albedo * (1.0 - single_bounce - many_bounces));
}

// GGX, with Smith's height-correlated masking and Schlick's Fresnel term.
fn highlight(paint: Paint, n: vec3f, to_eye: vec3f, n_dot_v: f32, n_dot_l: f32) -> vec3f {
    let half_way = direction(scene.light + to_eye);
    let alpha_squared = pow(paint.roughness, 4.0);
    let n_dot_h = max(dot(n, half_way), 0.0);
    let spread = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
    let masking = n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0, alpha_squared)) + n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1.0, alpha_squared));
    let fresnel = mix(paint.f0, vec3f(1.0), pow(clamp(1.0 - dot(to_eye, half_way), 1e-6, 1.0), 5.0));
    return fresnel * alpha_squared / (PI * spread * spread) * 0.5 / max(masking, 1e-6);
}

// The Khronos PBR Neutral curve. Colours keep their hue and value up to a highlight, which is squeezed and whitened.
fn tone_mapped(light: vec3f) -> vec3f {
    let knee = 0.8 - DIELECTRIC_F0;
    let darkest = min(light.r, min(light.g, light.b));
    let color = light - select(DIELECTRIC_F0, darkest - darkest * darkest / (4.0 * DIELECTRIC_F0), darkest < 2.0 * DIELECTRIC_F0);
    let peak = max(max(color.r, max(color.g, color.b)), knee);
    let squeezed = 1.0 - (1.0 - knee) * (1.0 - knee) / (peak + 1.0 - 2.0 * knee);
    return mix(vec3f(squeezed), color * squeezed / peak, 1.0 / (1.0 + 0.15 * (peak - squeezed)));
}

// Returns the colour on screen, with an alpha that says how much of the background the surface hides.
fn painted(point: Point, base: vec4f, uvs: mat3x2f) -> vec4f {
    let metalness = material.metalness * value_of(METALNESS, metalness_map, metalness_sampler, uvs);
    let roughness = material.roughness * value_of(ROUGHNESS, roughness_map, roughness_sampler, uvs);
    let occlusion = mix(1.0, value_of(OCCLUSION, occlusion_map, occlusion_sampler, uvs), material.occlusion_strength);
    let emission = material.emission * texel_of(EMISSION, emission_map, emission_sampler, uvs).rgb;
    let albedo = base.rgb * (1.0 - metalness) * (1.0 - material.transmission);
    let paint = Paint(albedo, mix(vec3f(DIELECTRIC_F0), base.rgb, metalness), clamp(roughness, LEAST_ROUGHNESS, 1.0));

    let n = point.normal_in_view;
    let n_dot_v = clamp(dot(n, point.to_eye), 1e-3, 1.0);
    let n_dot_l = max(dot(n, scene.light), 0.0);
    let response = response_of(paint, n_dot_v);
    let scattered = response.many_bounces + response.diffuse;
    // A rough surface's reflection tilts towards its normal.
    let mirrored = direction(mix(reflect(-point.to_eye, n), n, paint.roughness * paint.roughness));
    let from_all_round = response.single_bounce * surrounding_light(mirrored, paint.roughness) + scattered * surrounding_light(n, 1.0);
    let from_key = (highlight(paint, n, point.to_eye, n_dot_v, n_dot_l) + scattered / PI) * scene.key_light * n_dot_l;
    let light = (from_all_round * occlusion + from_key + emission) * scene.exposure;

    let passing = material.transmission * (1.0 - metalness) * dot(base.rgb * (1.0 - response.single_bounce), vec3f(1.0 / 3.0));
    return vec4f(srgb_from_linear(tone_mapped(light)), 1.0 - passing);
}

fn painted_at(f: Fragment, is_front: bool, is_see_through_pass: bool) -> vec4f {
    let uvs = mat3x2f(f.plain_uv, f.color_uv, f.other_uv);
    let base = base_color_at(uvs);
    let out = painted(point_at(f, is_front), base, uvs) * select(1.0, base.a, material.is_blended != 0u);
    if is_cut_out(base.a, is_front) || (out.a < SOLID_ALPHA) != is_see_through_pass {
        discard;
    }
    return select(out / out.a, out, is_see_through_pass);
}

@fragment
fn solid_paint(f: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return painted_at(f, is_front, false);
}

@fragment
fn see_through_paint(f: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return painted_at(f, is_front, true);
}
