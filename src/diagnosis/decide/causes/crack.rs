//! Two open borders that nearly meet, in one object or between two.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::cracks::Crack;
use crate::support::words::significant;

const ADVICE: &str = "Snap the two borders together (Blender: Merge by Distance, or snap to vertices across objects). If they meet in your scene, export both with the same position precision, and without compression that rounds each mesh on its own.";

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let (limits, mut cracks) = (&table.joins, mesh.cracks());
    cracks.retain(|crack| {
        crack.widest > limits.visible_crack
            && crack.length > limits.min_crack
            && crack.places.count >= limits.min_edges_of_crack
            && mesh.see_through_share(crack) > limits.min_see_through
            && mesh.visible_share(std::slice::from_ref(&crack.places)) >= limits.min_in_the_open
    });
    let Crack { widest, objects, .. } = cracks.iter().max_by(|a, b| a.widest.total_cmp(&b.widest))?;
    let place = match objects.map(|object| mesh.name_of_object(object)) {
        [first, second] if first != second => format!(" between “{first}” and “{second}”"),
        _ => String::new(),
    };
    let message = format!(
        "Two open borders nearly meet along {}{place}, and leave a gap of up to {} units. The background shows through it as a thin line.",
        counted(cracks.iter().map(|crack| crack.places.count).sum(), "edge"),
        significant(mesh.in_world_units(*widest)),
    );
    // Inside one object, a narrow crack is common and hardly seen. Between two, it is the usual seam at a neck.
    let visible_from =
        |crack: &Crack| if crack.objects[0] == crack.objects[1] { limits.plain_crack } else { limits.visible_gap };
    let effect =
        Effect::of_opening(table).a_warning_only_if(cracks.iter().any(|crack| crack.widest > visible_from(crack)));
    let cause = Cause::new(Code::Crack, effect, message, ADVICE).at_most(Certainty::Likely);
    Some(cause.at_all(cracks.into_iter().map(|crack| crack.places).collect()))
}
