//! Explains a line that is not a seam: an open border, an edge where the interpolated normal bends, or detail in a
//! texture.

use glam::{Vec2, Vec3};

use super::Inspector;
use super::bands::{Bands, Filter, Layer};
use super::seams::{LineKind, edge_at};
use super::stretch::{Point, Stretch};
use crate::diagnosis::surface::hits::patch_at;
use crate::model::bvh::Hit;
use crate::model::topology::{Breaks, Edge};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{direction, distance_to_segment, flatten, mean, share_along};

/// Detail in a normal map is reported if it changes the normal by at least this angle.
const DETAIL_DEGREES: f32 = 10.0;
/// Detail in the base colour is reported if it changes by this share of the range. Other textures need twice as much.
const DETAIL_CONTRAST: f32 = 0.1;
/// Detail is sampled on a square grid that extends this many steps from the point in each direction.
const DETAIL_STEPS: i32 = 4;
/// A change of slope that adds up to this many degrees over the narrower triangle is visible as a band.
const TURN_DEGREES: f32 = 8.0;

/// Returns the edge or diagonal of the hit face that is nearest to the point. For an open border, the one face is used
/// as both sides.
pub fn nearest_edge(asset: &Asset, surface: &Surface, hit: Hit) -> (LineKind, Stretch) {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let segment = |ends: [usize; 2]| ends.map(|corner| stage.positions[mesh.vertex(corner)]);
    let of_triangle = |triangle: usize| {
        let [a, b, c] = surface.cut.corners(triangle);
        [[a, b], [b, c], [c, a]]
    };
    let distance = |ends: &[usize; 2]| distance_to_segment(hit.position, segment(*ends));
    let edges = mesh.triangles_of(hit.face).flat_map(of_triangle);
    let ends = edges.min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("every face has a triangle");
    let [start, end] = segment(ends);
    let alone = Edge {
        sides: [ends.map(|corner| corner as u32); 2],
        breaks: Breaks::default(),
        length: start.distance(end),
        ends: [0, 1],
    };
    let (kind, edge) = match edge_at(asset, ends[0]) {
        _ if mesh.next(ends[0]) != ends[1] => (LineKind::Diagonal, alone),
        None => (LineKind::OpenBorder, alone),
        Some(edge) => {
            let [first, second] = edge.faces(mesh).map(|face| mesh.face_materials[face]);
            (if first == second { LineKind::Edge } else { LineKind::MaterialBorder }, edge)
        }
    };
    (kind, Stretch::around(asset, &[edge], edge.length * share_along(hit.position, [start, end])))
}

/// Explains what is seen at a point that is not on a seam. `edge` is the nearest edge, if that is within `reach`.
pub fn explain(inspector: &Inspector, hit: Hit, reach: f32, edge: Option<(LineKind, &Stretch)>) -> String {
    let mut reasons = Vec::new();
    match edge {
        Some((LineKind::OpenBorder, _)) => reasons.push("The mesh ends here: this edge has a face on one side only.".into()),
        Some((kind, stretch)) => reasons.extend(turn_across(inspector, stretch).map(|degrees| {
            let edge = if kind == LineKind::Diagonal { "the diagonal of a polygon" } else { "an edge between two triangles" };
            format!(
                "This is {edge}. Nothing jumps across it, but the shading bends there by {degrees:.0}°, because the triangles are coarse. That is visible as a band in a reflection."
            )
        })),
        None => {}
    }
    reasons.extend(detail(inspector, hit, reach));
    if reasons.is_empty() {
        return "Nothing here draws a line: there is no seam, and the normals and the textures change evenly.".into();
    }
    reasons.join(" ")
}

