//! A pose as the user names it, and the bone transforms and morph weights that it stands for.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DVec3};

use super::Rig;
use crate::support::error::Parsed;
use crate::support::words::listed;

/// The angle by which [`Stance::Bent`] turns its bone.
pub const TEST_BEND_DEGREES: f64 = 45.0;
const AXES: [&str; 3] = ["x", "y", "z"];
const BIND: &str = "bind";
/// An error message lists at most this many names.
const NAMES_LISTED: usize = 200;

/// Where the bones stand.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Stance {
    /// The bones and the morph targets are as the file stores them, with no clip playing.
    #[default]
    Default,
    /// The mesh is not deformed at all.
    Bind,
    Clip {
        name: String,
        seconds: f32,
    },
    /// One bone is turned about a world axis, which tests the skin of a file that has no suitable clip.
    Bent {
        bone: String,
        axis: usize,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pose {
    pub stance: Stance,
    /// The weights of some morph targets by name. They replace the weights that the stance gives.
    pub targets: BTreeMap<String, f32>,
}

/// The state of all bones and morphs.
pub struct Moment {
    pub world_from_bones: Vec<DAffine3>,
    pub morph_weights: Vec<f32>,
}

impl Stance {
    /// Parses `CLIP@SECONDS`, `CLIP`, `BONE@AXIS` or `bind`.
    pub fn parse(text: &str) -> Self {
        let (name, end) = text.rsplit_once('@').unwrap_or((text, ""));
        match (AXES.iter().position(|axis| *axis == end), end.parse::<f32>()) {
            _ if text == BIND => Self::Bind,
            (Some(axis), _) => Self::Bent { bone: name.into(), axis },
            (_, Ok(seconds)) if seconds.is_finite() => Self::Clip { name: name.into(), seconds },
            _ => Self::Clip { name: text.into(), seconds: 0.0 },
        }
    }

    /// Returns the text that [`Self::parse`] takes, or `None` for the default.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Default => None,
            Self::Bind => Some(BIND.into()),
            Self::Clip { name, seconds } => Some(format!("{name}@{}", (seconds * 1e3).round() / 1e3)),
            Self::Bent { bone, axis } => Some(format!("{bone}@{}", AXES[*axis])),
        }
    }
}

impl From<Stance> for Pose {
    fn from(stance: Stance) -> Self {
        Self { stance, targets: BTreeMap::new() }
    }
}

impl Pose {
    /// Returns the command-line options that give this pose, each with its value.
    pub fn options(&self) -> Vec<(&'static str, String)> {
        let morphs = self.targets.iter().map(|(name, weight)| ("--morph", format!("{name}={weight}")));
        self.stance.text().map(|text| ("--pose", text)).into_iter().chain(morphs).collect()
    }

    /// Fails if the pose names a clip, a bone or a morph target that a mesh with this rig lacks. The message lists the
    /// real names.
    pub fn check(&self, rig: Option<&Rig>) -> Parsed<()> {
        let no_rig = Rig::default();
        let rig = rig.unwrap_or(&no_rig);
        let among = |noun: &str, name: &String, names: Vec<&String>| -> Parsed<()> {
            let quoted = Vec::from_iter(names.iter().map(|name| format!("“{name}”")));
            match names.contains(&name) {
                true => Ok(()),
                false if names.is_empty() => Err(format!("has no {noun} “{name}”, nor any other").into()),
                false => Err(format!("has no {noun} “{name}”; it has {}", listed(&quoted, NAMES_LISTED)).into()),
            }
        };
        match &self.stance {
            Stance::Clip { name, .. } => among("clip", name, rig.clips().iter().map(|clip| &clip.name).collect())?,
            Stance::Bent { bone, .. } => among("bone", bone, rig.bones.iter().map(|bone| &bone.name).collect())?,
            Stance::Default | Stance::Bind => {}
        }
        let targets = || rig.targets().iter().map(|morph| &morph.name).collect();
        self.targets.keys().try_for_each(|name| among("morph target", name, targets()))
    }
}

impl Rig {
    /// Returns how far each joint has moved from the bind pose, in world space, and the weight of each morph. A name
    /// that the rig lacks changes nothing.
    pub fn motions(&self, pose: &Pose) -> (Vec<DAffine3>, Vec<f32>) {
        let is_bind = pose.stance == Stance::Bind;
        let mut moment = Moment {
            world_from_bones: self.bones.iter().map(|bone| bone.world_from_bone).collect(),
            morph_weights: self.morphs.iter().map(|morph| if is_bind { 0.0 } else { morph.weight }).collect(),
        };
        match &pose.stance {
            Stance::Clip { name, seconds } => self.play(name, *seconds, &mut moment),
            Stance::Bent { bone, axis } => self.bend(bone, DVec3::AXES[*axis], &mut moment.world_from_bones),
            Stance::Default | Stance::Bind => {}
        }
        for (weight, morph) in moment.morph_weights.iter_mut().zip(self.morphs.iter()) {
            *weight = pose.targets.get(&morph.name).copied().unwrap_or(*weight);
        }
        let motions = self.joints.iter().map(|joint| moment.world_from_bones[joint.bone] * joint.bone_from_bind);
        let usable = |motion: DAffine3| if motion.is_finite() && !is_bind { motion } else { DAffine3::IDENTITY };
        (motions.map(usable).collect(), moment.morph_weights)
    }

    /// Plays a clip in each file that has it. In the other files, a bone follows the bone of the same name.
    fn play(&self, name: &str, seconds: f32, moment: &mut Moment) {
        let mut is_played = vec![false; self.bones.len()];
        for animation in &self.animations {
            let Some(clip) = animation.clips.iter().position(|clip| clip.name == name) else { continue };
            let seconds = seconds.clamp(0.0, animation.clips[clip].seconds);
            let Some(played) = animation.player.moment(clip, seconds) else { continue };
            let (bones, morphs) = (played.world_from_bones.len(), played.morph_weights.len());
            moment.world_from_bones[animation.first_bone..][..bones].copy_from_slice(&played.world_from_bones);
            moment.morph_weights[animation.first_morph..][..morphs].copy_from_slice(&played.morph_weights);
            is_played[animation.first_bone..][..bones].fill(true);
        }
        if !is_played.contains(&false) {
            return;
        }
        let (played, others): (Vec<usize>, Vec<usize>) = (0..self.bones.len()).partition(|&bone| is_played[bone]);
        let leaders: HashMap<&str, usize> = played.iter().map(|&bone| (&*self.bones[bone].name, bone)).collect();
        for bone in others {
            if let Some(&leader) = self.lineage(bone).find_map(|above| leaders.get(&*self.bones[above].name)) {
                let motion = moment.world_from_bones[leader] * self.bones[leader].world_from_bone.inverse();
                moment.world_from_bones[bone] = motion * self.bones[bone].world_from_bone;
            }
        }
    }

    fn bend(&self, name: &str, axis: DVec3, world_from_bones: &mut [DAffine3]) {
        let Some(bent) = self.bones.iter().find(|bone| bone.name == name) else { return };
        let pivot = DAffine3::from_translation(bent.world_from_bone.translation);
        let turn = pivot * DAffine3::from_axis_angle(axis, TEST_BEND_DEGREES.to_radians()) * pivot.inverse();
        for (bone, world_from_bone) in world_from_bones.iter_mut().enumerate() {
            if self.lineage(bone).any(|above| self.bones[above].name == name) {
                *world_from_bone = turn * *world_from_bone;
            }
        }
    }
}
