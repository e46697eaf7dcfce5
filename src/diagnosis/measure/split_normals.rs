//! Finds vertex normals that are split along an object's UV seams, or along the join of two objects.

use std::sync::Arc;

use std::collections::{BTreeMap, HashSet};

use glam::{Quat, Vec2, Vec3};
use rayon::prelude::*;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::fold::{Fold, smooth_limit, soft_fold_beside, steepest_soft_fold};
use crate::diagnosis::surface::seam_angle::{CLEAR_INSET, Side, Strip, bend};
use crate::diagnosis::thresholds::EachEdge;
use crate::model::mesh::Object;
use crate::model::topology::Edge;
use crate::model::topology::smoothing::joined_normals;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::support::math::{degrees_between, direction, mean, quantile, steps, weighted_mean};

const SAMPLES: usize = 8;

/// One map with its fixes applied, so that it reads as its baker meant it.
pub struct FixedMap<'a> {
    pub asset: &'a Asset,
    pub surface: Surface,
    /// The faces that only a new bake can fix.
    pub set_aside: &'a HashSet<usize>,
    pub is_bake: bool,
}

/// The UV seams of one object, or the join of two objects, where some edges are hard and stay open under the maps.
#[derive(Clone, Debug)]
pub struct SplitGroup {
    /// The two objects of a join. For the UV seams of one object, both entries are that object.
    pub objects: [usize; 2],
    pub names: [String; 2],
    /// The share that stays open, of the group's edges whose faces fold or whose normals differ.
    pub open: f32,
    /// The share that stays open, of the group's edges that lie on a smooth surface.
    pub open_on_smooth: f32,
    /// The map's tilt, averaged over all open edges.
    pub tilt: Tilt,
    /// The open edges that lie on a smooth surface, or under a bake that tilts as if they were smooth.
    pub smooth_or_baked_soft: SplitEdges,
    /// The open edges that fold no more than is usual for the smooth surface.
    pub gentle: SplitEdges,
}

#[derive(Clone, Debug)]
pub struct SplitEdges {
    pub length: f32,
    /// The mean angle between the vertex normals.
    pub bend: f32,
    /// The mean number of degrees by which the seam angle would fall if the normals were joined.
    pub improvement: f32,
    pub places: Places,
}

/// How a bake tilts about an edge. If the edge was smooth when it was baked, the tilt is alike on both sides.
#[derive(Clone, Copy, Debug)]
pub struct Tilt {
    /// The mean square of the two sides' tilts.
    pub square: f32,
    /// The mean product of the two sides' tilts.
    pub product: f32,
}

impl Tilt {
    pub fn is_alike(self, min_degrees: f32, min_likeness: f32) -> bool {
        self.square > min_degrees.powi(2) && self.product > min_likeness * self.square
    }

    fn over(uv_seams: &[OpenUvSeam]) -> Self {
        let baked = || uv_seams.iter().filter_map(|seam| Some((seam.tilt?, seam.shape.edge.length)));
        let square = weighted_mean(baked().map(|(tilt, length)| (tilt.square, length)));
        Self { square, product: weighted_mean(baked().map(|(tilt, length)| (tilt.product, length))) }
    }
}

#[derive(Clone, Copy)]
struct UvSeamShape {
    edge: Edge,
    fold: Fold,
    /// How far the smooth edges beside this one fold, on the flatter side.
    beside: f32,
    is_on_smooth_surface: bool,
}

#[derive(Clone, Copy)]
struct OpenUvSeam {
    shape: UvSeamShape,
    improvement: f32,
    /// The bake's tilt. It is `None` unless the edge lies under a map that may have been baked for these very normals.
    tilt: Option<Tilt>,
}

/// Finds the groups of edges with split normals. `maps` has `None` for a map that cannot be read, or whose own finding
/// has replaced the normals.
pub fn split_groups(prepared: &PreparedMesh, maps: &[Option<FixedMap>], limits: &EachEdge) -> Vec<SplitGroup> {
    let mesh = prepared.asset.mesh();
    let mut groups: BTreeMap<[usize; 2], Vec<Edge>> = BTreeMap::new();
    for edge in &prepared.asset.geometry.topology().seams {
        let [a, b] = edge.faces(mesh);
        let [first, second] = [a, b].map(|face| mesh.object_of_face(face));
        if edge.breaks.uv || first != second || mesh.face_materials[a] != mesh.face_materials[b] {
            groups.entry([first.min(second), first.max(second)]).or_default().push(*edge);
        }
    }
    groups.retain(|_, edges| edges.iter().any(|edge| edge.breaks.normal));
    groups.into_iter().filter_map(|(objects, edges)| group(prepared, maps, objects, &edges, limits)).collect()
}

