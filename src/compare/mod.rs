//! Compares two versions of an asset, such as before and after an export, an optimiser or a level of detail.
//!
//! Points are spread over the later version, and each is matched with the nearest point of the earlier one. So nothing
//! depends on the order or the number of the vertices.

mod align;
mod layers;
mod materials;
mod version;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

pub use layers::Layer;

use crate::diagnosis::Place;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::model::alignment::Transform;
use crate::model::rig::Pose;
use crate::open::Document;
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::choice::Choice;
use crate::support::error::{Error, Result};
use crate::support::in_parallel;
use crate::support::math::{mean, quantile, share};
use crate::support::progress::Progress;
use crate::support::words::{file_name, percent};
use layers::Measured;
use version::Version;

const POINTS: usize = 10_000;
/// This many points of the earlier version are tested for whether the later one still has them.
const POINTS_OF_THE_EARLIER: usize = 1500;
/// A point has no counterpart if the other surface is further away than this, in stage space.
const REACH: f32 = 0.1;
/// A layer has changed if its change is visible on more than this share of the surface.
const MIN_SHARE: f32 = 0.01;
const PLACES: usize = 6;
/// The worst places are looked for on a grid of this size, in stage space.
const CELL: f32 = 0.15;

/// One layer that differs by enough to be seen.
#[derive(Clone, Debug)]
pub struct Change {
    pub layer: Layer,
    /// The share of the surface on which the change is visible.
    pub share: f32,
    pub message: String,
    /// The place of the later version at which the change matters most.
    pub place: Place,
}

pub struct Comparison {
    /// The earlier and the later version, both in the later one's stage space.
    pub assets: [Arc<Asset>; 2],
    /// What was done to the earlier version to lay it on the later one.
    pub alignment: Transform,
    /// The mean angle between the shading normals of corresponding points, by area.
    pub mean_degrees: f32,
    /// The angle that 5% of the surface exceeds.
    pub high_degrees: f32,
    /// The share of the surface on which the shading differs visibly.
    pub visible_share: f32,
    /// The share of each version's surface that has no counterpart in the other.
    pub unmatched: [f32; 2],
    /// The layers that differ, the one that covers the most first.
    pub changes: Vec<Change>,
    /// The places where the shading differs most, each with the mean angle around it.
    pub places: Vec<(Place, f32)>,
}

/// Compares two documents in a pose. A version that lacks the pose's names stays as it is, since it may be a snapshot of
/// the other one. Fails if they are not versions of one model.
pub fn compare(
    documents: [&Document; 2],
    pose: &Pose,
    shading: ShadingSettings,
    progress: &Progress,
) -> Result<Comparison> {
    let [before, after] = &documents.map(|document| document.asset.in_pose(pose));
    let _stage = tracing::info_span!("compare").entered();
    progress.stage("Laying one version on the other", 0.2)?;
    let placed = |transform: Transform| {
        Arc::new(before.with_geometry(before.geometry.moved(transform.matrix(), &after.geometry.stage())))
    };
    let (mut earlier, later) =
        in_parallel::both(|| Version::new(before.clone(), shading), || Version::new(after.clone(), shading));
    let alignment = align::best_transform(&earlier, &later).ok_or_else(|| {
        let cause = format!(
            "does not have the shape of {}, with any units, up axis or origin, so the two cannot be compared",
            file_name(&before.path)
        );
        Error::file(&after.path, cause)
    })?;
    earlier.place_on(&later, alignment);

    progress.stage("Comparing the two versions", 0.6)?;
    let (points, lost) = in_parallel::both(
        || later.points(POINTS),
        || {
            share(
                earlier
                    .points(POINTS_OF_THE_EARLIER)
                    .iter()
                    .map(|&point| !later.is_near(earlier.position(point), REACH)),
            )
        },
    );
    let mut measured: Vec<Measured> =
        points.par_iter().with_min_len(64).filter_map(|&point| Measured::at(point, &earlier, &later)).collect();
    progress.go_on()?;
    materials::add_differences(
        &mut measured,
        &earlier,
        &later,
        documents[0].imported.format == documents[1].imported.format,
    );
    let (angles, visible) = (|| measured.iter().map(|point| point.degrees), DEFAULT_THRESHOLDS.severity.visible);
    let unmatched = [lost, 1.0 - measured.len() as f32 / points.len().max(1) as f32];
    let mut changes =
        Vec::from_iter(Layer::ALL.iter().filter_map(|&layer| change_of(layer, &measured, unmatched, &later)));
    changes.sort_by(|a, b| b.share.total_cmp(&a.share));
    let mut places = worst_places(&measured, &later, |point| point.degrees);
    places.retain(|(_, degrees)| *degrees >= visible / 2.0);
    Ok(Comparison {
        assets: [placed(alignment), after.clone()],
        alignment,
        mean_degrees: mean(angles()),
        high_degrees: quantile(angles(), 0.95),
        visible_share: share(angles().map(|degrees| degrees >= visible)),
        unmatched,
        changes,
        places,
    })
}

