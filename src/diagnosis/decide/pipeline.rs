//! Looks for the causes in their order. Each check sees the map after the fixes of the earlier causes have been
//! applied, so no check needs to know of another. A fix that edits the mesh or a material outdates all measurements, so
//! the pipeline then restarts.
//!
//! Only warnings and errors are fixed before the next cause is looked for, so a note never hides a problem. A cause
//! that is found after applying a fix which turns or moves the map is no more certain than the cause of that fix.

use super::cause::Cause;
use super::causes::{
    bad_tangents, banding, blank_texels, blue_channel, compression, crack, diagonals, does_not_tile, flipped_faces,
    gamma, hard_edges, high_poly, lengths, low_resolution, mesh_faults, misfit, morph_normals, nodes, normals,
    not_a_normal_map, notes, object_space, overlap, packed, padding, patches, rays, red_and_green, skin_weights,
    split_normals, stored_mips, strength, tangent_space, tangents_differ, texture_seam, tilt, usd_inputs, uv_precision,
    visible_seam, wrap,
};
use super::classify::baker::{self, Baker};
use super::classify::channels::ChannelOrder;
use super::classify::fit::Fit;
use super::classify::kind::MapClass;
use super::classify::tangent_space::BakedFrames;
use super::classify::{channels, fit, scale};
use crate::diagnosis::code::{Certainty, Code};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::interpretation::Space;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::store::mesh::MeshMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::shading::settings::{NodeRules, ShadingSettings};
use crate::support::error::Result;
use crate::support::in_parallel;
use crate::support::progress::Progress;

/// The number of maps that are checked in parallel. Each holds reduced copies of its images while it is checked.
const MAPS_AT_ONCE: usize = 8;

type Check = fn(&MapDecision, &Thresholds) -> Option<Cause>;

/// The checks of whether the image holds normals, and of how they are stored.
const OF_THE_ENCODING: &[Check] = &[
    |map, table| packed::decide(&map.measured, table),
    |map, table| packed::decide_x_in_alpha(&map.measured, table),
    |map, table| map.guessed(|| not_a_normal_map::decide(&map.measured, table)),
    |map, table| map.guessed(|| gamma::decide(&map.measured, table)),
    |map, table| map.guessed(|| object_space::decide(&map.measured, table)),
    |map, table| map.guessed(|| blue_channel::decide_mix_up(&map.measured, table)),
    |map, table| blue_channel::decide_other_encoding(&map.measured, table),
    |map, table| wrap::decide_missing_repeat(&map.measured, table),
];

/// The checks for faults of the bake that the high-poly proves. A blank map does not reproduce the high-poly, but it is
/// still checked for missed rays.
const OF_THE_BAKE: &[Check] = &[
    |map, _| map.proved(|baker| normals::decide_by_high_poly(&map.measured, baker)),
    |map, table| match map.baker.as_ref().filter(|baker| baker.is_reproduced || map.class.is_flat) {
        Some(baker) => rays::decide_misses(&map.measured, baker, table),
        None => None,
    },
    |map, table| map.proved(|baker| rays::decide_neighbours(&map.measured, baker, table)),
    |map, table| map.proved(|baker| rays::decide_skew(&map.measured, baker, table)),
    |map, table| map.proved(|baker| rays::decide_facets(&map.measured, baker, table)),
];

/// The checks of whether the map matches the UVs, and of what is wrong with its texels.
const OF_THE_IMAGE: &[Check] = &[
    |map, _| misfit::decide(&map.measured, map.class.fit),
    |map, _| uv_precision::decide(&map.measured, &map.class),
    |map, table| low_resolution::decide(&map.measured, &map.class, table),
    |map, table| wrap::decide_missing_clamp(&map.measured, table),
    |map, table| tilt::decide(&map.measured, &map.class, table),
    |map, table| map.unless_rays_failed(|| blank_texels::decide(&map.measured, table)),
    |map, table| lengths::decide(&map.measured, table),
    |map, table| map.guessed(|| patches::decide_inward(&map.measured, &map.class, table)),
    |map, table| map.unless_rays_failed(|| blue_channel::decide_negative_z(&map.measured, table)),
    |map, table| map.guessed(|| map.unless_rays_failed(|| patches::decide_blank(&map.measured, &map.class, table))),
    |map, table| overlap::decide(&map.measured, &map.class, table),
    |map, table| compression::decide(&map.measured, table),
    |map, table| does_not_tile::decide(&map.measured, table),
    |map, table| padding::decide(&map.measured, &map.class, table),
    |map, table| map.guessed(|| normals::decide_other_smoothing(&map.measured, &map.class, table)),
    |map, table| map.guessed(|| normals::decide_hardened_edges(&map.measured, &map.class, table)),
    |map, table| stored_mips::decide(&map.measured, table),
    |map, table| banding::decide(&map.measured, table),
];

