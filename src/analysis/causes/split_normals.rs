//! Vertex normals that break along UV cuts or between objects, where the surface is smooth and no map closes them.
//!
//! One such edge may be meant. It is a fault when an object has it along most of its cuts, or most of a join.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use glam::{Quat, Vec3};
use rayon::prelude::*;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::exposure::{MAX_LOOKED_AT, share_in_the_open};
use crate::analysis::hinge::{Hinge, soft_fold_beside, steepest_soft_fold};
use crate::analysis::marking::BestView;
use crate::analysis::remedy::{Edit, Remedy};
use crate::analysis::seam_angle::{CLEAR_INSET, Side, Strip, bend};
use crate::analysis::survey::Survey;
use crate::analysis::survey::creases::{HARD_DEGREES, REAL_FOLD_DEGREES};
use crate::analysis::{Code, Finding, Place, Severity};
use crate::model::mesh::{Mesh, Object};
use crate::model::topology::Edge;
use crate::model::topology::smoothing::joined_normals;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{degrees_between, direction, mean, quantile, steps, weighted_mean};
use crate::support::words::{counted, listed};

/// An edge is part of a smooth surface if it folds no more than this many times as much as the soft edges beside it.
const FOLD_OVER_NEIGHBOURS: f32 = 1.3;
const FOLD_MARGIN_DEGREES: f32 = 2.0;
const CREST_OVER_FLANK: f32 = 3.0;
/// The share of an object's smooth cuts, or of a smooth join, that must be split.
const SYSTEMATIC_SHARE: f32 = 0.6;
/// A bake leans alike on both sides of an edge that was soft. It must do so by this much, and this closely.
const MIN_LEAN_DEGREES: f32 = 2.0;
const MIN_LIKENESS: f32 = 0.8;
const SAMPLES: usize = 8;

/// One UV cut or join.
#[derive(Clone, Copy)]
struct Cut {
    edge: Edge,
    fold: f32,
    /// How far the soft edges beside it fold, on the flatter side.
    beside: f32,
    bend: f32,
    /// `None` for an edge that is soft, or that the map closes.
    open: Option<Opening>,
}

#[derive(Clone, Copy)]
struct Opening {
    /// How much of the seam angle would go if the normals were joined.
    gain: f32,
    /// It lies under a map that may have been baked for these very normals.
    is_under_a_bake: bool,
    /// Of the map's lean about the edge: the mean product of both sides', and the mean square.
    lean_product: f32,
    lean_square: f32,
}

impl Cut {
    /// A terrain may be cut along a crest. So at a join that is curved on both sides, the steepest soft fold
    /// `elsewhere` in the two objects counts too.
    fn of(survey: &Survey, readers: &[Option<Reader>], edge: &Edge, elsewhere: f32) -> Self {
        let (hinge, beside, bend) =
            (Hinge::of(survey.asset, edge), soft_fold_beside(survey.asset, edge), bend(survey.asset, edge));
        let open = (bend > HARD_DEGREES).then(|| opening(survey, readers, edge, &hinge, bend)).flatten();
        Self { edge: *edge, fold: hinge.fold, beside: elsewhere.clamp(beside, CREST_OVER_FLANK * beside), bend, open }
    }

    fn is_on_smooth_surface(&self) -> bool {
        self.fold <= FOLD_OVER_NEIGHBOURS * self.beside + FOLD_MARGIN_DEGREES
    }
}

/// One map as its baker meant it.
struct Reader<'a> {
    mended: &'a Asset,
    set_aside: &'a HashSet<usize>,
    surface: Surface,
    is_bake: bool,
}