/// The length of all of the asset's hard edges.
pub fn hard_length(asset: &Asset, limits: &EachEdge) -> f32 {
    let topology = asset.geometry.topology();
    let hard = topology.seams.iter().filter(|edge| edge.breaks.normal && bend(asset, edge) > limits.hard);
    hard.map(|edge| edge.length).sum()
}

fn group(
    prepared: &PreparedMesh,
    maps: &[Option<FixedMap>],
    objects: [usize; 2],
    edges: &[Edge],
    limits: &EachEdge,
) -> Option<SplitGroup> {
    let asset = &prepared.asset;
    // A terrain may be divided along a crest, so at a join the steepest smooth fold of the two objects counts too.
    let steepest = |k: usize| steepest_soft_fold(asset, objects[k]);
    let elsewhere = if objects[0] == objects[1] { 0.0 } else { steepest(0).min(steepest(1)) };

    let of_edge = |edge: &Edge| {
        let fold = Some(Fold::of(asset, edge)).filter(|fold| fold.degrees.max(fold.bend) > limits.hard)?;
        let flank = soft_fold_beside(asset, edge);
        let beside = elsewhere.min(limits.crest_over_flank * flank).max(flank);
        let shape = UvSeamShape {
            edge: *edge,
            fold,
            beside,
            is_on_smooth_surface: fold.degrees <= smooth_limit(beside, limits),
        };
        Some((shape, (fold.bend > limits.hard).then(|| opening(prepared, maps, shape, limits)).flatten()))
    };
    let uv_seams: Vec<(UvSeamShape, Option<OpenUvSeam>)> =
        edges.par_iter().with_min_len(64).filter_map(of_edge).collect();
    let open = Some(Vec::from_iter(uv_seams.iter().filter_map(|(_, open)| *open))).filter(|open| !open.is_empty())?;
    let open_share = |counts: fn(&UvSeamShape) -> bool| {
        let counted = uv_seams.iter().filter(|(shape, _)| counts(shape));
        weighted_mean(counted.map(|(shape, open)| (f32::from(open.is_some()), shape.edge.length)))
    };
    // On an uneven surface some edges fold more than their neighbours by chance.
    let on_smooth = open.iter().map(|seam| seam.shape).filter(|shape| shape.is_on_smooth_surface);
    let usual_fold = smooth_limit(quantile(on_smooth.map(|shape| shape.beside), 0.9), limits);
    let is_gentle = |seam: &OpenUvSeam| seam.shape.is_on_smooth_surface || seam.shape.fold.degrees < usual_fold;
    let was_soft =
        |seam: &OpenUvSeam| seam.tilt.is_some_and(|tilt| tilt.is_alike(limits.min_tilt, limits.min_likeness));
    Some(SplitGroup {
        objects,
        names: objects.map(|object| asset.mesh().objects[object].name.clone()),
        open: open_share(|_| true),
        open_on_smooth: open_share(|shape| shape.is_on_smooth_surface),
        tilt: Tilt::over(&open),
        smooth_or_baked_soft: split_edges(asset, &open, |seam| seam.shape.is_on_smooth_surface || was_soft(seam)),
        gentle: split_edges(asset, &open, is_gentle),
    })
}

fn split_edges(asset: &Asset, open: &[OpenUvSeam], counts: impl Fn(&OpenUvSeam) -> bool) -> SplitEdges {
    let uv_seams: Vec<OpenUvSeam> = open.iter().copied().filter(counts).collect();
    SplitEdges {
        length: uv_seams.iter().map(|seam| seam.shape.edge.length).sum(),
        bend: weighted_mean(uv_seams.iter().map(|seam| (seam.shape.fold.bend, seam.shape.edge.length))),
        improvement: weighted_mean(uv_seams.iter().map(|seam| (seam.improvement, seam.shape.edge.length))),
        places: Places::of_edges(
            asset,
            uv_seams.iter().map(|seam| (seam.shape.edge, seam.improvement * seam.shape.edge.length)),
        ),
    }
}

