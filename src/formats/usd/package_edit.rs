//! Replaces images in a USDZ package. Its files keep their order, and stay uncompressed and aligned.

use std::io::{Cursor, Read, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::formats::face_edits::EmbeddedImage;
use crate::support::error::Parsed;

const ALIGNMENT: u16 = 64;

type Entries = Vec<(String, Vec<u8>)>;

pub fn write(old: &[u8], images: &[EmbeddedImage]) -> Parsed<Vec<u8>> {
    let failed = |error: zip::result::ZipError| format!("its package cannot be rewritten ({error})");
    let mut files = entries(old).map_err(failed)?;
    for (_, bytes) in &mut files {
        images.iter().find(|image| *image.old == **bytes).into_iter().for_each(|image| *bytes = image.new.to_vec());
    }
    let new = package(&files).map_err(failed)?;
    if entries(&new).map_err(failed)? == files {
        Ok(new)
    } else {
        Err("its package did not read back as it was written".into())
    }
}

fn entries(package: &[u8]) -> ZipResult<Entries> {
    let mut archive = ZipArchive::new(Cursor::new(package))?;
    let entry = |number: usize| {
        let (mut file, mut bytes) = (archive.by_index(number)?, Vec::new());
        file.read_to_end(&mut bytes)?;
        Ok((file.name()?.into_owned(), bytes))
    };
    (0..ZipArchive::new(Cursor::new(package))?.len()).map(entry).collect()
}

fn package(files: &Entries) -> ZipResult<Vec<u8>> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(
            name,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored).with_alignment(ALIGNMENT),
        )?;
        writer.write_all(bytes)?;
    }
    Ok(writer.finish()?.into_inner())
}
