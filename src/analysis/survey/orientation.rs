//! Which faces are wound the wrong way round.
//!
//! Faces that agree across their edges form a patch, and patches that touch form a shell. A closed shell should
//! enclose a volume; an open one should follow most of its faces and normals.

use std::collections::BTreeMap;

use glam::Vec3;
use rayon::prelude::*;

use crate::analysis::Place;
use crate::model::bvh::Ray;
use crate::model::topology::Stage;
use crate::model::topology::adjacency::NONE;
use crate::model::topology::smoothing::{join, root};
use crate::model::topology::weld::GRAIN;
use crate::shading::asset::Asset;
use crate::support::math::{area_vector, degrees_between, direction, share, subsample};

/// Faces that meet at a sharper angle than this are doubles, or the two sides of a card.
const FOLDED_BACK_DEGREES: f32 = 20.0;
/// Two objects are one surface only if it runs on across their join.
const MAX_FOLD_AT_A_JOIN_DEGREES: f32 = 45.0;
/// A shell is closed if its open edges, squared, are less than this share of its area.
const MAX_OPEN: f32 = 0.3;
/// A bulge is 1 for a ball and 0 for a plane. Less than this says nothing about which side is outside.
const MIN_BULGE: f32 = 0.05;
/// From -1 to 1: the lead by which an open shell's faces and normals decide.
const CLEAR_VOTE: f32 = 0.3;
const RAYS: usize = 40;

/// One face in stage space.
#[derive(Clone, Copy)]
struct Facet {
    /// Twice its area, towards the side that is drawn.
    front: Vec3,
    centre: Vec3,
    /// 1 if its vertex normals point to that side, and otherwise -1.
    normals_agree: f32,
    open_length: f32,
}

/// Faces that hang together, with what speaks for each of its two sides. Positive figures are for its side 1.
pub struct Shell {
    /// Each with the side that it draws: 1 or -1.
    pub faces: Vec<(usize, f32)>,
    area: f32,
    radius: f32,
    /// Towards the outside of its curve.
    bulge: f32,
    by_winding: f32,
    /// By winding and normals together.
    vote: f32,
    is_closed: bool,
}

/// For each face, whether its winding must be reversed.
pub fn wrongly_wound(asset: &Asset) -> Vec<bool> {
    let (shells, mut is_wrong) = (shells(asset), vec![false; asset.mesh().face_count()]);
    let is_inside_out = inside_out(asset, &shells);
    for (shell, is_inside_out) in shells.iter().zip(is_inside_out) {
        let outside = if is_inside_out { -shell.drawn_side() } else { shell.drawn_side() };
        shell.faces.iter().for_each(|&(face, side)| is_wrong[face] = side != outside);
    }
    is_wrong
}

