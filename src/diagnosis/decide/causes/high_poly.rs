//! The high-poly cannot be used, or the map differs from a bake of it.

use crate::diagnosis::decide::classify::baker::Baker;
use crate::diagnosis::decide::prelude::*;
use crate::model::asset::Note;

const WITHOUT_IT: &str = "The rest was checked without it.";
/// The distance in texels over which detail is compared.
const STEP: usize = 4;

pub fn of_note(note: &Note, table: &Thresholds) -> Option<Cause> {
    let effect = Effect::assumed(table.severity.lost_detail, 1.0);
    match note {
        Note::UnreadableHighPoly { name, cause } => {
            let message = format!("The high-poly “{name}” cannot be used: {cause}. {WITHOUT_IT}");
            let advice = "Export it again as FBX, OBJ, PLY, STL, glTF or USD, with at most 30 million triangles.";
            Some(Cause::new(Code::HighPolyUnreadable, effect, message, advice))
        }
        Note::MisplacedHighPoly { name, how } => {
            let message = format!("The high-poly “{name}” {}. {WITHOUT_IT}", how.what());
            Some(Cause::new(Code::HighPolyMisplaced, effect.at_most_a_warning(), message, format!("{}.", how.advice())))
        }
        _ => None,
    }
}

/// Reports a map that is far from the high-poly although no cause was found.
pub fn decide_unexplained(map: &MapMeasurements, baker: &Baker, table: &Thresholds) -> Option<Cause> {
    let limits = &table.high_poly;
    if baker.median < limits.unexplained {
        return None;
    }
    let steps = map.steps(baker.axes[0], baker.frames[0], STEP);
    let has_the_detail = steps.count >= limits.min_samples
        && steps.unexplained <= limits.max_left_of_detail
        && steps.ratio.ln().abs() <= limits.same_strength.ln();
    Some(if has_the_detail {
        let effect = Effect::new(baker.median, 1.0, map.facts.extent.part);
        let message = format!(
            "The map has the high-poly's detail, but tilts {:.1}° from it over whole faces. It was baked with other vertex normals, which no usual smoothing rule gives.",
            baker.median
        );
        let advice = "Export the very mesh that was baked, with its custom normals. Or bake a new map for this one: `seamscope bake`, or File > Bake in the window.";
        Cause::new(Code::NormalsChanged, effect, message, advice).near(map.all_faces()).at_most(Certainty::Likely)
    } else {
        let message = format!(
            "However it is read, the map is {:.1}° from the high-poly (median). It is painted all over, or was baked from another high-poly.",
            baker.median
        );
        let advice = "Nothing needs to change if the difference is painted detail. Otherwise give the high-poly that it was baked from, or bake again.";
        Cause::new(Code::MapMisfit, Effect::NONE, message, advice).titled("The map differs from the high-poly")
    })
}
