//! Finds the faces that are wound the wrong way round.
//!
//! Faces that are wound consistently across their edges form a patch, and patches that touch form a shell. A closed
//! shell should enclose a volume, and an open one should face the way that most of its faces and normals do.

use std::collections::BTreeMap;

use glam::Vec3;
use rayon::prelude::*;

use crate::diagnosis::thresholds::EachShell;
use crate::model::topology::Stage;
use crate::model::topology::adjacency::NONE;
use crate::model::topology::smoothing::{join, root};
use crate::model::topology::weld::GRAIN;
use crate::shading::asset::Asset;
use crate::support::math::{area_vector, degrees_between, direction};

/// The smallest radius of a cavity, as a share of the solid's radius. A smaller part within the solid's bounds could
/// just as well stand on its surface.
const MIN_CAVITY: f32 = 0.4;
/// How far a shell may stick out of another and still count as inside it, as a share of the outer shell's radius. This
/// allows for a copy that is drawn from behind, which is as large as its original.
const SLACK: f32 = 0.15;

/// One face in stage space.
#[derive(Clone, Copy)]
struct Facet {
    /// A vector whose length is twice the face's area, and which points to the side that is drawn.
    front: Vec3,
    centre: Vec3,
    /// This is 1 if the face's vertex normals point to the side that is drawn, and -1 otherwise.
    normals_agree: f32,
    open_length: f32,
}

/// A connected set of faces.
pub struct Shell {
    /// The faces, each with the side of the shell that it draws, as 1 or -1.
    pub faces: Vec<(usize, f32)>,
    area: f32,
    radius: f32,
    /// The lowest and the highest corner of the box around the faces' centres.
    bounds: [Vec3; 2],
    is_closed: bool,
    /// The side that most of the shell draws. If that is in doubt, it is the convex side.
    drawn_side: f32,
    /// Whether the shell draws its concave side, as a bowl or a cave does.
    pub is_hollow: bool,
}

/// For each face, whether its winding must be reversed.
pub fn wrongly_wound(asset: &Asset, limits: &EachShell) -> Vec<bool> {
    let (shells, mut is_wrong) = (shells(asset, limits), vec![false; asset.mesh().face_count()]);
    let is_inside_out = inside_out(&shells, limits);
    for (shell, is_inside_out) in shells.iter().zip(is_inside_out) {
        let outside = if is_inside_out { -shell.drawn_side } else { shell.drawn_side };
        shell.faces.iter().for_each(|&(face, side)| is_wrong[face] = side != outside);
    }
    is_wrong
}

pub fn shells(asset: &Asset, limits: &EachShell) -> Vec<Shell> {
    let facets = facets(asset);
    let (patches, clashes) = patches(asset, &facets, limits);
    let sides = sides_of_patches(&clashes);
    // Each shell is identified by its first patch.
    let mut members: BTreeMap<usize, Vec<(usize, f32)>> = BTreeMap::new();
    let mut first = 0;
    for run in patches.chunk_by(|a, b| a == b) {
        let (shell, side) = sides.get(&run[0]).copied().unwrap_or((run[0], 1.0));
        members.entry(shell).or_default().extend((first..first + run.len()).map(|face| (face, side)));
        first += run.len();
    }
    members.into_values().map(|faces| Shell::of(faces, &facets, limits)).collect()
}

