//! Reads one USD mesh as polygons in Seamscope's conventions.

use std::collections::{BTreeSet, HashMap, HashSet};

use glam::{DVec3, Vec2};
use openusd::sdf::Value;
use openusd::usd::Prim;

use super::materials::Library;
use super::network::UvSource;
use super::values::{self, damaged};
use crate::formats::allow_more;
use crate::formats::corners::{self, Groups};
use crate::model::mesh::{MAX_UV_SETS, Piece};
use crate::support::error::Parsed;
use crate::support::{limits, memory};

/// The names that exporters give the first UV set.
const USUAL_UV_NAMES: [&str; 6] = ["st", "st0", "st_0", "UVMap", "uv", "map1"];

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Shape {
    pub piece: Piece,
    /// The origin that the positions are measured from.
    pub origin: DVec3,
    pub face_materials: Vec<u32>,
    pub is_subdivided: bool,
    /// Whether the mesh is a subdivision surface that has a normal map and its own normals. Seamscope shows it with
    /// those normals, which USD renderers ignore.
    pub has_ignored_normals: bool,
    /// The primvars that the mesh's normal maps name but that the mesh lacks.
    pub lacking: BTreeSet<String>,
}

/// A corner's number in each of the ways that a primvar can be laid out.
#[derive(Clone, Copy)]
struct Corner {
    face: usize,
    point: usize,
    in_file: usize,
}

/// The faces that are drawn, wound counter-clockwise.
struct Polygons {
    corners: Vec<Corner>,
    sizes: Vec<u32>,
    /// The number of faces in the file, including holes and faces of fewer than three corners.
    stored_faces: usize,
    stored_corners: usize,
    points: Vec<DVec3>,
}

impl Shape {
    pub fn triangle_count(&self) -> u64 {
        (self.piece.indices.len() - 2 * self.piece.face_sizes.len()) as u64
    }

    pub fn of(mesh: &Prim, material: u32, library: &mut Library) -> Parsed<Self> {
        let polygons = Polygons::of(mesh)?;
        let of_stored_faces = materials_of_faces(mesh, polygons.stored_faces, material, library)?;
        let material_of = |corner: &Corner| of_stored_faces[corner.face];
        let face_materials: Vec<u32> = polygons.faces().map(|face| material_of(&face[0])).collect();
        face_materials
            .iter()
            .collect::<HashSet<&u32>>()
            .into_iter()
            .for_each(|&material| library.note_sides(material, mesh));

        let used: BTreeSet<usize> = face_materials.iter().map(|&material| material as usize).collect();
        let mapped = used.iter().filter(|&&material| library.materials[material].normal.is_some());
        let needed: BTreeSet<&str> = mapped.map(|&material| library.uv_sources[material][0].primvar.as_str()).collect();

        let stored_normals = polygons
            .primvar(mesh, "primvars:normals")?
            .map_or_else(|| polygons.primvar(mesh, "normals"), |normals| Ok(Some(normals)))?;
        let is_subdivided = !matches!(&*values::text(mesh, "subdivisionScheme"), "none" | "bilinear");
        let has_ignored_normals = is_subdivided && stored_normals.is_some() && !needed.is_empty();
        let is_subdivided = is_subdivided && stored_normals.is_none();
        let normals = stored_normals.unwrap_or_else(|| polygons.normals(is_subdivided));
        let (sets, origin) =
            (UvSets::of(mesh, &polygons, &needed)?, corners::origin_of(polygons.points.iter().copied()));

        let mut all =
            Piece { face_sizes: polygons.sizes.clone(), ngon_cuts: polygons.ngon_triangles(), ..Piece::default() };
        all.uv_sets = vec![Vec::new(); if sets.0.len() > 1 { sets.0.len().min(MAX_UV_SETS) } else { 0 }];
        for (number, (corner, normal)) in polygons.corners.iter().zip(normals).enumerate() {
            let [main, color] = &library.uv_sources[material_of(corner) as usize];
            all.positions.push((polygons.points[corner.point] - origin).as_vec3());
            all.normals.push(normal.as_vec3());
            all.uvs.push(sets.at(main, number));
            all.color_uvs.push(sets.at(color, number));
            for (uvs, (_, set)) in all.uv_sets.iter_mut().zip(&sets.0) {
                uvs.push(main.transform.transform_point2(set[number].truncate().as_vec2()));
            }
        }
        let mut piece = corners::welded(&all);
        if sets.0.is_empty() {
            (piece.uvs, piece.color_uvs) = Default::default();
        }
        let is_lacking = |name: &&str| !name.is_empty() && sets.0.iter().all(|(set_name, _)| set_name != name);
        let lacking = needed.into_iter().filter(is_lacking).map(Into::into).collect();
        Ok(Self { piece, origin, face_materials, is_subdivided, has_ignored_normals, lacking })
    }
}

impl Polygons {
    fn of(mesh: &Prim) -> Parsed<Self> {
        let (counts, indices) =
            (values::integers(mesh, "faceVertexCounts")?, values::integers(mesh, "faceVertexIndices")?);
        let points = values::vectors(mesh, "points")?;
        if counts.iter().map(|&count| u64::from(count)).sum::<u64>() != indices.len() as u64 {
            return Err("the vertex counts of its faces do not add up to its number of indices".into());
        }
        if indices.iter().any(|&index| index as usize >= points.len()) {
            return Err("a face has an index that is out of range".into());
        }
        limits::check_triangles(counts.iter().map(|&count| u64::from(count.saturating_sub(2))).sum())?;
        allow_more(memory::needs::to_import(indices.len() as u64));

        let holes: HashSet<u32> = values::integers(mesh, "holeIndices")?.into_iter().collect();
        let is_left_handed = values::text(mesh, "orientation") == "leftHanded";
        let (mut corners, mut sizes, mut start) = (Vec::new(), Vec::new(), 0);
        for (face, &size) in counts.iter().enumerate() {
            let face_corners = start..start + size as usize;
            start = face_corners.end;
            if size >= 3 && !holes.contains(&(face as u32)) {
                let first = corners.len();
                corners.extend(face_corners.map(|in_file| Corner { face, point: indices[in_file] as usize, in_file }));
                if is_left_handed {
                    corners[first + 1..].reverse();
                }
                sizes.push(size);
            }
        }
        Ok(Self { corners, sizes, stored_faces: counts.len(), stored_corners: indices.len(), points })
    }

