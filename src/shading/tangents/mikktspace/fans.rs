//! Splits each vertex's fan into groups, and sums each group's tangent.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;
use wide::u32x4;

use super::faces::unit;
use super::wedges::{self, Wedges};
use super::{Triangles, UNDEFINED};
use crate::model::topology::adjacency::{NONE, pair_edges};
use crate::shading::settings::Weights;
use crate::shading::tangents::Frames;
use crate::support::math::flatten;

/// The number of vertices in one unit of work. It is small enough for their corners to stay in the first-level cache.
const BLOCK: usize = 128;
/// The largest number of corners in a fan that the fast path handles. Their neighbours fill two SIMD registers.
const RING: usize = 8;
/// The size of the largest group that is searched for faces that point exactly against each other. The search is
/// quadratic.
const OPPOSITES_UP_TO: usize = 32;

pub struct Sums {
    /// For each vertex, the tangent of its first corner.
    first: Vec<Vec4>,
    others: Vec<Others>,
}

/// The additional tangents of the vertices that are split, and the corners that use each of them.
#[derive(Default)]
struct Others {
    tangents: Vec<Vec4>,
    corners: Vec<(u32, u32)>,
}

impl Sums {
    pub fn into_frames(self, vertex_of_corner: Vec<u32>) -> Frames {
        let mut frames = Frames { slots: vertex_of_corner, tangents: self.first, ..Frames::default() };
        for others in self.others {
            for (corner, index) in others.corners {
                frames.slots[corner as usize] = frames.tangents.len() as u32 + index;
            }
            frames.tangents.extend(others.tangents);
        }
        frames
    }
}

/// The neighbours of each corner in one fan, by position in the fan.
#[derive(Default)]
pub struct Links {
    ahead: Vec<u32>,
    behind: Vec<u32>,
}

impl Links {
    pub fn from_ahead(ahead: Vec<u32>) -> Self {
        let mut links = Self { ahead, behind: Vec::new() };
        links.reverse();
        links
    }

    fn connect(&mut self, leaving: &[u32], entering: &[u32]) {
        self.ahead.resize(leaving.len(), NONE);
        pair_edges(leaving, entering, &mut self.ahead);
        self.reverse();
    }

    fn reverse(&mut self) {
        self.behind.clear();
        self.behind.resize(self.ahead.len(), NONE);
        for (i, &next) in self.ahead.iter().enumerate().filter(|(_, next)| **next != NONE) {
            self.behind[next as usize] = i as u32;
        }
    }

    /// Walks away from `seed` in both directions, for as long as `joins` accepts the corner that is reached.
    #[inline]
    pub fn spread(&self, seed: usize, mut joins: impl FnMut(usize) -> bool) {
        for steps in [&self.ahead, &self.behind] {
            let mut at = steps[seed];
            while at != NONE && joins(at as usize) {
                at = steps[at as usize];
            }
        }
    }
}

/// The corners of one block of vertices, fan after fan, and scratch space for working on one fan.
#[derive(Default)]
struct Scratch {
    corners: Vec<u32>,
    leaving: Vec<u32>,
    entering: Vec<u32>,
    centres: Vec<u32>,
    weighted: Vec<Vec3A>,
    ends: Vec<usize>,
    links: Links,
    /// For each corner of the fan, an index into `tangents`, or [`NONE`].
    labels: Vec<u32>,
    members: Vec<usize>,
    tangents: Vec<Vec4>,
}

pub fn sum(triangles: &Triangles, weights: Weights) -> Sums {
    let mut first = bytemuck::zeroed_vec::<Vec4>(triangles.mesh.positions.len());
    let blocks = first.par_chunks_mut(BLOCK).with_min_len(16).enumerate().map_init(
        Scratch::default,
        |scratch, (block, first)| {
            let vertices = block * BLOCK..block * BLOCK + first.len();
            scratch.gather(triangles, vertices.clone(), weights);
            let (mut others, mut start) = (Others::default(), 0);
            for (k, (vertex, first)) in vertices.zip(first).enumerate() {
                let fan = start..scratch.ends[k];
                start = fan.end;
                let normal = triangles.mesh.normals[vertex];
                *first = scratch.whole_ring(triangles, normal, fan.clone()).unwrap_or_else(|| {
                    scratch.group(triangles, normal, fan.clone());
                    scratch.emit(fan, &mut others)
                });
            }
            others
        },
    );
    let others = blocks.collect();
    Sums { first, others }
}

