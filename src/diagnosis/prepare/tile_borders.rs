//! Finds where a map's opposite borders lie side by side on the mesh: inside a face that repeats the map, or between
//! two faces.

use glam::{Vec2, Vec3};

use crate::diagnosis::surface::faces::mapped_faces;
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::thresholds::{DEFAULT_THRESHOLDS, EachEdge};
use crate::model::mesh::Diagonal;
use crate::model::normal_map::Wrap;
use crate::model::topology::adjacency::NONE;
use crate::shading::asset::Asset;
use crate::shading::tangents::FrameInputs;
use crate::support::math::{degrees_between, direction, floor};

/// A UV this near to a whole number lies on a border.
const ON_BORDER: f32 = 1e-3;
const MAX_LINES: usize = 100_000;

/// Whether the mesh puts any map's opposite borders side by side.
pub fn exist(asset: &Asset) -> bool {
    let faces = mapped_faces(asset);
    [0, 1].into_iter().any(|axis| !across(asset, &faces, axis, &DEFAULT_THRESHOLDS.each_edge).is_empty())
}

/// The lines on which u (`axis` 0) or v passes from one tile to the next.
pub fn across(asset: &Asset, faces: &[usize], axis: usize, limits: &EachEdge) -> Vec<Line> {
    let (mesh, stage, triangulation) =
        (asset.mesh(), asset.geometry.stage(), asset.geometry.triangulation(Diagonal::default()));
    let is_near_a_border = |&vertex: &u32| (mesh.uvs[vertex as usize][axis] - 0.5).abs() > 0.5 - 2.0 * ON_BORDER;
    let may_cross =
        |face: usize| !asset.is_preview_mesh && mesh.indices[mesh.corners(face)].iter().any(is_near_a_border);
    let mut lines = Vec::new();
    for face in faces.iter().copied().filter(|&face| may_cross(face)) {
        let coordinates = || mesh.corners(face).map(|corner| mesh.uv(corner)[axis]);
        let (low, high) = (coordinates().fold(f32::MAX, f32::min), coordinates().fold(f32::MIN, f32::max));
        if floor(low - ON_BORDER) == floor(high + ON_BORDER) {
            continue;
        }
        lines.extend(mesh.corners(face).filter_map(|corner| between_faces(asset, corner, axis, limits)));
        if asset.material_of(face).wrap[axis] != Wrap::Repeat {
            continue;
        }
        for corners in mesh.triangles_of(face).map(|triangle| triangulation.corners(triangle)) {
            let triangle = (stage.triangle(mesh, corners), corners.map(|corner| mesh.uv(corner)));
            let borders = ((low + ON_BORDER).ceil() as i64..=(high - ON_BORDER).floor() as i64)
                .take(MAX_LINES.saturating_sub(lines.len()));
            lines.extend(borders.filter_map(|border| within_triangle(face, triangle, axis, border as f32)));
        }
    }
    lines
}

fn within_triangle(face: usize, (points, uvs): ([Vec3; 3], [Vec2; 3]), axis: usize, border: f32) -> Option<Line> {
    let mut crossings = [(0, 1), (1, 2), (2, 0)].into_iter().filter_map(|(a, b): (usize, usize)| {
        let t = (border - uvs[a][axis]) / (uvs[b][axis] - uvs[a][axis]);
        ((uvs[a][axis] < border) != (uvs[b][axis] < border))
            .then(|| (points[a].lerp(points[b], t), uvs[a].lerp(uvs[b], t)))
    });
    let (start, end) = (crossings.next()?, crossings.next()?);
    Some(Line { face, points: [start.0, end.0], uvs: [start.1, end.1] })
}

/// Returns the edge that starts at a corner, if its face ends a tile there and the face across it begins one.
fn between_faces(asset: &Asset, corner: usize, axis: usize, limits: &EachEdge) -> Option<Line> {
    let mesh = asset.mesh();
    let ends = |corner: usize| [corner, mesh.next(corner)].map(|end| mesh.uv(end));
    // This is the offset of the face's centre from the border, which is negative for a face that ends a tile.
    let side_of_border = |corner: usize| {
        let border = ends(corner)[0][axis].round();
        let is_on_it = ends(corner).iter().all(|uv| (uv[axis] - border).abs() < ON_BORDER);
        is_on_it.then(|| mesh.uv_centre(mesh.face_of(corner))[axis] - border)
    };
    side_of_border(corner).filter(|&side| side < 0.0)?;
    let other = Some(asset.geometry.topology().across[corner]).filter(|&other| other != NONE)? as usize;
    side_of_border(other).filter(|&side| side > 0.0)?;

    let faces = [corner, other].map(|corner| mesh.face_of(corner));
    let [a, b] = faces
        .map(|face| mesh.objects[mesh.object_of_face(face)].world_from_normal() * direction(mesh.area_vector(face)));
    let apart = (ends(corner)[0] + ends(corner)[1] - ends(other)[0] - ends(other)[1])[1 - axis] / 2.0;
    // Across a real fold, nobody can see whether the pattern continues.
    let is_in_line = (apart - apart.round()).abs() < ON_BORDER && degrees_between(a, b) < limits.real_fold;
    (is_in_line && asset.material_of(faces[0]).map == asset.material_of(faces[1]).map)
        .then(|| Line::of_side(&asset.geometry, [corner as u32, mesh.next(corner) as u32]))
}
