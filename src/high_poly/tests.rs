use glam::{DAffine3, DQuat, DVec3, Vec3};

use super::*;
use crate::model::alignment::Transform;
use crate::model::asset::Misplacement;
use crate::model::high_poly::{BUNDLE, HighPoly, PlacedSoup};
use crate::model::mesh::Diagonal;
use crate::model::tree::Ray;
use crate::testing::high_poly::{rock, rock_surface, studded_box, two_rocks};

#[test]
fn a_bundle_finds_what_its_rays_find_alone() {
    let (high, mut random) = (studded_box(true).high.unwrap(), fastrand::Rng::with_seed(1));
    for round in 0..600 {
        let mut near = |size: f32| (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5) * size;
        // Rays along an axis have components that are zero, of either sign.
        let (origin, way) = (near(0.7), if round % 2 == 0 { near(1.0).normalize() } else { -Vec3::AXES[round % 3] });
        let spread = [0.002, 0.03, 0.2][round / 2 % 3];
        let rays = Vec::from_iter((0..=round % BUNDLE).map(|_| Ray { origin: origin + near(spread), direction: way }));
        let mut lists = vec![Vec::new(); rays.len()];
        high.cross_bundle(&rays, 2.0, &mut lists);
        for (&ray, list) in rays.iter().zip(lists) {
            let (mut alone, mut together) = (Vec::new(), Vec::from_iter(list.iter().map(|hit| hit.distance)));
            high.cross(ray, 2.0, |hit| alone.push(hit.distance));
            for distances in [&mut alone, &mut together] {
                distances.sort_by(f32::total_cmp);
                distances.dedup_by(|a, b| (*a - *b).abs() < 1e-3);
            }
            assert!(alone.len() == together.len() && alone.iter().zip(&together).all(|(a, b)| (a - b).abs() < 1e-3));
            assert!(alone.len() >= 2 || ray.origin.abs().max_element() > 0.4, "a ray from inside the box leaves it");
        }
    }
}

#[test]
fn parts_see_neither_a_neighbour_nor_another_name() {
    let unnamed = two_rocks(2.1, [["a", "b"], ["c", "d"]]);
    for asset in [unnamed, two_rocks(1.2, [["left_low", "Left_high"], ["right_low", "right_high.001"]])] {
        let (high, mesh) = (asset.high.as_ref().unwrap(), asset.mesh());
        let tracer = Tracer::new(&asset.geometry, Diagonal::default(), high);
        for triangle in 0..mesh.triangle_count() {
            for sight in tracer.trace(&tracer.facet(triangle), (0..40).map(probes::scattered_weights)) {
                assert_eq!(high.part_of(sight.unwrap().top.triangle), mesh.object_of_face(triangle));
            }
        }
    }
}

#[test]
fn a_misplaced_high_poly_gets_the_transform_that_fits() {
    let low = rock().geometry;
    let of = |world_from_object: DAffine3| {
        let high = HighPoly::new(vec![PlacedSoup { name: String::new(), world_from_object, soup: rock_surface(24) }]);
        misplacement(&low, &high.unwrap())
    };
    assert_eq!(of(DAffine3::IDENTITY), None);
    let in_centimetres = Misplacement::Transformed(Transform { scale: 0.01, ..Transform::NONE });
    assert_eq!(of(DAffine3::from_scale(DVec3::splat(100.0))), Some(in_centimetres));
    let Some(Misplacement::Transformed(Transform { scale: 1.0, offset, .. })) =
        of(DAffine3::from_translation(DVec3::X * 5.0))
    else {
        panic!("it should be moved back");
    };
    assert!(offset.distance(DVec3::X * -5.0) < 0.1, "{offset}");
    assert_eq!(of(DAffine3::from_scale(DVec3::new(30.0, 1.0, 0.1))), Some(Misplacement::Elsewhere));

    let mut inside_out = rock_surface(24);
    inside_out.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    let high = HighPoly::new(vec![crate::testing::high_poly::placed("", inside_out, DVec3::ZERO)]).unwrap();
    assert_eq!(misplacement(&low, &high), Some(Misplacement::InsideOut));

    let z_up = DAffine3::from_quat(DQuat::from_rotation_x(std::f64::consts::FRAC_PI_2));
    let soup = crate::testing::high_poly::from_cube(4, |point| point * Vec3::new(1.0, 0.3, 0.6));
    let slab =
        crate::testing::shapes::cross_box(true).placed(DAffine3::from_scale(DVec3::new(1.0, 0.3 / 0.62, 0.6 / 0.72)));
    let slab = crate::shading::geometry::Geometry::new(crate::testing::Model::from(slab).mesh());
    let high = HighPoly::new(vec![PlacedSoup { name: String::new(), world_from_object: z_up, soup }]).unwrap();
    assert!(misplacement(&slab, &high).unwrap().what().contains("if it were turned by -90° about X, with Y up"));
}
