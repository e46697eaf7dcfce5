//! The tangents that the asset carries are not those that engines recompute.

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::faces::{has_broken_tangents, has_collapsed_uvs, has_inverted_sign};
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::{Difference, Point, normals};
use crate::analysis::survey::Survey;
use crate::analysis::{Code, Finding, Severity};
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Green, Reading};
use crate::support::choice::Choice;
use crate::support::math::share;
use crate::support::words::percent;

/// Fewer inverted signs than this are faces whose UVs fold over, not an exporter's habit.
const MIN_INVERTED_SHARE: f32 = 0.05;
/// Less is the rounding of quantised tangents.
const MIN_DIFFERING_SHARE: f32 = 0.01;
const ADVICE: &str = "Triangulate before baking and export that mesh's MikkTSpace tangents, or have the engine import tangents. Or convert the map and write new tangents.";
const ADVICE_ON_SIGNS: &str = "Export the tangents again, or leave them out so that the engine calculates them, and give the map the engine's green. An exporter that flips V must flip the tangents' sign too.";

pub fn find(case: &Case) -> Option<Finding> {
    let asset = &case.asset;
    if !asset.mesh().has_tangents() {
        return None;
    }
    let chosen = case.chosen();
    let [stored, fresh] = [Basis::File, Basis::Mikktspace]
        .map(|basis| Surface::new(&asset.geometry, Reading::of(basis).with_green(chosen.green)));
    let is_sound =
        |point: &Point| !has_broken_tangents(&stored, point.face) && !has_collapsed_uvs(asset.mesh(), point.face);
    let points: Vec<Point> = case.chart.points.iter().copied().filter(is_sound).collect();
    let difference = Difference::between(&normals(asset, &stored, &points), &normals(asset, &fresh, &points));
    let (effect, inverted) = (Effect::of_difference(&difference, case.chart.part), inverted_share(&stored, &points));
    if effect.share < MIN_DIFFERING_SHARE {
        return None;
    }

    let green = case.axes.green().filter(|_| case.axes.axes.is_some_and(|axes| axes.is_convention()));
    let is_wrong_here = green.is_some_and(|green| green != case.meaning.green)
        || (case.basis().mismatch.is_some()
            && case.basis().reading.is_standard()
            && chosen.is_standard()
            && case.basis().reading.basis != chosen.basis);
    let effect = if is_wrong_here { effect } else { effect.at_most_a_warning() };
    let message = in_words(case, effect, inverted, green);
    let fix = if inverted > MIN_INVERTED_SHARE { ADVICE_ON_SIGNS } else { ADVICE };
    let other = if chosen.basis == Basis::File { Basis::Mikktspace } else { Basis::File };
    let finding = Finding::new(Code::TangentsDiffer, effect, message, fix)
        .near_faces(asset, points.iter().map(|point| point.face).zip(difference.0))
        .previewing(chosen.with_basis(other));
    let finding = if inverted > MIN_INVERTED_SHARE { finding.titled("Tangent signs are inverted") } else { finding };
    Some(finding.undone_by(remedy(case, inverted, green.unwrap_or(case.meaning.green))))
}

/// Without a map nothing can be measured, but inverted signs will turn any map over.
pub fn find_without_a_map(survey: &Survey) -> Option<Finding> {
    let asset = Some(survey.asset).filter(|asset| asset.maps.is_empty() && asset.mesh().has_tangents())?;
    let inverted =
        inverted_share(&Surface::new(&asset.geometry, Reading::of(Basis::File)), &survey.spread.points(asset));
    let message = format!(
        "The stored tangents' sign is inverted on {} of the surface. Any normal map will have its green turned over there, unless the engine recomputes tangents.",
        percent(inverted)
    );
    (inverted > MIN_INVERTED_SHARE).then(|| Finding::new(Code::TangentsDiffer, Effect::NONE, message, ADVICE_ON_SIGNS))
}

fn inverted_share(stored: &Surface, points: &[Point]) -> f32 {
    share(points.iter().filter_map(|point| has_inverted_sign(stored, point.face)))
}

/// The map is taken to be baked for stored or recomputed tangents, whichever the seams prefer. Where they cannot tell,
/// it is right as it is read, unless signs are inverted: those tangents are an exporter's, and the baker never saw them.
fn remedy(case: &Case, inverted: f32, green: Green) -> Remedy {
    let (verdict, read) = (case.basis(), case.meaning.frames);
    let recomputed = read.with_basis(Basis::Mikktspace);
    let reads_inverted = read.basis == Basis::File && inverted > MIN_INVERTED_SHARE;
    let is_near_standard = || case.effect_of(&Remedy::ReadWith(recomputed)).severity() == Severity::Info;
    let baked = match verdict.mismatch {
        _ if reads_inverted && verdict.bases.contains(&Basis::Mikktspace) => recomputed,
        // A conversion that would not be seen only blurs the map where triangles are as small as texels.
        _ if reads_inverted && case.meaning.has_inverted_signs && is_near_standard() => {
            return Remedy::TurnSigns(green);
        }
        Some(_) if verdict.reading.is_standard() && read.is_standard() => read.with_basis(verdict.reading.basis),
        _ => read,
    };
    Remedy::ReplaceTangents(Some((baked, green)))
}

/// `green` is the map's convention, if that is known.
fn in_words(case: &Case, effect: Effect, inverted: f32, green: Option<Green>) -> String {
    let (size, wanted) = (effect.in_words(), case.chosen().green);
    match green.filter(|_| case.meaning.has_inverted_signs) {
        Some(green) if green == wanted => format!(
            "The stored tangents have their sign inverted, and the map is a right {} one. Wherever tangents are imported (glTF viewers, three.js, Godot), bumps look like dents, and the shading is off by {size}. It is right where they are recomputed (Blender, Unity).",
            green.label()
        ),
        Some(green) => format!(
            "The map is {} style, and the stored tangents have their sign inverted. The two cancel, so the asset looks right where tangents are imported. Where they are recomputed (Blender, Unity), bumps look like dents, and the shading is off by {size}.",
            green.label()
        ),
        None if inverted > MIN_INVERTED_SHARE => format!(
            "The stored tangents' sign is inverted on {} of the surface, which turns the map's green over there. Engines that import tangents and those that recompute them (Blender, Unity) differ by {size}.",
            percent(inverted)
        ),
        None => format!(
            "Engines that import these tangents and those that recompute them (Blender, Unity) shade the asset differently, by {size}."
        ),
    }
}
