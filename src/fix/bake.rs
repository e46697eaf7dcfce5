//! Bakes an asset's maps from its high-poly, and writes them.

use std::path::{Path, PathBuf};

use crate::convert::{BakeOptions, Baker, Sheet};
use crate::formats::image::encode::{encode, format_for};
use crate::formats::output::{Guard, safe_stem};
use crate::open::Document;
use crate::shading::settings::ShadingSettings;
use crate::support::error::{InFile, Result};
use crate::support::progress::Progress;
use crate::support::words::file_name;

pub struct Saved {
    pub files: Vec<(Sheet, PathBuf)>,
    /// Remarks to display, each a whole sentence.
    pub remarks: Vec<String>,
}

/// Bakes the maps and writes them. A single map is written to `out`; several maps take their names from `out`.
/// `replace` allows existing files to be overwritten.
pub fn save(
    document: &Document,
    shading: ShadingSettings,
    options: BakeOptions,
    out: &Path,
    replace: bool,
    progress: &Progress,
) -> Result<Saved> {
    document.ensure_high_poly()?;
    let (format, _) = format_for(out, Some(options.storage.depth), options.storage.depth)?;
    let (baker, sheets) = Baker::of_sheets(&document.asset, shading)?;
    let (paths, guard) = (paths_for(&sheets, out), Guard { sources: document.source_files(), replace });
    paths.iter().try_for_each(|path| guard.check(path))?;
    let (mut images, mut remarks) = (Vec::new(), Vec::new());
    for (map, path) in paths.iter().enumerate() {
        progress.stage(format!("Baking {}", file_name(path)), map as f32 / paths.len() as f32)?;
        let (raster, map_remarks) = baker.bake(map, options, progress)?;
        images.push(tracing::info_span!("encode").in_scope(|| encode(&raster, format)).in_file(path)?);
        remarks.extend(map_remarks.into_iter().map(|remark| format!("{}: {remark}", file_name(path))));
    }
    progress.go_on()?;
    guard.write_all(&Vec::from_iter(paths.iter().zip(&images).map(|(path, image)| (path.as_path(), &image[..]))))?;
    Ok(Saved { files: sheets.into_iter().zip(paths).collect(), remarks })
}

/// Returns the path of each sheet's map. `normal.png` becomes `normal_Body.png` if there are several materials, and
/// `normal.1002.png` if there are several UDIM tiles.
fn paths_for(sheets: &[Sheet], out: &Path) -> Vec<PathBuf> {
    let has_several = sheets.iter().any(|sheet| sheet.material != sheets[0].material);
    let mut paths: Vec<PathBuf> = Vec::new();
    for Sheet { material, tile } in sheets {
        let named = |copy: usize| {
            let mut name = out.file_stem().unwrap_or_default().to_owned();
            name.push(if has_several { format!("_{}", safe_stem(&material.replace('.', "_"))) } else { String::new() });
            name.push(if copy > 1 { format!("_{copy}") } else { String::new() });
            name.push(tile.map(|tile| format!(".{tile}")).unwrap_or_default());
            out.with_file_name(name).with_added_extension(out.extension().unwrap_or_default())
        };
        // Two materials may have one name, or names that differ only in case.
        let is_free = |path: &PathBuf| !paths.iter().any(|known| known.as_os_str().eq_ignore_ascii_case(path));
        paths.extend((1..=sheets.len()).map(named).find(is_free));
    }
    paths
}
