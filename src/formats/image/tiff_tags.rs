//! Makes the TIFF decoder hand over every sample as it is stored.
//!
//! The decoder refuses palettes, and it drops a channel of unspecified meaning before it undoes the predictor, which
//! scrambles the other channels. An image that is labelled as grey, with any number of channels, has neither problem.

use tiff::tags::{PhotometricInterpretation, Tag};

/// A tag number in the range for private use, which the decoder therefore skips.
const UNKNOWN_TAG: usize = 65_000;
const BIG_TIFF: usize = 43;

/// Relabels the image of one directory as grey, and makes that directory the file's first. Returns `None` if the file
/// is cut short.
pub fn relabel_as_grey(bytes: &mut [u8], directory: usize) -> Option<()> {
    let mut file = Numbers { is_little: bytes.starts_with(b"II"), bytes };
    let (offset_size, count_size) = if file.get(2, 2)? == BIG_TIFF { (8, 8) } else { (4, 2) };
    file.set(offset_size, offset_size, directory)?;
    for number in 0..file.get(directory, count_size)? {
        // Each entry is a tag, a type, a count and a value.
        let entry = directory + count_size + number * (4 + 2 * offset_size);
        match Tag::from_u16(file.get(entry, 2)? as u16) {
            Some(Tag::ExtraSamples) => file.set(entry, 2, UNKNOWN_TAG)?,
            Some(Tag::PhotometricInterpretation) => {
                file.set(entry + 2, 2, tiff::tags::Type::SHORT.to_u16().into())?;
                file.set(entry + 4 + offset_size, 2, PhotometricInterpretation::BlackIsZero.to_u16().into())?;
            }
            _ => {}
        }
    }
    Some(())
}

struct Numbers<'a> {
    bytes: &'a mut [u8],
    is_little: bool,
}

impl Numbers<'_> {
    fn get(&self, at: usize, size: usize) -> Option<usize> {
        let digits = self.bytes.get(at..at.checked_add(size)?)?.iter();
        let append = |number: usize, &digit: &u8| number << 8 | usize::from(digit);
        Some(if self.is_little { digits.rfold(0, append) } else { digits.fold(0, append) })
    }

    fn set(&mut self, at: usize, size: usize, value: usize) -> Option<()> {
        let digits = self.bytes.get_mut(at..at + size)?;
        digits.copy_from_slice(&(value as u64).to_le_bytes()[..size]);
        if !self.is_little {
            digits.reverse();
        }
        Some(())
    }
}
