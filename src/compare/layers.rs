//! Measures, at one pair of corresponding points, how much each layer has changed on its own.

use glam::{Mat3A, Quat, Vec2, Vec3};

use super::REACH;
use super::version::{Point, Version};
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::support::choice::{Choice, choice};
use crate::support::math::{blend, degrees_between, direction, mean};
use crate::support::words::significant;

/// Two vertices are in the same place if they are within this distance, in stage space. It covers 12-bit quantisation.
const SAME_PLACE: f32 = 1e-3;
const SAME_UVS: f32 = 1e-4;
/// A move of the surface is visible from this distance on, in stage space. It is about one pixel of a full screen.
const VISIBLE_MOVE: f32 = 2e-3;
/// A shift of the UVs by this much is visible in any texture, whatever the normal map holds there.
const VISIBLE_SHIFT: f32 = 1.0 / 200.0;
/// A change of a colour or another property is visible from this share of its range on.
const VISIBLE_CONTRAST: f32 = 0.08;

choice! {
    /// The things that can differ between two versions. Scripts rely on these names.
    Layer {
        Positions = "positions", "Positions", "The surface lies elsewhere, or parts were added or removed";
        Triangulation = "triangulation", "Triangulation", "The surface is divided into other triangles";
        Normals = "normals", "Vertex normals", "The vertex normals point another way";
        Tangents = "tangents", "Tangents", "The tangents turn the normal map another way";
        Uvs = "uvs", "UVs", "The textures are read at other places";
        NormalMap = "normal-map", "Normal map", "The normal map holds other normals";
        Material = "material", "Material", "The normal strength, the colour, the roughness or the metalness differs";
    }
}

impl Layer {
    /// Returns the size from which a change is visible. Sizes are in stage space for the positions, in shares of the
    /// range for the material, and otherwise in degrees of the shading normal.
    pub fn visible_from(self) -> f32 {
        match self {
            Self::Positions => VISIBLE_MOVE,
            Self::Material => VISIBLE_CONTRAST,
            _ => DEFAULT_THRESHOLDS.severity.visible,
        }
    }

    /// Describes a change of some mean `size` on a `share` of the surface. `scale` is the size of a stage unit.
    pub fn in_words(self, size: f32, share: &str, scale: f64) -> String {
        let cause = match self {
            Self::Positions => {
                return format!(
                    "On {share} of the surface, it has moved by {} units on average.",
                    significant(f64::from(size) * scale)
                );
            }
            Self::Material => {
                return format!(
                    "On {share} of the surface, the normal strength, base colour, roughness or metalness differs."
                );
            }
            Self::Triangulation => {
                return format!(
                    "The triangles are not the same, and on {share} of the surface the shading differs by {size:.1}° between their corners."
                );
            }
            Self::Normals => {
                return format!("On {share} of the surface, the vertex normals have turned by {size:.1}° on average.");
            }
            Self::Tangents => "the tangents differ",
            Self::Uvs => "the UVs have moved",
            Self::NormalMap => "the normal map differs",
        };
        format!("On {share} of the surface, {cause}, which turns the shading by {size:.1}° on average.")
    }
}

/// One point of the later version, and what has changed there.
pub struct Measured {
    pub earlier: Point,
    pub later: Point,
    /// The angle between the two shading normals.
    pub degrees: f32,
    /// The size of each [`Layer`]'s change.
    pub sizes: [f32; Layer::ALL.len()],
}

