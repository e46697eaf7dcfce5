// Decodes a texel to a normal. Each function has a CPU counterpart in `src/shading/decode.rs` or
// `src/shading/settings.rs`.

const BASIS_DERIVATIVE = 1u;
const BASIS_CRYTEK = 3u;
const FRAME_NORMALIZED = 1u;
const FRAME_ORTHOGONAL = 2u;
const TRANSFORM_OBJECT = 0u;
const TRANSFORM_INVERSE_TRANSPOSE = 2u;
const TRANSFORM_UNNORMALIZED = 3u;
const TRANSFORM_EACH_AXIS = 4u;
const TRANSFORM_UNSCALED = 5u;
const STRENGTH_BLEND = 1u;
const STRENGTH_BLEND_UP_TO_ONE = 2u;
const STRENGTH_REBUILD = 3u;
const STRENGTH_IGNORED = 4u;
const BACK_FACE_NORMAL = 1u;
const BACK_FACE_NONE = 2u;

struct Node {
    world_from_direction: mat3x3f,
    world_from_normal: mat3x3f,
    is_mirrored: u32,
    // Whether the node only rotates and scales uniformly, so that all transform rules give the same result.
    is_plain: u32,
}

struct VertexFrame {
    tangent: vec3f,
    bitangent: vec3f,
    normal: vec3f,
    handedness: f32,
}

fn flatten(v: vec3f, normal: vec3f) -> vec3f {
    return v - normal * dot(normal, v);
}

// Rounds a vector in the same way as a vertex buffer of limited precision.
fn stored(v: vec3f) -> vec3f {
    let steps = scene.reading.frame_steps;
    if steps == 0.0 {
        return v;
    }
    return direction(floor(v * steps + 0.5) / steps);
}

fn vertex_frame(packed: vec4f, own_bitangent: vec3f, own_normal: vec3f) -> VertexFrame {
    let tangent = stored(packed.xyz);
    let own = stored(own_bitangent);
    var normal = stored(own_normal);
    if scene.reading.compact != 0u {
        normal = direction(cross(tangent, own)) * packed.w;
    }
    let bitangent = select(own, cross(normal, tangent) * packed.w, all(own == vec3f(0.0)));
    return VertexFrame(tangent, bitangent, normal, packed.w);
}

fn decodes_in_world(node: Node) -> bool {
    return scene.reading.is_per_vertex != 0u && node.is_plain == 0u;
}

fn carry(matrix: mat3x3f, v: vec3f) -> vec3f {
    return select(direction(matrix * v), matrix * v, scene.reading.transform == TRANSFORM_UNNORMALIZED);
}

fn frame_in_world(frame: VertexFrame, node: Node) -> VertexFrame {
    var along = node.world_from_direction;
    var across = node.world_from_normal;
    switch scene.reading.transform {
        case TRANSFORM_INVERSE_TRANSPOSE, TRANSFORM_UNNORMALIZED, TRANSFORM_EACH_AXIS: { along = across; }
        case TRANSFORM_UNSCALED: {
            along = mat3x3f(direction(along[0]), direction(along[1]), direction(along[2]));
            across = along;
        }
        default: {}
    }
    let tangent = carry(along, frame.tangent);
    let normal = carry(across, frame.normal);
    let is_turned = node.is_mirrored != 0u && scene.reading.ignores_mirroring == 0u;
    let handedness = select(frame.handedness, -frame.handedness, is_turned);
    let keeps_bitangent = scene.reading.transform == TRANSFORM_EACH_AXIS || scene.reading.basis == BASIS_CRYTEK;
    let bitangent = select(cross(normal, tangent) * handedness, carry(along, frame.bitangent), keeps_bitangent);
    return VertexFrame(tangent, bitangent, normal, handedness);
}

// Returns the signs that T, B and N are multiplied by on the back of a face.
fn back_face_signs() -> vec3f {
    if scene.reading.back_face == BACK_FACE_NONE {
        return vec3f(1.0);
    }
    let turns_only_normal = scene.reading.back_face == BACK_FACE_NORMAL && scene.reading.basis != BASIS_DERIVATIVE;
    return select(vec3f(-1.0), vec3f(1.0, 1.0, -1.0), turns_only_normal);
}

fn derivative_frame(n: vec3f, dx: vec3f, dy: vec3f, uv_dx: vec2f, uv_dy: vec2f) -> mat3x3f {
    let a = cross(dy, n);
    let b = cross(n, dx);
    // This one sign corrects everything that can flip the screen's orientation: y running down, back faces and mirrored
    // nodes.
    let turn = select(1.0, -1.0, dot(a, dx) < 0.0);
    let t = (a * uv_dx.x + b * uv_dy.x) * turn;
    let bt = (a * uv_dx.y + b * uv_dy.y) * turn;
    if scene.reading.shared_scale == 0u {
        return mat3x3f(direction(t), direction(bt), n);
    }
    let scale = inverseSqrt(max(max(dot(t, t), dot(bt, bt)), 1e-36));
    return mat3x3f(t * scale, bt * scale, n);
}

// Returns the matrix whose columns are T, B and N, for every tangent space except the derivative one.
fn object_from_tangent(frame: VertexFrame) -> mat3x3f {
    // The vectors are not normalised, because the baker inverted exactly this matrix.
    let t = frame.tangent;
    let n = frame.normal;
    let per_vertex = scene.reading.bitangent_per_vertex != 0u || scene.reading.basis == BASIS_CRYTEK;
    let b = select(cross(n, t) * frame.handedness, frame.bitangent, per_vertex);
    switch scene.reading.pixel_frame {
        case FRAME_NORMALIZED: {
            return mat3x3f(direction(t), direction(b), direction(n));
        }
        case FRAME_ORTHOGONAL: {
            let unit_n = direction(n);
            let unit_t = direction(flatten(t, unit_n));
            return mat3x3f(unit_t, direction(flatten(flatten(b, unit_n), unit_t)), unit_n);
        }
        default: {
            return mat3x3f(t, b, n);
        }
    }
}

fn rebuilt_z(xy: vec2f) -> f32 {
    return sqrt(max(1.0 - dot(xy, xy), 0.0));
}

fn at_strength(n: vec3f, strength: f32) -> vec3f {
    let xy = n.xy * strength;
    switch scene.reading.strength_rule {
        case STRENGTH_BLEND: { return vec3f(xy, mix(1.0, n.z, strength)); }
        case STRENGTH_BLEND_UP_TO_ONE: { return vec3f(xy, mix(1.0, n.z, saturate(strength))); }
        case STRENGTH_REBUILD: { return vec3f(xy, select(rebuilt_z(xy), n.z, strength == 1.0)); }
        case STRENGTH_IGNORED: { return n; }
        default: { return vec3f(xy, n.z); }
    }
}

fn normal_in_tangent(texel: vec3f, strength: f32) -> vec3f {
    var n = texel;
    if scene.reading.byte128 != 0u {
        n = (texel + 1.0) * (255.0 / 256.0) - 1.0;
    }
    if scene.reading.rebuild_z != 0u {
        n.z = rebuilt_z(n.xy);
    }
    return at_strength(n * vec3f(1.0, scene.reading.green, 1.0), strength);
}
