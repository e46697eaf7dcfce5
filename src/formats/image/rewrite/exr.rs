//! Rewrites OpenEXR files. Every layer, channel and attribute is read and written again; only the normals' samples
//! change.

use std::io::Cursor;

use exr::image::FlatSamples;
use exr::prelude::{ReadChannels, ReadLayers, WritableImage, f16};

use crate::formats::image::exr::normal_channels;
use crate::model::raster::Raster;
use crate::support::error::Parsed;

pub fn write(old: &[u8], meant: &Raster) -> Parsed<Vec<u8>> {
    let failed = |error: exr::error::Error| format!("cannot be written as this kind of EXR ({error})");
    let reader =
        exr::prelude::read().no_deep_data().all_resolution_levels().all_channels().all_layers().all_attributes();
    let ((part, channels), mut image) =
        (normal_channels(old)?, reader.from_buffered(Cursor::new(old)).map_err(failed)?);
    for (lane, channel) in channels.into_iter().take(3).enumerate() {
        let values = (0..meant.width * meant.height).map(|texel| meant.get(texel)[lane]);
        match image.layer_data[part].channel_data.list[channel].sample_data.levels_as_slice_mut() {
            [FlatSamples::F16(samples)] if samples.len() == values.len() => {
                *samples = values.map(f16::from_f32).collect()
            }
            [FlatSamples::F32(samples)] if samples.len() == values.len() => *samples = values.collect(),
            _ => return Err("has mip levels, integers or a cropped window, which cannot be rewritten".into()),
        }
    }
    let mut out = Cursor::new(Vec::new());
    image.write().to_buffered(&mut out).map_err(failed)?;
    Ok(out.into_inner())
}
