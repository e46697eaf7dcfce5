//! The recipes for `assets/`. `UPDATE_ASSETS=1 cargo test --release built_in` writes the files again.

use glam::{UVec2, Vec2, Vec3};

use super::demo::Demo;
use super::maps::{normal_of, painted, smoothstep, waves};
use super::shapes::{self, BOX_HALF};
use super::{Model, Part, meshes, obj_of};
use crate::model::asset::Source;
use crate::model::mesh::{Diagonal, Mesh};
use crate::model::normal_map::color_of;
use crate::model::raster::{Depth, Raster};
use crate::shading::settings::{Green, ShadingSettings};

fn stud(distance: f32, radius: f32) -> f32 {
    smoothstep(radius, 0.0, distance)
}

/// Builds a crate with sunken panels and a rivet in each corner.
fn panelled_crate() -> Part {
    let mut uneven = shapes::cross_box(false);
    // This unwrap squeezes one side, as real ones do, because that is where the tangent spaces differ.
    uneven.piece.uvs.iter_mut().for_each(|uv| {
        *uv +=
            Vec2::new(0.05 * (uv.y * 13.0).sin() * (uv.x * 3.1).sin(), 0.035 * (uv.x * 11.0).sin() * (uv.y * 5.0).sin())
    });
    uneven.embossed(|p| {
        let mut inward = (BOX_HALF - p.abs()).to_array();
        inward.sort_by(f32::total_cmp);
        let [_, near, far] = inward;
        -0.03 * smoothstep(0.25, 0.31, near) + 0.022 * stud(Vec2::new(near, far).distance(Vec2::splat(0.17)), 0.06)
    })
}

fn ringed_shield() -> Part {
    shapes::shield(true).embossed(|p| {
        let radius = (p.truncate() - Vec2::new(0.0, 0.2)).length();
        0.09 * stud(radius, 0.3) + 0.014 * stud((radius - 0.48).abs(), 0.06)
    })
}

/// Paints domes, with a raised U along +u and a raised V along +v.
fn domes() -> Raster {
    let strokes: [[f32; 4]; 11] = [
        [0.08, 0.1, 0.66, 0.1],
        [0.66, 0.1, 0.6, 0.15],
        [0.66, 0.1, 0.6, 0.05],
        [0.08, 0.1, 0.08, 0.66],
        [0.08, 0.66, 0.03, 0.6],
        [0.08, 0.66, 0.13, 0.6],
        [0.76, 0.17, 0.76, 0.05],
        [0.76, 0.05, 0.86, 0.05],
        [0.86, 0.05, 0.86, 0.17],
        [0.04, 0.9, 0.09, 0.76],
        [0.09, 0.76, 0.14, 0.9],
    ];
    let height = |uv: Vec2| {
        let at = (uv * 4.0).fract();
        let distance = |&[ax, ay, bx, by]: &[f32; 4]| {
            let (a, along) = (Vec2::new(ax, ay), Vec2::new(bx - ax, by - ay));
            at.distance(a + along * ((at - a).dot(along) / along.length_squared()).clamp(0.0, 1.0))
        };
        let dome = ((0.38_f32.powi(2) - at.distance_squared(Vec2::splat(0.57))).max(0.0).sqrt() - 0.2).max(0.0);
        (dome + 0.016 * stud(strokes.iter().map(distance).fold(1.0, f32::min), 0.03)) / 4.0
    };
    Raster::from_bands(UVec2::splat(512), 3, Depth::Eight, 1, |row, texels| {
        for (column, texel) in texels.iter_mut().enumerate() {
            let uv = Vec2::new(column as f32 + 0.5, 511.5 - row as f32) / 512.0 + 1.0;
            let slope =
                Vec2::from(Vec2::AXES.map(|axis| (height(uv + axis / 1024.0) - height(uv - axis / 1024.0)) * 512.0));
            *texel = color_of((-slope).extend(1.0).normalize(), 1.0);
        }
    })
}

