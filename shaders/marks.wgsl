// Overlays: lines and dots of a fixed width on screen, tinted faces, and the wireframe.

struct Mark {
    @location(0) a: vec3f,
    @location(1) b: vec3f,
    @location(2) c: vec3f,
    @location(3) uv_a: vec2f,
    @location(4) uv_b: vec2f,
    @location(5) uv_c: vec2f,
    @location(6) color: vec4f,
    // The width in points, and the value that is compared with the threshold. The value is negated for a tangent split.
    @location(7) width_and_value: vec2f,
}

struct Stroke {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
    // The line's ends, in pixels.
    @location(1) @interpolate(flat) ends: vec4f,
    @location(2) @interpolate(flat) radius: f32,
    @location(3) position_in_stage: vec3f,
}

struct Flat {
    @builtin(position) clip: vec4f,
    @location(0) color: vec4f,
}

// Moves a point towards the eye by the size of some pixels, so that it does not z-fight with the surface.
fn lifted(in_view: vec3f, pixels: f32) -> vec4f {
    let lift = pixels * 2.0 / (scene.clip_from_view[1][1] * scene.size.y);
    if scene.orthographic != 0u {
        return scene.clip_from_view * vec4f(in_view.xy, in_view.z + lift, 1.0);
    }
    return scene.clip_from_view * vec4f(in_view * (1.0 - lift), 1.0);
}

fn in_view(position: vec3f) -> vec3f {
    return (scene.view_from_stage * vec4f(position, 1.0)).xyz;
}

// Clips one end of a line where the line passes behind the camera.
fn in_front(point: vec3f, other: vec3f) -> vec3f {
    let plane = -1.02 * scene.near;
    if point.z <= plane || other.z >= plane {
        return point;
    }
    return mix(point, other, (plane - point.z) / (other.z - point.z));
}

fn pixels_from_clip(clip: vec4f) -> vec2f {
    return (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * scene.size;
}

@vertex
fn stroke(mark: Mark, @builtin(vertex_index) index: u32) -> Stroke {
    let radius = mark.width_and_value.x * scene.pixels_per_point / 2.0;
    var a = clip_from_uv(mark.uv_a);
    var b = clip_from_uv(mark.uv_b);
    if !is_uv_view() {
        a = lifted(in_front(in_view(mark.a), in_view(mark.b)), 3.0 * radius + 2.0);
        b = lifted(in_front(in_view(mark.b), in_view(mark.a)), 3.0 * radius + 2.0);
    }
    let start = pixels_from_clip(a);
    let end = pixels_from_clip(b);
    let along = select(normalize(end - start), vec2f(1.0, 0.0), distance(start, end) < 1e-3);
    // The line is drawn as a strip of four corners, with room for its round caps.
    let is_end = index >= 2u;
    let corner = (along * select(-1.0, 1.0, is_end) + vec2f(-along.y, along.x) * select(-1.0, 1.0, (index & 1u) == 1u)) * (radius + 1.0);
    let clip = select(a, b, is_end);
    var moved = vec4f(clip.xy + corner * vec2f(2.0, -2.0) / scene.size * clip.w, clip.zw);
    let value = mark.width_and_value.y;
    if abs(value) < select(scene.threshold, scene.split_threshold, value < 0.0) || min(a.w, b.w) <= 0.0 {
        moved = vec4f(2.0, 2.0, 2.0, 1.0);
    }
    return Stroke(moved, mark.color, vec4f(start, end), radius, select(mark.a, mark.b, is_end));
}

@fragment
fn stroke_color(s: Stroke) -> @location(0) vec4f {
    let line = s.ends.zw - s.ends.xy;
    let offset = s.clip.xy - s.ends.xy;
    let away = length(offset - line * clamp(dot(offset, line) / max(dot(line, line), 1e-6), 0.0, 1.0));
    let past_clearing = clamp((distance(s.position_in_stage, scene.clearing_centre) / max(scene.clearing_radius, 1e-9) - 1.0) * 4.0, 0.0, 1.0);
    return vec4f(s.color.rgb, 1.0) * s.color.a * clamp(s.radius - away + 0.5, 0.0, 1.0) * past_clearing;
}

fn flat_point(position: vec3f, uv: vec2f, lift: f32, color: vec4f) -> Flat {
    return Flat(select(lifted(in_view(position), lift), clip_from_uv(uv), is_uv_view()), color);
}

@vertex
fn tint(mark: Mark, @builtin(vertex_index) index: u32) -> Flat {
    var positions = array(mark.a, mark.b, mark.c);
    var uvs = array(mark.uv_a, mark.uv_b, mark.uv_c);
    return flat_point(positions[index], uvs[index], 0.5, mark.color);
}

@vertex
fn wire(@location(0) position: vec3f, @location(1) main_uv: vec2f, @location(2) color_uv: vec2f, @location(6) other_uv: vec2f) -> Flat {
    let uv = mat3x2f(main_uv, color_uv, other_uv)[scene.uv_stream];
    return flat_point(position, uv, 2.0, select(vec4f(0.02, 0.03, 0.05, 0.5), vec4f(1.0, 1.0, 1.0, 0.3), is_uv_view()));
}

@fragment
fn flat_color(f: Flat) -> @location(0) vec4f {
    return vec4f(f.color.rgb, 1.0) * f.color.a;
}
