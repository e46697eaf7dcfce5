//! Ranks whole seams by how much of their normals' jump can be seen.

use crate::diagnosis::measure::visibility::visibility;
use crate::diagnosis::prepare::edges::{EdgeKind, SeamEdge};
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::chains::chains;
use crate::diagnosis::surface::place::Place;
use crate::diagnosis::surface::seam_angle::{SeamStats, Side, masked_angles, normals_at};
use crate::diagnosis::thresholds::Thresholds;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::choice::choice;

use crate::support::error::Result;
use crate::support::math::{degrees_between, steps, subsample, weighted_mean};
use crate::support::progress::Progress;

/// For each seam that is listed, this many are tested for visibility by casting rays.
const SHORTLIST: usize = 6;
/// The seams as a whole are judged by a sample of this many edges.
const EDGES_JUDGED: usize = 2500;
const EDGES_LOOKED_AT: usize = 12;
/// This share of a seam's angle always counts, so that seams within their noise floor are still listed in order.
const SHARE_BELOW_FLOOR: f32 = 0.01;

/// These shares of the total length count as most of the seams, and as a few of them.
const MOST: f32 = 0.5;
const A_FEW: f32 = 0.02;

/// A hard edge whose sides are further apart than this is a thin rim or a sharp fold, however it was classified.
const RIM_DEGREES: f32 = 90.0;

/// A run of connected edges of one kind. Intended hard edges are never part of one.
#[derive(Clone, Debug)]
pub struct Seam {
    pub kind: EdgeKind,
    pub stats: SeamStats,
    /// The seam's length in stage space.
    pub length: f32,
    /// The point on the seam's worst edge at which the angle is nearest to that edge's mean.
    pub place: Place,
    /// The degrees above the noise floor, times the length, times the share that is not hidden from view.
    pub visibility: f32,
}

#[derive(Clone, Copy)]
struct Link {
    edge: Edge,
    kind: EdgeKind,
    angle: f32,
    above_noise_floor: f32,
}

impl AsRef<Edge> for Link {
    fn as_ref(&self) -> &Edge {
        &self.edge
    }
}

impl Link {
    fn all(asset: &Asset, surface: &Surface, measured: &[(&SeamEdge, &f32)], table: &Thresholds) -> Vec<Self> {
        let masked = masked_angles(asset, surface, &Vec::from_iter(measured.iter().map(|(seam, _)| *seam)));
        let link = |(&(&SeamEdge { edge, kind }, &angle), masked): (&(&SeamEdge, &f32), f32)| Self {
            edge,
            kind,
            angle,
            above_noise_floor: (angle - masked - table.report.faint_seam).max(0.0),
        };
        measured.iter().zip(masked).map(link).collect()
    }

    fn weight(&self) -> f32 {
        let is_rim = self.edge.breaks.normal && self.angle > RIM_DEGREES;
        if is_rim { 0.0 } else { (self.above_noise_floor + SHARE_BELOW_FLOOR * self.angle) * self.edge.length }
    }
}

choice! {
    /// How visible a set of seams is as a whole.
    SeamOutlook {
        NotVisible = "not-visible", "not visible", "No seam can be seen";
        Masked = "masked", "mostly hidden by detail", "Most of the angle is within the map's own detail";
        InPlaces = "in-places", "visible in places", "Some seams can be seen";
        Visible = "visible", "visible", "Most seams can be seen";
    }
}

impl SeamOutlook {
    /// Judges seams by their angles on a surface.
    pub fn of(asset: &Asset, surface: &Surface, seams: &[SeamEdge], angles: &[f32], table: &Thresholds) -> Self {
        let links =
            Link::all(asset, surface, &subsample(&Vec::from_iter(seams.iter().zip(angles)), EDGES_JUDGED), table);
        let share_above = |degrees: fn(&Link) -> f32| {
            weighted_mean(
                links.iter().map(|link| (f32::from(degrees(link) > table.severity.visible), link.edge.length)),
            )
        };
        let (visible, open) = (share_above(|link| link.above_noise_floor), share_above(|link| link.angle));
        match visible {
            MOST.. => Self::Visible,
            _ if open > MOST && share_standing_out(&links) < table.report.masked_seams => Self::Masked,
            A_FEW.. => Self::InPlaces,
            _ => Self::NotVisible,
        }
    }
}