/// The checks of the order of red and green. They run once the scores of all maps have been pooled.
const OF_THE_CHANNELS: &[Check] = &[
    |map, table| red_and_green::decide_mix_up(&map.measured, &map.order, table),
    |map, table| red_and_green::decide_flipped_green(&map.measured, &map.order, table),
    |map, _| red_and_green::decide_mixed_layers(&map.order),
];

/// The checks of whether the map is shaded with the tangent space and the strength that it was baked for.
const OF_THE_FRAMES: &[Check] = &[
    |map, table| tangents_differ::decide(&map.measured, &map.order, &map.frames, table),
    |map, table| strength::decide_in_texels(&map.measured, &map.class, table),
    |map, table| tangent_space::decide(&map.measured, &map.frames, table),
    |map, table| diagonals::decide(&map.measured, &map.class, table),
    |map, table| hard_edges::decide(&map.measured, &map.class, &map.frames, table),
    |map, table| strength::decide_in_material(&map.measured, &map.class, &map.order, table),
    |map, table| match map
        .causes
        .iter()
        .any(|cause| cause.is_a_problem(table) && !cause.fix.as_ref().is_some_and(Fix::is_applicable))
    {
        true => None,
        false => map.guessed(|| tangent_space::decide_unknown_baker(&map.measured, &map.class, &map.frames, table)),
    },
    |map, table| match map.baker.as_ref().filter(|_| !map.causes.iter().any(|cause| cause.is_a_problem(table))) {
        Some(baker) => high_poly::decide_unexplained(&map.measured, baker, table),
        None => None,
    },
];

pub struct Decision {
    pub causes: Vec<Cause>,
    pub maps: Vec<MapDecision>,
    /// The mesh's measurements after the edits that the causes ask for, or `None` if they ask for none.
    pub edited: Option<MeshMeasurements>,
    /// The rules for scaled nodes that the bakes were made for, if that is known.
    pub baked_nodes: Option<NodeRules>,
}

pub struct MapDecision {
    /// The map's measurements after the fixes for all warnings and errors have been applied.
    pub measured: MapMeasurements,
    pub causes: Vec<Cause>,
    /// The baker's settings, or `None` if there is no high-poly.
    baker: Option<Baker>,
    pub class: MapClass,
    pub order: ChannelOrder,
    pub frames: BakedFrames,
    /// Sentences with the scores of the map's fit: first as it was loaded, and then after it has been moved.
    pub fit_evidence: [Option<String>; 2],
}

