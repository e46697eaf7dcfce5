//! High-poly meshes, and a simple baker with a cage, which makes the mistakes that such bakers make.

use std::fmt::Write;
use std::sync::Arc;

use glam::{DAffine3, DVec3, UVec2, Vec2, Vec3};

use super::shapes::{self, BOX_HALF};
use super::{Model, asset_of, draw};
use crate::model::high_poly::{HighPoly, PlacedSoup, Soup, Welder};
use crate::model::normal_map::{NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::model::tree::Ray;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::support::math::{area_vector, blend};

/// Builds a subdivided cube from -1 to 1, and passes each point through `moved`. The result has no normals.
pub fn from_cube(cells: usize, moved: impl Fn(Vec3) -> Vec3) -> Soup {
    let mut welder = Welder::default();
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let [out, u, v] = [Vec3::AXES[axis] * sign, Vec3::AXES[(axis + 1) % 3] * sign, Vec3::AXES[(axis + 2) % 3]];
        let along = |step: usize| (2.0 * step as f32 - cells as f32) / cells as f32;
        for (i, j) in (0..cells).flat_map(|i| (0..cells).map(move |j| (i, j))) {
            let [a, b, c, d] =
                [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| out + u * along(i) + v * along(j));
            welder.add([a, b, c]);
            welder.add([a, c, d]);
        }
    }
    let soup = welder.finish();
    Soup { positions: soup.positions.iter().map(|&point| moved(point)).collect(), is_faceted: false, ..soup }
}

pub fn rock_radius(way: Vec3) -> f32 {
    0.97 + 0.05 * (5.0 * way.x + 1.0).sin() * (6.0 * way.y).cos() + 0.04 * (7.0 * way.z + 3.0 * way.y).sin()
}

pub fn rock_surface(cells: usize) -> Soup {
    from_cube(cells, |point| point.normalize() * rock_radius(point.normalize()))
}

pub fn placed(name: &str, soup: Soup, at: DVec3) -> PlacedSoup {
    PlacedSoup { name: name.into(), world_from_object: DAffine3::from_translation(at), soup }
}

pub fn pair(model: &Model, objects: Vec<PlacedSoup>) -> Asset {
    Asset { high: Some(Arc::new(HighPoly::new(objects).unwrap())), ..asset_of(model.mesh(), flat(256)) }
}

fn flat(size: u32) -> Raster {
    Raster::from_bands(UVec2::splat(size), 3, Depth::Eight, 8, |_, band| band.fill(color_of(Vec3::Z, 1.0)))
}

/// Builds a coarse ball with a rock as its high-poly. Its map is flat, like those of the other assets in this file.
pub fn rock() -> Asset {
    pair(&shapes::ball(3, false, 1).into(), vec![placed("rock", rock_surface(64), DVec3::ZERO)])
}

