//! Compares the shading of an asset before and after its files have changed. The faces may have been flipped,
//! triangulated or grouped by material, but their positions are unchanged.

use glam::Vec3;
use rayon::prelude::*;

use crate::diagnosis::surface::points::{Areas, Point};
use crate::model::mesh::Mesh;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::support::math::{blend, degrees_between, mean, nearest_weights};

const POINTS_PER_MAP: usize = 4000;
/// A sample point counts as moved if its shading normal turns by more than this many degrees.
const MOVED_DEGREES: f32 = 2.0;
/// The faces of a map count as changed if more than this share of their sample points have moved.
const MOST_MOVED: f32 = 0.005;

/// A change in the shading of the faces that use one normal map, or of the faces that have no map.
pub struct Moved {
    pub map: Option<usize>,
    /// The mean angle by which the normals turn, over the points that have moved.
    pub degrees: f32,
    pub points: Vec<Point>,
}

pub struct Comparison<'a> {
    assets: [&'a Asset; 2],
    surfaces: [Surface; 2],
    /// For each triangle before the change, a triangle of the same face after it.
    triangles: Vec<usize>,
}

/// Returns the triangles in an order that does not depend on whether the faces are grouped by material.
fn in_order(mesh: &Mesh) -> Vec<usize> {
    mesh.objects
        .iter()
        .flat_map(|object| mesh.faces_by_material(object))
        .flat_map(|face| mesh.triangles_of(face))
        .collect()
}

impl<'a> Comparison<'a> {
    /// Returns `None` if the two assets do not have the same number of triangles.
    pub fn new(assets: [&'a Asset; 2], shading: ShadingSettings) -> Option<Self> {
        let [before, after] = assets.map(|asset| in_order(asset.mesh()));
        let mut triangles = Some(vec![0; before.len()]).filter(|_| before.len() == after.len())?;
        before.into_iter().zip(after).for_each(|(before, after)| triangles[before] = after);
        Some(Self { assets, surfaces: assets.map(|asset| Surface::new(&asset.geometry, shading)), triangles })
    }

    /// Returns, for each map before the change, the map that its faces use after it.
    pub fn maps(&self) -> Vec<Option<usize>> {
        let ([before, after], mut maps) = (self.assets, vec![None; self.assets[0].maps.len()]);
        for face in 0..before.mesh().face_count() {
            if let Some(map) = before.material_of(face).map.filter(|&map| maps[map].is_none()) {
                let triangle = self.triangles[before.mesh().triangles_of(face).start];
                maps[map] = after.material_of(self.surfaces[1].cut.face(triangle)).map;
            }
        }
        maps
    }

    pub fn moved(&self) -> Vec<Moved> {
        let (before, areas) = (self.assets[0], Areas::over(self.assets[0]));
        let mut faces = vec![Vec::new(); before.maps.len() + 1];
        for face in (0..before.mesh().face_count()).filter(|&face| areas.of_faces[face] > 0.0) {
            faces[before.material_of(face).map.map_or(0, |map| map + 1)].push(face);
        }
        let of_part = |(number, faces): (usize, &Vec<usize>)| {
            let points = areas.points_on(before, faces, POINTS_PER_MAP);
            let turned = points.par_iter().with_min_len(256).map(|point| (*point, self.degrees_at(point)));
            let moved: Vec<(Point, f32)> = turned.filter(|(_, degrees)| *degrees > MOVED_DEGREES).collect();
            (moved.len() as f32 > MOST_MOVED * points.len() as f32).then(|| Moved {
                map: number.checked_sub(1),
                degrees: mean(moved.iter().map(|(_, degrees)| *degrees)),
                points: moved.into_iter().map(|(point, _)| point).collect(),
            })
        };
        faces.iter().enumerate().filter(|(_, faces)| !faces.is_empty()).filter_map(of_part).collect()
    }

    fn degrees_at(&self, point: &Point) -> f32 {
        let position = point.position(self.assets[0]);
        let face_triangles = self.assets[0].mesh().triangles_of(point.face);
        let before = self.shade(0, face_triangles.clone(), position);
        degrees_between(before, self.shade(1, face_triangles.map(|triangle| self.triangles[triangle]), position))
    }

    /// Returns the shading normal at a position in stage space, on whichever of `triangles` contains it. `side` is 0
    /// for the asset before the change, and 1 for the asset after it.
    fn shade(&self, side: usize, triangles: impl Iterator<Item = usize>, position: Vec3) -> Vec3 {
        let (asset, surface, stage) = (self.assets[side], &self.surfaces[side], self.assets[side].geometry.stage());
        let locate = |triangle: usize| {
            let corners = stage.triangle(asset.mesh(), surface.cut.corners(triangle));
            let weights = nearest_weights(position, corners);
            (blend(corners, weights).distance(position), triangle, weights)
        };
        let (_, triangle, weights) =
            triangles.map(locate).min_by(|a, b| a.0.total_cmp(&b.0)).expect("a face has a triangle");
        asset.shade(&surface.patch(triangle), weights, surface.shading)
    }
}
