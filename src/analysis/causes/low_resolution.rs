//! So few texels that each is a blotch on the model, and the islands' borders cannot meet.

use glam::Vec2;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::Remedy;
use crate::analysis::{Code, Finding};
use crate::support::math::{degrees_between, mean, share};
use crate::support::words::grouped;

/// About what an unwrap gets from a map of 64 by 64.
const FEW_TEXELS: usize = 3500;
/// A small part of a larger map has few texels too, but that is how it was laid out.
const SMALL_MAP: usize = 128 * 128;
/// A texel wider than this, as a share of the asset's radius, is ten pixels wide when the asset fills a screen.
const COARSE_TEXEL: f32 = 0.02;

pub fn find(case: &Case) -> Option<Finding> {
    let (map, mesh, used) = (case.map(), case.asset.mesh(), case.chart.coverage.count());
    let is_small = used <= FEW_TEXELS && map.raster.width * map.raster.height <= SMALL_MAP;
    if case.asset.is_preview_mesh || case.chart.is_repeated || !is_small || !case.is_filtered() || case.is_flat() {
        return None;
    }
    let texels_on = |face: usize| mesh.uv_determinant(face).abs() / 2.0 * (map.raster.width * map.raster.height) as f32;
    let is_coarse = |face: usize| case.survey.spread.areas[face] > COARSE_TEXEL.powi(2) * texels_on(face);
    let coarse = share(case.chart.points.iter().map(|point| is_coarse(point.face)));
    let step_at = |(face, uv): (usize, Vec2)| {
        let (at, wrap) = (map.raster.texels_from_uv(uv), case.asset.material_of(face).wrap);
        let [here, right, below] = [Vec2::ZERO, Vec2::X, Vec2::Y].map(|by| map.texel(map.texel_under(at + by, wrap)));
        degrees_between(here, right).hypot(degrees_between(here, below))
    };
    let step = mean(case.uvs().map(step_at));
    if coarse < 0.5 {
        return None;
    }
    let message = format!(
        "The map is {}×{}, which gives this material only {} texels. The normal turns by {step:.1}° from one to the next, so detail is a blur and the two sides of a cut cannot meet.",
        map.raster.width,
        map.raster.height,
        grouped(used)
    );
    let fix = "Use a larger map. If the bake is larger, look for what shrinks it: Max Size in Unity, Maximum Texture Size or LOD Bias in Unreal, or Size in Substance Painter's export.";
    let effect = Effect::new(step, coarse, case.chart.part).as_step().at_most_a_warning();
    let finding = Finding::new(Code::LowResolution, effect, message, fix).seen_in(BestView::Map);
    let places = case.uvs().map(|point| (point.0, step_at(point)));
    Some(finding.near_faces(&case.asset, places).undone_by(Remedy::SetAside(case.chart.faces.as_slice().into())))
}