fn facets(asset: &Asset) -> Vec<Facet> {
    let (mesh, stage, topology) = (asset.mesh(), asset.geometry.stage(), asset.geometry.topology());
    let position = |corner: usize| stage.positions[mesh.vertex(corner)];
    let is_mirrored: Vec<bool> = mesh.objects.iter().map(|object| object.is_mirrored()).collect();
    let facet = |face: usize| {
        let corners = mesh.corners(face);
        let fan = (corners.start + 2..corners.end)
            .map(|c| area_vector([position(corners.start), position(c - 1), position(c)]));
        let open = corners.clone().filter(|&corner| topology.across[corner] == NONE);
        Facet {
            front: fan.sum::<Vec3>() * if is_mirrored[mesh.object_of_face(face)] { -1.0 } else { 1.0 },
            centre: corners.clone().map(position).sum::<Vec3>() / corners.len() as f32,
            normals_agree: corners.clone().map(|c| mesh.normal(c)).sum::<Vec3>().dot(mesh.area_vector(face)).signum(),
            open_length: open.map(|corner| position(corner).distance(position(mesh.next(corner)))).sum(),
        }
    };
    (0..mesh.face_count()).into_par_iter().with_min_len(GRAIN).map(facet).collect()
}

/// Returns each face's patch, and the pairs of touching patches that are wound in opposite directions.
fn patches(asset: &Asset, facets: &[Facet], limits: &EachShell) -> (Vec<usize>, Vec<[usize; 2]>) {
    let (mesh, stage, topology) = (asset.mesh(), asset.geometry.stage(), asset.geometry.topology());
    let (mut parents, mut clashes) = ((0..facets.len() as u32).collect::<Vec<u32>>(), Vec::new());
    for (corner, &other) in topology.across.iter().enumerate().filter(|&(corner, &other)| (other as usize) < corner) {
        let corners = [corner, other as usize];
        let faces = corners.map(|corner| mesh.face_of(corner));
        // Faces that share an edge's vertices in opposite order are always wound alike.
        let is_plain = mesh.vertex(corner) == mesh.vertex(mesh.next(corners[1]));
        match if is_plain { Some(true) } else { agree(asset, &stage, corners, faces.map(|face| facets[face]), limits) }
        {
            Some(true) => join(&mut parents, faces[0], faces[1]),
            Some(false) => clashes.push(faces),
            None => {}
        }
    }
    let patches: Vec<usize> = (0..facets.len()).map(|face| root(&mut parents, face)).collect();
    let clashes = clashes.into_iter().map(|faces| faces.map(|face| patches[face])).collect();
    (patches, clashes)
}

/// Whether two faces are wound alike across the edge that starts at these corners. Returns `None` if the edge gives no
/// evidence either way.
fn agree(asset: &Asset, stage: &Stage, corners: [usize; 2], [a, b]: [Facet; 2], limits: &EachShell) -> Option<bool> {
    let mesh = asset.mesh();
    let objects = corners.map(|corner| mesh.object_of_vertex(mesh.vertex(corner)));
    let [first, second] = [0, 1].map(|k| {
        let run = stage.positions[mesh.vertex(mesh.next(corners[k]))] - stage.positions[mesh.vertex(corners[k])];
        if mesh.objects[objects[k]].is_mirrored() { -run } else { run }
    });
    let agrees = first.dot(second) < 0.0;
    let fold = degrees_between(direction(a.front), direction(if agrees { b.front } else { -b.front }));
    let is_one_surface = objects[0] == objects[1] || fold < limits.max_join_fold;
    let has_area = a.front != Vec3::ZERO && b.front != Vec3::ZERO;
    (is_one_surface && (agrees || (has_area && fold < 180.0 - limits.folded_back))).then_some(agrees)
}

/// Returns, for each patch that clashes with another, the first patch of its shell, and 1 or -1 for its winding
/// relative to that patch.
fn sides_of_patches(clashes: &[[usize; 2]]) -> BTreeMap<usize, (usize, f32)> {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (from, to) in clashes.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
        neighbours.entry(from).or_default().push(to);
    }
    let mut sides = BTreeMap::new();
    for &first in neighbours.keys() {
        let mut waiting = vec![(first, 1.0)];
        while let Some((patch, side)) = waiting.pop() {
            if let std::collections::btree_map::Entry::Vacant(entry) = sides.entry(patch) {
                entry.insert((first, side));
                waiting.extend(neighbours[&patch].iter().map(|&next| (next, -side)));
            }
        }
    }
    sides
}

