//! Explains why a fix cannot be written into an asset's files, as far as that is known before it is tried. Each reason
//! is worded to follow "because".

use super::mesh_file::MeshWriter;
use super::repair::RepairStep;
use super::{Destination, FixOptions};
use crate::check::{Checked, conventions_assumed_by};
use crate::diagnosis::Finding;
use crate::diagnosis::fix::{Edit, Fix};

pub const NO_TARGET: &str = "the right result depends on the engine, and no original is replaced until that is chosen";

/// Returns why a finding cannot be fixed, or `None` if nothing stands in the way. `is_alone` says that the document is
/// the only asset that was asked for.
pub fn to_fixing(
    finding: &Finding,
    checked: &Checked,
    writer: &MeshWriter,
    options: FixOptions,
    is_alone: bool,
) -> Option<String> {
    let (document, is_export) = (&checked.document, options.destination == Destination::Export);
    let fix = RepairStep::of(finding, options).map(|step| step.fix).or(finding.fix.as_ref());
    let edits_a_material = matches!(
        fix.and_then(Fix::edit),
        Some(Edit::UseUvSet(_) | Edit::Repeat(_) | Edit::Clamp(_) | Edit::FullStrength)
    );
    let applies_a_scale = matches!(fix, Some(Fix::ApplyScale(_)));
    let edits_the_mesh = applies_a_scale || fix.is_some_and(|fix| fix.changes_mesh() || fix.edit().is_some());
    let is_in_project_material = |map: usize| {
        document.file_spans().any(|span| {
            let mut materials = span.document.imported.engine.iter().flat_map(|engine| &engine.materials);
            materials
                .any(|&material| document.asset.materials[span.materials.start + material as usize].map == Some(map))
        })
    };
    let writes_gltf = document.each_file().all(|file| file.imported.gltf.is_some()) || *writer == MeshWriter::NewGlb;
    let lacks_a_target = !checked.target.known.include(conventions_assumed_by(finding, checked.target.shading));
    Some(match writer {
        _ if options.destination == Destination::InPlace && lacks_a_target => NO_TARGET.into(),
        _ if document.asset.is_preview_mesh && document.request.was_found && !is_alone => {
            "no mesh is known to use this image; name the image itself to fix it".into()
        }
        _ if finding.setting.is_some() && !is_export => return None,
        _ if fix.is_none() => "an import setting can be changed only in the project's own files".into(),
        _ if edits_a_material && *writer != MeshWriter::NewGlb && finding.map.is_some_and(is_in_project_material) => {
            "the setting belongs to a material of the engine project".into()
        }
        _ if applies_a_scale && !is_export => {
            "a fix of an asset's own files never changes its node transforms or vertex positions".into()
        }
        _ if applies_a_scale && !document.joined_files().is_empty() => {
            "a scale is applied only when its file is fixed alone".into()
        }
        MeshWriter::None(why) if edits_the_mesh => why.clone(),
        _ if (edits_a_material || applies_a_scale) && !writes_gltf => {
            "Seamscope edits materials and nodes only in glTF files".into()
        }
        _ => return None,
    })
}
