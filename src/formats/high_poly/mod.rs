//! Reads a high-poly: only positions, normals and names, so that tens of millions of triangles fit in memory.

mod ply;
mod stl;

use glam::DAffine3;

use super::fbx_obj::high_poly as ufbx;
use super::sniff::{self, Kind, MeshFormat};
use super::{Parts, disk};
use crate::model::asset::Source;
use crate::model::high_poly::{HighPoly, PlacedSoup, Soup};
use crate::model::mesh::{Diagonal, Mesh, Object, Triangulation};
use crate::support::error::{Error, InFile, Parsed, Result};
use crate::support::progress::Progress;
use crate::support::words::stem;

/// The formats that are read only as a high-poly.
pub const EXTENSIONS: [&str; 2] = ["ply", "stl"];

/// A callback that is given the fraction of the file that has been read. It fails once the job is cancelled.
pub type Report<'a> = &'a dyn Fn(f32) -> Parsed<()>;

pub fn read(source: &Source, progress: &Progress) -> Result<HighPoly> {
    let (path, label) = (source.path(), format!("Reading {}", source.name()));
    let report = |done: f32| progress.stage(&label, 0.1 + 0.6 * done).map_err(|error| error.to_string().into());
    let objects = tracing::info_span!("read high-poly").in_scope(|| objects(source, &report));
    progress.stage(format!("Preparing {}", source.name()), 0.7)?;
    HighPoly::new(objects?).in_file(path)
}

fn objects(source: &Source, report: Report) -> Result<Vec<PlacedSoup>> {
    let path = source.path();
    let bytes = report(0.0).and_then(|()| disk::contents(source)).in_file(path)?;
    let alone = |soup: Soup| {
        vec![PlacedSoup { name: stem(&source.name()).into(), world_from_object: DAffine3::IDENTITY, soup }]
    };
    if ply::has_signature(&bytes) {
        return ply::read(&bytes, report).map(alone).in_file(path);
    }
    if stl::is_stl(&bytes, path) {
        return stl::read(&bytes, report).map(alone).in_file(path);
    }
    match sniff::kind_of(&bytes, path).in_file(path)? {
        Kind::Image(_) => Err(Error::file(path, "is an image, where a high-poly mesh is needed")),
        Kind::Mesh(format @ (MeshFormat::Fbx | MeshFormat::Obj)) => ufbx::read(&bytes, format, report).in_file(path),
        Kind::Mesh(MeshFormat::Gltf | MeshFormat::Usd | MeshFormat::Blend) => {
            drop(bytes);
            super::mesh(source, Parts::HighPoly).map(|imported| objects_of(&imported.geometry.mesh))
        }
    }
}

pub fn objects_of(mesh: &Mesh) -> Vec<PlacedSoup> {
    let triangulation = Triangulation::new(mesh, Diagonal::default());
    let placed = |object: &Object| {
        let local_vertex = |corner: usize| (mesh.vertex(corner) - object.vertices.start) as u32;
        let triangles = object.faces.clone().flat_map(|face| mesh.triangles_of(face));
        let soup = Soup {
            positions: mesh.positions[object.vertices.clone()].to_vec(),
            normals: mesh.normals[object.vertices.clone()].to_vec(),
            triangles: triangles.map(|triangle| triangulation.corners(triangle).map(local_vertex)).collect(),
            is_faceted: false,
        };
        PlacedSoup { name: object.name.clone(), world_from_object: object.world_from_object, soup }
    };
    mesh.objects.iter().map(placed).collect()
}

#[cfg(test)]
mod tests;
