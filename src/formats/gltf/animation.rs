//! Reads animation clips, and evaluates them with the interpolation rules of the glTF specification.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, Quat};
use serde_json::Value;

use super::json::numbers;
use super::scene::{compose, parent_from_node};
use super::{File, index, list};
use crate::model::rig::{Animation, Bone, Moment, Morph, Player};
use crate::support::error::Parsed;

/// A node's own transform, both as a matrix and in the parts that a clip can replace.
#[derive(Clone, Copy)]
struct Local {
    matrix: DAffine3,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

pub struct Hierarchy {
    locals: Vec<Local>,
    parents: Vec<Option<usize>>,
    /// The nodes, with each parent before its children. The nodes of a cycle are left out.
    order: Vec<usize>,
}

impl Hierarchy {
    pub fn of(nodes: &[Value]) -> Self {
        let children =
            |node: usize| list(&nodes[node]["children"]).iter().filter_map(index).filter(|&child| child < nodes.len());
        let mut parents = vec![None; nodes.len()];
        (0..nodes.len()).for_each(|node| children(node).for_each(|child| parents[child] = Some(node)));
        let mut is_listed = Vec::from_iter(parents.iter().map(Option::is_none));
        let (mut order, mut next) = (Vec::from_iter((0..nodes.len()).filter(|&node| is_listed[node])), 0);
        while let Some(&node) = order.get(next) {
            let is_new =
                |&child: &usize| parents[child] == Some(node) && !std::mem::replace(&mut is_listed[child], true);
            order.extend(children(node).filter(is_new));
            next += 1;
        }
        let local = |node: &Value| Local {
            matrix: parent_from_node(node),
            translation: numbers(&node["translation"]),
            rotation: numbers(&node["rotation"]),
            scale: numbers(&node["scale"]),
        };
        Self { locals: nodes.iter().map(local).collect(), parents, order }
    }

    pub fn bones(&self, nodes: &[Value]) -> Vec<Bone> {
        let bone = |(node, world_from_bone): (usize, DAffine3)| Bone {
            name: nodes[node]["name"].as_str().map_or_else(|| format!("node{node}"), Into::into),
            parent: self.parents[node],
            world_from_bone,
        };
        self.world_from_nodes(&self.locals).into_iter().enumerate().map(bone).collect()
    }

    fn world_from_nodes(&self, locals: &[Local]) -> Vec<DAffine3> {
        let mut transforms = Vec::from_iter(locals.iter().map(|local| local.matrix));
        for &node in &self.order {
            transforms[node] =
                self.parents[node].map_or(DAffine3::IDENTITY, |parent| transforms[parent]) * transforms[node];
        }
        transforms
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, PartialEq)]
enum Interpolation {
    Step,
    Linear,
    /// Each key holds an incoming tangent, a value and an outgoing tangent.
    CubicSpline,
}

struct Channel {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    /// The time of each key in seconds. There is at least one.
    times: Arc<[f32]>,
    values: Arc<[f32]>,
}

impl Channel {
    fn at(&self, seconds: f32) -> Vec<f32> {
        let is_cubic = self.interpolation == Interpolation::CubicSpline;
        let rows_per_key = if is_cubic { 3 } else { 1 };
        let width = self.values.len() / self.times.len() / rows_per_key;
        let row = |key: usize, row: usize| &self.values[(key * rows_per_key + row) * width..][..width];
        let value = |key: usize| row(key, usize::from(is_cubic));
        let next = self.times.partition_point(|&time| time <= seconds);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return value(key).into();
        }
        let span = self.times[next] - self.times[key];
        let t = (seconds - self.times[key]) / span;
        if !is_cubic && self.property == Property::Rotation && width == 4 {
            let [from, to] = [key, next].map(|key| Quat::from_slice(value(key)).normalize());
            return from.slerp(to, t).to_array().into();
        }
        let lane = |lane: usize| {
            let (from, to) = (value(key)[lane], value(next)[lane]);
            if !is_cubic {
                return from + (to - from) * t;
            }
            let slopes = span * t * (1.0 - t) * ((1.0 - t) * row(key, 2)[lane] - t * row(next, 0)[lane]);
            from + (to - from) * t * t * (3.0 - 2.0 * t) + slopes
        };
        (0..width).map(lane).collect()
    }
}

struct Clips {
    hierarchy: Hierarchy,
    /// The channels of each clip.
    channels: Vec<Vec<Channel>>,
    default_weights: Vec<f32>,
    /// For each morph, its node and its number among that node's targets.
    nodes_of_morphs: Vec<(Option<usize>, usize)>,
}

