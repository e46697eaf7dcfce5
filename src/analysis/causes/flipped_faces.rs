//! Faces that are wound backwards, and vertex normals that point inward or were left out of a rotation.

use std::ops::Range;

use glam::{Mat3, Vec3};

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::exposure::share_unburied;
use crate::analysis::faces::sized;
use crate::analysis::remedy::{Edit, Remedy};
use crate::analysis::survey::Survey;
use crate::analysis::survey::orientation::{shells, wrongly_wound};
use crate::analysis::{Code, Finding, Severity};
use crate::model::topology::weld::weld_across_uv_cuts;
use crate::shading::asset::{Asset, Sides};
use crate::support::math::{degrees_between, direction, weighted_mean};
use crate::support::words::{counted, listed, percent};

/// A hole, or a face that is lit from behind.
const WRONG_DEGREES: f32 = 90.0;
/// Of 120°. Smooth normals on a cube are 55° from its faces at the corners, but far less on average.
const INWARD_COSINE: f32 = -0.5;
/// Normals are taken to be rotated only if they lie this far from their faces, and a rotation more than halves that.
const MIN_ROTATED_DEGREES: f32 = 15.0;
/// Where the faces round a vertex cancel to less than this, as on a two-sided card, any normal is as good as another.
const MIN_AGREEMENT: f32 = 0.2;

/// What is wrong with each face, and the normals that put it right.
struct Faults {
    is_backwards: Vec<bool>,
    is_inward: Vec<bool>,
    is_rotated: Vec<bool>,
    /// For each corner; `None` while they are the mesh's own.
    normals: Option<Vec<Vec3>>,
}

pub fn find(survey: &Survey) -> Option<Finding> {
    let asset = Some(survey.asset).filter(|asset| !asset.is_preview_mesh)?;
    finding_of(survey, Faults::of(asset))
}

/// An open shell that is inside out looks like a bowl. But a bake on it seems to have every bump turned into a dent.
pub fn find_by_the_maps(survey: &Survey, cases: &[Case]) -> Option<Finding> {
    let (asset, mesh) = (survey.asset, survey.asset.mesh());
    let is_dented: Vec<bool> =
        cases.iter().map(|case| case.axes.axes.is_some_and(|axes| axes.opposite().is_convention())).collect();
    if asset.is_preview_mesh || !is_dented.contains(&true) {
        return None;
    }
    let is_under_dents = |face: usize| asset.material_of(face).map.is_some_and(|map| is_dented[map]);
    let mut faults = Faults::none(asset);
    for (face, _) in shells(asset)
        .into_iter()
        .filter(|shell| shell.is_hollow() && is_under_dents(shell.faces[0].0))
        .flat_map(|shell| shell.faces)
    {
        (faults.is_backwards[face], faults.is_inward[face]) = (true, true);
        faults.normals_to_change(asset)[mesh.corners(face)].iter_mut().for_each(|normal| *normal = -*normal);
    }
    let share_of =
        |counts: &dyn Fn(usize) -> bool| survey.spread.share((0..mesh.face_count()).filter(|&face| counts(face)));
    let is_mostly_hollow = share_of(&|face| faults.has(face)) > 0.5 * share_of(&is_under_dents);
    finding_of(survey, Some(faults).filter(|_| is_mostly_hollow)?).map(|finding| finding.titled("Mesh is inside out"))
}

fn finding_of(survey: &Survey, faults: Faults) -> Option<Finding> {
    let asset = survey.asset;
    let faces = sized(asset.mesh(), |face| {
        (faults.has(face) && survey.spread.areas[face] > 0.0).then(|| survey.spread.areas[face])
    });
    if faces.is_empty() {
        return None;
    }
    let (mut effect, mut remedy) = (effect(survey, &faults, &faces), None);
    if effect.severity() > Severity::Info {
        let is_changed: Vec<bool> = (0..asset.mesh().face_count()).map(|face| faults.has(face)).collect();
        let normals = faults.normals.clone().unwrap_or_else(|| asset.mesh().corner_normals());
        let turned = asset.mesh().with_faces_turned(normals, &faults.is_backwards);
        let geometry = asset.geometry.edited(turned, &is_changed);
        effect.share *= share_unburied(&asset.with_geometry(geometry.clone()), &faces);
        remedy = Some(geometry);
    }
    let (title, message, fix) = in_words(survey, &faults);
    // The faces are looked at from the side that should be drawn.
    let outward = remedy.clone().map_or_else(|| asset.clone(), |geometry| asset.with_geometry(geometry));
    let finding = Finding::new(Code::FlippedFaces, effect, message, fix).titled(title).at_faces(&outward, faces);
    let remedy = remedy.map(|geometry| Remedy::Edit(Edit::TurnFaces(geometry)));
    Some(Finding { remedy, ..finding })
}