impl Scratch {
    fn gather(&mut self, triangles: &Triangles, vertices: std::ops::Range<usize>, weights: Weights) {
        let (mesh, Self { corners, centres, leaving, entering, weighted, ends, .. }) = (triangles.mesh, self);
        // The lists need room for every corner, and for reading whole registers past the end of the last fan.
        let room = triangles.around.count(vertices.clone()) + RING;
        for list in [&mut *corners, centres, leaving, entering] {
            list.resize(room.max(list.len()), 0);
        }
        let (corners, centres, leaving, entering) =
            (&mut corners[..room], &mut centres[..room], &mut leaving[..room], &mut entering[..room]);
        let mut count = 0;
        ends.clear();
        for vertex in vertices {
            for corner in triangles.fan(vertex) {
                (corners[count], centres[count]) = (corner as u32, vertex as u32);
                (leaving[count], entering[count]) = triangles.neighbours(corner);
                count += 1;
            }
            ends.push(count);
        }
        weighted.resize(count.next_multiple_of(4), Vec3A::ZERO);
        let position = |vertex: u32| Vec3A::from(mesh.positions[vertex as usize]);
        for (batch, out) in weighted.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut four = Wedges {
                normal: [Vec3A::ZERO; 4],
                u: [Vec3A::ZERO; 4],
                to_next: [Vec3A::ZERO; 4],
                to_previous: [Vec3A::ZERO; 4],
            };
            for lane in 0..4 {
                let i = 4 * batch + lane;
                let here = position(centres[i]);
                (four.normal[lane], four.u[lane]) =
                    (mesh.normals[centres[i] as usize].into(), triangles.faces[corners[i] as usize / 3].u.into());
                (four.to_next[lane], four.to_previous[lane]) =
                    (position(leaving[i]) - here, position(entering[i]) - here);
            }
            *out = wedges::weigh(&four, weights);
        }
    }

    /// Returns the tangent of the commonest kind of fan: a small closed ring of ordinary faces, which forms one group.
    /// Returns `None` for any other fan.
    #[inline(always)]
    fn whole_ring(&self, triangles: &Triangles, normal: Vec3, fan: std::ops::Range<usize>) -> Option<Vec4> {
        let size = Some(fan.len()).filter(|size| (1..=RING).contains(size))?;
        let entering: [u32x4; 2] =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.entering[fan.start..][..RING]));
        // For each corner, `ahead` holds the corner across its leaving edge, in four bits.
        let (everyone, mut ahead) = ((1_u32 << size) - 1, 0_u32);
        for (i, &neighbour) in self.leaving[fan.clone()].iter().enumerate() {
            let neighbour = u32x4::splat(neighbour);
            let across = (entering[0].simd_eq(neighbour).to_bitmask()
                | entering[1].simd_eq(neighbour).to_bitmask() << 4)
                & everyone;
            if across == 0 || across & (across - 1) != 0 {
                return None;
            }
            ahead |= across.trailing_zeros() << (4 * i);
        }
        let (mut at, mut visited) = (0, 0);
        for _ in 0..size {
            at = (ahead >> (4 * at)) & 7;
            visited |= 1 << at;
        }
        let face = |corner: u32| &triangles.faces[corner as usize / 3];
        let first = face(self.corners[fan.start]);
        let (u, v) = (flatten(first.u, normal), flatten(first.v, normal));
        let (mut sum, mut is_one_group) = (Vec3A::ZERO, visited == everyone && at == 0);
        for (&corner, weighted) in self.corners[fan.clone()].iter().zip(&self.weighted[fan]) {
            sum += weighted;
            is_one_group &= (face(corner).mirrored == first.mirrored) & face(corner).tilts_towards(u, v);
        }
        is_one_group.then(|| first.frame(sum))
    }

    /// Fills `labels` and `tangents`. A group is a run of edge-connected faces of one orientation.
    fn group(&mut self, triangles: &Triangles, normal: Vec3, fan: std::ops::Range<usize>) {
        let Self { links, labels, members, tangents, .. } = self;
        let (corners, weighted) = (&self.corners[fan.clone()], &self.weighted[fan.clone()]);
        let face = |i: usize| &triangles.faces[corners[i] as usize / 3];
        links.connect(&self.leaving[fan.clone()], &self.entering[fan]);
        labels.clear();
        labels.resize(corners.len(), NONE);
        tangents.clear();
        for seed in 0..corners.len() {
            if labels[seed] != NONE || face(seed).wildcard {
                continue;
            }
            let (label, mirrored) = (tangents.len() as u32, face(seed).mirrored);
            let (u, v) = (flatten(face(seed).u, normal), flatten(face(seed).v, normal));
            let (mut sum, mut calm) = (weighted[seed], true);
            labels[seed] = label;
            members.clear();
            members.push(seed);
            links.spread(seed, |i| {
                let joins = labels[i] == NONE && face(i).mirrored == mirrored;
                if joins {
                    labels[i] = label;
                    members.push(i);
                    sum += weighted[i];
                    calm &= face(i).tilts_towards(u, v);
                }
                joins
            });
            tangents.push(face(seed).frame(sum));
            if calm || members.len() > OPPOSITES_UP_TO {
                continue;
            }
            // The reference's default threshold is 180°: a corner leaves out the faces that point exactly against it.
            let polygon = |i: usize| triangles.cut.face(corners[i] as usize / 3);
            let oppose = |a: Vec3, b: Vec3| unit(flatten(a, normal)).dot(unit(flatten(b, normal))) <= -1.0;
            let agree = |a: usize, b: usize| {
                polygon(a) == polygon(b) || !(oppose(face(a).u, face(b).u) || oppose(face(a).v, face(b).v))
            };
            for &i in members.iter().filter(|&&i| !members.iter().all(|&j| agree(i, j))) {
                let corner_tangent =
                    face(seed).frame(members.iter().filter(|&&j| agree(i, j)).map(|&j| weighted[j]).sum());
                let known = tangents[label as usize..].iter().position(|&tangent| tangent == corner_tangent);
                labels[i] = known.map_or(tangents.len() as u32, |k| label + k as u32);
                tangents.extend(known.is_none().then_some(corner_tangent));
            }
        }
    }

    /// Returns the first corner's tangent, and records the corners that have another.
    fn emit(&mut self, fan: std::ops::Range<usize>, others: &mut Others) -> Vec4 {
        let Some(&first) = self.labels.first() else { return UNDEFINED };
        let tangent = |label: u32| self.tangents.get(label as usize).copied().unwrap_or(UNDEFINED);
        if self.labels.iter().any(|&label| label != first) {
            let (offset, undefined) = (others.tangents.len() as u32, self.tangents.len() as u32);
            others.tangents.extend(self.tangents.iter().chain([&UNDEFINED]));
            let corners = self.corners[fan].iter().zip(&self.labels).filter(|(_, label)| **label != first);
            others.corners.extend(corners.map(|(&corner, &label)| (corner, offset + label.min(undefined))));
        }
        tangent(first)
    }
}