impl Shell {
    fn of(faces: Vec<(usize, f32)>, facets: &[Facet], limits: &EachShell) -> Self {
        let sized_facets = || faces.iter().map(|&(face, side)| (&facets[face], side, facets[face].front.length()));
        let (mut area, mut moment, mut open_length) = (0.0_f32, Vec3::ZERO, 0.0_f32);
        let (mut by_winding, mut by_normals) = (0.0, 0.0);
        for (facet, side, size) in sized_facets() {
            area += size;
            moment += facet.centre * size;
            open_length += facet.open_length;
            by_winding += side * size;
            by_normals += side * facet.normals_agree * size;
        }
        let area = area.max(f32::MIN_POSITIVE);
        let (middle, mut reach, mut bulge) = (moment / area, 0.0, 0.0);
        for (facet, side, size) in sized_facets() {
            reach += size * facet.centre.distance(middle);
            bulge += side * facet.front.dot(facet.centre - middle);
        }
        let (bulge, majority) = (bulge / f32::max(reach, f32::MIN_POSITIVE), (by_winding + by_normals) / area / 2.0);
        let drawn_side = match () {
            () if majority.abs() > limits.clear_majority => majority.signum(),
            () if bulge.abs() > limits.min_bulge => bulge.signum(),
            () => 1.0_f32.copysign(by_winding),
        };
        let (is_closed, is_hollow) =
            (open_length.powi(2) < limits.max_open * area, drawn_side * bulge < -limits.min_bulge);
        let grown = |[low, high]: [Vec3; 2], centre: Vec3| [low.min(centre), high.max(centre)];
        let bounds = sized_facets().map(|(facet, ..)| facet.centre).fold([Vec3::MAX, Vec3::MIN], grown);
        Self { faces, area, radius: reach / area, bounds, is_closed, drawn_side, is_hollow }
    }

    fn holds(&self, other: &Self) -> bool {
        let slack = SLACK * self.radius;
        (self.bounds[0] - slack).cmple(other.bounds[0]).all() && other.bounds[1].cmple(self.bounds[1] + slack).all()
    }
}

/// Returns, for each shell, whether it is drawn from the inside by mistake. Open shells count as inside out only if
/// nearly all the closed ones are, as happens after a negative scale.
fn inside_out(shells: &[Shell], limits: &EachShell) -> Vec<bool> {
    if !shells.iter().any(|shell| shell.is_closed && shell.is_hollow) {
        return vec![false; shells.len()];
    }
    let is_mistaken = |shell: &Shell| {
        shell.is_closed
            && shell.is_hollow
            && shell.faces.len() >= limits.min_faces
            && !is_meant_to_face_in(shell, shells)
    };
    let closed: Vec<bool> = shells.par_iter().map(is_mistaken).collect();
    let area_of =
        |counts: &dyn Fn(usize) -> bool| (0..shells.len()).filter(|&i| counts(i)).map(|i| shells[i].area).sum::<f32>();
    let is_all_over = area_of(&|i| closed[i])
        > (limits.nearly_all * area_of(&|i| shells[i].is_closed)).max(limits.min_closed * area_of(&|_| true))
        && area_of(&|i| shells[i].is_hollow) > limits.nearly_all * area_of(&|_| true);
    shells.iter().zip(closed).map(|(shell, is_mistaken)| is_mistaken || (is_all_over && !shell.is_closed)).collect()
}

/// Whether a shell faces inward on purpose. A room, a sky and an outline hull have other shells inside them, and a
/// cavity fills much of a solid.
fn is_meant_to_face_in(shell: &Shell, all: &[Shell]) -> bool {
    let is_cavity_of = |solid: &Shell| solid.holds(shell) && shell.radius > MIN_CAVITY * solid.radius;
    all.iter().any(|other| !other.is_hollow && (shell.holds(other) || is_cavity_of(other)))
}
