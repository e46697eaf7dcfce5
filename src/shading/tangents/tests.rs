use fastrand::Rng;
use glam::{DAffine3, Vec2, Vec3, Vec4};

use super::*;
use crate::model::mesh::{MeshBuilder, Piece};
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::support::math::degrees_between;
use crate::testing::Model;
use crate::testing::shapes::{self, Faces};

type Corner = (Vec3, Vec3, Vec2);
type Soup = Vec<Vec<Corner>>;

/// Builds a mesh in which every corner has its own vertex. With `share`, equal corners are welded.
fn mesh_of(soup: &Soup, share: bool) -> Mesh {
    let mut piece = Piece { face_sizes: soup.iter().map(|face| face.len() as u32).collect(), ..Piece::default() };
    let mut seen: Vec<Corner> = Vec::new();
    for &corner in soup.iter().flatten() {
        let known = seen.iter().position(|&other| share && other == corner).unwrap_or_else(|| {
            seen.push(corner);
            seen.len() - 1
        });
        piece.indices.push(known as u32);
    }
    (piece.positions, piece.normals, piece.uvs) = seen.into_iter().collect();
    let mut builder = MeshBuilder::default();
    builder.begin_object("soup", DAffine3::IDENTITY).unwrap();
    builder.add(&piece, |_| 0).unwrap();
    builder.finish().unwrap()
}

fn tangents_of(mesh: &Mesh) -> Vec<Vec4> {
    mikktspace::frames(mesh, &crate::model::topology::weld::weld(mesh), Weights::Angle)
        .per_corner()
        .into_iter()
        .map(Vec4::from)
        .collect()
}

fn by_face(soup: &Soup, share: bool) -> Vec<Vec<Vec4>> {
    let mut all = tangents_of(&mesh_of(soup, share)).into_iter();
    soup.iter().map(|face| all.by_ref().take(face.len()).collect()).collect()
}

/// A rough sheet of quads and triangles whose UVs fold back along a mirror line.
fn sheet(random: &mut Rng) -> Soup {
    let (n, fold) = (random.usize(3..8), random.usize(1..6) as f32);
    let mut noise = |size: f32| Vec3::new(random.f32() - 0.5, random.f32() - 0.5, random.f32() - 0.5) * size;
    let grid: Vec<Corner> = (0..(n + 1) * (n + 1))
        .map(|i| {
            let at = Vec2::new((i % (n + 1)) as f32, (i / (n + 1)) as f32);
            (
                at.extend(0.0) + noise(0.5),
                (Vec3::Z + noise(0.8)).normalize(),
                (Vec2::new((at.x - fold).abs(), at.y) + noise(0.4).truncate()) / 8.0,
            )
        })
        .collect();
    let cell = |i: usize| {
        let first = i / n * (n + 1) + i % n;
        let [a, b, c, d] = [first, first + 1, first + n + 2, first + n + 1].map(|v| grid[v]);
        if random.bool() { vec![vec![a, b, c, d]] } else { vec![vec![a, b, c], vec![a, c, d]] }
    };
    (0..n * n).flat_map(cell).collect()
}

/// A sheet with all the defects that real meshes have.
fn awkward(random: &mut Rng) -> Soup {
    let mut soup = sheet(random);
    let corners: Vec<Corner> = soup.concat();
    let any = |random: &mut Rng| corners[random.usize(..corners.len())];
    for _ in 0..random.usize(..12) {
        let face = soup[random.usize(..soup.len())].clone();
        let (a, b) = (face[0], face[1]);
        let stranger = (any(random).0 + Vec3::Z * (0.5 + random.f32()), Vec3::Y, any(random).2 + 0.013);
        let new = match random.u8(..7) {
            0 => vec![a, b, stranger],
            1 => vec![b, a, stranger],
            2 => vec![a, a, b],
            3 => vec![b, a, (stranger.0, stranger.1, a.2)],
            4 => vec![b, a, stranger, (stranger.0, Vec3::X, stranger.2 + 0.1)],
            5 => vec![a, b, b, a],
            _ => face,
        };
        soup.insert(random.usize(..=soup.len()), new);
    }
    // Neighbouring vertices with one UV make faces without UV area in the midst of good ones.
    for _ in 0..random.usize(..4) {
        let face = soup[random.usize(..soup.len())].clone();
        soup.iter_mut().flatten().filter(|corner| corner.0 == face[1].0).for_each(|corner| corner.2 = face[0].2);
    }
    let flat = any(random).0;
    soup.iter_mut()
        .flatten()
        .filter(|corner| corner.0 == flat)
        .for_each(|corner| corner.0.z = if random.bool() { 0.0 } else { -0.0 });
    let rim = |i: usize| {
        let p = Vec2::from_angle(i as f32 * 0.11);
        (p.extend(5.0), Vec3::Z, p * 0.2 + p.y * p.y * 0.05)
    };
    soup.extend((0..random.usize(..56)).map(|i| vec![(Vec3::Z * 5.3, Vec3::Z, Vec2::ZERO), rim(i), rim(i + 1)]));
    soup
}