pub fn shells(asset: &Asset) -> Vec<Shell> {
    let facets = facets(asset);
    let (patches, clashes) = patches(asset, &facets);
    let sides = sides_of_patches(&clashes);
    // Each shell is known by its first patch.
    let mut members: BTreeMap<usize, Vec<(usize, f32)>> = BTreeMap::new();
    let mut first = 0;
    for run in patches.chunk_by(|a, b| a == b) {
        let (shell, side) = sides.get(&run[0]).copied().unwrap_or((run[0], 1.0));
        members.entry(shell).or_default().extend((first..first + run.len()).map(|face| (face, side)));
        first += run.len();
    }
    members.into_values().map(|faces| Shell::of(faces, &facets)).collect()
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

/// Each face's patch, and the pairs of patches that run against one another.
fn patches(asset: &Asset, facets: &[Facet]) -> (Vec<usize>, Vec<[usize; 2]>) {
    let (mesh, stage, topology) = (asset.mesh(), asset.geometry.stage(), asset.geometry.topology());
    let (mut parents, mut clashes) = ((0..facets.len() as u32).collect::<Vec<u32>>(), Vec::new());
    for (corner, &other) in topology.across.iter().enumerate().filter(|&(corner, &other)| (other as usize) < corner) {
        let corners = [corner, other as usize];
        let faces = corners.map(|corner| mesh.face_of(corner));
        // Such faces share two vertices, which they can only do by agreeing.
        let is_plain = mesh.vertex(corner) == mesh.vertex(mesh.next(corners[1]));
        match if is_plain { Some(true) } else { agree(asset, &stage, corners, faces.map(|face| facets[face])) } {
            Some(true) => join(&mut parents, faces[0], faces[1]),
            Some(false) => clashes.push(faces),
            None => {}
        }
    }
    let patches: Vec<usize> = (0..facets.len()).map(|face| root(&mut parents, face)).collect();
    let clashes = clashes.into_iter().map(|faces| faces.map(|face| patches[face])).collect();
    (patches, clashes)
}

/// Whether two faces are wound alike across the edge that starts at these corners; `None` if it says nothing.
fn agree(asset: &Asset, stage: &Stage, corners: [usize; 2], [a, b]: [Facet; 2]) -> Option<bool> {
    let mesh = asset.mesh();
    let objects = corners.map(|corner| mesh.object_of_vertex(mesh.vertex(corner)));
    let [first, second] = [0, 1].map(|k| {
        let run = stage.positions[mesh.vertex(mesh.next(corners[k]))] - stage.positions[mesh.vertex(corners[k])];
        if mesh.objects[objects[k]].is_mirrored() { -run } else { run }
    });
    let agrees = first.dot(second) < 0.0;
    let fold = degrees_between(direction(a.front), direction(if agrees { b.front } else { -b.front }));
    let is_one_surface = objects[0] == objects[1] || fold < MAX_FOLD_AT_A_JOIN_DEGREES;
    let has_area = a.front != Vec3::ZERO && b.front != Vec3::ZERO;
    (is_one_surface && (agrees || (has_area && fold < 180.0 - FOLDED_BACK_DEGREES))).then_some(agrees)
}

/// For each patch that clashes with another: the first patch of its shell, and 1 or -1 for its winding against that.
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
    fn of(faces: Vec<(usize, f32)>, facets: &[Facet]) -> Self {
        let own = || faces.iter().map(|&(face, side)| (&facets[face], side, facets[face].front.length()));
        let (mut area, mut moment, mut open_length) = (0.0_f32, Vec3::ZERO, 0.0_f32);
        let (mut by_winding, mut by_normals) = (0.0, 0.0);
        for (facet, side, size) in own() {
            area += size;
            moment += facet.centre * size;
            open_length += facet.open_length;
            by_winding += side * size;
            by_normals += side * facet.normals_agree * size;
        }
        let area = area.max(f32::MIN_POSITIVE);
        let (middle, mut reach, mut bulge) = (moment / area, 0.0, 0.0);
        for (facet, side, size) in own() {
            reach += size * facet.centre.distance(middle);
            bulge += side * facet.front.dot(facet.centre - middle);
        }
        Self {
            bulge: bulge / f32::max(reach, f32::MIN_POSITIVE),
            vote: (by_winding + by_normals) / area / 2.0,
            is_closed: open_length.powi(2) < MAX_OPEN * area,
            area,
            radius: reach / area,
            by_winding: by_winding / area,
            faces,
        }
    }

    /// The side that most of it draws. Where that is in doubt, the outside of its curve.
    fn drawn_side(&self) -> f32 {
        match () {
            () if self.vote.abs() > CLEAR_VOTE => self.vote.signum(),
            () if self.bulge.abs() > MIN_BULGE => self.bulge.signum(),
            () => 1.0_f32.copysign(self.by_winding),
        }
    }

    /// Whether it draws the inside of its curve. So do a bowl and a cave.
    pub fn is_hollow(&self) -> bool {
        self.drawn_side() * self.bulge < -MIN_BULGE
    }
}

/// For each shell, whether it is drawn from the inside by mistake. Open ones are taken to be so only where nearly all
/// the closed ones are, as they are after a negative scale.
fn inside_out(asset: &Asset, shells: &[Shell]) -> Vec<bool> {
    if !shells.iter().any(|shell| shell.is_closed && shell.is_hollow()) {
        return vec![false; shells.len()];
    }
    let mut shell_of = vec![0; asset.mesh().face_count()];
    for (number, shell) in shells.iter().enumerate() {
        shell.faces.iter().for_each(|&(face, _)| shell_of[face] = number);
    }
    let is_mistaken = |shell: &Shell| {
        shell.is_closed && shell.is_hollow() && !is_meant_to_face_in(asset, shell, |face| &shells[shell_of[face]])
    };
    let closed: Vec<bool> = shells.par_iter().map(is_mistaken).collect();
    let area_of =
        |counts: &dyn Fn(usize) -> bool| (0..shells.len()).filter(|&i| counts(i)).map(|i| shells[i].area).sum::<f32>();
    let is_all_over = area_of(&|i| closed[i]) > (0.8 * area_of(&|i| shells[i].is_closed)).max(0.1 * area_of(&|_| true))
        && area_of(&|i| shells[i].is_hollow()) > 0.8 * area_of(&|_| true);
    shells.iter().zip(closed).map(|(shell, is_mistaken)| is_mistaken || (is_all_over && !shell.is_closed)).collect()
}

/// A room, a sky and an outline hull have smaller things inside them, and a cavity has a solid all round it.
fn is_meant_to_face_in<'a>(asset: &Asset, shell: &Shell, shell_of: impl Fn(usize) -> &'a Shell) -> bool {
    let sample = subsample(&shell.faces, RAYS);
    let solid_met = |face: usize, way: f32| {
        let Place { position, normal, .. } = Place::of_face(asset, face);
        let ray = Ray { origin: position + normal * way * 1e-4, direction: normal * way };
        let hit = asset.geometry.bvh().cast(asset.mesh(), ray, |_| true)?;
        Some(shell_of(hit.face)).filter(|other| !other.is_hollow())
    };
    let holds_something =
        sample.iter().any(|&(face, _)| solid_met(face, 1.0).is_some_and(|other| other.radius < shell.radius));
    holds_something || share(sample.iter().map(|&(face, _)| solid_met(face, -1.0).is_some())) > 0.8
}
