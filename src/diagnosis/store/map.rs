//! Lists every measurement of one map, with the function that takes it and that function's arguments.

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
use crate::diagnosis::measure::diagonals::{self, Diagonals};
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
use crate::diagnosis::measure::unknown_baker::{self, Mixture};
use crate::diagnosis::measure::uv_grid::{self, UvGrid};
use crate::diagnosis::measure::wrap::OutsideUvs;
use crate::diagnosis::measure::z_score::{Alignment, Comparison};
use crate::diagnosis::measure::{
    agreement, banding, bevels, cavities, channels, curl, improvement, mesh_faults, nodes, padding, patches,
    ray_faults, roughness, seams, shift, smoothing, storage, tangent_spaces, texels, tiling, tilt, uv_sets, wrap,
};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::seam_angle::seam_angles;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS as LIMITS;
use crate::model::asset::Property;
use crate::model::normal_map::{Axes, Decoding, Flip, Wrap};
use crate::model::topology::smoothing::Smoothing;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{Green, ShadingSettings};

const FACES_FOR_DIAGONALS: usize = 1000;

/// The measurements of one map, after some fixes have been applied to it.
#[derive(Clone)]
pub struct MapMeasurements {
    pub index: usize,
    pub mesh: Arc<MeshFacts>,
    pub facts: MapFacts,
    pub interpretation: Interpretation,
    /// The data that the measurements are taken from. The report reads it, but decisions read only the measurements.
    pub inputs: Arc<MapInputs>,
    of_layout: Arc<OfLayout>,
    of_image: Arc<OfImage>,
    of_seams: Arc<OfSeams>,
    of_shading: Arc<OfShading>,
}

/// A choice of vertex normals and a channel order. `None` means the mesh's own normals, and a rule means rebuilt ones.
pub type Normals = (Option<Smoothing>, Axes);

/// The measurements of one map as it was loaded. They hold under any shading settings.
#[derive(Clone, Default)]
pub(super) struct AsLoaded(Arc<OfLayout>, Arc<OfImage>, Arc<OfSeams>);

impl MapMeasurements {
    pub(super) fn new(
        index: usize,
        effort: Effort,
        mesh: Arc<MeshFacts>,
        prepared: Arc<PreparedMesh>,
        AsLoaded(of_layout, of_image, of_seams): AsLoaded,
    ) -> Self {
        let facts = MapFacts::of(&prepared.asset, &prepared.layouts[index]);
        let interpretation = Interpretation::as_read(facts.encoding.into(), mesh.shading, facts.has_inverted_signs);
        let inputs = MapInputs::new(prepared, index, effort, interpretation.clone()).into();

        Self { index, mesh, facts, interpretation, inputs, of_layout, of_image, of_seams, of_shading: Arc::default() }
    }

    /// Returns the same map with one more fix applied. It shares every measurement that the fix cannot change.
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

    pub fn is_thinned(&self) -> bool {
        self.inputs.effort != Effort::FULL
    }

    pub fn release_reduced_images(&mut self) {
        self.inputs = self.inputs.without_reduced_images().into();
    }

    pub fn softened(&self, edges: &Places, green: Green) -> OtherNormals {
        smoothing::softened(&self.inputs.at_strength(1.0), self.inputs.layout(), edges, green, &LIMITS.each_edge)
    }

    /// Measures how much a fix would change the shading, and where.
    pub fn change_by(&self, fix: &Fix) -> (Change, Places) {
        improvement::shading_change(
            &self.inputs.asset,
            &self.inputs.layout().points,
            [self.inputs.normals(), self.inputs.after(fix).normals()],
            &LIMITS.each_texel,
        )
    }

    /// Measures how a fix would change the seam angles. The fix must leave the mesh unchanged.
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

