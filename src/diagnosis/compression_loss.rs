//! Measures what compression and mips do to an asset's seams and shading. Only the blocks that are measured get
//! encoded.

use glam::Vec3;
use rayon::prelude::*;

use super::report::finding::Finding;
use crate::diagnosis::code::{Code, Severity};
use crate::diagnosis::decide::cause::Cause;
use crate::diagnosis::decide::effect::Effect;
use crate::diagnosis::measure::improvement::Change;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::seams_of;
use crate::diagnosis::report::diagnosis::Diagnosis;
use crate::diagnosis::surface::faces::mapped_faces;
use crate::diagnosis::surface::points::{Areas, Difference, Extent, Point, shading_normals};
use crate::diagnosis::surface::seam_angle::{SeamStats, Side, Strip, gap, noise_floor_at, sample_count, seam_angles};
use crate::diagnosis::thresholds::{DEFAULT_THRESHOLDS, Thresholds};
use crate::model::normal_map::NormalMap;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::map_compression::{Blocks, Compression, MapCompression};
use crate::shading::uv_format::UvFormat;
use crate::support::choice::Choice;
use crate::support::error::Result;
use crate::support::math::{mean, steps, subsample, weighted_mean};
use crate::support::progress::Progress;
use crate::support::words::counted;

const MAX_EDGES: usize = 4000;
const POINTS: usize = 12_000;
const TABLE: &Thresholds = &DEFAULT_THRESHOLDS;
/// The table of choices offers no size below `SMALLEST_OFFERED` texels, and at most `OFFERED_SIZES` halvings.
const SMALLEST_OFFERED: u32 = 128;
const OFFERED_SIZES: u32 = 4;

/// The effect of one choice of compression and size on all of an asset's maps.
#[derive(Clone, Debug)]
pub struct CompressionLoss {
    pub map_compression: MapCompression,
    /// The mean seam angle in degrees, without intended hard edges. It is `None` if the mesh has no other seams.
    pub seams: Option<f32>,
    /// The mean angle between this shading and that of the source maps, in degrees, over the mapped surface.
    pub error: f32,
    /// A short verdict for the user, such as "clean as BC5".
    pub verdict: String,
    effect: Effect,
    /// The edges that open, each with the degrees by which it opens.
    opened: Vec<(Edge, f32)>,
}

impl CompressionLoss {
    pub fn severity(&self) -> Severity {
        self.effect.severity(TABLE)
    }
}

/// Measures each of the import settings alone and then, if there are several, all of them together. Also returns a
/// finding if the settings as a whole do visible damage.
pub fn compress(
    asset: &Asset,
    diagnosis: &Diagnosis,
    map_compression: MapCompression,
    progress: &Progress,
) -> Result<(Vec<CompressionLoss>, Option<Finding>)> {
    let mut steps = map_compression.parts();
    if steps.is_empty() || asset.maps.is_empty() {
        return Ok((Vec::new(), None));
    }
    asset.ensure_room_to_rewrite("encoding")?;
    steps.extend((steps.len() > 1).then_some(map_compression));
    let rows = Baseline::new(asset, diagnosis).compress_each(&steps, progress)?;
    let finding = finding(asset, &rows);
    Ok((rows, finding))
}

/// Measures the uncompressed source, each compression format, the next few smaller sizes, and rounded UVs.
pub fn usual_choices(asset: &Asset, diagnosis: &Diagnosis, progress: &Progress) -> Result<Vec<CompressionLoss>> {
    let largest = asset.maps.iter().map(|map| map.raster.size().max_element()).max().unwrap_or(0);
    let sizes =
        (1..=OFFERED_SIZES).map(|level| largest.next_power_of_two() >> level).filter(|&size| size >= SMALLEST_OFFERED);
    let formats =
        Compression::ALL.iter().map(|&compression| MapCompression { compression, ..MapCompression::default() });
    let sizes = sizes.map(|size| MapCompression { max_size: Some(size), ..MapCompression::default() });
    let uvs = [UvFormat::Half, UvFormat::Bits12].map(|uvs| MapCompression { uvs, ..MapCompression::default() });
    let all = Vec::from_iter(formats.chain(sizes).chain(uvs));
    Baseline::new(asset, diagnosis).compress_each(&all, progress)
}

/// The asset before compression and mips. It is measured once, and every setting that is tried is compared with it.
struct Baseline<'a> {
    asset: &'a Asset,
    diagnosis: &'a Diagnosis,
    surface: Surface,
    edges: Vec<Edge>,
    /// The factor that scales a length on the sampled edges up to all seam edges. It is 1 if all are measured.
    sampling: f32,
    /// For each edge, the largest seam angle at which it does not yet count as opened.
    tolerated: Vec<f32>,
    angles: Vec<f32>,
    points: Vec<Point>,
    normals: Vec<Vec3>,
    /// The extent of the faces that have a normal map.
    extent: Extent,
}

