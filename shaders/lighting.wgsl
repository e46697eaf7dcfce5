// The shading of the Clay, Chrome, Zebra and UV checker views. Directions are in view space, and colours are linear.

// One key light with a highlight, a cool fill from the other side, and a little sky.
fn clay(albedo: vec3f, n: vec3f, to_eye: vec3f) -> vec3f {
    let key = max(dot(n, scene.light), 0.0);
    let fill = max(dot(n, normalize(vec3f(-scene.light.x, -0.4 * scene.light.y, 0.3))), 0.0);
    let sky = mix(0.03, 0.11, n.y * 0.5 + 0.5);
    let highlight = pow(max(dot(n, direction(scene.light + to_eye)), 0.0), 36.0) * key;
    return albedo * (key * vec3f(1.0, 0.97, 0.92) + (0.16 * fill + sky) * vec3f(0.85, 0.93, 1.1)) + 0.28 * highlight;
}

// Returns an antialiased step at zero, one pixel wide.
fn crisp(value: f32) -> f32 {
    return clamp(value / max(fwidth(value), 1e-5) + 0.5, 0.0, 1.0);
}

// Reflects a studio with a sharp horizon and no symmetry, so that any flipped axis is visible. The studio is grey,
// because colour is reserved for overlays.
fn chrome(r: vec3f) -> vec3f {
    // The sky has bands and the floor has tiles, so that a bent normal is visible in every direction. Their edges are
    // soft, because the rounding of an 8-bit map would fray sharp ones.
    let band = smoothstep(-0.6, 0.6, sin(asin(clamp(r.y, -1.0, 1.0)) * 14.0 + 3.0 * r.x));
    let sky = mix(vec3f(0.68), vec3f(0.15), sqrt(max(r.y, 0.0))) * mix(0.8, 1.15, band);
    let tiles = sin(r.xz / (0.55 - min(r.y, 0.0)) * 9.0);
    let ground = mix(vec3f(0.04), vec3f(0.26), min(-r.y, 1.0)) * mix(0.45, 1.5, smoothstep(-0.45, 0.45, tiles.x * tiles.y));
    var color = mix(ground, sky, crisp(r.y + 0.12));
    let strip = crisp(0.07 - abs(r.x - 0.62)) * crisp(0.55 - abs(r.y - 0.1));
    color = mix(color, vec3f(0.9), strip);
    return mix(color, vec3f(1.0), crisp(dot(r, scene.light) - 0.95));
}

fn zebra(r: vec3f) -> vec3f {
    let phase = acos(clamp(dot(r, scene.light), -1.0, 1.0)) * 16.0;
    let stripe = mix(crisp(sin(phase)), 0.5, clamp(fwidth(phase) / 3.0 - 0.3, 0.0, 1.0));
    return vec3f(mix(0.012, 0.8, stripe));
}

// Squares that grow redder along u and greener along v, so that mirrored islands stand out.
fn checker(uv: vec2f) -> vec3f {
    let wave = sin(uv * 16.0 * 3.14159265);
    let tint = vec3f(0.15 + 0.7 * fract(uv), 0.55);
    return tint * mix(0.35, 1.0, crisp(wave.x * wave.y));
}
