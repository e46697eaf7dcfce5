// Draws the model.

// The views, in the order of `View`. The Material view has its own entry points, in `painted.wgsl`.
const VIEW_COLOR = 2u;
const VIEW_CHECKER = 3u;
const VIEW_CHROME = 4u;
const VIEW_ZEBRA = 5u;
const VIEW_NORMAL = 6u;
const VIEW_VERTEX_NORMAL = 7u;
const VIEW_TANGENT = 8u;
const VIEW_BITANGENT = 9u;
const VIEW_MAP = 10u;
// This view writes only depth, so that the model hides marks that are laid over another picture.
const VIEW_NOTHING = 11u;

@group(2) @binding(0) var<uniform> node: Node;

struct Vertex {
    @location(0) position_in_stage: vec3f,
    @location(1) uv: vec2f,
    @location(2) color_uv: vec2f,
    @location(3) normal: vec3f,
    @location(4) tangent: vec4f,
    @location(5) bitangent: vec3f,
    @location(6) other_uv: vec2f,
}

// Centroid interpolation takes values inside the triangle. Without it, edge pixels would read past the UV island and
// draw a false seam. Derivatives need the values that are interpolated normally.
struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) from_focus: vec3f,
    @location(1) plain_uv: vec2f,
    @location(2) color_uv: vec2f,
    @location(3) @interpolate(perspective, centroid) uv: vec2f,
    @location(4) @interpolate(perspective, centroid) normal: vec3f,
    @location(5) @interpolate(perspective, centroid) tangent: vec4f,
    @location(6) @interpolate(perspective, centroid) bitangent: vec3f,
    @location(7) other_uv: vec2f,
}

// A point of the surface, with its map decoded.
struct Point {
    stored_color: vec3f,
    // The tangent and the bitangent, in world space.
    tangent: vec3f,
    bitangent: vec3f,
    // The shading normal and the vertex normal, in world space. On a back face they are flipped as the shading settings
    // say.
    normal: vec3f,
    vertex_normal: vec3f,
    normal_in_view: vec3f,
    to_eye: vec3f,
}

@vertex
fn vertex(v: Vertex) -> Fragment {
    var frame = vertex_frame(v.tangent, v.bitangent, v.normal);
    if decodes_in_world(node) {
        frame = frame_in_world(frame, node);
    }
    let clip = scene.clip_from_view * scene.view_from_stage * vec4f(v.position_in_stage, 1.0);
    // Positions are relative to the camera's target, so that their derivatives stay precise when zoomed in.
    let from_focus = v.position_in_stage - scene.focus;
    return Fragment(clip, from_focus, v.uv, v.color_uv, v.uv, frame.normal, vec4f(frame.tangent, frame.handedness), frame.bitangent, v.other_uv);
}

fn as_color(v: vec3f) -> vec4f {
    return vec4f(direction(v) * 0.5 + 0.5, 1.0);
}

fn point_at(f: Fragment, is_front: bool) -> Point {
    let uv_dx = dpdx(f.plain_uv);
    let uv_dy = dpdy(f.plain_uv);
    // These matrices transform from the space in which the map is decoded to world space: `along` is for directions
    // along the surface, and `across` for the normal.
    var along = node.world_from_direction;
    var across = node.world_from_normal;
    var from_world = transpose(across);
    if decodes_in_world(node) {
        along = mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        across = along;
        from_world = along;
    } else if scene.reading.transform != TRANSFORM_OBJECT {
        across = along;
    }
    let dx = from_world * dpdx(f.from_focus);
    let dy = from_world * dpdy(f.from_focus);
    var frame: mat3x3f;
    if scene.reading.basis == BASIS_DERIVATIVE {
        let unit = inverseSqrt(max(dot(dx, dx) + dot(dy, dy), 1e-36));
        frame = derivative_frame(direction(f.normal), dx * unit, dy * unit, uv_dx, uv_dy);
    } else {
        frame = object_from_tangent(VertexFrame(f.tangent.xyz, f.bitangent, f.normal, f.tangent.w));
    }

    let flip = vec2f(1.0, -1.0);
    let stored_color = textureSampleGrad(normal_map, normal_sampler, texture_from_uv(f.uv), uv_dx * flip, uv_dy * flip).rgb;
    var in_tangent = vec3f(0.0, 0.0, 1.0);
    if material.has_map != 0u && scene.reading.map_on != 0u {
        in_tangent = normal_in_tangent(stored_color * 2.0 - 1.0, material.strength);
        in_tangent *= vec3f(scene.strength, scene.strength, 1.0);
    }
    let signs = select(back_face_signs(), vec3f(1.0), is_front);
    var normal = direction(across * (frame * (in_tangent * signs)));
    if scene.reading.object_space != 0u {
        normal = direction(node.world_from_normal * (stored_color * 2.0 - 1.0)) * signs.z;
    }
    let in_view = (scene.view_from_stage * vec4f(f.from_focus + scene.focus, 1.0)).xyz;
    let to_eye = select(direction(-in_view), vec3f(0.0, 0.0, 1.0), scene.orthographic != 0u);
    return Point(stored_color, along * frame[0], along * frame[1], normal, across * frame[2] * signs.z, (scene.view_from_stage * vec4f(normal, 0.0)).xyz, to_eye);
}

fn is_cut_out(alpha: f32, is_front: bool) -> bool {
    return (!is_front && material.double_sided == 0u) || alpha < material.alpha_cutoff;
}

@fragment
fn fragment(f: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let point = point_at(f, is_front);
    var base = material.color;
    if scene.view == VIEW_COLOR || material.alpha_cutoff > 0.0 {
        base = base_color_at(mat3x2f(f.plain_uv, f.color_uv, f.other_uv));
    }
    let n = point.normal_in_view;
    let to_eye = point.to_eye;
    var out: vec4f;
    switch scene.view {
        case VIEW_COLOR: { out = vec4f(srgb_from_linear(clay(base.rgb, n, to_eye)), 1.0); }
        case VIEW_CHROME: { out = vec4f(srgb_from_linear(chrome(reflect(-to_eye, n))), 1.0); }
        case VIEW_ZEBRA: { out = vec4f(srgb_from_linear(zebra(reflect(-to_eye, n))), 1.0); }
        case VIEW_NORMAL: { out = as_color(point.normal); }
        case VIEW_VERTEX_NORMAL: { out = as_color(point.vertex_normal); }
        case VIEW_TANGENT: { out = as_color(point.tangent); }
        case VIEW_BITANGENT: { out = as_color(point.bitangent); }
        case VIEW_MAP: { out = vec4f(point.stored_color, 1.0); }
        case VIEW_CHECKER: { out = vec4f(srgb_from_linear(clay(checker(f.uv), n, to_eye)), 1.0); }
        case VIEW_NOTHING: { out = vec4f(0.0); }
        default: { out = vec4f(srgb_from_linear(clay(vec3f(0.5, 0.48, 0.46), n, to_eye)), 1.0); }
    }
    // The discard comes last, because derivatives are undefined after it.
    if is_cut_out(base.a, is_front) {
        discard;
    }
    return out;
}