struct Oracle<'a>(&'a Mesh, Vec<Vec4>);

impl Oracle<'_> {
    fn corner(&self, face: usize, k: usize) -> usize {
        self.0.corners(face).start + k
    }
}

impl bevy_mikktspace::Geometry for Oracle<'_> {
    fn num_faces(&self) -> usize {
        self.0.face_count()
    }
    fn num_vertices_of_face(&self, face: usize) -> usize {
        self.0.corners(face).len()
    }
    fn position(&self, face: usize, k: usize) -> [f32; 3] {
        self.0.position(self.corner(face, k)).into()
    }
    fn normal(&self, face: usize, k: usize) -> [f32; 3] {
        self.0.normal(self.corner(face, k)).into()
    }
    fn tex_coord(&self, face: usize, k: usize) -> [f32; 2] {
        self.0.uv(self.corner(face, k)).into()
    }
    fn set_tangent(&mut self, frame: Option<bevy_mikktspace::TangentSpace>, face: usize, k: usize) {
        let corner = self.corner(face, k);
        self.1[corner] = frame.unwrap_or_default().tangent_encoded().into();
    }
}

impl mikktspace_sys::MikkTSpaceInterface for Oracle<'_> {
    fn get_num_faces(&self) -> usize {
        self.0.face_count()
    }
    fn get_num_vertices_of_face(&self, face: usize) -> usize {
        self.0.corners(face).len()
    }
    fn get_position(&self, face: usize, k: usize) -> [f32; 3] {
        self.0.position(self.corner(face, k)).into()
    }
    fn get_normal(&self, face: usize, k: usize) -> [f32; 3] {
        self.0.normal(self.corner(face, k)).into()
    }
    fn get_tex_coord(&self, face: usize, k: usize) -> [f32; 2] {
        self.0.uv(self.corner(face, k)).into()
    }
    fn set_tspace_basic(&mut self, tangent: [f32; 3], sign: f32, face: usize, k: usize) {
        let corner = self.corner(face, k);
        self.1[corner] = Vec3::from(tangent).extend(sign);
    }
}

fn same(a: Vec4, b: Vec4) -> bool {
    a.w == b.w
        && degrees_between(a.truncate(), b.truncate()) < 0.001
        && (a.truncate() == Vec3::ZERO) == (b.truncate() == Vec3::ZERO)
}

#[test]
fn awkward_meshes_match_the_corrected_reference() {
    let mut cancelling = 0;
    for seed in 0..3000 {
        let mesh = mesh_of(&awkward(&mut Rng::with_seed(seed)), seed % 2 == 0);
        let mut oracle = Oracle(&mesh, vec![Vec4::ZERO; mesh.indices.len()]);
        bevy_mikktspace::generate_tangents(&mut oracle).unwrap();
        for (corner, (ours, theirs)) in
            tangents_of(&mesh).into_iter().zip(oracle.1).enumerate().filter(|(_, (a, b))| !same(*a, *b))
        {
            // A sum that nearly cancels moves as much when the UVs are merely scaled, which changes only the rounding.
            let scaled = |scale: f32| {
                tangents_of(&Mesh { uvs: mesh.uvs.iter().map(|uv| uv * scale).collect(), ..mesh.clone() })[corner]
            };
            assert!(
                ours.w == theirs.w && [3.0, 5.0, 7.0].into_iter().any(|scale| !same(scaled(scale), ours)),
                "seed {seed}, corner {corner}: {ours} against {theirs}"
            );
            cancelling += 1;
        }
    }
    assert!(cancelling < 30, "{cancelling} corners");
}

#[test]
fn awkward_meshes_match_the_c_reference() {
    for seed in 0..1000 {
        let mut soup = awkward(&mut Rng::with_seed(seed));
        // The C code leaves the edges of the last vertices unsorted. An isolated triangle at the end keeps that from
        // affecting the others.
        soup.push([Vec3::X, Vec3::Y, Vec3::Z].map(|p| (p + 50.0, Vec3::Z, p.truncate())).into());
        let mesh = mesh_of(&soup, false);
        let mut oracle = Oracle(&mesh, vec![Vec4::ZERO; mesh.indices.len()]);
        assert!(mikktspace_sys::gen_tang_space_default(&mut oracle));
        for (corner, (ours, theirs)) in tangents_of(&mesh).into_iter().zip(oracle.1).enumerate() {
            assert!(same(ours, theirs), "seed {seed}, corner {corner}: {ours} against {theirs}");
        }
    }
}

