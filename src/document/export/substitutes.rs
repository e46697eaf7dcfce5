//! Says what a repair writes in place of the formats that Seamscope only reads, and what it leaves out.

use crate::document::Document;
use crate::files::sniff::{self, ImageKind, Kind, MeshFormat};
use crate::repair::Fixed;
use crate::shading::asset::{Note, Source};
use crate::support::words::listed;

pub fn remarks(document: &Document, fixed: &Fixed, writes_mesh: bool) -> Vec<String> {
    let mut remarks = Vec::new();
    if document.imported.format == Some(MeshFormat::Usd) {
        remarks.push(if writes_mesh {
            "Seamscope does not write USD. The GLB takes its place, in metres with Y up; import that and export it as USD again.".into()
        } else {
            "Seamscope does not write USD, and the stage is unchanged: point its texture at the new image.".into()
        });
    }
    let advice = [
        (ImageKind::Ktx2, "KTX2", "uncompressed and without mips; encode it again for shipping"),
        (ImageKind::Dds, "DDS", "uncompressed and without mips; encode it again for shipping"),
        (ImageKind::Psd, "PSD", "flattened; the layers still have the fault"),
    ];
    for (kind, format, advice) in advice {
        let is_written = |map: &usize| fixed.changed_maps[*map] || (writes_mesh && kind == ImageKind::Ktx2);
        let sources = (0..fixed.changed_maps.len()).filter(is_written).map(|map| &document.map_sources[map]);
        let names: Vec<String> =
            sources.filter(|source| kind_of(source) == Some(Kind::Image(kind))).map(Source::name).collect();
        if !names.is_empty() {
            remarks.push(format!(
                "Seamscope does not write {format}. A lossless image takes the place of {}, {advice}.",
                listed(&names, 3)
            ));
        }
    }
    for note in document.asset.notes.iter().filter(|_| writes_mesh && document.imported.gltf.is_none()) {
        if matches!(note, Note::Levels { .. }) && writes_mesh && document.imported.gltf.is_none() {
            remarks.push("The GLB holds only the level of detail that is shown.".into());
        }
        if let Note::LeftOut(names) = note {
            remarks.push(format!("The GLB does not hold what is hidden or a collision hull: {}.", listed(names, 3)));
        }
    }
    remarks
}

fn kind_of(source: &Source) -> Option<Kind> {
    match source {
        Source::File(path) => sniff::kind_of_file(path).ok(),
        Source::Embedded { bytes, .. } => sniff::kind_of(bytes, source.path()).ok(),
    }
}
