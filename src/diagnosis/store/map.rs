//! Every measurement of one map, with the function that takes it and what that function is given.

use std::sync::Arc;

use glam::{IVec2, Vec2};

use super::kept::kept_measurements;
use super::map_inputs::MapInputs;
use crate::diagnosis::fix::Fix;
use crate::diagnosis::interpretation::Interpretation;
use crate::diagnosis::measure::agreement::{Agreement, Steps};
use crate::diagnosis::measure::banding::Terraces;
use crate::diagnosis::measure::bevels::{BestStrength, Bevels, Smears, hard_uv_seams};
use crate::diagnosis::measure::cavities::Cavities;
use crate::diagnosis::measure::channels::{CalmBlue, ChannelStats, PairStats};
use crate::diagnosis::measure::continuity::UvSeamKind;
use crate::diagnosis::measure::curl::Curl;
use crate::diagnosis::measure::facts::{MapFacts, MeshFacts};
use crate::diagnosis::measure::improvement::{Change, SeamChange};
use crate::diagnosis::measure::islands::{Contents, Detail, Islands};
use crate::diagnosis::measure::mesh_faults::StoredTangents;
use crate::diagnosis::measure::nodes::{ScaledObjects, Scaling};
use crate::diagnosis::measure::overlap::{OverlappedUvSeams, ProjectedOutline};
use crate::diagnosis::measure::padding::Padding;
use crate::diagnosis::measure::patches::{FlatPatches, InwardPatches};
use crate::diagnosis::measure::ray_faults::RayFaults;
use crate::diagnosis::measure::seams::{OpenSeams, SeamOrders, SmoothUvSeams};
use crate::diagnosis::measure::smoothing::{OtherNormals, UvSeamGap, UvSeamStats, uv_seams_of_the_map};
use crate::diagnosis::measure::storage::{BlockSteps, MipDrift, Resolution};
use crate::diagnosis::measure::tangent_spaces::TangentSpaceFits;
use crate::diagnosis::measure::texels::{Covariance, Directions, Lengths, TexelKind, TexelStats};
use crate::diagnosis::measure::tiling::{BorderStep, Tiling};
use crate::diagnosis::measure::wrap::OutsideUvs;
use crate::diagnosis::measure::z_score::{Alignment, Comparison};
use crate::diagnosis::measure::{
    agreement, banding, bevels, cavities, channels, curl, improvement, mesh_faults, nodes, padding, patches,
    ray_faults, roughness, seams, shift, smoothing, storage, tangent_spaces, texels, tiling, tilt, uv_sets, wrap,
};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::seam_angle::seam_angles;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS as LIMITS;
use crate::model::asset::Property;
use crate::model::normal_map::{Axes, Decoding, Flip, Wrap};
use crate::model::topology::smoothing::Smoothing;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{Green, ShadingSettings};

/// The measurements of one map, after some fixes have been applied to it.
#[derive(Clone)]
pub struct MapMeasurements {
    pub index: usize,
    pub mesh: Arc<MeshFacts>,
    pub facts: MapFacts,
    pub interpretation: Interpretation,
    /// The report reads these. Decisions read only the measurements.
    pub inputs: Arc<MapInputs>,
    of_layout: Arc<OfLayout>,
    of_image: Arc<OfImage>,
    of_seams: Arc<OfSeams>,
    of_shading: Arc<OfShading>,
}

/// The mesh with its own normals or those of a rule, and an order of the channels.
pub type Normals = (Option<Smoothing>, Axes);

impl MapMeasurements {
    pub(super) fn new(index: usize, mesh: Arc<MeshFacts>, prepared: Arc<PreparedMesh>) -> Self {
        let facts = MapFacts::of(&prepared.asset, &prepared.layouts[index]);
        let interpretation = Interpretation::as_read(facts.encoding.into(), mesh.shading, facts.has_inverted_signs);
        let inputs = MapInputs::new(prepared, index, interpretation.clone()).into();
        let (of_layout, of_image, of_seams, of_shading) = Default::default();
        Self { index, mesh, facts, interpretation, inputs, of_layout, of_image, of_seams, of_shading }
    }

    /// The same map with one more fix applied. It shares every measurement that the fix cannot change.
    pub fn after(&self, fix: &Fix) -> Self {
        Self {
            interpretation: self.interpretation.after(fix),
            inputs: self.inputs.after(fix).into(),
            of_image: if fix.changes_image() { Arc::default() } else { self.of_image.clone() },
            of_seams: if fix.changes_seams() { Arc::default() } else { self.of_seams.clone() },
            of_shading: Arc::default(),
            ..self.clone()
        }
    }