impl<'a> Baseline<'a> {
    fn new(asset: &'a Asset, diagnosis: &'a Diagnosis) -> Self {
        let (surface, areas) = (Surface::new(&asset.geometry, diagnosis.shading), Areas::over(asset));
        let open = seams_of(asset, None).into_iter().filter(|seam| !seam.is_intended() && !asset.is_preview_mesh);
        let open: Vec<Edge> = open.map(|seam| seam.edge).collect();
        let (edges, faces) = (subsample(&open, MAX_EDGES), mapped_faces(asset));
        let angles = seam_angles(asset, &surface, &edges);
        let tolerated = |(edge, angle): (&Edge, &f32)| {
            let strips = Strip::both(asset, &Side::both(&surface, edge.sides));
            let floor = mean(steps(4).map(|t| noise_floor_at(&strips, t)));
            (TABLE.report.opened_by_compression * angle.max(floor)).max(angle + TABLE.each_texel.noticeable)
        };
        let points = areas.points_on(asset, &faces, POINTS);
        Self {
            sampling: open.len() as f32 / edges.len().max(1) as f32,
            tolerated: edges.par_iter().zip(&angles).map(tolerated).collect(),
            normals: shading_normals(asset, &surface, &points),
            extent: areas.extent(&faces),
            asset,
            diagnosis,
            surface,
            edges,
            angles,
            points,
        }
    }

    fn compress_each(&self, all: &[MapCompression], progress: &Progress) -> Result<Vec<CompressionLoss>> {
        let compress = |(number, &map_compression): (usize, &MapCompression)| {
            progress.stage(format!("Trying {}", map_compression.title()), number as f32 / all.len() as f32)?;
            self.compress(map_compression, progress)
        };
        all.iter().enumerate().map(compress).collect()
    }

    fn compress(&self, map_compression: MapCompression, progress: &Progress) -> Result<CompressionLoss> {
        let reduced = self.asset.with_maps(self.asset.maps.iter().map(|map| map_compression.reduced(map)).collect());
        let compress = |(map, blocks): (&NormalMap, Blocks)| {
            map_compression.compression.round_trip(map, Some(&blocks), |_| progress.go_on())
        };
        let surface = Surface::new(&map_compression.uvs.applied_to(&self.asset.geometry), self.surface.shading);
        let maps =
            reduced.maps.iter().zip(self.blocks_read(&reduced, &surface)).map(compress).collect::<Result<_>>()?;
        let imported = reduced.with_geometry(surface.geometry.clone()).with_maps(maps);

        let angles = seam_angles(&imported, &surface, &self.edges);
        let is_open = |edge: &usize| angles[*edge] > self.tolerated[*edge];
        let opened: Vec<usize> = (0..angles.len()).filter(is_open).collect();
        let mean_of =
            |degrees: &dyn Fn(usize) -> f32| weighted_mean(opened.iter().map(|&i| (degrees(i), self.edges[i].length)));
        let length = self.sampling * opened.iter().map(|&i| self.edges[i].length).sum::<f32>();
        let at_seams =
            Effect::of_seam(mean_of(&|i| angles[i] - self.angles[i]), length, self.extent, TABLE).at_most_a_warning();

        let drawn = shading_normals(&imported, &surface, &self.points);
        // A smaller map is meant to lose detail. Only what compression adds to that is damage.
        let blocks = Difference::between(&shading_normals(&reduced, &self.surface, &self.points), &drawn);
        let on_surface = Effect::of_change(Change::of(&blocks, &TABLE.each_texel), self.extent).at_most_a_warning();

        let opened_edges: Vec<(Edge, f32)> =
            opened.iter().map(|&i| (self.edges[i], angles[i] - self.angles[i])).collect();
        let (effect, place) = (at_seams.or_if_larger(on_surface, TABLE), in_words(map_compression));
        let verdict = match effect.severity(TABLE) {
            Severity::Info => format!("clean {place}"),
            _ if effect.is_step => {
                let degrees = mean_of(&|i| angles[i]);
                format!("a seam of {degrees:.1}° {place}{}", self.because(map_compression, &opened_edges, degrees))
            }
            _ => format!(
                "{} {place}, by {:.1}° over {} of the surface",
                if map_compression.compression == Compression::None { "shifted" } else { "blocky" },
                effect.degrees,
                crate::support::words::percent(effect.share)
            ),
        };
        Ok(CompressionLoss {
            map_compression,
            seams: (!angles.is_empty()).then(|| SeamStats::of(self.edges.iter().zip(&angles)).mean),
            error: Difference::between(&self.normals, &drawn).mean(),
            verdict,
            effect,
            opened: opened_edges,
        })
    }

    /// Returns, for each map, the blocks that filtering reads at the sample points and along the edges.
    fn blocks_read(&self, asset: &Asset, surface: &Surface) -> Vec<Blocks> {
        let mut blocks: Vec<Blocks> = asset.maps.iter().map(Blocks::none_of).collect();
        let mut add = |patch: &Patch, weights: Vec3| {
            let material = asset.material_of(patch.face);
            let Some(index) = material.map else { return };
            let map = &asset.maps[index];
            for (texel, _) in map.footprint(map.raster.texels_from_uv(patch.uv(weights)), material.wrap) {
                blocks[index].add_that_of(texel);
            }
        };
        for (patch, weights) in self.points.iter().map(|point| point.on(surface)) {
            add(&patch, weights);
        }
        for edge in &self.edges {
            let sides = Side::both(surface, edge.sides);
            for t in steps(sample_count(asset, &sides)) {
                sides.iter().for_each(|side| add(&side.patch, side.at(t)));
            }
        }
        blocks
    }