impl Faults {
    fn none(asset: &Asset) -> Self {
        let none = vec![false; asset.mesh().face_count()];
        Self { is_backwards: none.clone(), is_inward: none.clone(), is_rotated: none, normals: None }
    }

    fn of(asset: &Asset) -> Self {
        let mut faults = Self { is_backwards: wrongly_wound(asset), ..Self::none(asset) };
        asset.mesh().objects.iter().for_each(|object| faults.undo_rotation(asset, object.faces.clone()));
        faults.turn_inward_normals(asset);
        faults
    }

    fn has(&self, face: usize) -> bool {
        self.is_backwards[face] || self.is_inward[face] || self.is_rotated[face]
    }

    /// Twice the face's area, towards the side that should be drawn, in object space.
    fn front(&self, asset: &Asset, face: usize) -> Vec3 {
        asset.mesh().area_vector(face) * if self.is_backwards[face] { -1.0 } else { 1.0 }
    }

    fn mean_normal(&self, asset: &Asset, face: usize) -> Vec3 {
        let normal =
            |corner: usize| self.normals.as_ref().map_or_else(|| asset.mesh().normal(corner), |own| own[corner]);
        direction(asset.mesh().corners(face).map(normal).sum::<Vec3>())
    }

    fn normals_to_change(&mut self, asset: &Asset) -> &mut [Vec3] {
        self.normals.get_or_insert_with(|| asset.mesh().corner_normals())
    }

    /// Leaves and hair have their normals bent on purpose, so materials with holes are not asked.
    fn undo_rotation(&mut self, asset: &Asset, faces: Range<usize>) {
        let sample = faces.clone().step_by(faces.len() / 4000 + 1).filter(|&face| !asset.material_of(face).has_holes());
        let pairs: Vec<[Vec3; 2]> =
            sample.map(|face| [self.front(asset, face), self.mean_normal(asset, face)]).collect();
        let off = |turn: Mat3| {
            weighted_mean(
                pairs.iter().map(|&[front, normal]| (degrees_between(direction(front), turn * normal), front.length())),
            )
        };
        let now = off(Mat3::IDENTITY);
        if now < MIN_ROTATED_DEGREES || off(-Mat3::IDENTITY) < MIN_ROTATED_DEGREES * 2.0 {
            return;
        }
        let turn = best_rotation(&pairs);
        if turn.is_finite() && off(turn) < 0.4 * now {
            let corners = asset.mesh().corners(faces.start).start..asset.mesh().corners(faces.end - 1).end;
            self.normals_to_change(asset)[corners].iter_mut().for_each(|normal| *normal = direction(turn * *normal));
            self.is_rotated[faces].fill(true);
        }
    }

    /// A normal is judged against all the faces that share it, since on a thin part it may well oppose one of them.
    fn turn_inward_normals(&mut self, asset: &Asset) {
        let mesh = asset.mesh();
        let suspects = sized(mesh, |face| {
            let opposes = direction(self.front(asset, face)).dot(self.mean_normal(asset, face)) < INWARD_COSINE;
            (self.is_backwards[face] || (opposes && !asset.material_of(face).has_holes())).then_some(0.0)
        });
        if suspects.is_empty() {
            return;
        }
        let welded = weld_across_uv_cuts(mesh, true);
        let vertex = |corner: usize| welded[mesh.vertex(corner)] as usize;
        let mut around = vec![(Vec3::ZERO, 0.0, false); mesh.positions.len()];
        for face in 0..mesh.face_count() {
            let front = self.front(asset, face);
            for corner in mesh.corners(face) {
                let (sum, area, _) = &mut around[vertex(corner)];
                (*sum, *area) = (*sum + front, *area + front.length());
            }
        }
        suspects.iter().flat_map(|(face, _)| mesh.corners(*face)).for_each(|corner| around[vertex(corner)].2 = true);
        for (corner, normal) in self.normals.get_or_insert_with(|| mesh.corner_normals()).iter_mut().enumerate() {
            let (sum, area, is_suspect) = around[vertex(corner)];
            if is_suspect && sum.dot(*normal) < -MIN_AGREEMENT * area {
                (*normal, self.is_inward[mesh.face_of(corner)]) = (-*normal, true);
            }
        }
    }
}