pub fn find(survey: &Survey, cases: &[Case]) -> Option<Finding> {
    let asset = survey.asset;
    let split: Vec<Cut> = cuts_by_objects(survey, cases).values().flat_map(|cuts| split_among(cuts)).collect();
    let gains: Vec<(Edge, f32)> = split.iter().filter_map(|cut| Some((cut.edge, cut.open?.gain))).collect();
    let degrees =
        Some(weighted_mean(gains.iter().map(|(edge, gain)| (*gain, edge.length)))).filter(|&gain| gain > 0.0)?;
    let lengths: Vec<(Edge, f32)> = gains.iter().map(|(edge, _)| (*edge, edge.length)).collect();
    let mut effect =
        Effect::of_seam(degrees, lengths.iter().map(|(_, length)| length).sum(), survey.spread.total_area, 1.0);
    // The seam of a small part covers no more than that part.
    effect.share = effect.share.min(share_of_their_objects(survey, &split) / 2.0);
    if effect.severity() > Severity::Info {
        effect.share *= share_in_the_open(asset, &lengths, MAX_LOOKED_AT, |edge| Place::of_edge(asset, &edge));
    }
    let edges: Vec<Edge> = split.iter().map(|cut| cut.edge).collect();
    let finding =
        in_words(asset, &split, effect.at_most_a_warning()).at_edges(asset, gains).seen_in(BestView::VertexNormals);
    let is_mendable = finding.shows() && !joins_an_instance(asset.mesh(), &edges);
    Some(if is_mendable { finding.undone_by(joined(asset, &edges)) } else { finding })
}

fn share_of_their_objects(survey: &Survey, cuts: &[Cut]) -> f32 {
    let mesh = survey.asset.mesh();
    let objects: BTreeSet<usize> = cuts.iter().flat_map(|cut| objects_of(mesh, &cut.edge)).collect();
    survey.spread.share(objects.into_iter().flat_map(|object| mesh.objects[object].faces.clone()))
}

fn objects_of(mesh: &Mesh, edge: &Edge) -> [usize; 2] {
    let [a, b] = edge.faces(mesh).map(|face| mesh.object_of_face(face));
    [a.min(b), a.max(b)]
}

/// Each object's UV cuts, and each pair's join, where any of those edges is hard.
fn cuts_by_objects(survey: &Survey, cases: &[Case]) -> BTreeMap<[usize; 2], Vec<Cut>> {
    let (asset, mesh) = (survey.asset, survey.asset.mesh());
    let mut edges: BTreeMap<[usize; 2], Vec<Edge>> = BTreeMap::new();
    for edge in &asset.geometry.topology().seams {
        let (objects, [a, b]) = (objects_of(mesh, edge), edge.faces(mesh));
        if edge.breaks.uv || objects[0] != objects[1] || mesh.face_materials[a] != mesh.face_materials[b] {
            edges.entry(objects).or_default().push(*edge);
        }
    }
    edges.retain(|_, edges| edges.iter().any(|edge| edge.breaks.normal));
    let readers: Vec<Option<Reader>> = cases.iter().map(|case| Reader::of(survey, case)).collect();
    let measured = |objects: [usize; 2], edges: Vec<Edge>| {
        let elsewhere = if objects[0] == objects[1] {
            0.0
        } else {
            steepest_soft_fold(asset, objects[0]).min(steepest_soft_fold(asset, objects[1]))
        };
        edges.par_iter().with_min_len(64).map(|edge| Cut::of(survey, &readers, edge, elsewhere)).collect()
    };
    edges.into_iter().map(|(objects, edges)| (objects, measured(objects, edges))).collect()
}

impl<'a> Reader<'a> {
    /// `None` for a map that cannot be read, or whose own finding has replaced the normals.
    fn of(survey: &Survey, case: &'a Case<'a>) -> Option<Self> {
        (case.is_tangent_space() && case.meaning.geometry.is_none()).then(|| Self {
            mended: &case.asset,
            set_aside: &case.set_aside,
            surface: Surface::new(&survey.asset.geometry, case.meaning.reading()),
            is_bake: !case.is_tiling() && !case.is_flat(),
        })
    }
}