    pub fn release_reduced_images(&mut self) {
        self.inputs = self.inputs.without_reduced_images().into();
    }

    pub fn softened(&self, edges: &Places, green: Green) -> OtherNormals {
        smoothing::softened(&self.inputs.at_strength(1.0), self.inputs.layout(), edges, green, &LIMITS.each_edge)
    }

    pub fn change_by(&self, fix: &Fix) -> (Change, Places) {
        improvement::shading_change(
            &self.inputs.asset,
            &self.inputs.layout().points,
            [self.inputs.normals(), self.inputs.after(fix).normals()],
            &LIMITS.each_texel,
        )
    }

    /// For a remedy that keeps the mesh.
    pub fn seam_change_by(&self, fix: &Fix, min_bend: Option<f32>) -> SeamChange {
        let (edges, next) = (improvement::open_edges(self.inputs.seams()), self.inputs.after(fix));
        let after = seam_angles(&next.asset, &next.surface(), &edges);
        improvement::seam_change(
            &self.inputs.asset,
            &edges,
            [self.inputs.open_angles(), &after],
            min_bend,
            &LIMITS.each_texel,
        )
    }

    /// Under the baker's frames. Of the seams between this map and others, those with `neighbours` are counted.
    pub fn open_seams(&self, frames: ShadingSettings, green: Green, neighbours: &[Option<usize>]) -> OpenSeams {
        let soft = seams::soft_seams(&self.inputs.asset, self.inputs.segments(), neighbours);
        let angles = tangent_spaces::angles_under(
            &self.inputs.asset,
            &soft,
            &self.inputs.interpretation.with_green(green),
            frames,
        );
        seams::open_seams(&self.inputs.asset, &soft, &angles, &LIMITS.each_edge)
    }
}

kept_measurements! {
    /// No fix changes these measurements.
    OfLayout in MapMeasurements.of_layout, |from|

    lengths() -> Lengths = Lengths::of(&from.prepared.asset.maps[from.map], from.coverage());
    mip_drifts() -> Vec<MipDrift> = storage::mip_drifts(&from.prepared.asset.maps[from.map]);
    tiling() -> Tiling = tiling::tiling(&from.prepared.asset, from.layout(), &LIMITS.each_face);
    all_faces() -> Places = from.prepared.face_set(from.layout().faces.iter().copied()).places;
    scaled_objects(scaling: Scaling) -> ScaledObjects =
        nodes::scaled_objects(&from.prepared, from.layout(), scaling);
    resmoothed(rule: Smoothing) -> Arc<Geometry> = from.prepared.resmoothed(rule);
    /// The file's other UV sets that could hold this map.
    other_uv_sets() -> Vec<usize> = uv_sets::candidates(from.asset.mesh(), &from.layout().faces);
    /// The share of the map's surface that overlaps a part which is no twin, and those faces.
    overlap() -> (f32, Places) = (
        from.overlaps().share(&from.asset, &from.layout().points),
        from.prepared.face_set(from.overlaps().faces.iter().copied()).places.within(from.overlaps().stencil()),
    );
}

