//! Reads an FBX or OBJ file as a high-poly.

use glam::{DAffine3, DVec3, Vec3};
use rustc_hash::FxHashMap;
use ufbx::{FileFormat, LoadOpts, ProgressCb, ProgressResult};

use super::values::{affine, vector};
use super::{fbx, scene};
use crate::formats::high_poly::Report;
use crate::formats::sniff::MeshFormat;
use crate::formats::{Parts, corners, text};
use crate::model::high_poly::{PlacedSoup, Soup};
use crate::model::topology::weld::bits;
use crate::support::error::Parsed;
use crate::support::limits;

pub fn read(bytes: &[u8], format: MeshFormat, report: Report) -> Parsed<Vec<PlacedSoup>> {
    let lines = (!bytes.starts_with(b"Kaydara")).then(|| text::lines(bytes));
    let bytes = lines.as_deref().map_or(bytes, str::as_bytes);
    let (options, name) = if format == MeshFormat::Fbx {
        (fbx::options(bytes.len()), "FBX")
    } else {
        // Groups are merged, because ZBrush writes one for each polygroup, and the surface is smooth across them.
        (LoadOpts { file_format: FileFormat::Obj, obj_merge_groups: true, ..scene::options(bytes.len()) }, "OBJ")
    };
    let follow = |read: &ufbx::Progress| match report(read.bytes_read as f32 / bytes.len() as f32) {
        Ok(()) => ProgressResult::Continue,
        Err(_) => ProgressResult::Cancel,
    };
    let options = LoadOpts {
        generate_missing_normals: false,
        ignore_embedded: true,
        skip_mesh_parts: true,
        progress_cb: ProgressCb::Ref(&follow),
        progress_interval_hint: 1 << 20,
        ..options
    };
    let scene = scene::load(bytes, options, name)?;
    let mut placed = scene::placed(&scene);
    Parts::HighPoly.choose(&mut placed);
    limits::check_high_poly(placed.iter().map(|placed| placed.mesh.num_triangles as u64).sum())?;
    let object = |placed: &scene::Placed| {
        let origin = corners::origin_of(placed.mesh.vertices.iter().map(|p| DVec3::new(p.x, p.y, p.z)));
        let world_from_object = affine(&placed.node.geometry_to_world) * DAffine3::from_translation(origin);
        let name = crate::formats::hidden::Part::name(placed).into();
        report(1.0).map(|()| PlacedSoup { name, world_from_object, soup: soup(placed.mesh, origin) })
    };
    placed.iter().map(object).collect()
}

fn soup(mesh: &ufbx::Mesh, origin: DVec3) -> Soup {
    let positions = mesh.vertices.iter().map(|p| (DVec3::new(p.x, p.y, p.z) - origin).as_vec3()).collect();
    let mut soup = Soup { positions, ..Soup::default() };
    let split = mesh.vertex_normal.exists.then(|| split_by_normals(mesh, &mut soup));
    let (vertices, mut triangulation) = (split.as_deref().unwrap_or(&mesh.vertex_indices), Vec::new());
    soup.triangles.reserve(mesh.num_triangles);
    for &face in mesh.faces.iter().filter(|face| face.num_indices >= 3) {
        triangulation.resize(3 * (face.num_indices as usize - 2), face.index_begin);
        let triangles = mesh.triangulate_face(&mut triangulation, face) as usize;
        let corners = &triangulation.as_chunks::<3>().0[..triangles];
        soup.triangles.extend(corners.iter().map(|corners| corners.map(|corner| vertices[corner as usize])));
    }
    soup
}

/// Copies each vertex once for every additional normal that it has, and returns the vertex of each corner.
fn split_by_normals(mesh: &ufbx::Mesh, soup: &mut Soup) -> Vec<u32> {
    soup.normals = vec![Vec3::ZERO; soup.positions.len()];
    let mut copies: FxHashMap<(u32, [u32; 3]), u32> = FxHashMap::default();
    let vertex_for = |(corner, &vertex): (usize, &u32)| {
        let (normal, first) = (vector(&mesh.vertex_normal, corner).as_vec3(), &mut soup.normals[vertex as usize]);
        if *first == Vec3::ZERO || *first == normal {
            *first = normal;
            return vertex;
        }
        *copies.entry((vertex, normal.to_array().map(bits))).or_insert_with(|| {
            soup.positions.push(soup.positions[vertex as usize]);
            soup.normals.push(normal);
            soup.positions.len() as u32 - 1
        })
    };
    mesh.vertex_indices.iter().enumerate().map(vertex_for).collect()
}