fn opening(survey: &Survey, readers: &[Option<Reader>], edge: &Edge, hinge: &Hinge, bend: f32) -> Option<Opening> {
    let asset = survey.asset;
    let mut is_under_a_bake = false;
    // For each side and point: the vertex normal, and the shading normal.
    let mut normals: [Vec<[Vec3; 2]>; 2] = Default::default();
    for (normals, (corners, face)) in normals.iter_mut().zip(edge.sides.into_iter().zip(edge.faces(asset.mesh()))) {
        let reader = match asset.material_of(face).map {
            Some(map) => Some(readers[map].as_ref().filter(|reader| !reader.set_aside.contains(&face))?),
            None => None,
        };
        is_under_a_bake |= reader.is_some_and(|reader| reader.is_bake);
        let (mended, surface) = reader.map_or((asset, &survey.surface), |reader| (reader.mended, &reader.surface));
        let side = Side::new(surface, corners);
        let strip = Strip::along(mended, &side);
        let at = |t: f32| {
            let texel = surface.reading.normal_in_tangent(strip.texel(t, CLEAR_INSET / 2.0), 1.0);
            let frame = side.patch.world_from_tangent(side.at(t));
            [direction(frame.z_axis).into(), direction(frame * texel)]
        };
        normals.extend(steps(SAMPLES).map(at));
    }
    let pairs = || normals[0].iter().zip(&normals[1]);
    let gap = mean(pairs().map(|(a, b)| degrees_between(a[1], b[1])));
    if gap <= 0.5 * bend {
        return None;
    }
    let gap_if_joined = || mean(pairs().map(|(&a, &b)| gap_if_joined(a, b)));
    let leans = || pairs().map(|(&a, &b)| [a, b].map(|side| hinge.opening(side).across));
    // A tiling map's pattern breaks at a cut either way, so there the step in the normals is what counts.
    let gain = if is_under_a_bake { gap - gap_if_joined() } else { bend };
    (gain > 0.25 * bend).then(|| Opening {
        gain,
        is_under_a_bake,
        lean_product: mean(leans().map(|[a, b]| a * b)),
        lean_square: mean(leans().map(|[a, b]| (a * a + b * b) / 2.0)),
    })
}

/// Each side is a vertex normal and a shading normal. The second turns as the first does.
fn gap_if_joined(a: [Vec3; 2], b: [Vec3; 2]) -> f32 {
    let middle = direction(a[0] + b[0]);
    let [a, b] = [a, b].map(|[vertex, shaded]| {
        let is_defined = vertex.is_normalized() && middle.is_normalized();
        if is_defined { Quat::from_rotation_arc(vertex, middle) * shaded } else { shaded }
    });
    degrees_between(a, b)
}

/// The edges to join, among one object's cuts or one join.
fn split_among(cuts: &[Cut]) -> Vec<Cut> {
    let open: Vec<Cut> = cuts.iter().filter(|cut| cut.open.is_some()).copied().collect();
    let open_share = |among: &dyn Fn(&Cut) -> bool| {
        let telling = cuts.iter().filter(|cut| among(cut) && cut.fold.max(cut.bend) > HARD_DEGREES);
        weighted_mean(telling.map(|cut| (f32::from(cut.open.is_some()), cut.edge.length)))
    };
    // Unwrappers cut where a surface folds most, so the shape alone may not tell. A bake that was made when the
    // edges were soft does.
    if open_share(&|_| true) >= SYSTEMATIC_SHARE && was_baked_soft(&open, MIN_LIKENESS) {
        return open.into_iter().filter(|cut| cut.is_on_smooth_surface() || was_baked_soft(&[*cut], 0.5)).collect();
    }
    if open_share(&Cut::is_on_smooth_surface) < SYSTEMATIC_SHARE {
        return Vec::new();
    }
    // On an uneven surface some edges fold more than their neighbours by chance.
    let on_smooth = open.iter().filter(|cut| cut.is_on_smooth_surface());
    let most_fold = FOLD_OVER_NEIGHBOURS * quantile(on_smooth.map(|cut| cut.beside), 0.9) + FOLD_MARGIN_DEGREES;
    let mut split: Vec<Cut> =
        open.into_iter().filter(|cut| cut.is_on_smooth_surface() || cut.fold < most_fold).collect();
    // A bake may keep a steep edge sharp on purpose.
    if !was_baked_soft(&split, MIN_LIKENESS) {
        split.retain(|cut| cut.fold < REAL_FOLD_DEGREES || cut.open.is_some_and(|open| !open.is_under_a_bake));
    }
    split
}