impl Measured {
    /// Returns `None` if the point has no counterpart.
    pub fn at(point: Point, earlier: &Version, later: &Version) -> Option<Self> {
        let nearest = earlier.nearest(later.probe(point), REACH)?;
        let degrees = degrees_between(shading_normal(earlier, nearest), shading_normal(later, point));
        // Between the corners of different triangles, every layer is interpolated differently. So unless the triangle is
        // the same, the layers are compared at its corners.
        let twin = on_the_same_triangle(point, nearest, earlier, later);
        let at_corner = |corner: Vec3| {
            let own = point.at_corner(corner);
            [earlier.nearest(later.probe(own), REACH).unwrap_or(nearest), own]
        };
        let pairs = twin.map_or_else(|| Vec3::AXES.map(at_corner).to_vec(), |twin| vec![[twin, point]]);
        let over_pairs = |size: &dyn Fn(Point, Point) -> f32| mean(pairs.iter().map(|&[was, is]| size(was, is)));
        let distance = |was: Point, is: Point| earlier.position(was).distance(later.position(is));

        let (uv, counterpart) = (later.uv(point), twin.unwrap_or(nearest));
        let shifts = pairs.iter().copied().chain([[nearest, point]]).map(|[was, is]| later.uv(is) - earlier.uv(was));
        let shift = shifts.take(if twin.is_some() { 1 } else { 4 }).min_by(|a, b| a.length().total_cmp(&b.length()))?;
        let (was_here, is_here) = (stored_normal(earlier, counterpart, uv), stored_normal(later, point, uv));
        let by_the_shift = degrees_between(stored_normal(earlier, counterpart, uv - shift), was_here);
        let is_textured = later.asset.material_of(later.face(point)).is_painted() && shift.length() > VISIBLE_SHIFT;
        let has_as_many = earlier.asset.mesh().triangle_count() == later.asset.mesh().triangle_count();
        let moved = over_pairs(&distance).max(if has_as_many { 0.0 } else { distance(nearest, point) });
        let is_divided_anew = twin.is_none() && (!has_as_many || moved < VISIBLE_MOVE);

        let size = |layer: &Layer| match layer {
            Layer::Positions => moved,
            Layer::Triangulation => f32::from(is_divided_anew) * degrees,
            Layer::Normals => over_pairs(&|was, is| {
                degrees_between(frame(earlier, was).z_axis.into(), frame(later, is).z_axis.into())
            }),
            Layer::Tangents => over_pairs(&|was, is| turn_by_tangents(frame(earlier, was), frame(later, is), is_here)),
            Layer::Uvs => by_the_shift.max(f32::from(is_textured) * layer.visible_from()),
            Layer::NormalMap => degrees_between(was_here, is_here),
            Layer::Material => {
                let with_strength = |version: &Version, point: Point| {
                    (is_here.truncate() * version.asset.material_of(version.face(point)).strength).extend(is_here.z)
                };
                let degrees = degrees_between(with_strength(earlier, counterpart), with_strength(later, point));
                degrees / Layer::Normals.visible_from() * VISIBLE_CONTRAST
            }
        };
        Some(Self {
            earlier: counterpart,
            later: point,
            degrees,
            sizes: std::array::from_fn(|layer| size(&Layer::ALL[layer])),
        })
    }
}

/// Returns the same point of the same triangle in the earlier version, if it has that triangle. A triangle is known by
/// the places of its corners or, if those have moved, by their UVs.
fn on_the_same_triangle(point: Point, nearest: Point, earlier: &Version, later: &Version) -> Option<Point> {
    let (corners, uvs) = (later.corners(point.triangle), later.uvs(point.triangle));
    let matched = |triangle: usize, distance: &dyn Fn(usize, usize) -> f32, limit: f32| {
        let twin_of = |own: usize| (0..3).min_by(|&a, &b| distance(own, a).total_cmp(&distance(own, b))).unwrap_or(0);
        let twins = [0, 1, 2].map(twin_of);
        let is_whole = (0..3).all(|own| twins.contains(&own) && distance(own, twins[own]) < limit);
        is_whole.then(|| Point { triangle, weights: blend(twins.map(|twin| Vec3::AXES[twin]), point.weights) })
    };
    let by_uvs = |triangle: usize| {
        let theirs = Some(triangle)
            .filter(|&triangle| triangle < earlier.asset.mesh().triangle_count())
            .map(|triangle| earlier.uvs(triangle))?;
        let twin = matched(triangle, &|own, other| uvs[own].distance(theirs[other]), SAME_UVS)?;
        Some(twin).filter(|&twin| earlier.position(twin).distance(later.position(point)) < REACH)
    };
    let theirs = earlier.corners(nearest.triangle);
    matched(nearest.triangle, &|own, other| corners[own].distance(theirs[other]), SAME_PLACE)
        .or_else(|| by_uvs(nearest.triangle))
        .or_else(|| by_uvs(point.triangle))
}

fn shading_normal(version: &Version, point: Point) -> Vec3 {
    version.rotation
        * version.asset.shade(&version.surface.patch(point.triangle), point.weights, version.surface.shading)
}

fn frame(version: &Version, point: Point) -> Mat3A {
    version.rotation * version.surface.patch(point.triangle).world_from_tangent(point.weights)
}

/// Returns the tangent-space normal that the map of a point's face holds at `uv`, at full strength.
fn stored_normal(version: &Version, point: Point, uv: Vec2) -> Vec3 {
    let material = version.asset.material_of(version.face(point));
    let vector = material.map.map_or(Vec3::Z, |map| version.asset.maps[map].sample(uv, material.wrap));
    version.surface.shading.normal_in_tangent(vector, 1.0)
}

/// Returns by how many degrees two frames shade one texel differently, once the first is turned onto the other's normal.
fn turn_by_tangents(was: Mat3A, is: Mat3A, in_tangent: Vec3) -> f32 {
    let [from, to] = [was, is].map(|frame| Vec3::from(frame.z_axis).normalize_or(Vec3::Z));
    degrees_between(Quat::from_rotation_arc(from, to) * direction(was * in_tangent), is * in_tangent)
}
