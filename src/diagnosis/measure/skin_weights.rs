//! Joins whose two sides have different skin weights, how far a pose opens them, and the weights that would close them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::diagnosis::places::Places;
use crate::diagnosis::surface::chains::{Link, chains};
use crate::diagnosis::surface::fold::into_face;
use crate::diagnosis::surface::seam_angle::bend;
use crate::diagnosis::thresholds::EachJoin;
use crate::model::mesh::Mesh;
use crate::model::rig::{Influence, Pose, Rig, Stance, Weights};
use crate::model::topology::Edge;
use crate::model::topology::smoothing::{join, root};
use crate::shading::asset::Asset;
use crate::support::math::{degrees_between, mean, share, subsample};

/// The clips are searched at about this many moments in all.
const MOMENTS: usize = 96;
const POINTS_FOLLOWED: usize = 400;
const BONES_BENT: usize = 6;
/// New weights are whole multiples of one over this, so that every type that glTF stores weights in holds them exactly.
const STEPS: f32 = 255.0;
const USUAL_INFLUENCES: usize = 4;

/// An unbroken run of edges along which the weights of the two sides differ.
#[derive(Clone, Debug)]
pub struct UnequalJoin {
    pub places: Places,
    /// The length in stage space.
    pub length: f32,
    /// The share of the weight that differs, on average and at most. At 1, the two sides have no bone in common.
    pub difference: [f32; 2],
    /// The mean angle between the two sides' vertex normals.
    pub bend: f32,
    /// Whether the weights agree at both ends of the run, as they do at the corners of a mouth.
    pub is_a_slit: bool,
    /// Whether the run returns to its start, as the border of a neck or a wrist does.
    pub is_a_loop: bool,
    /// The share of its edges beside which the weights fade from bone to bone. On a machine's rigid parts they do not.
    pub fading: f32,
    /// The names of the bones whose weights differ, with the largest difference first.
    pub bones: Vec<String>,
}

fn rig_of(mesh: &Mesh) -> &Rig {
    mesh.rig.as_ref().expect("only a mesh with a rig has unequal joins")
}

/// Returns the two sides' rig vertices at each end of an edge.
pub fn pairs_of(mesh: &Mesh, edge: &Edge) -> [[usize; 2]; 2] {
    [0, 1].map(|end| edge.sides.map(|side| mesh.rig_vertex(mesh.vertex(side[end] as usize))))
}

/// Adds up the weights of some vertices for each bone, with each vertex's factor. Bones are told apart by name, so that
/// the skeletons of two files count as one.
fn by_bone(rig: &Rig, vertices: impl IntoIterator<Item = (usize, f32)>) -> BTreeMap<&str, f32> {
    let mut sums = BTreeMap::new();
    for (vertex, factor) in vertices {
        for influence in rig.weights.of(vertex) {
            *sums.entry(bone_of(rig, influence.joint as usize)).or_default() += factor * influence.weight;
        }
    }
    sums
}

fn bone_of(rig: &Rig, joint: usize) -> &str {
    &rig.bones[rig.joints[joint].bone].name
}

fn difference(rig: &Rig, [a, b]: [usize; 2]) -> f32 {
    if rig.weights.of(a) == rig.weights.of(b) || !(rig.is_skinned(a) && rig.is_skinned(b)) {
        return 0.0;
    }
    by_bone(rig, [(a, 0.5), (b, -0.5)]).values().map(|weight| weight.abs()).sum()
}

