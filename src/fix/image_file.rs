//! Turns a repaired normal map into the new contents of its file.

use rayon::prelude::*;

use super::repair::MapChange;
use crate::formats::image::encode::{encode, png};
use crate::formats::image::rewrite::{Change, rewrite};
use crate::formats::image::{normal_map, srgb};
use crate::formats::staged::{Replacement, Staged};
use crate::formats::{ImportedMaterial, disk};
use crate::model::asset::Source;
use crate::model::normal_map::{ALPHA, Axes, Decoding, Encoding, NormalMap, Packing};
use crate::model::raster::{Depth, Raster};
use crate::open::Document;
use crate::support::error::Parsed;
use crate::support::math::{mean, mean_and_deviation, spread_over};

/// The largest error that the rounding in a conversion may add to X and Y.
const ROUNDING: f32 = 3.0 / 255.0;
/// A channel holds unrelated data if its standard deviation, and its mean difference from both X and Y, exceed this.
const LEAST_DATA: f32 = 0.02;
/// The number of texels that are sampled to look for unrelated data.
const SAMPLES: usize = 20_000;

/// One map before and after a repair.
pub struct MapVersions<'a> {
    pub source: &'a Source,
    pub old: &'a NormalMap,
    pub new: &'a NormalMap,
    pub change: MapChange,
    /// How the old map is stored, according to the diagnosis.
    pub decoding: Decoding,
}

/// Returns the images that hold the same map in other formats, as the extensions of a glTF texture list them. A missing
/// image is `None`.
pub fn copies_of(document: &Document, map: usize) -> Vec<Option<Source>> {
    let source = &document.map_sources[map];
    let document = document.file_with(source);
    let links_it = |material: &&ImportedMaterial| {
        let linked = material
            .normal
            .as_ref()
            .filter(|_| !material.normal_copies.is_empty())
            .and_then(|link| document.follow(link));
        linked.is_some_and(|linked| document.identity_of(&linked) == document.identity_of(source))
    };
    let links = document.imported.materials.iter().filter(links_it).flat_map(|material| &material.normal_copies);
    links.map(|link| document.follow(link)).collect()
}

/// Returns a map as its file stores it. A material that inverts its file's green channel still does so after the fix.
fn as_stored(map: &NormalMap, is_inverted: bool) -> NormalMap {
    if is_inverted { map.with_green_inverted() } else { map.clone() }
}

/// Encodes a raster as a PNG, or as an EXR if it holds floats.
pub fn lossless(raster: &Raster) -> Parsed<Vec<u8>> {
    if raster.depth() == Depth::Float { encode(raster, image::ImageFormat::OpenExr) } else { png(raster) }
}

impl MapVersions<'_> {
    pub fn for_export(&self) -> Parsed<Replacement> {
        let bytes = lossless(&as_stored(self.new, self.old.is_green_inverted).raster)?.into();
        Ok(Replacement { old: self.source.clone(), bytes, encoding: Some(Encoding::Signed) })
    }

    /// Returns the new contents of `file`, which is the map's source or a copy of it, in that file's own format. Also
    /// returns sentences about any loss from writing it. An error is worded to follow the file's name.
    pub fn in_own_format(
        &self,
        file: &Source,
        document: &Document,
        staged: &Staged,
    ) -> Parsed<(Replacement, Vec<String>)> {
        let earlier = staged.get(document.identity_of(file));
        let bytes = earlier.map_or_else(|| disk::contents(file), |earlier| Ok(earlier.bytes[..].into()))?;
        let [old, new] = [self.old, self.new].map(|map| as_stored(map, self.old.is_green_inverted));
        // If the file's format is marked as sRGB, marking it as linear may be all that its texels need.
        let linear = srgb::srgb_relabelled_as_linear(&bytes);
        let decoded = |bytes: &[u8]| normal_map(&Source::Embedded { name: file.name(), bytes: bytes.into() });
        let old = linear.as_deref().map_or(Ok(old), decoded)?;
        let stored = if file == self.source { old.clone() } else { decoded(linear.as_deref().unwrap_or(&bytes))? };
        let orders = &Axes::ALL[usize::from(linear.is_none())..];
        let order =
            (self.change == MapChange::Order || linear.is_some()).then(|| order_between(&old, &new, orders)).flatten();
        let encoding = if order.is_none() && self.change == MapChange::Encoding {
            Encoding::Signed
        } else {
            stored.decoding.encoding
        };
        if order.is_none() && stored.raster.size() != new.raster.size() {
            return Err(format!("is a copy of {} at a different resolution", self.source.name()).into());
        } else if let Some(channel) = self
            .channel_of_other_data()
            .filter(|_| order.is_none() && !matches!(encoding, Encoding::Xy | Encoding::XInAlpha))
        {
            return Err(format!("holds other data in its {channel} channel, which would be lost").into());
        }
        let change = order.map_or(Change::Replace(&new, encoding), Change::Reorder);
        let written = rewrite(linear.as_deref().unwrap_or(&bytes), file.path(), stored.decoding.encoding, change)?;
        let cost = written
            .degrees
            .map(|degrees| format!("It had to be encoded again, which adds an error of {degrees:.2}° on average."));
        let notes = cost.into_iter().chain(written.remark.map(Into::into)).collect();
        Ok((Replacement { old: file.clone(), bytes: written.bytes.into(), encoding: Some(encoding) }, notes))
    }

    /// Returns the name of a colour channel that holds something other than the normal, if there is one.
    fn channel_of_other_data(&self) -> Option<&'static str> {
        let lanes = match (self.decoding.packing, self.decoding.encoding) {
            (Packing::Lanes(lanes), _) => lanes,
            (_, Encoding::XInAlpha) => [ALPHA, 1],
            (Packing::SignedBytes, _) | (_, Encoding::Xy) => [0, 1],
            _ => return None,
        };
        let raster = &self.old.raster;
        let colors = Vec::from_iter(spread_over(raster.width * raster.height, SAMPLES).map(|texel| raster.get(texel)));
        let holds_data = |&lane: &usize| {
            let differs_from =
                |other: usize| mean(colors.iter().map(|color| (color[lane] - color[other]).abs())) > LEAST_DATA;
            mean_and_deviation(colors.iter().map(|color| color[lane])).1 > LEAST_DATA
                && lanes.into_iter().all(differs_from)
        };
        (0..3).find(holds_data).map(|lane| ["red", "green", "blue"][lane])
    }
}

/// Returns the first of `orders` that, when it is undone, turns every texel of the old map into that of the new map.
fn order_between(old: &NormalMap, new: &NormalMap, orders: &[Axes]) -> Option<Axes> {
    let gives = |axes: Axes, texel: usize| {
        let (undone, new) = (axes.undo(old.texel(texel)), new.texel(texel).truncate());
        // The fix has made each vector unit length, either by normalising it or by keeping X and Y and rebuilding Z.
        let ways = [undone.normalize_or_zero().truncate(), undone.truncate().clamp_length_max(1.0)];
        ways.iter().any(|xy| xy.abs_diff_eq(new, ROUNDING)) || undone.length() < 0.1
    };
    let texels = 0..old.raster.width * old.raster.height;
    orders.iter().copied().find(|&axes| texels.clone().into_par_iter().all(|texel| gives(axes, texel)))
}
