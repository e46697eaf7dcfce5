//! Describes what a fix has done to each face, in a form that the editor of any mesh format can apply.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use crate::formats::Imported;
use crate::model::mesh::Mesh;
use crate::support::error::Parsed;
use crate::support::math::degrees_between;

/// A unit vector whose components have changed by less than this has only been rounded, and counts as unchanged.
const SAME: f32 = 1e-4;
/// The angle by which a vector may differ when it is read back, since a file may store few digits.
const READ_BACK_DEGREES: f32 = 0.5;

/// How a fix changes a corner's normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Normal {
    Kept,
    Negated,
    New(Vec3),
}

/// The changes to one face corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub normal: Normal,
    /// The new tangent with its sign, and the bitangent that follows from it. It is `None` if the tangent is kept.
    pub tangent: Option<(Vec4, Vec3)>,
}

/// The changes to one face.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// Whether the face's winding is reversed. Its first corner then stays in place, and the others run the other way.
    pub is_turned: bool,
    /// The changes to the face's corners, in the order that the file has them in.
    pub corners: Vec<Corner>,
}

/// An image embedded in a mesh file, and the contents that replace it.
pub struct EmbeddedImage {
    pub old: Arc<[u8]>,
    pub new: Arc<[u8]>,
}

/// The edited faces, keyed by their index in the mesh.
pub type Edits = BTreeMap<usize, Face>;
/// The edited faces, keyed by their index among the file's polygons of three or more corners.
pub type PolygonEdits<'a> = BTreeMap<usize, &'a Face>;

impl Corner {
    pub const KEPT: Self = Self { normal: Normal::Kept, tangent: None };
}

impl Face {
    /// Returns the old corner that ends up at `place` in the face. The mapping is its own inverse.
    pub fn corner_at(&self, place: usize) -> usize {
        if self.is_turned { (self.corners.len() - place) % self.corners.len() } else { place }
    }
}

/// Returns the edits that turn `old` into `new`. Fails if their polygons have different sizes.
pub fn between(old: &Mesh, new: &Mesh) -> Parsed<Edits> {
    if old.face_starts != new.face_starts {
        return Err("the fix changes its polygons".into());
    }
    let edit = |number: usize| {
        let (first, count) = (old.corners(number).start, old.corners(number).len());
        let is_in_place = |corner: usize| old.position(corner) == new.position(corner);
        // Where two corners lie in one place, only their UVs tell them apart.
        let is_exchanged =
            |k: usize| old.uv(first + k) == new.uv(first + count - k) && old.uv(first + k) != new.uv(first + k);
        let is_turned = !old.corners(number).all(is_in_place)
            || (1..count).any(|k| is_exchanged(k) && old.position(first + k) == old.position(first + count - k));
        let mut face = Face { is_turned, corners: vec![Corner::KEPT; count] };
        face.corners = (0..count).map(|k| corner(old, first + k, new, first + face.corner_at(k))).collect();
        (is_turned || face.corners.iter().any(|corner| *corner != Corner::KEPT)).then_some((number, face))
    };
    Ok((0..old.face_count()).filter_map(edit).collect())
}

/// Returns a corner's stored tangent, or `None` if the file stores none.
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

/// Returns a unit tangent with its sign, and its bitangent. A face without UV area has no tangent, but the formats
/// require one, so it gets an arbitrary direction.
pub fn usable_frame(tangent: Vec4, normal: Vec3) -> (Vec4, Vec3) {
    let along = tangent.truncate().try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
    (along.extend(tangent.w), normal.cross(along) * tangent.w)
}

/// Keys the edits by the file's polygons. Instances share a polygon; if they need different edits, [`compare`] fails
/// when the file is read back.
pub fn by_polygon<'a>(edits: &'a Edits, imported: &Imported) -> PolygonEdits<'a> {
    let of_run = |(faces, first): &(std::ops::Range<usize>, usize)| {
        let (start, first) = (faces.start, *first);
        edits.range(faces.clone()).map(move |(face, edit)| (first + face - start, edit))
    };
    imported.polygons.iter().flat_map(of_run).collect()
}

/// Fails unless a mesh that was read back matches the intended mesh, `meant`. `source` is what the file held before.
pub fn compare(read: &Mesh, meant: &Mesh, source: &Mesh) -> Parsed<()> {
    let placements = |mesh: &Mesh| {
        Vec::from_iter(
            mesh.objects.iter().map(|object| (object.name.clone(), object.faces.clone(), object.world_from_object)),
        )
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
        let has_its_tangent = tangent(read, corner).zip(tangent(meant, corner)).is_none_or(|(stored, meant)| {
            stored.truncate() == Vec3::ZERO
                || meant.truncate() == Vec3::ZERO
                || (is_near(stored.truncate(), meant.truncate()) && stored.w == meant.w)
        });
        let has_no_area = || read.area_vector(read.face_of(corner)) == Vec3::ZERO;
        if read.position(corner) != meant.position(corner)
            || read.uv(corner) != meant.uv(corner)
            || uvs(read, corner) != uvs(meant, corner)
        {
            return Err("its positions and UVs did not read back as they were".into());
        } else if !(is_near(read.normal(corner), meant.normal(corner)) && has_its_tangent || has_no_area()) {
            return Err("it stores no normals, or each of its instances would need different normals".into());
        }
    }
    Ok(())
}