fn change_of(layer: Layer, measured: &[Measured], unmatched: [f32; 2], later: &Version) -> Option<Change> {
    let size = |point: &Measured| point.sizes[layer as usize];
    let sizes = Vec::from_iter(measured.iter().map(size).filter(|&size| size >= layer.visible_from()));
    let unmatched = if layer == Layer::Positions { unmatched } else { [0.0; 2] };
    let seen = sizes.len() as f32 / measured.len() as f32;
    let share = Some((seen + unmatched[0] + unmatched[1]).min(1.0)).filter(|&share| share > MIN_SHARE)?;
    let parts = [("earlier", "is gone", unmatched[0]), ("later", "is new", unmatched[1])]
        .into_iter()
        .filter(|part| part.2 > 0.0);
    let of_parts =
        parts.map(|(version, fate, share)| format!("Of the {version} version's surface, {} {fate}.", percent(share)));
    let of_sizes =
        (!sizes.is_empty()).then(|| layer.in_words(mean(sizes), &percent(seen), later.asset.geometry.stage().scale()));
    let (place, _) = *worst_places(measured, later, size).first()?;
    Some(Change { layer, share, message: Vec::from_iter(of_sizes.into_iter().chain(of_parts)).join(" "), place })
}

/// Returns the parts of the surface where `size` adds up to the most, each with its mean there. A single point would be
/// a poor guide, because it may lie on a sharp detail.
fn worst_places(measured: &[Measured], later: &Version, size: impl Fn(&Measured) -> f32) -> Vec<(Place, f32)> {
    let mut cells: BTreeMap<[i32; 3], Vec<&Measured>> = BTreeMap::new();
    for point in measured {
        cells.entry((later.position(point.later) / CELL).round().as_ivec3().to_array()).or_default().push(point);
    }
    let mut cells =
        Vec::from_iter(cells.into_values().map(|points| (points.iter().map(|point| size(point)).sum::<f32>(), points)));
    cells.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut places: Vec<(Place, f32)> = Vec::new();
    for (sum, mut points) in cells {
        points.sort_by(|a, b| size(a).total_cmp(&size(b)));
        let place = Place { radius: CELL, ..later.place(points[points.len() * 3 / 4].later) };
        let is_apart = places.iter().all(|(kept, _)| kept.position.distance(place.position) > 2.0 * CELL);
        places.extend((is_apart && places.len() < PLACES).then_some((place, sum / points.len() as f32)));
    }
    places
}

impl Comparison {
    /// Returns the result in a sentence or two.
    pub fn verdict(&self) -> String {
        let figure = format!("The shading differs by {:.1}° on average", self.mean_degrees);
        match self.visible_share > MIN_SHARE {
            true => format!(
                "{figure}, and visibly on {} of the surface. The worst 5% differs by over {:.1}°.",
                percent(self.visible_share),
                self.high_degrees
            ),
            false => format!("{figure}, which is not visible."),
        }
    }

    /// Returns a sentence on how the earlier version was laid on the later one, if it had to be changed for that.
    pub fn remark_on_alignment(&self) -> Option<String> {
        (self.alignment != Transform::NONE).then(|| {
            format!(
                "The units, axes or origins differ, so the earlier version was {}, with Y up.",
                self.alignment.in_words()
            )
        })
    }
}

#[cfg(test)]
mod tests;