#[test]
fn frames_ignore_face_order_corner_order_indexing_and_degenerate_faces() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let soup = sheet(&mut random);
        let expected = by_face(&soup, true);
        let mut order: Vec<(Option<usize>, usize)> =
            (0..soup.len()).map(|face| (Some(face), random.usize(..3))).collect();
        order.extend((0..10).map(|_| (None, random.usize(..soup.len()))));
        random.shuffle(&mut order);
        let changed = |&(face, k): &(Option<usize>, usize)| match face {
            Some(face) => [&soup[face][k..], &soup[face][..k]].concat(),
            None => vec![soup[k][0], soup[k][1], soup[k][1]],
        };
        for (&(face, k), got) in order.iter().zip(by_face(&order.iter().map(changed).collect(), false)) {
            for (i, &tangent) in got.iter().enumerate().filter(|_| face.is_some()) {
                assert!(same(tangent, expected[face.unwrap()][(i + k) % got.len()]), "seed {seed}");
            }
        }
    }
}

#[test]
fn frames_mirror_with_the_mesh() {
    let flip = Vec3::new(-1.0, 1.0, 1.0);
    for seed in 0..300 {
        let soup = sheet(&mut Rng::with_seed(seed));
        let mirrored =
            soup.iter().map(|face| face.iter().rev().map(|&(p, n, uv)| (p * flip, n * flip, uv)).collect()).collect();
        for (face, other) in by_face(&soup, true).iter().zip(by_face(&mirrored, true)) {
            assert!(face.iter().zip(other.iter().rev()).all(|(&a, &b)| same(a * flip.extend(-1.0), b)), "seed {seed}");
        }
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let mesh = Model::from(shapes::ball(70, true, 1)).mesh();
    let on = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| tangents_of(&mesh))
    };
    assert!(on(1) == on(2) && on(1) == on(7));
}

/// T and B at each corner of the L's outline, for the faces that point along +Z.
fn frames_on_the_l(fine: bool, shading: ShadingSettings) -> Vec<(Vec3, Vec3)> {
    let surface = Surface::new(&Geometry::new(Model::from(shapes::l_shape(fine)).mesh()), shading);
    let mesh = surface.mesh();
    let front = |point: Vec3| {
        (0..mesh.indices.len())
            .find(|&c| mesh.position(c) == point && mesh.area_vector(c / 3).normalize().z > 0.9)
            .unwrap()
    };
    let outline = [(0.0, 0.0), (2.0, 0.0), (2.0, 0.8), (0.8, 0.8), (0.8, 2.0), (0.0, 2.0)];
    outline
        .map(|(x, y)| surface.vertex_frame(front(Vec3::new(x, y, 0.4))))
        .map(|frame| (frame.tangent, frame.bitangent))
        .into()
}

#[test]
fn crytek_frames_ignore_tessellation_where_averaged_ones_tilt() {
    let moved = |shading: ShadingSettings| {
        let pairs = frames_on_the_l(false, shading).into_iter().zip(frames_on_the_l(true, shading));
        pairs.map(|(a, b)| degrees_between(a.0, b.0).max(degrees_between(a.1, b.1))).fold(0.0, f32::max)
    };
    assert!(moved(ShadingSettings::of(TangentSpace::Crytek)) < 0.01);
    assert!(moved(ShadingSettings { crytek_normals: true, ..ShadingSettings::of(TangentSpace::Crytek) }) < 0.01);
    assert!(moved(ShadingSettings::of(TangentSpace::Averaged)) > 3.0);
}

fn strip(uv_of: impl Fn(usize, Vec2) -> Vec2, shading: ShadingSettings) -> Surface {
    let mut faces = Faces::default();
    for half in 0..2 {
        faces.grid([1, 1], false, |at| (Vec3::new(at.x + half as f32, at.y, 0.0), Vec3::Z, uv_of(half, at)));
    }
    Surface::new(&Geometry::new(Model::from(faces.part("strip", |_, low| low)).mesh()), shading)
}