kept_measurements! {
    /// These are measured again after a fix that changes the texels or the vertex normals.
    OfImage in MapMeasurements.of_image, |from|

    texels(decoding: Decoding) -> TexelStats = TexelStats::of(from.colors(), decoding, &LIMITS.each_texel);
    directions() -> Directions =
        texels::directions(from.colors().vectors(from.image().decoding), &LIMITS.each_texel);
    covariance_with_normals(is_mirrored: bool) -> Covariance =
        texels::covariance_with_normals(&from.asset, from.layout(), &from.prepared.surface, is_mirrored);
    faces_on(kind: TexelKind) -> Places = texels::faces_on(&from.asset, from.layout(), kind, &LIMITS.each_texel);
    blank_under_alpha() -> f32 = texels::blank_under_alpha(&from.prepared, from.layout());
    change_by_rebuilding_z(kind: TexelKind) -> Change =
        texels::change_by_rebuilding_z(from.image(), from.coverage(), kind, &LIMITS.each_texel);
    change_by_decoding(other: Decoding, shading: ShadingSettings) -> Change =
        texels::change_by_decoding(from.colors(), [from.image().decoding, other], shading, &LIMITS.each_texel);

    channels() -> ChannelStats = from.channels().stats(&LIMITS.each_texel);
    channel_pair(lanes: [usize; 2]) -> PairStats = from.channels().pair(lanes);
    unit_share(lanes: [usize; 3]) -> f32 = from.channels().unit_share(lanes);
    blue_when_flat() -> [f32; 4] = from.channels().blue_when_flat(&LIMITS.each_texel);
    calm_blue() -> CalmBlue = channels::calm_blue(from.image(), from.coverage(), &LIMITS.each_texel);
    translucent_texels(decoding: Decoding) -> TexelStats =
        TexelStats::of(&from.channels().translucent(), decoding, &LIMITS.each_texel);
    exactly_flat_share() -> f32 = channels::exactly_flat_share(from.image());

    commonest_tilt() -> Option<(Vec2, f32)> =
        tilt::commonest_tilt(from.colors().vectors(from.image().decoding), &LIMITS.each_texel);
    background_tilt() -> Option<(Vec2, f32)> =
        tilt::background_tilt(from.image(), from.coverage(), &LIMITS.each_texel);
    tilt_by_part() -> Vec<Vec2> = tilt::tilt_by_part(from.image(), from.coverage());
    length_error(decoding: Decoding) -> f32 = tilt::length_error(from.colors(), decoding);

    block_steps(block: usize) -> BlockSteps = storage::block_steps(from.image(), from.coverage(), block);
    resolution() -> Resolution =
        storage::resolution(&from.asset, from.layout(), &from.prepared.areas, &LIMITS.each_texel);
    terraces() -> Terraces = banding::terraces(&from.asset, from.layout(), &LIMITS.each_texel);
    border_step(axis: usize) -> BorderStep =
        tiling::border_step(&from.asset, from.image(), from.tile_borders(axis), axis);
    inner_step(axis: usize) -> f32 = tiling::inner_step(&from.asset, from.image(), from.tile_borders(axis), axis);
    outside_uvs(sampler: [Wrap; 2]) -> OutsideUvs =
        wrap::outside_uvs(&from.prepared, from.image(), from.layout(), sampler, &LIMITS.each_face);

    curl() -> Vec<Curl> = curl::curl(from.pyramid());
    cavities() -> Vec<(Property, Vec<Cavities>)> =
        from.other_textures().iter().map(|texture| texture.cavities(from.pyramid())).collect();
    kinks(flip: Flip) -> Alignment = from.kinks().alignment(from.image(), flip);
    frame_steps(green: Green) -> Comparison = roughness::frame_steps(&from.asset, from.crossings(), green);
    shape_correlation(axes: Axes) -> f32 = from.kinks().shape_correlation(from.image(), axes);

    /// `None` for a map too small to have islands. The rows below then give zero.
    islands() -> Option<Islands> = from.detail().map(Detail::islands);
    island_fit() -> [f32; 4] = from.detail().map(Detail::fit).unwrap_or_default();
    island_contents(flip: Flip, by: IVec2) -> Contents =
        from.detail().map(|detail| detail.contents(flip, by)).unwrap_or_default();
    texture_fit() -> [f32; 4] =
        from.detail().map(|detail| cavities::best_overlap(from.other_textures(), detail)).unwrap_or_default();
    padding_unevenness(by: IVec2) -> Option<f32> = from.detail().and_then(|detail| detail.padding_unevenness(by));
    shift_by_islands(by_background: bool) -> IVec2 =
        from.detail().map(|detail| detail.best_shift(by_background)).unwrap_or_default();
    shift_by_kinks(axes: Axes) -> IVec2 = from.detail()
        .map(|detail| shift::guess_by_kinks(from.kinks(), from.pyramid(), detail, axes)).unwrap_or_default();
    refined_by_kinks(guess: IVec2, cell: i32, axes: Axes) -> IVec2 =
        shift::refine_by_kinks(from.kinks(), from.image(), guess, cell, axes);
    kinks_when_shifted(by: IVec2) -> Alignment = from.kinks().alignment_when_shifted(from.image(), by);
    /// By the kinks, and by the islands.
    fit_on_uv_set(set: usize) -> (Alignment, f32) =
        uv_sets::fit(&from.asset.with_geometry(from.prepared.on_uv_set(set)), from.layout(), &LIMITS.each_cell);

    inward_patches() -> InwardPatches = patches::inward_patches(&from.asset, from.layout());
    inward_on_mixed_faces() -> f32 = patches::inward_on_mixed_faces(&from.asset, from.layout());
    flat_patches() -> FlatPatches = patches::flat_patches(&from.asset, from.layout());
    /// These three need a high-poly, and frames with green up.
    agreements(normals: Option<Smoothing>, frames: ShadingSettings) -> [Agreement; 8] =
        agreement::agreements(from.high_samples(), from.image(), &from.as_baked(normals, frames));
    steps(axes: Axes, frames: ShadingSettings, texels: usize) -> Steps =
        agreement::steps(from.high_samples(), from.image(), &from.as_traced(frames), axes, texels);
    ray_faults(axes: Axes, frames: ShadingSettings) -> RayFaults =
        ray_faults::ray_faults(&from.asset, from.high_samples(), from.image(), &from.as_traced(frames), axes);

    stored_tangents(green: Green) -> StoredTangents =
        mesh_faults::stored_tangents(&from.asset, &from.layout().points, green, &LIMITS.each_texel);
}

