//! What a repair has done to each face, in terms that any format can take.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use crate::formats::Imported;
use crate::model::mesh::Mesh;
use crate::support::error::Parsed;
use crate::support::math::degrees_between;

/// A unit vector that has moved by less has only been rounded.
const SAME: f32 = 1e-4;
/// A vector may read back that far off, from a file with few digits.
const READ_BACK_DEGREES: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Normal {
    Kept,
    Negated,
    New(Vec3),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub normal: Normal,
    /// The new tangent with its sign, and the bitangent that follows from it.
    pub tangent: Option<(Vec4, Vec3)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// Its first corner stays, and the others run the other way.
    pub is_turned: bool,
    /// In the file's order.
    pub corners: Vec<Corner>,
}

/// An image inside a mesh file, and what is to take its place.
pub struct EmbeddedImage {
    pub old: Arc<[u8]>,
    pub new: Arc<[u8]>,
}

/// By the mesh's faces.
pub type Edits = BTreeMap<usize, Face>;
/// By the file's polygons of three or more corners.
pub type PolygonEdits<'a> = BTreeMap<usize, &'a Face>;

impl Corner {
    pub const KEPT: Self = Self { normal: Normal::Kept, tangent: None };
}

impl Face {
    /// The corner that comes to stand at a place, and the other way round.
    pub fn corner_at(&self, place: usize) -> usize {
        if self.is_turned { (self.corners.len() - place) % self.corners.len() } else { place }
    }
}

pub fn between(old: &Mesh, new: &Mesh) -> Parsed<Edits> {
    if old.face_starts != new.face_starts {
        return Err("the fix changes its polygons".into());
    }
    let edit = |number: usize| {
        let (first, count) = (old.corners(number).start, old.corners(number).len());
        let is_in_place = |own: usize| old.position(own) == new.position(own);
        // Where two corners lie in one place, only their UVs tell them apart.
        let is_exchanged =
            |k: usize| old.uv(first + k) == new.uv(first + count - k) && old.uv(first + k) != new.uv(first + k);
        let is_turned = !old.corners(number).all(is_in_place)
            || (1..count).any(|k| is_exchanged(k) && old.position(first + k) == old.position(first + count - k));
        let mut face = Face { is_turned, corners: vec![Corner::KEPT; count] };
        face.corners = (0..count).map(|k| corner(old, first + k, new, first + face.corner_at(k))).collect();
        (is_turned || face.corners.iter().any(|own| *own != Corner::KEPT)).then_some((number, face))
    };
    Ok((0..old.face_count()).filter_map(edit).collect())
}

/// `None` where the file stores none.
fn tangent(mesh: &Mesh, corner: usize) -> Option<Vec4> {
    mesh.tangents.get(mesh.vertex(corner)).copied().filter(|tangent| tangent.w != 0.0)
}

fn corner(old: &Mesh, was: usize, new: &Mesh, is: usize) -> Corner {
    let normal = match new.normal(is) {
        normal if normal.abs_diff_eq(old.normal(was), SAME) => Normal::Kept,
        normal if normal.abs_diff_eq(-old.normal(was), SAME) => Normal::Negated,
        normal => Normal::New(normal),
    };
    let is_outdated = |(old, new): &(Vec4, Vec4)| !old.abs_diff_eq(*new, SAME) || normal != Normal::Kept;
    let changed = tangent(old, was).zip(tangent(new, is)).filter(is_outdated);
    Corner { normal, tangent: changed.map(|(_, tangent)| usable_frame(tangent, new.normal(is))) }
}

/// A unit tangent with its sign, and its bitangent. A face without UV area has no tangent, but formats ask for one.
pub fn usable_frame(tangent: Vec4, normal: Vec3) -> (Vec4, Vec3) {
    let along = tangent.truncate().try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
    (along.extend(tangent.w), normal.cross(along) * tangent.w)
}

/// Instances share a polygon. If they need different edits, reading back finds that.
pub fn by_polygon<'a>(edits: &'a Edits, imported: &Imported) -> PolygonEdits<'a> {
    let of_run = |(faces, first): &(std::ops::Range<usize>, usize)| {
        let (start, first) = (faces.start, *first);
        edits.range(faces.clone()).map(move |(face, edit)| (first + face - start, edit))
    };
    imported.polygons.iter().flat_map(of_run).collect()
}

/// Fails unless a mesh that was read back is the one that was meant. `source` is what the file held before.
pub fn compare(read: &Mesh, meant: &Mesh, source: &Mesh) -> Parsed<()> {
    let placements = |mesh: &Mesh| {
        Vec::from_iter(mesh.objects.iter().map(|own| (own.name.clone(), own.faces.clone(), own.world_from_object)))
    };
    if read.face_starts != meant.face_starts
        || read.face_materials != source.face_materials
        || placements(read) != placements(source)
    {
        return Err("its objects and faces did not read back as they were".into());
    }
    let uvs = |mesh: &Mesh, corner: usize| {
        Vec::from_iter(mesh.uv_sets.iter().filter_map(|set| set.get(mesh.vertex(corner)).copied()))
    };
    let is_near = |a: Vec3, b: Vec3| degrees_between(a, b) < READ_BACK_DEGREES;
    for corner in 0..read.indices.len() {
        let has_its_tangent = tangent(read, corner).zip(tangent(meant, corner)).is_none_or(|(own, meant)| {
            own.truncate() == Vec3::ZERO
                || meant.truncate() == Vec3::ZERO
                || (is_near(own.truncate(), meant.truncate()) && own.w == meant.w)
        });
        let has_no_area = || read.area_vector(read.face_of(corner)) == Vec3::ZERO;
        if read.position(corner) != meant.position(corner)
            || read.uv(corner) != meant.uv(corner)
            || uvs(read, corner) != uvs(meant, corner)
        {
            return Err("its positions and UVs did not read back as they were".into());
        } else if !(is_near(read.normal(corner), meant.normal(corner)) && has_its_tangent || has_no_area()) {
            return Err("it stores no normals, or its instances would each need their own".into());
        }
    }
    Ok(())
}
