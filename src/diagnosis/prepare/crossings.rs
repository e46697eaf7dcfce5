//! Short straight paths across the ordinary edges of a map's faces, which are the edges that are not seams.

use rustc_hash::FxHashSet;

use glam::{Vec2, Vec3};

use crate::diagnosis::prepare::effort::Effort;
use crate::model::topology::adjacency::NONE;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{blend, floor, steps, subsample};

/// If there are more faces than this, only a sample of them is used.
const MAX_FACES: usize = 8000;
const PATHS_PER_EDGE: usize = 3;
/// How far a path reaches to each side of the edge, as a share of the smaller of the two triangles' heights.
const REACH: f32 = 0.3;
/// Filtering hides whatever happens nearer to the edge than this.
const MIN_REACH_IN_TEXELS: f32 = 0.7;

/// The paths across one ordinary edge, and the two triangles that meet there.
pub struct Crossing {
    pub triangles: [usize; 2],
    pub paths: Vec<Path>,
    /// The size of one texel, as a share of the distance from the edge to the points beside it.
    pub texel: f32,
}

/// One path across an edge. For each of the two triangles, it holds the barycentric weights of a point on the edge and
/// of a point beside it.
#[derive(Clone, Copy)]
pub struct Path {
    pub on_edge: [Vec3; 2],
    pub beside: [Vec3; 2],
}

/// One triangle, as seen from one of its edges.
struct Flank {
    triangle: usize,
    ends: [Vec3; 2],
    height: f32,
    /// The change of weights over one unit of length, at right angles to the edge.
    inward: Vec3,
    /// The number of texels in one unit of length, at right angles to the edge.
    texels_per_unit: f32,
}

/// Returns the crossings of the ordinary edges of `faces`. Triangles are numbered as in the triangulation of `surface`.
/// Edges that lie on the same texels count once.
pub fn crossings_of(asset: &Asset, surface: &Surface, faces: &[usize], effort: Effort) -> Vec<Crossing> {
    let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
    let (mut seen, mut crossings) = (FxHashSet::default(), Vec::new());
    for face in subsample(faces, effort.of(MAX_FACES)) {
        for corner in mesh.corners(face).filter(|&corner| topology.across[corner] != NONE && !topology.is_seam(corner))
        {
            let other = topology.across[corner] as usize;
            let sides = [[corner, mesh.next(corner)], [mesh.next(other), other]];
            let is_joined = mesh.uv(sides[0][0]) == mesh.uv(sides[1][0])
                && asset.material_of(mesh.face_of(other)).map == asset.material_of(face).map;
            if is_joined && seen.insert(texel_key(sides[0].map(|corner| mesh.uv(corner)))) {
                crossings.extend(crossing(asset, surface, sides));
            }
        }
    }
    crossings
}

/// Returns a key that is equal for edges on the same texels, whichever way they run and whichever tile they are in.
pub fn texel_key(ends: [Vec2; 2]) -> [i32; 2] {
    let middle = (ends[0] + ends[1]) / 2.0;
    middle.to_array().map(|coordinate| ((coordinate - floor(coordinate) as f32) * 16_384.0 + 0.5) as i32)
}

fn crossing(asset: &Asset, surface: &Surface, sides: [[usize; 2]; 2]) -> Option<Crossing> {
    let flanks = [Flank::new(asset, surface, sides[0])?, Flank::new(asset, surface, sides[1])?];
    let texel = flanks[0].texels_per_unit.min(flanks[1].texels_per_unit).recip();
    let reach = (REACH * flanks[0].height.min(flanks[1].height)).max(MIN_REACH_IN_TEXELS * texel);
    let path = |t: f32| {
        let on_edge = flanks.each_ref().map(|flank| flank.ends[0].lerp(flank.ends[1], t));
        Path { on_edge, beside: [0, 1].map(|k| on_edge[k] + flanks[k].inward * reach) }
    };
    let stays_inside = |path: &Path| path.beside.iter().all(|weights| weights.cmpge(Vec3::splat(-0.05)).all());
    let paths: Vec<Path> = steps(PATHS_PER_EDGE).map(path).filter(stays_inside).collect();
    (!paths.is_empty()).then(|| Crossing { triangles: flanks.map(|flank| flank.triangle), paths, texel: texel / reach })
}

impl Flank {
    fn new(asset: &Asset, surface: &Surface, corners: [usize; 2]) -> Option<Self> {
        let (triangle, ends) = surface.edge_in_triangle(corners.map(|corner| corner as u32));
        let (positions, uvs) = asset.mesh().triangle(surface.cut.corners(triangle));
        let apex = Vec3::ONE - ends[0] - ends[1];
        let [start, end, top] = [ends[0], ends[1], apex].map(|weights| blend(positions, weights));
        let foot = (top - start).dot(end - start) / start.distance_squared(end);
        let height = top.distance(start.lerp(end, foot));
        let inward = (apex - ends[0].lerp(ends[1], foot)) / height;
        let size = asset.maps[asset.material_of(surface.cut.face(triangle)).map?].raster.size();
        let texels_per_unit = (blend(uvs, inward) * size.as_vec2()).length();
        (inward.is_finite() && texels_per_unit > 0.0).then_some(Self {
            triangle,
            ends,
            height,
            inward,
            texels_per_unit,
        })
    }
}