/// Measures how much the normal's rate of change differs across an edge, in degrees over the narrower triangle. A bake
/// should cancel that difference, so it counts only if it is present both without the map and with it.
fn turn_across(Inspector { asset, surface, .. }: &Inspector, stretch: &Stretch) -> Option<f32> {
    let points = stretch.points(surface);
    let stage = asset.geometry.stage();
    let turn_at = |point: &Point, has_map: bool| {
        let [start, end] = point.edge.points(asset.mesh(), &stage);
        let slopes = point.sides.map(|side| {
            let corners = stage.triangle(asset.mesh(), surface.cut.corners(side.triangle));
            let opposite = Vec3::ONE - side.at(0.0) - side.at(1.0);
            let apex = crate::support::math::blend(corners, opposite);
            let foot = (apex - start).dot(end - start) / start.distance_squared(end);
            let normal = |share: f32| {
                let weights = side.at(point.t) + (opposite - side.at(foot)) * share;
                if has_map {
                    asset.shade(&side.patch, weights, surface.shading)
                } else {
                    side.patch.normal_in_world(weights, Vec3::Z)
                }
            };
            let height = flatten(apex - start, direction(end - start)).length();
            ((normal(0.2) - normal(0.0)) / (0.2 * height), height)
        });
        (slopes[0].0 + slopes[1].0) * slopes[0].1.min(slopes[1].1)
    };
    let turn = |has_map: bool| points.iter().map(|point| turn_at(point, has_map)).sum::<Vec3>() / points.len() as f32;
    let (of_vertices, with_map) = (turn(false), turn(true));
    let degrees = with_map.dot(direction(of_vertices)).min(of_vertices.length()).to_degrees();
    (degrees > TURN_DEGREES).then_some(degrees)
}

/// Names the two textures that change most around a point, each relative to its threshold for reporting detail.
pub fn detail(inspector: &Inspector, hit: Hit, reach: f32) -> Option<String> {
    let (asset, (patch, _)) = (&inspector.asset, patch_at(&inspector.surface, hit));
    let (_, stretch) = nearest_edge(asset, &inspector.surface, hit);
    let bands = Bands::of(inspector, &stretch);
    let point = stretch.point(&bands.surface, stretch.focus);
    // Layers are sampled relative to the nearest edge, by a position along it and a depth into the face.
    let [start, end] = point.edge.points(asset.mesh(), &asset.geometry.stage());
    let along = (hit.position - start).dot(end - start) / start.distance_squared(end);
    let depth = flatten(hit.position - start, direction(end - start)).length();
    let side = usize::from(point.sides[0].patch.uvs != patch.uvs);
    let change_of = |layer: Layer| {
        let density = bands.texels_per_unit(layer, &point, side).max(f32::MIN_POSITIVE);
        let step = (reach * density / DETAIL_STEPS as f32).clamp(1.0, 8.0);
        let value = |offset: Vec2| {
            let moved = Point { t: along + offset.x * step / (density * point.edge.length), ..point };
            bands.value(layer, &moved, side, depth * density + offset.y * step, Filter::Nearest(0))
        };
        let range = || -DETAIL_STEPS..=DETAIL_STEPS;
        let values =
            Vec::from_iter(range().flat_map(|x| range().map(move |y| Vec2::new(x as f32, y as f32))).map(value));
        let from = |base: Vec3| values.iter().map(move |&value| layer.distance(base, value));
        let middle =
            *values.iter().min_by(|&&a, &&b| mean(from(a)).total_cmp(&mean(from(b)))).expect("there are values");
        (layer, crate::support::math::quantile(from(middle), 0.93))
    };
    let strength = |&(layer, change): &(Layer, f32)| match layer {
        Layer::Texture(crate::model::asset::Property::Color) => change / DETAIL_CONTRAST,
        Layer::Texture(_) => change / (2.0 * DETAIL_CONTRAST),
        _ => change / DETAIL_DEGREES,
    };
    let textures = bands.layers().into_iter().filter(|layer| matches!(layer, Layer::NormalMap | Layer::Texture(_)));
    let mut found = Vec::from_iter(textures.map(change_of).filter(|found| strength(found) >= 1.0));
    found.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
    let in_words = |(layer, change): &(Layer, f32)| {
        format!("the {}, which changes by {}", layer.label().to_lowercase(), layer.format(*change))
    };
    let named = Vec::from_iter(found.iter().take(2).map(in_words));
    (!named.is_empty()).then(|| format!("What you see may be drawn in {}.", named.join(", or in ")))
}