/// The rotation or reflection that takes the normals nearest to their faces: the polar factor of their covariance.
fn best_rotation(pairs: &[[Vec3; 2]]) -> Mat3 {
    let area: f32 = pairs.iter().map(|[front, _]| front.length()).sum();
    let outer = |&[front, normal]: &[Vec3; 2]| Mat3::from_cols(front * normal.x, front * normal.y, front * normal.z);
    // A flat object leaves the turn about its normal open. A little of the identity picks the smallest.
    let covariance = pairs.iter().map(outer).sum::<Mat3>() / area + Mat3::IDENTITY * 1e-4;
    let turn = (0..40).fold(covariance, |turn, _| (turn + turn.inverse().transpose()) / 2.0);
    // It is nearly always a mix-up of axes, which can be undone exactly.
    let whole = Mat3::from_cols_array(&turn.to_cols_array().map(f32::round));
    if turn.abs_diff_eq(whole, 0.15) { whole } else { turn }
}

fn effect(survey: &Survey, faults: &Faults, faces: &[(usize, f32)]) -> Effect {
    let (mut plain, mut elsewhere, mut in_detail) = (Vec::new(), Vec::new(), Vec::new());
    for &(face, _) in faces {
        let material = survey.asset.material_of(face);
        // Drawn from behind, a face's normals are negated, so one that is flipped whole only has its map turned over.
        let is_flipped_whole = faults.is_backwards[face] && faults.is_inward[face];
        match material.sides {
            Sides::Both if is_flipped_whole => in_detail.extend(material.map.map(|_| face)),
            Sides::Unstated if is_flipped_whole => elsewhere.push(face),
            _ => plain.push(face),
        }
    }
    let [plain, elsewhere, in_detail] = [plain, elsewhere, in_detail].map(|faces| survey.spread.share(faces));
    Effect::new(WRONG_DEGREES, plain, 1.0)
        .or_if_larger(Effect::new(WRONG_DEGREES, plain + elsewhere, 1.0).at_most_a_warning())
        .or_if_larger(Effect::of_lost_detail(in_detail))
}

/// A title, a message and advice.
fn in_words(survey: &Survey, faults: &Faults) -> (&'static str, String, &'static str) {
    let faces =
        |test: &dyn Fn(usize) -> bool| (0..faults.is_inward.len()).filter(|&face| test(face)).collect::<Vec<usize>>();
    let kinds = [
        (faces(&|face| faults.is_backwards[face] && faults.is_inward[face]), "turned inside out"),
        (faces(&|face| faults.is_backwards[face] && !faults.is_inward[face]), "wound backwards against right normals"),
        (faces(&|face| !faults.is_backwards[face] && faults.is_inward[face]), "with normals that point inward"),
        (faces(&|face| faults.is_rotated[face]), "with normals that are rotated away from the surface"),
    ];
    let present = kinds.iter().filter(|(faces, _)| !faces.is_empty());
    let parts: Vec<String> = present.map(|(faces, what)| format!("{} {what}", counted(faces.len(), "face"))).collect();
    let (title, sight, fix) = if faults.is_backwards.contains(&true) {
        (
            "Flipped faces",
            "Engines draw only the front of a face, so they leave holes; drawn from both sides, they are lit wrongly.",
            "In Blender, turn on the Face Orientation overlay and use Mesh > Normals > Recalculate Outside; in Maya, Mesh Display > Conform. Apply any negative scale first.",
        )
    } else if faults.is_rotated.contains(&true) {
        (
            "Normals are rotated",
            "The light seems to come from another side. The positions changed axes and the normals did not.",
            "Apply the rotation before exporting (Blender: Object > Apply > Rotation; Maya: Freeze Transformations), or have the engine calculate normals.",
        )
    } else {
        (
            "Normals point inward",
            "They are dark where they should be lit.",
            "Reset the normals (Blender: Mesh > Normals > Reset Vectors; Maya: Mesh Display > Unlock Normals), and export again.",
        )
    };
    let share = percent(survey.spread.share(faces(&|face| faults.has(face))));
    (title, format!("The mesh has {}: {share} of its surface. {sight}", listed(&parts, 4)), fix)
}
