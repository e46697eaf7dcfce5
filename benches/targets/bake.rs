//! `bake`, from a high-poly of two million triangles and from one of twenty.

use std::f32::consts::TAU;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::shapes::Shape;
use crate::{line, program, target};

/// The benchmark's torus with bumps, as a binary PLY file of about this many triangles.
fn high_poly(folder: &Path, triangles: usize) -> PathBuf {
    let across = (triangles as f32 / 4.0).sqrt() as u32;
    let (around, path) = (2 * across, folder.join("high.ply"));
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\nelement face {}\nproperty list uchar uint vertex_indices\nend_header\n",
        around * across,
        2 * around * across
    )
    .into_bytes();
    let cells = || (0..around).flat_map(|i| (0..across).map(move |j| (i, j)));
    for (i, j) in cells() {
        let (x, y) = (i as f32 * TAU / around as f32, j as f32 * TAU / across as f32);
        let radius = 1.0 + 0.025 * (37.0 * x).sin() * (16.0 * y).sin();
        let ring = 2.0 + radius * y.cos();
        bytes.extend([ring * x.cos(), ring * x.sin(), radius * y.sin()].map(f32::to_le_bytes).as_flattened());
    }
    for (i, j) in cells() {
        let [a, b, c, d] =
            [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| i % around * across + j % across);
        for triangle in [[a, b, c], [a, c, d]] {
            bytes.push(3);
            bytes.extend(triangle.map(u32::to_le_bytes).as_flattened());
        }
    }
    std::fs::write(&path, bytes).expect("the scratch folder has room");
    path
}

pub fn measure(folder: &Path) {
    let ([low, _], out) = (Shape::torus(4608).save(folder, "low", 64), folder.join("baked.png"));
    let bake = |triangles: usize| {
        let high = high_poly(folder, triangles);
        let files: [&OsStr; 6] =
            ["bake".as_ref(), low.as_ref(), "--high".as_ref(), high.as_ref(), "--out".as_ref(), out.as_ref()];
        program(3, &[&files[..], &["--samples", "1", "--force"].map(OsStr::new)].concat())
    };
    let ((seconds, megabytes), (more_seconds, more_megabytes)) = (bake(2_000_000), bake(20_000_000));
    line(
        "bake, 2 million triangles into 2048²",
        &format!("{seconds:.2} s, {megabytes:.0} MB"),
        &target(megabytes <= 1000.0, "at most 1 GB"),
    );
    let (slower, larger) = (more_seconds / seconds, more_megabytes / megabytes);
    line(
        "bake, 20 million triangles",
        &format!("{more_seconds:.2} s, {more_megabytes:.0} MB: {slower:.1} × and {larger:.1} ×"),
        &target(slower <= 12.0 && larger <= 12.0, "at most 12 × of each"),
    );
}