pub fn unequal_joins(asset: &Asset, limits: &EachJoin) -> Vec<UnequalJoin> {
    let mesh = asset.mesh();
    let Some(rig) = mesh.rig.as_ref().filter(|rig| rig.joints.iter().any(|joint| joint.in_file.is_some())) else {
        return Vec::new();
    };
    let differences = |edge: &Edge| pairs_of(mesh, edge).map(|pair| difference(rig, pair));
    let is_unequal = |edge: &Edge| {
        differences(edge).iter().any(|&difference| difference > limits.same_weights)
            && edge.faces(mesh).iter().all(|&face| !asset.material_of(face).has_holes())
            && degrees_between(into_face(asset, edge, 0), -into_face(asset, edge, 1)) < limits.max_fold
    };
    let edges = Vec::from_iter(asset.geometry.joins().iter().copied().filter(is_unequal));
    let fades = |face: usize| {
        let vertex = |corner: usize| mesh.rig_vertex(mesh.vertex(corner));
        mesh.corners(face).any(|corner| difference(rig, [corner, mesh.next(corner)].map(vertex)) > limits.same_weights)
    };
    let measured = |run: Vec<Link>| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let at_the_ends = [
            differences(&edges[first.edge])[usize::from(first.is_reversed)],
            differences(&edges[last.edge])[usize::from(!last.is_reversed)],
        ];
        let is_a_loop = edges[first.edge].ends[usize::from(first.is_reversed)]
            == edges[last.edge].ends[usize::from(!last.is_reversed)];
        let edges = Vec::from_iter(run.iter().map(|link| edges[link.edge]));
        let unequal = || edges.iter().flat_map(differences).filter(|&difference| difference > limits.same_weights);
        let mut of_bones: BTreeMap<&str, f32> = BTreeMap::new();
        for [a, b] in edges.iter().flat_map(|edge| pairs_of(mesh, edge)) {
            by_bone(rig, [(a, 1.0), (b, -1.0)])
                .into_iter()
                .for_each(|(bone, by)| *of_bones.entry(bone).or_default() += by.abs());
        }
        let mut bones = Vec::from_iter(of_bones.into_iter().filter(|(_, by)| *by > limits.same_weights));
        bones.sort_by(|a, b| b.1.total_cmp(&a.1));
        let weight = |edge: &Edge| edge.length * differences(edge).iter().sum::<f32>();
        UnequalJoin {
            places: Places::of_edges(asset, edges.iter().map(|edge| (*edge, weight(edge)))),
            length: edges.iter().map(|edge| edge.length).sum(),
            difference: [mean(unequal()), unequal().fold(0.0, f32::max)],
            bend: mean(edges.iter().map(|edge| bend(asset, edge))),
            is_a_slit: at_the_ends.iter().all(|&difference| difference <= limits.same_weights),
            is_a_loop,
            fading: share(edges.iter().map(|edge| edge.faces(mesh).into_iter().any(fades))),
            bones: bones.into_iter().map(|(bone, _)| bone.into()).collect(),
        }
    };
    chains(&asset.geometry, &edges, |_, _| true).into_iter().map(measured).collect()
}

/// Returns the pose that opens some joins most, and the width of the gap in stage space. The first result is the best
/// moment of the file's clips, and the second the best test bend of one of `bones`.
pub fn widest_openings(asset: &Asset, joins: &[Places], bones: &[&String]) -> [(Pose, f32); 2] {
    let (mesh, rig, stage) = (asset.mesh(), rig_of(asset.mesh()), asset.geometry.stage());
    let ends = |edge: &Edge| {
        edge.points(mesh, &stage).map(|point| stage.world_from_stage(point)).into_iter().zip(pairs_of(mesh, edge))
    };
    let points = Vec::from_iter(joins.iter().flat_map(|places| places.region.edges()).flat_map(ends));
    let points = subsample(&points, POINTS_FOLLOWED);
    let opened = |stance: Stance| {
        let pose = Pose::from(stance);
        let motions: Vec<DAffine3> = rig.motions(&pose).0;
        let moved = |point: DVec3, vertex: usize| -> DVec3 {
            let by = |influence: &Influence| {
                (motions[influence.joint as usize].transform_point3(point) - point) * f64::from(influence.weight)
            };
            rig.weights.of(vertex).iter().map(by).sum()
        };
        let widest =
            points.iter().map(|&(point, [a, b])| moved(point, a).distance(moved(point, b))).fold(0.0, f64::max);
        (pose, (widest / stage.scale()) as f32)
    };
    let clips = subsample(&rig.clips(), MOMENTS / 4);
    let moments = (MOMENTS / clips.len().max(1)).clamp(2, 24);
    let in_clips = clips.iter().flat_map(|clip| {
        let at = move |moment: usize| (clip.seconds * moment as f32 / moments as f32 * 100.0).floor() / 100.0;
        (0..=moments).map(move |moment| Stance::Clip { name: clip.name.clone(), seconds: at(moment) })
    });
    let bent =
        bones.iter().take(BONES_BENT).flat_map(|&bone| (0..3).map(|axis| Stance::Bent { bone: bone.clone(), axis }));
    let wider = |best: (Pose, f32), next: (Pose, f32)| if next.1 > best.1 { next } else { best };
    [in_clips.map(opened).fold(Default::default(), wider), bent.map(opened).fold(Default::default(), wider)]
}