pub fn decide(loaded: &MeshMeasurements, table: &Thresholds) -> Result<Decision> {
    let (chosen, baked_nodes) = (loaded.facts.shading, scale::classify(loaded, table));
    // What the engine does to scaled nodes is a cause of its own, and must not pass for a fault of the maps.
    let nodes = if loaded.facts.has_scaled_nodes { baked_nodes.unwrap_or(NodeRules::EXACT) } else { chosen.nodes };
    let mut mesh = if nodes == chosen.nodes {
        loaded.clone()
    } else {
        loaded.under(chosen.with_nodes(nodes), &loaded.progress)?
    };
    let mut applied: Vec<Cause> = Vec::new();
    loop {
        // Each map gets one edit of each kind, so the restarts come to an end.
        let kind = |cause: &Cause| cause.edit(table).map(|edit| (std::mem::discriminant(edit), cause.map));
        let is_applied = |cause: &Cause| applied.iter().any(|earlier| kind(earlier) == kind(cause));
        let needs_restart = |cause: &Cause| cause.edit(table).is_some() && !is_applied(cause);
        let (mut causes, maps) = until_an_edit(&mesh, needs_restart, table)?;
        if causes.iter().any(needs_restart) {
            causes.retain(needs_restart);
            mesh =
                mesh.edited(&Vec::from_iter(causes.iter().filter_map(|cause| Some((cause.edit(table)?, cause.map)))))?;
            applied.extend(causes);
            continue;
        }
        causes.retain(|cause| !is_applied(cause));
        causes.splice(0..0, of_the_asset(&mesh, &maps, table)?);
        causes.extend(after_all_fixes(&mesh, &maps, chosen, baked_nodes, table));
        let edited = (!applied.is_empty()).then_some(mesh);
        causes.extend(applied);
        causes.retain(|cause| !(cause.code.is_a_matter_of_degree() && cause.effect.is_negligible(table)));
        return Ok(Decision { causes, maps, edited, baked_nodes });
    }
}

/// Finds the causes that may ask for an edit. It stops after the first step in which a cause `needs_restart`.
fn until_an_edit(
    mesh: &MeshMeasurements,
    needs_restart: impl Fn(&Cause) -> bool,
    table: &Thresholds,
) -> Result<(Vec<Cause>, Vec<MapDecision>)> {
    // Nothing else can be measured until it is settled which way the faces point.
    let mut causes = Vec::from_iter(flipped_faces::decide(mesh, table));
    if causes.iter().any(&needs_restart) {
        return Ok((causes, Vec::new()));
    }
    let maps = check_maps(mesh, table)?;
    let dented = maps.iter().filter(|map| map.order.axes.is_some_and(|axes| axes.opposite().is_convention()));
    if let Some(cause) = flipped_faces::decide_inside_out(mesh, &Vec::from_iter(dented.map(|map| &map.measured)), table)
        .filter(&needs_restart)
    {
        return Ok((vec![cause], maps));
    }
    causes.extend(maps.iter().flat_map(|map| map.causes.clone()));
    if !causes.iter().any(&needs_restart) {
        let _stage = tracing::info_span!("split normals").entered();
        causes.extend(split_normals::decide(mesh, maps.iter().map(|map| (&map.measured, &map.class)), table));
    }
    Ok((causes, maps))
}

fn check_maps(mesh: &MeshMeasurements, table: &Thresholds) -> Result<Vec<MapDecision>> {
    let (names, progress) = (&mesh.facts.map_names, &mesh.progress);
    let done = |index: usize| index as f32 / names.len() as f32;
    let check_image = |index: usize| {
        let _stage = tracing::info_span!("image", map = names[index]).entered();
        progress.stage(format!("Checking {}", names[index]), 0.2 + 0.5 * done(index))?;
        let mut map = MapDecision::of_image(mesh.map(index, mesh.effort_for(index)), table, progress)?;
        if map.measured.is_thinned() && map.is_in_doubt(table) {
            map = MapDecision::of_image(mesh.map(index, Effort::FULL), table, progress)?;
        }
        // The textures of the map's materials are measured now, while they are still decoded.
        for (material, _) in mesh.facts.painted_materials.iter().filter(|(_, map_index)| *map_index == Some(index)) {
            mesh.texture_seams(*material);
        }
        Ok(map)
    };
    let check_shading = |mut map: MapDecision| {
        let _stage = tracing::info_span!("tangents", map = names[map.measured.index]).entered();
        progress.stage("Comparing tangents", 0.7 + 0.15 * done(map.measured.index))?;
        map.check_shading(table, progress).map(|()| map)
    };
    let maps = in_parallel::each((0..names.len()).collect(), MAPS_AT_ONCE, check_image);
    let mut maps: Vec<MapDecision> = maps.into_iter().collect::<Result<_>>()?;
    channels::pool(maps.iter_mut().map(|map| &mut map.order).collect(), table);
    in_parallel::each(maps, MAPS_AT_ONCE, check_shading).into_iter().collect()
}

