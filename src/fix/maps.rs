//! The mended normal maps of one asset, each in the form of the file that it replaces.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::edit::{self, Embedded};
use super::{NewFile, absolute};
use crate::open::Document;
use crate::formats::image::encode::png;
use crate::formats::output::safe_stem;
use crate::formats::disk::{self, folder_of};
use crate::formats::image::rewrite::{Change, Rewritten, rewrite};
use crate::formats::image::{normal_map, srgb};
use crate::model::normal_map::{Axes, Encoding, NormalMap};
use crate::fix::repair::{Fixed, MapChange};
use crate::model::asset::Source;
use crate::support::error::{InFile, Result};

/// Of X and Y: what the rounding of a conversion may add.
const ROUNDING: f32 = 3.0 / 255.0;

/// The normal maps' files and those of their import settings, each with its map's number.
pub fn files_of_maps(document: &Document) -> Vec<(usize, PathBuf)> {
    let of_map = |(map, source): (usize, &Source)| {
        let settings = document.asset.import_of(map).map(|import| import.file.clone());
        source.file().map(absolute).into_iter().chain(settings).map(move |path| (map, path))
    };
    document.map_sources.iter().enumerate().flat_map(of_map).collect()
}

/// Each with its source, its old and its new texels, and how they differ. A file of heights that the engine converts is
/// never among them: normals would take the heights' place.
pub fn changed_maps<'a>(
    document: &'a Document,
    fixed: &'a Fixed,
) -> Vec<(&'a Source, &'a NormalMap, &'a NormalMap, MapChange)> {
    let holds_heights = |map: usize| document.asset.import_of(map).is_some_and(|own| own.from_heights.is_some());
    let changed = (0..fixed.changed_maps.len()).filter(|&map| fixed.changed_maps[map] && !holds_heights(map));
    let own = changed
        .map(|map| (&document.map_sources[map], &document.asset.maps[map], &fixed.asset.maps[map], fixed.changes[map]));
    let old_coats = document.asset.coat_maps();
    let coats = fixed.changed_coats().filter_map(|coat| {
        let old = old_coats.iter().find(|old| old.source == coat.source)?;
        Some((&coat.source, &old.map, &coat.map, MapChange::Encoding))
    });
    own.chain(coats).collect()
}

pub enum WrittenMap {
    File(NewFile),
    /// With a note on what it cost.
    Embedded(Embedded, Option<String>),
    /// A PNG beside a map that cannot be replaced.
    Substitute(NewFile),
}

pub fn write_map(
    document: &Document,
    source: &Source,
    old: &NormalMap,
    new: &NormalMap,
    change: MapChange,
    taken: &[NewFile],
) -> Result<WrittenMap> {
    let (path, bytes) = (source.path(), disk::contents(source).in_file(source.path())?);
    // A material may invert its file's green, and goes on doing so.
    let [old, new] = [old, new].map(|map| if old.is_green_inverted { map.with_green_inverted() } else { map.clone() });
    // Without the sRGB of its format, the file may hold the right texels already.
    let linear = srgb::marked_linear(&bytes);
    let as_stored = |linear: &Vec<u8>| normal_map(&Source::Embedded { name: source.name(), bytes: linear[..].into() });
    let old = linear.as_ref().map_or(Ok(old), as_stored).in_file(path)?;
    let encoding = old.decoding.encoding;
    let orders = &Axes::ALL[usize::from(linear.is_none())..];
    let change =
        match (change == MapChange::Order || linear.is_some()).then(|| order_between(&old, &new, orders)).flatten() {
            Some(axes) => Change::Reorder(axes),
            None => Change::Replace(&new, if change == MapChange::Encoding { Encoding::Signed } else { encoding }),
        };
    let is_embedded = source.file().is_none_or(|file| document.imported.has_unpacked(file));
    let rewritten = match edit::obstacle_to_images(document).filter(|_| is_embedded) {
        Some(why) => Err(format!("is embedded, and {why}").into()),
        None => rewrite(linear.as_deref().unwrap_or(&bytes), path, encoding, change),
    };
    Ok(match rewritten {
        Ok(Rewritten { bytes: new, degrees, remark }) => {
            let cost =
                degrees.map(|degrees| format!("It had to be encoded again, which costs {degrees:.2}° on average."));
            let note = cost.into_iter().chain(remark.map(Into::into)).reduce(|a, b| format!("{a} {b}"));
            if is_embedded {
                WrittenMap::Embedded(Embedded { old: Arc::from(bytes), new }, note)
            } else {
                WrittenMap::File(NewFile { path: absolute(path), bytes: new, note })
            }
        }
        Err(cause) => {
            let folder = absolute(folder_of(if is_embedded { &document.asset.path } else { path }));
            let note = format!("{} {cause}. This PNG holds the mended map: point the material at it.", source.name());
            let path = free_name(&folder, &source.name(), taken);
            WrittenMap::Substitute(NewFile { bytes: png(&new.raster).in_file(&path)?, path, note: Some(note) })
        }
    })
}

fn free_name(folder: &Path, name: &str, taken: &[NewFile]) -> PathBuf {
    let suffixes = [String::new(), "_fixed".into()].into_iter().chain((2..).map(|number| format!("_fixed{number}")));
    let mut paths = suffixes.map(|suffix| folder.join(format!("{}{suffix}.png", safe_stem(name))));
    paths
        .find(|path| !path.exists() && taken.iter().all(|file| file.path != *path))
        .expect("the numbers do not run out")
}

/// The order of the old map's channels that, once undone, gives the new one's in every texel.
fn order_between(old: &NormalMap, new: &NormalMap, orders: &[Axes]) -> Option<Axes> {
    use rayon::prelude::*;
    let gives = |axes: Axes, texel: usize| {
        let (undone, new) = (axes.undo(old.texel(texel)), new.texel(texel).truncate());
        // The fix has made each vector unit length, in one way or the other.
        let ways = [undone.normalize_or_zero().truncate(), undone.truncate().clamp_length_max(1.0)];
        ways.iter().any(|own| own.abs_diff_eq(new, ROUNDING)) || undone.length() < 0.1
    };
    let texels = 0..old.raster.width * old.raster.height;
    orders.iter().copied().find(|&axes| texels.clone().into_par_iter().all(|texel| gives(axes, texel)))
}