/// Measures how a hard edge opens. Returns `None` if the maps close it, or if joining the normals would not.
fn opening(
    prepared: &PreparedMesh,
    maps: &[Option<FixedMap>],
    shape: UvSeamShape,
    limits: &EachEdge,
) -> Option<OpenUvSeam> {
    let (UvSeamShape { edge, fold, .. }, mut is_under_a_bake) = (shape, false);
    // For each side and point: the vertex normal, and the shading normal.
    let mut normals = [[[Vec3::ZERO; 2]; SAMPLES]; 2];
    for (k, face) in edge.faces(prepared.asset.mesh()).into_iter().enumerate() {
        let map = match prepared.asset.material_of(face).map {
            Some(map) => Some(maps[map].as_ref().filter(|map| !map.set_aside.contains(&face))?),
            None => None,
        };
        is_under_a_bake |= map.is_some_and(|map| map.is_bake);
        let (asset, surface) = map.map_or((&prepared.asset, &prepared.surface), |map| (map.asset, &map.surface));
        let side = Side::new(surface, edge.sides[k]);
        let strip = Strip::along(asset, &side);
        for (normals, t) in normals[k].iter_mut().zip(steps(SAMPLES)) {
            let texel = surface.shading.normal_in_tangent(strip.texel(t, CLEAR_INSET / 2.0), 1.0);
            let frame = side.world_from_tangent(t);
            *normals = [direction(frame.z_axis), direction(frame * texel)];
        }
    }
    let pairs = || normals[0].into_iter().zip(normals[1]);
    let now = Some(mean(pairs().map(|(a, b)| degrees_between(a[1], b[1]))))
        .filter(|&now| now > limits.closed_inside * fold.bend)?;
    // A tiling map's pattern breaks at a UV seam in any case, so there only the step in the vertex normals counts.
    let improvement = if is_under_a_bake { now - mean(pairs().map(|(a, b)| gap_if_joined(a, b))) } else { fold.bend };
    let tilts = || pairs().map(|(a, b)| Vec2::from([a, b].map(|side| fold.opening(side).across)));
    let tilt = || Tilt {
        square: mean(tilts().map(|both| both.length_squared() / 2.0)),
        product: mean(tilts().map(Vec2::element_product)),
    };
    (improvement > limits.min_improvement * fold.bend).then(|| OpenUvSeam {
        shape,
        improvement,
        tilt: is_under_a_bake.then(tilt),
    })
}

/// Returns the seam angle that would remain if the vertex normals were joined. Each side is a vertex normal and a
/// shading normal, and the shading normal is rotated along with the vertex normal.
fn gap_if_joined(a: [Vec3; 2], b: [Vec3; 2]) -> f32 {
    let middle = direction(a[0] + b[0]);
    let [a, b] = [a, b].map(|[vertex, shaded]| {
        let is_defined = vertex.is_normalized() && middle.is_normalized();
        if is_defined { Quat::from_rotation_arc(vertex, middle) * shaded } else { shaded }
    });
    degrees_between(a, b)
}

/// Returns the mesh with the normals joined across some edges. Returns `None` if one of the `joined` objects is an
/// instance, because the copies of one mesh cannot each have normals of their own.
pub fn with_normals_joined(asset: &Asset, places: &[Places], joined: &[usize]) -> Option<Arc<Geometry>> {
    let (mesh, geometry) = (asset.mesh(), &asset.geometry);
    let positions = |object: &Object| &mesh.positions[object.vertices.clone()];
    let copies = |object: usize| {
        mesh.objects.iter().filter(|other| positions(other) == positions(&mesh.objects[object])).count()
    };
    if joined.iter().any(|&object| copies(object) > 1) {
        return None;
    }
    let edges: Vec<Edge> = places.iter().flat_map(|places| places.region.edges()).copied().collect();
    let normals = joined_normals(mesh, &geometry.topology(), &geometry.stage(), &edges);
    let has_changed = |face: usize| mesh.corners(face).any(|corner| normals[corner] != mesh.normal(corner));
    let is_changed: Vec<bool> = (0..mesh.face_count()).map(has_changed).collect();
    Some(geometry.edited(mesh.with_corner_normals(normals), &is_changed))
}