/// Paints the program's icon: a ball with a seam across it, on a dark tile.
fn icon() -> Raster {
    Raster::from_bands(UVec2::splat(256), 4, Depth::Eight, 1, |row, texels| {
        for (column, texel) in texels.iter_mut().enumerate() {
            let p = Vec2::new(column as f32 - 127.5, 127.5 - row as f32) / 128.0;
            let inside = |distance: f32| (0.5 - distance * 128.0).clamp(0.0, 1.0);
            let (disc, seam) = (p / 0.72, p.x - 0.2 * (p.y * 3.6).sin());
            let normal = disc.extend((1.0 - disc.length_squared()).max(0.0).sqrt());
            let ball = color_of(normal * Vec3::new(1.0, -seam.signum(), 1.0), 1.0)
                .truncate()
                .lerp(Vec3::new(1.0, 0.75, 0.2), inside(seam.abs() - 0.04));
            let color = Vec3::new(0.1, 0.11, 0.14).lerp(ball, inside(p.length() - 0.72));
            *texel = color.extend(inside((p.abs() - 0.62).max(Vec2::ZERO).length() - 0.34));
        }
    })
}

#[test]
fn the_files_match_their_recipes() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
    let (plain, updating) = (ShadingSettings::default(), std::env::var_os("UPDATE_ASSETS").is_some());
    let demo = Demo::new();
    let models = [
        ("demo", demo.model.clone(), Some((1024, plain))),
        ("mirror", ringed_shield().into(), Some((512, plain))),
        ("hard-edge", shapes::cross_box(true).into(), Some((256, plain))),
        ("l-shape", shapes::l_shape(true).into(), None),
        ("diagonal", shapes::saddle().into(), Some((256, ShadingSettings { diagonal: Diagonal::First, ..plain }))),
        ("directx", panelled_crate().into(), Some((512, plain.with_green(Green::Down)))),
    ];
    let flat = Raster::from_bands(UVec2::splat(4), 3, Depth::Eight, 1, |_, texels| texels.fill(color_of(Vec3::Z, 1.0)));
    let mut images = vec![("domes".to_owned(), domes()), ("flat".into(), flat), ("icon".into(), icon())];
    let check_mesh = |name: &str, mesh: &Mesh| {
        let (path, text) = (folder.join(format!("{name}.obj")), obj_of(mesh));
        if updating {
            std::fs::write(&path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(&path).unwrap().lines().count(), text.lines().count(), "{name}.obj");
    };
    for (name, model, bake) in models {
        check_mesh(name, &model.mesh());
        images.extend(bake.map(|(size, shading)| {
            (
                format!("{name}-normal"),
                (*model.bake_with_overscan(size, Some(shading), Depth::Eight, 16, 1.5).maps[0].raster).clone(),
            )
        }));
    }
    for (k, name) in ["demo-color", "demo-orm"].into_iter().enumerate() {
        images.push((name.into(), demo.model.paint(1024, |part, point| demo.finish(part, point)[k])));
    }
    let untiled = |uv: Vec2| color_of(normal_of(|at| waves(6.0, 0.12)(at * 0.83) / 0.83, uv), 1.0);
    images.push(("untiled-normal".into(), painted(256, untiled)));
    let half_flipped = meshes::flipped(&Model::from(ringed_shield()).mesh(), 1.0, |p| p.x < 0.0);
    let faulty = [
        ("flipped", half_flipped),
        ("neck", meshes::head_and_body(false)),
        ("untiled", meshes::wall(1, |_, at| at * 3.0)),
    ];
    faulty.iter().for_each(|(name, mesh)| check_mesh(name, mesh));
    for (name, image) in images {
        let path = folder.join(format!("{name}.png"));
        if updating {
            std::fs::write(&path, crate::formats::image::encode::png(&image).unwrap()).unwrap();
        }
        // Sines round differently from one platform to the next.
        let (stored, _) = crate::formats::image::read(&Source::File(path)).unwrap();
        let differing = stored.bytes().iter().zip(image.bytes()).filter(|(a, b)| a.abs_diff(**b) > 1).count();
        assert!(stored.size() == image.size() && differing * 1000 <= image.bytes().len(), "{name}.png");
    }
}
