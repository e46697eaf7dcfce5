//! The causes that lie in a project's import settings, and not in the asset's files.

use std::collections::BTreeSet;

use crate::diagnosis::code::{Certainty, Code, Severity};
use crate::diagnosis::decide::cause::Cause;
use crate::diagnosis::decide::effect::Effect;
use crate::diagnosis::fix::Fix;
use crate::diagnosis::report::finding::Finding;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::asset::{AsColor, Note, Setting};
use crate::model::normal_map::Encoding;
use crate::shading::asset::Asset;

use crate::support::words::listed;

/// The angle by which decoding a flat texel as sRGB tilts it, when Z is rebuilt.
const DECODED_DEGREES: f32 = 54.0;

/// Lowers a few bad texels to a note if they are in a project's image that no mesh is known to use. They may be its
/// background.
pub fn demote_what_is_not_drawn(findings: &mut [Finding], asset: &Asset) {
    let is_unused = asset.is_preview_mesh && asset.import_of(0).is_some();
    for finding in findings.iter_mut().filter(|finding| is_unused && finding.effect.share <= 0.5) {
        if matches!(finding.code, Code::NegativeZ | Code::NotUnitLength | Code::BlankTexels) {
            finding.severity = Severity::Info;
        }
    }
}

/// Adds the faults of a map's import settings, and lowers the certainty of findings that depend on settings which are
/// not understood. `part` is the map's share of the asset's surface.
pub fn revise(findings: &mut Vec<Finding>, asset: &Asset, map: usize, part: f32, table: &Thresholds) {
    add_faults_of_settings(findings, asset, map, part, table);
    let of_materials = asset.users_of(map).flat_map(|material| &material.doubts);
    let doubts =
        BTreeSet::from_iter(of_materials.chain(asset.import_of(map).into_iter().flat_map(|import| &import.doubts)));
    if doubts.is_empty() {
        return;
    }
    let why = format!("The engine may read the map otherwise, since {}.", listed(&Vec::from_iter(&doubts), 3));
    let depends_on_the_shading = |finding: &&mut Finding| {
        finding.map == Some(map)
            && (finding.has_a_fix() || finding.is_a_problem() || finding.code == Code::ImportSetting)
    };
    findings.iter_mut().filter(depends_on_the_shading).for_each(|finding| finding.doubt(&why));
}

fn add_faults_of_settings(findings: &mut Vec<Finding>, asset: &Asset, map: usize, part: f32, table: &Thresholds) {
    let Some(import) = asset.import_of(map) else { return };
    let name = &asset.maps[map].name;
    let finding = |cause: Cause, setting: Option<&Setting>| Finding {
        setting: setting.cloned(),
        ..Finding::of(cause.on_map(map), asset, table)
    };
    let wrong = |title: &'static str, effect: Effect, message: String, setting: &Setting| {
        Cause::new(Code::ImportSetting, effect, message, setting.advice).titled(title)
    };
    if import.from_heights.is_some() {
        // Such normals are the engine's own, and only their strength here is a guess.
        findings.retain(|existing| existing.map != Some(map));
        let message =
            format!("The engine makes its normals from the heights in {name}. Their strength here is approximate.");
        let note = Cause::new(Code::PassedOver, Effect::NONE, message, "Nothing needs to change.")
            .titled("Normals are made from heights");
        findings.push(finding(note, None));
    }
    for note in &asset.notes {
        let Note::ImportedWithout(what) = note else { continue };
        let message = format!(
            "The model's {what} setting is None, so the engine cannot apply {name}. Here it is shown correctly."
        );
        let advice = format!("In the Model tab of the model's Inspector, set {what} to Import.");
        let cause = Cause::new(Code::ImportSetting, Effect::of_lost_detail(part, table), message, advice);
        findings.push(finding(cause.titled("The mesh is imported without what its map needs"), None));
    }
    let has_x_in_alpha = asset.maps[map].decoding.encoding == Encoding::XInAlpha;
    if has_x_in_alpha && import.is_marked_as_normal_map {
        let message = format!(
            "{name} has X in alpha, but an image that is imported as a normal map must have it in red. Here it is shown correctly."
        );
        let cause = Cause::new(
            Code::PackedChannels,
            Effect::of_lost_detail(part, table),
            message,
            "Save it with X in red, Y in green and Z in blue.",
        );
        findings.push(finding(cause.titled("X is not where the engine reads it").undone_by(Fix::Rewrite), None));
    }
    if let Some(setting) = &import.converts_normals {
        let message = format!(
            "{name} is a normal map already, but its import settings take it for heights and make new normals of its brightness. Here it is shown correctly."
        );
        let cause = wrong("Normal map is imported as heights", Effect::of_lost_detail(part, table), message, setting);
        // The result can look like detail, so it may have been chosen.
        findings.push(finding(cause.at_most(Certainty::Likely), Some(setting)));
    }
    if let Some((how, setting)) = &import.as_color {
        let tilt = Effect::new(DECODED_DEGREES, 1.0, part);
        let decoded =
            format!("decodes it as sRGB, which tilts flat areas by {DECODED_DEGREES}°. Here it is shown correctly");
        let (effect, certainty, result) = match how {
            AsColor::Decoded => (tilt, Certainty::Certain, format!("the engine {decoded}")),
            AsColor::PerhapsDecoded => {
                (tilt, Certainty::Likely, format!("in linear colour space the engine {decoded}"))
            }
            AsColor::Compressed => {
                (Effect::NONE, Certainty::Certain, "it is compressed as a colour, which leaves more artefacts".into())
            }
        };
        let cause = wrong(
            "Normal map is imported as a colour",
            effect,
            format!("{name} is imported as a colour, so {result}."),
            setting,
        );
        // Marking such an image as a normal map would lose its X.
        let advice =
            if has_x_in_alpha { "In the texture's Inspector, untick sRGB.".into() } else { cause.advice.clone() };
        let setting = Some(setting).filter(|_| effect.severity(table) > Severity::Info && !has_x_in_alpha);
        findings.push(finding(Cause { advice, ..cause.at_most(certainty) }, setting));
    }
    let inverted =
        findings.iter_mut().find(|existing| existing.map == Some(map) && existing.code == Code::GreenFlipped);
    if let Some((finding, setting)) = inverted.zip(import.flips_green.as_ref()) {
        (finding.code, finding.title) = (Code::ImportSetting, "Green is flipped on import");
        finding.message =
            format!("{name} has the green that the engine needs, but its import settings flip it once more.");
        (finding.advice, finding.setting, finding.if_red) = (setting.advice.into(), Some(setting.clone()), None);
    }
}