    /// Returns a clause that blames the padding for a seam of `degrees`, or an empty string. Padding is blamed only if
    /// it was measured on the map of the edge that opens most, and if more of it would close most of the seam.
    fn because(&self, map_compression: MapCompression, opened: &[(Edge, f32)], degrees: f32) -> String {
        let worst = opened.iter().max_by(|a, b| (a.1 * a.0.length).total_cmp(&(b.1 * b.0.length)));
        let faces = worst.into_iter().flat_map(|(edge, _)| edge.faces(self.asset.mesh()));
        let Some(map) = faces.filter_map(|face| self.asset.material_of(face).map).next() else { return String::new() };
        let halvings = map_compression.halvings(self.asset.maps[map].raster.size());
        if self.seam_if_padded(opened, halvings) > degrees / 2.0 {
            return String::new();
        }
        match self.diagnosis.maps[map].padding {
            Some(0) => ", because the islands have no padding".into(),
            // Filtering reaches one and a half of the smaller map's texels past a border.
            Some(padding) if halvings > 0 && 2 * padding < 3 << halvings => {
                format!(", because the padding is {}", counted(padding, "texel"))
            }
            _ => String::new(),
        }
    }

    /// Estimates the mean angle that the opened edges would have with enough padding. Half of a texel of the reduced
    /// map would then lie on padding that repeats the border, so the texel would read like a point a quarter of its
    /// width inside the island.
    fn seam_if_padded(&self, opened: &[(Edge, f32)], halvings: u32) -> f32 {
        let inset = (2_f32.powi(halvings as i32) / 4.0).max(1.0);
        let of_edge = |(edge, _): &(Edge, f32)| {
            let sides = Side::both(&self.surface, edge.sides);
            (mean(steps(8).map(|t| gap(self.asset, &self.surface, &sides, t, inset))), edge.length)
        };
        weighted_mean(opened.iter().map(of_edge))
    }
}

fn finding(asset: &Asset, rows: &[CompressionLoss]) -> Option<Finding> {
    let whole = rows.last().filter(|whole| whole.severity() > Severity::Info)?;
    let is_by_the_uvs = |row: &CompressionLoss| {
        row.map_compression.uvs != UvFormat::Float
            && row.map_compression.parts().len() == 1
            && row.severity() > Severity::Info
    };
    let advice = if rows.iter().any(is_by_the_uvs) {
        "Keep all UV islands next to the origin, or store the UVs more precisely: Use Full Precision UVs in Unreal, no vertex compression for Tex Coord 0 in Unity, or -vt 16 in gltfpack."
    } else if whole.effect.is_step {
        "Import the map at a larger size, or bake it with more padding: 4 texels for a quarter of the size, 8 for an eighth. Bevels along UV seams need a few texels at the imported size."
    } else {
        "Import it as a normal map, so that it gets BC5: Texture Type set to Normal map in Unity, Compression Settings set to Normalmap in Unreal, or Normal Map enabled in Godot's Import dock."
    };
    let cause = Cause::new(Code::ShippingDamage, whole.effect, sentence(rows), advice);
    Some(Finding::of(cause.at(Places::of_edges(asset, whole.opened.iter().copied())), asset, TABLE))
}

/// Joins the verdicts into one sentence, such as "Clean as BC5; a seam of 3.0° at 512 px, because the padding is 4
/// texels." The combination of settings is mentioned only if it is worse than each setting alone.
pub fn sentence(rows: &[CompressionLoss]) -> String {
    let (parts, whole): (Vec<&CompressionLoss>, Vec<&CompressionLoss>) =
        rows.iter().partition(|row| row.map_compression.parts().len() == 1);
    let is_news = |whole: &&CompressionLoss| parts.iter().all(|part| part.severity() < whole.severity());
    let clauses: Vec<&str> =
        parts.iter().copied().chain(whole.into_iter().filter(is_news)).map(|row| row.verdict.as_str()).collect();
    crate::support::words::capitalized(&clauses.join("; ")) + "."
}

fn in_words(map_compression: MapCompression) -> String {
    let clause = |part: MapCompression| {
        let word = match (part.compression, part.uvs) {
            (Compression::None, UvFormat::Float) => "at",
            (Compression::None, _) => "with",
            _ => "as",
        };
        format!("{word} {}", part.title())
    };
    map_compression.parts().into_iter().map(clause).collect::<Vec<String>>().join(" ")
}

/// Returns the same figure as [`CompressionLoss::error`], for maps that have already been encoded in full.
pub fn mean_error(source: &Asset, imported: &Asset, surface: &Surface) -> f32 {
    let points = Areas::over(source).points_on(source, &mapped_faces(source), POINTS);
    let before = shading_normals(source, &Surface::new(&source.geometry, surface.shading), &points);
    Difference::between(&before, &shading_normals(imported, surface, &points)).mean()
}