/// Returns whether the maps' own detail hides most of the angle at the seams that are not intended hard edges.
pub fn are_masked(prepared: &PreparedMesh, table: &Thresholds) -> bool {
    let sample = subsample(&open_seams(prepared), EDGES_JUDGED);
    share_standing_out(&Link::all(&prepared.asset, &prepared.surface, &sample, table)) < table.report.masked_seams
}

/// Returns the `most` visible seams, the worst first.
pub fn rank(prepared: &PreparedMesh, most: usize, table: &Thresholds, progress: &Progress) -> Result<Vec<Seam>> {
    let links = Link::all(&prepared.asset, &prepared.surface, &open_seams(prepared), table);
    progress.go_on()?;
    let weight = |chain: &[Link]| chain.iter().map(Link::weight).sum::<f32>();
    let joined = chains(&prepared.asset.geometry, &links, |a, b| links[a].kind == links[b].kind).into_iter();
    let of_links = joined.map(|chain| Vec::from_iter(chain.iter().map(|link| links[link.edge])));
    let mut chains: Vec<(f32, Vec<Link>)> = of_links.map(|chain| (weight(&chain), chain)).collect();
    chains.sort_by(|a, b| b.0.total_cmp(&a.0));
    let seam = |(weight, chain): &(f32, Vec<Link>)| progress.go_on().map(|()| whole(prepared, chain, *weight));
    let mut seams: Vec<Seam> = chains.iter().take(SHORTLIST * most).map(seam).collect::<Result<_>>()?;
    seams.sort_by(|a, b| b.visibility.total_cmp(&a.visibility));
    seams.truncate(most);
    Ok(seams)
}

fn share_standing_out(links: &[Link]) -> f32 {
    let open = links.iter().filter(|link| link.angle > 0.0);
    weighted_mean(open.map(|link| (link.above_noise_floor / link.angle, link.angle * link.edge.length)))
}

fn open_seams(prepared: &PreparedMesh) -> Vec<(&SeamEdge, &f32)> {
    prepared.measured_seams().filter(|(seam, _)| !seam.is_intended()).collect()
}

fn whole(prepared: &PreparedMesh, chain: &[Link], weight: f32) -> Seam {
    let asset = &prepared.asset;
    // It is not worth casting rays for a seam that cannot be seen anyway.
    let is_faint = chain.iter().all(|link| link.above_noise_floor == 0.0);
    let visible =
        |link: Link| (visibility(&asset.geometry, &Place::of_edge(&asset.geometry, &link.edge)), link.weight());
    let in_the_open =
        if is_faint { 1.0 } else { weighted_mean(subsample(chain, EDGES_LOOKED_AT).into_iter().map(visible)) };
    let worst = chain.iter().max_by(|a, b| a.angle.total_cmp(&b.angle)).expect("a chain has an edge");
    let length: f32 = chain.iter().map(|link| link.edge.length).sum();
    Seam {
        kind: worst.kind,
        stats: SeamStats::of(chain.iter().map(|link| (&link.edge, &link.angle))),
        length,
        place: Place::along_edge(&asset.geometry, &worst.edge, typical_point(prepared, worst)),
        visibility: weight * in_the_open,
    }
}

/// Returns the position along an edge, from 0 to 1, at which the angle comes nearest to its mean.
fn typical_point(prepared: &PreparedMesh, link: &Link) -> f32 {
    let sides = Side::both(&prepared.surface, link.edge.sides);
    let distance_from_mean = |t: f32| {
        let [a, b] = normals_at(&prepared.asset, &prepared.surface, &sides, t);
        // Among equals, the middle is the best place to look.
        (degrees_between(a, b) - link.angle).abs() + 0.05 * (t - 0.5).abs()
    };
    steps(255).min_by(|&a, &b| distance_from_mean(a).total_cmp(&distance_from_mean(b))).unwrap_or(0.5)
}
