//! Normals that changed after the bake: other smoothing closes the seams that this mesh leaves open.

use glam::Vec3;

use crate::analysis::case::Case;
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::{Difference, Point, normals};
use crate::analysis::witnesses::SURE;
use crate::analysis::witnesses::roughness::Roughness;
use crate::analysis::witnesses::seams::Jury;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::Axes;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::math::direction;

/// A flat map closes every seam of a smooth mesh, so the cuts must lean by this much to say anything.
const MIN_TILT_DEGREES: f32 = 3.0;
/// Above this size, trying every rule is slow enough to wait for a sign.
const LARGE_MESH: usize = 50_000;
pub const ADVICE: &str = "Export the very mesh that was baked, with its normals (Blender: Shade Smooth, and Normals ticked on export), and have the engine import normals instead of calculating them.";

/// The map on the mesh with one set of normals.
struct Trial {
    surface: Surface,
    axes: Axes,
    angles: Vec<f32>,
    /// The mean angle at the UV cuts.
    gap: f32,
}

pub fn find(case: &Case) -> Option<Finding> {
    let cuts = case.stretches().jury(|stretch| stretch.is_own && stretch.edge.breaks.uv);
    let (floor, tilt) = (cuts.floor(), cuts.mean(|_, stretch| stretch.tilt));
    if tilt < MIN_TILT_DEGREES || case.is_tiling() {
        return None;
    }
    let now = Trial::best(case, &cuts, case.standard_surface());
    // Both sides of a cut that was baked closed lean about equally.
    let is_lopsided = cuts.mean(|_, stretch| stretch.imbalance) > 0.25 * tilt + floor;
    if now.gap < 3.0 * floor + 2.0 || (is_lopsided && case.asset.mesh().triangle_count() > LARGE_MESH) {
        return None;
    }
    let (rule, best) = best_smoothing(case, &cuts)?;
    let closes = best.gap < (0.4 * now.gap).min(2.0 * floor + 0.5).min(tilt / 3.0);
    if !closes || roughens(case, &now, &best) || only_rounds_creases(case, &cuts, &now, &best) {
        return None;
    }

    let message = format!(
        "The mesh's normals are not those that the map was baked with. With {}, the two sides of its UV cuts come together, from {:.1}° apart to {:.1}°.",
        rule.describe(),
        now.gap,
        best.gap
    );
    let remedy = Remedy::RestoreNormals(best.surface.geometry);
    let places = cuts.0.iter().map(|&(i, stretch)| (stretch.edge, now.angles[i] - best.angles[i]));
    Some(
        Finding::new(Code::NormalsChanged, case.effect_of(&remedy), message, ADVICE)
            .at_edges(&case.asset, places)
            .undone_by(remedy),
    )
}

impl Trial {
    /// With the better green, or with the order of channels that the kinks name.
    fn best(case: &Case, cuts: &Jury, surface: Surface) -> Self {
        let orders =
            [Axes::OPENGL, Axes::DIRECTX].into_iter().chain(case.has_kinks().then(|| case.alignment().best().0));
        let trial = |axes: Axes| {
            let angles = case.stretches().angles(&case.asset, &surface, axes);
            Self { surface: surface.clone(), axes, gap: cuts.mean_angle(&angles), angles }
        };
        orders.map(trial).min_by(|a, b| a.gap.total_cmp(&b.gap)).expect("there is an order to try")
    }

    fn asset(&self, case: &Case) -> Asset {
        let mut asset = case.asset.clone();
        asset.maps[case.index].decoding.axes = self.axes;
        asset
    }
}

/// A later rule must be clearly better to displace a commoner one.
fn best_smoothing(case: &Case, cuts: &Jury) -> Option<(Smoothing, Trial)> {
    let trial = |rule: Smoothing| {
        let surface = Surface::new(&case.survey.resmoothed(rule), Reading::of(Basis::Mikktspace));
        (rule, Trial::best(case, cuts, surface))
    };
    Smoothing::ALL.into_iter().map(trial).reduce(|best, next| if next.1.gap < 0.95 * best.1.gap { next } else { best })
}

/// Normals that the map was not baked with leave kinks across the ordinary edges.
fn roughens(case: &Case, now: &Trial, other: &Trial) -> bool {
    let roughness = |trial: &Trial| Roughness::of_kinks(&trial.asset(case), &trial.surface, case.crossings());
    case.has_kinks() && roughness(now).against(&roughness(other)).0 >= SURE
}

/// Smoothing away a crease that is meant closes it too, where detail happens to run across it.
fn only_rounds_creases(case: &Case, cuts: &Jury, now: &Trial, other: &Trial) -> bool {
    let softens = cuts.mean(|i, stretch| if stretch.is_soft() { 0.0 } else { now.angles[i] }) > 0.5 * now.gap;
    let off = |trial: &Trial| off_the_faces(&trial.asset(case), &trial.surface, &case.chart.points);
    if !softens || off(other) < 0.85 * off(now) {
        return false;
    }
    // A baker needs a cut along each hard edge. With hardly any, and seams that close fully, the edges were soft.
    let hard = case.stretches().jury(|stretch| stretch.is_own && !stretch.is_soft());
    let is_never_cut = hard.mean(|_, stretch| f32::from(stretch.shares_hard_texels())) > 0.5;
    !(is_never_cut && other.gap < cuts.floor().min(cuts.mean(|_, stretch| stretch.tilt) / 5.0))
}

/// A map that was baked against smooth normals undoes their curve. Read with them, it gives the flat faces back.
pub fn off_the_faces(asset: &Asset, surface: &Surface, points: &[Point]) -> f32 {
    let mesh = asset.mesh();
    let face_normal =
        |face: usize| mesh.objects[mesh.object_of_face(face)].world_from_normal() * direction(mesh.area_vector(face));
    let faces: Vec<Vec3> = points.iter().map(|point| face_normal(point.face)).collect();
    Difference::between(&normals(asset, surface, points), &faces).mean()
}