    /// Measures the smooth seams that stay open in the baker's tangent `frames`. A seam between this map and another
    /// counts only if the other is among `neighbours`.
    pub fn open_seams(&self, frames: ShadingSettings, green: Green, neighbours: &[Option<usize>]) -> OpenSeams {
        let soft = seams::smooth_seams(&self.inputs.asset, self.inputs.segments(), neighbours);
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
    OfLayout in MapMeasurements.of_layout, |inputs|

    lengths() -> Lengths = Lengths::of(&inputs.prepared.asset.maps[inputs.map], inputs.coverage());
    mip_drifts() -> Vec<MipDrift> = storage::mip_drifts(&inputs.prepared.asset.maps[inputs.map]);
    tiling() -> Tiling = tiling::tiling(&inputs.prepared.asset, inputs.layout(), &LIMITS.each_face);
    all_faces() -> Places = inputs.prepared.face_set(inputs.layout().faces.iter().copied()).places;
    scaled_objects(scaling: Scaling) -> ScaledObjects =
        nodes::scaled_objects(&inputs.prepared, inputs.layout(), scaling);
    uv_grid() -> Option<UvGrid> = uv_grid::uv_grid(&inputs.prepared, inputs.layout(), &LIMITS.each_texel);
    resmoothed(rule: Smoothing) -> Arc<Geometry> = inputs.prepared.resmoothed(rule);
    /// The file's other UV sets that this map could have been made for.
    other_uv_sets() -> Vec<usize> = uv_sets::candidates(inputs.asset.mesh(), &inputs.layout().faces);
    /// The share of the map's surface whose UVs overlap a part that is not a mirrored or stacked copy of it, and the
    /// faces on which that happens.
    overlap() -> (f32, Places) = (
        inputs.overlaps().share(&inputs.asset, &inputs.layout().points),
        inputs.prepared.face_set(inputs.overlaps().faces.iter().copied()).places.within(inputs.overlaps().stencil()),
    );
}

kept_measurements! {
    /// These measurements are taken again after a fix that changes the texels or the vertex normals.
    OfImage in MapMeasurements.of_image, |inputs|

    texels(decoding: Decoding) -> TexelStats = TexelStats::of(inputs.colors(), decoding, &LIMITS.each_texel);
    directions() -> Directions =
        texels::directions(inputs.colors().vectors(inputs.image().decoding), &LIMITS.each_texel);
    covariance_with_normals(is_mirrored: bool) -> Covariance =
        texels::covariance_with_normals(&inputs.asset, inputs.layout(), &Surface::standard(&inputs.asset.geometry), is_mirrored, inputs.effort);
    faces_on(kind: TexelKind) -> Places = texels::faces_on(&inputs.asset, inputs.layout(), kind, &LIMITS.each_texel);
    blank_under_alpha() -> f32 = texels::blank_under_alpha(&inputs.prepared, inputs.layout());
    change_by_rebuilding_z(kind: TexelKind) -> Change =
        texels::change_by_rebuilding_z(inputs.image(), inputs.coverage(), kind, &LIMITS.each_texel, inputs.effort);
    change_by_decoding(other: Decoding, shading: ShadingSettings) -> Change =
        texels::change_by_decoding(inputs.colors(), [inputs.image().decoding, other], shading, &LIMITS.each_texel);

    channels() -> ChannelStats = inputs.channels().stats(&LIMITS.each_texel);
    channel_pair(lanes: [usize; 2]) -> PairStats = inputs.channels().pair(lanes);
    unit_share(lanes: [usize; 3]) -> f32 = inputs.channels().unit_share(lanes);
    blue_when_flat() -> [f32; 4] = inputs.channels().blue_when_flat(&LIMITS.each_texel);
    calm_blue() -> CalmBlue = channels::calm_blue(inputs.image(), inputs.coverage(), &LIMITS.each_texel);
    translucent_texels(decoding: Decoding) -> TexelStats =
        TexelStats::of(&inputs.channels().translucent(), decoding, &LIMITS.each_texel);
    exactly_flat_share() -> f32 = channels::exactly_flat_share(inputs.image());

    commonest_tilt() -> Option<(Vec2, f32)> =
        tilt::commonest_tilt(inputs.colors().vectors(inputs.image().decoding), &LIMITS.each_texel);
    background_tilt() -> Option<(Vec2, f32)> =
        tilt::background_tilt(inputs.image(), inputs.coverage(), &LIMITS.each_texel, inputs.effort);
    tilt_by_part() -> Vec<Vec2> = tilt::tilt_by_part(inputs.image(), inputs.coverage());
    length_error(decoding: Decoding) -> f32 = tilt::length_error(inputs.colors(), decoding);

    block_steps(block: usize) -> BlockSteps = storage::block_steps(inputs.image(), inputs.coverage(), block, inputs.effort);
    resolution() -> Resolution =
        storage::resolution(&inputs.asset, inputs.layout(), &inputs.prepared.areas, &LIMITS.each_texel);
    terraces() -> Terraces = banding::terraces(&inputs.asset, inputs.layout(), &LIMITS.each_texel);
    border_step(axis: usize) -> BorderStep =
        tiling::border_step(&inputs.asset, inputs.image(), inputs.tile_borders(axis), axis);
    inner_step(axis: usize) -> f32 = tiling::inner_step(&inputs.asset, inputs.image(), inputs.tile_borders(axis), axis);
    outside_uvs(sampler: [Wrap; 2]) -> OutsideUvs =
        wrap::outside_uvs(&inputs.prepared, inputs.layout(), sampler, &LIMITS.each_face);

    curl() -> Vec<Curl> = curl::curl(inputs.pyramid());
    cavities() -> Vec<(Property, Vec<Cavities>)> =
        inputs.other_textures().iter().map(|texture| texture.cavities(inputs.pyramid())).collect();
    kinks(flip: Flip) -> Alignment = inputs.kinks().alignment(inputs.image(), flip);
    frame_steps(green: Green) -> Comparison = roughness::frame_steps(&inputs.asset, inputs.crossings(), green);
    shape_correlation(axes: Axes) -> f32 = inputs.kinks().shape_correlation(inputs.image(), axes);

    /// The UV islands. It is `None` for a map too small to have islands, and the measurements below that depend on the
    /// islands are then zero.
    islands() -> Option<Islands> = inputs.detail().map(Detail::islands);
    island_fit() -> [f32; 4] = inputs.detail().map(Detail::fit).unwrap_or_default();
    island_contents(flip: Flip, by: IVec2) -> Contents =
        inputs.detail().map(|detail| detail.contents(flip, by)).unwrap_or_default();
    texture_fit() -> [f32; 4] =
        inputs.detail().map(|detail| cavities::best_overlap(inputs.other_textures(), detail)).unwrap_or_default();
    padding_unevenness(by: IVec2) -> Option<f32> = inputs.detail().and_then(|detail| detail.padding_unevenness(by));
    shift_by_islands(by_background: bool) -> IVec2 =
        inputs.detail().map(|detail| detail.best_shift(by_background)).unwrap_or_default();
    shift_by_kinks(axes: Axes) -> IVec2 = inputs.detail()
        .map(|detail| shift::guess_by_kinks(inputs.kinks(), inputs.pyramid(), detail, axes)).unwrap_or_default();
    refined_by_kinks(guess: IVec2, cell: i32, axes: Axes) -> IVec2 =
        shift::refine_by_kinks(inputs.kinks(), inputs.image(), guess, cell, axes);
    kinks_when_shifted(by: IVec2) -> Alignment = inputs.kinks().alignment_when_shifted(inputs.image(), by);
    /// How well the map fits another UV set: its alignment with the kinks, and its z-score by the islands.
    fit_on_uv_set(set: usize) -> (Alignment, f32) =
        uv_sets::fit(&inputs.asset.with_geometry(inputs.prepared.on_uv_set(set)), inputs.layout(), &LIMITS.each_cell);

    inward_patches() -> InwardPatches = patches::inward_patches(&inputs.asset, inputs.layout());
    inward_on_mixed_faces() -> f32 = patches::inward_on_mixed_faces(&inputs.asset, inputs.layout());
    flat_share() -> f32 = patches::flat_share(&inputs.asset, inputs.layout());
    flat_patches() -> FlatPatches = patches::flat_patches(&inputs.asset, inputs.layout());
    /// How well the map matches the high-poly in each channel order. This, `steps` and `ray_faults` need a high-poly,
    /// and `frames` with green up.
    agreements(normals: Option<Smoothing>, frames: ShadingSettings) -> [Agreement; 8] =
        agreement::agreements(inputs.high_samples(), inputs.image(), &inputs.as_baked(normals, frames));
    steps(axes: Axes, frames: ShadingSettings, texels: usize) -> Steps =
        agreement::steps(inputs.high_samples(), inputs.image(), &inputs.as_traced(frames), axes, texels);
    ray_faults(axes: Axes, frames: ShadingSettings) -> RayFaults =
        ray_faults::ray_faults(&inputs.asset, inputs.high_samples(), inputs.image(), &inputs.as_traced(frames), axes);

    stored_tangents(green: Green) -> StoredTangents =
        mesh_faults::stored_tangents(&inputs.asset, &inputs.layout().points, green, &LIMITS.each_texel);
}

kept_measurements! {
    /// These measurements are taken again after a fix that changes the texels or the vertex normals, pads the islands,
    /// or sets faces aside.
    OfSeams in MapMeasurements.of_seams, |inputs|

    ends_on_border(axis: usize) -> bool = wrap::ends_on_border(&inputs.asset, inputs.layout(), inputs.seams(), axis);
    open_edges() -> Places =
        Places::of_edges(&inputs.asset, improvement::open_edges(inputs.seams()).into_iter().map(|e| (e, e.length)));
    openness(kind: UvSeamKind, by: IVec2) -> f32 = inputs.uv_seam_points(kind).openness(inputs.image(), by);
    refined_by_uv_seams(kind: UvSeamKind, guess: IVec2, cell: i32) -> IVec2 =
        shift::refine_by_uv_seams(inputs.uv_seam_points(kind), inputs.image(), guess, cell);
    seam_orders(bevels_only: bool) -> SeamOrders =
        seams::seam_orders(&inputs.asset, inputs.segments(), bevels_only, &LIMITS.each_edge);
    smooth_uv_seams() -> SmoothUvSeams =
        seams::smooth_uv_seams(&inputs.asset, &seams::smooth_uv_seams_of_the_map(inputs.segments()));
    padding() -> Padding = padding::padding(&inputs.asset, inputs.layout(), &inputs.borders(), &LIMITS.each_border);
    projected_outline() -> ProjectedOutline =
        inputs.overlaps().projected_outline(&inputs.asset, inputs.layout(), &inputs.borders(), &LIMITS.each_border);
    overlapped_uv_seams() -> OverlappedUvSeams = inputs.overlaps().uv_seams(&inputs.asset, inputs.segments());

    uv_seam_stats() -> UvSeamStats = smoothing::uv_seam_stats(inputs.segments());
    uv_seam_gap(normals: Normals) -> UvSeamGap = smoothing::uv_seam_gap(inputs.excerpt(), normals.0, normals.1);
    compare_normals(both: [Normals; 2]) -> (OtherNormals, Comparison) = smoothing::compare_normals(
        &inputs.asset, inputs.layout(), &uv_seams_of_the_map(inputs.segments()), inputs.crossings(),
        both.map(|(rule, axes)| (inputs.geometry(rule), axes)),
    );
    overopened_uv_seams(green: Green) -> (f32, Places) =
        smoothing::overopened_uv_seams(&inputs.at_strength(1.0), inputs.map, inputs.seams(), green, &LIMITS.each_edge);
    bevels() -> Bevels = bevels::bevels(&hard_uv_seams(inputs.segments(), &LIMITS.each_edge));
    smears(shading: ShadingSettings) -> Option<Smears> =
        bevels::smears(&inputs.asset, inputs.seams(), shading, &LIMITS.each_edge, inputs.effort);
}

kept_measurements! {
    /// These measurements are taken again after any fix.
    OfShading in MapMeasurements.of_shading, |inputs|

    /// How much the shading changes from the first settings' tangent frames to the second's.
    change_between(frames: [ShadingSettings; 2]) -> Change = {
        let shadings = frames.map(|settings| inputs.interpretation.in_frames(settings));
        improvement::change_between(&inputs.asset, &inputs.layout().points, shadings, &LIMITS.each_texel)
    };
    /// The mean angle between the shading and the flat faces, at the given strength or, for `None`, at the materials'
    /// own.
    off_the_faces(strength: Option<f32>) -> f32 = {
        let asset = strength.map_or_else(|| inputs.asset.clone(), |strength| inputs.at_strength(strength));
        smoothing::off_the_faces(&asset, &inputs.surface(), &inputs.layout().points)
    };
    best_strength(guess: f32) -> BestStrength = {
        let hard = hard_uv_seams(inputs.segments(), &LIMITS.each_edge);
        bevels::best_strength(&inputs.asset, &inputs.surface(), &hard, guess, &LIMITS.each_edge)
    };
    /// The diagonals that the map was baked for, on all faces or on a sample of them.
    diagonals(on_all_faces: bool) -> Diagonals = {
        let most = if on_all_faces { usize::MAX } else { inputs.effort.of(FACES_FOR_DIAGONALS) };
        diagonals::diagonals(&inputs.prepared, &inputs.asset, &inputs.surface(), inputs.layout(), most, &LIMITS.each_quad)
    };
    best_mixture() -> Mixture =
        unknown_baker::best_mixture(&inputs.asset, inputs.segments(), &inputs.layout().points, &inputs.interpretation, &LIMITS);
    /// How well each of [`Interpretation::candidates`] closes the seams.
    tangent_space_fits(green: Green) -> TangentSpaceFits = {
        let (mesh, baked) = (inputs.asset.mesh(), inputs.interpretation.with_green(green));
        let candidates = baked.candidates(mesh.has_tangents(), !mesh.is_all_triangles());
        tangent_spaces::tangent_space_fits(&inputs.asset, inputs.segments(), &baked, &candidates, &LIMITS.each_edge)
    };
}
