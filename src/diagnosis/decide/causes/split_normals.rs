//! Vertex normals that break along UV seams or between objects, where the surface is smooth and no map closes them.
//!
//! A single such edge may be intended. It is a fault when the normals break along nearly all of an object's UV seams,
//! or along nearly all of a join.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::interpretation::Space;
use crate::diagnosis::measure::split_normals::{SplitEdges, SplitGroup};
use crate::diagnosis::places::Places;
use crate::diagnosis::surface::points::Extent;
use crate::support::math::weighted_mean;
use crate::support::words::listed;

pub fn decide<'a>(
    mesh: &MeshMeasurements,
    maps: impl Iterator<Item = (&'a MapMeasurements, &'a MapClass)>,
    table: &Thresholds,
) -> Option<Cause> {
    let readable = |(map, class): (&'a MapMeasurements, &MapClass)| {
        let is_readable = map.interpretation.space == Space::Tangent && map.interpretation.geometry.is_none();
        is_readable.then_some((map, !class.is_tiling && !class.is_flat))
    };
    let groups = mesh.split_groups(&Vec::from_iter(maps.map(readable)));
    let mut split: Vec<(&SplitGroup, &SplitEdges)> =
        groups.iter().filter_map(|group| Some((group, edges_to_join(group, table)?))).collect();
    let is_proved = split.iter().any(|(group, _)| was_baked_soft(group, table));
    split.retain(|(group, _)| !is_proved || was_baked_soft(group, table));
    let degrees = weighted_mean(split.iter().map(|(_, edges)| (edges.improvement, edges.length)));
    if degrees <= 0.0 {
        return None;
    }
    let (length, places): (f32, Vec<Places>) = (
        split.iter().map(|(_, edges)| edges.length).sum(),
        split.iter().map(|(_, edges)| edges.places.clone()).collect(),
    );
    // Where the artist has made other edges hard, these edges are most likely intended too.
    if !is_proved && length < table.mesh.min_of_hard_edges * mesh.hard_length() {
        return None;
    }
    let mut effect =
        Effect::of_seam(degrees, length, Extent { area: mesh.facts.area, part: 1.0 }, table).at_most_a_warning();
    // The seam of a small part covers no more than half of that part.
    effect.share =
        effect.share.min(mesh.share_of_objects(&split.iter().flat_map(|(group, _)| group.objects).collect()) / 2.0);
    effect = effect.as_seen(mesh, &places, table);

    let joins = || split.iter().map(|(group, _)| *group).filter(|group| group.objects[0] != group.objects[1]);
    let objects: Vec<usize> = joins().flat_map(|group| group.objects).collect();
    let joined = if effect.is_a_problem(table) { mesh.with_normals_joined(&places, &objects) } else { None };
    let mut names: Vec<&String> = Vec::new();
    for name in joins().flat_map(|group| &group.names) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let (title, place, advice) = in_words(&names);
    let bend = weighted_mean(split.iter().map(|(_, edges)| (edges.bend, edges.length)));
    let proviso =
        if mesh.facts.map_names.is_empty() { " A map that was baked on these very normals would hide it." } else { "" };
    let message = format!(
        "The vertex normals break by {bend:.1}° {place}, on {} where the surface is smooth. The seam is in the mesh, not in a map.{proviso}",
        counted(places.iter().map(|places| places.count).sum(), "edge")
    );
    let cause = Cause::new(Code::SplitNormals, effect, message, advice)
        .at_most(Certainty::certain_if(is_proved))
        .titled(title)
        .at_all(places)
        .seen_in(BestView::VertexNormals);
    Some(Cause { fix: joined.map(|joined| Fix::Edit(Edit::JoinNormals(joined))), ..cause })
}

fn was_baked_soft(group: &SplitGroup, table: &Thresholds) -> bool {
    group.open >= table.mesh.min_split && group.tilt.is_alike(table.mesh.min_soft_tilt, table.mesh.min_likeness)
}

/// Returns the edges of a group whose normals should be joined. Unwrappers put UV seams where a surface folds most, so
/// a bake that was made on smooth edges tells more than the shape does. But some of the edges must lie on a smooth
/// surface, because a bevel on a square tube tilts in much the same way.
fn edges_to_join<'a>(group: &'a SplitGroup, table: &Thresholds) -> Option<&'a SplitEdges> {
    let (limits, is_a_join) = (&table.mesh, group.objects[0] != group.objects[1]);
    let (edges, max_bend) = match was_baked_soft(group, table) {
        true => (&group.smooth_or_baked_soft, limits.max_bend_under_a_bake),
        false => (&group.gentle, limits.max_bend_of_uv_seams),
    };
    let is_under_a_bake = group.tilt.square > limits.min_soft_tilt.powi(2);
    let are_corners =
        if is_a_join { !is_under_a_bake && edges.bend >= limits.max_bend_of_joins } else { edges.bend >= max_bend };
    (group.open_on_smooth >= limits.min_split && edges.places.count > 0 && !are_corners).then_some(edges)
}

/// Returns a title, a place and advice, given the names of the objects that are joined.
fn in_words(names: &[&String]) -> (&'static str, String, &'static str) {
    if names.is_empty() {
        (
            "Normals are split along UV seams",
            "along the UV seams".into(),
            "Export the normals with the mesh, and have the engine import them (Unity: Normals set to Import; Unreal: Import Normals). In Blender, Merge by Distance and Shade Smooth; in Maya, Soften Edge.",
        )
    } else {
        (
            "Normals break between objects",
            format!("at the join of {}", listed(names, 3)),
            "Give both sides the same normals: in Blender, a Data Transfer modifier with Custom Normals from a joined copy; in Maya, Mesh Display > Average. Then have the engine import normals.",
        )
    }
}