/// Finds the causes that do not depend on what the maps hold.
fn of_the_asset(mesh: &MeshMeasurements, maps: &[MapDecision], table: &Thresholds) -> Result<Vec<Cause>> {
    let _stage = tracing::info_span!("mesh and other textures").entered();
    mesh.progress.stage("Checking the other textures", 0.85)?;
    let mut causes = Vec::new();
    if !mesh.facts.is_preview_mesh {
        causes.extend(maps.iter().filter_map(|map| usd_inputs::decide(&map.measured)));
        causes.extend(bad_tangents::decide(mesh, table));
        causes.extend(tangents_differ::decide_without_a_map(mesh, table));
        let knows_diagonals =
            || !maps.is_empty() && maps.iter().all(|map| diagonals::are_known(&map.measured, &map.class, table));
        causes.extend(mesh_faults::decide(mesh, knows_diagonals, table));
        causes.extend(texture_seam::decide(mesh, table));
        causes.extend(
            [crack::decide, skin_weights::decide, morph_normals::decide].iter().filter_map(|check| check(mesh, table)),
        );
    }
    causes.splice(0..0, usd_inputs::note_inverted_green(maps.iter().map(|map| &map.measured)));
    causes.splice(0..0, notes::decide(mesh, table));
    Ok(causes)
}

/// Finds the target engine's errors on scaled nodes, and the seams that are left after all fixes.
fn after_all_fixes(
    mesh: &MeshMeasurements,
    maps: &[MapDecision],
    chosen: ShadingSettings,
    baked: Option<NodeRules>,
    table: &Thresholds,
) -> Vec<Cause> {
    let _stage = tracing::info_span!("remaining seams").entered();
    let is_sound: Vec<bool> =
        maps.iter().map(|map| !map.causes.iter().any(|cause| cause.is_a_problem(table))).collect();
    let of_map = |map: &MapDecision| -> Vec<Cause> {
        let causes = [
            nodes::decide_mirrored(&map.measured, chosen),
            nodes::decide_uneven(&map.measured, &map.class, chosen, baked, table),
            visible_seam::decide(mesh, &map.measured, &map.class, &map.frames, &is_sound, table),
        ];
        causes.into_iter().flatten().map(|cause| cause.on_map(map.measured.index)).collect()
    };
    let readable = maps.iter().filter(|map| map.is_tangent_space()).collect();
    in_parallel::each(readable, MAPS_AT_ONCE, of_map).concat()
}

impl MapDecision {
    fn of_image(measured: MapMeasurements, table: &Thresholds, progress: &Progress) -> Result<Self> {
        let (causes, order, frames, fit_evidence) = Default::default();
        let baker = baker::classify(&measured, table);
        let mut map = Self { measured, causes, baker, class: MapClass::unknown(), order, frames, fit_evidence };
        map.run(OF_THE_ENCODING, table, progress, |_| ())?;
        map.classify_fit(table);
        map.run(OF_THE_BAKE, table, progress, |map| map.classify_fit(table))?;
        map.run(OF_THE_IMAGE, table, progress, |map| map.classify_fit(table))?;
        if map.is_open(table) {
            map.order = channels::classify(&map.measured, &map.class, table);
            map.baker.iter().filter(|baker| baker.is_reproduced).for_each(|baker| baker.settle_order(&mut map.order));
        }
        map.measured.release_reduced_images();
        Ok(map)
    }

    fn check_shading(&mut self, table: &Thresholds, progress: &Progress) -> Result<()> {
        // Putting the channels in order moves no texel, so the fit stays what it was.
        self.run(OF_THE_CHANNELS, table, progress, |map| {
            map.class = MapClass::of(&map.measured, map.class.fit, table)
        })?;
        self.classify_frames(table);
        self.run(OF_THE_FRAMES, table, progress, |map| map.classify_frames(table))
    }

