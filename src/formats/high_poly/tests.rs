use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::*;
use crate::model::tree::Ray;
use crate::support::math::{area_vector, degrees_between};
use crate::testing::high_poly::{from_cube, placed, ply_of, rock_surface, zbrush_obj_of};

fn read_as(name: &str, bytes: &[u8]) -> Result<HighPoly> {
    read(&Source::Embedded { name: name.into(), bytes: Arc::from(bytes) }, &Progress::default())
}

/// Returns a big-endian PLY file with doubles, a colour, and an element that is not needed.
fn binary_ply(soup: &Soup) -> Vec<u8> {
    let mut bytes = format!(
        "ply\r\nformat binary_big_endian 1.0\r\nelement vertex {}\r\nproperty double x\r\nproperty double y\r\nproperty double z\r\nproperty uchar red\r\nelement edge 1\r\nproperty int vertex1\r\nelement face {}\r\nproperty list uchar ushort vertex_index\r\nend_header\r\n",
        soup.positions.len(),
        soup.triangles.len()
    )
    .into_bytes();
    for position in &soup.positions {
        bytes.extend(position.as_dvec3().to_array().map(f64::to_be_bytes).concat().into_iter().chain([9]));
    }
    bytes.extend([0; 4]);
    for triangle in &soup.triangles {
        bytes.extend([3].into_iter().chain(triangle.map(|vertex| (vertex as u16).to_be_bytes()).concat()));
    }
    bytes
}

/// Returns a binary STL file whose header starts as a text file's does.
fn binary_stl(soup: &Soup) -> Vec<u8> {
    let mut bytes = format!("{:<80}", "solid from a CAD program\n").into_bytes();
    bytes.extend((soup.triangles.len() as u32).to_le_bytes());
    for triangle in 0..soup.triangles.len() {
        bytes.extend([&[0; 12], bytemuck::cast_slice(&soup.corners(triangle)), &[0; 2]].concat());
    }
    bytes
}

fn text_stl(soup: &Soup) -> Vec<u8> {
    let facet = |triangle: usize| {
        let corners: String = soup.corners(triangle).map(|Vec3 { x, y, z }| format!("vertex {x} {y} {z}\n")).concat();
        format!("facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n")
    };
    format!("solid\n{}endsolid\n", (0..soup.triangles.len()).map(facet).collect::<String>()).into_bytes()
}

fn flat_shaded_obj(soup: &Soup) -> Vec<u8> {
    let face = |triangle: usize| {
        let (corners, Vec3 { x, y, z }) = (soup.corners(triangle), area_vector(soup.corners(triangle)).normalize());
        let vertices: String = corners.map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n")).concat();
        format!("{vertices}vn {x} {y} {z}\nf -3//-1 -2//-1 -1//-1\n")
    };
    (0..soup.triangles.len()).map(face).collect::<String>().into_bytes()
}

fn forms(soup: &Soup) -> [(&'static str, Vec<u8>); 6] {
    [
        ("text.ply", ply_of(soup).into_bytes()),
        ("binary.ply", binary_ply(soup)),
        ("binary.stl", binary_stl(soup)),
        ("text.stl", text_stl(soup)),
        ("zbrush.obj", zbrush_obj_of(soup, 0).into_bytes()),
        ("flat.obj", flat_shaded_obj(soup)),
    ]
}

fn normal_towards(high: &HighPoly, direction: Vec3) -> Vec3 {
    let mut normal = Vec3::ZERO;
    high.cross(Ray { origin: Vec3::ZERO, direction }, 2.0, |hit| {
        normal = if hit.distance > 0.0 { hit.normal } else { normal }
    });
    normal
}

#[test]
fn every_form_gives_the_same_smooth_surface() {
    let plain = HighPoly::new(vec![placed("rock", rock_surface(24), DVec3::ZERO)]).unwrap();
    for (name, bytes) in forms(&rock_surface(24)) {
        let high = read_as(name, &bytes).unwrap();
        assert_eq!(
            (high.triangles.len(), high.positions.len()),
            (plain.triangles.len(), plain.positions.len()),
            "{name}"
        );
        for direction in (0..200).map(|i| Vec3::new((i as f32).sin(), (1.7 * i as f32).cos(), 0.3).normalize()) {
            let off = degrees_between(normal_towards(&high, direction), normal_towards(&plain, direction));
            assert!(off < 2.5, "{name}: {off}°");
        }
    }
}

#[test]
fn square_edges_stay_sharp() {
    for (name, bytes) in forms(&from_cube(1, |point| point)) {
        let normal = normal_towards(&read_as(name, &bytes).unwrap(), Vec3::new(0.9, 0.8, 1.0).normalize());
        assert!(degrees_between(normal, Vec3::Z) < 0.01 && normal != Vec3::ZERO, "{name}: {normal}");
    }
}

#[test]
fn a_high_poly_that_is_empty_damaged_or_too_large_is_refused_with_its_cause() {
    let ply = ply_of(&from_cube(1, |point| point));
    let cases: [(&str, Vec<u8>, &str); 7] = [
        ("a.ply", Vec::new(), "is empty"),
        ("a.ply", ply.replace("face 12", "face 0").into(), "holds no triangles"),
        ("a.ply", ply.replace("face 12", "face 40000000").into(), "the limit is 30 million"),
        ("a.ply", ply.replace("vertex 8", "vertex 4000000000").into(), "claims more than it holds"),
        ("a.ply", ply.replace("3 0 1 2", "3 0 1 99").into(), "index 99 is out of range"),
        ("a.stl", binary_stl(&from_cube(1, |point| point))[..300].into(), "STL file is damaged"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\n".into(), "holds no triangles"),
    ];
    for (name, bytes, cause) in cases {
        let error = read_as(name, &bytes).unwrap_err().to_string();
        assert!(error.starts_with(name) && error.contains(cause), "{error}");
    }
}

#[test]
fn damage_gives_an_error_or_a_mesh_that_can_be_traced() {
    let mut random = fastrand::Rng::with_seed(5);
    for (name, whole) in forms(&rock_surface(2)) {
        for _ in 0..150 {
            match read_as(name, &crate::testing::damage::damaged(&whole, &mut random)) {
                Ok(high) => assert!(normal_towards(&high, Vec3::Z).is_finite(), "{name}"),
                Err(error) => assert!(error.to_string().starts_with(name), "{error}"),
            }
        }
    }
}

#[test]
fn reading_stops_when_it_is_cancelled() {
    let progress = Progress::default();
    progress.cancel();
    let source = Source::Embedded { name: "a.ply".into(), bytes: ply_of(&rock_surface(2)).into_bytes().into() };
    assert!(matches!(read(&source, &progress), Err(Error::Cancelled)));
}
