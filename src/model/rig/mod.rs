//! What moves a mesh: its bones, skin weights, morph targets and animation clips.
//!
//! The mesh itself stays in the bind pose, on which its maps were baked. A rig numbers the vertices as they were
//! imported, and [`Mesh::rig_vertex`](crate::model::mesh::Mesh::rig_vertex) gives that number after any edit.

mod deformation;
mod join;
mod morph;
mod pose;
mod weights;

use std::sync::Arc;

use glam::DAffine3;

pub use deformation::Deformation;
pub use morph::{Morph, Offset, Shape};
pub use pose::{Moment, Pose, Stance, TEST_BEND_DEGREES};
pub use weights::{Influence, Weights};

/// A node of the file's hierarchy.
#[derive(Clone, Debug)]
pub struct Bone {
    pub name: String,
    pub parent: Option<usize>,
    /// The bone's transform while no clip is playing.
    pub world_from_bone: DAffine3,
}

/// The link between one object and one bone that moves it.
#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub object: usize,
    pub bone: usize,
    /// Takes a point from world space in the bind pose to the bone's own space.
    pub bone_from_bind: DAffine3,
    /// The joint's number in its glTF skin, or its FBX cluster's number in the file. It is `None` for the joint by
    /// which an object without a skin follows its own node.
    pub in_file: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Clip {
    pub name: String,
    pub seconds: f32,
}

/// Evaluates the clips of one file.
pub trait Player: Send + Sync {
    /// Returns the file's bones and morphs at a time in one of its clips, or `None` if the clip cannot be read.
    fn moment(&self, clip: usize, seconds: f32) -> Option<Moment>;
}

/// The clips of one file. A rig has several of these if several files were opened together.
#[derive(Clone)]
pub struct Animation {
    pub clips: Vec<Clip>,
    player: Arc<dyn Player>,
    first_bone: usize,
    first_morph: usize,
}

impl Animation {
    /// Takes each clip's name and length in seconds. A name that is empty or taken gets the clip's number added.
    pub fn new(named: impl Iterator<Item = (String, f32)>, player: impl Player + 'static) -> Self {
        let mut clips: Vec<Clip> = Vec::new();
        for (name, seconds) in named {
            let is_usable = !name.is_empty() && clips.iter().all(|clip| clip.name != name);
            let stem = if name.is_empty() { "clip" } else { &name };
            let name = if is_usable { name } else { format!("{stem}{}", clips.len()) };
            clips.push(Clip { name, seconds: if seconds.is_finite() { seconds.max(0.0) } else { 0.0 } });
        }
        Self { clips, player: Arc::new(player), first_bone: 0, first_morph: 0 }
    }
}

#[derive(Clone, Default)]
pub struct Rig {
    pub bones: Vec<Bone>,
    pub joints: Vec<Joint>,
    pub weights: Arc<Weights>,
    pub morphs: Arc<[Morph]>,
    pub animations: Vec<Animation>,
    /// The number of each vertex in its glTF primitive, or of its control point in its FBX mesh.
    pub file_vertices: Vec<u32>,
}

impl std::fmt::Debug for Rig {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "a rig of {} joints and {} morphs", self.joints.len(), self.morphs.len())
    }
}

impl Rig {
    /// Returns the clips, without those that have the name of an earlier one.
    pub fn clips(&self) -> Vec<&Clip> {
        first_of_each_name(self.animations.iter().flat_map(|animation| &animation.clips), |clip| &clip.name)
    }

    /// Returns the first morph of each name. The morphs of one name move together, as one morph target.
    pub fn targets(&self) -> Vec<&Morph> {
        first_of_each_name(self.morphs.iter(), |morph| &morph.name)
    }

    /// Returns whether a skin moves a vertex.
    pub fn is_skinned(&self, vertex: usize) -> bool {
        self.weights.of(vertex).iter().any(|influence| self.joints[influence.joint as usize].in_file.is_some())
    }

    /// Returns a bone, followed by its ancestors.
    fn lineage(&self, bone: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(bone), |&bone| self.bones[bone].parent).take(crate::support::limits::NODE_DEPTH)
    }
}

fn first_of_each_name<'a, T>(items: impl Iterator<Item = &'a T>, name: fn(&T) -> &String) -> Vec<&'a T> {
    let mut seen = std::collections::HashSet::new();
    items.filter(|&item| seen.insert(name(item))).collect()
}