    /// Returns whether screening the map has given a reason to measure it in full.
    fn is_in_doubt(&self, table: &Thresholds) -> bool {
        self.class.fit == Fit::Doubtful
            || self.causes.iter().any(|cause| cause.is_a_problem(table))
            || self.order.hints_at_a_fault(self.measured.interpretation.green, table)
    }

    pub fn is_tangent_space(&self) -> bool {
        self.measured.interpretation.space == Space::Tangent
    }

    /// Returns the baker's settings if the map is a bake of its high-poly under them.
    fn reproduction(&self) -> Option<&Baker> {
        self.baker.as_ref().filter(|baker| baker.is_reproduced)
    }

    /// Runs a check only if the map reproduces its high-poly.
    fn proved(&self, check: impl FnOnce(&Baker) -> Option<Cause>) -> Option<Cause> {
        self.reproduction().and_then(check)
    }

    /// Runs a check that infers a cause from the map alone, unless the map reproduces its high-poly, which settles it.
    fn guessed(&self, check: impl FnOnce() -> Option<Cause>) -> Option<Cause> {
        if self.reproduction().is_some() { None } else { check() }
    }

    /// Runs a check unless missed or wrong rays were found, because its cause would only follow from those.
    fn unless_rays_failed(&self, check: impl FnOnce() -> Option<Cause>) -> Option<Cause> {
        let have_failed = self.causes.iter().any(|cause| matches!(cause.code, Code::RayMiss | Code::CrossProjection));
        if have_failed { None } else { check() }
    }

    /// Whether further causes are looked for. After an edit, the pipeline restarts and looks for them again.
    fn is_open(&self, table: &Thresholds) -> bool {
        self.is_tangent_space() && self.causes.iter().all(|cause| cause.edit(table).is_none())
    }

    /// Runs the checks in order. It applies the fix of each warning or error, and then calls `reclassify` if that fix
    /// has changed the image.
    fn run(
        &mut self,
        checks: &[Check],
        table: &Thresholds,
        progress: &Progress,
        reclassify: impl Fn(&mut Self),
    ) -> Result<()> {
        for check in checks {
            progress.go_on()?;
            let Some(mut cause) = (if self.is_open(table) { check(self, table) } else { None }) else { continue };
            let fix = cause.fix.clone().filter(|_| cause.is_a_problem(table));
            if let Some(fix) = fix.as_ref().filter(|_| cause.places.iter().all(|places| places.count == 0)) {
                cause = cause.near(self.measured.change_by(fix).1);
            }
            self.causes.push(cause.at_most(self.certainty_so_far(table)).on_map(self.measured.index));
            if let Some(fix) = fix.filter(|fix| fix.edit().is_none()) {
                self.measured = self.measured.after(&fix);
                if fix.changes_image() {
                    reclassify(self);
                }
            }
        }
        Ok(())
    }

    /// Returns the highest certainty that the next cause can have. A cause that is found after applying a fix which
    /// turns or moves the map is no more certain than the cause of that fix.
    fn certainty_so_far(&self, table: &Thresholds) -> Certainty {
        let is_relied_on = |cause: &&Cause| cause.is_a_problem(table) && cause.fix.as_ref().is_some_and(Fix::reorients);
        self.causes.iter().filter(is_relied_on).map(|cause| cause.certainty).min().unwrap_or(Certainty::Certain)
    }

    fn classify_fit(&mut self, table: &Thresholds) {
        self.baker = baker::classify(&self.measured, table);
        let (fit, evidence) = if self.is_open(table) && self.reproduction().is_none() {
            fit::classify(&self.measured, table)
        } else {
            Default::default()
        };
        self.fit_evidence[usize::from(self.measured.interpretation.is_moved())] = evidence;
        self.class = MapClass::of(&self.measured, fit, table);
    }

    fn classify_frames(&mut self, table: &Thresholds) {
        if self.is_tangent_space() {
            self.frames = crate::diagnosis::decide::classify::tangent_space::classify(
                &self.measured,
                &self.class,
                &self.order,
                table,
            );
            let reproduced = self.baker.iter().filter(|baker| baker.is_reproduced);
            reproduced.for_each(|baker| baker.settle_frames(&mut self.frames, &self.measured));
        }
    }
}