#[test]
fn crytek_shares_frames_across_tiles_and_splits_on_mirrors_and_sharp_turns() {
    let tangents_on_the_join = |uv_of: &dyn Fn(usize, Vec2) -> Vec2| {
        let surface = strip(uv_of, ShadingSettings::of(TangentSpace::Crytek));
        let mut tangents: Vec<Vec4> =
            (0..12).filter(|&c| surface.mesh().position(c) == Vec3::X).map(|c| surface.frames.tangent(c)).collect();
        tangents.dedup();
        tangents
    };
    assert_eq!(tangents_on_the_join(&|_, at| at), [Vec4::new(1.0, 0.0, 0.0, 1.0)]);
    let mirrored = |half: usize, at: Vec2| if half == 0 { at } else { at.with_x(1.0 - at.x) };
    assert_eq!(tangents_on_the_join(&mirrored), [Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::new(-1.0, 0.0, 0.0, -1.0)]);
    for (degrees, frames) in [(80.0_f32, 1), (100.0, 2)] {
        assert_eq!(
            tangents_on_the_join(&|half, at| Vec2::from_angle(degrees.to_radians() * half as f32).rotate(at)).len(),
            frames
        );
    }
}

#[test]
fn crytek_keeps_shear_unless_asked_and_rebuilds_its_normal() {
    let frame = |shading: ShadingSettings| strip(|_, at| Vec2::new(at.x - at.y, at.y), shading).vertex_frame(0);
    let plain = ShadingSettings::of(TangentSpace::Crytek);
    assert!((degrees_between(frame(plain).tangent, frame(plain).bitangent) - 45.0).abs() < 0.01);
    let square = frame(ShadingSettings { crytek_orthogonal: true, ..plain });
    assert!(square.tangent.dot(square.bitangent).abs() < 1e-5);
    assert!(frame(ShadingSettings { crytek_compact: true, ..plain }).normal.abs_diff_eq(Vec3::Z, 1e-6));
}

#[test]
fn every_tangent_space_stays_finite_on_awkward_meshes() {
    for seed in 0..100 {
        let geometry = Geometry::new(mesh_of(&awkward(&mut Rng::with_seed(seed)), true));
        for &tangent_space in <TangentSpace as crate::support::choice::Choice>::ALL {
            let surface = Surface::new(&geometry, ShadingSettings::of(tangent_space));
            assert!(
                (0..geometry.mesh.triangle_count())
                    .all(|t| surface.patch(t).object_from_tangent(Vec3::splat(1.0 / 3.0)).is_finite()),
                "{tangent_space:?}, seed {seed}"
            );
        }
    }
}

#[test]
fn meshoptimizer_weights_favour_large_faces() {
    let corner = |x: f32, y: f32, uv: Vec2| (Vec3::new(x, y, 0.0), Vec3::Z, uv);
    let (centre, shared) = (corner(0.0, 0.0, Vec2::ZERO), corner(0.0, 1.0, Vec2::Y));
    // The large face's tangent is +X; the small one's tilts by 45°.
    let mesh = mesh_of(
        &vec![
            vec![centre, corner(9.0, 0.0, Vec2::X), shared],
            vec![centre, shared, corner(-1.0, 0.0, Vec2::new(-1.0, 1.0))],
        ],
        true,
    );
    let tilt = |weights: Weights| {
        degrees_between(Geometry::new(mesh.clone()).frames(Recipe::Mikktspace(weights)).tangent(0).truncate(), Vec3::X)
    };
    assert!((tilt(Weights::Angle) - 22.5).abs() < 0.01 && tilt(Weights::Meshopt) < 5.0);
}

#[test]
fn maya_gives_each_triangle_one_vote_and_splits_on_a_mirror_line() {
    // Three triangles meet at the origin. Their u runs along X, along Y and, mirrored, against X.
    let mut faces = Faces::default();
    let mut triangle = |b: Vec2, c: Vec2, uv_of: fn(Vec2) -> Vec2| {
        faces.face(&[Vec2::ZERO, b, c].map(|at| (at.extend(0.0), Vec3::Z, uv_of(at))))
    };
    triangle(Vec2::X, Vec2::new(1.0, 0.1), |at| at);
    triangle(Vec2::new(1.0, 0.1), Vec2::new(-9.0, 9.0), |at| 5.0 * Vec2::new(at.y, -at.x));
    triangle(Vec2::NEG_X, Vec2::NEG_Y, |at| Vec2::new(-at.x, at.y));
    let frames = Geometry::new(Model::from(faces.part("fan", |_, normal| normal)).mesh())
        .frames(Recipe::Maya { keeps_shear: false });
    assert!(
        frames.tangent(0).abs_diff_eq(Vec2::ONE.normalize().extend(0.0).extend(1.0), 1e-5),
        "{}",
        frames.tangent(0)
    );
    assert_eq!((frames.tangent(3), frames.tangent(6)), (frames.tangent(0), Vec4::new(-1.0, 0.0, 0.0, -1.0)));
}