    fn faces(&self) -> impl Iterator<Item = &[Corner]> {
        self.corners.chunk_by(|a, b| a.face == b.face)
    }

    fn points_of(&self, face: &[Corner]) -> Vec<DVec3> {
        face.iter().map(|corner| self.points[corner.point]).collect()
    }

    /// Returns a primvar's value for each corner, or `None` if the mesh has no such primvar.
    fn primvar(&self, mesh: &Prim, name: &str) -> Parsed<Option<Vec<DVec3>>> {
        let (stored, indices) = (values::vectors(mesh, name)?, values::integers(mesh, &format!("{name}:indices"))?);
        if stored.is_empty() {
            return Ok(None);
        }
        let stated: Option<Value> = mesh.attribute(name).get_metadata("interpolation").map_err(damaged)?;
        let count = if indices.is_empty() { stored.len() } else { indices.len() };
        let element: fn(&Corner) -> usize = match stated.and_then(values::as_text).as_deref() {
            Some("faceVarying") => |corner| corner.in_file,
            Some("vertex" | "varying") => |corner| corner.point,
            Some("uniform") => |corner| corner.face,
            // Some exporters leave out the interpolation, and importers then infer it from the number of values.
            None if count == self.points.len() => |corner| corner.point,
            None if count == self.stored_corners => |corner| corner.in_file,
            _ => |_| 0,
        };
        let value_at = |corner: &Corner| {
            let index = if indices.is_empty() { element(corner) } else { *indices.get(element(corner))? as usize };
            stored.get(index).copied()
        };
        let all: Option<Vec<DVec3>> = self.corners.iter().map(value_at).collect();
        Ok(all.map(Some).ok_or_else(|| format!("{name} has too few values, or an index that is out of range"))?)
    }

    fn normals(&self, is_smooth: bool) -> Vec<DVec3> {
        let mut without_normals = Vec::new();
        for face in self.faces() {
            let (group, area) = (u32::from(is_smooth), corners::area_of(&self.points_of(face)));
            without_normals.extend(face.iter().map(|corner| corners::Corner {
                vertex: corner.point as u32,
                group,
                area,
            }));
        }
        corners::smoothed(&without_normals, Groups::Numbers)
    }

    fn ngon_triangles(&self) -> Vec<[u32; 3]> {
        self.faces()
            .filter(|face| face.len() > 4)
            .flat_map(|face| corners::triangulate(&self.points_of(face)))
            .collect()
    }
}

/// A mesh's UV sets, each with its name and a value for each corner. A set with one of the usual names comes first.
struct UvSets(Vec<(String, Vec<DVec3>)>);

impl UvSets {
    /// Reads a mesh's UV sets. A damaged set is skipped, unless a normal map is known to need it; then it is an error.
    fn of(mesh: &Prim, polygons: &Polygons, needed: &BTreeSet<&str>) -> Parsed<Self> {
        let mut sets = Vec::new();
        for property in mesh.property_names().map_err(damaged)? {
            let Some(name) = property.as_str().strip_prefix("primvars:") else { continue };
            let kind = mesh.attribute(property.clone()).type_name().ok().flatten();
            let holds_uvs = kind.is_some_and(|kind| {
                ["texCoord", "float2", "half2", "double2"].iter().any(|start| kind.as_str().starts_with(start))
            });
            match (holds_uvs || needed.contains(name)).then(|| polygons.primvar(mesh, property.as_str())) {
                Some(Err(cause)) if needed.contains(name) => return Err(cause),
                read => sets.extend(read.and_then(Result::ok).flatten().map(|uvs| (name.to_owned(), uvs))),
            }
        }
        sets.sort_by_key(|(name, _)| USUAL_UV_NAMES.iter().position(|usual| usual == name).unwrap_or(usize::MAX));
        Ok(Self(sets))
    }

    fn at(&self, source: &UvSource, corner: usize) -> Vec2 {
        let set = self.0.iter().find(|(name, _)| *name == source.primvar).or(self.0.first());
        set.map_or(Vec2::ZERO, |(_, uvs)| source.transform.transform_point2(uvs[corner].truncate().as_vec2()))
    }
}

/// Returns the material of each face. This is the mesh's own material, except where a subset of its faces has another.
fn materials_of_faces(mesh: &Prim, count: usize, mesh_material: u32, library: &mut Library) -> Parsed<Vec<u32>> {
    let mut by_subset: HashMap<u32, u32> = HashMap::new();
    for subset in mesh.children().map_err(damaged)? {
        let is_of_faces =
            values::type_of(&subset) == "GeomSubset" && matches!(&*values::text(&subset, "elementType"), "" | "face");
        if let Some(material) =
            is_of_faces.then(|| library.bound_to(&subset)).filter(|&material| material != mesh_material)
        {
            by_subset.extend(values::integers(&subset, "indices")?.into_iter().map(|face| (face, material)));
        }
    }
    Ok((0..count as u32).map(|face| by_subset.get(&face).copied().unwrap_or(mesh_material)).collect())
}