/// Builds two rocks at the distance `apart`. `names` gives each rock's low-poly name and high-poly name.
pub fn two_rocks(apart: f64, names: [[&'static str; 2]; 2]) -> Asset {
    let places = [DVec3::ZERO, DVec3::X * apart];
    let low = |k: usize| {
        let part = shapes::ball(3, false, 1).within(Vec2::splat(0.5 * k as f32), 0.5);
        super::Part { name: names[k][0], ..part.placed(DAffine3::from_translation(places[k])) }
    };
    pair(&Model(vec![low(0), low(1)]), (0..2).map(|k| placed(names[k][1], rock_surface(48), places[k])).collect())
}

pub const STUDS: [Vec3; 2] = [Vec3::new(0.55, 0.2, 0.84), Vec3::new(-0.55, -0.2, 0.84)];

/// A box with rounded edges, and studs that float before its front and behind its back.
pub fn studded_box(hard: bool) -> Asset {
    let rounded = |point: Vec3| {
        // The grid gathers at the edges.
        let on_box = point.map(|x| (x * std::f32::consts::FRAC_PI_2).sin()) * BOX_HALF;
        let inner = on_box.clamp(0.07 - BOX_HALF, BOX_HALF - 0.07);
        inner + (on_box - inner).normalize() * 0.07
    };
    let mut objects = vec![placed("box", from_cube(48, rounded), DVec3::ZERO)];
    for at in STUDS.into_iter().flat_map(|at| [at, -at]) {
        objects.push(placed(
            "stud",
            from_cube(12, |point| point.normalize() * Vec3::new(0.2, 0.2, 0.1)),
            at.as_dvec3(),
        ));
    }
    pair(&shapes::cross_box(hard).into(), objects)
}

#[derive(Clone, Copy)]
pub struct Cage {
    /// How far outside the low-poly the rays start.
    pub distance: f32,
    /// How far the rays travel.
    pub length: f32,
    pub is_faceted: bool,
    pub shading: ShadingSettings,
}

impl Cage {
    pub fn of(distance: f32) -> Self {
        Self { distance, length: 10.0, is_faceted: false, shading: ShadingSettings::default() }
    }

    /// Bakes the asset's map. Each texel takes the first hit along its interpolated normal, whichever way the face
    /// points and whichever part it belongs to.
    pub fn bake(self, asset: &Asset) -> Asset {
        let (high, mesh, mut raster) =
            (asset.high.as_ref().unwrap(), asset.mesh(), flat(asset.maps[0].raster.size().x));
        let (surface, scale) = (Surface::new(&asset.geometry, self.shading), high.scale() as f32);
        let written = draw(asset, &surface, &mut raster, &[], |triangle, weights| {
            let patch = surface.patch(triangle);
            let position = blend(surface.cut.corners(triangle).map(|corner| mesh.position(corner)), weights);
            let in_world =
                mesh.objects[mesh.object_of_face(patch.face)].world_from_object.transform_point3(position.as_dvec3());
            let ray = Ray {
                origin: (in_world - high.centre).as_vec3() / scale,
                direction: patch.normal_in_world(weights, Vec3::Z),
            };
            let mut hits = Vec::new();
            high.cross(ray, 3.0, |hit| hits.push(hit));
            hits.retain(|hit| (self.distance - self.length..self.distance).contains(&(hit.distance * scale)));
            let normal =
                hits.iter().max_by(|a, b| a.distance.total_cmp(&b.distance)).map(|hit| match self.is_faceted {
                    true => area_vector(high.triangles[hit.triangle].map(|vertex| high.positions[vertex as usize])),
                    false => hit.normal,
                });
            let in_tangent =
                normal.map_or(Vec3::Z, |normal| (patch.world_from_tangent(weights).inverse() * normal).normalize());
            color_of(self.shading.texel_for(in_tangent), 1.0)
        });
        crate::convert::dilate::pad(&mut raster, written, 16, &Default::default()).unwrap();
        asset.with_maps(vec![NormalMap::in_memory("bake.png", raster)])
    }
}

/// Writes the triangles as an ASCII PLY file.
pub fn ply_of(soup: &Soup) -> String {
    let mut text = format!(
        "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\nelement face {}\nproperty list uchar int vertex_indices\nend_header\n",
        soup.positions.len(),
        soup.triangles.len()
    );
    soup.positions.iter().for_each(|Vec3 { x, y, z }| writeln!(text, "{x} {y} {z}").unwrap());
    soup.triangles.iter().for_each(|[a, b, c]| writeln!(text, "3 {a} {b} {c}").unwrap());
    text
}

/// Writes the triangles as OBJ text the way ZBrush does: with no normals, polypaint in comments, and a new group every
/// 500 faces. `first` is the number of vertices that come before these in the file.
pub fn zbrush_obj_of(soup: &Soup, first: usize) -> String {
    let mut text = String::from("# File exported by ZBrush version 4.4\r\nmtllib gone.mtl\r\nusemtl defaultMat\r\n");
    soup.positions.iter().for_each(|Vec3 { x, y, z }| write!(text, "v {x} {y} {z}\r\n").unwrap());
    soup.positions.chunks(64).for_each(|some| write!(text, "#MRGB {}\r\n", "ffc0c0c0".repeat(some.len())).unwrap());
    for (group, triangles) in soup.triangles.chunks(500).enumerate() {
        write!(text, "g Group{group}\r\n").unwrap();
        for [a, b, c] in triangles.iter().map(|triangle| triangle.map(|vertex| vertex as usize + first + 1)) {
            write!(text, "f {a} {b} {c}\r\n").unwrap();
        }
    }
    text
}