/// Groups the rig vertices that some pairs link. Each group is sorted.
pub fn groups_of(rig: &Rig, pairs: &[[usize; 2]]) -> impl Iterator<Item = BTreeSet<usize>> + use<> {
    let (mut parents, mut groups) =
        (Vec::from_iter(0..rig.file_vertices.len() as u32), BTreeMap::<usize, BTreeSet<usize>>::new());
    pairs.iter().for_each(|&[a, b]| join(&mut parents, a, b));
    for &vertex in pairs.as_flattened() {
        groups.entry(root(&mut parents, vertex)).or_default().insert(vertex);
    }
    groups.into_values()
}

/// Returns weights in which all vertices at each point of some joins have the mean of their old weights. Returns `None`
/// if the skins at a point have none of those bones in common.
pub fn made_equal(asset: &Asset, joins: &[Places], limits: &EachJoin) -> Option<Arc<Weights>> {
    let (mesh, rig) = (asset.mesh(), rig_of(asset.mesh()));
    let pairs = |edges: &[Edge]| Vec::from_iter(edges.iter().flat_map(|edge| pairs_of(mesh, edge)));
    let mut unequal = Vec::from_iter(joins.iter().flat_map(|places| pairs(places.region.edges())));
    unequal.retain(|&pair| difference(rig, pair) > limits.same_weights);
    // The copies of a vertex on other seams must change with it, or those seams would open instead.
    let mut linked = pairs(&asset.geometry.joins());
    linked.retain(|&[a, b]| rig.is_skinned(a) && rig.is_skinned(b) && difference(rig, [a, b]) <= limits.same_weights);
    linked.extend(&unequal);
    let is_unequal = BTreeSet::from_iter(unequal.into_flattened());
    let mut changes = BTreeMap::new();
    for group in groups_of(rig, &linked).filter(|group| !group.is_disjoint(&is_unequal)) {
        let joint_for = |vertex: usize, bone: &str| {
            let object = rig.joints[rig.weights.of(vertex)[0].joint as usize].object;
            let fits = |&joint: &usize| {
                rig.joints[joint].object == object && rig.joints[joint].in_file.is_some() && bone_of(rig, joint) == bone
            };
            (0..rig.joints.len()).find(fits)
        };
        let mut mean = Vec::from_iter(by_bone(rig, group.iter().map(|&vertex| (vertex, 1.0))));
        mean.retain(|(bone, _)| group.iter().all(|&vertex| joint_for(vertex, bone).is_some()));
        mean.sort_by(|a, b| b.1.total_cmp(&a.1));
        mean.truncate(USUAL_INFLUENCES);
        let sum: f32 = mean.iter().map(|(_, weight)| weight).sum();
        mean.iter_mut().for_each(|(_, weight)| *weight = (*weight / sum * STEPS).round());
        let rounded_away = STEPS - mean.iter().map(|(_, steps)| steps).sum::<f32>();
        mean.first_mut()?.1 += rounded_away;
        mean.retain(|(_, steps)| *steps > 0.0);
        for &vertex in &group {
            let influence = |&(bone, steps): &(&str, f32)| {
                Some(Influence { joint: joint_for(vertex, bone)? as u32, weight: steps / STEPS })
            };
            changes.insert(vertex, mean.iter().map(influence).collect::<Option<_>>()?);
        }
    }
    Some(rig.weights.with(&changes).into())
}
