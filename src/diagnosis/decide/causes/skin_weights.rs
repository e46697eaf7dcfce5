//! A join that is closed at rest, and opens in a pose because its two sides have different skin weights.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::skin_weights::UnequalJoin;
use crate::model::rig::{Stance, TEST_BEND_DEGREES};
use crate::support::words::{listed, significant};

const ADVICE: &str = "Give the vertices on both sides the same weights (Blender: Transfer Weights from a joined copy; Maya: Copy and Paste Vertex Weights). If you limit the influences for each vertex, do so before you split the mesh.";
/// A bone whose name has one of these words opens a mouth or an eye.
const OF_THE_FACE: [&str; 8] = ["jaw", "lip", "lid", "eye", "mouth", "tongue", "teeth", "beak"];

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let (limits, mut joins) = (&table.joins, mesh.unequal_joins());
    joins.retain(|join| {
        !is_meant_to_part(join, table)
            && mesh.unburied_share(std::slice::from_ref(&join.places)) >= limits.min_in_the_open
    });
    joins.sort_by(|a, b| (b.length * b.difference[0]).total_cmp(&(a.length * a.difference[0])));
    let bones = Vec::from_iter(&joins.first()?.bones);
    let places = Vec::from_iter(joins.iter().map(|join| join.places.clone()));
    let (pose, gap) = mesh.widest_openings(&places, &bones).into_iter().find(|(_, gap)| *gap >= limits.visible_gap)?;
    let when = match &pose.stance {
        Stance::Clip { name, seconds } => format!("at {seconds} s of the clip “{name}”"),
        Stance::Bent { bone, .. } => format!("when “{bone}” bends by {TEST_BEND_DEGREES}°"),
        Stance::Default | Stance::Bind => return None,
    };
    let message = format!(
        "Along {}, the two sides coincide at rest, but up to {} of their skin weight differs, mostly for {}. The join opens by {} units {when}.",
        counted(places.iter().map(|places| places.count).sum(), "edge"),
        percent(joins.iter().map(|join| join.difference[1]).fold(0.0, f32::max)),
        listed(&Vec::from_iter(bones.iter().take(2).map(|bone| format!("“{bone}”"))), 2),
        significant(mesh.in_world_units(gap)),
    );
    let fix = mesh.weights_made_equal(&places).map(|weights| Fix::Edit(Edit::JoinWeights(weights)));
    let cause = Cause::new(Code::SkinWeights, Effect::of_opening(table), message, ADVICE).at_most(Certainty::Likely);
    Some(Cause { fix, pose: Some(pose), ..cause.at_all(places) })
}

/// Returns whether a join looks like lips, an eyelid, or the contact between two separate parts.
fn is_meant_to_part(join: &UnequalJoin, table: &Thresholds) -> bool {
    let (limits, [on_average, at_most]) = (&table.joins, join.difference);
    let is_of_the_face = |bone: &String| OF_THE_FACE.iter().any(|word| bone.to_lowercase().contains(word));
    let is_one_skin = join.is_a_loop && join.bend < limits.max_bend_of_rigid;
    join.bones.iter().take(2).any(is_of_the_face)
        || (join.is_a_slit && at_most > limits.max_difference_of_slits)
        || (on_average > limits.rigid && !is_one_skin)
        || join.fading < limits.min_fading
}
