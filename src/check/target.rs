//! The engine that an asset is meant for, as far as it is known.
//!
//! A DirectX map is a fault only for an engine that expects OpenGL, and the same holds for tangent spaces. Where
//! nothing says which convention is wanted, the asset is still measured with the default shading settings, but such a
//! finding may be no fault at all.

use crate::diagnosis::fix::Fix;
use crate::diagnosis::{Code, Diagnosis, Finding, Severity};
use crate::formats::sniff::MeshFormat;
use crate::open::Document;
use crate::shading::asset::Asset;
use crate::shading::engines::{Conventions, ENGINES, Engine, EngineProfile};
use crate::shading::settings::{Green, ShadingSettings};
use crate::support::words::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub shading: ShadingSettings,
    /// Which conventions of the shading settings the user, a project or the file's format asks for.
    pub known: Conventions,
    /// Whether the user or a project has named an engine.
    pub is_an_engine: bool,
}

impl Target {
    pub fn of(document: &Document, EngineProfile { shading, stated, engine, .. }: EngineProfile) -> Self {
        // These formats define green as up, and the tangents as the stored ones or else MikkTSpace's.
        let is_defined =
            matches!(document.imported.format, Some(MeshFormat::Gltf | MeshFormat::Usd | MeshFormat::Blend));
        let known = Conventions {
            green: stated.green || (is_defined && shading.green == Green::Up),
            tangent_space: stated.tangent_space || (is_defined && shading.is_standard()),
        };
        Self { shading, known, is_an_engine: engine.is_some() }
    }

    /// Adjusts a finding to the target. A finding that would be no fault in some engine is at most a warning until the
    /// target is known. A finding that is a fault only in other engines becomes a note once an engine is named.
    pub(super) fn adjusted(self, mut finding: Finding, asset: &Asset, diagnosis: &Diagnosis) -> Finding {
        if self.is_an_engine && finding.effect.is_elsewhere && finding.is_a_problem() {
            finding.message += " It is not visible in the target engine.";
            return Finding { severity: Severity::Info, ..finding };
        }
        if finding.code == Code::QuadDiagonal
            && finding.is_a_problem()
            && !self.is_an_engine
            && !asset.mesh().is_all_triangles()
        {
            finding.message += " No target engine is known, and yours may split them as the baker did.";
            return Finding { severity: Severity::Info, ..finding };
        }
        let depends_on_the_target =
            matches!(finding.code, Code::GreenFlipped | Code::BasisMismatch | Code::TangentsDiffer);
        if !depends_on_the_target
            || self.known.include(conventions_assumed_by(&finding, self.shading))
            || !finding.fix.as_ref().is_some_and(Fix::is_applicable)
        {
            return finding;
        }
        let suits = |engine: &&Engine| {
            let shading = engine.shading.resolved(asset.mesh().has_tangents());
            let Some(baked) = finding.map.map(|map| &diagnosis.maps[map].interpretation) else {
                return shading.green != self.shading.green;
            };
            let green = match finding.fix {
                Some(Fix::ReadGreenAs(green)) => green,
                _ => baked.green,
            };
            baked.with_green(green).in_frames(shading).green == shading.green
                && (finding.code == Code::GreenFlipped || have_the_same_frames(baked.frames, shading))
        };
        let engines = Vec::from_iter(ENGINES.iter().filter(suits).map(|engine| engine.label));
        let engines = if engines.is_empty() { "none of the engine presets".into() } else { listed(&engines, 6) };
        finding.message += &format!(" No target engine is known. Unchanged, it suits {engines}.");
        finding.advice.insert_str(0, "Choose your engine first, since it may need no change. Otherwise: ");
        finding.severity = finding.severity.min(Severity::Warning);
        finding
    }
}

fn have_the_same_frames(a: ShadingSettings, b: ShadingSettings) -> bool {
    a.tangent_space == b.tangent_space && (a.bitangent == b.bitangent || !a.has_bitangent_rule() || a.is_standard())
}

/// Returns which conventions of `shading` the fix for a finding would write into the files.
pub fn conventions_assumed_by(finding: &Finding, shading: ShadingSettings) -> Conventions {
    let (green, tangent_space) = match finding.fix {
        Some(Fix::ReadGreenAs(_)) => (true, false),
        Some(Fix::UndoAxes(axes, _) | Fix::Unpack(_, axes)) => (axes.is_swapped || axes.y_is_inverted, false),
        Some(Fix::FromObjectSpace(_)) => (true, true),
        Some(Fix::ReadWith(_)) => (false, true),
        Some(Fix::TurnSigns(green) | Fix::ReplaceTangents(Some((_, green)))) => (green != shading.green, true),
        _ => (false, false),
    };
    Conventions { green, tangent_space }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gltf::Gltf;
    use crate::testing::maps::with_stored_tangents;
    use crate::testing::{Model, open, shapes};

    #[test]
    fn a_fault_in_other_engines_is_a_note_once_an_engine_is_chosen() {
        let directx = Model::from(shapes::pebble(6, 1).bumpy(9.0, 0.12, 7))
            .baked(256, ShadingSettings::default().with_green(Green::Down));
        let cancelling = with_stored_tangents(&directx, |_, tangent| tangent.with_w(-tangent.w));
        let folder = tempfile::tempdir().unwrap();
        let mut gltf = Gltf::of(&cancelling);
        gltf.json["meshes"][0]["primitives"][0]["attributes"]["TANGENT"] =
            gltf.floats(bytemuck::cast_slice(&cancelling.mesh().tangents), "VEC4").into();
        let document = open(&[gltf.save(folder.path())]).unwrap().into();
        let severity = |engine: &str| {
            let profile = Engine::named(engine).map(EngineProfile::of).unwrap_or_default();
            let checked = crate::check::check(
                &document,
                Target::of(&document, profile),
                crate::diagnosis::Scope::Findings,
                &Default::default(),
            )
            .unwrap();
            checked.diagnosis.findings.iter().map(|finding| finding.severity).max().unwrap()
        };
        assert_eq!(["none", "godot", "blender"].map(severity), [Severity::Warning, Severity::Info, Severity::Error]);
    }
}