impl Player for Clips {
    fn moment(&self, clip: usize, seconds: f32) -> Option<Moment> {
        fn array<const N: usize>(values: &[f32]) -> Option<[f64; N]> {
            values.first_chunk().map(|values| values.map(f64::from))
        }
        let (mut locals, mut morph_weights) = (self.hierarchy.locals.clone(), self.default_weights.clone());
        for channel in &self.channels[clip] {
            let (values, local) = (channel.at(seconds), &mut locals[channel.node]);
            match channel.property {
                Property::Translation => local.translation = array(&values),
                Property::Rotation => local.rotation = array(&values),
                Property::Scale => local.scale = array(&values),
                Property::Weights => {
                    let morphs = morph_weights.iter_mut().zip(&self.nodes_of_morphs);
                    for (weight, (_, number)) in morphs.filter(|(_, (node, _))| *node == Some(channel.node)) {
                        *weight = values.get(*number).copied().unwrap_or(*weight);
                    }
                    continue;
                }
            }
            local.matrix = compose(local.translation, local.rotation, local.scale);
        }
        Some(Moment { world_from_bones: self.hierarchy.world_from_nodes(&locals), morph_weights })
    }
}

pub fn read(
    file: &File,
    hierarchy: Hierarchy,
    morphs: &[Morph],
    nodes_of_morphs: Vec<(Option<usize>, usize)>,
) -> Parsed<Animation> {
    // The channels of a clip usually share their times, so each accessor is read once.
    let mut known: HashMap<usize, Arc<[f32]>> = HashMap::new();
    let mut floats = |accessor: &Value| -> Parsed<Arc<[f32]>> {
        let accessor = index(accessor).ok_or("a clip names a sampler that does not exist")?;
        let values =
            known.get(&accessor).cloned().map_or_else(|| file.floats(accessor).map(|(values, _)| values.into()), Ok)?;
        Ok(known.entry(accessor).or_insert(values).clone())
    };
    let (mut channels, mut named) = (Vec::new(), Vec::new());
    for clip in list(&file.json["animations"]) {
        let mut of_clip = Vec::new();
        for channel in list(&clip["channels"]) {
            let property = match channel["target"]["path"].as_str() {
                Some("translation") => Property::Translation,
                Some("rotation") => Property::Rotation,
                Some("scale") => Property::Scale,
                Some("weights") => Property::Weights,
                _ => continue,
            };
            let Some(node) = index(&channel["target"]["node"]).filter(|&node| node < hierarchy.locals.len()) else {
                continue;
            };
            let sampler = &clip["samplers"][index(&channel["sampler"]).unwrap_or(usize::MAX)];
            let interpolation = match sampler["interpolation"].as_str() {
                Some("STEP") => Interpolation::Step,
                Some("CUBICSPLINE") => Interpolation::CubicSpline,
                _ => Interpolation::Linear,
            };
            let (times, values) = (floats(&sampler["input"])?, floats(&sampler["output"])?);
            of_clip.extend((!times.is_empty()).then_some(Channel { node, property, interpolation, times, values }));
        }
        let seconds = of_clip.iter().map(|channel| channel.times[channel.times.len() - 1]).fold(0.0, f32::max);
        named.push((clip["name"].as_str().unwrap_or_default().to_owned(), seconds));
        channels.push(of_clip);
    }
    let default_weights = morphs.iter().map(|morph| morph.weight).collect();
    Ok(Animation::new(named.into_iter(), Clips { hierarchy, channels, default_weights, nodes_of_morphs }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_interpolated_as_the_specification_says() {
        let at = |interpolation, values: &[f32], seconds| {
            let (times, values) = ([1.0, 3.0].into(), values.into());
            Channel { node: 0, property: Property::Weights, interpolation, times, values }.at(seconds)[0]
        };
        assert_eq!([0.0, 1.5, 9.0].map(|seconds| at(Interpolation::Linear, &[2.0, 6.0], seconds)), [2.0, 3.0, 6.0]);
        assert_eq!(at(Interpolation::Step, &[2.0, 6.0], 2.9), 2.0);
        // Half-way, an outgoing tangent adds an eighth of itself times the span.
        assert_eq!(at(Interpolation::CubicSpline, &[0.0, 2.0, 4.0, 0.0, 6.0, 0.0], 2.0), 5.0);
    }
}