kept_measurements! {
    /// These are also measured again after padding, and after faces are set aside.
    OfSeams in MapMeasurements.of_seams, |from|

    ends_on_border(axis: usize) -> bool = wrap::ends_on_border(&from.asset, from.layout(), from.seams(), axis);
    open_edges() -> Places =
        Places::of_edges(&from.asset, improvement::open_edges(from.seams()).into_iter().map(|e| (e, e.length)));
    openness(kind: UvSeamKind, by: IVec2) -> f32 = from.uv_seam_points(kind).openness(from.image(), by);
    refined_by_uv_seams(kind: UvSeamKind, guess: IVec2, cell: i32) -> IVec2 =
        shift::refine_by_uv_seams(from.uv_seam_points(kind), from.image(), guess, cell);
    seam_orders(bevels_only: bool) -> SeamOrders =
        seams::seam_orders(&from.asset, from.segments(), bevels_only, &LIMITS.each_edge);
    smooth_uv_seams() -> SmoothUvSeams = seams::smooth_uv_seams(&from.asset, &seams::smooth_uv_seams_of_the_map(from.segments()));
    padding() -> Padding = padding::padding(&from.asset, from.layout(), &from.borders(), &LIMITS.each_border);
    projected_outline() -> ProjectedOutline =
        from.overlaps().projected_outline(&from.asset, from.layout(), &from.borders(), &LIMITS.each_border);
    overlapped_uv_seams() -> OverlappedUvSeams = from.overlaps().cuts(&from.asset, from.segments());

    uv_seam_stats() -> UvSeamStats = smoothing::uv_seam_stats(from.segments());
    uv_seam_gap(normals: Normals) -> UvSeamGap = smoothing::uv_seam_gap(from.excerpt(), normals.0, normals.1);
    compare_normals(both: [Normals; 2]) -> (OtherNormals, Comparison) = smoothing::compare_normals(
        &from.asset, from.layout(), &uv_seams_of_the_map(from.segments()), from.crossings(),
        both.map(|(rule, axes)| (from.geometry(rule), axes)),
    );
    overopened_uv_seams(green: Green) -> (f32, Places) =
        smoothing::overopened_uv_seams(&from.at_strength(1.0), from.map, from.seams(), green, &LIMITS.each_edge);
    bevels() -> Bevels = bevels::bevels(&hard_uv_seams(from.segments(), &LIMITS.each_edge));
    smears(shading: ShadingSettings) -> Option<Smears> =
        bevels::smears(&from.asset, from.seams(), shading, &LIMITS.each_edge);
}

kept_measurements! {
    /// These are measured again after any fix.
    OfShading in MapMeasurements.of_shading, |from|

    /// From one reading's frames to another's.
    change_between(frames: [ShadingSettings; 2]) -> Change = {
        let shadings = frames.map(|own| from.interpretation.in_frames(own));
        improvement::change_between(&from.asset, &from.layout().points, shadings, &LIMITS.each_texel)
    };
    /// At a strength, or at the materials' own.
    off_the_faces(strength: Option<f32>) -> f32 = {
        let asset = strength.map_or_else(|| from.asset.clone(), |own| from.at_strength(own));
        smoothing::off_the_faces(&asset, &from.surface(), &from.layout().points)
    };
    best_strength(guess: f32) -> BestStrength = {
        let hard = hard_uv_seams(from.segments(), &LIMITS.each_edge);
        bevels::best_strength(&from.asset, &from.surface(), &hard, guess, &LIMITS.each_edge)
    };
    /// For each of [`Interpretation::candidates`].
    tangent_space_fits(green: Green) -> TangentSpaceFits = {
        let (mesh, baked) = (from.asset.mesh(), from.interpretation.with_green(green));
        let candidates = baked.candidates(mesh.has_tangents(), !mesh.is_all_triangles());
        tangent_spaces::tangent_space_fits(&from.asset, from.segments(), &baked, &candidates, &LIMITS.each_edge)
    };
}
