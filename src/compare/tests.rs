use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3, Vec4};

use super::*;
use crate::model::mesh::{Diagonal, Mesh, Triangulation};
use crate::model::topology::smoothing::Smoothing;
use crate::testing::meshes::{with_mesh, with_uvs_moved};
use crate::testing::{Model, Part, open, recolored, saved, shapes};

fn baked(part: Part) -> Asset {
    Model::from(part).baked(256, ShadingSettings::default())
}

/// Saves both assets as OBJ files, and compares those.
fn compared(before: &Asset, after: &Asset) -> Result<Comparison> {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let [before, after] = [(before, 0), (after, 1)].map(|(asset, at)| open(&saved(asset, folders[at].path())).unwrap());
    compare([&before, &after], &Pose::default(), ShadingSettings::default(), &Progress::default())
}

fn changed(before: &Asset, after: &Asset) -> Vec<Layer> {
    compared(before, after).unwrap().changes.iter().map(|change| change.layer).collect()
}

#[test]
fn each_change_is_put_down_to_its_own_layer() {
    let ball = baked(shapes::ball(12, true, 3).bumpy(9.0, 0.12, 7));
    assert_eq!(changed(&ball, &ball), []);
    let inverted = recolored(&ball, |color| Vec4::new(color.x, 1.0 - color.y, color.z, color.w));
    assert_eq!(changed(&ball, &inverted), [Layer::NormalMap]);
    let shifted = with_mesh(&ball, |mesh| with_uvs_moved(mesh, |_, uv| uv + Vec2::splat(0.03)));
    assert_eq!(changed(&ball, &shifted), [Layer::Uvs]);
    let bulged = |&point: &Vec3| point * if point.y > 0.3 { 1.02 } else { 1.0 };
    let bulged =
        with_mesh(&ball, |mesh| Mesh { positions: mesh.positions.iter().map(bulged).collect(), ..mesh.clone() });
    assert_eq!(changed(&ball, &bulged), [Layer::Positions]);
    let hard = baked(shapes::cross_box(true));
    assert_eq!(changed(&hard, &hard.with_geometry(hard.geometry.resmoothed(Smoothing::Smooth)))[0], Layer::Normals);
}

#[test]
fn another_diagonal_is_a_change_of_the_triangulation() {
    let quads = baked(shapes::saddle());
    let [first, second] = [Diagonal::First, Diagonal::Other]
        .map(|diagonal| with_mesh(&quads, |mesh| mesh.triangulated(&Triangulation::new(mesh, diagonal))));
    let layers = changed(&first, &second);
    assert!(layers.contains(&Layer::Triangulation) && !layers.contains(&Layer::Positions), "{layers:?}");
}

#[test]
fn other_units_and_another_up_axis_are_aligned_and_reported() {
    let metres = baked(shapes::l_shape(false));
    let turn = DQuat::from_rotation_x(std::f64::consts::FRAC_PI_2);
    let centimetres = with_mesh(&metres, |mesh| {
        let mut mesh = mesh.clone();
        mesh.objects[0].world_from_object =
            DAffine3::from_scale_rotation_translation(DVec3::splat(100.0), turn, DVec3::ZERO);
        mesh
    });
    let comparison = compared(&metres, &centimetres).unwrap();
    assert!(comparison.mean_degrees < 0.1 && comparison.changes.is_empty(), "{:?}", comparison.changes);
    assert!(comparison.remark_on_alignment().unwrap().contains("scaled by 100, then turned by 90° about X"));
}

#[test]
fn unrelated_meshes_get_a_message_and_no_number() {
    let error = compared(&baked(shapes::saddle()), &baked(shapes::ball(12, true, 3))).err().unwrap();
    assert!(error.to_string().contains("does not have the shape of"), "{error}");
}