fn was_baked_soft(cuts: &[Cut], least_likeness: f32) -> bool {
    let under_a_bake =
        || cuts.iter().filter_map(|cut| Some((cut.open.filter(|open| open.is_under_a_bake)?, cut.edge.length)));
    let square = weighted_mean(under_a_bake().map(|(open, length)| (open.lean_square, length)));
    let product = weighted_mean(under_a_bake().map(|(open, length)| (open.lean_product, length)));
    square > MIN_LEAN_DEGREES.powi(2) && product > least_likeness * square
}

/// The copies of one mesh cannot each have normals of their own.
fn joins_an_instance(mesh: &Mesh, edges: &[Edge]) -> bool {
    let positions = |object: &Object| &mesh.positions[object.vertices.clone()];
    let mut joined: Vec<usize> =
        edges.iter().map(|edge| objects_of(mesh, edge)).filter(|[a, b]| a != b).flatten().collect();
    joined.sort_unstable();
    joined.dedup();
    let is_instance = |own: &Object| mesh.objects.iter().filter(|other| positions(other) == positions(own)).count() > 1;
    joined.into_iter().any(|object| is_instance(&mesh.objects[object]))
}

fn joined(asset: &Asset, edges: &[Edge]) -> Remedy {
    let (mesh, geometry) = (asset.mesh(), &asset.geometry);
    let normals = joined_normals(mesh, &geometry.topology(), &geometry.stage(), edges);
    let is_changed: Vec<bool> = (0..mesh.face_count())
        .map(|face| mesh.corners(face).any(|corner| normals[corner] != mesh.normal(corner)))
        .collect();
    Remedy::Edit(Edit::JoinNormals(geometry.edited(mesh.with_corner_normals(normals), &is_changed)))
}

fn in_words(asset: &Asset, split: &[Cut], effect: Effect) -> Finding {
    let mesh = asset.mesh();
    let mut names: Vec<&str> = Vec::new();
    for object in split.iter().map(|cut| objects_of(mesh, &cut.edge)).filter(|[a, b]| a != b).flatten() {
        names.extend(Some(mesh.objects[object].name.as_str()).filter(|name| !names.contains(name)));
    }
    let (title, place, fix) = if names.is_empty() {
        (
            "Normals are split along UV cuts",
            "along the UV cuts".into(),
            "Export the normals with the mesh, and have the engine import them (Unity: Normals set to Import; Unreal: Import Normals). In Blender, Merge by Distance and Shade Smooth; in Maya, Soften Edge.",
        )
    } else {
        (
            "Normals break between objects",
            format!("at the join of {}", listed(&names, 3)),
            "Give both sides the same normals: in Blender, a Data Transfer modifier with Custom Normals from a joined copy; in Maya, Mesh Display > Average. Then have the engine import normals.",
        )
    };
    let bend = weighted_mean(split.iter().map(|cut| (cut.bend, cut.edge.length)));
    let proviso = if asset.maps.is_empty() { " A map that was baked on these very normals would hide it." } else { "" };
    let message = format!(
        "The vertex normals break by {bend:.1}° {place}, on {} where the surface is smooth. The seam is in the mesh, not in a map.{proviso}",
        counted(split.len(), "edge")
    );
    Finding::new(Code::SplitNormals, effect, message, fix).titled(title)
}
